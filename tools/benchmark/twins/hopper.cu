//===- hopper.cu - The GEMM for sm_90a in CuTe C++ ------------------------===//
//
// It has the tiling, the stages and the warps of
// docs/examples/hopper-gemm.mlir, and takes that example's tensor maps. The
// matrix descriptors are CuTe's own.
//
//===----------------------------------------------------------------------===//

#include "common.h"
#include <cute/arch/copy_sm90_tma.hpp>
#include <cutlass/arch/barrier.h>

using cutlass::arch::ClusterBarrier;
using cutlass::arch::ClusterTransactionBarrier;

extern "C" __global__ __launch_bounds__(288) void twin_hopper_gemm(
    const void *a, const void *b, float *c, Index m, Index n, Index k) {
  extern __shared__ __align__(1024) half_t staged[];
  __shared__ uint64_t full[4], empty[4];
  ASSUME(m >= 1 && m <= 32768 && n >= 2 && n <= 32768 && k >= 1 && k <= 32768);
  ASSUME(n % 2 == 0);
  Index thread = threadIndex<288>(), steps = (k + 63) / 64;
  auto block = blockCoordinate(256, 256);
  auto stages = tile_to_shape(GMMA::Layout_K_SW128_Atom<half_t>{},
                              Shape<_128, _64, _4>{});
  auto aShared = make_tensor(make_smem_ptr(staged), stages);
  auto bShared = make_tensor(make_smem_ptr(staged + cosize(stages)), stages);
  if (thread == 256) {
    for (int stage = 0; stage < 4; ++stage) {
      ClusterTransactionBarrier::init(&full[stage], 1);
      ClusterBarrier::init(&empty[stage], 256);
    }
    cutlass::arch::fence_barrier_init();
  }
  __syncthreads();

  if (thread == 256) {
    constexpr auto hint = uint64_t(TMA::CacheHintSm90::EVICT_NORMAL);
    // The maps are in global memory, as ours are.
    for (const void *map : {a, b})
      tma_descriptor_fence_acquire(static_cast<const TmaDescriptor *>(map));
    CUTE_NO_UNROLL
    for (Index step = 0; step < steps; ++step) {
      Index stage = step % 4;
      ClusterBarrier::wait(&empty[stage], step / 4 % 2 ^ 1);
      SM90_TMA_LOAD_2D::copy(a, &full[stage], hint, &aShared(0, 0, stage),
                             step * 64, get<0>(block) * 128);
      SM90_TMA_LOAD_2D::copy(b, &full[stage], hint, &bShared(0, 0, stage),
                             step * 64, get<1>(block) * 128);
      ClusterTransactionBarrier::arrive_and_expect_tx(&full[stage], 32768);
    }
  }
  if (thread >= 256)
    return;

  auto mma = make_tiled_mma(
      SM90_64x128x16_F32F16F16_SS<GMMA::Major::K, GMMA::Major::K>{},
      Layout<Shape<_2, _1, _1>>{});
#if TUNED
  // As CUTLASS does it, so that descriptors stay in uniform registers.
  auto mine = mma.get_slice(__shfl_sync(~0U, thread / 128, 0) * 128);
#else
  auto mine = mma.get_slice(thread);
#endif
  auto lefts = mine.make_fragment_A(mine.partition_A(aShared));
  auto rights = mine.make_fragment_B(mine.partition_B(bShared));
  auto sums = partition_fragment_C(mma, Shape<_128, _128>{});
  clear(sums);
  CUTE_NO_UNROLL
  for (Index step = 0; step < steps; ++step) {
    Index stage = step % 4;
    ClusterTransactionBarrier::wait(&full[stage], step / 4 % 2);
    warpgroup_fence_operand(sums);
    warpgroup_arrive();
    gemm(mma, lefts(_, _, _, stage), rights(_, _, _, stage), sums);
    warpgroup_commit_batch();
    warpgroup_wait<0>();
    warpgroup_fence_operand(sums);
    ClusterBarrier::arrive(&empty[stage]);
  }
  storeSums<float2>(mma, sums, rowMajor(c, m, n), Shape<_128, _128>{}, block,
                    thread);
}
