//===- SwizzleChoice.cpp - The swizzle with the fewest conflicts ----------===//

#include "Algebra/Gpu/SwizzleChoice.h"
#include "Algebra/Values/Failure.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

/// It may stop counting at `enough`.
static uint64_t countConflicts(Swizzle swizzle, ArrayRef<WarpAccess> accesses,
                               uint64_t enough) {
  uint64_t count = 0;
  for (WarpAccess access : accesses) {
    for (std::optional<uint64_t> &offset : access.offsets)
      if (offset)
        offset = swizzle(*offset);
    if (count += bankConflicts(access) - 1; count >= enough)
      break;
  }
  return count;
}

SwizzleChoice detail::chooseSwizzle(ArrayRef<WarpAccess> accesses,
                                    std::optional<uint64_t> bufferSize,
                                    int leastBase) {
  SwizzleChoice best{{}, countConflicts({}, accesses, UINT64_MAX)};
  uint64_t used = 0;
  for (const WarpAccess &access : accesses) {
    leastBase = std::max(leastBase, int(llvm::Log2_32_Ceil(access.elements)));
    for (const std::optional<uint64_t> &offset : access.offsets)
      used |= offset.value_or(0);
  }
  // Only the lowest seven bits of an offset can select a bank.
  constexpr int bankBits = 7;
  for (int bits = 1; bits <= bankBits; ++bits) {
    for (int base = bankBits - bits; base >= leastBase; --base) {
      if (bufferSize && *bufferSize % (uint64_t(1) << (base + bits)) != 0)
        continue;
      for (int shift = bits;
           base + shift < llvm::bit_width(used) && best.conflicts > 0;
           ++shift) {
        std::optional<Swizzle> swizzle =
            ifDefined(Swizzle::get(bits, base, shift));
        if (uint64_t count =
                swizzle ? countConflicts(*swizzle, accesses, best.conflicts)
                        : UINT64_MAX;
            count < best.conflicts)
          best = {*swizzle, count};
      }
    }
  }
  return best;
}

std::optional<Swizzle>
mlir::layout::findSwizzle(ArrayRef<WarpAccess> accesses,
                          std::optional<uint64_t> bufferSize) {
  SwizzleChoice best = chooseSwizzle(accesses, bufferSize);
  return best.conflicts == 0 ? std::optional(best.swizzle) : std::nullopt;
}
