//===- Values.cpp - The algebra's values in Python ------------------------===//

#include "Values.h"

#include "Algebra/Language/Parser.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
struct ValueObject {
  PyObject base;
  /// A value with run-time sizes has none.
  std::optional<Datum> datum;
};

struct Classes {
  PyObject *base, *layout, *swizzle, *morphism, *other, *error;
};
} // namespace

static Classes classes{};

static PyTypeObject *asType(PyObject *type) {
  return reinterpret_cast<PyTypeObject *>(type);
}

static std::optional<Datum> &datumOf(PyObject *object) {
  return reinterpret_cast<ValueObject *>(object)->datum;
}

const Datum *detail::findDatum(PyObject *object) {
  return PyObject_TypeCheck(object, asType(classes.base)) && datumOf(object)
             ? &*datumOf(object)
             : nullptr;
}

PyObject *detail::raiseError(Error error) {
  AlgebraError failure = AlgebraError::take(std::move(error));
  constexpr const char *kinds[] = {"malformed", "undefined", "undecided",
                                   "limit"};
  if (Owned exception{PyObject_CallFunction(
          classes.error, "NsN", makeString(failure.reason),
          kinds[unsigned(failure.kind)], makeList(failure.notes, makeString))})
    PyErr_SetObject(classes.error, exception.get());
  return nullptr;
}

//===----------------------------------------------------------------------===//
// From Python
//===----------------------------------------------------------------------===//

namespace {
struct TupleReader {
  bool read(PyObject *object, unsigned depth = 0);
  std::optional<Datum> finish() const;

  llvm::SmallString<32> profile;
  SmallVector<std::optional<Leaf>, 8> entries;
  SmallVector<size_t, 0> negatives;
};
} // namespace

bool TupleReader::read(PyObject *object, unsigned depth) {
  if (profile.size() > limits::entries || depth == limits::depth)
    return false;
  if (PyLong_CheckExact(object)) {
    int overflows = 0;
    int64_t value = PyLong_AsLongLongAndOverflow(object, &overflows);
    if (value < 0)
      negatives.push_back(entries.size());
    profile += '*';
    entries.emplace_back(Stride::get(value).magnitude);
    return !overflows && value != INT64_MIN;
  }
  if (object == Py_None) {
    profile += '*';
    entries.emplace_back();
    return true;
  }
  if (!PyTuple_CheckExact(object))
    return false;
  profile += '(';
  for (Py_ssize_t k = 0, size = PyTuple_Size(object); k < size; ++k)
    if (!read(PyTuple_GetItem(object, k), depth + 1))
      return false;
  profile += ')';
  return true;
}

std::optional<Datum> TupleReader::finish() const {
  Coordinate tuple(profile, entries);
  if (negatives.empty())
    return Datum(std::move(tuple));
  if (llvm::is_contained(entries, std::nullopt))
    return std::nullopt;
  Strides strides = tuple.map([](const auto &entry) { return Stride{*entry}; });
  for (size_t k : negatives)
    strides.getEntries()[k].direction = Direction(1);
  return Datum(std::move(strides));
}

/// A list in a list is left to the calculator.
static std::optional<Datum> readTiler(PyObject *list) {
  Nested<std::optional<Layout>> parts;
  for (Py_ssize_t k = 0; k < PyList_Size(list); ++k) {
    PyObject *item = PyList_GetItem(list, k);
    std::optional<Datum> value =
        PyList_Check(item) ? std::nullopt : readDatum(item);
    std::optional<Tiler> part =
        value ? ifDefined(value->asTiler()) : std::nullopt;
    if (!part)
      return std::nullopt;
    parts.append(*part);
    if (llvm::errorToBool(checkTilerLimits(parts)))
      return std::nullopt;
  }
  return Datum(Tiler(std::move(parts)));
}

std::optional<Datum> detail::readDatum(PyObject *object) {
  if (const Datum *datum = findDatum(object))
    return *datum;
  if (PyList_CheckExact(object))
    return readTiler(object);
  TupleReader reader;
  return reader.read(object) ? reader.finish() : std::nullopt;
}

//===----------------------------------------------------------------------===//
// To Python
//===----------------------------------------------------------------------===//

static PyObject *allocateValue(PyTypeObject *type, PyObject *, PyObject *) {
  PyObject *object = PyType_GenericAlloc(type, 0);
  if (object)
    new (&datumOf(object)) std::optional<Datum>();
  return object;
}

static PyObject *wrap(Datum datum) {
  PyObject *type = datum.getIf<Layout>()     ? classes.layout
                   : datum.getIf<Swizzle>()  ? classes.swizzle
                   : datum.getIf<Morphism>() ? classes.morphism
                                             : classes.other;
  PyObject *object = allocateValue(asType(type), nullptr, nullptr);
  if (object)
    datumOf(object).emplace(std::move(datum));
  return object;
}

static PyObject *makeEntry(const std::optional<Leaf> &leaf) {
  if (!leaf)
    return Py_NewRef(Py_None);
  return leaf->isStatic() ? PyLong_FromUnsignedLongLong(leaf->getValue())
                          : makeString(text(*leaf));
}

