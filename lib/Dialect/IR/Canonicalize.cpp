//===- Canonicalize.cpp - Simplifying ops on unknown operands -------------===//
//
// docs/canonical-form.md lists the rules and why each is sound. Those of the
// form `f(f(x))` are traits in ODS.
//
//===----------------------------------------------------------------------===//

#include "Algebra/Gpu/IndexPlan.h"
#include "Algebra/Operations/Tiling/Composition.h"
#include "Dialect/IR/AlgebraCalls.h"
#include "Dialect/IR/Directions.h"
#include "mlir/IR/Matchers.h"
#include "mlir/IR/PatternMatch.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Whether `op` rests on an op that has only constant operands. That one is
/// about to fold or is undefined, and no rewrite may hide an undefined op.
static bool restsOnConstants(Operation *op) {
  constexpr size_t searchLimit = 32;
  SmallVector<Operation *> found{op};
  for (size_t k = 0; k < found.size() && k < searchLimit; ++k) {
    if (llvm::all_of(found[k]->getOperands(), [](Value value) {
          return matchPattern(value, m_Constant());
        }))
      return true;
    for (Value operand : found[k]->getOperands())
      if (Operation *source = operand.getDefiningOp();
          isa_and_present<AlgebraOpInterface, MakeOp>(source))
        found.push_back(source);
  }
  return false;
}

namespace {
/// A rule gives the value that replaces the op, or null. It may also change the
/// op in place and give its own result.
template <typename OpT>
struct Rule : OpRewritePattern<OpT> {
  using Function = Value (*)(OpT, PatternRewriter &);
  Rule(MLIRContext *context, Function function)
      : OpRewritePattern<OpT>(context), function(function) {}

  LogicalResult matchAndRewrite(OpT op, PatternRewriter &rewriter) const final {
    Value value = restsOnConstants(op) ? nullptr : function(op, rewriter);
    if (value && value != op.getResult())
      rewriter.replaceOp(op, value);
    return success(value != nullptr);
  }

  Function function;
};
} // namespace

static Value setInput(Operation *op, Value input, PatternRewriter &rewriter) {
  if (!input)
    return nullptr;
  rewriter.modifyOpInPlace(op, [&] { op->setOperand(0, input); });
  return op->getResult(0);
}

template <typename OpT>
static OpT sourceOf(Operation *op) {
  return op->getOperand(0).getDefiningOp<OpT>();
}

/// The operand of an op that keeps the function of a layout. It may change the
/// last entry, so this does not hold under `extend`.
static Value skipSameFunction(Value value) {
  Operation *op = value.getDefiningOp();
  if (isa<LayoutType>(value.getType()) &&
      isa_and_present<CoalesceOp, FlattenOp, SqueezeOp>(op))
    return op->getOperand(0);
  return nullptr;
}

/// Whether a tiler op has one layout or integer for its whole operand.
template <typename OpT>
static bool hasWholeTiler(OpT op) {
  return !isa_and_present<ArrayAttr, UnitAttr>(op.getTilerAttr());
}

//===----------------------------------------------------------------------===//
// Coalesce
//===----------------------------------------------------------------------===//

static Value coalesceOnce(CoalesceOp op, PatternRewriter &rewriter) {
  auto inner = sourceOf<CoalesceOp>(op);
  if (inner && inner.getOverAttr() == op.getOverAttr() &&
      llvm::equal(inner.getLeaves(), op.getLeaves()))
    return inner;
  if (op.getOverAttr() || isa<MorphismType>(op.getType()))
    return nullptr;
  // A complement is coalesced already.
  if (sourceOf<ComplementOp>(op))
    return op.getInput();
  return setInput(op, skipSameFunction(op.getInput()), rewriter);
}

static Value applyToSource(ApplyOp op, PatternRewriter &rewriter) {
  if (!op.getCoordinate().getValue().isEntry())
    return nullptr;
  return setInput(op, skipSameFunction(op.getInput()), rewriter);
}

template <typename OpT>
static Value tileSource(OpT op, PatternRewriter &rewriter) {
  if (op.getExtend() || !hasWholeTiler(op))
    return nullptr;
  // Basis strides name modes, as a list does.
  auto inner = dyn_cast_if_present<LayoutAttr>(op.getTilerAttr());
  if (std::is_same_v<OpT, ComposeOp> &&
      (inner ? !inner.getValue().isOrdinary()
             : !op.getParts().empty() &&
                   !OrdinaryLayouts().contains(op.getParts().front())))
    return nullptr;
  return setInput(op, skipSameFunction(op.getInput()), rewriter);
}

