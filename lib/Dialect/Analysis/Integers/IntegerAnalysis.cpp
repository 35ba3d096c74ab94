//===- IntegerAnalysis.cpp - Facts about a program's integers -------------===//

#include "Dialect/Analysis/Integers/IntegerAnalysis.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Dialect/Analysis/Integers/Roundings.h"
#include "Dialect/Analysis/Integers/Signs.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "layout/Dialect/IR/IntegerBounds.h"
#include "layout/Dialect/IR/LayoutOps.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Index/IR/IndexOps.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/Matchers.h"
#include "llvm/ADT/TypeSwitch.h"
#include "llvm/IR/Instructions.h"
#include <numeric>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

IntegerAnalysis::IntegerAnalysis(Operation *root, Given given)
    : root(root), given(std::move(given)),
      ordinary([this](Value value) { return findSources(value); },
               [this](Value value) { return mayBeNegated(value, *this); }) {}

bool IntegerAnalysis::isTracked(Type type) {
  return type.isIndex() ||
         (type.isSignlessInteger() && type.getIntOrFloatBitWidth() >= 1 &&
          type.getIntOrFloatBitWidth() <= 64);
}

static Type getLaneType(Type type) {
  auto vector = dyn_cast<VectorType>(type);
  return vector ? vector.getElementType() : type;
}

static bool hasTrackedLanes(Type type) {
  return IntegerAnalysis::isTracked(getLaneType(type));
}

static unsigned widthOf(Value value) {
  Type type = getLaneType(value.getType());
  return type.isInteger() && IntegerAnalysis::isTracked(type)
             ? type.getIntOrFloatBitWidth()
             : 64;
}

static IntegerFacts notNegative() {
  return IntegerFacts::between(0, INT64_MAX);
}

IntegerFacts IntegerAnalysis::get(Value value, unsigned field) {
  IntegerFacts unknown = IntegerFacts::unknown(widthOf(value));
  if (auto found = facts.find({value, field}); found != facts.end())
    return found->second.value_or(unknown);
  // A rule that asks for something new runs again when that is known.
  pending.emplace_back(value, field);
  if (pending.size() > 1)
    return unknown;
  while (!pending.empty()) {
    Key key = pending.back();
    size_t waiting = pending.size();
    if (!facts[key]) {
      IntegerFacts result = compute(key.first, key.second);
      if (pending.size() > waiting)
        continue;
      facts[key] = result;
    }
    pending.pop_back();
  }
  return *facts[{value, field}];
}

IntegerFacts IntegerAnalysis::getMixed(OpFoldResult integer) {
  if (auto value = dyn_cast<Value>(integer))
    return get(value);
  return IntegerFacts::constant(
      cast<IntegerAttr>(cast<Attribute>(integer)).getInt());
}

static IntegerFacts addStatedBounds(const IntegerFacts &facts,
                                    OpResult result) {
  auto op = dyn_cast<IntegerBoundsOpInterface>(result.getOwner());
  if (!op)
    return facts;
  auto [min, max, divisor] = op.getIntegerBounds(result);
  unsigned width = facts.getWidth();
  min = std::max(min, llvm::minIntN(width));
  max = std::min(max, llvm::maxIntN(width));
  if (min > max)
    return facts;
  return facts.meet(
      IntegerFacts(IntegerFacts::between(min, max, width).getRange(),
                   std::max<int64_t>(divisor, 1)));
}

