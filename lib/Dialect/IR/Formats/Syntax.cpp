//===- Syntax.cpp - Custom directives of the ops --------------------------===//

#include "Dialect/IR/Formats/Syntax.h"
#include "Algebra/Gpu/Atoms.h"
#include "Algebra/Values/Failure.h"
#include "mlir/IR/Builders.h"
#include "llvm/ADT/StringExtras.h"

namespace mlir::layout::detail {

using Delimiter = AsmParser::Delimiter;

//===----------------------------------------------------------------------===//
// Tuples
//===----------------------------------------------------------------------===//

namespace {
class TupleParser {
public:
  /// `parseDynamic` reads a dynamic entry, if one is next.
  TupleParser(AsmParser &parser,
              function_ref<OptionalParseResult()> parseDynamic)
      : parser(parser), start(parser.getCurrentLocation()),
        parseDynamic(parseDynamic) {}

  /// Lets entries have a sign and an axis.
  TupleParser &withMarks() {
    allowsMarks = true;
    return *this;
  }

  ParseResult parse(TupleAttr &tuple) {
    return failure(parseMode(0) || finish(tuple));
  }

  /// One item in the brackets is the tuple itself. Several are its modes.
  ParseResult parseBracketed(TupleAttr &tuple) {
    size_t count = 0;
    if (parser.parseCommaSeparatedList(Delimiter::Square, [&] {
          ++count;
          return parseMode(0);
        }))
      return failure();
    if (count != 1)
      profile = '(' + profile + ')';
    return finish(tuple);
  }

private:
  ParseResult parseMode(unsigned depth);
  ParseResult parseEntry();
  ParseResult parseMagnitude();
  ParseResult finish(TupleAttr &tuple) {
    if (llvm::all_of(marks, [](Mark mark) { return mark == Mark(); }))
      marks.clear();
    tuple = parser.getChecked<TupleAttr>(start, parser.getContext(),
                                         Nested<int64_t>(profile, entries),
                                         ArrayRef<Mark>(marks));
    return success(tuple != nullptr);
  }

