//===- Assumptions.cpp - What layout.assume states, and where -------------===//
//
// A false assumption gives poison, which is harmless until something acts on
// it. That matters because an assumption that an affine op uses has to be pure,
// and so is hoisted out of loops that may not run. Its check therefore stands
// where its result is used.
//
//===----------------------------------------------------------------------===//

#include "Dialect/Analysis/Layouts/Assumptions.h"
#include "Algebra/Values/Bits.h"
#include <numeric>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

SmallVector<Operation *> mlir::layout::detail::findDistantUsers(AssumeOp op) {
  llvm::SetVector<Operation *> users;
  llvm::SmallSetVector<Value, 8> derived;
  derived.insert(op);
  for (size_t k = 0; k < derived.size(); ++k) {
    for (Operation *user : derived[k].getUsers()) {
      Operation *around = user->getParentOp();
      bool isLast = user->hasTrait<OpTrait::IsTerminator>();
      if (isLast ? !around->isAncestor(op) &&
                       around->hasTrait<OpTrait::HasRecursiveMemoryEffects>() &&
                       isPure(around)
                 : isPure(user)) {
        derived.insert_range((isLast ? around : user)->getResults());
        continue;
      }
      if (user->getBlock() == op->getBlock())
        return {};
      users.insert(user);
    }
  }
  return users.takeVector();
}

Error mlir::layout::detail::evaluateAssume(Evaluation &evaluation,
                                           AssumeOp op) {
  Leaf input = evaluation.readInteger(op.getInputMutable());
  LAYOUT_CHECK(checkSign(input));
  Facts stated{op.getMin().value_or(0), op.getMax().value_or(Leaf::max),
               op.getDivisibleBy().value_or(1)};
  LAYOUT_CHECK(expect(atMost(input, stated.max), "the assumption that ", input,
                      " is from 0 to ", stated.max, " is wrong"));
  LAYOUT_CHECK(expect(atMost(stated.min, input), "the assumption that ", input,
                      " is at least ", stated.min, " is wrong"));
  LAYOUT_CHECK(expect(divides(stated.multiple, input), "the assumption that ",
                      stated.multiple, " divides ", input, " is wrong"));
  if (evaluation.getOptions().debugChecks)
    evaluation.deferChecks(op, findDistantUsers(op));
  Facts known = factsOf(input);
  if (known.max > Leaf::max)
    known = {0, Leaf::max, lowBit(known.multiple)};
  Leaf multiple =
      Leaf(stated.multiple / std::gcd(stated.multiple, known.multiple)) *
      known.multiple;
  Facts both{std::max(stated.min, known.min), std::min(stated.max, known.max),
             proved(fits(multiple)) ? multiple.getValue() : stated.multiple};
  // The extent of an empty tensor has to stay a symbol, and needs its facts.
  if (both.max == 0)
    both = stated;
  if (both.min == both.max)
    evaluation.define(op, Leaf(both.min));
  else
    evaluation.define(op, evaluation.getIntegers().makeInput(
                              {InputSource::Integer, op}, both));
  return Error::success();
}
