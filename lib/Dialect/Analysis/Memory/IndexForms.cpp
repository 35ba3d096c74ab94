//===- IndexForms.cpp - The normal form of index arithmetic ---------------===//

#include "Dialect/Analysis/Memory/IndexForms.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "layout/Algebra/Error.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static int64_t saturate(__int128 value) {
  return int64_t(std::clamp<__int128>(value, INT64_MIN, INT64_MAX));
}

static DividendBounds merge(DividendBounds a, const DividendBounds &b) {
  for (auto [number, max] : b) {
    int64_t &known = a.try_emplace(number, max).first->second;
    known = std::min(known, max);
  }
  return a;
}

namespace mlir::layout::detail {
/// A bound that saturates stands for none, so it must stay saturated.
Form operator+(const Form &a, const Form &b) {
  return {a.sum + b.sum,
          a.min == INT64_MIN || b.min == INT64_MIN
              ? INT64_MIN
              : saturate(__int128(a.min) + b.min),
          a.max == INT64_MAX || b.max == INT64_MAX
              ? INT64_MAX
              : saturate(__int128(a.max) + b.max),
          merge(a.dividends, b.dividends)};
}

Form operator*(const Form &a, const Form &b) {
  auto [least, greatest] =
      std::minmax({__int128(a.min) * b.min, __int128(a.min) * b.max,
                   __int128(a.max) * b.min, __int128(a.max) * b.max});
  return {a.sum * b.sum, saturate(least), saturate(greatest),
          merge(a.dividends, b.dividends)};
}

Form operator-(const Form &a, const Form &b) {
  return a + b * Form::constant(-1);
}
} // namespace mlir::layout::detail

IndexForms::IndexForms(Operation *root, Overflow overflow,
                       IntegerAnalysis::Given given)
    : analysis(root, std::move(given)), overflow(overflow) {
  if (overflow == Wraps)
    analysis.ignoreFlags();
}

void IndexForms::readAtPlaces() {
  analysis.readAtPlaces([this](Value value, Operation *place) {
    return promises.find(value, place);
  });
}

Form IndexForms::boundFactor(unsigned number, const DividendBounds &bounds) {
  const Factor &factor = factors[number];
  Polynomial sum = Polynomial::factor(number);
  if (factor.kind == Factor::Quotient)
    return {sum, 0, bounds.at(factor.dividend) / factor.divisor.coefficient};
  IntegerFacts facts = analysis.get(factor.value, factor.field);
  // Without a layout the first element begins the buffer, so no stride leads
  // back from it.
  auto type = dyn_cast<MemRefType>(factor.value.getType());
  Form form{sum, facts.getMin(), facts.getMax()};
  if (type && type.getLayout().isIdentity())
    form.min = std::max<int64_t>(form.min, 0);
  auto alone =
      bounds.empty() ? dividendNumbers.end() : dividendNumbers.find(sum);
  if (alone != dividendNumbers.end() && bounds.count(alone->second)) {
    form.min = std::max<int64_t>(form.min, 0);
    form.max = std::max(form.min, std::min(form.max, bounds.at(alone->second)));
  }
  return form;
}

Form IndexForms::restrict(Form form, int64_t min, int64_t max) {
  // Bounds only contradict one another in code that never runs.
  if (std::max(form.min, min) > std::min(form.max, max) ||
      (min <= form.min && max >= form.max))
    return form;
  form.min = std::max(form.min, min);
  form.max = std::min(form.max, max);
  if (std::optional<Term> only = form.sum.asTerm();
      only && only->coefficient == 1 && only->factors.size() == 1 &&
      factors[only->factors.front()].kind != Factor::Quotient && form.min >= 0)
    addDividend(form, form);
  return form;
}

Form IndexForms::bound(const Polynomial &sum, const DividendBounds &bounds) {
  Form total = Form::constant(0);
  for (const Term &term : sum.getTerms()) {
    Form product = Form::constant(term.coefficient);
    for (unsigned number : term.factors)
      product = product * boundFactor(number, bounds);
    total = total + product;
  }
  return {sum, total.min, total.max, bounds};
}

//===----------------------------------------------------------------------===//
// Division
//===----------------------------------------------------------------------===//

Form IndexForms::refuse(StringRef why) {
  lastRefusal = why;
  return {Polynomial::invalid()};
}

