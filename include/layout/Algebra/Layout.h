//===- Layout.h - Layouts and their functions -------------------*- C++ -*-===//
//
// A layout `shape:stride` maps indices to offsets. The index is split into one
// digit for each entry of the shape, first entry fastest, and each digit is
// multiplied by its stride. In `(4,8):(8,1)`, index 6 has the digits (2,1), so
// its offset is 2*8 + 1*1 = 17.
//
// A layout may add a base offset and then swizzle the sum:
// `S<3,3,3> o 64 + (8,8):(8,1)`. Strides and base offsets may be negative, or
// coordinates; see Stride.h. A layout without those is *ordinary*, and it is
// *plain* if it has no base offset or swizzle either.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_ALGEBRA_LAYOUT_H
#define LAYOUT_ALGEBRA_LAYOUT_H

#include "layout/Algebra/Stride.h"

namespace mlir::layout {

/// `S<bits,base,shift>` XORs one field of `bits` bits into another. The lower
/// field starts at bit `base` and the upper one `|shift|` bits above it. A
/// positive shift changes the lower field, a negative one the upper.
class Swizzle {
public:
  /// The identity.
  Swizzle() = default;
  /// Fails if the fields overlap or pass bit 62.
  static llvm::Expected<Swizzle> get(int64_t bits, int64_t base, int64_t shift);

  explicit operator bool() const { return bits != 0; }
  int getBits() const { return bits; }
  int getBase() const { return base; }
  int getShift() const { return shift; }
  /// The bits that are read.
  uint64_t getSourceMask() const { return field(shift > 0 ? shift : 0); }
  /// The bits that may change.
  uint64_t getTargetMask() const { return field(shift < 0 ? -shift : 0); }
  /// Adding a multiple of the period commutes with the swizzle.
  uint64_t getPeriod() const {
    return llvm::NextPowerOf2(getSourceMask() | getTargetMask());
  }

  uint64_t operator()(uint64_t offset) const {
    uint64_t source = offset & getSourceMask();
    return offset ^ (shift > 0 ? source >> shift : source << -shift);
  }
  friend bool operator==(Swizzle a, Swizzle b) {
    return a.bits == b.bits && a.base == b.base && a.shift == b.shift;
  }
  friend bool operator!=(Swizzle a, Swizzle b) { return !(a == b); }

private:
  uint64_t field(int above) const {
    return ((uint64_t(1) << bits) - 1) << (base + above);
  }

  int bits = 0, base = 0, shift = 0;
};

namespace detail {
/// Coalescing dynamic entries cannot drop or merge all that it would if it knew
/// their values. It marks them as a *loose run*, which stands for whatever they
/// coalesce to at run time. An operation that would look inside a run first
/// requires that it is coalesced already.
enum class Run : uint8_t { None, Begins, Continues };
} // namespace detail

/// An extent and its stride.
struct Entry {
  Leaf extent;
  /// The magnitude of the stride.
  Leaf stride;
  detail::Run run = detail::Run::None;
  Direction direction = {};

  static Entry get(Leaf extent, Stride step) {
    return {extent, step.magnitude, detail::Run::None, step.direction};
  }
  Stride getStep() const { return {stride, direction}; }

  friend bool operator==(const Entry &a, const Entry &b) {
    return a.extent == b.extent && a.stride == b.stride && a.run == b.run &&
           a.direction == b.direction;
  }
  friend bool operator!=(const Entry &a, const Entry &b) { return !(a == b); }
};

/// Always valid: static extents are positive, and the size is below 2^63. So is
/// every offset, even if all strides and the base offset counted as positive.
class Layout {
public:
  /// `():()`.
  Layout() = default;
  static llvm::Expected<Layout> get(Nested<Entry> tree, Leaf offset = 0,
                                    Swizzle swizzle = {});
  static llvm::Expected<Layout> get(const Tuple &shape, const Tuple &stride,
                                    Leaf offset = 0, Swizzle swizzle = {});
  /// With a base offset that may be negative, or a coordinate.
  static llvm::Expected<Layout> getWithOrigin(Nested<Entry> tree, Offset origin,
                                              Swizzle swizzle = {});

