//===- Session.cpp - Running the calculator's lines -----------------------===//

#include "Session.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Format.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

static constexpr StringRef commands[] = {"explain", "help", "quit",
                                         "exit",    "show", "svg"};

static constexpr StringRef dumpedFields[] = {
    "TMA Desc Addr",  "format",     "dim",
    "gmem_address",   "global",     "boxDim",
    "elementStrides", "interleave", "swizzle ",
    "l2Promotion",    "oobFill"};

static constexpr StringRef overview = R"(Values
  (4,8):(8,1)                    a layout, shape:stride
  S<3,3,3> o 64 + (8,8):(8,1)    with a swizzle and a base offset
  7 + 8:-1, (4,8):(1@0,1@1)      a reversed layout, and one that gives coordinates
  (?m,?{div=8}):(?,1)            with run-time sizes
  (4,4)--(1,3)-->(4,2,4)         a morphism
  [16, 8:2, _]                   a by-mode tiler
  a = (4,8):(8,1)                a name; a(2,1) applies it, a(_,1) slices it
  #ttg.blocked<{...}>            an attribute of Triton's, for triton_layout
  # or //                        start a comment

Commands
  show LAYOUT [, TILE]           the grid of offsets, coloured by tile
  show tv LAYOUT, TILE           a thread-value layout over its tile
  show banks LAYOUT, BYTES [, N] the banks that a warp's lanes touch
  show ldmatrix TILE, TV, TYPE   the thread that names each element's row
  show MORPHISM                  its arrows
  show refinement TUPLE, TUPLE   their mutual refinement
  svg FILE ...                   any of those pictures, written to FILE
  explain CALL                   the steps of a compose, divide or product, or a descriptor's fields
  help [FUNCTION], quit

Functions
)";

/// Whether the `#` that `rest` begins with is that of an attribute or an alias.
static bool isAttribute(StringRef before, StringRef rest,
                        const Environment &environment) {
  StringRef alias = peekAlias(rest),
            after = skipBlanks(rest.drop_front(alias.size()));
  if (StringRef kind = rest.drop_front(alias.size()); kind.consume_front("."))
    return !kind.empty() && llvm::isAlpha(kind.front()) &&
           llvm::is_contained({"#layout", "#ttg", "#ttng", "#triton_gpu"},
                              alias);
  before = skipBlanks(before).rtrim();
  if (alias.empty() || !before.empty())
    return !alias.empty() && StringRef("(,=").contains(before.back());
  return after.consume_front("=")
             ? !peekAlias(skipBlanks(after)).empty()
             : after.empty() && environment.names.contains(alias);
}

/// Removes a comment. A quoted file name may hold anything.
static StringRef dropComment(StringRef line, const Environment &environment) {
  bool isQuoted = false;
  for (size_t k = 0; k < line.size(); ++k) {
    StringRef rest = line.drop_front(k);
    isQuoted ^= line[k] == '"';
    if (!isQuoted && (rest.starts_with("//") ||
                      (line[k] == '#' &&
                       !isAttribute(line.take_front(k), rest, environment))))
      return line.take_front(k);
  }
  return line;
}

static StringRef peekWord(StringRef rest) {
  if (rest.empty() || !llvm::isAlpha(rest.front()))
    return "";
  return rest.take_while([](char c) { return llvm::isAlnum(c) || c == '_'; });
}

static bool acceptWord(StringRef &rest, StringRef word) {
  if (peekWord(rest) != word)
    return false;
  rest = skipBlanks(rest.drop_front(word.size()));
  return true;
}

