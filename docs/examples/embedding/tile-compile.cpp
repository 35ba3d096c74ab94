//===- tile-compile.cpp - Lowers tile.copy through layouts to PTX ---------===//
//
//   tile-compile FILE            prints the module with its PTX
//   tile-compile FILE --layouts  stops at the layout dialect, for layout-run
//   tile-compile FILE --arith    stops at index arithmetic
//
//===----------------------------------------------------------------------===//

#include "layout/Conversion/Passes.h"
#include "layout/Dialect/IR/IntegerBounds.h"
#include "layout/Dialect/IR/LayoutOps.h"
#include "layout/Dialect/Transforms/Passes.h"
#include "layout/Pipelines/Pipelines.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Parser/Parser.h"
#include "llvm/Support/SourceMgr.h"

#include "dialect-decls.inc"
#include "dialect-defs.inc"
#define GET_OP_CLASSES
#include "op-decls.inc"
#define GET_OP_CLASSES
#include "op-defs.inc"

using namespace mlir;

void tile::TileDialect::initialize() { addOperations<CopyOp, ExtentOp>(); }

layout::IntegerBounds tile::ExtentOp::getIntegerBounds(OpResult) {
  auto step = int64_t(getStep());
  return {/*min=*/step, /*max=*/int64_t(getMax()), /*divisibleBy=*/step};
}

static void lower(tile::CopyOp op) {
  ImplicitLocOpBuilder builder(op.getLoc(), op);
  layout::Tiler perThread = llvm::cantFail(
      layout::Tiler::fromShape(layout::Coordinate(op.getThreads())));
  // (thread, step). If the threads do not divide it, the error is at our op.
  auto share = [&](const layout::Layout &whole) -> Value {
    Value constant = layout::ConstantOp::create(builder, whole);
    return layout::LogicalDivideOp::create(builder, constant, perThread);
  };
  Value from = share(op.getFrom().getValue()),
        to = share(op.getTo().getValue());
  Value thread = gpu::ThreadIdOp::create(builder, gpu::Dimension::x);
  Value zero = arith::ConstantIndexOp::create(builder, 0);
  Value one = arith::ConstantIndexOp::create(builder, 1);
  Value steps =
      layout::SizeOp::create(builder, layout::ModeOp::create(builder, from, 1));

  auto loop = scf::ForOp::create(builder, zero, steps, one);
  builder.setInsertionPointToStart(loop.getBody());
  SmallVector<OpFoldResult> coordinate{thread, loop.getInductionVar()};
  Value element =
      layout::LoadOp::create(builder, op.getSource(), from, coordinate);
  layout::StoreOp::create(builder, element, op.getTarget(), to, coordinate);
  op.erase();
}

int main(int argc, char **argv) {
  if (argc < 2) {
    llvm::errs() << "usage: tile-compile FILE [--layouts | --arith]\n";
    return 1;
  }
  DialectRegistry registry;
  registry.insert<tile::TileDialect>();
  layout::registerPipelineDependencies(registry);
  MLIRContext context(registry);
  context.loadDialect<arith::ArithDialect, gpu::GPUDialect, scf::SCFDialect>();
  llvm::SourceMgr sources;
  SourceMgrDiagnosticHandler diagnostics(sources, &context);
  auto module = parseSourceFile<ModuleOp>(argv[1], sources, &context);
  if (!module)
    return 1;
  module->walk(lower);

  // The bounds are only there as long as our op is.
  StringRef stop = argc < 3 ? "" : argv[2];
  PassManager indices(&context);
  if (stop != "--layouts") {
    indices.addPass(layout::createLayoutRaisePass());
    indices.addPass(layout::createConvertLayoutToArithPass());
  }
  if (failed(indices.run(*module)))
    return 1;
  module->walk(
      [](tile::ExtentOp op) { IRRewriter(op).replaceOp(op, op.getInput()); });

  PassManager pm(&context);
  if (stop.empty())
    layout::buildNVVMPipeline(pm, layout::NVVMPipelineOptions());
  if (failed(pm.run(*module)))
    return 1;
  module->print(llvm::outs());
  return 0;
}
