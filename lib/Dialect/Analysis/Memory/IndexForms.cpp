//===- IndexForms.cpp - The normal form of index arithmetic ---------------===//

#include "Dialect/Analysis/Memory/IndexForms.h"
#include "Dialect/Analysis/Integers/Subviews.h"
#include "layout/Algebra/Error.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Index/IR/IndexOps.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static int64_t saturate(__int128 value) {
  return int64_t(std::clamp<__int128>(value, INT64_MIN, INT64_MAX));
}

namespace mlir::layout::detail {
/// A bound that saturates stands for none, so it must stay saturated.
static Form operator+(const Form &a, const Form &b) {
  return {a.sum + b.sum,
          a.min == INT64_MIN || b.min == INT64_MIN
              ? INT64_MIN
              : saturate(__int128(a.min) + b.min),
          a.max == INT64_MAX || b.max == INT64_MAX
              ? INT64_MAX
              : saturate(__int128(a.max) + b.max)};
}

static Form operator*(const Form &a, const Form &b) {
  auto [least, greatest] =
      std::minmax({__int128(a.min) * b.min, __int128(a.min) * b.max,
                   __int128(a.max) * b.min, __int128(a.max) * b.max});
  return {a.sum * b.sum, saturate(least), saturate(greatest)};
}

static Form operator-(const Form &a, const Form &b) {
  return a + b * Form::constant(-1);
}
} // namespace mlir::layout::detail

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

unsigned IndexForms::makeDividend(const Form &form) {
  auto [found, isNew] = dividendNumbers.try_emplace(form.sum, dividends.size());
  if (isNew)
    dividends.push_back(form);
  return found->second;
}

Polynomial IndexForms::makeQuotient(unsigned dividend, const Term &divisor) {
  const Form &whole = dividends[dividend];
  if (divisor.coefficient > whole.max)
    return 0;
  if (std::optional<Term> only = whole.sum.asTerm(); divisor.isOne() && only &&
                                                     only->coefficient == 1 &&
                                                     only->factors.size() == 1)
    return whole.sum;
  auto [found, isNew] =
      quotients.try_emplace({dividend, divisor}, factors.size());
  if (isNew)
    factors.push_back({Factor::Quotient,
                       0,
                       whole.max / divisor.coefficient,
                       {},
                       0,
                       dividend,
                       divisor,
                       1 + std::max(findDepth(whole.sum), findDepth(divisor))});
  return Polynomial::factor(found->second);
}

Form IndexForms::divide(const Form &a, const Form &b) {
  std::optional<Term> divisor = b.sum.asTerm();
  auto isCount = [&](unsigned number) { return factors[number].min >= 0; };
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
  if (!divisor || divisor->coefficient < 0 ||
      !llvm::all_of(divisor->factors, isCount))
    divisor = makeQuotient(makeDividend(b), {}).asTerm();
  if (!divisor)
    return {Polynomial::invalid()};
  int64_t max = a.max / std::max<int64_t>(b.min, 1);
  if (max == 0)
    return Form::constant(0);

  // Terms that the divisor divides pass through. Those of a plain sum stay in
  // it, so that all its digits have one dividend.
  Polynomial passed, rest, exact;
  for (const Term &term : a.sum.getTerms()) {
    std::optional<Term> quotient = term.over(*divisor);
    exact = quotient ? exact + *quotient : Polynomial::invalid();
    if (quotient && hasDivision(term))
      passed = passed + *quotient;
    else
      rest = rest + term;
  }
  if (exact.isValid())
    return {exact, 0, max};
  if (std::optional<Term> only = rest.asTerm(); only && only->coefficient > 0) {
    // `(k * x) / (k * d)` is `x / d`, and `(x / p) / d` is `x / (p * d)`.
    for (auto [k, number] : llvm::enumerate(only->factors)) {
      Term scale = *only;
      scale.factors.erase(scale.factors.begin() + k);
      Factor x = factors[number];
      std::optional<Term> left = divisor->over(scale);
      if (left && x.kind == Factor::Quotient)
        left = (Polynomial(*left) * x.divisor).asTerm();
      if (left && x.min >= 0)
        return {passed +
                    makeQuotient(x.kind == Factor::Quotient
                                     ? x.dividend
                                     : makeDividend({Polynomial::factor(number),
                                                     x.min, x.max}),
                                 *left),
                0, max};
    }
  }
  if (auto known = dividendNumbers.find(rest); known != dividendNumbers.end())
    return {passed + makeQuotient(known->second, *divisor), 0, max};
  return {makeQuotient(makeDividend(a), *divisor), 0, max};
}

