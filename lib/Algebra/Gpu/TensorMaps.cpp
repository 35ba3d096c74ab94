//===- TensorMaps.cpp - How a TMA copy finds a tile ----------------------===//

#include "Algebra/Gpu/TensorMaps.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Values/Preconditions.h"
#include "llvm/ADT/BitVector.h"
#include "llvm/ADT/Sequence.h"
#include "llvm/ADT/SmallVectorExtras.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

static constexpr uint64_t mostDimensions = 5, longestSide = 256,
                          mostCopies = 256, mostBytes = 1 << 18,
                          longestDimension = uint64_t(1) << 32,
                          strideLimit = uint64_t(1) << 40;

namespace {
/// An entry of a tile, which moves a coordinate in `mode` by `step`.
struct Digit {
  uint64_t extent, stride, step;
  size_t mode;
};
} // namespace

uint64_t Box::countBytes() const {
  return llvm::product_of(sizes) * copies.size() * format.bytes;
}

static SmallVector<uint64_t> measureModes(const Layout &tile) {
  return SmallVector<uint64_t>(
      llvm::map_range(tile.getTree().modes(), [](const Tree &mode) {
        return sizeOf(mode.getEntries()).getValue();
      }));
}

/// By rising stride.
static SmallVector<Digit> listDigits(const Layout &tile) {
  SmallVector<Digit> digits;
  for (auto [k, mode] : llvm::enumerate(tile.getTree().modes())) {
    uint64_t step = 1;
    for (const Entry &entry : mergeEntries(mode.getEntries())) {
      digits.push_back(
          {entry.extent.getValue(), entry.stride.getValue(), step, k});
      step *= entry.extent.getValue();
    }
  }
  llvm::sort(digits, [](const Digit &a, const Digit &b) {
    return std::tie(a.stride, a.mode, a.step) <
           std::tie(b.stride, b.mode, b.step);
  });
  return digits;
}

/// The modes by their least stride, and then those of size 1.
static SmallVector<size_t, 5> orderModes(const Layout &tile) {
  SmallVector<size_t, 5> order;
  auto add = [&](size_t mode) {
    if (!llvm::is_contained(order, mode))
      order.push_back(mode);
  };
  for (const Digit &digit : listDigits(tile))
    if (digit.stride != 0)
      add(digit.mode);
  llvm::for_each(llvm::seq(tile.getTree().rank()), add);
  return order;
}

/// Takes as much of the first digits into the box as it can hold.
static void fillBox(Box &box, SmallVector<Digit> &digits) {
  uint64_t size = 1, period = box.format.getPeriod() / box.format.bytes;
  for (size_t k = 0; k < digits.size() && k < box.modes.size(); ++k) {
    Digit &digit = digits[k];
    if (digit.stride != size || digit.step != 1 || digit.mode != box.modes[k])
      return;
    uint64_t side = std::min(digit.extent, longestSide);
    // Where a side is cut, the next copy has to be aligned.
    while (side > 1 && digit.extent > longestSide &&
           (digit.extent % side != 0 || size * side % period != 0))
      --side;
    box.sizes[k] = side;
    size *= side;
    digit = {digit.extent / side, size, side, digit.mode};
    if (digit.extent > 1)
      return;
  }
}

static Error listCopies(Box &box, ArrayRef<Digit> digits) {
  box.copies = {{SmallVector<uint64_t, 5>(box.modes.size()), 0}};
  for (const Digit &digit : digits) {
    size_t count = box.copies.size(),
           dimension = llvm::find(box.modes, digit.mode) - box.modes.begin();
    if (digit.extent > 1 &&
        digit.stride * box.format.bytes % box.format.getPeriod() != 0)
      return undefined("it takes several copies, ",
                       digit.stride * box.format.bytes,
                       " bytes apart, but each has to begin at a multiple of ",
                       box.format.getPeriod());
    if (count * digit.extent > mostCopies)
      return fail(ErrorKind::Limit, "it passes the limit of ", mostCopies,
                  " copies");
    for (size_t k = count; k < count * digit.extent; ++k) {
      Box::Copy next = box.copies[k - count];
      next.corner[dimension] += digit.step;
      next.offset += digit.stride;
      box.copies.push_back(std::move(next));
    }
  }
  llvm::sort(box.copies, [](const Box::Copy &a, const Box::Copy &b) {
    return a.offset < b.offset;
  });
  for (auto [copy, next] : llvm::zip(box.copies, llvm::drop_begin(box.copies)))
    if (next.offset - copy.offset < llvm::product_of(box.sizes))
      return undefined("two of its elements have the same offset");
  return Error::success();
}

