//===- Subgroups.cpp - Subgroup ops as shuffles in a warp -----------------===//

#include "Dialect/Analysis/Threads/Uniformity.h"
#include "Pipelines/Kernels/ActiveLanes.h"
#include "Pipelines/Passes.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/GPU/Utils/GPUUtils.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/IRMapping.h"
#include "llvm/ADT/TypeSwitch.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_LOWERSUBGROUPOPSPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout::detail;

static constexpr int warpSize = 32;

namespace {
/// Lowers one op. Lanes and counts are `i32`.
class WarpBuilder : public ImplicitLocOpBuilder {
public:
  WarpBuilder(Operation *op, bool hasAllLanes)
      : ImplicitLocOpBuilder(op->getLoc(), op), op(op),
        hasAllLanes(hasAllLanes) {}

  /// The values that replace the op, or none if it stays.
  SmallVector<Value> lower();

private:
  Value number(int value) {
    return arith::ConstantIntOp::create(*this, value, 32);
  }
  template <typename OpT, typename... Arguments>
  Value read(Arguments... arguments) {
    return arith::IndexCastUIOp::create(
        *this, getI32Type(), OpT::create(*this, arguments...)->getResult(0));
  }
  template <typename OpT>
  Value apply(Value a, Value b) {
    return OpT::create(*this, a, b);
  }
  Value isBelow(Value a, Value b) {
    return arith::CmpIOp::create(*this, arith::CmpIPredicate::ult, a, b);
  }
  Value toIndex(Value value) {
    return arith::IndexCastUIOp::create(*this, getIndexType(), value);
  }
  Value lane() { return read<gpu::LaneIdOp>(IntegerAttr()); }
  Value threadInBlock();
  Value threadsInBlock();
  Value warp() {
    return toIndex(apply<arith::DivUIOp>(threadInBlock(), number(warpSize)));
  }
  Value warpsInBlock() {
    Value rounded =
        apply<arith::AddIOp>(threadsInBlock(), number(warpSize - 1));
    return toIndex(apply<arith::DivUIOp>(rounded, number(warpSize)));
  }
  bool hasWholeWarps();

  /// Applies `move` to each 32 bits of `value`.
  Value byWords(Value value, function_ref<Value(Value)> move);
  Value shuffle(Value value, gpu::ShuffleMode mode, Value offset, Value width,
                Value *isValid = nullptr);

  SmallVector<Value> lowerShuffle(gpu::ShuffleOp own);
  SmallVector<Value> lowerRotate(gpu::RotateOp own);
  Value lowerBroadcast(gpu::SubgroupBroadcastOp own);
  Value combine(gpu::AllReduceOperation kind, Value a, Value b) {
    return vector::makeArithReduction(*this, getLoc(),
                                      gpu::convertReductionKind(kind), a, b);
  }
  using Combiner = function_ref<Value(Value, Value)>;
  /// Over each cluster of `size` lanes that are `stride` apart.
  Value reduce(Value value, Combiner combiner, unsigned size = warpSize,
               unsigned stride = 1);
  Value lowerReduce(gpu::SubgroupReduceOp own);
  Value lowerAllReduce(gpu::AllReduceOp own);

  Operation *op;
  /// Whether the whole warp is known to get to the op.
  bool hasAllLanes;
};
} // namespace

Value WarpBuilder::threadInBlock() {
  Value thread = read<gpu::ThreadIdOp>(gpu::Dimension::z);
  for (gpu::Dimension axis : {gpu::Dimension::y, gpu::Dimension::x}) {
    thread = apply<arith::MulIOp>(thread, read<gpu::BlockDimOp>(axis));
    thread = apply<arith::AddIOp>(thread, read<gpu::ThreadIdOp>(axis));
  }
  return thread;
}