void Session::run(StringRef line, StringRef place) {
  line = line.rtrim("\r\n");
  line.consume_front("\xEF\xBB\xBF");
  if (line.size() > limits::textLength)
    return refuse(
        text("the line passes the limit of ", limits::textLength, " bytes"));
  StringRef rest = skipBlanks(dropComment(line, environment));
  if (rest.empty() || rest.starts_with("Error: Failed to initialize the TMA"))
    return;
  // CuTe's dump of a tensor map has a line for each field.
  std::string whole;
  if (!dump.empty() || rest.starts_with("TMA Desc Addr")) {
    bool goesOn = llvm::any_of(
        dumpedFields, [&](StringRef key) { return rest.starts_with(key); });
    if (goesOn && dump.size() <= limits::textLength)
      dump += text(rest, ' ');
    if (goesOn && !rest.contains("oobFill"))
      return;
    if (!goesOn) {
      finish();
      return run(line, place);
    }
    line = rest = whole = std::exchange(dump, {});
  }
  if (Error error = runStatement(rest)) {
    AlgebraError failure = AlgebraError::take(std::move(error));
    report(failure, line,
           rest.data() - line.data() + failure.position.value_or(0), place);
  }
  out.flush();
}

void Session::finish() {
  if (!std::exchange(dump, {}).empty())
    refuse("the dump of a tensor map ends before its oobFill");
}

void Session::refuse(StringRef reason) {
  failed = true;
  out << "error: " << reason << '\n';
  out.flush();
}

void Session::report(const AlgebraError &failure, StringRef line, size_t column,
                     StringRef place) {
  failed = true;
  if (!isInteractive) {
    refuse(failure.message());
    diagnostics << place << ':' << column + 1 << ": ";
  }
  diagnostics << "error: " << failure.reason << '\n';
  // Shows a window of the line, in characters that are each one column wide.
  constexpr size_t reach = 100;
  size_t start = column - std::min(column, reach), caret = 0;
  std::string shown;
  for (auto [k, c] : llvm::enumerate(line.substr(start, 2 * reach))) {
    if ((c & 0xC0) == 0x80)
      continue;
    shown += llvm::isPrint(c) ? c : c == '\t' ? ' ' : '?';
    caret += start + k < column;
  }
  diagnostics << "  " << shown << '\n';
  diagnostics.indent(caret + 2) << "^\n";
  for (const std::string &note : failure.notes)
    diagnostics << "note: " << note << '\n';
}

Error Session::runStatement(StringRef &rest) {
  Unknowns::Line line(unknowns);
  // C++ declares a name with some of these.
  for (StringRef word;
       llvm::is_contained({"auto", "const", "constexpr", "int", "Layout",
                           "static", "Tensor", "using", "TiledMMA", "TiledCopy",
                           "ThrMMA", "ThrCopy", "Copy_Atom", "MMA_Atom"},
                          word = peekWord(rest)) &&
       !peekWord(skipBlanks(rest.drop_front(word.size()))).empty() &&
       rest.contains('=');)
    acceptWord(rest, word);
  StringRef name = peekWord(rest);
  StringRef afterName = skipBlanks(rest.drop_front(name.size()));
  // Python unpacks a pair, as in `tiler, tv = make_layout_tv(...)`.
  if (StringRef others = afterName;
      !name.empty() && others.consume_front(",")) {
    StringRef second = peekWord(others = skipBlanks(others));
    if (others = skipBlanks(others.drop_front(second.size()));
        !second.empty() && others.consume_front("="))
      return unpack({name, second}, rest = others);
  }
  // A label before a printout, as in `tCsA : ...`, names it too.
  bool isLabel = afterName.starts_with(":") && !afterName.starts_with("::") &&
                 !environment.names.contains(name);
  if (!name.empty() && afterName.consume_front(isLabel ? ":" : "=")) {
    if (llvm::is_contained(commands, name) || name == "extend")
      return malformed('\'', name, "' is a keyword, so it cannot be a name");
    rest = afterName;
  } else if (acceptWord(rest, "quit") || acceptWord(rest, "exit")) {
    quit = true;
    return Error::success();
  } else if (acceptWord(rest, "help")) {
    return help(rest.trim(" \t()"));
  } else if (acceptWord(rest, "svg")) {
    return save(rest);
  } else if (name == "explain" || name == "show") {
    // Both also read as calls: `explain(compose(a, b))`.
    bool isCall = rest.drop_front(name.size()).starts_with("(") &&
                  rest.rtrim().ends_with(")");
    rest = isCall ? afterName.rtrim().drop_front().drop_back() : afterName;
    if (name == "explain")
      return explain(rest, line);
    LAYOUT_TRY(picture, draw(rest, out.has_colors() ? PictureFormat::ColoredText
                                                    : PictureFormat::Text));
    out << picture;
    return Error::success();
  } else {
    name = "";
  }
  llvm::SaveAndRestore labels(environment.allowsLabel, name.empty());
  LAYOUT_TRY(value, Parser(rest, &environment).parseAll());
  out << line.finish(value, name) << '\n';
  if (!name.empty())
    environment.names.insert_or_assign(name, std::move(value));
  return Error::success();
}