//===----------------------------------------------------------------------===//
// Sizes
//===----------------------------------------------------------------------===//

template <typename... DivideOps>
static bool isStrictDivide(Operation *op) {
  return ((isa<DivideOps>(op) && !cast<DivideOps>(op).getExtend()) || ...);
}

static Value sizeOfSource(SizeOp op, PatternRewriter &rewriter) {
  Operation *source = op.getInput().getDefiningOp();
  if (!source)
    return nullptr;
  if (isa<CoalesceOp, FlattenOp, SqueezeOp, SortOp, PermuteOp, SubstituteOp,
          GroupOp, SwizzleOp>(source) ||
      isStrictDivide<LogicalDivideOp, ZippedDivideOp, TiledDivideOp,
                     FlatDivideOp>(source))
    return setInput(op, source->getOperand(0), rewriter);
  auto composed = dyn_cast<ComposeOp>(source);
  if (!composed || !hasWholeTiler(composed))
    return nullptr;
  if (!composed.getParts().empty()) {
    Value inner = composed.getParts().front();
    return inner.getType().isIndex() ? inner : setInput(op, inner, rewriter);
  }
  auto inner = dyn_cast<LayoutAttr>(composed.getTilerAttr());
  int64_t size = inner ? int64_t(inner.getValue().size().getValue())
                       : cast<IntegerAttr>(composed.getTilerAttr()).getInt();
  return op->getDialect()
      ->materializeConstant(rewriter, rewriter.getIndexAttr(size), op.getType(),
                            op.getLoc())
      ->getResult(0);
}

static Value cosizeOfSource(CosizeOp op, PatternRewriter &rewriter) {
  return setInput(op, skipSameFunction(op.getInput()), rewriter);
}

//===----------------------------------------------------------------------===//
// Identities
//===----------------------------------------------------------------------===//

static bool isIdentity(Value value) {
  MorphismAttr f;
  return matchPattern(value, m_Constant(&f)) &&
         ifDefined(identity(f.getValue().getDomain())) == f.getValue();
}

static Value composeIdentity(ComposeOp op, PatternRewriter &) {
  if (isa_and_present<UnitAttr>(op.getTilerAttr()))
    return op.getInput();
  if (!isa<MorphismType>(op.getType()))
    return nullptr;
  if (isIdentity(op.getInput()))
    return op.getParts().front();
  return isIdentity(op.getParts().front()) ? op.getInput() : Value();
}

static Value sliceNothing(SliceOp op, PatternRewriter &) {
  bool isWhole = op.getCoordinate().getValue() == Nested(TupleAttr::open);
  return isWhole ? op.getInput() : Value();
}

static Value permuteNothing(PermuteOp op, PatternRewriter &) {
  // A single mode is excluded: permuting a bare entry wraps it in a tuple.
  const Nested<int64_t> &order = op.getTuple().getValue();
  bool isInOrder =
      order.depth() == 1 && order.length() > 1 &&
      llvm::equal(order.getEntries(), llvm::seq<int64_t>(order.length()));
  return isInOrder ? op.getInput() : Value();
}

static Value recastNothing(RecastOp op, PatternRewriter &) {
  bool isSame = op.getFromBits() == op.getToBits() && op.getToBits() > 0;
  return isSame ? op.getInput() : Value();
}

static Value swizzleNothing(SwizzleOp op, PatternRewriter &) {
  return op.getSwizzle().front() == 0 ? op.getInput() : Value();
}

//===----------------------------------------------------------------------===//
// Round trips
//===----------------------------------------------------------------------===//

static Value layoutOfMorphism(ToLayoutOp op, PatternRewriter &rewriter) {
  if (auto source = sourceOf<ToMorphismOp>(op))
    return source.getInput();
  if (auto source = sourceOf<StandardFormOp>(op))
    return setInput(op, source.getInput(), rewriter);
  return nullptr;
}

