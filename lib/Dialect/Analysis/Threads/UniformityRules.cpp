//===- UniformityRules.cpp - The spread of each kind of value -------------===//

#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Values/Bits.h"
#include "Dialect/Analysis/Threads/Uniformity.h"
#include "Dialect/IR/Accesses.h"
#include "layout/Algebra/Access.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/IR/Matchers.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/IR/Instructions.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

//===----------------------------------------------------------------------===//
// Ids
//===----------------------------------------------------------------------===//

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

/// Whether its results follow from its operands, and from memory.
static bool isFunctionOfOperands(Operation *op) {
  return op->getNumRegions() == 0 &&
         llvm::is_contained({"affine", "arith", "builtin", "index", "layout",
                             "math", "memref", "ub", "vector"},
                            op->getName().getDialectNamespace()) &&
         (isMemoryEffectFree(op) || hasSingleEffect<MemoryEffects::Read>(op));
}

bool Uniformity::dependsOnThreadAlone(Value value, unsigned depth) {
  if (auto found = ofThread.find(value); found != ofThread.end())
    return found->second;
  Operation *op = value.getDefiningOp();
  std::optional<unsigned> axis = findThreadAxis(value);
  bool result = axis || isa_and_present<gpu::LaneIdOp>(op)
                    ? isKnown || (hasWholeRows && axis.value_or(0) == 0)
                    : op && depth < limits::depth && isFunctionOfOperands(op) &&
                          !isa<MemRefType>(value.getType()) &&
                          llvm::all_of(
                              op->getOperands(),
                              [&](Value operand) {
                                return dependsOnThreadAlone(operand, depth + 1);
                              });
  return ofThread[value] = result;
}

Spread Uniformity::tabulate(function_ref<int64_t(int64_t)> inThread,
                            uint64_t multiple) {
  auto [x, y, z] = blockSize;
  return {llvm::map_to_vector<1>(llvm::seq(std::min(x * y * z, wholeBlock)),
                                 inThread),
          multiple};
}

Uniformity::State Uniformity::tabulate(Value value) {
  bool isEvaluated = true;
  Spread spread = tabulate(
      [&](int64_t k) {
        auto [x, y, z] = blockSize;
        if (size_t(k) == threads.size())
          threads.emplace_back(Dim3{k % x, k / x % y, k / x / y}, blockSize, 0,
                               nullptr, constants);
        std::optional<int64_t> own =
            isEvaluated ? threads[k].evaluateInteger(value) : std::nullopt;
        isEvaluated = own.has_value();
        return own.value_or(0);
      },
      Spread::exact);
  return isEvaluated ? State(spread) : std::nullopt;
}

std::optional<Uniformity::State> Uniformity::computeId(Value value) {
  const State varying = std::nullopt, uniform = Spread();
  if (std::optional<unsigned> axis = findThreadAxis(value))
    return axis != 0U && hasWholeRows ? uniform : varying;
  auto argument = dyn_cast<BlockArgument>(value);
  Operation *op =
      argument ? argument.getOwner()->getParentOp() : value.getDefiningOp();
  if (argument && argument.getOwner()->isEntryBlock() &&
      isa<gpu::GPUFuncOp, gpu::LaunchOp>(op)) {
    auto function = dyn_cast<gpu::GPUFuncOp>(op);
    ArrayRef<BlockArgument> own =
        function ? function.getPrivateAttributions()
                 : cast<gpu::LaunchOp>(op).getPrivateAttributions();
    if (llvm::is_contained(own, value) || (function && !function.isKernel()))
      return varying;
    if (!function && hasWholeRows &&
        value == cast<gpu::LaunchOp>(op).getBlockSize().x)
      return Spread{{0}, uint64_t(lanes)};
    return uniform;
  }
  if (auto size = dyn_cast<gpu::BlockDimOp>(op);
      size && hasWholeRows && size.getDimension() == gpu::Dimension::x)
    return Spread{{0}, uint64_t(lanes)};
  if (isa<gpu::BlockIdOp, gpu::BlockDimOp, gpu::GridDimOp, gpu::SubgroupSizeOp,
          gpu::NumSubgroupsOp, gpu::DynamicSharedMemoryOp>(op) ||
      (!argument && isShared(value.getType()) &&
       hasSingleEffect<MemoryEffects::Allocate>(op)))
    return uniform;

  constexpr int64_t warp = WarpAccess::lanes;
  if (isa<gpu::SubgroupIdOp>(op)) {
    if (!isKnown && !hasWholeRows)
      return lanes == warp ? uniform : varying;
    return tabulate([](int64_t k) { return k / warp; },
                    isKnown ? Spread::exact : lanes / warp);
  }
  auto id = dyn_cast<gpu::GlobalIdOp>(op);
  if (!id)
    return std::nullopt;
  auto axis = unsigned(id.getDimension());
  if (!isKnown && (!hasWholeRows || axis > 0))
    return hasWholeRows ? uniform : varying;
  int64_t size = blockSize[axis],
          before = std::array{int64_t(1), blockSize[0],
                              blockSize[0] * blockSize[1]}[axis];
  return tabulate([&](int64_t k) { return k / before % size; },
                  isKnown ? lowBit(size) : lanes);
}

