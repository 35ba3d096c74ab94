//===- OpaqueMatrices.cpp - wmma ------------------------------------------===//
//
// The ISA does not say which lane has which element of these fragments. Here
// f16 runs along each lane and other types across the lanes, so a program that
// counts on two types being alike gives wrong numbers.
//
//===----------------------------------------------------------------------===//

#include "Ptx/Instructions/Families.h"
#include "Ptx/Instructions/Tensors/MatrixRegisters.h"
#include <cstring>

namespace mlir::layout::ptx {

namespace {
struct Fragment {
  enum Role : uint32_t { A, B, Accumulator };
  Fragment(Shape shape, Role role, Type type)
      : rows(role == B ? shape.k : shape.m),
        columns(role == A ? shape.k : shape.n), type(type),
        // A factor of f16 always has eight, and so repeats its elements.
        registers(role != Accumulator && type == Type::get("f16")
                      ? 8
                      : countRegisters(rows, columns, type)) {}

  /// Calls `visit(lane, bits, shift, row, column)` for each element of each
  /// lane.
  template <typename Visit>
  void forEachElement(Warp &warp, ArrayRef<Register> own, Visit visit) const {
    unsigned inRegister = std::max(32U / type.bits, 1U),
             inLane = registers * inRegister;
    for (unsigned k = 0; k < inLane; ++k) {
      for (unsigned lane = 0; lane < warpSize; ++lane) {
        unsigned place =
            (type.bits == 16 ? lane * inLane + k : k * warpSize + lane) %
            (rows * columns);
        visit(lane, warp[own[k / inRegister]][lane], k % inRegister * type.bits,
              place / columns, place % columns);
      }
    }
  }