IntegerFacts IntegerAnalysis::compute(Value value, unsigned field) {
  auto memref = dyn_cast<MemRefType>(value.getType());
  if (memref ? !memref.isStrided() : !hasTrackedLanes(value.getType()))
    return IntegerFacts::unknown();
  if (memref) {
    auto [strides, offset] = memref.getStridesAndOffset();
    unsigned rank = memref.getRank();
    bool isSize = field > 0 && field <= rank;
    int64_t fixed = field == 0 ? offset
                    : isSize   ? memref.getDimSize(field - 1)
                               : strides[field - 1 - rank];
    if (ShapedType::isStatic(fixed))
      return IntegerFacts::constant(fixed);
    IntegerFacts own = computeField(value, field);
    return isSize ? own.meet(notNegative()) : own;
  }

  if (std::optional<IntegerFacts> known = given ? given(value) : std::nullopt)
    return *known;
  if (APInt constant; matchPattern(value, m_ConstantInt(&constant)))
    return IntegerFacts(constant.sextOrTrunc(widthOf(value)));
  if (std::optional<IntegerFacts> id = computeGpuId(value))
    return *id;
  if (auto argument = dyn_cast<BlockArgument>(value))
    for (const LoopBounds &own : getBounds(argument.getOwner()->getParentOp()))
      if (own.counter == value)
        return inferCounter(own.lower, own.upper, own.step, own.isUnsigned);
  if (std::optional<IntegerFacts> counted = computeCounter(value))
    return *counted;

  std::optional<IntegerFacts> any;
  for (Value source : findSources(value))
    any = any ? any->join(get(source)) : get(source);
  auto result = dyn_cast<OpResult>(value);
  if (!result)
    return any.value_or(IntegerFacts::unknown(widthOf(value)));
  return addStatedBounds(any ? *any : computeResult(result), result);
}

//===----------------------------------------------------------------------===//
// Arithmetic
//===----------------------------------------------------------------------===//

std::optional<Binary> mlir::layout::detail::classify(Operation *op) {
  using namespace arith;
  auto is = [](Binary kind) { return [=](auto) { return kind; }; };
  return TypeSwitch<Operation *, std::optional<Binary>>(op)
      .Case<AddIOp, index::AddOp>(is(Binary::Add))
      .Case<SubIOp, index::SubOp>(is(Binary::Sub))
      .Case<MulIOp, index::MulOp>(is(Binary::Mul))
      .Case<DivSIOp, index::DivSOp>(is(Binary::Div))
      .Case<DivUIOp, index::DivUOp>(is(Binary::DivU))
      .Case<CeilDivSIOp, index::CeilDivSOp>(is(Binary::CeilDiv))
      .Case<CeilDivUIOp, index::CeilDivUOp>(is(Binary::CeilDivU))
      .Case<FloorDivSIOp, index::FloorDivSOp>(is(Binary::FloorDiv))
      .Case<RemSIOp, index::RemSOp>(is(Binary::Rem))
      .Case<RemUIOp, index::RemUOp>(is(Binary::RemU))
      .Case<AndIOp, index::AndOp>(is(Binary::And))
      .Case<OrIOp, index::OrOp>(is(Binary::Or))
      .Case<XOrIOp, index::XOrOp>(is(Binary::Xor))
      .Case<ShLIOp, index::ShlOp>(is(Binary::Shl))
      .Case<ShRSIOp, index::ShrSOp>(is(Binary::Shr))
      .Case<ShRUIOp, index::ShrUOp>(is(Binary::ShrU))
      .Case<MinSIOp, index::MinSOp>(is(Binary::Min))
      .Case<MinUIOp, index::MinUOp>(is(Binary::MinU))
      .Case<MaxSIOp, index::MaxSOp>(is(Binary::Max))
      .Case<MaxUIOp, index::MaxUOp>(is(Binary::MaxU))
      .Default(std::nullopt);
}

Binary mlir::layout::detail::classify(AffineBinaryOpExpr expression) {
  switch (expression.getKind()) {
  case AffineExprKind::Add:
    return Binary::Add;
  case AffineExprKind::Mul:
    return Binary::Mul;
  case AffineExprKind::Mod:
    return Binary::Mod;
  case AffineExprKind::FloorDiv:
    return Binary::FloorDiv;
  default:
    return Binary::CeilDiv;
  }
}

Value mlir::layout::detail::findOperand(AffineExpr expression,
                                        ValueRange operands,
                                        unsigned dimensions) {
  if (auto symbol = dyn_cast<AffineSymbolExpr>(expression))
    return operands[dimensions + symbol.getPosition()];
  auto dimension = dyn_cast<AffineDimExpr>(expression);
  return dimension ? operands[dimension.getPosition()] : nullptr;
}

bool mlir::layout::detail::extendsSign(Operation *op) {
  return isa<arith::ExtSIOp, arith::TruncIOp, arith::IndexCastOp,
             index::CastSOp>(op);
}

bool mlir::layout::detail::isIntegerCast(Operation *op) {
  return extendsSign(op) ||
         isa<arith::ExtUIOp, arith::IndexCastUIOp, index::CastUOp>(op);
}

