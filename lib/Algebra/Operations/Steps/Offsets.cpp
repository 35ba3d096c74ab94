//===- Offsets.cpp - Run-time offsets as symbols --------------------------===//

#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Values/Bits.h"
#include <numeric>

using namespace mlir::layout;
using namespace mlir::layout::detail;

uint64_t detail::findOffsetMultiple(ArrayRef<Entry> entries, uint64_t step) {
  uint64_t multiple = 0;
  for (const Entry &entry : entries) {
    // What divides both the index and the extent divides the digit.
    uint64_t ofDigit = &entry == &entries.back()
                           ? step
                           : std::gcd(step, factsOf(entry.extent).multiple);
    uint64_t own = factsOf(entry.stride).multiple;
    if (entry.extent != 1)
      multiple = std::gcd(
          multiple,
          (Leaf(own) * ofDigit).getValue() <= Leaf::max ? own * ofDigit : own);
    bool isExact = entry.extent.isStatic() && entry.extent != 0 &&
                   step % entry.extent.getValue() == 0;
    step = isExact ? step / entry.extent.getValue() : 1;
  }
  return multiple;
}

Leaf detail::applyEntries(ArrayRef<Entry> entries, Leaf index) {
  if (index.isStatic() && areStatic(entries))
    return offsetAt(entries, index.getValue());
  Entries merged = mergeEntries(entries);
  if (merged.empty() || index == 0)
    return 0;
  if (index.isStatic() &&
      (merged.size() == 1 || proved(below(index, merged.front().extent))))
    return index * merged.front().stride;
  SmallVector<Leaf> operands{index};
  // Of a product that may have wrapped, only the low zero bits are certain.
  Facts facts = factsOf(index);
  uint64_t multiple = findOffsetMultiple(
      merged, facts.max <= Leaf::max ? facts.multiple : lowBit(facts.multiple));
  for (const Entry &entry : merged)
    operands.append({entry.extent, entry.stride});
  uint64_t max = std::min(factsOf(reachOf(merged)).max, Leaf::max) - 1;
  return SymbolContext::derive(Symbol::Apply, operands, {0, max, multiple});
}

Entries detail::entriesOf(Leaf leaf) {
  Entries entries;
  ArrayRef<Leaf> rest = ArrayRef(leaf.getSymbol()->operands).drop_front();
  for (; !rest.empty(); rest = rest.drop_front(2))
    entries.push_back({rest[0], rest[1] * leaf.getCoefficient()});
  return entries;
}

Leaf detail::swizzleLeaf(Swizzle swizzle, Leaf offset) {
  if (offset.isStatic())
    return swizzle(offset.getValue());
  Facts facts = factsOf(offset);
  uint64_t source = swizzle.getSourceMask(), target = swizzle.getTargetMask();
  if (!swizzle || facts.max < lowBit(source))
    return offset;
  uint64_t low = facts.multiple | target;
  return SymbolContext::derive(
      Symbol::Swizzled, {offset, source, target},
      {0, facts.max | (llvm::NextPowerOf2(target) - 1), lowBit(low)});
}

Swizzle detail::swizzleOf(const Symbol &symbol) {
  uint64_t source = symbol.operands[1].getValue();
  uint64_t target = symbol.operands[2].getValue();
  return llvm::cantFail(
      Swizzle::get(llvm::popcount(source), llvm::countr_zero(source | target),
                   llvm::countr_zero(source) - llvm::countr_zero(target)));
}

/// Moves `offset` up to where it is not negative, by a distance that `swizzle`
/// ignores. Returns the new offset and the distance.
static SignedLeaf lift(Swizzle swizzle, SignedLeaf offset) {
  auto [added, taken] = offset;
  if (taken == 0 || proved(atMost(taken, added)))
    return {minus(added, taken), 0};
  Leaf distance = ceilDiv(taken, swizzle.getPeriod()) * swizzle.getPeriod();
  return {added + minus(distance, taken), distance};
}

SignedLeaf detail::swizzleSigned(Swizzle swizzle, SignedLeaf offset) {
  if (!swizzle)
    return offset;
  if (offset.isStatic())
    return SignedLeaf::get(swizzle(offset.getValue()));
  auto [lifted, distance] = lift(swizzle, offset);
  return {swizzleLeaf(swizzle, lifted), distance};
}

std::pair<Offset, Offset> detail::findExtremes(const Layout &layout) {
  Offset least = layout.getOrigin(), greatest = least;
  for (Direction direction : findDirections(layout.getEntries())) {
    Leaf furthest = minus(reachOf(along(layout.getEntries(), direction)), 1);
    auto [added, taken] = toSigned({furthest, direction});
    least.add({0, taken}, direction.getAxis());
    greatest.add({added, 0}, direction.getAxis());
  }
  return {least, greatest};
}

Expected<Forward> detail::turnForward(const Layout &layout) {
  if (layout.isOrdinary())
    return Forward{layout, 0};
  auto [start, shift] =
      lift(layout.getSwizzle(), findExtremes(layout).first.getInteger());
  LAYOUT_TRY(turned, Layout::get(layout.getTree().map([](const Entry &entry) {
               return Entry{entry.extent, entry.stride};
             }),
                                 start, layout.getSwizzle()));
  return Forward{std::move(turned), shift};
}
