//===- Versions.cpp - A copy of a kernel for small sizes ------------------===//

#include "Dialect/Narrowing/Versions.h"
#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/IR/AlgebraCalls.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "Dialect/Narrowing/KernelOps.h"
#include "Dialect/Narrowing/SmallSizes.h"
#include "Dialect/Raising/Raising.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Transforms/RegionUtils.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// It keeps a second run from adding a third version.
static constexpr StringLiteral versionMark = "layout.versioned";

//===----------------------------------------------------------------------===//
// Weighing
//===----------------------------------------------------------------------===//

/// About how many more instructions `op` takes in 64 bits than in 32.
static unsigned findExtraCost(Operation *op) {
  constexpr unsigned byRunTimeValue = 12, byConstant = 4;
  auto divides = [](std::optional<int64_t> divisor) {
    return !divisor                        ? byRunTimeValue
           : llvm::isPowerOf2_64(*divisor) ? 1
                                           : byConstant;
  };
  unsigned cost = 0;
  if (auto digits = dyn_cast<affine::AffineDelinearizeIndexOp>(op))
    for (OpFoldResult extent : llvm::drop_begin(digits.getPaddedBasis()))
      cost += 1 + divides(getConstantIntValue(extent));
  if (isa<affine::AffineApplyOp, affine::AffineMinOp, affine::AffineMaxOp>(op))
    findAttribute<AffineMapAttr>(op, "map").getValue().walkExprs(
        [&](AffineExpr part) {
          auto binary = dyn_cast<AffineBinaryOpExpr>(part);
          if (!binary)
            return;
          auto constant = dyn_cast<AffineConstantExpr>(binary.getRHS());
          cost +=
              classify(binary) == Binary::Add || classify(binary) == Binary::Mul
                  ? 1
                  : divides(constant ? std::optional(constant.getValue())
                                     : std::nullopt);
        });
  if (std::optional<Binary> kind = classify(op))
    cost += *kind >= Binary::Div && *kind <= Binary::Mod
                ? divides(getConstantIntValue(op->getOperand(1)))
                : 1;
  // A loop compares twice, and adds.
  return cost +
         (isa<LoopLikeOpInterface>(op) ? 3 : findPredicate(op).has_value());
}

static bool isNarrow(Operation *op, IntegerAnalysis &analysis) {
  return llvm::all_of(op->getOperands(),
                      [&](Value own) {
                        return !own.getType().isIndex() ||
                               analysis.getAt(own, op).isNarrow();
                      }) &&
         (op->getNumRegions() > 0 ||
          llvm::all_of(op->getResults(), [&](Value own) {
            return !own.getType().isIndex() || analysis.get(own).isNarrow();
          }));
}

static unsigned findSaving(Operation *kernel, Operation *copy,
                           const IRMapping &copies) {
  IntegerAnalysis wide(kernel), narrow(copy);
  wide.readAtPlaces();
  narrow.readAtPlaces();
  unsigned saving = 0;
  for (Operation *op : findOpsInOrder(kernel)) {
    Operation *twin = copies.lookup(op);
    if (unsigned cost = findExtraCost(op);
        cost > 0 && !isNarrow(op, wide) && isNarrow(twin, narrow))
      saving += cost;
    for (const MemoryAccess &access : describeAccesses(op)) {
      if (!access.getType().isStrided())
        continue;
      // A wide product, and a wide sum.
      for (int64_t stride : access.getType().getStridesAndOffset().first)
        saving += ShapedType::isDynamic(stride) ? 3 : 0;
      saving += !isNarrow(op, wide) && isNarrow(twin, narrow);
    }
  }
  return saving;
}

//===----------------------------------------------------------------------===//
// Choosing
//===----------------------------------------------------------------------===//

/// Whether both versions in one kernel can use the one buffer of `op`.
static bool isCommonBuffer(Operation *op, Block *entry) {
  return isa<memref::AllocOp, memref::AllocaOp>(op) &&
         op->getNumOperands() == 0 &&
         (isa<memref::AllocaOp>(op) || isShared(op->getResult(0).getType())) &&
         op->getBlock() == entry;
}

