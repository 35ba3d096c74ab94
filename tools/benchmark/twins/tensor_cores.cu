//===- tensor_cores.cu - GEMM, attention and softmax in CuTe C++ ----------===//
//
// Each has the tiling and the memory operations of its twin in docs/examples/.
//
//===----------------------------------------------------------------------===//

#include "common.h"

using Block64 = decltype(composition(
    Swizzle<3, 3, 3>{}, Layout<Shape<_8, _64>, Stride<_64, _1>>{}));

/// Begins to copy one tile of a matrix, with zeros past the edge.
template <typename Matrix, typename Block, typename Shared>
__device__ void fetch(Matrix matrix, Block block, Shared shared) {
  Copy_Atom<SM80_CP_ASYNC_CACHEGLOBAL_ZFILL<uint128_t>, half_t> atom;
  auto owners = make_tiled_copy(atom, Layout<Shape<_16, _8>, Stride<_8, _1>>{},
                                Layout<Shape<_1, _8>>{});
  auto share = [=](auto tile, auto id) {
    return owners.get_slice(id).partition_S(tile);
  };
  Index thread = threadIndex<128>();
  auto tiler = product_each(shared.shape());
  auto from = share(local_tile(matrix, tiler, block), thread);
  auto to = share(shared, thread);
  auto isInside = findEdge(matrix.shape(), tiler, block, share, thread);
  CUTE_UNROLL
  for (int part = 0; part < size<1>(from); ++part)
    copy(atom.with(isInside(0, part, 0)), from(_, part, 0), to(_, part, 0));
}

extern "C" __global__ __launch_bounds__(128) void twin_pipelined_gemm(
    const half_t *a, const half_t *b, float *c, Index m, Index n, Index k) {
  extern __shared__ half_t staged[];
  ASSUME(m >= 1 && m <= 32768 && n >= 2 && n <= 32768 && k >= 8 && k <= 32768);
  ASSUME(n % 2 == 0 && k % 8 == 0);
  auto block = blockCoordinate(256, 256);
  auto stages = tile_to_shape(Block64{}, Shape<_128, _64, _3>{});
  auto aShared = make_tensor(make_smem_ptr(staged), stages);
  auto bShared = make_tensor(make_smem_ptr(staged + cosize(stages)), stages);
  Index steps = (k + 63) / 64;
  auto sums = partition_fragment_C(FourWarps{}, Shape<_128, _128>{});
  clear(sums);
  CUTE_NO_UNROLL
  for (Index step = 0, stage = 0; step < steps + 2; ++step) {
    cp_async_wait<1>();
    __syncthreads();
    if (step < steps) {
      fetch(rowMajor(a, m, k), make_coord(get<0>(block), step),
            aShared(_, _, stage));
      fetch(rowMajor(b, n, k), make_coord(get<1>(block), step),
            bShared(_, _, stage));
    }
    cp_async_fence();
    stage = stage == 2 ? 0 : stage + 1;
    if (step >= 2)
      multiplyTiles(aShared(_, _, stage), bShared(_, _, stage), sums);
  }
  storeSums<float2>(FourWarps{}, sums, rowMajor(c, m, n), Shape<_128, _128>{},
                    block);
}

template <int Lanes, typename Combine>
__device__ float reduceLanes(float value, Combine combine) {
  CUTE_UNROLL
  for (int distance = 1; distance < Lanes; distance *= 2)
    value = combine(value, __shfl_xor_sync(~0U, value, distance));
  return value;
}

__device__ float addUp(float a, float b) { return a + b; }
__device__ float pickGreater(float a, float b) { return fmaxf(a, b); }

