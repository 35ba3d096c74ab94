//===- LayoutOps.cpp - The generated code of the ops ----------------------===//
//
// This is the slowest file to compile, so it holds nothing else.
//
//===----------------------------------------------------------------------===//

#include "layout/Dialect/IR/LayoutOps.h"
#include "Dialect/IR/Formats/AccessSyntax.h"
#include "Dialect/IR/OpSupport.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/ImplicitLocOpBuilder.h"

using namespace mlir::layout::detail;

#include "layout/Dialect/IR/LayoutInterfaces.cpp.inc"

#define GET_OP_CLASSES
#include "layout/Dialect/IR/LayoutOps.cpp.inc"

void mlir::layout::LayoutDialect::registerOperations() {
  addOperations<
#define GET_OP_LIST
#include "layout/Dialect/IR/LayoutOps.cpp.inc"
      >();
}
