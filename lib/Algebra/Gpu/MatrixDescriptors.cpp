//===- MatrixDescriptors.cpp - How wgmma finds an operand -----------------===//

#include "Algebra/Gpu/MatrixDescriptors.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Tiling.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

/// An address or an offset has 14 bits, and counts chunks.
static constexpr uint64_t fieldLimit = 1 << 14, reach = fieldLimit * chunkBytes;
/// By the value of the two highest bits.
static constexpr std::array<uint64_t, 4> swizzleModes{0, 128, 64, 32};

uint64_t MatrixDescriptor::getBits() const {
  uint64_t mode =
      llvm::find(swizzleModes, format.swizzleBytes) - swizzleModes.begin();
  return start / chunkBytes | leading / chunkBytes << 16 |
         stride / chunkBytes << 32 | mode << 62;
}

Expected<MatrixDescriptor>
MatrixDescriptor::fromBits(uint64_t bits, uint64_t elementBits, Major major) {
  LAYOUT_TRY(format, TileFormat::get(elementBits, swizzleModes[bits >> 62]));
  auto readField = [&](int place) {
    return (bits >> place) % fieldLimit * chunkBytes;
  };
  MatrixDescriptor descriptor{format, major, readField(16), readField(32),
                              readField(0)};
  if (descriptor.getBits() != bits)
    return undefined(
        "the descriptor has a base offset, or a reserved bit is set");
  return descriptor;
}

static Error checkFields(const MatrixDescriptor &descriptor) {
  if (descriptor.format.bytes > 4)
    return undefined("wgmma has no elements of ", 8 * descriptor.format.bytes,
                     " bits");
  for (auto [name, value] : {std::pair("leading offset", descriptor.leading),
                             {"stride offset", descriptor.stride},
                             {"start", descriptor.start}})
    if (value % chunkBytes != 0 || value >= reach)
      return undefined("its ", name, " would be ", int64_t(value),
                       " bytes, which is no multiple of 16 from 0 to ",
                       reach - chunkBytes);
  return Error::success();
}

/// Whether the stride offset leads along the rows of blocks, not across them.
static bool stridesAlongRows(TileFormat format, Major major) {
  return major == Major::MN && format.swizzleBytes == 0;
}

Expected<Layout> MatrixDescriptor::toLayout(uint64_t lines) const {
  LAYOUT_CHECK(checkFields(*this));
  uint64_t row = format.getRow(), depth = stepBytes / format.bytes;
  uint64_t block = major == Major::K ? rowsOfBlock : row;
  if (lines == 0 || lines % rowsOfBlock != 0 ||
      (lines > block && lines % block != 0))
    return undefined("its ", lines, " lines are not whole blocks of ", block);
  auto split = [&](uint64_t size, Entry inner, uint64_t outerBytes) {
    uint64_t extent = inner.extent.getValue();
    return size <= extent
               ? Tree({size, inner.stride})
               : Tree::flat(
                     {inner, {size / extent, outerBytes / format.bytes}});
  };
  bool isSwapped = stridesAlongRows(format, major);
  Tree along = split(major == Major::K ? depth : lines, {row, 1},
                     isSwapped ? stride : leading),
       across = split(major == Major::K ? lines : depth, {rowsOfBlock, row},
                      isSwapped ? leading : stride);
  return Layout::get(major == Major::K ? Tree::tuple({across, along})
                                       : Tree::tuple({along, across}),
                     start / format.bytes, format.getSwizzle());
}

/// A swizzle follows the address, and the hardware takes a block to begin where
/// it repeats. `slack` bounds the bytes that run time adds beyond whole blocks.
static Error checkPhase(const MatrixDescriptor &descriptor, uint64_t lines,
                        uint64_t slack) {
  auto [format, major, leading, stride, start] = descriptor;
  if (format.swizzleBytes == 0)
    return Error::success();
  uint64_t period = format.getPeriod(),
           used = major == Major::K
                      ? stepBytes
                      : std::min(lines * format.bytes, format.swizzleBytes);
  if (stride % period != 0 || (major == Major::MN && leading % period != 0))
    return undefined("its blocks are ", stride % period != 0 ? stride : leading,
                     " bytes apart, but the swizzle repeats every ", period);
  if (start % period + slack + used > format.swizzleBytes)
    return undefined("it may begin ", start % period + slack,
                     " bytes into a block, but its first ", used,
                     " bytes have to lie in the block's first row");
  return Error::success();
}

