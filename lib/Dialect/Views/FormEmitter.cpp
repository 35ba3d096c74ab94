//===- FormEmitter.cpp - From sums of quotients to layouts ----------------===//

#include "Dialect/Views/FormEmitter.h"
#include "Algebra/Values/Entries.h"
#include "layout/Dialect/IR/LayoutOps.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

void LocalBounds::add(const Form &value, const Form &size) {
  if (!value.sum.isValid() || size.max <= 0)
    return;
  Limit &limit = limits[value.sum];
  limit.max = std::min(limit.max, size.max - 1);
  if (!size.sum.asConstant() && size.min >= 0 && size.sum.asTerm())
    limit.size = size.sum.asTerm();
}

void LocalBounds::addGuards(Operation *op, IndexForms &forms) {
  using Predicate = arith::CmpIPredicate;
  constexpr size_t searchLimit = 16;
  SmallVector<Value> conditions;
  for (Region *region = op->getParentRegion();
       region && conditions.size() < searchLimit;
       region = region->getParentRegion())
    if (auto branch = dyn_cast_if_present<scf::IfOp>(region->getParentOp());
        branch && region == &branch.getThenRegion())
      conditions.push_back(branch.getCondition());
  for (size_t k = 0; k < conditions.size() && k < searchLimit; ++k) {
    if (auto both = conditions[k].getDefiningOp<arith::AndIOp>())
      conditions.append({both.getLhs(), both.getRhs()});
    auto test = conditions[k].getDefiningOp<arith::CmpIOp>();
    if (!test || (test.getPredicate() != Predicate::ult &&
                  test.getPredicate() != Predicate::slt))
      continue;
    Form value = forms.read(test.getLhs()), size = forms.read(test.getRhs());
    if (test.getPredicate() == Predicate::ult ? size.min >= 0 : value.min >= 0)
      add(value, {0, size.max, size.max});
  }
}

void FormEmitter::undo() {
  for (Operation *op : llvm::reverse(created))
    op->erase();
  created.clear();
}

Value FormEmitter::constant(int64_t value) {
  return create<arith::ConstantIndexOp>(value);
}

bool FormEmitter::isCount(unsigned factor) const {
  return forms.getFactor(factor).min >= 0 ||
         bounds.limits.count(Polynomial::factor(factor));
}

LocalBounds::Limit FormEmitter::findLimit(unsigned number) const {
  const Factor &factor = forms.getFactor(number);
  auto lookup = [&](const Polynomial &sum) {
    auto found = bounds.limits.find(sum);
    return found == bounds.limits.end() ? LocalBounds::Limit() : found->second;
  };
  LocalBounds::Limit limit = lookup(Polynomial::factor(number));
  limit.max = std::min(limit.max, factor.max);
  if (factor.kind == Factor::Quotient)
    limit.max =
        std::min(limit.max, lookup(forms.getDividend(factor.dividend).sum).max /
                                factor.divisor.coefficient);
  return limit;
}

//===----------------------------------------------------------------------===//
// Finding the layouts
//===----------------------------------------------------------------------===//

/// A program may spell a remainder of `256 * b + t` with that sum multiplied
/// out. This takes such terms back into the dividend.
Polynomial FormEmitter::absorbDividends(Polynomial sum) {
  std::set<unsigned, std::greater<>> used;
  for (const Term &term : sum.getTerms())
    for (unsigned number : term.factors)
      if (forms.getFactor(number).kind == Factor::Quotient)
        used.insert(forms.getFactor(number).dividend);
  for (unsigned dividend : used) {
    Polynomial whole = forms.getDividend(dividend).sum;
    int64_t times = INT64_MAX;
    for (const Term &term : whole.getTerms())
      if (!term.factors.empty())
        times = std::min(times,
                         sum.getCoefficient(term.factors) / term.coefficient);
    Polynomial moved = sum + (forms.makeQuotient(dividend, {}) - whole) * times;
    if (times > 0 && moved.isValid())
      sum = moved;
  }
  return sum;
}