unsigned IndexForms::findDepth(const Polynomial &sum) const {
  unsigned depth = 0;
  for (const Term &term : sum.getTerms())
    for (unsigned number : term.factors)
      depth = std::max(depth, factors[number].depth);
  return depth;
}

unsigned IndexForms::numberDividend(const Polynomial &sum) {
  auto [found, isNew] = dividendNumbers.try_emplace(sum, dividends.size());
  if (isNew)
    dividends.push_back(sum);
  return found->second;
}

unsigned IndexForms::addDividend(const Form &whole, Form &result) {
  unsigned number = numberDividend(whole.sum);
  result.dividends = merge(std::move(result.dividends), {{number, whole.max}});
  return number;
}

/// Without this, a long chain of values would carry ever more bounds.
void IndexForms::keepOwnDividends(Form &form) const {
  DividendBounds kept;
  SmallVector<Polynomial> sums{form.sum};
  while (!sums.empty()) {
    for (const Term &term : sums.pop_back_val().getTerms()) {
      for (unsigned number : term.factors) {
        const Factor &factor = factors[number];
        if (factor.kind != Factor::Quotient) {
          auto alone = form.dividends.empty()
                           ? dividendNumbers.end()
                           : dividendNumbers.find(Polynomial::factor(number));
          if (alone != dividendNumbers.end() &&
              form.dividends.count(alone->second))
            kept.insert(*form.dividends.find(alone->second));
          continue;
        }
        sums.push_back(factor.divisor);
        if (kept.try_emplace(factor.dividend,
                             form.dividends.at(factor.dividend))
                .second)
          sums.push_back(dividends[factor.dividend]);
      }
    }
  }
  form.dividends = std::move(kept);
}

Polynomial IndexForms::makeQuotient(unsigned dividend, const Term &divisor) {
  const Polynomial &whole = dividends[dividend];
  if (std::optional<Term> only = whole.asTerm(); divisor.isOne() && only &&
                                                 only->coefficient == 1 &&
                                                 only->factors.size() == 1)
    return whole;
  auto [found, isNew] =
      quotients.try_emplace({dividend, divisor}, factors.size());
  if (isNew)
    factors.push_back({Factor::Quotient,
                       {},
                       0,
                       dividend,
                       divisor,
                       1 + std::max(findDepth(whole), findDepth(divisor))});
  return Polynomial::factor(found->second);
}

Form IndexForms::divide(const Form &a, const Form &b) {
  if (!a.sum.isValid() || !b.sum.isValid())
    return {Polynomial::invalid()};
  // Each use emits all levels anew, so their number needs a bound.
  constexpr unsigned deepest = 4;
  if (std::max(findDepth(a.sum), findDepth(b.sum)) >= deepest)
    return refuse("its divisions nest too deeply");
  if (a.min < 0)
    return refuse("its dividend may be negative");
  if (b.min < 0 || b.max == 0)
    return refuse("its divisor may be negative");
  Form result{0, 0, a.max / std::max<int64_t>(b.min, 1),
              merge(a.dividends, b.dividends)};
  if (result.max == 0)
    return Form::constant(0);
  std::optional<Term> divisor = b.sum.asTerm();
  if (!divisor || divisor->coefficient < 0 ||
      llvm::any_of(
          divisor->factors,
          [&](unsigned number) {
            return boundFactor(number, result.dividends).min < 0;
          }))
    divisor = makeQuotient(addDividend(b, result), {}).asTerm();
  if (!divisor)
    return {Polynomial::invalid()};
  auto finish = [&](const Polynomial &passed, unsigned dividend,
                    const Term &by) {
    result.sum = by.coefficient > result.dividends.at(dividend)
                     ? passed
                     : passed + makeQuotient(dividend, by);
    return result;
  };

  // Terms that the divisor divides pass through. Those of a plain sum stay in
  // it, so that all its digits have one dividend.
  Polynomial passed, rest;
  for (const Term &term : a.sum.getTerms()) {
    std::optional<Term> quotient = term.over(*divisor);
    result.sum = quotient ? result.sum + *quotient : Polynomial::invalid();
    if (quotient && hasDivision(term))
      passed = passed + *quotient;
    else
      rest = rest + term;
  }
  if (result.sum.isValid())
    return result;
  if (std::optional<Term> only = rest.asTerm(); only && only->coefficient > 0) {
    // `(k * x) / (k * d)` is `x / d`, and `(x / p) / d` is `x / (p * d)`.
    for (auto [k, number] : llvm::enumerate(only->factors)) {
      Term scale = *only;
      scale.factors.erase(scale.factors.begin() + k);
      Factor x = factors[number];
      std::optional<Term> left = divisor->over(scale);
      if (left && x.kind == Factor::Quotient)
        left = (Polynomial(*left) * x.divisor).asTerm();
      if (Form own = boundFactor(number, result.dividends);
          left && own.min >= 0)
        return finish(passed,
                      x.kind == Factor::Quotient ? x.dividend
                                                 : addDividend(own, result),
                      *left);
    }
  }
  if (!passed.isZero() && rest.isValid()) {
    if (unsigned number = numberDividend(rest); result.dividends.count(number))
      return finish(passed, number, *divisor);
    if (Form own = bound(rest, result.dividends);
        own.min >= 0 && own.max < INT64_MAX)
      return finish(passed, addDividend(own, result), *divisor);
  }
  return finish(0, addDividend(a, result), *divisor);
}

