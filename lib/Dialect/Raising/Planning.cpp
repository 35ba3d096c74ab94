//===- Planning.cpp - What raising will do --------------------------------===//

#include "Dialect/Raising/Planning.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Dialect/Analysis/Integers/AffineOperands.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/IR/AlgebraCalls.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "Dialect/Raising/RecipeWriter.h"
#include "Dialect/Raising/Weighing.h"
#include "layout/Dialect/IR/Interop.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/RegionKindInterface.h"
#include "llvm/ADT/SetVector.h"
#include <numeric>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

using RecipeStep = Recipe::Step;

namespace {
class Planner {
public:
  Planner(Operation *root, RaiseOptions options);

  SplitPlan planSplits();
  RaisingPlan plan() &&;

private:
  struct Target {
    /// What numbers the factors of the offset.
    IndexForms *forms = nullptr;
    Value root;
    Form offset;
    LocalBounds bounds;
    /// Whether an index has a division, which may have cancelled in the offset.
    bool hadDivision = false;
    /// Whether it goes to a flat buffer already.
    bool isDirect = false;
    bool isSmall = false;
    /// How many products of run-time values the original address runs.
    double products = 0;
  };

  /// Why the access is left as it is, if it is.
  StringRef findTarget(const MemoryAccess &access, Target &target,
                       IndexForms *given = nullptr);
  /// Returns whether it will be raised.
  bool planAccess(const MemoryAccess &access, size_t number);
  void explain(Operation *op, StringRef why, const Target &target);
  void explainUnknownAccesses();
  /// Plans anew the accesses that are better off with the divisions that stay.
  void reuseDivisions();

  IndexForms &getWrappingForms();
  std::optional<Recipe> planValue(OpResult value);
  void keepLeaves(Operation *op);
  /// Takes note that `op` will stay, with all its operands.
  void keepWhole(Operation *op);
  void pinSymbols(Operation *op);
  /// Rules out a recipe for `value`.
  void pin(Value value);
  void followNeeds();

  Operation *root;
  RaiseOptions options;
  llvm::SetVector<Operation *> ops;
  IndexForms forms;
  std::optional<Loops> loops;
  /// For values, on first use.
  std::optional<IndexForms> wrappingForms;
  RaisingPlan result;

  DenseSet<Operation *> kept;
  DenseSet<Value> needed, pinned, leaves, symbols;
  SmallVector<Value> pending;
  DenseMap<Value, Recipe> recipes;
};
} // namespace

/// In this order no read goes deep.
static void readAll(IndexForms &forms, ArrayRef<Operation *> ops) {
  for (Operation *op : ops)
    if (IndexForms::isArithmetic(op) || IndexForms::isChoice(op))
      for (Value value : op->getResults())
        forms.read(value);
}

SmallVector<Operation *>
mlir::layout::detail::findRaisableOps(Operation *root) {
  SmallVector<Operation *> ops;
  root->walk<WalkOrder::PreOrder>([&](Operation *op) {
    if ((op == root || isa<ModuleOp, DataLayoutOpInterface>(op)) &&
        findIndexBits(op) != 64)
      return WalkResult::skip();
    if (op != root && !mayBeGraphRegion(*op->getParentRegion()) &&
        !op->getDiscardableAttr(originalMark))
      ops.push_back(op);
    // A layout may become a check, which this body cannot hold.
    return isa<memref::GenericAtomicRMWOp>(op) ? WalkResult::skip()
                                               : WalkResult::advance();
  });
  return ops;
}

Planner::Planner(Operation *root, RaiseOptions options)
    : root(root), options(options),
      ops(llvm::from_range, findRaisableOps(root)),
      forms(root, IndexForms::IsUndefined) {
  forms.readAtPlaces();
  loops.emplace(root, forms.getAnalysis());
}

static bool appliesLayout(const RecipeStep &step) {
  return step.kind == RecipeStep::Apply ||
         step.kind == RecipeStep::ApplyDynamic;
}

/// Whether a layout takes the place of a division.
static bool splitsDigits(const RecipeStep &step) {
  return step.kind == RecipeStep::Apply
             ? step.layout->getEntries().size() > step.operands.size()
             : step.kind == RecipeStep::ApplyDynamic &&
                   step.operands.size() > 3;
}

