//===- HardwareRows.cpp - Layouts that instructions call for --------------===//

#include "Algebra/Exchange/Exchange.h"
#include "Algebra/Language/Table/Rows.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

template <Atom::Operand Operand, typename... Tiling>
static Result ownersOf(const Atom &atom, const Tiling &...tiling) {
  return findOwners(atom, Operand, tiling...);
}

static Result describeConversion(const Layout &from, const Layout &to,
                                 Element element, Integer chip, Trace *trace) {
  LAYOUT_TRY(exchange,
             planConversion(from, to, uint64_t(element),
                            {unsigned(std::min<Integer>(chip, 1000))}));
  if (trace) {
    trace->steps.push_back({"moves", exchange.listInstructions()});
    trace->steps.push_back({"since", exchange.reason});
    if (exchange.sharedBytes > 0)
      trace->steps.push_back(
          {"banks",
           exchange.countBankConflicts() == 1
               ? "no conflicts"
               : text("a ", exchange.countBankConflicts(), "-way conflict")});
  }
  return Fields{
      {{"shuffles",
        text(exchange.count(Move::Shuffle) + exchange.count(Move::Transpose))},
       {"stores", text(exchange.count(Move::Store))},
       {"loads", text(exchange.count(Move::Load))},
       {"barriers", text(exchange.count(Move::Barrier))},
       {"bytes", text(exchange.sharedBytes *
                      (exchange.isWithinWarps ? exchange.threads / 32 : 1))}}};
}

static Result describeForAmpere(const Layout &from, const Layout &to,
                                Element element, Trace *trace) {
  return describeConversion(from, to, element, 80, trace);
}

static Result findRowsOfLanes(const Layout &owners, Element element) {
  return findMatrixRows(owners, uint64_t(element));
}

#define ON_ATOM(operand)                                                       \
  ON(ownersOf<operand>, Atom), ON(ownersOf<operand>, Atom, Layout, Tuple),     \
      ON(ownersOf<operand>, Atom, Layout, Tuple, Tiler)

Rows detail::getHardwareRows() {
  // clang-format off
  return {
    {"mma_a", "who holds what of A, optionally for warps over (m,n,k) and a tile (M,K)",
     "mma_a(m16n8k16_f16, (2,2,1):(1,2,0), (128,32))", {ON_ATOM(Atom::A)}},
    {"mma_b", "the same for B, whose tile is (N,K)", "mma_b(m16n8k16_f16)", {ON_ATOM(Atom::B)}},
    {"mma_c", "the same for the accumulator, whose tile is (M,N)", "mma_c(m16n8k16_f16)", {ON_ATOM(Atom::C)}},
    {"copy_layout", "who copies what, from threads, the values of each, and a tile",
     "copy_layout((16,8):(8,1), (1,8):(0,1), (64,64))", {ON(findCopyOwners, Layout, Layout, Tuple)}},
    {"ldmatrix_rows", "the offset of the row that each thread hands to ldmatrix or stmatrix",
     "ldmatrix_rows(compose((16,16):(16,1), mma_a(m16n8k16_f16)), f16)", {ON(findRowsOfLanes, Layout, Element)}},
    {"convert", "what layout.convert takes between two thread-value layouts, on sm_80 or the chip of this number",
     "convert(mma_c(m16n8k16_f16), (32,4):(4,1), f16)",
     {ON(describeForAmpere, Layout, Layout, Element, Trace *), ON(describeConversion, Layout, Layout, Element, Integer, Trace *)}},
  };
  // clang-format on
}
