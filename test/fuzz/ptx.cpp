//===- ptx.cpp - Fuzzes the parser and the decoders of PTX ----------------===//

#include "Ptx/Loading/Linker.h"
#include "llvm/Support/ErrorHandling.h"

using namespace mlir::layout::ptx;

static void checkError(Error error) {
  if (error &&
      !StringRef(llvm::toString(std::move(error))).starts_with("line "))
    llvm::report_fatal_error("an error without a line");
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  Expected<Module> module = parse({reinterpret_cast<const char *>(data), size});
  if (!module) {
    checkError(module.takeError());
    return 0;
  }
  for (const auto &[name, function] : module->functions)
    if (function.isKernel)
      checkError(link(*module, function, {}).takeError());
  return 0;
}
