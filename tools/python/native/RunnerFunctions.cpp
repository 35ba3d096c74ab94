//===- RunnerFunctions.cpp - Printing, without MLIR's libraries -----------===//

#include "../../layout-run/RunnerSupport.h"
#include "mlir/ExecutionEngine/RunnerUtils.h"
#include "llvm/ADT/APFloat.h"
#include <cinttypes>
#include <cmath>
#include <cstdio>
#include <cstring>

using namespace mlir;
using namespace mlir::layout::detail;

template <char... Text>
static void printText() {
  (std::putchar(Text), ...);
}

static void printWords(const char *text) { std::fputs(text, stdout); }
static void printSigned(int64_t value) { std::printf("%" PRId64, value); }
static void printUnsigned(uint64_t value) { std::printf("%" PRIu64, value); }

template <typename T>
static void printReal(T value) {
  std::printf("%g", double(value));
}

template <const llvm::fltSemantics &(*GetFormat)()>
static void printHalf(uint16_t bits) {
  printReal(APFloat(GetFormat(), APInt(16, bits)).convertToFloat());
}

/// LLVM calls this to round to bf16, whose bits come back in a float's
/// register.
template <typename T>
static float roundToBrain(T value) {
  APFloat rounded(value);
  bool isInexact = false;
  rounded.convert(APFloat::BFloat(), APFloat::rmNearestTiesToEven, &isInexact);
  return llvm::bit_cast<float>(
      uint32_t(rounded.bitcastToAPInt().getZExtValue()));
}

template <typename T>
static void printThroughPointer(::UnrankedMemRefType<T> *memref) {
  ::impl::printMemRef(*memref);
}

template <typename T>
static void printElements(int64_t rank, void *descriptor) {
  ::UnrankedMemRefType<T> memref{rank, descriptor};
  printThroughPointer(&memref);
}

static void copyFrom(const DynamicMemRefType<char> &from,
                     const DynamicMemRefType<char> &to, int64_t bytes,
                     int64_t dimension, int64_t source, int64_t target) {
  if (dimension == from.rank) {
    std::memmove(to.data + target * bytes, from.data + source * bytes, bytes);
    return;
  }
  for (int64_t k = 0; k < from.sizes[dimension]; ++k)
    copyFrom(from, to, bytes, dimension + 1,
             source + k * from.strides[dimension],
             target + k * to.strides[dimension]);
}

static void copyElements(int64_t bytes, ::UnrankedMemRefType<char> *source,
                         ::UnrankedMemRefType<char> *target) {
  DynamicMemRefType<char> from(*source), to(*target);
  copyFrom(from, to, bytes, 0, from.offset, to.offset);
}

void mlir::layout::detail::addRunnerSupport(HostOptions &options) {
  options.symbols = {{"printOpen", toAddress(printText<'(', ' '>)},
                     {"printClose", toAddress(printText<' ', ')'>)},
                     {"printComma", toAddress(printText<',', ' '>)},
                     {"printNewline", toAddress(printText<'\n'>)},
                     {"printString", toAddress(printWords)},
                     {"printI64", toAddress(printSigned)},
                     {"printU64", toAddress(printUnsigned)},
                     {"printF16", toAddress(printHalf<APFloat::IEEEhalf>)},
                     {"printBF16", toAddress(printHalf<APFloat::BFloat>)},
                     {"printF32", toAddress(printReal<float>)},
                     {"printF64", toAddress(printReal<double>)},
                     {"__truncsfbf2", toAddress(roundToBrain<float>)},
                     {"__truncdfbf2", toAddress(roundToBrain<double>)},
                     {"memrefCopy", toAddress(copyElements)}};
#define LAYOUT_ADD_PRINTER(suffix, T)                                          \
  options.symbols.emplace_back("printMemref" suffix,                           \
                               toAddress(printElements<T>));                   \
  options.symbols.emplace_back("_mlir_ciface_printMemref" suffix,              \
                               toAddress(printThroughPointer<T>))
  LAYOUT_ADD_PRINTER("F32", float);
  LAYOUT_ADD_PRINTER("F64", double);
  LAYOUT_ADD_PRINTER("I32", int32_t);
  LAYOUT_ADD_PRINTER("I64", int64_t);
  LAYOUT_ADD_PRINTER("Ind", uint64_t);
#undef LAYOUT_ADD_PRINTER
}
