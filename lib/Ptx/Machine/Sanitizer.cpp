//===- Sanitizer.cpp - Findings about accesses ----------------------------===//

#include "Ptx/Machine/Block.h"
#include "llvm/ADT/StringExtras.h"

namespace mlir::layout::ptx {

Sanitizer::Sanitizer(Block &block)
    : clocks(block.threads), shadow(clocks, block.shared.size()), steps(),
      block(block), blockIds(1), stepsInMemory() {}

void Sanitizer::beginBlock() {
  clocks.beginBlock();
  shadow.beginBlock();
  blockIds.push_back(block.id);
  steps = {};
  stepsInMemory = {};
  acquiredMaps.clear();
  unwrittenReads.clear();
}

unsigned Sanitizer::getNumber(const Warp &warp) { return warp.number; }

Access Sanitizer::makeAccess(Warp &warp, unsigned lane, Use use) const {
  unsigned thread = warp.getThread(lane);
  return {warp.instruction, clocks.now(thread), uint16_t(thread), use};
}

Access Sanitizer::makeAccess(Warp &warp, unsigned lane, Use use, Proxy proxy,
                             Queue queue, uint32_t time, uint16_t actor) const {
  Access access = makeAccess(warp, lane, use);
  access.proxy = proxy;
  access.event.queue = queue;
  access.event.time = time;
  if (queue == Queue::Common)
    access.event.owner = actor;
  return access;
}

//===----------------------------------------------------------------------===//
// Races
//===----------------------------------------------------------------------===//

std::string Sanitizer::describe(const Access &access) const {
  constexpr StringRef verbs[] = {" reads it", " writes it", " updates it"};
  const Event &event = access.event;
  unsigned thread =
      event.queue == Queue::Common
          ? access.thread
          : event.owner * warpSize + llvm::countr_zero(event.lanes);
  return (event.block == clocks.getBlock()
              ? ""
              : "block " + spell(blockIds[event.block]) + ", ") +
         block.describe({access.instruction, thread}) +
         verbs[size_t(access.use)].str() +
         (event.queue == Queue::Thread ? "" : " asynchronously");
}

/// Compilers load the padding of structures, and values that they then drop.
void Sanitizer::reportUnwritten(Place place, const Conflict &conflict) {
  const Instruction &in = *place.instruction;
  std::string message = "this reads " + describeByte(conflict.address) +
                        ", which was never written";
  if (!in.statement->opcode.starts_with("ld."))
    return block.fail(place, message);
  unsigned each = in.type.getBytes(),
           all = llvm::maskTrailingOnes<unsigned>(each);
  uint64_t blank = uint64_t(conflict.bytes)
                   << conflict.address % (uint64_t(each) * in.count);
  for (unsigned k = 0; k < in.count; ++k, blank >>= each) {
    if ((blank & all) == all) {
      unwrittenReads.try_emplace(&in, place, message);
      markUndefined(block.warps[place.thread / warpSize],
                    place.thread % warpSize, in.operands[k]);
    } else if (blank & all) {
      block.warn(place, message);
    }
  }
}

void Sanitizer::report(const Access &access, const Conflict &conflict) {
  Place place{access.instruction, access.thread};
  if (conflict.kind == Conflict::Unwritten)
    return reportUnwritten(place, conflict);
  if (conflict.kind == Conflict::Stale)
    return block.warn(
        place,
        "this reads " + describeByte(conflict.address) +
            " past the coherent caches, but the same launch has written it");
  Access other = *conflict.other;
  // `cuda::pipeline` has one lane speak for its warp before it ends a barrier.
  if (Event ofWarp = other.event;
      access.instruction->statement->opcode.starts_with("mbarrier.inval") &&
      other.isStrong) {
    ofWarp.lanes = llvm::maskTrailingOnes<Mask>(
        std::min(warpSize, block.threads - ofWarp.owner * warpSize));
    if (clocks.isPast(ofWarp, access.thread, /*inAll=*/false))
      return;
  }
  StringRef missing = "barrier";
  bool isShipped = false;
  if (conflict.kind == Conflict::Unfenced) {
    missing = access.proxy == Proxy::TensorMap
                  ? "release and acquire by fence.proxy.tensormap"
              : isShared(conflict.address) ? "fence.proxy.async"
                                           : "fence.proxy.async.global";
    isShipped = access.use != Use::Read || other.event.queue == Queue::Copies;
  } else if (other.event.block != clocks.getBlock()) {
    isShipped = clocks.wasObserved(other.event);
    missing = isShipped ? "acquire in the scope of the GPU"
                        : "release and acquire in the scope of the GPU";
  } else if (other.event.queue != Queue::Thread) {
    missing = other.event.queue == Queue::StoreWrites
                  ? "wait without .read, and barrier,"
                  : "wait and barrier";
  }
  if (isShipped && block.hasWarned(place))
    return;
  // Of lanes that acted together, name one that is not ordered.
  for (Mask &lanes = other.event.lanes; lanes & (lanes - 1);
       lanes &= lanes - 1) {
    Event first = other.event;
    first.lanes &= -lanes;
    if (conflict.kind != Conflict::Unordered ||
        !clocks.isPast(first, access.thread))
      break;
  }
  std::string message = "a race on " + describeByte(conflict.address) + ": " +
                        describe(other) + ", and " + describe(access) +
                        ", with no " + missing.str() + " between";
  if (isShipped)
    block.warn(place, message);
  else
    block.fail(place, message);
}

void Sanitizer::checkBarriersSurvive(const Access &access, uint64_t address,
                                     uint64_t bytes) {
  uint64_t start = address - sharedWindow;
  auto &barriers = block.memoryBarriers;
  if (start >= barriers.rbegin()->first + 8 ||
      start + bytes <= barriers.begin()->first ||
      access.instruction->statement->opcode.starts_with("mbarrier"))
    return;
  for (auto own = barriers.lower_bound(start - 7);
       own != barriers.end() && own->first < start + bytes; ++own) {
    own->second.overwriter = access.instruction;
    block.warn({access.instruction, access.thread},
               "this overwrites the mbarrier at " +
                   describeByte(sharedWindow + own->first) +
                   ", with no mbarrier.inval before");
  }
}

void Sanitizer::check(const Access &access, uint64_t address, uint64_t bytes,
                      bool keepsValue) {
  if (block.hasFailed() || !(isShared(address) || isGlobal(address)))
    return;
  if (access.use != Use::Read && isShared(address) &&
      !block.memoryBarriers.empty())
    checkBarriersSurvive(access, address, bytes);
  shadow.record(access, address, bytes, keepsValue,
                [&](const Conflict &conflict) {
                  if (!block.hasFailed())
                    report(access, conflict);
                });
}

void Sanitizer::checkOrdered(Warp &warp, unsigned lane, Use use,
                             uint64_t address, uint64_t bytes,
                             bool keepsValue) {
  Access access = makeAccess(warp, lane, use);
  Ordering ordering = warp.instruction->ordering;
  access.isStrong = ordering.isStrong;
  if (!ordering.isStrong || !(isShared(address) || isGlobal(address)))
    return check(access, address, bytes, keepsValue);
  // What `red` reads, no thread learns.
  if (use != Use::Write && warp.instruction->unusedBytes != UINT32_MAX)
    clocks.observe(access.thread, address, ordering);
  check(access, address, bytes);
  if (use != Use::Read)
    clocks.publish(access.thread, address, ordering, use == Use::Update);
  if (use != Use::Write)
    learn(steps[warp.number], stepsInMemory);
  if (use != Use::Read)
    learn(stepsInMemory, steps[warp.number]);
}

void Sanitizer::checkTensorMap(Warp &warp, unsigned lane, uint64_t address) {
  if (!isGlobal(address) || block.program.isConstant(address))
    return;
  Access access = makeAccess(warp, lane, Use::Read);
  access.proxy = Proxy::TensorMap;
  check(access, address, 128);
  if (!acquiredMaps.contains(address))
    warp.warn(lane, "this uses a tensor map in global memory, which its block "
                    "has not acquired by fence.proxy.tensormap");
}

//===----------------------------------------------------------------------===//
// Places
//===----------------------------------------------------------------------===//

static std::pair<uint64_t, uint64_t> findRange(const Block &block,
                                               const Buffer &buffer) {
  if (buffer.name.empty())
    return {block.program.dynamicStart, block.launch.dynamicSharedBytes};
  return {buffer.start, buffer.bytes};
}

uint64_t Sanitizer::findBuffer(uint64_t offset) const {
  for (auto [k, buffer] : llvm::enumerate(block.program.buffers))
    if (auto [start, size] = findRange(block, buffer);
        k < 64 && offset - start < size)
      return uint64_t(1) << k;
  return 0;
}

void Sanitizer::checkBuffers(Warp &warp, unsigned lane, uint64_t buffers,
                             uint64_t address, uint64_t bytes) {
  uint64_t offset = address - sharedWindow;
  for (; buffers; buffers &= buffers - 1) {
    const Buffer &buffer = block.program.buffers[llvm::countr_zero(buffers)];
    auto [start, size] = findRange(block, buffer);
    if (offset >= start && offset + bytes <= start + size)
      return;
    if (llvm::has_single_bit(buffers))
      warp.fail(lane, "'" + warp.instruction->statement->opcode +
                          "' is outside its buffer in shared memory: at byte " +
                          Twine(int64_t(offset - start)) + " of the " +
                          Twine(size) + " of " +
                          (buffer.name.empty() ? "dynamic shared memory"
                                               : buffer.name));
  }
}

void Sanitizer::checkPlace(Warp &warp, unsigned lane, const Address &operand,
                           uint64_t address, uint64_t bytes) {
  if (operand.space == Space::Constant && !block.program.isConstant(address))
    warp.fail(lane, "'" + warp.instruction->statement->opcode +
                        "' is in the wrong state space: its address is not in "
                        "constant memory");
  if (isShared(address))
    checkBuffers(warp, lane, operand.buffers, address, bytes);
  else if (isGlobal(address) && block.launch.unregistered &&
           block.launch.unregistered->contains(address, bytes))
    warp.warn(lane, "this uses a stack buffer or a global of the host, which "
                    "most GPUs only reach after gpu.host_register");
}

} // namespace mlir::layout::ptx
