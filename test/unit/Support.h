//===- Support.h - Random values, and the definitions -----------*- C++ -*-===//
//
// The definitions work on tables of offsets, by brute force. They use nothing
// of the library but its containers.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_TEST_UNIT_SUPPORT_H
#define LAYOUT_TEST_UNIT_SUPPORT_H

#include "Algebra/Values/Failure.h"
#include "layout/Algebra/Morphism.h"
#include "layout/Algebra/Notation.h"
#include "layout/Algebra/Operations.h"
#include "layout/Algebra/Tiling.h"
#include <numeric>
#include <ostream>
#include <random>
#include <set>

namespace mlir::layout {

// For GoogleTest's messages.
inline std::ostream &operator<<(std::ostream &os, const Layout &layout) {
  return os << detail::text(layout);
}
inline std::ostream &operator<<(std::ostream &os, const Morphism &f) {
  return os << detail::text(f);
}
inline std::ostream &operator<<(std::ostream &os, Leaf leaf) {
  return os << detail::text(leaf);
}

namespace test {

using detail::ifDefined;
using detail::text;
using llvm::ArrayRef;
using Table = std::vector<uint64_t>;
using Tree = Nested<Entry>;

template <typename T>
T must(llvm::Expected<T> result) {
  if (!result)
    llvm::report_fatal_error(result.takeError());
  return std::move(*result);
}

inline uint64_t sizeOf(const Layout &layout) {
  return layout.size().getValue();
}

//===----------------------------------------------------------------------===//
// Definitions
//===----------------------------------------------------------------------===//

inline uint64_t swizzled(Swizzle swizzle, uint64_t offset) {
  int lower = swizzle.getBase(), upper = lower + std::abs(swizzle.getShift());
  uint64_t result = offset;
  for (int k = 0; k < swizzle.getBits(); ++k) {
    int from = (swizzle.getShift() > 0 ? upper : lower) + k;
    int to = (swizzle.getShift() > 0 ? lower : upper) + k;
    result ^= (offset >> from & 1) << to;
  }
  return result;
}

/// Past the end, the last entry goes on.
inline uint64_t valueAt(const Layout &layout, uint64_t index) {
  uint64_t offset = layout.getOffset().getValue(),
           left = layout.getEntries().size();
  for (const Entry &entry : layout.getEntries()) {
    uint64_t extent = entry.extent.getValue();
    offset += (--left ? index % extent : index) * entry.stride.getValue();
    index /= extent;
  }
  return swizzled(layout.getSwizzle(), offset);
}

inline Table tabulate(const Layout &layout) {
  Table table(sizeOf(layout));
  for (uint64_t index = 0; index < table.size(); ++index)
    table[index] = valueAt(layout, index);
  return table;
}

inline Table sorted(Table table) {
  llvm::sort(table);
  return table;
}

inline Table upTo(uint64_t count) {
  Table table(count);
  std::iota(table.begin(), table.end(), 0);
  return table;
}

inline bool hasRepeats(const Table &table) {
  return std::set<uint64_t>(table.begin(), table.end()).size() < table.size();
}

/// The layout with the fewest entries that has this table, if any has.
inline std::optional<Tree> recognize(const Table &table) {
  std::vector<Entry> entries;
  Table built{0};
  while (built.size() < table.size()) {
    uint64_t step = built.size(), stride = table[step], extent = 2;
    while (extent * step < table.size() &&
           table[extent * step] == extent * stride)
      ++extent;
    entries.push_back({extent, stride});
    for (uint64_t k = step; k < extent * step; ++k)
      built.push_back(built[k - step] + stride);
  }
  if (built != table)
    return std::nullopt;
  return entries.empty() ? Tree({1, 0}) : Tree::bare(entries);
}

/// The layout with this table that refines `shape` and is coalesced over it.
inline std::optional<Layout> recognizeOver(const Table &table,
                                           const Tuple &shape) {
  std::vector<Tree> parts;
  uint64_t step = 1;
  for (Leaf extent : shape.getEntries()) {
    Table along;
    for (uint64_t k = 0; k < extent.getValue(); ++k)
      along.push_back(table[k * step]);
    std::optional<Tree> part = recognize(along);
    if (!part)
      return std::nullopt;
    parts.push_back(*part);
    step *= extent.getValue();
  }
  Layout result =
      must(Layout::get(shape.graft([&](size_t k) { return parts[k]; })));
  return tabulate(result) == table ? std::optional(result) : std::nullopt;
}

inline std::optional<Layout> defineCompose(const Layout &outer,
                                           const Layout &inner, Fit fit) {
  Table table = tabulate(inner);
  for (uint64_t &value : table) {
    if (fit == Fit::Strict && value >= sizeOf(outer))
      return std::nullopt;
    value = valueAt(outer, value);
  }
  return recognizeOver(table, inner.getShape());
}

/// Puts copies of a padded layout side by side in each gap, as many as fit.
inline std::optional<Layout> definePaddedComplement(std::vector<Entry> entries,
                                                    uint64_t size) {
  llvm::sort(entries, [](const Entry &a, const Entry &b) {
    return a.stride.getValue() < b.stride.getValue();
  });
  Table places{0};
  uint64_t span = 1;
  auto repeat = [&](auto fits) {
    Table first = places;
    for (uint64_t start = span; fits(start); start += span)
      for (uint64_t place : first)
        places.push_back(start + place);
  };
  for (const Entry &entry : entries) {
    if (entry.stride.getValue() < span)
      return std::nullopt;
    repeat([&](uint64_t start) {
      return start + span <= entry.stride.getValue();
    });
    span = (entry.extent * entry.stride).getValue();
  }
  repeat([&](uint64_t start) { return start < size; });
  return must(Layout::get(*recognize(places)));
}

/// Puts a copy of the layout at each offset that is still free. The places must
/// be a layout, and the copies must fill a range of at least `size` exactly,
/// unless they extend and `mayPad`.
inline std::optional<Layout> defineComplement(const Layout &layout,
                                              uint64_t size, Fit fit,
                                              bool mayPad = true) {
  std::vector<Entry> moving;
  uint64_t span = 1;
  for (const Entry &entry : layout.getEntries()) {
    if (entry.extent == 1 || (fit == Fit::Extend && entry.stride == 0))
      continue;
    moving.push_back(entry);
    span = std::max(span, entry.extent.getValue() * entry.stride.getValue());
  }
  if (fit == Fit::Extend && mayPad &&
      !defineComplement(layout, size, fit, /*mayPad=*/false))
    return definePaddedComplement(moving, size);
  if (fit == Fit::Extend)
    size = (size + span - 1) / span * span;
  Table own = tabulate(must(Layout::get(Tree::flat(moving)))), places;
  std::vector<bool> taken(size);
  for (uint64_t place = 0; place < size; ++place) {
    if (taken[place])
      continue;
    places.push_back(place);
    for (uint64_t offset : own) {
      if (place + offset >= size || taken[place + offset])
        return std::nullopt;
      taken[place + offset] = true;
    }
  }
  std::optional<Tree> tree = recognize(places);
  return tree ? std::optional(must(Layout::get(*tree))) : std::nullopt;
}

inline Layout pairOf(const Layout &first, const Layout &second) {
  return must(Layout::get(Tree::tuple({first.getTree(), second.getTree()})));
}

inline std::optional<Layout> defineDivide(const Layout &layout,
                                          const Layout &tile, Fit fit) {
  std::optional<Layout> rest =
      defineComplement(tile, sizeOf(layout), fit, /*mayPad=*/false);
  return rest ? defineCompose(layout, pairOf(tile, *rest), fit) : std::nullopt;
}

inline std::optional<Layout> defineProduct(const Layout &block,
                                           const Layout &pattern, Fit fit) {
  if (fit == Fit::Strict && hasRepeats(tabulate(block)))
    return std::nullopt;
  // Padding and strides 0 make a copy take more or less room than its size.
  uint64_t needed = tabulate(pattern).back() + 1;
  std::optional<Layout> rest;
  for (uint64_t size = sizeOf(block) * needed; !rest || sizeOf(*rest) < needed;
       size *= 2) {
    rest = defineComplement(block, size, Fit::Extend, fit == Fit::Extend);
    if (!rest)
      break;
  }
  std::optional<Layout> copies =
      rest ? defineCompose(*rest, pattern, Fit::Strict) : std::nullopt;
  return copies ? std::optional(pairOf(block, *copies)) : std::nullopt;
}

//===----------------------------------------------------------------------===//
// Random values
//===----------------------------------------------------------------------===//

/// Uses the engine alone, since distributions differ between libraries.
class Random {
public:
  explicit Random(uint64_t seed) : engine(seed) {}

