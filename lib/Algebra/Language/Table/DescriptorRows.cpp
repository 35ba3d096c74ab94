//===- DescriptorRows.cpp - Layouts in the hardware's notation ------------===//

#include "Algebra/Gpu/MatrixDescriptors.h"
#include "Algebra/Gpu/TensorMaps.h"
#include "Algebra/Language/Table/Rows.h"
#include "llvm/ADT/SmallVectorExtras.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
/// A matrix descriptor, or its 64 bits as an integer of either sign.
enum class Bits : uint64_t {};
} // namespace

template <>
struct detail::Reader<Major> {
  static constexpr StringRef name = "k_major | mn_major";
  static bool accepts(const Datum &datum) {
    return Reader<Integer>::accepts(datum) &&
           Reader<Integer>::read(datum) <= uint64_t(Major::MN);
  }
  static Major read(const Datum &datum) {
    return Major(Reader<Integer>::read(datum));
  }
};

template <>
struct detail::Reader<Bits> {
  static constexpr StringRef name = "0x...";
  static bool accepts(const Datum &datum) {
    if (std::optional<Offset> number = datum.asOffset())
      return !number->isCoordinate() &&
             (number->getInteger().plus + number->getInteger().minus)
                 .isStatic();
    return datum.getIf<Fields>() && datum.getIf<Fields>()->bits;
  }
  static Bits read(const Datum &datum) {
    if (std::optional<Offset> number = datum.asOffset())
      return Bits(number->getInteger().getValue());
    return Bits(*std::get<Fields>(datum).bits);
  }
};

namespace {
/// Lists fields, and for `explain` says what each means.
struct FieldList {
  template <typename T, typename... Parts>
  void add(StringRef name, const T &value, const Parts &...meaning) {
    fields.values.emplace_back(name, text(value));
    if (trace)
      trace->steps.push_back({name.str(), text(value, ": ", meaning...)});
  }
  void addSwizzle(TileFormat format) {
    add("swizzle", format.swizzleBytes,
        format.swizzleBytes
            ? text("the bytes of a row, in which ", format.getSwizzle(),
                   " permutes chunks of 16; it repeats every ",
                   format.getPeriod(), " bytes")
            : "none");
  }

  Trace *trace;
  Fields fields = {};
};
} // namespace

template <typename Range>
static Tuple toTuple(const Range &values) {
  return Tuple::flat(llvm::to_vector_of<Leaf>(values));
}

static Result describeFlatMap(const Layout &global, const Layout &tile,
                              Element element, Trace *trace) {
  LAYOUT_TRY(box, findBox(tile, uint64_t(element)));
  LAYOUT_TRY(dimensions, findDimensions(global, tile, box));
  FieldList list{trace};
  list.add("modes", toTuple(box.modes),
           "the mode that each dimension is, by the tile's strides");
  list.add("sizes",
           toTuple(llvm::map_range(
               dimensions, [](const Entry &own) { return own.extent; })),
           "past these, a load gives zeros, and a store only fills up the last "
           "16 bytes of a row");
  list.add("strides",
           toTuple(llvm::map_range(llvm::drop_begin(dimensions),
                                   [&](const Entry &own) {
                                     return own.stride * box.format.bytes;
                                   })),
           "in bytes, from dimension 1 on; dimension 0 is contiguous");
  list.add("box", toTuple(box.sizes),
           "what one instruction copies; it has no gaps in shared memory");
  list.addSwizzle(box.format);
  list.add("copies", box.copies.size(), "the last is ",
           toTuple(box.copies.back().corner),
           " from the tile's corner, and at the offset ",
           box.copies.back().offset);
  list.add("bytes", box.countBytes(),
           "what the barrier has to expect, also at an edge");
  return list.fields;
}

static Result describeMap(const Layout &global, const Layout &tile,
                          Element element, Trace *trace) {
  auto regrouped = regroupForMap(global, tile, /*joins=*/false);
  auto works = [&](const Layout &tensor, const Layout &part) {
    return ifDefined(describeFlatMap(tensor, part, element, nullptr))
        .has_value();
  };
  if (!regrouped || works(global, tile))
    return describeFlatMap(global, tile, element, trace);
  // Joined rows have no edge of their own, so only nested modes are joined.
  bool isNested = global.getTree().depth() > 1;
  if (auto joined = regroupForMap(global, tile, /*joins=*/true);
      isNested && joined && !works(regrouped->first, regrouped->second) &&
      works(joined->first, joined->second))
    regrouped = joined;
  // A complaint is about the layouts as given, unless it is about their modes.
  if (!isNested && global.getTree().rank() == tile.getTree().rank() &&
      !works(regrouped->first, regrouped->second))
    return describeFlatMap(global, tile, element, trace);
  if (trace)
    trace->steps.push_back({"as", text("the tensor ", regrouped->first,
                                       " and the tile ", regrouped->second)});
  return describeFlatMap(regrouped->first, regrouped->second, element, trace);
}

