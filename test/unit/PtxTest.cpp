//===- PtxTest.cpp - The PTX machine against definitions ------------------===//

#include "Ptx/Instructions/Families.h"
#include "PtxKernel.h"
#include "llvm/ADT/APFloat.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/MemoryBuffer.h"
#include "gtest/gtest.h"
#include <cfenv>
#include <cmath>
#include <random>
#include <set>

using namespace mlir::layout::ptx;
using llvm::APFloat;
using llvm::APInt;
using llvm::formatv;

static uint64_t evaluate(StringRef opcode, StringRef sources) {
  std::vector<uint32_t> memory;
  EXPECT_EQ(
      execute(formatv("{0} %d0, {1}; st.u64 [%own], %d0;", opcode, sources), 1,
              memory),
      "");
  return uint64_t(memory[1]) << 32 | memory[0];
}

TEST(Ptx, InstructionsGiveTheValuesInTheTable) {
  auto file = llvm::MemoryBuffer::getFile(LAYOUT_PTX_INPUTS "/values.tsv");
  ASSERT_TRUE(file);
  for (StringRef line :
       llvm::drop_begin(llvm::split((*file)->getBuffer().trim(), '\n'))) {
    SmallVector<StringRef> cells;
    line.split(cells, '\t');
    uint64_t wanted = 0;
    ASSERT_FALSE(cells[2].getAsInteger(0, wanted));
    // Above the bits of its type, a register may hold anything.
    bool isWide = wanted >> 32 || cells[0].ends_with("64");
    EXPECT_EQ(evaluate(cells[0], cells[1]) & (isWide ? UINT64_MAX : UINT32_MAX),
              wanted)
        << line.str();
  }
}

TEST(Ptx, IntegersAgreeWithAPInt) {
  namespace ops = llvm::APIntOps;
  std::mt19937_64 random(1);
  for (int k = 0; k < 200; ++k) {
    unsigned bits = 16 << random() % 3;
    auto draw = [&] {
      return APInt(64, random()).ashr(random() % 64).trunc(bits);
    };
    APInt a = draw(), b = draw() | 1;
    std::pair<StringRef, APInt> cases[] = {{"add.s", a + b},
                                           {"sub.u", a - b},
                                           {"mul.lo.s", a * b},
                                           {"mul.hi.s", ops::mulhs(a, b)},
                                           {"mul.hi.u", ops::mulhu(a, b)},
                                           {"div.s", a.sdiv(b)},
                                           {"div.u", a.udiv(b)},
                                           {"rem.s", a.srem(b)},
                                           {"rem.u", a.urem(b)},
                                           {"min.s", ops::smin(a, b)},
                                           {"max.u", ops::umax(a, b)},
                                           {"xor.b", a ^ b}};
    for (const auto &[name, wanted] : cases)
      EXPECT_EQ(
          evaluate(
              formatv("{0}{1}", name, bits).str(),
              formatv("{0}, {1}", a.getZExtValue(), b.getZExtValue()).str())
              << (64 - bits),
          wanted.getZExtValue() << (64 - bits))
          << name.str() << bits;
  }
}

