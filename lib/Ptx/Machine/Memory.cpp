//===- Memory.cpp - Loads and stores of a warp ----------------------------===//

#include "Ptx/Machine/Block.h"
#include "llvm/ADT/StringExtras.h"
#include <cstring>

namespace mlir::layout::ptx {

static std::string spellHex(uint64_t value) {
  return "0x" + llvm::utohexstr(value, /*LowerCase=*/true);
}

std::string describeByte(uint64_t address) {
  return isShared(address)
             ? "byte " + llvm::utostr(address - sharedWindow - sharedStart) +
                   " of shared memory"
             : spellHex(address) + " in global memory";
}

void Warp::requireSpace(unsigned lane, bool holds, StringRef space) {
  if (!holds)
    fail(lane, "'" + instruction->statement->opcode +
                   "' is in the wrong state space: it needs " + space);
}

uint64_t Warp::findAddress(unsigned lane, const Address &address) {
  uint64_t own = (*this)[address.base][lane] + address.offset;
  if (address.space == Space::Generic)
    return own;
  if (address.space == Space::Global || address.space == Space::Constant) {
    if (!isGlobal(own))
      requireSpace(lane, !isShared(own) && !isLocal(own),
                   "an address in global memory");
    return own;
  }
  if (address.isWide && block.sanitizer && address.space != Space::Parameter)
    requireSpace(lane, !isShared(own) && !isLocal(own),
                 "an address from cvta.to, not a generic one");
  return (address.space == Space::Shared ? sharedWindow : localWindow) +
         uint32_t(own);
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
  if (address >= sharedStart && address < block.shared.size())
    return refuse("is in the wrong state space: " + spellHex(address) +
                  " looks like an address in shared memory, without cvta");
  if (writes && !block.program.constants.empty() &&
      block.program.isConstant(address))
    return refuse("writes to constant memory");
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
    inShared |= Mask(isShared(addresses[lane])) << lane;
    inGlobal |= Mask(isGlobal(addresses[lane])) << lane;
  });
  if (inShared)
    block.costs[instruction->statement].addShared(addresses, inShared, bytes);
  if (inGlobal)
    block.costs[instruction->statement].addGlobal(addresses, inGlobal);
}

/// With a constant size, a copy is one move.
template <typename Work>
static void withSize(unsigned bytes, Work work) {
  if (bytes == 4)
    work(std::integral_constant<size_t, 4>());
  else if (bytes == 8)
    work(std::integral_constant<size_t, 8>());
  else
    work(size_t(bytes));
}

void Warp::load(const Address &address, Mask which, unsigned bytes,
                Payloads &data) {
  uint64_t addresses[warpSize];
  uint32_t used =
      llvm::maskTrailingOnes<uint32_t>(bytes) & ~instruction->unusedBytes;
  forEachLane(which, [&](unsigned lane) {
    uint64_t at = addresses[lane] = findAddress(lane, address);
    const uint8_t *place = resolve(lane, at, bytes, bytes);
    withSize(bytes,
             [&](auto size) { std::memcpy(data[lane].data(), place, size); });
    for (uint64_t left = block.sanitizer ? used : 0; left;) {
      unsigned first = llvm::countr_zero(left),
               run = llvm::countr_one(left >> first);
      block.sanitizer->checkPlace(*this, lane, address, at + first, run);
      block.sanitizer->checkOrdered(*this, lane, Use::Read, at + first, run);
      left &= UINT64_MAX << (first + run);
    }
  });
  isPolling |= instruction->ordering.isStrong;
  count(addresses, which, bytes);
}

void Warp::store(const Address &address, Mask which, unsigned bytes,
                 const Payloads &data) {
  uint64_t addresses[warpSize];
  forEachLane(which, [&](unsigned lane) {
    uint64_t at = addresses[lane] = findAddress(lane, address);
    uint8_t *place = resolve(lane, at, bytes, bytes, /*writes=*/true);
    if (block.sanitizer) {
      block.sanitizer->checkPlace(*this, lane, address, at, bytes);
      block.sanitizer->checkOrdered(
          *this, lane, Use::Write, at, bytes,
          std::memcmp(place, data[lane].data(), bytes) == 0);
    }
    withSize(bytes,
             [&](auto size) { block.write(place, data[lane].data(), size); });
    haveStored |= Mask(at < localWindow) << lane;
  });
  count(addresses, which, bytes);
}

} // namespace mlir::layout::ptx
