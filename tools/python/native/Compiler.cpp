//===- Compiler.cpp - The module mlir_layout._compiler --------------------===//

#include "Objects.h"

#include "layout/Launch/KernelModule.h"
#include "llvm/ADT/StringSwitch.h"
#include <chrono>

using namespace mlir::layout;
using namespace mlir::layout::detail;
using llvm::StringRef;

// The build gives the programs' `main` these names, so that the package has one
// copy of MLIR.
int runLayoutCalc(int argc, char **argv);
int runLayoutOpt(int argc, char **argv);
int runLayoutRun(int argc, char **argv);

static constexpr const char *capsuleName = "mlir_layout.KernelModule";

namespace {
/// Lets other threads run while it lives.
class WithoutGil {
public:
  WithoutGil() = default;
  WithoutGil(const WithoutGil &) = delete;
  ~WithoutGil() { PyEval_RestoreThread(thread); }

  /// Runs Python's handlers, and returns whether one has raised.
  bool isSignalled() {
    PyEval_RestoreThread(thread);
    bool hasRaised = PyErr_CheckSignals() < 0;
    thread = PyEval_SaveThread();
    return hasRaised;
  }

private:
  PyThreadState *thread = PyEval_SaveThread();
};
} // namespace

template <typename Work>
static auto withoutGil(Work work) {
  WithoutGil released;
  return work(released);
}

static PyObject *failureClass = nullptr;

/// The package makes its own exceptions of this. A signal's comes first.
static PyObject *raiseFailure(llvm::Error error) {
  std::string message = llvm::toString(std::move(error));
  if (Owned text{PyErr_Occurred() ? nullptr : makeString(message)})
    PyErr_SetObject(failureClass, text.get());
  return nullptr;
}

static KernelModule *findModule(PyObject *capsule) {
  return static_cast<KernelModule *>(
      PyCapsule_GetPointer(capsule, capsuleName));
}

static PyObject *describeKernel(const KernelSignature &kernel) {
  return Py_BuildValue(
      "NN", makeString(kernel.name),
      makeList(kernel.parameters, [](const KernelParameter &own) {
        return Py_BuildValue("NN", makeString(own.name), makeString(own.type));
      }));
}

static PyObject *compileModule(PyObject *, PyObject *given) {
  PyObject *bytes = nullptr;
  const char *name = nullptr, *options = nullptr;
  if (!PyArg_ParseTuple(given, "Sss", &bytes, &name, &options))
    return nullptr;
  StringRef source(PyBytes_AsString(bytes), PyBytes_Size(bytes));
  auto compiled = withoutGil([&](WithoutGil &) {
    return KernelModule::compile(source, name, options);
  });
  if (!compiled)
    return raiseFailure(compiled.takeError());
  KernelModule *module = compiled->release();
  return Py_BuildValue(
      "NNN",
      PyCapsule_New(module, capsuleName,
                    [](PyObject *capsule) { delete findModule(capsule); }),
      makeList(module->getKernels(), describeKernel),
      makeList(module->getRemarks(), makeString));
}

static PyObject *emitObjects(PyObject *, PyObject *given) {
  PyObject *capsule = nullptr;
  const char *format = nullptr;
  KernelModule *module = PyArg_ParseTuple(given, "Os", &capsule, &format)
                             ? findModule(capsule)
                             : nullptr;
  if (!module)
    return nullptr;
  auto objects = withoutGil([&](WithoutGil &) { return module->emit(format); });
  if (!objects)
    return raiseFailure(objects.takeError());
  return makeList(*objects, [](StringRef object) {
    return PyBytes_FromStringAndSize(object.data(), Py_ssize_t(object.size()));
  });
}

static bool readIntegers(PyObject *iterable, std::vector<int64_t> &values) {
  return readEach(iterable, [&](PyObject *item) {
    values.push_back(PyLong_AsLongLong(item));
    return !PyErr_Occurred();
  });
}

static bool readArgument(PyObject *given, KernelArgument &argument) {
  if (PyLong_Check(given)) {
    argument = int64_t(PyLong_AsLongLong(given));
    return !PyErr_Occurred();
  }
  if (PyFloat_Check(given)) {
    argument = PyFloat_AsDouble(given);
    return true;
  }
  unsigned long long address = 0;
  const char *element = nullptr;
  PyObject *shape = nullptr, *strides = nullptr;
  int isReadOnly = 0, isOnGpu = 0;
  if (!PyArg_ParseTuple(given, "KsOOpp", &address, &element, &shape, &strides,
                        &isReadOnly, &isOnGpu))
    return false;
  ArrayArgument &array = argument.emplace<ArrayArgument>();
  array = {reinterpret_cast<void *>(address),
           element,
           {},
           {},
           isReadOnly != 0,
           isOnGpu != 0};
  return readIntegers(shape, array.shape) &&
         readIntegers(strides, array.strides);
}

