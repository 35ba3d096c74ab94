//===- Parser.h - The notation, and expressions over it ---------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_LANGUAGE_PARSER_H
#define LAYOUT_LIB_ALGEBRA_LANGUAGE_PARSER_H

#include "Algebra/Language/FunctionTable.h"
#include "Algebra/Language/Unknowns.h"
#include "llvm/ADT/SmallString.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/Support/SaveAndRestore.h"

namespace mlir::layout::detail {

/// `text` without its leading white space, of any usual kind.
StringRef skipBlanks(StringRef text);

/// The `#name` at the start of `text`, or nothing.
StringRef peekAlias(StringRef text);

/// What an expression may use beyond literal values.
struct Environment {
  llvm::StringMap<Datum> names;
  /// If set, it is left with the steps of the last call.
  Trace *trace = nullptr;
  /// Without them, a `?` is an error.
  Unknowns *unknowns = nullptr;
  /// Not on the right of `=`.
  bool allowsLabel = true;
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
  /// A tuple as it is being read. Most have no direction, so these are only
  /// listed up to the last entry that has one.
  struct Items {
    llvm::SmallString<32> profile;
    SmallVector<std::optional<Leaf>, 8> entries;
    SmallVector<Direction, 0> directions;
    /// Likewise the layouts, which make it a tiler.
    std::vector<std::optional<Layout>> layouts;

    void add(std::optional<Leaf> entry, Direction direction = {});
    /// Fails if `value` is no tuple.
    bool add(const Datum &value);
    /// The same, but for layouts and tilers too.
    bool addPart(const Datum &value);
    void add(const Items &other);
    Direction directionOf(size_t k) const {
      return k < directions.size() ? directions[k] : Direction();
    }
    Expected<Datum> finish() const;
  };

  /// The arguments of a call, in the order of our function.
  struct Call {
    StringRef name;
    std::vector<Datum> values = {};
    Fit fit = Fit::Strict;
    /// From `<1,0>` after the name, or from `mode=[1,0]`.
    std::optional<std::vector<Datum>> indices = {};
    /// Whether `LayoutRight` or `LayoutLeft` was an argument.
    std::optional<bool> isRowMajor = {};
  };

  template <typename T>
  static Expected<T> at(size_t position, Expected<T> result) {
    if (!result)
      return withPosition(result.takeError(), position);
    return result;
  }

  // In Tokens.cpp.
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
  Error checkDepth() const;
  /// Skips `cute::` and the like before it.
  StringRef peekName();
  bool acceptName(StringRef name);
  /// Skips `(int)` and the like, as nvcc prints it before a constant.
  void skipCast();
  /// Takes the brackets that are next, if any, and returns them with all
  /// within.
  Expected<StringRef> takeBrackets();
  Expected<uint64_t> parseInteger();
  /// Reads items between commas, up to and with `close`.
  template <typename ParseItem>
  Error parseItems(StringRef close, ParseItem parseItem) {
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

  // In Parser.cpp.
  Expected<Datum> parseExpression();
  Expected<Datum> parseAfterTuple(const Items &tuple, size_t start);
  Expected<Swizzle> parseSwizzle();
  Expected<Datum> parseAfterSwizzle(Swizzle swizzle, size_t start);
  Expected<Layout> parseLayoutOperand(StringRef after);
  Expected<Datum> parseTiler();
  Expected<Leaf> parseUnknown();
  Error parseTuple(Items &items);
  Error appendTuple(Items &items);
  Error appendItem(Items &items);
  void skipLabel();

  // In Calls.cpp.
  /// With any member calls after it.
  Expected<Datum> parseName();
  Expected<Datum> parseBareName();
  Expected<Datum> parseMembers(Datum value);
  Error parseArguments(Call &call, StringRef close, size_t start);
  Expected<Datum> parseType(StringRef name, size_t start);
  Expected<Datum> evaluate(Call call);
  Error unknownName(StringRef name);

  // In CuteNames.cpp.
  /// Nothing if `name`, which has been read, is none of them.
  Expected<std::optional<Datum>> parseCuteName(StringRef name);
  Expected<Datum> parseSharedAtom(StringRef kind, StringRef close);
  Expected<Datum> parseDslAtom(StringRef name);
  Expected<Datum> parseCopyAtom();
  Expected<Datum> parseTensorType();
  static Error refuseCuteName(StringRef name);
  static void listCuteWords(llvm::function_ref<void(StringRef)> take);

  // In MapDumps.cpp.
  Expected<Datum> parseMapDump();

  // In TritonText.cpp.
  bool isAtTritonType();
  Expected<Datum> parseTritonType();
  Expected<TritonValue> parseTritonValue();
  Error parseTritonParameters(TritonValue &attribute);
  /// Reads the definitions that are next, and returns the last.
  Expected<std::optional<Datum>> parseAliases();

  // In Printouts.cpp.
  struct Pointer;
  /// Whether a pointer, or a tensor or type of the DSL, is next.
  bool isAtPrintout();
  bool isAtPointer();
  /// `swizzle` stood before it.
  Expected<Datum> parsePrintout(Swizzle swizzle = {});
  Expected<Pointer> parseCppPointer();
  Error parseDslPointer(Pointer &pointer, StringRef close,
                        std::optional<Layout> *layout = nullptr);
  Expected<Datum> parseDslType();
  Expected<Datum> parseQuoted();
  static Expected<Datum> placeBehind(const Pointer &pointer,
                                     const Layout &layout);
  /// For a swizzle on the byte addresses of elements with `bits` bits.
  static Expected<Swizzle> toElements(Swizzle swizzle, uint64_t bits);

  StringRef source, rest;
  Environment *environment;
  unsigned depth = 0;
  /// How many C++ types are open. In one, `int64_t` is a run-time value.
  unsigned typeDepth = 0;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_LANGUAGE_PARSER_H
