//===- Interop.cpp - Layouts as MLIR's own maps ---------------------------===//

#include "layout/Dialect/IR/Interop.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Values/Preconditions.h"
#include "mlir/IR/AffineExpr.h"
#include "mlir/IR/BuiltinAttributes.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static int64_t toInt(Leaf leaf) { return int64_t(leaf.getValue()); }

Expected<AffineMap> mlir::layout::toAffineMap(const Layout &layout,
                                              MLIRContext *context) {
  LAYOUT_CHECK(requireStatic(layout, "the affine map of"));
  std::vector<Tree> modes = layout.getTree().modes();
  AffineExpr offset = getAffineConstantExpr(toInt(layout.getOffset()), context);
  for (auto [k, mode] : llvm::enumerate(modes)) {
    Entries entries = mergeEntries(mode.getEntries());
    uint64_t before = 1;
    for (const Entry &entry : entries) {
      AffineExpr digit = getAffineDimExpr(k, context).floorDiv(before);
      if (&entry != &entries.back())
        digit = digit % entry.extent.getValue();
      offset = offset + digit * toInt(entry.stride);
      before *= entry.extent.getValue();
    }
  }
  // The XOR of two bits is their sum, modulo 2.
  Swizzle swizzle = layout.getSwizzle();
  uint64_t source = swizzle.getSourceMask(), target = swizzle.getTargetMask();
  AffineExpr result = offset;
  for (; source; source &= source - 1, target &= target - 1) {
    AffineExpr from = offset.floorDiv(source & -source);
    AffineExpr to = offset.floorDiv(target & -target);
    result = result + ((from + to) % 2 - to % 2) * int64_t(target & -target);
  }
  return AffineMap::get(modes.size(), 0, result);
}

Expected<MemRefType> mlir::layout::toMemRefType(const Layout &layout,
                                                Type elementType) {
  LAYOUT_CHECK(requireStatic(layout, "the memref type of"));
  if (!MemRefType::isValidElementType(elementType))
    return malformed("a memref cannot hold ", elementType);
  if (layout.getSwizzle())
    return undefined(layout, " is not strided: it has a swizzle");
  SmallVector<int64_t> sizes, strides;
  for (const Tree &mode : layout.getTree().modes()) {
    Tree merged = mode.isEntry() ? mode : coalesceEntries(mode.getEntries());
    if (!merged.isEntry())
      return undefined(layout, " is not strided: mode ", sizes.size(),
                       " needs ", merged.length(), " strides");
    sizes.push_back(toInt(merged[0].extent));
    strides.push_back(toInt(merged[0].stride));
  }
  return MemRefType::get(sizes, elementType,
                         StridedLayoutAttr::get(elementType.getContext(),
                                                toInt(layout.getOffset()),
                                                strides));
}

Expected<Layout> mlir::layout::fromMemRefType(MemRefType type) {
  SmallVector<int64_t> strides;
  int64_t offset = 0;
  if (failed(type.getStridesAndOffset(strides, offset)))
    return undefined(type, " is not strided");
  if (!type.hasStaticShape() || ShapedType::isDynamic(offset) ||
      llvm::any_of(strides, ShapedType::isDynamic))
    return withNote(fail(ErrorKind::Undecided, type, " is not static"),
                    "layout.from_memref takes dynamic memrefs");
  if (offset < 0 || llvm::any_of(strides, [](int64_t s) { return s < 0; }))
    return undefined(type, " has a negative stride or offset");
  Entries entries;
  for (auto [size, stride] : llvm::zip_equal(type.getShape(), strides))
    entries.push_back({size, stride});
  return Layout::get(Tree::flat(entries), offset);
}