Form IndexForms::divideUp(const Form &a, const Form &b) {
  return a.max > INT64_MAX - std::max<int64_t>(b.max, 0)
             ? refuse("it may overflow")
             : divide(a + b - Form::constant(1), b);
}

Form IndexForms::remainder(const Form &a, const Form &b) {
  Form result = divide(a, b);
  if (!result.sum.isValid() || result.sum.isZero())
    return result.sum.isValid() ? a : result;
  // As one factor, the dividend is the first digit of its layout.
  unsigned number = numberDividend(a.sum);
  Polynomial whole =
      result.dividends.count(number) ? makeQuotient(number, {}) : a.sum;
  return {whole - b.sum * result.sum, 0, std::min(a.max, b.max - 1),
          std::move(result.dividends)};
}

bool IndexForms::hasDivision(const Polynomial &sum) const {
  for (const Term &term : sum.getTerms())
    for (unsigned number : term.factors)
      if (factors[number].kind == Factor::Quotient &&
          !factors[number].divisor.isOne())
        return true;
  return false;
}

std::optional<std::pair<Operation *, StringRef>>
IndexForms::findObstacle(const Polynomial &sum) const {
  for (const Term &term : sum.getTerms())
    for (unsigned number : term.factors)
      if (auto found = obstacles.find(factors[number].value);
          found != obstacles.end())
        return std::pair(found->first.getDefiningOp(), found->second);
  return std::nullopt;
}

//===----------------------------------------------------------------------===//
// Values
//===----------------------------------------------------------------------===//

Form IndexForms::readOpaque(Value value, unsigned field) {
  IntegerFacts facts = analysis.get(value, field);
  if (std::optional<int64_t> constant = facts.getConstant();
      constant && *constant != INT64_MIN)
    return Form::constant(*constant);
  auto [found, isNew] = opaques.try_emplace({value, field}, factors.size());
  if (isNew)
    factors.push_back(
        {isa<MemRefType>(value.getType()) ? Factor::Field : Factor::Opaque,
         value, field});
  return boundFactor(found->second, {});
}

Form IndexForms::unlessWrapped(const Form &form) const {
  return overflow == Wraps && (form.min == INT64_MIN || form.max == INT64_MAX)
             ? Form{Polynomial::invalid()}
             : form;
}

Form IndexForms::readMixed(OpFoldResult integer, unsigned depth) {
  if (auto value = dyn_cast<Value>(integer))
    return read(value, depth);
  return Form::constant(*getConstantIntValue(integer));
}

Form IndexForms::readAffine(AffineExpr expression, ValueRange operands,
                            unsigned dimensions, Operation *place,
                            unsigned depth) {
  if (auto constant = dyn_cast<AffineConstantExpr>(expression))
    return Form::constant(constant.getValue());
  if (Value operand = findOperand(expression, operands, dimensions))
    return readAt(operand, place, depth);
  auto binary = cast<AffineBinaryOpExpr>(expression);
  Form a = readAffine(binary.getLHS(), operands, dimensions, place, depth);
  Form b = readAffine(binary.getRHS(), operands, dimensions, place, depth);
  switch (binary.getKind()) {
  case AffineExprKind::Add:
    return unlessWrapped(a + b);
  case AffineExprKind::Mul:
    return unlessWrapped(a * b);
  case AffineExprKind::Mod:
    return remainder(a, b);
  case AffineExprKind::FloorDiv:
    return divide(a, b);
  default:
    return divideUp(a, b);
  }
}

