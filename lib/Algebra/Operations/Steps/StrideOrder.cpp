//===- StrideOrder.cpp - Sorting by run-time strides ----------------------===//

#include "Algebra/Operations/Steps/StrideOrder.h"
#include "Algebra/Operations/Steps/Emptiness.h"
#include "Algebra/Values/Preconditions.h"
#include <numeric>

using namespace mlir::layout;
using namespace mlir::layout::detail;

Expected<SmallVector<size_t>> detail::orderByStride(ArrayRef<Entry> entries) {
  SmallVector<size_t> order(entries.size());
  std::iota(order.begin(), order.end(), 0);
  if (llvm::all_of(entries, [](auto &e) { return e.stride.isStatic(); })) {
    llvm::sort(order, [&](size_t a, size_t b) {
      return std::pair(entries[a].stride.getValue(), a) <
             std::pair(entries[b].stride.getValue(), b);
    });
    return order;
  }
  NotEmpty assumed(entries);
  auto notAfter = [](Leaf a, Leaf b) {
    return proved(atMost(a, b)) || (b != 0 && proved(divides(a, b)));
  };
  // The order is partial, which the library's sorts do not allow.
  for (size_t end = 1; end < order.size(); ++end) {
    for (size_t k = end; k > 0; --k) {
      Leaf a = entries[order[k - 1]].stride, b = entries[order[k]].stride;
      if (notAfter(a, b))
        break;
      if (!notAfter(b, a))
        return inTheWay(
            a.isStatic() ? b : a,
            text("which of the strides ", a, " and ", b, " is smaller"),
            "bound it with layout.assume, or compute the larger stride as a "
            "multiple of the smaller");
      std::swap(order[k - 1], order[k]);
    }
  }
  return order;
}
