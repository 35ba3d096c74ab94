//===- LayoutPlugin.cpp - The dialect and passes for stock mlir-opt -------===//

#include "layout/Dialect/IR/LayoutDialect.h"
#include "layout/Pipelines/Pipelines.h"
#include "layout/TransformOps/Extension.h"
#include "mlir/Tools/Plugins/DialectPlugin.h"
#include "mlir/Tools/Plugins/PassPlugin.h"

using namespace mlir;

extern "C" LLVM_ATTRIBUTE_WEAK DialectPluginLibraryInfo
mlirGetDialectPluginInfo() {
  return {MLIR_PLUGIN_API_VERSION, "Layout", LAYOUT_VERSION,
          [](DialectRegistry *registry) {
            registry->insert<layout::LayoutDialect>();
            layout::registerTransformDialectExtension(*registry);
            layout::registerLayoutPassesAndPipelines();
          }};
}

extern "C" LLVM_ATTRIBUTE_WEAK PassPluginLibraryInfo mlirGetPassPluginInfo() {
  return {MLIR_PLUGIN_API_VERSION, "Layout", LAYOUT_VERSION,
          layout::registerLayoutPassesAndPipelines};
}
