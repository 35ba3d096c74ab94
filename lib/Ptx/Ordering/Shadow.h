//===- Shadow.h - The accesses that may still race --------------*- C++ -*-===//
//
// Two accesses to a byte race if one of them writes, not both are strong, and
// neither is in the past of the other. For each 16 bytes, a *cell* keeps the
// accesses that a later one has to be compared with.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_PTX_ORDERING_SHADOW_H
#define LAYOUT_LIB_PTX_ORDERING_SHADOW_H

#include "Ptx/Ordering/Clocks.h"
#include "llvm/ADT/STLFunctionalExtras.h"

namespace mlir::layout::ptx {

enum class Use : uint8_t { Read, Write, Update };
/// The way by which an access reaches memory. One of the other two only sees a
/// generic access after a fence.
enum class Proxy : uint8_t { Generic, Async, TensorMap };

struct Access {
  const Instruction *instruction;
  Event event;
  /// The first thread that began it.
  uint16_t thread;
  Use use;
  Proxy proxy = Proxy::Generic;
  bool isStrong = false;
  /// One bit for each byte of its cell.
  uint16_t bytes = 0;
};

struct Conflict {
  enum Kind : uint8_t { Unwritten, Unordered, Unfenced, Stale } kind;
  uint64_t address;
  /// The earlier access, unless there is none.
  const Access *other;
  /// One bit for each byte from `address` on that it is about.
  uint16_t bytes;
};

/// The bytes of global memory that launches have read and written.
class Footprint {
public:
  void add(uint64_t cell, uint16_t read, uint16_t written);
  bool conflicts(uint64_t address, uint64_t bytes, bool writes) const;
  void clear() { cells.clear(); }

private:
  llvm::DenseMap<uint64_t, std::pair<uint16_t, uint16_t>> cells;
};

class Shadow {
public:
  static constexpr unsigned cellBytes = 16;
  using Report = llvm::function_ref<void(const Conflict &)>;

  Shadow(Clocks &clocks, uint64_t sharedBytes)
      : clocks(clocks), shared(sharedBytes / cellBytes + 1) {}
  void beginBlock();

  /// `address` is generic. `keepsValue` is for a write of what is there
  /// already.
  void record(Access access, uint64_t address, uint64_t bytes, bool keepsValue,
              Report report);
  /// For global memory that a kernel has freed.
  void forget(uint64_t address, uint64_t bytes);
  void addTo(Footprint &footprint) const;

private:
  using Accesses = llvm::SmallVectorImpl<Access>;
  struct Cell {
    /// Several have a byte only if they all wrote one value, in one
    /// instruction.
    SmallVector<Access, 1> writes;
    /// The weak reads since then, and the strong accesses in their order.
    SmallVector<Access, 1> reads;
    SmallVector<Access, 0> strong;
    /// What the first of the writes came after, and the others have to.
    SmallVector<Access, 0> displaced;
    uint16_t written = 0;
    /// Read by a silent block. Any write races with that, so later reads do not
    /// matter.
    uint16_t pinned = 0;
    bool hasNarrowScope = false;
  };
  static constexpr unsigned cellsInPage = 64;
  class Visit;

  Cell &findCell(uint64_t address);
  void append(Accesses &list, const Access &access);
  void compact(Accesses &list);

  Clocks &clocks;
  std::vector<Cell> shared;
  llvm::DenseMap<uint64_t, std::unique_ptr<std::array<Cell, cellsInPage>>>
      pages;
  std::pair<uint64_t, Cell *> lastPage = {UINT64_MAX, nullptr};
};

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_ORDERING_SHADOW_H
