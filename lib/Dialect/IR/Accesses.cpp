//===- Accesses.cpp - What loads and stores have in common ----------------===//

#include "Dialect/IR/Accesses.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/TypeUtilities.h"
#include "mlir/Interfaces/DataLayoutInterfaces.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

using Sites = SmallVector<Site, 2>;

/// `site`, or what it stands for if it is followed by `at`.
static Site resolveAt(Site site) {
  std::optional<BoundsClause> bounds = findBounds(site.layout->getOwner());
  if (!bounds || bounds->shape || !isEmptyTuple(site.coordinate))
    return site;
  return {site.memref,
          site.layout,
          bounds->places.coordinate,
          bounds->places.indices,
          site.writes,
          bounds->places.layout};
}

static Sites findBothSides(CopyOp copy) {
  return {
      resolveAt({&copy.getSourceMutable(), &copy.getSourceLayoutMutable(),
                 copy.getSourceCoordinate(), copy.getSourceIndicesMutable()}),
      resolveAt({&copy.getTargetMutable(), &copy.getTargetLayoutMutable(),
                 copy.getTargetCoordinate(), copy.getTargetIndicesMutable(),
                 true})};
}

Sites mlir::layout::detail::findOwnerSites(Operation *op) {
  if (auto reduce = dyn_cast<ReduceOp>(op))
    return {{nullptr, &reduce.getLayoutMutable(), reduce.getCoordinate(),
             reduce.getIndicesMutable()}};
  auto convert = cast<ConvertOp>(op);
  return {{nullptr, &convert.getSourceLayoutMutable(),
           convert.getSourceCoordinate(), convert.getSourceIndicesMutable()},
          {nullptr, &convert.getTargetLayoutMutable(),
           convert.getTargetCoordinate(), convert.getTargetIndicesMutable()}};
}

Value mlir::layout::detail::findRowTable(Operation *op) {
  if (auto copy = dyn_cast<CopyOp>(op))
    for (Value index : copy.getSourceIndices())
      if (isa<MemRefType>(index.getType()))
        return index;
  return nullptr;
}

TensorMapType mlir::layout::detail::findMapType(Operation *op) {
  auto copy = dyn_cast<CopyOp>(op);
  if (!copy)
    return nullptr;
  auto type = dyn_cast<TensorMapType>(copy.getSource().getType());
  return type ? type : dyn_cast<TensorMapType>(copy.getTarget().getType());
}

Sites mlir::layout::detail::findTileSites(Operation *op) {
  if (findMapType(op))
    return findBothSides(cast<CopyOp>(op));
  Sites sites;
  auto mma = dyn_cast<MmaOp>(op);
  if (mma && mma.getALayout())
    sites.push_back({&mma.getAMutable(), mma.getALayoutMutable().begin(),
                     mma.getACoordinateAttr(), mma.getAIndicesMutable()});
  if (mma && mma.getBLayout())
    sites.push_back({&mma.getBMutable(), mma.getBLayoutMutable().begin(),
                     mma.getBCoordinateAttr(), mma.getBIndicesMutable()});
  return sites;
}

/// The tensor behind a map may be any buffer.
void CopyOp::getEffects(
    SmallVectorImpl<MemoryEffects::EffectInstance> &effects) {
  for (const Site &site : findBothSides(*this)) {
    MemoryEffects::Effect *effect = MemoryEffects::Read::get();
    if (site.writes)
      effect = MemoryEffects::Write::get();
    if (isa<MemRefType>(site.memref->get().getType()))
      effects.emplace_back(effect, site.memref);
    else
      effects.emplace_back(effect);
  }
  if (getBarrier())
    effects.emplace_back(MemoryEffects::Write::get());
  if (findRowTable(*this))
    effects.emplace_back(MemoryEffects::Read::get(),
                         getSourceIndicesMutable().begin());
}

void StoreFragmentOp::getEffects(
    SmallVectorImpl<MemoryEffects::EffectInstance> &effects) {
  if (getAtomicAdd())
    effects.emplace_back(MemoryEffects::Read::get(), &getMemrefMutable());
  effects.emplace_back(MemoryEffects::Write::get(), &getMemrefMutable());
}

Sites mlir::layout::detail::findSites(Operation *op) {
  return TypeSwitch<Operation *, Sites>(op)
      .Case<LoadOp, StoreOp, LoadFragmentOp, StoreFragmentOp>(
          [&](auto own) -> Sites {
            return {resolveAt({&own.getMemrefMutable(), &own.getLayoutMutable(),
                               own.getCoordinate(), own.getIndicesMutable(),
                               isa<StoreOp, StoreFragmentOp>(op)})};
          })
      .Case([](CopyOp copy) {
        return findMapType(copy) ? Sites() : findBothSides(copy);
      })
      .Default(Sites());
}

std::optional<size_t> mlir::layout::detail::findSiteNumber(OpOperand &memref) {
  for (auto [k, site] : llvm::enumerate(findSites(memref.getOwner())))
    if (site.memref == &memref)
      return k;
  return std::nullopt;
}

std::optional<BoundsClause> mlir::layout::detail::findBounds(Operation *op) {
  using Found = std::optional<BoundsClause>;
  return TypeSwitch<Operation *, Found>(op)
      .Case<LoadFragmentOp, StoreFragmentOp, CopyOp, MaskOp>(
          [](auto own) -> Found {
            if (!own.getPlaces())
              return std::nullopt;
            return {
                {{nullptr, MutableOperandRange(own.getPlacesMutable()).begin(),
                  own.getPlaceCoordinateAttr(), own.getPlaceIndicesMutable()},
                 own.getShapeAttr(),
                 own.getLeavesMutable()}};
          })
      .Default(std::nullopt);
}