static PyObject *launchKernel(PyObject *, PyObject *given) {
  PyObject *capsule = nullptr, *values = nullptr, *stream = nullptr,
           *others = nullptr, *seed = nullptr, *warnings = nullptr;
  unsigned kernel = 0;
  long long sizes[7] = {};
  int sanitizes = 0, profiles = 0;
  double seconds = 0;
  if (!PyArg_ParseTuple(given, "OIO(LLL)(LLL)LppdOOOO", &capsule, &kernel,
                        &values, &sizes[0], &sizes[1], &sizes[2], &sizes[3],
                        &sizes[4], &sizes[5], &sizes[6], &sanitizes, &profiles,
                        &seconds, &stream, &others, &seed, &warnings))
    return nullptr;
  LaunchOptions options;
  options.grid = {sizes[0], sizes[1], sizes[2]};
  options.block = {sizes[3], sizes[4], sizes[5]};
  options.dynamicSharedBytes = sizes[6];
  options.sanitize = sanitizes;
  options.profile = profiles;
  if (seed != Py_None)
    options.seed = PyLong_AsUnsignedLongLongMask(seed);
  std::vector<std::string> messages;
  auto warn = [&](StringRef message) { messages.push_back(message.str()); };
  options.warn = warn;
  if (stream != Py_None)
    options.stream = PyLong_AsVoidPtr(stream);
  std::vector<KernelArgument> arguments;
  KernelModule *module = PyErr_Occurred() ? nullptr : findModule(capsule);
  if (!module ||
      !readEach(values,
                [&](PyObject *own) {
                  return readArgument(own, arguments.emplace_back());
                }) ||
      !readEach(others, [&](PyObject *own) {
        options.waitsFor.push_back(PyLong_AsVoidPtr(own));
        return !PyErr_Occurred();
      }))
    return nullptr;

  auto lines = withoutGil([&](WithoutGil &python) {
    using Clock = std::chrono::steady_clock;
    constexpr std::chrono::milliseconds betweenChecks(50);
    Clock::time_point start = Clock::now(), checked = start;
    auto findInterruption = [&]() -> StringRef {
      Clock::time_point now = Clock::now();
      if (std::chrono::duration<double>(now - start).count() > seconds)
        return "the kernel is still running at its timeout";
      if (now - checked < betweenChecks)
        return "";
      checked = now;
      return python.isSignalled() ? "a signal has come" : "";
    };
    options.findInterruption = findInterruption;
    return module->launch(kernel, arguments, options);
  });
  for (const std::string &message : messages)
    if (Owned text{PyErr_Occurred() ? nullptr : makeString(message)})
      PyList_Append(warnings, text.get());
  if (!lines)
    return raiseFailure(lines.takeError());
  return makeList(*lines, [](const LineProfile &own) {
    using Count = unsigned long long;
    return Py_BuildValue("NIKKKK", makeString(own.file), own.line,
                         Count(own.instructions), Count(own.ways),
                         Count(own.extraPasses), Count(own.sectors));
  });
}

static PyObject *findAddress(PyObject *, PyObject *view) {
  Py_buffer buffer;
  if (PyObject_GetBuffer(view, &buffer, PyBUF_RECORDS_RO) < 0)
    return nullptr;
  void *address = buffer.buf;
  PyBuffer_Release(&buffer);
  return PyLong_FromVoidPtr(address);
}

static PyObject *runProgram(PyObject *, PyObject *given) {
  // LLVM keeps the arguments for its reports.
  static std::vector<std::string> words;
  static std::vector<char *> pointers;
  if (!words.empty())
    return PyErr_Format(PyExc_RuntimeError,
                        "a process can only be one program");
  if (!readEach(given, [](PyObject *word) {
        const char *text = PyBytes_AsString(word);
        return text && words.emplace_back(text).data();
      }))
    return nullptr;
  auto *program = llvm::StringSwitch<int (*)(int, char **)>(
                      words.empty() ? StringRef() : words.front())
                      .Case("layout-calc", runLayoutCalc)
                      .Case("layout-opt", runLayoutOpt)
                      .Case("layout-run", runLayoutRun)
                      .Default(nullptr);
  if (!program)
    return PyErr_Format(PyExc_ValueError, "there is no such program");
  for (std::string &word : words)
    pointers.push_back(word.data());
  pointers.push_back(nullptr);
  return PyLong_FromLong(program(int(words.size()), pointers.data()));
}

// Python dictates the name.
#ifdef __clang__
#pragma clang diagnostic ignored "-Wreserved-identifier"
#endif
// NOLINTNEXTLINE(readability-identifier-naming)
PyMODINIT_FUNC PyInit__compiler() {
  static PyMethodDef methods[] = {
      {"compile", compileModule, METH_VARARGS, nullptr},
      {"emit", emitObjects, METH_VARARGS, nullptr},
      {"launch", launchKernel, METH_VARARGS, nullptr},
      {"address", findAddress, METH_O, nullptr},
      {"run_program", runProgram, METH_O, nullptr},
      {}};
  static PyModuleDef definition{PyModuleDef_HEAD_INIT,
                                "_compiler",
                                nullptr,
                                -1,
                                methods,
                                nullptr,
                                nullptr,
                                nullptr,
                                nullptr};
  Owned module(PyModule_Create(&definition));
  failureClass =
      PyErr_NewException("mlir_layout._compiler.Failure", nullptr, nullptr);
  return module && PyModule_AddObjectRef(module.get(), "Failure",
                                         failureClass) == 0
             ? module.release()
             : nullptr;
}
