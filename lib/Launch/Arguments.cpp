//===- Arguments.cpp - From arrays and scalars to words -------------------===//

#include "Launch/Arguments.h"
#include "Algebra/Values/Failure.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/CheckedArithmetic.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static std::string spellSizes(ArrayRef<int64_t> sizes) {
  auto spellOne = [](int64_t size) {
    return ShapedType::isDynamic(size) ? "?" : std::to_string(size);
  };
  return "(" + llvm::join(llvm::map_range(sizes, spellOne), ", ") + ")";
}

static bool isEmpty(const ArrayArgument &array) {
  return llvm::is_contained(array.shape, 0);
}

/// Nothing if it overflows.
static std::optional<ArraySpan> findSpan(const ArrayArgument &array,
                                         int64_t bytes) {
  auto start = int64_t(reinterpret_cast<uintptr_t>(array.data));
  std::optional<int64_t> begin = start, end = llvm::checkedAdd(start, bytes),
                         count = 1;
  if (isEmpty(array))
    return ArraySpan{start, start, array.isReadOnly};
  for (auto [size, stride] : llvm::zip_equal(array.shape, array.strides)) {
    std::optional<int64_t> &side = stride < 0 ? begin : end;
    std::optional<int64_t> step = llvm::checkedMul(stride, bytes);
    if (size < 0 || !step || !side || !count)
      return std::nullopt;
    side = llvm::checkedMulAdd(size - 1, *step, *side);
    count = llvm::checkedMul(*count, size);
  }
  if (!begin || !end || !count || *begin <= 0)
    return std::nullopt;
  return ArraySpan{*begin, *end, array.isReadOnly};
}

/// Dimensions that overlap count as having no gaps.
static void findGaps(const ArrayArgument &array, int64_t bytes,
                     ArraySpan &span) {
  SmallVector<std::pair<int64_t, int64_t>> dimensions;
  for (auto [size, stride] : llvm::zip_equal(array.shape, array.strides))
    if (size > 1 && !isEmpty(array))
      dimensions.emplace_back(std::abs(stride) * bytes, size);
  llvm::sort(dimensions);
  int64_t reach = bytes;
  for (auto [stride, size] : dimensions) {
    if (stride < reach)
      span.steps.clear();
    else if (stride > reach || !span.steps.empty())
      span.steps.insert(span.steps.begin(), {stride, reach});
    reach += (size - 1) * stride;
  }
}

std::optional<int64_t> ArraySpan::findEndOfRun(int64_t address) const {
  int64_t rest = address - begin, run = end - begin;
  for (auto [stride, reach] : steps) {
    if (rest >= run)
      break;
    rest %= stride;
    run = reach;
  }
  return address >= begin && rest < run ? std::optional(address + run - rest)
                                        : std::nullopt;
}

bool PackedArguments::restrictsWrites() const {
  return llvm::any_of(spans, [](const ArraySpan &span) {
    return span.isReadOnly || !span.steps.empty();
  });
}

StringRef PackedArguments::findObjectionToWrite(uint64_t address,
                                                uint64_t bytes) const {
  for (auto at = int64_t(address); at < int64_t(address + bytes);) {
    int64_t next = at;
    bool isReadOnly = false, isSpanned = false;
    for (const ArraySpan &span : spans) {
      std::optional<int64_t> end = span.findEndOfRun(at);
      isSpanned |= span.begin <= at && at < span.end;
      isReadOnly |= end && span.isReadOnly;
      if (end && !span.isReadOnly)
        next = std::max(next, *end);
    }
    if (next == at)
      return isReadOnly  ? "writes to a read-only array"
             : isSpanned ? "writes between the elements of an array"
                         : "";
    at = next;
  }
  return "";
}

static SmallVector<int64_t> findRowMajorStrides(ArrayRef<int64_t> shape) {
  SmallVector<int64_t> strides(shape.size(), 1);
  for (size_t k = shape.size(); k-- > 1;)
    strides[k - 1] = int64_t(uint64_t(strides[k]) * uint64_t(shape[k]));
  return strides;
}

/// Gives `array` these strides where its own make no difference, and returns
/// whether it then has them all.
static bool adoptStrides(ArrayArgument &array, ArrayRef<int64_t> wanted) {
  bool hasAll = true;
  for (auto [size, own, stride] :
       llvm::zip_equal(array.shape, array.strides, wanted)) {
    if (ShapedType::isStatic(stride) && (size == 1 || isEmpty(array)))
      own = stride;
    hasAll &= ShapedType::isDynamic(stride) || own == stride;
  }
  return hasAll;
}