Form IndexForms::remainder(const Form &a, const Form &b) {
  Form quotient = divide(a, b);
  if (!quotient.sum.isValid() || quotient.sum.isZero())
    return quotient.sum.isValid() ? a : quotient;
  // As one factor, the dividend is the first digit of its layout.
  auto known = dividendNumbers.find(a.sum);
  Polynomial whole =
      known == dividendNumbers.end() ? a.sum : makeQuotient(known->second, {});
  return {whole - b.sum * quotient.sum, 0, std::min(a.max, b.max - 1)};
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
         facts.getMin(), facts.getMax(), value, field});
  return {Polynomial::factor(found->second), facts.getMin(), facts.getMax()};
}

Form IndexForms::readMixed(OpFoldResult integer, unsigned depth) {
  if (auto value = dyn_cast<Value>(integer))
    return read(value, depth);
  return Form::constant(*getConstantIntValue(integer));
}

Form IndexForms::readAffine(AffineExpr expression, ValueRange operands,
                            unsigned dimensions, unsigned depth) {
  if (auto constant = dyn_cast<AffineConstantExpr>(expression))
    return Form::constant(constant.getValue());
  if (auto dimension = dyn_cast<AffineDimExpr>(expression))
    return read(operands[dimension.getPosition()], depth);
  if (auto symbol = dyn_cast<AffineSymbolExpr>(expression))
    return read(operands[dimensions + symbol.getPosition()], depth);
  auto binary = cast<AffineBinaryOpExpr>(expression);
  Form a = readAffine(binary.getLHS(), operands, dimensions, depth);
  Form b = readAffine(binary.getRHS(), operands, dimensions, depth);
  switch (binary.getKind()) {
  case AffineExprKind::Add:
    return a + b;
  case AffineExprKind::Mul:
    return a * b;
  case AffineExprKind::Mod:
    return remainder(a, b);
  case AffineExprKind::FloorDiv:
    return divide(a, b);
  default:
    return a.max > INT64_MAX - std::max<int64_t>(b.max, 0)
               ? refuse("it may overflow")
               : divide(a + b - Form::constant(1), b);
  }
}

