//===- Repeats.cpp - Elements that a vector repeats -----------------------===//
//
// For each vector, this finds the elements that are always equal. What a loop
// carries starts out as its first value does, and is split until what is
// yielded agrees. Uses then read only the first of each class, and LLVM drops
// the rest.
//
//===----------------------------------------------------------------------===//

#include "Pipelines/Passes.h"
#include "layout/Algebra/Error.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/Matchers.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_MERGEREPEATSPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout::detail;

namespace {
/// For each element, the first that is equal to it.
using Classes = std::vector<unsigned>;

class RepeatFinder {
public:
  void run(Operation *root);

private:
  /// Only lets classes get finer.
  void refine(Value value, const Classes &classes);
  void follow(Value value, Value source);
  void visit(Operation *op);
  void merge(Value carried);

  /// A vector that has none yet may have any.
  DenseMap<Value, Classes> known;
  bool hasChanged = false;
};
} // namespace

static unsigned countElements(Value value) {
  auto type = dyn_cast<VectorType>(value.getType());
  return type && type.getNumElements() <= layout::limits::entries
             ? type.getNumElements()
             : 0;
}

template <typename KeyOf>
static Classes classify(unsigned count, KeyOf keyOf) {
  DenseMap<decltype(keyOf(0U)), unsigned> firsts;
  Classes classes;
  for (unsigned k = 0; k < count; ++k)
    classes.push_back(firsts.try_emplace(keyOf(k), k).first->second);
  return classes;
}

static Classes keepApart(Value value) {
  return classify(countElements(value), [](unsigned k) { return k; });
}

void RepeatFinder::refine(Value value, const Classes &classes) {
  auto [found, isNew] = known.try_emplace(value, classes);
  Classes &own = found->second;
  Classes finer = classify(
      own.size(), [&](unsigned k) { return std::pair(own[k], classes[k]); });
  hasChanged |= isNew || finer != own;
  own = std::move(finer);
}

void RepeatFinder::follow(Value value, Value source) {
  if (auto found = known.find(source); found != known.end())
    refine(value, Classes(found->second));
}

void RepeatFinder::visit(Operation *op) {
  auto loop = dyn_cast<scf::ForOp>(op);
  for (Region &region : op->getRegions())
    for (Block &block : region)
      for (BlockArgument argument : block.getArguments())
        if (!loop && countElements(argument))
          refine(argument, keepApart(argument));
  for (OpResult result : op->getResults()) {
    unsigned count = countElements(result), number = result.getResultNumber();
    if (count == 0)
      continue;
    SplatElementsAttr splat;
    if (loop) {
      for (Value carried :
           {Value(result), Value(loop.getRegionIterArg(number))})
        for (Value source :
             {loop.getInitArgs()[number], loop.getYieldedValues()[number]})
          follow(carried, source);
    } else if (auto branch = dyn_cast<scf::IfOp>(op)) {
      for (scf::YieldOp yield : {branch.thenYield(), branch.elseYield()})
        follow(result, yield.getOperand(number));
    } else if (isa<vector::FromElementsOp>(op)) {
      refine(result, classify(count, [&](unsigned k) {
               // Elements of one class in another vector are equal too.
               auto own = dyn_cast<OpResult>(op->getOperand(k));
               auto split = own ? dyn_cast<vector::ToElementsOp>(own.getOwner())
                                : nullptr;
               auto found = split ? known.find(split.getSource()) : known.end();
               return found == known.end()
                          ? std::pair(op->getOperand(k), 0U)
                          : std::pair(found->first,
                                      found->second[own.getResultNumber()]);
             }));
    } else if (matchPattern(result, m_Constant(&splat)) ||
               (isa<vector::BroadcastOp>(op) &&
                !isa<VectorType>(op->getOperand(0).getType()))) {
      refine(result, Classes(count));
    } else if (isa<vector::ShapeCastOp>(op) ||
               (op->hasTrait<OpTrait::Elementwise>() &&
                op->hasTrait<OpTrait::Scalarizable>() &&
                isMemoryEffectFree(op))) {
      for (Value operand : op->getOperands())
        follow(result, operand);
    } else {
      refine(result, keepApart(result));
    }
  }
}

void RepeatFinder::merge(Value carried) {
  auto found = known.find(carried);
  if (found == known.end() || found->second == keepApart(carried))
    return;
  OpBuilder builder(carried.getContext());
  builder.setInsertionPointAfterValue(carried);
  auto split = vector::ToElementsOp::create(builder, carried.getLoc(), carried);
  auto firsts = llvm::map_to_vector(
      found->second, [&](unsigned k) -> Value { return split.getResult(k); });
  carried.replaceAllUsesExcept(
      vector::FromElementsOp::create(builder, carried.getLoc(),
                                     carried.getType(), firsts),
      split);
}

void RepeatFinder::run(Operation *root) {
  do
    root->walk<WalkOrder::PreOrder>([&](Operation *op) { visit(op); });
  while (std::exchange(hasChanged, false));
  root->walk([&](scf::ForOp loop) {
    for (auto [argument, result] :
         llvm::zip_equal(loop.getRegionIterArgs(), loop.getResults())) {
      merge(argument);
      merge(result);
    }
  });
}

namespace {
struct MergeRepeatsPass
    : layout::detail::impl::MergeRepeatsPassBase<MergeRepeatsPass> {
  void runOnOperation() override {
    getOperation()->walk(
        [](gpu::GPUModuleOp module) { RepeatFinder().run(module); });
  }
};
} // namespace
