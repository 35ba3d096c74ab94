//===- LaneAgreement.cpp - Accesses of a whole warp -----------------------===//

#include "Dialect/Analysis/Accesses/LaneAgreement.h"
#include "Algebra/Operations/Steps/LooseRuns.h"
#include "layout/Algebra/Access.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

Error LaneAgreement::check(const Site &site, int64_t lanes) {
  Operation *scope = findThreadScope(site.memref->getOwner());
  std::unique_ptr<Uniformity> &known = uniformities[{scope, lanes}];
  if (!known)
    known = std::make_unique<Uniformity>(
        scope, evaluation.getIntegers().getAnalysis(), lanes,
        /*mayAssume=*/true);
  Uniformity &warp = *known;
  if (warp.assumesWholeRows())
    assumedLanes[site.memref->getOwner()] = lanes;
  bool isWarp = lanes == WarpAccess::lanes;
  StringRef team = isWarp ? "warp" : "warpgroup";
  OperandRange indices = site.indices;
  if (!warp.countsLanes(indices.front()))
    return withNote(
        undefined("its first index is not known to count the lanes of each ",
                  team),
        text("give gpu.thread_id x, or a sum of that and a multiple of ",
             lanes));
  SmallVector<std::pair<Value, std::string>> others{
      {site.memref->get(), "its buffer"}, {site.layout->get(), "its layout"}};
  for (auto [k, index] : llvm::enumerate(indices.drop_front()))
    others.emplace_back(index, text("its run-time index number ", k + 2));
  for (const auto &[value, name] : others)
    if (!warp.isUniform(value))
      return withNote(
          undefined(name, " is not known to be the same in all lanes of a ",
                    team),
          isWarp ? "an integer that is the same can say so with "
                   "gpu.subgroup_broadcast"
                 : "compute it from the thread divided by 128, or not from the "
                   "thread");
  return Error::success();
}

Expected<Lanes> LaneAgreement::split(const Site &site, const Slice &sliced,
                                     int64_t count) {
  ArrayRef<int64_t> entries = site.coordinate.getValue().getEntries();
  if (entries.empty() || entries.front() != TupleAttr::dynamic)
    return undefined("its coordinate does not begin with the thread");
  // Until then, a function may still be inlined.
  if (evaluation.getOptions().lowersOffsets)
    LAYOUT_CHECK(check(site, count));
  LAYOUT_TRY(modes, splitOver(sliced.layout.getTree(), sliced.coordinate,
                              "the coordinate"));
  Coordinate coordinate = sliced.coordinate;
  Leaf thread = *std::exchange(coordinate.getEntries().front(), Leaf(0));
  LAYOUT_TRY(first, slice(sliced.layout, coordinate));
  return Lanes{modes.front(), thread, first};
}
