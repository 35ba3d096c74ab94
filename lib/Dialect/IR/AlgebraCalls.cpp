//===- AlgebraCalls.cpp - The value of one op -----------------------------===//

#include "Dialect/IR/AlgebraCalls.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Values/Preconditions.h"
#include "Dialect/IR/OpSupport.h"
#include "mlir/Interfaces/DataLayoutInterfaces.h"

namespace mlir::layout::detail {

std::optional<Datum> toDatum(Attribute attribute) {
  if (auto layout = dyn_cast_if_present<LayoutAttr>(attribute))
    return layout.getValue();
  if (auto morphism = dyn_cast_if_present<MorphismAttr>(attribute))
    return morphism.getValue();
  if (auto integer = dyn_cast_if_present<IntegerAttr>(attribute))
    return Leaf(integer.getInt());
  return std::nullopt;
}

Attribute toAttribute(const Datum &datum, MLIRContext *context) {
  if (const auto *layout = datum.getIf<Layout>())
    return layout->isStatic() ? LayoutAttr::get(context, *layout) : nullptr;
  if (const auto *morphism = datum.getIf<Morphism>())
    return MorphismAttr::get(context, *morphism);
  if (const auto *truth = datum.getIf<Truth>())
    return truth->provided.empty() ? BoolAttr::get(context, truth->holds)
                                   : nullptr;
  std::optional<Leaf> leaf = datum.asLeaf();
  if (!leaf || !leaf->isStatic())
    return nullptr;
  return IntegerAttr::get(IndexType::get(context), int64_t(leaf->getValue()));
}

Error checkSign(const Datum &datum) {
  std::optional<Leaf> leaf = datum.asLeaf();
  if (leaf && leaf->isStatic() && leaf->getValue() > Leaf::max)
    return malformed("the operand ", int64_t(leaf->getValue()),
                     " is negative, which no extent, stride or index can be");
  return Error::success();
}

//===----------------------------------------------------------------------===//
// Arguments
//===----------------------------------------------------------------------===//

Coordinate readTuple(TupleAttr tuple, ArrayRef<Datum> &operands) {
  return tuple.getValue().map([&](int64_t entry) -> std::optional<Leaf> {
    if (entry == TupleAttr::open)
      return std::nullopt;
    if (entry != TupleAttr::dynamic)
      return entry;
    return operands.consume_front().asLeaf();
  });
}

static Expected<Datum> readArgument(Attribute pattern,
                                    ArrayRef<Datum> &operands) {
  if (!pattern || isa<TypeAttr>(pattern))
    return operands.consume_front();
  if (auto tuple = dyn_cast<TupleAttr>(pattern))
    return readTuple(tuple, operands);
  if (auto swizzle = dyn_cast<DenseI64ArrayAttr>(pattern))
    return Swizzle::get(swizzle[0], swizzle[1], swizzle[2]);
  if (auto modes = dyn_cast<ArrayAttr>(pattern)) {
    Nested<std::optional<Layout>> parts;
    for (Attribute mode : modes) {
      LAYOUT_TRY(argument, readArgument(mode, operands));
      LAYOUT_TRY(part, argument.asTiler());
      parts.append(part);
    }
    return Tiler(std::move(parts));
  }
  return toDatum(pattern).value_or(Coordinate(std::nullopt));
}

Attribute makeTilerAttr(MLIRContext *context, const Tiler &tiler) {
  if (tiler.isEntry()) {
    if (const std::optional<Layout> &layout = tiler[0])
      return LayoutAttr::get(context, *layout);
    return UnitAttr::get(context);
  }
  SmallVector<Attribute> modes;
  for (const auto &mode : tiler.modes())
    modes.push_back(makeTilerAttr(context, mode));
  return ArrayAttr::get(context, modes);
}

//===----------------------------------------------------------------------===//
// Results
//===----------------------------------------------------------------------===//

static Expected<Datum> evaluateMake(MakeOp op, ArrayRef<Datum> operands) {
  auto read = [&](TupleAttr tuple) {
    return Datum(readTuple(tuple, operands)).asTuple().value_or(Tuple());
  };
  Leaf offset = op.getOffsetAttr() ? read(op.getOffsetAttr())[0] : 0;
  Tuple shape = read(op.getShape());
  Tuple stride = read(op.getStride());
  DenseI64ArrayAttr bits = op.getSwizzleAttr();
  LAYOUT_TRY(swizzle,
             bits ? Swizzle::get(bits[0], bits[1], bits[2]) : Swizzle());
  LAYOUT_TRY(layout, makeChecked(shape, stride, offset, swizzle));
  DenseI8ArrayAttr runs = op.getRunsAttr();
  if (!runs)
    return std::move(layout);
  Tree tree = layout.getTree();
  for (auto [entry, run] :
       llvm::zip_equal(tree.getEntries(), runs.asArrayRef()))
    entry.run = Run(run);
  return rebuild(layout, coalesceRuns(tree));
}

static Expected<Datum> evaluateCall(AlgebraOpInterface op,
                                    ArrayRef<Datum> operands) {
  const Function &function = *findFunction(op->getName().stripDialect());
  Fit fit = op.getExtend() ? Fit::Extend : Fit::Strict;
  SmallVector<Attribute, 4> patterns = op.getArgumentPatterns();
  if (llvm::all_of(patterns, [](Attribute pattern) { return !pattern; }))
    return call(function, {operands, fit});
  SmallVector<Datum, 3> arguments;
  for (Attribute pattern : patterns) {
    LAYOUT_TRY(argument, readArgument(pattern, operands));
    arguments.push_back(std::move(argument));
  }
  return call(function, {arguments, fit});
}

Expected<SmallVector<Datum, 1>> evaluate(Operation *op,
                                         ArrayRef<Datum> operands) {
  for (const Datum &operand : operands)
    LAYOUT_CHECK(checkSign(operand));
  auto make = dyn_cast<MakeOp>(op);
  LAYOUT_TRY(value, make
                        ? evaluateMake(make, operands)
                        : evaluateCall(cast<AlgebraOpInterface>(op), operands));
  SmallVector<Datum, 1> results;
  if (const auto *pair = value.getIf<MorphismPair>()) {
    results = {pair->first, pair->second};
  } else if (std::optional<Tuple> tuple = value.asTuple()) {
    if (tuple->length() != op->getNumResults())
      return undefined("the op has ", op->getNumResults(),
                       " results, but needs one for each entry of ", *tuple);
    llvm::append_range(results, tuple->getEntries());
  } else {
    results.push_back(std::move(value));
  }
  return std::move(results);
}

uint64_t findIndexBits(Operation *op) {
  return DataLayout::closest(op).getTypeSizeInBits(
      IndexType::get(op->getContext()));
}

} // namespace mlir::layout::detail