/// `arith` and `index` spell their predicates alike.
std::optional<llvm::CmpInst::Predicate>
mlir::layout::detail::findPredicate(Operation *op) {
  StringRef name;
  if (auto compare = dyn_cast<arith::CmpIOp>(op))
    name = stringifyEnum(compare.getPredicate());
  else if (auto compare = dyn_cast<index::CmpOp>(op))
    name = stringifyEnum(compare.getPred());
  for (llvm::CmpInst::Predicate predicate : llvm::ICmpInst::predicates())
    if (llvm::CmpInst::getPredicateName(predicate) == name)
      return predicate;
  return std::nullopt;
}

uint64_t IntegerAnalysis::findCommonStep(ApplyOp op) {
  LayoutAttr constant;
  if (!matchPattern(op.getInput(), m_Constant(&constant)))
    return 1;
  const Layout &layout = constant.getValue();
  const Nested<int64_t> &coordinate = op.getCoordinate().getValue();
  std::optional<std::vector<Tree>> modes = layout.getTree().split(coordinate);
  if (!modes || layout.getSwizzle() || layout.givesCoordinates())
    return 1;
  SignedLeaf start = layout.getOrigin().getInteger();
  uint64_t step = std::gcd(start.plus.getValue(), start.minus.getValue());
  auto index = op.getIndices().begin();
  for (auto [mode, entry] : llvm::zip_equal(*modes, coordinate.getEntries()))
    step = std::gcd(step, findOffsetMultiple(mode.getEntries(),
                                             entry == TupleAttr::dynamic
                                                 ? get(*index++).getMultiple()
                                                 : uint64_t(entry)));
  return std::max<uint64_t>(step, 1);
}

static IntegerFacts inferLayoutOp(Operation *op, uint64_t multiple) {
  SmallVector<IntegerValueRange> operands;
  for (Value operand : op->getOperands())
    operands.push_back(IntegerValueRange::getMaxRange(operand));
  IntegerFacts facts = IntegerFacts::unknown();
  cast<InferIntRangeInterface>(op).inferResultRangesFromOptional(
      operands, [&](Value, const IntegerValueRange &range) {
        facts = IntegerFacts::between(range.getValue().smin().getSExtValue(),
                                      range.getValue().smax().getSExtValue());
      });
  return IntegerFacts(facts.getRange(), multiple);
}

