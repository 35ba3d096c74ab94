//===- Interop.cpp - Layouts as MLIR's own maps ---------------------------===//

#include "layout/Dialect/IR/Interop.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Values/Bits.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Dialect/IR/LayoutDialect.h"
#include "mlir/IR/AffineExpr.h"
#include "mlir/IR/BuiltinAttributes.h"
#include "mlir/IR/Diagnostics.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static int64_t toInt(Leaf leaf) { return int64_t(leaf.getValue()); }

static int64_t strideOf(const Entry &entry) {
  return toSigned(entry.getStep()).getValue();
}

Expected<AffineMap> mlir::layout::toAffineMap(const Layout &layout,
                                              MLIRContext *context) {
  LAYOUT_CHECK(requireStatic(layout, "the affine map of"));
  std::vector<Tree> modes = layout.getTree().modes();
  SmallVector<AffineExpr> axes;
  for (SignedLeaf start : layout.getOrigin().getParts())
    axes.push_back(getAffineConstantExpr(start.getValue(), context));
  for (auto [k, mode] : llvm::enumerate(modes)) {
    Entries entries = mergeEntries(mode.getEntries());
    uint64_t before = 1;
    for (const Entry &entry : entries) {
      AffineExpr digit = getAffineDimExpr(k, context).floorDiv(before);
      if (&entry != &entries.back())
        digit = digit % entry.extent.getValue();
      AffineExpr &sum = axes[entry.direction.getAxis().value_or(0)];
      sum = sum + digit * strideOf(entry);
      before *= entry.extent.getValue();
    }
  }
  if (layout.givesCoordinates())
    return AffineMap::get(modes.size(), 0, axes, context);
  AffineExpr offset = axes.front();
  // The XOR of two bits is their sum, modulo 2.
  Swizzle swizzle = layout.getSwizzle();
  uint64_t source = swizzle.getSourceMask(), target = swizzle.getTargetMask();
  AffineExpr result = offset;
  for (; source; source &= source - 1, target &= target - 1) {
    AffineExpr from = offset.floorDiv(lowBit(source));
    AffineExpr to = offset.floorDiv(lowBit(target));
    result = result + ((from + to) % 2 - to % 2) * int64_t(lowBit(target));
  }
  return AffineMap::get(modes.size(), 0, result);
}

Expected<MemRefType> mlir::layout::toMemRefType(const Layout &layout,
                                                Type elementType) {
  LAYOUT_CHECK(requireStatic(layout, "the memref type of"));
  if (!MemRefType::isValidElementType(elementType))
    return malformed("a memref cannot hold ", elementType);
  LAYOUT_CHECK(requireOffsets(layout, "the layout of a memref"));
  if (layout.getSwizzle())
    return undefined(layout, " is not strided: it has a swizzle");
  SmallVector<int64_t> sizes, strides;
  for (const Tree &mode : layout.getTree().modes()) {
    Tree merged = mode.isEntry() ? mode : coalesceEntries(mode.getEntries());
    if (!merged.isEntry())
      return undefined(layout, " is not strided: mode ", sizes.size(),
                       " needs ", merged.length(), " strides");
    sizes.push_back(toInt(merged[0].extent));
    strides.push_back(strideOf(merged[0]));
  }
  return MemRefType::get(
      sizes, elementType,
      StridedLayoutAttr::get(elementType.getContext(),
                             layout.getOrigin().getInteger().getValue(),
                             strides));
}

Expected<Layout> mlir::layout::fromMemRefType(MemRefType type) {
  if (auto own = dyn_cast<LayoutAttr>(type.getLayout()))
    return own.getValue();
  SmallVector<int64_t> strides;
  int64_t offset = 0;
  if (failed(type.getStridesAndOffset(strides, offset)))
    return undefined(type, " is not strided");
  if (!type.hasStaticShape() || ShapedType::isDynamic(offset) ||
      llvm::any_of(strides, ShapedType::isDynamic))
    return withNote(fail(ErrorKind::Undecided, type, " is not static"),
                    "layout.from_memref takes dynamic memrefs");
  Entries entries;
  for (auto [size, stride] : llvm::zip_equal(type.getShape(), strides))
    entries.push_back(Entry::get(size, Stride::get(stride)));
  return Layout::getWithOrigin(Tree::flat(entries),
                               Offset(SignedLeaf::get(offset)));
}

//===----------------------------------------------------------------------===//
// As the layout of a memref
//===----------------------------------------------------------------------===//

/// Upstream's analyses exhaust memory on the sums and remainders of a swizzle,
/// but give up at once on a product. So here the XOR of two bits is `a + b -
/// 2ab`.
AffineMap LayoutAttr::getAffineMap() const {
  const Layout &layout = getValue();
  AffineMap map =
      llvm::cantFail(toAffineMap(llvm::cantFail(Layout::getWithOrigin(
                                     layout.getTree(), layout.getOrigin())),
                                 getContext()));
  uint64_t source = layout.getSwizzle().getSourceMask(),
           target = layout.getSwizzle().getTargetMask();
  if (!source)
    return map;
  AffineExpr offset = map.getResult(0), result = offset;
  for (; source; source &= source - 1, target &= target - 1) {
    AffineExpr from = offset.floorDiv(lowBit(source)) % 2,
               to = offset.floorDiv(lowBit(target)) % 2;
    result = result + (from - from * to * 2) * int64_t(lowBit(target));
  }
  return AffineMap::get(map.getNumDims(), 0, result);
}

/// Upstream would drop an identity, and the type would no longer read back.
bool LayoutAttr::isIdentity() const { return false; }

LogicalResult
LayoutAttr::verifyLayout(ArrayRef<int64_t> shape,
                         function_ref<InFlightDiagnostic()> emitError) const {
  const Layout &layout = getValue();
  if (Error error = requireOffsets(layout, "the layout of a memref"))
    return emitError() << llvm::toString(std::move(error));
  if (SignedLeaf least = findExtremes(layout).first.getInteger();
      least.minus != 0)
    return emitError() << text(layout, " reaches the offset ", least,
                               ", before the start of its buffer");
  if (Error error = cosize(layout).takeError())
    return emitError() << llvm::toString(std::move(error));
  SmallVector<int64_t> sizes;
  for (const Tree &mode : layout.getTree().modes())
    sizes.push_back(toInt(sizeOf(mode.getEntries())));
  if (shape == ArrayRef(sizes))
    return success();
  InFlightDiagnostic error = emitError() << text("a memref with the layout ",
                                                 layout, " needs the shape [");
  llvm::interleaveComma(sizes, error);
  return error << "], with one dimension for each mode";
}

LogicalResult LayoutAttr::getStridesAndOffset(ArrayRef<int64_t>,
                                              SmallVectorImpl<int64_t> &strides,
                                              int64_t &offset) const {
  std::optional<MemRefType> strided =
      ifDefined(toMemRefType(getValue(), IndexType::get(getContext())));
  return strided ? strided->getStridesAndOffset(strides, offset) : failure();
}
