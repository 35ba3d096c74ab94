//===- twins.cu - The example kernels in CuTe C++ -------------------------===//
//
// Each has the tiling, the predicates and the memory operations of its twin in
// docs/examples/. With TUNED, indices are unsigned and have the same bounds
// that the twin states. ONLY_<NAME> builds one kernel alone.
//
//===----------------------------------------------------------------------===//

#include <cute/arch/mma_sm80.hpp>
#include <cute/tensor.hpp>

using namespace cute;

#if TUNED
using Index = unsigned;
#define ASSUME(condition) __builtin_assume(condition)
#else
using Index = int;
#define ASSUME(condition)
#endif

#if !defined(ONLY_COPY) && !defined(ONLY_SWIZZLED_TRANSPOSE) &&                \
    !defined(ONLY_RAGGED_COPY) && !defined(ONLY_GEMM)
#define ALL
#endif

template <unsigned Threads>
__device__ Index threadIndex() {
  ASSUME(threadIdx.x < Threads);
  return threadIdx.x;
}

__device__ auto blockCoordinate(unsigned rows, unsigned columns) {
  ASSUME(blockIdx.y < rows && blockIdx.x < columns);
  return make_coord(Index(blockIdx.y), Index(blockIdx.x));
}

template <typename T>
__device__ auto rowMajor(T *data, Index rows, Index columns) {
  return make_tensor(make_gmem_ptr(data), make_shape(rows, columns),
                     make_stride(columns, _1{}));
}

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
  auto places = tile(make_identity_tensor(shape));

  auto reads = tile(rowMajor(source, m, n)).compose(ByRow{})(thread, _);
  auto stage = shared.compose(ByRow{})(thread, _);
  auto readPlaces = places.compose(ByRow{})(thread, _);
  CUTE_UNROLL
  for (int step = 0; step < 4; ++step)
    stage(step) = elem_less(readPlaces(step), shape) ? reads(step) : 0.0f;
  __syncthreads();

  auto writes = tile(make_tensor(make_gmem_ptr(target), shape))
                    .compose(ByColumn{})(thread, _);
  auto unstage = shared.compose(ByColumn{})(thread, _);
  auto writePlaces = places.compose(ByColumn{})(thread, _);
  CUTE_UNROLL
  for (int step = 0; step < 4; ++step) {
    float value = unstage(step);
    if (elem_less(writePlaces(step), shape))
      writes(step) = value;
  }
}
#endif

#if defined(ALL) || defined(ONLY_RAGGED_COPY)
extern "C" __global__
__launch_bounds__(128) void twin_ragged_copy(const float *source, float *target,
                                             Index m, Index n) {
  ASSUME(m >= 1 && m <= 32768 && n >= 1 && n <= 32768);
  auto mine = [&](auto whole) {
    return local_partition(
        local_tile(whole, Shape<_32, _32>{}, blockCoordinate(1024, 1024)),
        Layout<Shape<_4, _32>, Stride<_32, _1>>{}, threadIndex<128>());
  };
  auto from = mine(rowMajor(source, m, n));
  auto to = mine(rowMajor(target, m, n));
  auto places = mine(make_identity_tensor(make_shape(m, n)));
  CUTE_UNROLL
  for (int k = 0; k < size(from); ++k)
    if (elem_less(places(k), make_shape(m, n)))
      to(k) = from(k);
}
#endif

#if defined(ALL) || defined(ONLY_GEMM)
template <typename Shared>
__device__ void stage(const half_t *data, Index rows, Index k, Shared shared,
                      Index row, Index step) {
  using Owners =
      Layout<Shape<Shape<_4, _32>, _8, _2>, Stride<Stride<_512, _1>, _64, _32>>;
  auto mine = [&](auto whole) {
    return local_tile(whole, Shape<_64, _32>{}, make_coord(row, step))
        .compose(Owners{})(threadIndex<128>(), _, _);
  };
  auto from = mine(rowMajor(data, rows, k));
  auto places = mine(make_identity_tensor(make_shape(rows, k)));
  auto to = shared.compose(Owners{})(threadIndex<128>(), _, _);
  CUTE_UNROLL
  for (int part = 0; part < 2; ++part) {
    uint4 lanes = {};
    if (elem_less(places(0, part), make_shape(rows, k)))
      lanes = *reinterpret_cast<const uint4 *>(&from(0, part));
    *reinterpret_cast<uint4 *>(&to(0, part)) = lanes;
  }
}

