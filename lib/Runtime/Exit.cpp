//===- Exit.cpp - How a compiled program fails ----------------------------===//

#include "Runtime/Driver.h"
#include <cstdio>
#include <cstdlib>

void mlir::layout::detail::failRuntime(const std::string &message) {
  std::fflush(stdout);
  std::fprintf(stderr, "error: %s\n", message.c_str());
  std::_Exit(EXIT_FAILURE);
}

bool mlir::layout::detail::hasRuntimeFailed() { return false; }