SmallVector<FormEmitter::Chain> FormEmitter::findChains(const Polynomial &sum,
                                                        Polynomial &loose) {
  // Of the factors of a term, the one that varies most is the index.
  auto rank = [&](unsigned number) {
    const Factor &factor = forms.getFactor(number);
    unsigned level = 0;
    for (Region *region = factor.value ? Value(factor.value).getParentRegion()
                                       : nullptr;
         region; region = region->getParentRegion())
      ++level;
    return std::make_tuple(factor.kind == Factor::Quotient,
                           factor.kind == Factor::Opaque, level,
                           isa_and_present<OpResult>(factor.value), number);
  };
  std::map<unsigned, std::map<Term, Polynomial>> quotients;
  for (Term term : sum.getTerms()) {
    if (term.factors.empty() ||
        !llvm::all_of(term.factors, [&](unsigned k) { return isCount(k); })) {
      loose = loose + term;
      continue;
    }
    unsigned *index =
        llvm::max_element(term.factors, [&](unsigned a, unsigned b) {
          return rank(a) < rank(b);
        });
    Factor factor = forms.getFactor(*index);
    unsigned dividend = factor.kind == Factor::Quotient
                            ? factor.dividend
                            : forms.makeDividend({Polynomial::factor(*index),
                                                  factor.min, factor.max});
    term.factors.erase(index);
    Polynomial &coefficient = quotients[dividend][factor.divisor];
    coefficient = coefficient + term;
  }

  SmallVector<Chain> chains;
  for (const auto &[dividend, terms] : quotients) {
    size_t first = chains.size();
    for (const auto &[divisor, coefficient] : terms) {
      Chain *chain = llvm::find_if(MutableArrayRef(chains).drop_front(first),
                                   [&, &own = divisor](const Chain &c) {
                                     return own.over(c.divisors.back());
                                   });
      if (chain == chains.end())
        chain = &chains.emplace_back(Chain{dividend, {Term()}, {0}});
      if (divisor.isOne()) {
        chain->coefficients.front() = coefficient;
      } else {
        chain->divisors.push_back(divisor);
        chain->coefficients.push_back(coefficient);
      }
    }
  }
  return chains;
}

std::optional<FormEmitter::Mode> FormEmitter::findMode(const Chain &chain) {
  std::optional<Term> last =
      forms.makeQuotient(chain.dividend, chain.divisors.back()).asTerm();
  LocalBounds::Limit limit =
      last ? findLimit(last->factors.front()) : LocalBounds::Limit{0, {}};
  Mode mode{
      chain.dividend, {}, {chain.coefficients.front()}, limit.size, limit.max};
  for (size_t k = 1; k < chain.divisors.size(); ++k) {
    mode.extents.push_back(*chain.divisors[k].over(chain.divisors[k - 1]));
    mode.strides.push_back(chain.coefficients[k] +
                           mode.extents.back() * mode.strides.back());
  }
  // A run-time stride has to be a count.
  for (const Polynomial &stride : mode.strides)
    if (!stride.isValid() ||
        (!stride.asConstant() &&
         llvm::any_of(stride.getTerms(),
                      [](const Term &t) { return t.coefficient < 0; })))
      return std::nullopt;
  return mode;
}

//===----------------------------------------------------------------------===//
// Emitting them
//===----------------------------------------------------------------------===//

/// An index that nothing bounds is no better off in a layout.
static constexpr int64_t largestExtent = int64_t(1) << 48;

static bool areConstant(ArrayRef<Polynomial> sums) {
  return llvm::all_of(sums,
                      [](const Polynomial &sum) { return sum.asConstant(); });
}

