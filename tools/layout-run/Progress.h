//===- Progress.h - How far a long launch has come --------------*- C++ -*-===//

#ifndef LAYOUT_TOOLS_LAYOUT_RUN_PROGRESS_H
#define LAYOUT_TOOLS_LAYOUT_RUN_PROGRESS_H

#include "llvm/Support/raw_ostream.h"
#include <chrono>

namespace mlir::layout::detail {

/// One line on the terminal, which is redrawn each second.
class ProgressLine {
public:
  void show(llvm::StringRef kernel, uint64_t done, uint64_t all) {
    auto seconds = std::chrono::duration_cast<std::chrono::seconds>(
                       std::chrono::steady_clock::now() - start)
                       .count();
    if (seconds < 2 || seconds == shownAt)
      return;
    shownAt = seconds;
    // The cursor goes back, so that the program's output replaces the line.
    llvm::errs() << "\033[K@" << kernel << ": " << done << " of " << all
                 << " blocks done, " << seconds << " s\r";
    isShown = true;
  }
  void clear() {
    if (std::exchange(isShown, false))
      llvm::errs() << "\033[K";
  }

private:
  std::chrono::steady_clock::time_point start =
      std::chrono::steady_clock::now();
  int64_t shownAt = 0;
  bool isShown = false;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_TOOLS_LAYOUT_RUN_PROGRESS_H
