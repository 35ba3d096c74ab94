//===- Entries.cpp - Measuring extents and strides ------------------------===//

#include "Algebra/Values/Entries.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

std::string detail::withBlanks(const Coordinate &tuple) {
  std::string spelt;
  llvm::raw_string_ostream os(spelt);
  printProfile(os, tuple.getProfile(),
               [&](size_t k) { os << (tuple[k] ? text(*tuple[k]) : "_"); });
  return spelt;
}

Leaf detail::sizeOf(ArrayRef<Entry> entries) {
  Leaf size = 1;
  for (const Entry &entry : entries)
    size = size * entry.extent;
  return size;
}

bool detail::areStatic(ArrayRef<Entry> entries) {
  return llvm::all_of(entries, [](const Entry &entry) {
    return entry.extent.isStatic() && entry.stride.isStatic() &&
           entry.direction.isBackward().isStatic();
  });
}

Leaf detail::reachOf(ArrayRef<Entry> entries) {
  Leaf reach = 1;
  Entries rest;
  if (!areStatic(entries)) {
    // Entries that continue one another give a product, about which more can be
    // proved than about the equal sum.
    rest.assign(entries.begin(), entries.end());
    auto continues = [&](const Entry &entry) { return entry.stride == reach; };
    for (Entry *next; (next = llvm::find_if(rest, continues)) != rest.end();) {
      reach = reach * next->extent;
      rest.erase(next);
    }
    entries = rest;
  }
  for (const Entry &entry : entries)
    reach = reach + minus(mayBeZero(entry.extent) ? atLeastOne(entry.extent)
                                                  : entry.extent,
                          1) *
                        entry.stride;
  return reach;
}

uint64_t detail::offsetAt(ArrayRef<Entry> entries, uint64_t index) {
  uint64_t offset = 0;
  for (const Entry &entry : entries) {
    uint64_t digit = index;
    if (&entry != &entries.back()) {
      digit %= entry.extent.getValue();
      index /= entry.extent.getValue();
    }
    offset =
        llvm::SaturatingMultiplyAdd(digit, entry.stride.getValue(), offset);
  }
  return offset;
}

uint64_t detail::offsetAt(const Layout &layout, uint64_t index) {
  return layout.getSwizzle()(layout.getOffset().getValue() +
                             offsetAt(layout.getEntries(), index));
}

//===----------------------------------------------------------------------===//
// Directions
//===----------------------------------------------------------------------===//

bool detail::areOrdinary(ArrayRef<Entry> entries) {
  return llvm::all_of(
      entries, [](const Entry &entry) { return entry.direction.isPlain(); });
}

SmallVector<Direction, 2> detail::findDirections(ArrayRef<Entry> entries) {
  SmallVector<Direction, 2> directions;
  for (const Entry &entry : entries)
    if (entry.stride != 0 && !llvm::is_contained(directions, entry.direction))
      directions.push_back(entry.direction);
  return directions;
}

Entries detail::along(ArrayRef<Entry> entries, Direction direction) {
  return Entries(llvm::map_range(entries, [&](const Entry &entry) {
    return Entry{entry.extent, entry.direction == direction ? entry.stride : 0};
  }));
}

Entries detail::along(ArrayRef<Entry> entries, size_t axis) {
  return Entries(llvm::map_range(entries, [&](const Entry &entry) {
    return Entry{entry.extent, entry.direction.getAxis().value_or(0) == axis
                                   ? entry.stride
                                   : 0};
  }));
}

Offset detail::offsetIn(ArrayRef<Entry> entries, uint64_t index) {
  if (areOrdinary(entries))
    return Offset({offsetAt(entries, index)});
  Offset offset;
  for (const Entry &entry : entries) {
    uint64_t extent = entry.extent.getValue();
    uint64_t digit = &entry == &entries.back() ? index : index % extent;
    offset.add(Stride{entry.stride * digit, entry.direction});
    index /= extent;
  }
  return offset;
}

Offset detail::offsetIn(const Layout &layout, uint64_t index) {
  Offset offset = layout.getOrigin();
  offset.add(offsetIn(layout.getEntries(), index));
  if (!layout.getSwizzle())
    return offset;
  return Offset(
      SignedLeaf::get(layout.getSwizzle()(offset.getInteger().getValue())));
}

Offset detail::scale(const Offset &offset, Leaf factor) {
  Offset scaled;
  for (auto [axis, part] : llvm::enumerate(offset.getParts()))
    scaled.add({part.plus * factor, part.minus * factor},
               offset.isCoordinate() ? std::optional<unsigned>(axis)
                                     : std::nullopt);
  return scaled;
}

bool detail::agree(const Offset &a, const Offset &b) {
  return llvm::all_of(llvm::zip_longest(a.getParts(), b.getParts()),
                      [](auto parts) {
                        return std::get<0>(parts).value_or(SignedLeaf()) ==
                               std::get<1>(parts).value_or(SignedLeaf());
                      });
}
