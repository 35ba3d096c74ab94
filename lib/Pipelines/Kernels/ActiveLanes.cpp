//===- ActiveLanes.cpp - Which lanes are at an op -------------------------===//
//
// `activemask` names the lanes that happen to run together, which may be fewer
// than the program means: lanes need not meet again after a branch. So the mask
// is computed instead. It starts full, and each branch on the way takes a vote.
// Branches between blocks are first lifted to `scf`, where that is plain.
//
//===----------------------------------------------------------------------===//

#include "Pipelines/Kernels/ActiveLanes.h"
#include "Pipelines/Passes.h"
#include "mlir/Conversion/ControlFlowToSCF/ControlFlowToSCF.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/NVVMDialect.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/UB/IR/UBOps.h"
#include "mlir/IR/Dominance.h"
#include "mlir/Pass/PassManager.h"
#include "mlir/Transforms/RegionUtils.h"
#include "llvm/ADT/MapVector.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_TRACKACTIVELANESPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static constexpr StringLiteral trackedMark = "layout.tracked";

static LLVM::CallIntrinsicOp readActiveMask(ImplicitLocOpBuilder &builder) {
  return LLVM::CallIntrinsicOp::create(
      builder, builder.getI32Type(),
      builder.getStringAttr("llvm.nvvm.activemask"), ValueRange());
}

Value mlir::layout::detail::createActiveLanes(ImplicitLocOpBuilder &builder) {
  LLVM::CallIntrinsicOp call = readActiveMask(builder);
  call->setDiscardableAttr(trackedMark, builder.getUnitAttr());
  return call.getResult(0);
}

namespace {
/// Upstream's can only end an endless loop in a `func.func`.
struct Lifting : ControlFlowToSCFTransformation {
  FailureOr<Operation *> createUnreachableTerminator(Location loc,
                                                     OpBuilder &builder,
                                                     Region &) override {
    return LLVM::UnreachableOp::create(builder, loc).getOperation();
  }
};

class LaneTracker {
public:
  explicit LaneTracker(gpu::GPUModuleOp module)
      : module(module), symbols(module) {}

  /// Returns whether it has changed a function.
  FailureOr<bool> run();

private:
  /// Whether `op` or an op in it asks for the mask, or calls what does.
  bool needsMask(Operation *op);
  LogicalResult track(FunctionOpInterface function, bool takesMask);
  void track(Region &region, Value mask);
  void trackLoop(scf::WhileOp loop, Value mask);

  gpu::GPUModuleOp module;
  SymbolTable symbols;
  /// The names of the functions that need the mask, and of their copies that
  /// take it as a last argument.
  llvm::MapVector<StringAttr, StringAttr> copies;
};
} // namespace

bool LaneTracker::needsMask(Operation *op) {
  return op
      ->walk([&](Operation *inner) {
        auto call = dyn_cast<func::CallOp>(inner);
        return inner->getDiscardableAttr(trackedMark) ||
                       (call && copies.contains(call.getCalleeAttr().getAttr()))
                   ? WalkResult::interrupt()
                   : WalkResult::advance();
      })
      .wasInterrupted();
}

/// The lanes of `mask` in which `condition` holds. They all wait for it.
static Value vote(ImplicitLocOpBuilder &builder, Value mask, Value condition) {
  Value votes = NVVM::VoteSyncOp::create(builder, builder.getI32Type(), mask,
                                         condition, NVVM::VoteSyncKind::ballot);
  // Other lanes may be voting at the same instruction, with a mask of their
  // own.
  return builder.createOrFold<arith::AndIOp>(votes, mask);
}

/// The mask lies in a stack slot, which LLVM turns into a carried value.
void LaneTracker::trackLoop(scf::WhileOp loop, Value mask) {
  auto builder = ImplicitLocOpBuilder::atBlockBegin(
      loop.getLoc(), &loop->getParentOfType<FunctionOpInterface>().front());
  Value slot = LLVM::AllocaOp::create(
      builder, builder.getType<LLVM::LLVMPointerType>(), mask.getType(),
      arith::ConstantIntOp::create(builder, 1, 32));
  builder.setInsertionPoint(loop);
  LLVM::StoreOp::create(builder, mask, slot);
  builder.setInsertionPointToStart(loop.getBeforeBody());
  Value entering = LLVM::LoadOp::create(builder, mask.getType(), slot);
  builder.setInsertionPoint(loop.getConditionOp());
  Value staying = vote(builder, entering, loop.getConditionOp().getCondition());
  LLVM::StoreOp::create(builder, staying, slot);
  // Lifting leaves nothing in the second region.
  track(loop.getBefore(), entering);
}

void LaneTracker::track(Region &region, Value mask) {
  if (region.empty())
    return;
  for (Operation &op : llvm::make_early_inc_range(region.front())) {
    if (!needsMask(&op))
      continue;
    ImplicitLocOpBuilder builder(op.getLoc(), &op);
    // Gives `taken` its lanes, and leaves the others in `rest`.
    Value rest = mask;
    auto branchOff = [&](Region &taken, Value condition) {
      Value own = vote(builder, mask, condition);
      rest = arith::XOrIOp::create(builder, rest, own);
      track(taken, own);
    };
    if (op.getDiscardableAttr(trackedMark)) {
      IRRewriter(builder).replaceOp(&op, mask);
    } else if (auto call = dyn_cast<func::CallOp>(op)) {
      call.getOperandsMutable().append(mask);
      call.setCallee(copies[call.getCalleeAttr().getAttr()]);
    } else if (auto branch = dyn_cast<scf::IfOp>(op)) {
      branchOff(branch.getThenRegion(), branch.getCondition());
      track(branch.getElseRegion(), rest);
    } else if (auto choice = dyn_cast<scf::IndexSwitchOp>(op)) {
      for (auto [number, own] :
           llvm::zip_equal(choice.getCases(), choice.getCaseRegions()))
        branchOff(own, arith::CmpIOp::create(
                           builder, arith::CmpIPredicate::eq, choice.getArg(),
                           arith::ConstantIndexOp::create(builder, number)));
      track(choice.getDefaultRegion(), rest);
    } else if (auto loop = dyn_cast<scf::WhileOp>(op)) {
      trackLoop(loop, mask);
    }
  }
}

