//===- LayoutToArith.cpp - The pass --convert-layout-to-arith -------------===//

#include "Conversion/LayoutToArith.h"
#include "Conversion/ElementLowering.h"
#include "Conversion/Escapes.h"
#include "Conversion/ExchangeLowering.h"
#include "Conversion/FragmentLowering.h"
#include "Conversion/KernelNarrowing.h"
#include "Conversion/PendingProducts.h"
#include "Conversion/Remarks.h"
#include "Conversion/TmaLowering.h"
#include "Conversion/WarpInstructions.h"
#include "Conversion/WgmmaLowering.h"
#include "Dialect/Analysis/Accesses/LaneAgreement.h"
#include "Dialect/Analysis/Integers/Subviews.h"
#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "Dialect/Analysis/Plans/AccessFamilies.h"
#include "Dialect/Analysis/Plans/CounterPlan.h"
#include "Dialect/Analysis/Plans/ViewCheck.h"
#include "Dialect/Emission/IndexEmitter.h"
#include "Dialect/Emission/Rewriter.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/Inlining/InlineCalls.h"
#include "Dialect/Views/ViewLowering.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/NVVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

namespace mlir::layout {
#define GEN_PASS_DEF_CONVERTLAYOUTTOARITHPASS
#include "layout/Conversion/Passes.h.inc"
} // namespace mlir::layout

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
class Lowering : public Rewriter {
public:
  Lowering(Evaluation &evaluation, IndexEmitter &indices, Exchanges &exchanges,
           bool checks)
      : Rewriter(evaluation, indices, checks), indices(indices),
        exchanges(exchanges), tmaCopies(indices) {}

private:
  bool rewriteSpecially(Operation *op) override;
  void rewriteUse(OpOperand &) override {
    llvm_unreachable("refuseEscapes lets no use of a layout stay");
  }
  void narrowCounter(scf::ForOp loop);
  void lowerView(ViewOp op);
  /// Returns the result of an op that has a plan, or a null one.
  std::optional<Value> lowerPlanned(Operation *op);

  IndexEmitter &indices;
  Exchanges &exchanges;
  TmaCopies tmaCopies;
};

struct ConvertLayoutToArithPass
    : layout::impl::ConvertLayoutToArithPassBase<ConvertLayoutToArithPass> {
  using Base::Base;

  void getDependentDialects(DialectRegistry &registry) const override {
    insertViewDialects(registry);
    insertInstructionDialects(registry);
  }

  void runOnOperation() override {
    if (failed(lowerToArith(getOperation(),
                            {checks, debugChecks, remarks, narrow, chip})))
      signalPassFailure();
  }
};
} // namespace

void Lowering::narrowCounter(scf::ForOp loop) {
  StepBuilder &arith = indices.getBuilder();
  for (OpOperand &bound :
       loop->getOpOperands().take_front(loop.getNumControlOperands()))
    bound.set(arith.convert(bound.get(), arith.getNarrow()));
  Value counter = loop.getInductionVar();
  counter.setType(arith.getNarrow());
  auto builder = OpBuilder::atBlockBegin(loop.getBody());
  auto widened = arith::IndexCastUIOp::create(builder, loop.getLoc(),
                                              arith.getWide(), counter);
  counter.replaceAllUsesExcept(widened, widened);
  arith.adopt(widened);
}

/// A path around the loop would clear the accumulators a second time.
static void assumeRuns(scf::ForOp loop) {
  ImplicitLocOpBuilder builder(loop.getLoc(), loop);
  LLVM::AssumeOp::create(
      builder,
      arith::CmpIOp::create(builder, arith::CmpIPredicate::slt,
                            loop.getLowerBound(), loop.getUpperBound()));
}

/// Its accesses are gone, but upstream's ops may still ask for its sizes.
void Lowering::lowerView(ViewOp op) {
  if (op->use_empty())
    return replace(op, {});
  OpBuilder builder(op);
  MemRefType type = op.getType();
  SmallVector<Leaf> sizes;
  for (const Tree &mode :
       findViewModes(std::get<Layout>(*evaluation.lookup(op.getLayout())),
                     type.getRank()))
    sizes.push_back(sizeOf(mode.getEntries()));
  auto emitFields = [&](ArrayRef<int64_t> fixed, ArrayRef<Leaf> leaves) {
    SmallVector<OpFoldResult> fields;
    for (auto [value, leaf] : llvm::zip_equal(fixed, leaves))
      fields.push_back(ShapedType::isStatic(value)
                           ? OpFoldResult(builder.getIndexAttr(value))
                           : indices.emitIndex(leaf));
    return fields;
  };
  SmallVector<OpFoldResult> shape = emitFields(type.getShape(), sizes);
  SmallVector<OpFoldResult> strides =
      emitFields(type.getStridesAndOffset().first, findCompactStrides(sizes));
  replace(op, memref::ReinterpretCastOp::create(
                  builder, op.getLoc(), type, op.getMemref(),
                  builder.getIndexAttr(0), shape, strides)
                  .getResult());
}

