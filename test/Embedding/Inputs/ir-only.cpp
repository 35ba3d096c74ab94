//===- ir-only.cpp - A program that only wants the ops --------------------===//

#include "layout/Dialect/IR/LayoutDialect.h"
#include "mlir/AsmParser/AsmParser.h"

int main() {
  mlir::MLIRContext context;
  context.loadDialect<mlir::layout::LayoutDialect>();
  llvm::outs() << mlir::parseAttribute("#layout.layout<(4, 8) : (8, 1)>",
                                       &context)
               << '\n';
}