Value WarpBuilder::threadsInBlock() {
  Value count = read<gpu::BlockDimOp>(gpu::Dimension::x);
  for (gpu::Dimension axis : {gpu::Dimension::y, gpu::Dimension::z})
    count = apply<arith::MulIOp>(count, read<gpu::BlockDimOp>(axis));
  return count;
}

bool WarpBuilder::hasWholeWarps() {
  auto kernel = op->getParentOfType<gpu::GPUFuncOp>();
  DenseI32ArrayAttr size = kernel ? kernel.getKnownBlockSizeAttr() : nullptr;
  return size && unsigned(size[0]) * size[1] * size[2] % warpSize == 0;
}

static bool isMovable(Type type) {
  auto vector = dyn_cast<VectorType>(type);
  return getElementTypeOrSelf(type).isIntOrIndexOrFloat() &&
         (!isa<ShapedType>(type) || (vector && !vector.isScalable()));
}

Value WarpBuilder::byWords(Value value, function_ref<Value(Value)> move) {
  Type type = value.getType(), element = getElementTypeOrSelf(type);
  auto vector = dyn_cast<VectorType>(type);
  if (type.isInteger(32) || type.isF32())
    return move(value);
  if (element.isIndex()) {
    Type wide = vector ? Type(vector.clone(getI64Type())) : getI64Type();
    Value moved = byWords(arith::IndexCastOp::create(*this, wide, value), move);
    return arith::IndexCastOp::create(*this, type, moved);
  }
  // As one long integer, which is padded to whole words.
  int64_t count = vector ? vector.getNumElements() : 1;
  unsigned bits = count * element.getIntOrFloatBitWidth();
  int64_t words = llvm::divideCeil(bits, 32);
  auto flat = VectorType::get(count, element);
  auto packed = VectorType::get(1, getIntegerType(bits));
  auto padded = VectorType::get(1, getIntegerType(32 * words));
  auto bitcast = [&](Value from, VectorType to) {
    return createOrFold<vector::BitCastOp>(to, from);
  };
  value = vector ? createOrFold<vector::ShapeCastOp>(flat, value)
                 : createOrFold<vector::BroadcastOp>(flat, value);
  value = bitcast(value, packed);
  if (padded != packed)
    value = arith::ExtUIOp::create(*this, padded, value);
  value = bitcast(value, VectorType::get(words, getI32Type()));
  for (int64_t k = 0; k < words; ++k)
    value = vector::InsertOp::create(
        *this, move(vector::ExtractOp::create(*this, value, k)), value, k);
  value = bitcast(value, padded);
  if (padded != packed)
    value = arith::TruncIOp::create(*this, packed, value);
  value = bitcast(value, flat);
  return vector ? createOrFold<vector::ShapeCastOp>(vector, value)
                : createOrFold<vector::ExtractOp>(value, 0);
}

Value WarpBuilder::shuffle(Value value, gpu::ShuffleMode mode, Value offset,
                           Value width, Value *isValid) {
  return byWords(value, [&](Value word) {
    auto moved = gpu::ShuffleOp::create(*this, word, offset, width, mode);
    if (isValid)
      *isValid = moved.getValid();
    return moved.getShuffleResult();
  });
}

SmallVector<Value> WarpBuilder::lowerShuffle(gpu::ShuffleOp own) {
  gpu::ShuffleMode mode = own.getMode();
  Value offset = own.getOffset(), isValid;
  // Upstream clamps `up` at the wrong lane if the width is less than a warp.
  if (mode == gpu::ShuffleMode::UP &&
      getConstantIntValue(own.getWidth()) != warpSize) {
    Value source = apply<arith::SubIOp>(lane(), offset);
    return {
        shuffle(own.getValue(), gpu::ShuffleMode::IDX, source, own.getWidth()),
        isBelow(source, own.getWidth())};
  }
  Value result =
      shuffle(own.getValue(), mode, offset, own.getWidth(), &isValid);
  return {result, isValid};
}

