//===- RunnerSupport.h - What vector.print and its like call ----*- C++ -*-===//

#ifndef LAYOUT_TOOLS_LAYOUT_RUN_RUNNERSUPPORT_H
#define LAYOUT_TOOLS_LAYOUT_RUN_RUNNERSUPPORT_H

#include "Launch/HostProgram.h"

namespace mlir::layout::detail {

/// The program takes MLIR's own libraries. The Python package has no MLIR
/// beside it, and brings the functions along.
void addRunnerSupport(HostOptions &options);

} // namespace mlir::layout::detail

#endif // LAYOUT_TOOLS_LAYOUT_RUN_RUNNERSUPPORT_H