/// `offsets` has those of one instruction, unswizzled, with the line fastest.
static Expected<MatrixDescriptor> derive(ArrayRef<uint64_t> offsets,
                                         TileFormat format, uint64_t slack) {
  uint64_t depth = stepBytes / format.bytes, lines = offsets.size() / depth,
           row = format.getRow();
  auto stepTo = [&](uint64_t line, uint64_t k) {
    return line < lines && k < depth ? offsets[line + lines * k] - offsets[0]
                                     : 0;
  };
  if (stepTo(0, 1) != 1 && stepTo(1, 0) != 1)
    return undefined("neither of its modes has the stride 1");
  Major major = stepTo(0, 1) == 1 ? Major::K : Major::MN;
  uint64_t along = major == Major::K ? stepTo(0, row) : stepTo(row, 0),
           across = major == Major::K ? stepTo(rowsOfBlock, 0)
                                      : stepTo(0, rowsOfBlock);
  // The hardware ignores it then, and the ISA asks for 1.
  if (major == Major::K && format.swizzleBytes != 0)
    along = chunkBytes / format.bytes;
  if (stridesAlongRows(format, major))
    std::swap(along, across);
  if (uint64_t pitch = major == Major::K ? stepTo(1, 0) : stepTo(0, 1);
      pitch != row)
    return undefined("its rows are ", int64_t(pitch * format.bytes),
                     " bytes apart, but with ",
                     format.swizzleBytes ? text(format.getSwizzle())
                                         : "no swizzle",
                     " the hardware takes them to be ", row * format.bytes);

  MatrixDescriptor descriptor{format, major, along * format.bytes,
                              across * format.bytes, offsets[0] * format.bytes};
  LAYOUT_TRY(layout, descriptor.toLayout(lines));
  for (auto [index, offset] : llvm::enumerate(offsets))
    if (uint64_t read = offsets[0] + offsetAt(layout.getEntries(), index);
        read != offset)
      return undefined("it has the element (", index % lines, ',',
                       index / lines, ") at the offset ", offset,
                       ", where its first blocks lead the hardware to ", read);
  LAYOUT_CHECK(checkPhase(descriptor, lines, slack));
  return descriptor;
}

static Error checkSize(const Layout &layout, uint64_t bytes) {
  if (!areStatic(layout.getEntries()) || !layout.isOrdinary())
    return undefined(
        "its extents and strides have to be constants, with no sign or axis");
  if (!proved(atMost(layout.size() * bytes, reach)) ||
      !proved(atMost((reachOf(layout.getEntries()) +
                      findParts(layout.getOffset()).second) *
                         bytes,
                     reach)))
    return undefined("it does not fit the ", reach,
                     " bytes that a descriptor reaches");
  return Error::success();
}

static Expected<std::vector<MatrixDescriptor>> deriveSteps(const Layout &tile,
                                                           uint64_t bits) {
  LAYOUT_TRY(format, TileFormat::find(bits, tile.getSwizzle()));
  LAYOUT_CHECK(checkSize(tile, format.bytes));
  std::vector<Tree> modes = tile.getTree().modes();
  uint64_t depth = stepBytes / format.bytes;
  if (sizeOf(modes[1].getEntries()).getValue() % depth != 0 ||
      sizeOf(modes[0].getEntries()).getValue() % rowsOfBlock != 0)
    return undefined("an instruction reads a multiple of 8 lines, and ", depth,
                     " elements along k");
  std::vector<MatrixDescriptor> descriptors;
  std::vector<uint64_t> offsets(sizeOf(modes[0].getEntries()).getValue() *
                                depth);
  for (uint64_t index = 0; index < tile.size().getValue();) {
    for (uint64_t &offset : offsets)
      offset =
          tile.getOffset().getValue() + offsetAt(tile.getEntries(), index++);
    LAYOUT_CHECK(
        derive(offsets, format, 0).moveInto(descriptors.emplace_back()));
  }
  return descriptors;
}

Expected<std::vector<MatrixDescriptor>>
detail::findMatrixDescriptors(const Layout &tile, uint64_t bits) {
  LAYOUT_TRY(plain, TileFormat::get(bits, 0));
  LAYOUT_CHECK(requireStatic(tile, "the matrix descriptor of"));
  std::vector<Tree> modes = tile.getTree().modes();
  if (modes.size() != 2)
    return malformed("an operand has the modes (M or N, K), but this is ",
                     tile);
  Expected<std::vector<MatrixDescriptor>> descriptors = deriveSteps(tile, bits);
  if (descriptors)
    return descriptors;
  Error error = withSubject(descriptors.takeError(),
                            text(tile, " has no matrix descriptor"));
  bool isDown = offsetAt(modes[0].getEntries(), 1) == 1 &&
                offsetAt(modes[1].getEntries(), 1) != 1;
  uint64_t depth = stepBytes / plain.bytes;
  Tuple shape = Tuple::flat(
      {llvm::alignTo(sizeOf(modes[0].getEntries()).getValue(),
                     isDown ? std::max(rowsOfBlock, plain.getRow())
                            : rowsOfBlock),
       llvm::alignTo(sizeOf(modes[1].getEntries()).getValue(), depth)});
  std::optional<Layout> nearest =
      ifDefined(findSharedLayout(bits, isDown ? Major::MN : Major::K, shape));
  if (!nearest || !ifDefined(deriveSteps(*nearest, bits)))
    return error;
  return withNote(std::move(error),
                  text("the nearest layout that has one is ", *nearest));
}

