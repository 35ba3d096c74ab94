//===- Sanitizer.cpp - Races in shared memory -----------------------------===//

#include "Ptx/Machine/Sanitizer.h"
#include "llvm/ADT/STLExtras.h"

namespace mlir::layout::ptx {

void Sanitizer::reset(unsigned threads, uint64_t sharedBytes) {
  clocks.resize(threads);
  for (auto [thread, clock] : llvm::enumerate(clocks)) {
    clock.assign(threads, 0);
    clock[thread] = 1;
  }
  actors.clear();
  shadow.resize(sharedBytes);
  for (Byte &byte : shadow) {
    byte.writes.clear();
    byte.others.clear();
    byte.hasAtomics = false;
  }
}

uint32_t Sanitizer::getActor(Queue queue, uint32_t owner) {
  return actors
      .try_emplace({uint8_t(queue), owner}, 2 * clocks.size() + actors.size())
      .first->second;
}

static void join(Clock &into, const Clock &from) {
  into.resize(std::max(into.size(), from.size()));
  for (size_t k = 0; k < from.size(); ++k)
    into[k] = std::max(into[k], from[k]);
}

void Sanitizer::release(unsigned thread, Clock &clock) {
  join(clock, clocks[thread]);
  ++clocks[thread][thread];
}

void Sanitizer::acquire(unsigned thread, const Clock &clock) {
  join(clocks[thread], clock);
}

void Sanitizer::fenceProxy(unsigned thread) {
  Clock &clock = clocks[thread];
  clock.resize(std::max(clock.size(), 2 * clocks.size()));
  std::copy_n(clock.data(), clocks.size(), clock.data() + clocks.size());
  ++clock[thread];
}

void Sanitizer::advance(Clock &clock, uint32_t actor, uint32_t time) {
  clock.resize(std::max<size_t>(clock.size(), actor + 1));
  clock[actor] = std::max(clock[actor], time);
}

/// Only the last access of each actor, and of each use, can matter.
void Sanitizer::append(SmallVector<Access, 1> &accesses, const Access &access) {
  auto key = [](const Access &own) { return std::pair(own.actor, own.use); };
  if (!accesses.empty() && key(accesses.back()) == key(access))
    accesses.pop_back();
  accesses.push_back(access);
  if (accesses.size() < 4 * (clocks.size() + actors.size()))
    return;
  llvm::sort(accesses, [&](const Access &a, const Access &b) {
    return std::pair(key(a), b.time) < std::pair(key(b), a.time);
  });
  accesses.erase(
      llvm::unique(accesses, [&](const Access &a,
                                 const Access &b) { return key(a) == key(b); }),
      accesses.end());
}

std::optional<Sanitizer::Finding>
Sanitizer::record(const Access &access, Byte &byte, bool keepsValue) {
  auto isOver = [&](const Access &other) {
    return isPast(other, access.thread);
  };
  if (access.use != Write) {
    if (byte.writes.empty())
      return Finding{0, std::nullopt};
    if (llvm::none_of(byte.writes, isOver))
      return Finding{0, byte.writes.back()};
    auto isFenced = [&](Access write) {
      write.actor += isAsynchronous(write) ? 0 : clocks.size();
      return isOver(write);
    };
    if (access.isThroughProxy && llvm::none_of(byte.writes, isFenced))
      return Finding{0, byte.writes.back(), /*lacksFence=*/true};
  } else if (keepsValue && !byte.writes.empty() &&
             byte.writes.back().instruction == access.instruction &&
             !isOver(byte.writes.back())) {
    // Threads that hold copies of a value may all store it.
    append(byte.writes, access);
    return std::nullopt;
  } else if (const Access *other = llvm::find_if_not(byte.writes, isOver);
             other != byte.writes.end()) {
    return Finding{0, *other};
  }

  if (access.use != Peek && (access.use != Read || byte.hasAtomics))
    for (const Access &other : byte.others)
      if ((access.use == Write ||
           (other.use != access.use && other.use != Peek)) &&
          !isOver(other))
        return Finding{0, other};
  if (access.use == Write) {
    byte.writes.assign(1, access);
    byte.others.clear();
    byte.hasAtomics = false;
  } else {
    append(byte.others, access);
    byte.hasAtomics |= access.use == Atomic;
  }
  return std::nullopt;
}

std::optional<Sanitizer::Finding> Sanitizer::record(const Access &access,
                                                    uint64_t address,
                                                    unsigned bytes,
                                                    bool keepsValue) {
  for (uint64_t place = address; place < address + bytes; ++place)
    if (std::optional<Finding> finding =
            record(access, shadow[place], keepsValue))
      return Finding{place, finding->other, finding->lacksFence};
  return std::nullopt;
}

} // namespace mlir::layout::ptx
