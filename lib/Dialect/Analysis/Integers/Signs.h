//===- Signs.h - Integers that the program may make negative ----*- C++ -*-===//
//
// Nothing is known of the sign of an argument, yet as a stride it is checked
// not to be negative, so that ordinary layouts pay nothing for signs. A stride
// that the program negates has to work all the same, however that is spelled:
// `--canonicalize` turns `0 - (10 - a)` into `a - 10`.
//
// A negative value comes from an input, a negative constant or a subtraction.
// So the question is whether one of the last two reaches the value, by a way
// on which nothing is proved to be at least 0.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_SIGNS_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_SIGNS_H

#include "Dialect/Analysis/Integers/IntegerAnalysis.h"

namespace mlir::layout::detail {

/// Whether the program itself may make `value` negative: an integer, or a
/// stride or the offset of a memref.
bool mayBeNegated(Value value, IntegerAnalysis &analysis);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_SIGNS_H
