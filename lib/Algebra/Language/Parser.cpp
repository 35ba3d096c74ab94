//===- Parser.cpp - The notation, and expressions over it -----------------===//

#include "Algebra/Language/Parser.h"
#include "layout/Algebra/Notation.h"
#include "layout/Algebra/Operations.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/Format.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

template <typename T>
static Expected<T> at(size_t position, Expected<T> result) {
  if (!result)
    return withPosition(result.takeError(), position);
  return result;
}

//===----------------------------------------------------------------------===//
// Tokens
//===----------------------------------------------------------------------===//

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
  if (next == '@')
    error = withNote(std::move(error), "basis strides are not supported");
  if (next == '?')
    error = withNote(std::move(error), "a value is needed here; dynamic leaves "
                                       "are operands of layout.make");
  return withPosition(std::move(error), position());
}

StringRef Parser::peekName() {
  if (!llvm::isAlpha(peek()))
    return "";
  return rest.take_while([](char c) { return llvm::isAlnum(c) || c == '_'; });
}

Expected<uint64_t> Parser::parseInteger() {
  // CuTe prints a static 4 as `_4`.
  accept("_");
  size_t start = position();
  if (rest.starts_with("-") && rest.size() > 1 && llvm::isDigit(rest[1]))
    return withPosition(
        malformed("extents, strides and indices cannot be negative"), start);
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
  return value.getValue();
}