//===----------------------------------------------------------------------===//
// Ops
//===----------------------------------------------------------------------===//

bool Uniformity::leaveTogether(Value value) {
  Block *block = value.getParentBlock();
  Region *region = block->getParent();
  if (region->hasOneBlock() || !scope->isAncestor(region->getParentOp()))
    return true;
  // An exit may depend on the value, so it is taken on trust at first.
  llvm::SaveAndRestore waiting(isWaiting);
  bool all = true;
  for (Operation *user : value.getUsers())
    for (Operation *branch : branches.findExits(
             block, region->findAncestorBlockInRegion(*user->getBlock())))
      all &= agreeOnBranch(branch);
  return all;
}

Uniformity::State Uniformity::compute(Value value) {
  bool isInteger = IntegerAnalysis::isTracked(value.getType());
  IntegerFacts facts =
      isInteger ? analysis.get(value) : IntegerFacts::unknown();
  if (std::optional<int64_t> constant = facts.getConstant())
    return SpreadInteger::constant(*constant).spread;
  if (isInteger && dependsOnThreadAlone(value))
    if (State table = tabulate(value))
      return table;

  State state;
  Operation *op = value.getDefiningOp();
  // What a launch takes from the host is one value for all its threads.
  if (isa<gpu::LaunchOp>(scope) &&
      !scope->isAncestor(value.getParentBlock()->getParentOp()))
    state = Spread();
  else if (std::optional<State> id = computeId(value))
    state = *id;
  else if (op && op->getNumRegions() == 0)
    state = computeResult(cast<OpResult>(value));
  else
    state = computeCarried(value);
  if (state && !leaveTogether(value))
    return std::nullopt;
  if (uint64_t bits = facts.getMultiple() | Spread::exact;
      state && state->table == Spread().table)
    state->multiple = std::max(state->multiple, lowBit(bits));
  return state;
}

Uniformity::State Uniformity::computeResult(OpResult result) {
  Operation *op = result.getOwner();
  auto ifUniform = [&](ValueRange values) {
    return areUniform(values) ? State(Spread()) : std::nullopt;
  };
  bool isOneWarp = lanes == WarpAccess::lanes;
  if (isa<gpu::SubgroupBroadcastOp>(op))
    return isOneWarp ? Spread() : ifUniform(op->getOperand(0));
  if (auto shuffle = dyn_cast<gpu::ShuffleOp>(op);
      shuffle && isOneWarp && shuffle.getMode() == gpu::ShuffleMode::IDX &&
      getConstantIntValue(shuffle.getWidth()) == lanes)
    return ifUniform(shuffle.getOffset());
  if (!isFunctionOfOperands(op))
    return std::nullopt;

  State state = IntegerAnalysis::isTracked(result.getType())
                    ? computeArithmetic(result)
                    : std::nullopt;
  State otherwise = ifUniform(op->getOperands());
  return state ? state : otherwise;
}

Uniformity::State Uniformity::computeArithmetic(OpResult result) {
  Operation *op = result.getOwner();
  if (auto apply = dyn_cast<ApplyOp>(op))
    return computeApply(apply);
  if (!llvm::all_of(op->getOperandTypes(), IntegerAnalysis::isTracked))
    return std::nullopt;
  auto operand = [&](unsigned k) { return getInteger(op->getOperand(k)); };
  if (std::optional<Binary> kind = classify(op))
    return rules.apply(*kind, operand(0), operand(1)).spread;
  if (isa<AssumeOp>(op))
    return operand(0).spread;
  if (isIntegerCast(op))
    return rules.resize(operand(0), analysis.get(result).getWidth());
  if (isa<arith::SelectOp>(op)) {
    State first = operand(1).spread, second = operand(2).spread;
    return areUniform(op->getOperand(0)) && first && second
               ? rules.join(*first, *second)
               : std::nullopt;
  }
  if (std::optional<llvm::CmpInst::Predicate> test = findPredicate(op)) {
    if (llvm::ICmpInst::isEquality(*test))
      return std::nullopt;
    // Each of the others is `a < b` or its opposite.
    bool isSwapped = llvm::ICmpInst::isGT(*test) || llvm::ICmpInst::isLE(*test);
    return rules.agreeOnLess(operand(isSwapped), operand(!isSwapped))
               ? State(Spread())
               : std::nullopt;
  }
  return computeAffine(result);
}

