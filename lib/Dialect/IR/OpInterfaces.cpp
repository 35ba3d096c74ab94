//===- OpInterfaces.cpp - Builders, result names and ranges ---------------===//

#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Values/Entries.h"
#include "Dialect/IR/AlgebraCalls.h"
#include "Dialect/IR/Directions.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/Matchers.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

//===----------------------------------------------------------------------===//
// Builders
//===----------------------------------------------------------------------===//

void MakeOp::build(OpBuilder &builder, OperationState &state,
                   ArrayRef<OpFoldResult> shape,
                   ArrayRef<OpFoldResult> stride) {
  SmallVector<Value> leaves;
  auto extents = TupleAttr::fromEntries(builder.getContext(), shape, leaves);
  auto strides = TupleAttr::fromEntries(builder.getContext(), stride, leaves);
  build(builder, state, /*swizzle=*/nullptr, /*offset=*/nullptr, extents,
        strides, leaves, /*unchecked=*/false, /*runs=*/nullptr);
}

static TupleAttr makeCoordinate(OpBuilder &builder,
                                ArrayRef<OpFoldResult> entries,
                                SmallVectorImpl<Value> &indices) {
  return TupleAttr::fromEntries(builder.getContext(), entries, indices,
                                entries.size() == 1 ? "*" : "");
}

void ApplyOp::build(OpBuilder &builder, OperationState &state, Value input,
                    ArrayRef<OpFoldResult> coordinate) {
  SmallVector<Value> indices;
  TupleAttr tuple = makeCoordinate(builder, coordinate, indices);
  build(builder, state, input, tuple, indices);
}

void LoadOp::build(OpBuilder &builder, OperationState &state, Value memref,
                   Value layout, ArrayRef<OpFoldResult> coordinate) {
  SmallVector<Value> indices;
  TupleAttr tuple = makeCoordinate(builder, coordinate, indices);
  build(builder, state, cast<MemRefType>(memref.getType()).getElementType(),
        memref, layout, tuple, indices, /*predicate=*/Value());
}

void StoreOp::build(OpBuilder &builder, OperationState &state, Value value,
                    Value memref, Value layout,
                    ArrayRef<OpFoldResult> coordinate) {
  SmallVector<Value> indices;
  TupleAttr tuple = makeCoordinate(builder, coordinate, indices);
  build(builder, state, value, memref, layout, tuple, indices,
        /*predicate=*/Value());
}

//===----------------------------------------------------------------------===//
// Result names
//===----------------------------------------------------------------------===//

void ConstantOp::getAsmResultNames(OpAsmSetValueNameFn setName) {
  auto layout = dyn_cast<LayoutAttr>(getValue());
  if (!layout)
    return setName(getResult(), "morphism");
  // The sizes of the first few modes: `%layout_4x8`.
  constexpr unsigned shownModes = 4;
  const Nested<Entry> &tree = layout.getValue().getTree();
  StringRef profile = tree.getProfile();
  ArrayRef<Entry> entries = tree.getEntries();
  if (!tree.isEntry())
    profile = profile.drop_front().drop_back();
  SmallString<32> name("layout");
  for (unsigned k = 0; k < shownModes && !profile.empty(); ++k) {
    StringRef mode = profile.take_front(measureSubtree(profile));
    ArrayRef<Entry> own = entries.take_front(mode.count('*'));
    name += k ? 'x' : '_';
    name += llvm::utostr(sizeOf(own).getValue());
    profile = profile.drop_front(mode.size());
    entries = entries.drop_front(own.size());
  }
  setName(getResult(), name);
}

void MakeOp::getAsmResultNames(OpAsmSetValueNameFn setName) {
  setName(getResult(), "layout");
}

void FromMemRefOp::getAsmResultNames(OpAsmSetValueNameFn setName) {
  setName(getResult(), "layout");
}

void AssumeOp::getAsmResultNames(OpAsmSetValueNameFn setName) {
  setName(getResult(), "assumed");
}

//===----------------------------------------------------------------------===//
// Ranges
//===----------------------------------------------------------------------===//

static ConstantIntRanges between(uint64_t min, uint64_t max) {
  return ConstantIntRanges::fromUnsigned(APInt(64, min), APInt(64, max));
}

static std::optional<Layout> matchLayout(Value value) {
  Attribute constant;
  if (!matchPattern(value, m_Constant(&constant)))
    return std::nullopt;
  if (auto morphism = dyn_cast<MorphismAttr>(constant))
    return toLayout(morphism.getValue());
  if (auto layout = dyn_cast<LayoutAttr>(constant))
    return layout.getValue();
  return std::nullopt;
}

static std::optional<uint64_t> findCosize(const std::optional<Layout> &layout) {
  std::optional<Leaf> result =
      layout ? ifDefined(cosize(*layout)) : std::nullopt;
  return result ? std::optional(result->getValue()) : std::nullopt;
}

void ApplyOp::inferResultRangesFromOptional(ArrayRef<IntegerValueRange>,
                                            SetIntLatticeFn setRange) {
  std::optional<Layout> layout = matchLayout(getInput());
  if (layout ? !layout->isOrdinary()
             : !OrdinaryLayouts().contains(getInput())) {
    if (!layout || layout->getSwizzle())
      return setRange(getResult(), ConstantIntRanges::maxRange(64));
    auto [least, greatest] = findExtremes(*layout);
    auto bound = [](const Offset &offset) {
      return APInt(64, offset.getParts().front().getValue(), /*isSigned=*/true);
    };
    return setRange(getResult(), ConstantIntRanges::fromSigned(
                                     bound(least), bound(greatest)));
  }
  uint64_t min =
      layout && !layout->getSwizzle() ? layout->getOffset().getValue() : 0;
  setRange(getResult(),
           between(min, findCosize(layout).value_or(Leaf::max) - 1));
}

void SizeOp::inferResultRangesFromOptional(ArrayRef<IntegerValueRange>,
                                           SetIntLatticeFn setRange) {
  std::optional<Layout> layout = matchLayout(getInput());
  uint64_t size = layout ? layout->size().getValue() : 0;
  setRange(getResult(), between(size, layout ? size : Leaf::max));
}

void CosizeOp::inferResultRangesFromOptional(ArrayRef<IntegerValueRange>,
                                             SetIntLatticeFn setRange) {
  std::optional<uint64_t> known = findCosize(matchLayout(getInput()));
  setRange(getResult(), between(known.value_or(0), known.value_or(Leaf::max)));
}

void AssumeOp::inferResultRanges(ArrayRef<ConstantIntRanges> operands,
                                 SetIntRangeFn setRange) {
  uint64_t min = getMin().value_or(0), max = getMax().value_or(Leaf::max);
  int64_t known[] = {operands[0].smin().getSExtValue(),
                     operands[0].smax().getSExtValue()};
  // Clamping keeps the range well formed even if the facts cannot hold.
  auto clamp = [&](int64_t x) { return std::clamp<int64_t>(x, min, max); };
  setRange(getResult(), between(clamp(known[0]), clamp(known[1])));
}
