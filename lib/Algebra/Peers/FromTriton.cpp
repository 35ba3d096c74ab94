//===- FromTriton.cpp - The layout of an attribute of Triton's ------------===//

#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Peers/Triton.h"
#include "Algebra/Values/Preconditions.h"
#include "llvm/ADT/Sequence.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

using Numbers = SmallVector<uint64_t, 4>;

namespace {
/// Hands out the bits of a tile's coordinates, lowest first, as places.
class TileBits {
public:
  explicit TileBits(ArrayRef<uint64_t> shape)
      : shape(shape), taken(shape.size(), 1) {}

  uint64_t getStep(size_t axis) const {
    return llvm::product_of(ArrayRef(shape).take_front(axis));
  }
  /// Those past the end of the axis replicate.
  void take(Images &images, size_t axis, uint64_t count) {
    for (; count > 1; count /= 2) {
      bool fits = taken[axis] < shape[axis];
      images.push_back(fits ? taken[axis] * getStep(axis) : 0);
      taken[axis] *= fits ? 2 : 1;
    }
  }
  void takeRest(Images &images, ArrayRef<uint64_t> order) {
    for (uint64_t axis : order)
      take(images, axis, shape[axis] / taken[axis]);
  }

private:
  Numbers shape, taken;
};

struct Distribution {
  Images registers, lanes, warps;
};

/// Reads the parameters of an attribute for a tile.
struct Encoding {
  Expected<uint64_t> readNumber(StringRef key) const;
  Expected<uint64_t> readPower(StringRef key) const;
  /// One power of two for each axis.
  Expected<Numbers> readSizes(StringRef key) const;
  Expected<Numbers> readList(StringRef key) const;
  Expected<Numbers> readOrder() const;
  Expected<Images> readBases(StringRef key) const;
  Expected<const TritonValue *> readParent() const;
  bool isSet(StringRef key) const {
    return attribute.find(key) && attribute.find(key)->number;
  }
  Error checkOneBlock() const;

  Expected<Distribution> distribute() const;
  Expected<Distribution> distributeBlocks() const;
  Expected<Distribution> distributeProduct(std::optional<uint64_t> operand,
                                           uint64_t run) const;
  Expected<Distribution> distributeSlice() const;
  Expected<Distribution> distributeBases() const;

  /// These give the place at each bit of the offset.
  Expected<Images> arrangeSwizzled() const;
  Expected<Images> arrangeForWgmma() const;
  Expected<Images> arrangePlainly() const;
  Expected<Layout> toShared() const;

  const TritonValue &attribute;
  Numbers shape;
};
} // namespace

static constexpr uint64_t largestParameter = uint64_t(1) << 31;

static Numbers listLastFirst(size_t rank) {
  return Numbers(llvm::reverse(llvm::seq<uint64_t>(rank)));
}

//===----------------------------------------------------------------------===//
// Parameters
//===----------------------------------------------------------------------===//

Expected<uint64_t> Encoding::readNumber(StringRef key) const {
  const TritonValue *value = attribute.find(key);
  if (!value || value->form != TritonValue::Integer ||
      value->number > largestParameter)
    return malformed("it needs an integer of up to 2^31 as ", key);
  return value->number;
}

Expected<uint64_t> Encoding::readPower(StringRef key) const {
  LAYOUT_TRY(number, readNumber(key));
  if (!llvm::isPowerOf2_64(number))
    return malformed("its ", key, " is no power of two");
  return number;
}

static std::optional<Numbers> toNumbers(const TritonValue *list) {
  if (!list || list->form != TritonValue::List)
    return std::nullopt;
  Numbers numbers;
  for (const TritonValue &item : list->items) {
    if (item.form != TritonValue::Integer || item.number > largestParameter)
      return std::nullopt;
    numbers.push_back(item.number);
  }
  return numbers;
}

Expected<Numbers> Encoding::readList(StringRef key) const {
  std::optional<Numbers> numbers = toNumbers(attribute.find(key));
  if (!numbers)
    return malformed("it needs a list of integers as ", key);
  return *numbers;
}

Expected<Numbers> Encoding::readSizes(StringRef key) const {
  LAYOUT_TRY(sizes, readList(key));
  if (sizes.size() != shape.size() || !llvm::all_of(sizes, llvm::isPowerOf2_64))
    return malformed("its ", key, " needs a power of two for each of the ",
                     shape.size(), " dimensions");
  return sizes;
}

Expected<Numbers> Encoding::readOrder() const {
  LAYOUT_TRY(order, readList("order"));
  Numbers axes = listLastFirst(shape.size());
  if (!std::is_permutation(order.begin(), order.end(), axes.begin(),
                           axes.end()))
    return malformed("its order has to list each of the ", shape.size(),
                     " dimensions once");
  return order;
}

