//===- Raising.cpp - From upstream's index arithmetic to layouts ----------===//

#include "Dialect/Views/Raising.h"
#include "Dialect/Analysis/Integers/Subviews.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/IR/AlgebraCalls.h"
#include "Dialect/Views/AccessRewrites.h"
#include "Dialect/Views/FormEmitter.h"
#include "layout/Dialect/IR/Interop.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/IR/RegionKindInterface.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
class Raiser {
public:
  Raiser(Operation *root, RaiseOptions options)
      : root(root), options(options), forms(root) {}

  /// Splits the vectors that are worth raising into pieces of rows.
  void splitVectors();
  void raise();

private:
  struct Address {
    const Placement *placement = nullptr;
    Polynomial offset;
    LocalBounds bounds;
    /// Whether an index has a division, which may have cancelled in the offset.
    bool hadDivision = false;
  };

  /// Why the access is left as it is, if it is.
  StringRef findAddress(const MemoryAccess &access, Address &address);
  void raiseAccess(MemoryAccess access);
  void raiseValue(OpResult result, const Form &form);
  void explain(Operation *op, StringRef why, const Polynomial &offset);

  Operation *root;
  RaiseOptions options;
  IndexForms forms;
  DenseMap<std::pair<Block *, Value>, Value> flatBuffers;
  DenseSet<Operation *> replaced;
};
} // namespace

/// The ops under `root`, in order, that layouts can stand beside.
static std::vector<Operation *> listOps(Operation *root) {
  std::vector<Operation *> ops;
  root->walk<WalkOrder::PreOrder>([&](Operation *op) {
    if (isa<ModuleOp, DataLayoutOpInterface>(op) && findIndexBits(op) != 64)
      return WalkResult::skip();
    if (op != root && !mayBeGraphRegion(*op->getParentRegion()))
      ops.push_back(op);
    return WalkResult::advance();
  });
  return ops;
}

StringRef Raiser::findAddress(const MemoryAccess &access, Address &address) {
  MemRefType type = access.getType();
  Value memref = access.memref->get();
  if (!type.isStrided() || isa<LayoutAttr>(type.getLayout()) ||
      findViewSource(memref).getDefiningOp<ViewOp>())
    return type.isStrided() || isa<LayoutAttr>(type.getLayout())
               ? "its memref has a layout already"
               : "its memref is not strided";
  if (!hasWholeBytes(type))
    return "its elements do not fill 1, 2, 4 or more bytes";
  if (llvm::is_contained(type.getShape(), 0))
    return "its memref is empty";
  if (access.vector && !access.overhangs.empty())
    return "it may pass the end of its memref";

  const Placement &placement = forms.place(memref);
  address = {&placement, placement.offset, {}};
  bool isInside = access.isComplete();
  for (auto [index, size, stride] : llvm::zip_equal(
           forms.readIndices(access), placement.sizes, placement.strides)) {
    address.offset = address.offset + index.sum * stride;
    address.hadDivision |= forms.hasDivision(index.sum);
    if (isInside && (index.max < 0 || index.min >= size.max))
      return "it is always outside its memref";
    if (isInside)
      address.bounds.add(index, size);
  }
  if (!address.offset.isValid())
    return "its indices have a division that may be of a negative value, or "
           "too many terms";
  address.bounds.isUsed = isInside;
  address.bounds.addGuards(access.getOp(), forms);
  // The access lies in its own memref, even if that claims more than its
  // source.
  Polynomial last = placement.offset;
  for (auto [size, stride] :
       llvm::zip_equal(placement.sizes, placement.strides))
    last = last +
           (size.sum - 1) * (stride.asConstant().value_or(0) < 0 ? 0 : stride);
  if (isInside)
    address.bounds.max = last.asConstant();
  // Other views lie in their source.
  std::optional<Layout> whole =
      ifDefined(fromMemRefType(cast<MemRefType>(placement.root.getType())));
  if (isInside && !address.bounds.max && whole && !placement.isReinterpreted)
    address.bounds.max = int64_t(llvm::cantFail(cosize(*whole)).getValue()) - 1;

  // A flat buffer may be one that was raised before.
  bool isDirect = isFlat(type) && !access.map &&
                  (placement.root == memref ||
                   memref.getDefiningOp<memref::ReinterpretCastOp>());
  Operation *index =
      isDirect ? OperandRange(access.indices).front().getDefiningOp() : nullptr;
  if (options.flattensAll
          ? isDirect
          : address.offset.asConstant() ||
                (isDirect && !(index && IndexForms::isArithmetic(index))))
    return "there is no arithmetic in it";
  return "";
}

void Raiser::explain(Operation *op, StringRef why, const Polynomial &offset) {
  if (!options.remarks)
    return;
  if (auto obstacle = forms.findObstacle(offset))
    emitRemark(op->getLoc())
        << (why.empty() ? "only partly raised" : "not raised") << ": '"
        << obstacle->first->getName() << "' stays, since " << obstacle->second;
  else if (!why.empty())
    emitRemark(op->getLoc()) << "not raised: " << why;
}

/// What pieces of the access would lose.
static bool hasHints(Operation *op) {
  auto streams = op->getAttrOfType<BoolAttr>("nontemporal");
  return op->hasAttr("alignment") || (streams && streams.getValue());
}