static Expected<Box> deriveBox(const Layout &tile, uint64_t bits) {
  LAYOUT_TRY(format, TileFormat::find(bits, tile.getSwizzle()));
  if (!proved(atMost(tile.size() * format.bytes, mostBytes)) ||
      !proved(atMost(reachOf(tile.getEntries()) * format.bytes, mostBytes)))
    return undefined("it is larger than the shared memory of any chip");
  if (!tile.isOrdinary() || tile.getOffset() != 0)
    return undefined(
        "it has a base offset, or a stride with a sign or an axis");
  SmallVector<Digit> digits = listDigits(tile);
  if (!digits.empty() &&
      (digits.front().stride != 1 || digits.front().step != 1))
    return undefined(digits.front().stride == 0
                         ? "two of its elements have the same offset"
                         : "none of its modes begins with the stride 1");
  Box box{format,
          orderModes(tile),
          SmallVector<uint64_t, 5>(tile.getTree().rank(), 1),
          {}};
  uint64_t row = (digits.empty() ? 1 : digits.front().extent) * format.bytes;
  if (format.swizzleBytes != 0 && row != format.swizzleBytes)
    return undefined("the rows of a box are as long as its swizzle, of ",
                     format.swizzleBytes, " bytes, but these have ", row);
  if (row % chunkBytes != 0)
    return undefined(
        "the rows of a box are a multiple of 16 bytes, but these have ", row);
  fillBox(box, digits);
  if (box.sizes.front() == 1)
    return undefined("a side of a box is at most 256, and its rows do not "
                     "split into such boxes of a multiple of 128 bytes");
  LAYOUT_CHECK(listCopies(box, digits));
  return box;
}

/// A tile with at least these sizes, which is contiguous along `order[0]` and
/// has a swizzle of that kind.
static std::optional<Layout> findNearestTile(const Layout &tile, uint64_t bits,
                                             ArrayRef<size_t> order) {
  SmallVector<uint64_t> sizes = measureModes(tile);
  uint64_t &inner = sizes[order.front()];
  TileFormat format{bits / 8, 0};
  inner = llvm::alignTo(inner, format.getRow());
  if (tile.getSwizzle())
    format = llvm::cantFail(TileFormat::findWidest(bits, inner));
  // With more than one copy, each has to be whole blocks.
  for (int attempt = 0; attempt < 3; ++attempt) {
    Tuple shape = Tuple::flat(llvm::to_vector_of<Leaf>(sizes));
    SmallVector<Leaf> ranks(order.size());
    for (auto [k, mode] : llvm::enumerate(order))
      ranks[mode] = k;
    std::optional<Layout> nearest =
        ifDefined(format.swizzleBytes ? stackRows(format, sizes, order)
                                      : ordered(shape, Tuple::flat(ranks)));
    if (nearest && ifDefined(deriveBox(*nearest, bits)))
      return nearest;
    for (size_t mode : order.take_front(attempt + 2))
      if (attempt > 0 || mode != order.front())
        sizes[mode] = llvm::alignTo(
            sizes[mode],
            mode == order.front() ? widestSwizzle / format.bytes : rowsOfBlock);
  }
  return std::nullopt;
}

static Error suggestTile(Error error, const Layout &tile, uint64_t bits,
                         ArrayRef<size_t> order) {
  std::optional<Layout> nearest = findNearestTile(tile, bits, order);
  return nearest
             ? withNote(std::move(error),
                        text("the nearest tile that would do is ", *nearest))
             : std::move(error);
}

Expected<Box> detail::findBox(const Layout &tile, uint64_t bits) {
  LAYOUT_CHECK(TileFormat::get(bits, 0).takeError());
  LAYOUT_CHECK(requireStatic(tile, "the box of"));
  if (size_t rank = tile.getTree().rank(); rank == 0 || rank > mostDimensions)
    return withNote(
        undefined("a tensor map has 1 to 5 dimensions, but the tile ", tile,
                  " has ", rank, " modes"),
        "join modes that follow one another, in the tensor and in the tile");
  Expected<Box> box = deriveBox(tile, bits);
  if (box)
    return box;
  return suggestTile(
      withSubject(box.takeError(), text("no TMA copy fills the tile ", tile)),
      tile, bits, orderModes(tile));
}

