//===- MapDumps.cpp - What CuTe prints of a failed tensor map -------------===//

#include "Algebra/Gpu/TensorMaps.h"
#include "Algebra/Language/Parser.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

/// By the driver's number for the type.
static constexpr uint64_t bitsOfFormat[] = {8,  16, 32, 32, 64, 64, 16,
                                            32, 64, 16, 32, 32, 32};

/// Applies the driver's rules to the fields, and so finds the one that broke.
Expected<Datum> Parser::parseMapDump() {
  StringRef dump = std::exchange(rest, rest.drop_front(rest.size()));
  // The word after `key`, or all up to the end of a tuple.
  auto findField = [&](StringRef key) {
    StringRef after = skipBlanks(dump.split(key).second);
    return after.starts_with("(") ? after.take_front(after.find(')') + 1)
                                  : after.take_until(llvm::isSpace);
  };
  llvm::StringMap<Tuple> fields;
  for (StringRef key : {"format", "dim", "globalDim", "globalStrides", "boxDim",
                        "elementStrides", "interleave", "swizzle", "oobFill"}) {
    Expected<Datum> value = Parser(findField(key), nullptr).parseAll();
    std::optional<Tuple> tuple =
        ifDefined(std::move(value)).value_or(Datum(Fields())).asTuple();
    if (!tuple || tuple->length() == 0)
      return withPosition(malformed("the dump of a tensor map lacks its ", key),
                          0);
    fields[key] = *tuple;
  }
  auto number = [&](StringRef key) { return fields[key][0].getValue(); };
  auto firsts = [&](StringRef key) {
    return Tuple::flat(fields[key].getEntries().take_front(number("dim")));
  };
  if (number("dim") < 1 || number("dim") > 5)
    return undefined("a tensor map has 1 to 5 dimensions, not ", number("dim"));
  for (StringRef key : {"globalDim", "globalStrides", "boxDim"})
    if (fields[key].length() < number("dim"))
      return malformed("the dump has fewer than ", number("dim"),
                       " numbers as ", key);
  if (number("swizzle") > 3)
    return undefined("the swizzle ", number("swizzle"),
                     " is not supported; 0 to 3 are");
  if (number("format") >= std::size(bitsOfFormat))
    return undefined("the format ", number("format"),
                     ", of packed elements, is not supported");
  Tuple steps = firsts("elementStrides");
  if (number("interleave") != 0 ||
      llvm::any_of(steps.getEntries(), [](Leaf step) { return step != 1; }))
    return undefined(
        "maps that interleave, or that skip elements, are not supported");
  StringRef spelt = findField("gmem_address");
  if (uint64_t address = 0;
      !spelt.getAsInteger(0, address) && address % chunkBytes != 0)
    return undefined("a tensor map begins at a multiple of 16 bytes, not at ",
                     spelt);

  if (spelt == "0" || spelt == "0x0" || spelt == "(nil)")
    return undefined("the tensor's address is a null pointer");
  if (constexpr uint64_t firstFloat = 6;
      number("oobFill") != 0 && number("format") < firstFloat)
    return undefined("only a tensor of floats can be filled with NaN");

  uint64_t bits = bitsOfFormat[number("format")];
  Tuple box = firsts("boxDim");
  SmallVector<uint64_t> sides(
      llvm::map_range(box.getEntries(), std::mem_fn(&Leaf::getValue)));
  // The driver never sees the first stride.
  Tuple strides = firsts("globalStrides");
  LAYOUT_TRY(tensor, fromDimensions(bits, firsts("globalDim"),
                                    Tuple::flat(strides.getEntries().drop_front(
                                        strides.length() > 0))));
  for (uint64_t side : sides)
    if (side < 1 || side > 256)
      return undefined("the sides of a box are from 1 to 256, not ", side);
  // As given: `tensor_map` would drop a dimension that repeats.
  for (auto [k, entry] : llvm::enumerate(tensor.getEntries()))
    if (entry.extent.getValue() > uint64_t(1) << 32 ||
        entry.stride.getValue() >= (uint64_t(1) << 43) / bits)
      return undefined("sizes are at most 2^32, and strides below 2^40 bytes, "
                       "but not in dimension ",
                       k);
  if (uint64_t row = sides.front() * bits / 8;
      number("swizzle") != 0 && row % chunkBytes == 0 &&
      row < chunkBytes << number("swizzle"))
    return undefined("no rule of the driver's is broken, but rows of ", row,
                     " bytes, shorter than the swizzle, have no layout here");
  LAYOUT_TRY(tile, fromBox(bits, sides, number("swizzle")));
  return evaluate({"tensor_map", {tensor, tile, Datum(bits)}});
}
