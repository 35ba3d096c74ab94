//===- Exchange.h - Values that move between threads ------------*- C++ -*-===//
//
// An *exchange* is a straight list of moves that all threads of a team make. It
// numbers the values of one thread: the fragment comes first, and each move
// adds those that it gives. To swap the one value of neighbouring lanes:
//
//   1 = shuffle 0 from the lane `thread ^ 1`;  the result is (1)
//
// A *place* is what a thread-value layout gives, and so names an element.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_ALGEBRA_EXCHANGE_EXCHANGE_H
#define LAYOUT_LIB_ALGEBRA_EXCHANGE_EXCHANGE_H

#include "Algebra/Gpu/Pieces.h"

namespace mlir::layout::detail {

/// An integer that each thread works out from its number.
struct ThreadFunction {
  /// `thread / divisor % radix * factor`.
  struct Term {
    uint64_t divisor, radix;
    int64_t factor;
  };
  /// These and `flip` are XORed. Their radix is 2.
  SmallVector<Term, 4> flips = {};
  uint64_t flip = 0;
  /// These and `offset` are then added.
  SmallVector<Term, 2> sums = {};
  int64_t offset = 0;
  /// Last, the sum is swizzled, and multiplied.
  SmallVector<Swizzle, 0> swizzles = {};
  uint64_t scale = 1;

  uint64_t operator()(uint64_t thread) const;
};

struct Move {
  enum Kind {
    /// The second half of the inputs if `where` is not 0, or else the first.
    Select,
    /// The inputs of the lane `where`.
    Shuffle,
    /// `movmatrix`.
    Transpose,
    /// At the byte `where` of shared memory.
    Store,
    Load,
    Barrier,
    /// One step of a reduction, on two inputs.
    Combine
  };
  Kind kind;
  SmallVector<unsigned, 8> inputs = {};
  unsigned outputs = 0;
  ThreadFunction where = {};
  Transfer::Kind form = Transfer::Vectors;
  /// A store is left out in the threads in which this is not 0.
  ThreadFunction unless = {};
};

struct Exchange {
  /// Of one element, as it is moved.
  uint64_t bits;
  uint64_t threads;
  /// How many have a number so far.
  unsigned values;
  std::vector<Move> moves = {};
  std::vector<unsigned> results = {};
  /// For the team, or with `isWithinWarps` for each of its warps.
  uint64_t sharedBytes = 0;
  bool isWithinWarps = false;
  /// Why the moves are these.
  std::string reason = {};

  /// Returns the number of its first output.
  unsigned add(Move move);
  /// In instructions.
  uint64_t count(Move::Kind kind) const;
  bool needsOtherThreads() const;
  /// Such as "4 x stmatrix.x4, 1 x bar.sync and 4 x ld.shared of 128 bits".
  std::string listInstructions() const;
  /// The most ways that any of its accesses has.
  unsigned countBankConflicts() const;
};

struct ExchangeTarget {
  /// 90 for sm_90.
  unsigned chip = 80;
  /// Whether a team of fewer than 32 threads may count on the rest of its warp.
  bool hasWholeWarps = true;
};

/// The layouts map (thread, value, ...) to a place.
Expected<Exchange> planConversion(const Layout &from, const Layout &to,
                                  uint64_t bits, ExchangeTarget target);
/// Each value becomes the reduction of all places that `onto` maps together.
Expected<Exchange> planReduction(const Layout &owners, const Layout &onto,
                                 uint64_t bits, ExchangeTarget target);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_EXCHANGE_EXCHANGE_H