SmallVector<Value> WarpBuilder::lowerRotate(gpu::RotateOp own) {
  if (own.getWidth() > warpSize)
    return {};
  Value width = number(own.getWidth()), self = lane();
  Value source = apply<arith::RemUIOp>(
      apply<arith::AddIOp>(self, number(own.getOffset())), width);
  // A lane outside the mask must not run the shuffle.
  Value takesPart = isBelow(self, width);
  auto branch = scf::IfOp::create(*this, own.getValue().getType(), takesPart,
                                  /*withElseRegion=*/true);
  setInsertionPointToStart(branch.thenBlock());
  scf::YieldOp::create(
      *this, shuffle(own.getValue(), gpu::ShuffleMode::IDX, source, width));
  setInsertionPointToStart(branch.elseBlock());
  scf::YieldOp::create(*this, own.getValue());
  return {branch.getResult(0), takesPart};
}

Value WarpBuilder::lowerBroadcast(gpu::SubgroupBroadcastOp own) {
  auto call = [&](StringRef name, Type type, ValueRange operands) {
    return LLVM::CallIntrinsicOp::create(*this, type, getStringAttr(name),
                                         operands)
        .getResult(0);
  };
  Value active = hasAllLanes ? number(-1) : createActiveLanes(*this);
  Value source = own.getLane();
  if (!source)
    source = LLVM::CountTrailingZerosOp::create(*this, getI32Type(), active,
                                                /*is_zero_poison=*/true);
  return byWords(own.getSrc(), [&](Value word) {
    return call(word.getType().isF32() ? "llvm.nvvm.shfl.sync.idx.f32"
                                       : "llvm.nvvm.shfl.sync.idx.i32",
                word.getType(), {active, word, source, number(warpSize - 1)});
  });
}

Value WarpBuilder::reduce(Value value, Combiner combiner, unsigned size,
                          unsigned stride) {
  unsigned end = size * stride;
  // The last warp of a block may be short. Its lanes leave out the partners
  // that do not exist, so only the first of a cluster gets all of the cluster.
  Value self, present, width = number(warpSize), result = value;
  if (!hasWholeWarps()) {
    self = lane();
    present = apply<arith::SubIOp>(threadsInBlock(),
                                   apply<arith::SubIOp>(threadInBlock(), self));
  }
  for (unsigned step = stride; step < end; step *= 2) {
    Value next = combiner(
        result, shuffle(result, gpu::ShuffleMode::XOR, number(step), width));
    if (present)
      next = arith::SelectOp::create(
          *this, isBelow(apply<arith::XOrIOp>(self, number(step)), present),
          next, result);
    result = next;
  }
  if (!present)
    return result;
  Value first = apply<arith::AndIOp>(self, number(~int(end - stride)));
  return shuffle(result, gpu::ShuffleMode::IDX, first, width);
}

Value WarpBuilder::lowerReduce(gpu::SubgroupReduceOp own) {
  uint64_t size = own.getClusterSize().value_or(warpSize);
  if (size * own.getClusterStride() > warpSize)
    return nullptr;
  return reduce(
      own.getValue(),
      [&](Value a, Value b) { return combine(own.getOp(), a, b); }, size,
      own.getClusterStride());
}

