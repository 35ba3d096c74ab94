//===- Verifiers.cpp - What makes an op well formed -----------------------===//
//
// Only what is local to an op is checked. Whether its result exists depends on
// the values of its operands, and is for `--layout-fold` to say.
//
//===----------------------------------------------------------------------===//

#include "Dialect/IR/Accesses.h"
#include "Dialect/IR/AlgebraCalls.h"
#include "Dialect/IR/OpSupport.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "mlir/IR/Builders.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static size_t count(TupleAttr tuple, int64_t entry) {
  return tuple ? llvm::count(tuple.getValue().getEntries(), entry) : 0;
}

static LogicalResult verifyUnmarked(Operation *op, TupleAttr tuple) {
  if (tuple.getMarks().empty())
    return success();
  return op->emitOpError() << "has a sign or an axis on an extent or an index";
}

static LogicalResult verifyOperandCount(Operation *op, size_t places,
                                        size_t operands) {
  if (places == operands)
    return success();
  return op->emitOpError() << "has " << places << " places for operands, but "
                           << operands << " operands for them";
}

static LogicalResult verifySwizzle(Operation *op, DenseI64ArrayAttr bits) {
  if (Error error = Swizzle::get(bits[0], bits[1], bits[2]).takeError())
    return op->emitOpError() << llvm::toString(std::move(error));
  return success();
}

LogicalResult mlir::layout::detail::verifyAtom(Operation *op, StringRef name) {
  Error error = Atom::get(name).takeError();
  if (!error)
    return success();
  AlgebraError unknown = AlgebraError::take(std::move(error));
  return op->emitOpError() << "has an " << unknown.reason << "; "
                           << unknown.notes.front();
}

LogicalResult mlir::layout::detail::verifyIndices(Operation *op,
                                                  TupleAttr tuple,
                                                  size_t operands) {
  return failure(failed(verifyUnmarked(op, tuple)) ||
                 failed(verifyOperandCount(op, count(tuple, TupleAttr::dynamic),
                                           operands)));
}

/// Adds the types of the operands that `tiler` takes to `types`.
static LogicalResult verifyTiler(Operation *op, Attribute tiler,
                                 SmallVectorImpl<Type> &types, size_t &parts,
                                 unsigned depth = 0) {
  if (depth > limits::depth || ++parts > limits::entries + 1)
    return op->emitOpError()
           << "has a tiler past the limit of " << limits::entries
           << " entries or " << limits::depth << " levels";
  if (auto modes = dyn_cast<ArrayAttr>(tiler))
    return success(llvm::all_of(modes, [&](Attribute mode) {
      return succeeded(verifyTiler(op, mode, types, parts, depth + 1));
    }));
  if (auto type = dyn_cast<TypeAttr>(tiler);
      type && isa<LayoutType, IndexType>(type.getValue())) {
    types.push_back(type.getValue());
    return success();
  }
  auto extent = dyn_cast<IntegerAttr>(tiler);
  if (isa<UnitAttr, LayoutAttr>(tiler) ||
      (extent && extent.getType().isSignlessInteger(64) && extent.getInt() > 0))
    return success();
  return op->emitOpError() << "needs a layout, a positive integer, `_` or a "
                              "list as a tiler, not "
                           << tiler;
}

/// The ops that take a tiler have it as their second argument.
static bool takesTiler(Operation *op) {
  return isa<ComposeOp, LogicalDivideOp, ZippedDivideOp, TiledDivideOp,
             FlatDivideOp, LogicalProductOp, ZippedProductOp, TiledProductOp,
             FlatProductOp, BlockedProductOp, RakedProductOp, LocalTileOp,
             InBoundsOp>(op);
}

static bool allowsOpenEntries(Operation *op, TupleAttr tuple) {
  if (auto inside = dyn_cast<InsideOp>(op))
    return tuple != inside.getShape();
  if (auto ordered = dyn_cast<OrderedOp>(op))
    return tuple != ordered.getOrder();
  return isa<SliceOp, LocalTileOp, InBoundsOp, SubstituteOp, DiceOp, RowMajorOp,
             ColumnMajorOp, IdentityLayoutOp>(op);
}

