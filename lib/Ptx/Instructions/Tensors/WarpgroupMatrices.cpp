//===- WarpgroupMatrices.cpp - wgmma --------------------------------------===//
//
// Four warps make 64 rows of sums, 16 each, which they hold as for `mma.sync`.
// A factor in shared memory is found from the bits of its descriptor alone.
//
//===----------------------------------------------------------------------===//

#include "Ptx/Instructions/Families.h"
#include "Ptx/Instructions/Tensors/MatrixRegisters.h"
#include "Ptx/Machine/TensorMap.h"
#include <cstring>

namespace mlir::layout::ptx {

static constexpr unsigned rowsOfWarp = 16, bytesAlongK = 32;

namespace {
enum Mode : uint32_t {
  TransposesA = 1,
  TransposesB = 2,
  NegatesProduct = 4,
  HasRegistersForA = 8,
  Saturates = 16
};

struct Descriptor {
  explicit Descriptor(uint64_t bits)
      : start(bits % 0x4000 * 16), leading((bits >> 16) % 0x4000 * 16),
        stride((bits >> 32) % 0x4000 * 16), baseOffset(bits >> 49 & 7),
        rowBytes(std::array{16, 128, 64, 32}[bits >> 62]) {}

  /// Memory has blocks of eight rows, each of `rowBytes`. Such a row runs along
  /// k, or if the operand is transposed, along m or n.
  uint32_t locate(unsigned line, unsigned k, unsigned bytes,
                  bool isTransposed) const {
    unsigned along = (isTransposed ? line : k) * bytes,
             across = isTransposed ? k : line;
    // The two offsets trade their roles in one case.
    bool isSwapped = isTransposed && rowBytes == 16;
    return swizzleAddress(
        start + along % rowBytes +
            along / rowBytes * (isSwapped ? stride : leading) +
            across % 8 * rowBytes + across / 8 * (isSwapped ? leading : stride),
        rowBytes);
  }

