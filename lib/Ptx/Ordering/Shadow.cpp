//===- Shadow.cpp - The accesses that may still race ----------------------===//

#include "Ptx/Ordering/Shadow.h"
#include "llvm/Support/MathExtras.h"

namespace mlir::layout::ptx {

void Footprint::add(uint64_t cell, uint16_t read, uint16_t written) {
  cells[cell].first |= read;
  cells[cell].second |= written;
}

bool Footprint::conflicts(uint64_t address, uint64_t bytes, bool writes) const {
  for (uint64_t at = address; !cells.empty() && at - address < bytes; ++at) {
    auto [read, written] = cells.lookup(at / Shadow::cellBytes);
    uint16_t touched = (writes ? read : 0) | written;
    if (touched >> at % Shadow::cellBytes & 1)
      return true;
    at |= touched ? 0 : Shadow::cellBytes - 1;
  }
  return false;
}

//===----------------------------------------------------------------------===//
// Keeping cells
//===----------------------------------------------------------------------===//

void Shadow::beginBlock() {
  for (Cell &cell : shared) {
    cell.writes.clear();
    cell.reads.clear();
    cell.strong.clear();
    cell.displaced.clear();
    cell.written = 0;
  }
}

Shadow::Cell &Shadow::findCell(uint64_t address) {
  if (isShared(address))
    return shared[(address - sharedWindow) / cellBytes];
  uint64_t cell = address / cellBytes;
  if (lastPage.first != cell / cellsInPage) {
    auto &page = pages[cell / cellsInPage];
    if (!page)
      page = std::make_unique<std::array<Cell, cellsInPage>>();
    lastPage = {cell / cellsInPage, page->data()};
  }
  return lastPage.second[cell % cellsInPage];
}

void Shadow::forget(uint64_t address, uint64_t bytes) {
  constexpr uint64_t pageBytes = uint64_t(cellBytes) * cellsInPage;
  for (uint64_t at = address; at < address + bytes;) {
    bool exists = pages.count(at / pageBytes);
    if (exists)
      findCell(at) = {};
    at = llvm::alignTo(at + 1, exists ? cellBytes : pageBytes);
  }
}

void Shadow::addTo(Footprint &footprint) const {
  for (const auto &[number, page] : pages) {
    for (auto [k, cell] : llvm::enumerate(*page)) {
      uint16_t read = 0;
      for (const Access &own :
           llvm::concat<const Access>(cell.reads, cell.strong))
        read |= own.bytes;
      if (read | cell.written)
        footprint.add(number * cellsInPage + k, read, cell.written);
    }
  }
}

/// Keeps the last access of each kind by each thread. Of silent blocks, any one
/// will do, and of other blocks the latest have to.
void Shadow::compact(Accesses &list) {
  constexpr unsigned mostOfOtherBlocks = 256;
  llvm::SmallDenseMap<uint64_t, Mask, 64> covered;
  std::array<uint16_t, 3> silent = {};
  unsigned others = 0;
  for (Access &own : llvm::reverse(list)) {
    if (own.event.block == clocks.getBlock()) {
      Mask &lanes = covered[uint64_t(own.event.owner) << 32 |
                            uint64_t(own.event.queue) << 24 |
                            uint64_t(own.use) << 16 | own.bytes];
      // Common work has no lanes, and its warps may be out of step.
      if (own.event.queue != Queue::Common)
        own.event.lanes &= ~std::exchange(lanes, lanes | own.event.lanes);
      else if (own.event.time <=
               std::exchange(lanes, std::max(lanes, own.event.time)))
        own.bytes = 0;
    } else if (clocks.isSilent(own.event.block)) {
      uint16_t &bytes = silent[size_t(own.use)];
      own.bytes &= ~std::exchange(bytes, bytes | own.bytes);
    } else if (++others > mostOfOtherBlocks) {
      own.bytes = 0;
    }
  }
  llvm::erase_if(
      list, [](const Access &own) { return !own.bytes || !own.event.lanes; });
}

void Shadow::append(Accesses &list, const Access &access) {
  auto key = [](const Access &own) {
    return std::tuple(own.instruction, own.event.block, own.event.time,
                      own.event.owner, own.event.queue, own.use);
  };
  // Neighbouring lanes take turns among the words of a cell.
  for (Access &own :
       llvm::reverse(llvm::MutableArrayRef<Access>(list).take_back(4))) {
    if (key(own) != key(access))
      break;
    if (own.bytes == access.bytes || own.event.lanes == access.event.lanes) {
      own.bytes |= access.bytes;
      own.event.lanes |= access.event.lanes;
      return;
    }
  }
  if (list.size() == list.capacity() && list.size() >= 8) {
    compact(list);
    list.reserve(2 * list.size());
  }
  list.push_back(access);
}

//===----------------------------------------------------------------------===//
// Comparing an access with a cell
//===----------------------------------------------------------------------===//

class Shadow::Visit {
public:
  Visit(Shadow &shadow, const Access &access, uint64_t address, Report report)
      : shadow(shadow), clocks(shadow.clocks), access(access), address(address),
        cell(shadow.findCell(address)), report(report) {}

