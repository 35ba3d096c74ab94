//===- PtxAsyncTest.cpp - mbarriers, bulk copies and wgmma ----------------===//

#include "Ptx/Machine/TensorMap.h"
#include "PtxKernel.h"
#include "llvm/Support/FormatVariadic.h"
#include "gtest/gtest.h"
#include <numeric>
#include <random>

using namespace mlir::layout::ptx;
using llvm::formatv;

static const char *const makeBarrier = R"(
    .shared .align 8 .b64 barrier; setp.eq.u32 %p0, %thread, 0;
    @%p0 mbarrier.init.shared.b64 [barrier], 1; bar.sync 0;)",
                         *const waitForBarrier = R"(
    { again: mbarrier.try_wait.parity.shared.b64 %p1, [barrier], 0;
      @!%p1 bra again; })";

/// Thread 0 copies its 128 bytes to the tile, and expects `bytes`.
static std::string beginLoad(unsigned bytes = 128) {
  return formatv(R"({0}
      @%p0 mbarrier.arrive.expect_tx.shared.b64 _, [barrier], {1};
      @%p0 cp.async.bulk.shared::cluster.global.mbarrier::complete_tx::bytes
          [tile], [%own], 128, [barrier];)",
                 makeBarrier, bytes);
}

static std::string sanitize(const std::string &body, unsigned threads = 32) {
  std::vector<uint32_t> memory;
  return execute(body, threads, memory, /*sanitizes=*/true);
}

#define EXPECT_FINDS(found, part)                                              \
  EXPECT_PRED_FORMAT2(testing::IsSubstring, part, found)

TEST(MemoryBarriers, ALoadLandsWhenItIsWaitedFor) {
  std::string read = "ld.shared.u32 %r0, [tile+4]; st.u32 [%own+8], %r0;";
  for (bool waits : {false, true}) {
    std::vector<uint32_t> memory{5, 7};
    ASSERT_EQ(execute(beginLoad() + (waits ? waitForBarrier + read
                                           : read + waitForBarrier),
                      32, memory),
              "");
    EXPECT_EQ(memory[34] == 7, waits);
  }
  EXPECT_EQ(sanitize(beginLoad() + waitForBarrier + read), "");
  EXPECT_FINDS(sanitize(beginLoad() + "bar.sync 0;" + read + waitForBarrier),
               "a race");
}

TEST(MemoryBarriers, ABlockHasToWaitForItsLoads) {
  EXPECT_FINDS(sanitize(beginLoad()), "a race with the end of the block");
}

TEST(MemoryBarriers, WrongCountsAreFound) {
  EXPECT_FINDS(sanitize(beginLoad(144) + waitForBarrier), "would hang");
  EXPECT_FINDS(sanitize(beginLoad(112) + waitForBarrier), "would hang");
  EXPECT_FINDS(sanitize(std::string(makeBarrier) +
                        "@%p0 mbarrier.arrive.shared.b64 _, [barrier], 2;"),
               "more threads arrive");
  EXPECT_FINDS(sanitize("mbarrier.arrive.shared.b64 _, [tile];"),
               "no mbarrier is initialized");
}

TEST(BulkCopies, AStoreNeedsAFenceBeforeAndAWaitAfter) {
  std::string write = "st.shared.v4.u32 [tile], {1, 2, 3, 4};",
              fence = "fence.proxy.async;",
              store = "cp.async.bulk.global.shared::cta.bulk_group [%own], "
                      "[tile], 16; cp.async.bulk.commit_group;",
              wait = "cp.async.bulk.wait_group.read 0;";
  std::vector<uint32_t> memory;
  ASSERT_EQ(execute(write + fence + store + wait + write, 1, memory, true), "");
  EXPECT_EQ(ArrayRef(memory).take_front(5).vec(),
            (std::vector<uint32_t>{1, 2, 3, 4, 0}));
  EXPECT_FINDS(sanitize(write + store + wait, 1), "fence.proxy.async");
  EXPECT_FINDS(sanitize(write + fence + store + write + wait, 1), "a race");
}