Value FormEmitter::emitStatic(ArrayRef<Mode> modes, int64_t start) {
  Tree tree;
  for (const Mode &mode : modes) {
    Entries entries;
    for (auto [k, stride] : llvm::enumerate(mode.strides))
      entries.push_back(Entry::get(k < mode.extents.size()
                                       ? *mode.extents[k].asConstant()
                                       : uint64_t(mode.lastMax) + 1,
                                   Stride::get(*stride.asConstant())));
    tree.append(Tree::bare(entries));
  }
  std::optional<Layout> layout = ifDefined(
      Layout::getWithOrigin(modes.size() == 1 ? tree.modes().front() : tree,
                            Offset(SignedLeaf::get(start))));
  if (!layout)
    return nullptr;
  SmallVector<OpFoldResult> coordinate;
  for (const Mode &mode : modes)
    coordinate.push_back(emitDividend(mode.dividend));
  ++layouts;
  Value applied = create<ConstantOp>(*layout);
  return create<ApplyOp>(applied, coordinate);
}

Value FormEmitter::emitDynamic(const Mode &mode) {
  auto emitLeaf = [&](const Polynomial &sum) -> OpFoldResult {
    if (std::optional<int64_t> value = sum.asConstant())
      return builder.getIndexAttr(*value);
    return emitPlainly(sum);
  };
  SmallVector<OpFoldResult> extents =
      llvm::map_to_vector(mode.extents, emitLeaf);
  for (OpFoldResult &extent : extents)
    if (auto value = dyn_cast<Value>(extent); value && !bounds.isUsed)
      extent = Value(create<arith::MaxUIOp>(value, constant(1)));
  if (mode.lastSize) {
    extents.push_back(emitLeaf(*mode.lastSize));
  } else if (areConstant(mode.extents)) {
    extents.push_back(builder.getIndexAttr(mode.lastMax + 1));
  } else {
    // A constant would make the size overflow. The lowering has no use for
    // this.
    Value last = constant(forms.getDividend(mode.dividend).max);
    for (OpFoldResult extent : extents)
      last = create<arith::DivUIOp>(
          last, isa<Value>(extent) ? cast<Value>(extent)
                                   : constant(*getConstantIntValue(extent)));
    extents.push_back(Value(create<arith::AddIOp>(last, constant(1))));
  }
  auto layout =
      create<MakeOp>(extents, llvm::map_to_vector(mode.strides, emitLeaf));
  layout.setUnchecked(true);
  OpFoldResult index = emitDividend(mode.dividend);
  ++layouts;
  return create<ApplyOp>(layout, ArrayRef(index));
}

Value FormEmitter::emitDividend(unsigned number) {
  if (Value known = dividends.lookup(number))
    return known;
  Polynomial sum = forms.getDividend(number).sum;
  std::optional<Term> only = sum.asTerm();
  Value value = only && only->coefficient == 1 && only->factors.size() == 1
                    ? emitFactor(only->factors.front())
                    : emit(sum, std::nullopt);
  return dividends[number] = value;
}

Value FormEmitter::emitFactor(unsigned number) {
  if (Value known = factors.lookup(number))
    return known;
  Factor factor = forms.getFactor(number);
  Value value = factor.value;
  if (factor.kind == Factor::Opaque && !value.getType().isIndex()) {
    value = create<arith::IndexCastOp>(builder.getIndexType(), value);
  } else if (factor.kind == Factor::Field) {
    unsigned rank = cast<MemRefType>(value.getType()).getRank();
    value =
        factor.field > 0 && factor.field <= rank
            ? Value(create<memref::DimOp>(value, constant(factor.field - 1)))
            : create<memref::ExtractStridedMetadataOp>(value)->getResult(
                  1 + factor.field);
  } else if (factor.kind == Factor::Quotient && factor.divisor.isOne()) {
    value = emitDividend(factor.dividend);
  } else if (factor.kind == Factor::Quotient) {
    value = emitMode(
        *findMode({factor.dividend, {Term(), factor.divisor}, {0, 1}}));
    if (!value) {
      // Dividing in steps cannot overflow, as a product of the divisors might.
      value = create<arith::DivUIOp>(emitDividend(factor.dividend),
                                     constant(factor.divisor.coefficient));
      for (unsigned part : factor.divisor.factors)
        value = create<arith::DivUIOp>(
            value, create<arith::MaxUIOp>(emitFactor(part), constant(1)));
    }
  }
  return factors[number] = value;
}

