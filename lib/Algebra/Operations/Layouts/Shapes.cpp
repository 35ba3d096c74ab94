//===- Shapes.cpp - Arithmetic on shapes ----------------------------------===//

#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Operations.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

/// The extent of an empty tensor may be a constant by now.
static Error requireExtents(const Tuple &shape) {
  return requireShape(
      shape.map([](Leaf extent) { return extent == 0 ? 1 : extent; }),
      /*least=*/0);
}

Expected<Tuple> mlir::layout::productEach(const Tuple &shape) {
  LAYOUT_CHECK(requireExtents(shape));
  SmallVector<Leaf> sizes;
  for (const Tuple &mode : shape.modes())
    sizes.push_back(product(mode));
  return Tuple::flat(sizes);
}

static Expected<Leaf> divideExtent(Leaf extent, Leaf divisor, bool isExact) {
  if (isExact && !proved(divides(divisor, extent)) &&
      !proved(divides(extent, divisor)))
    LAYOUT_CHECK(require(equal(minimum(remainder(extent, divisor),
                                       remainder(divisor, atLeastOne(extent))),
                               0),
                         "neither of ", extent, " and ", divisor,
                         " divides the other"));
  return ceilDiv(extent, divisor);
}

static Expected<Tuple> divideShape(const Tuple &shape, const Tuple &divisor,
                                   bool isExact) {
  if (shape.isEntry()) {
    LAYOUT_TRY(quotient, divideExtent(shape[0], product(divisor), isExact));
    return Tuple(quotient);
  }
  std::vector<Tuple> modes = shape.modes(), parts = divisor.modes();
  if (!divisor.isEntry() && parts.size() > modes.size())
    return undefined(divisor, " has more modes than ", shape);
  parts.resize(modes.size(), Tuple(1));
  Tuple result;
  for (auto [k, mode] : llvm::enumerate(modes)) {
    LAYOUT_TRY(quotient, divideShape(mode, parts[k], isExact));
    result.append(quotient);
    if (divisor.isEntry() && k + 1 < modes.size()) {
      LAYOUT_TRY(left,
                 divideExtent(parts[k][0], atLeastOne(product(mode)), isExact));
      parts[k + 1] = Tuple(left);
    }
  }
  return result;
}

static Expected<Tuple> divideChecked(const Tuple &shape, const Tuple &divisor,
                                     bool isExact) {
  LAYOUT_CHECK(requireExtents(shape));
  LAYOUT_CHECK(requireShape(divisor));
  Expected<Tuple> result = divideShape(shape, divisor, isExact);
  if (!result)
    return withSubject(result.takeError(),
                       text(shape, " cannot be divided by ", divisor));
  return result;
}

Expected<Tuple> mlir::layout::ceilDivide(const Tuple &shape,
                                         const Tuple &divisor) {
  return divideChecked(shape, divisor, /*isExact=*/false);
}

Expected<Tuple> mlir::layout::shapeDivide(const Tuple &shape,
                                          const Tuple &divisor) {
  return divideChecked(shape, divisor, /*isExact=*/true);
}
