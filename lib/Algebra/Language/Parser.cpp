//===- Parser.cpp - The notation, and expressions over it -----------------===//

#include "Algebra/Language/Parser.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Notation.h"
#include "layout/Algebra/Operations.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

//===----------------------------------------------------------------------===//
// Tuples
//===----------------------------------------------------------------------===//

void Parser::Items::add(std::optional<Leaf> entry, Direction direction) {
  if (!direction.isPlain()) {
    directions.resize(entries.size());
    directions.push_back(direction);
  }
  entries.push_back(entry);
}

bool Parser::Items::add(const Datum &value) {
  if (const auto *tuple = value.getIf<Coordinate>()) {
    profile += tuple->getProfile();
    llvm::append_range(entries, tuple->getEntries());
    return true;
  }
  std::optional<Strides> strides = value.asStrides();
  if (!strides)
    return false;
  profile += strides->getProfile();
  for (Stride stride : strides->getEntries())
    add(stride.magnitude, stride.direction);
  return true;
}

bool Parser::Items::addPart(const Datum &value) {
  if (!value.getIf<Layout>() && !value.getIf<Tiler>())
    return add(value);
  Tiler tiler = llvm::cantFail(value.asTiler());
  profile += tiler.getProfile();
  layouts.resize(entries.size());
  llvm::append_range(layouts, tiler.getEntries());
  entries.resize(layouts.size());
  return true;
}

void Parser::Items::add(const Items &other) {
  profile += other.profile;
  if (!other.layouts.empty()) {
    layouts.resize(entries.size());
    llvm::append_range(layouts, other.layouts);
  }
  for (auto [k, entry] : llvm::enumerate(other.entries))
    add(entry, other.directionOf(k));
}

Expected<Datum> Parser::Items::finish() const {
  Coordinate tuple(profile, entries);
  if (!directions.empty() && !layouts.empty())
    return malformed(
        "the extents in a tiler cannot be negative, or have an axis");
  if (!layouts.empty()) {
    LAYOUT_TRY(tiler, Tiler::fromShape(tuple));
    for (auto [part, layout] : llvm::zip(tiler.getEntries(), layouts))
      if (layout)
        part = layout;
    LAYOUT_CHECK(checkTilerLimits(tiler));
    return std::move(tiler);
  }
  if (directions.empty())
    return std::move(tuple);
  if (llvm::is_contained(entries, std::nullopt))
    return malformed("an index cannot be negative, or have an axis");
  size_t k = 0;
  return tuple.map([&](const std::optional<Leaf> &entry) {
    return Stride{*entry, directionOf(k++)};
  });
}

/// `?`, `?n` or `?{i64 div=8}`.
Expected<Leaf> Parser::parseUnknown() {
  size_t start = position();
  rest = rest.drop_front();
  StringRef name =
      rest.take_while([](char c) { return llvm::isAlnum(c) || c == '_'; });
  rest = rest.drop_front(name.size());
  std::optional<Facts> facts;
  if (accept("{")) {
    facts = Facts{1, Leaf::max, 1};
    if (acceptName("i32") || acceptName("i64"))
      accept(",");
    if (acceptName("div")) {
      LAYOUT_CHECK(expect("="));
      LAYOUT_TRY(divisor, parseInteger());
      if (divisor == 0)
        return withPosition(malformed("a size cannot be a multiple of 0"),
                            start);
      facts->multiple = divisor;
    }
    LAYOUT_CHECK(expect("}"));
  }
  return at(start, environment->unknowns->get(name, facts, source));
}