extern "C" __global__ __launch_bounds__(128) void twin_gemm(const half_t *a,
                                                            const half_t *b,
                                                            float *c, Index m,
                                                            Index n, Index k) {
  __shared__ alignas(16) half_t aStaged[2048], bStaged[2048];
  ASSUME(m >= 1 && m <= 32768 && n >= 2 && n <= 32768 && k >= 8 && k <= 32768);
  ASSUME(n % 2 == 0 && k % 8 == 0);
  Index thread = threadIndex<128>();
  auto block = blockCoordinate(512, 512);
  auto layout =
      tile_to_shape(composition(Swizzle<2, 3, 3>{},
                                Layout<Shape<_8, _32>, Stride<_32, _1>>{}),
                    Shape<_64, _32>{});
  auto aShared = make_tensor(make_smem_ptr(aStaged), layout);
  auto bShared = make_tensor(make_smem_ptr(bStaged), layout);

  using Threads = Shape<_4, _8, _2, _2>;
  using AOwners = Layout<Shape<Threads, Shape<_2, Shape<_2, _2>>, _2, _2>,
                         Stride<Stride<_128, _1, _32, _0>,
                                Stride<_64, Stride<_8, _512>>, _16, _1024>>;
  using BOwners =
      Layout<Shape<Threads, Shape<_2, _2>, _4, _2>,
             Stride<Stride<_128, _1, _0, _32>, Stride<_64, _512>, _8, _1024>>;
  using COwners =
      Layout<Shape<Threads, Shape<_2, _2>, _2, _4>,
             Stride<Stride<_128, _1, _32, _2048>, Stride<_64, _8>, _16, _512>>;
  auto aFragments = aShared.compose(AOwners{})(thread, _, _, _);
  auto bFragments = bShared.compose(BOwners{})(thread, _, _, _);
  auto pair = [](auto fragments, int r, int i, int half) {
    return *reinterpret_cast<uint32_t *>(
        &fragments(make_coord(_0{}, r), i, half));
  };

  float sums[2][4][4] = {};
  CUTE_NO_UNROLL
  for (Index step = 0; step < (k + 31) / 32; ++step) {
    stage(a, m, k, aShared, get<0>(block), step);
    stage(b, n, k, bShared, get<1>(block), step);
    __syncthreads();
    CUTE_UNROLL
    for (int half = 0; half < 2; ++half) {
      CUTE_UNROLL
      for (int i = 0; i < 2; ++i) {
        CUTE_UNROLL
        for (int j = 0; j < 4; ++j) {
          float *s = sums[i][j];
          SM80_16x8x16_F32F16F16F32_TN::fma(
              s[0], s[1], s[2], s[3], pair(aFragments, 0, i, half),
              pair(aFragments, 1, i, half), pair(aFragments, 2, i, half),
              pair(aFragments, 3, i, half), pair(bFragments, 0, j, half),
              pair(bFragments, 1, j, half), s[0], s[1], s[2], s[3]);
        }
      }
    }
    __syncthreads();
  }

  auto mine = [&](auto whole) {
    return local_tile(whole, Shape<_64, _64>{}, block)
        .compose(COwners{})(thread, _, _, _);
  };
  auto results = mine(rowMajor(c, m, n));
  auto places = mine(make_identity_tensor(make_shape(m, n)));
  CUTE_UNROLL
  for (int i = 0; i < 2; ++i) {
    CUTE_UNROLL
    for (int j = 0; j < 4; ++j) {
      CUTE_UNROLL
      for (int r = 0; r < 2; ++r)
        if (elem_less(places(make_coord(_0{}, r), i, j), make_shape(m, n)))
          *reinterpret_cast<float2 *>(&results(make_coord(_0{}, r), i, j)) = {
              sums[i][j][2 * r], sums[i][j][2 * r + 1]};
    }
  }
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