/// A lifted switch is lowered in 32 bits, so it goes by the case's number.
static void numberCases(cf::SwitchOp op) {
  if (op.getFlag().getType().getWidth() <= 32 || !op.getCaseValues())
    return;
  ImplicitLocOpBuilder builder(op.getLoc(), op);
  Value number = arith::ConstantIntOp::create(builder, -1, 32);
  SmallVector<int32_t> numbers;
  for (IntegerAttr value : op.getCaseValues()->getValues<IntegerAttr>()) {
    numbers.push_back(int32_t(numbers.size()));
    Value matches =
        arith::CmpIOp::create(builder, arith::CmpIPredicate::eq, op.getFlag(),
                              arith::ConstantOp::create(builder, value));
    number = arith::SelectOp::create(
        builder, matches,
        arith::ConstantIntOp::create(builder, numbers.back(), 32), number);
  }
  op.getFlagMutable().set(number);
  op.setCaseValuesAttr(builder.getI32VectorAttr(numbers));
}

/// Only the branches of `cf` can be lifted.
static void prepareBranch(Block &block) {
  IRRewriter rewriter(&block.back());
  if (auto op = dyn_cast<LLVM::CondBrOp>(block.back()))
    rewriter.replaceOpWithNewOp<cf::CondBranchOp>(
        op, op.getCondition(), op.getTrueDest(), op.getTrueDestOperands(),
        op.getFalseDest(), op.getFalseDestOperands());
  else if (auto op = dyn_cast<LLVM::SwitchOp>(block.back()))
    rewriter.replaceOpWithNewOp<cf::SwitchOp>(
        op, op.getValue(), op.getDefaultDestination(), op.getDefaultOperands(),
        op.getCaseValuesAttr(), op.getCaseDestinations(),
        llvm::to_vector_of<ValueRange>(op.getCaseOperands()));
  if (auto op = dyn_cast<cf::SwitchOp>(block.back()))
    numberCases(op);
}

LogicalResult LaneTracker::track(FunctionOpInterface function, bool takesMask) {
  Region &body = function.getFunctionBody();
  IRRewriter rewriter(function.getContext());
  (void)eraseUnreachableBlocks(rewriter, body);
  llvm::for_each(body, prepareBranch);
  Lifting lifting;
  DominanceInfo dominance(function);
  if (failed(transformCFGToSCF(body, lifting, dominance)))
    return failure();
  auto builder =
      ImplicitLocOpBuilder::atBlockBegin(function.getLoc(), &body.front());
  // A function that is called in another way cannot be told.
  track(body, takesMask ? Value(function.getArguments().back())
              : gpu::GPUDialect::isKernel(function)
                  ? Value(arith::ConstantIntOp::create(builder, -1, 32))
                  : readActiveMask(builder).getResult(0));
  return success();
}

FailureOr<bool> LaneTracker::run() {
  SmallVector<std::pair<FunctionOpInterface, bool>> functions;
  for (size_t before = -1;
       std::exchange(before, copies.size()) != copies.size();)
    for (auto function : module.getOps<FunctionOpInterface>())
      if (!copies.contains(function.getNameAttr()) && needsMask(function)) {
        copies[function.getNameAttr()];
        functions.emplace_back(function, /*takesMask=*/false);
      }
  for (auto &[name, copyName] : copies) {
    auto function = symbols.lookup<func::FuncOp>(name);
    if (!function)
      continue;
    func::FuncOp copy = function.clone();
    copy.setName((name.getValue() + "_masked").str());
    copy.setPrivate();
    copyName = symbols.insert(copy);
    if (failed(copy.insertArgument(copy.getNumArguments(),
                                   IntegerType::get(copy.getContext(), 32), {},
                                   copy.getLoc())))
      return failure();
    functions.emplace_back(copy, /*takesMask=*/true);
  }
  for (auto [function, takesMask] : functions)
    if (failed(track(function, takesMask)))
      return failure();
  return !functions.empty();
}

namespace {
struct TrackActiveLanesPass
    : layout::detail::impl::TrackActiveLanesPassBase<TrackActiveLanesPass> {
  void runOnOperation() override {
    bool hasLifted = false;
    WalkResult result = getOperation().walk([&](gpu::GPUModuleOp module) {
      FailureOr<bool> changed = LaneTracker(module).run();
      hasLifted |= changed.value_or(false);
      return WalkResult(LogicalResult(changed));
    });
    OpPassManager lowering(ModuleOp::getOperationName());
    lowering.addPass(createLowerControlFlowPass());
    if (result.wasInterrupted() ||
        (hasLifted && failed(runPipeline(lowering, getOperation()))))
      signalPassFailure();
  }
};
} // namespace