/// Upstream's lowering lacks the last barrier, so in a loop one warp overwrites
/// what another has yet to read.
Value WarpBuilder::lowerAllReduce(gpu::AllReduceOp own) {
  Region &body = own.getBody();
  if (!own.getOp() && !body.hasOneBlock())
    return nullptr;
  auto combiner = [&](Value a, Value b) {
    if (std::optional<gpu::AllReduceOperation> kind = own.getOp())
      return combine(*kind, a, b);
    IRMapping copies;
    copies.map(body.getArguments(), ArrayRef{a, b});
    for (Operation &step : body.front().without_terminator())
      clone(step, copies);
    return copies.lookupOrDefault(body.front().back().getOperand(0));
  };
  constexpr int mostWarps = 1024 / warpSize;
  Value partials = memref::AllocOp::create(
      *this, MemRefType::get(
                 {mostWarps}, own.getType(), AffineMap(),
                 getAttr<gpu::AddressSpaceAttr>(gpu::AddressSpace::Workgroup)));
  Value partial = reduce(own.getValue(), combiner), place = warp();
  scf::IfOp::create(*this, isBelow(lane(), number(1)),
                    [&](OpBuilder &, Location) {
                      memref::StoreOp::create(*this, partial, partials, place);
                      scf::YieldOp::create(*this);
                    });
  gpu::BarrierOp::create(*this);
  Value first = memref::LoadOp::create(*this, partials, toIndex(number(0)));
  Value one = toIndex(number(1));
  auto loop = scf::ForOp::create(
      *this, one, warpsInBlock(), one, first,
      [&](OpBuilder &, Location, Value k, ValueRange before) {
        scf::YieldOp::create(
            *this, combiner(before.front(),
                            memref::LoadOp::create(*this, partials, k)));
      });
  gpu::BarrierOp::create(*this);
  return loop.getResult(0);
}

SmallVector<Value> WarpBuilder::lower() {
  using Values = SmallVector<Value>;
  auto one = [](Value value) { return value ? Values{value} : Values(); };
  if (op->getNumResults() == 0 || !isMovable(op->getResult(0).getType()))
    return {};
  return TypeSwitch<Operation *, Values>(op)
      .Case([&](gpu::SubgroupIdOp) { return one(warp()); })
      .Case([&](gpu::NumSubgroupsOp) { return one(warpsInBlock()); })
      .Case([&](gpu::SubgroupSizeOp) { return one(toIndex(number(warpSize))); })
      .Case([&](gpu::ShuffleOp own) { return lowerShuffle(own); })
      .Case([&](gpu::RotateOp own) { return lowerRotate(own); })
      .Case([&](gpu::SubgroupBroadcastOp own) {
        return one(lowerBroadcast(own));
      })
      .Case([&](gpu::SubgroupReduceOp own) { return one(lowerReduce(own)); })
      .Case([&](gpu::AllReduceOp own) { return one(lowerAllReduce(own)); })
      .Default([](Operation *) { return Values(); });
}

static DenseSet<Operation *> findFullBroadcasts(ModuleOp module) {
  DenseSet<Operation *> found;
  IntegerAnalysis analysis(module);
  module.walk([&](gpu::GPUFuncOp kernel) {
    if (!kernel.isKernel())
      return;
    Uniformity warp(kernel, analysis, warpSize);
    kernel.walk([&](gpu::SubgroupBroadcastOp op) {
      if (warp.isReachedTogether(op))
        found.insert(op);
    });
  });
  return found;
}

namespace {
struct LowerSubgroupOpsPass
    : layout::detail::impl::LowerSubgroupOpsPassBase<LowerSubgroupOpsPass> {
  void runOnOperation() override {
    DenseSet<Operation *> full = findFullBroadcasts(getOperation());
    WalkResult result = getOperation().walk([&](Operation *op) {
      if (!isa_and_present<gpu::GPUDialect>(op->getDialect()) ||
          !op->getParentOfType<gpu::GPUModuleOp>())
        return WalkResult::advance();
      SmallVector<Value> values = WarpBuilder(op, full.erase(op)).lower();
      if (!values.empty()) {
        op->replaceAllUsesWith(values);
        op->erase();
      } else if (isa<gpu::RotateOp, gpu::SubgroupReduceOp>(op)) {
        emitError(op->getLoc())
            << "'" << op->getName() << "' spans more than the " << warpSize
            << " lanes of a warp";
        return WalkResult::interrupt();
      }
      return WalkResult::advance();
    });
    if (result.wasInterrupted())
      signalPassFailure();
  }
};
} // namespace
