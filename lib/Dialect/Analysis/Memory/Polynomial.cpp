//===- Polynomial.cpp - Sums of products of numbered factors --------------===//

#include "Dialect/Analysis/Memory/Polynomial.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/MathExtras.h"

namespace mlir::layout::detail {

std::optional<Term> Term::over(const Term &other) const {
  if (coefficient % other.coefficient != 0 ||
      !std::includes(factors.begin(), factors.end(), other.factors.begin(),
                     other.factors.end()))
    return std::nullopt;
  Term quotient{coefficient / other.coefficient};
  std::set_difference(factors.begin(), factors.end(), other.factors.begin(),
                      other.factors.end(),
                      std::back_inserter(quotient.factors));
  return quotient;
}

Polynomial Polynomial::invalid() {
  Polynomial result;
  result.valid = false;
  return result;
}

void Polynomial::add(const Term &term) {
  // These bounds keep the work for each op constant.
  constexpr size_t mostTerms = 48, mostFactors = 8;
  if (!valid || term.coefficient == 0)
    return;
  int64_t &sum = coefficients[term.factors];
  if (llvm::AddOverflow(sum, term.coefficient, sum) || sum == INT64_MIN ||
      coefficients.size() > mostTerms || term.factors.size() > mostFactors)
    *this = invalid();
  else if (sum == 0)
    coefficients.erase(term.factors);
}

llvm::SmallVector<Term> Polynomial::getTerms() const {
  llvm::SmallVector<Term> terms;
  for (const auto &[factors, coefficient] : coefficients)
    terms.push_back({coefficient, factors});
  return terms;
}

int64_t Polynomial::getCoefficient(const Monomial &factors) const {
  auto found = coefficients.find(factors);
  return found == coefficients.end() ? 0 : found->second;
}

std::optional<Term> Polynomial::asTerm() const {
  return coefficients.size() == 1 ? std::optional(getTerms().front())
                                  : std::nullopt;
}

std::optional<int64_t> Polynomial::asConstant() const {
  if (!valid || coefficients.size() > coefficients.count({}))
    return std::nullopt;
  return getCoefficient({});
}

Polynomial operator+(Polynomial a, const Polynomial &b) {
  if (!b.valid)
    return b;
  for (const Term &term : b.getTerms())
    a.add(term);
  return a;
}

Polynomial operator*(const Polynomial &a, const Polynomial &b) {
  if (!a.valid || !b.valid)
    return Polynomial::invalid();
  Polynomial product;
  for (const auto &[first, x] : a.coefficients) {
    for (const auto &[second, y] : b.coefficients) {
      Term term;
      if (llvm::MulOverflow(x, y, term.coefficient))
        return Polynomial::invalid();
      std::merge(first.begin(), first.end(), second.begin(), second.end(),
                 std::back_inserter(term.factors));
      product.add(term);
    }
  }
  return product;
}

} // namespace mlir::layout::detail
