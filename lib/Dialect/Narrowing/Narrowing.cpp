//===- Narrowing.cpp - Index arithmetic in 32 bits ------------------------===//

#include "Dialect/Narrowing/Narrowing.h"
#include "Dialect/Analysis/Integers/Roundings.h"
#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "Dialect/Narrowing/KernelOps.h"
#include "layout/Algebra/Error.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Utils/StructuredOpsUtils.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/Matchers.h"
#include "llvm/IR/Instructions.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
/// Twins are only added until `finish`, so the analysis stays true.
class Narrower {
public:
  Narrower(Operation *kernel, const HeldFacts &held);
  void run();

private:
  Value getTwin(Value value);
  /// `twin` at the width of `type`, where the whole value has `facts`.
  Value extend(Value twin, Type type, const IntegerFacts &facts);
  /// What a use at the full width should take.
  Value getBest(Value value) { return best.lookup_or(value, value); }

  void visit(Operation *op);
  Value createTwin(Operation *op);
  Value narrowRing(Binary kind, Operation *op);
  Value narrowExact(const BinaryForm &form, Operation *op);
  Value narrowComparison(Operation *op);
  Value narrowMask(vector::CreateMaskOp op);
  /// Null unless ranges show that `op` gives one of its operands.
  Value findPassedOperand(Operation *op);
  Value narrowAddress(Value index, IntegerFacts range, Operation *access,
                      unsigned depth = 0);
  void planLoop(scf::ForOp loop);
  void planArgument(BlockArgument argument);
  void finish();

  Operation *kernel;
  const HeldFacts &held;
  IntegerAnalysis analysis;
  std::optional<Loops> loops;
  ImplicitLocOpBuilder builder;
  SmallVector<Operation *> ops;
  DenseMap<Value, Value> twins, best;
  DenseMap<std::tuple<Value, Type, unsigned>, Value> extensions;
  /// The operands that get another value than their best.
  DenseMap<OpOperand *, Value> overrides;
  /// The arguments that become `i32`, and whether they may be negative.
  SmallVector<std::pair<BlockArgument, bool>> arguments;
  SmallVector<scf::ForOp> unsignedLoops;
};
} // namespace

/// 0 unless it is a tracked integer, or a vector of them.
static unsigned getBits(Type type) {
  auto vector = dyn_cast<VectorType>(type);
  if (vector && (vector.isScalable() || vector.getRank() == 0))
    return 0;
  Type lane = vector ? vector.getElementType() : type;
  return !IntegerAnalysis::isTracked(lane) ? 0
         : lane.isIndex()                  ? 64
                                           : lane.getIntOrFloatBitWidth();
}

static bool hasTwin(Value value) {
  return getBits(value.getType()) == 32 || getBits(value.getType()) == 64;
}

static Type toNarrow(Type type) {
  Type word = IntegerType::get(type.getContext(), 32);
  auto vector = dyn_cast<VectorType>(type);
  return vector ? vector.clone(word) : word;
}

static Value createConstant(ImplicitLocOpBuilder &builder, Type type,
                            int64_t value) {
  auto vector = dyn_cast<VectorType>(type);
  TypedAttr lane =
      builder.getIntegerAttr(vector ? vector.getElementType() : type,
                             APInt(64, value).trunc(getBits(type)));
  return arith::ConstantOp::create(
      builder, vector ? TypedAttr(DenseElementsAttr::get(vector, lane)) : lane);
}

static bool isSigned(const IntegerFacts &facts) {
  return facts.isWithin(INT32_MIN, INT32_MAX);
}

static bool isUnsigned(const IntegerFacts &facts) {
  return facts.isWithin(0, UINT32_MAX);
}

Narrower::Narrower(Operation *kernel, const HeldFacts &held)
    : kernel(kernel), held(held),
      analysis(kernel,
               [this](Value value) -> std::optional<IntegerFacts> {
                 auto found = this->held.find(value);
                 if (found == this->held.end())
                   return std::nullopt;
                 return found->second;
               }),
      builder(kernel->getLoc(), kernel->getContext()),
      ops(findOpsInOrder(kernel)) {
  analysis.readAtPlaces();
  loops.emplace(kernel, analysis);
}