Form IndexForms::readBinary(Binary kind, Operation *op, unsigned depth) {
  Form a = read(op->getOperand(0), depth), b = read(op->getOperand(1), depth);
  Type type = op->getResult(0).getType();
  unsigned width = type.isIndex() ? 64 : type.getIntOrFloatBitWidth();
  auto flags = dyn_cast<arith::ArithIntegerOverflowFlagsInterface>(op);
  auto unwrapped = [&](const Form &result) {
    bool fits =
        result.min > llvm::minIntN(width) && result.max < llvm::maxIntN(width);
    return fits || (flags && flags.hasNoSignedWrap())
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
  case Binary::Rem:
  case Binary::RemU:
    return remainder(a, b);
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
         (classify(op) ||
          isa<affine::AffineApplyOp, affine::AffineDelinearizeIndexOp,
              affine::AffineLinearizeIndexOp, arith::IndexCastOp,
              arith::IndexCastUIOp, arith::ExtSIOp, arith::ExtUIOp,
              arith::TruncIOp, index::CastSOp, index::CastUOp, memref::DimOp>(
              op));
}

Form IndexForms::readResult(OpResult result, unsigned depth) {
  Operation *op = result.getOwner();
  if (std::optional<Binary> kind = classify(op))
    return readBinary(*kind, op, depth);
  if (auto apply = dyn_cast<affine::AffineApplyOp>(op))
    return readAffine(apply.getAffineMap().getResult(0), apply.getOperands(),
                      apply.getAffineMap().getNumDims(), depth);
  if (auto split = dyn_cast<affine::AffineDelinearizeIndexOp>(op)) {
    SmallVector<OpFoldResult> basis = split.getPaddedBasis();
    unsigned k = result.getResultNumber();
    // Each part of a basis is positive, or the op is undefined.
    Form digits = read(split.getLinearIndex(), depth);
    for (OpFoldResult extent : llvm::reverse(ArrayRef(basis).drop_front(k + 1)))
      digits = divide(digits, readMixed(extent, depth));
    return k == 0 ? digits : remainder(digits, readMixed(basis[k], depth));
  }
  if (auto merge = dyn_cast<affine::AffineLinearizeIndexOp>(op)) {
    Form sum = Form::constant(0);
    for (auto [digit, extent] :
         llvm::zip_equal(merge.getMultiIndex(), merge.getPaddedBasis()))
      sum =
          (extent ? sum * readMixed(extent, depth) : sum) + read(digit, depth);
    return sum;
  }
  if (auto dim = dyn_cast<memref::DimOp>(op)) {
    auto type = dyn_cast<MemRefType>(dim.getSource().getType());
    int64_t index = dim.getConstantIndex().value_or(-1);
    if (!type || !type.isStrided() || index < 0 || index >= type.getRank())
      return {Polynomial::invalid()};
    return place(dim.getSource(), depth).sizes[index];
  }
  // A cast keeps a value that is not negative, and fits.
  Form source = read(op->getOperand(0), depth);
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
      result && depth < limits::depth && isArithmetic(result.getOwner()) &&
      !facts.getConstant())
    form = readResult(result, depth + 1);
  if (!form.sum.isValid()) {
    if (!lastRefusal.empty())
      obstacles[value] = lastRefusal;
    form = readOpaque(value);
  }
  lastRefusal = "";
  form.min = std::max(form.min, facts.getMin());
  form.max = std::min(form.max, facts.getMax());
  return forms[value] = form;
}

SmallVector<Form> IndexForms::readIndices(const MemoryAccess &access) {
  OperandRange operands = access.indices;
  if (!access.map)
    return llvm::map_to_vector(operands,
                               [&](Value index) { return read(index); });
  return llvm::map_to_vector(access.map.getResults(), [&](AffineExpr index) {
    return readAffine(index, operands, access.map.getNumDims(), 0);
  });
}

//===----------------------------------------------------------------------===//
// Memrefs
//===----------------------------------------------------------------------===//