  void run(bool keepsValue) {
    if (uint16_t blank = access.bytes & ~cell.written;
        blank && access.use != Use::Write && isShared(address))
      tell(Conflict::Unwritten, blank, nullptr);
    if (uint16_t both = access.bytes & cell.written;
        both && access.instruction->isNonCoherent)
      tell(Conflict::Stale, both, nullptr);
    bool isCopy = false;
    if (access.use == Use::Read)
      checkSomeWriteIsPast();
    else
      isCopy = checkAllWritesArePast(keepsValue);
    if (access.use != Use::Read)
      for (const Access &other :
           isCopy ? ArrayRef(cell.displaced) : ArrayRef(cell.reads))
        checkIsPast(other);
    if (!cell.strong.empty())
      checkStrongAccesses(isCopy);
    add(isCopy);
  }

private:
  void tell(Conflict::Kind kind, uint16_t bytes, const Access *other) {
    unsigned first = llvm::countr_zero(bytes);
    report({kind, address + first, other, uint16_t(bytes >> first)});
  }

  bool isFenced(const Access &other, bool inAll) {
    if (access.proxy == Proxy::Generic || other.proxy != Proxy::Generic)
      return true;
    Event event = other.event;
    bool isForeign = event.block != clocks.getBlock();
    if (access.proxy == Proxy::TensorMap)
      event.queue = isForeign ? Queue::MapRelease : Queue::MapAcquire;
    else if (isShared(address))
      event.queue =
          event.queue == Queue::Copies ? Queue::CopyFence : Queue::SharedFence;
    // Loads of global memory are over when their values are used.
    else if (other.use == Use::Read || (isForeign && clocks.hasFencedGlobal()))
      return true;
    else
      event.queue = Queue::GlobalFence;
    return clocks.isPast(event, access.thread, inAll);
  }

  void checkIsPast(const Access &other) {
    if (uint16_t both = other.bytes & access.bytes; !both)
      return;
    else if (!clocks.isPast(other.event, access.thread))
      tell(Conflict::Unordered, both, &other);
    else if (!isFenced(other, /*inAll=*/true))
      tell(Conflict::Unfenced, both, &other);
  }

  void checkSomeWriteIsPast() {
    uint16_t wanted = 0, past = 0, fenced = 0;
    for (const Access &write : cell.writes) {
      uint16_t both = write.bytes & access.bytes & ~fenced;
      wanted |= both;
      if (!both || !clocks.isPast(write.event, access.thread, /*inAll=*/false))
        continue;
      past |= both;
      fenced |= isFenced(write, /*inAll=*/false) ? both : 0;
    }
    if (wanted == fenced)
      return;
    uint16_t missing = wanted & ~(wanted == past ? fenced : past);
    const Access &write = *llvm::find_if(
        cell.writes, [&](const Access &own) { return own.bytes & missing; });
    tell(wanted == past ? Conflict::Unfenced : Conflict::Unordered,
         write.bytes & missing, &write);
  }

