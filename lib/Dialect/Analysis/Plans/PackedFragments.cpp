//===- PackedFragments.cpp - Elements narrower than a byte ----------------===//

#include "Dialect/Analysis/Plans/PackedFragments.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Dialect/Analysis/Accesses/Slices.h"
#include "layout/Algebra/Tiling.h"

#include <numeric>

using namespace mlir::layout;
using namespace mlir::layout::detail;

Expected<Packing> Packing::find(const Layout &lanes, uint64_t count) {
  Packing packing{count};
  if (count == 1)
    return packing;
  auto entries = mergeEntries(lanes.getEntries());
  uint64_t position = 1;
  for (const Entry &entry : entries) {
    packing.firsts.push_back({entry.extent, position});
    position *= entry.extent.getValue();
  }
  // Each round moves the next digit of a word out of `firsts`.
  for (uint64_t found = 1; found < count;) {
    auto *next = llvm::find_if(entries, [&](const Entry &entry) {
      return entry.getStep() == Stride{found} &&
             entry.extent.getValue() % 2 == 0;
    });
    if (next == entries.end())
      return withNote(
          undefined("each element of the memref holds ", count,
                    " of the fragment's, but the open modes ", lanes.getTree(),
                    " do not have that many in a row"),
          "take a memref of narrower integers, or load whole ones and use "
          "layout.convert");
    Entry &rest = packing.firsts[next - entries.begin()];
    uint64_t extent = rest.extent.getValue();
    uint64_t taken = std::gcd(extent, count / found);
    packing.inWord.push_back({taken, rest.stride});
    rest = {extent / taken, rest.stride.getValue() * taken};
    found *= taken;
  }
  return packing;
}

static uint64_t applyEntries(ArrayRef<Entry> entries, uint64_t index) {
  uint64_t sum = 0;
  for (const Entry &entry : entries) {
    sum += index % entry.extent.getValue() * entry.stride.getValue();
    index /= entry.extent.getValue();
  }
  return sum;
}

unsigned Packing::getElement(unsigned word, unsigned k) const {
  return count == 1 ? word
                    : applyEntries(firsts, word) + applyEntries(inWord, k);
}

/// The first element of each word.
static Expected<Layout> pickFirsts(const Layout &lanes,
                                   const Packing &packing) {
  LAYOUT_TRY(firsts, Layout::get(Tree::flat(packing.firsts)));
  return compose(lanes, firsts);
}

Expected<Tree> Packing::divideStrides(Tree tree) const {
  for (Entry &entry : tree.getEntries())
    LAYOUT_CHECK(divideOffset(entry.extent == 1 ? Leaf(0) : entry.stride, count)
                     .moveInto(entry.stride));
  return tree;
}

Expected<Layout> Packing::toWords(const Layout &lanes) const {
  if (count == 1)
    return lanes;
  LAYOUT_TRY(firsts, pickFirsts(lanes, *this));
  LAYOUT_TRY(tree, divideStrides(firsts.getTree()));
  SignedLeaf start = lanes.getOrigin().getInteger();
  for (Leaf *part : {&start.plus, &start.minus})
    LAYOUT_CHECK(divideOffset(*part, count).moveInto(*part));
  Swizzle swizzle = lanes.getSwizzle();
  int base = swizzle.getBase() - int(llvm::Log2_64(count));
  if (swizzle && base < 0)
    return undefined("the swizzle ", swizzle, " splits the ", count,
                     " elements that each one of the memref holds");
  if (swizzle)
    LAYOUT_CHECK(Swizzle::get(swizzle.getBits(), base, swizzle.getShift())
                     .moveInto(swizzle));
  return Layout::getWithOrigin(std::move(tree), Offset(start), swizzle);
}

Expected<Bounds> Packing::toWords(const Bounds &bounds) const {
  if (count == 1)
    return bounds;
  for (unsigned word = 0; word < bounds.places.size() / count; ++word) {
    SmallVector<unsigned> elements;
    for (unsigned k = 0; k < count; ++k)
      elements.push_back(getElement(word, k));
    if (!bounds.decidesAlike(elements))
      return withNote(undefined("the edge of ", bounds.shape,
                                " may pass through the ", count,
                                " elements that each one of the memref holds"),
                      text("if that size is a multiple of ", count,
                           ", say so with layout.assume"));
  }
  LAYOUT_TRY(firsts, pickFirsts(bounds.places.getLayout(), *this));
  return Bounds{Fragment(firsts), bounds.shape};
}
