//===- Parser.h - The notation, and expressions over it ---------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_LANGUAGE_PARSER_H
#define LAYOUT_LIB_ALGEBRA_LANGUAGE_PARSER_H

#include "Algebra/Language/FunctionTable.h"
#include "llvm/ADT/SmallString.h"
#include "llvm/ADT/StringMap.h"

namespace mlir::layout::detail {

/// `text` without its leading white space, of any usual kind.
StringRef skipBlanks(StringRef text);

/// What an expression may use beyond literal values.
struct Environment {
  llvm::StringMap<Datum> names;
  /// If set, it is left with the steps of the last call.
  Trace *trace = nullptr;
};

/// Reads and evaluates in one pass. Errors have a position in the text.
class Parser {
public:
  /// Without an environment, only literal values are read.
  Parser(StringRef source, Environment *environment)
      : source(source), rest(source), environment(environment) {}

  /// Reads all of the text as one expression.
  Expected<Datum> parseAll();
  /// Reads all of the text as expressions between commas.
  Expected<std::vector<Datum>> parseList();

private:
  size_t position() const { return source.size() - rest.size(); }
  /// Skips blanks, and returns the next character, or 0 at the end.
  char peek() {
    // Attributes come by the thousand, and rarely have a blank.
    if (rest.empty() || rest.front() <= ' ' || rest.front() > '~' ||
        rest.front() == '/')
      skipBlanksAndComments();
    return rest.empty() ? '\0' : rest.front();
  }
  bool accept(StringRef token) {
    return peek() == token.front() && rest.consume_front(token);
  }
  void skipBlanksAndComments();
  Error expect(StringRef token);
  Error unexpected(StringRef wanted);
  Error checkLength() const;
  /// Reads items between commas, up to and with `close`.
  template <typename ParseItem>
  Error parseItems(StringRef close, ParseItem parseItem);
  Error checkDepth() const;

  Expected<Datum> parseExpression();
  Expected<Datum> parseAfterTuple(const Coordinate &tuple, size_t start);
  Expected<Datum> parseSwizzled();
  Expected<Layout> parseLayoutOperand(StringRef after);
  Expected<Datum> parseTiler();
  Expected<Datum> parseName();
  Expected<uint64_t> parseInteger();
  Expected<Coordinate> parseTuple();
  Error appendTuple(llvm::SmallString<32> &profile,
                    SmallVector<std::optional<Leaf>, 8> &entries);
  StringRef peekName();
  Error unknownName(StringRef name);

  StringRef source, rest;
  Environment *environment;
  unsigned depth = 0;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_LANGUAGE_PARSER_H
