//===- PrepareKernels.cpp - Last changes to outlined kernels --------------===//

#include "Pipelines/PrepareKernels.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/IR/IRMapping.h"
#include "mlir/IR/Matchers.h"
#include "llvm/ADT/MapVector.h"

using namespace mlir;

static void alignSharedMemory(gpu::GPUFuncOp kernel) {
  Builder builder(kernel);
  StringAttr name = builder.getStringAttr("llvm.align");
  for (unsigned k = 0; k < kernel.getNumWorkgroupAttributions(); ++k)
    if (!kernel.getWorkgroupAttributionAttr(k, name))
      kernel.setWorkgroupAttributionAttr(k, name,
                                         builder.getI64IntegerAttr(16));
}

/// The ops at the top of `kernel` that only depend on its arguments.
static llvm::SetVector<Operation *> findUniformOps(gpu::GPUFuncOp kernel) {
  llvm::SetVector<Operation *> uniform;
  for (Operation &op : kernel.front()) {
    // A division is only moved from the top, where every thread would run it.
    if (!isa_and_present<arith::ArithDialect>(op.getDialect()) &&
        !isa<memref::ExtractStridedMetadataOp, memref::AssumeAlignmentOp,
             memref::DimOp>(op))
      continue;
    if (llvm::all_of(op.getOperands(), [&](Value operand) {
          auto argument = dyn_cast<BlockArgument>(operand);
          return argument ? argument.getArgNumber() < kernel.getNumArguments()
                          : uniform.contains(operand.getDefiningOp());
        }))
      uniform.insert(&op);
  }
  return uniform;
}

/// Only those that cannot trap: a check in the kernel may guard the others.
static bool isSafeDivision(Operation *op) {
  auto guard = isa<arith::DivUIOp>(op)
                   ? op->getOperand(1).getDefiningOp<arith::MaxUIOp>()
                   : nullptr;
  return guard && matchPattern(guard.getRhs(), m_One());
}

/// Launches go to a copy of the kernel with more arguments. The original stays,
/// since other code may load it by name.
static void moveDivisionsToHost(gpu::GPUFuncOp kernel,
                                ArrayRef<gpu::LaunchFuncOp> launches,
                                SymbolTable &symbols) {
  llvm::SetVector<Operation *> needed;
  SmallVector<Value> quotients;
  llvm::SetVector<Operation *> uniform = findUniformOps(kernel);
  DenseSet<Operation *> mayTrap;
  for (Operation *op : uniform) {
    if ((!isSpeculatable(op) && !isSafeDivision(op) &&
         isa<arith::ArithDialect>(op->getDialect())) ||
        llvm::any_of(op->getOperands(), [&](Value operand) {
          return mayTrap.contains(operand.getDefiningOp());
        }))
      mayTrap.insert(op);
    else if (isSafeDivision(op) && op->getResult(0).getType().isIntOrIndex())
      needed.insert(op);
  }
  if (needed.empty())
    return;
  for (Operation *op : needed)
    quotients.push_back(op->getResult(0));
  for (size_t k = 0; k < needed.size(); ++k)
    for (Value operand : needed[k]->getOperands())
      if (Operation *source = operand.getDefiningOp())
        needed.insert(source);

  IRMapping copies;
  auto copy = cast<gpu::GPUFuncOp>(kernel->clone(copies));
  copy.setName((kernel.getName() + "_launched").str());
  StringAttr name = symbols.insert(copy);
  for (Value quotient : quotients) {
    unsigned position = copy.getNumArguments();
    if (failed(copy.insertArgument(position, quotient.getType(), {},
                                   quotient.getLoc())))
      return symbols.erase(copy);
    copies.lookup(quotient).replaceAllUsesWith(copy.getArgument(position));
    copies.lookup(quotient).getDefiningOp()->erase();
  }

  for (gpu::LaunchFuncOp launch : launches) {
    OpBuilder builder(launch);
    IRMapping onHost;
    for (auto [k, operand] : llvm::enumerate(launch.getKernelOperands()))
      onHost.map(kernel.getArgument(k), operand);
    for (Operation *op : uniform)
      if (needed.contains(op))
        builder.clone(*op, onHost);
    for (Value quotient : quotients)
      launch.getKernelOperandsMutable().append(onHost.lookup(quotient));
    launch.setKernelAttr(SymbolRefAttr::get(launch.getKernelModuleName(),
                                            FlatSymbolRefAttr::get(name)));
  }
}