SpreadInteger Uniformity::compute(AffineExpr expression, ValueRange operands,
                                  unsigned dimensions) {
  if (auto constant = dyn_cast<AffineConstantExpr>(expression))
    return SpreadInteger::constant(constant.getValue());
  if (Value operand = findOperand(expression, operands, dimensions))
    return getInteger(operand);
  auto binary = cast<AffineBinaryOpExpr>(expression);
  return rules.apply(classify(binary),
                     compute(binary.getLHS(), operands, dimensions),
                     compute(binary.getRHS(), operands, dimensions));
}

SpreadInteger Uniformity::getMixed(OpFoldResult integer) {
  if (auto value = dyn_cast<Value>(integer))
    return getInteger(value);
  return SpreadInteger::constant(*getConstantIntValue(integer));
}

Uniformity::State Uniformity::computeAffine(OpResult result) {
  Operation *op = result.getOwner();
  if (auto apply = dyn_cast<affine::AffineApplyOp>(op))
    return compute(apply.getAffineMap().getResult(0), apply.getOperands(),
                   apply.getAffineMap().getNumDims())
        .spread;
  if (auto split = dyn_cast<affine::AffineDelinearizeIndexOp>(op)) {
    SmallVector<OpFoldResult> basis = split.getPaddedBasis();
    unsigned k = result.getResultNumber();
    SpreadInteger below = SpreadInteger::constant(1);
    for (OpFoldResult extent : ArrayRef(basis).drop_front(k + 1))
      below = rules.apply(Binary::Mul, below, getMixed(extent));
    SpreadInteger digits = rules.apply(
        Binary::FloorDiv, getInteger(split.getLinearIndex()), below);
    return k == 0 ? digits.spread
                  : rules.apply(Binary::Mod, digits, getMixed(basis[k])).spread;
  }
  auto merge = dyn_cast<affine::AffineLinearizeIndexOp>(op);
  if (!merge)
    return std::nullopt;
  SpreadInteger sum = SpreadInteger::constant(0);
  for (auto [digit, extent] :
       llvm::zip_equal(merge.getMultiIndex(), merge.getPaddedBasis()))
    sum = rules.apply(Binary::Add,
                      extent ? rules.apply(Binary::Mul, sum, getMixed(extent))
                             : sum,
                      getInteger(digit));
  return sum.spread;
}

/// The digits of `index` in the `extents`, times the `strides`.
SpreadInteger Uniformity::sumDigits(const SpreadInteger &index,
                                    ArrayRef<SpreadInteger> extents,
                                    ArrayRef<SpreadInteger> strides) {
  SpreadInteger sum = SpreadInteger::constant(0),
                below = SpreadInteger::constant(1);
  for (auto [k, stride] : llvm::enumerate(strides)) {
    SpreadInteger digit =
        k == 0 ? index : rules.apply(Binary::DivU, index, below);
    if (k + 1 < strides.size()) {
      digit = rules.apply(Binary::RemU, digit, extents[k]);
      below = rules.apply(Binary::Mul, below, extents[k]);
    }
    sum =
        rules.apply(Binary::Add, sum, rules.apply(Binary::Mul, digit, stride));
  }
  return sum;
}

