//===- Uniformity.cpp - What the lanes of a warp agree on -----------------===//

#include "Dialect/Analysis/Integers/Uniformity.h"
#include "Dialect/IR/Accesses.h"
#include "layout/Algebra/Access.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/IR/Matchers.h"
#include "llvm/ADT/ScopeExit.h"
#include "llvm/ADT/SetVector.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

Uniformity::Uniformity(Operation *user, IntegerAnalysis &analysis,
                       int64_t lanes)
    : analysis(analysis), lanes(lanes) {
  auto launch = user->getParentOfType<gpu::LaunchOp>();
  auto kernel = user->getParentOfType<gpu::GPUFuncOp>();
  isInLaunch = launch != nullptr;
  isKnown = kernel && kernel.getKnownBlockSizeAttr();
  if (launch) {
    auto [x, y, z] = launch.getBlockSizeOperandValues();
    isKnown = llvm::all_of(std::array{x, y, z}, [](Value size) {
      return getConstantIntValue(size).has_value();
    });
    assumes = analysis.get(x).getMultiple() % lanes != 0;
    if (!assumes)
      blockSize[0] = std::clamp<int64_t>(analysis.get(x).getMax(), lanes, 1024);
  }
  if (isKnown)
    blockSize = findBlockSize(launch ? launch.getOperation() : kernel, nullptr);
  assumes &= !isKnown;
}

static std::optional<unsigned> findThreadAxis(Value value) {
  if (auto id = value.getDefiningOp<gpu::ThreadIdOp>())
    return unsigned(id.getDimension());
  // Block ids come first.
  auto argument = dyn_cast<BlockArgument>(value);
  if (argument && argument.getOwner()->isEntryBlock() &&
      isa<gpu::LaunchOp>(argument.getOwner()->getParentOp()) &&
      argument.getArgNumber() / 3 == 1)
    return argument.getArgNumber() % 3;
  return std::nullopt;
}

bool Uniformity::isThreadId(Value value) const {
  std::optional<unsigned> axis = findThreadAxis(value);
  return value.getDefiningOp<gpu::LaneIdOp>() || axis == 0U ||
         (axis && blockSize[0] % lanes != 0);
}

/// Whether its results follow from its operands, and from memory.
static bool isFunctionOfOperands(Operation *op) {
  return op->getNumRegions() == 0 &&
         llvm::is_contained({"affine", "arith", "builtin", "index", "layout",
                             "math", "memref", "vector"},
                            op->getName().getDialectNamespace()) &&
         (isMemoryEffectFree(op) || hasSingleEffect<MemoryEffects::Read>(op));
}

bool Uniformity::dependsOnThreadAlone(Value value, unsigned depth) {
  if (auto found = ofThread.find(value); found != ofThread.end())
    return found->second;
  Operation *op = value.getDefiningOp();
  bool result = isThreadId(value) || (isKnown && findThreadAxis(value)) ||
                matchPattern(value, m_Constant()) ||
                (op && depth < limits::depth && isFunctionOfOperands(op) &&
                 !isa<MemRefType>(value.getType()) &&
                 llvm::all_of(
                     op->getOperands(),
                     [&](Value operand) {
                       return dependsOnThreadAlone(operand, depth + 1);
                     }));
  return ofThread[value] = result;
}

bool Uniformity::risesBy(Value value, int64_t step, int64_t multiple) {
  if (!value.getType().isIntOrIndex() || !dependsOnThreadAlone(value))
    return false;
  auto [x, y, z] = blockSize;
  DenseMap<Value, Attribute> constants;
  int64_t first = 0;
  for (int64_t k = 0; k < std::min<int64_t>(x * y * z, 1024); ++k) {
    std::optional<int64_t> own =
        Thread({k % x, k / x % y, k / x / y}, blockSize, 0, nullptr, constants)
            .evaluateInteger(value);
    if (own && k % lanes == 0)
      first = *own;
    if (!own || first % multiple != 0 ||
        uint64_t(*own) - first != uint64_t(step * (k % lanes)))
      return false;
  }
  return true;
}

