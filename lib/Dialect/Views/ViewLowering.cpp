//===- ViewLowering.cpp - From views to their buffers ---------------------===//

#include "Dialect/Views/ViewLowering.h"
#include "Dialect/Analysis/Plans/AccessFamilies.h"
#include "Dialect/Emission/Rewriter.h"
#include "Dialect/Views/AccessRewrites.h"
#include "Dialect/Views/FlatBuffers.h"
#include "Dialect/Views/ViewTracing.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/PatternMatch.h"
#include "mlir/Transforms/RegionUtils.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

void mlir::layout::detail::insertViewDialects(DialectRegistry &registry) {
  insertRewriterDialects(registry);
  registry.insert<affine::AffineDialect>();
}

static LogicalResult refuse(OpOperand &use, const Twine &why) {
  Operation *view = findViewSource(use.get()).getDefiningOp();
  InFlightDiagnostic error = emitError(use.getOwner()->getLoc())
                             << "'" << use.getOwner()->getName() << "' " << why;
  if (view->getLoc() != use.getOwner()->getLoc())
    error.attachNote(view->getLoc()) << "the view is here";
  return error;
}

/// Makes the mask around a transfer one of its operands.
static void absorbMask(vector::MaskOp mask, Operation *transfer) {
  auto read = dyn_cast<vector::TransferReadOp>(transfer);
  auto write = dyn_cast<vector::TransferWriteOp>(transfer);
  if ((!read && !write) || mask.hasPassthru() ||
      (read ? read.getMask() : write.getMask()))
    return;
  (read ? read.getMaskMutable() : write.getMaskMutable())
      .assign(mask.getMask());
  transfer->moveBefore(mask);
  mask->replaceAllUsesWith(mask.getMaskBlock()->getTerminator()->getOperands());
  mask.erase();
}

/// The memrefs that remain of a view are row-major, so what was assumed of its
/// elements would be false of theirs.
static void dropAssumption(memref::AssumeAlignmentOp op) {
  if (findViewSource(op).getDefiningOp<ViewOp>())
    IRRewriter(op).replaceOp(op, op.getMemref());
}

/// Leaves `view` no uses but those that `describeAccess` knows.
static LogicalResult exposeAccesses(ViewOp view) {
  llvm::SetVector<Operation *> users;
  for (OpOperand *use : findBufferUses(view))
    users.insert(use->getOwner());
  for (Operation *user : users) {
    if (auto mask = dyn_cast<vector::MaskOp>(user->getParentOp()))
      absorbMask(mask, user);
    else if (isLoopNest(user) && failed(lowerLoopNest(user)))
      return failure();
  }
  return success();
}

/// A view of `view` has been resolved before it, and only asks for its sizes.
static SmallVector<OpOperand *> findAccessUses(ViewOp view) {
  SmallVector<OpOperand *> uses = findBufferUses(view);
  llvm::erase_if(uses, [](OpOperand *use) {
    return isa<ViewOp, FromMemRefOp>(use->getOwner());
  });
  return uses;
}

static LogicalResult checkUse(OpOperand &use) {
  std::optional<MemoryAccess> access = describeAccess(use);
  if (access && access->kind == MemoryAccess::ByLayout)
    return refuse(
        use,
        "cannot take a view; compose the two layouts, and pass the buffer");
  if (!access)
    return refuse(use, "takes a memref with a layout, but is no access that "
                       "can be traced to it; "
                       "pass the buffer, and make the view where it is used");
  if (access->vector && access->vector.getNumElements() > limits::entries)
    return refuse(use, text("passes the limit of ", limits::entries,
                            " elements for a vector in a view"));
  return success();
}

static void sendToBuffer(MemoryAccess access, ViewOp view, Value flat,
                         bool mayWrap = false) {
  ImplicitLocOpBuilder builder(access.getOp()->getLoc(), access.getOp());
  SmallVector<Value> indices = computeIndices(builder, access);
  auto coordinate = llvm::to_vector_of<OpFoldResult>(
      mayWrap ? traceByPosition(builder, access.memref->get(), indices, view)
              : traceIndices(builder, access.memref->get(), indices, view));
  if (coordinate.empty())
    coordinate.push_back(builder.getIndexAttr(0));
  Value offset =
      ApplyOp::create(builder, builder.getLoc(), view.getLayout(), coordinate);
  if (Operation *plain = redirect(access, flat, offset))
    IRRewriter(builder).replaceOp(access.getOp(), plain);
}

/// The pieces of each vector or run, by its op and whether it
/// writes.
using Widths = std::map<std::pair<Operation *, bool>, VectorSplit>;