/// Why `kernel` gets no second version, or an empty string.
static StringRef findObstacle(Operation *kernel, bool isChosenOnHost) {
  if (isWrittenWithLayouts(kernel))
    return "it is written with layouts";
  StringRef why;
  kernel->walk([&](Operation *op) {
    if (auto assume = dyn_cast<AssumeOp>(op);
        assume && std::max(assume.getMin().value_or(0),
                           assume.getDivisibleBy().value_or(1)) > (1 << 20))
      why = "it assumes a large size";
    bool takesShared = isa<gpu::AllReduceOp, CallOpInterface>(op) ||
                       (isa<memref::AllocOp, memref::AllocaOp>(op) &&
                        isShared(op->getResult(0).getType()) &&
                        !isCommonBuffer(op, &kernel->getRegion(0).front()));
    if (!isChosenOnHost && takesShared)
      why = "two versions in one kernel might take twice the shared memory";
    if (!isChosenOnHost && (op->getName().getStringRef() == "llvm.inline_asm" ||
                            op->getName().getStringRef() == "nvvm.inline_ptx"))
      why = "its inline assembly might define a name twice";
  });
  return why;
}

static SmallVector<Value> getLaunchSizes(Operation *launch) {
  auto join = [](auto op) -> SmallVector<Value> {
    gpu::KernelDim3 grid = op.getGridSizeOperandValues(),
                    block = op.getBlockSizeOperandValues();
    return {grid.x, grid.y, grid.z, block.x, block.y, block.z};
  };
  SmallVector<Value> sizes = isa<gpu::LaunchOp>(launch)
                                 ? join(cast<gpu::LaunchOp>(launch))
                                 : join(cast<gpu::LaunchFuncOp>(launch));
  OpBuilder builder(launch);
  for (Value &size : sizes)
    if (!size.getType().isIndex())
      size =
          createCast(builder, size, builder.getIndexType(), /*isSigned=*/false);
  return sizes;
}

/// The general kernel comes first, so that outlining gives it the plain name.
static void chooseOnHost(Operation *launch, Operation *narrow,
                         const SmallSizes &sizes, const IRMapping &arguments) {
  SmallVector<Value> dimensions = getLaunchSizes(launch);
  ImplicitLocOpBuilder builder(launch->getLoc(), launch);
  Value isSmall = sizes.emitTest(builder, arguments, dimensions);
  auto branch = scf::IfOp::create(
      builder,
      arith::XOrIOp::create(builder, isSmall,
                            arith::ConstantIntOp::create(builder, 1, 1)),
      /*withElseRegion=*/true);
  launch->moveBefore(branch.thenYield());
  narrow->moveBefore(branch.elseYield());
}

static void chooseInKernel(Operation *kernel, Operation *copy,
                           const SmallSizes &sizes, const IRMapping &copies) {
  Region &body = kernel->getRegion(0);
  Block *entry = &body.front(), *narrow = &copy->getRegion(0).front();
  Operation *first = &entry->front();
  ImplicitLocOpBuilder builder(kernel->getLoc(), first);
  Value isSmall = sizes.emitTest(builder, {}, {});
  Block *wide = entry->splitBlock(first);
  for (Operation &op : llvm::make_early_inc_range(*wide)) {
    if (!isCommonBuffer(&op, wide))
      continue;
    copies.lookup(&op)->replaceAllUsesWith(&op);
    copies.lookup(&op)->erase();
    op.moveBefore(entry, entry->end());
  }
  for (auto [own, common] :
       llvm::zip_equal(narrow->getArguments(), entry->getArguments()))
    own.replaceAllUsesWith(common);
  narrow->eraseArguments(0, narrow->getNumArguments());
  body.getBlocks().splice(wide->getIterator(), copy->getRegion(0).getBlocks());
  copy->erase();
  builder.setInsertionPointToEnd(entry);
  cf::CondBranchOp::create(builder, isSmall, narrow, wide);
}