/// In an expression, an item of a tuple may be a layout.
Error Parser::appendItem(Items &items) {
  if (!environment || items.profile.size() > size_t(5) * limits::entries)
    return appendTuple(items);
  peek();
  size_t start = position();
  Items own;
  LAYOUT_CHECK(appendTuple(own));
  if (peek() != ':') {
    items.add(own);
    return Error::success();
  }
  StringRef atColon = rest;
  Expected<Datum> layout = parseAfterTuple(own, start);
  if (layout) {
    items.addPart(*layout);
    return Error::success();
  }
  if (source.count('(') <= source.count(')'))
    return layout.takeError();
  // More likely, the shape was not closed.
  llvm::consumeError(layout.takeError());
  rest = atColon;
  return unexpected("',' or ')'");
}

Error Parser::appendTuple(Items &items) {
  if (items.profile.size() > size_t(5) * limits::entries)
    return withPosition(checkProfileLimits(items.profile), position());
  skipCast();
  if (accept("(")) {
    items.profile += '(';
    LAYOUT_CHECK(parseItems(")", [&] { return appendItem(items); }));
    items.profile += ')';
    return Error::success();
  }
  if (environment && !peekName().empty()) {
    size_t start = position();
    LAYOUT_TRY(value, parseName());
    if (!items.addPart(value))
      return withPosition(malformed(value, " cannot be part of a tuple"),
                          start);
    return Error::success();
  }
  items.profile += '*';
  bool isOpen = peek() == '_' && (rest.size() < 2 ||
                                  (!llvm::isDigit(rest[1]) && rest[1] != '-'));
  if (isOpen || peek() == '*') {
    rest = rest.drop_front();
    items.add(std::nullopt);
    return Error::success();
  }
  bool isNegative = accept("-") || accept("_-");
  bool isUnknown = peek() == '?' && environment && environment->unknowns;
  LAYOUT_TRY(value,
             isUnknown ? parseUnknown() : Expected<Leaf>(parseInteger()));
  // C++ writes a static 4 as `_4{}`.
  if (environment)
    accept("{}");
  if (peek() == '/' && rest.drop_front().ltrim("_0123456789").starts_with("@"))
    return withPosition(
        malformed("fractional basis strides, such as 1/2@0, are not supported"),
        position());
  std::optional<unsigned> axis;
  if (accept("@")) {
    LAYOUT_TRY(number, parseInteger());
    axis = std::min<uint64_t>(number, limits::axes);
    if (number >= limits::axes)
      return withPosition(fail(ErrorKind::Limit,
                               "a coordinate passes the limit of ",
                               limits::axes, " axes"),
                          position());
    if (peek() == '@')
      return withPosition(
          withNote(
              malformed(
                  "nested basis strides, such as 1@0@1, are not supported"),
              "give each entry an axis of its own"),
          position());
  }
  items.add(value, Direction(isNegative && value != 0, axis));
  return Error::success();
}

Error Parser::parseTuple(Items &items) {
  peek();
  size_t start = position();
  LAYOUT_CHECK(appendTuple(items));
  return withPosition(checkProfileLimits(items.profile), start);
}

static Expected<Tuple> closed(const Coordinate &tuple, StringRef role) {
  if (llvm::is_contained(tuple.getEntries(), std::nullopt))
    return malformed("the ", role, ' ', withBlanks(tuple),
                     " has an entry without a value");
  return tuple.map([](auto &entry) { return entry.value_or(0); });
}

//===----------------------------------------------------------------------===//
// Layouts and morphisms
//===----------------------------------------------------------------------===//

