//===- RecipeWriter.cpp - From sums of quotients to layouts ---------------===//

#include "Dialect/Raising/RecipeWriter.h"
#include "Algebra/Values/Entries.h"
#include "llvm/IR/Instructions.h"
#include "llvm/Support/SaveAndRestore.h"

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
  dividends.insert(size.dividends.begin(), size.dividends.end());
}

void LocalBounds::addGuards(Operation *op, IndexForms &forms) {
  using llvm::CmpInst;
  for (auto [predicate, left, right] :
       forms.getAnalysis().findGuards(op->getBlock())) {
    if (llvm::ICmpInst::isGT(predicate)) {
      std::swap(left, right);
      predicate = CmpInst::getSwappedPredicate(predicate);
    }
    if (!llvm::ICmpInst::isLT(predicate))
      continue;
    Form value = forms.readAt(left, op), size = forms.read(right);
    if (predicate == CmpInst::ICMP_ULT ? size.min >= 0 : value.min >= 0)
      add(value, {0, size.max, size.max});
  }
}

namespace {
class RecipeWriter {
public:
  using Id = Recipe::Id;
  using Step = Recipe::Step;

  RecipeWriter(IndexForms &forms, const Loops &loops, LocalBounds bounds)
      : forms(forms), loops(loops), bounds(std::move(bounds)) {}

  WrittenRecipe write(const Form &form) {
    for (auto [number, max] : form.dividends)
      bounds.dividends[number] = max;
    recipe.setResult(writeSum(form.sum, bounds.max));
    return {std::move(recipe), isWhole};
  }

private:
  /// Quotients of one dividend, each divisor dividing the next.
  struct Chain {
    unsigned dividend;
    SmallVector<Term> divisors;
    SmallVector<Polynomial> coefficients;
  };
  /// The layout of a chain. Its last digit is at most `lastMax`, and below
  /// `lastSize`.
  struct Mode {
    unsigned dividend;
    SmallVector<Polynomial> extents, strides;
    std::optional<Term> lastSize;
    int64_t lastMax;
  };

  bool isCount(unsigned factor);
  unsigned findLevel(const Polynomial &sum) const;
  LocalBounds::Limit findLimit(unsigned dividend, const Term &divisor);
  Polynomial absorbDividends(Polynomial sum);
  SmallVector<Chain> findChains(const Polynomial &sum, Polynomial &loose);
  std::optional<Mode> findMode(const Chain &chain);

  Id writeSum(const Polynomial &sum, std::optional<int64_t> max);
  std::optional<Id> writeStatic(ArrayRef<Mode> modes, int64_t start);
  Id writeDynamic(const Mode &mode);
  std::optional<Id> writeMode(const Mode &mode);
  Id writeExtent(const Term &extent, int64_t maxIndex);
  Id writeDividend(unsigned number);
  Id writePlainly(const Polynomial &sum);
  Id writeFactor(unsigned number);
  Id constant(int64_t value) { return recipe.add({Step::Constant, {}, value}); }
  Id binary(Step::Kind kind, Id a, Id b) { return recipe.add({kind, {a, b}}); }

  IndexForms &forms;
  const Loops &loops;
  LocalBounds bounds;
  Recipe recipe;
  DenseMap<unsigned, Id> dividends, factors;
  bool isWhole = true;
  /// A size may depend on the index that it bounds, so its own layouts do
  /// without sizes.
  bool isInSize = false;
};
} // namespace

bool RecipeWriter::isCount(unsigned factor) {
  return forms.boundFactor(factor, bounds.dividends).min >= 0 ||
         bounds.limits.count(Polynomial::factor(factor));
}

unsigned RecipeWriter::findLevel(const Polynomial &sum) const {
  unsigned level = 0;
  for (const Term &term : sum.getTerms()) {
    for (unsigned number : term.factors) {
      const Factor &factor = forms.getFactor(number);
      level = std::max(
          level, factor.value ? loops.getLevel(factor.value)
                              : findLevel(forms.getDividend(factor.dividend)));
    }
  }
  return level;
}

/// Of `dividend / divisor`.
LocalBounds::Limit RecipeWriter::findLimit(unsigned dividend,
                                           const Term &divisor) {
  auto lookup = [&](const Polynomial &sum) {
    auto found = bounds.limits.find(sum);
    return found == bounds.limits.end() ? LocalBounds::Limit() : found->second;
  };
  LocalBounds::Limit limit = lookup(forms.makeQuotient(dividend, divisor));
  int64_t whole = std::min(bounds.dividends.at(dividend),
                           lookup(forms.getDividend(dividend)).max);
  limit.max = std::min(limit.max, whole / divisor.coefficient);
  if (isInSize)
    limit.size.reset();
  return limit;
}

