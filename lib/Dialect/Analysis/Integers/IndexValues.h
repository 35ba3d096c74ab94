//===- IndexValues.h - SSA integers as leaves -------------------*- C++ -*-===//
//
// The algebra computes with leaves, and the program with SSA values. This class
// joins the two. `%n = arith.muli %m, %c8`, where that cannot wrap, is read as
// 8 times the symbol of `%m`, so the algebra can prove that 4 divides it. What
// is not looked into becomes a symbol with the facts of IntegerAnalysis.h, and
// remembers which value to use when code is emitted for it.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_INDEXVALUES_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_INDEXVALUES_H

#include "Algebra/Values/Symbols.h"
#include "Dialect/Analysis/Integers/IntegerAnalysis.h"
#include "layout/Algebra/Stride.h"
#include "mlir/IR/Value.h"
#include "llvm/ADT/ScopedHashTable.h"

namespace mlir {
class AsmState;
} // namespace mlir

namespace mlir::layout::detail {

/// Where an input symbol gets its value at run time.
struct InputSource {
  enum Kind {
    /// `value` is the integer.
    Integer,
    /// Slot 0 is the memref's offset; then come its sizes and its strides.
    MemRefField,
    /// `value` is a layout that control flow chooses; see `getSlots`.
    LayoutSlot,
  };
  Kind kind;
  Value value;
  unsigned slot = 0;
  /// Of an integer that may be negative, a symbol is only a part.
  enum Part { Whole, Negation, Magnitude, IsNegative } part = Whole;
};

struct MemRefLeaves {
  Leaf offset;
  SmallVector<Leaf> sizes, strides;
  /// Whether the strides are products of the sizes, and not the descriptor's.
  bool isCompact = false;
};

/// The strides of a memref without a layout.
SmallVector<Leaf> findCompactStrides(ArrayRef<Leaf> sizes);

/// The constant that `op` folds to on these operands, leaving `op` as it is.
Attribute foldWith(Operation *op, ArrayRef<Attribute> operands,
                   unsigned result = 0);

/// Reads SSA integers as leaves, with what is known of them: from products and
/// sums in the IR, and from an `IntegerAnalysis`.
class IndexValues {
public:
  /// What is learnt in a block does not hold outside it.
  class Scope {
  public:
    explicit Scope(IndexValues &values)
        : symbols(values.context), leaves(values.known) {}

  private:
    SymbolContext::Scope symbols;
    llvm::ScopedHashTableScope<Value, Leaf> leaves;
  };

  explicit IndexValues(Operation *root);
  ~IndexValues();

  Leaf read(Value value, unsigned depth = 0);
  void define(Value value, Leaf leaf) { known.insert(value, leaf); }
  /// Reads an integer, or a field of a memref, with no facts.
  Leaf readUnknown(Value value, unsigned slot = 0);
  /// Reads an integer, or a field of a memref, that may be negative. `whole` is
  /// what it is when read as a count.
  Stride readSigned(Leaf whole, Value value, unsigned slot, bool usesFacts);
  /// Without a layout, it counts as compact unless the module shows padding.
  /// `requireCompact` makes that true.
  MemRefLeaves readMemRef(Value memref, bool onlyFromType = false);
  /// Has the descriptor checked against `strides`, unless they are proved.
  Error requireCompact(Value memref, ArrayRef<Leaf> strides);

  /// A new symbol, even if `source` has one.
  Leaf makeInput(InputSource source, Facts facts,
                 uint64_t signedMax = Leaf::max);
  const InputSource &getSource(const Symbol &input) const {
    return sources.find(&input)->second;
  }
  IntegerAnalysis &getAnalysis() { return analysis; }
  SymbolContext &getContext() { return context; }

private:
  std::optional<Leaf> readArithmetic(Operation *op, unsigned depth);
  std::optional<Leaf> readAffine(AffineExpr expression, ValueRange operands,
                                 unsigned dimensions, unsigned depth);
  /// An integer, or a field of a memref, as one symbol.
  Leaf readOpaque(Value value, unsigned slot = 0);
  std::string name(const Symbol &input);
  std::string name(const InputSource &source);

  Operation *root;
  IntegerAnalysis analysis;
  SymbolContext context;
  llvm::ScopedHashTable<Value, Leaf> known;
  DenseMap<std::pair<Value, unsigned>, Leaf> inputs, unknowns;
  DenseMap<std::tuple<Value, unsigned, unsigned>, Stride> signedInputs;
  DenseMap<const Symbol *, InputSource> sources;
  /// Made on first use, which static programs never get to.
  std::unique_ptr<AsmState> names;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_INDEXVALUES_H
