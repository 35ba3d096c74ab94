//===- Syntax.h - Custom directives of the ops ------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_IR_FORMATS_SYNTAX_H
#define LAYOUT_LIB_DIALECT_IR_FORMATS_SYNTAX_H

#include "layout/Dialect/IR/LayoutDialect.h"
#include "mlir/IR/OpImplementation.h"

namespace mlir::layout::detail {

using ParsedOperands = SmallVectorImpl<OpAsmParser::UnresolvedOperand>;

/// `(4,(?,_))`, inside `#layout.tuple<...>`.
ParseResult parseTupleBody(AsmParser &parser, TupleAttr &tuple);
void printTupleBody(AsmPrinter &printer, TupleAttr tuple);

/// `(4, (%n, 2))`
ParseResult parseTuple(OpAsmParser &parser, TupleAttr &tuple,
                       ParsedOperands &leaves);
void printTuple(OpAsmPrinter &printer, Operation *, TupleAttr tuple,
                ValueRange leaves);

/// `(4, (*, 2))`
ParseResult parseStaticTuple(OpAsmParser &parser, TupleAttr &tuple);
void printStaticTuple(OpAsmPrinter &printer, Operation *, TupleAttr tuple);

/// `(1, _, 1)`
inline ParseResult parseProjection(OpAsmParser &parser, TupleAttr &tuple) {
  return parseStaticTuple(parser, tuple);
}
void printProjection(OpAsmPrinter &printer, Operation *, TupleAttr tuple);

/// `[%i, (_, 3)]`
ParseResult parseCoordinate(OpAsmParser &parser, TupleAttr &tuple,
                            ParsedOperands &leaves);
void printCoordinate(OpAsmPrinter &printer, Operation *, TupleAttr tuple,
                     ValueRange leaves);

/// The same, which says what to do if several results are named.
ParseResult parseOneOffset(OpAsmParser &parser, TupleAttr &tuple,
                           ParsedOperands &leaves);
inline void printOneOffset(OpAsmPrinter &printer, Operation *op,
                           TupleAttr tuple, ValueRange leaves) {
  printCoordinate(printer, op, tuple, leaves);
}

/// `S<3,3,3>`
ParseResult parseSwizzle(OpAsmParser &parser, DenseI64ArrayAttr &swizzle);
void printSwizzle(OpAsmPrinter &printer, Operation *,
                  DenseI64ArrayAttr swizzle);

/// `S<3,3,3> o %offset + (%m, 8):(8, 1)`
ParseResult parseLeaves(OpAsmParser &parser, DenseI64ArrayAttr &swizzle,
                        TupleAttr &offset, TupleAttr &shape, TupleAttr &stride,
                        ParsedOperands &leaves);
void printLeaves(OpAsmPrinter &printer, Operation *, DenseI64ArrayAttr swizzle,
                 TupleAttr offset, TupleAttr shape, TupleAttr stride,
                 ValueRange leaves);

/// `%t`, or `[16, 8:2, _, %t, %n : index]`
ParseResult parseTiler(OpAsmParser &parser, Attribute &tiler,
                       ParsedOperands &parts, SmallVectorImpl<Type> &types);
void printTiler(OpAsmPrinter &printer, Operation *, Attribute tiler,
                ValueRange parts, TypeRange);

/// A tiler, or `%g : !layout.morphism`, which is then the input's type too.
ParseResult parseTilerOrMorphism(OpAsmParser &parser, Attribute &tiler,
                                 ParsedOperands &parts,
                                 SmallVectorImpl<Type> &types, Type &inputType);
void printTilerOrMorphism(OpAsmPrinter &printer, Operation *, Attribute tiler,
                          ValueRange parts, TypeRange, Type);

/// `(2,2):(1,2)`, or `%layout`
ParseResult
parseLayoutOrValue(OpAsmParser &parser, LayoutAttr &layout,
                   std::optional<OpAsmParser::UnresolvedOperand> &value);
void printLayoutOrValue(OpAsmPrinter &printer, Operation *, LayoutAttr layout,
                        Value value);

/// `m16n8k16_f16`
ParseResult parsePermutation(OpAsmParser &parser, ArrayAttr &tiler);
void printPermutation(OpAsmPrinter &printer, Operation *, ArrayAttr tiler);

ParseResult parseAtom(OpAsmParser &parser, StringAttr &atom);
void printAtom(OpAsmPrinter &printer, Operation *, StringAttr atom);

/// The attribute, whose kind gives the type.
ParseResult parseConstant(OpAsmParser &parser, Attribute &value, Type &type);
void printConstant(OpAsmPrinter &printer, Operation *, Attribute value, Type);
Type typeOfConstant(Attribute value);

/// `: type`, or nothing for `!layout.layout`.
ParseResult parseInputType(OpAsmParser &parser, Type &type);
void printInputType(OpAsmPrinter &printer, Operation *, Type type);

/// Nothing: there is one `index` for each result that is named.
ParseResult parseIndexResults(OpAsmParser &parser,
                              SmallVectorImpl<Type> &types);
inline void printIndexResults(OpAsmPrinter &, Operation *, TypeRange) {}

/// `memref<...>`, and `, type` unless that is the element type.
ParseResult parseAccessTypes(OpAsmParser &parser, Type &memref, Type &value);
void printAccessTypes(OpAsmPrinter &printer, Operation *, Type memref,
                      Type value);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_IR_FORMATS_SYNTAX_H