/// The syntax has no place for an operand in these tuples, or for `_` in those.
static LogicalResult verifyTuple(Operation *op, TupleAttr tuple) {
  if (failed(verifyUnmarked(op, tuple)))
    return failure();
  for (StringRef name : {"order", "projection"})
    if (count(findAttribute<TupleAttr>(op, name), TupleAttr::dynamic) &&
        isa<OrderedOp, TileToShapeOp, LocalTileOp, LocalPartitionOp>(op))
      return op->emitOpError() << "needs a constant " << name;
  if (auto partition = dyn_cast<LocalPartitionOp>(op);
      partition && tuple != partition.getThread())
    return success();
  if (count(tuple, TupleAttr::open) && !allowsOpenEntries(op, tuple))
    return op->emitOpError() << "cannot leave an entry open with `_`";
  if (!tuple.getValue().isEntry() &&
      isa<ComplementOp, LocalPartitionOp, IndexToCoordOp, OffsetToCoordOp>(op))
    return op->emitOpError() << "needs one integer, not a tuple";
  return success();
}

LogicalResult mlir::layout::detail::verifyAlgebraOp(Operation *op) {
  auto algebraOp = cast<AlgebraOpInterface>(op);
  SmallVector<Attribute, 4> patterns = algebraOp.getArgumentPatterns();
  if (patterns.size() == 4 && !patterns[2] && isa<MmaAOp, MmaBOp, MmaCOp>(op))
    return op->emitOpError() << "needs warps and a tile to permute";
  // A null type is one that ODS has checked.
  SmallVector<Type, 4> types;
  // The syntax takes the operands of each argument from a segment of its own.
  auto segments =
      op->hasTrait<OpTrait::AttrSizedOperandSegments>()
          ? findAttribute<DenseI32ArrayAttr>(op, "operandSegmentSizes")
                .asArrayRef()
          : ArrayRef<int32_t>();
  for (auto [k, pattern] : llvm::enumerate(patterns)) {
    size_t parts = 0, before = types.size();
    if (auto name = dyn_cast_if_present<StringAttr>(pattern)) {
      if (failed(verifyAtom(op, name)))
        return failure();
      continue;
    }
    if (!pattern) {
      types.emplace_back();
    } else if (k == 1 && takesTiler(op)) {
      if (failed(verifyTiler(op, pattern, types, parts)))
        return failure();
    } else if (k == 3 && isa<MmaAOp, MmaBOp, MmaCOp>(op)) {
      if (failed(verifyTiler(op, pattern, types, parts)))
        return failure();
      if (types.size() != before)
        return op->emitOpError() << "needs a constant tiler to permute";
      continue;
    } else if (auto tuple = dyn_cast<TupleAttr>(pattern)) {
      if (failed(verifyTuple(op, tuple)))
        return failure();
      types.append(count(tuple, TupleAttr::dynamic),
                   IndexType::get(op->getContext()));
    } else if (auto bits = dyn_cast<DenseI64ArrayAttr>(pattern)) {
      if (failed(verifySwizzle(op, bits)))
        return failure();
    }
    if (!segments.empty() &&
        failed(verifyOperandCount(op, types.size() - before,
                                  segments.consume_front())))
      return failure();
  }
  if (failed(verifyOperandCount(op, types.size(), op->getNumOperands())))
    return failure();
  for (auto [wanted, type] : llvm::zip_equal(types, op->getOperandTypes()))
    if (wanted && wanted != type)
      return op->emitOpError()
             << "needs " << wanted << " where it has " << type;

  bool onMorphism = op->getNumOperands() > 0 &&
                    isa<MorphismType>(op->getOperand(0).getType());
  if (onMorphism && algebraOp.getExtend())
    return op->emitOpError() << "cannot extend a morphism";
  if (onMorphism && isa<CoalesceOp, ComplementOp>(op) && patterns.size() > 1)
    return op->emitOpError() << "takes no second argument on a morphism";
  if (!takesTiler(op))
    return success();
  Type lone = patterns[1] ? Type() : op->getOperand(1).getType();
  if (onMorphism ? !isa_and_present<MorphismType>(lone)
                 : lone && !isa<LayoutType, IndexType>(lone))
    return op->emitOpError() << "needs two morphisms, or a layout and a tiler";
  return success();
}

LogicalResult ConstantOp::verify() {
  if (isa<MorphismAttr>(getValue()) != isa<MorphismType>(getType()))
    return emitOpError() << "has a value of another type than its result";
  return success();
}

