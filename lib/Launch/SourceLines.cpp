//===- SourceLines.cpp - Source lines for the PTX -------------------------===//
//
// Upstream's pass for this also gives the host code debug information, and
// crashes on a global that an inlined op has made.
//
//===----------------------------------------------------------------------===//

#include "Launch/SourceLines.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "llvm/BinaryFormat/Dwarf.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Of an inlined op, the place in the function that was called.
static FileLineColLoc findLine(Location loc) {
  return loc->findInstanceOf<FileLineColLoc>();
}

void mlir::layout::detail::keepSourceLines(gpu::GPUModuleOp module) {
  using namespace LLVM;
  MLIRContext *context = module.getContext();
  auto fileOf = [&](FileLineColLoc place) {
    return DIFileAttr::get(context, place.getFilename(), "");
  };
  auto makeId = [&] { return DistinctAttr::create(UnitAttr::get(context)); };
  DICompileUnitAttr unit;
  for (auto function : module.getOps<LLVMFuncOp>()) {
    FileLineColLoc start = findLine(function.getLoc());
    if (function.isExternal() || !start)
      continue;
    if (!unit)
      unit = DICompileUnitAttr::get(
          makeId(), llvm::dwarf::DW_LANG_C, fileOf(start), StringAttr(),
          /*isOptimized=*/true, DIEmissionKind::DebugDirectivesOnly);
    auto scope = DISubprogramAttr::get(
        context, makeId(), unit, fileOf(start), function.getNameAttr(),
        function.getNameAttr(), fileOf(start), start.getLine(), start.getLine(),
        DISubprogramFlags::Definition | DISubprogramFlags::Optimized,
        DISubroutineTypeAttr::get(context, llvm::dwarf::DW_CC_normal, {}), {},
        {});
    function.walk([&](Operation *op) {
      FileLineColLoc own =
          findLine(op->getLoc()) ? findLine(op->getLoc()) : start;
      op->setLoc(FusedLoc::get(
          context, {own},
          DILexicalBlockFileAttr::get(context, scope, fileOf(own), 0)));
    });
    function->setLoc(FusedLoc::get(context, {start}, scope));
  }
}
