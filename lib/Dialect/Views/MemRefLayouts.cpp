//===- MemRefLayouts.cpp - Memrefs whose types have layouts ---------------===//

#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Values/Entries.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/Views/AccessRewrites.h"
#include "Dialect/Views/FlatBuffers.h"
#include "Dialect/Views/ViewLowering.h"
#include "layout/Dialect/IR/Interop.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/Interfaces/ControlFlowInterfaces.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static LayoutAttr findLayout(Type type) {
  auto memref = dyn_cast<MemRefType>(type);
  return memref ? dyn_cast<LayoutAttr>(memref.getLayout()) : nullptr;
}

static Type toFlatType(Type type) {
  LayoutAttr layout = findLayout(type);
  if (!layout)
    return type;
  auto memref = cast<MemRefType>(type);
  return MemRefType::get(
      {int64_t(llvm::cantFail(cosize(layout.getValue())).getValue())},
      memref.getElementType(), AffineMap(), memref.getMemorySpace());
}

/// The same type in upstream's terms, which `type` must have.
static MemRefType withStrides(MemRefType type) {
  auto [strides, offset] = type.getStridesAndOffset();
  return MemRefType::Builder(type).setLayout(
      StridedLayoutAttr::get(type.getContext(), offset, strides));
}

/// The elements that `layout` has without its swizzle, in any order, as a
/// strided type with few dimensions.
static MemRefType findFootprint(MemRefType type) {
  const Layout &layout = findLayout(type).getValue();
  Entries entries;
  for (const Entry &entry : layout.getEntries())
    if (entry.stride != 0)
      entries.push_back({entry.extent, entry.stride});
  llvm::sort(entries, [](const Entry &a, const Entry &b) {
    return a.stride.getValue() < b.stride.getValue();
  });
  SmallVector<int64_t> sizes, strides;
  for (const Entry &entry : mergeEntries(entries)) {
    sizes.insert(sizes.begin(), int64_t(entry.extent.getValue()));
    strides.insert(strides.begin(), int64_t(entry.stride.getValue()));
  }
  return MemRefType::Builder(type).setShape(sizes).setLayout(
      StridedLayoutAttr::get(type.getContext(),
                             findExtremes(layout).first.getInteger().getValue(),
                             strides));
}

/// Whether every element of the flat buffer is one of `type`.
static bool fillsBuffer(MemRefType type) {
  MemRefType footprint = findFootprint(type);
  return footprint.getRank() <= 1 && footprint.isLastDimUnitStride() &&
         footprint.getNumElements() ==
             cast<MemRefType>(toFlatType(type)).getNumElements();
}

/// Whether all memrefs that `op` takes and gives have one layout.
static bool hasOneLayout(Operation *op) {
  SmallVector<LayoutAttr> layouts;
  for (Value value : llvm::concat<Value>(op->getOperands(), op->getResults()))
    if (isa<BaseMemRefType>(value.getType()))
      layouts.push_back(findLayout(value.getType()));
  return llvm::all_equal(layouts);
}

/// Whether `op` does the same to each element, in whatever order.
static bool isElementwise(Operation *op) {
  return isa<gpu::MemcpyOp, gpu::MemsetOp>(op) && hasOneLayout(op);
}

/// Whether `op` hands a memref on, or treats it as a whole, with no regard for
/// its indices.
static bool ignoresIndices(Operation *op) {
  if (isa<memref::MemorySpaceCastOp, memref::CastOp>(op))
    return hasOneLayout(op);
  if (isElementwise(op))
    return llvm::all_of(op->getOperandTypes(), [](Type type) {
      return !findLayout(type) || fillsBuffer(cast<MemRefType>(type));
    });
  return isa<CallOpInterface, BranchOpInterface, RegionBranchOpInterface,
             RegionBranchTerminatorOpInterface, arith::SelectOp,
             gpu::LaunchFuncOp, gpu::AllocOp, gpu::DeallocOp, gpu::ReturnOp,
             memref::AllocOp, memref::AllocaOp, memref::DeallocOp,
             memref::GetGlobalOp, memref::AssumeAlignmentOp,
             memref::ExtractAlignedPointerAsIndexOp, ViewOp>(op) ||
         !findSites(op).empty() || op->hasTrait<OpTrait::ReturnLike>();
}

/// What stands for `flat`, which had `type`, in an op that uses its indices.
static Value createView(OpBuilder &builder, Location loc, Value flat,
                        MemRefType type) {
  if (type.isStrided()) {
    auto [strides, offset] = type.getStridesAndOffset();
    return memref::ReinterpretCastOp::create(builder, loc, withStrides(type),
                                             flat, offset, type.getShape(),
                                             strides);
  }
  return ViewOp::create(
      builder, loc, MemRefType(MemRefType::Builder(type).setLayout({})), flat,
      ConstantOp::create(builder, loc, findLayout(type)));
}

namespace {
/// What has to be asked of the ops while all types are as they were.
struct Users {
  DenseSet<Operation *> passing, elementwise;
};
} // namespace