/// Each of these returns why the argument does not fit, or an empty string.
static std::string fitShape(ArrayArgument &array, const Demands &demands) {
  if (demands.shape.size() == 1 && array.shape.size() != 1) {
    if (!adoptStrides(array, findRowMajorStrides(array.shape)))
      return "needs one dimension or a C-contiguous array, but has the "
             "strides " +
             spellSizes(array.strides);
    array.shape = {isEmpty(array) ? 0
                                  : ShapedType::getNumElements(array.shape)};
    array.strides = {1};
  }
  if (array.shape.size() != demands.shape.size())
    return text("needs rank ", demands.shape.size(), ", but has the shape ",
                spellSizes(array.shape));
  if (demands.isFlattened && demands.shape.size() == 1 &&
      array.shape[0] > demands.shape[0])
    array.shape[0] = demands.shape[0];
  for (auto [own, size] : llvm::zip_equal(array.shape, demands.shape))
    if (ShapedType::isStatic(size) && own != size)
      return text("needs the shape ", spellSizes(demands.shape), ", but has ",
                  spellSizes(array.shape));
  SmallVector<int64_t> strides =
      demands.isRowMajor ? findRowMajorStrides(array.shape) : demands.strides;
  if (!adoptStrides(array, strides))
    return text("needs the strides ", spellSizes(strides),
                " in elements, but has ", spellSizes(array.strides));
  return "";
}

static std::string packTensorMap(ArrayArgument &array, const Demands &demands,
                                 std::vector<int64_t> &words) {
  auto bytes = int64_t(demands.getBytes());
  if (isEmpty(array))
    return "is empty, which a tensor map cannot be";
  for (auto [size, own, stride] :
       llvm::zip_equal(array.shape, array.strides, demands.strides)) {
    if (stride != 1 && size == 1)
      own = 16;
    if (stride != 1 && (own < 0 || own * bytes % 16 != 0))
      return text(
          "needs strides that are multiples of 16 bytes and not negative, but "
          "has one of ",
          own * bytes);
    words.insert(words.end(), {size, own});
  }
  return "";
}

static std::string packArray(ArrayArgument array, const Demands &demands,
                             std::vector<int64_t> &words,
                             std::vector<ArraySpan> &spans) {
  auto bytes = int64_t(demands.getBytes());
  // A memref gives each element at least a byte.
  if (array.element != demands.element &&
      !(demands.bits < 8 && array.element == "i8"))
    return text("needs elements of ", demands.element, ", but has ",
                array.element);
  std::optional<ArraySpan> span = array.shape.size() == array.strides.size()
                                      ? findSpan(array, bytes)
                                      : std::nullopt;
  if (!span)
    return "has an address, a shape and strides that describe no memory";
  findGaps(array, bytes, *span);
  if (std::string why = fitShape(array, demands); !why.empty())
    return why;
  if (demands.isWritten && array.isReadOnly)
    return "is read-only, but the kernel writes to it";
  uint64_t address = reinterpret_cast<uintptr_t>(array.data);
  int64_t offset = ShapedType::isStatic(demands.offset) ? demands.offset : 0;
  auto base = int64_t(address - uint64_t(offset) * bytes);
  if (!isEmpty(array) && (address % demands.alignment != 0))
    return text("needs an address that is a multiple of ", demands.alignment,
                " bytes, but is ", address % demands.alignment, " past one");
  spans.push_back(*span);
  words.insert(words.end(), {base, base, offset});
  if (demands.kind == Demands::TensorMap) {
    words.insert(words.end(), {(span->end - span->begin) / bytes, 1});
    return packTensorMap(array, demands, words);
  }
  llvm::append_range(words, array.shape);
  llvm::append_range(words, array.strides);
  return "";
}

