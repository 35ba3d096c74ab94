//===- Tiler.cpp - Making and printing tilers -----------------------------===//

#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Tiling.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

Expected<Tiler> Tiler::fromShape(const Coordinate &shape) {
  SmallVector<std::optional<Layout>, 4> parts;
  for (const std::optional<Leaf> &extent : shape.getEntries()) {
    if (!extent) {
      parts.emplace_back();
      continue;
    }
    LAYOUT_TRY(part, makeChecked(Tuple(*extent), Tuple(1)));
    parts.emplace_back(std::move(part));
  }
  return Tiler(Nested(shape.getProfile(), parts));
}

llvm::raw_ostream &mlir::layout::operator<<(llvm::raw_ostream &os,
                                            const Tiler &tiler) {
  printProfile(
      os, tiler.getProfile(),
      [&](size_t k) {
        if (const std::optional<Layout> &part = tiler[k])
          os << *part;
        else
          os << '_';
      },
      "[]", ", ");
  return os;
}
