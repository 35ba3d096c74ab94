//===- ViewTracing.cpp - From an access back to its layout.view -----------===//

#include "Dialect/Views/ViewTracing.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Dialect/Analysis/Integers/Subviews.h"
#include "Dialect/Analysis/Plans/ViewCheck.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Arith/Utils/Utils.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "llvm/ADT/SmallBitVector.h"
#include <numeric>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

//===----------------------------------------------------------------------===//
// Indices
//===----------------------------------------------------------------------===//

/// `a * b + c`. The index of an element cannot overflow.
static Value multiplyAdd(ImplicitLocOpBuilder &builder, OpFoldResult a,
                         OpFoldResult b, OpFoldResult c) {
  auto toValue = [&](OpFoldResult integer) {
    return getValueOrCreateConstantIndexOp(builder, builder.getLoc(), integer);
  };
  Value product = builder.createOrFold<arith::MulIOp>(
      toValue(a), toValue(b), arith::IntegerOverflowFlags::nsw);
  return builder.createOrFold<arith::AddIOp>(product, toValue(c),
                                             arith::IntegerOverflowFlags::nsw);
}

/// The indices in `dimensions` of `memref` that count to `index` together.
static SmallVector<Value> split(ImplicitLocOpBuilder &builder, Value index,
                                Value memref, ArrayRef<int64_t> dimensions) {
  if (dimensions.size() <= 1)
    return SmallVector<Value>(dimensions.size(), index);
  SmallVector<OpFoldResult> sizes,
      strides(dimensions.size(), builder.getIndexAttr(0));
  for (int64_t k : llvm::reverse(dimensions))
    sizes.push_back(builder.createOrFold<memref::DimOp>(memref, k));
  auto shape = MakeOp::create(builder, builder.getLoc(), sizes, strides);
  shape.setUnchecked(true);
  auto digits = IndexToCoordOp::create(
      builder, SmallVector<Type>(sizes.size(), builder.getIndexType()), shape,
      TupleAttr::get(builder.getContext(), Nested<int64_t>(TupleAttr::dynamic)),
      index);
  return llvm::to_vector_of<Value>(llvm::reverse(digits.getResults()));
}

static SmallVector<Value> traceOneView(ImplicitLocOpBuilder &builder,
                                       Operation *op, ArrayRef<Value> indices) {
  Value source = op->getOperand(0);
  Value zero = arith::ConstantIndexOp::create(builder, 0);
  SmallVector<Value> result(cast<MemRefType>(source.getType()).getRank(), zero);
  if (auto part = dyn_cast<memref::SubViewOp>(op)) {
    llvm::SmallBitVector dropped = findDroppedDims(part);
    for (auto [k, start, step] :
         llvm::enumerate(part.getMixedOffsets(), part.getMixedStrides()))
      result[k] = multiplyAdd(
          builder, dropped[k] ? zero : indices.consume_front(), step, start);
  } else if (auto expanded = dyn_cast<memref::ExpandShapeOp>(op)) {
    SmallVector<OpFoldResult> sizes = expanded.getMixedOutputShape();
    for (auto [group, index] :
         llvm::zip(expanded.getReassociationIndices(), result))
      for (int64_t k : group)
        index = multiplyAdd(builder, index, sizes[k], indices[k]);
  } else if (auto collapsed = dyn_cast<memref::CollapseShapeOp>(op)) {
    for (auto [group, index] :
         llvm::zip(collapsed.getReassociationIndices(), indices))
      llvm::copy(split(builder, index, source, group), &result[group.front()]);
  } else if (auto turn = dyn_cast<memref::TransposeOp>(op)) {
    for (auto [k, index] : llvm::enumerate(indices))
      result[turn.getPermutation().getDimPosition(k)] = index;
  } else {
    return SmallVector<Value>(indices);
  }
  return result;
}

static bool countsFromBase(Operation *op) {
  return isa<memref::ReinterpretCastOp, memref::ExtractStridedMetadataOp>(op);
}

