//===- LayoutToArith.cpp - The pass --convert-layout-to-arith -------------===//

#include "Conversion/Buffers.h"
#include "Conversion/BulkCopies.h"
#include "Conversion/Escapes.h"
#include "Conversion/Fragments.h"
#include "Conversion/Remarks.h"
#include "Conversion/WarpInstructions.h"
#include "Conversion/WarpgroupProducts.h"
#include "Dialect/Analysis/Integers/Subviews.h"
#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "Dialect/Emission/IndexEmitter.h"
#include "Dialect/Emission/Rewriter.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/Inlining/InlineCalls.h"
#include "Dialect/Views/ViewLowering.h"
#include "layout/Conversion/Passes.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"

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
  Lowering(Evaluation &evaluation, IndexEmitter &indices, bool checks)
      : Rewriter(evaluation, indices, checks), indices(indices),
        bulkCopies(indices) {}

private:
  bool rewriteSpecially(Operation *op) override;
  void rewriteUse(OpOperand &) override {
    llvm_unreachable("refuseEscapes lets no use of a layout stay");
  }
  void narrowCounter(scf::ForOp loop);
  void lowerView(ViewOp op);
  Value lowerTile(Operation *op, const TilePlan &plan);
  void improveAccess(MemoryAccess access);
  /// Loads if `stored` is null.
  void lowerAccess(Operation *op, Address place, Value memref, Value predicate,
                   Value stored);

  IndexEmitter &indices;
  BulkCopies bulkCopies;
};

struct ConvertLayoutToArithPass
    : layout::impl::ConvertLayoutToArithPassBase<ConvertLayoutToArithPass> {
  using Base::Base;

  void getDependentDialects(DialectRegistry &registry) const override {
    insertViewDialects(registry);
    insertInstructionDialects(registry);
  }

  void runOnOperation() override {
    Operation *root = getOperation();
    respellMisreadSubviews(root);
    if (failed(inlineLayoutCalls(root, /*eraseUncalled=*/true)) ||
        failed(lowerMemRefLayouts(root)) || failed(resolveViews(root)))
      return signalPassFailure();
    std::unique_ptr<Evaluation> evaluation =
        evaluateProgram(root, {debugChecks, /*lowersOffsets=*/true});
    if (!evaluation || failed(refuseEscapes(root, *evaluation)))
      return signalPassFailure();
    if (remarks)
      remarkOnInstructions(root, *evaluation);
    IndexEmitter indices(*evaluation, &getContext());
    Lowering(*evaluation, indices, checks).run(root);
    eraseMapTypes(root);
  }
};
} // namespace

void Lowering::lowerAccess(Operation *op, Address place, Value memref,
                           Value predicate, Value stored) {
  Value buffer = flattenBuffer(indices.getBuilder(), memref),
        address = indices.emitAddress(place.offset);
  Type element = cast<MemRefType>(memref.getType()).getElementType();
  Type type = stored ? stored.getType() : op->getResult(0).getType();
  auto vector = type == element ? nullptr : cast<VectorType>(type);
  llvm::MaybeAlign alignment = place.alignment;
  Location loc = op->getLoc();
  OpBuilder builder(op);

  // Packed elements move as the integers that hold them.
  uint64_t packed = vector ? countPacked(element, type) : 1;
  if (packed > 1)
    vector = VectorType::get(vector.getNumElements() / packed, element);
  if (packed > 1 && stored)
    stored = vector::BitCastOp::create(builder, loc, vector, stored);
  Type moved = vector ? vector : type;
  auto finish = [&](ValueRange results) {
    builder.setInsertionPoint(op);
    if (packed > 1 && !stored)
      return replace(op,
                     vector::BitCastOp::create(builder, loc, type, results[0])
                         .getResult());
    replace(op, results);
  };

  auto access = [&](OpBuilder &builder) -> Operation * {
    if (vector && stored)
      return vector::StoreOp::create(builder, loc, stored, buffer, address,
                                     /*nontemporal=*/false, alignment);
    if (vector)
      return vector::LoadOp::create(builder, loc, vector, buffer, address,
                                    /*nontemporal=*/false, alignment);
    if (stored)
      return memref::StoreOp::create(builder, loc, stored, buffer, address);
    return memref::LoadOp::create(builder, loc, buffer, address);
  };
  if (!predicate)
    return finish(access(builder)->getResults());

  auto branch = scf::IfOp::create(
      builder, loc, stored ? TypeRange() : TypeRange(moved), predicate,
      /*addThenBlock=*/true, /*addElseBlock=*/!stored);
  builder.setInsertionPointToStart(branch.thenBlock());
  scf::YieldOp::create(builder, loc, access(builder)->getResults());
  if (!stored) {
    builder.setInsertionPointToStart(branch.elseBlock());
    scf::YieldOp::create(builder, loc, createZero(builder, loc, moved));
  }
  finish(branch.getResults());
}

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

