//===- AccessSyntax.cpp - Custom directives of the fragment ops -----------===//

#include "Dialect/IR/Formats/AccessSyntax.h"
#include "Dialect/IR/Accesses.h"

namespace mlir::layout::detail {

namespace {
/// An op has one coordinate layout, after `at` or after `inside`.
struct PlacesParser {
  ParseResult parseSite(TupleAttr &coordinate, ParsedOperands &indices);
  ParseResult parseInside();

  OpAsmParser &parser;
  std::optional<ParsedOperand> &places;
  TupleAttr &placeCoordinate;
  ParsedOperands &placeIndices;
  TupleAttr &shape;
  ParsedOperands &leaves;
  bool hasEmptyCoordinate = false;
};

struct PlacesPrinter {
  void printSite(TupleAttr coordinate, ValueRange indices) const {
    if (!places || shape || !isEmptyTuple(coordinate))
      return printCoordinate(printer, nullptr, coordinate, indices);
    printer << " at " << places;
    printCoordinate(printer, nullptr, placeCoordinate, placeIndices);
  }
  void printInside() const {
    if (!shape)
      return;
    printer << " inside " << places;
    printCoordinate(printer, nullptr, placeCoordinate, placeIndices);
    printer << " < ";
    printTuple(printer, nullptr, shape, leaves);
  }

