//===- Triton.h - Triton's layouts ------------------------------*- C++ -*-===//
//
// Each is *linear*: the value at an index is the XOR of the *images* of the
// index's bits. If no two images share a bit, that is their sum, and they are
// the strides of a layout. So `1 2 8 4` is `(4,2,2):(1,8,4)`. If a swizzle
// undoes the overlap, the layout has that swizzle. Any other has no layout.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_ALGEBRA_PEERS_TRITON_H
#define LAYOUT_LIB_ALGEBRA_PEERS_TRITON_H

#include "Algebra/Values/Entries.h"

namespace mlir::layout::detail {

/// An attribute such as `#ttg.blocked<{...}>`, or one of its parameters.
struct TritonValue {
  enum Form { Attribute, List, Integer, Flag };
  Form form;
  /// Of an attribute: "blocked".
  std::string kind = {};
  uint64_t number = 0;
  /// The items of a list or the parameters of an attribute. The paddings before
  /// the braces are one of those.
  std::vector<TritonValue> items = {};
  /// Of a parameter.
  std::string key = {};

  const TritonValue *find(StringRef name) const;
  size_t countValues() const;
};
llvm::raw_ostream &operator<<(llvm::raw_ostream &os, const TritonValue &value);

/// The values at the indices 1, 2, 4 and so on.
using Images = SmallVector<uint64_t, 16>;
/// The map that undoes this one, if that is one-to-one and onto.
std::optional<Images> invertImages(Images images);
/// The layout with these images for its modes, if there is one.
Expected<Layout> fitImages(ArrayRef<Images> modes);

/// From (thread, value) to a place, or from a coordinate to an offset.
Expected<Layout> fromTriton(const TritonValue &attribute, const Tuple &shape);
/// For a thread-value layout of `tile`.
Expected<TritonValue> toTriton(const Layout &owners, const Tuple &tile);
/// For a layout of shared memory.
Expected<TritonValue> toTriton(const Layout &shared);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_PEERS_TRITON_H