/// Invalid unless their bounds tell which it is.
static Form findExtreme(ArrayRef<Form> forms, bool isLeast) {
  for (const Form &form : forms)
    if (llvm::all_of(forms, [&](const Form &other) {
          return &other == &form ||
                 (isLeast ? form.max <= other.min : form.min >= other.max);
        }))
      return form;
  return {Polynomial::invalid()};
}

Form IndexForms::readChoice(Operation *op, unsigned depth) {
  if (auto select = dyn_cast<arith::SelectOp>(op)) {
    std::optional<int64_t> condition =
        analysis.get(select.getCondition()).getConstant();
    return condition ? readAt(op->getOperand(*condition ? 1 : 2), op, depth)
                     : Form{Polynomial::invalid()};
  }
  AffineMap map = findAttribute<AffineMapAttr>(op, "map").getValue();
  SmallVector<Form> candidates;
  for (AffineExpr result : map.getResults()) {
    // One that is not picked may have overflowed, with no harm to an access.
    Form own =
        readAffine(result, op->getOperands(), map.getNumDims(), op, depth);
    if (own.min == INT64_MIN || own.max == INT64_MAX)
      return {Polynomial::invalid()};
    candidates.push_back(std::move(own));
  }
  return findExtreme(candidates, isa<affine::AffineMinOp>(op));
}

Form IndexForms::readBinary(const BinaryForm &form, Operation *op,
                            unsigned depth) {
  Binary kind = form.kind;
  Form a = readAt(form.left, op, depth), b = readAt(form.right, op, depth);
  Type type = op->getResult(0).getType();
  unsigned width = type.isIndex() ? 64 : type.getIntOrFloatBitWidth();
  auto flags = dyn_cast<arith::ArithIntegerOverflowFlagsInterface>(op);
  auto unwrapped = [&](const Form &result) {
    bool fits =
        result.min > llvm::minIntN(width) && result.max < llvm::maxIntN(width);
    return fits || (overflow == IsUndefined && flags && flags.hasNoSignedWrap())
               ? result
               : Form{Polynomial::invalid()};
  };
  std::optional<int64_t> constant = b.sum.asConstant();
  if (kind == Binary::Shl || kind == Binary::Shr || kind == Binary::ShrU) {
    if (!constant || *constant < 0 || *constant > int64_t(width) - 2)
      return {Polynomial::invalid()};
    b = Form::constant(int64_t(1) << *constant);
  }
  switch (kind) {
  case Binary::Add:
    return unwrapped(a + b);
  case Binary::Sub:
    return unwrapped(a - b);
  case Binary::Mul:
  case Binary::Shl:
    return unwrapped(a * b);
  case Binary::Div:
  case Binary::DivU:
  case Binary::FloorDiv:
  case Binary::Shr:
  case Binary::ShrU:
    return divide(a, b);
  case Binary::CeilDiv:
  case Binary::CeilDivU:
    return a.min < 0 ? divide(a, b) : divideUp(a, b);
  case Binary::Rem:
  case Binary::RemU:
  case Binary::Mod:
    return remainder(a, b);
  case Binary::Min:
  case Binary::Max:
    return findExtreme({a, b}, kind == Binary::Min);
  case Binary::And:
    // One field of bits is the difference of two remainders.
    if (constant && *constant > 0 && *constant < INT64_MAX / 2 &&
        llvm::isShiftedMask_64(*constant) && a.min >= 0) {
      int64_t low = *constant & -*constant;
      Form field = divide(remainder(a, Form::constant(*constant + low)),
                          Form::constant(low));
      return field * Form::constant(low);
    }
    [[fallthrough]];
  default:
    return {Polynomial::invalid()};
  }
}

bool IndexForms::isArithmetic(Operation *op) {
  return op->getNumResults() > 0 &&
         IntegerAnalysis::isTracked(op->getResult(0).getType()) &&
         (matchBinary(op) || isIntegerCast(op) ||
          isa<affine::AffineApplyOp, affine::AffineDelinearizeIndexOp,
              affine::AffineLinearizeIndexOp, memref::DimOp>(op));
}

bool IndexForms::isChoice(Operation *op) {
  return isa<arith::SelectOp, affine::AffineMinOp, affine::AffineMaxOp>(op) &&
         IntegerAnalysis::isTracked(op->getResult(0).getType());
}

