//===- Datum.h - Any argument or result -------------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_LANGUAGE_DATUM_H
#define LAYOUT_LIB_ALGEBRA_LANGUAGE_DATUM_H

#include "Algebra/Peers/Cute.h"
#include "Algebra/Peers/Triton.h"
#include "Algebra/Values/Entries.h"
#include "layout/Algebra/Morphism.h"
#include "layout/Algebra/Tiling.h"
#include <variant>

namespace mlir::layout::detail {

using MorphismPair = std::pair<Morphism, Morphism>;

/// The fields of a descriptor, in the hardware's notation.
struct Fields {
  std::vector<std::pair<StringRef, std::string>> values;
  /// Of a matrix descriptor.
  std::optional<uint64_t> bits = std::nullopt;
};
llvm::raw_ostream &operator<<(llvm::raw_ostream &os, const Fields &fields);

/// Any argument or result. A tuple of counts is always a `Coordinate`.
struct Datum : std::variant<Coordinate, Layout, Morphism, Tiler, Swizzle, Truth,
                            MorphismPair, Strides, Offset, Atom, Fields, Tiled,
                            TritonValue> {
  using variant::variant;
  Datum(const Tuple &tuple) : variant(toCoordinate(tuple)) {}
  Datum(Leaf leaf) : variant(Coordinate(leaf)) {}
  Datum(const std::pair<Tuple, Tuple> &tuples)
      : Datum(Tuple::tuple({tuples.first, tuples.second})) {}
  Datum(uint64_t value) : Datum(Leaf(value)) {}
  Datum(Strides strides);
  Datum(Offset offset);
  template <typename T, typename = std::enable_if_t<std::is_same_v<T, bool>>>
  Datum(T holds) : variant(Truth{holds}) {}

  template <typename T>
  const T *getIf() const {
    return std::get_if<T>(this);
  }
  /// A tuple with no open entry.
  std::optional<Tuple> asTuple() const;
  /// A bare integer.
  std::optional<Leaf> asLeaf() const;
  /// A tuple whose entries may be negative, or have an axis.
  std::optional<Strides> asStrides() const;
  /// An integer of any sign, or a flat tuple of them.
  std::optional<Offset> asOffset() const;
  /// Every leaf in it.
  SmallVector<Leaf> getLeaves() const;
  /// A tiler, or a layout or shape read as one.
  Expected<Tiler> asTiler() const;

  /// For messages, the constant that this integer was written as: "f16".
  StringRef word;
};

/// Prints it as an operand in a message.
llvm::raw_ostream &operator<<(llvm::raw_ostream &os, const Datum &datum);
/// Spells it as a result. As in the paper an open entry is then `*`, and as in
/// CuTe a coordinate layout has no base offset of zeros.
std::string spellResult(const Datum &datum);
std::string spell(const Condition &condition);

/// Counts the entries of all the layouts in a tiler together.
Error checkTilerLimits(const Nested<std::optional<Layout>> &parts);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_LANGUAGE_DATUM_H
