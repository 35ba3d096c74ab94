//===- Layout.h - Layouts and their functions -------------------*- C++ -*-===//
//
// A layout `shape:stride` maps indices to offsets. The index is split into one
// digit for each entry of the shape, first entry fastest, and each digit is
// multiplied by its stride. In `(4,8):(8,1)`, index 6 has the digits (2,1), so
// its offset is 2*8 + 1*1 = 17.
//
// A layout may add a base offset and then swizzle the sum:
// `S<3,3,3> o 64 + (8,8):(8,1)`. One with neither is *plain*.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_ALGEBRA_LAYOUT_H
#define LAYOUT_ALGEBRA_LAYOUT_H

#include "layout/Algebra/Nested.h"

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
  Leaf stride;
  detail::Run run = detail::Run::None;

  friend bool operator==(const Entry &a, const Entry &b) {
    return a.extent == b.extent && a.stride == b.stride && a.run == b.run;
  }
  friend bool operator!=(const Entry &a, const Entry &b) { return !(a == b); }
};

/// Always valid: static extents are positive, and the size and every offset are
/// below 2^63.
class Layout {
public:
  /// `():()`.
  Layout() = default;
  static llvm::Expected<Layout> get(Nested<Entry> tree, Leaf offset = 0,
                                    Swizzle swizzle = {});
  static llvm::Expected<Layout> get(const Tuple &shape, const Tuple &stride,
                                    Leaf offset = 0, Swizzle swizzle = {});

  const Nested<Entry> &getTree() const { return tree; }
  llvm::ArrayRef<Entry> getEntries() const { return tree.getEntries(); }
  Tuple getShape() const;
  Tuple getStride() const;
  Leaf getOffset() const { return offset; }
  Swizzle getSwizzle() const { return swizzle; }

  bool isStatic() const;
  bool isPlain() const { return offset == 0 && !swizzle; }
  /// The number of indices.
  Leaf size() const;

  friend bool operator==(const Layout &a, const Layout &b) {
    return a.tree == b.tree && a.offset == b.offset && a.swizzle == b.swizzle;
  }
  friend bool operator!=(const Layout &a, const Layout &b) { return !(a == b); }
  friend llvm::hash_code hash_value(const Layout &layout) {
    // Every attribute is hashed, so the leaves are mixed cheaply first.
    uint64_t mixed =
        layout.offset.getCoefficient() ^ layout.swizzle.getSourceMask();
    for (const Entry &entry : layout.getEntries())
      for (Leaf leaf : {entry.extent, entry.stride})
        mixed =
            llvm::rotl(mixed * 0x9E3779B97F4A7C15, 29) + leaf.getCoefficient();
    return llvm::hash_combine(mixed, layout.tree.getProfile());
  }

private:
  Layout(Nested<Entry> &&tree, Leaf offset, Swizzle swizzle)
      : tree(std::move(tree)), offset(offset), swizzle(swizzle) {}

  Nested<Entry> tree;
  Leaf offset;
  Swizzle swizzle;
};

/// Whether a tile has to fit exactly.
enum class Fit {
  /// The inner layout stays inside the outer one, and a tiler divides.
  Strict,
  /// The outer layout's last entry is unbounded. A complement rounds up and
  /// ignores entries of stride 0.
  Extend,
};

/// One more than the largest offset: the elements that a buffer needs. It
/// counts the base offset and the swizzle.
llvm::Expected<Leaf> cosize(const Layout &layout);

/// The offset at an index, or at a coordinate nested no deeper than the shape.
llvm::Expected<Leaf> apply(const Layout &layout, const Tuple &coordinate);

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

llvm::raw_ostream &operator<<(llvm::raw_ostream &os, Swizzle swizzle);
llvm::raw_ostream &operator<<(llvm::raw_ostream &os, const Entry &entry);
llvm::raw_ostream &operator<<(llvm::raw_ostream &os, const Nested<Entry> &tree);
llvm::raw_ostream &operator<<(llvm::raw_ostream &os, const Layout &layout);

} // namespace mlir::layout

#endif // LAYOUT_ALGEBRA_LAYOUT_H
