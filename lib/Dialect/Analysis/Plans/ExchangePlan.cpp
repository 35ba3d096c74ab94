//===- ExchangePlan.cpp - layout.convert and layout.reduce ----------------===//

#include "Dialect/Analysis/Plans/ExchangePlan.h"
#include "Algebra/Operations/Steps/LooseRuns.h"
#include "Dialect/Analysis/Accesses/Slices.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// The layout of (thread, value...) that a site stands for.
static Expected<std::optional<Layout>>
readOwners(Evaluation &evaluation, const Site &site, VectorType type) {
  LAYOUT_TRY(sliced, readSlice(evaluation, site));
  if (!sliced)
    return std::nullopt;
  LAYOUT_CHECK(checkFragmentSizes(&sliced->lanes, type));
  Coordinate coordinate = sliced->coordinate;
  coordinate.getEntries().front() = std::nullopt;
  LAYOUT_TRY(owners, slice(sliced->layout, coordinate));
  return owners;
}

/// With a larger tile's layout, places would fall into other rows unnoticed.
static Error checkSameTile(const Layout &owners, const Layout &onto) {
  if (!owners.isStatic() || !onto.isStatic())
    return Error::success();
  LAYOUT_TRY(end, cosize(owners));
  if (end.getValue() >= onto.size().getValue())
    return Error::success();
  return undefined("the threads hold a tile of ", end, " places, but ", onto,
                   " is for one of ", onto.size());
}

Error mlir::layout::detail::planExchange(Evaluation &evaluation,
                                         Operation *op) {
  SmallVector<Site, 2> sites = findOwnerSites(op);
  SmallVector<Layout, 2> layouts;
  for (auto [site, value] : llvm::zip(
           sites, std::array<Value, 2>{op->getOperand(0), op->getResult(0)})) {
    LAYOUT_TRY(owners,
               readOwners(evaluation, site, cast<VectorType>(value.getType())));
    if (!owners)
      return Error::success();
    layouts.push_back(*owners);
  }
  auto reduce = dyn_cast<ReduceOp>(op);
  if (reduce) {
    std::optional<Datum> onto = evaluation.lookup(reduce.getOnto());
    if (!onto)
      return Error::success();
    layouts.push_back(std::get<Layout>(*onto));
  }
  // Until the lowering, a function may still be inlined.
  bool lowers = evaluation.getOptions().lowersOffsets;
  if (!lowers && !llvm::all_of(layouts, std::mem_fn(&Layout::isStatic)))
    return Error::success();
  if (reduce)
    LAYOUT_CHECK(checkSameTile(
        std::get<Layout>(*evaluation.lookup(reduce.getLayout())), layouts[1]));
  OpOperand &thread = *sites.front().indices.begin();
  if (!reduce && evaluation.readInteger(thread) !=
                     evaluation.readInteger(*sites.back().indices.begin()))
    return undefined("both layouts need the same index for the thread");

  TeamFinder &finder = evaluation.getUnit<TeamFinder>();
  Type element = cast<VectorType>(op->getResult(0).getType()).getElementType();
  LAYOUT_TRY(exchange,
             (reduce ? planReduction : planConversion)(
                 layouts[0], layouts[1],
                 element.isIndex() ? 64 : element.getIntOrFloatBitWidth(),
                 {evaluation.getOptions().chip, finder.hasWholeWarps(op)}));
  if (!lowers)
    return Error::success();
  uint64_t threads =
      sizeOf(layouts[0].getTree().modes().front().getEntries()).getValue();
  ExchangePlan plan{exchange, evaluation.readInteger(thread)};
  if (exchange.needsOtherThreads()) {
    LAYOUT_CHECK(finder.find(op, thread.get(), threads).moveInto(plan.teams));
    if (exchange.threads != threads)
      plan.thread.reset();
  }
  if (exchange.sharedBytes > 0) {
    if (exchange.isWithinWarps)
      plan.teams = plan.teams.toWarps();
    LAYOUT_CHECK(
        finder.findBarriers(op, plan.teams).moveInto(plan.firstBarrier));
  }
  evaluation.setPlan(op, std::move(plan));
  return Error::success();
}