/// The same shape and order, with `inner` contiguous and all else aligned.
static Error suggestPadding(Error error, const Layout &global,
                            ArrayRef<Entry> modes, size_t inner,
                            uint64_t unit) {
  if (!areStatic(modes))
    return error;
  auto order = llvm::to_vector(llvm::seq(modes.size()));
  llvm::sort(order, [&](size_t a, size_t b) {
    return std::tuple(a != inner, modes[a].stride.getValue(), a) <
           std::tuple(b != inner, modes[b].stride.getValue(), b);
  });
  Entries padded(modes);
  Leaf next = 1;
  for (size_t k : order) {
    uint64_t stride = std::max(next.getValue(), modes[k].stride.getValue());
    padded[k].stride =
        k == inner ? 1 : llvm::alignTo(std::min(stride, Leaf::max), unit);
    next = padded[k].stride * padded[k].extent;
  }
  std::optional<Layout> nearest = ifDefined(Layout::get(Tree::flat(padded)));
  if (!nearest || *nearest == global)
    return error;
  return withNote(std::move(error),
                  text("the nearest tensor that would do is ", *nearest));
}

Expected<Entries> detail::findDimensions(const Layout &global,
                                         const Layout &tile, const Box &box) {
  LAYOUT_CHECK(requireOrdinaryStrides(global, "the tensor of a tensor map"));
  if (global.getSwizzle() || !global.isOrdinary())
    return undefined("the tensor of a tensor map has no swizzle and no "
                     "negative offset, but this is ",
                     global);
  Entries modes;
  for (const Tree &mode : global.getTree().modes()) {
    Entries merged = mergeEntries(mode.getEntries());
    if (merged.size() > 1)
      return withNote(
          undefined("a dimension of a tensor map has one stride, but ", global,
                    " has the mode ", mode),
          "flatten the tensor, and give the tile a mode for each of its "
          "entries");
    modes.push_back(merged.empty() ? Entry{1, 0} : merged.front());
  }
  if (modes.size() != box.modes.size())
    return withNote(
        undefined("the tensor ", global, " has ", modes.size(),
                  " modes, but the tile ", tile, " has ", box.modes.size()),
        "a tile has the mode 1:0 for each one that it does not span");

  uint64_t bytes = box.format.bytes, unit = chunkBytes / bytes;
  size_t inner = box.modes.front();
  if (modes[inner].extent == 1)
    modes[inner].stride = 1;
  if (Error error = require(
          equal(modes[inner].stride, 1),
          "a tensor map is contiguous where its tile is, in mode ", inner,
          ", but the tensor has the stride ", modes[inner].stride, " there")) {
    SmallVector<size_t, 5> order = box.modes;
    size_t *other =
        llvm::find_if(order, [&](size_t k) { return modes[k].stride == 1; });
    if (other == order.end())
      return suggestPadding(std::move(error), global, modes, inner, unit);
    std::swap(order.front(), *other);
    return suggestTile(std::move(error), tile, 8 * bytes, order);
  }
  modes[inner].stride = 1;
  if (Error error = require(
          divides(unit, global.getOffset()),
          "a tensor map begins at a multiple of 16 bytes, but ", "the offset ",
          global.getOffset(), " is no multiple of ", unit))
    return withNote(
        std::move(error),
        "begin the tensor earlier, and add the rest to the coordinates");
  for (auto [k, mode] : llvm::enumerate(modes)) {
    for (Condition size :
         {atMost(1, mode.extent), atMost(mode.extent, longestDimension)})
      LAYOUT_CHECK(require(size,
                           "a tensor map has sizes from 1 to 2^32, but mode ",
                           k, " has ", mode.extent));
    if (k == inner)
      continue;
    if (Error error =
            require(divides(unit, mode.stride),
                    "the strides of a tensor map are multiples of 16 bytes, ",
                    "but mode ", k, " has the stride ", mode.stride,
                    "; pad it to a multiple of ", unit))
      return suggestPadding(std::move(error), global, modes, inner, unit);
    LAYOUT_CHECK(
        require(below(mode.stride, strideLimit / bytes),
                "the strides of a tensor map are below 2^40 bytes, but mode ",
                k, " has the stride ", mode.stride));
  }
  return Entries(
      llvm::map_range(box.modes, [&](size_t k) { return modes[k]; }));
}

