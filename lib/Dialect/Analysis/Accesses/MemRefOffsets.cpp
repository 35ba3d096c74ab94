//===- MemRefOffsets.cpp - Accesses that may lose a view's offset ---------===//
//
// An access does not add the offset of its memref; a layout from
// `layout.from_memref` has it instead. Upstream passes such as multi-buffering
// turn a buffer into a view with an offset, and leave the layout as it was.
//
//===----------------------------------------------------------------------===//

#include "Dialect/Analysis/Accesses/MemRefOffsets.h"
#include "Algebra/Values/Entries.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// The memref that `memref` is a copy of, with the same offset.
static Value findOffsetOwner(Value memref) {
  while (isa_and_present<memref::AssumeAlignmentOp, memref::CastOp,
                         memref::MemorySpaceCastOp, memref::ExpandShapeOp,
                         memref::CollapseShapeOp, memref::TransposeOp>(
      memref.getDefiningOp()))
    memref = memref.getDefiningOp()->getOperand(0);
  return memref;
}

/// Whether the offset of `owner` is among what `value` is computed from.
static bool dependsOnOffset(Value value, Value owner) {
  constexpr size_t searchLimit = 256;
  llvm::SmallSetVector<Value, 16> sources;
  sources.insert(value);
  for (size_t k = 0; k < sources.size() && k < searchLimit; ++k) {
    Value source = sources[k];
    Operation *op = source.getDefiningOp();
    auto fields = dyn_cast_if_present<memref::ExtractStridedMetadataOp>(op);
    if (isa_and_present<FromMemRefOp>(op) ||
        (fields && source == fields.getOffset())) {
      if (findOffsetOwner(op->getOperand(0)) == owner)
        return true;
      continue;
    }
    op = op ? op : source.getParentBlock()->getParentOp();
    sources.insert(op->operand_begin(), op->operand_end());
    for (Region &region : op->getRegions())
      if (region.hasOneBlock() && !region.front().empty() &&
          !op->hasTrait<OpTrait::IsIsolatedFromAbove>())
        sources.insert_range(region.front().back().getOperands());
  }
  return false;
}

void mlir::layout::detail::checkOffsetIsKept(Evaluation &evaluation,
                                             OpOperand &memref, Value layout,
                                             uint64_t packed) {
  Leaf offset = evaluation.readMemRef(memref).offset;
  // A memref with a layout stands for its whole buffer.
  if (offset == 0 ||
      isa<LayoutAttr>(cast<MemRefType>(memref.get().getType()).getLayout()))
    return;
  Value owner = findOffsetOwner(memref.get());
  // A slice has an offset of its own, which is not the one that is wanted.
  for (Operation *op;
       isa_and_present<AlgebraOpInterface>(op = layout.getDefiningOp()) &&
       op->getNumOperands() > 0 &&
       isa<LayoutType>(op->getOperand(0).getType());) {
    layout = op->getOperand(0);
    packed = isa<RecastOp>(op) ? 1 : packed;
  }
  auto warn = [&](const auto &...parts) {
    evaluation.warn(memref.getOwner(), text(parts...));
  };
  if (packed > 1 && layout.getDefiningOp<FromMemRefOp>())
    return warn("layout.from_memref counts whole elements of ",
                memref.get().getType(),
                ", but this access counts packed ones; convert the layout with "
                "layout.recast");
  offset = offset * packed;
  Layout source = std::get<Layout>(*evaluation.lookup(layout));
  // A signed offset is split into parts, in which it no longer shows.
  if (!source.isOrdinary() &&
      (dependsOnOffset(layout, owner) ||
       (source.getOrigin().isStatic() &&
        offset == Leaf(source.getOrigin().getInteger().getValue()))))
    return;
  auto [parts, constant] = findParts(source.getOffset());
  auto [ownParts, ownConstant] = findParts(offset);
  auto hasOffset = [&](Leaf part) {
    if (part.getSymbol()->kind != Symbol::Input)
      return false;
    auto [kind, value, slot, piece] =
        evaluation.getIntegers().getSource(*part.getSymbol());
    if (kind == InputSource::MemRefField)
      return slot == 0 && findOffsetOwner(value) == owner;
    return dependsOnOffset(value, owner);
  };
  auto isPart = [&parts = parts](Leaf part) {
    return llvm::is_contained(parts, part);
  };
  if (llvm::any_of(parts, hasOffset) ||
      (constant >= ownConstant && llvm::all_of(ownParts, isPart)))
    return;
  warn("the offset of ", memref.get().getType(),
       " is not added to this access; take the layout from layout.from_memref, "
       "which includes it",
       packed > 1 ? ", and layout.recast it to the packed elements" : "");
}
