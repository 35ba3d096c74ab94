//===- Memory.cpp - Loads and stores of a warp ----------------------------===//

#include "Ptx/Machine/Block.h"
#include "llvm/ADT/StringExtras.h"
#include <cstring>

namespace mlir::layout::ptx {

static std::string spellHex(uint64_t value) {
  return "0x" + llvm::utohexstr(value, /*LowerCase=*/true);
}

uint64_t Warp::findAddress(unsigned lane, const Address &address) {
  uint64_t own = (*this)[address.base][lane] + address.offset;
  if (address.space == Space::Shared)
    return sharedWindow + uint32_t(own);
  if (address.space == Space::Local || address.space == Space::Parameter)
    return localWindow + uint32_t(own);
  return own;
}

uint8_t *Warp::resolve(unsigned lane, uint64_t address, uint64_t bytes,
                       uint64_t alignment, bool writes) {
  auto refuse = [&](const Twine &why) {
    fail(lane, "'" + instruction->statement->opcode + "' " + why);
    static thread_local std::vector<uint8_t> scratch;
    scratch.resize(std::max<uint64_t>(scratch.size(), bytes));
    return scratch.data();
  };
  lastLane = lane;
  uint64_t offset = address % windowBytes, window = address - offset;
  if (address & (alignment - 1))
    return refuse("is misaligned: it needs a multiple of " + Twine(alignment) +
                  " bytes, but has the address " +
                  spellHex(window == sharedWindow || window == localWindow
                               ? offset
                               : address));
  if (window == sharedWindow) {
    if (offset < sharedStart || offset + bytes > block.shared.size())
      return refuse("is outside shared memory: at byte " +
                    Twine(int32_t(offset - sharedStart)) + " of " +
                    Twine(block.shared.size() - sharedStart));
    return &block.shared[offset];
  }
  if (window == localWindow) {
    if (offset >= parameterStart &&
        offset - parameterStart + bytes <= block.parameters.size())
      return &block.parameters[offset - parameterStart];
    if (offset + bytes > lanes[lane].stackTop)
      return refuse("is outside the thread's local memory: at byte " +
                    Twine(int32_t(offset)) + " of " +
                    Twine(lanes[lane].stackTop));
    return &lanes[lane].stack[offset];
  }
  if (block.launch.allocations &&
      !block.launch.allocations->contains(address, bytes))
    return refuse("is outside any allocation of global memory: " +
                  Twine(bytes) + " bytes at " + spellHex(address));
  if (writes && block.launch.findObjectionToWrite)
    if (StringRef why = block.launch.findObjectionToWrite(address, bytes);
        !why.empty())
      return refuse(why + ", at " + spellHex(address));
  return reinterpret_cast<uint8_t *>(address);
}

void Warp::count(const uint64_t *addresses, Mask which, unsigned bytes) {
  if (!block.launch.profile)
    return;
  Mask inShared = 0, inGlobal = 0;
  forEachLane(which, [&](unsigned lane) {
    inShared |= Mask(addresses[lane] - sharedWindow < windowBytes) << lane;
    inGlobal |= Mask(addresses[lane] < sharedWindow) << lane;
  });
  if (inShared)
    block.costs[instruction->statement].addShared(addresses, inShared, bytes);
  if (inGlobal)
    block.costs[instruction->statement].addGlobal(addresses, inGlobal);
}

void Warp::check(unsigned lane, uint64_t address, unsigned bytes,
                 Sanitizer::Use use, bool keepsValue) {
  if (block.sanitizer)
    check(lane, address, bytes,
          block.sanitizer->now(getThread(lane), *instruction, use), keepsValue);
}

void Warp::check(unsigned lane, uint64_t address, unsigned bytes,
                 const Sanitizer::Access &access, bool keepsValue) {
  if (address - sharedWindow >= windowBytes || block.hasFailed())
    return;
  std::optional<Sanitizer::Finding> finding = block.sanitizer->record(
      access, address - sharedWindow, bytes, keepsValue);
  if (!finding)
    return;
  std::string byte = "byte " + llvm::utostr(finding->address - sharedStart) +
                     " of shared memory";
  if (!finding->other)
    return fail(lane, "this reads " + byte + ", which was never written");
  auto tell = [&](const Sanitizer::Access &own) {
    constexpr StringRef verbs[] = {" reads it", " writes it", " updates it",
                                   " reads it"};
    return block.warps[own.thread / warpSize].describe(own.thread % warpSize,
                                                       *own.instruction) +
           verbs[own.use].str() +
           (block.sanitizer->isAsynchronous(own) ? " asynchronously" : "");
  };
  fail(lane, "a race on " + byte + ": " + tell(*finding->other) + ", and " +
                 tell(access) + ", with no " +
                 (finding->lacksFence ? "fence.proxy.async"
                  : block.sanitizer->isAsynchronous(*finding->other)
                      ? "wait and barrier"
                      : "barrier") +
                 " between");
}

/// A copy of a constant size is one move.
static void copy(uint8_t *to, const uint8_t *from, unsigned bytes) {
  if (bytes == 4)
    std::memcpy(to, from, 4);
  else if (bytes == 8)
    std::memcpy(to, from, 8);
  else
    std::memcpy(to, from, bytes);
}

void Warp::load(const Address &address, Mask which, unsigned bytes,
                Payloads &data) {
  uint64_t addresses[warpSize];
  forEachLane(which, [&](unsigned lane) {
    addresses[lane] = findAddress(lane, address);
    copy(data[lane].data(), resolve(lane, addresses[lane], bytes, bytes),
         bytes);
    uint32_t unused = instruction->unusedBytes;
    for (unsigned k = 0, step = unused ? 1 : bytes;
         block.sanitizer && k < bytes; k += step)
      if (!(unused >> k & 1))
        check(lane, addresses[lane] + k, step,
              instruction->peeks ? Sanitizer::Peek : Sanitizer::Read);
  });
  isPolling |= instruction->peeks;
  count(addresses, which, bytes);
}

void Warp::store(const Address &address, Mask which, unsigned bytes,
                 const Payloads &data) {
  uint64_t addresses[warpSize];
  forEachLane(which, [&](unsigned lane) {
    addresses[lane] = findAddress(lane, address);
    uint8_t *place =
        resolve(lane, addresses[lane], bytes, bytes, /*writes=*/true);
    if (block.sanitizer)
      check(lane, addresses[lane], bytes, Sanitizer::Write,
            std::memcmp(place, data[lane].data(), bytes) == 0);
    copy(place, data[lane].data(), bytes);
    haveStored |= Mask(addresses[lane] < localWindow) << lane;
  });
  count(addresses, which, bytes);
}

} // namespace mlir::layout::ptx
