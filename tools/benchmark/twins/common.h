//===- common.h - What all twins in CuTe C++ share --------------*- C++ -*-===//
//
// With TUNED, indices have the bounds that the example states, and an edge is
// tested as an expert would: a constant against a residue. They are unsigned if
// it is 1, and signed if it is 2.
//
//===----------------------------------------------------------------------===//

#pragma once

#include <cute/tensor.hpp>

using namespace cute;

using Index = conditional_t<TUNED == 1, unsigned, int>;
#if TUNED
#define ASSUME(condition) __builtin_assume(condition)
#else
#define ASSUME(condition)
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

/// Which elements of a thread's share of a tile lie in a matrix of `shape`.
/// `share` cuts that share out of any tile.
template <typename Extents, typename Tiler, typename Block, typename Share>
__device__ auto findEdge(Extents shape, Tiler tiler, Block block, Share share,
                         Index thread) {
#if TUNED
  auto places = make_identity_tensor(tiler);
  auto corner = share(places, thread)(_0{});
  int rows =
          int(get<0>(shape) - get<0>(block) * get<0>(tiler) - get<0>(corner)),
      columns =
          int(get<1>(shape) - get<1>(block) * get<1>(tiler) - get<1>(corner));
  return [=](auto... element) {
    auto place = share(places, _0{})(element...);
    // A mode of constant size is whole.
    return int(get<0>(place)) < rows &&
           (is_static<decltype(get<1>(shape))>::value ||
            int(get<1>(place)) < columns);
  };
#else
  auto places =
      share(local_tile(make_identity_tensor(shape), tiler, block), thread);
  return [=](auto... element) { return elem_less(places(element...), shape); };
#endif
}

using HalfAtom = MMA_Atom<SM80_16x8x16_F32F16F16F32_TN>;
using FourWarps =
    TiledMMA<HalfAtom, Layout<Shape<_2, _2, _1>>, Tile<_32, _32, _16>>;

/// Fills `fragment` from shared memory, with the copy that `tiled` is made of.
template <typename Tiled, typename Shared, typename Fragment>
__device__ void loadOperand(Tiled tiled, Shared shared, Fragment &fragment) {
  auto mine = tiled.get_slice(threadIndex<128>());
  copy(tiled, mine.partition_S(shared), mine.retile_D(fragment));
}

template <typename Shared, typename Sums>
__device__ void multiplyTiles(Shared a, Shared b, Sums &sums) {
  FourWarps mma;
  Copy_Atom<SM75_U32x4_LDSM_N, half_t> rows;
  auto left = mma.get_slice(threadIndex<128>()).partition_fragment_A(a);
  auto right = mma.get_slice(threadIndex<128>()).partition_fragment_B(b);
  loadOperand(make_tiled_copy_A(rows, mma), a, left);
  loadOperand(make_tiled_copy_B(rows, mma), b, right);
  gemm(mma, left, right, sums);
}

/// Writes neighbours in a row as one `Pair`.
template <typename Pair, typename Mma, typename Sums, typename Matrix,
          typename Tiler, typename Block>
__device__ void storeSums(Mma mma, const Sums &sums, Matrix matrix, Tiler tiler,
                          Block block, Index thread = threadIndex<128>()) {
  auto share = [=](auto tile, auto id) {
    return mma.get_slice(id).partition_C(tile);
  };
  auto results = share(local_tile(matrix, tiler, block), thread);
  auto isInside = findEdge(matrix.shape(), tiler, block, share, thread);
  CUTE_UNROLL
  for (int k = 0; k < size(sums); k += 2)
    if (isInside(k))
      *reinterpret_cast<Pair *>(&results(k)) = Pair{sums(k), sums(k + 1)};
}
