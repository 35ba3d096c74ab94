//===- Logic.cpp - Bits, comparisons and moves ----------------------------===//

#include "Ptx/Instructions/Families.h"
#include "llvm/ADT/STLExtras.h"
#include <cmath>

namespace mlir::layout::ptx {

using Compute = decltype(Instruction::compute);

static void alike(Decoder &it, unsigned sources, Compute compute) {
  it.computes(compute,
              SmallVector<Type, 3>(sources, it.result.type = it.takeType()));
}

static uint64_t shiftRight(const Instruction &in, uint64_t a, uint64_t b,
                           uint64_t, uint64_t) {
  if (in.type.isSigned())
    return int64_t(a) >> std::min<uint64_t>(b, 63);
  return b < 64 ? a >> b : 0;
}

/// `mode` says that the amount wraps, and `count` that the shift is to the
/// right.
static void decodeFunnelShift(Decoder &it) {
  it.result.count = it.expectOne({"l", "r"});
  it.result.mode = it.expectOne({"clamp", "wrap"});
  it.require(it.take("b32"));
  it.computes(
      [](const Instruction &in, uint64_t low, uint64_t high, uint64_t amount,
         uint64_t) {
        amount = in.mode ? amount % 32 : std::min<uint64_t>(amount, 32);
        return (high << 32 | low) >> (in.count ? amount : 32 - amount);
      },
      {word, word, word});
}

static uint64_t lookUp(const Instruction &, uint64_t a, uint64_t b, uint64_t c,
                       uint64_t table) {
  uint64_t result = 0;
  for (unsigned row = 0; row < 8; ++row)
    if (table >> row & 1)
      result |= (row & 4 ? a : ~a) & (row & 2 ? b : ~b) & (row & 1 ? c : ~c);
  return result;
}

static uint64_t permuteBytes(const Instruction &, uint64_t a, uint64_t b,
                             uint64_t selectors, uint64_t) {
  uint64_t result = 0;
  for (unsigned k = 0; k < 4; ++k, selectors >>= 4) {
    uint64_t byte = (b << 32 | a) >> 8 * (selectors & 7) & 0xFF;
    result |= (selectors & 8 ? (byte >> 7) * 0xFF : byte) << 8 * k;
  }
  return result;
}

/// A mode has four sets of selectors, of which two bits choose one.
static void decodePermute(Decoder &it) {
  static constexpr uint16_t sets[][4] = {
      {0x3210, 0x4321, 0x5432, 0x6543}, {0x5670, 0x6701, 0x7012, 0x0123},
      {0x0000, 0x1111, 0x2222, 0x3333}, {0x3210, 0x3211, 0x3222, 0x3333},
      {0x0000, 0x1110, 0x2210, 0x3210}, {0x1010, 0x3232, 0x1010, 0x3232}};
  std::optional<unsigned> mode =
      it.takeOne({"f4e", "b4e", "rc8", "ecl", "ecr", "rc16"});
  it.result.mode = mode.value_or(0);
  it.require(it.take("b32"));
  it.computes(mode ? PTX_VALUE(permuteBytes(in, a, b, sets[in.mode][c % 4], 0))
                   : permuteBytes,
              {word, word, word});
}

//===----------------------------------------------------------------------===//
// Comparisons
//===----------------------------------------------------------------------===//

namespace {
/// A comparison is the set of the outcomes for which it holds.
enum Outcome : uint32_t {
  Less = 1,
  Equal = 2,
  Greater = 4,
  Unordered = 8,
  Flushes = 16
};
} // namespace

static bool holds(const Instruction &in, Type type, uint64_t a, uint64_t b) {
  auto order = [](auto x, auto y) {
    return x < y ? Less : x == y ? Equal : x > y ? Greater : Unordered;
  };
  auto real = [&](uint64_t bits) {
    return in.mode & Flushes &&
                   (bits >> type.mantissa) % (1U << type.exponent) == 0
               ? 0
               : type.decode(bits);
  };
  a = type.extend(a);
  b = type.extend(b);
  return in.mode & (type.isFloat()    ? order(real(a), real(b))
                    : type.isSigned() ? order(int64_t(a), int64_t(b))
                                      : order(a, b));
}

/// `count` is the table of the operation that joins a third predicate.
static void takeComparison(Decoder &it) {
  // Each name stands at the number of its set, less one.
  unsigned found =
      it.expectOne({"lt", "eq", "le", "gt", "ne", "ge", "num", "nan", "ltu",
                    "equ", "leu", "gtu", "neu", "geu", "lo", "ls", "hi", "hs"});
  constexpr uint32_t others[] = {Less, Less | Equal, Greater, Greater | Equal};
  it.result.mode = (found < 14 ? found + 1 : others[found - 14]) |
                   (it.take("ftz") ? Flushes : 0);
  constexpr uint32_t tables[] = {0b1000, 0b1110, 0b0110};
  std::optional<unsigned> joined = it.takeOne({"and", "or", "xor"});
  it.result.count = tables[joined.value_or(0)];
  it.result.sources[0] = it.takeType();
  it.addSource(it.result.sources[0]);
  it.addSource(it.result.sources[0]);
  if (joined)
    it.addPredicate();
  else
    it.result.operands.append({ones, zero});
}

/// The operands are two results, two sources, a predicate and its negation.
template <bool GivesPredicates>
static void compare(Warp &warp, const Instruction &in) {
  Type type = in.sources[0].getElement(), element = in.type.getElement();
  bool isPair = in.sources[0].count == 2;
  uint64_t truth =
      element.isFloat()
          ? element.encode(1)
          : Type{Type::Unsigned, uint8_t(in.type.bits >> isPair)}.extend(
                UINT64_MAX);
  forEachLane(warp.active, [&](unsigned lane) {
    auto operand = [&](unsigned k) -> uint64_t & {
      return warp[in.operands[k]][lane];
    };
    bool first = holds(in, type, operand(2), operand(3));
    bool second = isPair ? holds(in, type, operand(2) >> type.bits,
                                 operand(3) >> type.bits)
                         : !first;
    auto join = [&,
                 third = (operand(4) ^ operand(5)) & 1](bool own) -> uint64_t {
      return in.count >> (third * 2 + own) & 1;
    };
    operand(1) = join(second);
    operand(0) =
        GivesPredicates
            ? join(first)
            : join(first) * truth | (isPair ? join(second) * truth << 16 : 0);
  });
}

static void decodeSetPredicate(Decoder &it) {
  it.result.run = compare<true>;
  it.addResultPair();
  takeComparison(it);
}

static void decodeSet(Decoder &it) {
  it.result.run = compare<false>;
  it.result.type = it.takeType();
  it.addResultPair();
  takeComparison(it);
}

static void decodeSelectBySign(Decoder &it) {
  Type type = it.takeType();
  it.result.mode = Greater | Equal | (it.take("ftz") ? Flushes : 0);
  it.computes(PTX_VALUE(holds(in, in.sources[2], c, 0) ? a : b),
              {type, type, it.takeType()});
}

//===----------------------------------------------------------------------===//
// Moves
//===----------------------------------------------------------------------===//

/// `type` is that of a part, of which there are `count`.
static void unpack(Warp &warp, const Instruction &in) {
  forEachLane(warp.active, [&](unsigned lane) {
    uint64_t whole = warp[in.operands.back()][lane];
    for (unsigned k = 0; k < in.count; ++k)
      warp[in.operands[k]][lane] = whole >> k * in.type.bits;
  });
}

static void pack(Warp &warp, const Instruction &in) {
  forEachLane(warp.active, [&](unsigned lane) {
    uint64_t whole = 0;
    for (unsigned k = 0; k < in.count; ++k)
      whole |= in.type.extend(warp[in.operands[1 + k]][lane])
               << k * in.type.bits;
    warp[in.operands[0]][lane] = whole;
  });
}

/// The operands are the parts of the result, and then those of the source. The
/// result has `count` of them.
static void moveWide(Warp &warp, const Instruction &in) {
  ArrayRef<Register> results = ArrayRef(in.operands).take_front(in.count),
                     sources = ArrayRef(in.operands).drop_front(in.count);
  forEachLane(warp.active, [&](unsigned lane) {
    std::array<uint8_t, 16> bytes;
    for (auto [k, which] : llvm::enumerate(sources))
      std::memcpy(&bytes[k * 16 / sources.size()], &warp[which][lane],
                  16 / sources.size());
    for (auto [k, which] : llvm::enumerate(results))
      std::memcpy(&warp[which][lane], &bytes[k * 16 / results.size()],
                  16 / results.size());
  });
}

static void decodeWideMove(Decoder &it) {
  it.result.run = moveWide;
  for (bool isResult : {true, false}) {
    unsigned count = it.peek().parts.size() == 4 ? 4 : 2;
    if (it.peek().kind != Operand::Vector)
      it.addWide(isResult);
    else
      isResult ? it.addResults(count) : it.addSources(count, Type());
    it.result.count = isResult ? count : it.result.count;
  }
}

static void decodeMove(Decoder &it) {
  it.role = Role::Moves;
  if (it.take("b128"))
    return decodeWideMove(it);
  Type type = it.takeType();
  const std::vector<Operand> &operands = it.statement.operands;
  auto vector = llvm::find_if(operands, [](const Operand &operand) {
    return operand.kind == Operand::Vector;
  });
  if (vector == operands.end()) {
    // The address of a variable may have an offset.
    it.result.run = [](Warp &warp, const Instruction &in) {
      uint64_t *to = warp[in.operands[0]], offset = in.addresses[0].offset;
      const uint64_t *from = warp[in.addresses[0].base];
      forEachLane(warp.active,
                  [&](unsigned lane) { to[lane] = from[lane] + offset; });
    };
    it.addResult();
    if (decodeClock(it))
      return;
    Operand source = it.next();
    uint64_t offset =
        source.kind == Operand::Name ? std::exchange(source.value, 0) : 0;
    it.result.addresses.push_back(
        {Space::Generic, it.toSource(source, type), offset});
    return;
  }
  unsigned count = it.result.count = vector->parts.size();
  if (!llvm::is_contained({1U, 2U, 4U}, count) || type.bits < 8 * count)
    return it.require(false);
  it.result.type = {Type::Bits, uint8_t(type.bits / count)};
  bool unpacks = vector == operands.begin();
  it.result.run = unpacks ? unpack : pack;
  it.addResults(unpacks ? count : 1);
  it.addSources(unpacks ? 1 : count, it.result.type);
}

/// The place of the n-th set bit from `base` on, downward for a negative n.
static uint64_t findSetBit(const Instruction &, uint64_t mask, uint64_t base,
                           uint64_t n, uint64_t) {
  int64_t left = std::abs(int64_t(n));
  for (; base < 32; base += int64_t(n) < 0 ? -1 : 1) {
    if (mask >> base & 1 && --left <= 0)
      return base;
    if (n == 0)
      break;
  }
  return UINT32_MAX;
}

ArrayRef<Row> getLogicRows() {
  static const Row rows[] = {
      {"fns",
       [](Decoder &it) {
         it.require(it.take("b32"));
         it.computes(findSetBit, {word, word, Type::get("s32")});
       }},
      {"and", [](Decoder &it) { alike(it, 2, PTX_VALUE(a & b)); }},
      {"or", [](Decoder &it) { alike(it, 2, PTX_VALUE(a | b)); }},
      {"xor", [](Decoder &it) { alike(it, 2, PTX_VALUE(a ^ b)); }},
      {"not", [](Decoder &it) { alike(it, 1, PTX_VALUE(~a)); }},
      {"cnot", [](Decoder &it) { alike(it, 1, PTX_VALUE(a == 0)); }},
      {"lop3",
       [](Decoder &it) {
         it.computes(lookUp, {it.takeType(), word, word, word});
       }},
      {"shl",
       [](Decoder &it) {
         it.computes(PTX_VALUE(b < 64 ? a << b : 0), {it.takeType(), word});
       }},
      {"shr",
       [](Decoder &it) {
         it.computes(shiftRight, {it.result.type = it.takeType(), word});
       }},
      {"shf", decodeFunnelShift},
      {"prmt", decodePermute},
      {"setp", decodeSetPredicate},
      {"set", decodeSet},
      {"selp",
       [](Decoder &it) {
         Type type = it.takeType();
         it.role = Role::Selects;
         it.computes(PTX_VALUE(c ? a : b), {type, type, predicate});
       }},
      {"slct", decodeSelectBySign},
      {"mov", decodeMove},
  };
  return rows;
}

} // namespace mlir::layout::ptx