  OpAsmPrinter &printer;
  Value places;
  TupleAttr placeCoordinate;
  ValueRange placeIndices;
  TupleAttr shape;
  ValueRange leaves;
};
} // namespace

ParseResult PlacesParser::parseSite(TupleAttr &coordinate,
                                    ParsedOperands &indices) {
  SMLoc start = parser.getCurrentLocation();
  if (parser.parseOptionalKeyword("at")) {
    if (parseCoordinate(parser, coordinate, indices))
      return failure();
    hasEmptyCoordinate |= isEmptyTuple(coordinate);
    return success();
  }
  coordinate = TupleAttr::get(parser.getContext(), Nested<int64_t>());
  if (!places)
    return failure(parser.parseOperand(places.emplace()) ||
                   parseCoordinate(parser, placeCoordinate, placeIndices));
  ParsedOperand again;
  TupleAttr againCoordinate;
  SmallVector<ParsedOperand> againIndices;
  auto isSame = [](const ParsedOperand &a, const ParsedOperand &b) {
    return a.name == b.name && a.number == b.number;
  };
  if (parser.parseOperand(again) ||
      parseCoordinate(parser, againCoordinate, againIndices))
    return failure();
  if (!isSame(again, *places) || againCoordinate != placeCoordinate ||
      !llvm::equal(againIndices, placeIndices, isSame))
    return parser.emitError(
        start, "both sides of a copy have to be `at` the same coordinates; "
               "shift or permute the other layout instead");
  return success();
}

ParseResult PlacesParser::parseInside() {
  SMLoc start = parser.getCurrentLocation();
  if (succeeded(parser.parseOptionalKeyword("rows")))
    return parser.emitError(start, "only the source of a copy takes `rows`");
  if (places && hasEmptyCoordinate)
    return parser.emitError(
        start, "the other side of a copy with `at` needs a coordinate");
  if (parser.parseOptionalKeyword("inside"))
    return success();
  if (places)
    return parser.emitError(start, "`at` takes no `inside`: its bounds are the "
                                   "shape of the layout before it");
  return failure(parser.parseOperand(places.emplace()) ||
                 parseCoordinate(parser, placeCoordinate, placeIndices) ||
                 parser.parseLess() || parseTuple(parser, shape, leaves));
}

ParseResult parseAccess(OpAsmParser &parser, TupleAttr &coordinate,
                        ParsedOperands &indices, UnitAttr &collective,
                        std::optional<ParsedOperand> &places,
                        TupleAttr &placeCoordinate,
                        ParsedOperands &placeIndices, TupleAttr &shape,
                        ParsedOperands &leaves) {
  PlacesParser own{parser,       places, placeCoordinate,
                   placeIndices, shape,  leaves};
  if (own.parseSite(coordinate, indices))
    return failure();
  if (succeeded(parser.parseOptionalKeyword("collective")))
    collective = parser.getBuilder().getUnitAttr();
  return own.parseInside();
}

void printAccess(OpAsmPrinter &printer, Operation *, TupleAttr coordinate,
                 ValueRange indices, UnitAttr collective, Value places,
                 TupleAttr placeCoordinate, ValueRange placeIndices,
                 TupleAttr shape, ValueRange leaves) {
  PlacesPrinter own{printer,      places, placeCoordinate,
                    placeIndices, shape,  leaves};
  own.printSite(coordinate, indices);
  printer << (collective ? " collective" : "");
  own.printInside();
}

static ParseResult parseRowTable(OpAsmParser &parser, ParsedOperand &table,
                                 Type &type, IntegerAttr &pageRows) {
  if (parser.parseLParen() || parser.parseOperand(table) ||
      parser.parseColonType(type))
    return failure();
  if (succeeded(parser.parseOptionalComma())) {
    int64_t rows = 0;
    if (parser.parseKeyword("page"))
      return failure();
    OptionalParseResult found = parser.parseOptionalInteger(rows);
    if (!found.has_value())
      return parser.emitError(parser.getCurrentLocation(),
                              "a page has a constant number of rows");
    if (failed(*found))
      return failure();
    pageRows = parser.getBuilder().getI64IntegerAttr(rows);
  }
  return parser.parseRParen();
}

ParseResult parseBothSides(
    OpAsmParser &parser, TupleAttr &sourceCoordinate,
    ParsedOperands &sourceIndices, SmallVectorImpl<Type> &sourceTypes,
    IntegerAttr &pageRows, ParsedOperand &target, ParsedOperand &targetLayout,
    TupleAttr &targetCoordinate, ParsedOperands &targetIndices, UnitAttr &async,
    std::optional<ParsedOperand> &places, TupleAttr &placeCoordinate,
    ParsedOperands &placeIndices, TupleAttr &shape, ParsedOperands &leaves) {
  PlacesParser own{parser,       places, placeCoordinate,
                   placeIndices, shape,  leaves};
  if (own.parseSite(sourceCoordinate, sourceIndices))
    return failure();
  sourceTypes.assign(sourceIndices.size(), parser.getBuilder().getIndexType());
  if (SMLoc start = parser.getCurrentLocation();
      succeeded(parser.parseOptionalKeyword("rows"))) {
    if (!places)
      return parser.emitError(start, "`rows` follows a source that has `at`");
    if (parseRowTable(parser, sourceIndices.emplace_back(),
                      sourceTypes.emplace_back(), pageRows))
      return failure();
  }
  if (parser.parseKeyword("to") || parser.parseOperand(target) ||
      parser.parseComma() || parser.parseOperand(targetLayout) ||
      own.parseSite(targetCoordinate, targetIndices))
    return failure();
  if (succeeded(parser.parseOptionalKeyword("async")))
    async = parser.getBuilder().getUnitAttr();
  return own.parseInside();
}

void printBothSides(OpAsmPrinter &printer, Operation *op,
                    TupleAttr sourceCoordinate, ValueRange sourceIndices,
                    TypeRange, IntegerAttr pageRows, Value target,
                    Value targetLayout, TupleAttr targetCoordinate,
                    ValueRange targetIndices, UnitAttr async, Value places,
                    TupleAttr placeCoordinate, ValueRange placeIndices,
                    TupleAttr shape, ValueRange leaves) {
  PlacesPrinter own{printer,      places, placeCoordinate,
                    placeIndices, shape,  leaves};
  own.printSite(sourceCoordinate, sourceIndices);
  if (Value table = findRowTable(op)) {
    printer << " rows(" << table << " : " << table.getType();
    if (pageRows)
      printer << ", page " << pageRows.getInt();
    printer << ')';
  }
  printer << " to " << target << ", " << targetLayout;
  own.printSite(targetCoordinate, targetIndices);
  printer << (async ? " async" : "");
  own.printInside();
}

ParseResult parseKind(OpAsmParser &parser, StringAttr &kind) {
  StringRef name;
  if (parser.parseLess() || parser.parseKeyword(&name) || parser.parseGreater())
    return failure();
  kind = parser.getBuilder().getStringAttr(name);
  return success();
}

void printKind(OpAsmPrinter &printer, Operation *, StringAttr kind) {
  printer << '<' << kind.getValue() << '>';
}

} // namespace mlir::layout::detail