  /// Threads that hold copies of a value may all store it. Returns whether this
  /// is such a store.
  bool checkAllWritesArePast(bool keepsValue) {
    bool isCopy = false;
    for (const Access &write : cell.writes) {
      if (!keepsValue || write.instruction != access.instruction)
        checkIsPast(write);
      else if (!isCopy && write.bytes & access.bytes)
        isCopy = !clocks.isPast(write.event, access.thread);
    }
    return isCopy;
  }

  void checkStrongAccesses(bool isCopy) {
    bool isWide = access.instruction->ordering.isWide;
    if (access.isStrong &&
        ((isWide && !cell.hasNarrowScope) ||
         cell.strong.front().event.block == clocks.getBlock()))
      return;
    // What a read in the past has seen is in the past too.
    uint16_t seen = 0;
    for (const Access &other : llvm::reverse(cell.strong)) {
      uint16_t both = other.bytes & access.bytes;
      bool isInScope = other.event.block == clocks.getBlock() ||
                       (isWide && other.instruction->ordering.isWide);
      if (!both || (access.isStrong && isInScope))
        continue;
      if (other.use == Use::Read
              ? access.use != Use::Read && !isCopy
              : (both & ~seen) != 0 && !isSeenByOwnLane(other))
        checkIsPast(other);
      if (other.use != Use::Write && !other.instruction->unusedBytes &&
          clocks.isPast(other.event, access.thread, /*inAll=*/false))
        seen |= both;
    }
  }

  /// Lanes that update together take turns, which one event does not tell.
  bool isSeenByOwnLane(const Access &other) {
    Event last = other.event;
    last.lanes = llvm::bit_floor(last.lanes);
    return other.use == Use::Update && !other.instruction->unusedBytes &&
           access.proxy == Proxy::Generic && clocks.isPast(last, access.thread);
  }

  void add(bool isCopy) {
    cell.written |= access.use == Use::Read ? 0 : access.bytes;
    if (access.isStrong) {
      cell.hasNarrowScope |= !access.instruction->ordering.isWide;
      return shadow.append(cell.strong, access);
    }
    if (access.use == Use::Read)
      return addRead();
    if (!isCopy) {
      for (unsigned byte = 0; !cell.strong.empty() && byte < cellBytes; ++byte)
        if (access.bytes >> byte & 1)
          clocks.forget(address + byte);
      for (Accesses *list : std::array<Accesses *, 4>{
               &cell.displaced, &cell.writes, &cell.reads, &cell.strong})
        llvm::erase_if(*list, [&](Access &own) {
          if (list != &cell.displaced && own.bytes & access.bytes &&
              !clocks.isSettled(own.event) &&
              own.instruction != access.instruction)
            cell.displaced.emplace_back(own).bytes &= access.bytes;
          own.bytes &= ~access.bytes;
          return own.bytes == 0;
        });
    }
    shadow.append(cell.writes, access);
  }

  void addRead() {
    if (!(access.bytes & ~cell.pinned))
      return;
    if (!cell.reads.empty() && clocks.isSilent(cell.reads.back().event.block)) {
      shadow.compact(cell.reads);
      for (const Access &own : cell.reads)
        cell.pinned |= clocks.isSilent(own.event.block) ? own.bytes : 0;
      if (!(access.bytes & ~cell.pinned))
        return;
    }
    shadow.append(cell.reads, access);
  }

  Shadow &shadow;
  Clocks &clocks;
  const Access &access;
  uint64_t address;
  Cell &cell;
  Report report;
};

void Shadow::record(Access access, uint64_t address, uint64_t bytes,
                    bool keepsValue, Report report) {
  for (uint64_t end = address + bytes; address < end;) {
    uint64_t start = address - address % cellBytes,
             next = std::min(start + cellBytes, end);
    access.bytes = ((1U << (next - address)) - 1) << (address - start);
    Visit(*this, access, start, report).run(keepsValue);
    address = next;
  }
}

} // namespace mlir::layout::ptx