  uint32_t start, leading, stride, baseOffset, rowBytes;
};
} // namespace

/// The keys of mbarriers, which are their addresses, are higher.
static uint16_t getActor(Warp &warp) {
  return warp.block.sanitizer->clocks.getActor(warp.number / warpsInGroup);
}

static Matrix readShared(Warp &warp, const Instruction &in, Register which,
                         Type type, unsigned firstLine, unsigned lines,
                         bool isTransposed) {
  unsigned bytes = type.getBytes();
  Matrix matrix(lines, bytesAlongK / bytes);
  const uint64_t *bits = warp[which];
  Descriptor descriptor(bits[0]);
  if (std::count(bits, bits + warpSize, bits[0]) != warpSize)
    warp.fail(0, "the lanes of this warp have different matrix descriptors");
  if (descriptor.baseOffset != 0)
    warp.fail(0, "a matrix descriptor with a base offset is not modelled");
  std::optional<Sanitizer> &sanitizer = warp.block.sanitizer;
  Access access = sanitizer ? sanitizer->makeAccess(warp, 0, Use::Read,
                                                    Proxy::Async, Queue::Common,
                                                    warp.products.committed + 1,
                                                    getActor(warp))
                            : Access();
  uint64_t buffer = sanitizer ? sanitizer->findBuffer(descriptor.start) : 0;
  // Each 16 bytes hold neighbours along k, or if transposed, along the lines.
  unsigned inChunk = 16 / bytes;
  for (unsigned line = 0; line < lines; line += isTransposed ? inChunk : 1) {
    for (unsigned k = 0; k < matrix.columns; k += isTransposed ? 1 : inChunk) {
      uint64_t address = sharedWindow + descriptor.locate(firstLine + line, k,
                                                          bytes, isTransposed);
      const uint8_t *chunk = warp.resolve(0, address, 16, 16);
      if (sanitizer) {
        sanitizer->checkBuffers(warp, 0, buffer, address, 16);
        sanitizer->check(access, address, 16);
      }
      for (unsigned j = 0; j < inChunk; ++j) {
        uint64_t element = 0;
        std::memcpy(&element, chunk + size_t(j) * bytes, bytes);
        (isTransposed ? matrix.at(line + j, k) : matrix.at(line, k + j)) =
            toReal(type, element);
      }
    }
  }
  return matrix;
}

/// `count` is n. The operands are the sums, A, B, and whether to keep the sums.
/// The sums are computed at once, and `claimRegisters` keeps others off them.
static void multiplyInGroup(Warp &warp, const Instruction &in, Mask) {
  ArrayRef<Register> rest = in.operands,
                     results = rest.take_front(
                         countRegisters(rowsOfWarp, in.count, in.type));
  rest = rest.drop_front(results.size());
  claimRegisters(warp, in, results,
                 in.mode & HasRegistersForA ? rest.drop_back(2)
                                            : ArrayRef<Register>());
  Type type = in.sources[0];
  Matrix a = in.mode & HasRegistersForA
                 ? readFactor(warp, rest.drop_back(2), type, rowsOfWarp,
                              bytesAlongK / type.getBytes())
                 : readShared(warp, in, rest.front(), type,
                              warp.number % warpsInGroup * rowsOfWarp,
                              rowsOfWarp, in.mode & TransposesA);
  Matrix b = readShared(warp, in, rest.end()[-2], in.sources[1], 0, in.count,
                        in.mode & TransposesB);
  Matrix sums = warp[rest.back()][0] & 1
                    ? readSums(warp, results, in.type, rowsOfWarp, in.count)
                    : Matrix(rowsOfWarp, in.count);
  sums.addProduct(a, b, in.mode & NegatesProduct ? -1 : 1);
  if (type.bits == 8 && type.isFloat())
    sums.truncateForFp8();
  writeSums(warp, results, in.type, sums, in.mode & Saturates);
}

static void decodeGroupProduct(Decoder &it) {
  meetAll(it, multiplyInGroup);
  it.role = Role::Multiplies;
  auto [m, n, k] = takeShape(it);
  Type result = it.result.type = it.takeType(), a = it.takeType(),
       b = it.takeType();
  it.result.sources = {a, b};
  it.result.count = n;
  if (m != warpsInGroup * rowsOfWarp || n == 0 || n % 8 != 0 ||
      k * a.bits != 8 * bytesAlongK || a.bits != b.bits || a.bits > 32 ||
      a.bits < 8 || result.bits < 16 || result.bits > 32 ||
      a.count + b.count + result.count != 3 ||
      a.isFloat() != result.isFloat() || b.isFloat() != result.isFloat() ||
      (!result.isFloat() && (a.bits != 8 || result.bits != 32)))
    return it.require(false);
  it.addResults(countRegisters(rowsOfWarp, n, result));
  bool hasRegisters = it.peek().kind == Operand::Vector;
  it.addSources(hasRegisters ? countRegisters(rowsOfWarp, k, a) : 1, Type());
  it.addSource(Type());
  it.addSource(predicate);
  if (!result.isFloat()) {
    it.result.mode = (hasRegisters ? HasRegistersForA : 0) |
                     (it.take("satfinite") ? Saturates : 0);
    return;
  }
  uint64_t scaleOfA = it.expectInteger(), scaleOfB = it.expectInteger();
  it.require(scaleOfA * scaleOfA == 1 && scaleOfB * scaleOfB == 1);
  it.result.mode = (hasRegisters ? HasRegistersForA : 0) |
                   (scaleOfA != scaleOfB ? NegatesProduct : 0);
  if (a.bits == 16 && !hasRegisters)
    it.result.mode |= it.expectInteger() ? TransposesA : 0;
  if (a.bits == 16)
    it.result.mode |= it.expectInteger() ? TransposesB : 0;
}

static void commit(Warp &warp, const Instruction &, Mask) {
  Block &block = warp.block;
  ++warp.products.committed;
  ++block.changes;
  if (block.sanitizer)
    learn(block.warpgroups[warp.number / warpsInGroup]
              .commits[warp.products.committed],
          block.sanitizer->steps[warp.number]);
}

/// A group is complete when it is in all four warps. The last `count` need not
/// be.
static void wait(Warp &warp, const Instruction &in, Mask) {
  Block &block = warp.block;
  ProductCounts &counts = warp.products;
  uint32_t last = counts.committed - std::min(counts.committed, in.count);
  unsigned group = warp.number / warpsInGroup;
  for (unsigned k = group * warpsInGroup; k < (group + 1) * warpsInGroup; ++k)
    if (k >= block.warps.size() || block.warps[k].products.committed < last)
      return warp.retry("not all four warps of its warpgroup come");
  counts.complete = std::max(counts.complete, last);
  counts.isFencedSinceWait = false;
  if (!block.sanitizer)
    return;
  learn(block.sanitizer->steps[warp.number],
        block.warpgroups[group].commits[last]);
  block.sanitizer->clocks.completeInWarp(warp.number, getActor(warp), last);
}

ArrayRef<Row> getWarpgroupRows() {
  static const Row rows[] = {
      {"wgmma.mma_async", decodeGroupProduct},
      {"wgmma.fence",
       [](Decoder &it) {
         meetAll(it, [](Warp &warp, const Instruction &, Mask) {
           ++warp.products.fences;
           warp.products.isFencedSinceWait = true;
         });
       }},
      {"wgmma.commit_group", [](Decoder &it) { meetAll(it, commit); }},
      {"wgmma.wait_group",
       [](Decoder &it) {
         meetAll(it, wait);
         it.result.count = it.expectInteger();
       }},
  };
  return rows;
}

} // namespace mlir::layout::ptx