/// It knows the two kinds of layout that raising writes.
Uniformity::State Uniformity::computeApply(ApplyOp op) {
  auto read = [&](TupleAttr tuple, ValueRange &values) {
    return llvm::map_to_vector(
        tuple.getValue().getEntries(), [&](int64_t entry) {
          if (entry != TupleAttr::dynamic)
            return SpreadInteger::constant(entry);
          return getInteger(std::exchange(values, values.drop_front())[0]);
        });
  };
  ValueRange indices = op.getIndices();
  SmallVector<SpreadInteger> coordinate = read(op.getCoordinate(), indices);
  if (auto make = op.getInput().getDefiningOp<MakeOp>()) {
    if (coordinate.size() != 1 || make.getSwizzle() || make.getOffsetAttr() ||
        !make.getStride().getMarks().empty())
      return std::nullopt;
    ValueRange leaves = make.getLeaves();
    SmallVector<SpreadInteger> extents = read(make.getShape(), leaves);
    return sumDigits(coordinate[0], extents, read(make.getStride(), leaves))
        .spread;
  }
  LayoutAttr constant;
  if (!matchPattern(op.getInput(), m_Constant(&constant)))
    return std::nullopt;
  const Layout &layout = constant.getValue();
  std::optional<std::vector<Tree>> modes =
      layout.getTree().split(op.getCoordinate().getValue());
  if (!modes || layout.getSwizzle() || layout.givesCoordinates())
    return std::nullopt;
  SpreadInteger sum =
      SpreadInteger::constant(layout.getOrigin().getInteger().getValue());
  for (auto [mode, index] : llvm::zip_equal(*modes, coordinate)) {
    SmallVector<SpreadInteger> extents, strides;
    for (const Entry &entry : mergeEntries(mode.getEntries())) {
      extents.push_back(SpreadInteger::constant(entry.extent.getValue()));
      strides.push_back(
          SpreadInteger::constant(toSigned(entry.getStep()).getValue()));
    }
    sum = rules.apply(Binary::Add, sum, sumDigits(index, extents, strides));
  }
  return sum.spread;
}

//===----------------------------------------------------------------------===//
// Control flow
//===----------------------------------------------------------------------===//

bool Uniformity::agreeOnBranch(Operation *branch) {
  return isa<cf::CondBranchOp, cf::SwitchOp>(branch) &&
         areUniform(branch->getOperand(0));
}

bool Uniformity::agreeOnRegions(Operation *op) {
  if (auto loop = dyn_cast<scf::ForOp>(op))
    return get(loop.getInductionVar()).has_value();
  if (auto loop = dyn_cast<scf::WhileOp>(op))
    return areUniform(loop.getConditionOp().getCondition());
  if (auto loop = dyn_cast<affine::AffineForOp>(op))
    return areUniform(loop.getControlOperands());
  return isa<scf::IfOp, scf::IndexSwitchOp, scf::ExecuteRegionOp,
             scf::ParallelOp, scf::ForallOp, affine::AffineIfOp,
             affine::AffineParallelOp, memref::AllocaScopeOp>(op) &&
         areUniform(op->getOperands());
}

/// It only has a spread if all lanes leave the loop together.
Uniformity::State Uniformity::computeCounter(scf::ForOp loop) {
  SpreadInteger lower = getInteger(loop.getLowerBound()),
                upper = getInteger(loop.getUpperBound()),
                step = getInteger(loop.getStep());
  State next = rules.apply(Binary::Add, lower, step).spread;
  State counter =
      lower.spread && next ? rules.join(*lower.spread, *next) : std::nullopt;
  return rules.agreeOnLess({counter, lower.facts}, upper) ? counter
                                                          : std::nullopt;
}

Uniformity::State Uniformity::computeCarried(Value value) {
  auto argument = dyn_cast<BlockArgument>(value);
  Operation *op =
      argument ? argument.getOwner()->getParentOp() : value.getDefiningOp();
  if (auto loop = dyn_cast<scf::ForOp>(op);
      loop && loop.getInductionVar() == value)
    return computeCounter(loop);
  if (auto loop = dyn_cast<LoopLikeOpInterface>(op);
      loop &&
      llvm::is_contained(
          loop.getLoopInductionVars().value_or(SmallVector<Value>()), value))
    return agreeOnRegions(op) ? State(Spread()) : std::nullopt;

  bool agree = true;
  if (argument && !argument.getOwner()->isEntryBlock())
    for (Operation *branch : branches.findChoosers(argument.getOwner()))
      agree &= agreeOnBranch(branch);
  else if (!isa<FunctionOpInterface>(op))
    agree = agreeOnRegions(op) &&
            llvm::all_of(op->getRegions(), [](Region &region) {
              return region.empty() || region.hasOneBlock();
            });
  SmallVector<Value> sources = analysis.findSources(value);
  std::optional<State> any;
  for (Value source : sources) {
    State own = get(source);
    if (states.contains(source))
      any = !any ? own : *any && own ? rules.join(**any, *own) : State();
  }
  // A loop cannot wait for its own condition, or for what it carries.
  isWaiting = !any && !sources.empty();
  return agree ? any.value_or(std::nullopt) : std::nullopt;
}