Error detail::checkSameTile(const Layout &places, const Layout &shared,
                            const Layout &tile) {
  SmallVector<uint64_t> sizes = measureModes(tile);
  auto isForward = [](const Layout &layout) {
    return areStatic(layout.getEntries()) &&
           llvm::all_of(layout.getEntries(), [](const Entry &entry) {
             return entry.stride == 0 || entry.direction.isBackward() == 0;
           });
  };
  auto notTheTile = [&] {
    return undefined("a TMA copy moves the whole tile ", tile.getShape(),
                     ", but the coordinates are ", places.getTree());
  };
  if (size_t axes =
          places.givesCoordinates() ? places.getOrigin().getParts().size() : 1;
      places.givesCoordinates() ? axes > sizes.size() : sizes.size() != 1)
    return undefined("the tensor has ", sizes.size(),
                     " modes, but the coordinates ", places, " have ", axes,
                     axes == 1 ? " axis" : " axes");
  if (!isForward(places) || places.size() != tile.size() || places.getSwizzle())
    return notTheTile();
  auto differs = [&] {
    return undefined(
        "the tensor map is for the tile ", tile, ", but shared memory has ",
        shared.getSwizzle() ? text(shared.getSwizzle(), " o ") : "",
        shared.getTree(), " for the coordinates ", places.getTree());
  };
  if (!isForward(shared) || shared.size() != tile.size() ||
      shared.getSwizzle() != tile.getSwizzle())
    return differs();

  auto axes = llvm::map_to_vector<0>(llvm::seq(sizes.size()), [&](size_t axis) {
    return places.givesCoordinates() ? along(places.getEntries(), axis)
                                     : Entries(places.getEntries());
  });
  llvm::BitVector isReached(tile.size().getValue());
  for (uint64_t index = 0; index < isReached.size(); ++index) {
    uint64_t place = 0;
    for (auto [axis, size] : llvm::reverse(llvm::zip_equal(axes, sizes))) {
      uint64_t coordinate = offsetAt(axis, index);
      if (coordinate >= size)
        return notTheTile();
      place = place * size + coordinate;
    }
    if (isReached[place])
      return notTheTile();
    isReached.set(place);
    if (offsetAt(shared.getEntries(), index) !=
        offsetAt(tile.getEntries(), place))
      return differs();
  }
  return Error::success();
}

Expected<Layout> detail::fromBox(uint64_t bits, ArrayRef<uint64_t> sizes,
                                 uint64_t swizzleBytes) {
  // The driver numbers the swizzles from 1.
  LAYOUT_TRY(format,
             TileFormat::get(bits, swizzleBytes - 1 < 3 ? 16 << swizzleBytes
                                                        : swizzleBytes));
  LAYOUT_TRY(plain, columnMajor(Tuple::flat(llvm::to_vector_of<Leaf>(sizes))));
  LAYOUT_TRY(tile, Layout::get(plain.getTree(), 0, format.getSwizzle()));
  LAYOUT_TRY(box, findBox(tile, bits));
  if (box.copies.size() > 1 || box.modes.front() != 0)
    return undefined("the sides of a box are at most 256, and its rows a "
                     "multiple of 16 bytes and as long as its swizzle");
  return tile;
}

Expected<Layout> detail::fromDimensions(uint64_t bits, const Tuple &sizes,
                                        const Tuple &strides) {
  LAYOUT_TRY(format, TileFormat::get(bits, 0));
  ArrayRef<Leaf> outer = strides.getEntries();
  if (!outer.empty() && outer.size() == sizes.length() &&
      outer.front() == format.bytes)
    outer = outer.drop_front();
  if (sizes.length() != outer.size() + 1)
    return malformed("each dimension of ", sizes,
                     " has a stride, and the first may be left out or is ",
                     format.bytes, ", but these are ", strides);
  SmallVector<Leaf> steps{1};
  for (Leaf stride : outer) {
    LAYOUT_CHECK(require(
        divides(chunkBytes, stride),
        "the strides of a tensor map are multiples of 16 bytes, not ", stride));
    steps.push_back(exactDiv(stride, format.bytes));
  }
  return makeChecked(Tuple::flat(sizes.getEntries()), Tuple::flat(steps));
}
