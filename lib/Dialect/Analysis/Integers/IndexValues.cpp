//===- IndexValues.cpp - SSA integers as leaves ---------------------------===//

#include "Dialect/Analysis/Integers/IndexValues.h"
#include "layout/Dialect/IR/LayoutDialect.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/IR/AsmState.h"
#include "mlir/IR/Matchers.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// How far a value is followed back through arithmetic.
static constexpr unsigned maxDepth = 12;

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
    : root(root), analysis(root),
      context([this](const Symbol &input) { return name(input); }) {}

IndexValues::~IndexValues() = default;

std::string IndexValues::name(const Symbol &input) {
  InputSource source = getSource(input);
  if (source.part == InputSource::Whole)
    return name(source);
  return source.part == InputSource::IsNegative ? "(" + name(source) + " < 0)"
                                                : "|" + name(source) + "|";
}

std::string IndexValues::name(const InputSource &source) {
  auto [kind, value, slot, part] = source;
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

static InputSource sourceOf(Value value, unsigned slot) {
  return {isa<MemRefType>(value.getType()) ? InputSource::MemRefField
                                           : InputSource::Integer,
          value, slot};
}

Leaf IndexValues::readOpaque(Value value, unsigned slot) {
  auto found = inputs.find({value, slot});
  if (found != inputs.end())
    return found->second;
  IntegerFacts known = analysis.get(value, slot);
  Facts facts{known.getRange().getUnsignedMin().getZExtValue(),
              known.getRange().getUnsignedMax().getZExtValue(),
              known.getMultiple()};
  // Of a value that may be negative, only the low zero bits carry over.
  if (facts.max > Leaf::max)
    facts.multiple &= -facts.multiple;
  if (facts.min == facts.max)
    return facts.min;
  return inputs[{value, slot}] =
             makeInput(sourceOf(value, slot), facts,
                       std::max<int64_t>(known.getMax(), 1));
}

Leaf IndexValues::readUnknown(Value value, unsigned slot) {
  auto [entry, isNew] = unknowns.try_emplace({value, slot});
  if (isNew)
    entry->second = makeInput(sourceOf(value, slot), {});
  return entry->second;
}

Stride IndexValues::readSigned(Leaf whole, Value value, unsigned slot,
                               bool usesFacts) {
  if (whole.isStatic())
    return Stride::get(whole.getValue());
  if (proved(fits(whole)))
    return {whole};
  auto [entry, isNew] = signedInputs.try_emplace({value, slot, usesFacts});
  if (!isNew)
    return entry->second;
  IntegerFacts known =
      usesFacts ? analysis.get(value, slot) : IntegerFacts::unknown();
  Facts magnitude{known.getMax() < 0 ? -uint64_t(known.getMax()) : 0,
                  std::max(Stride::get(known.getMin()).magnitude.getValue(),
                           Stride::get(known.getMax()).magnitude.getValue()),
                  known.getMultiple()};
  auto make = [&](InputSource::Part part, Facts facts) {
    InputSource source = sourceOf(value, slot);
    source.part = part;
    return makeInput(source, facts);
  };
  if (known.getMax() <= 0)
    return entry->second = {make(InputSource::Negation, magnitude),
                            Direction(1)};
  return entry->second = {make(InputSource::Magnitude, magnitude),
                          Direction(make(InputSource::IsNegative, {0, 1, 1}))};
}

/// Nothing unless a leaf can stand for the result.
static std::optional<Leaf> combine(Binary kind, Leaf a, Leaf b) {
  if (!possible(fits(a)) || !possible(fits(b)))
    return std::nullopt;
  // A layout checks that its factors are positive and their product fits.
  if (kind == Binary::Mul)
    return a * b;
  if (kind == Binary::Shl && b.isStatic() && b.getValue() < 63)
    return a * (uint64_t(1) << b.getValue());
  if (!proved(fits(a)) || !proved(fits(b)))
    return std::nullopt;
  if (kind == Binary::Add && proved(fits(a + b)))
    return a + b;
  if (llvm::is_contained({Binary::Div, Binary::DivU, Binary::FloorDiv}, kind) &&
      b.isStatic() && b != 0 && proved(divides(b, a)))
    return exactDiv(a, b);
  return std::nullopt;
}

std::optional<Leaf> IndexValues::readAffine(AffineExpr expression,
                                            ValueRange operands,
                                            unsigned dimensions,
                                            unsigned depth) {
  if (auto constant = dyn_cast<AffineConstantExpr>(expression))
    return uint64_t(constant.getValue());
  if (Value operand = findOperand(expression, operands, dimensions))
    return read(operand, depth + 1);
  auto binary = cast<AffineBinaryOpExpr>(expression);
  AffineExpr left = binary.getLHS(), right = binary.getRHS();
  Binary kind = classify(binary);
  // Composing maps multiplies sums out, which would hide their common factor.
  if (int64_t factor = expression.getLargestKnownDivisor();
      kind == Binary::Add && factor > 1) {
    if (AffineExpr rest = expression.floorDiv(factor);
        rest.getKind() == AffineExprKind::Add) {
      left = rest;
      right = getAffineConstantExpr(factor, expression.getContext());
      kind = Binary::Mul;
    }
  }
  std::optional<Leaf> a = readAffine(left, operands, dimensions, depth),
                      b = readAffine(right, operands, dimensions, depth);
  if (!a || !b || (a->isStatic() && b->isStatic()))
    return std::nullopt;
  return combine(kind, *a, *b);
}

std::optional<Leaf> IndexValues::readArithmetic(Operation *op, unsigned depth) {
  if (auto apply = dyn_cast<affine::AffineApplyOp>(op))
    return readAffine(apply.getAffineMap().getResult(0), apply.getOperands(),
                      apply.getAffineMap().getNumDims(), depth);
  std::optional<Binary> kind = classify(op);
  if (!kind || !op->getOperand(0).getType().isIndex())
    return std::nullopt;
  Leaf a = read(op->getOperand(0), depth + 1);
  Leaf b = read(op->getOperand(1), depth + 1);
  if (!a.isStatic() || !b.isStatic())
    return combine(*kind, a, b);
  Builder builder(op->getContext());
  auto result = dyn_cast_if_present<IntegerAttr>(
      foldWith(op, {builder.getIndexAttr(int64_t(a.getValue())),
                    builder.getIndexAttr(int64_t(b.getValue()))}));
  return result ? std::optional<Leaf>(result.getInt()) : std::nullopt;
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
    leaf = readOpaque(value);
  known.insert(value, *leaf);
  return *leaf;
}

//===----------------------------------------------------------------------===//
// Memrefs
//===----------------------------------------------------------------------===//

SmallVector<Leaf>
mlir::layout::detail::findCompactStrides(ArrayRef<Leaf> sizes) {
  SmallVector<Leaf> strides(sizes.size(), 1);
  for (size_t k = sizes.size(); k-- > 1;)
    strides[k - 1] = strides[k] * sizes[k];
  return strides;
}

MemRefLeaves IndexValues::readMemRef(Value memref, bool onlyFromType) {
  if (auto aligned = memref.getDefiningOp<memref::AssumeAlignmentOp>())
    memref = aligned.getMemref();
  auto type = cast<MemRefType>(memref.getType());
  // Under any other layout, it is as good as a flat buffer.
  if (!type.isStrided())
    return {
        0,
        {llvm::cantFail(cosize(cast<LayoutAttr>(type.getLayout()).getValue()))},
        {1}};
  MemRefLeaves leaves;
  auto readMixed = [&](OpFoldResult field) {
    auto value = dyn_cast<Value>(field);
    return value ? read(value, /*depth=*/1)
                 : Leaf(cast<IntegerAttr>(cast<Attribute>(field)).getInt());
  };
  auto readField = [&](unsigned slot, int64_t fixed) {
    if (ShapedType::isStatic(fixed))
      return Leaf(fixed);
    return onlyFromType ? readUnknown(memref, slot) : readOpaque(memref, slot);
  };
  // The operands that made a memref may be leaves that other layouts share.
  Operation *source = onlyFromType ? nullptr : memref.getDefiningOp();
  if (auto view = dyn_cast_if_present<memref::ReinterpretCastOp>(source))
    return {readMixed(view.getMixedOffsets().front()),
            llvm::map_to_vector(view.getMixedSizes(), readMixed),
            llvm::map_to_vector(view.getMixedStrides(), readMixed)};
  if (auto allocation = dyn_cast_if_present<memref::AllocOp>(source))
    leaves.sizes = llvm::map_to_vector(allocation.getMixedSizes(), readMixed);

  auto [strides, offset] = type.getStridesAndOffset();
  unsigned rank = type.getRank();
  leaves.offset = readField(0, offset);
  for (unsigned k = leaves.sizes.size(); k < rank; ++k)
    leaves.sizes.push_back(readField(1 + k, type.getDimSize(k)));
  leaves.isCompact =
      analysis.findPitch(memref) != IntegerAnalysis::Pitch::MayBePadded;
  if (leaves.isCompact)
    leaves.strides = findCompactStrides(leaves.sizes);
  for (unsigned k = leaves.strides.size(); k < rank; ++k)
    leaves.strides.push_back(readField(1 + rank + k, strides[k]));
  return leaves;
}

Error IndexValues::requireCompact(Value memref, ArrayRef<Leaf> strides) {
  if (analysis.findPitch(memref) == IntegerAnalysis::Pitch::Compact)
    return Error::success();
  for (auto [k, stride] : llvm::enumerate(strides))
    if (!stride.isStatic())
      LAYOUT_CHECK(
          require(equal(readUnknown(memref, 1 + strides.size() + k), stride),
                  "dimension ", k, " of ", memref.getType(),
                  " is padded; give the memref a strided type"));
  return Error::success();
}