  const Nested<Entry> &getTree() const { return tree; }
  llvm::ArrayRef<Entry> getEntries() const { return tree.getEntries(); }
  Tuple getShape() const;
  Strides getSteps() const;
  /// The base offset.
  const Offset &getOrigin() const { return origin; }
  /// The same two, for an ordinary layout.
  Tuple getStride() const;
  Leaf getOffset() const { return origin.getInteger().plus; }
  Swizzle getSwizzle() const { return swizzle; }

  bool isStatic() const;
  bool isOrdinary() const { return ordinary; }
  bool isPlain() const { return ordinary && getOffset() == 0 && !swizzle; }
  bool givesCoordinates() const { return origin.isCoordinate(); }
  /// The number of indices.
  Leaf size() const;

  friend bool operator==(const Layout &a, const Layout &b) {
    return a.tree == b.tree && a.origin == b.origin && a.swizzle == b.swizzle;
  }
  friend bool operator!=(const Layout &a, const Layout &b) { return !(a == b); }
  friend llvm::hash_code hash_value(const Layout &layout) {
    // Every attribute is hashed, so the leaves are mixed cheaply first.
    uint64_t mixed =
        layout.getOffset().getCoefficient() ^ layout.swizzle.getSourceMask();
    for (const Entry &entry : layout.getEntries())
      for (Leaf leaf : {entry.extent, entry.stride})
        mixed =
            llvm::rotl(mixed * 0x9E3779B97F4A7C15, 29) + leaf.getCoefficient();
    return llvm::hash_combine(mixed, layout.tree.getProfile());
  }

private:
  Layout(Nested<Entry> &&tree, Offset &&origin, Swizzle swizzle)
      : tree(std::move(tree)), origin(std::move(origin)), swizzle(swizzle) {}

  Nested<Entry> tree;
  Offset origin;
  Swizzle swizzle;
  bool ordinary = true;
};

/// Whether a tile has to fit exactly.
enum class Fit {
  /// The inner layout stays inside the outer one, and a tiler divides.
  Strict,
  /// The outer layout's last entry is unbounded. A complement rounds its size
  /// up
  /// and its gaps down, and ignores entries of stride 0.
  Extend,
};

/// One more than the largest offset: the elements that a buffer needs. It
/// counts the base offset and the swizzle.
llvm::Expected<Leaf> cosize(const Layout &layout);

/// The offset at an index, or at a coordinate nested no deeper than the shape.
llvm::Expected<Offset> offsetOf(const Layout &layout, const Tuple &coordinate);
/// The same, which fails if the offset is negative or a coordinate.
llvm::Expected<Leaf> apply(const Layout &layout, const Tuple &coordinate);

/// Whether each axis of what `layout` gives at `coordinate` is at least 0, and
/// below the size of that mode of `shape`. An open mode asks for all of its
/// elements. An integer offset counts as the only axis.
llvm::Expected<bool> isInside(const Layout &layout,
                              const Coordinate &coordinate, const Tuple &shape);

/// The tuple of the modes that `coordinate` leaves open. The others move the
/// base offset.
llvm::Expected<Layout> slice(const Layout &layout,
                             const Coordinate &coordinate);

/// The digits of `index`, nested as `shape` is.
llvm::Expected<Tuple> indexToCoord(const Tuple &shape, Leaf index);

/// The one coordinate, nested as the shape is, at which `layout` has `offset`.
llvm::Expected<Tuple> offsetToCoord(const Layout &layout, Leaf offset);

/// Compact layouts whose first, or last, entry is the fastest.
llvm::Expected<Layout> columnMajor(const Tuple &shape);
llvm::Expected<Layout> rowMajor(const Tuple &shape);
/// The compact layout in which modes with a lower `order` are faster.
llvm::Expected<Layout> ordered(const Tuple &shape, const Tuple &order);
/// Maps a coordinate to the tuple of its indices in the modes of `shape`.
llvm::Expected<Layout> identityLayout(const Tuple &shape);

llvm::raw_ostream &operator<<(llvm::raw_ostream &os, Swizzle swizzle);
llvm::raw_ostream &operator<<(llvm::raw_ostream &os, const Entry &entry);
llvm::raw_ostream &operator<<(llvm::raw_ostream &os, const Nested<Entry> &tree);
llvm::raw_ostream &operator<<(llvm::raw_ostream &os, const Layout &layout);

} // namespace mlir::layout

#endif // LAYOUT_ALGEBRA_LAYOUT_H
