//===- Nested.cpp - Nested tuples -----------------------------------------===//

#include "layout/Algebra/Nested.h"
#include "Algebra/Values/Failure.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

size_t detail::measureSubtree(StringRef profile) {
  size_t length = 0;
  int open = 0;
  do {
    open += (profile[length] == '(') - (profile[length] == ')');
    ++length;
  } while (open > 0);
  return length;
}

unsigned detail::measureDepth(StringRef profile) {
  int open = 0, deepest = 0;
  for (char token : profile) {
    open += (token == '(') - (token == ')');
    deepest = std::max(deepest, open);
  }
  return deepest;
}

Error detail::checkProfileLimits(StringRef profile) {
  if (profile.size() <= limits::depth)
    return Error::success();
  if (profile.count('*') > limits::entries)
    return fail(ErrorKind::Limit, "a tuple passes the limit of ",
                limits::entries, " entries");
  if (profile.count('(') > size_t(2) * limits::entries)
    return fail(ErrorKind::Limit, "a tuple passes the limit of ",
                2 * limits::entries, " inner tuples");
  if (measureDepth(profile) > limits::depth)
    return fail(ErrorKind::Limit, "nesting passes the limit of ", limits::depth,
                " levels");
  return Error::success();
}

void detail::printProfile(llvm::raw_ostream &os, StringRef profile,
                          llvm::function_ref<void(size_t)> printEntry,
                          StringRef brackets, StringRef separator) {
  size_t index = 0;
  char previous = '(';
  for (char token : profile) {
    if (previous != '(' && token != ')')
      os << separator;
    if (token == '*')
      printEntry(index++);
    else
      os << brackets[token == ')'];
    previous = token;
  }
}

Leaf mlir::layout::product(const Tuple &tuple) {
  Leaf result = 1;
  for (Leaf entry : tuple.getEntries())
    result = result * entry;
  return result;
}

bool mlir::layout::refines(const Tuple &fine, const Tuple &coarse) {
  std::optional<std::vector<Tuple>> parts = fine.split(coarse);
  return parts && llvm::equal(*parts, coarse.getEntries(),
                              [](const Tuple &part, Leaf size) {
                                return product(part) == size;
                              });
}

Coordinate mlir::layout::toCoordinate(const Tuple &tuple) {
  return tuple.map([](Leaf leaf) { return std::optional(leaf); });
}

llvm::raw_ostream &mlir::layout::operator<<(llvm::raw_ostream &os,
                                            const Tuple &tuple) {
  printProfile(os, tuple.getProfile(), [&](size_t k) { os << tuple[k]; });
  return os;
}

llvm::raw_ostream &mlir::layout::operator<<(llvm::raw_ostream &os,
                                            const Coordinate &tuple) {
  printProfile(os, tuple.getProfile(), [&](size_t k) {
    if (const std::optional<Leaf> &entry = tuple[k])
      os << *entry;
    else
      os << '*';
  });
  return os;
}
