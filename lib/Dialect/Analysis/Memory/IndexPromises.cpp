//===- IndexPromises.cpp - An index lies in its memref --------------------===//

#include "Dialect/Analysis/Memory/IndexPromises.h"
#include "Dialect/Analysis/Integers/IntegerAnalysis.h"
#include "Dialect/Analysis/Integers/Roundings.h"
#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "layout/Dialect/IR/LayoutOps.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static constexpr unsigned deepest = 8;

static bool mayStopItself(Operation *op) {
  StringRef dialect = op->getName().getDialectNamespace();
  // Other layout ops may become checks.
  if (dialect == "layout")
    return !isa<ApplyOp, ConstantOp, AssumeOp>(op) &&
           !(isa<MakeOp>(op) && cast<MakeOp>(op).getUnchecked());
  if (isa<scf::WhileOp>(op) ||
      llvm::any_of(op->getRegions(), [](Region &region) {
        return !region.hasOneBlock() && !region.empty();
      }))
    return true;
  return !llvm::is_contained<StringRef>(
             {"affine", "arith", "index", "math", "memref", "scf", "vector"},
             dialect) &&
         !isa<gpu::BarrierOp, gpu::ShuffleOp>(op) && !isPure(op);
}

bool IndexPromises::mayStop(Operation *op) {
  if (op->getNumRegions() == 0)
    return mayStopItself(op);
  auto [known, isNew] = stops.try_emplace(op);
  if (isNew)
    known->second = op->walk([](Operation *inner) {
                        return WalkResult(failure(mayStopItself(inner)));
                      }).wasInterrupted();
  return known->second;
}

/// The greatest dividend whose quotient is at most `max`.
static int64_t scale(int64_t max, std::optional<int64_t> divisor) {
  int64_t end = 0;
  return !divisor || *divisor <= 0 || max == INT64_MAX ||
                 llvm::MulOverflow(max + 1, *divisor, end)
             ? INT64_MAX
             : end - 1;
}

/// The dividend and the constant divisor of a division or remainder.
static std::optional<std::tuple<Binary, Value, int64_t>>
matchDivision(Operation *op) {
  if (std::optional<BinaryForm> form = matchBinary(op))
    return {
        {form->kind, form->left, getConstantIntValue(form->right).value_or(0)}};
  auto apply = dyn_cast<affine::AffineApplyOp>(op);
  auto binary =
      apply ? dyn_cast<AffineBinaryOpExpr>(apply.getAffineMap().getResult(0))
            : nullptr;
  auto divisor =
      binary ? dyn_cast<AffineConstantExpr>(binary.getRHS()) : nullptr;
  Value dividend = divisor ? findOperand(binary.getLHS(), apply.getOperands(),
                                         apply.getAffineMap().getNumDims())
                           : nullptr;
  if (!dividend)
    return std::nullopt;
  return {{classify(binary), dividend, divisor.getValue()}};
}

void IndexPromises::promise(Value value, int64_t max, unsigned stretch) {
  for (unsigned depth = 0; depth < deepest; ++depth) {
    int64_t &known = greatest.try_emplace({value, stretch}, max).first->second;
    known = std::min(known, max);
    Operation *op = value.getDefiningOp();
    if (!op)
      return;
    if (isa<arith::ExtSIOp>(op) ||
        (isa<arith::IndexCastOp>(op) && value.getType().isIndex() &&
         IntegerAnalysis::isTracked(op->getOperand(0).getType()))) {
      value = op->getOperand(0);
      continue;
    }
    if (auto split = dyn_cast<affine::AffineDelinearizeIndexOp>(op);
        split && value == split.getResult(0)) {
      for (OpFoldResult extent : llvm::drop_begin(split.getPaddedBasis()))
        max = scale(max, getConstantIntValue(extent));
      value = split.getLinearIndex();
      continue;
    }
    auto [kind, dividend, divisor] =
        matchDivision(op).value_or(std::tuple(Binary::Add, Value(), 0));
    if (divisor <= 0 ||
        !llvm::is_contained({Binary::FloorDiv, Binary::Div, Binary::Rem}, kind))
      return;
    value = dividend;
    max = scale(max, divisor);
    if (kind == Binary::FloorDiv)
      continue;
    // Rounded to 0, a small negative dividend only shows in the remainder.
    auto &[bound, hasRest] = truncations[{dividend, divisor, stretch}];
    if (kind == Binary::Div)
      bound = max;
    hasRest |= kind == Binary::Rem;
    if (!bound || !hasRest)
      return;
    max = *bound;
  }
}

void IndexPromises::scan(Block *block) {
  ++stretchCount;
  for (Operation &op : *block) {
    stretches[&op] = stretchCount;
    for (const MemoryAccess &access : describeAccesses(&op)) {
      // An `ldmatrix` may ignore the indices of some lanes.
      if (access.kind == MemoryAccess::ByLayout || access.map ||
          !access.isComplete() || access.lanes < 32)
        continue;
      for (auto [index, size] : llvm::zip_equal(OperandRange(access.indices),
                                                access.getType().getShape()))
        if (size != 0)
          promise(index, ShapedType::isStatic(size) ? size - 1 : INT64_MAX,
                  stretchCount);
    }
    stretchCount += mayStop(&op);
  }
}

IntegerFacts IndexPromises::find(Value value, Operation *place) {
  Type type = value.getType();
  unsigned width = type.isIndex() ? 64 : type.getIntOrFloatBitWidth();
  for (unsigned depth = 0; depth < deepest && place->getBlock() &&
                           !place->hasTrait<OpTrait::IsIsolatedFromAbove>();
       ++depth, place = place->getParentOp()) {
    if (!stretches.contains(place))
      scan(place->getBlock());
    if (auto found = greatest.find({value, stretches[place]});
        found != greatest.end())
      return IntegerFacts::between(
          0, std::min(found->second, llvm::maxIntN(width)), width);
  }
  return IntegerFacts::unknown(width);
}
