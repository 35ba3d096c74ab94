//===- layout-lsp-server.cpp - MLIR's language server, with layouts -------===//

#include "layout/Pipelines/Pipelines.h"
#include "mlir/Tools/mlir-lsp-server/MlirLspServerMain.h"

int main(int argc, char **argv) {
  mlir::DialectRegistry registry;
  mlir::layout::registerPipelineDependencies(registry);
  return mlir::failed(mlir::MlirLspServerMain(argc, argv, registry));
}