IntegerFacts IntegerAnalysis::computeResult(OpResult result) {
  Operation *op = result.getOwner();
  unsigned width = widthOf(result);
  auto operand = [&](unsigned k) { return getAt(op->getOperand(k), op); };
  if (std::optional<BinaryForm> form = matchBinary(op)) {
    auto flags = trustsFlags
                     ? dyn_cast<arith::ArithIntegerOverflowFlagsInterface>(op)
                     : nullptr;
    IntegerFacts a = getAt(form->left, op), b = getAt(form->right, op);
    // The selects of a division that rounds up negate its dividend.
    if (!isa<arith::SelectOp>(op) ||
        (b.getMin() >= 0 &&
         (form->kind != Binary::CeilDiv || a.getMin() > llvm::minIntN(width))))
      return infer(form->kind, a, b,
                   {flags && flags.hasNoSignedWrap(),
                    flags && flags.hasNoUnsignedWrap()});
  }
  if (isa<arith::MulUIExtendedOp>(op) && result.getResultNumber() == 1) {
    auto widen = [&](unsigned k) {
      return operand(k).getRange().zeroExtend(2 * width);
    };
    return IntegerFacts(widen(0)
                            .multiply(widen(1))
                            .lshr(APInt(2 * width, width))
                            .truncate(width));
  }
  if (isa_and_present<vector::VectorDialect>(op->getDialect()) ||
      isa<arith::ConstantOp>(op))
    return computeLanes(result);
  if (isa<ApplyOp>(op) && !matchPattern(op->getOperand(0), m_Constant()))
    return ordinary.contains(op->getOperand(0))
               ? IntegerFacts::between(0, INT64_MAX - 1)
               : IntegerFacts::unknown();
  if (auto apply = dyn_cast<ApplyOp>(op))
    return inferLayoutOp(op, findCommonStep(apply));
  if (isa<SizeOp, CosizeOp>(op))
    return inferLayoutOp(op, 1);
  if (auto assume = dyn_cast<AssumeOp>(op))
    return inferLayoutOp(op, assume.getDivisibleBy().value_or(1))
        .meet(operand(0));
  if (isa_and_present<affine::AffineDialect>(op->getDialect()))
    return computeAffine(result);
  if (isa<memref::ExtractStridedMetadataOp>(op))
    return get(op->getOperand(0), result.getResultNumber() - 1);
  if (auto dim = dyn_cast<ShapedDimOpInterface>(op)) {
    auto type = dyn_cast<MemRefType>(dim.getShapedValue().getType());
    int64_t index = getMixed(dim.getDimension()).getConstant().value_or(-1);
    if (type && type.isStrided() && index >= 0 && index < type.getRank())
      return get(dim.getShapedValue(), 1 + index);
    auto shaped = dyn_cast<ShapedType>(dim.getShapedValue().getType());
    if (shaped && shaped.hasRank() && index >= 0 && index < shaped.getRank() &&
        !shaped.isDynamicDim(index))
      return IntegerFacts::constant(shaped.getDimSize(index));
    return notNegative();
  }

  if (!llvm::all_of(op->getOperandTypes(), hasTrackedLanes))
    return IntegerFacts::unknown(width);
  if (isIntegerCast(op))
    return operand(0).resize(width, extendsSign(op));
  if (isa<arith::SelectOp>(op)) {
    std::optional<int64_t> condition = operand(0).getConstant();
    IntegerFacts first = operand(1), second = operand(2);
    return !condition ? first.join(second) : *condition ? first : second;
  }
  if (std::optional<llvm::CmpInst::Predicate> predicate = findPredicate(op)) {
    llvm::ConstantRange a = operand(0).getRange(), b = operand(1).getRange();
    bool holds = a.icmp(*predicate, b);
    if (holds || a.icmp(llvm::CmpInst::getInversePredicate(*predicate), b))
      return IntegerFacts(APInt(1, holds));
  }
  return IntegerFacts::unknown(width);
}

IntegerFacts IntegerAnalysis::computeLanes(OpResult result) {
  using namespace vector;
  Operation *op = result.getOwner();
  auto type = dyn_cast<VectorType>(result.getType());
  IntegerFacts unknown = IntegerFacts::unknown(widthOf(result));
  if (isa<BroadcastOp, ExtractOp, ShapeCastOp, TransposeOp>(op))
    return getAt(op->getOperand(0), op);
  if (!type || type.isScalable() || type.getNumElements() > limits::entries)
    return unknown;
  if (isa<StepOp>(op))
    return IntegerFacts::between(0, type.getNumElements() - 1);
  if (auto mask = dyn_cast<ConstantMaskOp>(op); mask && mask.isAllOnesMask())
    return IntegerFacts(APInt(1, 1));
  if (isa<CreateMaskOp>(op) && type.getRank() > 0 &&
      llvm::all_of(llvm::seq(type.getRank()), [&](int64_t k) {
        return getAt(op->getOperand(k), op).getMin() >= type.getDimSize(k);
      }))
    return IntegerFacts(APInt(1, 1));
  std::optional<IntegerFacts> any;
  if (DenseIntElementsAttr lanes; matchPattern(op, m_Constant(&lanes)))
    for (const APInt &lane : lanes)
      any = any ? any->join(IntegerFacts(lane)) : IntegerFacts(lane);
  return any.value_or(unknown);
}

//===----------------------------------------------------------------------===//
// Affine maps and loops
//===----------------------------------------------------------------------===//

IntegerFacts IntegerAnalysis::get(AffineExpr expression, ValueRange operands,
                                  unsigned dimensions, Operation *place) {
  if (auto constant = dyn_cast<AffineConstantExpr>(expression))
    return IntegerFacts::constant(constant.getValue());
  if (Value operand = findOperand(expression, operands, dimensions))
    return place ? getAt(operand, place) : get(operand);
  auto binary = cast<AffineBinaryOpExpr>(expression);
  IntegerFacts a = get(binary.getLHS(), operands, dimensions, place);
  IntegerFacts b = get(binary.getRHS(), operands, dimensions, place);
  // Its lowering negates the dividend, which the least integer survives.
  if (classify(binary) == Binary::CeilDiv && a.getMin() == INT64_MIN)
    return IntegerFacts::unknown();
  return infer(classify(binary), a, b);
}