/// Whether it is a sum with the offset of a layout in it, as raising leaves.
static bool addsOffsets(Value index) {
  llvm::SmallSetVector<Value, 8> terms;
  terms.insert(index);
  for (size_t k = 0; k < terms.size() && k < limits::entries; ++k) {
    if (terms[k].getDefiningOp<ApplyOp>())
      return true;
    if (auto sum = terms[k].getDefiningOp<arith::AddIOp>())
      terms.insert_range(sum->getOperands());
  }
  return false;
}

//===----------------------------------------------------------------------===//
// Accesses
//===----------------------------------------------------------------------===//

/// It leaves nothing to remark on.
static constexpr StringRef isRaised = "its index is the offset of a layout";

StringRef Planner::findTarget(const MemoryAccess &access, Target &target,
                              IndexForms *given) {
  MemRefType type = access.getType();
  Value memref = access.memref->get();
  if (isa<LayoutAttr>(type.getLayout()) ||
      findViewSource(memref).getDefiningOp<ViewOp>())
    return "its memref has a layout or a swizzle already";
  if (!type.isStrided())
    return "its memref is not strided, and it is no single element under a map "
           "that is a layout";
  if (!hasWholeBytes(type))
    return "its elements do not fill 1, 2, 4 or more bytes";
  if (llvm::is_contained(type.getShape(), 0))
    return "its memref is empty";
  if (access.vector && !access.overhangs.empty())
    return "it may pass the end of its memref";
  // Where an access is masked off, its index may be anything, even poison.
  bool isInside = access.isComplete();
  IndexForms &own = !isInside ? getWrappingForms() : given ? *given : forms;

  const Placement &placement = own.place(memref);
  target = {&own, placement.root, placement.offset, {}};
  target.products = weighProducts(placement.offset.sum, own, *loops);
  Form last = placement.offset;
  bool hasLast = isInside;
  for (auto [index, size, stride] : llvm::zip_equal(
           own.readIndices(access), placement.sizes, placement.strides)) {
    target.offset = target.offset + index * stride;
    if (!stride.sum.asConstant() && !index.sum.asConstant())
      target.products += findFrequency(index.sum, own, *loops);
    target.hadDivision |= own.hasDivision(index.sum);
    if (isInside && (index.max < 0 || index.min >= size.max))
      return "it is always outside its memref";
    if (isInside)
      target.bounds.add(index, own.restrict(size, 1));
    hasLast &= stride.min >= 0 || stride.max <= 0;
    if (stride.min >= 0)
      last = last + (size - Form::constant(1)) * stride;
  }
  if (!target.offset.sum.isValid())
    return "its indices have a division that may be of a negative value, or "
           "too many terms";
  target.bounds.isUsed = isInside;
  target.bounds.addGuards(access.getOp(), own);
  if (hasLast)
    target.bounds.max = last.sum.asConstant();
  std::optional<Layout> whole =
      ifDefined(fromMemRefType(cast<MemRefType>(placement.root.getType())));
  if (std::optional<Leaf> size =
          whole ? ifDefined(cosize(*whole)) : std::nullopt;
      isInside && !target.bounds.max && size)
    target.bounds.max = int64_t(size->getValue()) - 1;
  Value buffer = placement.root;
  while (auto aligned = buffer.getDefiningOp<memref::AssumeAlignmentOp>())
    buffer = aligned.getMemref();
  target.isSmall =
      options.smallBuffers && options.smallBuffers->contains(buffer);

  // An access to a 1-D buffer with a plain index has nothing to raise.
  target.isDirect = isFlat(type) && !access.map && placement.root == memref;
  Operation *index = target.isDirect
                         ? OperandRange(access.indices).front().getDefiningOp()
                         : nullptr;
  if (options.flattensAll ? target.isDirect
                          : target.offset.sum.asConstant() ||
                                (target.isDirect &&
                                 !(index && IndexForms::isArithmetic(index))))
    return isa_and_present<ApplyOp>(index) ? isRaised
                                           : "there is no arithmetic in it";
  return "";
}

void Planner::explain(Operation *op, StringRef why, const Target &target) {
  if (!options.remarks || why == isRaised)
    return;
  if (auto obstacle = target.forms
                          ? target.forms->findObstacle(target.offset.sum)
                          : std::nullopt)
    result.remarks.push_back(
        {op->getLoc(),
         text(why.empty() ? "only partly raised" : "not raised", ": '",
              obstacle->first->getName(), "' stays, since ", obstacle->second),
         obstacle->first});
  else if (!why.empty())
    result.remarks.push_back(
        {op->getLoc(), text("not raised: ", why), nullptr});
}

