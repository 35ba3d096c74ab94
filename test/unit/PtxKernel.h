//===- PtxKernel.h - Runs a few lines of PTX --------------------*- C++ -*-===//

#ifndef LAYOUT_TEST_UNIT_PTXKERNEL_H
#define LAYOUT_TEST_UNIT_PTXKERNEL_H

#include "Ptx/Loading/LoadedModule.h"

namespace mlir::layout::ptx {

struct Setting {
  unsigned threads, blocks = 1;
  bool sanitizes = false;
  std::optional<uint64_t> seed = std::nullopt;
  /// Each warning is added to these, on a line of its own.
  std::string *warnings = nullptr;
};

/// Runs `body`, and returns its error. `%all` is the address of `memory`, and
/// `%own` that of 32 of its words for each thread of a block.
inline std::string execute(const std::string &body, Setting setting,
                           std::vector<uint32_t> &memory) {
  std::string text = R"(.target sm_90a
    .entry kernel(.param .u64 memory) .maxnreg 128 {
      .reg .b32 %r<32>, %thread; .reg .b64 %d<8>, %all, %own; .reg .pred %p<4>;
      .shared .align 1024 .b8 tile[4096];
      mov.u32 %thread, %tid.x;
      ld.param.u64 %all, [memory];
      mad.wide.u32 %own, %thread, 128, %all;)" +
                     body + "}";
  auto module = LoadedModule::load(text);
  Expected<const Program *> kernel =
      module ? (*module)->getKernel("kernel") : module.takeError();
  if (!kernel)
    return llvm::toString(kernel.takeError());
  // A tensor map needs more alignment than a vector has.
  memory.resize(std::max(memory.size(), size_t(setting.threads) * 32));
  std::unique_ptr<uint32_t, void (*)(void *)> aligned(
      static_cast<uint32_t *>(std::aligned_alloc(128, memory.size() * 4)),
      std::free);
  llvm::copy(memory, aligned.get());
  void *start = aligned.get(), *argument = static_cast<void *>(&start);
  Allocations allocations;
  allocations.add(start, memory.size() * 4);
  Launch launch{{setting.blocks, 1, 1},
                {setting.threads, 1, 1},
                0,
                argument,
                setting.sanitizes ? &allocations : nullptr};
  auto warn = [&](const Statement &, StringRef message) {
    if (setting.warnings)
      *setting.warnings += message.str() + "\n";
  };
  launch.warn = warn;
  launch.seed = setting.seed;
  std::string error = llvm::toString(run(**kernel, launch));
  std::copy_n(aligned.get(), memory.size(), memory.begin());
  return error;
}

inline std::string execute(const std::string &body, unsigned threads,
                           std::vector<uint32_t> &memory,
                           bool sanitizes = false) {
  return execute(body, {threads, 1, sanitizes}, memory);
}

} // namespace mlir::layout::ptx

#endif // LAYOUT_TEST_UNIT_PTXKERNEL_H