Expected<Images> Encoding::readBases(StringRef key) const {
  const TritonValue *list = attribute.find(key);
  if (!list || list->form != TritonValue::List)
    return malformed("it needs a list of bases as ", key);
  Images images;
  for (const TritonValue &basis : list->items) {
    std::optional<Numbers> steps = toNumbers(&basis);
    if (!steps || steps->size() != shape.size())
      return malformed("the basis ", basis,
                       " needs an integer for each of the ", shape.size(),
                       " dimensions");
    if (key == "offset" && !llvm::equal(*steps, shape, std::less<>()))
      return undefined("the basis ", basis, " is outside the shape");
    uint64_t &place = images.emplace_back(0);
    for (auto [axis, step] : llvm::enumerate(*steps))
      place += step % shape[axis] * TileBits(shape).getStep(axis);
  }
  return images;
}

Expected<const TritonValue *> Encoding::readParent() const {
  const TritonValue *parent = attribute.find("parent");
  if (!parent || parent->form != TritonValue::Attribute)
    return malformed("it needs an attribute as parent");
  return parent;
}

Error Encoding::checkOneBlock() const {
  Numbers counts = toNumbers(attribute.find("CTAsPerCGA")).value_or(Numbers());
  bool hasSeveral = llvm::any_of(counts, [](uint64_t own) { return own != 1; });
  for (StringRef key : {"block", "CGALayout"})
    hasSeveral |= attribute.find(key) && !attribute.find(key)->items.empty();
  if (hasSeveral)
    return undefined(
        "layouts over several blocks of a cluster are not supported");
  return Error::success();
}

//===----------------------------------------------------------------------===//
// Distributed layouts
//===----------------------------------------------------------------------===//

Expected<Distribution> Encoding::distributeBlocks() const {
  LAYOUT_TRY(order, readOrder());
  Distribution all;
  TileBits bits(shape);
  for (auto [images, key] : {std::pair(&all.registers, "sizePerThread"),
                             {&all.lanes, "threadsPerWarp"},
                             {&all.warps, "warpsPerCTA"}}) {
    LAYOUT_TRY(counts, readSizes(key));
    for (uint64_t axis : order)
      bits.take(*images, axis, counts[axis]);
  }
  llvm::erase(all.registers, 0);
  bits.takeRest(all.registers, order);
  return all;
}

/// The accumulator, or an operand of which a lane has `run` neighbours along k.
Expected<Distribution>
Encoding::distributeProduct(std::optional<uint64_t> operand,
                            uint64_t run) const {
  LAYOUT_CHECK(checkOneBlock());
  LAYOUT_TRY(version, readNumber("versionMajor"));
  LAYOUT_TRY(warps, readSizes("warpsPerCTA"));
  LAYOUT_TRY(instruction, readList("instrShape"));
  bool isHopper = version == 3, isB = operand == 1;
  size_t rank = shape.size();
  if ((version != 2 && !isHopper) || rank < 2 || rank > (isHopper ? 2 : 3))
    return undefined("nvidia_mma has the version 2 with two or three "
                     "dimensions, or 3 with two");
  if (isHopper
          ? instruction.size() != 3 || instruction[0] != 16 ||
                instruction[1] < 8 || !llvm::isPowerOf2_64(instruction[1])
          : instruction.size() != rank ||
                ArrayRef(instruction).take_back(2) != ArrayRef<uint64_t>{16, 8})
    return undefined("its instrShape is not ",
                     isHopper ? "[16, N, K] with a power of two as N"
                              : "[16, 8]");
  if (isHopper && isB)
    return undefined("wgmma reads its second operand from shared memory");
  size_t along = rank - (isB ? 2 : 1), across = rank - (isB ? 1 : 2);
  Distribution all;
  TileBits bits(shape);
  bits.take(all.registers, along, run);
  bits.take(all.lanes, along, 4);
  bits.take(all.lanes, across, 8);
  bits.take(all.registers, across, isB ? 1 : 2);
  bits.take(all.registers, along,
            operand    ? 2
            : isHopper ? instruction[1] / 8
                       : 1);
  Numbers order = listLastFirst(rank);
  for (uint64_t axis : isHopper ? Numbers{0, 1} : order) {
    if (operand && axis == along)
      all.warps.append(llvm::Log2_64(warps[axis]), 0);
    else
      bits.take(all.warps, axis, warps[axis]);
  }
  if (isB)
    std::swap(order[0], order[1]);
  bits.takeRest(all.registers, order);
  return all;
}

/// With a size of 1, the missing dimension changes no place.
Expected<Distribution> Encoding::distributeSlice() const {
  LAYOUT_TRY(axis, readNumber("dim"));
  LAYOUT_TRY(parent, readParent());
  if (axis > shape.size())
    return malformed("its parent has no dimension ", axis);
  Encoding whole{*parent, shape};
  whole.shape.insert(whole.shape.begin() + axis, 1);
  LAYOUT_TRY(all, whole.distribute());
  llvm::erase(all.registers, 0);
  return all;
}