static StringRef explainUnknown(Operation *op) {
  if (findIndexBits(op) != 64)
    return "its 'index' does not have 64 bits";
  if (isa_and_present<vector::MaskOp>(op->getParentOp()))
    return "it is under a 'vector.mask'";
  if (isa<vector::GatherOp, vector::ScatterOp>(op))
    return "its lanes are not provably a fixed distance apart in a plain "
           "buffer";
  if (isLoopNest(op))
    return "it has no indices until it is lowered to loops";
  return describeAccesses(op).empty() ? "this kind of access is not modelled"
                                      : "no layout can stand in its region";
}

void Planner::explainUnknownAccesses() {
  root->walk([&](Operation *op) {
    if (isa_and_present<LayoutDialect>(op->getDialect()) ||
        (ops.contains(op) && !describeAccesses(op).empty()))
      return;
    if (llvm::any_of(op->getOperands(), [&](Value operand) {
          return isa<BaseMemRefType>(operand.getType()) &&
                 (hasEffect<MemoryEffects::Read>(op, operand) ||
                  hasEffect<MemoryEffects::Write>(op, operand));
        }))
      result.remarks.push_back(
          {op->getLoc(), text("not raised: ", explainUnknown(op)), nullptr});
  });
}

/// What pieces of the access would lose.
static bool hasHints(Operation *op) {
  auto streams = findAttribute<BoolAttr>(op, "nontemporal");
  return findAttribute(op, "alignment") || (streams && streams.getValue());
}

SplitPlan Planner::planSplits() {
  // More would be more code than the loops that upstream makes of them.
  constexpr int64_t mostPieces = 64;
  SplitPlan splits;
  for (Operation *op : ops) {
    bool mayCount = !options.flattensAll && loops->getDepth(op->getBlock()) > 0;
    if (mayCount)
      splits.loops.addDivision(op, forms.getAnalysis(), *loops);
    for (const MemoryAccess &access : describeAccesses(op)) {
      if (Target target; mayCount && access.kind != MemoryAccess::ByLayout &&
                         findTarget(access, target).empty())
        splits.loops.addOffset(target.offset, op->getBlock(), *target.forms,
                               *loops);
      if (!access.vector)
        continue;
      bool isDense = access.runsAlongRows() && access.isComplete() &&
                     access.getType().isLastDimUnitStride();
      uint64_t width = isDense ? access.getLength() : 1;
      Target target;
      if ((access.isRow() && isDense) ||
          access.vector.getNumElements() / int64_t(width) >
              (options.flattensAll ? limits::entries : mostPieces) ||
          (!options.flattensAll && (hasHints(op) || !access.isComplete() ||
                                    !findTarget(access, target).empty())))
        continue;
      splits.vectors.push_back({op, width});
    }
  }
  return splits;
}

bool Planner::planAccess(const MemoryAccess &access, size_t number) {
  Operation *op = access.getOp();
  Target target;
  StringRef why = findTarget(access, target);
  if (why.empty() &&
      (!access.isRow() ||
       (access.getLength() > 1 && !access.getType().isLastDimUnitStride())))
    why = access.mask    ? "it is a masked transfer"
          : hasHints(op) ? "its rows would lose their alignment or hint"
                         : "its vector has too many pieces";
  if (!why.empty()) {
    explain(op, why, target);
    return false;
  }

  auto [recipe, isWhole] =
      writeRecipe(*target.forms, *loops, target.offset, target.bounds);
  bool hasDivision = target.forms->hasDivision(target.offset.sum);
  if (!hasDivision && !target.hadDivision && target.isDirect &&
      addsOffsets(OperandRange(access.indices).front()))
    why = isRaised;
  else if (!options.flattensAll && !(target.isSmall && !target.isDirect) &&
           !(hasDivision ? recipe.has(splitsDigits)
                         : target.hadDivision ||
                               (isWhole && recipe.has(appliesLayout))))
    why = "an index or a stride in it may be negative, or has no bound";
  // `(4 * b + t) * stride` would become two products.
  else if (constexpr double margin = 1.25;
           !options.flattensAll && !target.isSmall && !hasDivision &&
           !target.hadDivision && target.products > 0 &&
           weighProducts(target.offset.sum, *target.forms, *loops) >
               margin * target.products)
    why = "multiplied out, it would take more 64-bit products";
  explain(op, why, target);
  if (why.empty())
    result.accesses.push_back(
        {op, number, target.root, std::move(recipe), target.isSmall});
  return why.empty();
}