/// Returns what it has done, or nothing for a kernel without run-time sizes.
static std::string addVersion(Operation *kernel, ArrayRef<Operation *> launches,
                              SymbolTableCollection &symbols, bool verifies) {
  SmallSizes sizes(kernel);
  if (sizes.getCost() == 0)
    return "";
  // Upstream cannot lower a token that a branch yields.
  bool isChosenOnHost =
      !launches.empty() && llvm::all_of(launches, [](Operation *launch) {
        return launch->getNumResults() == 0;
      });
  if (StringRef why = findObstacle(kernel, isChosenOnHost); !why.empty())
    return text("no narrow version, since ", why);

  IRMapping copies;
  Operation *copy = OpBuilder(kernel).clone(*kernel, copies);
  DenseSet<Value> small = sizes.assumeIn(copy, copies);
  // On the host the test is free, but the copy is not.
  constexpr unsigned leastSaving = 4;
  if (findSaving(kernel, copy, copies) <=
      (isChosenOnHost ? leastSaving : sizes.getCost())) {
    copy->erase();
    return "no narrow version, since it would save too little";
  }
  raiseToLayouts(copy,
                 {/*remarks=*/false, /*flattensAll=*/false, verifies, &small});
  for (Operation *version : {kernel, copy})
    version->setDiscardableAttr(versionMark,
                                UnitAttr::get(kernel->getContext()));

  auto function = dyn_cast<gpu::GPUFuncOp>(kernel);
  if (!isChosenOnHost) {
    chooseInKernel(kernel, copy, sizes, copies);
    return "added a narrow version, which the kernel chooses";
  }
  if (!function) {
    chooseOnHost(kernel, copy, sizes, {});
    return "added a narrow version, which the host chooses";
  }
  copy->remove();
  SymbolTable::setSymbolName(copy, (function.getName() + "_narrow").str());
  StringAttr name = symbols.getSymbolTable(kernel->getParentOp())
                        .insert(copy, std::next(kernel->getIterator()));
  for (Operation *op : launches) {
    auto launch = cast<gpu::LaunchFuncOp>(OpBuilder(op).clone(*op));
    launch.setKernelAttr(SymbolRefAttr::get(launch.getKernelModuleName(),
                                            FlatSymbolRefAttr::get(name)));
    IRMapping arguments;
    arguments.map(function.getArguments(), launch.getKernelOperands());
    chooseOnHost(op, launch, sizes, arguments);
  }
  return text("added the narrow version @", name.getValue(),
              ", which the host chooses");
}

void mlir::layout::detail::addNarrowVersions(Operation *root, bool remarks,
                                             bool verifies) {
  SymbolTableCollection symbols;
  DenseMap<Operation *, SmallVector<Operation *>> launches;
  root->walk([&](Operation *op) {
    if (auto launch = dyn_cast<gpu::LaunchFuncOp>(op))
      launches[symbols.lookupNearestSymbolFrom(op, launch.getKernel())]
          .push_back(op);
    else if (isa<gpu::LaunchOp>(op))
      launches[op].push_back(op);
  });
  for (Operation *kernel : findKernels(root)) {
    auto function = dyn_cast<gpu::GPUFuncOp>(kernel);
    if (kernel->getDiscardableAttr(versionMark) ||
        findIndexBits(kernel) != 64 ||
        !(isa<gpu::LaunchOp>(kernel) || (function && function.isKernel())))
      continue;
    IRRewriter rewriter(kernel->getContext());
    (void)eraseUnreachableBlocks(rewriter, kernel->getRegions());
    std::string done =
        addVersion(kernel, launches.lookup(kernel), symbols, verifies);
    if (remarks && !done.empty())
      emitRemark(kernel->getLoc(), done);
  }
}