TEST(Ptx, FloatsAgreeWithAPFloat) {
  const std::pair<StringRef, const llvm::fltSemantics &> formats[] = {
      {"f16", APFloat::IEEEhalf()},
      {"bf16", APFloat::BFloat()},
      {"f32", APFloat::IEEEsingle()},
      {"e5m2", APFloat::Float8E5M2()},
      {"e4m3", APFloat::Float8E4M3FN()}};
  const std::pair<StringRef, APFloat::roundingMode> modes[] = {
      {"rn", APFloat::rmNearestTiesToEven},
      {"rz", APFloat::rmTowardZero},
      {"rm", APFloat::rmTowardNegative},
      {"rp", APFloat::rmTowardPositive}};
  std::mt19937_64 random(2);
  for (int k = 0; k < 3000; ++k) {
    auto [name, format] = formats[random() % 5];
    Type type = Type::get(name);
    auto [rounding, mode] = modes[type.bits == 8 ? 0 : random() % 4];
    auto draw = [&, &own = format] {
      return APFloat(own, APInt(64, random()).trunc(type.bits));
    };
    auto bitsOf = [](const APFloat &value) {
      return value.bitcastToAPInt().getZExtValue();
    };
    auto expectSame = [&](uint64_t found, const APFloat &wanted) {
      EXPECT_TRUE(wanted.isNaN() ? std::isnan(type.decode(found))
                                 : found == bitsOf(wanted))
          << "case " << k;
    };
    APFloat a = draw(), b = draw(), c = draw(), fused = a;
    fused.fusedMultiplyAdd(b, c, mode);
    expectSame(
        evaluate(
            formatv("fma.{0}.{1}", rounding, name).str(),
            formatv("{0}, {1}, {2}", bitsOf(a), bitsOf(b), bitsOf(c)).str()),
        fused);

    // Halfway between two neighbours, or nearly.
    double exact = (type.decode(bitsOf(a)) + type.decode(bitsOf(a) ^ 1)) / 2 *
                   (1 + (int(random() % 3) - 1) * 0x1p-40);
    APFloat rounded(exact);
    bool isInexact = false;
    rounded.convert(format, mode, &isInexact);
    expectSame(evaluate(formatv("cvt.{0}.{1}.f64", rounding, name).str(),
                        llvm::utostr(llvm::bit_cast<uint64_t>(exact))),
               rounded);
  }
}

TEST(Ptx, CarriesPassBetweenWords) {
  std::vector<uint32_t> memory;
  ASSERT_EQ(
      execute(
          "add.cc.u32 %r0, -1, 2; addc.cc.u32 %r1, -1, 0; addc.u32 %r2, 0, 0;"
          "sub.cc.u32 %r3, 0, 1; subc.u32 %r4, 5, 1; mad.lo.cc.u32 %r5, -1, "
          "-1, -1; madc.hi.u32 %r6, -1, -1, 0;"
          "st.v4.u32 [%own], {%r0, %r1, %r2, %r3}; st.v4.u32 [%own+16], {%r4, "
          "%r5, %r6, 0};",
          1, memory),
      "");
  memory.resize(7);
  EXPECT_EQ(memory,
            (std::vector<uint32_t>{1, 0, 1, UINT32_MAX, 3, 0, UINT32_MAX}));
}

TEST(Ptx, TheCarryOfASubtractionMeansNoBorrow) {
  EXPECT_EQ(evaluate("sub.cc.u32 %r0, 5, 3; addc.u32", "0, 0"), 1U);
  EXPECT_EQ(evaluate("sub.cc.u32 %r0, 3, 5; addc.u32", "0, 0"), 0U);
}

TEST(Ptx, LanesExchangeValues) {
  std::vector<uint32_t> memory;
  ASSERT_EQ(execute(R"(
      rem.u32 %r0, %thread, 3; setp.eq.u32 %p0, %r0, 0;
      shfl.sync.down.b32 %r1|%p1, %thread, 3, 0x181F, -1; selp.u32 %r2, 1, 0, %p1;
      vote.sync.ballot.b32 %r3, !%p0, -1; match.any.sync.b32 %r4, %r0, -1;
      redux.sync.add.u32 %r5, %thread, -1; bar.red.popc.u32 %r6, 0, %p0;
      mov.u32 %r7, 0; @!%p0 bra join; activemask.b32 %r7; join: activemask.b32 %r8;
      st.v4.u32 [%own], {%r1, %r2, %r3, %r4}; st.v4.u32 [%own+16], {%r5, %r6, %r7, %r8};)",
                    64, memory),
            "");
  for (uint32_t thread = 0; thread < 64; ++thread) {
    auto lanesWith = [&](uint32_t rest) {
      uint32_t lanes = 0;
      for (uint32_t lane = 0; lane < 32; ++lane)
        lanes |= uint32_t((thread / 32 * 32 + lane) % 3 == rest) << lane;
      return lanes;
    };
    bool isInSegment = thread % 8 < 5;
    std::vector<uint32_t> wanted{isInSegment ? thread + 3 : thread,
                                 isInSegment,
                                 ~lanesWith(0),
                                 lanesWith(thread % 3),
                                 496 + thread / 32 * 1024,
                                 22,
                                 thread % 3 ? 0 : lanesWith(0),
                                 UINT32_MAX};
    EXPECT_EQ(ArrayRef(memory).slice(size_t(thread) * 32, 8).vec(), wanted)
        << thread;
  }
}

