//===- Pieces.cpp - The widest accesses to a fragment ---------------------===//

#include "Algebra/Gpu/Pieces.h"
#include "Algebra/Operations/Layouts/Bounds.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/SmallVectorExtras.h"
#include <numeric>

using namespace mlir::layout;
using namespace mlir::layout::detail;

//===----------------------------------------------------------------------===//
// Fragments
//===----------------------------------------------------------------------===//

static bool hasStaticStep(const Entry &entry) {
  return entry.stride.isStatic() && entry.direction.isBackward().isStatic();
}

/// `(x + 7) - 3` as `x + 4`, in which a multiple of 4 shows.
static SignedLeaf cancelConstants(SignedLeaf value) {
  uint64_t common =
      std::min(findParts(value.plus).second, findParts(value.minus).second);
  auto lessen = [&](Leaf leaf) {
    auto [parts, constant] = findParts(leaf);
    return std::accumulate(parts.begin(), parts.end(), Leaf(constant - common));
  };
  return common == 0 ? value
                     : SignedLeaf{lessen(value.plus), lessen(value.minus)};
}

Offset Fragment::locate(unsigned element) const {
  Offset offset = lanes.getOrigin();
  for (const Entry &entry : lanes.getEntries()) {
    if (uint64_t digit = element % entry.extent.getValue())
      offset.add(Stride{entry.stride * digit, entry.direction});
    element /= entry.extent.getValue();
  }
  auto parts = llvm::map_to_vector(offset.getParts(), cancelConstants);
  return offset.isCoordinate() ? Offset::coordinate(parts) : Offset(parts[0]);
}

Fragment::Key Fragment::getKey(unsigned element,
                               std::optional<unsigned> axis) const {
  Key key;
  uint64_t before = 1;
  for (const Entry &entry : lanes.getEntries()) {
    uint64_t digit = element / before % entry.extent.getValue();
    if (entry.direction.getAxis() == axis && hasStaticStep(entry))
      key.second +=
          toSigned({entry.stride * digit, entry.direction}).getValue();
    else if (entry.direction.getAxis() == axis)
      key.first += digit * before;
    before *= entry.extent.getValue();
  }
  return key;
}

std::optional<Stride> Fragment::findStep(unsigned from, unsigned to) const {
  Key start = getKey(from), end = getKey(to);
  if (start.first == end.first)
    return Stride::get(end.second - start.second);
  std::optional<Stride> step;
  for (const Entry &entry : lanes.getEntries()) {
    uint64_t extent = entry.extent.getValue();
    if (from % extent != to % extent) {
      if (step || from % extent > to % extent)
        return std::nullopt;
      step =
          Stride{entry.stride * (to % extent - from % extent), entry.direction};
    }
    from /= extent;
    to /= extent;
  }
  return step;
}

std::string Side::findObstacle(SignedLeaf start, uint64_t count,
                               uint64_t bytes) const {
  Swizzle swizzle = fragment.getLayout().getSwizzle();
  if (swizzle && count > uint64_t(1) << swizzle.getBase())
    return text("the swizzle of ", name, " only keeps runs of ",
                uint64_t(1) << swizzle.getBase(), " whole");
  bool isMultiple =
      proved(divides(count, start.plus)) && proved(divides(count, start.minus));
  if ((isMultiple || !swizzle) &&
      findAlignment(swizzleSigned(swizzle, start)) >= count * bytes)
    return "";
  return isMultiple ? text(name, " is not known to be aligned to ",
                           count * bytes, " bytes")
                    : text("an offset in ", name,
                           " is not known to be a multiple of ", count);
}

//===----------------------------------------------------------------------===//
// Joining
//===----------------------------------------------------------------------===//

using Keys = SmallVector<Fragment::Key, 3>;

/// Those of what lies `distance` behind an element, on all sides.
static Keys findKeys(ArrayRef<Side> sides, unsigned element,
                     uint64_t distance) {
  Keys keys;
  for (const Side &side : sides) {
    auto [kind, offset] = side.fragment.getKey(element);
    keys.emplace_back(kind, uint64_t(offset) + distance);
    if (side.gathered)
      keys.push_back(side.gathered->getKey(
          element, side.gathered->getLayout().givesCoordinates()
                       ? std::optional(0U)
                       : std::nullopt));
  }
  return keys;
}

