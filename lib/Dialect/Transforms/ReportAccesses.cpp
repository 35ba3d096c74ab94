//===- ReportAccesses.cpp - The pass --layout-report-accesses -------------===//

#include "Dialect/Analysis/Integers/IndexValues.h"
#include "Dialect/Emission/Rewriter.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/IR/AlgebraCalls.h"
#include "Dialect/Inlining/InlineCalls.h"
#include "layout/Algebra/Access.h"
#include "layout/Dialect/Transforms/Passes.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "llvm/ADT/MapVector.h"

namespace mlir::layout {
#define GEN_PASS_DEF_LAYOUTREPORTACCESSESPASS
#include "layout/Dialect/Transforms/Passes.h.inc"
} // namespace mlir::layout

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
using Dim3 = std::array<int64_t, 3>;

/// Finds the values of one thread in the first block, by folding.
class Thread {
public:
  /// Every loop is in iteration `iteration`, or its last if it has fewer.
  Thread(Dim3 id, Dim3 blockSize, int64_t iteration, gpu::LaunchFuncOp launch,
         DenseMap<Value, Attribute> &uniform)
      : id(id), blockSize(blockSize), iteration(iteration), launch(launch),
        uniform(uniform) {}

  /// Null if it is not known.
  Attribute evaluate(Value value, unsigned depth = 0);
  std::optional<int64_t> evaluateInteger(Value value, unsigned depth = 0) {
    auto integer = dyn_cast_if_present<IntegerAttr>(evaluate(value, depth));
    return integer ? std::optional(integer.getValue().getSExtValue())
                   : std::nullopt;
  }
  /// False only if a condition around `op` is known to keep the thread out.
  bool reaches(Operation *op, Value predicate);

private:
  Attribute evaluateArgument(BlockArgument argument, unsigned depth);
  Attribute evaluateResult(OpResult result, unsigned depth);

  Dim3 id, blockSize;
  int64_t iteration;
  gpu::LaunchFuncOp launch;
  /// What is the same for all threads and iterations is folded only once.
  DenseMap<Value, Attribute> &uniform;
  DenseMap<Value, Attribute> own;
};

/// What the sampled warps do in one load or store.
struct Samples {
  Operation *op;
  std::vector<WarpAccess> accesses;
  /// The same before the layout's swizzle.
  std::vector<WarpAccess> unswizzled;
  bool isSwizzled = false;
  uint64_t packed = 1;
};

struct LayoutReportAccessesPass
    : layout::impl::LayoutReportAccessesPassBase<LayoutReportAccessesPass> {
  using Base::Base;

  void getDependentDialects(DialectRegistry &registry) const override {
    insertRewriterDialects(registry);
  }
  void runOnOperation() override;
  void reportKernel(Operation *kernel, gpu::LaunchFuncOp launch);
  void reportShared(Value buffer, ArrayRef<Samples> users);
  void reportGlobal(const Samples &samples);
};
} // namespace

//===----------------------------------------------------------------------===//
// One thread
//===----------------------------------------------------------------------===//

