//===- Values.h - The algebra's values in Python ----------------*- C++ -*-===//

#ifndef LAYOUT_TOOLS_PYTHON_NATIVE_VALUES_H
#define LAYOUT_TOOLS_PYTHON_NATIVE_VALUES_H

#include "Objects.h"

#include "Algebra/Language/Datum.h"

namespace mlir::layout::detail {

/// The package derives its classes from this type.
PyObject *createValueType();
/// Takes those classes, and that of errors.
PyObject *registerClasses(PyObject *module, PyObject *classes);

/// Null unless `object` is a value without run-time sizes.
const Datum *findDatum(PyObject *object);
/// Reads integers, None, such values, tuples, and lists as tilers. For all
/// else, and for what is wrong, it gives nothing and sets no exception: the
/// package then asks the calculator.
std::optional<Datum> readDatum(PyObject *object);
/// An entry that is no plain integer becomes its text.
PyObject *makeObject(Datum datum);
/// Raises `LayoutError`, and returns null.
PyObject *raiseError(Error error);

} // namespace mlir::layout::detail

#endif // LAYOUT_TOOLS_PYTHON_NATIVE_VALUES_H