template <typename ParseItem>
Error Parser::parseItems(StringRef close, ParseItem parseItem) {
  llvm::SaveAndRestore nested(depth, depth + 1);
  LAYOUT_CHECK(checkDepth());
  // A last comma is fine, as in Python's `(10,)`.
  while (!accept(close)) {
    LAYOUT_CHECK(parseItem());
    if (!accept(",") && peek() != close.front())
      return unexpected(text("',' or '", close, '\''));
  }
  return Error::success();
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

//===----------------------------------------------------------------------===//
// Literals
//===----------------------------------------------------------------------===//

Error Parser::appendTuple(llvm::SmallString<32> &profile,
                          SmallVector<std::optional<Leaf>, 8> &entries) {
  if (profile.size() > size_t(5) * limits::entries)
    return withPosition(checkProfileLimits(profile), position());
  if (accept("(")) {
    profile += '(';
    LAYOUT_CHECK(
        parseItems(")", [&] { return appendTuple(profile, entries); }));
    profile += ')';
    return Error::success();
  }
  if (environment && llvm::isAlpha(peek())) {
    size_t start = position();
    LAYOUT_TRY(value, parseName());
    const auto *tuple = value.getIf<Coordinate>();
    if (!tuple)
      return withPosition(malformed(value, " cannot be part of a tuple"),
                          start);
    profile += tuple->getProfile();
    llvm::append_range(entries, tuple->getEntries());
    return Error::success();
  }
  profile += '*';
  bool isOpen = peek() == '_' && (rest.size() < 2 ||
                                  (!llvm::isDigit(rest[1]) && rest[1] != '-'));
  if (isOpen || peek() == '*') {
    rest = rest.drop_front();
    entries.emplace_back();
    return Error::success();
  }
  LAYOUT_TRY(value, parseInteger());
  entries.emplace_back(value);
  return Error::success();
}

Expected<Coordinate> Parser::parseTuple() {
  peek();
  size_t start = position();
  llvm::SmallString<32> profile;
  SmallVector<std::optional<Leaf>, 8> entries;
  LAYOUT_CHECK(appendTuple(profile, entries));
  if (Error error = checkProfileLimits(profile))
    return withPosition(std::move(error), start);
  return Coordinate(profile, entries);
}

static Expected<Tuple> closed(const Coordinate &tuple, StringRef role) {
  if (llvm::is_contained(tuple.getEntries(), std::nullopt))
    return malformed("the ", role, ' ', tuple, " has an entry without a value");
  return tuple.map([](auto &entry) { return entry.value_or(0); });
}

static Expected<Datum> makeLayout(const Coordinate &shape,
                                  const Coordinate &stride) {
  if (shape.getProfile() != stride.getProfile())
    return malformed("the shape ", shape, " and the stride ", stride,
                     " are not nested alike");
  SmallVector<Entry, 8> entries;
  for (auto [extent, step] :
       llvm::zip_equal(shape.getEntries(), stride.getEntries())) {
    if (!extent || !step)
      return malformed(shape, ':', stride, " has an entry without a value");
    entries.push_back({*extent, *step});
  }
  return Layout::get(Nested<Entry>(shape.getProfile(), entries));
}

static Expected<Datum> makeMorphism(const Coordinate &from,
                                    const Coordinate &map,
                                    const Coordinate &to) {
  LAYOUT_TRY(domain, closed(from, "domain"));
  LAYOUT_TRY(codomain, closed(to, "codomain"));
  if (map.depth() != 1)
    return malformed("the targets ", map, " are not a flat tuple");
  SmallVector<uint64_t> targets;
  for (const std::optional<Leaf> &target : map.getEntries())
    targets.push_back(target.value_or(Arrow::star).getValue());
  return Morphism::get(domain, targets, codomain);
}

Expected<Layout> Parser::parseLayoutOperand(StringRef after) {
  peek();
  size_t start = position();
  LAYOUT_TRY(value, parseExpression());
  if (const auto *layout = value.getIf<Layout>())
    return *layout;
  return withPosition(
      malformed("expected a layout after ", after, ", but found ", value),
      start);
}

Expected<Datum> Parser::parseAfterTuple(const Coordinate &tuple, size_t start) {
  if (accept(":")) {
    LAYOUT_TRY(stride, parseTuple());
    return at(start, makeLayout(tuple, stride));
  }
  if (accept("--")) {
    LAYOUT_TRY(targets, parseTuple());
    LAYOUT_CHECK(expect("-->"));
    LAYOUT_TRY(codomain, parseTuple());
    return at(start, makeMorphism(tuple, targets, codomain));
  }
  // CuTe prints a base offset as `64 o layout`.
  std::optional<Leaf> offset = tuple.isEntry() ? tuple[0] : std::nullopt;
  if (!offset || !(accept("+") || accept("o")))
    return tuple;
  LAYOUT_TRY(layout, parseLayoutOperand("a base offset"));
  if (layout.getSwizzle())
    return withPosition(malformed("a base offset goes after the swizzle, as in "
                                  "S<3,3,3> o 64 + 8:1"),
                        start);
  return at<Datum>(start,
                   Layout::get(layout.getTree(), layout.getOffset() + *offset));
}

Expected<Datum> Parser::parseSwizzled() {
  size_t start = position();
  rest = rest.drop_front(peekName().size());
  LAYOUT_CHECK(expect("<"));
  int64_t parameters[3];
  for (int64_t &parameter : parameters) {
    bool negative = accept("-") || accept("_-");
    LAYOUT_TRY(magnitude, parseInteger());
    parameter = negative ? -int64_t(magnitude) : int64_t(magnitude);
    LAYOUT_CHECK(expect(&parameter == &parameters[2] ? ">" : ","));
  }
  LAYOUT_TRY(swizzle, at(start, Swizzle::get(parameters[0], parameters[1],
                                             parameters[2])));
  if (!accept("o"))
    return swizzle;
  LAYOUT_TRY(layout, parseLayoutOperand("a swizzle"));
  return at<Datum>(start, applySwizzle(layout, swizzle));
}

Expected<Datum> Parser::parseTiler() {
  Nested<std::optional<Layout>> parts;
  LAYOUT_CHECK(parseItems("]", [&]() -> Error {
    peek();
    size_t start = position();
    LAYOUT_TRY(value, parseExpression());
    LAYOUT_TRY(part, at(start, value.asTiler()));
    parts.append(part);
    return withPosition(checkTilerLimits(parts), start);
  }));
  return Tiler(std::move(parts));
}

//===----------------------------------------------------------------------===//
// Expressions
//===----------------------------------------------------------------------===//

Error Parser::unknownName(StringRef name) {
  StringRef closest;
  unsigned distance = std::min<size_t>(name.size() / 3 + 1, 4) + 1;
  auto consider = [&](StringRef known) {
    unsigned own = name.edit_distance_insensitive(known, true, distance);
    if (own < distance || (own == distance && known < closest)) {
      closest = known;
      distance = own;
    }
  };
  for (const Function &function : getFunctions())
    consider(function.name);
  for (auto [alias, own] : getAliases())
    consider(alias);
  for (StringRef known : environment->names.keys())
    consider(known);
  Error error = malformed("unknown ", peek() == '(' ? "function '" : "name '",
                          name.take_front(80), '\'');
  if (closest.empty() || distance >= name.size())
    return error;
  return withNote(std::move(error), text("did you mean '", closest, "'?"));
}

Expected<Datum> Parser::parseName() {
  StringRef name = peekName();
  size_t start = position();
  rest = rest.drop_front(name.size());
  auto named = environment->names.find(name);
  bool isNamed = named != environment->names.end();
  const Function *function = findFunction(name);
  if (!function && !isNamed)
    return withPosition(unknownName(name), start);
  if (isNamed && peek() != '(')
    return named->second;

  LAYOUT_CHECK(expect("("));
  std::vector<Datum> values;
  Fit fit = Fit::Strict;
  size_t bytes = 0;
  LAYOUT_CHECK(parseItems(")", [&]() -> Error {
    if (peekName() == "extend") {
      accept("extend");
      fit = Fit::Extend;
      return Error::success();
    }
    LAYOUT_TRY(value, parseExpression());
    // A short name can stand for a large value.
    if (values.size() > 2)
      bytes += text(value).size();
    if (values.size() == limits::entries || bytes > limits::textLength)
      return withPosition(fail(ErrorKind::Limit, "the arguments of ", name,
                               " pass the limit of ", limits::entries,
                               " entries"),
                          start);
    values.push_back(std::move(value));
    return Error::success();
  }));

  // As in CuTe, `a(2, 1)` applies the layout `a`, and `a(_, 1)` slices it.
  if (!function) {
    LAYOUT_TRY(tuple, at(start, call(*findFunction("concat"), {values})));
    values = {named->second, values.size() == 1 ? values.front() : tuple};
    function = findFunction(values.back().asTuple() ? "apply" : "slice");
  }
  if (environment->trace)
    *environment->trace = {};
  return at(start, call(*function, {values, fit, environment->trace}));
}

Expected<Datum> Parser::parseExpression() {
  llvm::SaveAndRestore nested(depth, depth + 1);
  LAYOUT_CHECK(checkDepth());
  peek();
  size_t start = position();
  if (accept("["))
    return parseTiler();
  if (accept("#layout.layout") || accept("#layout.morphism")) {
    LAYOUT_CHECK(expect("<"));
    LAYOUT_TRY(value, parseExpression());
    LAYOUT_CHECK(expect(">"));
    return std::move(value);
  }
  StringRef name = peekName();
  if (llvm::is_contained({"S", "Sw", "Swizzle"}, name) &&
      rest.drop_front(name.size()).ltrim().starts_with("<"))
    return parseSwizzled();
  if (name.empty() || !environment) {
    LAYOUT_TRY(tuple, parseTuple());
    return parseAfterTuple(tuple, start);
  }
  LAYOUT_TRY(value, parseName());
  if (const auto *tuple = value.getIf<Coordinate>())
    return parseAfterTuple(*tuple, start);
  if (const auto *swizzle = value.getIf<Swizzle>(); swizzle && accept("o")) {
    LAYOUT_TRY(layout, parseLayoutOperand("a swizzle"));
    return at<Datum>(start, applySwizzle(layout, *swizzle));
  }
  return std::move(value);
}

Error Parser::checkLength() const {
  if (source.size() <= limits::textLength)
    return Error::success();
  return withPosition(fail(ErrorKind::Limit, "the text passes the limit of ",
                           limits::textLength, " bytes"),
                      0);
}

Expected<Datum> Parser::parseAll() {
  LAYOUT_CHECK(checkLength());
  Expected<Datum> value = parseExpression();
  if (value && (peek() || !rest.empty()))
    return unexpected("the end");
  return value;
}

Expected<std::vector<Datum>> Parser::parseList() {
  LAYOUT_CHECK(checkLength());
  constexpr size_t longestList = 8;
  std::vector<Datum> values;
  do {
    LAYOUT_TRY(value, parseExpression());
    values.push_back(std::move(value));
  } while (values.size() < longestList && accept(","));
  if (peek() || !rest.empty())
    return unexpected("the end");
  return std::move(values);
}

//===----------------------------------------------------------------------===//
// Entry points
//===----------------------------------------------------------------------===//

template <typename T>
static Expected<T> parseLiteral(StringRef source, StringRef noun) {
  LAYOUT_TRY(value, Parser(source, nullptr).parseAll());
  if (T *wanted = std::get_if<T>(&value))
    return std::move(*wanted);
  return withPosition(malformed("expected ", noun, ", but found ", value), 0);
}

Expected<Tuple> mlir::layout::parseTuple(StringRef text) {
  LAYOUT_TRY(tuple, parseLiteral<Coordinate>(text, "a tuple"));
  return at(0, closed(tuple, "tuple"));
}

Expected<Layout> mlir::layout::parseLayout(StringRef text) {
  return parseLiteral<Layout>(text, "a layout such as (4,8):(1,4)");
}

Expected<Morphism> mlir::layout::parseMorphism(StringRef text) {
  return parseLiteral<Morphism>(text, "a morphism such as (4)--(2)-->(2,4)");
}

Expected<std::string> mlir::layout::calculate(StringRef expression) {
  Environment environment;
  LAYOUT_TRY(value, Parser(expression, &environment).parseAll());
  return text(value);
}
