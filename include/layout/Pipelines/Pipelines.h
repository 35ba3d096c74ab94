//===- Pipelines.h - From layouts to GPU binaries ---------------*- C++ -*-===//

#ifndef LAYOUT_PIPELINES_PIPELINES_H
#define LAYOUT_PIPELINES_PIPELINES_H

#include "mlir/Pass/PassManager.h"
#include "mlir/Pass/PassOptions.h"

namespace mlir::layout {

struct NVVMPipelineOptions : PassPipelineOptions<NVVMPipelineOptions> {
  Option<std::string> chip{*this, "chip",
                           llvm::cl::desc("The GPU architecture"),
                           llvm::cl::init("sm_80")};
  Option<std::string> format{
      *this, "format", llvm::cl::desc("Where to stop: nvvm, ptx or cubin"),
      llvm::cl::init("ptx")};
  Option<std::string> toolkit{
      *this, "toolkit",
      llvm::cl::desc("The CUDA toolkit; by default CUDA_ROOT, CUDA_HOME, "
                     "CUDA_PATH or the one with ptxas on PATH")};
  Option<bool> checks{
      *this, "checks",
      llvm::cl::desc(
          "Check at run time what the algebra needs and cannot prove"),
      llvm::cl::init(true)};
  Option<bool> debugChecks{
      *this, "debug-checks",
      llvm::cl::desc("Also check coordinates, buffer sizes and layout.assume"),
      llvm::cl::init(false)};
  Option<bool> barePointers{
      *this, "bare-pointers",
      llvm::cl::desc("Pass each static memref to a kernel as one pointer"),
      llvm::cl::init(false)};
  Option<std::string> ptxVersion{
      *this, "ptx-version",
      llvm::cl::desc("Such as 8.3; by default the newest that the chip and the "
                     "toolkit allow")};
  Option<bool> raise{*this, "raise", llvm::cl::desc("Run --layout-raise first"),
                     llvm::cl::init(true)};
  Option<bool> swizzle{*this, "swizzle",
                       llvm::cl::desc("Run --layout-assign-swizzles first"),
                       llvm::cl::init(false)};
  Option<bool> remarks{
      *this, "remarks",
      llvm::cl::desc(
          "Tell which instructions each access becomes, and why no wider"),
      llvm::cl::init(false)};
  Option<bool> verifyRaise{
      *this, "verify-raise",
      llvm::cl::desc("Assert that each raised address equals the original"),
      llvm::cl::init(false)};
  Option<bool> narrowVersions{
      *this, "narrow-versions",
      llvm::cl::desc("With raise, run --layout-narrow-kernels first"),
      llvm::cl::init(true)};
};

/// Adds `--layout-to-nvvm-pipeline`, which lowers the kernels of a module, and
/// its host code, to the LLVM dialect.
void buildNVVMPipeline(OpPassManager &pm, const NVVMPipelineOptions &options);

/// Adds this dialect, and upstream's dialects, extensions and translations,
/// which the context of the pipeline needs.
void registerPipelineDependencies(DialectRegistry &registry);

/// Registers every pass and pipeline of this project by name.
void registerLayoutPassesAndPipelines();

} // namespace mlir::layout

#endif // LAYOUT_PIPELINES_PIPELINES_H