/// The positions are those of the ISA's formulas, for each shape on its own.
TEST(Ptx, MatricesMultiply) {
  using Position = std::pair<unsigned, unsigned> (*)(
      unsigned group, unsigned member, unsigned i);
  struct Case {
    StringRef shape, factor, sum;
    unsigned m, k;
    Position a, b;
  };
#define POSITION(row, column)                                                  \
  [](unsigned group, unsigned member, unsigned i) {                            \
    return std::pair<unsigned, unsigned>(row, column);                         \
  }
  Position a16 = POSITION(group + (i & 2 ? 8 : 0),
                          member * 2 + (i & 1) + (i >= 4 ? 8 : 0)),
           b16 = POSITION(member * 2 + (i & 1) + (i >= 2 ? 8 : 0), group);
  Position a8 = POSITION(group + (i & 4 ? 8 : 0),
                         member * 4 + (i & 3) + (i >= 8 ? 16 : 0)),
           b8 = POSITION(member * 4 + (i & 3) + (i >= 4 ? 16 : 0), group);
  const Case cases[] = {
      {"m16n8k16", "f16", "f32", 16, 16, a16, b16},
      {"m16n8k16", "f16", "f16", 16, 16, a16, b16},
      {"m16n8k8", "f16", "f32", 16, 8, a16, b16},
      {"m16n8k16", "bf16", "f32", 16, 16, a16, b16},
      {"m16n8k8", "tf32", "f32", 16, 8,
       POSITION(group + (i & 1 ? 8 : 0), member + (i >= 2 ? 4 : 0)),
       POSITION(member + 4 * i, group)},
      {"m16n8k32", "s8", "s32", 16, 32, a8, b8},
      {"m16n8k32", "e4m3", "f32", 16, 32, a8, b8},
      {"m8n8k4", "f64", "f64", 8, 4, POSITION(group, member),
       POSITION(member, group)},
      {"m16n8k16", "f64", "f64", 16, 16,
       POSITION(group + i % 2 * 8, member + i / 2 * 4),
       POSITION(member + 4 * i, group)}};
  Position c = POSITION(group + (i >= 2 ? 8 : 0), member * 2 + (i & 1));
#undef POSITION
  std::mt19937 random(3);
  for (const Case &own : cases) {
    int values[4][32][32];
    for (unsigned k = 0; k < 3 * 32 * 32; ++k)
      values[k / 1024][k / 32 % 32][k % 32] = int(random() % 7) - 3;
    for (unsigned k = 0; k < own.m * 8; ++k) {
      int &sum = values[3][k / 8][k % 8] = values[2][k / 8][k % 8];
      for (unsigned j = 0; j < own.k; ++j)
        sum += values[0][k / 8][j] * values[1][j][k % 8];
    }
    // A lane has 16 words for each of A, B, C and the wanted result.
    std::vector<uint32_t> memory(size_t(32) * 64);
    std::string body = "mad.wide.u32 %own, %thread, 256, %all;", operands[3];
    for (size_t matrix = 0; matrix < 4; ++matrix) {
      Type type = Type::get(matrix < 2 ? own.factor : own.sum);
      unsigned count =
          std::array{own.m * own.k, own.k * 8, own.m * 8, own.m * 8}[matrix] /
          32;
      for (size_t k = 0; k < size_t(32) * count; ++k) {
        auto [row, column] = std::array{own.a, own.b, c, c}[matrix](
            k / count / 4, k / count % 4, k % count);
        int value = values[matrix][row][column];
        uint64_t bits = type.isFloat() ? type.encode(value) : value;
        std::memcpy(
            reinterpret_cast<char *>(&memory[k / count * 64 + matrix * 16]) +
                k % count * type.getBytes(),
            &bits, type.getBytes());
      }
      for (unsigned width = std::max<unsigned>(type.bits, 32), k = 0;
           matrix < 3 && k < count * type.bits / width; ++k) {
        std::string name = formatv("%m{0}_{1}", matrix, k);
        body += formatv(".reg .b{0} {1}; ld.b{0} {1}, [%own+{2}];", width, name,
                        matrix * 64 + k * width / 8);
        operands[matrix] += (k ? "," : "") + name;
      }
    }
    body += formatv("mma.sync.aligned.{0}.row.col.{1}.{2}.{2}.{1} {{{5}}, "
                    "{{{3}}, {{{4}}, {{{5}};",
                    own.shape, own.sum, own.factor, operands[0], operands[1],
                    operands[2]);
    body += formatv("st.v{0}.b{1} [%own+128], {{{2}};",
                    StringRef(operands[2]).count(',') + 1,
                    own.sum == "f64" ? 64 : 32, operands[2]);
    ASSERT_EQ(execute(body, 32, memory), "");
    for (size_t lane = 0; lane < 32; ++lane)
      ASSERT_EQ(ArrayRef(memory).slice(lane * 64 + 32, 8),
                ArrayRef(memory).slice(lane * 64 + 48, 8))
          << body;
  }
}

