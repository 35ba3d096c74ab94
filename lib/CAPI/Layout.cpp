//===- Layout.cpp - The C API of the layout dialect -----------------------===//

#include "layout-c/Layout.h"
#include "Algebra/Language/Parser.h"
#include "Algebra/Values/Preconditions.h"
#include "Dialect/IR/AlgebraCalls.h"
#include "layout/Conversion/Passes.h"
#include "layout/Dialect/Transforms/Passes.h"
#include "layout/Pipelines/Pipelines.h"
#include "mlir/CAPI/IR.h"
#include "mlir/CAPI/Pass.h"
#include "mlir/CAPI/Registration.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

MLIR_DEFINE_CAPI_DIALECT_REGISTRATION(Layout, layout, LayoutDialect)

static MLIRContext *load(MLIRContext *context) {
  context->getOrLoadDialect<LayoutDialect>();
  return context;
}

static Expected<Datum> read(Attribute attribute, unsigned depth = 0) {
  if (!attribute)
    return malformed("an argument is null");
  if (depth > limits::depth)
    return fail(ErrorKind::Limit, "nesting passes the limit of ", limits::depth,
                " levels");
  if (auto modes = dyn_cast<ArrayAttr>(attribute)) {
    Nested<std::optional<Layout>> parts;
    for (Attribute mode : modes) {
      LAYOUT_TRY(value, read(mode, depth + 1));
      LAYOUT_TRY(part, value.asTiler());
      parts.append(part);
      LAYOUT_CHECK(checkTilerLimits(parts));
    }
    return Tiler(std::move(parts));
  }
  if (isa<UnitAttr>(attribute))
    return Coordinate(std::nullopt);
  if (auto tuple = dyn_cast<TupleAttr>(attribute);
      tuple &&
      !llvm::is_contained(tuple.getValue().getEntries(), TupleAttr::dynamic)) {
    ArrayRef<Datum> none;
    if (tuple.getMarks().empty())
      return readTuple(tuple, none);
    if (!llvm::is_contained(tuple.getValue().getEntries(), TupleAttr::open))
      return readStrides(tuple, none);
  }
  if (auto integer = dyn_cast<IntegerAttr>(attribute)) {
    const APInt &value = integer.getValue();
    if (!value.isSignedIntN(64) || value.getSExtValue() == INT64_MIN ||
        (value.isNegative() && integer.getType().isUnsignedInteger()))
      return malformed("the integer ", attribute, " overflows 64 bits");
    return Strides(Stride::get(value.getSExtValue()));
  }
  if (std::optional<Datum> value = toDatum(attribute))
    return std::move(*value);
  return malformed(
      "an argument is no layout, morphism, integer, tuple or tiler");
}

static MlirAttribute deliver(MLIRContext *context, Expected<Datum> result,
                             MlirStringCallback onError, void *userData) {
  std::string reason;
  if (!result) {
    reason = llvm::toString(result.takeError());
  } else if (Attribute attribute = toAttribute(*result, load(context))) {
    return wrap(attribute);
  } else if (const auto *tuple = result->getIf<Coordinate>()) {
    return wrap(Attribute(TupleAttr::fromCoordinate(context, *tuple)));
  } else if (std::optional<Strides> strides = result->asStrides()) {
    return wrap(Attribute(toTupleAttr(context, *strides, nullptr)));
  } else if (const auto *pair = result->getIf<MorphismPair>()) {
    return wrap(Attribute(
        ArrayAttr::get(context, {MorphismAttr::get(context, pair->first),
                                 MorphismAttr::get(context, pair->second)})));
  } else {
    reason = text(*result, " has no attribute");
  }
  if (onError)
    onError(wrap(StringRef(reason)), userData);
  return {nullptr};
}

