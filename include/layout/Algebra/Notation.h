//===- Notation.h - Reading layouts and morphisms ---------------*- C++ -*-===//
//
// Values print with `operator<<`. A failure to parse has a `position`.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_ALGEBRA_NOTATION_H
#define LAYOUT_ALGEBRA_NOTATION_H

#include "layout/Algebra/Morphism.h"

namespace mlir::layout {

llvm::Expected<Tuple> parseTuple(llvm::StringRef text);
llvm::Expected<Layout> parseLayout(llvm::StringRef text);
llvm::Expected<Morphism> parseMorphism(llvm::StringRef text);

/// Evaluates an expression of `layout-calc` and prints its value.
llvm::Expected<std::string> calculate(llvm::StringRef expression);

} // namespace mlir::layout

#endif // LAYOUT_ALGEBRA_NOTATION_H
