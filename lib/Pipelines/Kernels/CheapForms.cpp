//===- CheapForms.cpp - Keeping LLVM from undoing index code --------------===//
//
// LLVM rewrites integer code into its canonical form, which is not always the
// cheapest on a GPU. There, one instruction does `a * c + b`, `(a >> c) + b` or
// `(a & c) | b`, and the lowering plans for those. To *pin* a value is to pass
// it through an intrinsic that LLVM does not look into and `ptxas` removes.
//
// For example, `(i >> 5) * 8 + j` is a shift and a multiply-add. LLVM makes it
// `((i >> 2) & ~7) + j`, which is a shift, a mask and an addition. With `i >>
// 5` pinned, it stays two instructions. In each form below, [ ] is what is
// pinned.
//
//   Form                     LLVM would make it
//   [i >> a] * 2^b           a shift and a mask, which no addition absorbs
//   ([i >> a] & 7) | j       a bit-field extraction, which no OR absorbs
//   [i & 1] * c              a comparison and a select, not one multiply-add
//   ([i & m] >> a) + j       an extraction again, and a separate addition
//   i * 2^b + [j]            a shift and an OR, where the bits are apart
//   a[[i * c + j]] in loops  a 64-bit sum, and a 64-bit counter for it
//   a[[i] * c]               a 32-bit product, and then a second one
//   [upper half of a * b]    a 64-bit product, merged with the shift after it
//   [argument as i32]        the 64-bit argument, and 64-bit products of it
//   if [i < n], many times   a comparison before each branch
//   a[[i]] and b[[i]] in ifs one 64-bit shift, and two additions for each
//
// No pin hides low zero bits, which prove alignment, or a value that unrolling
// makes constant. None goes where only pure ops may stand.
//
//===----------------------------------------------------------------------===//

#include "Conversion/WarpInstructions.h"
#include "Dialect/Analysis/Integers/AffineOperands.h"
#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "Dialect/Narrowing/SharedSums.h"
#include "Pipelines/Kernels/UniformOps.h"
#include "Pipelines/Passes.h"
#include "mlir/Dialect/Affine/IR/AffineMemoryOpInterfaces.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/IR/Matchers.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_KEEPCHEAPFORMSPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout::detail;

/// Unlike an intrinsic, this stays in its branch.
static Value createMove(OpBuilder &builder, Value value, StringRef type,
                        StringRef constraints) {
  return createAssembly(builder, value.getLoc(), value.getType(),
                        ("mov." + type + " $0, $1;").str(), constraints, value);
}

static Value createPin(OpBuilder &builder, StringRef intrinsic,
                       ValueRange operands) {
  return LLVM::CallIntrinsicOp::create(
             builder, operands.front().getLoc(), builder.getI32Type(),
             builder.getStringAttr(intrinsic), operands)
      .getResult(0);
}

/// Puts an intrinsic that LLVM does not look into in the place of `value`.
/// `ptxas` removes a move.
static void pin(Value value) {
  Operation *op = value.getDefiningOp();
  bool isUpperHalf = isa<arith::MulUIExtendedOp>(op);
  OpBuilder builder(value.getContext());
  builder.setInsertionPointAfter(op);
  if (value.getType().isInteger(1)) {
    Value copy = createMove(builder, value, "pred", "=b,b");
    return value.replaceAllUsesExcept(copy, copy.getDefiningOp());
  }
  Value copy = isUpperHalf
                   ? createPin(builder, "llvm.nvvm.mulhi.ui", op->getOperands())
                   : createPin(builder, "llvm.nvvm.move.i32", value);
  value.replaceAllUsesExcept(copy, copy.getDefiningOp());
}

template <typename OpT>
static std::optional<uint64_t> matchWithConstant(Operation *op) {
  APInt constant;
  if (isa<OpT>(op) && matchPattern(op->getOperand(1), m_ConstantInt(&constant)))
    return constant.getZExtValue();
  return std::nullopt;
}

/// Whether LLVM would merge `op` and `user` into something that takes more
/// instructions.
static bool mergesBadly(Operation *op, Operation *user) {
  std::optional<uint64_t> factor = matchWithConstant<arith::MulIOp>(user);
  Operation *next = user->hasOneUse() ? *user->user_begin() : nullptr;
  if (matchWithConstant<arith::ShRUIOp>(op))
    return llvm::isPowerOf2_64(factor.value_or(0)) ||
           (llvm::isMask_64(
                matchWithConstant<arith::AndIOp>(user).value_or(0)) &&
            isa_and_present<arith::OrIOp>(next));
  std::optional<uint64_t> mask = matchWithConstant<arith::AndIOp>(op);
  if (mask == 1)
    return factor && !llvm::isPowerOf2_64(*factor);
  return mask && isa_and_present<arith::AddIOp>(next) &&
         matchWithConstant<arith::ShRUIOp>(user) == llvm::countr_zero(*mask);
}