  AsmParser &parser;
  SMLoc start;
  function_ref<OptionalParseResult()> parseDynamic;
  std::string profile;
  SmallVector<int64_t> entries;
  SmallVector<Mark> marks;
  bool allowsMarks = false;
};
} // namespace

ParseResult TupleParser::parseMode(unsigned depth) {
  if (depth > limits::depth || profile.size() > size_t(5) * limits::entries)
    return parser.emitError(start, llvm::toString(checkProfileLimits(profile)));
  if (failed(parser.parseOptionalLParen()))
    return parseEntry();
  profile += '(';
  if (failed(parser.parseOptionalRParen()) &&
      (parser.parseCommaSeparatedList([&] { return parseMode(depth + 1); }) ||
       parser.parseRParen()))
    return failure();
  profile += ')';
  return success();
}

ParseResult TupleParser::parseEntry() {
  profile += '*';
  Mark &mark = marks.emplace_back();
  if (allowsMarks && succeeded(parser.parseOptionalMinus()))
    mark.sign = Mark::Minus;
  else if (allowsMarks && succeeded(parser.parseOptionalKeyword("signed")))
    mark.sign = Mark::Either;
  // MLIR's lexer would only complain that `@0` is no symbol.
  SMLoc loc = parser.getCurrentLocation();
  const char *end = loc.getPointer();
  while (llvm::isAlnum(*end) || *end == '%' || *end == '_')
    ++end;
  if (*end == '@' && end != loc.getPointer())
    return parser.emitError(
        loc, allowsMarks
                 ? "the stride n@k is spelled `n axis k` in an op"
                 : "write a layout with basis strides as #layout.layout<...>");
  if (parseMagnitude())
    return failure();
  if (!allowsMarks || failed(parser.parseOptionalKeyword("axis")))
    return success();
  if (parser.parseInteger(mark.axis.emplace()))
    return failure();
  if (*mark.axis >= limits::axes)
    return parser.emitError(loc)
           << "a coordinate passes the limit of " << limits::axes << " axes";
  return success();
}

ParseResult TupleParser::parseMagnitude() {
  if (succeeded(parser.parseOptionalStar()) ||
      succeeded(parser.parseOptionalKeyword("_"))) {
    entries.push_back(TupleAttr::open);
    return success();
  }
  if (OptionalParseResult dynamic = parseDynamic(); dynamic.has_value()) {
    entries.push_back(TupleAttr::dynamic);
    return *dynamic;
  }
  SMLoc loc = parser.getCurrentLocation();
  // MLIR's lexer would take time quadratic in the number of digits.
  constexpr size_t longest = 64;
  size_t digits = 0;
  while (digits <= longest && isalnum(uint8_t(loc.getPointer()[digits])))
    ++digits;
  APInt value;
  if (digits <= longest || !isdigit(uint8_t(*loc.getPointer()))) {
    OptionalParseResult integer = parser.parseOptionalInteger(value);
    if (!integer.has_value())
      return parser.emitError(loc, "expected an integer or a tuple");
    if (failed(*integer))
      return failure();
  }
  if (value.isNegative())
    return parser.emitError(
        loc, "extents, indices and the strides of a tiler cannot be negative");
  if (digits > longest || value.getActiveBits() > 63)
    return parser.emitError(loc, "the integer overflows 64 bits");
  entries.push_back(int64_t(value.getZExtValue()));
  return success();
}

static auto operandReader(OpAsmParser &parser, ParsedOperands &leaves) {
  return [&parser, &leaves] {
    OpAsmParser::UnresolvedOperand operand;
    OptionalParseResult result = parser.parseOptionalOperand(operand);
    if (result.has_value())
      leaves.push_back(operand);
    return result;
  };
}

static void printMarked(AsmPrinter &printer, ArrayRef<Mark> marks, size_t k,
                        function_ref<void()> printMagnitude) {
  Mark mark = marks.empty() ? Mark() : marks[k];
  printer << (mark.sign == Mark::Minus    ? "-"
              : mark.sign == Mark::Either ? "signed "
                                          : "");
  printMagnitude();
  if (mark.axis)
    printer << " axis " << *mark.axis;
}

/// Takes the values that it prints off the front of `leaves`.
static void printEntries(OpAsmPrinter &printer, StringRef profile,
                         ArrayRef<int64_t> entries, ValueRange &leaves,
                         char open = '_', ArrayRef<Mark> marks = {}) {
  auto printEntry = [&](size_t k) {
    printMarked(printer, marks, k, [&] {
      if (entries[k] == TupleAttr::dynamic) {
        printer << leaves.front();
        leaves = leaves.drop_front();
      } else if (entries[k] == TupleAttr::open) {
        printer << open;
      } else {
        printer << entries[k];
      }
    });
  };
  printProfile(printer.getStream(), profile, printEntry, "()", ", ");
}

static void printEntries(OpAsmPrinter &printer, TupleAttr tuple,
                         ValueRange &leaves, char open = '_') {
  const Nested<int64_t> &value = tuple.getValue();
  printEntries(printer, value.getProfile(), value.getEntries(), leaves, open,
               tuple.getMarks());
}

ParseResult parseTupleBody(AsmParser &parser, TupleAttr &tuple) {
  auto parseQuestion = [&]() -> OptionalParseResult {
    if (succeeded(parser.parseOptionalQuestion()))
      return success();
    return std::nullopt;
  };
  return TupleParser(parser, parseQuestion).withMarks().parse(tuple);
}

void printTupleBody(AsmPrinter &printer, TupleAttr tuple) {
  const Nested<int64_t> &value = tuple.getValue();
  printProfile(printer.getStream(), value.getProfile(), [&](size_t k) {
    printMarked(printer, tuple.getMarks(), k, [&] {
      if (value[k] >= 0)
        printer << value[k];
      else
        printer << (value[k] == TupleAttr::open ? '_' : '?');
    });
  });
}

ParseResult parseTuple(OpAsmParser &parser, TupleAttr &tuple,
                       ParsedOperands &leaves) {
  return TupleParser(parser, operandReader(parser, leaves)).parse(tuple);
}

void printTuple(OpAsmPrinter &printer, Operation *, TupleAttr tuple,
                ValueRange leaves) {
  printEntries(printer, tuple, leaves);
}

ParseResult parseStaticTuple(OpAsmParser &parser, TupleAttr &tuple) {
  SmallVector<OpAsmParser::UnresolvedOperand> leaves;
  if (parseTuple(parser, tuple, leaves))
    return failure();
  if (!leaves.empty())
    return parser.emitError(leaves.front().location,
                            "this tuple must be constant");
  return success();
}

void printStaticTuple(OpAsmPrinter &printer, Operation *, TupleAttr tuple) {
  ValueRange none;
  printEntries(printer, tuple, none, '*');
}

void printProjection(OpAsmPrinter &printer, Operation *op, TupleAttr tuple) {
  printTuple(printer, op, tuple, {});
}

ParseResult parseOneOffset(OpAsmParser &parser, TupleAttr &tuple,
                           ParsedOperands &leaves) {
  if (parser.getNumResults() > 1)
    return parser.emitError(
        parser.getNameLoc(),
        "gives one offset; layout.apply_coord gives a result for each axis");
  return parseCoordinate(parser, tuple, leaves);
}

ParseResult parseCoordinate(OpAsmParser &parser, TupleAttr &tuple,
                            ParsedOperands &leaves) {
  return TupleParser(parser, operandReader(parser, leaves))
      .parseBracketed(tuple);
}

void printCoordinate(OpAsmPrinter &printer, Operation *, TupleAttr tuple,
                     ValueRange leaves) {
  const Nested<int64_t> &value = tuple.getValue();
  StringRef profile = value.getProfile();
  printer << '[';
  printEntries(printer,
               value.rank() == 1 ? profile : profile.drop_front().drop_back(),
               value.getEntries(), leaves);
  printer << ']';
}

//===----------------------------------------------------------------------===//
// Layouts
//===----------------------------------------------------------------------===//

static ParseResult parseSwizzleParameters(OpAsmParser &parser,
                                          DenseI64ArrayAttr &swizzle) {
  int64_t bits = 0, base = 0, shift = 0;
  if (parser.parseLess() || parser.parseInteger(bits) || parser.parseComma() ||
      parser.parseInteger(base) || parser.parseComma() ||
      parser.parseInteger(shift) || parser.parseGreater())
    return failure();
  swizzle = parser.getBuilder().getDenseI64ArrayAttr({bits, base, shift});
  return success();
}

ParseResult parseSwizzle(OpAsmParser &parser, DenseI64ArrayAttr &swizzle) {
  return failure(parser.parseKeyword("S") ||
                 parseSwizzleParameters(parser, swizzle));
}

void printSwizzle(OpAsmPrinter &printer, Operation *,
                  DenseI64ArrayAttr swizzle) {
  printer << "S<" << swizzle[0] << ',' << swizzle[1] << ',' << swizzle[2]
          << '>';
}

ParseResult parseLeaves(OpAsmParser &parser, DenseI64ArrayAttr &swizzle,
                        TupleAttr &offset, TupleAttr &shape, TupleAttr &stride,
                        ParsedOperands &leaves) {
  if (succeeded(parser.parseOptionalKeyword("S")) &&
      (parseSwizzleParameters(parser, swizzle) || parser.parseKeyword("o")))
    return failure();
  auto parseMarked = [&](TupleAttr &tuple) {
    return TupleParser(parser, operandReader(parser, leaves))
        .withMarks()
        .parse(tuple);
  };
  SMLoc loc = parser.getCurrentLocation();
  Nested<int64_t> terms;
  SmallVector<Mark> marks;
  if (parseMarked(shape))
    return failure();
  while (succeeded(parser.parseOptionalPlus())) {
    // One integer stands for itself, and anything else is a tuple of terms.
    offset = terms.getProfile() == "()" && shape.getValue().isEntry() ? shape
                                                                      : nullptr;
    if (!shape.getMarks().empty()) {
      marks.resize(terms.length());
      llvm::append_range(marks, shape.getMarks());
    }
    terms.append(shape.getValue());
    if (parseMarked(shape))
      return failure();
  }
  if (!offset && terms.getProfile() != "()") {
    marks.resize(marks.empty() ? 0 : terms.length());
    offset = parser.getChecked<TupleAttr>(loc, parser.getContext(), terms,
                                          ArrayRef<Mark>(marks));
    if (!offset)
      return failure();
  }
  return failure(parser.parseColon() || parseMarked(stride));
}

void printLeaves(OpAsmPrinter &printer, Operation *op,
                 DenseI64ArrayAttr swizzle, TupleAttr offset, TupleAttr shape,
                 TupleAttr stride, ValueRange leaves) {
  if (swizzle) {
    printSwizzle(printer, op, swizzle);
    printer << " o ";
  }
  if (offset) {
    ArrayRef<Mark> marks = offset.getMarks();
    for (const Nested<int64_t> &term : offset.getValue().modes()) {
      printEntries(printer, term.getProfile(), term.getEntries(), leaves, '_',
                   marks);
      marks = marks.drop_front(marks.empty() ? 0 : term.length());
      printer << " + ";
    }
  }
  printEntries(printer, shape, leaves);
  printer << ':';
  printEntries(printer, stride, leaves);
}

//===----------------------------------------------------------------------===//
// Tilers
//===----------------------------------------------------------------------===//

/// `%t`, `%n : index`, or `%n:1`, which says the same.
static ParseResult parseOperandType(OpAsmParser &parser, Type &type) {
  type = LayoutType::get(parser.getContext());
  if (failed(parser.parseOptionalColon()))
    return success();
  SMLoc loc = parser.getCurrentLocation();
  int64_t stride = 0;
  OptionalParseResult isStride = parser.parseOptionalInteger(stride);
  if (!isStride.has_value() && *loc.getPointer() != '%')
    return parser.parseType(type);
  type = parser.getBuilder().getIndexType();
  if (stride != 1)
    return parser.emitError(loc, "build a tiler with run-time leaves with "
                                 "layout.make, and name its result here");
  return success();
}

/// `16`, `_`, `8:2` or `(2,4):(1,8)`.
static ParseResult parseConstantTiler(OpAsmParser &parser, Attribute &tiler) {
  SMLoc loc = parser.getCurrentLocation();
  TupleAttr shape, stride;
  if (parseStaticTuple(parser, shape))
    return failure();
  if (failed(parser.parseOptionalColon())) {
    const Nested<int64_t> &value = shape.getValue();
    if (!value.isEntry())
      return parser.emitError(loc, "a tuple needs a stride here; a tiler for "
                                   "each mode is written [16, 8]");
    Builder &builder = parser.getBuilder();
    tiler = value[0] == TupleAttr::open ? Attribute(builder.getUnitAttr())
                                        : builder.getI64IntegerAttr(value[0]);
    return success();
  }
  if (parseStaticTuple(parser, stride))
    return failure();
  for (TupleAttr tuple : {shape, stride})
    if (llvm::is_contained(tuple.getValue().getEntries(), TupleAttr::open))
      return parser.emitError(loc, "a layout cannot have open entries");
  auto toLeaf = [](int64_t value) { return Leaf(value); };
  Expected<Layout> layout =
      Layout::get(shape.getValue().map(toLeaf), stride.getValue().map(toLeaf));
  if (!layout)
    return parser.emitError(loc, llvm::toString(layout.takeError()));
  tiler = LayoutAttr::get(parser.getContext(), *layout);
  return success();
}

static ParseResult parseTilerPart(OpAsmParser &parser, Attribute &tiler,
                                  ParsedOperands &parts,
                                  SmallVectorImpl<Type> &types,
                                  unsigned depth) {
  if (depth > limits::depth)
    return parser.emitError(parser.getCurrentLocation())
           << "nesting passes the limit of " << limits::depth << " levels";
  if (OptionalParseResult operand = operandReader(parser, parts)();
      operand.has_value()) {
    if (failed(*operand) || parseOperandType(parser, types.emplace_back()))
      return failure();
    // A lone operand, the usual tiler, needs no attribute.
    tiler = depth > 0 ? TypeAttr::get(types.back()) : Attribute();
    return success();
  }
  if (*parser.getCurrentLocation().getPointer() == '#')
    return parser.parseAttribute(tiler);
  if (failed(parser.parseOptionalLSquare()))
    return parseConstantTiler(parser, tiler);
  SmallVector<Attribute> modes;
  auto parseMode = [&] {
    return parseTilerPart(parser, modes.emplace_back(), parts, types,
                          depth + 1);
  };
  if (failed(parser.parseOptionalRSquare()) &&
      (parser.parseCommaSeparatedList(parseMode) || parser.parseRSquare()))
    return failure();
  tiler = parser.getBuilder().getArrayAttr(modes);
  return success();
}

static void printTilerPart(OpAsmPrinter &printer, Attribute tiler,
                           ValueRange &parts) {
  if (!tiler || isa<TypeAttr>(tiler)) {
    printer << parts.front();
    printInputType(printer, nullptr, parts.front().getType());
    parts = parts.drop_front();
  } else if (auto modes = dyn_cast<ArrayAttr>(tiler)) {
    printer << '[';
    llvm::interleaveComma(modes, printer, [&](Attribute mode) {
      printTilerPart(printer, mode, parts);
    });
    printer << ']';
  } else if (auto extent = dyn_cast<IntegerAttr>(tiler)) {
    printer << extent.getInt();
  } else if (auto layout = dyn_cast<LayoutAttr>(tiler)) {
    if (layout.getValue().isPlain())
      printer.getStream() << layout.getValue();
    else
      printer.printAttribute(layout);
  } else {
    printer << '_';
  }
}

ParseResult parseTiler(OpAsmParser &parser, Attribute &tiler,
                       ParsedOperands &parts, SmallVectorImpl<Type> &types) {
  return parseTilerPart(parser, tiler, parts, types, 0);
}

void printTiler(OpAsmPrinter &printer, Operation *, Attribute tiler,
                ValueRange parts, TypeRange) {
  printTilerPart(printer, tiler, parts);
}

ParseResult parseTilerOrMorphism(OpAsmParser &parser, Attribute &tiler,
                                 ParsedOperands &parts,
                                 SmallVectorImpl<Type> &types,
                                 Type &inputType) {
  if (parseTiler(parser, tiler, parts, types))
    return failure();
  inputType = !tiler && isa<MorphismType>(types.front())
                  ? types.front()
                  : LayoutType::get(parser.getContext());
  return success();
}

void printTilerOrMorphism(OpAsmPrinter &printer, Operation *, Attribute tiler,
                          ValueRange parts, TypeRange, Type) {
  printTilerPart(printer, tiler, parts);
}

ParseResult
parseLayoutOrValue(OpAsmParser &parser, LayoutAttr &layout,
                   std::optional<OpAsmParser::UnresolvedOperand> &value) {
  SMLoc loc = parser.getCurrentLocation();
  if (*loc.getPointer() == '%')
    return parser.parseOperand(value.emplace());
  Attribute constant;
  if (*loc.getPointer() == '#' ? parser.parseAttribute(constant)
                               : parseConstantTiler(parser, constant))
    return failure();
  layout = dyn_cast<LayoutAttr>(constant);
  if (!layout)
    return parser.emitError(loc, "expected a layout, such as (2,2):(1,2)");
  return success();
}

void printLayoutOrValue(OpAsmPrinter &printer, Operation *, LayoutAttr layout,
                        Value value) {
  ValueRange parts = ArrayRef(value);
  printTilerPart(printer, layout, parts);
}

ParseResult parsePermutation(OpAsmParser &parser, ArrayAttr &tiler) {
  SMLoc start = parser.getCurrentLocation();
  Attribute found;
  SmallVector<OpAsmParser::UnresolvedOperand> parts;
  SmallVector<Type> types;
  if (parseTiler(parser, found, parts, types))
    return failure();
  tiler = dyn_cast_if_present<ArrayAttr>(found);
  if (!tiler || !parts.empty())
    return parser.emitError(start,
                            "a permutation is a constant tiler in brackets");
  return success();
}

void printPermutation(OpAsmPrinter &printer, Operation *op, ArrayAttr tiler) {
  printTiler(printer, op, tiler, {}, {});
}

ParseResult parseAtom(OpAsmParser &parser, StringAttr &atom) {
  StringRef name;
  if (parser.parseKeyword(&name))
    return failure();
  // CuTe's name becomes ours. The operands say whether A is in shared memory.
  std::optional<Atom> known = ifDefined(Atom::get(name));
  if (known && known->isLowered) {
    known->sharesA = false;
    atom = parser.getBuilder().getStringAttr(text(*known));
  } else {
    atom = parser.getBuilder().getStringAttr(name);
  }
  return success();
}

void printAtom(OpAsmPrinter &printer, Operation *, StringAttr atom) {
  printer << atom.getValue();
}

//===----------------------------------------------------------------------===//
// Types
//===----------------------------------------------------------------------===//

Type typeOfConstant(Attribute value) {
  if (isa<MorphismAttr>(value))
    return MorphismType::get(value.getContext());
  return LayoutType::get(value.getContext());
}

ParseResult parseConstant(OpAsmParser &parser, Attribute &value, Type &type) {
  if (parser.parseAttribute(value))
    return failure();
  type = typeOfConstant(value);
  return success();
}

void printConstant(OpAsmPrinter &printer, Operation *, Attribute value, Type) {
  printer.printAttribute(value);
}

ParseResult parseInputType(OpAsmParser &parser, Type &type) {
  if (succeeded(parser.parseOptionalColon()))
    return parser.parseType(type);
  type = LayoutType::get(parser.getContext());
  return success();
}

void printInputType(OpAsmPrinter &printer, Operation *, Type type) {
  if (!isa<LayoutType>(type))
    printer << " : " << type;
}

ParseResult parseIndexResults(OpAsmParser &parser,
                              SmallVectorImpl<Type> &types) {
  if (parser.getNumResults() > limits::entries)
    return parser.emitError(parser.getNameLoc())
           << "a tuple passes the limit of " << limits::entries << " entries";
  types.assign(parser.getNumResults(), parser.getBuilder().getIndexType());
  return success();
}

ParseResult parseAccessTypes(OpAsmParser &parser, Type &memref, Type &value) {
  MemRefType type;
  if (parser.parseType(type))
    return failure();
  memref = type;
  value = type.getElementType();
  return failure(succeeded(parser.parseOptionalComma()) &&
                 parser.parseType(value));
}

void printAccessTypes(OpAsmPrinter &printer, Operation *, Type memref,
                      Type value) {
  printer << memref;
  if (value != cast<MemRefType>(memref).getElementType())
    printer << ", " << value;
}

} // namespace mlir::layout::detail