TEST(Ptx, WgmmaOfFp8KeepsThirteenBitsOfItsSum) {
  std::vector<uint32_t> memory;
  // It adds a product of zeros to 1 + 2^-13 + 2^-14.
  ASSERT_EQ(execute(R"(
      mad.lo.u32 %r0, %thread, 4, tile; st.shared.u32 [%r0], 0; bar.sync 0;
      mov.u32 %r1, tile; shr.u32 %r1, %r1, 4; or.b32 %r1, %r1, 0x80000; mov.b64 %d0, {%r1, 0};
      mov.u32 %r2, 0; mov.u32 %r4, 0x3F800600; wgmma.fence.sync.aligned;
      wgmma.mma_async.sync.aligned.m64n8k32.f32.e4m3.e4m3 {%r4, %r5, %r6, %r7}, {%r2, %r2, %r2, %r2}, %d0, 1, 1, 1;
      wgmma.commit_group.sync.aligned; wgmma.wait_group.sync.aligned 0; st.u32 [%own], %r4;)",
                    128, memory),
            "");
  EXPECT_EQ(memory[0], 0x3F800400U);
}

TEST(Ptx, TilesAreStoredAndLoaded) {
  std::vector<uint32_t> memory;
  // Element (row, column) of the one tile is 8 * row + column.
  ASSERT_EQ(execute(R"(
      mad.lo.u32 %r0, %thread, 0x20002, 0x10000; mad.lo.u32 %r1, %thread, 16, tile;
      stmatrix.sync.aligned.m8n8.x1.shared.b16 [%r1], {%r0}; bar.warp.sync -1;
      ldmatrix.sync.aligned.m8n8.x1.trans.shared.b16 {%r2}, [%r1];
      movmatrix.sync.aligned.m8n8.trans.b16 %r3, %r0;
      mad.lo.u32 %r1, %thread, 4, tile; ld.shared.u32 %r4, [%r1];
      st.v4.u32 [%own], {%r2, %r3, %r4, %r0};)",
                    32, memory, /*sanitizes=*/true),
            "");
  for (size_t lane = 0; lane < 32; ++lane) {
    uint32_t first = lane % 4 * 16 + lane / 4, *own = &memory[lane * 32];
    EXPECT_EQ(own[0], (first + 8) << 16 | first);
    EXPECT_EQ(own[1], own[0]);
    EXPECT_EQ(own[2], own[3]);
  }
}

