//===- Objects.h - Python's objects, owned ----------------------*- C++ -*-===//
//
// The modules use CPython's stable ABI directly. Unlike a binding library it
// needs neither exceptions nor RTTI, which LLVM is often built without, and one
// wheel serves every Python from 3.11 on.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_TOOLS_PYTHON_NATIVE_OBJECTS_H
#define LAYOUT_TOOLS_PYTHON_NATIVE_OBJECTS_H

// NOLINTNEXTLINE(readability-identifier-naming)
#define Py_LIMITED_API 0x030B0000
#include <Python.h>

#include "llvm/ADT/StringRef.h"
#include <memory>
#include <optional>

namespace mlir::layout::detail {

struct Releaser {
  void operator()(PyObject *object) const { Py_DECREF(object); }
};

/// One reference. Null means that an exception is set.
using Owned = std::unique_ptr<PyObject, Releaser>;

inline PyObject *makeString(llvm::StringRef text) {
  return PyUnicode_DecodeUTF8(text.data(), Py_ssize_t(text.size()), "replace");
}

/// It lives as long as `object`.
inline std::optional<llvm::StringRef> readString(PyObject *object) {
  Py_ssize_t size = 0;
  const char *text = PyUnicode_AsUTF8AndSize(object, &size);
  return text ? std::optional(llvm::StringRef(text, size)) : std::nullopt;
}

/// `make` gives a new reference for each item, or null.
template <typename Range, typename Make>
PyObject *makeList(const Range &range, Make make) {
  Owned list(PyList_New(0));
  for (const auto &item : range) {
    Owned own(list ? make(item) : nullptr);
    if (!own || PyList_Append(list.get(), own.get()) < 0)
      return nullptr;
  }
  return list.release();
}

/// Calls `read` for each item of `iterable`, until that returns false.
template <typename Read>
bool readEach(PyObject *iterable, Read read) {
  Owned iterator(PyObject_GetIter(iterable));
  while (Owned item{iterator ? PyIter_Next(iterator.get()) : nullptr})
    if (!read(item.get()))
      return false;
  return !PyErr_Occurred();
}

} // namespace mlir::layout::detail

#endif // LAYOUT_TOOLS_PYTHON_NATIVE_OBJECTS_H
