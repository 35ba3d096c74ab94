//===- Slices.cpp - The part of a layout that a thread has ----------------===//

#include "Dialect/Analysis/Accesses/Slices.h"
#include "Algebra/Gpu/Coordinates.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Values/Entries.h"
#include "Algebra/Values/Preconditions.h"
#include <set>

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
  auto &layout = std::get<Layout>(*datum);
  if (site.places) {
    std::optional<Datum> places = evaluation.lookup(site.places->get());
    if (!places)
      return std::nullopt;
    LAYOUT_CHECK(locateAt(layout, std::get<Layout>(*places),
                          !site.writes && findRowTable(site.layout->getOwner()))
                     .moveInto(layout));
  }
  if (site.memref)
    LAYOUT_CHECK(requireOffsets(layout, "the layout of an access"));
  ArrayRef<Datum> rest = *operands;
  Coordinate coordinate = readTuple(site.coordinate, rest);
  LAYOUT_TRY(lanes, slice(layout, coordinate));
  return Slice{layout, std::move(coordinate), std::move(lanes)};
}

/// A vector may split modes or join them, but one that does both is more likely
/// to list them the wrong way round.
static Error checkDimensions(const Layout &lanes, VectorType type) {
  std::set<uint64_t> ofModes, ofVector;
  SmallVector<int64_t> wanted;
  uint64_t size = 1;
  for (const Tree &mode : lanes.getTree().modes()) {
    wanted.insert(wanted.begin(),
                  int64_t(sizeOf(mode.getEntries()).getValue()));
    ofModes.insert(size *= wanted.front());
  }
  size = 1;
  for (int64_t dimension : llvm::reverse(type.getShape()))
    ofVector.insert(size = llvm::SaturatingMultiply<uint64_t>(size, dimension));
  ofModes.erase(1);
  ofVector.erase(1);
  if (lanes.size() == size &&
      (llvm::includes(ofModes, ofVector) || llvm::includes(ofVector, ofModes)))
    return Error::success();
  return withNote(
      undefined(type, " does not fit the open modes ", lanes.getShape()),
      text("its last dimension is the first mode, as in ",
           VectorType::get(wanted, type.getElementType())));
}

Error mlir::layout::detail::checkFragmentSizes(
    ArrayRef<const Layout *> fragments, VectorType type) {
  const Layout &first = *fragments.front();
  for (const Layout *lanes : fragments) {
    Leaf size = lanes->size();
    if (!size.isStatic())
      return undefined("a fragment has a constant size, but the open modes ",
                       lanes->getShape(), " do not");
    if (size.getValue() > limits::entries)
      return fail(ErrorKind::Limit, "the fragment ", lanes->getShape(),
                  " passes the limit of ", limits::entries, " elements");
    if (size != first.size())
      return undefined("the open modes ", first.getShape(), " and ",
                       lanes->getShape(), " differ in size");
  }
  return type ? checkDimensions(first, type) : Error::success();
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
