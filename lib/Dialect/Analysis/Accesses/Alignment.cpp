//===- Alignment.cpp - How well an access is aligned ----------------------===//

#include "Dialect/Analysis/Accesses/Alignment.h"
#include "Algebra/Values/Bits.h"
#include "Dialect/Analysis/Memory/MemorySpaces.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "llvm/ADT/SetVector.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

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
  return llvm::is_contained(getSharedAttributions(owner), memref) ||
         memref.getDefiningOp<gpu::DynamicSharedMemoryOp>();
}

uint64_t Alignment::find(Value memref, SignedLeaf offset, uint64_t bytes,
                         uint64_t shared) {
  uint64_t least = isShared(memref.getType()) ? shared : 1, worst = UINT64_MAX;
  // One for each way back to a buffer: a memref, the bits that may be set in
  // the distance from the start of its buffer, and what was assumed on the way.
  llvm::SmallSetVector<std::tuple<Value, uint64_t, uint64_t>, 4> ways;
  ways.insert(
      {memref,
       (factsOf(offset.plus).multiple | factsOf(offset.minus).multiple) * bytes,
       1});
  for (size_t k = 0; k < ways.size(); ++k) {
    auto [own, distance, best] = ways[k];
    // Past a join, a symbol may stand for the value of another iteration.
    bool countsElements = k == 0;
    Operation *op = own.getDefiningOp();
    for (; keepsBuffer(op); own = op->getOperand(0), op = own.getDefiningOp()) {
      if (auto assumed = dyn_cast<memref::AssumeAlignmentOp>(op)) {
        // This is about the view's first element, not about its buffer.
        uint64_t fromView = distance;
        if (!assumed.getType().getLayout().isIdentity())
          fromView = countsElements && assumed.getType().isStrided()
                         ? findDifferenceBits(offset.plus, offset.minus,
                                              integers.readMemRef(own).offset) *
                               bytes
                         : 1;
        best = std::max(best, lowBit(assumed.getAlignment() | fromView));
      } else if (auto view = dyn_cast<memref::ViewOp>(op)) {
        distance |=
            integers.getAnalysis().get(view.getByteShift()).getMultiple();
        countsElements = false;
      }
    }
    SmallVector<Value> candidates = findCandidates(own, integers.getAnalysis());
    if (!candidates.empty() && ways.size() < limits::depth) {
      for (Value candidate : candidates)
        ways.insert({candidate, distance, best});
      continue;
    }
    uint64_t ofBuffer = isOwnSharedBuffer(own) ? least : 1;
    if (isa_and_present<memref::AllocOp, memref::AllocaOp, memref::GetGlobalOp>(
            op)) {
      if (auto name = dyn_cast<memref::GetGlobalOp>(op))
        op = symbols.lookupNearestSymbolFrom(op, name.getNameAttr());
      auto stated = op ? findAttribute<IntegerAttr>(op, "alignment") : nullptr;
      ofBuffer = std::max<uint64_t>(stated ? stated.getInt() : 1, least);
    }
    worst = std::min(worst, std::max(best, lowBit(ofBuffer | distance)));
  }
  // Only a function that nothing but itself calls has no way to a buffer.
  return worst == UINT64_MAX ? 1 : worst;
}

llvm::MaybeAlign Alignment::findOfVector(OpOperand &memref, SignedLeaf offset,
                                         uint64_t count) {
  if (count == 1)
    return std::nullopt;
  uint64_t bytes = countBytes(memref);
  uint64_t best = lowBit(find(memref.get(), offset, bytes) | count * bytes);
  return best > bytes ? llvm::MaybeAlign(best) : std::nullopt;
}