Error Session::unpack(ArrayRef<StringRef> names, StringRef expression) {
  LAYOUT_TRY(value, Parser(expression, &environment).parseAll());
  const auto *parts = value.getIf<Tiler>();
  if (!parts || parts->rank() != names.size() ||
      text(value).find('?') != std::string::npos)
    return malformed(value, " is no pair of constant layouts or tilers");
  for (auto [k, name] : llvm::enumerate(names)) {
    LAYOUT_TRY(part,
               call(*findFunction("mode"), {{value, Datum(uint64_t(k))}}));
    environment.names.insert_or_assign(name, std::move(part));
  }
  out << value << '\n';
  return Error::success();
}

Error Session::help(StringRef topic) {
  if (topic.empty() || llvm::is_contained(commands, topic)) {
    out << overview;
    for (const Function &function : getFunctions())
      out << "  " << llvm::left_justify(function.name, 21) << function.summary
          << "\n"
          << llvm::indent(25) << function.example << '\n';
    out << "\nCuTe's names\n";
    for (auto [alias, own] : getAliases())
      out << "  " << llvm::left_justify(alias, 22) << own << '\n';
    return Error::success();
  }
  const Function *function = findFunction(topic);
  if (!function) {
    // The parser knows what might have been meant.
    LAYOUT_CHECK(Parser(topic, &environment).parseAll().takeError());
    return malformed("there is no help on '", topic, '\'');
  }
  for (const std::string &signature : describeSignatures(*function))
    out << signature << '\n';
  Environment empty;
  LAYOUT_TRY(value, Parser(function->example, &empty).parseAll());
  out << "  " << function->summary << "\n  " << function->example << " gives "
      << spellResult(value) << '\n';
  return Error::success();
}

static StringRef describe(Tier tier) {
  switch (tier) {
  case Tier::Range:
    return "the range check";
  case Tier::MutualRefinement:
    return "mutual refinement";
  case Tier::Structural:
    return "the structural rule";
  case Tier::Pointwise:
    return "pointwise comparison";
  }
  llvm_unreachable("unknown tier");
}

Error Session::explain(StringRef expression, Unknowns::Line &line) {
  Trace trace;
  environment.trace = &trace;
  Expected<Datum> value = Parser(expression, &environment).parseAll();
  environment.trace = nullptr;
  if (value && trace.steps.empty())
    return malformed("explain takes a compose, divide or product of layouts, "
                     "or a descriptor");

  size_t width = StringRef("decided by").size();
  for (const Trace::Step &step : trace.steps)
    width = std::max(width, step.what.size());
  auto print = [&](StringRef what, StringRef content) {
    out << llvm::left_justify(what, width + 2) << content << '\n';
  };
  for (const Trace::Step &step : trace.steps)
    print(step.what, step.value);
  if (!trace.tiers.empty())
    print("decided by",
          llvm::join(llvm::map_range(trace.tiers, describe), ", "));
  if (!value)
    return value.takeError();
  print("result", line.finish(*value));
  return Error::success();
}