static LogicalResult lowerValue(Value value, const Users &users) {
  const auto &[passing, elementwise] = users;
  auto type = cast<MemRefType>(value.getType());
  Operation *source = value.getDefiningOp();
  SmallVector<OpOperand *> uses(llvm::make_pointer_range(value.getUses()));
  OpBuilder builder(value.getContext());
  Value flat = value;
  if (!source || passing.contains(source)) {
    value.setType(toFlatType(type));
  } else if (type.isStrided() && isa<ViewLikeOpInterface>(source)) {
    value.setType(withStrides(type));
    builder.setInsertionPointAfter(source);
    flat = createOwnBuffer(builder, source->getLoc(), value);
  } else {
    return emitError(source->getLoc())
           << "'" << source->getName()
           << "' cannot give a memref with a layout; let it give "
           << toFlatType(type) << ", and take a layout.view of that";
  }
  for (OpOperand *use : uses) {
    Operation *user = use->getOwner();
    builder.setInsertionPoint(
        isa<vector::MaskOp>(user->getParentOp()) ? user->getParentOp() : user);
    if (isa<FromMemRefOp>(user)) {
      user->replaceAllUsesWith(
          ConstantOp::create(builder, user->getLoc(), findLayout(type)));
      user->erase();
    } else if (passing.contains(user) || isa<memref::ReinterpretCastOp>(user)) {
      use->set(flat);
    } else if (!elementwise.contains(user)) {
      use->set(createView(builder, user->getLoc(), flat, type));
    } else if (!findLayout(type).getValue().getSwizzle()) {
      use->set(createView(builder, user->getLoc(), flat, findFootprint(type)));
    } else {
      return emitError(user->getLoc())
             << "'" << user->getName()
             << "' would write between the elements of " << type
             << ", which is swizzled; write them in a kernel";
    }
  }
  return success();
}

/// The assumption is about the first element, which need not begin the buffer.
static void assumeAtFirstElement(memref::AssumeAlignmentOp op, int64_t first) {
  ImplicitLocOpBuilder builder(op.getLoc(), op);
  MemRefType flat = op.getType();
  int64_t one = 1;
  MemRefType element = MemRefType::Builder(flat).setShape(one).setLayout(
      builder.getAttr<StridedLayoutAttr>(first, ArrayRef(one)));
  Value aligned = memref::AssumeAlignmentOp::create(
      builder,
      memref::ReinterpretCastOp::create(builder, element, op.getMemref(), first,
                                        ArrayRef(one), ArrayRef(one)),
      op.getAlignment());
  IRRewriter(builder).replaceOp(
      op, createFlatBuffer(builder, op.getLoc(), aligned,
                           builder.getIndexAttr(flat.getNumElements())));
}

/// An initial value lists the elements by their indices, the last one fastest.
static LogicalResult lowerGlobal(memref::GlobalOp global) {
  MemRefType type = global.getType();
  auto flat = cast<MemRefType>(toFlatType(type));
  global.setType(flat);
  if (global.isExternal() || global.isUninitialized())
    return success();
  auto tensor = RankedTensorType::get(flat.getShape(), flat.getElementType());
  auto given = dyn_cast<DenseElementsAttr>(global.getInitialValueAttr());
  if (given && given.isSplat()) {
    global.setInitialValueAttr(given.resizeSplat(tensor));
    return success();
  }
  constexpr int64_t mostPadding = 1 << 24;
  if (!given || flat.getNumElements() - type.getNumElements() > mostPadding)
    return emitError(global.getLoc())
           << "a global with a layout needs a dense initial value, and at most "
           << mostPadding << " elements of padding";
  const Layout &layout = findLayout(type).getValue();
  std::vector<Tree> modes = layout.getTree().modes();
  std::reverse(modes.begin(), modes.end());
  Layout byRows = llvm::cantFail(rebuild(layout, Tree::tuple(modes)));
  SmallVector<Attribute> elements(flat.getNumElements());
  for (auto [index, element] : llvm::enumerate(given.getValues<Attribute>())) {
    Attribute &place =
        elements[offsetIn(byRows, index).getInteger().getValue()];
    if (place && place != element)
      return emitError(global.getLoc())
             << "the initial value has " << place << " and " << element
             << " where the layout has one element";
    place = element;
  }
  llvm::replace(elements, Attribute(), given.getValues<Attribute>()[0]);
  global.setInitialValueAttr(DenseElementsAttr::get(tensor, elements));
  return success();
}

LogicalResult mlir::layout::detail::lowerMemRefLayouts(Operation *root) {
  SmallVector<Value> values;
  SmallVector<memref::GlobalOp> globals;
  Users users;
  SmallVector<std::pair<memref::AssumeAlignmentOp, int64_t>> assumptions;
  root->walk([&](Operation *op) {
    auto note = [&](ValueRange own) {
      llvm::copy_if(own, std::back_inserter(values),
                    [](Value value) { return findLayout(value.getType()); });
    };
    note(op->getResults());
    for (Region &region : op->getRegions())
      for (Block &block : region)
        note(block.getArguments());
    if (llvm::any_of(op->getOperandTypes(), findLayout) ||
        llvm::any_of(op->getResultTypes(), findLayout)) {
      if (ignoresIndices(op))
        users.passing.insert(op);
      else if (isElementwise(op))
        users.elementwise.insert(op);
    }
    if (auto assumed = dyn_cast<memref::AssumeAlignmentOp>(op))
      if (LayoutAttr layout = findLayout(assumed.getType()))
        if (int64_t first =
                offsetIn(layout.getValue(), 0).getInteger().getValue())
          assumptions.emplace_back(assumed, first);
    if (auto global = dyn_cast<memref::GlobalOp>(op);
        global && findLayout(global.getType()))
      globals.push_back(global);
    if (auto function = dyn_cast<FunctionOpInterface>(op);
        function && isa<FunctionType>(function.getFunctionType()))
      function.setType(function.cloneTypeWith(
          llvm::map_to_vector(function.getArgumentTypes(), toFlatType),
          llvm::map_to_vector(function.getResultTypes(), toFlatType)));
  });
  for (memref::GlobalOp global : globals)
    if (failed(lowerGlobal(global)))
      return failure();
  for (Value value : values)
    if (failed(lowerValue(value, users)))
      return failure();
  for (auto [assumed, first] : assumptions)
    assumeAtFirstElement(assumed, first);
  return success();
}