//===----------------------------------------------------------------------===//
// Twins
//===----------------------------------------------------------------------===//

static void setInsertionPointAfter(OpBuilder &builder, Value value,
                                   Operation *kernel) {
  if (kernel->getRegion(0).isAncestor(value.getParentRegion()))
    builder.setInsertionPointAfterValue(value);
  else
    builder.setInsertionPointToStart(&kernel->getRegion(0).front());
}

Value Narrower::getTwin(Value value) {
  if (Value twin = twins.lookup(value))
    return twin;
  if (getBits(value.getType()) == 32)
    return value;
  OpBuilder::InsertionGuard guard(builder);
  setInsertionPointAfter(builder, value, kernel);
  Type type = toNarrow(value.getType());
  if (std::optional<int64_t> constant = analysis.get(value).getConstant())
    return twins[value] = createConstant(builder, type, int32_t(*constant));
  return twins[value] = createCast(builder, value, type, /*isSigned=*/false);
}

Value Narrower::extend(Value twin, Type type, const IntegerFacts &facts) {
  bool hasSign = facts.getMin() < 0;
  Value &wide = extensions[{twin, type, hasSign}];
  if (!wide) {
    OpBuilder::InsertionGuard guard(builder);
    setInsertionPointAfter(builder, twin, kernel);
    wide = createCast(builder, twin, type, hasSign);
  }
  return wide;
}

Value Narrower::narrowRing(Binary kind, Operation *op) {
  using Flags = arith::IntegerOverflowFlags;
  IntegerFacts a = analysis.getAt(op->getOperand(0), op).resize(64, true),
               b = analysis.getAt(op->getOperand(1), op).resize(64, true);
  Value left = getTwin(op->getOperand(0)), right = getTwin(op->getOperand(1));
  bool isWide = left.getType() != op->getOperand(0).getType();
  Flags flags = Flags::none;
  if (auto stated = dyn_cast<arith::ArithIntegerOverflowFlagsInterface>(op);
      stated && !isWide)
    flags = stated.getOverflowAttr().getValue();
  IntegerFacts exact = infer(kind, a, b);
  if (isSigned(a) && isSigned(b) && isSigned(exact))
    flags = flags | Flags::nsw;
  if (isUnsigned(a) && isUnsigned(b) && isUnsigned(exact))
    flags = flags | Flags::nuw;
  switch (kind) {
  case Binary::Add:
    return arith::AddIOp::create(builder, left, right, flags);
  case Binary::Sub:
    return arith::SubIOp::create(builder, left, right, flags);
  case Binary::Mul:
    return arith::MulIOp::create(builder, left, right, flags);
  case Binary::And:
    return arith::AndIOp::create(builder, left, right);
  case Binary::Or:
    return builder.createOrFold<arith::OrIOp>(left, right);
  case Binary::Xor:
    return arith::XOrIOp::create(builder, left, right);
  default:
    if (isWide && b.isWithin(32, 63))
      return createConstant(builder, left.getType(), 0);
    return b.isWithin(0, 31)
               ? Value(arith::ShLIOp::create(builder, left, right, flags))
               : Value();
  }
}