IntegerFacts IntegerAnalysis::getExtreme(Binary pick, AffineMap map,
                                         ValueRange operands,
                                         Operation *place) {
  std::optional<IntegerFacts> extreme;
  for (AffineExpr expression : map.getResults()) {
    IntegerFacts next = get(expression, operands, map.getNumDims(), place);
    extreme = extreme ? infer(pick, *extreme, next) : next;
  }
  return extreme.value_or(IntegerFacts::unknown());
}

IntegerFacts IntegerAnalysis::computeAffine(OpResult result) {
  using namespace affine;
  Operation *op = result.getOwner();
  if (isa<AffineApplyOp, AffineMinOp, AffineMaxOp>(op))
    return getExtreme(isa<AffineMinOp>(op) ? Binary::Min : Binary::Max,
                      findAttribute<AffineMapAttr>(op, "map").getValue(),
                      op->getOperands(), op);
  if (auto split = dyn_cast<AffineDelinearizeIndexOp>(op)) {
    SmallVector<OpFoldResult> basis = split.getPaddedBasis();
    unsigned k = result.getResultNumber();
    // The op is undefined unless its basis is positive.
    auto getExtent = [&](OpFoldResult extent) {
      return getMixed(extent).meet(IntegerFacts::between(1, INT64_MAX));
    };
    IntegerFacts digits = getAt(split.getLinearIndex(), op);
    for (OpFoldResult extent : ArrayRef(basis).drop_front(k + 1))
      digits = infer(Binary::FloorDiv, digits, getExtent(extent));
    return k == 0 ? digits : infer(Binary::Mod, digits, getExtent(basis[k]));
  }
  if (auto merge = dyn_cast<AffineLinearizeIndexOp>(op)) {
    std::optional<IntegerFacts> sum;
    for (auto [digit, extent] :
         llvm::zip_equal(merge.getMultiIndex(), merge.getPaddedBasis()))
      sum = sum ? infer(Binary::Add, infer(Binary::Mul, *sum, getMixed(extent)),
                        getAt(digit, op))
                : getAt(digit, op);
    return sum.value_or(IntegerFacts::unknown());
  }
  return IntegerFacts::unknown(widthOf(result));
}

SmallVector<IntegerAnalysis::LoopBounds, 1>
IntegerAnalysis::getBounds(Operation *op) {
  SmallVector<LoopBounds, 1> bounds;
  if (auto loop = dyn_cast<affine::AffineForOp>(op)) {
    bounds.push_back({loop.getInductionVar(),
                      getExtreme(Binary::Max, loop.getLowerBoundMap(),
                                 loop.getLowerBoundOperands()),
                      getExtreme(Binary::Min, loop.getUpperBoundMap(),
                                 loop.getUpperBoundOperands()),
                      IntegerFacts::constant(loop.getStepAsInt())});
  } else if (auto loop = dyn_cast<affine::AffineParallelOp>(op)) {
    for (auto [k, step] : llvm::enumerate(loop.getSteps()))
      bounds.push_back({loop.getIVs()[k],
                        getExtreme(Binary::Max, loop.getLowerBoundMap(k),
                                   loop.getLowerBoundsOperands()),
                        getExtreme(Binary::Min, loop.getUpperBoundMap(k),
                                   loop.getUpperBoundsOperands()),
                        IntegerFacts::constant(step)});
  } else if (isa<scf::ForOp, scf::ParallelOp, scf::ForallOp>(op)) {
    auto loop = cast<LoopLikeOpInterface>(op);
    auto forOp = dyn_cast<scf::ForOp>(op);
    SmallVector<OpFoldResult> lower = *loop.getLoopLowerBounds(),
                              upper = *loop.getLoopUpperBounds(),
                              steps = *loop.getLoopSteps();
    SmallVector<Value> counters = *loop.getLoopInductionVars();
    for (auto [k, counter] : llvm::enumerate(counters))
      bounds.push_back({counter, getMixed(lower[k]), getMixed(upper[k]),
                        getMixed(steps[k]), forOp && forOp.getUnsignedCmp()});
  }
  return bounds;
}
