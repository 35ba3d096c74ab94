//===- kernels.cu - The example kernels in CuTe C++ -----------------------===//
//
// Each has the tiling, the predicates and the memory operations of its twin in
// docs/examples/. ONLY_<NAME> builds one kernel alone.
//
//===----------------------------------------------------------------------===//

#include "common.h"

#if !defined(ONLY_COPY) && !defined(ONLY_SWIZZLED_TRANSPOSE) &&                \
    !defined(ONLY_RAGGED_COPY) && !defined(ONLY_GEMM)
#define ALL
#endif

#if defined(ALL) || defined(ONLY_COPY)
extern "C" __global__ __launch_bounds__(256) void twin_copy(const float *source,
                                                            float *target) {
  using Matrix = Layout<Shape<_512, _256>, Stride<_256, _1>>;
  using Owners = Layout<Shape<Shape<_16, _16>, _4, _4>,
                        Stride<Stride<_256, _1>, _64, _16>>;
  auto mine = [&](auto *data) {
    return local_tile(make_tensor(make_gmem_ptr(data), Matrix{}),
                      Shape<_64, _64>{}, blockCoordinate(8, 4))
        .compose(Owners{})(threadIndex<256>(), _, _);
  };
  auto from = mine(source);
  auto to = mine(target);
  CUTE_UNROLL
  for (int step = 0; step < 4; ++step)
    recast<uint4>(to(_, step))(0) = recast<const uint4>(from(_, step))(0);
}
#endif

#if defined(ALL) || defined(ONLY_SWIZZLED_TRANSPOSE)
extern "C" __global__ __launch_bounds__(256) void twin_swizzled_transpose(
    const float *source, float *target, Index m, Index n) {
  __shared__ float staged[1024];
  ASSUME(m >= 1 && m <= 32768 && n >= 1 && n <= 32768);
  Index thread = threadIndex<256>();
  auto tile = [&](auto whole) {
    return local_tile(whole, Shape<_32, _32>{}, blockCoordinate(1024, 1024));
  };
  using ByRow = Layout<Shape<Shape<_32, _8>, _4>, Stride<Stride<_32, _1>, _8>>;
  using ByColumn = Layout<Shape<_256, _4>, Stride<_1, _256>>;
  auto shape = make_shape(m, n);
  auto shared =
      make_tensor(make_smem_ptr(staged),
                  composition(Swizzle<5, 0, 5>{},
                              Layout<Shape<_32, _32>, Stride<_32, _1>>{}));
  auto edgeOf = [&](auto owners) {
    return findEdge(
        shape, Shape<_32, _32>{}, blockCoordinate(1024, 1024),
        [=](auto whole, auto id) { return whole.compose(owners)(id, _); },
        thread);
  };

  auto reads = tile(rowMajor(source, m, n)).compose(ByRow{})(thread, _);
  auto stage = shared.compose(ByRow{})(thread, _);
  auto isRead = edgeOf(ByRow{});
  CUTE_UNROLL
  for (int step = 0; step < 4; ++step)
    stage(step) = isRead(step) ? reads(step) : 0.0f;
  __syncthreads();

  auto writes = tile(make_tensor(make_gmem_ptr(target), shape))
                    .compose(ByColumn{})(thread, _);
  auto unstage = shared.compose(ByColumn{})(thread, _);
  auto isWritten = edgeOf(ByColumn{});
  CUTE_UNROLL
  for (int step = 0; step < 4; ++step) {
    float value = unstage(step);
    if (isWritten(step))
      writes(step) = value;
  }
}
#endif