SmallVector<Value>
mlir::layout::detail::traceIndices(ImplicitLocOpBuilder &builder, Value view,
                                   SmallVector<Value> indices, Value source) {
  for (; view != source && !countsFromBase(view.getDefiningOp());
       view = view.getDefiningOp()->getOperand(0))
    indices = traceOneView(builder, view.getDefiningOp(), indices);
  if (view == source)
    return indices;
  OpFoldResult position = builder.getIndexAttr(0);
  if (auto anew = view.getDefiningOp<memref::ReinterpretCastOp>()) {
    position = anew.getMixedOffsets().front();
    for (auto [index, stride] :
         llvm::zip_equal(indices, anew.getMixedStrides()))
      position = multiplyAdd(builder, index, stride, position);
  }
  return split(
      builder,
      getValueOrCreateConstantIndexOp(builder, builder.getLoc(), position),
      source,
      llvm::to_vector(llvm::seq(cast<MemRefType>(source.getType()).getRank())));
}

SmallVector<Value>
mlir::layout::detail::traceByPosition(ImplicitLocOpBuilder &builder, Value view,
                                      ArrayRef<Value> indices, Value source) {
  auto [strides, offset] =
      cast<MemRefType>(view.getType()).getStridesAndOffset();
  memref::ExtractStridedMetadataOp fields;
  auto read = [&](int64_t fixed, size_t result) -> OpFoldResult {
    if (ShapedType::isStatic(fixed))
      return builder.getIndexAttr(fixed);
    fields = fields ? fields
                    : memref::ExtractStridedMetadataOp::create(builder, view);
    return fields->getResult(result);
  };
  OpFoldResult position = read(offset, 1);
  for (auto [k, index] : llvm::enumerate(indices))
    position = multiplyAdd(builder, index,
                           read(strides[k], 2 + indices.size() + k), position);
  return split(
      builder, cast<Value>(position), source,
      llvm::to_vector(llvm::seq(cast<MemRefType>(source.getType()).getRank())));
}

//===----------------------------------------------------------------------===//
// Widths
//===----------------------------------------------------------------------===//

namespace {
/// A row of a vector, as seen in one memref of a chain.
struct Row {
  /// The dimension that it runs along.
  int64_t dimension;
  /// Each piece has this length.
  uint64_t width;
  /// It divides the index at which the row begins.
  uint64_t multiple;

  /// No piece may cross a multiple of `period`.
  void breakEvery(uint64_t period) {
    multiple = std::gcd(multiple, period);
    width = std::gcd(width, multiple);
  }
};
} // namespace

/// The row in the operand of `op`, or with `countsFromBase` in `source`.
static Row traceRow(Row row, Operation *op, Value source,
                    IntegerAnalysis &analysis) {
  auto multipleOf = [&](OpFoldResult integer) {
    return analysis.getMixed(integer).getMultiple();
  };
  auto sizeMultiple = [&](Value memref, int64_t k) {
    return analysis.get(memref, 1 + k).getMultiple();
  };
  constexpr Row broken{0, 1, 1};
  if (auto part = dyn_cast<memref::SubViewOp>(op)) {
    llvm::SmallBitVector kept = findDroppedDims(part).flip();
    unsigned k = *std::next(kept.set_bits_begin(), row.dimension);
    if (!isOneInteger(part.getMixedStrides()[k]))
      return broken;
    return {k, row.width,
            std::gcd(row.multiple, multipleOf(part.getMixedOffsets()[k]))};
  }
  if (auto expanded = dyn_cast<memref::ExpandShapeOp>(op)) {
    for (auto [k, group] : llvm::enumerate(expanded.getReassociationIndices()))
      if (group.back() == row.dimension)
        return {
            int64_t(k), row.width,
            std::gcd(
                row.multiple,
                group.size() > 1
                    ? multipleOf(expanded.getMixedOutputShape()[row.dimension])
                    : 0)};
    return broken;
  }
  if (auto collapsed = dyn_cast<memref::CollapseShapeOp>(op)) {
    ReassociationIndices group =
        collapsed.getReassociationIndices()[row.dimension];
    row.dimension = group.back();
    if (group.size() > 1)
      row.breakEvery(sizeMultiple(collapsed.getSrc(), row.dimension));
  } else if (auto turn = dyn_cast<memref::TransposeOp>(op)) {
    row.dimension = turn.getPermutation().getDimPosition(row.dimension);
  } else if (auto anew = dyn_cast<memref::ReinterpretCastOp>(op)) {
    int64_t rank = cast<MemRefType>(source.getType()).getRank();
    SmallVector<OpFoldResult> steps = anew.getMixedStrides();
    if (rank == 0 || !isOneInteger(steps[row.dimension]))
      return broken;
    steps[row.dimension] = anew.getMixedOffsets().front();
    for (OpFoldResult step : steps)
      row.multiple = std::gcd(row.multiple, multipleOf(step));
    row.dimension = rank - 1;
    if (rank > 1)
      row.breakEvery(sizeMultiple(source, row.dimension));
  }
  return row;
}

