//===- PtxKernel.h - Runs a few lines of PTX --------------------*- C++ -*-===//

#ifndef LAYOUT_TEST_UNIT_PTXKERNEL_H
#define LAYOUT_TEST_UNIT_PTXKERNEL_H

#include "Ptx/Loading/LoadedModule.h"

namespace mlir::layout::ptx {

/// Runs `body` in one block, and returns its error. `%own` is the address of 32
/// words of `memory` for each thread.
inline std::string execute(const std::string &body, unsigned threads,
                           std::vector<uint32_t> &memory,
                           bool sanitizes = false) {
  std::string text = R"(.target sm_90a
    .entry kernel(.param .u64 memory) {
      .reg .b32 %r<32>, %thread; .reg .b64 %d<8>, %own; .reg .pred %p<4>;
      .shared .align 1024 .b8 tile[4096];
      mov.u32 %thread, %tid.x;
      ld.param.u64 %own, [memory];
      mad.wide.u32 %own, %thread, 128, %own;)" +
                     body + "}";
  memory.resize(size_t(threads) * 32);
  auto module = LoadedModule::load(text);
  Expected<const Program *> kernel =
      module ? (*module)->getKernel("kernel") : module.takeError();
  if (!kernel)
    return llvm::toString(kernel.takeError());
  void *start = memory.data(), *argument = static_cast<void *>(&start);
  Allocations allocations;
  allocations.add(start, memory.size() * 4);
  return llvm::toString(run(**kernel, {{1, 1, 1},
                                       {threads, 1, 1},
                                       0,
                                       argument,
                                       sanitizes ? &allocations : nullptr}));
}

} // namespace mlir::layout::ptx

#endif // LAYOUT_TEST_UNIT_PTXKERNEL_H
