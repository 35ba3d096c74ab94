//===- Survey.h - What warps do to memory -----------------------*- C++ -*-===//
//
// The addresses come from a copy of the program in which every access has been
// sent to a flat buffer, by the code that lowers views and raises indices. So
// the survey sees the pieces, and the alignment, that the lowering will.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_WARPS_SURVEY_H
#define LAYOUT_LIB_DIALECT_WARPS_SURVEY_H

#include "Algebra/Gpu/SwizzleChoice.h"
#include "Dialect/Warps/SharedBuffers.h"

namespace mlir::layout::detail {

/// What the sampled warps do in one op, to one buffer.
struct Samples {
  Location loc;
  /// One for each instruction. None means that the addresses are not known.
  std::vector<WarpAccess> accesses = {};
  /// The same before the layout's swizzle.
  std::vector<WarpAccess> unswizzled = {};
  /// Whether a vector takes more instructions than it would if it were aligned.
  bool isUnaligned = false;
  /// About how often a thread gets there.
  double frequency = 1;
};

struct SampledBuffer : SharedBuffer {
  std::vector<Samples> users = {};

  /// For a buffer with no obstacle.
  SwizzleChoice chooseSwizzle() const;
  /// What all accesses cost with `swizzle`, in instructions.
  double weigh(Swizzle swizzle) const;
};

struct Survey {
  /// Shared memory of unknown origin has an obstacle, and no roots.
  std::vector<SampledBuffer> shared;
  std::vector<Samples> global;
};

/// Calls that pass layouts should have been inlined.
FailureOr<Survey> surveyAccesses(Operation *root);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_WARPS_SURVEY_H