/// `integer` is a last argument, if there is one.
static Expected<Datum>
callByName(StringRef name, ArrayRef<MlirAttribute> attributes, bool extend,
           std::optional<int64_t> integer = std::nullopt) {
  const Function *function = findFunction(name);
  if (!function)
    return malformed("unknown function '", name.take_front(80), '\'');
  if (attributes.size() > limits::entries)
    return fail(ErrorKind::Limit, "the arguments pass the limit of ",
                limits::entries, " entries");
  std::vector<Datum> values;
  size_t bytes = 0;
  for (MlirAttribute attribute : attributes) {
    LAYOUT_TRY(value, read(unwrap(attribute)));
    bytes += values.size() > 2 ? text(value).size() : 0;
    if (bytes > limits::textLength)
      return fail(ErrorKind::Limit, "the arguments pass the limit of ",
                  limits::entries, " entries");
    values.push_back(std::move(value));
  }
  if (integer)
    LAYOUT_CHECK(checkSign(values.emplace_back(Leaf(*integer))));
  return call(*function, {values, extend ? Fit::Extend : Fit::Strict});
}

/// A null first argument is an error, which needs no context.
static MlirAttribute callOn(StringRef name, ArrayRef<MlirAttribute> attributes,
                            bool extend, MlirStringCallback onError,
                            void *userData,
                            std::optional<int64_t> integer = std::nullopt) {
  Attribute first = unwrap(attributes.front());
  return deliver(first ? first.getContext() : nullptr,
                 callByName(name, attributes, extend, integer), onError,
                 userData);
}

//===----------------------------------------------------------------------===//
// Types and attributes
//===----------------------------------------------------------------------===//

bool mlirTypeIsALayout(MlirType type) {
  return isa_and_present<LayoutType>(unwrap(type));
}

bool mlirTypeIsALayoutMorphism(MlirType type) {
  return isa_and_present<MorphismType>(unwrap(type));
}

MlirType mlirLayoutTypeGet(MlirContext context) {
  return wrap(LayoutType::get(load(unwrap(context))));
}

MlirType mlirLayoutMorphismTypeGet(MlirContext context) {
  return wrap(MorphismType::get(load(unwrap(context))));
}

bool mlirAttributeIsALayout(MlirAttribute attribute) {
  return isa_and_present<LayoutAttr>(unwrap(attribute));
}

bool mlirAttributeIsALayoutMorphism(MlirAttribute attribute) {
  return isa_and_present<MorphismAttr>(unwrap(attribute));
}

static Expected<Datum> makeFlat(intptr_t rank, const int64_t *extents,
                                const int64_t *strides) {
  if (rank < 0 || rank > intptr_t(limits::entries))
    return fail(ErrorKind::Limit, "the rank ", rank,
                " is negative or passes the limit of ", limits::entries,
                " entries");
  SmallVector<Entry> entries;
  for (intptr_t k = 0; k < rank; ++k) {
    LAYOUT_CHECK(checkSign(Leaf(extents[k])));
    entries.push_back(Entry::get(extents[k], Stride::get(strides[k])));
  }
  return Layout::get(Nested<Entry>::flat(entries));
}

MlirAttribute mlirLayoutAttrGet(MlirContext context, intptr_t rank,
                                const int64_t *extents, const int64_t *strides,
                                MlirStringCallback onError, void *userData) {
  return deliver(unwrap(context), makeFlat(rank, extents, strides), onError,
                 userData);
}

MlirAttribute mlirLayoutEvaluate(MlirContext context, MlirStringRef expression,
                                 MlirStringCallback onError, void *userData) {
  Environment environment;
  return deliver(unwrap(context),
                 Parser(unwrap(expression), &environment).parseAll(), onError,
                 userData);
}

intptr_t mlirLayoutAttrGetNumEntries(MlirAttribute layout) {
  auto own = dyn_cast_if_present<LayoutAttr>(unwrap(layout));
  return own ? intptr_t(own.getValue().getEntries().size()) : -1;
}

