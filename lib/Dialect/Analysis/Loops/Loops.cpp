//===- Loops.cpp - How often each block runs ------------------------------===//

#include "Dialect/Analysis/Loops/Loops.h"
#include "mlir/Analysis/CFGLoopInfo.h"
#include "mlir/Interfaces/LoopLikeInterface.h"
#include "llvm/ADT/DepthFirstIterator.h"
#include <cmath>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Guesses for loops whose bounds are not constants. One with a run-time step
/// mostly strides over a grid that was sized for its work.
static constexpr double usualTrips = 32, tripsOverGrid = 2;

double Loops::addCount(const IntegerAnalysis::LoopBounds &bounds) {
  Count count{std::ceil(
      (double(bounds.upper.getMax()) - double(bounds.lower.getMin())) /
      double(std::max<int64_t>(bounds.step.getMin(), 1)))};
  count.hasFixedStep = bounds.step.getConstant().has_value();
  count.hasFixedBounds =
      bounds.lower.getConstant() && bounds.upper.getConstant();
  if (!bounds.upper.getConstant() || !count.hasFixedStep)
    count.trips =
        std::min(count.trips, count.hasFixedStep ? usualTrips : tripsOverGrid);
  count.trips = std::max(count.trips, 1.0);
  counts[bounds.counter] = count;
  return count.trips;
}

double Loops::addCounters(Block *header, IntegerAnalysis &analysis) {
  std::optional<double> trips;
  for (Value argument : header->getArguments()) {
    std::optional<IntegerAnalysis::Counter> counter =
        analysis.findCounter(argument);
    if (!counter || !counter->end)
      continue;
    trips = addCount({argument, analysis.get(counter->first),
                      analysis.get(counter->end), analysis.get(counter->step)});
    counts[counter->current] = *findCount(argument);
  }
  return trips.value_or(usualTrips);
}

void Loops::addBranches(Region &region, IntegerAnalysis &analysis) {
  DominanceInfo dominance;
  auto &tree = dominance.getDomTree(&region);
  CFGLoopInfo loops(tree);
  unsigned order = 0;
  for (DominanceInfoNode *node : llvm::depth_first(tree.getRootNode())) {
    Block *block = node->getBlock();
    CFGLoop *loop = loops.getLoopFor(block);
    Place place;
    if (node->getIDom()) {
      place.outer = node->getIDom()->getBlock();
      while (loops.getLoopFor(place.outer) &&
             !loops.getLoopFor(place.outer)->contains(block))
        place.outer = places[loops.getLoopFor(place.outer)->getHeader()].outer;
      place.frequency = places[place.outer].frequency;
    }
    place.depth = loops.getLoopDepth(block);
    place.order = ++order;
    place.isHeader = loop && loop->getHeader() == block;
    if (place.isHeader)
      place.frequency *= addCounters(block, analysis);
    places[block] = place;
  }
}

Loops::Loops(Operation *root, IntegerAnalysis &analysis) {
  root->walk([&](Operation *op) {
    for (Region &region : op->getRegions())
      if (!region.empty() && !region.hasOneBlock())
        addBranches(region, analysis);
    auto loop = dyn_cast<LoopLikeOpInterface>(op);
    if (!loop)
      return;
    SmallVector<Region *> bodies = loop.getLoopRegions();
    llvm::erase_if(bodies, [](Region *body) { return !body->hasOneBlock(); });
    SmallVector<IntegerAnalysis::LoopBounds, 1> bounds = analysis.getBounds(op);
    double trips = bounds.empty() && !bodies.empty()
                       ? addCounters(&bodies.front()->front(), analysis)
                       : 1;
    for (const IntegerAnalysis::LoopBounds &own : bounds)
      trips *= addCount(own);
    for (Region *body : bodies)
      places[&body->front()] = {1, trips, /*isRegionBody=*/true};
  });
}

std::optional<Loops::Count> Loops::findCount(Value value) const {
  auto found = counts.find(value);
  return found == counts.end() ? std::nullopt : std::optional(found->second);
}

void Loops::climb(Block *block, function_ref<void(const Place &)> visit) const {
  for (; block; block = block->getParentOp()->getBlock())
    visit(places.lookup(block));
}

unsigned Loops::getDepth(Block *block) const {
  unsigned depth = 0;
  climb(block, [&](const Place &place) { depth += place.depth; });
  return depth;
}

unsigned Loops::getLevel(Value value) const {
  unsigned level = 0;
  climb(value.getParentBlock(), [&](const Place &place) {
    level += 1 + (place.isRegionBody ? 0 : place.depth);
  });
  return level;
}

double Loops::getFrequency(Block *block) const {
  double frequency = 1;
  climb(block, [&](const Place &place) { frequency *= place.frequency; });
  return frequency;
}

Block *Loops::findEarliest(Block *block, ValueRange operands) const {
  constexpr unsigned farthest = 32;
  // The blocks that define them all dominate this one, and so one another.
  unsigned latest = 0;
  for (Value operand : operands)
    if (operand.getParentRegion() == block->getParent())
      latest = std::max(latest, places.lookup(operand.getParentBlock()).order);
  Block *earliest = block;
  for (unsigned k = 0; k < farthest; ++k) {
    Block *outer = places.lookup(block).outer;
    // The first branch of a kernel picks a version, or lets idle threads go.
    if (!outer || places.lookup(outer).order < latest ||
        (outer->isEntryBlock() && outer->getNumSuccessors() > 1))
      break;
    block = outer;
    // A header also runs for the test that ends its loop.
    if (!places.lookup(block).isHeader)
      earliest = block;
  }
  return earliest;
}
