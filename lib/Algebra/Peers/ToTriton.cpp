//===- ToTriton.cpp - Triton's attribute for a layout ---------------------===//

#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Peers/Triton.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Operations.h"
#include "llvm/ADT/Sequence.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

const TritonValue *TritonValue::find(StringRef name) const {
  auto found = llvm::find_if(
      items, [&](const TritonValue &own) { return own.key == name; });
  return found == items.end() ? nullptr : &*found;
}

size_t TritonValue::countValues() const {
  size_t count = 1;
  for (const TritonValue &item : items)
    count += item.countValues();
  return count;
}

llvm::raw_ostream &detail::operator<<(llvm::raw_ostream &os,
                                      const TritonValue &value) {
  if (value.form == TritonValue::Integer)
    return os << value.number;
  if (value.form == TritonValue::Flag)
    return os << (value.number ? "true" : "false");
  if (value.form == TritonValue::List)
    return os << '['
              << llvm::join(llvm::map_range(value.items, text<TritonValue>),
                            ", ")
              << ']';
  os << "#ttg." << value.kind;
  if (value.items.empty())
    return os;
  os << '<';
  const TritonValue *paddings = value.find("paddings"),
                    *alignment = value.find("alignment");
  if (llvm::ListSeparator comma; paddings) {
    os << '[';
    for (const TritonValue &pair : paddings->items)
      os << comma << pair.items[0] << ":+" << pair.items[1];
    os << "] ";
  }
  llvm::ListSeparator comma;
  os << '{';
  for (const TritonValue &item : value.items)
    if (&item != paddings && &item != alignment)
      os << comma << item.key << " = " << item;
  return os << '}' << (alignment ? text(", alignment = ", *alignment) : "")
            << '>';
}

static TritonValue toValue(uint64_t number, StringRef key = "") {
  return {TritonValue::Integer, "", number, {}, key.str()};
}

static TritonValue toList(ArrayRef<uint64_t> numbers, StringRef key = "") {
  TritonValue list{TritonValue::List, "", 0, {}, key.str()};
  for (uint64_t number : numbers)
    list.items.push_back(toValue(number));
  return list;
}

static TritonValue toBases(ArrayRef<uint64_t> places, ArrayRef<uint64_t> shape,
                           StringRef key) {
  TritonValue list = toList({}, key);
  for (uint64_t place : places) {
    SmallVector<uint64_t> steps;
    for (uint64_t size : shape)
      steps.push_back(std::exchange(place, place / size) % size);
    list.items.push_back(toList(steps));
  }
  return list;
}

/// What each bit of an index adds, before the swizzle.
static Expected<Images> listStrides(const Layout &layout) {
  if (!layout.isOrdinary() || layout.getOffset() != 0)
    return undefined(
        "it has a base offset, or a stride with a sign or an axis");
  Images strides;
  for (const Entry &entry : layout.getEntries()) {
    if (!llvm::isPowerOf2_64(entry.extent.getValue()))
      return undefined("its extent ", entry.extent, " is no power of two");
    for (uint64_t step = 1; step < entry.extent.getValue(); step *= 2)
      strides.push_back(step * entry.stride.getValue());
  }
  return strides;
}

static Expected<Images> listImages(const Layout &layout) {
  LAYOUT_TRY(images, listStrides(layout));
  uint64_t taken = 0;
  for (uint64_t &image : images) {
    if (taken & image)
      return undefined("adding its stride ", image,
                       " may carry, where Triton's XOR does not");
    taken |= image;
    image = layout.getSwizzle()(image);
  }
  return images;
}

static Expected<SmallVector<uint64_t>> listSizes(const Tuple &shape) {
  SmallVector<uint64_t> sizes;
  for (const Tuple &mode : shape.modes())
    sizes.push_back(product(mode).getValue());
  if (sizes.empty() || !llvm::all_of(sizes, llvm::isPowerOf2_64) ||
      !proved(atMost(product(shape), uint64_t(1) << 31)))
    return undefined("the sizes of ", shape,
                     " are not all powers of two, with up to 2^31 elements");
  return sizes;
}

static Expected<TritonValue> toLinear(const Layout &owners, const Tuple &tile) {
  LAYOUT_TRY(shape, listSizes(tile));
  LAYOUT_TRY(images, listImages(owners));
  if (owners.getTree().rank() < 2)
    return undefined("it has no modes for the thread and the value");
  uint64_t threads =
      sizeOf(owners.getTree().modes().front().getEntries()).getValue();
  if (threads < 32)
    return undefined("its ", threads, " threads are less than a warp");
  Images used(llvm::make_filter_range(
      images, [](uint64_t image) { return image != 0; }));
  if (used.size() != llvm::Log2_64(product(tile).getValue()) ||
      !invertImages(used))
    return undefined("it does not cover exactly the tile ", tile);
  ArrayRef<uint64_t> all = images;
  size_t bits = llvm::Log2_64(threads);
  return TritonValue{
      TritonValue::Attribute,
      llvm::all_of(used, llvm::isPowerOf2_64) ? "linear" : "generic_linear",
      0,
      {toBases(all.drop_front(bits), shape, "register"),
       toBases(all.take_front(5), shape, "lane"),
       toBases(all.slice(5, bits - 5), shape, "warp"), toList({}, "block")}};
}

