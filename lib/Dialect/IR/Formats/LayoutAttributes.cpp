//===- LayoutAttributes.cpp - Layouts, morphisms and tuples ---------------===//

#include "Algebra/Values/Failure.h"
#include "Dialect/IR/Formats/Syntax.h"
#include "layout/Algebra/Notation.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "mlir/IR/DialectImplementation.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

#define GET_ATTRDEF_CLASSES
#include "layout/Dialect/IR/LayoutAttributes.cpp.inc"

void LayoutDialect::registerAttributes() {
  addAttributes<LayoutAttr, MorphismAttr, TupleAttr>();
}

LogicalResult TupleAttr::verify(function_ref<InFlightDiagnostic()> emitError,
                                Nested<int64_t> value, ArrayRef<Mark> marks) {
  if (!marks.empty() &&
      (marks.size() != value.length() ||
       llvm::all_of(marks, [](Mark mark) { return mark == Mark(); })))
    return emitError() << "a tuple needs a mark for each entry, or none";
  if (Error error = checkProfileLimits(value.getProfile()))
    return emitError() << llvm::toString(std::move(error));
  if (llvm::any_of(value.getEntries(), [](int64_t e) { return e < open; }))
    return emitError() << "a tuple cannot have negative entries";
  return success();
}

TupleAttr TupleAttr::fromEntries(MLIRContext *context,
                                 ArrayRef<OpFoldResult> entries,
                                 SmallVectorImpl<Value> &operands,
                                 StringRef profile) {
  SmallVector<int64_t> values;
  for (OpFoldResult entry : entries) {
    if (auto value = dyn_cast_if_present<Value>(entry)) {
      operands.push_back(value);
      values.push_back(dynamic);
    } else if (entry) {
      values.push_back(cast<IntegerAttr>(cast<Attribute>(entry)).getInt());
      assert(values.back() >= 0 && "a tuple cannot have negative entries");
    } else {
      values.push_back(open);
    }
  }
  return get(context, profile.empty() ? Nested<int64_t>::flat(values)
                                      : Nested<int64_t>(profile, values));
}

TupleAttr TupleAttr::fromCoordinate(MLIRContext *context,
                                    const Coordinate &tuple) {
  return get(context, tuple.map([](const std::optional<Leaf> &entry) {
    return entry ? int64_t(entry->getValue()) : open;
  }));
}

/// Hands the text between the angle brackets to the algebra's own parser, so
/// that there is one notation.
template <typename AttrT, typename T>
static Attribute parseValue(DialectAsmParser &parser, StringRef body,
                            Expected<T> (*parse)(StringRef)) {
  auto locate = [&](size_t k) {
    return SMLoc::getFromPointer(body.data() + k);
  };
  if (!body.consume_front("<") || !body.consume_back(">")) {
    parser.emitError(locate(0), "expected a value between '<' and '>'");
    return {};
  }
  Expected<T> value = parse(body);
  if (value)
    return AttrT::get(parser.getContext(), std::move(*value));
  AlgebraError failure = AlgebraError::take(value.takeError());
  parser.emitError(locate(failure.position.value_or(0)), failure.message());
  return {};
}

Attribute LayoutDialect::parseAttribute(DialectAsmParser &parser, Type) const {
  StringRef spelling = parser.getFullSymbolSpec().trim();
  StringRef name = spelling.take_while(llvm::isAlpha);
  StringRef body = spelling.drop_front(name.size()).ltrim();
  if (name == "layout")
    return parseValue<LayoutAttr>(parser, body, parseLayout);
  if (name == "morphism")
    return parseValue<MorphismAttr>(parser, body, parseMorphism);
  if (name != "tuple") {
    parser.emitError(parser.getNameLoc(),
                     "expected #layout.layout<...> or #layout.morphism<...>");
    return {};
  }
  TupleAttr tuple;
  if (parser.parseKeyword("tuple") || parser.parseLess() ||
      parseTupleBody(parser, tuple) || parser.parseGreater())
    return {};
  return tuple;
}

void LayoutDialect::printAttribute(Attribute attribute,
                                   DialectAsmPrinter &printer) const {
  raw_ostream &os = printer.getStream();
  if (auto layout = dyn_cast<LayoutAttr>(attribute)) {
    os << "layout<" << layout.getValue();
  } else if (auto morphism = dyn_cast<MorphismAttr>(attribute)) {
    os << "morphism<" << morphism.getValue();
  } else {
    os << "tuple<";
    printTupleBody(printer, cast<TupleAttr>(attribute));
  }
  os << '>';
}
