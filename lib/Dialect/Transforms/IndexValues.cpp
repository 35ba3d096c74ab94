//===- IndexValues.cpp - SSA integers as leaves ---------------------------===//

#include "Dialect/Transforms/IndexValues.h"
#include "layout/Dialect/IR/LayoutOps.h"
#include "mlir/Analysis/DataFlow/IntegerRangeAnalysis.h"
#include "mlir/Analysis/DataFlow/Utils.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Index/IR/IndexDialect.h"
#include "mlir/Dialect/Index/IR/IndexOps.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/IR/AsmState.h"
#include "mlir/IR/Matchers.h"
#include <numeric>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// How far a value is followed back through arithmetic.
static constexpr unsigned maxDepth = 12;

namespace {
/// Upstream's analysis crashes on a loop whose bounds are not values, such as
/// an `affine.for` up to a symbol, and reads all bounds as signed.
struct RangeAnalysis : dataflow::IntegerRangeAnalysis {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(RangeAnalysis)
  using IntegerRangeAnalysis::IntegerRangeAnalysis;

  void visitNonControlFlowArguments(
      Operation *op, const RegionSuccessor &successor,
      ArrayRef<dataflow::IntegerValueRangeLattice *> arguments,
      unsigned firstIndex) override {
    auto loop = dyn_cast<LoopLikeOpInterface>(op);
    auto forOp = dyn_cast<scf::ForOp>(op);
    if ((forOp && forOp.getUnsignedCmp()) ||
        (loop && !(loop.getLoopLowerBounds() && loop.getLoopUpperBounds() &&
                   loop.getLoopSteps())))
      // NOLINTNEXTLINE(bugprone-parent-virtual-call): it gives the full range.
      return SparseForwardDataFlowAnalysis::visitNonControlFlowArguments(
          op, successor, arguments, firstIndex);
    IntegerRangeAnalysis::visitNonControlFlowArguments(op, successor, arguments,
                                                       firstIndex);
  }
};
} // namespace

Attribute mlir::layout::detail::foldWith(Operation *op,
                                         ArrayRef<Attribute> operands,
                                         unsigned result) {
  if (op->getNumRegions() > 0)
    return nullptr;
  // A folder may change its op in place.
  OwningOpRef<Operation *> copy = op->clone();
  SmallVector<OpFoldResult> results;
  if (failed((*copy)->fold(operands, results)) || results.empty())
    return nullptr;
  if (auto constant = dyn_cast<Attribute>(results[result]))
    return constant;
  for (auto [operand, constant] : llvm::zip_equal(op->getOperands(), operands))
    if (operand == cast<Value>(results[result]))
      return constant;
  return nullptr;
}

IndexValues::IndexValues(Operation *root)
    : root(root), context([this](const Symbol &input) { return name(input); }) {
}

IndexValues::~IndexValues() = default;

std::string IndexValues::name(const Symbol &input) {
  auto [kind, value, slot] = getSource(input);
  if (!names)
    names = std::make_unique<AsmState>(
        root, OpPrintingFlags().useLocalScope().assumeVerified());
  std::string result;
  llvm::raw_string_ostream os(result);
  value.printAsOperand(os, *names);
  if (kind == InputSource::Integer)
    return result;
  if (slot == 0)
    return result + ".offset";
  // A layout alternates extents and strides. A memref has its sizes first.
  auto memref = dyn_cast<MemRefType>(value.getType());
  bool isStride = memref ? slot > memref.getRank() : slot % 2 == 0;
  return text(result, isStride ? ".stride" : ".size",
              memref ? (slot - 1) % memref.getRank() : (slot - 1) / 2);
}

Leaf IndexValues::makeInput(InputSource source, Facts facts,
                            uint64_t signedMax) {
  const Symbol *symbol = context.makeInput(facts, signedMax);
  sources[symbol] = source;
  return {1, symbol};
}