#if defined(ALL) || defined(ONLY_RAGGED_COPY)
extern "C" __global__
__launch_bounds__(128) void twin_ragged_copy(const float *source, float *target,
                                             Index m, Index n) {
  ASSUME(m >= 1 && m <= 32768 && n >= 1 && n <= 32768);
  auto share = [](auto tile, auto id) {
    return local_partition(tile, Layout<Shape<_4, _32>, Stride<_32, _1>>{}, id);
  };
  auto mine = [&](auto whole) {
    return share(
        local_tile(whole, Shape<_32, _32>{}, blockCoordinate(1024, 1024)),
        threadIndex<128>());
  };
  auto from = mine(rowMajor(source, m, n));
  auto to = mine(rowMajor(target, m, n));
  auto isInside =
      findEdge(make_shape(m, n), Shape<_32, _32>{}, blockCoordinate(1024, 1024),
               share, threadIndex<128>());
  CUTE_UNROLL
  for (int k = 0; k < size(from); ++k)
    if (isInside(k))
      to(k) = from(k);
}
#endif

#if defined(ALL) || defined(ONLY_GEMM)
template <typename Shared>
__device__ void stage(const half_t *data, Index rows, Index k, Shared shared,
                      Index row, Index step) {
  auto owners = make_tiled_copy(Copy_Atom<UniversalCopy<uint4>, half_t>{},
                                Layout<Shape<_32, _4>, Stride<_4, _1>>{},
                                Layout<Shape<_1, _8>>{});
  auto share = [=](auto tile, auto id) {
    return owners.get_slice(id).partition_S(tile);
  };
  Index thread = threadIndex<128>();
  auto block = make_coord(row, step);
  auto from = share(
      local_tile(rowMajor(data, rows, k), Shape<_64, _32>{}, block), thread);
  auto isInside =
      findEdge(make_shape(rows, k), Shape<_64, _32>{}, block, share, thread);
  auto to = share(shared, thread);
  CUTE_UNROLL
  for (int part = 0; part < 2; ++part) {
    uint4 lanes = {};
    if (isInside(0, part, 0))
      lanes = *reinterpret_cast<const uint4 *>(&from(0, part, 0));
    *reinterpret_cast<uint4 *>(&to(0, part, 0)) = lanes;
  }
}

extern "C" __global__ __launch_bounds__(128) void twin_gemm(const half_t *a,
                                                            const half_t *b,
                                                            float *c, Index m,
                                                            Index n, Index k) {
  __shared__ alignas(16) half_t aStaged[2048], bStaged[2048];
  ASSUME(m >= 1 && m <= 32768 && n >= 2 && n <= 32768 && k >= 8 && k <= 32768);
  ASSUME(n % 2 == 0 && k % 8 == 0);
  auto block = blockCoordinate(512, 512);
  auto layout =
      tile_to_shape(composition(Swizzle<2, 3, 3>{},
                                Layout<Shape<_8, _32>, Stride<_32, _1>>{}),
                    Shape<_64, _32>{});
  auto aShared = make_tensor(make_smem_ptr(aStaged), layout);
  auto bShared = make_tensor(make_smem_ptr(bStaged), layout);
  auto sums = partition_fragment_C(FourWarps{}, Shape<_64, _64>{});
  clear(sums);
  CUTE_NO_UNROLL
  for (Index step = 0; step < (k + 31) / 32; ++step) {
    stage(a, m, k, aShared, get<0>(block), step);
    stage(b, n, k, bShared, get<1>(block), step);
    __syncthreads();
    multiplyTiles(aShared, bShared, sums);
    __syncthreads();
  }
  storeSums<float2>(FourWarps{}, sums, rowMajor(c, m, n), Shape<_64, _64>{},
                    block);
}
#endif

#ifdef ALL
extern "C" __global__
__launch_bounds__(256) void twin_gather(const float *source, float *target,
                                        Index x, Index y, Index z) {
  ASSUME(x >= 1 && x <= 1024 && y >= 1 && y <= 1024 && z >= 1 && z <= 1024);
  auto layout = make_layout(make_shape(x, y, z), LayoutRight{});
  CUTE_NO_UNROLL
  for (Index k = threadIndex<256>(); k < size(layout); k += 256)
    target[k] = source[layout(k)];
}
#endif