static Widths findWidths(Operation *root, ArrayRef<ViewOp> views) {
  Evaluation evaluation(root, planAccess);
  IntegerAnalysis analysis(
      root, [&](Value value) { return evaluation.findFacts(value); });
  bool hasRun = false;
  Widths widths;
  for (ViewOp view : views) {
    for (OpOperand *use : findAccessUses(view)) {
      MemoryAccess access = *describeAccess(*use);
      if (access.getLength() == 1)
        continue;
      // What fails is reported when the layouts are lowered.
      if (!std::exchange(hasRun, true))
        evaluation.run();
      if (std::optional<Datum> layout = evaluation.lookup(view.getLayout()))
        widths[{use->getOwner(), access.writes}] =
            findPieces(access, std::get<Layout>(*layout), analysis);
    }
  }
  return widths;
}

static void sendInPieces(MemoryAccess access, ViewOp view, Value flat,
                         VectorSplit split) {
  if (!access.vector || (access.isRow() && access.isComplete() &&
                         split.width == access.getLength()))
    return sendToBuffer(access, view, flat);
  for (auto [number, piece] : llvm::enumerate(splitVector(access, split.width)))
    sendToBuffer(describeAccesses(piece).front(), view, flat,
                 split.mayWrap && number > 0);
  access.getOp()->erase();
}

/// Leaves a vector access to run only if it passes the end of its row, and
/// returns a copy that runs otherwise.
static Operation *branchOnRowEnd(const MemoryAccess &access) {
  Operation *op = access.getOp();
  ImplicitLocOpBuilder builder(op->getLoc(), op);
  Value end = arith::AddIOp::create(
      builder, computeIndices(builder, access).back(),
      arith::ConstantIndexOp::create(builder, int64_t(access.getLength())));
  Value size = builder.createOrFold<memref::DimOp>(
      access.memref->get(), access.getType().getRank() - 1);
  auto branch = scf::IfOp::create(
      builder, op->getResultTypes(),
      arith::CmpIOp::create(builder, arith::CmpIPredicate::sle, end, size),
      /*addThenBlock=*/true, /*addElseBlock=*/true);
  op->replaceAllUsesWith(branch);
  builder.setInsertionPointToEnd(branch.thenBlock());
  Operation *copy = builder.clone(*op);
  scf::YieldOp::create(builder, copy->getResults());
  builder.setInsertionPointToEnd(branch.elseBlock());
  op->moveBefore(scf::YieldOp::create(builder, op->getResults()));
  return copy;
}

static LogicalResult resolve(ViewOp view, Widths &widths) {
  OpBuilder builder(view);
  Value flat = createWholeBuffer(builder, view.getLoc(), view.getMemref());
  // New indices move the operands of an op, and an async copy has two memrefs.
  llvm::SetVector<Operation *> users;
  for (OpOperand *use : findAccessUses(view))
    users.insert(use->getOwner());
  for (Operation *user : users) {
    for (size_t k = 0, count = describeAccesses(user).size(); k < count; ++k) {
      MemoryAccess access = describeAccesses(user)[k];
      if (findViewSource(access.memref->get()) != view)
        continue;
      auto known = widths.extract({user, access.writes});
      VectorSplit split = known ? known.mapped() : VectorSplit{access.run};
      if (split.width < access.run)
        return refuse(*access.memref,
                      text("moves ", access.run,
                           " elements at once, but in this view only ",
                           split.width, " are provably adjacent there"));
      if (split.widthInsideRow > split.width)
        sendInPieces(describeAccesses(branchOnRowEnd(access)).front(), view,
                     flat, {split.widthInsideRow});
      sendInPieces(access, view, flat, split);
    }
  }
  return success();
}

LogicalResult mlir::layout::detail::resolveViews(Operation *root) {
  SmallVector<ViewOp> waiting;
  if (!root->walk([](ViewOp) { return WalkResult::interrupt(); })
           .wasInterrupted())
    return success();
  IRRewriter rewriter(root->getContext());
  (void)eraseUnreachableBlocks(rewriter, root->getRegions());
  root->walk(dropAssumption);
  root->walk([&](ViewOp view) { waiting.push_back(view); });

  // A view of a view goes first, and leaves accesses to the one under it.
  for (unsigned round = 0; !waiting.empty(); ++round) {
    if (round == limits::depth)
      return emitError(waiting.front().getLoc())
             << "views nest past the limit of " << limits::depth;
    DenseSet<Value> covered;
    for (ViewOp view : waiting)
      covered.insert(findViewSource(view.getMemref()));
    SmallVector<ViewOp> ready;
    llvm::erase_if(waiting, [&](ViewOp view) {
      if (!covered.contains(view))
        ready.push_back(view);
      return !covered.contains(view);
    });
    for (ViewOp view : ready) {
      if (failed(exposeAccesses(view)))
        return failure();
      for (OpOperand *use : findAccessUses(view))
        if (failed(checkUse(*use)))
          return failure();
    }
    Widths widths = findWidths(root, ready);
    for (ViewOp view : ready)
      if (failed(resolve(view, widths)))
        return failure();
  }
  return success();
}
