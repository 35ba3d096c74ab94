//===- raise-only.cpp - A compiler that only raises -----------------------===//

#include "layout/Dialect/Transforms/Passes.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Parser/Parser.h"
#include "mlir/Pass/PassManager.h"

int main() {
  mlir::MLIRContext context;
  context.loadDialect<mlir::affine::AffineDialect, mlir::func::FuncDialect>();
  auto module = mlir::parseSourceString<mlir::ModuleOp>(R"mlir(
    func.func @clear(%m: memref<4x8xf32>, %zero: f32) {
      affine.for %i = 0 to 32 {
        affine.store %zero, %m[%i mod 4, %i floordiv 4] : memref<4x8xf32>
      }
      return
    })mlir",
                                                        &context);
  mlir::PassManager pm(&context);
  pm.addPass(mlir::layout::createLayoutRaisePass());
  if (!module || mlir::failed(pm.run(*module)))
    return 1;
  module->print(llvm::outs());
  return 0;
}
