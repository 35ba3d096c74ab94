//===- Weighing.cpp - What an offset costs --------------------------------===//

#include "Dialect/Raising/Weighing.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
class Scales {
public:
  Scales(const IndexForms &forms, const Loops &loops)
      : forms(forms), loops(loops) {}

  /// Adds its cost to `total`, and returns how often it changes.
  double addSum(const Polynomial &sum);

  double total = 0;

private:
  double addFactor(unsigned number);

  const IndexForms &forms;
  const Loops &loops;
  DenseMap<unsigned, double> factors, dividends;
};
} // namespace

double Scales::addFactor(unsigned number) {
  constexpr double byRunTimeValue = 8;
  const Factor &factor = forms.getFactor(number);
  if (factor.value)
    return loops.getFrequency(Value(factor.value).getParentBlock());
  if (auto known = factors.find(number); known != factors.end())
    return known->second;
  if (!dividends.contains(factor.dividend)) {
    double own = addSum(forms.getDividend(factor.dividend));
    dividends[factor.dividend] = own;
  }
  double frequency = dividends[factor.dividend];
  for (unsigned part : factor.divisor.factors)
    frequency = std::max(frequency, addFactor(part));
  if (!factor.divisor.isOne())
    total += frequency * (factor.divisor.factors.empty() ? 1 : byRunTimeValue);
  return factors[number] = frequency;
}

double Scales::addSum(const Polynomial &sum) {
  SmallVector<double> terms;
  for (const Term &term : sum.getTerms()) {
    // A constant becomes an immediate.
    if (term.factors.empty())
      continue;
    double &frequency = terms.emplace_back(1);
    for (unsigned number : term.factors)
      frequency = std::max(frequency, addFactor(number));
  }
  // One multiply-add for each term but the outermost.
  llvm::sort(terms);
  for (double frequency : llvm::drop_begin(terms, !terms.empty()))
    total += frequency;
  return terms.empty() ? 1 : terms.back();
}

double mlir::layout::detail::weighSum(const Polynomial &sum,
                                      const IndexForms &forms,
                                      const Loops &loops) {
  Scales scales(forms, loops);
  scales.addSum(sum);
  return scales.total;
}

double mlir::layout::detail::weighProducts(const Polynomial &sum,
                                           const IndexForms &forms,
                                           const Loops &loops) {
  Scales scales(forms, loops);
  double total = 0;
  for (const Term &term : sum.getTerms())
    if (term.factors.size() > 1)
      total += scales.addSum(Polynomial(term));
  return total;
}

double mlir::layout::detail::findFrequency(const Polynomial &sum,
                                           const IndexForms &forms,
                                           const Loops &loops) {
  return Scales(forms, loops).addSum(sum);
}