Expected<Distribution> Encoding::distributeBases() const {
  Distribution all;
  LAYOUT_CHECK(readBases("register").moveInto(all.registers));
  LAYOUT_CHECK(readBases("lane").moveInto(all.lanes));
  LAYOUT_CHECK(readBases("warp").moveInto(all.warps));
  // A smaller tile drops the registers past its edge, and a larger one has
  // more.
  for (size_t k = all.registers.size(); k-- > 0;)
    if (all.registers[k] == 0 &&
        llvm::any_of(attribute.find("register")->items[k].items,
                     [](const TritonValue &step) { return step.number != 0; }))
      all.registers.erase(all.registers.begin() + k);
  // Each new pivot doubles what the bases reach.
  Images pivots;
  for (const Images *images : {&all.registers, &all.lanes, &all.warps}) {
    for (uint64_t image : *images) {
      for (uint64_t pivot : pivots)
        image = std::min(image, image ^ pivot);
      if (image != 0)
        pivots.push_back(image);
    }
  }
  if (pivots.size() != llvm::Log2_64(llvm::product_of(shape)))
    return undefined("its bases do not cover the shape");
  return all;
}

Expected<Distribution> Encoding::distribute() const {
  LAYOUT_CHECK(checkOneBlock());
  StringRef kind = attribute.kind;
  if (kind == "blocked")
    return distributeBlocks();
  if (kind == "nvidia_mma")
    return distributeProduct(std::nullopt, 2);
  if (kind == "slice")
    return distributeSlice();
  if (kind == "linear" || kind == "generic_linear")
    return distributeBases();
  if (kind != "dot_op")
    return withNote(
        undefined("#ttg.", kind.take_front(80), " is not supported here"),
        "the kinds are blocked, nvidia_mma, dot_op, slice and linear, and for "
        "shared memory swizzled_shared, nvmma_shared, padded_shared and "
        "shared_linear");
  LAYOUT_TRY(parent, readParent());
  if (parent->kind != "nvidia_mma")
    return undefined("dot_op is only supported with nvidia_mma as its parent");
  LAYOUT_TRY(operand, readNumber("opIdx"));
  LAYOUT_TRY(run, readPower("kWidth"));
  if (operand > 1)
    return malformed("its opIdx is neither 0 nor 1");
  return Encoding{*parent, shape}.distributeProduct(operand, run);
}

//===----------------------------------------------------------------------===//
// Shared layouts
//===----------------------------------------------------------------------===//

Expected<Images> Encoding::arrangePlainly() const {
  if (attribute.find("offset"))
    return readBases("offset");
  if (toNumbers(attribute.find("shape")).value_or(shape) != shape)
    return undefined("it is for the shape ", *attribute.find("shape"));
  LAYOUT_TRY(order, readOrder());
  Images images;
  TileBits(shape).takeRest(images, order);
  return images;
}

/// Row r has its vectors of `run` elements XORed with `r / rows % phases`.
static void swizzleRows(Images &images, size_t columnBits, size_t rowBits,
                        uint64_t run, uint64_t rows, uint64_t phases) {
  for (size_t bit = 0; bit < rowBits; ++bit)
    if (uint64_t column = (uint64_t(1) << bit) / rows % phases * run;
        column != 0 && llvm::Log2_64(column) < columnBits)
      images[columnBits + bit] ^= images[llvm::Log2_64(column)];
}

Expected<Images> Encoding::arrangeSwizzled() const {
  if (isSet("hasLeadingOffset"))
    return undefined(
        "hasLeadingOffset is not supported; it became nvmma_shared");
  LAYOUT_TRY(order, readOrder());
  LAYOUT_TRY(run, readPower("vec"));
  LAYOUT_TRY(rows, readPower("perPhase"));
  LAYOUT_TRY(phases, readPower("maxPhase"));
  Images images;
  TileBits(shape).takeRest(images, order);
  if (order.size() > 1)
    swizzleRows(images, llvm::Log2_64(shape[order[0]]),
                llvm::Log2_64(shape[order[1]]), run, rows, phases);
  return images;
}