static int64_t readLeaf(MlirAttribute layout, intptr_t position,
                        Leaf Entry::*field) {
  if (position < 0 || position >= mlirLayoutAttrGetNumEntries(layout))
    return -1;
  Entry entry = cast<LayoutAttr>(unwrap(layout)).getValue().getTree()[position];
  return field == &Entry::stride ? toSigned(entry.getStep()).getValue()
                                 : entry.extent.getValue();
}

int64_t mlirLayoutAttrGetExtent(MlirAttribute layout, intptr_t position) {
  return readLeaf(layout, position, &Entry::extent);
}

int64_t mlirLayoutAttrGetStride(MlirAttribute layout, intptr_t position) {
  return readLeaf(layout, position, &Entry::stride);
}

int64_t mlirLayoutAttrGetSize(MlirAttribute layout) {
  auto own = dyn_cast_if_present<LayoutAttr>(unwrap(layout));
  return own ? int64_t(own.getValue().size().getValue()) : -1;
}

//===----------------------------------------------------------------------===//
// The algebra
//===----------------------------------------------------------------------===//

MlirAttribute mlirLayoutCall(MlirContext context, MlirStringRef function,
                             intptr_t count, const MlirAttribute *arguments,
                             bool extend, MlirStringCallback onError,
                             void *userData) {
  return deliver(
      unwrap(context),
      callByName(unwrap(function), {arguments, size_t(count)}, extend), onError,
      userData);
}

MlirAttribute mlirLayoutCoalesce(MlirAttribute input,
                                 MlirStringCallback onError, void *userData) {
  return callOn("coalesce", input, /*extend=*/false, onError, userData);
}

MlirAttribute mlirLayoutComplement(MlirAttribute layout, int64_t size,
                                   bool extend, MlirStringCallback onError,
                                   void *userData) {
  return callOn("complement", layout, extend, onError, userData, size);
}

MlirAttribute mlirLayoutCompose(MlirAttribute outer, MlirAttribute inner,
                                bool extend, MlirStringCallback onError,
                                void *userData) {
  return callOn("compose", {outer, inner}, extend, onError, userData);
}

MlirAttribute mlirLayoutLogicalDivide(MlirAttribute input, MlirAttribute tiler,
                                      bool extend, MlirStringCallback onError,
                                      void *userData) {
  return callOn("logical_divide", {input, tiler}, extend, onError, userData);
}

MlirAttribute mlirLayoutLogicalProduct(MlirAttribute input, MlirAttribute tiler,
                                       bool extend, MlirStringCallback onError,
                                       void *userData) {
  return callOn("logical_product", {input, tiler}, extend, onError, userData);
}

MlirLogicalResult mlirLayoutApply(MlirAttribute layout, int64_t index,
                                  int64_t *offset, MlirStringCallback onError,
                                  void *userData) {
  auto own = dyn_cast_if_present<LayoutAttr>(unwrap(layout));
  if (own && own.getValue().givesCoordinates()) {
    deliver(own.getContext(),
            requireOffsets(own.getValue(), "the operand of mlirLayoutApply"),
            onError, userData);
    return wrap(failure());
  }
  Attribute result = unwrap(
      callOn("apply", layout, /*extend=*/false, onError, userData, index));
  if (result)
    *offset = cast<IntegerAttr>(result).getInt();
  return wrap(success(result != nullptr));
}

//===----------------------------------------------------------------------===//
// Passes
//===----------------------------------------------------------------------===//

void mlirRegisterLayoutPasses() { registerLayoutPassesAndPipelines(); }

void mlirLayoutRegisterPipelineDependencies(MlirDialectRegistry registry) {
  registerPipelineDependencies(*unwrap(registry));
}

MlirPass mlirCreateLayoutFoldPass() {
  return wrap(createLayoutFoldPass().release());
}

MlirPass mlirCreateLayoutReportAccessesPass() {
  return wrap(createLayoutReportAccessesPass().release());
}

MlirPass mlirCreateConvertLayoutToArithPass() {
  return wrap(createConvertLayoutToArithPass().release());
}
