//===- FragmentVerifiers.cpp - Well-formed ops on fragments ---------------===//

#include "Dialect/IR/Accesses.h"
#include "Dialect/IR/AlgebraCalls.h"
#include "Dialect/IR/OpSupport.h"
#include "mlir/Dialect/NVGPU/IR/NVGPUDialect.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/TypeUtilities.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSwitch.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static LogicalResult verifyBounds(Operation *op) {
  std::optional<BoundsClause> bounds = findBounds(op);
  if (!bounds)
    return success();
  bool isAt =
      llvm::any_of(findSites(op), [](const Site &site) { return site.places; });
  if (!bounds->places.coordinate ||
      (isAt ? !bounds->leaves.empty()
            : !bounds->shape ||
                  llvm::is_contained(bounds->shape.getValue().getEntries(),
                                     TupleAttr::open)))
    return op->emitOpError()
           << "needs a coordinate, and a shape without `_`, to test against";
  if (isCollective(op))
    return op->emitOpError() << "cannot be both collective and masked: a "
                                "matrix instruction moves all its rows";
  return failure(failed(verifyIndices(op, bounds->places.coordinate,
                                      bounds->places.indices.size())) ||
                 (!isAt && failed(verifyIndices(op, bounds->shape,
                                                bounds->leaves.size()))));
}

template <typename FragmentOp>
static bool hasBounds(FragmentOp op) {
  return op.getPlaces() || op.getPlaceCoordinateAttr() || op.getShapeAttr() ||
         !op.getPlaceIndices().empty() || !op.getLeaves().empty();
}

template <typename FragmentOp>
static LogicalResult verifyTransfer(FragmentOp op, Type element) {
  if (!op.getPlaces() && hasBounds(op))
    return op.emitOpError() << "has bounds, but no layout to test against them";
  if (failed(verifyBounds(op)))
    return failure();
  if (countPacked(op) > 1) {
    auto type = cast<MemRefType>(findSites(op).front().memref->get().getType());
    if (isa<LayoutAttr>(type.getLayout()))
      return op.emitOpError() << "needs a strided memref for packed elements";
    element = type.getElementType();
  }
  unsigned bits = element.isIntOrFloat() ? element.getIntOrFloatBitWidth() : 0;
  if (!element.isIndex() &&
      !llvm::is_contained({8U, 16U, 32U, 64U, 128U}, bits))
    return op.emitOpError()
           << "needs integers or floats of 8, 16, 32, 64 or 128 bits, not "
           << element
           << (isPackable(element)
                   ? "; keep packed elements in a memref of i8 or i32"
                   : "");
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
  return success();
}

template <typename FragmentOp>
static LogicalResult verifyVectorTransfer(FragmentOp op) {
  if (findSites(op).front().places && !op.getIndices().empty())
    return op.emitOpError() << "has indices beside `at`";
  return verifyTransfer(op, getFragmentType(op).getElementType());
}

LogicalResult LoadFragmentOp::verify() {
  if (getFill() && !getPlaces())
    return emitOpError() << "has a fill value, but no `inside`";
  if (getPlaces() && !getFill() && !hasZero(getType()))
    return emitOpError() << "needs a fill value: " << getType()
                         << " has no zero";
  return verifyVectorTransfer(*this);
}

LogicalResult StoreFragmentOp::verify() {
  Type element = getValue().getType().getElementType();
  if (getAtomicAdd() &&
      (getCollective() ||
       !(isa<Float16Type, BFloat16Type, Float32Type, Float64Type, IndexType>(
             element) ||
         element.isSignlessInteger(32) || element.isSignlessInteger(64))))
    return emitOpError() << "adds atomically to f16, bf16, f32, f64, i32, i64 "
                            "or index, and not with `collective`";
  return verifyVectorTransfer(*this);
}

LogicalResult TensorMapOp::verify() {
  MemRefType type = getMemref().getType();
  if (!isGlobal(type) || type.getElementType() != getType().getElementType())
    return emitOpError() << "needs global memory of "
                         << getType().getElementType() << ", not " << type;
  return success();
}

/// A site in shared memory that the hardware addresses.
static LogicalResult verifyTile(const Site &site, Type element) {
  Operation *op = site.layout->getOwner();
  auto type = dyn_cast<MemRefType>(site.memref->get().getType());
  if (!isShared(site.memref->get().getType()) ||
      type.getElementType() != element || isa<LayoutAttr>(type.getLayout()))
    return op->emitOpError()
           << "needs a strided memref of " << element
           << " in shared memory, not " << site.memref->get().getType();
  if (!site.coordinate)
    return op->emitOpError() << "needs a coordinate for each layout";
  return verifyIndices(op, site.coordinate, site.indices.size());
}

