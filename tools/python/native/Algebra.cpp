//===- Algebra.cpp - The module mlir_layout._algebra ----------------------===//

#include "Values.h"

#include "../../layout-calc/Session.h"
#include "Algebra/Language/FunctionTable.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

static PyObject *listFunctions(PyObject *, PyObject *) {
  auto describe = [](const Overload &overload) {
    return Py_BuildValue(
        "NNN",
        makeList(overload.parameters,
                 [](const Parameter &own) { return makeString(own.name); }),
        PyBool_FromLong(overload.repeatsLast),
        PyBool_FromLong(overload.allowsExtend));
  };
  return makeList(getFunctions(), [&](const Function &function) {
    return Py_BuildValue(
        "NNNN", makeString(function.name), makeString(function.summary),
        makeString(function.example), makeList(function.overloads, describe));
  });
}

static PyObject *listAliases(PyObject *, PyObject *) {
  return makeList(getAliases(),
                  [](const std::pair<StringRef, StringRef> &alias) {
                    return Py_BuildValue("NN", makeString(alias.first),
                                         makeString(alias.second));
                  });
}

static PyObject *callFunction(PyObject *, PyObject *const *given,
                              Py_ssize_t count) {
  std::optional<StringRef> name =
      count == 3 ? readString(given[0]) : std::nullopt;
  const Function *function = name ? findFunction(*name) : nullptr;
  if (!function || !PyTuple_Check(given[1]))
    return PyErr_Format(PyExc_TypeError,
                        "call takes a function's name, a tuple and a bool");
  int extends = PyObject_IsTrue(given[2]);
  if (extends < 0)
    return nullptr;
  SmallVector<Datum, 4> values;
  for (Py_ssize_t k = 0, size = PyTuple_Size(given[1]); k < size; ++k) {
    std::optional<Datum> value = readDatum(PyTuple_GetItem(given[1], k));
    if (!value || size > limits::entries)
      return Py_NewRef(Py_NotImplemented);
    values.push_back(std::move(*value));
  }
  Expected<Datum> result =
      call(*function, {values, extends ? Fit::Extend : Fit::Strict});
  return result ? makeObject(std::move(*result))
                : raiseError(result.takeError());
}

/// Each script has unknowns of its own, so no state outlives a call.
static PyObject *evaluateSteps(PyObject *, PyObject *steps) {
  Unknowns unknowns;
  Environment environment{{}, nullptr, &unknowns};
  std::optional<Datum> last;
  std::string whole;
  if (!readEach(steps, [&](PyObject *step) {
        const char *name = nullptr;
        PyObject *given = nullptr;
        std::optional<StringRef> expression =
            PyArg_ParseTuple(step, "sU", &name, &given) ? readString(given)
                                                        : std::nullopt;
        if (!expression)
          return false;
        Unknowns::Line line(unknowns);
        Expected<Datum> value = Parser(*expression, &environment).parseAll();
        if (!value)
          return raiseError(value.takeError()) != nullptr;
        whole = line.finish(*value, name);
        environment.names.insert_or_assign(name, *value);
        last = std::move(*value);
        return true;
      }))
    return nullptr;
  if (!last)
    return PyErr_Format(PyExc_ValueError, "there is no step");
  std::string alone = spellResult(*last);
  // No object may keep a symbol.
  bool isPlain = !StringRef(alone).contains('?') || last->getIf<Coordinate>();
  return Py_BuildValue(
      "NNNN", isPlain ? makeObject(*last) : Py_NewRef(Py_NotImplemented),
      PyBool_FromLong(last->getIf<Layout>() != nullptr), makeString(alone),
      makeString(whole));
}

static PyObject *runLines(PyObject *, PyObject *lines) {
  std::string output;
  llvm::raw_string_ostream os(output);
  Session session(os, llvm::nulls(), /*isInteractive=*/false);
  if (!readEach(lines, [&](PyObject *given) {
        std::optional<StringRef> line = readString(given);
        if (line && !session.hasFailed()) {
          output.clear();
          session.run(*line, "");
        }
        return line.has_value();
      }))
    return nullptr;
  return makeString(output);
}

static void fillOffsets(const Layout &layout, int64_t *offsets) {
  offsets[0] = layout.getOrigin().getInteger().getValue();
  uint64_t done = 1;
  for (const Entry &entry : layout.getEntries()) {
    auto step = int64_t(entry.stride.getValue());
    step = entry.direction.isBackward() == 1 ? -step : step;
    uint64_t next = done * entry.extent.getValue();
    for (uint64_t k = done; k < next; ++k)
      offsets[k] = offsets[k - done] + step;
    done = next;
  }
  if (Swizzle swizzle = layout.getSwizzle())
    for (int64_t &offset : llvm::MutableArrayRef(offsets, done))
      offset = int64_t(swizzle(offset));
}

static PyObject *listOffsets(PyObject *, PyObject *given) {
  constexpr uint64_t most = uint64_t(1) << 28;
  const Layout *layout =
      findDatum(given) ? findDatum(given)->getIf<Layout>() : nullptr;
  if (!layout || layout->givesCoordinates())
    return raiseError(malformed("only a layout that gives integers, and has no "
                                "run-time size, can list its offsets"));
  uint64_t size = layout->size().getValue();
  if (size > most)
    return raiseError(fail(ErrorKind::Limit, "the offsets of ", *layout,
                           " pass the limit of ", most));
  PyObject *bytes = PyByteArray_FromStringAndSize(
      nullptr, Py_ssize_t(size * sizeof(int64_t)));
  if (bytes)
    fillOffsets(*layout,
                reinterpret_cast<int64_t *>(PyByteArray_AsString(bytes)));
  return bytes;
}

// Python dictates the name.
#ifdef __clang__
#pragma clang diagnostic ignored "-Wreserved-identifier"
#endif
// NOLINTNEXTLINE(readability-identifier-naming)
PyMODINIT_FUNC PyInit__algebra() {
  static PyMethodDef methods[] = {
      {"register", registerClasses, METH_VARARGS, nullptr},
      {"functions", listFunctions, METH_NOARGS, nullptr},
      {"aliases", listAliases, METH_NOARGS, nullptr},
      {"call", llvm::bit_cast<PyCFunction>(&callFunction), METH_FASTCALL,
       nullptr},
      {"evaluate", evaluateSteps, METH_O, nullptr},
      {"run", runLines, METH_O, nullptr},
      {"offsets", listOffsets, METH_O, nullptr},
      {}};
  static PyModuleDef definition{PyModuleDef_HEAD_INIT,
                                "_algebra",
                                nullptr,
                                -1,
                                methods,
                                nullptr,
                                nullptr,
                                nullptr,
                                nullptr};
  Owned module(PyModule_Create(&definition));
  PyObject *type = module ? createValueType() : nullptr;
  return type && PyModule_AddObjectRef(module.get(), "Native", type) == 0
             ? module.release()
             : nullptr;
}
