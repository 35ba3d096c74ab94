//===- RunnerLibraries.cpp - MLIR's libraries for printing ----------------===//

#include "RunnerSupport.h"

void mlir::layout::detail::addRunnerSupport(HostOptions &options) {
  static const StringRef libraries[] = {
      LAYOUT_MLIR_LIBRARY_DIR "/libmlir_c_runner_utils.so",
      LAYOUT_MLIR_LIBRARY_DIR "/libmlir_runner_utils.so"};
  options.libraries = libraries;
}
