//===- ValueBounds.cpp - Our indices in upstream's bounds -----------------===//
//
// Each result gets constant bounds, and no relation to its operands. One set of
// constraints serves all branches of a program. With both `r == x` and `r <= 7`
// in it, `r = layout.assume x max 7` would bound x even where r is never used.
//
//===----------------------------------------------------------------------===//

#include "Dialect/IR/Bounds/ValueBounds.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Dialect/IR/AlgebraCalls.h"
#include "mlir/IR/Matchers.h"
#include "mlir/Interfaces/ValueBoundsOpInterface.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
using MinMax = std::pair<int64_t, int64_t>;
} // namespace

static std::optional<Datum> matchDatum(Value value) {
  Attribute constant;
  return matchPattern(value, m_Constant(&constant)) ? toDatum(constant)
                                                    : std::nullopt;
}

static std::optional<int64_t> findConstant(OpResult result) {
  Operation *op = result.getOwner();
  SmallVector<Datum, 3> operands;
  for (Value operand : op->getOperands())
    if (std::optional<Datum> datum = matchDatum(operand))
      operands.push_back(std::move(*datum));
  if (!isa<AlgebraOpInterface>(op) || operands.size() != op->getNumOperands())
    return std::nullopt;
  auto values = ifDefined(evaluate(op, operands));
  auto constant = dyn_cast_if_present<IntegerAttr>(
      values
          ? toAttribute((*values)[result.getResultNumber()], op->getContext())
          : nullptr);
  return constant ? std::optional(constant.getInt()) : std::nullopt;
}

/// Of a result of `apply_coord`, `index_to_coord` or `offset_to_coord`.
static std::optional<MinMax> findCoordinateRange(OpResult result) {
  Operation *op = result.getOwner();
  std::optional<Datum> input = matchDatum(op->getOperand(0));
  const Layout *layout = input ? input->getIf<Layout>() : nullptr;
  unsigned k = result.getResultNumber();
  if (!layout)
    return std::nullopt;
  if (!isa<ApplyCoordOp>(op))
    return k < layout->getEntries().size()
               ? std::optional(
                     MinMax(0, layout->getEntries()[k].extent.getValue() - 1))
               : std::nullopt;
  if (layout->getSwizzle())
    return std::nullopt;
  auto pick = [&](const Offset &offset) -> int64_t {
    return k < offset.getParts().size() ? offset.getParts()[k].getValue() : 0;
  };
  auto [least, greatest] = findExtremes(*layout);
  return MinMax(pick(least), pick(greatest));
}

static MinMax findRange(OpResult result) {
  Operation *op = result.getOwner();
  if (std::optional<int64_t> constant = findConstant(result))
    return {*constant, *constant};
  if (isa<ApplyCoordOp, IndexToCoordOp, OffsetToCoordOp>(op))
    if (std::optional<MinMax> range = findCoordinateRange(result))
      return *range;
  MinMax range(isa<ApplyCoordOp, OffsetOp, StrideOp>(op) ? INT64_MIN : 0,
               INT64_MAX);
  if (auto known = dyn_cast<InferIntRangeInterface>(op))
    known.inferResultRangesFromOptional(
        llvm::map_to_vector(op->getOperands(), IntegerValueRange::getMaxRange),
        [&](Value, const IntegerValueRange &own) {
          range = {own.getValue().smin().getSExtValue(),
                   own.getValue().smax().getSExtValue()};
        });
  return range;
}

namespace {
template <typename Op>
struct RangeModel : ValueBoundsOpInterface::ExternalModel<RangeModel<Op>, Op> {
  void
  populateBoundsForIndexValue(Operation *, Value value,
                              ValueBoundsConstraintSet &constraints) const {
    // Upstream adds to bounds and negates them, in 64 bits.
    auto isUsable = [](int64_t bound) { return llvm::isInt<62>(bound); };
    auto [min, max] = findRange(cast<OpResult>(value));
    if (min == max && isUsable(min))
      return constraints.bound(value) == min;
    if (isUsable(min))
      constraints.bound(value) >= min;
    if (isUsable(max))
      constraints.bound(value) <= max;
  }
};
} // namespace

template <typename... Ops>
static void attachRanges(MLIRContext &context) {
  (Ops::template attachInterface<RangeModel<Ops>>(context), ...);
}

void mlir::layout::detail::attachValueBounds(MLIRContext &context) {
  attachRanges<ApplyOp, ApplyCoordOp, AssumeOp, CeilDivOp, CopyOp, CosizeOp,
               DepthOp, IndexToCoordOp, LengthOp, MaxCommonVectorOp, OffsetOp,
               OffsetToCoordOp, ProductEachOp, RankOp, ShapeDivOp, ShapeOp,
               SizeOp, StrideOp>(context);
}
