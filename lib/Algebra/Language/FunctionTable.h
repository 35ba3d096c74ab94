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

struct Arguments {
  ArrayRef<Datum> values;
  Fit fit = Fit::Strict;
  Trace *trace = nullptr;
};

struct Parameter {
  StringRef name;
  bool (*accepts)(const Datum &);
};

/// One signature of a function. Table/Rows.h derives it from C++ types.
struct Overload {
  SmallVector<Parameter, 4> parameters;
  bool repeatsLast = false, allowsExtend = false;
  /// For arguments that the parameters accept.
  std::function<Expected<Datum>(const Arguments &)> evaluate;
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
