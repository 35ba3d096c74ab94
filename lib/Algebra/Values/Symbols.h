//===- Symbols.h - Run-time values in the algebra ---------------*- C++ -*-===//
//
// An algorithm asks whether a condition on leaves holds, or requires that it
// does. On static leaves both are decided at once. On dynamic ones, a
// requirement that facts do not settle is recorded in the context of their
// symbols, for the dialect to check at run time.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_ALGEBRA_VALUES_SYMBOLS_H
#define LAYOUT_LIB_ALGEBRA_VALUES_SYMBOLS_H

#include "Algebra/Values/Failure.h"
#include "layout/Algebra/Leaf.h"
#include "llvm/ADT/SmallVector.h"
#include <deque>
#include <functional>
#include <map>
#include <set>

namespace mlir::layout::detail {

class SymbolContext;

/// What is known of a value, read as unsigned. A `max` above `Leaf::max` means
/// that it may be negative or have overflowed.
struct Facts {
  uint64_t min = 0;
  uint64_t max = UINT64_MAX;
  /// The value is a multiple of this. It is 0 only for the value 0.
  uint64_t multiple = 1;

  /// What holds of a value that is one of the two.
  static Facts join(const Facts &a, const Facts &b);
  friend bool operator==(const Facts &a, const Facts &b) {
    return a.min == b.min && a.max == b.max && a.multiple == b.multiple;
  }
};

Facts factsOf(Leaf leaf);

inline bool mayBeZero(Leaf leaf) {
  return !leaf.isStatic() && factsOf(leaf).min == 0;
}

struct Symbol {
  enum Kind {
    /// A value from outside the algebra.
    Input,
    /// Of its operands, which are symbols of other kinds in order of `id`.
    Product,
    /// A product of two leaves with too many factors to keep apart.
    LongProduct,
    Sum,
    Difference,
    /// A quotient that is known to leave no remainder.
    ExactQuotient,
    FloorQuotient,
    CeilQuotient,
    Remainder,
    Minimum,
    /// `a == b ? c : d`.
    IfEqual,
    /// An index, then the extents and strides of the layout applied to it.
    Apply,
    /// An offset, then the source and target masks of a swizzle.
    Swizzled,
  };