static Expected<Datum> makeMorphism(const Coordinate &from,
                                    const Coordinate &map,
                                    const Coordinate &to) {
  LAYOUT_TRY(domain, closed(from, "domain"));
  LAYOUT_TRY(codomain, closed(to, "codomain"));
  if (map.depth() != 1)
    return malformed("the targets ", map, " are not a flat tuple");
  SmallVector<uint64_t> targets;
  for (const std::optional<Leaf> &target : map.getEntries()) {
    LAYOUT_CHECK(
        requireStatic(Tuple(target.value_or(Arrow::star)), "the target"));
    targets.push_back(target.value_or(Arrow::star).getValue());
  }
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

Expected<Datum> Parser::parseAfterTuple(const Items &tuple, size_t start) {
  auto refuse = [&](const auto &...complaint) {
    return withPosition(malformed(complaint...), start);
  };
  auto spelt = [](const Items &items) {
    return text(ifDefined(items.finish())
                    .value_or(Coordinate(items.profile, items.entries)));
  };
  if (accept(":")) {
    Items stride;
    LAYOUT_CHECK(parseTuple(stride));
    if (!tuple.layouts.empty() || !stride.layouts.empty())
      return refuse("a layout cannot be part of a shape or a stride");
    if (!tuple.directions.empty())
      return refuse(
          "extents cannot be negative, or have an axis, but the shape is ",
          spelt(tuple));
    if (tuple.profile != stride.profile)
      return refuse("the shape ", spelt(tuple), " and the stride ",
                    spelt(stride), " are not nested alike");
    SmallVector<Entry, 8> entries;
    for (auto [k, extent, step] :
         llvm::enumerate(tuple.entries, stride.entries)) {
      if (!extent || !step)
        return refuse(spelt(tuple), ':', spelt(stride),
                      " has an entry without a value");
      entries.push_back(Entry::get(*extent, {*step, stride.directionOf(k)}));
    }
    Expected<Layout> layout = Layout::get(Tree(tuple.profile, entries));
    return at<Datum>(start, environment ? requireFits(std::move(layout))
                                        : std::move(layout));
  }
  if (accept("--")) {
    Items targets, codomain;
    LAYOUT_CHECK(parseTuple(targets));
    LAYOUT_CHECK(expect("-->"));
    LAYOUT_CHECK(parseTuple(codomain));
    if (!tuple.layouts.empty() || !targets.layouts.empty() ||
        !codomain.layouts.empty())
      return refuse("a layout cannot be part of a morphism");
    if (!tuple.directions.empty() || !targets.directions.empty() ||
        !codomain.directions.empty())
      return refuse(
          "the entries of a morphism cannot be negative, or have an axis");
    return at(start, makeMorphism({tuple.profile, tuple.entries},
                                  {targets.profile, targets.entries},
                                  {codomain.profile, codomain.entries}));
  }
  LAYOUT_TRY(value, at(start, tuple.finish()));
  // CuTe prints a base offset as `64 o layout`.
  if (!accept("+") && !accept("o"))
    return std::move(value);
  std::optional<Offset> offset = value.asOffset();
  if (!offset)
    return refuse("a base offset is an integer or a flat tuple of them, not ",
                  value);
  Unknowns::admitZero(value);
  LAYOUT_TRY(layout, parseLayoutOperand("a base offset"));
  return at<Datum>(start, addOffset(layout, *offset));
}

Expected<Swizzle> Parser::parseSwizzle() {
  size_t start = position();
  rest = rest.drop_front(peekName().size());
  LAYOUT_CHECK(expect("<"));
  int64_t parameters[3];
  for (int64_t &parameter : parameters) {
    skipCast();
    bool negative = accept("-") || accept("_-");
    LAYOUT_TRY(magnitude, parseInteger());
    parameter = negative ? -int64_t(magnitude) : int64_t(magnitude);
    LAYOUT_CHECK(expect(&parameter == &parameters[2] ? ">" : ","));
  }
  if (!accept("{}"))
    accept("()");
  return at(start, Swizzle::get(parameters[0], parameters[1], parameters[2]));
}

Expected<Datum> Parser::parseAfterSwizzle(Swizzle swizzle, size_t start) {
  if (accept("_"))
    return isAtPointer() ? parsePrintout(swizzle) : unexpected("a pointer");
  if (!accept("o"))
    return swizzle;
  if (isAtPointer())
    return parsePrintout(swizzle);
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

Expected<Datum> Parser::parseExpression() {
  llvm::SaveAndRestore nested(depth, depth + 1);
  LAYOUT_CHECK(checkDepth());
  StringRef name = peekName();
  size_t start = position();
  if (accept("["))
    return parseTiler();
  if (accept("#layout.layout") || accept("#layout.morphism")) {
    LAYOUT_CHECK(expect("<"));
    LAYOUT_TRY(value, parseExpression());
    LAYOUT_CHECK(expect(">"));
    return std::move(value);
  }
  if (environment && peek() == '#') {
    LAYOUT_TRY(attribute, parseTritonValue());
    return std::move(attribute);
  }
  if (environment && isAtTritonType())
    return parseTritonType();
  if (llvm::is_contained({"S", "Sw", "Swizzle"}, name) &&
      rest.drop_front(name.size()).ltrim().starts_with("<")) {
    LAYOUT_TRY(swizzle, parseSwizzle());
    return parseAfterSwizzle(swizzle, start);
  }
  if ((!name.empty() || peek() == '!') && isAtPrintout())
    return parsePrintout();
  if (environment && rest.consume_front_insensitive("0x")) {
    uint64_t bits = 0;
    if (rest.consumeInteger(16, bits))
      return unexpected("the 64 bits of a matrix descriptor");
    rest = rest.ltrim("uUlL");
    return Fields{{}, bits};
  }
  Items tuple;
  if (name.empty() || !environment) {
    LAYOUT_CHECK(parseTuple(tuple));
    return parseAfterTuple(tuple, start);
  }
  LAYOUT_TRY(value, parseName());
  if (const auto *swizzle = value.getIf<Swizzle>())
    return parseAfterSwizzle(*swizzle, start);
  if (StringRef(":-+o").contains(peek()) && tuple.add(value))
    return parseAfterTuple(tuple, start);
  return std::move(value);
}

/// As in `TV Layout C: ...`. Before any other colon stands a shape.
void Parser::skipLabel() {
  if (!llvm::isAlpha(peek()) || !environment->allowsLabel)
    return;
  StringRef label = rest.take_while(
      [](char c) { return llvm::isAlnum(c) || c == '_' || c == ' '; });
  StringRef after = rest.drop_front(label.size());
  SmallVector<StringRef> words;
  label.split(words, ' ', -1, /*KeepEmpty=*/false);
  bool isValue =
      words.size() == 1 && environment->names.contains(words.front());
  listCuteWords([&](StringRef known) {
    isValue |= words.size() == 1 && known == words.front();
  });
  if (after.starts_with(": ") && !isValue && !llvm::is_contained(words, "o") &&
      llvm::all_of(words,
                   [](StringRef word) { return llvm::isAlpha(word.front()); }))
    rest = after.drop_front();
}

Expected<Datum> Parser::parseAll() {
  LAYOUT_CHECK(checkLength());
  if (environment) {
    if (accept("TMA Desc Addr"))
      return parseMapDump();
    LAYOUT_TRY(last, parseAliases());
    if (last && !peek() && rest.empty())
      return std::move(*last);
    skipLabel();
  }
  Expected<Datum> value = parseExpression();
  // These end a C++ statement, and the heading of a printed tensor.
  if (value && environment && !accept(";") && value->getIf<Layout>())
    accept(":");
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
  Expected<Tuple> result = closed(tuple, "tuple");
  if (!result)
    return withPosition(result.takeError(), 0);
  return result;
}

Expected<Layout> mlir::layout::parseLayout(StringRef text) {
  return parseLiteral<Layout>(text, "a layout such as (4,8):(1,4)");
}

Expected<Morphism> mlir::layout::parseMorphism(StringRef text) {
  return parseLiteral<Morphism>(text, "a morphism such as (4)--(2)-->(2,4)");
}

Expected<std::string> mlir::layout::calculate(StringRef expression) {
  Unknowns unknowns;
  Unknowns::Line line(unknowns);
  Environment environment{{}, nullptr, &unknowns};
  LAYOUT_TRY(value, Parser(expression, &environment).parseAll());
  return line.finish(value);
}
