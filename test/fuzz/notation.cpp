//===- notation.cpp - Fuzzes the parser of literal values -----------------===//

#include "../unit/Support.h"

using namespace mlir::layout;
using namespace mlir::layout::test;

/// What parses must print as text that parses to the same value.
template <typename T>
static void checkRoundTrip(llvm::Expected<T> (*parse)(llvm::StringRef),
                           llvm::StringRef input) {
  llvm::Expected<T> value = parse(input);
  if (value
          ? must(parse(text(*value))) != *value
          : AlgebraError::take(value.takeError()).position.value_or(SIZE_MAX) >
                input.size())
    llvm::report_fatal_error("no round trip, or an error without a place");
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  llvm::StringRef input = {reinterpret_cast<const char *>(data), size};
  checkRoundTrip(parseTuple, input);
  checkRoundTrip(parseLayout, input);
  checkRoundTrip(parseMorphism, input);
  return 0;
}
