//===- WarpAccess.cpp - What a memory access costs ------------------------===//

#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Values/Bits.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Access.h"
#include <array>

using namespace mlir::layout;
using namespace mlir::layout::detail;

Expected<uint64_t> mlir::layout::vectorWidth(const Layout &layout) {
  LAYOUT_CHECK(requireStatic(layout, "the vector width of"));
  LAYOUT_CHECK(requireOffsets(layout, "the operand of vector_width"));
  Entries entries = mergeEntries(layout.getEntries());
  uint64_t size = layout.size().getValue(), width = 1;
  if (!entries.empty() && entries.front().getStep() == Stride{1}) {
    uint64_t bits = entries.front().extent.getValue() |
                    layout.getOrigin().getInteger().getValue();
    for (const Entry &entry : llvm::drop_begin(entries))
      bits |= entry.stride.getValue();
    width = lowBit(bits);
  }
  Swizzle swizzle = layout.getSwizzle();
  if (!swizzle)
    return width;

  // Runs below the swizzle's base always survive it. Whether longer ones do
  // depends on the offsets that occur.
  if (width < uint64_t(1) << swizzle.getBase())
    return width;
  width = lowBit(size);
  for (uint64_t index = 0, previous = 0;
       index < size && width > uint64_t(1) << swizzle.getBase(); ++index) {
    if (index == limits::points)
      return fail(ErrorKind::Undecided, "could not decide the vector width of ",
                  layout, " within ", limits::points, " points");
    uint64_t offset = offsetIn(layout, index).getInteger().getValue();
    while (offset % width != index % width ||
           (index % width != 0 && offset != previous + 1))
      width /= 2;
    previous = offset;
  }
  return width;
}

Expected<WarpAccess> mlir::layout::warpAccess(const Layout &layout,
                                              uint64_t elementBytes,
                                              uint64_t elements) {
  LAYOUT_CHECK(requireStatic(layout, "the accesses of"));
  LAYOUT_CHECK(requireOffsets(layout, "the layout of an access"));
  uint64_t bytes = llvm::SaturatingMultiply(elementBytes, elements);
  if (!llvm::isPowerOf2_64(bytes) || bytes > 16)
    return malformed("a lane moves 1, 2, 4, 8 or 16 bytes, not ", elements,
                     " times ", elementBytes);
  WarpAccess access{{}, unsigned(elementBytes), unsigned(elements)};
  uint64_t lanes = std::min<uint64_t>(layout.size().getValue(), access.lanes);
  for (uint64_t lane = 0; lane < lanes; ++lane) {
    SignedLeaf place = offsetIn(layout, lane).getInteger();
    if (place.minus != 0)
      return undefined("lane ", lane, " of ", layout, " starts at ", place,
                       ", before the buffer");
    uint64_t offset = place.plus.getValue();
    if (offset % elements != 0)
      return undefined("lane ", lane, " of ", layout, " starts at ", offset,
                       ", which is not aligned to ", elements, " elements");
    access.offsets.emplace_back(offset);
  }
  return access;
}

/// The different units of `unitBytes` that `count` lanes from `first` touch.
/// Each is a row of 128 bytes and a place in it, since a byte address might
/// overflow.
static SmallVector<std::pair<uint64_t, unsigned>, 128>
findUnits(const WarpAccess &access, size_t first, size_t count,
          unsigned unitBytes) {
  constexpr unsigned rowBytes = WarpAccess::banks * WarpAccess::bankBytes;
  unsigned perRow = rowBytes / access.elementBytes;
  SmallVector<std::pair<uint64_t, unsigned>, 128> units;
  for (const std::optional<uint64_t> &offset :
       ArrayRef(access.offsets).drop_front(first).take_front(count)) {
    for (unsigned k = 0; offset && k < access.elements; ++k) {
      uint64_t element = *offset + k;
      unsigned start = element % perRow * access.elementBytes;
      for (unsigned byte = 0; byte < access.elementBytes; byte += unitBytes)
        units.emplace_back(element / perRow, (start + byte) / unitBytes);
    }
  }
  llvm::sort(units);
  units.erase(llvm::unique(units), units.end());
  return units;
}

unsigned mlir::layout::bankConflicts(const WarpAccess &access) {
  unsigned words = llvm::divideCeil(access.elementBytes * access.elements,
                                    WarpAccess::bankBytes);
  unsigned phase = std::max(WarpAccess::lanes / words, 1U), worst = 1;
  for (size_t first = 0; first < access.offsets.size(); first += phase) {
    std::array<unsigned, WarpAccess::banks> load{};
    for (auto [row, bank] :
         findUnits(access, first, phase, WarpAccess::bankBytes))
      worst = std::max(worst, ++load[bank]);
  }
  return worst;
}

unsigned mlir::layout::sectors(const WarpAccess &access) {
  return findUnits(access, 0, WarpAccess::lanes, WarpAccess::sectorBytes)
      .size();
}