/// A run of several entries must be a whole tuple.
static bool areValidRuns(StringRef profile, ArrayRef<int8_t> runs) {
  if (runs.size() != profile.count('*'))
    return false;
  std::string marked = profile.str();
  for (char &token : marked) {
    if (token != '*')
      continue;
    int8_t run = runs.consume_front();
    if (run < 0 || run > 2)
      return false;
    token = char('0' + run);
  }
  for (size_t k = marked.find('2'); k != std::string::npos;) {
    size_t end = marked.find_first_not_of('2', k);
    if (k < 2 || marked.compare(k - 2, 2, "(1") != 0 || marked[end] != ')')
      return false;
    k = marked.find('2', end);
  }
  return true;
}

LogicalResult MakeOp::verify() {
  const Nested<int64_t> &shape = getShape().getValue();
  if (shape.getProfile() != getStride().getValue().getProfile())
    return emitOpError() << "needs a shape and a stride that are nested alike";
  if (failed(verifyUnmarked(*this, getShape())))
    return failure();
  if (TupleAttr offset = getOffsetAttr()) {
    const Nested<int64_t> &terms = offset.getValue();
    if (terms.depth() > 2 || terms.getProfile().contains("()") ||
        terms.getProfile() == "(*)" ||
        llvm::any_of(offset.getMarks(), [](Mark mark) { return mark.axis; }))
      return emitOpError()
             << "needs integers or flat tuples of them as its base offset";
  }
  size_t places = 0;
  for (TupleAttr tuple : {getOffsetAttr(), getShape(), getStride()}) {
    if (count(tuple, TupleAttr::open))
      return emitOpError() << "cannot leave an entry open with `_`";
    places += count(tuple, TupleAttr::dynamic);
  }
  if (getSwizzleAttr() && failed(verifySwizzle(*this, getSwizzleAttr())))
    return failure();
  if (getRunsAttr() && !areValidRuns(shape.getProfile(), getRunsAttr()))
    return emitOpError() << "has runs that do not fit its shape";
  return verifyOperandCount(*this, places, getLeaves().size());
}

LogicalResult AssumeOp::verify() {
  uint64_t step = getDivisibleBy().value_or(1);
  if (llvm::alignTo(getMin().value_or(0), step) > getMax().value_or(Leaf::max))
    return emitOpError() << "states facts that no integer meets";
  return success();
}

template <typename AccessOp>
static LogicalResult verifyAccess(AccessOp op, Type type) {
  Type element = op.getMemref().getType().getElementType();
  bool isOpen = count(op.getCoordinate(), TupleAttr::open) > 0;
  auto vector = dyn_cast<VectorType>(type);
  if (type == element) {
    if (isOpen)
      return op.emitOpError() << "leaves a mode open with `_`, so it needs a "
                                 "vector type after the memref's";
  } else if (!vector && isPackable(type)) {
    return op.emitOpError() << "cannot move one " << type
                            << ": a packed access covers whole bytes, "
                            << "so it needs a vector";
  } else if (!vector || vector.getRank() != 1 || vector.isScalable() ||
             (vector.getElementType() != element &&
              countPacked(element, type) == 1)) {
    return op.emitOpError()
           << "needs " << element << " or a one-dimensional vector of it, not "
           << type;
  } else if (!isOpen) {
    return op.emitOpError() << "needs `_` in its coordinate for the modes that "
                               "the vector covers";
  } else if (element.isIntOrFloat() &&
             (element.getIntOrFloatBitWidth() < 8 ||
              !llvm::isPowerOf2_32(element.getIntOrFloatBitWidth()))) {
    return op.emitOpError()
           << "cannot move a vector of " << element
           << ", which a memref does not pack"
           << (isPackable(element) ? "; keep packed elements in a memref of i8"
                                   : "");
  } else if (vector.getNumElements() % countPacked(element, type) != 0) {
    return op.emitOpError() << "cannot move " << type
                            << ", which is not a whole number of " << element;
  }
  return verifyIndices(op, op.getCoordinate(), op.getIndices().size());
}

LogicalResult LoadOp::verify() {
  if (getPredicate() && !Builder(getContext()).getZeroAttr(getType()))
    return emitOpError() << "cannot be predicated: " << getType()
                         << " has no zero";
  return verifyAccess(*this, getType());
}

LogicalResult StoreOp::verify() {
  return verifyAccess(*this, getValue().getType());
}

LogicalResult ViewOp::verify() {
  MemRefType source = getMemref().getType(), result = getType();
  if (source.getElementType() != result.getElementType() ||
      source.getMemorySpace() != result.getMemorySpace())
    return emitOpError()
           << "needs the element type and memory space of its buffer";
  if (!result.getLayout().isIdentity())
    return emitOpError() << "needs a result type with no layout of its own";
  return success();
}
