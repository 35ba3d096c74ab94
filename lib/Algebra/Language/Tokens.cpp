//===- Tokens.cpp - Blanks, names and integers ----------------------------===//

#include "Algebra/Language/Parser.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/Format.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

StringRef detail::skipBlanks(StringRef text) {
  // A byte-order mark, and the spaces that come with text pasted from a page.
  static constexpr StringRef blanks[] = {"\xEF\xBB\xBF", "\xC2\xA0",
                                         "\xE2\x80\x89", "\xE2\x80\x8B",
                                         "\xE2\x80\xAF", "\xE3\x80\x80"};
  while (!text.empty()) {
    if (llvm::isSpace(text.front()))
      text = text.drop_front();
    else if (llvm::isASCII(text.front()) ||
             llvm::none_of(blanks,
                           [&](StringRef b) { return text.consume_front(b); }))
      break;
  }
  return text;
}

void Parser::skipBlanksAndComments() {
  rest = skipBlanks(rest);
  // An attribute that spans lines may have MLIR's comments in it.
  while (rest.starts_with("//"))
    rest = skipBlanks(rest.substr(rest.find('\n')));
}

Error Parser::expect(StringRef token) {
  return accept(token) ? Error::success() : unexpected(text('\'', token, '\''));
}

Error Parser::unexpected(StringRef wanted) {
  char next = peek();
  std::string found = text('\'', next, '\'');
  if (rest.empty()) {
    found = "the end";
  } else if (!llvm::isPrint(next)) {
    const llvm::UTF8 *begin = rest.bytes_begin();
    llvm::UTF32 code = 0;
    if (llvm::convertUTF8Sequence(&begin, rest.bytes_end(), &code,
                                  llvm::strictConversion) == llvm::conversionOK)
      found = text("the character U+", llvm::format("%04X", code));
    else
      found = "a byte that is not UTF-8";
  }
  Error error = malformed("expected ", wanted, ", but found ", found);
  if (next == '?')
    error = withNote(std::move(error), "a value is needed here; dynamic leaves "
                                       "are operands of layout.make");
  return withPosition(std::move(error), position());
}

StringRef Parser::peekName() {
  if (!llvm::isAlpha(peek()))
    return "";
  // They are in the order in which they nest.
  for (StringRef prefix : {"std::", "cutlass::", "cutlass.", "cute::", "cute.",
                           "nvgpu.", "warp.", "warpgroup.", "SM90::", "GMMA::"})
    if (rest.starts_with(prefix) && rest.size() > prefix.size() &&
        (llvm::isAlpha(rest[prefix.size()]) || rest[prefix.size()] == '_') &&
        (!prefix.starts_with("warp") || llvm::isUpper(rest[prefix.size()]) ||
         rest.substr(prefix.size()).starts_with("make_")))
      rest = rest.drop_front(prefix.size());
  if (!llvm::isAlpha(rest.front()))
    return "";
  return rest.take_while([](char c) { return llvm::isAlnum(c) || c == '_'; });
}

bool Parser::acceptName(StringRef name) {
  return peekName() == name && accept(name);
}

void Parser::skipCast() {
  if (environment && peek() == '(')
    for (StringRef cast :
         {"(int)", "(long)", "(unsigned)", "(unsigned int)", "(unsigned long)",
          "(long long)", "(unsigned long long)"})
      if (StringRef after = rest;
          after.consume_front(cast) && !after.empty() &&
          (llvm::isDigit(after.front()) || after.front() == '-'))
        rest = after;
}

Expected<StringRef> Parser::takeBrackets() {
  if (peek() != '<' && peek() != '(')
    return StringRef();
  size_t open = 0, start = position();
  do {
    if (rest.empty())
      return unexpected("a closing bracket");
    open += StringRef("<(").count(rest.front()) -
            StringRef(">)").count(rest.front());
    rest = rest.drop_front();
  } while (open > 0);
  return source.slice(start, position());
}

Expected<uint64_t> Parser::parseInteger() {
  skipCast();
  // CuTe prints a static 4 as `_4`.
  accept("_");
  size_t start = position();
  if (rest.starts_with("-") && rest.size() > 1 && llvm::isDigit(rest[1]))
    return withPosition(malformed("this integer cannot be negative"), start);
  Leaf value = 0;
  for (; !rest.empty() && llvm::isDigit(rest.front()); rest = rest.drop_front())
    value = value * 10 + (rest.front() - '0');
  if (position() == start)
    return unexpected("an integer or a tuple");
  if (value.getValue() > Leaf::max) {
    StringRef digits = source.slice(start, position());
    return withPosition(fail(ErrorKind::Limit, "the integer ",
                             digits.take_front(40),
                             digits.size() > 40 ? "..." : "",
                             " overflows 64 bits: the largest is ", Leaf::max),
                        start);
  }
  if (environment)
    rest =
        rest.drop_while([](char c) { return StringRef("uUlL").contains(c); });
  return value.getValue();
}

Error Parser::checkDepth() const {
  // Leaves room for a tuple of full depth inside calls of full depth, which
  // count twice.
  if (depth <= 3 * limits::depth + 1)
    return Error::success();
  return withPosition(fail(ErrorKind::Limit, "nesting passes the limit of ",
                           limits::depth, " levels"),
                      position());
}

Error Parser::checkLength() const {
  if (source.size() <= limits::textLength)
    return Error::success();
  return withPosition(fail(ErrorKind::Limit, "the text passes the limit of ",
                           limits::textLength, " bytes"),
                      0);
}