static LogicalResult verifyBulkCopy(CopyOp op) {
  bool loads = isa<TensorMapType>(op.getSource().getType());
  SmallVector<Site, 2> sites = findTileSites(op);
  if (failed(verifyTile(sites[loads], findMapType(op).getElementType())) ||
      failed(verifyIndices(op, sites[!loads].coordinate,
                           sites[!loads].indices.size())))
    return failure();
  if (!op.getAsync())
    return op.emitOpError() << "needs `async` to go through a tensor map";
  if (op.getZeroFill())
    return op.emitOpError()
           << "takes no `inside` or `zero_fill`: a tensor map knows its edges";
  if (op.getNumResults() > 1)
    return op.emitOpError() << "has one result, the bytes";
  if (loads != bool(op.getBarrier()) || loads != bool(op.getBarrierIndex()))
    return op.emitOpError()
           << (loads ? "needs a barrier to load through a tensor map"
                     : "takes no barrier to store through a tensor map");
  if (!loads)
    return success();
  auto group = dyn_cast<nvgpu::MBarrierGroupType>(op.getBarrier().getType());
  if (!group || !isShared(MemRefType::get({}, IndexType::get(op.getContext()),
                                          AffineMap(), group.getMemorySpace())))
    return op.emitOpError()
           << "needs an !nvgpu.mbarrier.group in shared memory, not "
           << op.getBarrier().getType();
  return success();
}

static LogicalResult verifyCopyAt(CopyOp op) {
  SmallVector<Site, 2> sites = findSites(op);
  bool readsAt = !sites.empty() && sites[0].places,
       writesAt = !sites.empty() && sites[1].places;
  Value table = findRowTable(op);
  if (findMapType(op) && hasBounds(op))
    return op.emitOpError()
           << "takes no `inside` or `zero_fill`: a tensor map knows its edges";
  if (table ? !readsAt : bool(op.getPageRows()))
    return op.emitOpError() << "needs `at` and a table to look up rows";
  if ((readsAt && op.getSourceIndices().size() != size_t(bool(table))) ||
      (writesAt && !op.getTargetIndices().empty()))
    return op.emitOpError() << "has indices beside `at`";
  if (table &&
      (!cast<MemRefType>(table.getType()).getLayout().isIdentity() ||
       isa<LayoutAttr>(cast<MemRefType>(op.getSource().getType()).getLayout())))
    return op.emitOpError() << "needs a table without a layout, and a strided "
                               "source, to look up rows";
  if (op.getPageRows().value_or(1) > INT32_MAX)
    return op.emitOpError() << "has pages past the limit of 2^31 - 1 rows";
  if (writesAt && op.getZeroFill())
    return op.emitOpError()
           << "cannot fill with zeros what lies outside a target that has `at`";
  return success();
}

LogicalResult CopyOp::verify() {
  if (failed(verifyCopyAt(*this)))
    return failure();
  if (findMapType(*this))
    return verifyBulkCopy(*this);
  if (getBarrier() || getBarrierIndex() || getNumResults() > 0)
    return emitOpError() << "only has a barrier or a result with a tensor map";
  auto source = cast<MemRefType>(getSource().getType());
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
      .Default({builder.getIntegerType(atom.bits), builder.getI32Type()});
}

static LogicalResult verifyRegisters(MmaOp op, const Atom &atom,
                                     Atom::Operand operand, Type given,
                                     ArrayRef<Type> allowed) {
  auto type = dyn_cast<VectorType>(given);
  int64_t values = int64_t(atom.countValues(operand));
  if (!type || !llvm::is_contained(allowed, type.getElementType()) ||
      type.getRank() > 3 || getRepetitions(type)[2] != values)
    return op.emitOpError()
           << "needs up to three dimensions that end in " << values << " x "
           << allowed.front() << " for " << "ABC"[operand] << ", not " << given;
  if (llvm::any_of(type.getShape(),
                   [](int64_t size) { return size > limits::entries; }) ||
      type.getNumElements() > limits::entries)
    return op.emitOpError() << "has a fragment past the limit of "
                            << limits::entries << " elements";
  return success();
}

