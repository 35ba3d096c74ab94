//===- ViewLowering.cpp - From views to their buffers ---------------------===//

#include "Dialect/Views/ViewLowering.h"
#include "Dialect/Analysis/Layouts/Evaluation.h"
#include "Dialect/Emission/Rewriter.h"
#include "Dialect/Views/AccessRewrites.h"
#include "Dialect/Views/FlatBuffers.h"
#include "Dialect/Views/ViewTracing.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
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
  Evaluation evaluation(root, {}, {});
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
      auto [width, mayWrap] = known ? known.mapped() : VectorSplit{access.run};
      if (width < access.run)
        return refuse(*access.memref,
                      text("moves ", access.run,
                           " elements at once, but in this view only ", width,
                           " are provably adjacent there"));
      if (!access.vector || (access.isRow() && access.isComplete() &&
                             width == access.getLength())) {
        sendToBuffer(access, view, flat);
        continue;
      }
      for (auto [number, piece] : llvm::enumerate(splitVector(access, width)))
        sendToBuffer(describeAccesses(piece).front(), view, flat,
                     mayWrap && number > 0);
      user->erase();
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