Leaf IndexValues::readOpaque(Value value, uint64_t multiple) {
  auto found = inputs.find({value, 0});
  if (found != inputs.end())
    return found->second;
  if (!ranges) {
    ranges = std::make_unique<DataFlowSolver>();
    dataflow::loadBaselineAnalyses(*ranges);
    ranges->load<RangeAnalysis>();
    if (failed(ranges->initializeAndRun(root)))
      ranges->eraseAllStates();
  }
  Facts facts{0, UINT64_MAX, multiple};
  uint64_t signedMax = Leaf::max;
  const auto *state =
      ranges->lookupState<dataflow::IntegerValueRangeLattice>(value);
  if (state && !state->getValue().isUninitialized()) {
    const ConstantIntRanges &range = state->getValue().getValue();
    facts.min = range.umin().getZExtValue();
    facts.max = range.umax().getZExtValue();
    signedMax = std::max<int64_t>(range.smax().getSExtValue(), 1);
    if (range.smin().isNonNegative()) {
      facts.min = std::max(facts.min, range.smin().getZExtValue());
      facts.max = std::min(facts.max, range.smax().getZExtValue());
    }
  }
  // Of a value that may be negative, only the low zero bits carry over.
  if (facts.max > Leaf::max)
    facts.multiple &= -facts.multiple;
  Leaf leaf = facts.min == facts.max
                  ? facts.min
                  : makeInput({InputSource::Integer, value}, facts, signedMax);
  return inputs[{value, 0}] = leaf;
}

/// A divisor of a value that is not itself a leaf. It only rests on constants
/// in the IR, so it holds wherever the value does.
uint64_t IndexValues::findMultiple(Value value, unsigned depth) {
  APInt constant;
  if (matchPattern(value, m_ConstantInt(&constant)))
    return constant.abs().getLimitedValue();
  if (depth > maxDepth / 2)
    return 1;
  auto of = [&](Value operand) { return findMultiple(operand, depth + 1); };
  if (auto loop = scf::getForInductionVarOwner(value))
    return std::gcd(of(loop.getLowerBound()), of(loop.getStep()));
  Operation *op = value.getDefiningOp();
  if (!op)
    return 1;
  if (auto assume = dyn_cast<AssumeOp>(op))
    return assume.getDivisibleBy().value_or(1);
  uint64_t multiple = 1;
  if (isa<arith::AddIOp, arith::SubIOp, index::AddOp, index::SubOp>(op))
    multiple = std::gcd(of(op->getOperand(0)), of(op->getOperand(1)));
  else if (isa<arith::MulIOp, index::MulOp>(op))
    multiple = of(op->getOperand(0)) * of(op->getOperand(1));
  else if (isa<arith::SelectOp>(op))
    multiple = std::gcd(of(op->getOperand(1)), of(op->getOperand(2)));
  else if (isa<arith::IndexCastOp, arith::IndexCastUIOp>(op))
    multiple = of(op->getOperand(0));
  // Any of these may wrap, which only keeps powers of two.
  return std::max<uint64_t>(multiple & -multiple, 1);
}

std::optional<Leaf> IndexValues::readArithmetic(Operation *op, unsigned depth) {
  if (!isa_and_present<arith::ArithDialect, index::IndexDialect>(
          op->getDialect()) ||
      op->getNumResults() != 1 || op->getNumOperands() != 2 ||
      !op->getOperand(0).getType().isIndex())
    return std::nullopt;
  Leaf a = read(op->getOperand(0), depth + 1);
  Leaf b = read(op->getOperand(1), depth + 1);
  if (a.isStatic() && b.isStatic()) {
    Builder builder(op->getContext());
    auto result = dyn_cast_if_present<IntegerAttr>(
        foldWith(op, {builder.getIndexAttr(int64_t(a.getValue())),
                      builder.getIndexAttr(int64_t(b.getValue()))}));
    return result ? std::optional<Leaf>(result.getInt()) : std::nullopt;
  }
  if (!possible(fits(a)) || !possible(fits(b)))
    return std::nullopt;
  // A layout checks that its factors are positive and their product fits.
  if (isa<arith::MulIOp, index::MulOp>(op))
    return a * b;
  if (isa<arith::ShLIOp, index::ShlOp>(op) && b.isStatic() && b.getValue() < 63)
    return a * (uint64_t(1) << b.getValue());
  if (!proved(fits(a)) || !proved(fits(b)))
    return std::nullopt;
  if (isa<arith::AddIOp, index::AddOp>(op) && proved(fits(a + b)))
    return a + b;
  if (isa<arith::DivUIOp, arith::DivSIOp, index::DivUOp, index::DivSOp>(op) &&
      b.isStatic() && b != 0 && proved(divides(b, a)))
    return exactDiv(a, b);
  return std::nullopt;
}

