//===- HardwareRows.cpp - Layouts that instructions call for --------------===//

#include "Algebra/Language/Table/Rows.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

template <Atom::Operand Operand, typename... Tiling>
static Result ownersOf(const Atom &atom, const Tiling &...tiling) {
  return findOwners(atom, Operand, tiling...);
}

#define ON_ATOM(operand)                                                       \
  ON(ownersOf<operand>, Atom), ON(ownersOf<operand>, Atom, Layout, Tuple)

Rows detail::getHardwareRows() {
  // clang-format off
  return {
    {"mma_a", "who holds what of A, optionally for warps over (m,n,k) and a tile (M,K)",
     "mma_a(m16n8k16_f16, (2,2,1):(1,2,0), (128,32))", {ON_ATOM(Atom::A)}},
    {"mma_b", "the same for B, whose tile is (N,K)", "mma_b(m16n8k16_f16)", {ON_ATOM(Atom::B)}},
    {"mma_c", "the same for the accumulator, whose tile is (M,N)", "mma_c(m16n8k16_f16)", {ON_ATOM(Atom::C)}},
    {"copy_layout", "who copies what, from threads, the values of each, and a tile",
     "copy_layout((16,8):(8,1), (1,8):(0,1), (64,64))", {ON(findCopyOwners, Layout, Layout, Tuple)}},
  };
  // clang-format on
}
