//===- algebra.cpp - A program that only uses the algebra -----------------===//

#include "layout/Algebra/Notation.h"
#include "layout/Algebra/Operations.h"
#include "llvm/Support/raw_ostream.h"

int main() {
  llvm::ExitOnError orExit;
  mlir::layout::Layout matrix =
      orExit(mlir::layout::parseLayout("(4,8):(1,4)"));
  llvm::outs() << orExit(coalesce(matrix)) << '\n';
}
