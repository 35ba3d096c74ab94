//===- Block.cpp - One block of a launch ----------------------------------===//

#include "Ptx/Machine/Block.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/MathExtras.h"
#include "llvm/Support/SaveAndRestore.h"
#include <cstring>

namespace mlir::layout::ptx {

static thread_local Block *runningBlock = nullptr;

std::string spell(Dim3 dimensions) {
  return ("(" + Twine(dimensions[0]) + ", " + Twine(dimensions[1]) + ", " +
          Twine(dimensions[2]) + ")")
      .str();
}

Block::Block(const Program &program, const Launch &launch)
    : program(program), launch(launch),
      threads(launch.block[0] * launch.block[1] * launch.block[2]),
      shared(launch.dynamicSharedBytes
                 ? program.dynamicStart + launch.dynamicSharedBytes
                 : program.staticEnd),
      parameters(program.parameterBytes) {
  for (auto [slot, argument] :
       llvm::zip_equal(program.routines.front().slots, launch.arguments))
    std::copy_n(static_cast<const uint8_t *>(argument), slot.bytes,
                parameters.data() + slot.offset);
  for (unsigned number = 0; number * warpSize < threads; ++number)
    warps.emplace_back(*this, number);
  if (launch.allocations && launch.findsRaces)
    sanitizer.emplace();
}

Dim3 Block::getThreadId(unsigned thread) const {
  auto [x, y, z] = launch.block;
  return thread < x ? Dim3{thread, 0, 0}
                    : Dim3{thread % x, thread / x % y, thread / x / y};
}

void Block::fail(const Twine &message) {
  if (!failure)
    failure = message.str();
}

void Block::checkInterruption(Warp &warp, unsigned lane) {
  if (StringRef why = launch.findInterruption ? launch.findInterruption() : "";
      !why.empty())
    warp.fail(lane, why);
}

std::string Block::describeRunningThread() {
  Warp *warp = runningBlock ? runningBlock->running : nullptr;
  if (!warp)
    return "";
  return "@" + runningBlock->program.routines.front().function->name.str() +
         ", block " + spell(runningBlock->id) + ", " +
         warp->describe(warp->lastLane, *warp->instruction);
}

void Block::run() {
  // No program should rely on what shared memory starts with.
  llvm::fill(shared, 0xFF);
  barriers = {};
  memoryBarriers.clear();
  bulkLoads = 0;
  if (sanitizer)
    sanitizer->reset(threads, shared.size());
  for (Warp &warp : warps)
    warp.reset(llvm::maskTrailingOnes<Mask>(
        std::min(warpSize, threads - warp.getThread(0))));
  // Each warp gets as far as it can before the next starts.
  constexpr unsigned mostIdleRounds = 1000;
  unsigned idleRounds = 0;
  for (bool hasRun = true; hasRun && !failure;) {
    hasRun = false;
    lastWait.reset();
    uint64_t before = events;
    checkInterruption(warps.front(), 0);
    for (Warp &warp : warps)
      hasRun |= (running = &warp)->run();
    idleRounds = lastWait && events == before ? idleRounds + 1 : 0;
    if (idleRounds == mostIdleRounds)
      reportEndlessWait();
  }
  if (!failure &&
      llvm::any_of(warps, [](const Warp &warp) { return warp.live; }))
    reportDeadlock();
  finishStores();
  if (sanitizer)
    checkLoadsHaveLanded();
}

void Block::store(const BulkCopy &copy) {
  for (const Chunk &chunk : copy.chunks)
    std::copy_n(&shared[chunk.address], chunk.inside, chunk.global);
}

void Block::finishStores() {
  for (Warp &warp : warps) {
    for (auto [number, lane] : llvm::enumerate(warp.lanes)) {
      for (const BulkCopy &copy : lane.stores) {
        warp.instruction = copy.instruction;
        if (sanitizer)
          warp.fail(number, "a race with the end of the block, which does not "
                            "wait for this copy to read shared memory");
        if (!failure)
          store(copy);
      }
      lane.stores.clear();
    }
  }
}

void Block::checkLoadsHaveLanded() {
  for (const auto &[address, barrier] : memoryBarriers) {
    if (barrier.loads.empty())
      continue;
    const BulkCopy &copy = barrier.loads.front();
    Warp &warp = warps[copy.thread / warpSize];
    warp.instruction = copy.instruction;
    warp.fail(copy.thread % warpSize,
              "a race with the end of the block, which does not "
              "wait for this copy to write shared memory");
  }
}

Error Block::runAll() {
  llvm::SaveAndRestore current(runningBlock, this);
  auto &[x, y, z] = id;
  for (z = 0; z < launch.grid[2] && !failure; ++z)
    for (y = 0; y < launch.grid[1] && !failure; ++y)
      for (x = 0; x < launch.grid[0] && !failure; ++x)
        run();
  if (launch.profile)
    launch.profile->add(program, costs);
  return failure ? llvm::createStringError(*failure) : Error::success();
}

} // namespace mlir::layout::ptx