Expected<std::string> Session::draw(StringRef &rest, PictureFormat format) {
  // A name such as `tv` stands for itself unless an operand follows it.
  StringRef kind = peekWord(rest);
  StringRef after = skipBlanks(rest.drop_front(kind.size()));
  if (llvm::is_contained({"tv", "banks", "refinement", "ldmatrix", "stmatrix"},
                         kind) &&
      !after.empty() && !after.starts_with(","))
    rest = after;
  else
    kind = "";
  LAYOUT_TRY(values, Parser(rest, &environment).parseList());
  size_t count = values.size();
  const auto *layout = values[0].getIf<Layout>();
  std::optional<Tuple> first = values[0].asTuple();
  std::optional<Tuple> second = count > 1 ? values[1].asTuple() : std::nullopt;

  if (kind == "tv") {
    if (count == 2 && layout && second)
      return drawThreadValues(*layout, *second, format);
    return malformed("tv takes a layout and a tile's (rows, columns)");
  }
  if (kind.ends_with("matrix")) {
    const auto *owners = count == 3 ? values[1].getIf<Layout>() : nullptr;
    std::optional<Leaf> bits = owners ? values[2].asLeaf() : std::nullopt;
    if (layout && bits && bits->isStatic())
      return drawMatrixRows(*layout, *owners, bits->getValue(), format);
    return malformed(
        kind, " takes a tile's layout, a thread-value layout and an element");
  }
  if (kind == "refinement") {
    if (count == 2 && first && second)
      return drawMutualRefinement(*first, *second, format);
    return malformed("refinement takes two tuples");
  }
  if (kind == "banks") {
    std::optional<Leaf> bytes = count > 1 ? values[1].asLeaf() : std::nullopt;
    std::optional<Leaf> width = count > 2 ? values[2].asLeaf() : Leaf(1);
    if (count > 3 || !layout || !bytes || !width ||
        !(*bytes + *width).isStatic())
      return malformed("banks takes a layout, the bytes in an element and "
                       "optionally the elements for each lane");
    LAYOUT_TRY(access,
               warpAccess(*layout, bytes->getValue(), width->getValue()));
    return drawBanks(access, format);
  }
  if (layout && (count == 1 || (count == 2 && second)))
    return drawLayout(*layout, second, format);
  if (const auto *f = values[0].getIf<Morphism>(); f && count == 1)
    return drawMorphism(*f, format);
  return withNote(malformed("there is no picture of ", values[0],
                            count > 1 ? " with these arguments" : ""),
                  "`help` lists the pictures");
}

Error Session::save(StringRef &rest) {
  StringRef path =
      rest.starts_with("\"")
          ? rest.drop_front().take_until([](char c) { return c == '"'; })
          : rest.take_until(llvm::isSpace);
  // Insisting on the extension keeps a forgotten name from becoming a file.
  if (path != "-" && !path.ends_with_insensitive(".svg"))
    return malformed("svg takes a file name that ends in .svg, or -, and then "
                     "what to draw");
  rest = skipBlanks(rest.substr(path.size() + (rest.front() == '"' ? 2 : 0)));
  LAYOUT_TRY(picture, draw(rest, PictureFormat::Svg));
  if (path == "-") {
    out << picture;
    return Error::success();
  }
  if (Error error = llvm::writeToOutput(path, [&](llvm::raw_ostream &os) {
        os << picture;
        return Error::success();
      }))
    return malformed("cannot write ", llvm::toString(std::move(error)));
  out << "wrote " << path << '\n';
  return Error::success();
}

std::vector<std::string> Session::complete(StringRef prefix) const {
  std::vector<std::string> words(std::begin(commands), std::end(commands));
  for (const Function &function : getFunctions())
    words.push_back(function.name.str());
  for (StringRef name : environment.names.keys())
    words.push_back(name.str());
  llvm::erase_if(words, [&](StringRef w) { return !w.starts_with(prefix); });
  llvm::sort(words);
  return words;
}
