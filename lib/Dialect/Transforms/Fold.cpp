//===- Fold.cpp - The pass --layout-fold ----------------------------------===//

#include "Algebra/Operations/Steps/Offsets.h"
#include "Dialect/Analysis/Integers/Subviews.h"
#include "Dialect/Analysis/Plans/AccessFamilies.h"
#include "Dialect/Analysis/Plans/ElementPlan.h"
#include "Dialect/Emission/Rewriter.h"
#include "Dialect/Inlining/InlineCalls.h"
#include "layout/Dialect/Transforms/Passes.h"

namespace mlir::layout {
#define GEN_PASS_DEF_LAYOUTFOLDPASS
#include "layout/Dialect/Transforms/Passes.h.inc"
} // namespace mlir::layout

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
/// Stays in the dialect: layouts are ops, and so is applying them.
class Materializer : public LeafEmitter {
public:
  using LeafEmitter::LeafEmitter;

  /// `keepsRuns` is for a user that may look at the nesting later.
  Value materialize(const Datum &datum, bool keepsRuns);

private:
  Value emitOffset(const Symbol &symbol) override;
  Value make(const Tree &tree, const Offset &origin, Swizzle swizzle);
};

class FoldRewriter : public Rewriter {
public:
  FoldRewriter(Evaluation &evaluation, Materializer &materializer, bool checks)
      : Rewriter(evaluation, materializer, checks), materializer(materializer) {
  }

private:
  bool rewriteSpecially(Operation *op) override;
  void rewriteUse(OpOperand &use) override;

  Materializer &materializer;
};

struct LayoutFoldPass : layout::impl::LayoutFoldPassBase<LayoutFoldPass> {
  using Base::Base;

  void getDependentDialects(DialectRegistry &registry) const override {
    insertRewriterDialects(registry);
  }

  void runOnOperation() override {
    Operation *root = getOperation();
    respellMisreadSubviews(root);
    if (failed(inlineLayoutCalls(root, /*eraseUncalled=*/false)))
      return signalPassFailure();
    std::unique_ptr<Evaluation> evaluation =
        evaluateProgram(root, planAccess, {debugChecks});
    if (!evaluation)
      return signalPassFailure();
    Materializer materializer(evaluation->getIntegers(), &getContext());
    FoldRewriter(*evaluation, materializer, checks).run(root);
  }
};
} // namespace

/// What `origin` adds and what it takes away, as far as that is needed.
static Strides toTerms(const Offset &origin) {
  Strides terms;
  for (bool isTaken : {false, true}) {
    SmallVector<Stride> parts;
    bool isNeeded = !isTaken && origin.isCoordinate();
    for (SignedLeaf part : origin.getParts()) {
      Leaf leaf = isTaken ? part.minus : part.plus;
      parts.push_back({leaf, Direction(isTaken && leaf != 0)});
      isNeeded |= leaf != 0;
    }
    if (isNeeded)
      terms.append(origin.isCoordinate() ? Strides::flat(parts)
                                         : Strides(parts[0]));
  }
  return terms.getProfile() == "(*)" ? Strides(terms[0]) : terms;
}

Value Materializer::make(const Tree &tree, const Offset &origin,
                         Swizzle swizzle) {
  OpBuilder builder(arith.getCurrentOp());
  SmallVector<Value> leaves;
  auto toAttribute = [&](const Strides &tuple) {
    return toTupleAttr(builder.getContext(), tuple, [&](Stride stride) {
      leaves.push_back(stride.direction.isBackward().isStatic()
                           ? emitIndex(stride.magnitude)
                           : emitSigned(toSigned(stride)));
    });
  };
  Strides terms = toTerms(origin);
  TupleAttr base = terms.length() == 0 ? nullptr : toAttribute(terms);
  TupleAttr shape =
      toAttribute(tree.map([](auto &e) { return Stride{e.extent}; }));
  TupleAttr stride = toAttribute(tree.map(std::mem_fn(&Entry::getStep)));
  Nested<int8_t> runs = tree.map([](auto &e) { return int8_t(e.run); });
  bool hasRuns =
      llvm::any_of(runs.getEntries(), [](int8_t run) { return run; });
  auto op = MakeOp::create(
      builder, arith.getCurrentOp()->getLoc(),
      swizzle ? builder.getDenseI64ArrayAttr(
                    {swizzle.getBits(), swizzle.getBase(), swizzle.getShift()})
              : nullptr,
      base, shape, stride, leaves, /*unchecked=*/true,
      hasRuns ? builder.getDenseI8ArrayAttr(runs.getEntries()) : nullptr);
  arith.adopt(op);
  return op;
}

Value Materializer::materialize(const Datum &datum, bool keepsRuns) {
  Operation *user = arith.getCurrentOp();
  if (Attribute constant = toAttribute(datum, user->getContext()))
    return arith.place(
        "layout constant", uintptr_t(constant.getAsOpaquePointer()), {},
        /*mayLeaveLaunch=*/true, [&](OpBuilder &builder, Location loc) {
          return ConstantOp::create(builder, loc, constant);
        });
  const auto &layout = std::get<Layout>(datum);
  return make(layout.getTree().map([&](const Entry &entry) {
    return keepsRuns ? entry : Entry::get(entry.extent, entry.getStep());
  }),
              layout.getOrigin(), layout.getSwizzle());
}

Value Materializer::emitOffset(const Symbol &symbol) {
  Leaf index = symbol.operands.front();
  Entries entries;
  Swizzle swizzle;
  if (symbol.kind == Symbol::Swizzled) {
    swizzle = swizzleOf(symbol);
    entries.push_back({std::min(factsOf(index).max, Leaf::max - 1) + 1, 1});
  } else {
    entries = entriesOf(Leaf(1, &symbol));
  }
  Tree tree = Tree::bare(entries);
  std::optional<Layout> layout = ifDefined(Layout::get(tree, 0, swizzle));
  Value input = layout ? materialize(*layout, /*keepsRuns=*/false)
                       : make(tree, {}, swizzle);
  OpFoldResult coordinate = emitIndex(index);
  OpBuilder builder(arith.getCurrentOp());
  auto op = ApplyOp::create(builder, arith.getCurrentOp()->getLoc(), input,
                            coordinate);
  arith.adopt(op);
  return op;
}

bool FoldRewriter::rewriteSpecially(Operation *op) {
  if (evaluation.findPlan<Address>(op)) {
    rewriteUse(op->getOpOperand(isa<LoadOp>(op) ? 1 : 2));
    return true;
  }
  if (!isa<ApplyOp, AssumeOp>(op))
    return false;
  std::optional<Datum> datum = evaluation.lookup(op->getResult(0));
  std::optional<Leaf> leaf = datum ? datum->asLeaf() : std::nullopt;
  if (!leaf || leaf->isStatic())
    return false;
  if (isa<ApplyOp>(op)) {
    rewriteUse(op->getOpOperand(0));
    emitter.remember(*leaf, op->getResult(0));
  }
  return true;
}

void FoldRewriter::rewriteUse(OpOperand &use) {
  std::optional<Datum> datum = evaluation.lookup(use.get());
  if (!datum || use.get().getDefiningOp<ConstantOp>())
    return;
  // These have had their coordinate checked against the runs already.
  bool isFinal = isa<ApplyOp, LoadOp, StoreOp>(use.getOwner());
  use.set(materializer.materialize(*datum, /*keepsRuns=*/!isFinal));
}
