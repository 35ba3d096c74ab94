//===- AccessSyntax.h - Custom directives of the fragment ops ---*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_IR_FORMATS_ACCESSSYNTAX_H
#define LAYOUT_LIB_DIALECT_IR_FORMATS_ACCESSSYNTAX_H

#include "Dialect/IR/Formats/Syntax.h"

namespace mlir::layout::detail {

using ParsedOperand = OpAsmParser::UnresolvedOperand;

/// `[%t, _] collective`, `[%t, _] inside %places[%t, _] < (%m, %n)`, or
/// `at %places[%t, _]`
ParseResult parseAccess(OpAsmParser &parser, TupleAttr &coordinate,
                        ParsedOperands &indices, UnitAttr &collective,
                        std::optional<ParsedOperand> &places,
                        TupleAttr &placeCoordinate,
                        ParsedOperands &placeIndices, TupleAttr &shape,
                        ParsedOperands &leaves);
void printAccess(OpAsmPrinter &printer, Operation *, TupleAttr coordinate,
                 ValueRange indices, UnitAttr collective, Value places,
                 TupleAttr placeCoordinate, ValueRange placeIndices,
                 TupleAttr shape, ValueRange leaves);

/// The same for a copy, from behind its source layout up to `zero_fill`. The
/// source may end in `rows(%table : memref<?xi32>, page 16)`.
ParseResult parseBothSides(
    OpAsmParser &parser, TupleAttr &sourceCoordinate,
    ParsedOperands &sourceIndices, SmallVectorImpl<Type> &sourceTypes,
    IntegerAttr &pageRows, ParsedOperand &target, ParsedOperand &targetLayout,
    TupleAttr &targetCoordinate, ParsedOperands &targetIndices, UnitAttr &async,
    std::optional<ParsedOperand> &places, TupleAttr &placeCoordinate,
    ParsedOperands &placeIndices, TupleAttr &shape, ParsedOperands &leaves);
void printBothSides(OpAsmPrinter &printer, Operation *,
                    TupleAttr sourceCoordinate, ValueRange sourceIndices,
                    TypeRange, IntegerAttr pageRows, Value target,
                    Value targetLayout, TupleAttr targetCoordinate,
                    ValueRange targetIndices, UnitAttr async, Value places,
                    TupleAttr placeCoordinate, ValueRange placeIndices,
                    TupleAttr shape, ValueRange leaves);

/// `<maxnumf>`
ParseResult parseKind(OpAsmParser &parser, StringAttr &kind);
void printKind(OpAsmPrinter &printer, Operation *, StringAttr kind);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_IR_FORMATS_ACCESSSYNTAX_H