static PyObject *makeEntry(Stride stride) {
  Leaf isBackward = stride.direction.isBackward();
  if (stride.direction.getAxis() || !stride.magnitude.isStatic() ||
      !isBackward.isStatic())
    return makeString(text(stride));
  auto value = int64_t(stride.magnitude.getValue());
  return PyLong_FromLongLong(isBackward == 1 ? -value : value);
}

static PyObject *makeEntry(const std::optional<Layout> &layout) {
  return layout ? wrap(*layout) : Py_NewRef(Py_None);
}

static PyObject *toTuple(PyObject *list) {
  return list ? PyList_AsTuple(Owned(list).get()) : nullptr;
}

template <typename T>
static PyObject *makeNested(const Nested<T> &nested) {
  if (nested.isEntry())
    return makeEntry(nested[0]);
  PyObject *list = makeList(nested.modes(), makeNested<T>);
  return std::is_same_v<T, std::optional<Layout>> ? list : toTuple(list);
}

static PyObject *makeDictionary(const Fields &fields) {
  Owned dictionary(PyDict_New());
  auto add = [&](StringRef name, PyObject *value) {
    Owned own(value);
    return dictionary && own &&
           PyDict_SetItemString(dictionary.get(), name.str().c_str(), value) ==
               0;
  };
  for (const auto &[name, value] : fields.values) {
    std::optional<Datum> tuple = ifDefined(Parser(value, nullptr).parseAll());
    if (!add(name, tuple ? makeObject(*tuple) : makeString(value)))
      return nullptr;
  }
  if (fields.bits && !add("bits", PyLong_FromUnsignedLongLong(*fields.bits)))
    return nullptr;
  return dictionary.release();
}

PyObject *detail::makeObject(Datum datum) {
  if (const auto *tuple = datum.getIf<Coordinate>())
    return makeNested(*tuple);
  if (datum.getIf<Strides>() || datum.getIf<Offset>())
    return makeNested(*datum.asStrides());
  if (const auto *tiler = datum.getIf<Tiler>())
    return makeNested<std::optional<Layout>>(*tiler);
  if (const auto *truth = datum.getIf<Truth>())
    return PyBool_FromLong(truth->holds);
  if (const auto *pair = datum.getIf<MorphismPair>())
    return Py_BuildValue("NN", wrap(pair->first), wrap(pair->second));
  if (const auto *fields = datum.getIf<Fields>();
      fields && !fields->values.empty())
    return makeDictionary(*fields);
  return wrap(std::move(datum));
}

//===----------------------------------------------------------------------===//
// The type
//===----------------------------------------------------------------------===//

static void destroyValue(PyObject *self) {
  PyTypeObject *type = Py_TYPE(self);
  std::destroy_at(&datumOf(self));
  reinterpret_cast<freefunc>(PyType_GetSlot(type, Py_tp_free))(self);
  Py_DECREF(reinterpret_cast<PyObject *>(type));
}

static PyObject *spellValue(PyObject *self) {
  return makeString(datumOf(self) ? spellResult(*datumOf(self)) : "");
}

/// Evaluation is the one operation that is called in inner loops.
static PyObject *callValue(PyObject *self, PyObject *arguments,
                           PyObject *keywords) {
  const Layout *layout =
      datumOf(self) ? datumOf(self)->getIf<Layout>() : nullptr;
  TupleReader reader;
  if (layout && !keywords &&
      reader.read(PyTuple_Size(arguments) == 1 ? PyTuple_GetItem(arguments, 0)
                                               : arguments) &&
      reader.negatives.empty() &&
      !llvm::is_contained(reader.entries, std::nullopt)) {
    SmallVector<Leaf, 8> indices;
    for (const std::optional<Leaf> &entry : reader.entries)
      indices.push_back(*entry);
    Expected<Offset> offset = offsetOf(*layout, Tuple(reader.profile, indices));
    if (!offset)
      return raiseError(offset.takeError());
    return offset->isCoordinate()
               ? makeObject(*offset)
               : PyLong_FromLongLong(offset->getInteger().getValue());
  }
  Owned method(PyObject_GetAttrString(self, "_apply"));
  return method ? PyObject_Call(method.get(), arguments, keywords) : nullptr;
}

PyObject *detail::createValueType() {
  static PyType_Slot slots[] = {
      {Py_tp_new, reinterpret_cast<void *>(allocateValue)},
      {Py_tp_dealloc, reinterpret_cast<void *>(destroyValue)},
      {Py_tp_str, reinterpret_cast<void *>(spellValue)},
      {Py_tp_call, reinterpret_cast<void *>(callValue)},
      {}};
  static PyType_Spec spec{"mlir_layout._algebra.Native", sizeof(ValueObject), 0,
                          Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE, slots};
  return classes.base = PyType_FromSpec(&spec);
}

PyObject *detail::registerClasses(PyObject *, PyObject *given) {
  if (!PyArg_ParseTuple(given, "OOOOO", &classes.layout, &classes.swizzle,
                        &classes.morphism, &classes.other, &classes.error))
    return nullptr;
  // It keeps them all alive.
  Py_INCREF(given);
  return Py_NewRef(Py_None);
}
