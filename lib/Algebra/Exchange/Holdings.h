//===- Holdings.h - Which thread holds which place --------------*- C++ -*-===//
//
// Most thread-value layouts only deal out the digits of a place. In the
// accumulator `((4,8),(2,2)):((32,1),(16,8))`, the lanes have the bits 5, 6, 0,
// 1 and 2 of it, and the registers have 4 and 3. A conversion then moves digits
// between registers, lanes and warps. Digits are binary, or have an odd radix.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_ALGEBRA_EXCHANGE_HOLDINGS_H
#define LAYOUT_LIB_ALGEBRA_EXCHANGE_HOLDINGS_H

#include "Algebra/Exchange/Exchange.h"
#include "llvm/ADT/Sequence.h"

namespace mlir::layout::detail {

constexpr unsigned laneDigits = 5;

/// A thread-value layout, as tables.
struct Places {
  static Expected<Places> get(const Layout &layout);
  uint64_t operator()(uint64_t thread, uint64_t value) const {
    return swizzle(ofThread[thread] + ofValue[value]);
  }

  Entries threadMode, valueMode;
  Swizzle swizzle;
  /// The base offset is in `ofValue`.
  std::vector<int64_t> ofThread = {}, ofValue = {};
};

struct Digit {
  uint64_t radix;
  /// What one step of it adds to the place. It is 0 where elements repeat.
  uint64_t step;

  bool repeats() const { return step == 0; }
  friend bool operator==(Digit a, Digit b) {
    return a.radix == b.radix && a.step == b.step;
  }
  friend bool operator!=(Digit a, Digit b) { return !(a == b); }
};
using Digits = SmallVector<Digit, 8>;

/// What each setting of `digits` adds to a place, the first of them fastest.
std::vector<uint64_t> listSums(ArrayRef<Digit> digits);
Digits filterDigits(ArrayRef<Digit> digits,
                    llvm::function_ref<bool(Digit)> keeps);

struct Holding {
  Digits thread, value;

  /// The position of a digit among those of the thread.
  std::optional<unsigned> findInThread(Digit digit) const;
  bool hasInValue(Digit digit) const {
    return !digit.repeats() && llvm::is_contained(value, digit);
  }
  bool has(Digit digit) const {
    return hasInValue(digit) || findInThread(digit);
  }
  /// `factor` times that digit of a thread.
  ThreadFunction::Term getTerm(unsigned position, int64_t factor) const;
  /// Whether the first five digits of a thread are its lane.
  bool hasLanes() const;
};

/// Splits layouts into digits that they have in common, and that end at each of
/// `cuts`. A team within a warp gets digits for the other teams there.
std::optional<SmallVector<Holding, 2>>
splitIntoDigits(ArrayRef<const Places *> layouts, ArrayRef<uint64_t> cuts,
                bool fillsWarp);

/// The numbers of a thread's values in an exchange, by what their digits add to
/// the place.
using Registers = std::map<uint64_t, unsigned>;
/// Those of the fragment itself.
Registers numberFragment(const Holding &holding);
/// The numbers at `base` plus each of `sums`.
SmallVector<unsigned, 8> pickRegisters(const Registers &registers,
                                       uint64_t base, ArrayRef<uint64_t> sums);
/// Adds `move`, whose outputs are those registers.
void defineRegisters(Exchange &exchange, Move move, Registers &registers,
                     uint64_t base, ArrayRef<uint64_t> sums);
/// Splits `sums` into the parts that fill one register of 32 bits, or more.
std::vector<ArrayRef<uint64_t>> splitIntoWords(ArrayRef<uint64_t> sums,
                                               uint64_t bits);

// Each of these adds the moves from one holding to another, or fails. It may
// leave `exchange` changed then.

/// In Shuffles.cpp.
std::optional<Registers> transposeMatrices(Exchange &exchange,
                                           const Holding &from,
                                           const Registers &given,
                                           const Holding &to);
std::optional<Registers> shuffleDigits(Exchange &exchange, const Holding &from,
                                       const Registers &given,
                                       const Holding &to);
/// In SharedDigits.cpp.
std::optional<Registers> stageDigits(Exchange &exchange, const Holding &from,
                                     const Registers &given, const Holding &to,
                                     unsigned chip);

/// In SharedPlaces.cpp. The way through shared memory for any two layouts.
Error stagePlaces(Exchange &exchange, const Places &from, const Places &to);

/// What a kernel can have of static shared memory.
constexpr uint64_t mostSharedBytes = uint64_t(48) * 1024;

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_EXCHANGE_HOLDINGS_H
