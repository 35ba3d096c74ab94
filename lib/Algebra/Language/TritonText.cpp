//===- TritonText.cpp - Attributes and types as Triton prints them --------===//

#include "Algebra/Language/Parser.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

StringRef detail::peekAlias(StringRef text) {
  if (text.size() < 2 || text[0] != '#' || !llvm::isAlpha(text[1]))
    return "";
  return text.take_front(
      1 + text.drop_front()
              .take_while([](char c) { return llvm::isAlnum(c) || c == '_'; })
              .size());
}

/// `[32:+4] {key = value, ...}, key = value`, up to and with the `>`.
Error Parser::parseTritonParameters(TritonValue &attribute) {
  if (accept("[")) {
    TritonValue paddings{TritonValue::List, "", 0, {}, "paddings"};
    LAYOUT_CHECK(parseItems("]", [&]() -> Error {
      LAYOUT_TRY(interval, parseInteger());
      LAYOUT_CHECK(expect(":"));
      LAYOUT_CHECK(expect("+"));
      LAYOUT_TRY(padding, parseInteger());
      paddings.items.push_back({TritonValue::List,
                                "",
                                0,
                                {{TritonValue::Integer, "", interval},
                                 {TritonValue::Integer, "", padding}}});
      return Error::success();
    }));
    attribute.items.push_back(std::move(paddings));
  }
  auto parseParameter = [&]() -> Error {
    StringRef key = peekName();
    if (key.empty() || key == "paddings" || attribute.find(key))
      return unexpected("the name of a new parameter");
    accept(key);
    LAYOUT_CHECK(expect("="));
    LAYOUT_TRY(value, parseTritonValue());
    value.key = key.str();
    attribute.items.push_back(std::move(value));
    if (attribute.countValues() <= limits::entries)
      return Error::success();
    return withPosition(fail(ErrorKind::Limit,
                             "an attribute passes the limit of ",
                             limits::entries, " values"),
                        position());
  };
  if (accept("{")) {
    LAYOUT_CHECK(parseItems("}", parseParameter));
    accept(",");
  }
  return parseItems(">", parseParameter);
}

static unsigned measureNesting(const TritonValue &value) {
  unsigned deepest = 0;
  for (const TritonValue &item : value.items)
    deepest = std::max(deepest, measureNesting(item));
  return deepest + 1;
}

Expected<TritonValue> Parser::parseTritonValue() {
  peek();
  size_t start = position();
  if (accept("[")) {
    TritonValue list{TritonValue::List};
    size_t count = 0;
    LAYOUT_CHECK(parseItems("]", [&]() -> Error {
      LAYOUT_TRY(item, parseTritonValue());
      count += item.countValues();
      if (count > limits::entries)
        return withPosition(fail(ErrorKind::Limit,
                                 "a list passes the limit of ", limits::entries,
                                 " values"),
                            start);
      list.items.push_back(std::move(item));
      return Error::success();
    }));
    return list;
  }
  if (bool isSet = acceptName("true"); isSet || acceptName("false"))
    return TritonValue{TritonValue::Flag, "", isSet};
  if (accept("#ttg.") || accept("#triton_gpu.") || accept("#ttng.")) {
    TritonValue attribute{TritonValue::Attribute, peekName().str()};
    if (attribute.kind.empty())
      return unexpected("the kind of a layout");
    accept(attribute.kind);
    if (accept("<"))
      LAYOUT_CHECK(parseTritonParameters(attribute));
    if (measureNesting(attribute) > limits::depth)
      return withPosition(fail(ErrorKind::Limit, "nesting passes the limit of ",
                               limits::depth, " levels"),
                          start);
    return attribute;
  }
  if (StringRef alias = peekAlias(rest); !alias.empty()) {
    accept(alias);
    auto named = environment->names.find(alias);
    if (named == environment->names.end())
      return withPosition(
          withNote(malformed("unknown alias '", alias.take_front(80), '\''),
                   "paste the line of the dump that defines it first"),
          start);
    return std::get<TritonValue>(named->second);
  }
  LAYOUT_TRY(number, parseInteger());
  return TritonValue{TritonValue::Integer, "", number};
}

Expected<std::optional<Datum>> Parser::parseAliases() {
  std::optional<Datum> last;
  size_t count = 0;
  while (peek() == '#') {
    StringRef alias = peekAlias(rest),
              after = skipBlanks(rest.drop_front(alias.size()));
    if (alias.empty() || !after.consume_front("="))
      break;
    rest = after;
    if (acceptName("loc")) {
      rest = rest.drop_until([](char c) { return c == '\n'; });
      continue;
    }
    if (peek() != '#')
      return unexpected("an attribute of Triton's");
    LAYOUT_TRY(attribute, parseTritonValue());
    last = Datum(std::move(attribute));
    environment->names.insert_or_assign(alias, *last);
    ++count;
  }
  if (count > 1 && !peek())
    return withPosition(malformed("name one of these aliases on a last line"),
                        position());
  return last;
}

bool Parser::isAtTritonType() {
  StringRef after = rest;
  return (after.consume_front("tensor<") ||
          after.consume_front("!ttg.memdesc<") ||
          after.consume_front("!tt.memdesc<")) &&
         !after.empty() && llvm::isDigit(after.front());
}

/// `tensor<64x32xf16, #blocked>`
Expected<Datum> Parser::parseTritonType() {
  size_t start = position();
  rest = rest.split('<').second;
  SmallVector<Leaf> shape;
  while (llvm::isDigit(peek()) && shape.size() <= limits::axes) {
    LAYOUT_TRY(size, parseInteger());
    shape.push_back(size);
    LAYOUT_CHECK(expect("x"));
  }
  rest = rest.drop_until([](char c) { return StringRef("<,>").contains(c); });
  LAYOUT_CHECK(takeBrackets().takeError());
  if (!accept(",") || peek() != '#')
    return unexpected("a layout after the element's type");
  LAYOUT_TRY(attribute, parseTritonValue());
  StringRef others = rest.take_until([](char c) { return c == '>'; });
  rest = rest.drop_front(others.size());
  LAYOUT_CHECK(expect(">"));
  // A view names the shape of its whole buffer last, and may leave out stages.
  SmallVector<StringRef> whole;
  others.rsplit(',').second.trim().split(whole, 'x');
  if (uint64_t size = 0; !whole.front().getAsInteger(10, size))
    for (auto [own, spelt] :
         llvm::zip(llvm::reverse(shape), llvm::reverse(whole)))
      if (spelt != text(own))
        return withPosition(undefined("this is a part of a larger buffer; ask "
                                      "for that buffer's shape"),
                            start);
  // Stages, which the layout does not know of, come first.
  const TritonValue *order = attribute.find("order");
  bool isShared = StringRef(attribute.kind).contains("shared");
  size_t rank = order                    ? order->items.size()
                : attribute.find("rank") ? attribute.find("rank")->number
                                         : 2;
  if (isShared && shape.size() == rank + 1 && !attribute.find("offset"))
    return withPosition(withNote(undefined("the first dimension counts stages"),
                                 "ask for one stage, without it"),
                        start);
  return at<Datum>(start, fromTriton(attribute, Tuple::flat(shape)));
}
