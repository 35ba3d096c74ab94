//===- Atoms.h - Which thread holds which element ---------------*- C++ -*-===//
//
// A *place* counts the elements of a tile column-major. In the 16 x 8 sums of
// `m16n8k16`, four lanes share a row and each has two neighbours in it, and two
// more eight rows down. That is `((4,8),(2,2)):((32,1),(16,8))`: lane 5 is
// (1,1), so its first value is at the place 33, which is row 1 and column 2.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_ALGEBRA_GPU_ATOMS_H
#define LAYOUT_LIB_ALGEBRA_GPU_ATOMS_H

#include "Algebra/Values/Entries.h"
#include "layout/Algebra/Tiling.h"

namespace mlir::layout::detail {

/// One instruction of the tensor cores. It adds A times the transpose of B to
/// C, where A is m x k, B is n x k, and C is m x n.
struct Atom {
  enum Operand { A, B, C };

  /// From a name such as `m16n8k16_f16`, or CuTe's name for it.
  static Expected<Atom> get(StringRef name);
  /// Whether `name` is meant as one, be it known or not.
  static bool resembles(StringRef name);

  bool isForWarpgroup() const { return m == 64; }
  uint64_t getThreads() const { return isForWarpgroup() ? 128 : 32; }
  std::pair<uint64_t, uint64_t> getShape(Operand operand) const {
    return {operand == B ? n : m, operand == C ? n : k};
  }
  /// The elements of each thread, if the operand is in registers.
  uint64_t countValues(Operand operand) const {
    return getShape(operand).first * getShape(operand).second / getThreads();
  }

  uint64_t m, n, k;
  /// The type of A and B, as PTX spells it.
  StringRef element;
  uint64_t bits;
  /// Whether `layout.mma` multiplies with it. The others only have layouts.
  bool isLowered = true;
  /// As in CuTe's `_SS` atoms, each thread names the whole of A.
  bool sharesA = false;
};

/// Those with `n` columns, where that is free.
SmallVector<Atom> listAtoms(uint64_t n);
/// In CuteAtoms.cpp: from a name such as `SM80_16x8x16_F32F16F16F32_TN`.
Expected<Atom> findCuteAtom(StringRef name);

llvm::raw_ostream &operator<<(llvm::raw_ostream &os, const Atom &atom);

/// From (thread, value) to a place in the operand of one instruction.
Expected<Layout> findOwners(const Atom &atom, Atom::Operand operand);
/// From (thread, value, rest0, rest1) to a place in `tile`. `warps` numbers the
/// warps, or warpgroups, over (m, n, k).
Expected<Layout> findOwners(const Atom &atom, Atom::Operand operand,
                            const Layout &warps, const Tuple &tile);
/// The same, after `permutation` has divided each mode of the tile.
Expected<Layout> findOwners(const Atom &atom, Atom::Operand operand,
                            const Layout &warps, const Tuple &tile,
                            const Tiler &permutation);

/// From (thread, value, rest...) to a place in `tile`. Each thread has one
/// block of the shape of `values`, and those blocks are arranged as `threads`.
Expected<Layout> findCopyOwners(const Layout &threads, const Layout &values,
                                const Tuple &tile);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_GPU_ATOMS_H
