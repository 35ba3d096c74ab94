//===- FunctionTable.cpp - Calling operations by name ---------------------===//

#include "Algebra/Language/FunctionTable.h"
#include "Algebra/Language/Table/Rows.h"
#include "llvm/ADT/SmallVectorExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

ArrayRef<Function> detail::getFunctions() {
  static const Rows functions = [] {
    Rows all;
    for (auto *rows :
         {getMeasureRows, getRearrangeRows, getTilingRows, getMorphismRows,
          getQuestionRows, getHardwareRows, getDescriptorRows, getPeerRows})
      llvm::append_range(all, rows());
    return all;
  }();
  return functions;
}

ArrayRef<std::pair<StringRef, StringRef>> detail::getAliases() {
  static const std::pair<StringRef, StringRef> aliases[] = {
      {"composition", "compose"},
      {"make_composed_layout", "compose"},
      {"get", "mode"},
      {"group_modes", "group"},
      {"make_ordered_layout", "ordered"},
      {"make_shape", "concat"},
      {"make_stride", "concat"},
      {"make_coord", "concat"},
      {"make_step", "concat"},
      {"slice_and_offset", "slice"},
      {"slice_", "slice"},
      {"inner_partition", "local_tile"},
      {"get_thread_slice", "get_slice"},
      {"make_tiled_copy_tv", "make_tiled_copy"},
      {"partition_D", "partition_S"},
      {"stmatrix_rows", "ldmatrix_rows"},
      {"make_identity_layout", "identity_layout"},
      {"make_identity_tensor", "identity_layout"}};
  return aliases;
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

static bool matches(const Overload &overload, const Arguments &arguments) {
  ArrayRef<Parameter> parameters = overload.parameters;
  size_t count = arguments.values.size();
  if ((arguments.fit == Fit::Extend && !overload.allowsExtend) ||
      count < parameters.size() ||
      (count > parameters.size() && !overload.repeatsLast))
    return false;
  for (auto [k, value] : llvm::enumerate(arguments.values))
    if (!parameters[std::min(k, parameters.size() - 1)].accepts(value))
      return false;
  return true;
}

SmallVector<std::string> detail::describeSignatures(const Function &function) {
  return llvm::map_to_vector(function.overloads, [&](const Overload &overload) {
    auto names = llvm::map_range(overload.parameters,
                                 [](const Parameter &p) { return p.name; });
    return text(function.name, '(', llvm::join(names, ", "),
                overload.repeatsLast ? ", ..." : "",
                overload.allowsExtend ? ", [extend]" : "", ')');
  });
}

Expected<Datum> detail::call(const Function &function,
                             const Arguments &arguments) {
  for (const Overload &overload : function.overloads) {
    if (!matches(overload, arguments))
      continue;
    Expected<Datum> result = overload.evaluate(arguments);
    // Layouts and morphisms check their own limits.
    if (const auto *tuple = result ? result->getIf<Coordinate>() : nullptr)
      LAYOUT_CHECK(checkProfileLimits(tuple->getProfile()));
    if (const auto *strides = result ? result->getIf<Strides>() : nullptr)
      LAYOUT_CHECK(checkProfileLimits(strides->getProfile()));
    return result;
  }
  std::string given;
  llvm::raw_string_ostream os(given);
  llvm::interleaveComma(arguments.values, os);
  if (arguments.fit == Fit::Extend)
    os << ", extend";
  Error error = withNote(
      malformed(function.name, " does not take the arguments (", given, ')'),
      "it takes " + llvm::join(describeSignatures(function), " or "));
  if (llvm::any_of(arguments.values, [](const Datum &value) {
        return value.getIf<Strides>() || value.getIf<Offset>();
      }))
    return withNote(std::move(error),
                    "extents and indices cannot be negative, or have an axis");
  return error;
}