extern "C" __global__ __launch_bounds__(128) void twin_attention(
    const half_t *q, const half_t *k, const half_t *v, half_t *o, Index n) {
  __shared__ alignas(16) half_t staged[3][4096];
  ASSUME(n >= 1 && n <= 32768);
  Index thread = threadIndex<128>();
  auto [which, block] = blockCoordinate(1024, 512);
  auto headOf = [&, which = which](auto *data) {
    return make_tensor(make_gmem_ptr(data + size_t(which) * n * 64),
                       make_shape(n, _64{}), Stride<_64, _1>{});
  };
  auto layout = tile_to_shape(Block64{}, Shape<_64, _64>{});
  auto shared = [&](int number) {
    return make_tensor(make_smem_ptr(staged[number]), layout);
  };
  auto begin = [&](const half_t *data, Index tile, int number) {
    fetch(headOf(data), make_coord(tile, _0{}), shared(number));
    cp_async_fence();
  };
  auto transposed = make_tensor(
      make_smem_ptr(staged[2]),
      composition(layout, Layout<Shape<_64, _64>, Stride<_64, _1>>{}));
  TiledMMA<HalfAtom, Layout<Shape<_4, _1, _1>>, Tile<_64, _16, _16>> mma;
  Copy_Atom<SM75_U32x4_LDSM_N, half_t> rows;
  Copy_Atom<SM75_U16x8_LDSM_T, half_t> columns;

  begin(q, block, 0);
  begin(k, 0, 1);
  cp_async_wait<1>();
  __syncthreads();
  auto queries = mma.get_slice(thread).partition_fragment_A(shared(0));
  loadOperand(make_tiled_copy_A(rows, mma), shared(0), queries);
  auto output = partition_fragment_C(mma, Shape<_64, _64>{});
  clear(output);
  float most[2] = {-INFINITY, -INFINITY}, total[2] = {};
  auto places = mma.get_slice(thread).partition_C(
      make_identity_tensor(Shape<_64, _64>{}));

  CUTE_NO_UNROLL
  for (Index step = 0; step <= block; ++step) {
    cp_async_wait<0>();
    __syncthreads();
    begin(v, step, 2);
    auto right = mma.get_slice(thread).partition_fragment_B(shared(1));
    loadOperand(make_tiled_copy_B(rows, mma), shared(1), right);
    auto scores = make_fragment_like(output);
    clear(scores);
    gemm(mma, queries, right, scores);
    cp_async_wait<0>();
    __syncthreads();
    if (step == block) {
      CUTE_UNROLL
      for (int i = 0; i < size(scores); ++i)
        if (get<1>(places(i)) > get<0>(places(i)))
          scores(i) = -INFINITY;
    } else {
      begin(k, step + 1, 1);
    }

    auto weights = make_fragment_like(queries);
    CUTE_UNROLL
    for (int row = 0; row < 2; ++row) {
      float own = most[row];
      CUTE_UNROLL
      for (int i = 0; i < 16; ++i)
        own = fmaxf(own, scores(i / 2 * 4 + row * 2 + i % 2) *= 0.180336878f);
      own = reduceLanes<4>(own, pickGreater);
      float decay = exp2f(most[row] - own);
      most[row] = own;
      total[row] *= decay;
      CUTE_UNROLL
      for (int i = 2 * row; i < 32; i += 4) {
        float first = exp2f(scores(i) - own),
              second = exp2f(scores(i + 1) - own);
        total[row] += first + second;
        *reinterpret_cast<__half2 *>(&weights(i)) =
            __floats2half2_rn(first, second);
        output(i) *= decay;
        output(i + 1) *= decay;
      }
    }
    loadOperand(make_tiled_copy_B(columns, mma), transposed, right);
    gemm(mma, weights, right, output);
  }

  CUTE_UNROLL
  for (int row = 0; row < 2; ++row) {
    float inverse = __fdividef(1, reduceLanes<4>(total[row], addUp));
    CUTE_UNROLL
    for (int i = 0; i < 16; ++i)
      output(i / 2 * 4 + row * 2 + i % 2) *= inverse;
  }
  storeSums<__half2>(mma, output, headOf(o), Shape<_64, _64>{},
                     make_coord(block, _0{}));
}

extern "C" __global__
__launch_bounds__(32) void twin_softmax(const float *source, float *target,
                                        Index n, Index pitch) {
  ASSUME(n >= 1 && n <= 32768 && pitch <= 32768 && pitch % 4 == 0 &&
         blockIdx.x < 32768);
  Index lane = threadIndex<32>(), steps = (n + 127) / 128;
  auto mine = [&](auto *data, Index step) {
    auto row = make_tensor(make_gmem_ptr(data + Index(blockIdx.x) * pitch),
                           make_layout(n));
    return local_tile(local_tile(row, _128{}, step), _4{}, lane);
  };
  auto findLeft = [&](Index step) { return int(n - 128 * step - 4 * lane); };
  auto read = [&](Index step, float fill) {
    auto values = make_tensor<float>(_4{});
    auto from = mine(source, step);
    if (findLeft(step) >= 4) {
      copy_aligned(from, values);
    } else {
      CUTE_UNROLL
      for (int i = 0; i < 4; ++i)
        values(i) = i < findLeft(step) ? from(i) : fill;
    }
    return values;
  };

  float most = -INFINITY, sum = 0;
  CUTE_NO_UNROLL
  for (Index step = 0; step < steps; ++step) {
    auto x = read(step, -INFINITY);
    most = fmaxf(fmaxf(most, fmaxf(x(0), x(1))), fmaxf(x(2), x(3)));
  }
  most = reduceLanes<32>(most, pickGreater);
  CUTE_NO_UNROLL
  for (Index step = 0; step < steps; ++step) {
    auto x = read(step, -INFINITY);
    CUTE_UNROLL
    for (int i = 0; i < 4; ++i)
      sum += __expf(x(i) - most);
  }
  sum = reduceLanes<32>(sum, addUp);
  CUTE_NO_UNROLL
  for (Index step = 0; step < steps; ++step) {
    auto y = read(step, 0);
    CUTE_UNROLL
    for (int i = 0; i < 4; ++i)
      y(i) = __fdividef(__expf(y(i) - most), sum);
    auto to = mine(target, step);
    if (findLeft(step) >= 4) {
      copy_aligned(y, to);
    } else {
      CUTE_UNROLL
      for (int i = 0; i < 4; ++i)
        if (i < findLeft(step))
          to(i) = y(i);
    }
  }
}
