//===- MatrixRegisters.cpp - Tensor core operands -------------------------===//

#include "Ptx/Instructions/Tensors/MatrixRegisters.h"
#include "llvm/ADT/STLExtras.h"
#include <cmath>

namespace mlir::layout::ptx {

void Matrix::addProduct(Matrix &a, Matrix &b, double scale) {
  for (unsigned row = 0; row < rows; ++row) {
    for (unsigned column = 0; column < columns; ++column) {
      double sum = 0;
      for (unsigned k = 0; k < a.columns; ++k)
        sum += a.at(row, k) * b.at(column, k);
      at(row, column) += scale * sum;
    }
  }
}

void Matrix::addFusedProduct(Matrix &a, Matrix &b) {
  for (unsigned row = 0; row < rows; ++row)
    for (unsigned column = 0; column < columns; ++column)
      for (unsigned k = 0; k < a.columns; ++k)
        at(row, column) =
            std::fma(a.at(row, k), b.at(column, k), at(row, column));
}

void Matrix::truncateForFp8() {
  constexpr unsigned lost = 52 - 13;
  for (double &value : values)
    value =
        llvm::bit_cast<double>(llvm::bit_cast<uint64_t>(value) >> lost << lost);
}

Shape takeShape(Decoder &it) {
  Shape shape;
  StringRef text = it.takeStarting("m");
  bool isRead = !text.consumeInteger(10, shape.m) && text.consume_front("n") &&
                !text.consumeInteger(10, shape.n) &&
                (text.empty() ||
                 (text.consume_front("k") && !text.getAsInteger(10, shape.k)));
  it.require(isRead && std::max({shape.m, shape.n, shape.k}) <= 256);
  return shape;
}

void meetAll(Decoder &it, decltype(Instruction::complete) complete) {
  it.require(it.take("sync") && it.take("aligned"));
  it.meets(complete);
  it.result.needsWholeWarp = true;
}

double toReal(Type type, uint64_t bits) {
  return type.isFloat() ? type.decode(type.extend(bits))
                        : double(int64_t(type.extend(bits)));
}

uint64_t fromReal(Type type, double value, bool saturates) {
  if (type.isFloat())
    return type.encode(value);
  return int64_t(saturates ? std::clamp<double>(value, INT32_MIN, INT32_MAX)
                           : value);
}

/// Calls `visit(register, shift, element)`. A lane has `run` elements side by
/// side.
template <typename Visit>
static void forEachElement(Warp &warp, ArrayRef<Register> registers, Type type,
                           Matrix &matrix, unsigned run, Visit visit) {
  unsigned inRegister = std::max(32U / type.bits, 1U), bands = matrix.rows / 8;
  for (unsigned k = 0; k < registers.size() * inRegister; ++k) {
    unsigned tile = k / run;
    uint64_t *values = warp[registers[k / inRegister]];
    for (unsigned lane = 0; lane < warpSize; ++lane)
      visit(values[lane], k % inRegister * type.bits,
            matrix.at(tile % bands * 8 + lane / 4,
                      (tile / bands * 4 + lane % 4) * run + k % run));
  }
}

static Matrix read(Warp &warp, ArrayRef<Register> registers, Type type,
                   Matrix matrix, unsigned run) {
  forEachElement(warp, registers, type, matrix, run,
                 [&](uint64_t bits, unsigned shift, double &element) {
                   element = toReal(type, bits >> shift);
                 });
  return matrix;
}

Matrix readFactor(Warp &warp, ArrayRef<Register> registers, Type type,
                  unsigned rows, unsigned k) {
  return read(warp, registers, type, {rows, k}, std::max(32U / type.bits, 1U));
}

Matrix readSums(Warp &warp, ArrayRef<Register> registers, Type type,
                unsigned rows, unsigned columns) {
  return read(warp, registers, type, {rows, columns}, 2);
}

void writeSums(Warp &warp, ArrayRef<Register> registers, Type type,
               Matrix &sums, bool saturates) {
  forEachElement(warp, registers, type, sums, 2,
                 [&](uint64_t &bits, unsigned shift, double element) {
                   bits = (shift ? bits : 0) |
                          fromReal(type, element, saturates) << shift;
                 });
}

} // namespace mlir::layout::ptx
