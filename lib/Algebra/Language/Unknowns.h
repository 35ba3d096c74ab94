//===- Unknowns.h - The calculator's run-time sizes -------------*- C++ -*-===//
//
// A `?` is a symbol, as an operand of `layout.make` is. So the calculator gives
// the dynamic result that the passes would, and lists the checks that they
// would emit.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_ALGEBRA_LANGUAGE_UNKNOWNS_H
#define LAYOUT_LIB_ALGEBRA_LANGUAGE_UNKNOWNS_H

#include "Algebra/Language/Datum.h"
#include "llvm/ADT/StringMap.h"

namespace mlir::layout::detail {

class Unknowns {
public:
  /// What one line requires is forgotten when it ends, and so are its new
  /// unknowns, unless its value gets a name.
  class Line {
  public:
    explicit Line(Unknowns &unknowns);
    Line(const Line &) = delete;
    ~Line();

    /// The value with its checks, as in `(?1 / 4):4 if 4 divides ?1`.
    std::string finish(const Datum &value, StringRef name = "");

  private:
    Unknowns &unknowns;
    SymbolContext::Scope scope;
    size_t kept;
  };

  Unknowns();

  /// The unknown `?name`, or a new one with a number if there is no name.
  /// That number does not occur in `line`.
  Expected<Leaf> get(StringRef name, std::optional<Facts> facts,
                     StringRef line);
  /// An index or an offset may be 0, unlike a size.
  static void admitZero(const Datum &value);
  /// Requires again what the value with this name did.
  void recall(StringRef name);

private:
  SymbolContext context;
  std::vector<std::pair<std::string, const Symbol *>> inputs;
  llvm::StringMap<std::vector<Requirement>> needs;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_LANGUAGE_UNKNOWNS_H