Value FormEmitter::emitPlainly(const Polynomial &sum) {
  Value total;
  // The constant is the first term, and is best added last.
  SmallVector<Term> terms = sum.getTerms();
  for (const Term &term : llvm::reverse(terms)) {
    Value product;
    for (unsigned number : term.factors) {
      Value factor = emitFactor(number);
      product = product ? create<arith::MulIOp>(product, factor) : factor;
    }
    if (!product || term.coefficient != 1)
      product = product
                    ? create<arith::MulIOp>(product, constant(term.coefficient))
                    : constant(term.coefficient);
    total = total ? create<arith::AddIOp>(total, product) : product;
  }
  return total ? total : constant(0);
}

/// Null if the layout would be too large.
Value FormEmitter::emitMode(const Mode &mode) {
  bool isStatic = areConstant(mode.extents) && areConstant(mode.strides);
  if (isStatic && (mode.lastMax < largestExtent ||
                   (!mode.extents.empty() && !mode.lastSize)))
    return emitStatic(mode, 0);
  bool isBounded =
      mode.lastSize || (areConstant(mode.extents)
                            ? mode.lastMax < largestExtent
                            : forms.getDividend(mode.dividend).max < INT64_MAX);
  // Its constant parts have to make a valid layout.
  Entries least;
  for (auto [k, stride] : llvm::enumerate(mode.strides)) {
    Polynomial extent =
        k < mode.extents.size() ? mode.extents[k]
        : mode.lastSize
            ? *mode.lastSize
            : Term{areConstant(mode.extents) && isBounded ? mode.lastMax + 1
                                                          : 1};
    Leaf step = 0;
    for (const Term &term : stride.getTerms())
      step = step + uint64_t(term.coefficient);
    least.push_back({uint64_t(extent.asTerm()->coefficient), step});
  }
  if (!isBounded || !ifDefined(Layout::get(Tree::flat(least))))
    return nullptr;
  return emitDynamic(mode);
}

Value FormEmitter::emit(const Polynomial &given, std::optional<int64_t> max) {
  Polynomial loose;
  SmallVector<Chain> chains = findChains(absorbDividends(given), loose);
  auto loosen = [&](const Chain &chain) {
    for (auto [divisor, coefficient] :
         llvm::zip_equal(chain.divisors, chain.coefficients))
      loose = loose + forms.makeQuotient(chain.dividend, divisor) * coefficient;
  };
  SmallVector<Mode> modes;
  SmallVector<const Chain *> sources;
  for (const Chain &chain : chains) {
    if (std::optional<Mode> mode = findMode(chain)) {
      modes.push_back(std::move(*mode));
      sources.push_back(&chain);
    } else {
      loosen(chain);
    }
  }

  // Where no term is negative, none is above the whole.
  int64_t start = loose.getCoefficient({});
  bool isStatic =
      loose.asConstant() && llvm::all_of(modes, [](const Mode &mode) {
        return areConstant(mode.extents) && areConstant(mode.strides);
      });
  int64_t room = 0;
  if (max && isStatic && !llvm::SubOverflow(*max, start, room) && room >= 0 &&
      llvm::all_of(modes, [](const Mode &mode) {
        return llvm::all_of(mode.strides, [](const Polynomial &stride) {
          return *stride.asConstant() >= 0;
        });
      }))
    for (Mode &mode : modes)
      if (int64_t stride = *mode.strides.back().asConstant())
        mode.lastMax = std::min(mode.lastMax, room / stride);

  if (isStatic && !modes.empty() && llvm::all_of(modes, [](const Mode &mode) {
        return mode.lastMax < largestExtent;
      }))
    if (Value all = emitStatic(modes, start))
      return all;
  Value total;
  auto add = [&](Value term) {
    total = total ? create<arith::AddIOp>(total, term) : term;
  };
  for (auto [mode, chain] : llvm::zip_equal(modes, sources)) {
    if (Value term = emitMode(mode))
      add(term);
    else
      loosen(*chain);
  }
  whole &= loose.asConstant().has_value();
  if (!total || !loose.isZero())
    add(emitPlainly(loose));
  return total;
}
