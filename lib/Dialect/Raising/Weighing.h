//===- Weighing.h - What an offset costs ------------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_RAISING_WEIGHING_H
#define LAYOUT_LIB_DIALECT_RAISING_WEIGHING_H

#include "Dialect/Analysis/Loops/Loops.h"
#include "Dialect/Analysis/Memory/IndexForms.h"

namespace mlir::layout::detail {

/// An estimate of the instructions that a thread runs for `sum`. Each counts as
/// often as the innermost of its operands changes, and opaque factors are free.
double weighSum(const Polynomial &sum, const IndexForms &forms,
                const Loops &loops);
/// The same for its products of run-time values alone.
double weighProducts(const Polynomial &sum, const IndexForms &forms,
                     const Loops &loops);
/// How often `sum` changes.
double findFrequency(const Polynomial &sum, const IndexForms &forms,
                     const Loops &loops);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_RAISING_WEIGHING_H