bool mlir::layout::detail::isMasked(const Site &site) {
  auto copy = dyn_cast<CopyOp>(site.layout->getOwner());
  return findBounds(site.layout->getOwner()) &&
         !(copy && copy.getZeroFill() && site.writes);
}

bool mlir::layout::detail::isCollective(Operation *op) {
  return TypeSwitch<Operation *, bool>(op)
      .Case<LoadFragmentOp, StoreFragmentOp>(
          [](auto own) { return own.getCollective(); })
      .Default(false);
}

bool mlir::layout::detail::isAtomic(Operation *op) {
  auto store = dyn_cast<StoreFragmentOp>(op);
  return store && store.getAtomicAdd();
}

VectorType mlir::layout::detail::getFragmentType(Operation *op) {
  if (auto store = dyn_cast<StoreFragmentOp>(op))
    return store.getValue().getType();
  return isa<LoadFragmentOp, MaskOp>(op)
             ? cast<VectorType>(op->getResult(0).getType())
             : nullptr;
}

std::array<int64_t, 3> mlir::layout::detail::getRepetitions(VectorType type) {
  std::array<int64_t, 3> sizes{1, 1, 1};
  llvm::copy(llvm::reverse(type.getShape().take_back(3)), sizes.rbegin());
  return sizes;
}

Value mlir::layout::detail::getPredicate(Operation *op) {
  if (auto load = dyn_cast<LoadOp>(op))
    return load.getPredicate();
  auto store = dyn_cast<StoreOp>(op);
  return store ? store.getPredicate() : Value();
}

uint64_t mlir::layout::detail::countBytes(OpOperand &memref) {
  return DataLayout::closest(memref.getOwner())
      .getTypeSize(getElementTypeOrSelf(memref.get()));
}

bool mlir::layout::detail::isPackable(Type element) {
  return element.isIntOrFloat() &&
         llvm::is_contained({1U, 2U, 4U}, element.getIntOrFloatBitWidth());
}

uint64_t mlir::layout::detail::countPacked(Type element, Type moved) {
  auto vector = dyn_cast<VectorType>(moved);
  if (!vector || !isPackable(vector.getElementType()) || !element.isInteger() ||
      !llvm::is_contained({8U, 16U, 32U, 64U}, element.getIntOrFloatBitWidth()))
    return 1;
  return element.getIntOrFloatBitWidth() / vector.getElementTypeBitWidth();
}

uint64_t mlir::layout::detail::countPacked(Operation *op) {
  if (!isa<LoadFragmentOp, StoreFragmentOp>(op))
    return 1;
  return countPacked(getElementTypeOrSelf(findSites(op).front().memref->get()),
                     getFragmentType(op));
}

std::optional<unsigned> mlir::layout::detail::readChipNumber(StringRef name) {
  unsigned number = 0;
  if (!name.consume_front("sm_") || name.consumeInteger(10, number))
    return std::nullopt;
  return number;
}

bool mlir::layout::detail::isShared(Type type) {
  auto memref = dyn_cast<BaseMemRefType>(type);
  Attribute space = memref ? memref.getMemorySpace() : nullptr;
  auto number = dyn_cast_if_present<IntegerAttr>(space);
  return gpu::GPUDialect::isWorkgroupMemoryAddressSpace(space) ||
         (number && number.getValue() == sharedSpace);
}

bool mlir::layout::detail::isGlobal(MemRefType type) {
  Attribute space = type.getMemorySpace();
  auto number = dyn_cast_if_present<IntegerAttr>(space);
  auto name = dyn_cast_if_present<gpu::AddressSpaceAttr>(space);
  return !space || (number && number.getValue() == globalSpace) ||
         (name && name.getValue() == gpu::AddressSpace::Global);
}

bool mlir::layout::detail::hasZero(Type type) {
  Type element = getElementTypeOrSelf(type);
  if (auto real = dyn_cast<FloatType>(element))
    return APFloat::semanticsHasZero(real.getFloatSemantics());
  return element.isIntOrIndex();
}

Value mlir::layout::detail::createZero(OpBuilder &builder, Location loc,
                                       Type type) {
  Type element = getElementTypeOrSelf(type);
  if (!element.isInteger() || element.isSignlessInteger())
    return arith::ConstantOp::create(builder, loc, builder.getZeroAttr(type));
  // `arith` only has signless integers. The cast goes when types are lowered.
  Type signless = builder.getIntegerType(element.getIntOrFloatBitWidth());
  if (auto vector = dyn_cast<VectorType>(type))
    signless = vector.clone(signless);
  return UnrealizedConversionCastOp::create(builder, loc, type,
                                            createZero(builder, loc, signless))
      .getResult(0);
}

bool mlir::layout::detail::isInKernel(Operation *op) {
  return op->getParentOfType<gpu::GPUModuleOp>() ||
         op->getParentOfType<gpu::GPUFuncOp>() ||
         op->getParentOfType<gpu::LaunchOp>();
}

ArrayRef<BlockArgument>
mlir::layout::detail::getSharedAttributions(Operation *op) {
  if (auto kernel = dyn_cast<gpu::GPUFuncOp>(op))
    return kernel.getWorkgroupAttributions();
  auto launch = dyn_cast<gpu::LaunchOp>(op);
  return launch ? launch.getWorkgroupAttributions() : ArrayRef<BlockArgument>();
}
