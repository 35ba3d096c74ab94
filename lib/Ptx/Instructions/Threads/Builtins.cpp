//===- Builtins.cpp - Functions that the driver provides ------------------===//

#include "Ptx/Instructions/Families.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/Support/MathExtras.h"
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace mlir::layout::ptx {

using Arguments = ArrayRef<uint64_t>;

static std::string readString(Warp &warp, unsigned lane, uint64_t address) {
  if (address == 0)
    return "(null)";
  std::string text;
  while (char next = char(*warp.resolve(lane, address++, 1, 1))) {
    if (warp.block.hasFailed())
      break;
    text += next;
  }
  return text;
}

template <typename T>
static std::string format(const std::string &piece, T value) {
  std::string text(std::max(std::snprintf(nullptr, 0, piece.c_str(), value), 0),
                   ' ');
  std::snprintf(text.data(), text.size() + 1, piece.c_str(), value);
  return text;
}

/// The values are packed one after the other, each at its own alignment.
static uint64_t print(Warp &warp, unsigned lane, Arguments arguments) {
  std::string pattern = readString(warp, lane, arguments[0]),
              &output = warp.lanes[lane].output;
  uint64_t place = arguments[1], count = 0;
  auto read = [&](auto value) {
    place = llvm::alignTo(place, sizeof(value));
    std::memcpy(&value, warp.resolve(lane, place, sizeof(value), 1),
                sizeof(value));
    place += sizeof(value);
    return value;
  };
  for (StringRef rest = pattern; !rest.empty() && !warp.block.hasFailed();) {
    if (rest.front() != '%' || rest.starts_with("%%")) {
      output += rest.front();
      rest = rest.drop_front(rest.front() == '%' ? 2 : 1);
      continue;
    }
    size_t end = rest.find_first_not_of("-+ #.0123456789hlzjt", 1);
    std::string piece = rest.substr(0, end).str() + rest.substr(end, 1).str();
    rest = rest.drop_front(piece.size());
    char conversion = piece.back();
    bool isLong = piece.find_first_of("lzjtp") != std::string::npos;
    if (!place || !StringRef("diuoxXcfFeEgGaAps").contains(conversion) ||
        (conversion == 's' && isLong))
      warp.fail(lane, "'" + piece + "' is not modelled in this printf");
    else if (StringRef("fFeEgGaA").contains(conversion))
      output += format(piece, read(0.0));
    else if (conversion == 's')
      output +=
          format(piece, readString(warp, lane, read(uint64_t(0))).c_str());
    else
      output +=
          isLong ? format(piece, read(int64_t(0))) : format(piece, read(0));
    ++count;
  }
  return count;
}

static uint64_t failAssertion(Warp &warp, unsigned lane, Arguments arguments) {
  warp.fail(lane, readString(warp, lane, arguments[0]));
  return 0;
}

static uint64_t allocate(Warp &warp, unsigned, Arguments arguments) {
  void *memory = std::malloc(arguments[0]);
  warp.block.getHeap().try_emplace(memory, memory, std::free);
  if (memory && warp.block.launch.allocations)
    warp.block.launch.allocations->add(memory, arguments[0]);
  return reinterpret_cast<uintptr_t>(memory);
}

static uint64_t release(Warp &warp, unsigned lane, Arguments arguments) {
  auto *memory = reinterpret_cast<void *>(arguments[0]);
  if (memory && !warp.block.getHeap().count(memory)) {
    warp.fail(lane,
              "this frees what no kernel allocated, or what is free already");
    return 0;
  }
  if (Allocations *allocations =
          memory ? warp.block.launch.allocations : nullptr) {
    if (auto found = allocations->getSizes().find(arguments[0]);
        warp.block.sanitizer && found != allocations->getSizes().end())
      warp.block.sanitizer->shadow.forget(found->first, found->second);
    allocations->remove(memory);
  }
  warp.block.getHeap().erase(memory);
  return 0;
}

//===----------------------------------------------------------------------===//
// The math library
//===----------------------------------------------------------------------===//

// These stand in where no toolkit was there to link its own.

static Type floatOf(uint64_t bytes) {
  return Type::get(bytes == 4 ? "f32" : "f64");
}

/// The type of the first argument of the call that is running.
static Type findFloat(Warp &warp) {
  return floatOf(warp.instruction->slots[warp.instruction->count].bytes);
}

template <double (*Function)(double)>
static uint64_t unary(Warp &warp, unsigned, Arguments x) {
  Type type = findFloat(warp);
  return type.encode(Function(type.decode(x[0])));
}

template <double (*Function)(double, double)>
static uint64_t binary(Warp &warp, unsigned, Arguments x) {
  Type type = findFloat(warp);
  return type.encode(Function(type.decode(x[0]), type.decode(x[1])));
}

template <bool (*Function)(double)>
static uint64_t question(Warp &warp, unsigned, Arguments x) {
  return Function(findFloat(warp).decode(x[0]));
}

static double inverseRoot(double x) { return 1 / std::sqrt(x); }
static double divide(double x, double y) { return x / y; }
static double divideFast(double x, double y) {
  return std::fabs(y) > 0x1p126 ? x * std::copysign(0, y) : x / y;
}

static uint64_t fuse(Warp &warp, unsigned, Arguments x) {
  Type type = findFloat(warp);
  double a = type.decode(x[0]), b = type.decode(x[1]), c = type.decode(x[2]);
  return type.encode(type.bits == 32 ? std::fmaf(float(a), float(b), float(c))
                                     : std::fma(a, b, c));
}

static uint64_t raiseToInteger(Warp &warp, unsigned, Arguments x) {
  Type type = findFloat(warp);
  return type.encode(std::pow(type.decode(x[0]), int32_t(x[1])));
}

static uint64_t findSineAndCosine(Warp &warp, unsigned lane, Arguments x) {
  Type type = findFloat(warp);
  for (unsigned k : {1, 2}) {
    uint64_t bits = type.encode(k == 1 ? std::sin(type.decode(x[0]))
                                       : std::cos(type.decode(x[0])));
    std::memcpy(warp.resolve(lane, x[k], type.getBytes(), type.getBytes(),
                             /*writes=*/true),
                &bits, type.getBytes());
  }
  return 0;
}

namespace {
struct Entry {
  StringRef name;
  size_t parameters;
  Builtin builtin;
};
} // namespace

static const Entry mathLibrary[] = {{"acos", 1, unary<std::acos>},
                                    {"acosh", 1, unary<std::acosh>},
                                    {"asin", 1, unary<std::asin>},
                                    {"asinh", 1, unary<std::asinh>},
                                    {"atan", 1, unary<std::atan>},
                                    {"atanh", 1, unary<std::atanh>},
                                    {"cbrt", 1, unary<std::cbrt>},
                                    {"ceil", 1, unary<std::ceil>},
                                    {"cos", 1, unary<std::cos>},
                                    {"cosh", 1, unary<std::cosh>},
                                    {"erf", 1, unary<std::erf>},
                                    {"erfc", 1, unary<std::erfc>},
                                    {"exp", 1, unary<std::exp>},
                                    {"exp2", 1, unary<std::exp2>},
                                    {"expm1", 1, unary<std::expm1>},
                                    {"fabs", 1, unary<std::fabs>},
                                    {"floor", 1, unary<std::floor>},
                                    {"log", 1, unary<std::log>},
                                    {"log10", 1, unary<std::log10>},
                                    {"log1p", 1, unary<std::log1p>},
                                    {"log2", 1, unary<std::log2>},
                                    {"nearbyint", 1, unary<std::nearbyint>},
                                    {"rint", 1, unary<std::rint>},
                                    {"round", 1, unary<std::round>},
                                    {"sin", 1, unary<std::sin>},
                                    {"sinh", 1, unary<std::sinh>},
                                    {"sqrt", 1, unary<std::sqrt>},
                                    {"tan", 1, unary<std::tan>},
                                    {"tanh", 1, unary<std::tanh>},
                                    {"trunc", 1, unary<std::trunc>},
                                    {"atan2", 2, binary<std::atan2>},
                                    {"copysign", 2, binary<std::copysign>},
                                    {"fmax", 2, binary<std::fmax>},
                                    {"fmin", 2, binary<std::fmin>},
                                    {"fmod", 2, binary<std::fmod>},
                                    {"pow", 2, binary<std::pow>},
                                    {"rsqrt", 1, unary<inverseRoot>},
                                    {"fdivide", 2, binary<divide>},
                                    {"fma", 3, fuse},
                                    {"powi", 2, raiseToInteger},
                                    {"sincos", 3, findSineAndCosine},
                                    {"isnan", 1, question<std::isnan>},
                                    {"isinf", 1, question<std::isinf>},
                                    {"finite", 1, question<std::isfinite>},
                                    {"isfinite", 1, question<std::isfinite>}};

static const Entry systemCalls[] = {
    {"vprintf", 2, print},
    {"__assertfail", 5, failAssertion},
    {"malloc", 1, allocate},
    {"free", 1, release},
    {"__nv_fast_fdividef", 2, binary<divideFast>},
    {"__nv_abs", 1, [](Warp &, unsigned, Arguments x) -> uint64_t {
       return std::abs(int64_t(int32_t(x[0])));
     }}};

Builtin findBuiltin(const Function &function) {
  auto find = [&](ArrayRef<Entry> entries, StringRef name) -> Builtin {
    const Entry *found = llvm::find_if(
        entries, [&](const Entry &entry) { return entry.name == name; });
    return found != entries.end() &&
                   found->parameters == function.parameters.size()
               ? found->builtin
               : nullptr;
  };
  StringRef name = function.name;
  if (function.results.size() > 1 ||
      llvm::any_of(
          llvm::concat<const Variable>(function.results, function.parameters),
          [](const Variable &variable) { return variable.bytes > 8; }))
    return nullptr;
  if (Builtin found = find(systemCalls, name);
      found || !name.consume_front("__nv_"))
    return found;
  name.consume_front("fast_");
  // A last letter may say the type.
  if (Builtin found = find(mathLibrary, name);
      found || !(name.consume_back("f") || name.consume_back("d")))
    return found;
  return find(mathLibrary, name);
}

} // namespace mlir::layout::ptx
