//===- Sources.h - IR from a string, with its diagnostics -------*- C++ -*-===//

#ifndef LAYOUT_LIB_LAUNCH_SOURCES_H
#define LAYOUT_LIB_LAUNCH_SOURCES_H

#include "layout/Pipelines/Pipelines.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/Diagnostics.h"
#include "llvm/Support/SourceMgr.h"

namespace mlir::layout::detail {

/// It has a context of its own, and prints nothing.
class Source {
public:
  /// `module` is null if the text or the pipeline's options do not parse.
  Source(StringRef text, StringRef name, StringRef settings);

  /// Refuses what no launch could use, and what is too large to compile.
  LogicalResult checkKernels();
  /// Runs the NVVM pipeline.
  LogicalResult lower(StringRef format);
  /// The name of the value that is defined there, or an empty string.
  StringRef findName(Location loc);
  /// All errors so far, and then `more`.
  llvm::Error takeError(StringRef more = "");

private:
  MLIRContext context{MLIRContext::Threading::DISABLED};
  llvm::SourceMgr files;
  std::string errors;
  llvm::raw_string_ostream errorStream{errors};
  SourceMgrDiagnosticHandler printer{files, &context, errorStream};
  ScopedDiagnosticHandler remarkKeeper;

public:
  NVVMPipelineOptions options;
  std::vector<std::string> remarks;
  OwningOpRef<ModuleOp> module;
};

/// Upstream recurses over chains of aliases and operators, which are as long as
/// `text` lets them be.
llvm::Error runWithStackFor(StringRef text, function_ref<llvm::Error()> work);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_LAUNCH_SOURCES_H