Value Narrower::narrowExact(const BinaryForm &form, Operation *op) {
  IntegerFacts a = analysis.getAt(form.left, op),
               b = analysis.getAt(form.right, op);
  bool areCounts = isUnsigned(a) && isUnsigned(b);
  // The least integer, divided by -1, would overflow.
  if (!areCounts && !(isSigned(a) && isSigned(b) && a.getMin() > INT32_MIN))
    return nullptr;
  Value left = getTwin(form.left), right = getTwin(form.right);
  auto create = [&](auto own) -> Value {
    return decltype(own)::create(builder, left, right);
  };
  auto pick = [&](auto ofCounts, auto ofSigned, Binary signedKind) {
    return areCounts                 ? create(ofCounts)
           : form.kind == signedKind ? create(ofSigned)
                                     : Value();
  };
  using namespace arith;
  switch (form.kind) {
  case Binary::Min:
  case Binary::MinU:
    return pick(MinUIOp(), MinSIOp(), Binary::Min);
  case Binary::Max:
  case Binary::MaxU:
    return pick(MaxUIOp(), MaxSIOp(), Binary::Max);
  case Binary::Shr:
  case Binary::ShrU:
    return b.isWithin(0, 31) ? pick(ShRUIOp(), ShRSIOp(), Binary::Shr)
                             : Value();
  case Binary::Rem:
  case Binary::RemU:
  case Binary::Mod:
    return pick(RemUIOp(), RemSIOp(), Binary::Rem);
  case Binary::CeilDiv:
  case Binary::CeilDivU:
    if (!areCounts || a.getMax() + b.getMax() > UINT32_MAX)
      return nullptr;
    left =
        AddIOp::create(builder, left,
                       builder.createOrFold<SubIOp>(
                           right, createConstant(builder, left.getType(), 1)));
    return create(DivUIOp());
  default:
    return pick(DivUIOp(), DivSIOp(), Binary::Div);
  }
}

Value Narrower::narrowComparison(Operation *op) {
  Value left = op->getOperand(0), right = op->getOperand(1);
  if (getBits(left.getType()) != 64)
    return nullptr;
  IntegerFacts a = analysis.getAt(left, op), b = analysis.getAt(right, op);
  llvm::CmpInst::Predicate predicate = *findPredicate(op);
  // Extending signs keeps both orders.
  if (isUnsigned(a) && isUnsigned(b))
    predicate = llvm::ICmpInst::getUnsignedPredicate(predicate);
  else if (!isSigned(a) || !isSigned(b))
    return nullptr;
  left = getTwin(left);
  return arith::CmpIOp::create(builder,
                               *arith::symbolizeCmpIPredicate(
                                   llvm::CmpInst::getPredicateName(predicate)),
                               left, getTwin(right));
}

/// Upstream would compare each lane in 64 bits.
Value Narrower::narrowMask(vector::CreateMaskOp op) {
  VectorType type = op.getVectorType();
  // The lowering of transfers looks at how their masks were made.
  if (type.getRank() != 1 || type.getNumElements() > limits::entries ||
      !llvm::all_of(op->getUsers(),
                    llvm::IsaPred<vector::MaskedLoadOp, vector::MaskedStoreOp>))
    return nullptr;
  IntegerFacts count = analysis.getAt(op.getOperand(0), op);
  if (!isSigned(count))
    return nullptr;
  Value twin = getTwin(op.getOperand(0));
  // LLVM keeps an access whole if all its lanes have one predicate.
  if (count.getMultiple() % type.getNumElements() == 0)
    return vector::BroadcastOp::create(
        builder, type,
        arith::CmpIOp::create(builder, arith::CmpIPredicate::sgt, twin,
                              createConstant(builder, twin.getType(), 0)));
  Value lanes = arith::ConstantOp::create(
      builder, builder.getI32VectorAttr(
                   llvm::to_vector(llvm::seq(int32_t(type.getNumElements())))));
  return arith::CmpIOp::create(
      builder, arith::CmpIPredicate::slt, lanes,
      vector::BroadcastOp::create(builder, lanes.getType(), twin));
}

Value Narrower::findPassedOperand(Operation *op) {
  if (held.contains(op->getResult(0)))
    return op->getOperand(0);
  if (auto select = dyn_cast<arith::SelectOp>(op))
    if (auto condition = analysis.get(select.getCondition()).getConstant())
      return op->getOperand(*condition ? 1 : 2);
  std::optional<BinaryForm> form = matchBinary(op);
  if (!form)
    return nullptr;
  IntegerFacts a = analysis.getAt(form->left, op),
               b = analysis.getAt(form->right, op);
  if (form->kind == Binary::Min || form->kind == Binary::Max) {
    if (a.getMax() > b.getMin() && b.getMax() > a.getMin())
      return nullptr;
    return (a.getMax() <= b.getMin()) == (form->kind == Binary::Min)
               ? form->left
               : form->right;
  }
  return llvm::is_contained({Binary::Rem, Binary::RemU, Binary::Mod},
                            form->kind) &&
                 a.getMin() >= 0 && a.getMax() < b.getMin()
             ? form->left
             : Value();
}