Leaf IndexValues::read(Value value, unsigned depth) {
  if (known.count(value))
    return known.lookup(value);
  APInt constant;
  if (matchPattern(value, m_ConstantInt(&constant)))
    return constant.getZExtValue();
  Operation *op = value.getDefiningOp();
  std::optional<Leaf> leaf;
  if (op && depth < maxDepth)
    leaf = readArithmetic(op, depth);
  if (auto dim = dyn_cast_if_present<memref::DimOp>(op); dim && depth == 0) {
    auto type = dyn_cast<MemRefType>(dim.getSource().getType());
    std::optional<int64_t> index = dim.getConstantIndex();
    if (type && type.isStrided() && index && *index >= 0 &&
        *index < type.getRank())
      leaf = readMemRef(dim.getSource()).sizes[*index];
  }
  if (!leaf)
    leaf = readOpaque(value, findMultiple(value, 0));
  known.insert(value, *leaf);
  return *leaf;
}

//===----------------------------------------------------------------------===//
// Memrefs
//===----------------------------------------------------------------------===//

Leaf IndexValues::readField(Value memref, unsigned slot, int64_t fixed) {
  if (!ShapedType::isDynamic(fixed))
    return fixed;
  auto [entry, isNew] = inputs.try_emplace({memref, slot});
  if (isNew) {
    bool isSize =
        slot > 0 && slot <= cast<MemRefType>(memref.getType()).getRank();
    entry->second = makeInput({InputSource::MemRefField, memref, slot},
                              {0, isSize ? Leaf::max : UINT64_MAX, 1});
  }
  return entry->second;
}

MemRefLeaves IndexValues::readMemRef(Value memref) {
  if (auto aligned = memref.getDefiningOp<memref::AssumeAlignmentOp>())
    memref = aligned.getMemref();
  auto type = cast<MemRefType>(memref.getType());
  MemRefLeaves leaves;
  auto readMixed = [&](OpFoldResult field) {
    auto value = dyn_cast<Value>(field);
    return value ? read(value, /*depth=*/1)
                 : Leaf(cast<IntegerAttr>(cast<Attribute>(field)).getInt());
  };
  // The operands that made a memref may have facts of their own.
  if (auto view = memref.getDefiningOp<memref::ReinterpretCastOp>())
    return {readMixed(view.getMixedOffsets().front()),
            llvm::map_to_vector(view.getMixedSizes(), readMixed),
            llvm::map_to_vector(view.getMixedStrides(), readMixed)};
  if (auto allocation = memref.getDefiningOp<memref::AllocOp>())
    leaves.sizes = llvm::map_to_vector(allocation.getMixedSizes(), readMixed);

  auto [strides, offset] = type.getStridesAndOffset();
  unsigned rank = type.getRank();
  leaves.offset = readField(memref, 0, offset);
  for (unsigned k = leaves.sizes.size(); k < rank; ++k)
    leaves.sizes.push_back(readField(memref, 1 + k, type.getDimSize(k)));
  leaves.strides.resize(rank);
  Leaf inner = 1;
  for (unsigned k = rank; k-- > 0; inner = inner * leaves.sizes[k])
    leaves.strides[k] = type.getLayout().isIdentity()
                            ? inner
                            : readField(memref, 1 + rank + k, strides[k]);
  return leaves;
}
