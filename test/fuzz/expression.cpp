//===- expression.cpp - Fuzzes the calculator's expressions ---------------===//

#include "../unit/Support.h"
#include "Algebra/Language/Parser.h"

using namespace mlir::layout;
using namespace mlir::layout::test;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  llvm::StringRef input = {reinterpret_cast<const char *>(data), size};
  Trace trace;
  detail::Unknowns unknowns;
  detail::Unknowns::Line scope(unknowns);
  detail::Environment environment{{}, &trace, &unknowns};
  environment.names["a"] = must(parseLayout("(4,(2,3)):(6,(1,2))"));
  llvm::Expected<detail::Datum> value =
      detail::Parser(input, &environment).parseAll();
  std::string line =
      value ? scope.finish(*value) : llvm::toString(value.takeError());
  if (line.empty() || llvm::StringRef(line).contains('\n'))
    llvm::report_fatal_error("the answer is not one line");
  return 0;
}
