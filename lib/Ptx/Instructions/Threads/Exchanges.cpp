//===- Exchanges.cpp - Shuffles, votes and reductions ---------------------===//

#include "Ptx/Instructions/Families.h"

namespace mlir::layout::ptx {

using Values = std::array<uint64_t, warpSize>;

/// All sources are read before any result is written. A lane that takes no part
/// gives a word that no program should rely on.
static Values gather(Warp &warp, Mask lanes, unsigned operand, Type type) {
  Values values;
  values.fill(UINT32_MAX);
  forEachLane(lanes, [&](unsigned lane) {
    values[lane] = type.extend(warp.getOperand(lane, operand));
  });
  return values;
}

static void meetByMask(Decoder &it, decltype(Instruction::complete) complete) {
  it.require(it.take("sync"));
  it.meets(complete);
  it.result.members = it.toSource(it.next(), word);
}

static void shuffle(Warp &warp, const Instruction &in, Mask lanes) {
  enum { Up, Down, Butterfly, Index };
  Values values = gather(warp, lanes, 2, word);
  // For each lane, the shuffle that has left its value undefined.
  std::array<const Instruction *, warpSize> causes;
  causes.fill(&in);
  forEachLane(lanes, [&](unsigned lane) {
    causes[lane] = findUndefining(warp, lane, 2);
  });
  forEachLane(lanes, [&](unsigned own) {
    int lane = int(own), step = int(warp.getOperand(own, 3) % warpSize),
        bounds = int(warp.getOperand(own, 4) & 0x1F1F);
    int segment = bounds >> 8, first = lane & segment,
        limit = first | (bounds & 0x1F & ~segment);
    int source = in.mode == Up          ? lane - step
                 : in.mode == Down      ? lane + step
                 : in.mode == Butterfly ? lane ^ step
                                        : first | (step & ~segment);
    bool isValid = in.mode == Up ? source >= limit : source <= limit;
    warp.getOperand(own, 0) = values[isValid ? source : lane];
    warp.getOperand(own, 1) = isValid;
    setUndefining(warp, own, 0, causes[isValid ? source : lane]);
    setUndefining(warp, own, 1, nullptr);
  });
}

static void decodeShuffle(Decoder &it) {
  it.result.mode = it.expectOne({"up", "down", "bfly", "idx"});
  it.require(it.take("b32"));
  it.addResultPair();
  for (int k = 0; k < 3; ++k)
    it.addSource(word);
  meetByMask(it, shuffle);
  it.role = Role::Shuffles;
}

static void vote(Warp &warp, const Instruction &in, Mask lanes) {
  Mask ayes = 0;
  forEachLane(lanes, [&](unsigned lane) {
    ayes |= Mask((warp.getOperand(lane, 1) ^ warp.getOperand(lane, 2)) & 1)
            << lane;
  });
  Mask result = std::array<Mask, 4>{ayes == lanes, ayes != 0,
                                    ayes == lanes || ayes == 0, ayes}[in.mode];
  forEachLane(lanes, [&](unsigned lane) { warp.getOperand(lane, 0) = result; });
}

static void decodeVote(Decoder &it) {
  it.result.mode = it.expectOne({"all", "any", "uni", "ballot"});
  it.takeType();
  it.addResult();
  it.addPredicate();
  meetByMask(it, vote);
}

/// `mode` asks whether all lanes match.
static void match(Warp &warp, const Instruction &in, Mask lanes) {
  Values values = gather(warp, lanes, 2, in.type);
  forEachLane(lanes, [&](unsigned lane) {
    Mask same = 0;
    forEachLane(lanes, [&](unsigned other) {
      same |= Mask(values[other] == values[lane]) << other;
    });
    warp.getOperand(lane, 0) = in.mode && same != lanes ? 0 : same;
    warp.getOperand(lane, 1) = same == lanes;
  });
}

static void decodeMatch(Decoder &it) {
  it.result.mode = it.expectOne({"any", "all"});
  it.addResultPair();
  it.addSource(it.result.type = it.takeType());
  meetByMask(it, match);
}

static void reduce(Warp &warp, const Instruction &in, Mask lanes) {
  Values values = gather(warp, lanes, 1, in.type);
  uint64_t result = values[llvm::countr_zero(lanes)];
  forEachLane(lanes & (lanes - 1), [&](unsigned lane) {
    result = in.compute(in, result, values[lane], 0, 0);
  });
  forEachLane(lanes, [&](unsigned lane) { warp.getOperand(lane, 0) = result; });
}

static void decodeReduction(Decoder &it) {
  // Words that are extended to 64 bits all compare as signed.
  static const decltype(Instruction::compute) operations[] = {
      PTX_VALUE(a + b),
      PTX_VALUE(std::min<int64_t>(a, b)),
      PTX_VALUE(std::max<int64_t>(a, b)),
      PTX_VALUE(a & b),
      PTX_VALUE(a | b),
      PTX_VALUE(a ^ b)};
  it.result.compute =
      operations[it.expectOne({"add", "min", "max", "and", "or", "xor"})];
  it.addResult();
  it.addSource(it.result.type = it.takeType());
  it.require(!it.result.type.isFloat() && it.result.type.bits == 32);
  meetByMask(it, reduce);
}

static void elect(Warp &warp, const Instruction &, Mask lanes) {
  unsigned leader = llvm::countr_zero(lanes);
  forEachLane(lanes, [&](unsigned lane) {
    warp.getOperand(lane, 0) = leader;
    warp.getOperand(lane, 1) = lane == leader;
  });
}

/// Of all these, only this one orders memory.
static void synchronize(Warp &warp, const Instruction &, Mask lanes) {
  if (warp.block.sanitizer)
    warp.block.sanitizer->synchronize(warp, lanes);
}

static void readActiveLanes(Warp &warp, const Instruction &in) {
  forEachLane(warp.active,
              [&](unsigned lane) { warp[in.operands[0]][lane] = warp.active; });
}

ArrayRef<Row> getWarpRows() {
  static const Row rows[] = {
      {"shfl", decodeShuffle},
      {"vote", decodeVote},
      {"match", decodeMatch},
      {"redux", decodeReduction},
      {"elect",
       [](Decoder &it) {
         it.addResultPair();
         meetByMask(it, elect);
       }},
      {"bar.warp", [](Decoder &it) { meetByMask(it, synchronize); }},
      {"activemask",
       [](Decoder &it) {
         it.result.run = readActiveLanes;
         it.role = Role::Samples;
         it.takeType();
         it.addResult();
       }},
  };
  return rows;
}

} // namespace mlir::layout::ptx
