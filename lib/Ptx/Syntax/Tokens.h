//===- Tokens.h - The words of PTX ------------------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_PTX_SYNTAX_TOKENS_H
#define LAYOUT_LIB_PTX_SYNTAX_TOKENS_H

#include "Ptx/Syntax/Module.h"

namespace mlir::layout::ptx {

struct Token {
  /// A word has its dots: `.reg`, `%tid.x`, `ld.shared::cta.b32`.
  enum Kind { End, Word, Number, String, Punctuation };
  Kind kind;
  StringRef text;
  unsigned line;
};

/// The last one is of kind `End`.
Expected<std::vector<Token>> tokenize(StringRef text);

/// Nothing if it is no number, or needs more than 64 bits.
std::optional<Operand> readNumber(StringRef text);

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_SYNTAX_TOKENS_H