/// An upstream access at an offset of a layout gets the code of `layout.load`.
void Lowering::improveAccess(MemoryAccess access) {
  if (access.kind == MemoryAccess::ByLayout || access.map ||
      !isFlat(access.getType()))
    return;
  OpOperand &index = *access.indices.begin();
  if (std::optional<Datum> known = evaluation.lookup(index.get());
      known && index.get().getDefiningOp<ApplyOp>())
    index.set(indices.emitAddress(known->asOffset()->getInteger()));
  Operation *op = access.getOp();
  std::optional<Address> place = evaluation.findAddress(op);
  auto stated = op->getAttrOfType<IntegerAttr>("alignment");
  if (place && place->alignment &&
      (!stated || uint64_t(stated.getInt()) < place->alignment->value()))
    op->setAttr("alignment", Builder(op).getI64IntegerAttr(
                                 int64_t(place->alignment->value())));
}

/// The proof that the lanes agree rests on this.
static void checkWholeRows(Operation *op, int64_t lanes) {
  ImplicitLocOpBuilder builder(op->getLoc(), op);
  Value rest = arith::RemUIOp::create(
      builder, gpu::BlockDimOp::create(builder, gpu::Dimension::x),
      arith::ConstantIndexOp::create(builder, lanes));
  createCheck(builder, op,
              arith::CmpIOp::create(builder, arith::CmpIPredicate::eq, rest,
                                    arith::ConstantIndexOp::create(builder, 0)),
              text("the x of the block is no multiple of ", lanes,
                   "; give the kernel a known_block_size"));
}

Value Lowering::lowerTile(Operation *op, const TilePlan &plan) {
  if (auto map = dyn_cast<TensorMapOp>(op))
    return lowerTensorMap(map, std::get<MapPlan>(plan), indices, emitsChecks);
  if (auto copy = dyn_cast<CopyOp>(op))
    return bulkCopies.lower(copy, std::get<BulkPlan>(plan));
  return lowerProduct(cast<MmaOp>(op), std::get<ProductPlan>(plan), indices);
}

bool Lowering::rewriteSpecially(Operation *op) {
  if (evaluation.countsNarrowly(op))
    narrowCounter(cast<scf::ForOp>(op));
  for (const MemoryAccess &access : describeAccesses(op))
    improveAccess(access);
  if (int64_t lanes = evaluation.findAssumedLanes(op);
      lanes != 0 && emitsChecks)
    checkWholeRows(op, lanes);
  if (const TilePlan *plan = evaluation.findTilePlan(op)) {
    replace(op, lowerTile(op, *plan));
    return true;
  }
  if (const FragmentPlan *plan = evaluation.findPlan(op)) {
    replace(op, lowerFragments(op, *plan, indices));
    return true;
  }
  if (auto mma = dyn_cast<MmaOp>(op))
    replace(op, lowerMma(mma));
  else if (auto view = dyn_cast<ViewOp>(op))
    lowerView(view);
  else if (auto load = dyn_cast<LoadOp>(op))
    lowerAccess(op, *evaluation.findAddress(op), load.getMemref(),
                load.getPredicate(), nullptr);
  else if (auto store = dyn_cast<StoreOp>(op))
    lowerAccess(op, *evaluation.findAddress(op), store.getMemref(),
                store.getPredicate(), store.getValue());
  return isa<MmaOp, ViewOp, LoadOp, StoreOp>(op);
}