/// A bound on `offset` modulo `period`, for a sum with no constant.
static uint64_t findSlack(Leaf offset, uint64_t period) {
  Leaf slack = 0;
  for (Leaf part : findParts(offset).first) {
    Leaf own = factsOf(part).max;
    if (proved(divides(period, part))) {
      own = 0;
    } else if (part.getSymbol()->kind == Symbol::Apply) {
      Entries entries = entriesOf(part);
      llvm::erase_if(entries, [&](const Entry &entry) {
        return proved(divides(period, entry.stride));
      });
      if (areStatic(entries))
        own = minimum(own, minus(reachOf(entries), 1));
    }
    slack = slack + own;
  }
  return std::min(slack.getValue(), period);
}

Expected<SharedOperand> detail::findSharedOperand(const Atom &atom,
                                                  Atom::Operand operand,
                                                  const Layout &first,
                                                  const Tree &threads,
                                                  Leaf thread) {
  LAYOUT_TRY(format, TileFormat::find(atom.bits, first.getSwizzle()));
  LAYOUT_CHECK(checkSize(first, format.bytes));
  LAYOUT_TRY(owners, findOwners(atom, operand));
  LAYOUT_TRY(allThreads, Layout::get(threads));
  LAYOUT_CHECK(requireStatic(allThreads, "the warpgroups of"));
  LAYOUT_CHECK(requireOrdinaryStrides(allThreads, "the mode for the thread"));
  uint64_t lanes = atom.getThreads(), count = allThreads.size().getValue();
  LAYOUT_TRY(digits,
             columnMajor(Tuple::flat({lanes, llvm::divideCeil(count, lanes)})));
  std::optional<Layout> split = ifDefined(compose(allThreads, digits));
  if (!split)
    return undefined("its mode ", threads,
                     " for the thread does not split into warpgroups of 128");
  std::vector<Tree> parts = split->getTree().modes(),
                    ofAtom = owners.getTree().modes();

  auto [dynamic, constant] = findParts(first.getOffset());
  Entries groups{{lanes, 0}};
  llvm::append_range(groups, parts[1].getEntries());
  SharedOperand result{applyEntries(groups, thread), 0, {}};
  for (Leaf part : dynamic)
    result.origin = result.origin + part;
  for (Leaf part : {result.ofGroup, result.origin})
    if (!proved(divides(chunkBytes / format.bytes, part)))
      return undefined("its offset is not known to be a multiple of 16 bytes");
  uint64_t slack = findSlack(result.ofGroup + result.origin,
                             format.getPeriod() / format.bytes) *
                   format.bytes;

  // Every thread names the whole of B, so one of them tells all.
  bool isWhole = operand == Atom::B;
  if (isWhole && reachOf(parts[0].getEntries()) != 1)
    return undefined(
        "the threads of a warpgroup do not all name the same elements");
  uint64_t values = sizeOf(ofAtom[1].getEntries()).getValue();
  std::vector<uint64_t> offsets(values * (isWhole ? 1 : lanes));
  for (uint64_t done = 0; done < first.size().getValue(); done += values) {
    for (uint64_t value = 0; value < values; ++value) {
      uint64_t place = offsetAt(ofAtom[1].getEntries(), value),
               offset = constant + offsetAt(first.getEntries(), done + value);
      for (uint64_t lane = 0; lane < (isWhole ? 1 : lanes); ++lane)
        offsets[place + offsetAt(ofAtom[0].getEntries(), lane)] =
            offset + offsetAt(parts[0].getEntries(), lane);
    }
    LAYOUT_CHECK(derive(offsets, format, slack)
                     .moveInto(result.descriptors.emplace_back()));
    if (result.descriptors.back().major == Major::MN && atom.bits != 16)
      return undefined("it is contiguous along ", isWhole ? 'n' : 'm',
                       ", but only elements of 16 bits can be transposed");
  }
  return result;
}