static std::string packScalar(const KernelArgument &argument,
                              const Demands &demands,
                              std::vector<int64_t> &words) {
  const auto *integer = std::get_if<int64_t>(&argument);
  if (demands.kind == Demands::Integer) {
    if (!integer)
      return "needs an integer";
    words.push_back(*integer);
    return llvm::isIntN(demands.bits, *integer) ||
                   llvm::isUIntN(demands.bits, *integer)
               ? ""
               : text("cannot hold ", *integer);
  }
  if (std::holds_alternative<ArrayArgument>(argument))
    return "needs a number";
  // This holds any integer, so that it is rounded only once.
  APFloat value(APFloat::IEEEquad());
  if (integer)
    value.convertFromAPInt(APInt(64, *integer), /*IsSigned=*/true,
                           APFloat::rmNearestTiesToEven);
  else
    value = APFloat(std::get<double>(argument));
  const llvm::fltSemantics &format = *demands.semantics;
  bool isInexact = false;
  if ((value.isNaN() && !APFloat::semanticsHasNaN(format)) ||
      (value.isInfinity() && !APFloat::semanticsHasInf(format)) ||
      (value.isZero() && !APFloat::semanticsHasZero(format)) ||
      (value.isNegative() && !APFloat::semanticsHasSignedRepr(format)) ||
      (value.convert(format, APFloat::rmNearestTiesToEven, &isInexact) &
       APFloat::opOverflow))
    return "cannot hold this number";
  words.push_back(int64_t(value.bitcastToAPInt().getZExtValue()));
  return "";
}

/// Arrays may be views of one buffer.
static void addSpans(PackedArguments &packed) {
  std::vector<ArraySpan> &spans = packed.spans;
  llvm::sort(spans, [](const ArraySpan &a, const ArraySpan &b) {
    return a.begin < b.begin;
  });
  llvm::erase_if(spans,
                 [](const ArraySpan &span) { return span.begin == span.end; });
  for (size_t k = 0; k < spans.size();) {
    int64_t begin = spans[k].begin, end = spans[k].end;
    for (; k < spans.size() && spans[k].begin < end; ++k)
      end = std::max(end, spans[k].end);
    packed.allocations.add(reinterpret_cast<const void *>(begin), end - begin);
  }
}

static std::string packSizes(const Launcher &launcher,
                             const LaunchOptions &options,
                             std::vector<int64_t> &words) {
  for (auto [what, size, known] :
       {std::tuple("grid", options.grid, launcher.knownGrid),
        {"block", options.block, launcher.knownBlock}}) {
    if (!llvm::all_of(size, llvm::isUInt<31>))
      return text("is launched with the ", what, " size ", spellSizes(size),
                  ", outside 0 to 2^31");
    if (known[0] != 0 && known != size && !llvm::is_contained(options.grid, 0))
      return text("is launched with the ", what, " size ", spellSizes(size),
                  ", but was compiled for ", spellSizes(known));
    llvm::append_range(words, size);
  }
  words.push_back(options.dynamicSharedBytes);
  return llvm::isUInt<31>(options.dynamicSharedBytes)
             ? ""
             : text("is launched with ", options.dynamicSharedBytes,
                    " bytes of shared memory");
}

llvm::Expected<PackedArguments> mlir::layout::detail::packArguments(
    const KernelSignature &signature, const Launcher &launcher,
    ArrayRef<KernelArgument> arguments, const LaunchOptions &options) {
  auto refuse = [&](const auto &...why) {
    return llvm::createStringError(text('@', signature.name, why...));
  };
  if (arguments.size() != signature.parameters.size())
    return refuse(" takes ", signature.parameters.size(),
                  " arguments, but is launched with ", arguments.size());
  PackedArguments packed;
  const KernelParameter *firstArray = nullptr;
  for (auto [parameter, demands, argument] :
       llvm::zip_equal(signature.parameters, launcher.demands, arguments)) {
    const auto *array = std::get_if<ArrayArgument>(&argument);
    std::string why;
    if (demands.kind == Demands::Unsupported)
      why = "has a type that only host code can pass";
    else if (demands.kind == Demands::Integer || demands.kind == Demands::Float)
      why = packScalar(argument, demands, packed.words);
    else if (!array)
      why = "needs an array";
    else if (firstArray && array->isOnGpu != packed.isOnGpu)
      why = text("is on ", array->isOnGpu ? "a GPU" : "the host", ", but '",
                 firstArray->name, "' is not");
    else
      why = packArray(*array, demands, packed.words, packed.spans);
    if (!why.empty())
      return refuse(": the argument '", parameter.name, "' ", why,
                    "; its type is ", parameter.type);
    if (array && !firstArray) {
      firstArray = &parameter;
      packed.isOnGpu = array->isOnGpu;
    }
  }
  if (std::string why = packSizes(launcher, options, packed.words);
      !why.empty())
    return refuse(' ', why);
  addSpans(packed);
  return packed;
}