  uint64_t below(uint64_t count) { return engine() % count; }
  bool oneIn(uint64_t count) { return below(count) == 0; }
  uint64_t pick(std::initializer_list<uint64_t> values) {
    return values.begin()[below(values.size())];
  }
  template <typename T>
  void shuffle(std::vector<T> &items) {
    for (size_t k = items.size(); k > 1; --k)
      std::swap(items[k - 1], items[below(k)]);
  }

  Tuple shape(uint64_t maxSize, uint64_t leastExtent = 1) {
    while (true) {
      Tuple result = nest(2, leastExtent);
      if (product(result).getValue() <= maxSize)
        return result;
    }
  }

  /// Without `allowsStar` it is injective.
  Morphism morphismFrom(const Tuple &domain, bool allowsStar = true) {
    std::vector<std::pair<size_t, Leaf>> sinks;
    for (size_t k = 0; k < domain.length(); ++k)
      if (!allowsStar || !oneIn(6))
        sinks.emplace_back(k, domain[k]);
    for (uint64_t gaps = below(3); gaps > 0; --gaps)
      sinks.emplace_back(domain.length(), pick({2, 2, 3}));
    shuffle(sinks);
    std::vector<uint64_t> targets(domain.length() + 1, Arrow::star);
    std::vector<Leaf> codomain;
    for (auto [source, extent] : sinks) {
      codomain.push_back(extent);
      targets[source] = codomain.size();
    }
    return must(Morphism::get(domain, ArrayRef(targets).drop_back(),
                              Tuple::flat(codomain)));
  }