/// By definition: two threads touch a word, one writes, and no barrier that
/// both wait at lies between.
TEST(Ptx, TheSanitizerFindsExactlyTheRaces) {
  std::mt19937 random(4);
  int races = 0;
  constexpr int trials = 400;
  for (int trial = 0; trial < trials; ++trial) {
    struct Touch {
      unsigned thread, word, blockPhase, warpPhase;
      bool writes;
    };
    std::vector<Touch> touches;
    std::string body =
        "mad.lo.u32 %r0, %thread, 4, tile; st.shared.u32 [%r0], 0; bar.sync 0;";
    unsigned blockPhase = 0, warpPhase = 0;
    bool hasRace = false;
    for (int step = 0; step < 10; ++step) {
      if (unsigned kind = random() % 6; kind < 2) {
        body += kind ? "bar.sync 0;" : "bar.warp.sync -1;";
        ++(kind ? blockPhase : warpPhase);
        continue;
      }
      Touch next{unsigned(random() % 4 * 16), unsigned(random() % 3),
                 blockPhase, warpPhase, random() % 2 == 0};
      for (const Touch &other : touches)
        hasRace |= other.thread != next.thread && other.word == next.word &&
                   (other.writes || next.writes) &&
                   other.blockPhase == blockPhase &&
                   (other.warpPhase == warpPhase ||
                    other.thread / 32 != next.thread / 32);
      touches.push_back(next);
      body += formatv("setp.eq.u32 %p0, %thread, {0};", next.thread);
      body += formatv(next.writes ? "@%p0 st.shared.u32 [tile+{0}], 1;"
                                  : "@%p0 ld.shared.u32 %r1, [tile+{0}];",
                      4 * next.word);
    }
    std::vector<uint32_t> memory;
    std::string error = execute(body, 64, memory, /*sanitizes=*/true);
    ASSERT_TRUE(hasRace ? StringRef(error).contains("a race") : error.empty())
        << body << error;
    races += hasRace;
  }
  EXPECT_GT(std::min(races, trials - races), trials / 5);
}

TEST(Ptx, ACopyLandsWhenItIsWaitedFor) {
  std::string body = R"(
      cp.async.ca.shared.global [tile], [%own], 8, 4; cp.async.commit_group;
      cp.async.ca.shared.global [tile+8], [%own], 4; cp.async.commit_group; cp.async.wait_group 1;
      ld.shared.v4.u32 {%r0, %r1, %r2, _}, [tile]; st.v4.u32 [%own], {%r0, %r1, %r2, 0};)";
  std::vector<uint32_t> memory{7, 8};
  ASSERT_EQ(execute(body, 1, memory), "");
  EXPECT_EQ(ArrayRef(memory).take_front(3).vec(),
            (std::vector<uint32_t>{7, 0, UINT32_MAX}));
  std::string error = execute(body, 1, memory, /*sanitizes=*/true);
  EXPECT_TRUE(StringRef(error).contains("race on byte 8")) << error;
}

TEST(Ptx, AThreadMayWaitForALaterOneInALoop) {
  std::vector<uint32_t> memory;
  ASSERT_EQ(execute(R"(
      setp.eq.u32 %p0, %thread, 40; @%p0 atom.shared.exch.b32 %r0, [tile], 5;
      spin: ld.volatile.shared.u32 %r0, [tile]; setp.ne.u32 %p1, %r0, 5; @%p1 bra spin;
      red.add.u32 [%own], %r0;)",
                    64, memory),
            "");
  EXPECT_EQ(memory[0], 5U);
}

TEST(Ptx, ManyWarpsTakeALockInTurn) {
  std::vector<uint32_t> memory;
  ASSERT_EQ(execute(R"(
      ld.param.u64 %d0, [memory];
      spin: atom.cas.b32 %r0, [%d0], 0, 1; setp.ne.u32 %p0, %r0, 0; @%p0 bra spin;
      ld.u32 %r1, [%d0+4]; add.u32 %r1, %r1, 1; st.u32 [%d0+4], %r1; atom.exch.b32 %r0, [%d0], 0;)",
                    512, memory),
            "");
  EXPECT_EQ(memory[1], 512U);
}

TEST(Ptx, AtomicsFlushSubnormalsInGlobalMemory) {
  EXPECT_EQ(evaluate("red.add.f32 [%own], 0f00000005; ld.u32", "[%own]"), 0U);
  EXPECT_EQ(evaluate("st.shared.u32 [tile], 0; red.shared.add.f32 [tile], "
                     "0f00000005; ld.shared.u32",
                     "[tile]"),
            5U);
}