std::optional<SmallVector<Value>> Uniformity::findCauses(Value value) {
  using None = SmallVector<Value>;
  if (isThreadId(value))
    return std::nullopt;
  if (findThreadAxis(value) || matchPattern(value, m_Constant()) ||
      risesBy(value, 0, 1))
    return None();
  auto argument = dyn_cast<BlockArgument>(value);
  if (argument && !argument.getOwner()->isEntryBlock())
    return std::nullopt;
  Operation *op =
      argument ? argument.getOwner()->getParentOp() : value.getDefiningOp();
  if (isa<gpu::GPUFuncOp, gpu::LaunchOp>(op)) {
    auto function = dyn_cast<gpu::GPUFuncOp>(op);
    ArrayRef<BlockArgument> own =
        function ? function.getPrivateAttributions()
                 : cast<gpu::LaunchOp>(op).getPrivateAttributions();
    if (llvm::is_contained(own, value) || (function && !function.isKernel()))
      return std::nullopt;
    return None();
  }
  // What a launch takes from the host is one value for all its threads.
  if (!isInKernel(op) && isInLaunch)
    return None();
  if (isa<gpu::BlockIdOp, gpu::BlockDimOp, gpu::GridDimOp, gpu::SubgroupSizeOp,
          gpu::NumSubgroupsOp, gpu::DynamicSharedMemoryOp>(op) ||
      (isShared(value.getType()) &&
       hasSingleEffect<MemoryEffects::Allocate>(op)))
    return None();
  bool isOneWarp = lanes == WarpAccess::lanes;
  if (isOneWarp && isa<gpu::SubgroupIdOp, gpu::SubgroupBroadcastOp>(op))
    return None();
  if (isa<gpu::SubgroupBroadcastOp>(op))
    return None{op->getOperand(0)};
  if (auto shuffle = dyn_cast<gpu::ShuffleOp>(op);
      shuffle && isOneWarp && shuffle.getMode() == gpu::ShuffleMode::IDX &&
      getConstantIntValue(shuffle.getWidth()) == lanes)
    return None{shuffle.getOffset()};
  if (isa<arith::DivUIOp, arith::DivSIOp, arith::FloorDivSIOp, arith::ShRUIOp>(
          op)) {
    int64_t amount = getConstantIntValue(op->getOperand(1)).value_or(1);
    // The number of the warp, divided into that of the warpgroup.
    if (int64_t warps = lanes / WarpAccess::lanes;
        op->getOperand(0).getDefiningOp<gpu::SubgroupIdOp>() &&
        (isa<arith::ShRUIOp>(op) ? amount >= llvm::Log2_64(warps)
                                 : amount % warps == 0) &&
        matchPattern(op->getOperand(1), m_Constant()))
      return None();
    if ((isa<arith::ShRUIOp>(op) ? amount >= llvm::Log2_64(lanes)
                                 : amount % lanes == 0) &&
        analysis.get(op->getOperand(0)).getMin() >= 0 &&
        countsLanes(op->getOperand(0)))
      return None();
  }
  if (isFunctionOfOperands(op))
    return SmallVector<Value>(op->getOperands());

  SmallVector<Value> causes = analysis.findSources(value);
  auto loop = dyn_cast<LoopLikeOpInterface>(op);
  if (causes.empty() && !(loop && loop.getSingleInductionVar() == value &&
                          op->getName().getStringRef().ends_with(".for")))
    return std::nullopt;
  if (auto other = dyn_cast<scf::WhileOp>(op))
    causes.push_back(other.getConditionOp().getCondition());
  else if (isa<scf::ExecuteRegionOp>(op) || isa<CallOpInterface>(op))
    return std::nullopt;
  else
    llvm::append_range(
        causes, op->getOperands().drop_back(loop ? loop.getInits().size() : 0));
  return causes;
}

Value Uniformity::findDivergence(Value value) {
  llvm::SmallSetVector<Value, 16> reached;
  reached.insert(value);
  for (size_t k = 0; k < reached.size(); ++k) {
    if (uniform.contains(reached[k]))
      continue;
    std::optional<SmallVector<Value>> causes = findCauses(reached[k]);
    if (!causes)
      return reached[k];
    reached.insert_range(*causes);
  }
  uniform.insert_range(reached);
  return nullptr;
}

/// One term of the sum counts the lanes, and the others are whole warps.
bool Uniformity::countsLanes(affine::AffineApplyOp op, unsigned depth) {
  AffineMap map = op.getAffineMap();
  auto operandOf = [&](AffineExpr term) -> Value {
    if (auto symbol = dyn_cast<AffineSymbolExpr>(term))
      return op.getOperand(map.getNumDims() + symbol.getPosition());
    auto dimension = dyn_cast<AffineDimExpr>(term);
    return dimension ? op.getOperand(dimension.getPosition()) : nullptr;
  };
  unsigned counters = 0;
  for (SmallVector<AffineExpr> terms(map.getResults()); !terms.empty();) {
    AffineExpr term = terms.pop_back_val();
    if (term.getKind() == AffineExprKind::Add) {
      auto sum = cast<AffineBinaryOpExpr>(term);
      terms.append({sum.getLHS(), sum.getRHS()});
      continue;
    }
    bool isWholeWarps =
        analysis.get(term, op.getOperands(), map.getNumDims()).getMultiple() %
            lanes ==
        0;
    term.walk([&](AffineExpr part) {
      isWholeWarps &= !operandOf(part) || !findDivergence(operandOf(part));
    });
    if (!isWholeWarps && (!operandOf(term) || ++counters > 1 ||
                          !countsLanes(operandOf(term), depth + 1)))
      return false;
  }
  return counters == 1;
}

bool Uniformity::countsLanes(Value value, unsigned depth) {
  if (risesBy(value, 1, lanes))
    return true;
  // A value may be asked for again, through a loop.
  if (depth == limits::depth || !pending.insert(value).second)
    return false;
  llvm::scope_exit done([&] { pending.erase(value); });
  auto counts = [&](Value other) { return countsLanes(other, depth + 1); };
  auto isWholeWarps = [&](Value other) {
    return analysis.get(other).getMultiple() % lanes == 0 &&
           !findDivergence(other);
  };
  Operation *op = value.getDefiningOp();
  if (auto id = dyn_cast_if_present<gpu::GlobalIdOp>(op))
    return id.getDimension() == gpu::Dimension::x && blockSize[0] % lanes == 0;
  if (auto sum = dyn_cast_if_present<affine::AffineApplyOp>(op))
    return countsLanes(sum, depth);
  if (isa_and_present<AssumeOp>(op))
    return counts(op->getOperand(0));
  if (isa_and_present<arith::AddIOp>(op) && isWholeWarps(op->getOperand(0)))
    return counts(op->getOperand(1));
  if (isa_and_present<arith::AddIOp, arith::SubIOp, arith::RemUIOp>(op))
    return isWholeWarps(op->getOperand(1)) && counts(op->getOperand(0));
  if (op || !isa<FunctionOpInterface>(value.getParentBlock()->getParentOp()) ||
      !value.getParentBlock()->isEntryBlock())
    return false;
  SmallVector<Value> arguments = analysis.findSources(value);
  return !arguments.empty() && llvm::all_of(arguments, counts);
}