Expected<TritonValue> detail::toTriton(const Layout &owners,
                                       const Tuple &tile) {
  LAYOUT_CHECK(requireStatic(owners, "Triton's attribute for"));
  LAYOUT_CHECK(requireStatic(tile, "Triton's attribute for"));
  Expected<TritonValue> attribute = toLinear(owners, tile);
  if (!attribute)
    return withSubject(attribute.takeError(),
                       text("Triton has no layout like ", owners));
  return attribute;
}

/// If each stride is twice the one before, or that and a padding.
static Expected<TritonValue> toPadded(const Images &strides,
                                      ArrayRef<uint64_t> shape) {
  auto bits = llvm::to_vector(llvm::seq(strides.size()));
  llvm::sort(bits, [&](size_t a, size_t b) {
    return std::pair(strides[a], a) < std::pair(strides[b], b);
  });
  TritonValue paddings = toList({}, "paddings");
  Images places;
  uint64_t next = 1;
  for (size_t bit : bits) {
    uint64_t stride = strides[bit];
    if (stride < next)
      return undefined("its stride ", stride, " is less than ", next,
                       ", so elements overlap or interleave");
    if (stride > next &&
        (!llvm::isPowerOf2_64(stride - next) || stride - next > INT32_MAX))
      return undefined("its padding of ", stride - next,
                       " is no power of two below 2^31");
    if (stride > next)
      paddings.items.push_back(
          toList({uint64_t(1) << places.size(), stride - next}));
    places.push_back(uint64_t(1) << bit);
    next = 2 * stride;
  }
  return TritonValue{
      TritonValue::Attribute,
      "padded_shared",
      0,
      {paddings, toBases(places, shape, "offset"), toList({}, "block")}};
}

/// The `swizzled_shared` that it would be, going by its swizzle and strides.
static TritonValue guessSwizzled(const Layout &shared,
                                 ArrayRef<uint64_t> shape) {
  std::vector<Tree> modes = shared.getTree().modes();
  auto order = llvm::to_vector(llvm::seq<uint64_t>(shape.size()));
  llvm::sort(order, [&](uint64_t a, uint64_t b) {
    auto rank = [&](uint64_t k) {
      return shape[k] == 1 ? UINT64_MAX : offsetAt(modes[k].getEntries(), 1);
    };
    return std::pair(rank(a), a) < std::pair(rank(b), b);
  });
  Swizzle swizzle = shared.getSwizzle();
  uint64_t run = swizzle ? uint64_t(1) << swizzle.getBase() : 1;
  uint64_t rows =
      swizzle ? (run << std::abs(swizzle.getShift())) / shape[order.front()]
              : 1;
  return {TritonValue::Attribute,
          "swizzled_shared",
          0,
          {toValue(run, "vec"), toValue(rows, "perPhase"),
           toValue(uint64_t(1) << swizzle.getBits(), "maxPhase"),
           toList(order, "order")}};
}

static Expected<TritonValue> toSharedAttribute(const Layout &shared) {
  LAYOUT_TRY(shape, listSizes(shared.getShape()));
  LAYOUT_TRY(strides, listStrides(shared));
  std::optional<Images> images = ifDefined(listImages(shared));
  std::optional<Images> places = images ? invertImages(*images) : std::nullopt;
  if (!places && shared.getSwizzle())
    return undefined("it is swizzled, and its offsets have gaps or repeat");
  if (!places)
    return toPadded(strides, shape);
  TritonValue guess = guessSwizzled(shared, shape);
  if (std::optional<Layout> back = ifDefined(
          fromTriton(guess, Tuple::flat(llvm::to_vector_of<Leaf>(shape))));
      back && ifDefined(listImages(*back)) == images)
    return guess;
  return TritonValue{
      TritonValue::Attribute,
      "shared_linear",
      0,
      {toBases(*places, shape, "offset"), toValue(16, "alignment")}};
}

Expected<TritonValue> detail::toTriton(const Layout &shared) {
  LAYOUT_CHECK(requireStatic(shared, "Triton's attribute for"));
  Expected<TritonValue> attribute = toSharedAttribute(shared);
  if (!attribute)
    return withSubject(attribute.takeError(),
                       text("Triton has no shared layout like ", shared));
  return attribute;
}
