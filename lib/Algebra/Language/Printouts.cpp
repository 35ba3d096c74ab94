//===- Printouts.cpp - Tensors as CuTe prints them ------------------------===//
//
// A printed tensor is a pointer and a layout, and only the layout matters here.
// The exception is a swizzle that is part of the pointer, as in
//
//   Sw<3,4,3> o smem_ptr[16b](unset) o (8,64):(64,1)
//
// It acts on byte addresses, and ours on offsets in elements. An element of 16
// bits is two bytes, so this is `S<3,3,3> o (8,64):(64,1)`.
//
//===----------------------------------------------------------------------===//

#include "Algebra/Language/Parser.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Operations.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

struct Parser::Pointer {
  /// Of an element.
  uint64_t bits = 0;
  uint64_t address = 0;
  /// On byte addresses.
  Swizzle swizzle;
};

Expected<Swizzle> Parser::toElements(Swizzle swizzle, uint64_t bits) {
  if (!swizzle)
    return swizzle;
  int base = swizzle.getBase() + 3 - int(llvm::Log2_64(bits | 1));
  if (!llvm::isPowerOf2_64(bits) || base < 0)
    return undefined(swizzle, " acts on bytes, and would tear elements of ",
                     bits, " bits");
  return Swizzle::get(swizzle.getBits(), base, swizzle.getShift());
}

Expected<Datum> Parser::placeBehind(const Pointer &pointer,
                                    const Layout &layout) {
  if (!pointer.swizzle)
    return layout;
  LAYOUT_TRY(swizzle, toElements(pointer.swizzle, pointer.bits));
  // The swizzle sees the address too, so what is not aligned is a base offset.
  uint64_t bytes = pointer.address % pointer.swizzle.getPeriod();
  Leaf bits = Leaf(bytes) * 8;
  if (!proved(divides(pointer.bits, bits)))
    return undefined("the address is not aligned to an element of ",
                     pointer.bits, " bits");
  if (bytes == 0)
    return applySwizzle(layout, swizzle);
  LAYOUT_TRY(moved, addOffset(layout, Offset({exactDiv(bits, pointer.bits)})));
  return applySwizzle(moved, swizzle);
}

bool Parser::isAtPointer() {
  StringRef name = peekName();
  return ((name.ends_with("ptr") || name == "tmem_") &&
          rest.drop_front(name.size()).starts_with("[")) ||
         name == "smem_sparse";
}

bool Parser::isAtPrintout() {
  StringRef name = peekName(), after = rest.drop_front(name.size());
  if (environment && environment->names.contains(name) &&
      !after.starts_with("<"))
    return false;
  return isAtPointer() || rest.starts_with("!cute.") ||
         (name == "tensor" && after.starts_with("<")) ||
         (llvm::is_contained(
              {"ArithTuple", "counting_iter", "raw_ptr", "tensor"}, name) &&
          after.starts_with("("));
}

/// Takes an address off the front of `rest`, or 0 for `unset` and the like.
static uint64_t takeAddress(StringRef &rest) {
  StringRef spelt =
      rest.take_while([](char c) { return llvm::isAlnum(c) || c == '.'; });
  rest = rest.drop_front(spelt.size());
  uint64_t address = 0;
  spelt.consume_front("0x");
  return spelt.consumeInteger(16, address) ? 0 : address;
}

/// `smem_ptr[16b](0x7f0000000400)`
Expected<Parser::Pointer> Parser::parseCppPointer() {
  if (peekName() == "smem_sparse")
    return withPosition(malformed("sparse pointers are not supported"),
                        position());
  rest = rest.drop_front(peekName().size() + 1);
  LAYOUT_TRY(bits, parseInteger());
  LAYOUT_CHECK(expect("b]"));
  LAYOUT_CHECK(expect("("));
  Pointer pointer{bits, accept("(nil)") ? 0 : takeAddress(rest), {}};
  LAYOUT_CHECK(expect(")"));
  return pointer;
}

