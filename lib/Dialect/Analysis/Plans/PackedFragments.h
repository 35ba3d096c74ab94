//===- PackedFragments.h - Elements narrower than a byte --------*- C++ -*-===//
//
// The layout of such a fragment counts its own elements, and the memref has
// integers that hold several. The access is planned as one of those *words*.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_PACKEDFRAGMENTS_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_PACKEDFRAGMENTS_H

#include "Algebra/Gpu/Pieces.h"

namespace mlir::layout::detail {

struct Packing {
  /// Fails unless a thread has all `count` elements of each of its words.
  static Expected<Packing> find(const Layout &lanes, uint64_t count);

  /// The number in the fragment of element `k` of a word.
  unsigned getElement(unsigned word, unsigned k) const;
  /// From the open modes of a slice to those of its words.
  Expected<Layout> toWords(const Layout &lanes) const;
  Expected<Bounds> toWords(const Bounds &bounds) const;
  /// The same strides, counted in words.
  Expected<Tree> divideStrides(Tree tree) const;

  uint64_t count = 1;
  /// Numbers in the fragment: of the elements of word 0, and of each first one.
  SmallVector<Entry, 2> inWord = {}, firsts = {};
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_PACKEDFRAGMENTS_H
