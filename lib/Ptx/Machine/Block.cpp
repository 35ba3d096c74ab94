//===- Block.cpp - One block of a launch ----------------------------------===//

#include "Ptx/Machine/Block.h"
#include "Ptx/Code/Analyses.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/MathExtras.h"
#include "llvm/Support/SaveAndRestore.h"
#include <numeric>

namespace mlir::layout::ptx {

static thread_local Block *runningBlock = nullptr;

std::string spell(Dim3 dimensions) {
  return ("(" + Twine(dimensions[0]) + ", " + Twine(dimensions[1]) + ", " +
          Twine(dimensions[2]) + ")")
      .str();
}

static uint64_t countBlocks(const Launch &launch) {
  return uint64_t(launch.grid[0]) * launch.grid[1] * launch.grid[2];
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
    sanitizer.emplace(*this);
  if (launch.seed)
    random.emplace(*launch.seed);
}

Dim3 Block::getThreadId(unsigned thread) const {
  auto [x, y, z] = launch.block;
  return thread < x ? Dim3{thread, 0, 0}
                    : Dim3{thread % x, thread / x % y, thread / x / y};
}

std::string Block::describe(Place place) const {
  return "thread " + spell(getThreadId(place.thread)) + " at " +
         program.module->locate(*place.instruction->statement);
}

std::string Block::locate(Place place, const Twine &message) const {
  // The message of an assertion may begin with its place.
  std::string line =
                  program.module->locate(*place.instruction->statement) + ": ",
              what = message.str();
  return (StringRef(what).starts_with(line) ? "" : line) + what + " (in @" +
         program.routines.front().function->name.str() + ", block " +
         spell(id) + ", thread " + spell(getThreadId(place.thread)) + ")";
}

void Block::fail(Place place, const Twine &message) {
  if (failure)
    return;
  warps[place.thread / warpSize].flushOutput();
  failure = locate(place, message);
}

void Block::warn(Place place, const Twine &message) {
  if (!failure && warned.insert(place.instruction).second && launch.warn)
    launch.warn(*place.instruction->statement, locate(place, message));
}

void Block::checkInterruption(Warp &warp, unsigned lane) {
  if (launch.showProgress)
    launch.showProgress(program.routines.front().function->name, blocksDone,
                        countBlocks(launch));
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
         runningBlock->describe(
             {warp->instruction, warp->getThread(warp->lastLane)});
}

/// Without a seed, each warp gets as far as it can before the next starts.
bool Block::runRound() {
  bool hasRun = false;
  if (!random || watch) {
    for (Warp &warp : warps)
      hasRun |= (running = &warp)->run();
    return hasRun;
  }
  auto order = llvm::to_vector(llvm::make_pointer_range(warps));
  llvm::shuffle(order.begin(), order.end(), *random);
  constexpr unsigned longestTurnBits = 13;
  for (Warp *warp : order) {
    uint64_t most = uint64_t(1) << (*random)() % longestTurnBits;
    hasRun |= (running = warp)->run(1 + (*random)() % most);
    if ((*random)() % warps.size() == 0)
      landSome(*this, [&] { return (*random)() % 4 == 0; });
  }
  return hasRun;
}

void Block::checkWarpgroupsAgree() {
  for (const Warp &warp : warps) {
    ArrayRef<Place> all =
        warpgroups[warp.number / warpsInGroup].registerChanges;
    if (warp.registerChanges < all.size())
      fail(all[warp.registerChanges],
           "all warps of a warpgroup have to run this 'setmaxnreg', but warp " +
               Twine(warp.number) + " ends without it");
  }
}

void Block::run() {
  // No program should rely on what shared memory starts with.
  llvm::fill(shared, 0xFF);
  barriers = {};
  memoryBarriers.clear();
  warpgroups.assign(llvm::divideCeil(warps.size(), warpsInGroup), {});
  bulkLoads = freeRegisters = 0;
  if (sanitizer)
    sanitizer->beginBlock();
  for (Warp &warp : warps)
    warp.reset(llvm::maskTrailingOnes<Mask>(
        std::min(warpSize, threads - warp.getThread(0))));
  constexpr uint64_t firstWatch = 32;
  for (uint64_t idleRounds = 0; !failure;) {
    checkInterruption(warps.front(), 0);
    uint64_t before = changes;
    bool isSuspect =
        idleRounds >= firstWatch && llvm::isPowerOf2_64(idleRounds);
    if (isSuspect)
      landSome(*this, [] { return true; });
    if (isSuspect && changes == before)
      watch.emplace(*this);
    if (!runRound())
      break;
    idleRounds = changes == before ? idleRounds + 1 : 0;
    // Time flies while all wait, so that a timeout comes soon.
    nanoseconds += idleRounds;
    if (watch && (idleRounds == 0 || failure || !watch->endRound()))
      watch.reset();
  }
  watch.reset();
  if (!failure &&
      llvm::any_of(warps, [](const Warp &warp) { return warp.live; }))
    reportDeadlock();
  finishTransfers(*this);
  if (sanitizer)
    checkWarpgroupsAgree();
}

Error Block::runAll() {
  llvm::SaveAndRestore current(runningBlock, this);
  // A step that shares no factor with their number comes to each block once.
  uint64_t all = countBlocks(launch), next = 0, step = 1;
  // Blocks that wait for others count on a GPU's starting them in order.
  if (random && llvm::none_of(program.routines, mayPollGlobalMemory)) {
    next = (*random)() % all;
    for (step = (*random)() % all; std::gcd(step, all) != 1;)
      ++step;
  }
  auto [x, y, z] = launch.grid;
  for (; blocksDone < all && !failure; ++blocksDone) {
    id = {uint32_t(next % x), uint32_t(next / x % y), uint32_t(next / x / y)};
    run();
    next = (next + step) % all;
  }
  if (launch.showProgress)
    launch.showProgress("", all, all);
  if (launch.profile)
    launch.profile->add(program, costs);
  if (sanitizer && launch.footprint)
    sanitizer->shadow.addTo(*launch.footprint);
  return failure ? llvm::createStringError(*failure) : Error::success();
}

} // namespace mlir::layout::ptx
