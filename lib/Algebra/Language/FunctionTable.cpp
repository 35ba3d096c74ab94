//===- FunctionTable.cpp - Calling operations by name ---------------------===//

#include "Algebra/Language/FunctionTable.h"
#include "llvm/ADT/SmallVectorExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

Tuple Arguments::tuple(size_t k) const { return *values[k].asTuple(); }

SmallVector<uint64_t> Arguments::integers(size_t k) const {
  Tuple list = tuple(k);
  return llvm::map_to_vector(list.getEntries(),
                             [](Leaf leaf) { return leaf.getValue(); });
}

const Function *detail::findFunction(StringRef name) {
  static const llvm::StringMap<const Function *> byName = [] {
    llvm::StringMap<const Function *> map;
    for (const Function &function : getFunctions())
      map[function.name] = &function;
    for (auto [alias, own] : getAliases())
      map[alias] = map.lookup(own);
    return map;
  }();
  return byName.lookup(name);
}

static bool matches(char kind, const Datum &datum) {
  switch (kind) {
  case 'L':
    return datum.getIf<Layout>();
  case 'M':
    return datum.getIf<Morphism>();
  case 'S':
    return datum.getIf<Swizzle>();
  case 'C':
    return datum.getIf<Coordinate>();
  case 'X':
    return datum.getIf<Layout>() || datum.getIf<Tiler>() ||
           datum.getIf<Coordinate>();
  default:
    break;
  }
  std::optional<Tuple> tuple = datum.asTuple();
  if (!tuple || kind == 'T')
    return tuple.has_value();
  return tuple->depth() == unsigned(kind == 'P') &&
         (kind == 'N' || llvm::all_of(tuple->getEntries(), [](Leaf leaf) {
            return leaf.isStatic();
          }));
}

static bool matches(StringRef signature, const Arguments &arguments) {
  if (!signature.consume_back("e") && arguments.fit == Fit::Extend)
    return false;
  size_t count = arguments.values.size();
  bool repeats = signature.consume_back("+");
  if (repeats ? count < signature.size() : count != signature.size())
    return false;
  for (auto [k, value] : llvm::enumerate(arguments.values))
    if (!matches(signature[std::min(k, signature.size() - 1)], value))
      return false;
  return true;
}

static StringRef describe(char kind) {
  switch (kind) {
  case 'L':
    return "layout";
  case 'M':
    return "morphism";
  case 'S':
    return "swizzle";
  case 'X':
    return "tiler";
  case 'T':
  case 'C':
    return "tuple";
  case 'P':
    return "flat tuple";
  case '+':
    return "...";
  case 'e':
    return "[extend]";
  default:
    return "integer";
  }
}

SmallVector<std::string> detail::describeSignatures(const Function &function) {
  return llvm::map_to_vector(function.overloads, [&](const Overload &overload) {
    return text(function.name, '(',
                llvm::join(llvm::map_range(overload.signature, describe), ", "),
                ')');
  });
}

Expected<Datum> detail::call(const Function &function,
                             const Arguments &arguments) {
  for (const Overload &overload : function.overloads) {
    if (!matches(overload.signature, arguments))
      continue;
    Expected<Datum> result = overload.evaluate(arguments);
    // Layouts and morphisms check their own limits.
    if (const auto *tuple = result ? result->getIf<Coordinate>() : nullptr)
      LAYOUT_CHECK(checkProfileLimits(tuple->getProfile()));
    return result;
  }
  std::string given;
  llvm::raw_string_ostream os(given);
  llvm::interleaveComma(arguments.values, os);
  if (arguments.fit == Fit::Extend)
    os << ", extend";
  return withNote(
      malformed(function.name, " does not take the arguments (", given, ')'),
      "it takes " + llvm::join(describeSignatures(function), " or "));
}