//===----------------------------------------------------------------------===//
// Finding the layouts
//===----------------------------------------------------------------------===//

/// A program may spell a remainder of `256 * b + t` with that sum multiplied
/// out. This takes such terms back into the dividend.
Polynomial RecipeWriter::absorbDividends(Polynomial sum) {
  std::set<unsigned, std::greater<>> used;
  for (const Term &term : sum.getTerms())
    for (unsigned number : term.factors)
      if (forms.getFactor(number).kind == Factor::Quotient)
        used.insert(forms.getFactor(number).dividend);
  for (unsigned dividend : used) {
    Polynomial whole = forms.getDividend(dividend);
    // The multiple that all its terms have, with one sign.
    std::optional<int64_t> times;
    for (const Term &term : whole.getTerms()) {
      if (term.factors.empty())
        continue;
      auto own = int64_t(std::clamp<__int128>(
          __int128(sum.getCoefficient(term.factors)) / term.coefficient,
          -INT64_MAX, INT64_MAX));
      times = !times ? own
                     : std::clamp(own, std::min<int64_t>(*times, 0),
                                  std::max<int64_t>(*times, 0));
    }
    Polynomial moved =
        sum + (forms.makeQuotient(dividend, {}) - whole) * times.value_or(0);
    if (moved.isValid())
      sum = moved;
  }
  return sum;
}

