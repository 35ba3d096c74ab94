//===- Phases.h - Whether a barrier always has the same phases --*- C++ -*-===//
//
// A barrier counts arrivals, not who makes them. If three warps arrive at one
// that counts two, any two of them may end its first phase. So the phases of
// one run only hold for all runs if each arrival is certain to come after the
// end of the phase before. The same goes for a wait, which knows its phase only
// by parity.
//
// That is about the order of execution, not of memory: a relaxed arrival tells
// it too, and the lanes of a warp count as one.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_PTX_ORDERING_PHASES_H
#define LAYOUT_LIB_PTX_ORDERING_PHASES_H

#include "Ptx/Code/Program.h"

namespace mlir::layout::ptx {

/// For each warp, the last of its steps that has certainly been run.
using Steps = std::array<uint32_t, warpSize>;

inline void learn(Steps &known, const Steps &other) {
  for (auto [own, step] : llvm::zip_equal(known, other))
    own = std::max(own, step);
}

/// An instruction of a warp at a barrier.
struct Step : Place {
  uint32_t number;
};

class Phases {
public:
  /// Each takes what the warp knows, with `step` itself. They return an arrival
  /// of the phase before, if `step` might overtake it.
  std::optional<Step> arrive(const Step &step, const Steps &known);
  /// A wait that has succeeded. The warp learns what the arrivals knew.
  std::optional<Step> pass(const Step &step, Steps &known);
  /// The phase also waits for a copy, so only a wait tells that it has ended.
  void addCopy() { current.hasCopies = true; }
  bool hasCopies() const { return current.hasCopies; }
  /// Returns a wait for the phase before, if it might come after this.
  std::optional<Step> end();

  const Step *findArrival(unsigned warp) const;
  /// What the arrivals of the phase that ended last knew.
  const Steps &getCauses() const { return last.causes; }

private:
  struct Phase {
    /// One of each for a warp.
    SmallVector<Step, 4> arrivals, firstWaits, lastWaits;
    Steps causes = {};
    bool hasCopies = false;

    std::optional<Step> findLateArrival(const Step &step,
                                        const Steps &known) const;
  };

  Phase current, last, beforeLast;
};

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_ORDERING_PHASES_H
