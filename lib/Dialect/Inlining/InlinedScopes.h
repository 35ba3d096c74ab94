//===- InlinedScopes.h - What a function's boundary stood for ---*- C++ -*-===//
//
// A function frees its stack buffers when it returns, and makes its arguments
// and top-level values symbols of the affine dialect. An inlined copy has to
// make up for both.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_INLINING_INLINEDSCOPES_H
#define LAYOUT_LIB_DIALECT_INLINING_INLINEDSCOPES_H

#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

/// Keeps the stack from growing with each inlined call.
class StackBuffers {
public:
  /// Before `call` is inlined, brackets it with a save and a restore of the
  /// stack, unless all buffers of `callee` can be hoisted.
  void bracket(Operation *call, Operation *callee);
  /// Afterwards, moves the static buffers among `copies` to the top of the
  /// caller. All copies of one function share them, since no two overlap.
  void hoist(Operation *call, Operation *callee,
             const DenseMap<Operation *, Operation *> &copies);

private:
  using Key = std::tuple<Block *, Operation *, Type, Attribute, unsigned>;
  DenseMap<Key, Value> hoisted;
};

/// Lowers the affine ops among `copies` if one has an operand that is no longer
/// a valid dimension or symbol.
LogicalResult keepAffineRules(Operation *callee,
                              const DenseMap<Operation *, Operation *> &copies);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_INLINING_INLINEDSCOPES_H
