//===- Thread.cpp - The values of one thread, by folding ------------------===//

#include "Dialect/Analysis/Threads/Thread.h"
#include "Dialect/Analysis/Integers/IndexValues.h"
#include "layout/Algebra/Access.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

Attribute Thread::evaluateCounter(LoopLikeOpInterface loop,
                                  BlockArgument argument, unsigned depth) {
  size_t number = argument.getArgNumber();
  auto read = [&](const std::optional<SmallVector<OpFoldResult>> &bounds)
      -> std::optional<int64_t> {
    if (!bounds || number >= bounds->size())
      return std::nullopt;
    auto value = dyn_cast<Value>((*bounds)[number]);
    return value ? evaluateInteger(value, depth)
                 : getConstantIntValue((*bounds)[number]);
  };
  std::optional<int64_t> lower = read(loop.getLoopLowerBounds()),
                         upper = read(loop.getLoopUpperBounds()),
                         step = read(loop.getLoopSteps());
  if (!lower)
    return nullptr;
  // A loop whose end is unknown is taken to be long.
  int64_t value = *lower, next = 0;
  for (int64_t k = 0;
       k < iteration && step && !llvm::AddOverflow(value, *step, next) &&
       next < upper.value_or(INT64_MAX);
       ++k)
    value = next;
  return IntegerAttr::get(argument.getType(), value);
}

Attribute Thread::evaluateSize(Value memref, int64_t dimension,
                               unsigned depth) {
  auto type = dyn_cast<MemRefType>(memref.getType());
  if (!type || dimension < 0 || dimension >= type.getRank() ||
      ++depth > 4 * limits::depth)
    return nullptr;
  if (!type.isDynamicDim(dimension))
    return Builder(type.getContext()).getIndexAttr(type.getDimSize(dimension));
  Operation *op = memref.getDefiningOp();
  if (isa_and_present<memref::CastOp, memref::AssumeAlignmentOp>(op))
    return evaluateSize(op->getOperand(0), dimension, depth);
  if (isa_and_present<memref::AllocOp, memref::AllocaOp>(op))
    return evaluate(op->getOperand(type.getDynamicDimIndex(dimension)), depth);
  if (auto onDevice = dyn_cast_if_present<gpu::AllocOp>(op))
    return evaluate(
        onDevice.getDynamicSizes()[type.getDynamicDimIndex(dimension)], depth);
  auto argument = dyn_cast<BlockArgument>(memref);
  if (argument && launch && argument.getOwner()->isEntryBlock() &&
      isa<gpu::GPUFuncOp>(argument.getOwner()->getParentOp()) &&
      argument.getArgNumber() < launch.getNumKernelOperands())
    return evaluateSize(launch.getKernelOperand(argument.getArgNumber()),
                        dimension, depth);
  return nullptr;
}

Attribute Thread::evaluateArgument(BlockArgument argument, unsigned depth) {
  Operation *owner = argument.getOwner()->getParentOp();
  auto integer = [&](int64_t value) {
    return IntegerAttr::get(argument.getType(), value);
  };
  unsigned number = argument.getArgNumber();
  if (!argument.getOwner()->isEntryBlock())
    return nullptr;
  if (auto loop = dyn_cast<LoopLikeOpInterface>(owner)) {
    if (OpOperand *first = loop.getTiedLoopInit(argument))
      return iteration == 0 ? evaluate(first->get(), depth) : nullptr;
    return evaluateCounter(loop, argument, depth);
  }
  if (auto region = dyn_cast<gpu::LaunchOp>(owner)) {
    // Block ids, thread ids, grid sizes and block sizes, three of each.
    if (number < 6)
      return integer(number < 3 ? 0 : id[number - 3]);
    gpu::KernelDim3 grid = region.getGridSizeOperandValues();
    if (number < 9)
      return evaluate(std::array{grid.x, grid.y, grid.z}[number - 6], depth);
    return number < 12 ? integer(blockSize[number - 9]) : nullptr;
  }
  if (isa<gpu::GPUFuncOp>(owner) && launch &&
      number < launch.getNumKernelOperands())
    return evaluate(launch.getKernelOperand(number), depth);
  return nullptr;
}

Attribute Thread::evaluateResult(OpResult result, unsigned depth) {
  Operation *op = result.getOwner();
  auto integer = [&](int64_t value) {
    return IntegerAttr::get(result.getType(), value);
  };
  if (auto thread = dyn_cast<gpu::ThreadIdOp>(op))
    return integer(id[unsigned(thread.getDimension())]);
  if (auto size = dyn_cast<gpu::BlockDimOp>(op))
    return integer(blockSize[unsigned(size.getDimension())]);
  if (auto global = dyn_cast<gpu::GlobalIdOp>(op))
    return integer(id[unsigned(global.getDimension())]);
  if (isa<gpu::BlockIdOp>(op))
    return integer(0);
  if (isa<gpu::LaneIdOp>(op))
    return integer((id[0] + blockSize[0] * (id[1] + blockSize[1] * id[2])) %
                   WarpAccess::lanes);
  if (auto dim = dyn_cast<memref::DimOp>(op))
    return evaluateSize(dim.getSource(),
                        evaluateInteger(dim.getIndex(), depth).value_or(-1),
                        depth);
  SmallVector<Attribute> operands;
  bool isUniform = true;
  for (Value operand : op->getOperands()) {
    operands.push_back(evaluate(operand, depth));
    isUniform &= uniform.contains(operand);
  }
  Attribute folded = foldWith(op, operands, result.getResultNumber());
  if (isUniform)
    uniform[result] = folded;
  return folded;
}

Attribute Thread::evaluate(Value value, unsigned depth) {
  for (DenseMap<Value, Attribute> *cache : {&uniform, &own})
    if (auto found = cache->find(value); found != cache->end())
      return found->second;
  if (++depth > 4 * limits::depth)
    return nullptr;
  auto argument = dyn_cast<BlockArgument>(value);
  Attribute result = argument ? evaluateArgument(argument, depth)
                              : evaluateResult(cast<OpResult>(value), depth);
  if (argument && isa<gpu::GPUFuncOp>(argument.getOwner()->getParentOp()))
    uniform[value] = result;
  return own[value] = result;
}

bool Thread::reaches(Operation *op, Value predicate) {
  if (predicate && evaluateInteger(predicate) == 0)
    return false;
  for (Region *region = op->getParentRegion(); region;
       region = region->getParentRegion()) {
    auto branch = dyn_cast_if_present<scf::IfOp>(region->getParentOp());
    std::optional<int64_t> taken =
        branch ? evaluateInteger(branch.getCondition()) : std::nullopt;
    if (taken && (*taken != 0) != (region == &branch.getThenRegion()))
      return false;
  }
  return true;
}

Dim3 mlir::layout::detail::findBlockSize(Operation *kernel,
                                         gpu::LaunchFuncOp launch) {
  Dim3 size{WarpAccess::lanes, 1, 1};
  auto function = dyn_cast<gpu::GPUFuncOp>(kernel);
  if (function && function.getKnownBlockSizeAttr()) {
    llvm::copy(function.getKnownBlockSizeAttr().asArrayRef(), size.begin());
  } else if (!function || launch) {
    gpu::KernelDim3 values =
        function ? launch.getBlockSizeOperandValues()
                 : cast<gpu::LaunchOp>(kernel).getBlockSizeOperandValues();
    for (auto [own, value] :
         llvm::zip_equal(size, std::array{values.x, values.y, values.z}))
      own = getConstantIntValue(value).value_or(own);
  }
  for (int64_t &own : size)
    own = std::clamp<int64_t>(own, 1, 1024);
  return size;
}
