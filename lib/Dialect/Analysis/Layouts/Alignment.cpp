//===- Alignment.cpp - How well an access is aligned ----------------------===//

#include "Dialect/Analysis/Layouts/Evaluation.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static uint64_t lowBit(uint64_t bits) { return bits & -bits; }

/// A number with no more low zero bits than `a - b - c` has.
static uint64_t findDifferenceBits(Leaf a, Leaf b, Leaf c) {
  auto [parts, constant] = findParts(a);
  auto [otherParts, otherConstant] = findParts(c);
  for (Leaf part : otherParts) {
    if (Leaf *same = llvm::find(parts, part); same != parts.end())
      *same = 0;
    else
      parts.push_back(part);
  }
  uint64_t bits = (constant - otherConstant) | factsOf(b).multiple;
  for (Leaf part : parts)
    bits |= factsOf(part).multiple;
  return bits;
}

/// Whether it is a workgroup attribution, or dynamic shared memory.
static bool isOwnSharedBuffer(Value memref) {
  Operation *owner = memref.getParentBlock()->getParentOp();
  if (auto kernel = dyn_cast<gpu::GPUFuncOp>(owner);
      kernel && llvm::is_contained(kernel.getWorkgroupAttributions(), memref))
    return true;
  if (auto launch = dyn_cast<gpu::LaunchOp>(owner);
      launch && llvm::is_contained(launch.getWorkgroupAttributions(), memref))
    return true;
  return memref.getDefiningOp<gpu::DynamicSharedMemoryOp>();
}

uint64_t Evaluation::findAlignment(Value memref, SignedLeaf offset,
                                   uint64_t bytes, uint64_t shared) {
  uint64_t least = isShared(memref.getType()) ? shared : 1;
  // The bits that may be set in the distance from the start of `memref`'s
  // buffer.
  uint64_t distance = (factsOf(offset.plus).multiple |
                       factsOf(offset.minus).multiple) *
                      bytes,
           best = 1;
  bool countsElements = true;
  for (Operation *op; (op = memref.getDefiningOp());) {
    if (auto assumed = dyn_cast<memref::AssumeAlignmentOp>(op)) {
      // This is about the view's first element, not about its buffer.
      uint64_t fromView = distance;
      if (!assumed.getType().getLayout().isIdentity())
        fromView =
            countsElements && assumed.getType().isStrided()
                ? findDifferenceBits(offset.plus, offset.minus,
                                     integers.readMemRef(memref).offset) *
                      bytes
                : 1;
      best = std::max(best, lowBit(assumed.getAlignment() | fromView));
    } else if (auto view = dyn_cast<memref::ViewOp>(op)) {
      distance |= integers.getAnalysis().get(view.getByteShift()).getMultiple();
      countsElements = false;
    } else if (isa<memref::AllocOp, memref::AllocaOp, memref::GetGlobalOp>(
                   op)) {
      if (auto name = dyn_cast<memref::GetGlobalOp>(op))
        op = symbols.lookupNearestSymbolFrom(op, name.getNameAttr());
      auto stated = op ? op->getAttrOfType<IntegerAttr>("alignment") : nullptr;
      return std::max(
          best, lowBit(std::max<uint64_t>(stated ? stated.getInt() : 1, least) |
                       distance));
    } else if (!isa<memref::CastOp, memref::MemorySpaceCastOp,
                    memref::SubViewOp, memref::ReinterpretCastOp,
                    memref::CollapseShapeOp, memref::ExpandShapeOp,
                    memref::TransposeOp, memref::ExtractStridedMetadataOp>(
                   op)) {
      break;
    }
    memref = op->getOperand(0);
  }
  return isOwnSharedBuffer(memref) ? std::max(best, lowBit(least | distance))
                                   : best;
}

llvm::MaybeAlign Evaluation::alignVector(OpOperand &memref, SignedLeaf offset,
                                         uint64_t count) {
  if (count == 1)
    return std::nullopt;
  uint64_t bytes = countBytes(memref);
  uint64_t best =
      lowBit(findAlignment(memref.get(), offset, bytes) | count * bytes);
  return best > bytes ? llvm::MaybeAlign(best) : std::nullopt;
}