static IntegerFacts findStart(const MemoryAccess &access,
                              IntegerAnalysis &analysis) {
  OperandRange indices = access.indices;
  return access.map ? analysis.get(access.map.getResults().back(), indices,
                                   access.map.getNumDims())
                    : analysis.get(indices.back());
}

uint64_t mlir::layout::detail::findPieceWidth(const MemoryAccess &access,
                                              const Layout &layout,
                                              IntegerAnalysis &analysis) {
  if (access.getLength() == 1 || (access.vector && !access.isComplete()) ||
      !hasWholeBytes(access.getType()) || access.getType().getRank() == 0 ||
      !access.getType().isLastDimUnitStride())
    return 1;
  Row row{access.getType().getRank() - 1, access.getLength(),
          findStart(access, analysis).getMultiple()};
  Value source = findViewSource(access.memref->get());
  for (Value view = access.memref->get(); view != source && row.width > 1;) {
    Operation *op = view.getDefiningOp();
    row = traceRow(row, op, source, analysis);
    view = countsFromBase(op) ? source : op->getOperand(0);
  }

  int64_t rank = cast<MemRefType>(source.getType()).getRank();
  std::vector<Tree> modes = findViewModes(layout, rank);
  if (row.width == 1 || int64_t(modes.size()) != rank)
    return 1;
  Entries own = mergeEntries(modes[row.dimension].getEntries());
  if (own.empty() || !(own.front().getStep() == Stride{1}))
    return 1;
  if (own.size() > 1)
    row.breakEvery(factsOf(own.front().extent).multiple);
  if (!layout.getSwizzle())
    return row.width;
  // A swizzle keeps aligned runs below its base whole.
  row.breakEvery(uint64_t(1) << layout.getSwizzle().getBase());
  for (Leaf part : {layout.getOrigin().getInteger().plus,
                    layout.getOrigin().getInteger().minus})
    row.breakEvery(factsOf(part).multiple);
  for (auto [k, mode] : llvm::enumerate(modes)) {
    Entries entries = mergeEntries(mode.getEntries());
    for (const Entry &entry :
         ArrayRef(entries).drop_front(int64_t(k) == row.dimension))
      row.breakEvery(factsOf(entry.stride).multiple);
  }
  return row.width;
}

/// Whether each row of the view begins where the one before it ends.
static bool hasAdjacentRows(const Layout &layout) {
  Entries byRows;
  std::vector<Tree> modes = layout.getTree().modes();
  for (const Tree &mode : llvm::reverse(modes))
    llvm::append_range(byRows, mode.getEntries());
  return !layout.getSwizzle() && mergeEntries(byRows).size() == 1;
}

VectorSplit mlir::layout::detail::findPieces(const MemoryAccess &access,
                                             const Layout &layout,
                                             IntegerAnalysis &analysis) {
  VectorSplit pieces{findPieceWidth(access, layout, analysis)};
  Value memref = access.memref->get(), source = findViewSource(memref);
  int64_t rank = access.getType().getRank(),
          sourceRank = cast<MemRefType>(source.getType()).getRank();
  if (!access.runsAlongRows() || !access.overhangs.empty() ||
      !access.getType().isLastDimUnitStride() || sourceRank < 2)
    return pieces;
  auto length = int64_t(access.getLength());
  IntegerFacts start = findStart(access, analysis),
               size = analysis.get(memref, rank);
  if (start.getMax() <= size.getMin() - length ||
      std::gcd(start.getMultiple(), size.getMultiple()) % length == 0)
    return pieces;
  if (int64_t(pieces.width) == length && hasAdjacentRows(layout))
    return pieces;
  uint64_t width = std::gcd(pieces.width, start.getMultiple());
  for (uint64_t multiple : {analysis.get(memref, 0).getMultiple(),
                            analysis.get(source, sourceRank).getMultiple()})
    width = std::gcd(width, multiple);
  for (int64_t k = 0; k + 1 < rank; ++k)
    width = std::gcd(width, analysis.get(memref, 1 + rank + k).getMultiple());
  bool mayFit = start.getMin() <= size.getMax() - length;
  return {width, /*mayWrap=*/true, mayFit ? pieces.width : 0};
}