/// Puts an intrinsic that LLVM does not look into in the place of `value`.
/// `ptxas` removes a move.
static void pin(Value value) {
  Operation *op = value.getDefiningOp();
  bool isUpperHalf = isa<arith::MulUIExtendedOp>(op);
  OpBuilder builder(value.getContext());
  builder.setInsertionPointAfter(op);
  auto call = LLVM::CallIntrinsicOp::create(
      builder, value.getLoc(), value.getType(),
      builder.getStringAttr(isUpperHalf ? "llvm.nvvm.mulhi.ui"
                                        : "llvm.nvvm.move.i32"),
      isUpperHalf ? ValueRange(op->getOperands()) : ValueRange(value));
  value.replaceAllUsesExcept(call.getResult(0), call);
}

template <typename OpT>
static std::optional<uint64_t> matchWithConstant(Operation *op) {
  APInt constant;
  if (isa<OpT>(op) && matchPattern(op->getOperand(1), m_ConstantInt(&constant)))
    return constant.getZExtValue();
  return std::nullopt;
}

/// Whether LLVM would merge `op` and `user` into something that takes more
/// instructions. None of these hides low zero bits, which prove alignment.
static bool mergesBadly(Operation *op, Operation *user) {
  std::optional<uint64_t> factor = matchWithConstant<arith::MulIOp>(user);
  Operation *next = user->hasOneUse() ? *user->user_begin() : nullptr;
  // Two shifts become a shift and a mask, which an addition cannot absorb. A
  // field that moves to bit 0 becomes an extraction, which nothing absorbs.
  if (matchWithConstant<arith::ShRUIOp>(op))
    return llvm::isPowerOf2_64(factor.value_or(0)) ||
           (llvm::isMask_64(
                matchWithConstant<arith::AndIOp>(user).value_or(0)) &&
            isa_and_present<arith::OrIOp>(next));
  std::optional<uint64_t> mask = matchWithConstant<arith::AndIOp>(op);
  // A bit times a constant becomes a select.
  if (mask == 1)
    return factor && !llvm::isPowerOf2_64(*factor);
  return mask && isa_and_present<arith::AddIOp>(next) &&
         matchWithConstant<arith::ShRUIOp>(user) == llvm::countr_zero(*mask);
}

/// Keeps LLVM from undoing cheap forms. Besides the above, it would merge the
/// upper half of a product, or a 64-bit argument that is used as 32 bits, into
/// 64-bit expressions.
static void keepCheapForms(gpu::GPUFuncOp kernel) {
  llvm::SetVector<Operation *> uniform = findUniformOps(kernel);
  // What only depends on loop counters must stay free to fold.
  DenseSet<Value> varying(kernel.getArguments().begin(),
                          kernel.getArguments().end());
  SmallVector<Value> pinned;
  kernel.walk<WalkOrder::PreOrder>([&](Operation *op) {
    auto isVarying = [&](Value value) { return varying.contains(value); };
    bool isArithmetic = isa_and_present<arith::ArithDialect>(op->getDialect());
    if (isArithmetic && llvm::none_of(op->getOperands(), isVarying))
      return;
    varying.insert(op->result_begin(), op->result_end());
    if (auto loop = dyn_cast<scf::ForOp>(op);
        loop && llvm::any_of(op->getOperands().take_front(2), isVarying))
      varying.insert(loop.getInductionVar());
    Value last = op->getNumResults() ? op->getResults().back() : Value();
    if (last && last.getType().isInteger(32) &&
        (isa<arith::MulUIExtendedOp>(op) ||
         llvm::any_of(op->getUsers(),
                      [&](Operation *user) { return mergesBadly(op, user); }) ||
         (isa<arith::IndexCastUIOp>(op) && uniform.contains(op))))
      pinned.push_back(last);
  });
  llvm::for_each(pinned, pin);
}

namespace {
struct PrepareKernelsPass
    : PassWrapper<PrepareKernelsPass, OperationPass<ModuleOp>> {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(PrepareKernelsPass)

  StringRef getName() const final { return "LayoutPrepareKernels"; }

  void getDependentDialects(DialectRegistry &registry) const final {
    registry.insert<LLVM::LLVMDialect>();
  }

  void runOnOperation() final {
    SymbolTableCollection symbols;
    getOperation().walk(alignSharedMemory);
    llvm::MapVector<gpu::GPUFuncOp, SmallVector<gpu::LaunchFuncOp>> launches;
    getOperation().walk([&](gpu::LaunchFuncOp launch) {
      if (auto kernel = symbols.lookupNearestSymbolFrom<gpu::GPUFuncOp>(
              launch, launch.getKernel()))
        launches[kernel].push_back(launch);
    });
    for (auto &[kernel, own] : launches)
      moveDivisionsToHost(kernel, own,
                          symbols.getSymbolTable(kernel->getParentOp()));
    getOperation().walk(keepCheapForms);
  }
};
} // namespace

std::unique_ptr<Pass> mlir::layout::detail::createPrepareKernelsPass() {
  return std::make_unique<PrepareKernelsPass>();
}