/// Null if cutting the result is all that can be done.
Value Narrower::createTwin(Operation *op) {
  Type type = toNarrow(op->getResult(0).getType());
  if (std::optional<BinaryForm> form = matchBinary(op)) {
    if (llvm::is_contained({Binary::Add, Binary::Sub, Binary::Mul, Binary::And,
                            Binary::Or, Binary::Xor, Binary::Shl},
                           form->kind))
      return narrowRing(form->kind, op);
    if (Value twin = narrowExact(*form, op))
      return twin;
  }
  if (auto select = dyn_cast<arith::SelectOp>(op)) {
    Value first = getTwin(select.getTrueValue());
    return arith::SelectOp::create(builder, getBest(select.getCondition()),
                                   first, getTwin(select.getFalseValue()));
  }
  if (isIntegerCast(op)) {
    Value source = op->getOperand(0);
    if (hasTwin(source))
      return getTwin(source);
    return getBits(source.getType()) != 0 && getBits(source.getType()) < 32
               ? createCast(builder, getBest(source), type, extendsSign(op))
               : Value();
  }
  if (isa<vector::BroadcastOp, vector::ShapeCastOp, vector::ExtractOp>(op) &&
      op->getNumOperands() == 1 && hasTwin(op->getOperand(0)))
    return clone(builder, op, type, getTwin(op->getOperand(0)))->getResult(0);
  return nullptr;
}

//===----------------------------------------------------------------------===//
// Uses
//===----------------------------------------------------------------------===//

/// LLVM only moves what is added at the width of a pointer into the load, or
/// into the pointer that it steps through the loop.
Value Narrower::narrowAddress(Value index, IntegerFacts range,
                              Operation *access, unsigned depth) {
  constexpr unsigned deepest = 4;
  range = range.meet(analysis.getAt(index, access));
  Operation *op = index.getDefiningOp();
  if (op && depth < deepest && kernel->isAncestor(op)) {
    if (held.contains(index))
      return narrowAddress(op->getOperand(0), range, access, depth);
    std::optional<Binary> kind = classify(op);
    for (unsigned k : {1, 0}) {
      if ((kind != Binary::Add && (kind != Binary::Sub || k == 0)) ||
          !isSteady(op->getOperand(k), access, *loops))
        continue;
      Value last = op->getOperand(k);
      Value rest =
          narrowAddress(op->getOperand(1 - k),
                        infer(kind == Binary::Add ? Binary::Sub : Binary::Add,
                              range, analysis.getAt(last, access)),
                        access, depth + 1);
      return clone(builder, op, index.getType(), {rest, getBest(last)})
          ->getResult(0);
    }
  }
  return range.isNarrow() && twins.contains(index) && !range.getConstant()
             ? extend(getTwin(index), index.getType(), range)
             : getBest(index);
}

void Narrower::planLoop(scf::ForOp loop) {
  if (getBits(loop.getInductionVar().getType()) != 64)
    return;
  IntegerFacts lower = analysis.getAt(loop.getLowerBound(), loop),
               upper = analysis.getAt(loop.getUpperBound(), loop),
               step = analysis.getAt(loop.getStep(), loop);
  if (!lower.isNarrow() || !upper.isNarrow() || !isSigned(step))
    return;
  int64_t last = upper.getMax() - 1 + step.getMax();
  bool areCounts = isUnsigned(lower) && isUnsigned(upper) && last <= UINT32_MAX;
  if (isSigned(lower) && isSigned(upper) && last <= INT32_MAX
          ? loop.getUnsignedCmp() && !areCounts
          : !areCounts)
    return;
  if (!isSigned(lower) || !isSigned(upper) || last > INT32_MAX)
    unsignedLoops.push_back(loop);
  for (OpOperand &bound : loop->getOpOperands().take_front(3))
    overrides[&bound] = getTwin(bound.get());
  arguments.emplace_back(cast<BlockArgument>(loop.getInductionVar()),
                         lower.getMin() < 0);
}

