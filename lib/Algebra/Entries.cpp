//===- Entries.cpp - Steps that the layout algorithms share ---------------===//

#include "Algebra/Entries.h"
#include "Algebra/Emptiness.h"
#include <numeric>

using namespace mlir::layout;
using namespace mlir::layout::detail;

Leaf detail::sizeOf(ArrayRef<Entry> entries) {
  Leaf size = 1;
  for (const Entry &entry : entries)
    size = size * entry.extent;
  return size;
}

bool detail::areStatic(ArrayRef<Entry> entries) {
  return llvm::all_of(entries, [](const Entry &entry) {
    return entry.extent.isStatic() && entry.stride.isStatic();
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
  uint64_t multiple = 0;
  for (const Entry &entry : merged) {
    operands.append({entry.extent, entry.stride});
    multiple = std::gcd(multiple, factsOf(entry.stride).multiple);
  }
  if (merged.size() == 1) {
    // Of a product that may have wrapped, only the low zero bits are certain.
    Facts facts = factsOf(index);
    uint64_t step = facts.max <= Leaf::max ? facts.multiple
                                           : facts.multiple & -facts.multiple;
    if ((Leaf(multiple) * step).getValue() <= Leaf::max)
      multiple *= step;
  }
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

//===----------------------------------------------------------------------===//
// Coalescing and ordering
//===----------------------------------------------------------------------===//

static Condition merges(const Entry &first, const Entry &second) {
  return equal(first.extent * first.stride, second.stride);
}

Entries detail::mergeEntries(ArrayRef<Entry> entries) {
  Entries merged;
  for (const Entry &entry : entries) {
    if (entry.extent == 1)
      continue;
    if (!merged.empty() && proved(merges(merged.back(), entry)))
      merged.back().extent = merged.back().extent * entry.extent;
    else
      merged.push_back({entry.extent, entry.stride});
  }
  return merged;
}

Tree detail::coalesceEntries(ArrayRef<Entry> entries) {
  Entries merged = mergeEntries(entries);
  if (merged.empty())
    return Tree({1, 0});
  bool loose = false;
  if (!areStatic(merged))
    for (auto [k, entry] : llvm::enumerate(merged))
      loose |= possible(equal(entry.extent, 1)) ||
               (k > 0 && possible(merges(merged[k - 1], entry)));
  if (loose)
    for (Entry &entry : merged)
      entry.run = &entry == merged.begin() ? Run::Begins : Run::Continues;
  return Tree::bare(merged);
}

Tree detail::coalesceOver(const Tree &tree, ArrayRef<Entries> splits) {
  if (llvm::none_of(tree.getEntries(),
                    [](auto &entry) { return entry.run == Run::Continues; }))
    return tree.graft([&](size_t k) { return coalesceEntries(splits[k]); });
  if (tree.depth() == 1) {
    Entries all;
    for (const Entries &split : splits)
      all.append(split);
    return coalesceEntries(all);
  }
  Tree result;
  for (const Tree &mode : tree.modes()) {
    result.append(coalesceOver(mode, splits.take_front(mode.length())));
    splits = splits.drop_front(mode.length());
  }
  return result;
}

Tree detail::coalesceRuns(const Tree &tree) {
  if (llvm::all_of(tree.getEntries(),
                   [](auto &entry) { return entry.run == Run::None; }))
    return tree;
  if (tree.isEntry() ||
      (tree.depth() == 1 && tree.getEntries().back().run == Run::Continues))
    return coalesceEntries(tree.getEntries());
  Tree result;
  for (const Tree &mode : tree.modes())
    result.append(coalesceRuns(mode));
  return result;
}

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

//===----------------------------------------------------------------------===//
// Loose runs
//===----------------------------------------------------------------------===//

Expected<Tree> detail::settleNesting(Tree tree) {
  llvm::MutableArrayRef<Entry> entries = tree.getEntries();
  for (size_t k = 1; k < entries.size(); ++k) {
    if (entries[k].run != Run::Continues)
      continue;
    Entry &first = entries[k - 1], &second = entries[k];
    StringRef consequence = ", so coalescing would have given another nesting";
    for (Leaf extent : {first.extent, second.extent})
      LAYOUT_CHECK(require(isNotOne(extent), "the extent ", extent, " is 1",
                           consequence));
    LAYOUT_CHECK(
        require(unlessEmpty(entries, unequal(first.extent * first.stride,
                                             second.stride)),
                first, " merges with ", second, consequence));
    first.run = second.run = Run::None;
  }
  return tree;
}

Expected<Tree> detail::settleLeaves(Tree tree) {
  LAYOUT_TRY(nested, settleNesting(std::move(tree)));
  return nested.map([](const Entry &entry) {
    if (entry.run == Run::None)
      return entry;
    return Entry{entry.extent, ifEqual(entry.extent, 1, 0, entry.stride)};
  });
}

Expected<std::vector<Tree>> detail::openModes(Tree tree) {
  if (tree.length() < 2 || tree[1].run != Run::Continues || tree.depth() != 1)
    return tree.modes();
  LAYOUT_TRY(settled, settleNesting(std::move(tree)));
  return settled.modes();
}

Expected<std::vector<Tree>>
detail::splitOver(const Tree &tree, const Coordinate &coarse, StringRef what) {
  std::optional<std::vector<Tree>> parts = tree.split(coarse);
  if (!parts) {
    std::string spelt = text(coarse);
    llvm::replace(spelt, '*', '_');
    return undefined(what, ' ', spelt, " is not nested like the shape ",
                     tree.map([](const Entry &entry) { return entry.extent; }));
  }
  // A run that `coarse` cuts through falls into bare entries.
  for (size_t begin = 0, end = 1; begin < parts->size(); begin = end++) {
    auto continues = [](const Tree &part) {
      return part.isEntry() && part[0].run == Run::Continues;
    };
    while (end < parts->size() && continues((*parts)[end]))
      ++end;
    if (end - begin == 1)
      continue;
    LAYOUT_TRY(modes, openModes(Tree::tuple(
                          ArrayRef(*parts).slice(begin, end - begin))));
    llvm::copy(modes, &(*parts)[begin]);
  }
  return std::move(*parts);
}

//===----------------------------------------------------------------------===//
// Preconditions
//===----------------------------------------------------------------------===//

/// The size of any part must fit too, which an extent of 0 would hide.
template <typename Subject>
static Error requireSizeFits(ArrayRef<Leaf> extents, const Subject &subject) {
  Leaf size = 1, bound = 1;
  for (Leaf extent : extents)
    size = size * extent;
  if (!mayBeZero(size) || extents.size() <= 2 || proved(fits(size)))
    return require(fits(size), "the size of ", subject, " overflows 64 bits");
  for (Leaf extent : extents)
    bound = bound * atLeastOne(extent);
  LAYOUT_CHECK(
      require(fits(bound), "the size of ", subject, " overflows 64 bits"));
  size.getSymbol()->context->learn(fits(size));
  return Error::success();
}

Expected<Layout> detail::requireFits(Expected<Layout> layout) {
  if (!layout || layout->isStatic())
    return layout;
  LAYOUT_CHECK(requireSizeFits(layout->getShape().getEntries(), *layout));
  LAYOUT_CHECK(
      require(fits(reachOf(layout->getEntries()) + layout->getOffset()),
              "the cosize of ", *layout, " overflows 64 bits"));
  // The cosize covers the other strides. In a run, an extent 1 has none.
  for (const Entry &entry : layout->getEntries())
    if (entry.run == Run::None && possible(atMost(entry.extent, 1)))
      LAYOUT_CHECK(require(fits(entry.stride), "the stride ", entry.stride,
                           " overflows 64 bits"));
  return layout;
}

Error detail::requireInputs(Leaf leaf, uint64_t least, StringRef role) {
  for (const Symbol *factor : factorsOf(leaf))
    LAYOUT_CHECK(require(fits({1, factor}, least), "the ", role, ' ', leaf,
                         least ? " is not positive" : " is negative"));
  return Error::success();
}

Error detail::requireShape(const Tuple &shape, uint64_t least) {
  LAYOUT_CHECK(checkProfileLimits(shape.getProfile()));
  for (Leaf extent : shape.getEntries()) {
    if (extent == 0)
      return malformed("the shape ", shape,
                       " has an extent of 0, but extents are positive");
    LAYOUT_CHECK(requireInputs(extent, least, "extent"));
  }
  return requireSizeFits(shape.getEntries(), shape);
}

Expected<Layout> detail::makeChecked(const Tuple &shape, const Tuple &stride,
                                     Leaf offset, Swizzle swizzle) {
  LAYOUT_CHECK(requireShape(shape, /*least=*/0));
  for (Leaf leaf : stride.getEntries())
    LAYOUT_CHECK(requireInputs(leaf, 0, "stride"));
  LAYOUT_CHECK(requireInputs(offset, 0, "base offset"));
  return requireFits(Layout::get(shape, stride, offset, swizzle));
}

Error detail::requirePlain(const Layout &layout, StringRef role) {
  if (layout.getSwizzle())
    return undefined(role, " cannot have a swizzle, but ", layout, " has one");
  return require(equal(layout.getOffset(), 0), role,
                 " cannot have a base offset, but ", layout, " has one");
}

Error detail::inTheWay(Leaf leaf, const std::string &question,
                       const std::string &help) {
  return withNote(fail(ErrorKind::Undecided, "cannot tell at compile time ",
                       question, ": ", leaf, " is only known at run time"),
                  help);
}

Error detail::requireStatic(const Layout &layout, StringRef question) {
  if (layout.isStatic())
    return Error::success();
  Leaf culprit = layout.getOffset();
  for (const Entry &entry : llvm::reverse(layout.getEntries()))
    for (Leaf leaf : {entry.stride, entry.extent})
      if (!leaf.isStatic())
        culprit = leaf;
  return inTheWay(culprit, text(question, ' ', layout),
                  "make that leaf a constant");
}

Error detail::checkIndex(uint64_t index, size_t count, StringRef noun) {
  if (index < count)
    return Error::success();
  return undefined("there is no ", noun, ' ', index, " among ", count,
                   ", counting from 0");
}

Error detail::checkSubset(ArrayRef<uint64_t> indices, size_t count,
                          StringRef noun) {
  for (auto [k, index] : llvm::enumerate(indices)) {
    LAYOUT_CHECK(checkIndex(index, count, noun));
    if (k > 0 && indices[k - 1] >= index)
      return undefined("the indices must increase, but ", index, " follows ",
                       indices[k - 1]);
  }
  return Error::success();
}

Error detail::checkPermutation(ArrayRef<uint64_t> indices, size_t count) {
  if (indices.size() != count)
    return undefined("a permutation of ", count, " modes needs ", count,
                     " indices, not ", indices.size());
  std::vector<bool> seen(count);
  for (uint64_t index : indices) {
    LAYOUT_CHECK(checkIndex(index, count, "mode"));
    if (seen[index])
      return undefined("the permutation repeats mode ", index);
    seen[index] = true;
  }
  return Error::success();
}