  /// An injective morphism into `codomain`.
  Morphism morphismInto(const Tuple &codomain) {
    std::vector<Arrow> arrows;
    for (size_t k = 0; k < codomain.length(); ++k)
      if (!oneIn(3))
        arrows.push_back({codomain[k], k + 1});
    shuffle(arrows);
    return must(Morphism::get(Nested<Arrow>::flat(arrows), codomain));
  }

  /// Half are tractable. Extents 1 and strides 0 occur.
  Layout layout(uint64_t maxSize) {
    if (oneIn(2))
      return toLayout(morphismFrom(shape(maxSize)));
    return must(Layout::get(shape(maxSize).map([&](Leaf extent) {
      return Entry{extent, oneIn(4) ? below(40) : below(9)};
    })));
  }

  Swizzle swizzle() {
    auto bits = int64_t(1 + below(3)), base = int64_t(below(3));
    int64_t shift = bits + int64_t(below(2));
    return must(Swizzle::get(bits, base, oneIn(3) ? -shift : shift));
  }

  /// A layout that may have a base offset and a swizzle.
  Layout decorated(uint64_t maxSize) {
    Tree tree = layout(maxSize).getTree();
    uint64_t offset = oneIn(2) ? 0 : below(70);
    return must(Layout::get(tree, offset, oneIn(2) ? Swizzle() : swizzle()));
  }

  /// A layout with negative strides, or one that gives coordinates.
  Layout directed(uint64_t maxSize) {
    unsigned axes = oneIn(2) ? 0 : 1 + below(3);
    auto axis = [&] {
      return axes ? std::optional<unsigned>(below(axes)) : std::nullopt;
    };
    Tree tree = layout(maxSize).getTree();
    Direction direction;
    for (Entry &entry : tree.getEntries()) {
      if (&entry == tree.getEntries().begin() || !oneIn(3))
        direction = Direction(oneIn(axes ? 4 : 2), axis());
      entry.direction = direction;
    }
    Offset origin;
    for (uint64_t count = below(3); count > 0; --count)
      origin.add(SignedLeaf::get(int64_t(below(90)) - 30), axis());
    return must(Layout::getWithOrigin(
        tree, origin, !axes && oneIn(4) ? swizzle() : Swizzle()));
  }

private:
  Tuple nest(unsigned depth, uint64_t leastExtent) {
    if (depth == 0 || oneIn(6))
      return Tuple(
          std::max(leastExtent, pick({1, 2, 2, 3, 4, 4, 5, 6, 8, 12})));
    Tuple result;
    for (uint64_t count = oneIn(30) ? 0 : 1 + below(3); count > 0; --count)
      result.append(nest(oneIn(4) ? depth - 1 : 0, leastExtent));
    return result;
  }

  std::mt19937_64 engine;
};

} // namespace test
} // namespace mlir::layout

#endif // LAYOUT_TEST_UNIT_SUPPORT_H
