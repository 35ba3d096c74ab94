//===- FunctionTable.h - The operations by name -----------------*- C++ -*-===//
//
// The calculator, the C API and the ops all call the algebra through this one
// table, so they cannot disagree.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_ALGEBRA_LANGUAGE_FUNCTIONTABLE_H
#define LAYOUT_LIB_ALGEBRA_LANGUAGE_FUNCTIONTABLE_H

#include "Algebra/Language/Datum.h"

namespace mlir::layout::detail {

/// Arguments that match a signature, so that the accessors cannot fail.
struct Arguments {
  ArrayRef<Datum> values;
  Fit fit = Fit::Strict;
  Trace *trace = nullptr;

  const Layout &layout(size_t k) const { return std::get<Layout>(values[k]); }
  const Morphism &morphism(size_t k) const {
    return std::get<Morphism>(values[k]);
  }
  const Coordinate &coordinate(size_t k) const {
    return std::get<Coordinate>(values[k]);
  }
  Tuple tuple(size_t k) const;
  Leaf leaf(size_t k) const { return tuple(k)[0]; }
  uint64_t integer(size_t k) const { return leaf(k).getValue(); }
  SmallVector<uint64_t> integers(size_t k) const;
};

struct Overload {
  /// One letter for each argument:
  ///   L layout     M morphism   X tiler      S swizzle
  ///   T tuple      C tuple that may have open entries
  ///   N integer    I static integer          P flat tuple of static integers
  /// A last `+` repeats the letter before it; a last `e` allows `extend`.
  StringRef signature;
  Expected<Datum> (*evaluate)(const Arguments &);
};

struct Function {
  StringRef name;
  StringRef summary;
  StringRef example;
  std::vector<Overload> overloads;
};

ArrayRef<Function> getFunctions();
/// CuTe's names for functions that we name otherwise.
ArrayRef<std::pair<StringRef, StringRef>> getAliases();
const Function *findFunction(StringRef name);
/// The signatures of `function`, spelt out: "mode(layout, integer)".
SmallVector<std::string> describeSignatures(const Function &function);

Expected<Datum> call(const Function &function, const Arguments &arguments);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_LANGUAGE_FUNCTIONTABLE_H
