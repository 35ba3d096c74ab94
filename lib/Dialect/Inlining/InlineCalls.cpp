//===- InlineCalls.cpp - Inlining functions that pass layouts -------------===//

#include "Dialect/Inlining/InlineCalls.h"
#include "Dialect/IR/AlgebraCalls.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "Dialect/Inlining/InlinedScopes.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/IR/IRMapping.h"
#include "mlir/Interfaces/CallInterfaces.h"
#include "mlir/Interfaces/FunctionInterfaces.h"
#include "mlir/Transforms/InliningUtils.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static bool hasAlgebraType(TypeRange inputs, TypeRange results) {
  return llvm::any_of(inputs, isAlgebraType) ||
         llvm::any_of(results, isAlgebraType);
}

namespace {
/// A layout has no run-time form, so inlining is not optional.
struct ForcedInliner : InlinerInterface {
  using InlinerInterface::InlinerInterface;

  bool isLegalToInline(Operation *, Operation *, bool) const final {
    return true;
  }
  bool isLegalToInline(Region *, Region *, bool, IRMapping &) const final {
    return true;
  }
  bool isLegalToInline(Operation *, Region *, bool, IRMapping &) const final {
    return true;
  }
  // The default asks the dialect of the op around the call, which may not say.
  bool
  allowSingleBlockOptimization(iterator_range<Region::iterator>) const final {
    return true;
  }
  void processInlinedBlocks(iterator_range<Region::iterator> blocks) final {
    for (Block &block : blocks)
      block.walk([&](Operation *op) { visit(op); });
  }

  void visit(Operation *op) {
    ++visited;
    auto call = dyn_cast<CallOpInterface>(op);
    if (call && hasAlgebraType(op->getOperandTypes(), op->getResultTypes()))
      calls.emplace_back(call, depth);
  }

  /// Each with the number of calls that it was inlined through.
  SmallVector<std::pair<CallOpInterface, unsigned>> calls;
  unsigned depth = 0;
  size_t visited = 0;
};
} // namespace

static void putInOwnRegion(Operation *call) {
  OpBuilder builder(call);
  auto region = scf::ExecuteRegionOp::create(builder, call->getLoc(),
                                             call->getResultTypes());
  call->replaceAllUsesWith(region);
  builder.createBlock(&region.getRegion());
  call->moveBefore(
      scf::YieldOp::create(builder, call->getLoc(), call->getResults()));
}

static LogicalResult inlineAll(Operation *root, ForcedInliner &inliner,
                               SymbolTableCollection &symbols) {
  // Functions that each call the next one twice would grow without end.
  size_t budget = std::max<size_t>(1 << 17, 64 * inliner.visited);
  StackBuffers stack;
  while (!inliner.calls.empty()) {
    auto [call, depth] = inliner.calls.pop_back_val();
    auto callee = dyn_cast_if_present<FunctionOpInterface>(
        call.resolveCallableInTable(&symbols));
    if (!callee || callee.isExternal() || !root->isProperAncestor(callee))
      continue;
    if (depth >= limits::depth || callee->isAncestor(call))
      return emitError(callee.getLoc())
             << "@" << callee.getName()
             << " passes layouts, so it must be inlined, but its calls are "
                "recursive or more than "
             << limits::depth << " deep; pass it the leaves instead";
    if (inliner.visited > budget)
      return emitError(callee.getLoc())
             << "inlining the functions that pass layouts passes the limit of "
             << budget << " ops";
    inliner.depth = depth + 1;
    Region &body = callee.getFunctionBody();
    bool needsRegion =
        !body.hasOneBlock() &&
        call->getParentOp()->mightHaveTrait<OpTrait::SingleBlock>();
    if (needsRegion && !hasAlgebraType({}, call->getResultTypes())) {
      putInOwnRegion(call);
      needsRegion = false;
    }
    stack.bracket(call, callee);
    DenseMap<Operation *, Operation *> copies;
    auto clone = [&](OpBuilder &, Region *source, Block *, Block *after,
                     IRMapping &mapping, bool) {
      source->cloneInto(after->getParent(), after->getIterator(), mapping);
      copies = mapping.getOperationMap();
    };
    if (needsRegion || failed(inlineCall(inliner, clone, call, callee, &body)))
      return emitError(call.getLoc())
             << "@" << callee.getName()
             << " passes layouts but cannot be inlined here; give it a single "
                "block";
    stack.hoist(call, callee, copies);
    call->erase();
    if (failed(keepAffineRules(callee, copies)))
      return failure();
  }
  return success();
}

LogicalResult mlir::layout::detail::inlineLayoutCalls(Operation *root,
                                                      bool eraseUncalled) {
  SymbolTableCollection symbols;
  // A helper's own calls are inlined as part of its callers.
  llvm::SetVector<Operation *> helpers;
  bool passesLayouts = false;
  root->walk([&](FunctionOpInterface function) {
    if (function == root ||
        !hasAlgebraType(function.getArgumentTypes(), function.getResultTypes()))
      return;
    passesLayouts = true;
    if (function.isPrivate() && !function.isExternal())
      helpers.insert(function);
  });
  if (!passesLayouts)
    return success();

  auto findUsers = [&](function_ref<void(Operation *, Operation *)> found) {
    if (helpers.empty())
      return;
    root->walk([&](Operation *op) {
      getAllAttributes(op).walk([&](SymbolRefAttr name) {
        Operation *target = symbols.lookupNearestSymbolFrom(op, name);
        if (helpers.contains(target))
          found(op, target);
      });
    });
  };
  if (!eraseUncalled) {
    DenseSet<Operation *> called;
    findUsers([&](Operation *, Operation *helper) { called.insert(helper); });
    helpers.remove_if([&](Operation *op) { return !called.contains(op); });
  }
  auto isInHelper = [&](Operation *op) {
    return helpers.contains(op->getParentOfType<FunctionOpInterface>());
  };

  ForcedInliner inliner(root->getContext());
  root->walk([&](Operation *op) {
    if (isInHelper(op))
      ++inliner.visited;
    else
      inliner.visit(op);
  });
  if (failed(inlineAll(root, inliner, symbols)))
    return failure();

  bool isStillUsed = false;
  findUsers(
      [&](Operation *user, Operation *) { isStillUsed |= !isInHelper(user); });
  if (!isStillUsed)
    for (Operation *helper : helpers)
      helper->erase();
  return success();
}
