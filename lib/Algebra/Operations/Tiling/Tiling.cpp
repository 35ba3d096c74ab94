//===- Tiling.cpp - Composition, division and product by tilers -----------===//

#include "Algebra/Operations/Layouts/Complement.h"
#include "Algebra/Operations/Steps/Emptiness.h"
#include "Algebra/Operations/Steps/LooseRuns.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Operations/Tiling/Composition.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Operations.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

//===----------------------------------------------------------------------===//
// One layout by one layout
//===----------------------------------------------------------------------===//

/// For operands that stay inside `outer`, or may extend it.
static Expected<Tree> composeInside(const Tree &outer, const Tree &inner,
                                    Fit fit, Trace *trace) {
  LAYOUT_TRY(entries, prepareOuter(outer, fit));
  return composeEntries(entries, inner, trace);
}

static Error requireInside(const Tree &outer, const Tree &inner, Fit fit,
                           Trace *trace) {
  if (fit == Fit::Strict) {
    Leaf reach = reachOf(inner.getEntries()), size = sizeOf(outer.getEntries());
    if (Error error = requireSlow(
            unlessEmpty(inner.getEntries(), atMost(reach, size)), false, [&] {
              return text("index ", minus(sizeOf(inner.getEntries()), 1),
                          " of the inner layout maps to ", minus(reach, 1),
                          ", outside the ", size, " indices of the outer one");
            })) {
      if (trace)
        trace->tiers.push_back(Tier::Range);
      return error;
    }
  }
  return Error::success();
}

/// Each axis of `inner` indexes one mode of `outer`, and the offsets add up.
static Expected<Tree> composeByAxis(const Tree &outer, const Tree &inner,
                                    Fit fit, Trace *trace) {
  LAYOUT_TRY(modes, openModes(outer));
  Splits splits;
  for (const Entry &entry : inner.getEntries())
    splits.push_back({{entry.extent, 0}});
  for (Direction direction : findDirections(inner.getEntries())) {
    unsigned axis = *direction.getAxis();
    if (direction.isBackward() != 0)
      return undefined("the second operand cannot have a negative stride");
    if (axis >= modes.size())
      return undefined("it steps along axis ", axis, ", but ", outer,
                       " has only ", modes.size(), " modes");
    Tree own = Tree::flat(along(inner.getEntries(), direction));
    LAYOUT_TRY(entries, prepareOuter(modes[axis], fit));
    Error outside = requireInside(modes[axis], own, fit, trace);
    Expected<Splits> parts =
        outside ? std::move(outside) : splitEntries(entries, own, trace);
    if (!parts)
      return withSubject(parts.takeError(), text("in mode ", axis));
    for (auto [split, part, entry] :
         llvm::zip_equal(splits, *parts, inner.getEntries()))
      if (entry.direction == direction)
        split = part;
  }
  return coalesceOver(inner, splits);
}

static Expected<Tree> composeWhole(const Tree &outer, const Tree &inner,
                                   Fit fit, Trace *trace) {
  if (!areOrdinary(inner.getEntries()))
    return composeByAxis(outer, inner, fit, trace);
  LAYOUT_CHECK(requireInside(outer, inner, fit, trace));
  return composeInside(outer, inner, fit, trace);
}

static Expected<Tree> divideWhole(const Tree &whole, const Tree &tile, Fit fit,
                                  Trace *trace) {
  Leaf size = sizeOf(whole.getEntries());
  LAYOUT_TRY(rest,
             complementEntries(tile.getEntries(), size, fit, Padding::Refused));
  note(trace, "complement of the tile", rest, " in ", size);
  Tree tiling = Tree::tuple({tile, rest});
  if (fit == Fit::Extend)
    LAYOUT_CHECK(requireFits(Layout::get(tiling)).takeError());
  note(trace, "inner: the tile and its complement", tiling);
  return composeInside(whole, tiling, fit, trace);
}