  unsigned rows, columns;
  Type type;
  unsigned registers;
};
} // namespace

/// `count` has the shape, a byte for each extent.
static Shape getShape(const Instruction &in) {
  return {in.count >> 16, in.count >> 8 & 255, in.count & 255};
}

/// Returns whether `type` has that shape.
static bool takeShapeOf(Decoder &it, Type type, bool isAccumulator) {
  auto [m, n, k] = takeShape(it);
  it.result.count = m << 16 | n << 8 | k;
  if (type.bits == 64)
    return type.isFloat() && m == 8 && n == 8 && k == 4;
  if (type.count != 1 || type.bits < 8 || (type.bits == 8 && type.isFloat()) ||
      (isAccumulator && type.bits == 8))
    return false;
  if (type.bits == 32 && (k == 8 || !isAccumulator))
    return type.isFloat() && m == 16 && n == 16 && k == 8;
  return k == 16 && m * n == 256 && (m == 8 || m == 16 || m == 32);
}

/// `mode` is twice the role, plus 1 if the columns are contiguous. The last
/// operand is the stride.
template <bool Stores>
static void moveFragment(Warp &warp, const Instruction &in, Mask) {
  Fragment fragment(getShape(in), Fragment::Role(in.mode / 2), in.type);
  unsigned bytes = in.type.getBytes();
  uint64_t starts[warpSize], strides[warpSize];
  for (unsigned lane = 0; lane < warpSize; ++lane) {
    starts[lane] = warp.findAddress(lane, in.addresses[0]);
    strides[lane] = word.extend(warp[in.operands.back()][lane]);
  }
  // The ISA asks for more, but CUDA's samples pad rows by 16 bytes.
  if (uint64_t rows = starts[0] | strides[0] * bytes;
      rows % 4 != 0 || (rows % 16 != 0 && warp.block.sanitizer))
    (warp.*(rows % 4 ? &Warp::fail : &Warp::warn))(
        0, "'" + in.statement->opcode +
               "' is misaligned: its address and its stride need multiples of "
               "16 bytes");
  fragment.forEachElement(
      warp, in.operands,
      [&](unsigned lane, uint64_t &bits, unsigned shift, unsigned row,
          unsigned column) {
        if (in.mode % 2)
          std::swap(row, column);
        uint64_t address =
            starts[lane] + (row * strides[lane] + column) * bytes;
        uint8_t *inMemory = warp.resolve(lane, address, bytes, bytes, Stores);
        uint8_t *inRegister = reinterpret_cast<uint8_t *>(&bits) + shift / 8;
        if (std::optional<Sanitizer> &sanitizer = warp.block.sanitizer) {
          sanitizer->checkPlace(warp, lane, in.addresses[0], address, bytes);
          sanitizer->checkOrdered(
              warp, lane, Stores ? Use::Write : Use::Read, address, bytes,
              Stores && std::memcmp(inMemory, inRegister, bytes) == 0);
        }
        if (Stores)
          warp.block.write(inMemory, inRegister, bytes);
        else
          std::memcpy(inRegister, inMemory, bytes);
      });
}

static void decodeMove(Decoder &it, bool stores) {
  meetAll(it, stores ? moveFragment<true> : moveFragment<false>);
  auto role = Fragment::Role(stores ? 2 + it.expectOne({"d"})
                                    : it.expectOne({"a", "b", "c"}));
  bool isByColumns = it.expectOne({"row", "col"});
  it.result.mode = 2 * role + isByColumns;
  Type type = it.result.type = it.takeType();
  if (!takeShapeOf(it, type, role == Fragment::Accumulator))
    return it.require(false);
  Fragment fragment(getShape(it.result), role, type);
  if (!stores)
    it.addResults(fragment.registers);
  it.addAddress(it.takeSpace());
  if (stores)
    it.addSources(fragment.registers, type);
  if (it.hasOperand())
    it.addSource(word);
  else
    it.result.operands.push_back(
        it.names.getConstant(isByColumns ? fragment.rows : fragment.columns));
}

/// `mode` says whether to saturate.
static void multiplyFragments(Warp &warp, const Instruction &in, Mask) {
  Fragment result(getShape(in), Fragment::Accumulator, in.type);
  ArrayRef<Register> rest = ArrayRef(in.operands).drop_front(result.registers);
  auto read = [&](Fragment::Role role) {
    Fragment own(getShape(in), role, in.sources[role]);
    // A product takes B with a row for each of its columns.
    bool isTurned = role == Fragment::B;
    Matrix matrix(isTurned ? own.columns : own.rows,
                  isTurned ? own.rows : own.columns);
    own.forEachElement(warp, rest,
                       [&](unsigned, uint64_t bits, unsigned shift,
                           unsigned row, unsigned column) {
                         (isTurned ? matrix.at(column, row)
                                   : matrix.at(row, column)) =
                             toReal(own.type, bits >> shift);
                       });
    rest = rest.drop_front(own.registers);
    return matrix;
  };
  Matrix a = read(Fragment::A), b = read(Fragment::B),
         sums = read(Fragment::Accumulator);
  Rounding rounding(in);
  if (in.type.bits == 64)
    sums.addFusedProduct(a, b);
  else
    sums.addProduct(a, b);
  result.forEachElement(warp, in.operands,
                        [&](unsigned, uint64_t &bits, unsigned shift,
                            unsigned row, unsigned column) {
                          bits =
                              (shift ? bits : 0) |
                              fromReal(in.type, sums.at(row, column), in.mode)
                                  << shift;
                        });
}

static void decodeMultiplyFragments(Decoder &it) {
  meetAll(it, multiplyFragments);
  // A fragment is the same here, whichever order it was loaded in.
  it.expectOne({"row", "col"});
  it.expectOne({"row", "col"});
  it.result.mode = it.take("satfinite");
  it.takeRounding();
  // Factors of f16 are not named.
  SmallVector<StringRef> words;
  it.statement.opcode.split(words, '.');
  bool namesFactors = llvm::count_if(words, [](StringRef own) {
                        return Type::find(own).has_value();
                      }) > 2;
  auto takeFactor = [&] {
    return namesFactors ? it.takeType() : Type::get("f16");
  };
  Type result = it.result.type = it.takeType(), a = takeFactor(),
       b = takeFactor(), c = it.takeType();
  it.result.sources = {a, b, c};
  if (!takeShapeOf(it, a, /*isAccumulator=*/false) || a.bits != b.bits ||
      b.count != 1 || (a.isFloat() && a != b) ||
      !llvm::all_of(std::array{result, c}, [&](Type sum) {
        return sum.count == 1 && sum.isFloat() == a.isFloat() &&
               (a.bits == 64
                    ? sum.bits == 64
                    : sum.bits == 32 || (sum.bits == 16 && a.bits == 16));
      }))
    return it.require(false);
  Shape shape = getShape(it.result);
  it.addResults(Fragment(shape, Fragment::Accumulator, result).registers);
  for (auto role : {Fragment::A, Fragment::B, Fragment::Accumulator})
    it.addSources(Fragment(shape, role, it.result.sources[role]).registers,
                  it.result.sources[role]);
}

ArrayRef<Row> getOpaqueMatrixRows() {
  static const Row rows[] = {
      {"wmma.load", [](Decoder &it) { decodeMove(it, /*stores=*/false); }},
      {"wmma.store", [](Decoder &it) { decodeMove(it, /*stores=*/true); }},
      {"wmma.mma", decodeMultiplyFragments},
  };
  return rows;
}

} // namespace mlir::layout::ptx