static Value morphismOfLayout(ToMorphismOp op, PatternRewriter &rewriter) {
  if (auto source = sourceOf<ToLayoutOp>(op))
    return StandardFormOp::create(rewriter, op.getLoc(), source.getInput());
  return nullptr;
}

static Value inverseTwice(InverseOp op, PatternRewriter &) {
  auto source = sourceOf<InverseOp>(op);
  return source ? source.getInput() : Value();
}

static Value complementTwice(ComplementOp op, PatternRewriter &rewriter) {
  auto inner = sourceOf<ComplementOp>(op);
  if (!inner)
    return nullptr;
  // Twice sorts a morphism's domain but not its codomain, which no op does.
  if (isa<MorphismType>(op.getType()))
    return sourceOf<ComplementOp>(inner) ? inner.getInput() : Value();
  if (op.getExtend() || inner.getExtend() || !op.getSizeAttr() ||
      op.getSizeAttr() != inner.getSizeAttr() ||
      !llvm::equal(op.getLeaves(), inner.getLeaves()))
    return nullptr;
  Value sorted = SortOp::create(rewriter, op.getLoc(), inner.getInput());
  return CoalesceOp::create(rewriter, op.getLoc(), sorted, TupleAttr(),
                            ValueRange());
}

static Value modeOfConcat(ModeOp op, PatternRewriter &) {
  auto source = sourceOf<ConcatOp>(op);
  if (!source || op.getIndex() >= source.getModes().size())
    return nullptr;
  return source.getModes()[op.getIndex()];
}

//===----------------------------------------------------------------------===//
// Two applies
//===----------------------------------------------------------------------===//

/// What `layout` costs at the dynamic entries of `coordinate`.
static std::optional<unsigned> findCost(const Layout &layout,
                                        TupleAttr coordinate) {
  const Nested<int64_t> &entries = coordinate.getValue();
  std::optional<std::vector<Tree>> parts = layout.getTree().split(entries);
  if (!parts)
    return std::nullopt;
  unsigned cost = 0;
  for (auto [part, entry] : llvm::zip_equal(*parts, entries.getEntries()))
    if (entry == TupleAttr::dynamic)
      cost += std::max(planEntries(part.getEntries()).cost(), 1U);
  return cost;
}

static Value fuseApplies(ApplyOp op, PatternRewriter &rewriter) {
  if (op.getCoordinate().getValue() != Nested(TupleAttr::dynamic))
    return nullptr;
  auto first = op.getIndices().front().getDefiningOp<ApplyOp>();
  LayoutAttr outerAttr, innerAttr;
  if (!first || !matchPattern(op.getInput(), m_Constant(&outerAttr)) ||
      !matchPattern(first.getInput(), m_Constant(&innerAttr)))
    return nullptr;
  const Layout &outer = outerAttr.getValue(), &inner = innerAttr.getValue();
  if (!outer.isOrdinary() || !inner.isOrdinary())
    return nullptr;
  std::optional<Layout> fused = ifDefined(compose(outer, inner));
  if (!fused)
    return nullptr;
  std::optional<unsigned> before = findCost(inner, first.getCoordinate());
  std::optional<unsigned> after = findCost(*fused, first.getCoordinate());
  if (!before || !after)
    return nullptr;
  // The first apply is only saved if nothing else needs it.
  unsigned saved = findCost(outer, op.getCoordinate()).value_or(0) +
                   (first->hasOneUse() ? *before : 0);
  if (*after >= saved)
    return nullptr;
  Value constant = ConstantOp::create(rewriter, op.getLoc(), *fused);
  return ApplyOp::create(rewriter, op.getLoc(), constant, first.getCoordinate(),
                         first.getIndices());
}

void LayoutDialect::getCanonicalizationPatterns(
    RewritePatternSet &patterns) const {
  auto add = [&](auto... rules) {
    (patterns.add<Rule<
         typename llvm::function_traits<decltype(rules)>::template arg_t<0>>>(
         getContext(), rules),
     ...);
  };
  add(coalesceOnce, applyToSource, tileSource<ComposeOp>,
      tileSource<LogicalDivideOp>, sizeOfSource, cosizeOfSource,
      composeIdentity, sliceNothing, permuteNothing, recastNothing,
      swizzleNothing, layoutOfMorphism, morphismOfLayout, inverseTwice,
      complementTwice, modeOfConcat, fuseApplies);
}