static Expected<Tree> multiplyWhole(const Tree &block, const Tree &pattern,
                                    Fit fit, Trace *trace) {
  LAYOUT_TRY(gaps, findGaps(block.getEntries(), fit, paddingFor(fit)));
  // The last gap is unbounded. Its extent only has to be large enough.
  gaps.back().extent = ceilDiv(reachOf(pattern.getEntries()),
                               sizeOf(ArrayRef(gaps).drop_back()));
  LAYOUT_TRY(outer, prepareOuter(Tree::flat(gaps), Fit::Extend));
  note(trace, "outer: the complement of the block", Tree::bare(outer));
  LAYOUT_TRY(copies, composeEntries(outer, pattern, trace));
  return Tree::tuple({block, copies});
}

/// The modes of `tree`, with `1:0` added up to `rank`.
static Expected<std::vector<Tree>> padModes(const Tree &tree, size_t rank) {
  LAYOUT_TRY(modes, openModes(tree));
  modes.resize(std::max(rank, modes.size()), Tree({1, 0}));
  return std::move(modes);
}

static Expected<Tree> interleave(const Tree &block, const Tree &pattern,
                                 bool blockFirst, Fit fit, Trace *trace) {
  LAYOUT_TRY(blockModes, padModes(block, pattern.rank()));
  LAYOUT_TRY(patternModes, padModes(pattern, block.rank()));
  LAYOUT_TRY(both, multiplyWhole(block, Tree::tuple(patternModes), fit, trace));
  Tree result;
  std::vector<Tree> copies = both.modes().back().modes();
  for (auto [own, copy] : llvm::zip_equal(blockModes, copies))
    result.append(blockFirst ? Tree::tuple({own, copy})
                             : Tree::tuple({copy, own}));
  return result;
}

//===----------------------------------------------------------------------===//
// By mode
//===----------------------------------------------------------------------===//

/// Coalescing gives an extent of 1 the stride 0. Going on from there, up to
/// `reach`, would give padding the coordinates of elements that exist.
static Error requireDirection(const Tree &mode, Leaf reach) {
  Entry last = mode.length() ? mode.getEntries().back() : Entry{1, 0};
  Leaf stride = last.run == Run::None ? last.stride : 0;
  Leaf bound =
      ifEqual(last.extent, 1,
              ifEqual(stride, 0, sizeOf(mode.getEntries()), reach), reach);
  if (Error error = require(atMost(reach, bound), "the coordinates ", mode,
                            " end in 1:0, which has no axis to extend along"))
    return withNote(std::move(error), "extend the whole layout by the largest "
                                      "tile first, and then divide that");
  return Error::success();
}

namespace {
using Parts = Nested<std::optional<Layout>>;
using WholeOperation = llvm::function_ref<Expected<Tree>(
    const Tree &, const Tree &, Fit, Trace *)>;

struct ByMode {
  WholeOperation operation;
  /// Then modes past the end of a tiler go, and a part may give coordinates.
  bool isComposition;
  Fit fit;
  Trace *trace;
  bool givesCoordinates = false;

  Expected<Tree> apply(const Tree &tree, const Parts &tiler) const {
    if (tiler.isEntry()) {
      const std::optional<Layout> &part = tiler[0];
      if (!part)
        return tree;
      auto *check = isComposition && part->givesCoordinates() ? requireBare
                                                              : requirePlain;
      LAYOUT_CHECK(check(*part, "the second operand"));
      LAYOUT_TRY(result, operation(tree, part->getTree(), fit, trace));
      if (givesCoordinates && fit == Fit::Extend && part->isOrdinary())
        LAYOUT_CHECK(requireDirection(tree, isComposition
                                                ? reachOf(part->getEntries())
                                                : sizeOf(result.getEntries())));
      return std::move(result);
    }
    LAYOUT_TRY(modes, openModes(tree));
    std::vector<Parts> parts = tiler.modes();
    if (parts.size() > modes.size())
      return undefined("the tiler has ", parts.size(), " modes, but ", tree,
                       " has only ", modes.size());
    for (auto [k, part] : llvm::enumerate(parts)) {
      if (trace)
        note(trace, text("mode ", k), modes[k], " with ", Tiler(part));
      Expected<Tree> result = apply(modes[k], part);
      if (!result)
        return withSubject(result.takeError(), text("in mode ", k));
      modes[k] = std::move(*result);
    }
    return Tree::tuple(ArrayRef(modes).take_front(
        isComposition ? parts.size() : modes.size()));
  }
};
} // namespace