void Narrower::planArgument(BlockArgument argument) {
  if (getBits(argument.getType()) != 64 ||
      analysis.findSources(argument).empty() ||
      !analysis.get(argument).isNarrow())
    return;
  for (BlockOperand &edge : argument.getOwner()->getUses()) {
    OpOperand &passed =
        cast<BranchOpInterface>(edge.getOwner())
            .getSuccessorOperands(edge.getOperandNumber())
            .getMutableForwardedOperands()[argument.getArgNumber()];
    overrides[&passed] = getTwin(passed.get());
  }
  arguments.emplace_back(argument, analysis.get(argument).getMin() < 0);
}

void Narrower::visit(Operation *op) {
  builder.setLoc(op->getLoc());
  builder.setInsertionPoint(
      isa<vector::MaskOp>(op->getParentOp()) ? op->getParentOp() : op);
  if (auto loop = dyn_cast<scf::ForOp>(op))
    return planLoop(loop);
  for (MemoryAccess &access : describeAccesses(op)) {
    for (auto [k, index] : llvm::enumerate(access.indices)) {
      IntegerFacts range = IntegerFacts::unknown();
      if (access.isComplete() && access.getType().isStrided())
        range = IntegerFacts::between(
            0, analysis.get(access.memref->get(), 1 + k).getMax() - 1);
      overrides[&index] = narrowAddress(index.get(), range, op);
    }
  }
  if (op->getNumResults() != 1 || op->getNumRegions() > 0 ||
      !getBits(op->getResult(0).getType()) || matchPattern(op, m_Constant()))
    return;
  Value result = op->getResult(0);
  IntegerFacts facts = analysis.get(result);
  if (std::optional<int64_t> constant = facts.getConstant()) {
    best[result] = createConstant(builder, result.getType(), *constant);
    if (getBits(result.getType()) == 32)
      twins[result] = best[result];
    return;
  }
  Value twin;
  if (Value passed = findPassedOperand(op)) {
    best[result] = getBest(passed);
    twin = hasTwin(passed) ? getTwin(passed) : Value();
  } else if (auto mask = dyn_cast<vector::CreateMaskOp>(op);
             mask || findPredicate(op)) {
    if (Value narrow = mask ? narrowMask(mask) : narrowComparison(op))
      best[result] = narrow;
  } else if (hasTwin(result)) {
    twin = createTwin(op);
  }
  if (!twin)
    return;
  twins[result] = twin;
  if (twin.getType() == result.getType())
    best[result] = twin;
  else if (facts.isNarrow())
    best[result] = extend(twin, result.getType(), facts);
}

void Narrower::finish() {
  for (Operation *op : ops)
    for (OpOperand &use : op->getOpOperands())
      use.set(overrides.lookup_or(&use, getBest(use.get())));
  for (scf::ForOp loop : unsignedLoops)
    loop.setUnsignedCmp(true);
  for (auto [argument, hasSign] : arguments) {
    SmallVector<OpOperand *> uses(llvm::make_pointer_range(argument.getUses()));
    Type type = argument.getType();
    argument.setType(toNarrow(type));
    builder.setInsertionPointToStart(argument.getOwner());
    Value wide = createCast(builder, argument, type, hasSign);
    for (OpOperand *use : uses)
      use->set(wide);
    if (Value twin = twins.lookup(argument))
      twin.replaceAllUsesWith(argument);
  }
  eraseDeadArithmetic(kernel);
}

void Narrower::run() {
  llvm::SetVector<Block *> targets;
  for (Operation *op : ops) {
    visit(op);
    targets.insert_range(op->getSuccessors());
  }
  for (Block *block : targets)
    for (BlockArgument argument : block->getArguments())
      planArgument(argument);
  finish();
}

void mlir::layout::detail::narrowIntegers(Operation *kernel,
                                          const HeldFacts &held) {
  Narrower(kernel, held).run();
}
