//===- FragmentVerifiers.cpp - Well-formed ops on fragments ---------------===//

#include "Dialect/IR/Accesses.h"
#include "Dialect/IR/AlgebraCalls.h"
#include "Dialect/IR/OpSupport.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/TypeUtilities.h"
#include "llvm/ADT/StringSwitch.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static LogicalResult verifyBounds(Operation *op) {
  std::optional<BoundsClause> bounds = findBounds(op);
  if (!bounds)
    return success();
  if (!bounds->places.coordinate || !bounds->shape ||
      llvm::is_contained(bounds->shape.getValue().getEntries(),
                         TupleAttr::open))
    return op->emitOpError()
           << "needs a coordinate, and a shape without `_`, to test against";
  if (isCollective(op))
    return op->emitOpError() << "cannot be both collective and masked: a "
                                "matrix instruction moves all its rows";
  return failure(
      failed(verifyIndices(op, bounds->places.coordinate,
                           bounds->places.indices.size())) ||
      failed(verifyIndices(op, bounds->shape, bounds->leaves.size())));
}

template <typename FragmentOp>
static LogicalResult verifyTransfer(FragmentOp op, Type element) {
  if (!op.getPlaces() &&
      (op.getPlaceCoordinateAttr() || op.getShapeAttr() ||
       !op.getPlaceIndices().empty() || !op.getLeaves().empty()))
    return op.emitOpError() << "has bounds, but no layout to test against them";
  unsigned bits = element.isIntOrFloat() ? element.getIntOrFloatBitWidth() : 0;
  if (!element.isIndex() &&
      !llvm::is_contained({8U, 16U, 32U, 64U, 128U}, bits))
    return op.emitOpError()
           << "needs integers or floats of 8, 16, 32, 64 or 128 bits, not "
           << element
           << (isPackable(element) ? "; move packed elements as i8" : "");
  for (const Site &site : findSites(op)) {
    Type type = site.memref->get().getType();
    if (getElementTypeOrSelf(type) != element)
      return op.emitOpError()
             << "moves " << element << ", which " << type << " does not hold";
    if (isCollective(op) && !isShared(type))
      return op.emitOpError() << "can only be collective on shared memory";
    if (failed(verifyIndices(op, site.coordinate, site.indices.size())))
      return failure();
  }
  return verifyBounds(op);
}

LogicalResult LoadFragmentOp::verify() {
  if (getFill() && !getPlaces())
    return emitOpError() << "has a fill value, but no `inside`";
  if (getPlaces() && !getFill() && !hasZero(getType()))
    return emitOpError() << "needs a fill value: " << getType()
                         << " has no zero";
  return verifyTransfer(*this, getType().getElementType());
}

LogicalResult StoreFragmentOp::verify() {
  return verifyTransfer(*this, getValue().getType().getElementType());
}

LogicalResult CopyOp::verify() {
  MemRefType source = getSource().getType();
  if (getZeroFill() && (!getPlaces() || !hasZero(source)))
    return emitOpError()
           << "needs `inside`, and elements that have a zero, for `zero_fill`";
  if (getAsync() && (!isGlobal(source) || !isShared(getTarget().getType())))
    return emitOpError()
           << "can only be asynchronous from global to shared memory";
  return verifyTransfer(*this, source.getElementType());
}

LogicalResult layout::MaskOp::verify() { return verifyBounds(*this); }

/// The type of the factors, and then those that the sums may have.
static SmallVector<Type, 3> findElementTypes(const Atom &atom,
                                             Builder builder) {
  Type half = builder.getF16Type(), single = builder.getF32Type();
  return llvm::StringSwitch<SmallVector<Type, 3>>(atom.element)
      .Case("f16", {half, single, half})
      .Case("bf16", {builder.getBF16Type(), single})
      .Case("tf32", {single, single})
      .Case("e4m3", {builder.getType<Float8E4M3FNType>(), single, half})
      .Case("e5m2", {builder.getType<Float8E5M2Type>(), single, half})
      .Case("f64", {builder.getF64Type(), builder.getF64Type()})
      .Default({builder.getI8Type(), builder.getI32Type()});
}

LogicalResult MmaOp::verify() {
  if (failed(verifyAtom(*this, getAtom())))
    return failure();
  Atom atom = llvm::cantFail(Atom::get(getAtom()));
  if (atom.isForWarpgroup())
    return emitOpError() << "only takes the atoms of one warp";
  SmallVector<Type, 3> elements = findElementTypes(atom, Builder(getContext()));
  std::array types{getA().getType(), getB().getType(), getC().getType()};
  for (auto [k, type] : llvm::enumerate(types)) {
    ArrayRef<Type> allowed = k == Atom::C ? ArrayRef(elements).drop_front()
                                          : ArrayRef(elements).take_front();
    int64_t values = int64_t(atom.countValues(Atom::Operand(k)));
    if (!llvm::is_contained(allowed, type.getElementType()) ||
        type.getRank() > 3 || getRepetitions(type)[2] != values)
      return emitOpError() << "needs up to three dimensions that end in "
                           << values << " x " << allowed.front() << " for "
                           << "ABC"[k] << ", not " << type;
    if (llvm::any_of(type.getShape(),
                     [](int64_t size) { return size > limits::entries; }) ||
        type.getNumElements() > limits::entries)
      return emitOpError() << "has a fragment past the limit of "
                           << limits::entries << " elements";
  }
  auto a = getRepetitions(types[0]), b = getRepetitions(types[1]),
       c = getRepetitions(types[2]);
  if (a[0] != b[0] || a[1] != c[1] || b[1] != c[0])
    return emitOpError() << "needs K x M, K x N and N x M repetitions, but has "
                         << a[0] << " x " << a[1] << ", " << b[0] << " x "
                         << b[1] << " and " << c[0] << " x " << c[1];
  return success();
}
