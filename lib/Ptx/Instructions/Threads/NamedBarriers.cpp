//===- NamedBarriers.cpp - bar and barrier --------------------------------===//

#include "Ptx/Instructions/Families.h"

namespace mlir::layout::ptx {

namespace {
enum Kind : uint32_t { Synchronizes, OnlyArrives, Reduces };
} // namespace

/// The operands are a result, the number of threads, a predicate and its
/// negation. `count` says that it is aligned.
static void arrive(Warp &warp, const Instruction &in, Mask lanes) {
  unsigned first = llvm::countr_zero(lanes), votes = 0;
  forEachLane(lanes, [&](unsigned lane) {
    if (const Instruction &own = *warp.lanes[lane].place;
        in.count && warp.block.sanitizer && &own != &in)
      warp.fail(
          first,
          "all lanes of a warp have to come to the same aligned barrier, but " +
              warp.block.describe({&own, warp.getThread(lane)}) +
              " is at another");
    votes += (warp.getOperand(lane, 2) ^ warp.getOperand(lane, 3)) & 1;
  });
  warp.block.arrive(warp, uint32_t(warp.read(first, in.meeting)),
                    uint32_t(warp.getOperand(first, 1)), in.mode != OnlyArrives,
                    votes);
}

static void decodeBarrier(Decoder &it) {
  // These take the votes and the voters.
  static const decltype(Instruction::compute) reductions[] = {
      PTX_VALUE(a), PTX_VALUE(a == b), PTX_VALUE(a != 0)};
  it.ignore({"cta"});
  it.result.count =
      it.take("aligned") || it.statement.opcode.starts_with("bar.");
  if (it.take("cluster"))
    return it.fail("needs clusters, which are not modelled");
  uint32_t kind = it.result.mode = it.expectOne({"sync", "arrive", "red"});
  it.meets(arrive);
  it.role = Role::Acts;
  if (kind == Reduces) {
    it.result.compute = reductions[it.expectOne({"popc", "and", "or"})];
    it.takeType();
    it.addResult();
  } else {
    it.result.operands.push_back(sink);
  }
  it.result.meeting = it.toSource(it.next(), word);
  if (kind == OnlyArrives ||
      it.statement.operands.size() > (kind == Reduces ? 3U : 1U))
    it.addSource(word);
  else
    it.result.operands.push_back(zero);
  if (kind == Reduces)
    it.addPredicate();
  it.result.operands.resize(4, zero);
}

ArrayRef<Row> getBarrierRows() {
  static const Row rows[] = {
      {"bar", decodeBarrier},
      {"barrier", decodeBarrier},
  };
  return rows;
}

} // namespace mlir::layout::ptx