Expected<Datum> Parser::parseQuoted() {
  LAYOUT_CHECK(expect("\""));
  LAYOUT_TRY(value, parseExpression());
  LAYOUT_CHECK(expect("\""));
  return std::move(value);
}

/// `f16, smem, align<1024>, S<3,4,3>`, and in a memref type the quoted layout.
Error Parser::parseDslPointer(Pointer &pointer, StringRef close,
                              std::optional<Layout> *layout) {
  StringRef type = peekName();
  if (type.drop_until(llvm::isDigit).consumeInteger(10, pointer.bits))
    return unexpected("an element type such as f16");
  return parseItems(close, [&]() -> Error {
    StringRef name = peekName();
    if (name == "S") {
      LAYOUT_TRY(swizzle, parseSwizzle());
      pointer.swizzle = swizzle;
    } else if (acceptName("align")) {
      LAYOUT_CHECK(expect("<"));
      LAYOUT_CHECK(parseInteger().takeError());
      return expect(">");
    } else if (layout && accept("\"")) {
      LAYOUT_TRY(quoted, parseLayoutOperand("a quote"));
      *layout = std::move(quoted);
      return expect("\"");
    } else if (name.empty() || !accept(name)) {
      return unexpected("a memory space, an alignment or a swizzle");
    }
    return Error::success();
  });
}

Expected<Datum> Parser::parseDslType() {
  size_t start = position();
  StringRef kind = peekName();
  rest = rest.drop_front(kind.size());
  LAYOUT_CHECK(expect("<"));
  if (kind == "memref") {
    Pointer pointer;
    std::optional<Layout> layout;
    LAYOUT_CHECK(parseDslPointer(pointer, ">", &layout));
    if (!layout)
      return withPosition(malformed("the memref has no layout"), start);
    return at(start, placeBehind(pointer, *layout));
  }
  LAYOUT_TRY(value, parseQuoted());
  if (std::optional<Offset> origin = value.asOffset();
      origin && kind == "coord_tensor") {
    Unknowns::admitZero(value);
    LAYOUT_CHECK(expect(","));
    LAYOUT_CHECK(expect("\""));
    LAYOUT_TRY(layout, parseLayoutOperand("a quote"));
    LAYOUT_CHECK(expect("\""));
    LAYOUT_TRY(moved, at(start, addOffset(layout, *origin)));
    value = std::move(moved);
  }
  LAYOUT_CHECK(expect(">"));
  return std::move(value);
}

Expected<Datum> Parser::parsePrintout(Swizzle swizzle) {
  size_t start = position();
  if (accept("!cute."))
    return parseDslType();
  if (acceptName("ArithTuple") || acceptName("counting_iter")) {
    bool isInteger = source.drop_front(start).starts_with("counting_iter");
    Items origin;
    LAYOUT_CHECK(parseTuple(origin));
    if (isInteger && origin.profile == "(*)")
      origin.profile = "*";
    return parseAfterTuple(origin, start);
  }

  Pointer pointer;
  StringRef close;
  if (acceptName("tensor")) {
    close = accept("<") ? ">" : ")";
    if (close == ")")
      accept("(");
  }
  if (isAtPointer()) {
    LAYOUT_TRY(own, parseCppPointer());
    pointer = {own.bits, own.address, swizzle};
    LAYOUT_CHECK(expect("o"));
  } else if (bool isRaw = acceptName("raw_ptr"); isRaw || acceptName("ptr")) {
    LAYOUT_CHECK(expect(isRaw ? "(" : "<"));
    if (isRaw) {
      pointer.address = takeAddress(rest);
      LAYOUT_CHECK(expect(":"));
    }
    LAYOUT_CHECK(parseDslPointer(pointer, isRaw ? ")" : ">"));
    LAYOUT_CHECK(expect("o"));
  }
  LAYOUT_TRY(layout, parseLayoutOperand("a pointer"));
  // The elements of a printed tensor follow its layout.
  if (close == ")" && accept(",") && acceptName("data"))
    rest = rest.drop_front(rest.size());
  else if (!close.empty())
    LAYOUT_CHECK(expect(close));
  return at(start, placeBehind(pointer, layout));
}