/// Joins pairs of the pieces of `width` elements. Returns why one is left over.
static std::string joinPairs(std::vector<Piece> &pieces, ArrayRef<Side> sides,
                             uint64_t width, uint64_t bytes) {
  auto keysOf = [&](const Piece &piece, uint64_t distance) {
    return findKeys(sides, piece.elements.front(), distance);
  };
  std::multimap<Keys, Piece *> unjoined;
  for (Piece &piece : pieces)
    if (piece.elements.size() == width)
      unjoined.emplace(keysOf(piece, 0), &piece);
  llvm::DenseMap<const Piece *, std::string> obstacles;
  for (Piece &piece : pieces) {
    if (piece.elements.size() != width)
      continue;
    auto [next, end] = unjoined.equal_range(keysOf(piece, width));
    while (next != end && next->second->elements.size() != width)
      next = unjoined.erase(next);
    if (next == end)
      continue;
    std::string &obstacle = obstacles[&piece];
    for (const Side &side : sides)
      if (obstacle.empty())
        obstacle = side.findObstacle(
            side.fragment.locate(piece.elements.front()).getInteger(),
            2 * width, bytes);
    if (obstacle.empty())
      piece.elements.append(std::exchange(next->second->elements, {}));
  }
  std::string obstacle;
  for (const Piece &piece : llvm::reverse(pieces))
    if (piece.elements.size() == width &&
        (obstacle.empty() || obstacles.contains(&piece)))
      obstacle = obstacles.lookup_or(
          &piece, text("the thread has no more elements that follow in ",
                       sides.size() > 1 ? "both buffers" : "memory"));
  llvm::erase_if(pieces,
                 [](const Piece &piece) { return piece.elements.empty(); });
  return obstacle;
}

//===----------------------------------------------------------------------===//
// Edges
//===----------------------------------------------------------------------===//

Expected<Truth> Bounds::test(unsigned element) const {
  LAYOUT_TRY(point, Layout::getWithOrigin({}, places.locate(element),
                                          places.getLayout().getSwizzle()));
  return testInside(point, Coordinate(), shape);
}

bool detail::implies(const Truth &strong, const Truth &weak) {
  auto follows = [&](const Condition &wanted) {
    return llvm::any_of(strong.provided, [&](const Condition &given) {
      auto [parts, constant] = findParts(given.a);
      auto [wantedParts, wantedConstant] = findParts(wanted.a);
      return given.relation == wanted.relation && given.b == wanted.b &&
             parts == wantedParts && constant >= wantedConstant;
    });
  };
  return !strong.holds || (weak.holds && llvm::all_of(weak.provided, follows));
}

/// None can if they lie in one aligned window whose length divides the bound.
bool Bounds::decidesAlike(ArrayRef<unsigned> elements) const {
  const Layout &layout = places.getLayout();
  for (auto [k, mode] : llvm::enumerate(shape.modes())) {
    std::optional<unsigned> axis;
    if (layout.givesCoordinates())
      axis = k;
    auto keyOf = [&](unsigned element) { return places.getKey(element, axis); };
    auto [least, greatest] = std::minmax_element(
        elements.begin(), elements.end(),
        [&](unsigned a, unsigned b) { return keyOf(a) < keyOf(b); });
    if (keyOf(*least) == keyOf(*greatest))
      continue;
    if (keyOf(*least).first != keyOf(*greatest).first)
      return false;
    uint64_t span = keyOf(*greatest).second - keyOf(*least).second;
    SignedLeaf start = places.locate(*least).getParts()[k];
    auto isMultiple = [&](Leaf leaf) {
      return proved(divides(llvm::NextPowerOf2(span), leaf));
    };
    if (!(start.minus == 0 &&
          proved(below(start.plus + span, product(mode)))) &&
        !llvm::all_of(std::array{start.plus, start.minus, product(mode)},
                      isMultiple))
      return false;
  }
  return true;
}

static void setOffsets(Piece &piece, ArrayRef<Side> sides) {
  for (const Side &side : sides)
    piece.offsets.push_back(swizzleSigned(
        side.fragment.getLayout().getSwizzle(),
        side.fragment.locate(piece.elements.front()).getInteger()));
}

