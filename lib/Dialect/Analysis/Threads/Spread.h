//===- Spread.h - How an integer differs between threads --------*- C++ -*-===//
//
// A *spread* writes an integer as a table with an entry for each thread, plus
// an unknown part that the lanes of a team share. So `64 * block + thread` is
// the table 0, 1, 2, ... plus a multiple of 64. The lanes of a warp then differ
// only in the lowest five bits, so they agree on a quotient by 32 or by 96.
//
// The rules follow what an op computes. A shift, a mask, an affine map and a
// layout that give the same values get the same answer. Sums wrap, which is why
// only powers of two count as divisors of the shared part.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_THREADS_SPREAD_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_THREADS_SPREAD_H

#include "Dialect/Analysis/Integers/IntegerFacts.h"
#include "llvm/ADT/SmallVector.h"

namespace mlir::layout::detail {

struct Spread {
  /// Enough for all bits of an address.
  static constexpr uint64_t exact = uint64_t(1) << 62;

  /// What each thread of the block adds, or one entry for all.
  llvm::SmallVector<int64_t, 1> table{0};
  /// A power of two that divides the shared part.
  uint64_t multiple = 1;

  int64_t operator[](size_t thread) const {
    return table[table.size() == 1 ? 0 : thread];
  }
  friend bool operator==(const Spread &a, const Spread &b) {
    return a.multiple == b.multiple && a.table == b.table;
  }
};

/// An integer in a kernel. It has no spread if nothing relates its threads.
struct SpreadInteger {
  std::optional<Spread> spread;
  IntegerFacts facts;

  static SpreadInteger constant(int64_t value, unsigned width = 64);
};

/// The rules, for teams of `lanes` consecutive threads.
class SpreadRules {
public:
  explicit SpreadRules(size_t lanes) : lanes(lanes) {}

  bool isUniform(const std::optional<Spread> &a) const;
  /// Whether it is the lane, plus a uniform multiple of their number.
  bool countsLanes(const Spread &a) const;

  SpreadInteger apply(Binary op, const SpreadInteger &a,
                      const SpreadInteger &b) const;
  std::optional<Spread> resize(const SpreadInteger &a, unsigned width) const;
  /// Whether all lanes agree on `a < b`.
  bool agreeOnLess(const SpreadInteger &a, const SpreadInteger &b) const;
  /// Of a value that is one of the two, the same one in all lanes.
  std::optional<Spread> join(const Spread &a, const Spread &b) const;

private:
  /// Whether the lanes differ only in the bits below `group`.
  bool staysInGroup(const Spread &a, uint64_t group) const;
  std::optional<Spread> divide(Binary op, const SpreadInteger &a,
                               const SpreadInteger &b) const;
  std::optional<Spread> combineBits(Binary op, const SpreadInteger &a,
                                    const SpreadInteger &b) const;
  std::optional<Spread> findSpread(Binary op, const SpreadInteger &a,
                                   const SpreadInteger &b) const;

  size_t lanes;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_THREADS_SPREAD_H