void Raiser::splitVectors() {
  // More would be more code than the loops that upstream makes of them.
  constexpr int64_t mostPieces = 64;
  for (Operation *op : listOps(root)) {
    for (const MemoryAccess &access : describeAccesses(op)) {
      Address address;
      if (!access.vector ||
          (!options.flattensAll &&
           (!access.isComplete() || !findAddress(access, address).empty())))
        continue;
      bool isDense = access.runsAlongRows() && access.isComplete() &&
                     access.getType().isLastDimUnitStride();
      uint64_t width = isDense ? access.getLength() : 1;
      if ((access.isRow() && isDense) ||
          (!options.flattensAll && hasHints(op)) ||
          access.vector.getNumElements() / int64_t(width) >
              (options.flattensAll ? limits::entries : mostPieces))
        continue;
      splitVector(access, width);
      replaced.insert(op);
    }
  }
  for (Operation *op : replaced)
    op->erase();
}

void Raiser::raiseAccess(MemoryAccess access) {
  Operation *op = access.getOp();
  Address address;
  StringRef why = findAddress(access, address);
  if (why.empty() &&
      (!access.isRow() ||
       (access.getLength() > 1 && !access.getType().isLastDimUnitStride())))
    why = access.mask    ? "it is a masked transfer"
          : hasHints(op) ? "its rows would lose their alignment or hint"
                         : "its vector has too many pieces";
  if (!why.empty())
    return explain(op, why, address.offset);

  FormEmitter emitter(forms, op, address.bounds);
  Value index = emitter.emit(address.offset);
  bool gains =
      forms.hasDivision(address.offset)
          ? emitter.hasLayout()
          : address.hadDivision || (emitter.hasLayout() && emitter.isWhole());
  if (!options.flattensAll && !gains) {
    emitter.undo();
    return explain(
        op, "an index or a stride in it may be negative, or has no bound",
        address.offset);
  }
  explain(op, "", address.offset);
  Value &flat = flatBuffers[{op->getBlock(), address.placement->root}];
  if (!flat) {
    OpBuilder builder(op);
    flat = createFlatBuffer(builder, op->getLoc(), address.placement->root);
  }
  if (Operation *old = redirect(access, flat, index))
    replaced.insert(old);
}

/// Whether the lowering will look into `value`, which it cannot in an affine
/// op.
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

void Raiser::raiseValue(OpResult result, const Form &form) {
  bool hasDivision = forms.hasDivision(form.sum);
  std::optional<Term> only = form.sum.asTerm();
  bool isOpaque = only && only->factors.size() == 1 &&
                  forms.getFactor(only->factors.front()).value == result;
  if (result.use_empty() || isOpaque || !(hasDivision || feedsLayout(result)))
    return;
  Operation *op = result.getOwner();
  FormEmitter emitter(forms, op, {});
  Value value = emitter.emit(form.sum);
  if (!emitter.hasLayout() || !emitter.isWhole())
    return emitter.undo();
  OpBuilder builder(op);
  if (!result.getType().isIndex())
    value = arith::IndexCastOp::create(builder, op->getLoc(), result.getType(),
                                       value);
  result.replaceAllUsesWith(value);
}

void Raiser::raise() {
  std::vector<Operation *> ops = listOps(root);
  // In this order no read goes deep, and none is needed after an op is erased.
  DenseMap<Value, Form> known;
  DenseSet<Operation *> wasUsed;
  for (Operation *op : ops) {
    if (IndexForms::isArithmetic(op))
      for (Value result : op->getResults())
        known[result] = forms.read(result);
    if (!op->use_empty() && (IndexForms::isArithmetic(op) ||
                             isUpstreamView(op) || isa<arith::ConstantOp>(op)))
      wasUsed.insert(op);
  }
  for (Operation *op : ops)
    for (size_t k = 0, count = describeAccesses(op).size(); k < count; ++k)
      if (MemoryAccess access = describeAccesses(op)[k];
          access.kind != MemoryAccess::ByLayout)
        raiseAccess(access);

  // An affine op that stays needs its dimensions and symbols as they are, and
  // so does the proof that the lanes of a collective op agree.
  DenseSet<Value> pinned;
  std::vector<Operation *> unused;
  for (Operation *op : llvm::reverse(ops)) {
    bool isPinned = llvm::any_of(op->getResults(), [&](Value result) {
      return pinned.contains(result);
    });
    if (!isPinned && IndexForms::isArithmetic(op))
      for (OpResult result : op->getResults())
        raiseValue(result, known[result]);
    if (replaced.contains(op) || (wasUsed.contains(op) && op->use_empty())) {
      op->dropAllReferences();
      unused.push_back(op);
    } else if (isPinned || isCollective(op) || isa<MmaOp>(op) ||
               isa_and_present<affine::AffineDialect>(op->getDialect())) {
      for (Value operand : op->getOperands())
        if (operand.getType().isIntOrIndex())
          pinned.insert(operand);
    }
  }
  for (Operation *op : unused)
    op->erase();
}

void mlir::layout::detail::raiseToLayouts(Operation *root,
                                          RaiseOptions options) {
  if (findIndexBits(root) != 64)
    return;
  respellMisreadSubviews(root);
  Raiser(root, options).splitVectors();
  Raiser(root, options).raise();
}