SmallVector<RecipeWriter::Chain> RecipeWriter::findChains(const Polynomial &sum,
                                                          Polynomial &loose) {
  // Of the factors of a term, the one that varies most is the index.
  auto rank = [&](unsigned number) {
    const Factor &factor = forms.getFactor(number);
    return std::make_tuple(factor.kind == Factor::Quotient,
                           factor.kind == Factor::Opaque,
                           factor.value ? loops.getLevel(factor.value) : 0,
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
    unsigned dividend = factor.dividend;
    if (factor.kind != Factor::Quotient) {
      dividend = forms.numberDividend(Polynomial::factor(*index));
      bounds.dividends.try_emplace(dividend, forms.boundFactor(*index, {}).max);
    }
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

std::optional<RecipeWriter::Mode> RecipeWriter::findMode(const Chain &chain) {
  LocalBounds::Limit limit = findLimit(chain.dividend, chain.divisors.back());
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
// Writing their steps
//===----------------------------------------------------------------------===//

/// An index that nothing bounds is no better off in a layout.
static constexpr int64_t largestExtent = int64_t(1) << 48;

static bool areConstant(ArrayRef<Polynomial> sums) {
  return llvm::all_of(sums,
                      [](const Polynomial &sum) { return sum.asConstant(); });
}

std::optional<Recipe::Id> RecipeWriter::writeStatic(ArrayRef<Mode> modes,
                                                    int64_t start) {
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
  Step step{Step::Apply};
  step.layout = ifDefined(
      Layout::getWithOrigin(modes.size() == 1 ? tree.modes().front() : tree,
                            Offset(SignedLeaf::get(start))));
  if (!step.layout)
    return std::nullopt;
  for (const Mode &mode : modes)
    step.operands.push_back(writeDividend(mode.dividend));
  return recipe.add(std::move(step));
}

/// The program divides in steps, and the product of its divisors may overflow.
/// Any extent above the index gives the same digits.
Recipe::Id RecipeWriter::writeExtent(const Term &extent, int64_t maxIndex) {
  if (extent.factors.size() + (extent.coefficient != 1) < 2 ||
      forms.bound(extent, bounds.dividends).max < INT64_MAX)
    return writePlainly(extent);
  Id product = writeFactor(extent.factors.front());
  for (unsigned number : ArrayRef(extent.factors).drop_front())
    product = binary(Step::SaturatingMul, product, writeFactor(number));
  product = binary(
      Step::Min, product,
      constant(std::min(maxIndex / extent.coefficient, INT64_MAX - 1) + 1));
  return extent.coefficient == 1
             ? product
             : binary(Step::Mul, product, constant(extent.coefficient));
}

Recipe::Id RecipeWriter::writeDynamic(const Mode &mode) {
  Id index = writeDividend(mode.dividend);
  // The lowering sees no guards, and would divide in 64 bits.
  if (int64_t max = findLimit(mode.dividend, Term()).max;
      !mode.extents.empty() && max > 0 && max <= INT32_MAX)
    index = recipe.add({Step::Bounded, {index}, max});
  Step step{Step::ApplyDynamic, {index}};
  for (const Polynomial &extent : mode.extents) {
    Id own = writeExtent(*extent.asTerm(), bounds.dividends.at(mode.dividend));
    step.operands.push_back(extent.asConstant() || bounds.isUsed
                                ? own
                                : binary(Step::Max, own, constant(1)));
  }
  if (mode.lastSize) {
    llvm::SaveAndRestore inSize(isInSize, true);
    step.operands.push_back(writePlainly(*mode.lastSize));
  } else if (areConstant(mode.extents)) {
    step.operands.push_back(constant(mode.lastMax + 1));
  } else {
    // With a constant, the size and the cosize would overflow. The lowering has
    // no use for this.
    Id last = index;
    for (Id extent : ArrayRef(step.operands).drop_front())
      last = binary(Step::Div, last, extent);
    step.operands.push_back(binary(Step::Add, last, constant(1)));
  }
  for (const Polynomial &stride : mode.strides)
    step.operands.push_back(writePlainly(stride));
  return recipe.add(std::move(step));
}

Recipe::Id RecipeWriter::writeDividend(unsigned number) {
  if (auto known = dividends.find(number); known != dividends.end())
    return known->second;
  Polynomial sum = forms.getDividend(number);
  std::optional<Term> only = sum.asTerm();
  Id id = only && only->coefficient == 1 && only->factors.size() == 1
              ? writeFactor(only->factors.front())
              : writeSum(sum, std::nullopt);
  return dividends[number] = id;
}

Recipe::Id RecipeWriter::writeFactor(unsigned number) {
  if (auto known = factors.find(number); known != factors.end())
    return known->second;
  Factor factor = forms.getFactor(number);
  std::optional<Id> id;
  if (factor.kind != Factor::Quotient)
    id = recipe.add({factor.kind == Factor::Field ? Step::Field : Step::Input,
                     {},
                     factor.field,
                     factor.value});
  else if (factor.divisor.isOne())
    id = writeDividend(factor.dividend);
  else
    id = writeMode(
        *findMode({factor.dividend, {Term(), factor.divisor}, {0, 1}}));
  if (!id) {
    // Dividing in steps cannot overflow, as a product of the divisors might.
    id = writeDividend(factor.dividend);
    if (factor.divisor.coefficient != 1)
      id = binary(Step::Div, *id, constant(factor.divisor.coefficient));
    for (unsigned part : factor.divisor.factors) {
      Id divisor = writeFactor(part);
      id = binary(Step::Div, *id, binary(Step::Max, divisor, constant(1)));
    }
  }
  return factors[number] = *id;
}

Recipe::Id RecipeWriter::writePlainly(const Polynomial &sum) {
  std::optional<Id> total;
  // The constant is the first term, and is best added last.
  SmallVector<Term> terms = sum.getTerms();
  for (const Term &term : llvm::reverse(terms)) {
    std::optional<Id> product;
    auto multiply = [&](Id factor) {
      product = product ? binary(Step::Mul, *product, factor) : factor;
    };
    for (unsigned number : term.factors)
      multiply(writeFactor(number));
    if (!product || term.coefficient != 1)
      multiply(constant(term.coefficient));
    total = total ? binary(Step::Add, *total, *product) : *product;
  }
  return total ? *total : constant(0);
}

/// Nothing if the layout would be too large.
std::optional<Recipe::Id> RecipeWriter::writeMode(const Mode &mode) {
  bool isStatic = areConstant(mode.extents) && areConstant(mode.strides);
  if (isStatic && (mode.lastMax < largestExtent ||
                   (!mode.extents.empty() && !mode.lastSize)))
    return writeStatic(mode, 0);
  bool isBounded =
      mode.lastSize || (areConstant(mode.extents)
                            ? mode.lastMax < largestExtent
                            : bounds.dividends.at(mode.dividend) < INT64_MAX);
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
    return std::nullopt;
  return writeDynamic(mode);
}

Recipe::Id RecipeWriter::writeSum(const Polynomial &given,
                                  std::optional<int64_t> max) {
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
    if (std::optional<Id> all = writeStatic(modes, start))
      return *all;
  std::optional<Id> total;
  auto add = [&](Id term) {
    total = total ? binary(Step::Add, *total, term) : term;
  };
  // What steps with an inner loop is added last.
  SmallVector<std::pair<unsigned, size_t>> order;
  for (auto [k, mode] : llvm::enumerate(modes))
    order.emplace_back(findLevel(forms.getDividend(mode.dividend)), k);
  llvm::sort(order);
  for (size_t k : llvm::make_second_range(order)) {
    const Chain *chain = sources[k];
    if (std::optional<Id> term = writeMode(modes[k]))
      add(*term);
    else
      loosen(*chain);
  }
  isWhole &= loose.asConstant().has_value();
  if (!total || !loose.isZero())
    add(writePlainly(loose));
  return *total;
}

WrittenRecipe mlir::layout::detail::writeRecipe(IndexForms &forms,
                                                const Loops &loops,
                                                const Form &form,
                                                LocalBounds bounds) {
  return RecipeWriter(forms, loops, std::move(bounds)).write(form);
}