Attribute Thread::evaluateArgument(BlockArgument argument, unsigned depth) {
  Operation *owner = argument.getOwner()->getParentOp();
  auto integer = [&](int64_t value) {
    return IntegerAttr::get(argument.getType(), value);
  };
  unsigned number = argument.getArgNumber();
  if (!argument.getOwner()->isEntryBlock())
    return nullptr;
  if (auto loop = dyn_cast<scf::ForOp>(owner)) {
    if (number > 0)
      return iteration == 0 ? evaluate(loop.getInitArgs()[number - 1], depth)
                            : nullptr;
    std::optional<int64_t> lower = evaluateInteger(loop.getLowerBound(), depth);
    std::optional<int64_t> upper = evaluateInteger(loop.getUpperBound(), depth);
    std::optional<int64_t> step = evaluateInteger(loop.getStep(), depth);
    if (!lower)
      return nullptr;
    int64_t value = *lower, next = 0;
    for (int64_t k = 0; k < iteration && step && upper &&
                        !llvm::AddOverflow(value, *step, next) && next < *upper;
         ++k)
      value = next;
    return integer(value);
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

//===----------------------------------------------------------------------===//
// Sampling
//===----------------------------------------------------------------------===//

/// The offset of the thread's first element, and the swizzle still to apply.
template <typename AccessOp>
static std::optional<Layout> locate(AccessOp op, Thread &thread) {
  auto layout =
      dyn_cast_if_present<LayoutAttr>(thread.evaluate(op.getLayout()));
  SmallVector<Datum, 3> indices;
  for (Value index : op.getIndices()) {
    std::optional<int64_t> value = thread.evaluateInteger(index);
    if (!value)
      return std::nullopt;
    indices.emplace_back(Leaf(*value));
  }
  ArrayRef<Datum> rest = indices;
  if (!layout || layout.getValue().givesCoordinates())
    return std::nullopt;
  return ifDefined(
      slice(layout.getValue(), readTuple(op.getCoordinate(), rest)));
}

template <typename AccessOp>
static Samples sample(AccessOp op, Type type,
                      MutableArrayRef<std::vector<Thread>> warps) {
  Samples samples{op, {}, {}};
  Type element = op.getMemref().getType().getElementType();
  samples.packed = countPacked(element, type);
  uint64_t elementBytes = llvm::PowerOf2Ceil(
      DataLayout::closest(op).getTypeSize(element).getKnownMinValue());
  uint64_t elements =
      type == element
          ? 1
          : cast<VectorType>(type).getNumElements() / samples.packed;
  if (elementBytes == 0 || elementBytes > 16)
    return samples;
  // A longer vector takes several instructions that all behave like the first.
  elements = std::min(elements & -elements, 16 / elementBytes);
  for (std::vector<Thread> &warp : warps) {
    WarpAccess access{{}, unsigned(elementBytes), unsigned(elements)};
    WarpAccess plain = access;
    bool isKnown = true;
    for (Thread &thread : warp) {
      access.offsets.emplace_back();
      plain.offsets.emplace_back();
      if (!thread.reaches(op, op.getPredicate()))
        continue;
      std::optional<Layout> lanes = locate(op, thread);
      isKnown &= lanes && lanes->getOrigin().getInteger().minus == 0;
      if (!isKnown)
        break;
      uint64_t offset = lanes->getOffset().getValue();
      plain.offsets.back() = offset / samples.packed;
      access.offsets.back() = lanes->getSwizzle()(offset) / samples.packed;
      samples.isSwizzled |= bool(lanes->getSwizzle());
    }
    if (isKnown) {
      samples.accesses.push_back(access);
      samples.unswizzled.push_back(plain);
    }
  }
  return samples;
}

/// Without a known size, a block is taken to be one warp along x.
static Dim3 findBlockSize(Operation *kernel, gpu::LaunchFuncOp launch) {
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

void LayoutReportAccessesPass::reportKernel(Operation *kernel,
                                            gpu::LaunchFuncOp launch) {
  constexpr int64_t sampledIterations = 4, sampledWarps = 8;
  Dim3 size = findBlockSize(kernel, launch);
  int64_t threads =
      std::min(size[0] * size[1] * size[2], sampledWarps * WarpAccess::lanes);
  DenseMap<Value, Attribute> uniform;
  std::vector<std::vector<Thread>> warps;
  for (int64_t iteration = 0; iteration < sampledIterations; ++iteration) {
    for (int64_t k = 0; k < threads; ++k) {
      if (k % WarpAccess::lanes == 0)
        warps.emplace_back();
      warps.back().emplace_back(
          Dim3{k % size[0], k / size[0] % size[1], k / size[0] / size[1]}, size,
          iteration, launch, uniform);
    }
  }

  llvm::MapVector<Value, std::vector<Samples>> shared;
  auto visit = [&](auto op, Type type) {
    MemRefType memref = op.getMemref().getType();
    auto space =
        dyn_cast_if_present<gpu::AddressSpaceAttr>(memref.getMemorySpace());
    Operation *source = op.getMemref().getDefiningOp();
    if ((space && space.getValue() == gpu::AddressSpace::Private) ||
        (source && kernel->isAncestor(source) && !isShared(memref) &&
         hasEffect<MemoryEffects::Allocate>(source)))
      return;
    Samples samples = sample(op, type, warps);
    if (samples.accesses.empty() && all)
      emitRemark(op.getLoc(), "the addresses are not known at compile time");
    if (isShared(memref))
      shared[op.getMemref()].push_back(std::move(samples));
    else
      reportGlobal(samples);
  };
  kernel->walk([&](Operation *op) {
    if (auto load = dyn_cast<LoadOp>(op))
      visit(load, load.getType());
    else if (auto store = dyn_cast<StoreOp>(op))
      visit(store, store.getValue().getType());
  });
  for (auto &[buffer, users] : shared)
    reportShared(buffer, users);
}

//===----------------------------------------------------------------------===//
// Findings
//===----------------------------------------------------------------------===//

void LayoutReportAccessesPass::reportShared(Value buffer,
                                            ArrayRef<Samples> users) {
  std::vector<WarpAccess> unswizzled;
  for (const Samples &samples : users)
    llvm::append_range(unswizzled, samples.unswizzled);
  auto type = cast<MemRefType>(buffer.getType());
  std::optional<Swizzle> cure = findSwizzle(
      unswizzled, type.hasStaticShape()
                      ? std::optional<uint64_t>(type.getNumElements())
                      : std::nullopt);
  for (const Samples &samples : users) {
    unsigned ways = 0;
    for (const WarpAccess &access : samples.accesses)
      ways = std::max(ways, bankConflicts(access));
    if (ways == 1 && all)
      emitRemark(samples.op->getLoc(), "no bank conflict");
    if (ways <= 1)
      continue;
    InFlightDiagnostic remark = emitRemark(samples.op->getLoc());
    remark << ways << "-way bank conflict; ";
    if (!cure)
      remark << "no one swizzle cures all accesses to this buffer";
    else if (!*cure)
      remark << "without the swizzle, this buffer has none";
    else if (llvm::any_of(users,
                          [](const Samples &user) { return user.packed > 1; }))
      remark << text("with the swizzle ", *cure, " on offsets in whole ",
                     type.getElementType(), ", this buffer has none");
    else
      remark << text("with the swizzle ", *cure,
                     samples.isSwizzled ? " instead," : "",
                     " on all its layouts, this buffer has none");
  }
}

void LayoutReportAccessesPass::reportGlobal(const Samples &samples) {
  std::pair<unsigned, unsigned> worst(0, 1);
  for (const WarpAccess &access : samples.accesses) {
    std::set<uint64_t> distinct;
    for (const std::optional<uint64_t> &offset : access.offsets)
      if (offset)
        distinct.insert(*offset);
    unsigned needed = llvm::divideCeil(distinct.size() * access.elements *
                                           access.elementBytes,
                                       WarpAccess::sectorBytes);
    unsigned touched = sectors(access);
    if (touched * worst.second > worst.first * needed)
      worst = {touched, needed};
  }
  // Rows that start inside a sector waste a little, and no layout can help it.
  auto [touched, needed] = worst;
  if ((touched >= 2 * needed && touched > needed + 1) || (all && touched > 0))
    emitRemark(samples.op->getLoc())
        << "a warp touches " << touched << " sectors of 32 bytes, and its data "
        << "would fit in " << needed;
}

void LayoutReportAccessesPass::runOnOperation() {
  markAllAnalysesPreserved();
  // Remarks go to locations, so they can come from a copy with calls inlined.
  OwningOpRef<Operation *> root = getOperation()->clone();
  if (failed(inlineLayoutCalls(*root, /*eraseUncalled=*/false)))
    return signalPassFailure();
  SymbolTableCollection symbols;
  DenseMap<Operation *, gpu::LaunchFuncOp> firstLaunch;
  (*root)->walk([&](gpu::LaunchFuncOp launch) {
    firstLaunch.try_emplace(
        symbols.lookupNearestSymbolFrom(launch, launch.getKernel()), launch);
  });
  (*root)->walk([&](Operation *op) {
    if (isa<gpu::GPUFuncOp, gpu::LaunchOp>(op))
      reportKernel(op, firstLaunch.lookup(op));
  });
}
