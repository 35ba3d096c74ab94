//===- layout-opt.cpp - mlir-opt with the layout dialect ------------------===//

#include "../support/InputFile.h"
#include "layout/Pipelines/Pipelines.h"
#include "mlir/InitAllPasses.h"
#include "mlir/Tools/mlir-opt/MlirOptMain.h"
#include "llvm/Support/InitLLVM.h"
#include "llvm/Support/ToolOutputFile.h"

using namespace mlir;

int main(int argc, char **argv) {
  DialectRegistry registry;
  layout::registerPipelineDependencies(registry);
  registerAllPasses();
  layout::registerLayoutPassesAndPipelines();
  auto [inputPath, outputPath] = registerAndParseCLIOptions(
      argc, argv, "mlir-opt with the layout dialect\n", registry);
  MlirOptMainConfig config = MlirOptMainConfig::createFromCLOptions();
  if (config.shouldShowDialects() || config.shouldListPasses())
    return asMainReturnCode(
        MlirOptMain(argc, argv, inputPath, outputPath, registry));

  llvm::InitLLVM init(argc, argv);
  auto input = layout::detail::readInputFile(inputPath);
  if (!input)
    return EXIT_FAILURE;
  std::string message;
  auto output = openOutputFile(outputPath, &message);
  if (!output) {
    llvm::WithColor::error() << message << '\n';
    return EXIT_FAILURE;
  }
  if (failed(MlirOptMain(output->os(), std::move(input), registry, config)))
    return EXIT_FAILURE;
  output->keep();
  return EXIT_SUCCESS;
}
