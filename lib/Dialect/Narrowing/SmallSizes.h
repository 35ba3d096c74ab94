//===- SmallSizes.h - When the sizes of a kernel are small ------*- C++ -*-===//
//
// The *sources* are the run-time integers that all threads share and that
// nothing bounds: arguments, and the sizes, strides and offsets of memrefs.
// Their products may be large too, so each loop bound and each buffer's extent
// gets a polynomial in the sources that is at least as large. A transpose of M
// x N needs M, N and M * N to be small. One OR of all those, and one
// comparison, is the test.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_NARROWING_SMALLSIZES_H
#define LAYOUT_LIB_DIALECT_NARROWING_SMALLSIZES_H

#include "Dialect/Analysis/Integers/IntegerAnalysis.h"
#include "Dialect/Analysis/Memory/Polynomial.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/IRMapping.h"
#include "llvm/ADT/MapVector.h"

namespace mlir::layout::detail {

/// `kernel` is a `gpu.func` or a `gpu.launch`, and must not change meanwhile.
class SmallSizes {
public:
  explicit SmallSizes(Operation *kernel);

  /// The instructions of the test, about. 0 if there is nothing to test.
  unsigned getCost() const;
  /// Builds the test, which cannot trap. `outside` gives the arguments of a
  /// `gpu.func` where it is on the host, and `sizes` its grid and its block.
  Value emitTest(ImplicitLocOpBuilder &builder, IRMapping outside,
                 ArrayRef<Value> sizes) const;
  /// States the bounds in `copy`, to which `copies` maps the kernel. Returns
  /// the memrefs that end within `smallSize` elements there.
  DenseSet<Value> assumeIn(Operation *copy, const IRMapping &copies) const;

private:
  /// An integer, a field of a memref, or else one of the six sizes of the
  /// launch.
  using Source = std::pair<Value, unsigned>;

  bool isInside(Value value) const;
  bool isUniform(Value value) const;
  Polynomial addSource(Source source);
  /// These give an upper bound of a value that is not negative if the sources
  /// are not, or are invalid.
  Polynomial findCeiling(Value value, unsigned depth = 0);
  Polynomial findCeiling(AffineExpr expression, Operation *op, unsigned depth);
  Polynomial requireCeiling(Value value, unsigned depth = 0);
  /// Returns whether it can be tested.
  bool addSum(const Polynomial &sum);
  void addMemRef(Value memref);
  void addId(Value id);
  void addProducts(ArrayRef<Value> values);

  Operation *kernel;
  IntegerAnalysis analysis;
  DenseSet<Operation *> uniform;
  /// Each is tested to be from 0 to below `smallSize`, and so is each sum.
  llvm::MapVector<Source, unsigned> sources;
  SmallVector<Polynomial> sums;
  DenseMap<Value, Polynomial> ceilings;
  /// The greatest value of each integer that the test bounds.
  llvm::MapVector<Value, int64_t> bounded;
  /// Memrefs from outside with run-time fields, and whether they are compact.
  llvm::MapVector<Value, bool> described;
  SmallVector<Value> smallBuffers;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_NARROWING_SMALLSIZES_H
