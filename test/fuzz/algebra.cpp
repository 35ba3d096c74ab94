//===- algebra.cpp - Fuzzes the algebra against brute force ---------------===//

#include "../unit/Directed.h"

using namespace mlir::layout;
using namespace mlir::layout::test;

static uint8_t take(ArrayRef<uint8_t> &bytes) {
  return bytes.empty() ? 0 : bytes.consume_front();
}

static Layout takeLayout(ArrayRef<uint8_t> &bytes, uint64_t maxSize) {
  Tree tree;
  for (unsigned count = take(bytes) % 6; count > 0; --count) {
    uint64_t extent = std::min<uint64_t>(1 + take(bytes) % 16, maxSize);
    tree.append(Tree({extent, take(bytes) % 128}));
    maxSize /= extent;
  }
  return must(Layout::get(tree));
}

static void expect(bool holds, const Layout &first, const Layout &second) {
  if (!holds)
    llvm::report_fatal_error(
        llvm::Twine(text("wrong for ", first, ", ", second)));
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  ArrayRef<uint8_t> bytes(data, size);
  uint8_t choice = take(bytes);
  Fit fit = choice & 128 ? Fit::Extend : Fit::Strict;
  Layout a = takeLayout(bytes, 256), b = takeLayout(bytes, 48);
  Table table = tabulate(a);
  switch (choice % 6) {
  case 5: {
    Tree tree = a.getTree();
    for (Entry &entry : tree.getEntries()) {
      uint8_t bits = take(bytes);
      entry.direction = Direction(
          bits & 1,
          choice & 64 ? std::optional<unsigned>(bits / 2 % 3) : std::nullopt);
    }
    a = must(Layout::get(tree));
    if (!mayExtend(a))
      fit = Fit::Strict;
    expect(must(isInjective(a)) != hasRepeats(tabulateSigned(a)), a, b);
    // The definition's axes have 20 bits.
    if (tabulate(b).back() < 1000) {
      expect(ifDefined(compose(a, b, fit)) == defineSignedCompose(a, b, fit), a,
             b);
      expect(ifDefined(divide(a, b, Arrangement::Logical, fit)) ==
                 defineSignedDivide(a, b, fit),
             a, b);
    }
    break;
  }
  case 0:
    expect(ifDefined(compose(a, b, fit)) == defineCompose(a, b, fit), a, b);
    break;
  case 1:
    expect(ifDefined(divide(a, b, Arrangement::Logical, fit)) ==
               defineDivide(a, b, fit),
           a, b);
    break;
  case 2:
    if (table.size() * tabulate(b).back() < 20000)
      expect(ifDefined(product(a, b, Arrangement::Logical, fit)) ==
                 defineProduct(a, b, fit),
             a, b);
    break;
  case 3:
    expect(ifDefined(complement(b, table.size(), fit)) ==
               defineComplement(b, table.size(), fit),
           a, b);
    break;
  default:
    expect(must(coalesce(a)).getTree() == recognize(table), a, b);
    expect(must(isInjective(a)) != hasRepeats(table), a, b);
    for (auto [offset, index] :
         llvm::enumerate(tabulate(must(rightInverse(a)))))
      expect(table.at(index) == offset, a, b);
    if (std::optional<Layout> left = ifDefined(leftInverse(a)))
      for (auto [index, offset] : llvm::enumerate(table))
        expect(valueAt(*left, offset) == index, a, b);
  }
  return 0;
}