TEST(Ptx, LoadsThatCompilersAddAreNoFaults) {
  std::vector<uint32_t> memory;
  std::string start = "st.shared.v2.u32 [tile], {0, 0}; bar.sync 0;";
  EXPECT_EQ(execute(start + R"(
      ld.shared.u32 %r0, [tile];
      again: add.u32 %r1, %r0, 1; atom.shared.cas.b32 %r2, [tile], %r0, %r1;
      setp.ne.u32 %p0, %r2, %r0; mov.u32 %r0, %r2; @%p0 bra again;)",
                    64, memory, /*sanitizes=*/true),
            "");
  start += "ld.shared.v4.u32 {%r0, %r1, %r2, %r3}, [tile];";
  EXPECT_EQ(
      execute(start + "st.u32 [%own], %r1;", 1, memory, /*sanitizes=*/true),
      "");
  EXPECT_TRUE(StringRef(execute(start + "st.u32 [%own], %r2;", 1, memory,
                                /*sanitizes=*/true))
                  .contains("never written"));
}

TEST(Ptx, WideAndVectorAtomicsUpdateEachPart) {
  std::vector<uint32_t> memory{0x3F800000, 0x40000000, 0, 0, 1, 2, 3, 4};
  ASSERT_EQ(execute(R"(.reg .b128 %q<3>;
      atom.global.add.v2.f32 {%r0, %r1}, [%own], {0f3F800000, 0f40000000};
      mov.u32 %r2, 0x40003C00; red.global.add.noftz.v2.f16x2 [%own+8], {%r2, 0};
      ld.global.b128 %q0, [%own+16]; mov.b128 {%d0, %d1}, %q0; mov.b128 %q1, {%d1, %d0};
      atom.global.cas.b128 %q2, [%own+16], %q1, %q1; st.global.b128 [%own+32], %q2;
      atom.global.cas.b128 %q2, [%own+16], %q0, %q1; st.v2.u32 [%own+48], {%r0, %r1};)",
                    1, memory, /*sanitizes=*/true),
            "");
  memory.resize(14);
  EXPECT_EQ(memory,
            (std::vector<uint32_t>{0x40000000, 0x40800000, 0x40003C00, 0, 3, 4,
                                   1, 2, 1, 2, 3, 4, 0x3F800000, 0x40000000}));
}

TEST(Ptx, TheManualListsWhatIsModelled) {
  auto file = llvm::MemoryBuffer::getFile(LAYOUT_MANUAL "/running.md");
  ASSERT_TRUE(file);
  StringRef table = (*file)
                        ->getBuffer()
                        .split("| Family | Instructions |")
                        .second.split("\n\n")
                        .first;
  std::set<std::string> listed, modelled;
  // Words that begin with a dot are modifiers.
  SmallVector<StringRef> parts;
  table.split(parts, '`');
  for (size_t k = 1; k < parts.size(); k += 2)
    if (!parts[k].starts_with("."))
      listed.insert(parts[k].str());
  for (StringRef name : listRowNames())
    modelled.insert(name.str());
  EXPECT_EQ(listed, modelled);
}

TEST(Ptx, WhatIsNotModelledIsNamed) {
  const std::pair<const char *, StringRef> cases[] = {
      {"\ntex.1d.v4.s32.s32 {%r0}, [t, {%r1}];",
       "line 8 of the PTX: 'tex.1d.v4.s32.s32' is not modelled"},
      {"mul24.lo.f32 %r0, 0f3F800000, 2;", "is not modelled"},
      {"add.odd.u32 %r0, 1, 2;", "is not modelled with '.odd'"},
      {"add.u32 %r0, 1;", "too few operands"},
      {"add.u32 %r40, 1, 1;", "'%r40', which is no register"},
      {"shfl.sync.idx.b32 %r0, 1, 1, 31, 2;", "is not in the mask"},
      {"bra nowhere;", "'nowhere', which is no label"},
      {"mov.u32 %r0, 99999999999999999999;", "a number of at most 64 bits"},
      {"ld.local.u32 %r0, [4];", "outside the thread's local memory"},
      {"mma.sync.aligned.m8n8k4.row.col.f64.f64.f64.f64 {%d0, %d1}, {%d2}, "
       "{%d3}, {%d0, %d1};",
       "needs all 32 lanes, but 1 reach it"}};
  for (auto [body, wanted] : cases) {
    std::vector<uint32_t> memory;
    std::string error = execute(body, 1, memory);
    EXPECT_TRUE(StringRef(error).contains(wanted)) << error;
  }
}
