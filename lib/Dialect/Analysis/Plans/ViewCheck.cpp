//===- ViewCheck.cpp - Whether a layout fits its view ---------------------===//

#include "Dialect/Analysis/Plans/ViewCheck.h"
#include "Algebra/Operations/Steps/LooseRuns.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Values/Preconditions.h"
#include "Dialect/Analysis/Accesses/BufferBounds.h"
#include "Dialect/Analysis/Accesses/MemRefOffsets.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

std::vector<Tree> mlir::layout::detail::findViewModes(const Layout &layout,
                                                      int64_t rank) {
  if (rank == 0 && layout.size() == 1)
    return {};
  return rank == 1 ? std::vector{layout.getTree()} : layout.getTree().modes();
}

Error mlir::layout::detail::checkView(Evaluation &evaluation, Operation *view) {
  auto op = cast<ViewOp>(view);
  std::optional<Datum> datum = evaluation.lookup(op.getLayout());
  if (!datum)
    return Error::success();
  const auto &layout = std::get<Layout>(*datum);
  MemRefType type = op.getType();
  LAYOUT_CHECK(requireOffsets(layout, "the layout of a view"));
  if (type.getRank() > 1)
    LAYOUT_CHECK(openModes(layout.getTree()).takeError());
  std::vector<Tree> modes = findViewModes(layout, type.getRank());
  if (int64_t(modes.size()) != type.getRank())
    return undefined(layout, " has ", modes.size(), " modes, but ", type,
                     " has ", type.getRank(), " dimensions");
  for (auto [k, mode] : llvm::enumerate(modes))
    if (Leaf size = sizeOf(mode.getEntries()); !type.isDynamicDim(k))
      LAYOUT_CHECK(require(equal(size, type.getDimSize(k)), "mode ", k, " of ",
                           layout, " has the size ", size,
                           ", but that dimension of ", type, " has ",
                           type.getDimSize(k)));
  checkOffsetIsKept(evaluation, op.getMemrefMutable(), op.getLayout());

  // A view that moves may hang over the edge, where its accesses are masked.
  if (!layout.isStatic())
    return Error::success();
  if (SignedLeaf least = findExtremes(layout).first.getInteger();
      least.minus != 0)
    return undefined(layout, " reaches the offset ", least,
                     ", before the start of its buffer");
  Leaf room = findRoom(evaluation, op.getMemrefMutable());
  LAYOUT_TRY(needed, cosize(layout));
  if (room.isStatic() && room.getValue() < needed.getValue())
    return undefined(layout, " needs ", needed, " elements, but ",
                     op.getMemref().getType(), " has ", room);
  return Error::success();
}
