//===- Coordinates.cpp - A tensor at the coordinates of a tile ------------===//

#include "Algebra/Gpu/Coordinates.h"
#include "Algebra/Operations/Layouts/Bounds.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Values/Preconditions.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

Expected<SmallVector<Stride>> detail::findModeStrides(const Layout &tensor) {
  LAYOUT_CHECK(requireOffsets(tensor, "the layout before `at`"));
  SmallVector<Stride> strides;
  for (const Tree &mode : tensor.getTree().modes()) {
    Entries merged = mode.length() == 1 ? Entries(mode.getEntries())
                                        : mergeEntries(mode.getEntries());
    if (merged.size() > 1)
      return withNote(
          undefined("`at` needs one stride for each mode, but ", tensor,
                    " has the mode ", mode),
          "compose it as the coordinates are, and test those with `inside`");
    strides.push_back(merged.empty() ? Stride{0} : merged.front().getStep());
  }
  return strides;
}

static Expected<Stride> multiply(Stride step, Stride stride) {
  Leaf first = step.direction.isBackward(),
       second = stride.direction.isBackward();
  if (step.magnitude == 0 || stride.magnitude == 0)
    return Stride{0};
  if (first != 0 && second != 0 && !(first.isStatic() && second.isStatic()))
    return undefined("`at` cannot go backward along a stride whose sign is "
                     "only known at run time");
  return Stride{step.magnitude * stride.magnitude,
                Direction(first == 0    ? second
                          : second == 0 ? first
                                        : Leaf(0))};
}

/// With the factor in its strides, it is the offset that tiling gives.
static Leaf scalePart(Leaf part, Leaf factor) {
  if (part.getSymbol()->kind != Symbol::Apply)
    return part * factor;
  Entries entries = entriesOf(part);
  for (Entry &entry : entries)
    entry.stride = entry.stride * factor;
  return applyEntries(entries, part.getSymbol()->operands[0]);
}

Expected<Layout> detail::locateAt(const Layout &tensor, const Layout &places,
                                  bool ignoresRows) {
  LAYOUT_TRY(strides, findModeStrides(tensor));
  LAYOUT_TRY(shape, findCommonShape(tensor));
  LAYOUT_CHECK(checkAxes(places, shape));
  if (strides.empty())
    return undefined("the layout before `at` has no modes");
  if (ignoresRows)
    strides.front() = {0};
  Tree tree = places.getTree();
  for (Entry &entry : tree.getEntries()) {
    LAYOUT_TRY(step, multiply(entry.getStep(),
                              strides[entry.direction.getAxis().value_or(0)]));
    entry.stride = step.magnitude;
    entry.direction = step.direction;
  }
  Offset origin = tensor.getOrigin();
  for (auto [start, stride] :
       llvm::zip(places.getOrigin().getParts(), strides)) {
    for (bool isTaken : {false, true}) {
      Leaf amount = isTaken ? start.minus : start.plus;
      LAYOUT_TRY(step, multiply({amount, Direction(isTaken)}, stride));
      auto [parts, constant] = findParts(amount);
      origin.add(Stride{stride.magnitude * constant, step.direction});
      for (Leaf part : parts)
        origin.add(Stride{scalePart(part, stride.magnitude), step.direction});
    }
  }
  return Layout::getWithOrigin(std::move(tree), origin, tensor.getSwizzle());
}

Expected<Tuple> detail::findCommonShape(ArrayRef<Layout> tensors) {
  SmallVector<Leaf> sizes;
  for (const Layout &tensor : tensors) {
    if (tensor.getTree().rank() != tensors.front().getTree().rank())
      return undefined(tensors.front(), " and ", tensor,
                       " differ in their number of modes");
    for (auto [k, mode] : llvm::enumerate(tensor.getTree().modes())) {
      Leaf size = sizeOf(mode.getEntries());
      if (k == sizes.size())
        sizes.push_back(size);
      else if (size != sizes[k])
        sizes[k] = minimum(sizes[k], size);
    }
  }
  return Tuple::flat(sizes);
}
