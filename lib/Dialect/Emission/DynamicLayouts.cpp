//===- DynamicLayouts.cpp - Code for run-time extents and strides ---------===//

#include "Algebra/Operations/Steps/Merging.h"
#include "Dialect/Emission/IndexEmitter.h"
#include "llvm/ADT/MapVector.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

using llvm::SaturatingMultiply;

IndexEmitter::Sum IndexEmitter::timesStride(Sum sum, Leaf stride) {
  if (stride == 1)
    return sum;
  if (sum.constant != 0)
    sum.terms.push_back(constantTerm(std::exchange(sum.constant, 0)));
  for (Term &term : sum.terms)
    term.stride = term.stride * stride;
  return sum;
}

IndexEmitter::Sum IndexEmitter::expandApply(ArrayRef<Entry> entries, Leaf index,
                                            uint64_t max) {
  uint64_t maxIndex = std::min(maxOf(index), maxOf(sizeOf(entries)) - 1);
  if (entries.empty() || maxIndex == 0)
    return {};
  Leaf stride = entries.front().stride;
  bool isLinear =
      entries.size() == 1 || maxIndex < factsOf(entries.front().extent).min;
  if (isLinear && stride.isStatic())
    return expand(
        index * stride,
        std::min(max, SaturatingMultiply(maxIndex, stride.getValue())));

  if (isLinear) {
    // The coefficient stays with the index, where it may fold.
    uint64_t factor = stride.getCoefficient();
    if (needsWide(SaturatingMultiply(maxIndex, factor)))
      return timesStride(expand(index, maxIndex), stride);
    return timesStride(expand(index * factor, maxIndex * factor),
                       Leaf(1, stride.getSymbol()));
  }
  if (!areStatic(entries) &&
      llvm::all_of(entries, [](auto &e) { return e.extent.isStatic(); })) {
    // With static extents, each run-time stride scales a static layout.
    llvm::MapVector<const Symbol *, Entries> shares;
    for (auto [k, entry] : llvm::enumerate(entries)) {
      Entries &share = shares[entry.stride.getSymbol()];
      for (const Entry &other : entries.drop_front(share.size()))
        share.push_back({other.extent, 0});
      share[k].stride = entry.stride.getCoefficient();
    }
    if (llvm::none_of(shares, [](const auto &share) {
          return share.first && needsWide(reachOf(share.second).getValue());
        })) {
      Sum sum;
      for (const auto &[symbol, share] : shares)
        sum.append(
            timesStride(expandApply(mergeEntries(share), index, Leaf::max),
                        Leaf(1, symbol)));
      return sum;
    }
  }

  // The strides of a multiple of a layout might not fit, where it is not used.
  bool isStatic =
      areStatic(entries) && ifDefined(Layout::get(Tree::flat(entries)));
  if (isStatic && index.isStatic())
    return {offsetAt(entries, index.getValue()), {}};
  if (isStatic)
    if (std::optional<Sum> sum = expandParts(entries, index, maxIndex))
      return *sum;
  Value value = total(expand(index, maxIndex), maxIndex).value;
  return {0,
          {isStatic ? emitStatic(entries, value, maxIndex)
                    : emitDynamic(entries, value, maxIndex, max)}};
}

/// The sum of quotients that needs no remainder; see PlanSearch.cpp.
IndexEmitter::Term IndexEmitter::emitDynamic(ArrayRef<Entry> entries,
                                             Value index, uint64_t maxIndex,
                                             uint64_t max) {
  max = std::min(max, maxOf(reachOf(entries)) - 1);
  Type type = typeFor(max);
  Value quotient = index, sum;
  uint64_t multiple = 0;
  for (auto [k, entry] : llvm::enumerate(entries)) {
    Value factor = emit(entry.stride);
    if (k > 0) {
      const Entry &previous = entries[k - 1];
      quotient = emitQuotient(quotient, maxIndex, previous.extent);
      maxIndex /= std::max<uint64_t>(factsOf(previous.extent).min, 1);
      factor = arith.binary<arith::SubIOp>(
          type, factor, emit(previous.extent * previous.stride));
    }
    Value term = arith.binary<arith::MulIOp>(type, quotient, factor);
    sum = sum ? arith.binary<arith::AddIOp>(type, sum, term) : term;
    multiple |= factsOf(entry.stride).multiple;
  }
  return {sum, max, spanBits(multiple, max)};
}