static Result describeMatrix(const Layout &tile, Element element,
                             Trace *trace) {
  LAYOUT_TRY(steps, findMatrixDescriptors(tile, uint64_t(element)));
  const MatrixDescriptor &first = steps.front();
  for (const MatrixDescriptor &step : steps)
    if (step.major != first.major || step.leading != first.leading ||
        step.stride != first.stride)
      return undefined("the steps along k of ", tile,
                       " have different descriptors; ask for one at a time");
  bool isK = first.major == Major::K,
       isSwizzled = first.format.swizzleBytes != 0;
  StringRef alongK = "the bytes to the next block along k, if there is one",
            alongLines =
                "the bytes to the next block along m or n, if there is one";
  FieldList list{trace};
  list.add("major", first.major,
           isK ? "k is contiguous"
               : "m or n is contiguous, so the instruction transposes");
  list.addSwizzle(first.format);
  list.add("leading", first.leading,
           !isSwizzled ? alongK
           : isK       ? "unused, since a step along k stays in its row"
                       : alongLines);
  list.add("stride", first.stride, isK || !isSwizzled ? alongLines : alongK);
  list.add("steps",
           toTuple(llvm::map_range(steps,
                                   [&](const MatrixDescriptor &own) {
                                     return own.start - first.start;
                                   })),
           "the bytes from the first step along k to each; a 16th of that is "
           "added to the bits");
  list.fields.bits = first.getBits();
  return list.fields;
}

template <typename... Swizzling>
static Result makeShared(Element element, Major major, const Tuple &tile,
                         Swizzling... bytes) {
  return findSharedLayout(uint64_t(element), major, tile, bytes...);
}

static Result readFields(Element element, Major major, Integer lines,
                         Integer swizzle, Integer leading, Integer stride) {
  LAYOUT_TRY(format, TileFormat::get(uint64_t(element), swizzle));
  Expected<Layout> layout =
      MatrixDescriptor{format, major, leading, stride, 0}.toLayout(lines);
  if (!layout)
    return withSubject(layout.takeError(), "there is no such descriptor");
  return *layout;
}

static Result readBits(Element element, Major major, Integer lines, Bits bits) {
  LAYOUT_TRY(descriptor, MatrixDescriptor::fromBits(uint64_t(bits),
                                                    uint64_t(element), major));
  Expected<Layout> layout = descriptor.toLayout(lines);
  if (!layout)
    return withSubject(layout.takeError(), "there is no such descriptor");
  return *layout;
}

static Result readBox(Element element, const Integers &sizes, Integer swizzle) {
  return fromBox(uint64_t(element), sizes, swizzle);
}

static Result readDimensions(Element element, const Tuple &sizes,
                             const Tuple &strides) {
  return fromDimensions(uint64_t(element), sizes, strides);
}

Rows detail::getDescriptorRows() {
  // clang-format off
  return {
    {"shared_layout", "the standard tile (M or N, K, ...) for wgmma, optionally with a swizzle of so many bytes",
     "shared_layout(f16, k_major, (128,64))",
     {ON(makeShared, Element, Major, Tuple), ON(makeShared, Element, Major, Tuple, Integer)}},
    {"tensor_map", "the fields of the map from a tensor to a tile in shared memory",
     "tensor_map((512,256):(256,1), S<3,3,3> o (128,64):(64,1), f16)", {ON(describeMap, Layout, Layout, Element, Trace *)}},
    {"tensor_layout", "the tensor that a map's sizes and strides stand for",
     "tensor_layout(f16, (256,512), (512))", {ON(readDimensions, Element, Tuple, Tuple)}},
    {"box_layout", "the tile that a map's box and swizzle stand for",
     "box_layout(f16, (64,128), 128)", {ON(readBox, Element, Integers, Integer)}},
    {"matrix_descriptor", "the fields with which wgmma reads a tile (M or N, K)",
     "matrix_descriptor(S<3,3,3> o (128,64):(64,1), f16)", {ON(describeMatrix, Layout, Element, Trace *)}},
    {"descriptor_layout", "what wgmma reads of so many lines, from the swizzle, leading and stride bytes, or the bits",
     "descriptor_layout(f16, k_major, 64, 128, 16, 1024)",
     {ON(readFields, Element, Major, Integer, Integer, Integer, Integer), ON(readBits, Element, Major, Integer, Bits)}},
  };
  // clang-format on
}