/// The chunks of row r trade places by r, r / 2 or r / 4, as the ISA draws it.
TEST(BulkCopies, BoxesAreSwizzledAndFilledWithZeros) {
  alignas(16) std::array<uint32_t, 400> tensor{};
  std::iota(tensor.begin(), tensor.end(), 1);
  std::mt19937 random(1);
  for (int trial = 0; trial < 100; ++trial) {
    uint32_t mode = random() % 4, chunks = 1 << mode;
    const uint64_t sizes[] = {1 + random() % 40, 1 + random() % 10},
                   pitch = 160;
    const uint32_t box[] = {4 * chunks, 8}, steps[] = {1, 1};
    alignas(64) TensorMap map = llvm::cantFail(TensorMap::encode(
        2, 2, tensor.data(), sizes, &pitch, box, steps, 0, mode, 0));
    int x = 4 * (int(random() % 6) - 2), y = int(random() % 8) - 3;
    std::vector<uint32_t> memory;
    ASSERT_EQ(execute(formatv(R"({0} mov.u64 %d0, {1};
        mbarrier.arrive.expect_tx.shared.b64 _, [barrier], {2};
        cp.async.bulk.tensor.2d.shared::cluster.global.mbarrier::complete_tx::bytes
            [tile], [%d0, {{{3}, {4}}], [barrier]; {5}
        cp.async.bulk.global.shared::cta.bulk_group [%own], [tile], {2};
        cp.async.bulk.commit_group; cp.async.bulk.wait_group 0;)",
                              makeBarrier + std::string("@!%p0 exit;"),
                              reinterpret_cast<uintptr_t>(&map), 128 * chunks,
                              x, y, waitForBarrier),
                      8, memory),
              "");
    for (uint32_t k = 0; k < 32 * chunks; ++k) {
      uint32_t row = k / box[0], column = k % box[0] ^ row / (8 / chunks) * 4;
      uint64_t i = y + int(row), j = x + int(column);
      ASSERT_EQ(memory[k], i < sizes[1] && j < sizes[0] ? 1 + 40 * i + j : 0);
    }
  }
}

TEST(Warpgroups, SharedMemoryIsReadUntilTheWait) {
  // Each row of B is 16 ones, and A is ones too.
  std::string write = "mad.lo.u32 %r0, %thread, 4, tile; "
                      "st.shared.u32 [%r0], 0x3C003C00;",
              fence = "fence.proxy.async;", barrier = "bar.sync 0;",
              multiply = R"(
      mov.u32 %r1, tile; shr.u32 %r1, %r1, 4; or.b32 %r1, %r1, 0x80000;
      mov.b64 %d0, {%r1, 0}; mov.u32 %r2, 0x3C003C00; setp.ne.u32 %p0, 0, 0;
      wgmma.fence.sync.aligned;
      wgmma.mma_async.sync.aligned.m64n8k16.f32.f16.f16 {%r4, %r5, %r6, %r7},
          {%r2, %r2, %r2, %r2}, %d0, %p0, 1, -1, 0;
      wgmma.commit_group.sync.aligned;)",
              wait = "wgmma.wait_group.sync.aligned 0; st.u32 [%own], %r7;";
  std::vector<uint32_t> memory;
  std::string begin = write + fence + barrier + multiply;
  ASSERT_EQ(execute(begin + wait + write, 128, memory, true), "");
  for (size_t thread = 0; thread < 128; ++thread)
    EXPECT_EQ(llvm::bit_cast<float>(memory[thread * 32]), -16);
  EXPECT_FINDS(sanitize(begin + barrier + write + wait, 128), "a race");
  EXPECT_FINDS(sanitize(write + barrier + multiply + wait, 128),
               "fence.proxy.async");
  EXPECT_FINDS(sanitize(begin + wait, 96), "would hang");
}