//===----------------------------------------------------------------------===//
// Values
//===----------------------------------------------------------------------===//

IndexForms &Planner::getWrappingForms() {
  if (!wrappingForms) {
    wrappingForms.emplace(root, IndexForms::Wraps).readAtPlaces();
    readAll(*wrappingForms, ops.getArrayRef());
  }
  return *wrappingForms;
}

/// Whether the lowering will look into `value`, which it cannot do as well in
/// an affine op.
static bool feedsLayout(OpResult value) {
  return isa<affine::AffineDialect>(value.getOwner()->getDialect()) &&
         llvm::any_of(value.getUsers(), [](Operation *user) {
           return isa<ApplyOp, SliceOp, LocalTileOp, layout::MaskOp>(user) ||
                  !findSites(user).empty() || findMapType(user) ||
                  llvm::any_of(user->getOperands(), [](Value operand) {
                    return isa<MemRefType>(operand.getType()) &&
                           findViewSource(operand).getDefiningOp<ViewOp>();
                  });
         });
}

/// A divisor that later passes will find of a step.
static uint64_t findMultiple(const Recipe &recipe, Recipe::Id id,
                             IntegerAnalysis &analysis) {
  const RecipeStep &step = recipe[id];
  if (step.value)
    return analysis.get(step.value, step.number).getMultiple();
  if (step.kind != RecipeStep::Apply)
    return 1;
  const Layout &layout = *step.layout;
  SignedLeaf start = layout.getOrigin().getInteger();
  uint64_t multiple = std::gcd(start.plus.getValue(), start.minus.getValue());
  for (auto [mode, index] :
       llvm::zip_equal(step.operands.size() == 1 ? std::vector{layout.getTree()}
                                                 : layout.getTree().modes(),
                       step.operands))
    multiple = std::gcd(
        multiple, findOffsetMultiple(mode.getEntries(),
                                     findMultiple(recipe, index, analysis)));
  return multiple;
}

std::optional<Recipe> Planner::planValue(OpResult value) {
  Operation *op = value.getOwner();
  if (!IndexForms::isArithmetic(op) ||
      !(forms.hasDivision(forms.read(value).sum) || feedsLayout(value)))
    return std::nullopt;
  IndexForms &own = getWrappingForms();
  Form form = own.read(value);
  auto [recipe, isWhole] = writeRecipe(own, *loops, form, {});
  bool gains = own.hasDivision(form.sum)
                   ? recipe.has(splitsDigits)
                   : feedsLayout(value) && recipe.has(appliesLayout);
  if (!isWhole || !gains || llvm::is_contained(recipe.getInputs(), value))
    return std::nullopt;
  // The width of a vector may rest on it.
  IntegerAnalysis &analysis = forms.getAnalysis();
  uint64_t multiple = analysis.get(value).getMultiple();
  if (multiple == 0 ||
      findMultiple(recipe, recipe.getResult(), analysis) % multiple != 0)
    return std::nullopt;
  return std::move(recipe);
}

/// The algebra proves things of a layout's leaves from how they are computed,
/// such as that `8 * s` is a multiple of `s`.
void Planner::keepLeaves(Operation *op) {
  if (!isa_and_present<LayoutDialect>(op->getDialect()))
    return;
  bool makesLayout = llvm::any_of(op->getResultTypes(), isAlgebraType) &&
                     !isa<SliceOp, LocalPartitionOp>(op);
  auto tile = dyn_cast<LocalTileOp>(op);
  SmallVector<Value> values;
  for (Value operand : tile ? tile.getParts() : op->getOperands())
    if (makesLayout || isa<MemRefType>(operand.getType()))
      values.push_back(operand);
  while (!values.empty()) {
    Value value = values.pop_back_val();
    if (isAlgebraType(value.getType()) || !leaves.insert(value).second)
      continue;
    pin(value);
    llvm::append_range(values, forms.getAnalysis().findSources(value));
    if (Operation *source = value.getDefiningOp();
        source && !hasEffect<MemoryEffects::Read>(source))
      llvm::append_range(values, source->getOperands());
  }
}

void Planner::pin(Value value) {
  pinned.insert(value);
  if (recipes.erase(value)) {
    needed.erase(value);
    pending.push_back(value);
  }
}

