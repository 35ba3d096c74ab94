//===- WarpMatrices.cpp - mma.sync, ldmatrix and stmatrix -----------------===//

#include "Ptx/Instructions/Families.h"
#include "Ptx/Instructions/Tensors/MatrixRegisters.h"
#include "llvm/Support/MathExtras.h"
#include <cstring>

namespace mlir::layout::ptx {

/// `count` is m, and `mode` twice k, plus 1 to saturate. n is always 8.
static void multiply(Warp &warp, const Instruction &in, Mask) {
  unsigned m = in.count, k = in.mode / 2;
  ArrayRef<Register> rest = in.operands;
  auto take = [&](unsigned rows, unsigned columns, Type type) {
    ArrayRef<Register> own =
        rest.take_front(countRegisters(rows, columns, type));
    rest = rest.drop_front(own.size());
    return own;
  };
  ArrayRef<Register> results = take(m, 8, in.type);
  Matrix a = readFactor(warp, take(m, k, in.sources[0]), in.sources[0], m, k);
  Matrix b = readFactor(warp, take(8, k, in.sources[1]), in.sources[1], 8, k);
  Matrix sums = readSums(warp, rest, in.sources[2], m, 8);
  Rounding rounding(in);
  if (in.type.bits == 64)
    sums.addFusedProduct(a, b);
  else
    sums.addProduct(a, b);
  if (in.sources[0].isFloat() && in.sources[0].bits == 8 &&
      warp.block.program.module->target == "sm_89")
    sums.truncateForFp8();
  writeSums(warp, results, in.type, sums, in.mode % 2);
}

static void decodeMultiply(Decoder &it) {
  meetAll(it, multiply);
  auto [m, n, k] = takeShape(it);
  // The other order is only for a shape that is not modelled.
  it.require(it.statement.opcode.contains(".row.col.") && it.take("row") &&
             it.take("col"));
  it.result.count = m;
  it.result.mode = 2 * k + it.take("satfinite");
  it.takeRounding();
  // No other instruction has elements of four bits.
  auto takeFactor = [&] {
    return it.take("s4")   ? Type{Type::Signed, 4}
           : it.take("u4") ? Type{Type::Unsigned, 4}
                           : it.takeType();
  };
  bool isUnsignedFirst = it.statement.opcode.contains(".u4.s4");
  Type result = it.result.type = it.takeType(), a = takeFactor(),
       b = takeFactor(), c = it.takeType();
  if (isUnsignedFirst)
    std::swap(a, b);
  it.result.sources = {a, b, c};
  unsigned words = a.bits == 64 ? k : k * a.bits / 32;
  bool isKnown = (m == 8 || m == 16) && n == 8 &&
                 (words == 4 || words == 8 || (words == 16 && a.bits == 64)) &&
                 (!it.result.rounding || a.bits == 64) &&
                 words * std::max(32U / a.bits, 1U) == k && a.bits == b.bits &&
                 a.bits >= 4 && std::min(result.bits, c.bits) >= 16 &&
                 a.count + b.count + c.count + result.count == 4 &&
                 a.isFloat() == result.isFloat() &&
                 b.isFloat() == result.isFloat() &&
                 c.isFloat() == result.isFloat();
  if (!isKnown)
    return it.require(false);
  it.addResults(countRegisters(m, n, result));
  it.addSources(countRegisters(m, k, a), a);
  it.addSources(countRegisters(n, k, b), b);
  it.addSources(countRegisters(m, n, c), c);
}

//===----------------------------------------------------------------------===//
// Moving tiles of 8 x 8
//===----------------------------------------------------------------------===//

/// Where half `k` of the register of `lane` lies in its tile, as a row and a
/// byte.
static std::pair<unsigned, unsigned> placeInTile(unsigned lane, unsigned k,
                                                 bool isTransposed) {
  unsigned across = lane / 4, along = lane % 4 * 2 + k;
  return isTransposed ? std::pair(along, 2 * across)
                      : std::pair(across, 2 * along);
}

/// There are `count` tiles, and each of their rows is named by one lane. `mode`
/// says that they are transposed.
template <bool Stores>
static void moveTiles(Warp &warp, const Instruction &in, Mask) {
  Payloads rows;
  Mask naming = llvm::maskTrailingOnes<Mask>(8 * in.count);
  forEachLane(
      in.addresses[0].space == Space::Shared ? 0 : naming, [&](unsigned lane) {
        warp.requireSpace(lane,
                          isShared(warp.findAddress(lane, in.addresses[0])),
                          "shared memory");
      });
  if (!Stores)
    warp.load(in.addresses[0], naming, 16, rows);
  for (unsigned tile = 0; tile < in.count; ++tile) {
    for (unsigned lane = 0; lane < warpSize; ++lane) {
      auto *bytes = reinterpret_cast<uint8_t *>(&warp[in.operands[tile]][lane]);
      for (size_t k = 0; k < 2; ++k) {
        auto [row, byte] = placeInTile(lane, k, in.mode);
        uint8_t *inRow = &rows[8 * tile + row][byte];
        std::memcpy(Stores ? inRow : bytes + 2 * k,
                    Stores ? bytes + 2 * k : inRow, 2);
      }
    }
  }
  if (Stores)
    warp.store(in.addresses[0], naming, 16, rows);
}

static void decodeTiles(Decoder &it, bool stores) {
  meetAll(it, stores ? moveTiles<true> : moveTiles<false>);
  it.require(it.take("m8n8") && it.take("b16"));
  unsigned count = it.result.count = 1 << it.expectOne({"x1", "x2", "x4"});
  it.result.mode = it.take("trans");
  if (!stores)
    it.addResults(count);
  it.addAddress(it.takeSpace());
  if (stores)
    it.addSources(count, word);
}

static void transposeTile(Warp &warp, const Instruction &in, Mask) {
  uint64_t before[warpSize];
  std::copy_n(warp[in.operands[1]], warpSize, before);
  for (unsigned lane = 0; lane < warpSize; ++lane) {
    auto half = [&](unsigned k) {
      auto [row, byte] = placeInTile(lane, k, /*isTransposed=*/true);
      return before[4 * row + byte / 4] >> byte % 4 * 8 & 0xFFFF;
    };
    warp[in.operands[0]][lane] = half(1) << 16 | half(0);
  }
}

static void decodeTranspose(Decoder &it) {
  meetAll(it, transposeTile);
  it.require(it.take("m8n8") && it.take("trans") && it.take("b16"));
  it.addResult();
  it.addSource(word);
}

ArrayRef<Row> getMatrixRows() {
  static const Row rows[] = {
      {"mma", decodeMultiply},
      {"ldmatrix", [](Decoder &it) { decodeTiles(it, /*stores=*/false); }},
      {"stmatrix", [](Decoder &it) { decodeTiles(it, /*stores=*/true); }},
      {"movmatrix", decodeTranspose},
  };
  return rows;
}

} // namespace mlir::layout::ptx
