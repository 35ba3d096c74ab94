//===- Branches.cpp - What the branches between blocks decide -------------===//

#include "Dialect/Analysis/Threads/Branches.h"
#include "llvm/ADT/MapVector.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// The blocks that follow from `starts`, up to and including the `ends`.
static llvm::SetVector<Block *> reach(BlockRange starts,
                                      ArrayRef<Block *> ends) {
  llvm::SetVector<Block *> reached(starts.begin(), starts.end());
  for (size_t k = 0; k < reached.size(); ++k)
    if (!llvm::is_contained(ends, reached[k]))
      reached.insert_range(reached[k]->getSuccessors());
  return reached;
}

bool mlir::layout::detail::isOnCycle(Block *block, Block *avoided) {
  return block != avoided &&
         reach(block->getSuccessors(), avoided).contains(block);
}

Block *Branches::findDominator(Block *block) {
  if (block->isEntryBlock() || !dominance.isReachableFromEntry(block))
    return nullptr;
  return dominance.getNode(block)->getIDom()->getBlock();
}

void Branches::visit(Region *region) {
  if (region->hasOneBlock() || !visited.insert(region).second)
    return;
  for (Block &block : *region) {
    if (block.getNumSuccessors() < 2)
      continue;
    Operation *branch = &block.back();
    auto *node = postDominance.getDomTree(region).getNode(&block);
    Block *meeting =
        node && node->getIDom() ? node->getIDom()->getBlock() : nullptr;
    llvm::MapVector<Block *, unsigned> edges;
    for (Block *successor : block.getSuccessors())
      for (Block *reached : reach(successor, {meeting, &block}))
        ++edges[reached];
    bool leavesLoop = edges.contains(&block);
    for (SmallVector<Block *> loop(leavesLoop, &block); !loop.empty();)
      if (Block *own = loop.pop_back_val();
          own != meeting && edges.contains(own) && exits[own].insert(branch))
        llvm::append_range(loop, own->getPredecessors());
    for (auto [reached, count] : edges) {
      if (reached != meeting)
        deciders[reached].push_back(branch);
      // Behind a block that all ways to it pass, the edges have met already.
      Block *above = findDominator(reached);
      if ((count > 1 || leavesLoop) && above &&
          dominance.dominates(above, &block))
        choosers[reached].push_back(branch);
    }
  }
}

ArrayRef<Operation *> Branches::findDeciders(Block *block) {
  visit(block->getParent());
  return deciders[block];
}

ArrayRef<Operation *> Branches::findChoosers(Block *block) {
  visit(block->getParent());
  return choosers[block];
}

SmallVector<Operation *> Branches::findExits(Block *from, Block *to) {
  visit(from->getParent());
  SmallVector<Operation *> left(exits[from].getArrayRef());
  llvm::erase_if(left, [&](Operation *own) { return exits[to].contains(own); });
  return left;
}

bool Branches::goTogether(Block *first, Block *second) {
  return first == second || (first->getParent() == second->getParent() &&
                             dominance.dominates(first, second) &&
                             postDominance.postDominates(second, first) &&
                             !isOnCycle(first, second));
}