/// The boxes of TMA, whose sides are at most 256, follow one another.
Expected<Images> Encoding::arrangeForWgmma() const {
  LAYOUT_TRY(bytes, readNumber("swizzlingByteWidth"));
  LAYOUT_TRY(width, readPower("elementBitWidth"));
  if (isSet("fp4Padded") || (isSet("transposed") && shape.size() > 2))
    return undefined("fp4Padded, and transposing more than two dimensions, are "
                     "not supported");
  if (!llvm::is_contained({0U, 32U, 64U, 128U}, bytes) || width > 128)
    return malformed("its swizzlingByteWidth is 0, 32, 64 or 128, and an "
                     "element has up to 128 bits");
  constexpr uint64_t longestSide = 256;
  Numbers axes = llvm::to_vector<4>(llvm::seq<uint64_t>(shape.size())),
          order = listLastFirst(shape.size());
  if (isSet("transposed"))
    std::rotate(order.begin(), order.end() - 1, order.end());
  uint64_t inner = order.front(),
           row =
               bytes ? 8 * bytes / width : std::min(shape[inner], longestSide);
  Images images;
  TileBits bits(shape);
  bits.take(images, inner, row);
  for (uint64_t axis : llvm::drop_begin(order))
    bits.take(images, axis, std::min(shape[axis], longestSide));
  size_t columnBits = llvm::Log2_64(row), rowBits = images.size() - columnBits;
  if (bytes != 0 && (shape[inner] < row || rowBits < 3))
    return undefined("its swizzle needs 8 rows of ", row, " elements");
  if (bytes != 0)
    swizzleRows(images, columnBits, rowBits, 128 / width, 128 / bytes,
                bytes / 16);
  bits.takeRest(images, bytes != 0 ? axes : listLastFirst(shape.size()));
  return images;
}

Expected<Layout> Encoding::toShared() const {
  LAYOUT_CHECK(checkOneBlock());
  bool isPadded = attribute.kind == "padded_shared";
  LAYOUT_TRY(places, attribute.kind == "nvmma_shared" ? arrangeForWgmma()
                     : isPadded || attribute.kind == "shared_linear"
                         ? arrangePlainly()
                         : arrangeSwizzled());
  std::optional<Images> offsets = invertImages(places);
  if (!offsets || places.size() != llvm::Log2_64(llvm::product_of(shape)))
    return undefined("its bases do not give each element one offset");
  SmallVector<Images> modes;
  ArrayRef<uint64_t> rest = *offsets;
  for (uint64_t size : shape) {
    modes.emplace_back(rest.take_front(llvm::Log2_64(size)));
    rest = rest.drop_front(modes.back().size());
  }
  if (!isPadded)
    return fitImages(modes);
  const TritonValue *paddings = attribute.find("paddings");
  if (!paddings || !llvm::all_of(*offsets, llvm::isPowerOf2_64))
    return undefined(paddings ? "a layout cannot be both padded and swizzled"
                              : "it needs paddings such as [32:+4]");
  Tree tree;
  for (const Images &mode : modes) {
    Entries entries;
    for (uint64_t offset : mode) {
      Leaf stride = offset;
      for (const TritonValue &padding : paddings->items) {
        Numbers pair = toNumbers(&padding).value_or(Numbers());
        if (pair.size() != 2 || !llvm::isPowerOf2_64(pair[0]))
          return malformed("a padding is at most 2^31, after an interval that "
                           "is a power of two");
        stride = stride + Leaf(offset / pair[0]) * pair[1];
      }
      entries.push_back({2, stride});
    }
    tree.append(coalesceEntries(entries));
  }
  return requireFits(Layout::get(tree));
}

static Expected<Layout> toLayout(const Encoding &encoding) {
  if (llvm::is_contained({"swizzled_shared", "shared", "nvmma_shared",
                          "padded_shared", "shared_linear"},
                         encoding.attribute.kind))
    return encoding.toShared();
  LAYOUT_TRY(all, encoding.distribute());
  if (all.lanes.size() != 5)
    return undefined("a warp has 32 lanes here, not 2^", all.lanes.size());
  all.lanes.append(all.warps);
  if (all.lanes.size() + all.registers.size() > 62)
    return fail(ErrorKind::Limit,
                "its threads and values pass the limit of 2^62");
  return fitImages({all.lanes, all.registers});
}

Expected<Layout> detail::fromTriton(const TritonValue &attribute,
                                    const Tuple &shape) {
  LAYOUT_CHECK(requireStatic(shape, "Triton's layout of"));
  Encoding encoding{attribute, {}};
  for (Leaf size : shape.getEntries())
    encoding.shape.push_back(size.getValue());
  if (shape.depth() > 1 || shape.length() == 0 ||
      !llvm::all_of(encoding.shape, llvm::isPowerOf2_64))
    return malformed("the shape of a tensor in Triton is a flat tuple of "
                     "powers of two, not ",
                     shape);
  if (!proved(atMost(product(shape), largestParameter)) ||
      shape.length() > limits::axes)
    return fail(ErrorKind::Limit, "the shape ", shape,
                " passes the limit of 2^31 elements or ", limits::axes,
                " dimensions");
  Expected<Layout> layout = toLayout(encoding);
  if (!layout)
    return withSubject(layout.takeError(),
                       text("#ttg.", StringRef(attribute.kind).take_front(80),
                            " has no layout for the shape ", shape));
  return layout;
}