std::optional<Value> Lowering::lowerPlanned(Operation *op) {
  if (isa<LoadOp, StoreOp>(op))
    return lowerElementAccess(op, *evaluation.findPlan<Address>(op), indices);
  if (const auto *plan = evaluation.findPlan<FragmentPlan>(op))
    return lowerFragments(op, *plan, indices);
  if (const auto *plan = evaluation.findPlan<MapPlan>(op))
    return lowerTensorMap(cast<TensorMapOp>(op), *plan, indices, emitsChecks);
  if (const auto *plan = evaluation.findPlan<TmaPlan>(op))
    return tmaCopies.lower(cast<CopyOp>(op), *plan);
  if (const auto *plan = evaluation.findPlan<WgmmaPlan>(op))
    return lowerProduct(cast<MmaOp>(op), *plan, indices);
  if (const auto *plan = evaluation.findPlan<ExchangePlan>(op))
    return exchanges.lower(op, *plan, indices);
  return std::nullopt;
}

bool Lowering::rewriteSpecially(Operation *op) {
  if (const auto *plan = evaluation.findPlan<NarrowCounter>(op)) {
    narrowCounter(cast<scf::ForOp>(op));
    if (plan->alwaysMultiplies)
      assumeRuns(cast<scf::ForOp>(op));
  }
  for (const MemoryAccess &access : describeAccesses(op))
    improveAccess(access, evaluation, indices);
  // The proof that the lanes agree rests on this.
  if (int64_t lanes = evaluation.getUnit<LaneAgreement>().findAssumedLanes(op);
      lanes != 0 && emitsChecks) {
    ImplicitLocOpBuilder builder(op->getLoc(), op);
    checkMultiple(op, gpu::BlockDimOp::create(builder, gpu::Dimension::x),
                  lanes,
                  text("the x of the block is no multiple of ", lanes,
                       "; give the kernel a known_block_size"));
  }
  if (std::optional<Value> result = lowerPlanned(op))
    replace(op, *result);
  else if (auto mma = dyn_cast<MmaOp>(op))
    replace(op, lowerMma(mma));
  else if (auto wait = dyn_cast<WaitOp>(op))
    replace(op, lowerWait(wait));
  else if (auto view = dyn_cast<ViewOp>(op))
    lowerView(view);
  else
    return false;
  return true;
}

/// Of the option and of the targets that modules have: 90 for sm_90.
static unsigned findOldestChip(Operation *root, StringRef option) {
  unsigned chip = readChipNumber(option).value_or(0);
  root->walk([&](gpu::GPUModuleOp module) {
    if (ArrayAttr targets = module.getTargetsAttr())
      for (Attribute attribute : targets)
        if (auto target = dyn_cast<NVVM::NVVMTargetAttr>(attribute))
          chip = std::min(chip, readChipNumber(target.getChip()).value_or(0));
  });
  return chip;
}

LogicalResult mlir::layout::detail::lowerToArith(
    Operation *root, const ConvertLayoutToArithPassOptions &options) {
  respellMisreadSubviews(root);
  if (failed(inlineLayoutCalls(root, /*eraseUncalled=*/true)) ||
      failed(lowerMemRefLayouts(root)) || failed(resolveViews(root)))
    return failure();
  std::unique_ptr<Evaluation> evaluation = evaluateProgram(
      root, planAccess,
      {options.debugChecks, /*lowersOffsets=*/true, /*alignsShared=*/false,
       findOldestChip(root, options.chip)});
  Exchanges exchanges;
  if (!evaluation || failed(refuseEscapes(root, *evaluation)) ||
      failed(checkPendingProducts(root)) ||
      failed(exchanges.allocate(root, *evaluation)))
    return failure();
  if (options.remarks)
    remarkOnInstructions(root, *evaluation);
  Loops loops(root, evaluation->getIntegers().getAnalysis());
  std::optional<KernelNarrowing> narrowing;
  if (options.narrow)
    narrowing.emplace(root, *evaluation);
  IndexEmitter indices(*evaluation, loops, root->getContext());
  Lowering(*evaluation, indices, exchanges, options.checks).run(root);
  eraseMapTypes(root);
  return narrowing ? narrowing->finish() : success();
}