LogicalResult MmaOp::verify() {
  if (failed(verifyAtom(*this, getAtom())))
    return failure();
  Atom atom = llvm::cantFail(Atom::get(getAtom()));
  if (!atom.isLowered || atom.sharesA || text(atom) != getAtom())
    return emitOpError() << "cannot multiply with " << getAtom()
                         << "; only its layouts are known";
  if (atom.isForWarpgroup() && !getBLayout())
    return emitOpError() << "reads B from shared memory with this atom: write "
                            "`%buffer by %layout[...]`";
  if (!atom.isForWarpgroup() && getAsync())
    return emitOpError()
           << "can only be asynchronous with the atom of a warpgroup";
  if (!atom.isForWarpgroup() && (getALayout() || getBLayout()))
    return emitOpError() << "takes its operands in registers with this atom: "
                            "use layout.load_fragment";
  if ((!getALayout() && (getACoordinate() || !getAIndices().empty())) ||
      (!getBLayout() && (getBCoordinate() || !getBIndices().empty())))
    return emitOpError() << "has a coordinate without a layout";
  SmallVector<Type, 3> elements = findElementTypes(atom, Builder(getContext()));
  for (const Site &site : findTileSites(*this))
    if (failed(verifyTile(site, elements.front())))
      return failure();
  if ((!getALayout() &&
       failed(verifyRegisters(*this, atom, Atom::A, getA().getType(),
                              elements.front()))) ||
      (!getBLayout() &&
       failed(verifyRegisters(*this, atom, Atom::B, getB().getType(),
                              elements.front()))) ||
      failed(verifyRegisters(*this, atom, Atom::C, getType(),
                             ArrayRef(elements).drop_front())))
    return failure();
  // The repetitions of a layout are only known once it is evaluated.
  if (atom.isForWarpgroup())
    return success();
  auto a = getRepetitions(cast<VectorType>(getA().getType())),
       b = getRepetitions(cast<VectorType>(getB().getType())),
       c = getRepetitions(getType());
  if (a[0] != b[0] || a[1] != c[1] || b[1] != c[0])
    return emitOpError() << "needs K x M, K x N and N x M repetitions, but has "
                         << a[0] << " x " << a[1] << ", " << b[0] << " x "
                         << b[1] << " and " << c[0] << " x " << c[1];
  return success();
}

LogicalResult WaitOp::verify() {
  Type element = getType().getElementType();
  if (!(element.isF32() || element.isSignlessInteger(32) ||
        (element.isF16() && getType().getNumElements() % 2 == 0)) ||
      getType().getNumElements() > limits::entries)
    return emitOpError() << "needs the accumulator of a warpgroup, not "
                         << getType();
  return success();
}

static LogicalResult verifyExchange(Operation *op) {
  Type element = getElementTypeOrSelf(op->getOperand(0));
  if (element != getElementTypeOrSelf(op->getResult(0)))
    return op->emitOpError() << "moves elements, and cannot change their type";
  if (!element.isIndex() &&
      !(element.isSignlessIntOrFloat() &&
        llvm::isPowerOf2_32(element.getIntOrFloatBitWidth()) &&
        element.getIntOrFloatBitWidth() <= 64))
    return op->emitOpError() << "needs signless integers or floats of 1, 2, 4, "
                                "8, 16, 32 or 64 bits, not "
                             << element;
  for (const Site &site : findOwnerSites(op)) {
    ArrayRef<int64_t> entries = site.coordinate.getValue().getEntries();
    if (failed(verifyIndices(op, site.coordinate, site.indices.size())))
      return failure();
    if (site.indices.size() != 1 || entries.front() != TupleAttr::dynamic)
      return op->emitOpError() << "needs a coordinate that begins with the "
                                  "thread, and goes on with `_` or constants";
  }
  return success();
}

LogicalResult ConvertOp::verify() { return verifyExchange(*this); }

LogicalResult ReduceOp::verify() {
  static constexpr StringRef ofFloats[] = {"add",     "mul",      "minnumf",
                                           "maxnumf", "minimumf", "maximumf"},
                             ofIntegers[] = {"add",   "mul",   "minui",
                                             "minsi", "maxui", "maxsi",
                                             "and",   "or",    "xor"};
  Type element = getType().getElementType();
  if (failed(verifyExchange(*this)))
    return failure();
  if (element.isIntOrFloat() &&
      element.getIntOrFloatBitWidth() < (element.isFloat() ? 16 : 8))
    return emitOpError() << "cannot compute with " << element
                         << "; extend it first";
  ArrayRef<StringRef> kinds =
      element.isFloat() ? ArrayRef(ofFloats) : ArrayRef(ofIntegers);
  if (!llvm::is_contained(kinds, getKind()))
    return emitOpError() << "has the kind '" << getKind() << "', but those of "
                         << element << " are " << llvm::join(kinds, ", ");
  return success();
}
