//===- Integers.cpp - Integer arithmetic ----------------------------------===//

#include "Ptx/Instructions/Families.h"
#include "llvm/Support/MathExtras.h"

namespace mlir::layout::ptx {

using Compute = decltype(Instruction::compute);
using Wide = __int128;

static Wide widen(Type type, uint64_t value) {
  return type.isSigned() ? Wide(int64_t(value)) : Wide(value);
}

static uint64_t saturate(Wide value) {
  return uint64_t(std::clamp<Wide>(value, INT32_MIN, INT32_MAX));
}

static uint64_t multiplyHigh(Type type, uint64_t a, uint64_t b) {
  return uint64_t(__uint128_t(widen(type, a)) * __uint128_t(widen(type, b)) >>
                  type.bits);
}

static Type takeInteger(Decoder &it) {
  Type type = it.takeType();
  it.require(type.kind <= Type::Signed);
  // Decoding goes on after a failure, and makes other types of this kind.
  return it.result.type = type.kind <= Type::Signed ? type : word;
}

/// All sources have the type of the instruction.
static void alike(Decoder &it, unsigned sources, Compute compute) {
  it.computes(compute, SmallVector<Type, 3>(sources, takeInteger(it)));
}

//===----------------------------------------------------------------------===//
// Sums and products
//===----------------------------------------------------------------------===//

namespace {
enum CarryMode : uint32_t { ReadsCarry = 1, WritesCarry = 2, Subtracts = 4 };
} // namespace

/// Adds the third source to what `compute` makes of the first two. Hardware
/// subtracts by adding the complement, so its flag means "no borrow". The ISA
/// says otherwise, but nvcc's 128-bit division relies on the hardware.
static void addWithCarry(Warp &warp, const Instruction &in) {
  Type bits{Type::Unsigned, in.type.bits};
  forEachLane(warp.active, [&](unsigned lane) {
    auto source = [&](unsigned k) {
      return in.type.extend(warp[in.operands[k]][lane]);
    };
    bool &carry = warp.lanes[lane].carry;
    Wide first = bits.extend(in.compute(in, source(1), source(2), 0, 0));
    bool subtracts = in.mode & Subtracts;
    Wide sum = first +
               bits.extend(subtracts ? ~source(in.count) : source(in.count)) +
               (in.mode & ReadsCarry ? carry : subtracts);
    warp[in.operands[0]][lane] = uint64_t(sum);
    if (in.mode & WritesCarry)
      carry = sum >> in.type.bits != 0;
  });
}

/// After `computes`. `count` is the operand that is added.
static void useCarry(Decoder &it, uint32_t mode, Compute first) {
  if (!(mode & (ReadsCarry | WritesCarry)))
    return;
  it.result.run = addWithCarry;
  it.role = Role::Samples;
  it.result.compute = first;
  it.result.mode = mode;
}

/// Decodes `Function` on each half of a word, if the type is a pair.
template <Compute Function>
static bool decodePair(Decoder &it) {
  std::optional<unsigned> isSigned = it.takeOne({"u16x2", "s16x2"});
  if (!isSigned)
    return false;
  it.result.type = {*isSigned ? Type::Signed : Type::Unsigned, 16};
  it.computes(
      [](const Instruction &in, uint64_t a, uint64_t b, uint64_t, uint64_t) {
        auto half = [&](unsigned shift) {
          return (Function(in, in.type.extend(a >> shift),
                           in.type.extend(b >> shift), 0, 0) &
                  0xFFFF)
                 << shift;
        };
        return half(0) | half(16);
      },
      {word, word});
  return true;
}

static uint64_t addIntegers(const Instruction &, uint64_t a, uint64_t b,
                            uint64_t, uint64_t) {
  return a + b;
}

static void decodeSum(Decoder &it, uint32_t mode) {
  bool subtracts = mode & Subtracts;
  if (mode == 0 && decodePair<addIntegers>(it))
    return;
  if (it.take("sat"))
    alike(it, 2,
          subtracts ? PTX_VALUE(saturate(int64_t(a - b)))
                    : +PTX_VALUE(saturate(int64_t(a + b))));
  else
    alike(it, 2, subtracts ? PTX_VALUE(a - b) : addIntegers);
  it.result.count = 2;
  useCarry(it, mode | (it.take("cc") ? WritesCarry : 0), PTX_VALUE(a));
}

static void decodeProduct(Decoder &it, bool adds, uint32_t mode = 0) {
  enum { Low, High, Whole };
  unsigned half = it.expectOne({"lo", "hi", "wide"});
  Type type = takeInteger(it);
  it.require(half != Whole || type.bits < 64);
  Type addend{type.kind,
              uint8_t(half == Whole ? std::min(2 * type.bits, 64) : type.bits)};
  Compute compute = half == High ? PTX_VALUE(multiplyHigh(in.type, a, b) + c)
                                 : +PTX_VALUE(a * b + c);
  it.computes(compute,
              ArrayRef<Type>({type, type, addend}).take_front(2 + adds));
  it.result.count = 3;
  useCarry(it, mode | (adds && it.take("cc") ? WritesCarry : 0), compute);
}

/// `mode` is the shift to the half of the 48 bits that is wanted.
static void decodeProduct24(Decoder &it, bool adds) {
  it.result.mode = 16 * it.expectOne({"lo", "hi"});
  Type type = takeInteger(it), narrow{type.kind, 24};
  it.computes(PTX_VALUE((a * b >> in.mode) + c),
              ArrayRef<Type>({narrow, narrow, type}).take_front(2 + adds));
}

/// `count` parts of the first source, times as many bytes from byte `mode` on.
static uint64_t multiplyParts(const Instruction &in, uint64_t a, uint64_t b,
                              uint64_t c, uint64_t) {
  Type first{in.sources[0].kind, uint8_t(32 / in.count)},
      second{in.sources[1].kind, 8};
  for (unsigned k = 0; k < in.count; ++k)
    c += first.extend(a >> k * first.bits) *
         second.extend(b >> 8 * (in.mode + k));
  return c;
}

static void decodeDotProduct(Decoder &it, unsigned count) {
  it.result.count = count;
  it.result.mode = count == 2 ? 2 * it.expectOne({"lo", "hi"}) : 0;
  it.computes(multiplyParts, {takeInteger(it), takeInteger(it), word});
}

//===----------------------------------------------------------------------===//
// Fields of bits
//===----------------------------------------------------------------------===//

static uint64_t lowBits(uint64_t count) {
  return llvm::maskTrailingOnes<uint64_t>(std::min<uint64_t>(count, 64));
}

static uint64_t extractField(const Instruction &in, uint64_t a, uint64_t start,
                             uint64_t length, uint64_t) {
  start &= 0xFF;
  length &= 0xFF;
  if (length == 0)
    return 0;
  // The source is extended, so its sign fills the bits past its end.
  uint64_t field = in.type.isSigned()
                       ? uint64_t(int64_t(a) >> std::min<uint64_t>(start, 63))
                   : start < 64 ? a >> start
                                : 0;
  return Type{in.type.kind, uint8_t(std::min<uint64_t>(length, 64))}.extend(
      field);
}

static uint64_t insertField(const Instruction &, uint64_t field, uint64_t into,
                            uint64_t start, uint64_t length) {
  start &= 0xFF;
  if (start >= 64)
    return into;
  uint64_t mask = lowBits(length & 0xFF) << start;
  return (into & ~mask) | (field << start & mask);
}

/// With `mode` it is the shift that would bring the bit to the top.
static uint64_t findTopBit(const Instruction &in, uint64_t a, uint64_t,
                           uint64_t, uint64_t) {
  if (in.type.isSigned() && int64_t(a) < 0)
    a = ~a;
  if (a == 0)
    return UINT32_MAX;
  return in.mode ? in.type.bits - llvm::bit_width(a) : llvm::bit_width(a) - 1;
}

/// A position or a width, which `mode` says to wrap and not to clamp.
static uint64_t limit(const Instruction &in, uint64_t bits) {
  return in.mode ? bits % 32 : std::min<uint64_t>(bits, 32);
}

static void decodeLimited(Decoder &it, Compute compute) {
  it.result.mode = it.expectOne({"clamp", "wrap"});
  it.computes(compute, {takeInteger(it), word});
}

static uint64_t divide(const Instruction &in, uint64_t a, uint64_t b,
                       bool givesRemainder) {
  // Hardware does not trap, and the ISA leaves the result open.
  if (b == 0)
    return UINT64_MAX;
  Wide x = widen(in.type, a), y = widen(in.type, b);
  return uint64_t(givesRemainder ? x % y : x / y);
}

static bool isLess(const Instruction &in, uint64_t a, uint64_t b) {
  return widen(in.type, a) < widen(in.type, b);
}

/// `mode` is for `.relu`, and `count` asks for the maximum.
static uint64_t findExtreme(const Instruction &in, uint64_t a, uint64_t b,
                            uint64_t, uint64_t) {
  uint64_t extreme = isLess(in, a, b) == bool(in.count) ? b : a;
  return in.mode && int64_t(extreme) < 0 ? 0 : extreme;
}

static void decodeExtreme(Decoder &it, bool isMaximum) {
  it.result.mode = it.take("relu");
  it.result.count = isMaximum;
  if (!decodePair<findExtreme>(it))
    alike(it, 2, findExtreme);
}

ArrayRef<Row> getIntegerRows() {
  static const Row rows[] = {
      {"add", [](Decoder &it) { decodeSum(it, 0); }},
      {"addc", [](Decoder &it) { decodeSum(it, ReadsCarry); }},
      {"sub", [](Decoder &it) { decodeSum(it, Subtracts); }},
      {"subc", [](Decoder &it) { decodeSum(it, Subtracts | ReadsCarry); }},
      {"mul", [](Decoder &it) { decodeProduct(it, /*adds=*/false); }},
      {"mad", [](Decoder &it) { decodeProduct(it, /*adds=*/true); }},
      {"madc",
       [](Decoder &it) { decodeProduct(it, /*adds=*/true, ReadsCarry); }},
      {"mul24", [](Decoder &it) { decodeProduct24(it, /*adds=*/false); }},
      {"mad24", [](Decoder &it) { decodeProduct24(it, /*adds=*/true); }},
      {"dp4a", [](Decoder &it) { decodeDotProduct(it, 4); }},
      {"dp2a", [](Decoder &it) { decodeDotProduct(it, 2); }},
      {"sad",
       [](Decoder &it) {
         alike(it, 3, PTX_VALUE(c + (isLess(in, a, b) ? b - a : a - b)));
       }},
      {"div",
       [](Decoder &it) { alike(it, 2, PTX_VALUE(divide(in, a, b, false))); }},
      {"rem",
       [](Decoder &it) { alike(it, 2, PTX_VALUE(divide(in, a, b, true))); }},
      {"abs",
       [](Decoder &it) { alike(it, 1, PTX_VALUE(int64_t(a) < 0 ? -a : a)); }},
      {"neg", [](Decoder &it) { alike(it, 1, PTX_VALUE(-a)); }},
      {"min", [](Decoder &it) { decodeExtreme(it, /*isMaximum=*/false); }},
      {"max", [](Decoder &it) { decodeExtreme(it, /*isMaximum=*/true); }},
      {"popc", [](Decoder &it) { alike(it, 1, PTX_VALUE(llvm::popcount(a))); }},
      {"clz",
       [](Decoder &it) {
         alike(it, 1, PTX_VALUE(in.type.bits - llvm::bit_width(a)));
       }},
      {"brev",
       [](Decoder &it) {
         alike(it, 1, PTX_VALUE(llvm::reverseBits(a) >> (64 - in.type.bits)));
       }},
      {"bfind",
       [](Decoder &it) {
         it.result.mode = it.take("shiftamt");
         alike(it, 1, findTopBit);
       }},
      {"bfe",
       [](Decoder &it) {
         it.computes(extractField, {takeInteger(it), word, word});
       }},
      {"bfi",
       [](Decoder &it) {
         Type type = takeInteger(it);
         it.computes(insertField, {type, type, word, word});
       }},
      {"bmsk",
       [](Decoder &it) {
         decodeLimited(it, PTX_VALUE(lowBits(limit(in, b)) << limit(in, a)));
       }},
      {"szext",
       [](Decoder &it) {
         decodeLimited(
             it,
             PTX_VALUE(limit(in, b)
                           ? Type{in.type.kind, uint8_t(limit(in, b))}.extend(a)
                           : 0));
       }},
  };
  return rows;
}

} // namespace mlir::layout::ptx
