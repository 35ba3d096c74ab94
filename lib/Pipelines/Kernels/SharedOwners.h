//===- SharedOwners.h - Which threads touch a shared buffer -----*- C++ -*-===//
//
// The program is analysed once for each thread, with its ids as constants. An
// address is then a constant plus what the loops add, so its elements lie in a
// range, a fixed step apart.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_PIPELINES_KERNELS_SHAREDOWNERS_H
#define LAYOUT_LIB_PIPELINES_KERNELS_SHAREDOWNERS_H

#include "Dialect/Analysis/Integers/IntegerAnalysis.h"
#include "Dialect/Analysis/Threads/Thread.h"

namespace mlir::layout::detail {

/// A function has that of the kernels beside it, if they agree.
std::optional<Dim3> findBlockSizeAt(Operation *op);

/// The team of a thread, from its number and the facts that hold in it, or
/// nothing if that is not known.
using FindTeam =
    function_ref<std::optional<int64_t>(int64_t thread, IntegerAnalysis &)>;

/// Whether threads of different teams are proved never to touch one element of
/// `allocation`, in any of its runs.
bool teamsKeepApart(Operation *allocation, FindTeam findTeam);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_PIPELINES_KERNELS_SHAREDOWNERS_H