void Planner::keepWhole(Operation *op) {
  if (!kept.insert(op).second)
    return;
  llvm::append_range(pending, op->getOperands());
  pinSymbols(op);
}

void Planner::pinSymbols(Operation *op) {
  findAffineSupport(op, [&](Value value) {
    pin(value);
    return symbols.insert(value).second;
  });
}

void Planner::followNeeds() {
  while (!pending.empty()) {
    auto value = dyn_cast<OpResult>(pending.pop_back_val());
    if (!value || !needed.insert(value).second)
      continue;
    Operation *op = value.getOwner();
    if (std::optional<Recipe> recipe =
            pinned.contains(value) || !ops.contains(op) ? std::nullopt
                                                        : planValue(value)) {
      llvm::append_range(pending, recipe->getInputs());
      recipes[value] = std::move(*recipe);
    } else {
      keepWhole(op);
    }
  }
}

void Planner::reuseDivisions() {
  DenseSet<Value> staying;
  for (Value value : needed)
    if (Operation *op = value.getDefiningOp();
        ops.contains(op) && !recipes.contains(value) &&
        IndexForms::isArithmetic(op) &&
        forms.hasDivision(forms.read(value).sum))
      staying.insert(value);
  if (staying.empty() || options.flattensAll)
    return;
  IndexForms reusing(root, IndexForms::IsUndefined);
  reusing.readAtPlaces();
  reusing.keepOpaque(std::move(staying));
  readAll(reusing, ops.getArrayRef());
  for (RaisingPlan::Access &planned : result.accesses) {
    MemoryAccess access = describeAccesses(planned.op)[planned.number];
    Target through, around;
    findTarget(access, through);
    if (!findTarget(access, around, &reusing).empty() ||
        around.root != through.root ||
        weighSum(around.offset.sum, *around.forms, *loops) >=
            weighSum(through.offset.sum, *through.forms, *loops))
      continue;
    auto [recipe, isWhole] =
        writeRecipe(*around.forms, *loops, around.offset, around.bounds);
    // Without a layout, the next round would look through the division again.
    if (!isWhole || !recipe.has(appliesLayout))
      continue;
    planned.offset = std::move(recipe);
    llvm::append_range(pending, planned.offset.getInputs());
  }
  followNeeds();
}

RaisingPlan Planner::plan() && {
  readAll(forms, ops.getArrayRef());
  auto mayGo = [&](Operation *op) {
    return ops.contains(op) && !op->use_empty() &&
           (IndexForms::isArithmetic(op) || IndexForms::isChoice(op) ||
            isUpstreamView(op) ||
            isa<arith::CmpIOp, arith::ConstantOp,
                memref::ExtractStridedMetadataOp>(op));
  };
  for (Operation *op : ops) {
    DenseSet<OpOperand *> replaced;
    SmallVector<MemoryAccess, 1> accesses = describeAccesses(op);
    for (auto [k, access] : llvm::enumerate(accesses)) {
      if (access.kind == MemoryAccess::ByLayout || !planAccess(access, k))
        continue;
      replaced.insert(access.memref);
      replaced.insert_range(llvm::make_pointer_range(access.indices));
      pending.push_back(result.accesses.back().root);
      llvm::append_range(pending, result.accesses.back().offset.getInputs());
    }
    if (replaced.empty())
      continue;
    kept.insert(op);
    for (OpOperand &use : op->getOpOperands())
      if (!replaced.contains(&use))
        pending.push_back(use.get());
  }
  root->walk([&](Operation *op) {
    keepLeaves(op);
    bool isOriginal = op->getDiscardableAttr(originalMark) != nullptr;
    result.hasOriginals |= isOriginal;
    if (isOriginal || options.verifies)
      pinSymbols(op);
    if (!isOriginal && !mayGo(op))
      keepWhole(op);
  });
  followNeeds();
  reuseDivisions();
  if (options.remarks)
    explainUnknownAccesses();

  for (Operation *op : ops) {
    for (OpResult value : op->getResults())
      if (auto found = recipes.find(value); found != recipes.end())
        result.values.emplace_back(value, std::move(found->second));
    if (!kept.contains(op))
      result.unused.push_back(op);
  }
  return std::move(result);
}

SplitPlan mlir::layout::detail::planSplits(Operation *root,
                                           RaiseOptions options) {
  return Planner(root, options).planSplits();
}

RaisingPlan mlir::layout::detail::planRaising(Operation *root,
                                              RaiseOptions options) {
  return Planner(root, options).plan();
}
