//===- Slices.cpp - The part of a layout that a thread has ----------------===//

#include "Dialect/Analysis/Accesses/Slices.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Values/Entries.h"
#include "Algebra/Values/Preconditions.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

Expected<std::optional<SmallVector<Datum, 3>>>
mlir::layout::detail::readCounts(Evaluation &evaluation,
                                 MutableArrayRef<OpOperand> operands) {
  std::optional<SmallVector<Datum, 3>> counts =
      evaluation.readOperands(operands);
  if (counts)
    for (const Datum &count : *counts)
      LAYOUT_CHECK(checkSign(count));
  return counts;
}

Expected<std::optional<Slice>>
mlir::layout::detail::readSlice(Evaluation &evaluation, const Site &site) {
  std::optional<Datum> datum = evaluation.lookup(site.layout->get());
  LAYOUT_TRY(operands, readCounts(evaluation, site.indices));
  if (!datum || !operands)
    return std::nullopt;
  const auto &layout = std::get<Layout>(*datum);
  if (site.memref)
    LAYOUT_CHECK(requireOffsets(layout, "the layout of an access"));
  ArrayRef<Datum> rest = *operands;
  Coordinate coordinate = readTuple(site.coordinate, rest);
  LAYOUT_TRY(lanes, slice(layout, coordinate));
  return Slice{layout, std::move(coordinate), std::move(lanes)};
}

Expected<Leaf> mlir::layout::detail::divideOffset(Leaf offset, uint64_t factor,
                                                  unsigned depth) {
  auto divide = [&](Leaf leaf, StringRef role) -> Expected<Leaf> {
    LAYOUT_CHECK(require(
        divides(factor, leaf), "the ", role, ' ', leaf,
        " is not a multiple of ", factor,
        ", so a packed access may begin inside an element of the memref"));
    return exactDiv(leaf, factor);
  };
  auto [parts, constant] = findParts(offset);
  LAYOUT_TRY(sum, divide(constant, "offset"));
  for (Leaf part : parts) {
    const Symbol &symbol = *part.getSymbol();
    Swizzle swizzle =
        symbol.kind == Symbol::Swizzled ? swizzleOf(symbol) : Swizzle();
    int bits = int(llvm::Log2_64(factor));
    if (swizzle && swizzle.getBase() >= bits && depth == 0) {
      LAYOUT_TRY(inner, divideOffset(symbol.operands[0], factor, depth + 1));
      LAYOUT_TRY(narrower,
                 Swizzle::get(swizzle.getBits(), swizzle.getBase() - bits,
                              swizzle.getShift()));
      sum = sum + swizzleLeaf(narrower, inner) * part.getCoefficient();
    } else if (symbol.kind == Symbol::Apply &&
               (!proved(divides(factor, part)) ||
                llvm::all_of(entriesOf(part), [&](auto &e) {
                  return proved(divides(factor, e.stride));
                }))) {
      Entries entries = entriesOf(part);
      for (Entry &entry : entries) {
        LAYOUT_TRY(stride, divide(entry.stride, "stride"));
        entry.stride = stride;
      }
      sum = sum + applyEntries(entries, symbol.operands[0]);
    } else {
      LAYOUT_TRY(quotient, divide(part, "offset"));
      sum = sum + quotient;
    }
  }
  return sum;
}