/// Gathers the first halves, and the second halves, of a by-mode result. A mode
/// that the tiler left alone goes to the second half whole.
static std::pair<Tree, Tree> unzip(const Tree &tree, const Parts &tiler) {
  if (tiler.isEntry() && !tiler[0])
    return {Tree(), tree};
  std::vector<Tree> modes = tree.modes();
  if (tiler.isEntry())
    return {modes[0], modes[1]};
  std::vector<Parts> parts = tiler.modes();
  parts.resize(modes.size(), Parts(std::nullopt));
  std::pair<Tree, Tree> halves;
  for (auto [mode, part] : llvm::zip_equal(modes, parts)) {
    auto [first, second] = unzip(mode, part);
    if (!part.isEntry() || part[0])
      halves.first.append(first);
    halves.second.append(second);
  }
  return halves;
}

static Expected<Tree> arrange(const Tree &logical, const Tiler &tiler,
                              Arrangement arrangement) {
  if (arrangement == Arrangement::Logical)
    return logical;
  auto [first, second] = unzip(logical, tiler);
  Tree result;
  auto add = [&](const Tree &half, bool unpack) -> Error {
    // As in CuTe, a tuple of one mode is not unpacked.
    if (!unpack || half.rank() == 1) {
      result.append(half);
      return Error::success();
    }
    LAYOUT_TRY(modes, openModes(half));
    for (const Tree &mode : modes)
      result.append(mode);
    return Error::success();
  };
  LAYOUT_CHECK(add(first, arrangement == Arrangement::Flat));
  LAYOUT_CHECK(add(second, arrangement != Arrangement::Zipped));
  return result;
}

//===----------------------------------------------------------------------===//
// Entry points
//===----------------------------------------------------------------------===//

namespace {
/// How an operation is named in a failure, and what `extend` changes in it.
struct Wording {
  StringRef verb, change;
};
} // namespace

static constexpr Wording composing{"composed with", pastTheEnd},
    dividing{"divided by", pastTheEnd},
    multiplying{"multiplied by", "its copies may then leave offsets unused, or "
                                 "repeat them as the block does"};

/// Names the operands in a failure of `operation`, which only the first attempt
/// traces.
static Expected<Layout>
run(const Layout &layout, Wording wording, const Tiler &tiler, Fit fit,
    Trace *trace,
    llvm::function_ref<Expected<Layout>(Fit, Trace *)> operation) {
  return suggestingExtend(
      fit, wording.change, [&](Fit attempt) -> Expected<Layout> {
        Expected<Layout> result =
            operation(attempt, attempt == fit ? trace : nullptr);
        if (!result)
          return withSubject(
              result.takeError(),
              text(layout, " cannot be ", wording.verb, ' ', tiler));
        return result;
      });
}

static Expected<Layout> finish(const Layout &original, Tree tree, Fit fit) {
  if (fit == Fit::Strict)
    return rebuild(original, std::move(tree));
  return requireFits(rebuild(original, std::move(tree)));
}

Expected<Layout> mlir::layout::compose(const Layout &outer, const Tiler &inner,
                                       Fit fit, Trace *trace) {
  return run(outer, composing, inner, fit, trace,
             [&](Fit fit, Trace *trace) -> Expected<Layout> {
               ByMode byMode{composeWhole, /*isComposition=*/true, fit, trace,
                             outer.givesCoordinates()};
               LAYOUT_TRY(tree, byMode.apply(outer.getTree(), inner));
               return finish(outer, std::move(tree), fit);
             });
}

Expected<Layout> mlir::layout::divide(const Layout &layout, const Tiler &tiler,
                                      Arrangement arrangement, Fit fit,
                                      Trace *trace) {
  return run(layout, dividing, tiler, fit, trace,
             [&](Fit fit, Trace *trace) -> Expected<Layout> {
               ByMode byMode{divideWhole, /*isComposition=*/false, fit, trace,
                             layout.givesCoordinates()};
               LAYOUT_TRY(logical, byMode.apply(layout.getTree(), tiler));
               LAYOUT_TRY(tree, arrange(logical, tiler, arrangement));
               return finish(layout, std::move(tree), fit);
             });
}