/// Halves `elements` until one test decides for each part.
static Error splitAtEdges(ArrayRef<unsigned> elements, ArrayRef<Side> sides,
                          const Bounds &bounds, std::vector<Piece> &parts) {
  LAYOUT_TRY(guard, bounds.test(elements.front()));
  if (size_t half = elements.size() / 2; !bounds.decidesAlike(elements)) {
    LAYOUT_CHECK(splitAtEdges(elements.take_front(half), sides, bounds, parts));
    return splitAtEdges(elements.drop_front(half), sides, bounds, parts);
  }
  parts.push_back({SmallVector<unsigned, 8>(elements), {}, guard});
  setOffsets(parts.back(), sides);
  return Error::success();
}

/// Adds `piece` with its guard, or its halves if only some of it can be inside.
static Error addGuarded(Piece piece, ArrayRef<Side> sides, const Bounds &bounds,
                        std::vector<Piece> &pieces) {
  LAYOUT_CHECK(splitAtEdges(piece.elements, sides, bounds, piece.parts));
  for (const Piece &part : llvm::reverse(piece.parts)) {
    piece.guard.holds &= part.guard.holds;
    for (const Condition &condition : part.guard.provided)
      if (!implies({true, piece.guard.provided}, {true, {condition}}))
        piece.guard.provided.push_back(condition);
  }
  if (!piece.guard.holds && llvm::any_of(piece.parts, [](const Piece &part) {
        return part.guard.holds;
      })) {
    ArrayRef<unsigned> elements = piece.elements;
    for (size_t half = elements.size() / 2; !elements.empty();
         elements = elements.drop_front(half)) {
      Piece own{SmallVector<unsigned, 8>(elements.take_front(half))};
      setOffsets(own, sides);
      LAYOUT_CHECK(addGuarded(std::move(own), sides, bounds, pieces));
    }
    return Error::success();
  }
  if (!piece.guard.holds)
    piece.guard.provided.clear();
  if (piece.parts.size() == 1)
    piece.guard = piece.parts.front().guard;
  if (piece.guard.provided.empty() || piece.parts.size() == 1)
    piece.parts.clear();
  pieces.push_back(std::move(piece));
  return Error::success();
}

/// Nothing if `element` has to be moved by itself.
static Expected<std::optional<Repeat>>
findRepeat(unsigned element, unsigned original,
           const std::optional<Bounds> &bounds, Repeats repeats) {
  if (!bounds)
    return Repeat{element, original};
  LAYOUT_TRY(own, bounds->test(element));
  LAYOUT_TRY(first, bounds->test(original));
  if (implies(own, first) && implies(first, own))
    return Repeat{element, original};
  if (implies(own, first) && repeats == Repeats::AreLoadedOnce)
    return Repeat{element, original, own};
  return std::nullopt;
}

Expected<Transfer> detail::findPieces(ArrayRef<Side> sides, uint64_t bytes,
                                      const std::optional<Bounds> &bounds,
                                      uint64_t most, Repeats repeats) {
  Transfer transfer;
  std::vector<Piece> joined;
  std::map<Keys, unsigned> originals;
  for (unsigned element = 0; element < sides.front().fragment.size();
       ++element) {
    std::optional<Repeat> repeat;
    unsigned &original =
        originals.try_emplace(findKeys(sides, element, 0), element)
            .first->second;
    if (original != element && repeats != Repeats::AreMoved)
      LAYOUT_CHECK(
          findRepeat(element, original, bounds, repeats).moveInto(repeat));
    if (repeat)
      transfer.repeats.push_back(*repeat);
    else
      joined.push_back({{original = element}});
  }
  for (uint64_t width = 1; 2 * width * bytes <= most; width *= 2)
    if (std::string obstacle = joinPairs(joined, sides, width, bytes);
        transfer.obstacle.empty())
      transfer.obstacle = obstacle;
  transfer.narrowest = UINT64_MAX;
  for (Piece &piece : joined) {
    transfer.narrowest =
        std::min(transfer.narrowest, piece.elements.size() * bytes);
    setOffsets(piece, sides);
    if (bounds)
      LAYOUT_CHECK(
          addGuarded(std::move(piece), sides, *bounds, transfer.pieces));
    else
      transfer.pieces.push_back(std::move(piece));
  }
  size_t tests = 0;
  for (const Piece &piece : transfer.pieces)
    tests +=
        std::max<size_t>(piece.parts.size(), !piece.guard.provided.empty());
  if (tests > mostTests)
    return withNote(fail(ErrorKind::Limit,
                         "the edge of the fragment passes the limit of ",
                         mostTests, " tests"),
                    "move it in a loop, one part at a time");
  return transfer;
}