Placement IndexForms::placeView(Operation *op, Placement source,
                                unsigned depth) {
  Placement view{source.root,
                 source.offset,
                 {},
                 {},
                 source.isReinterpreted || isa<memref::ReinterpretCastOp>(op)};
  auto mixed = [&](OpFoldResult integer) { return readMixed(integer, depth); };
  if (auto part = dyn_cast<memref::SubViewOp>(op)) {
    llvm::SmallBitVector dropped = findDroppedDims(part);
    for (auto [k, start, size, step] :
         llvm::enumerate(part.getMixedOffsets(), part.getMixedSizes(),
                         part.getMixedStrides())) {
      view.offset = view.offset + mixed(start).sum * source.strides[k];
      if (dropped[k])
        continue;
      view.sizes.push_back(mixed(size));
      view.strides.push_back(mixed(step).sum * source.strides[k]);
    }
  } else if (auto anew = dyn_cast<memref::ReinterpretCastOp>(op)) {
    view.offset = mixed(anew.getMixedOffsets().front()).sum;
    view.sizes = llvm::map_to_vector(anew.getMixedSizes(), mixed);
    for (OpFoldResult stride : anew.getMixedStrides())
      view.strides.push_back(mixed(stride).sum);
  } else if (auto split = dyn_cast<memref::ExpandShapeOp>(op)) {
    view.sizes = llvm::map_to_vector(split.getMixedOutputShape(), mixed);
    view.strides.resize(view.sizes.size());
    for (auto [group, stride] :
         llvm::zip(split.getReassociationIndices(), source.strides))
      for (int64_t k : llvm::reverse(group))
        view.strides[k] = std::exchange(stride, stride * view.sizes[k].sum);
  } else if (auto merge = dyn_cast<memref::CollapseShapeOp>(op)) {
    for (const ReassociationIndices &group : merge.getReassociationIndices()) {
      // The stride of a dimension of size 1 means nothing.
      size_t inner = group.size() - 1;
      while (inner > 0 && source.sizes[group[inner]].sum.asConstant() == 1)
        --inner;
      Form size = source.sizes[group[inner]];
      Polynomial stride = source.strides[group[inner]];
      for (int64_t k : llvm::reverse(ArrayRef(group).take_front(inner))) {
        if (size.min <= 1 && !(source.strides[k] - size.sum * stride).isZero())
          stride = Polynomial::invalid();
        size = size * source.sizes[k];
      }
      view.sizes.push_back(size);
      view.strides.push_back(stride);
    }
  } else if (auto turn = dyn_cast<memref::TransposeOp>(op)) {
    for (unsigned k = 0; k < source.sizes.size(); ++k) {
      unsigned from = turn.getPermutation().getDimPosition(k);
      view.sizes.push_back(source.sizes[from]);
      view.strides.push_back(source.strides[from]);
    }
  } else {
    return source;
  }
  return view;
}

const Placement &IndexForms::place(Value memref, unsigned depth) {
  if (auto found = placements.find(memref); found != placements.end())
    return *found->second;
  auto type = cast<MemRefType>(memref.getType());
  Operation *op = memref.getDefiningOp();
  std::optional<Placement> own;
  // An assumption about alignment has to stay on the way to the buffer.
  if (isUpstreamView(op) && depth < limits::depth) {
    own = placeView(op, place(op->getOperand(0), depth + 1), depth + 1);
    if (isa<memref::AssumeAlignmentOp>(op))
      own->root = memref;
    auto isValid = [](const Polynomial &sum) { return sum.isValid(); };
    if (!isValid(own->offset) || !llvm::all_of(own->strides, isValid) ||
        !llvm::all_of(own->sizes,
                      [&](const Form &size) { return isValid(size.sum); }))
      own.reset();
  }
  unsigned rank = type.getRank();
  if (!own) {
    own = {memref,
           readOpaque(memref, 0).sum,
           {},
           SmallVector<Polynomial>(rank, 1)};
    auto allocation = dyn_cast_if_present<memref::AllocOp>(op);
    for (unsigned k = 0; k < rank; ++k) {
      Form given = allocation && depth < limits::depth
                       ? readMixed(allocation.getMixedSizes()[k], depth + 1)
                       : Form();
      own->sizes.push_back(given.min >= 0 ? given : readOpaque(memref, 1 + k));
    }
    for (unsigned k = rank; k-- > 0;) {
      if (type.getLayout().isIdentity() && k + 1 < rank)
        own->strides[k] = own->strides[k + 1] * own->sizes[k + 1].sum;
      if (!type.getLayout().isIdentity() || !own->strides[k].isValid())
        own->strides[k] = readOpaque(memref, 1 + rank + k).sum;
    }
  }
  // A cast may know more than its source.
  auto [strides, offset] = type.getStridesAndOffset();
  for (unsigned k = 0; k < rank; ++k) {
    if (!type.isDynamicDim(k))
      own->sizes[k] = Form::constant(type.getDimSize(k));
    if (ShapedType::isStatic(strides[k]) && !own->strides[k].asConstant())
      own->strides[k] = strides[k];
    own->sizes[k].min = std::max<int64_t>(own->sizes[k].min, 0);
  }
  return *(placements[memref] = std::make_unique<Placement>(std::move(*own)));
}
