//===- MatrixRegisters.h - Tensor core operands -----------------*- C++ -*-===//
//
// The positions follow the figures of the PTX ISA, on purpose without the
// layout algebra, whose kernels this is there to check. Four neighbouring lanes
// share a row, so a warp covers eight rows with each register. Further
// registers go down by eight rows first, and then to the right.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_PTX_INSTRUCTIONS_TENSORS_MATRIXREGISTERS_H
#define LAYOUT_LIB_PTX_INSTRUCTIONS_TENSORS_MATRIXREGISTERS_H

#include "Ptx/Instructions/Decoder.h"

namespace mlir::layout::ptx {

/// Exact for every type that a tensor core takes.
class Matrix {
public:
  Matrix(unsigned rows, unsigned columns)
      : rows(rows), columns(columns), values(size_t(rows) * columns) {}
  double &at(unsigned row, unsigned column) {
    return values[row * columns + column];
  }
  /// Adds `scale * a * b`, where `b` has a row for each column of the product.
  void addProduct(Matrix &a, Matrix &b, double scale = 1);
  /// The same as a chain of `fma`, which is what f64 has.
  void addFusedProduct(Matrix &a, Matrix &b);
  /// Cuts each element down to the 13 bits of mantissa with which the fp8
  /// tensor cores of Ada and Hopper accumulate.
  void truncateForFp8();

  const unsigned rows, columns;

private:
  std::vector<double> values;
};

struct Shape {
  unsigned m = 0, n = 0, k = 0;
};
/// From a modifier such as `.m16n8k16`; `k` may be missing.
Shape takeShape(Decoder &it);

/// For an instruction that is `.sync.aligned`.
void meetAll(Decoder &it, decltype(Instruction::complete) complete);

double toReal(Type type, uint64_t bits);
/// With `saturates`, an integer is clamped to 32 bits.
uint64_t fromReal(Type type, double value, bool saturates);

/// The registers that each lane has of a matrix of `type`.
inline unsigned countRegisters(unsigned rows, unsigned columns, Type type) {
  return rows * columns / warpSize / std::max(32U / type.bits, 1U);
}

/// A factor has a row for each row or column of the product, and k columns.
Matrix readFactor(Warp &warp, ArrayRef<Register> registers, Type type,
                  unsigned rows, unsigned k);
Matrix readSums(Warp &warp, ArrayRef<Register> registers, Type type,
                unsigned rows, unsigned columns);
void writeSums(Warp &warp, ArrayRef<Register> registers, Type type,
               Matrix &sums, bool saturates);

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_INSTRUCTIONS_TENSORS_MATRIXREGISTERS_H
