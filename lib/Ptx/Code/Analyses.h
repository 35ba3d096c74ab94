//===- Analyses.h - What is worked out before a routine runs ----*- C++ -*-===//

#ifndef LAYOUT_LIB_PTX_CODE_ANALYSES_H
#define LAYOUT_LIB_PTX_CODE_ANALYSES_H

#include "Ptx/Code/Program.h"

namespace mlir::layout::ptx {

/// Ranks by reverse postorder, in which a join comes after all ways to it.
void assignRanks(Routine &routine);

/// Compilers widen a load to a whole vector, and begin a loop around `atom.cas`
/// with a plain load. Neither is a fault of the program.
void excuseLoads(Routine &routine);

/// Follows the address of each shared variable through the arithmetic on it, so
/// that an access which strays into the next variable can be told.
void findBuffers(Routine &routine);

/// Whether it has a loop that might wait for another block.
bool mayPollGlobalMemory(const Routine &routine);

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_CODE_ANALYSES_H
