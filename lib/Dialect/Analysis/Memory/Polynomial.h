//===- Polynomial.h - Sums of products of numbered factors ------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_MEMORY_POLYNOMIAL_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_MEMORY_POLYNOMIAL_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/SmallVector.h"
#include <map>
#include <optional>

namespace mlir::layout::detail {

/// The numbers of some factors, in order and with repetitions.
using Monomial = llvm::SmallVector<unsigned, 2>;

struct Term {
  int64_t coefficient = 1;
  Monomial factors = {};

  /// Nothing unless `other` divides it factor by factor.
  std::optional<Term> over(const Term &other) const;
  bool isOne() const { return coefficient == 1 && factors.empty(); }
  friend bool operator<(const Term &a, const Term &b) {
    return std::make_tuple(a.factors.size(), a.coefficient, a.factors) <
           std::make_tuple(b.factors.size(), b.coefficient, b.factors);
  }
};

/// Exact: one whose coefficient overflows, or that grows past a small size,
/// becomes invalid, and so does all that is computed from it.
class Polynomial {
public:
  Polynomial(int64_t constant = 0) : Polynomial(Term{constant}) {}
  Polynomial(const Term &term) { add(term); }
  static Polynomial factor(unsigned number) { return Term{1, {number}}; }
  static Polynomial invalid();

  bool isValid() const { return valid; }
  bool isZero() const { return valid && coefficients.empty(); }
  llvm::SmallVector<Term> getTerms() const;
  int64_t getCoefficient(const Monomial &factors) const;
  /// Nothing if it has several terms, or none.
  std::optional<Term> asTerm() const;
  std::optional<int64_t> asConstant() const;

  friend Polynomial operator+(Polynomial a, const Polynomial &b);
  friend Polynomial operator*(const Polynomial &a, const Polynomial &b);
  friend bool operator<(const Polynomial &a, const Polynomial &b) {
    return std::tie(a.valid, a.coefficients) <
           std::tie(b.valid, b.coefficients);
  }

private:
  void add(const Term &term);

  std::map<Monomial, int64_t> coefficients;
  bool valid = true;
};

Polynomial operator+(Polynomial a, const Polynomial &b);
Polynomial operator*(const Polynomial &a, const Polynomial &b);
inline Polynomial operator-(const Polynomial &a, const Polynomial &b) {
  return a + b * -1;
}

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_MEMORY_POLYNOMIAL_H