  Kind kind;
  SmallVector<Leaf, 2> operands;
  SymbolContext *context;
  /// Counts symbols in order of creation.
  unsigned id;
  /// The longest chain of operands below it.
  unsigned depth;
  /// Grows with the requirements in scope. Unused in a product.
  mutable Facts facts;
  /// A bound that holds once the value is known not to be negative.
  uint64_t signedMax = Leaf::max;
};

/// The symbols that are multiplied in `leaf`, with repetitions.
SmallVector<const Symbol *> factorsOf(Leaf leaf);

/// The addends of `leaf`, none of which is negative, and their constant.
std::pair<SmallVector<Leaf>, uint64_t> findParts(Leaf leaf);

/// Requires `b <= a`.
Leaf minus(Leaf a, Leaf b);
/// These four require a positive `b`; the first, that it divides `a`.
Leaf exactDiv(Leaf a, Leaf b);
Leaf floorDiv(Leaf a, Leaf b);
Leaf ceilDiv(Leaf a, Leaf b);
Leaf remainder(Leaf a, Leaf b);
Leaf minimum(Leaf a, Leaf b);
/// `a`, or 1 in place of 0.
Leaf atLeastOne(Leaf a);
Leaf ifEqual(Leaf a, Leaf b, Leaf then, Leaf otherwise);
/// `a` and `b` without their common symbols and common coefficient.
std::pair<Leaf, Leaf> cancel(Leaf a, Leaf b);

struct Condition {
  enum Relation {
    Equal,
    Unequal,
    AtMost,
    Below,
    /// `a` divides `b`.
    Divides,
    /// `a` is at least `b` and, as a signed integer, has not overflowed.
    FitsFrom,
  };
  Relation relation;
  Leaf a, b;
};

inline Condition equal(Leaf a, Leaf b) { return {Condition::Equal, a, b}; }
inline Condition unequal(Leaf a, Leaf b) { return {Condition::Unequal, a, b}; }
inline Condition atMost(Leaf a, Leaf b) { return {Condition::AtMost, a, b}; }
inline Condition below(Leaf a, Leaf b) { return {Condition::Below, a, b}; }
inline Condition divides(Leaf a, Leaf b) { return {Condition::Divides, a, b}; }
inline Condition fits(Leaf a, uint64_t least = 0) {
  return {Condition::FitsFrom, a, least};
}

inline bool decideStatic(Condition::Relation relation, uint64_t a, uint64_t b) {
  switch (relation) {
  case Condition::Equal:
    return a == b;
  case Condition::Unequal:
    return a != b;
  case Condition::AtMost:
    return a <= b;
  case Condition::Below:
    return a < b;
  case Condition::Divides:
    return a == 0 ? b == 0 : b % a == 0;
  case Condition::FitsFrom:
    return b <= a && a <= Leaf::max;
  }
  llvm_unreachable("unknown relation");
}
std::optional<bool> decideDynamic(const Condition &condition);

/// Whether the condition holds, if that is the same for all run-time values.
inline std::optional<bool> decide(const Condition &condition) {
  if (!condition.a.isStatic() || !condition.b.isStatic())
    return decideDynamic(condition);
  return decideStatic(condition.relation, condition.a.getValue(),
                      condition.b.getValue());
}
inline bool proved(const Condition &condition) {
  return decide(condition).value_or(false);
}
inline bool possible(const Condition &condition) {
  return decide(condition).value_or(true);
}

/// A truth value, which no integer or pointer converts to by accident.
struct Truth {
  bool holds;
  /// What has to hold as well, at run time.
  SmallVector<Condition, 1> provided = {};
};

/// A condition that is left to run time.
struct Requirement {
  Condition condition;
  /// What is wrong if it fails.
  std::string complaint;
  /// Failing it gives poison, so it is only checked for debugging.
  bool debugOnly;
};

Error requireSlow(const Condition &condition, bool debugOnly,
                  llvm::function_ref<std::string()> complaint);

/// Fails with the complaint if the condition is false, and records it if it is
/// unknown. Code after it may rely on it.
template <typename... Parts>
Error require(const Condition &condition, const Parts &...complaint) {
  return requireSlow(condition, false, [&] { return text(complaint...); });
}
/// The same for a coordinate, whose run-time check is optional.
template <typename... Parts>
Error expect(const Condition &condition, const Parts &...complaint) {
  return requireSlow(condition, true, [&] { return text(complaint...); });
}

/// Owns symbols and what is known about them.
class SymbolContext {
public:
  /// Forgets, when it ends, all that was required while it lasted. Leaves made
  /// in it stay valid.
  class Scope {
  public:
    explicit Scope(SymbolContext &context)
        : context(context), mark(context.undo.size()) {}
    Scope(const Scope &) = delete;
    ~Scope();

  private:
    SymbolContext &context;
    size_t mark;
  };

  explicit SymbolContext(std::function<std::string(const Symbol &)> nameInput)
      : nameInput(std::move(nameInput)) {}
  SymbolContext(const SymbolContext &) = delete;

  const Symbol *makeInput(Facts facts, uint64_t signedMax = Leaf::max);
  /// The same symbol for the same kind and operands.
  static Leaf derive(Symbol::Kind kind, ArrayRef<Leaf> operands, Facts facts);

  void record(Requirement requirement);
  /// Takes `condition` as true, and adds it to the facts of its symbols.
  void learn(const Condition &condition);
  bool isRecorded(const Condition &condition) const;
  /// The requirements since the last call, in order.
  std::vector<Requirement> takeRequirements() {
    return std::exchange(requirements, {});
  }

  const std::function<std::string(const Symbol &)> nameInput;
  /// Whether leaves print as results, and not cut short as in a message.
  bool printsInFull = false;

private:
  using Key = SmallVector<uint64_t, 5>;
  static Key makeKey(unsigned tag, ArrayRef<Leaf> leaves);
  void narrow(const Symbol *symbol, Facts facts);

  std::deque<Symbol> symbols;
  std::map<Key, const Symbol *> derived;
  std::set<Key> recorded;
  std::vector<Requirement> requirements;
  std::vector<std::function<void()>> undo;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_VALUES_SYMBOLS_H