static Expected<Layout> multiply(const Layout &layout, const Tiler &tiler,
                                 Arrangement arrangement, Fit fit, Trace *trace,
                                 WholeOperation operation) {
  return run(layout, multiplying, tiler, fit, trace,
             [&](Fit fit, Trace *trace) -> Expected<Layout> {
               LAYOUT_CHECK(requireOrdinaryStrides(layout, "a block"));
               ByMode byMode{operation, /*isComposition=*/false, fit, trace};
               LAYOUT_TRY(logical, byMode.apply(layout.getTree(), tiler));
               LAYOUT_TRY(tree, arrange(logical, tiler, arrangement));
               return requireFits(rebuild(layout, std::move(tree)));
             });
}

Expected<Layout> mlir::layout::product(const Layout &layout, const Tiler &tiler,
                                       Arrangement arrangement, Fit fit,
                                       Trace *trace) {
  return multiply(layout, tiler, arrangement, fit, trace, multiplyWhole);
}

static Expected<Layout> interleavedProduct(const Layout &layout,
                                           const Tiler &tiler, bool blockFirst,
                                           Fit fit, Trace *trace) {
  return multiply(
      layout, tiler, Arrangement::Logical, fit, trace,
      [&](const Tree &block, const Tree &pattern, Fit fit, Trace *trace) {
        return interleave(block, pattern, blockFirst, fit, trace);
      });
}

Expected<Layout> mlir::layout::blockedProduct(const Layout &layout,
                                              const Tiler &tiler, Fit fit,
                                              Trace *trace) {
  return interleavedProduct(layout, tiler, /*blockFirst=*/true, fit, trace);
}

Expected<Layout> mlir::layout::rakedProduct(const Layout &layout,
                                            const Tiler &tiler, Fit fit,
                                            Trace *trace) {
  return interleavedProduct(layout, tiler, /*blockFirst=*/false, fit, trace);
}

static Expected<Layout> repeatToShape(const Layout &layout, const Tuple &shape,
                                      const Tuple &order, Fit fit) {
  LAYOUT_CHECK(requireOrdinaryStrides(layout, "a block"));
  LAYOUT_CHECK(requireShape(shape, /*least=*/0));
  std::vector<Tuple> goals = shape.modes();
  LAYOUT_TRY(modes, padModes(layout.getTree(), goals.size()));
  if (modes.size() > goals.size())
    return undefined("it has ", modes.size(), " modes, and the shape only ",
                     goals.size());
  if (!order.isEntry() &&
      (order.depth() != 1 || order.length() != goals.size()))
    return undefined("the order ", order, " needs one integer for each of the ",
                     goals.size(), " modes");
  SmallVector<Leaf> counts;
  for (auto [mode, goal] : llvm::zip_equal(modes, goals)) {
    Leaf size = sizeOf(mode.getEntries()), wanted = product(goal);
    if (fit == Fit::Strict)
      LAYOUT_CHECK(require(divides(size, wanted), "in mode ", counts.size(),
                           ", ", size, " does not divide ", wanted));
    counts.push_back(ceilDiv(wanted, size));
  }
  LAYOUT_TRY(pattern, ordered(Tuple::flat(counts), order));
  LAYOUT_TRY(tree, interleave(layout.getTree(), pattern.getTree(),
                              /*blockFirst=*/true, Fit::Extend, nullptr));
  return requireFits(rebuild(layout, std::move(tree)));
}

Expected<Layout> mlir::layout::tileToShape(const Layout &layout,
                                           const Tuple &shape,
                                           const Tuple &order, Fit fit) {
  return suggestingExtend(
      fit, "it is then larger than the shape",
      [&](Fit attempt) -> Expected<Layout> {
        Expected<Layout> result = repeatToShape(layout, shape, order, attempt);
        if (!result)
          return withSubject(result.takeError(),
                             text(layout, " cannot be tiled to ", shape));
        return result;
      });
}

Expected<Layout> mlir::layout::tileToShape(const Layout &layout,
                                           const Tuple &shape, Fit fit) {
  return tileToShape(layout, shape, Tuple(0), fit);
}

Expected<Layout> mlir::layout::withShape(const Layout &layout,
                                         const Tuple &shape, Fit fit) {
  LAYOUT_TRY(inner, columnMajor(shape));
  return compose(layout, inner, fit);
}