/// The uses to pin around a sum of a raised kernel.
static void findSumPins(Operation *sum, llvm::SetVector<OpOperand *> &uses) {
  if (isa<arith::MulIOp>(sum)) {
    if (Operation *cast = sum->getOperand(0).getDefiningOp();
        isa_and_present<arith::IndexCastOp, arith::IndexCastUIOp>(cast))
      uses.insert(&cast->getOpOperand(0));
    return;
  }
  auto isEvenMultiple = [&](unsigned k) {
    Operation *source = sum->getOperand(k).getDefiningOp();
    return source &&
           matchWithConstant<arith::MulIOp>(source).value_or(1) % 2 == 0;
  };
  if (isEvenMultiple(0) != isEvenMultiple(1))
    uses.insert(&sum->getOpOperand(isEvenMultiple(0)));
  for (OpOperand &use : sum->getUses())
    if (isa<arith::IndexCastOp, arith::IndexCastUIOp>(use.getOwner()))
      uses.insert(&use);
}

/// Gives each branch that uses `cast` as an index a copy of its own to widen.
static void widenInBranches(arith::IndexCastUIOp cast) {
  auto isGuardedAccess = [&](Operation *user) {
    return isa<scf::IfOp>(user->getParentOp()) &&
           user->getBlock() != cast->getBlock() &&
           !describeAccesses(user).empty() &&
           !isa<affine::AffineMapAccessInterface>(user);
  };
  if (!cast.getIn().getType().isInteger(32) || !cast.getIn().getDefiningOp() ||
      !cast.getResult().hasNUsesOrMore(2) ||
      !llvm::all_of(cast->getUsers(), isGuardedAccess))
    return;
  for (OpOperand &use : llvm::make_early_inc_range(cast->getUses())) {
    OpBuilder builder(use.getOwner());
    Value copy = createMove(builder, cast.getIn(), "b32", "=r,r");
    use.set(arith::IndexCastUIOp::create(builder, cast.getLoc(), cast.getType(),
                                         copy));
  }
}

static void keepCheapForms(gpu::GPUFuncOp kernel) {
  llvm::SetVector<Operation *> uniform = findUniformOps(kernel);
  // What only depends on loop counters must stay free to fold.
  DenseSet<Value> varying(kernel.getArguments().begin(),
                          kernel.getArguments().end());
  SmallVector<Value> pinned;
  llvm::SetVector<OpOperand *> uses;
  kernel.walk<WalkOrder::PreOrder>([&](Operation *op) {
    auto isVarying = [&](Value value) { return varying.contains(value); };
    bool isArithmetic = isa_and_present<arith::ArithDialect>(op->getDialect());
    if (isArithmetic && llvm::none_of(op->getOperands(), isVarying))
      return;
    varying.insert(op->result_begin(), op->result_end());
    if (auto loop = dyn_cast<scf::ForOp>(op);
        loop && llvm::any_of(op->getOperands().take_front(2), isVarying))
      varying.insert(loop.getInductionVar());
    if (auto branch = dyn_cast<BranchOpInterface>(op))
      for (OpOperand &use : op->getOpOperands())
        if (auto argument =
                branch.getSuccessorBlockArgument(use.getOperandNumber());
            argument && isVarying(use.get()))
          varying.insert(*argument);
    Value last = op->getNumResults() ? op->getResults().back() : Value();
    if (last && last.getType().isInteger(32) &&
        (isa<arith::MulUIExtendedOp>(op) ||
         llvm::any_of(op->getUsers(),
                      [&](Operation *user) { return mergesBadly(op, user); }) ||
         (isa<arith::IndexCastUIOp>(op) && uniform.contains(op))))
      pinned.push_back(last);
    if (op->getDiscardableAttr(sharedSumMark) &&
        (isa<arith::MulIOp>(op) || llvm::all_of(op->getOperands(), isVarying)))
      findSumPins(op, uses);
    constexpr ptrdiff_t manyBranches = 5;
    if (isa<arith::CmpIOp>(op) &&
        llvm::count_if(op->getUsers(), llvm::IsaPred<scf::IfOp>) >=
            manyBranches)
      pinned.push_back(last);
  });
  DenseSet<Value> symbols;
  kernel.walk([&](Operation *op) {
    findAffineSupport(
        op, [&](Value value) { return symbols.insert(value).second; });
  });
  auto mayPin = [&](Value value) {
    return !symbols.contains(value) &&
           !value.getDefiningOp()
                ->getParentOfType<memref::GenericAtomicRMWOp>();
  };
  for (Value value : pinned)
    if (mayPin(value))
      pin(value);
  for (OpOperand *use : uses) {
    if (!mayPin(use->getOwner()->getResult(0)))
      continue;
    OpBuilder builder(use->getOwner());
    use->set(createPin(builder, "llvm.nvvm.move.i32", use->get()));
  }
  kernel.walk([](Operation *op) { op->removeDiscardableAttr(sharedSumMark); });
  kernel.walk(widenInBranches);
}

namespace {
struct KeepCheapFormsPass
    : layout::detail::impl::KeepCheapFormsPassBase<KeepCheapFormsPass> {
  void runOnOperation() override { getOperation().walk(keepCheapForms); }
};
} // namespace
