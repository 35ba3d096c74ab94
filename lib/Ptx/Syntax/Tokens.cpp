//===- Tokens.cpp - The words of PTX --------------------------------------===//

#include "Ptx/Syntax/Tokens.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/bit.h"

namespace mlir::layout::ptx {

static bool isInWord(char c) {
  return llvm::isAlnum(c) || c == '_' || c == '$' || c == '.';
}

static size_t measureWord(StringRef text) {
  size_t end = 1;
  // Directives may be joined, as in `.ptr.global`, and each is a word.
  while (end < text.size() && !(text[0] == '.' && text[end] == '.') &&
         (isInWord(text[end]) || text.substr(end).starts_with("::")))
    end += text[end] == ':' ? 2 : 1;
  bool hasExponent =
      llvm::isDigit(text[0]) && llvm::toLower(text[end - 1]) == 'e' &&
      text.take_front(end).drop_back().find_first_not_of("0123456789.") ==
          StringRef::npos;
  if (hasExponent && end + 1 < text.size() &&
      (text[end] == '+' || text[end] == '-'))
    return end + 1 + text.substr(end + 1).take_while(llvm::isDigit).size();
  return end;
}

Expected<std::vector<Token>> tokenize(StringRef text) {
  std::vector<Token> tokens;
  unsigned line = 1;
  text.consume_front("\xEF\xBB\xBF");
  // An object in a binary may end with a zero.
  text = text.rtrim('\0');
  while (!text.empty()) {
    char first = text.front();
    size_t length = 1;
    if (text.starts_with("//")) {
      length = std::min(text.find('\n'), text.size());
    } else if (text.starts_with("/*")) {
      length = text.find("*/", 2);
      if (length == StringRef::npos)
        return errorAt(line, "a comment does not end");
      length += 2;
    } else if (first == '"') {
      length = text.find_first_of("\"\n", 1);
      if (length == StringRef::npos || text[length] != '"')
        return errorAt(line, "a string does not end");
      tokens.push_back({Token::String, text.slice(1, length++), line});
    } else if (isInWord(first) || first == '%') {
      length = measureWord(text);
      tokens.push_back({llvm::isDigit(first) ? Token::Number : Token::Word,
                        text.take_front(length), line});
    } else if (llvm::isPunct(first)) {
      tokens.push_back({Token::Punctuation, text.take_front(), line});
    } else if (!llvm::isSpace(first)) {
      return errorAt(line, "the byte 0x" + llvm::toHex(text.take_front()) +
                               " is not part of PTX");
    }
    line += text.take_front(length).count('\n');
    text = text.drop_front(length);
  }
  tokens.push_back({Token::End, "", line});
  return tokens;
}

std::optional<Operand> readNumber(StringRef text) {
  Operand number{Operand::Integer};
  if (text.starts_with_insensitive("0f") ||
      text.starts_with_insensitive("0d")) {
    number.kind =
        text.starts_with_insensitive("0f") ? Operand::Single : Operand::Double;
    if (text.size() != (number.kind == Operand::Single ? 10 : 18) ||
        text.drop_front(2).getAsInteger(16, number.value))
      return std::nullopt;
    return number;
  }
  text.consume_back("U");
  if (!text.getAsInteger(0, number.value))
    return number;
  double real = 0;
  if (text.find_first_of(".eE") == StringRef::npos ||
      !llvm::to_float(text, real))
    return std::nullopt;
  return Operand{Operand::Double, {}, llvm::bit_cast<uint64_t>(real)};
}

} // namespace mlir::layout::ptx