Form IndexForms::readResult(OpResult result, unsigned depth) {
  Operation *op = result.getOwner();
  if (std::optional<BinaryForm> form = matchBinary(op))
    return readBinary(*form, op, depth);
  if (isChoice(op))
    return readChoice(op, depth);
  if (auto apply = dyn_cast<affine::AffineApplyOp>(op))
    return readAffine(apply.getAffineMap().getResult(0), apply.getOperands(),
                      apply.getAffineMap().getNumDims(), op, depth);
  if (auto split = dyn_cast<affine::AffineDelinearizeIndexOp>(op)) {
    SmallVector<OpFoldResult> basis = split.getPaddedBasis();
    unsigned k = result.getResultNumber();
    // Each part of a basis is positive, or the op is undefined.
    auto readExtent = [&](OpFoldResult extent) {
      return restrict(readMixed(extent, depth), 1);
    };
    Form digits = readAt(split.getLinearIndex(), op, depth);
    for (OpFoldResult extent : llvm::reverse(ArrayRef(basis).drop_front(k + 1)))
      digits = divide(digits, readExtent(extent));
    return k == 0 ? digits : remainder(digits, readExtent(basis[k]));
  }
  if (auto merge = dyn_cast<affine::AffineLinearizeIndexOp>(op)) {
    Form sum = Form::constant(0);
    for (auto [digit, extent] :
         llvm::zip_equal(merge.getMultiIndex(), merge.getPaddedBasis()))
      sum = unlessWrapped((extent ? sum * readMixed(extent, depth) : sum) +
                          readAt(digit, op, depth));
    return sum;
  }
  if (auto fields = dyn_cast<memref::ExtractStridedMetadataOp>(op)) {
    const Placement &placement = place(fields.getSource(), depth);
    size_t k = result.getResultNumber() - 2, rank = placement.sizes.size();
    return result == fields.getOffset() ? placement.offset
           : k < rank                   ? placement.sizes[k]
                                        : placement.strides[k - rank];
  }
  if (auto dim = dyn_cast<memref::DimOp>(op)) {
    auto type = dyn_cast<MemRefType>(dim.getSource().getType());
    int64_t index = dim.getConstantIndex().value_or(-1);
    if (!type || !type.isStrided() || index < 0 || index >= type.getRank())
      return {Polynomial::invalid()};
    return place(dim.getSource(), depth).sizes[index];
  }
  // A cast keeps a value that is not negative, and fits.
  Form source = readAt(op->getOperand(0), op, depth);
  unsigned width = result.getType().isIndex()
                       ? 64
                       : result.getType().getIntOrFloatBitWidth();
  return source.min >= 0 && source.max <= llvm::maxIntN(width)
             ? source
             : Form{Polynomial::invalid()};
}

Form IndexForms::read(Value value, unsigned depth) {
  if (auto found = forms.find(value); found != forms.end())
    return found->second;
  if (!IntegerAnalysis::isTracked(value.getType()))
    return {Polynomial::invalid()};
  Form form{Polynomial::invalid()};
  IntegerFacts facts = analysis.get(value);
  lastRefusal = "";
  if (auto result = dyn_cast<OpResult>(value);
      result && depth < limits::depth && !closed.contains(value) &&
      (isArithmetic(result.getOwner()) || isChoice(result.getOwner()) ||
       isa<memref::ExtractStridedMetadataOp>(result.getOwner())) &&
      !facts.getConstant())
    form = readResult(result, depth + 1);
  if (!form.sum.isValid()) {
    if (!lastRefusal.empty())
      obstacles[value] = lastRefusal;
    form = readOpaque(value);
  }
  lastRefusal = "";
  form = restrict(std::move(form), facts.getMin(), facts.getMax());
  keepOwnDividends(form);
  return forms[value] = form;
}

Form IndexForms::readAt(Value value, Operation *place, unsigned depth) {
  IntegerFacts facts = analysis.getAt(value, place);
  return restrict(read(value, depth), facts.getMin(), facts.getMax());
}

SmallVector<Form> IndexForms::readIndices(const MemoryAccess &access) {
  OperandRange operands = access.indices;
  if (!access.map)
    return llvm::map_to_vector(
        operands, [&](Value index) { return readAt(index, access.getOp()); });
  return llvm::map_to_vector(access.map.getResults(), [&](AffineExpr index) {
    return readAffine(index, operands, access.map.getNumDims(), access.getOp(),
                      0);
  });
}
