//===- HardwareTiles.cpp - Tiles that TMA or wgmma address ----------------===//

#include "Dialect/Analysis/Accesses/HardwareTiles.h"
#include "Algebra/Values/Entries.h"
#include "Dialect/Analysis/Accesses/Alignment.h"
#include "Dialect/Analysis/Accesses/BufferBounds.h"
#include "Dialect/Analysis/Accesses/MemRefOffsets.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

Error mlir::layout::detail::checkTile(Evaluation &evaluation, const Site &site,
                                      const Slice &sliced, Leaf offset,
                                      uint64_t alignment) {
  uint64_t bytes = countBytes(*site.memref);
  if (!sliced.lanes.isOrdinary())
    return undefined("its offset may be negative");
  LAYOUT_CHECK(checkDepth(sliced.lanes));
  // Until then, a function may still be inlined.
  if (!evaluation.getOptions().lowersOffsets)
    return Error::success();
  if (!proved(divides(alignment / bytes, offset)))
    return undefined("its offset is not known to be a multiple of ", alignment,
                     " bytes");
  if (evaluation.getUnit<Alignment>().find(site.memref->get(), {offset}, bytes,
                                           tileAlignment) < alignment)
    return withNote(undefined("its buffer is not known to be aligned to ",
                              alignment, " bytes"),
                    text("view shared memory at a multiple of that, or state "
                         "it with memref.assume_alignment"));
  checkOffsetIsKept(evaluation, *site.memref, site.layout->get());
  Leaf last =
      sliced.lanes.getOffset() + minus(reachOf(sliced.lanes.getEntries()), 1);
  return checkBuffer(evaluation, *site.memref, sliced.layout, {last});
}
