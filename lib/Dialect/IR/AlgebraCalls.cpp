//===- AlgebraCalls.cpp - The value of one op -----------------------------===//

#include "Dialect/IR/AlgebraCalls.h"
#include "Algebra/Gpu/SharedTiles.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Values/Preconditions.h"
#include "Dialect/IR/OpSupport.h"
#include "mlir/IR/Builders.h"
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
  if (!llvm::all_of(datum.getLeaves(), std::mem_fn(&Leaf::isStatic)))
    return nullptr;
  std::optional<Offset> offset = datum.asOffset();
  if (!offset || offset->isCoordinate())
    return nullptr;
  return IntegerAttr::get(IndexType::get(context),
                          offset->getInteger().getValue());
}

Error checkSign(const Datum &datum) {
  std::optional<Leaf> leaf = datum.asLeaf();
  if (leaf && leaf->isStatic() && leaf->getValue() > Leaf::max)
    return malformed("the operand ", int64_t(leaf->getValue()),
                     " is negative, which no extent or index can be");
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

Strides readStrides(TupleAttr tuple, ArrayRef<Datum> &operands) {
  ArrayRef<Mark> marks = tuple.getMarks();
  return tuple.getValue().map([&](int64_t entry) {
    Stride stride = entry == TupleAttr::dynamic
                        ? (*operands.consume_front().asStrides())[0]
                        : Stride{entry};
    if (stride.direction.isPlain() && stride.magnitude.isStatic())
      stride = Stride::get(stride.magnitude.getValue());
    Mark mark = marks.empty() ? Mark() : marks.consume_front();
    Leaf isBackward = stride.direction.isBackward();
    return Stride{stride.magnitude, Direction(mark.sign == Mark::Minus
                                                  ? ifEqual(isBackward, 0, 1, 0)
                                                  : isBackward,
                                              mark.axis)};
  });
}

TupleAttr toTupleAttr(MLIRContext *context, const Strides &strides,
                      function_ref<void(Stride)> addOperand) {
  SmallVector<Mark> marks;
  Nested<int64_t> entries = strides.map([&](Stride stride) {
    Leaf isBackward = stride.direction.isBackward();
    marks.push_back({isBackward == 0   ? Mark::Plus
                     : isBackward == 1 ? Mark::Minus
                                       : Mark::Either,
                     stride.direction.getAxis()});
    if (stride.magnitude.isStatic() && isBackward.isStatic())
      return int64_t(stride.magnitude.getValue());
    addOperand(stride);
    return TupleAttr::dynamic;
  });
  if (llvm::all_of(marks, [](Mark mark) { return mark == Mark(); }))
    marks.clear();
  return TupleAttr::get(context, entries, ArrayRef<Mark>(marks));
}

static Expected<Datum> readArgument(Attribute pattern,
                                    ArrayRef<Datum> &operands) {
  if (!pattern || isa<TypeAttr>(pattern))
    return operands.consume_front();
  // An integer that may be negative is no tuple.
  if (auto tuple = dyn_cast<TupleAttr>(pattern);
      tuple && tuple.getValue().isEntry() &&
      tuple.getValue()[0] == TupleAttr::dynamic)
    return operands.consume_front();
  if (auto tuple = dyn_cast<TupleAttr>(pattern))
    return readTuple(tuple, operands);
  if (auto swizzle = dyn_cast<DenseI64ArrayAttr>(pattern))
    return Swizzle::get(swizzle[0], swizzle[1], swizzle[2]);
  if (auto name = dyn_cast<StringAttr>(pattern))
    return Atom::get(name);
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

SmallVector<Attribute, 4> listArguments(SharedLayoutOp op) {
  Builder builder(op);
  SmallVector<Attribute, 4> arguments{
      builder.getIndexAttr(op.getElement().getIntOrFloatBitWidth()),
      builder.getIndexAttr(int64_t(op.getMnMajor() ? Major::MN : Major::K)),
      op.getTileAttr()};
  if (op.getSwizzle())
    arguments.push_back(op.getSwizzleAttr());
  return arguments;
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
  Offset offset;
  if (TupleAttr terms = op.getOffsetAttr()) {
    for (const Strides &term : readStrides(terms, operands).modes()) {
      if (term.length() > limits::axes)
        return fail(ErrorKind::Limit, "a coordinate passes the limit of ",
                    limits::axes, " axes");
      for (auto [axis, part] : llvm::enumerate(term.getEntries())) {
        // A sum or a choice of sign would hide a value that is negative.
        if (!terms.getValue().isEntry() ||
            !part.direction.isBackward().isStatic())
          LAYOUT_CHECK(requireInputs(part.magnitude, 0, "base offset"));
        offset.add(toSigned(part), term.isEntry()
                                       ? std::nullopt
                                       : std::optional<unsigned>(axis));
      }
    }
  }
  Tuple shape =
      Datum(readTuple(op.getShape(), operands)).asTuple().value_or(Tuple());
  for (Leaf extent : shape.getEntries())
    LAYOUT_CHECK(checkSign(extent));
  Strides stride = readStrides(op.getStride(), operands);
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

bool takesSignedOffset(Operation *op, ArrayRef<Datum> operands) {
  return isa<OffsetToCoordOp>(op) && operands.size() == 2 &&
         !std::get<Layout>(operands.front()).isOrdinary();
}

Expected<SmallVector<Datum, 1>> evaluate(Operation *op,
                                         ArrayRef<Datum> operands) {
  auto make = dyn_cast<MakeOp>(op);
  if (takesSignedOffset(op, operands) && operands.back().asLeaf()) {
    Leaf offset = *operands.back().asLeaf();
    if (offset.isStatic() && offset.getValue() > Leaf::max)
      return evaluate(
          op, {operands.front(), Offset(SignedLeaf::get(offset.getValue()))});
  }
  for (const Datum &operand : make ? ArrayRef<Datum>() : operands)
    LAYOUT_CHECK(checkSign(operand));
  LAYOUT_TRY(value, make
                        ? evaluateMake(make, operands)
                        : evaluateCall(cast<AlgebraOpInterface>(op), operands));
  SmallVector<Datum, 1> results;
  if (const auto *pair = value.getIf<MorphismPair>()) {
    results = {pair->first, pair->second};
    return std::move(results);
  }
  if (std::optional<Tuple> tuple = value.asTuple()) {
    llvm::append_range(results, tuple->getEntries());
  } else if (const auto *offset = value.getIf<Offset>()) {
    for (SignedLeaf part : offset->getParts())
      results.push_back(Offset(part));
  } else if (const auto *strides = value.getIf<Strides>()) {
    for (Stride stride : strides->getEntries()) {
      if (stride.direction.getAxis())
        return undefined("the stride ", stride, " is no integer");
      results.push_back(Offset(toSigned(stride)));
    }
  } else {
    results.push_back(std::move(value));
    return std::move(results);
  }
  if (isa<ApplyCoordOp>(op) && results.size() < op->getNumResults() &&
      (std::get<Layout>(operands[0]).givesCoordinates() ||
       results[0].asLeaf() == Leaf(0)))
    results.resize(op->getNumResults(), Leaf(0));
  if (results.size() != op->getNumResults()) {
    Error error =
        undefined("the op has ", op->getNumResults(),
                  " results, but needs one for each entry of ", value);
    return isa<ApplyOp>(op)
               ? withNote(std::move(error),
                          "layout.apply_coord has one for each axis")
               : std::move(error);
  }
  return std::move(results);
}

uint64_t findIndexBits(Operation *op) {
  return DataLayout::closest(op).getTypeSizeInBits(
      IndexType::get(op->getContext()));
}

} // namespace mlir::layout::detail
