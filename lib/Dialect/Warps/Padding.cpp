//===- Padding.cpp - Columns of a shared buffer that nothing uses ---------===//

#include "Dialect/Warps/Padding.h"
#include "Dialect/Analysis/Integers/Subviews.h"
#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "Dialect/Warps/SharedAlignment.h"
#include "layout/Algebra/Error.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// One past the last column of `memref` that `use` reaches, or nothing.
static std::optional<int64_t> findEnd(OpOperand &use, IntegerAnalysis &analysis,
                                      bool keepsAlignment, unsigned depth);

static std::optional<int64_t> findEndOfView(memref::SubViewOp view,
                                            IntegerAnalysis &analysis,
                                            bool keepsAlignment,
                                            unsigned depth) {
  MemRefType type = view.getType();
  int64_t size = view.getStaticSizes().back();
  if (depth == limits::depth || ShapedType::isDynamic(size) ||
      view.getStaticStrides().back() != 1 || type.getRank() == 0 ||
      findDroppedDims(view).test(view.getSourceType().getRank() - 1))
    return std::nullopt;
  for (OpOperand &use : view->getUses()) {
    // Only a vector may go on past the end of a row.
    std::optional<MemoryAccess> access = describeAccess(use);
    if (isLoopNest(use.getOwner()) ||
        (access && access->kind == MemoryAccess::Element &&
         !findAttribute(use.getOwner(), "alignment")))
      continue;
    if (findEnd(use, analysis, keepsAlignment, depth + 1).value_or(INT64_MAX) >
        size)
      return std::nullopt;
  }
  IntegerFacts start = analysis.getMixed(view.getMixedOffsets().back());
  return start.isWithin(0, INT32_MAX) ? std::optional(start.getMax() + size)
                                      : std::nullopt;
}

static std::optional<int64_t> findEnd(OpOperand &use, IntegerAnalysis &analysis,
                                      bool keepsAlignment, unsigned depth) {
  Operation *op = use.getOwner();
  if (isa<memref::DeallocOp>(op))
    return 0;
  if (auto view = dyn_cast<memref::SubViewOp>(op))
    return findEndOfView(view, analysis, keepsAlignment, depth);
  std::optional<MemoryAccess> access = describeAccess(use);
  if (!access || access->kind == MemoryAccess::ByLayout ||
      findAttribute(op, "alignment") ||
      (access->kind == MemoryAccess::Run && !keepsAlignment))
    return std::nullopt;
  OperandRange indices = access->indices;
  IntegerFacts column =
      access->map ? analysis.get(access->map.getResults().back(), indices,
                                 access->map.getNumDims(), op)
                  : analysis.getAt(indices.back(), op);
  auto length = int64_t(access->run);
  for (auto [k, dimension] : llvm::enumerate(access->along))
    if (dimension == access->getType().getRank() - 1)
      length = access->vector.getDimSize(k);
  return column.isWithin(0, INT32_MAX) ? std::optional(column.getMax() + length)
                                       : std::nullopt;
}

MemRefType mlir::layout::detail::findUnpaddedType(Value root,
                                                  IntegerAnalysis &analysis) {
  auto type = cast<MemRefType>(root.getType());
  Operation *source = root.getDefiningOp();
  if ((source && !allocatesShared(source)) || type.getRank() < 2 ||
      !type.hasStaticShape() || !type.getLayout().isIdentity() ||
      !type.getElementType().isIntOrFloat() || !hasWholeBytes(type))
    return nullptr;
  SmallVector<int64_t> shape(type.getShape());
  int64_t chunk = std::max<int64_t>(128 / type.getElementTypeBitWidth(), 1),
          used = 1;
  for (OpOperand &use : root.getUses())
    used = std::max(used, findEnd(use, analysis, shape.back() % chunk == 0, 0)
                              .value_or(shape.back()));
  // A swizzle is cheapest on a power of two, and vectors need whole chunks.
  auto length = int64_t(llvm::PowerOf2Ceil(std::max(used, chunk)));
  if (length >= shape.back())
    length = int64_t(llvm::alignTo(used, chunk));
  return length < std::exchange(shape.back(), length) ? type.clone(shape)
                                                      : nullptr;
}

void mlir::layout::detail::setRowLength(Value root, MemRefType type) {
  SmallVector<std::pair<memref::SubViewOp, llvm::SmallBitVector>> views;
  for (Operation *user : root.getUsers())
    if (auto view = dyn_cast<memref::SubViewOp>(user))
      views.emplace_back(view, findDroppedDims(view));
  // Which dimensions a view drops can only be told while its source is as it
  // was.
  for (auto &[view, dropped] : views) {
    auto [all, offset] = memref::SubViewOp::inferResultType(
                             type, view.getStaticOffsets(),
                             view.getStaticSizes(), view.getStaticStrides())
                             .getStridesAndOffset();
    SmallVector<int64_t> strides;
    for (auto [k, stride] : llvm::enumerate(all))
      if (!dropped.test(k))
        strides.push_back(stride);
    setRowLength(view, MemRefType::Builder(view.getType())
                           .setLayout(StridedLayoutAttr::get(type.getContext(),
                                                             offset, strides)));
  }
  root.setType(type);
}
