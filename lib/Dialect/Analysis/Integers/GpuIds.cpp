//===- GpuIds.cpp - The ranges of thread and block ids --------------------===//

#include "Dialect/Analysis/Integers/IntegerAnalysis.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMAttrs.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace mlir::layout::detail;

/// The `gpu` dialect promises these of every target.
static constexpr int64_t largestSize = UINT32_MAX, largestSubgroup = 128;

static IntegerFacts idBelow(const IntegerFacts &size) {
  return IntegerFacts::between(0, size.getMax() - 1);
}

/// A launch with any other size runs no thread.
static IntegerFacts asSize(const IntegerFacts &stated) {
  IntegerFacts valid = IntegerFacts::between(1, largestSize);
  return stated.getMax() < 1 || stated.getMin() > largestSize
             ? valid
             : stated.meet(valid);
}

/// The size of the block, or of the grid, that `op` runs in.
static IntegerFacts findSize(IntegerAnalysis &analysis, Operation *op,
                             gpu::Dimension dimension, bool isGrid) {
  auto axis = unsigned(dimension);
  if (auto launch = op->getParentOfType<gpu::LaunchOp>()) {
    gpu::KernelDim3 sizes = isGrid ? launch.getGridSizeOperandValues()
                                   : launch.getBlockSizeOperandValues();
    return asSize(analysis.get(std::array{sizes.x, sizes.y, sizes.z}[axis]));
  }
  DenseI32ArrayAttr known;
  if (auto kernel = op->getParentOfType<gpu::GPUFuncOp>())
    known =
        isGrid ? kernel.getKnownGridSizeAttr() : kernel.getKnownBlockSizeAttr();
  if (auto function = op->getParentOfType<FunctionOpInterface>();
      function && !known)
    known = findAttribute<DenseI32ArrayAttr>(
        function, isGrid ? "gpu.known_grid_size" : "gpu.known_block_size");
  return asSize(known && axis < known.size()
                    ? IntegerFacts::constant(known[axis])
                    : IntegerFacts::unknown());
}

/// The special registers of PTX, by name, so that no NVVM header is needed.
static std::optional<IntegerFacts> readRegister(Operation *op) {
  StringRef name = op->getName().getStringRef();
  if (!name.consume_front("nvvm.read.ptx.sreg.") ||
      !op->getResult(0).getType().isInteger(32))
    return std::nullopt;
  using Bounds = std::optional<std::pair<int64_t, int64_t>>;
  Bounds bounds = StringSwitch<Bounds>(name.split('.').first)
                      .Case("tid", {{0, 1023}})
                      .Case("ntid", {{1, 1024}})
                      .Case("ctaid", {{0, INT32_MAX - 1}})
                      .Case("nctaid", {{1, INT32_MAX}})
                      .Case("laneid", {{0, 31}})
                      .Case("warpsize", {{32, 32}})
                      .Default(std::nullopt);
  IntegerFacts facts =
      bounds
          ? IntegerFacts::between(bounds->first, bounds->second, /*width=*/32)
          : IntegerFacts::unknown(/*width=*/32);
  auto stated = findAttribute<LLVM::ConstantRangeAttr>(op, "range");
  if (!stated || stated.getLower().getBitWidth() != 32)
    return facts;
  return facts.meet(IntegerFacts(
      llvm::ConstantRange::getNonEmpty(stated.getLower(), stated.getUpper())));
}

std::optional<IntegerFacts> IntegerAnalysis::computeGpuId(Value value) {
  if (auto argument = dyn_cast<BlockArgument>(value)) {
    // Block ids, thread ids, grid sizes and block sizes, three of each.
    Block *body = argument.getOwner();
    unsigned number = argument.getArgNumber();
    if (!isa<gpu::LaunchOp>(body->getParentOp()) || !body->isEntryBlock() ||
        number >= 12)
      return std::nullopt;
    IntegerFacts size = findSize(*this, &body->front(),
                                 gpu::Dimension(number % 3), number % 6 < 3);
    return number < 6 ? idBelow(size) : size;
  }

  using namespace gpu;
  Operation *op = value.getDefiningOp();
  if (!isa_and_present<GPUDialect>(op->getDialect()))
    return readRegister(op);
  // An `upper_bound` is the greatest size, for an id too.
  auto stated = findAttribute<IntegerAttr>(op, "upper_bound");
  auto limit = [&](const IntegerFacts &size) {
    if (!stated || stated.getInt() < size.getMin())
      return size;
    return size.meet(IntegerFacts::between(1, stated.getInt()));
  };
  auto upTo = [&](int64_t most) {
    return limit(IntegerFacts::between(1, most));
  };
  auto block = [&](auto id) {
    return findSize(*this, op, id.getDimension(), /*isGrid=*/false);
  };
  auto grid = [&](auto id) {
    return findSize(*this, op, id.getDimension(), /*isGrid=*/true);
  };
  return TypeSwitch<Operation *, std::optional<IntegerFacts>>(op)
      .Case([&](BlockDimOp id) { return limit(block(id)); })
      .Case([&](ThreadIdOp id) { return idBelow(limit(block(id))); })
      .Case([&](GridDimOp id) { return limit(grid(id)); })
      .Case([&](BlockIdOp id) { return idBelow(limit(grid(id))); })
      .Case([&](GlobalIdOp id) {
        IntegerFacts all = infer(Binary::Mul, block(id), grid(id));
        return idBelow(limit(
            all.getMin() > 0 ? all : IntegerFacts::between(1, INT64_MAX)));
      })
      .Case([&](SubgroupSizeOp) { return upTo(largestSubgroup); })
      .Case([&](LaneIdOp) { return idBelow(upTo(largestSubgroup)); })
      .Case<NumSubgroupsOp, ClusterDimOp, ClusterDimBlocksOp>(
          [&](auto) { return upTo(largestSize); })
      .Case<SubgroupIdOp, ClusterIdOp, ClusterBlockIdOp>(
          [&](auto) { return idBelow(upTo(largestSize)); })
      .Default(std::nullopt);
}
