//===- MatrixDescriptors.h - How wgmma finds an operand ---------*- C++ -*-===//
//
// One instruction reads some *lines*, along m or n, and 32 bytes of each along
// k. A descriptor says where the first block is, how long its rows are, and how
// far it is to the next block in either direction. So it stands for a layout:
// K-major f16 with rows of 128 bytes and a stride offset of 1,024 is `S<3,3,3>
// o ((8,8),16):((64,512),1)`.
//
// To go the other way, the two distances are read off a layout, and the layout
// that they stand for is then compared with it at every element.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_ALGEBRA_GPU_MATRIXDESCRIPTORS_H
#define LAYOUT_LIB_ALGEBRA_GPU_MATRIXDESCRIPTORS_H

#include "Algebra/Gpu/Atoms.h"
#include "Algebra/Gpu/SharedTiles.h"

namespace mlir::layout::detail {

/// The bytes along k that one instruction reads.
constexpr uint64_t stepBytes = 32;

struct MatrixDescriptor {
  static Expected<MatrixDescriptor> fromBits(uint64_t bits,
                                             uint64_t elementBits, Major major);
  /// With `start` in the place of the address.
  uint64_t getBits() const;
  /// From (line, k) to the offset, for one instruction.
  Expected<Layout> toLayout(uint64_t lines) const;

  TileFormat format;
  Major major;
  /// In bytes.
  uint64_t leading, stride, start;
};

/// One for each step along k of `tile`, whose modes are (M or N, K).
Expected<std::vector<MatrixDescriptor>>
findMatrixDescriptors(const Layout &tile, uint64_t bits);

/// What a warpgroup reads of shared memory.
struct SharedOperand {
  /// The run-time part of its offset, unswizzled: what the warpgroup decides,
  /// and the rest.
  Leaf ofGroup, origin;
  /// One for each repetition, whose `start` counts from there.
  std::vector<MatrixDescriptor> descriptors;
};

/// `first` is the fragment of thread 0, and `threads` leads to the others.
Expected<SharedOperand> findSharedOperand(const Atom &atom,
                                          Atom::Operand operand,
                                          const Layout &first,
                                          const Tree &threads, Leaf thread);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_GPU_MATRIXDESCRIPTORS_H
