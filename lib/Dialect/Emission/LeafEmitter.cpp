//===- LeafEmitter.cpp - Code for leaves and conditions -------------------===//

#include "Dialect/Emission/LeafEmitter.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;
using Predicate = arith::CmpIPredicate;

Operation *mlir::layout::detail::emitMetadata(StepBuilder &arith, Value memref,
                                              bool mayLeaveLaunch) {
  auto create = [&](OpBuilder &builder, Location loc) {
    return memref::ExtractStridedMetadataOp::create(builder, loc, memref);
  };
  return arith.place("metadata", 0, memref, mayLeaveLaunch, create)
      .getDefiningOp();
}

Type LeafEmitter::typeOf(ArrayRef<Leaf> leaves) {
  uint64_t max = 0;
  for (Leaf leaf : leaves)
    max = std::max(max, factsOf(leaf).max);
  return typeFor(max);
}

Value LeafEmitter::emit(Leaf leaf) {
  if (leaf.isStatic())
    return arith.constant(arith.getWide(), leaf.getValue());
  if (Value value = emitted.lookup({leaf.getCoefficient(), leaf.getSymbol()}))
    return value;
  Value value = leaf.getCoefficient() == 1
                    ? emitSymbol(*leaf.getSymbol())
                    : arith.multiply(typeOf(leaf), emit({1, leaf.getSymbol()}),
                                     leaf.getCoefficient());
  remember(leaf, value);
  return value;
}

Value LeafEmitter::emitSigned(SignedLeaf value) {
  if (value.isStatic())
    return arith.constant(arith.getWide(), value.getValue());
  Value added = emitIndex(value.plus);
  return value.minus == 0 ? added
                          : arith.binary<arith::SubIOp>(arith.getWide(), added,
                                                        emit(value.minus));
}

Value LeafEmitter::emitInput(const Symbol &symbol) {
  auto [kind, value, slot, part] = integers.getSource(symbol);
  if (kind == InputSource::LayoutSlot)
    return slots.lookup({value, slot});
  Value whole = kind == InputSource::Integer
                    ? emitInteger(value)
                    : emitMetadata(arith, value, /*mayLeaveLaunch=*/true)
                          ->getResult(1 + slot);
  if (part == InputSource::Whole)
    return whole;
  Type wide = arith.getWide();
  Value zero = arith.constant(wide, 0);
  if (part == InputSource::IsNegative)
    return arith.binary<arith::ShRUIOp>(wide, whole, 63);
  Value negation = arith.binary<arith::SubIOp>(wide, zero, whole);
  return part == InputSource::Negation
             ? negation
             : arith.binary<arith::MaxSIOp>(wide, whole, negation);
}

Value LeafEmitter::emitQuotient(Value a, uint64_t max, Leaf b) {
  return arith.divide(typeFor(std::max(max, factsOf(b).max)), a, emit(b));
}

Value LeafEmitter::emitSymbol(const Symbol &symbol) {
  ArrayRef<Leaf> operands = symbol.operands;
  Type type = typeOf(Leaf(1, &symbol));
  auto binary = [&](auto op, Type own) {
    Value a = emit(operands[0]);
    return arith.binary<decltype(op)>(own, a, emit(operands[1]));
  };
  switch (symbol.kind) {
  case Symbol::Input:
    return emitInput(symbol);
  case Symbol::Product:
  case Symbol::LongProduct: {
    Value product = emit(operands[0]);
    for (size_t k = 1; k < operands.size(); ++k)
      product = arith.binary<arith::MulIOp>(type, product, emit(operands[k]));
    return product;
  }
  case Symbol::Sum:
    return binary(arith::AddIOp(), type);
  case Symbol::Difference:
    return binary(arith::SubIOp(), type);
  case Symbol::ExactQuotient:
  case Symbol::FloorQuotient:
    return emitQuotient(emit(operands[0]), factsOf(operands[0]).max,
                        operands[1]);
  case Symbol::CeilQuotient: {
    // Both are below 2^63, so their sum does not wrap.
    uint64_t max = llvm::SaturatingAdd(factsOf(operands[0]).max,
                                       factsOf(operands[1]).max - 1);
    Value a = emit(operands[0]);
    Value sum = arith.binary<arith::AddIOp>(typeFor(max), a,
                                            emit(minus(operands[1], 1)));
    return emitQuotient(sum, max, operands[1]);
  }
  case Symbol::Remainder: {
    Value a = emit(operands[0]);
    Value quotient = emitQuotient(a, factsOf(operands[0]).max, operands[1]);
    return arith.binary<arith::SubIOp>(
        type, a,
        arith.binary<arith::MulIOp>(type, quotient, emit(operands[1])));
  }
  case Symbol::Minimum:
    return binary(arith::MinUIOp(), typeOf(operands));
  case Symbol::IfEqual: {
    Value same = emitCondition(equal(operands[0], operands[1]));
    Value then = emit(operands[2]);
    return arith.select(type, same, then, emit(operands[3]));
  }
  case Symbol::Apply:
  case Symbol::Swizzled:
    return emitOffset(symbol);
  }
  llvm_unreachable("unknown symbol");
}

Value LeafEmitter::emitOverflow(Leaf leaf,
                                DenseMap<const Symbol *, Value> &visited) {
  if (proved(fits(leaf)))
    return nullptr;
  Type wide = arith.getWide();
  Value result;
  auto include = [&](Value flag) {
    if (flag)
      result = result
                   ? arith.binary<arith::OrIOp>(arith.getBool(), result, flag)
                   : flag;
  };
  auto includeSign = [&](Value value) {
    include(
        arith.compare(Predicate::slt, wide, value, arith.constant(wide, 0)));
  };

  SmallVector<Leaf> factors;
  for (const Symbol *factor : factorsOf(leaf))
    factors.emplace_back(1, factor);
  if (leaf.getCoefficient() != 1 || leaf.isStatic())
    factors.emplace_back(leaf.getCoefficient());
  if (factors.size() == 1 && !leaf.isStatic()) {
    const Symbol *symbol = leaf.getSymbol();
    if (auto found = visited.find(symbol); found != visited.end())
      return found->second;
    if (symbol->kind != Symbol::LongProduct) {
      if (symbol->kind == Symbol::Sum || symbol->kind == Symbol::Difference ||
          symbol->kind == Symbol::IfEqual)
        for (Leaf operand : ArrayRef(symbol->operands).take_back(2))
          include(emitOverflow(operand, visited));
      includeSign(emit(leaf));
      return visited[symbol] = result;
    }
    factors.assign(symbol->operands.begin(), symbol->operands.end());
  }

  // As in static arithmetic, anything times 0 is 0.
  Value product, isNonzero;
  uint64_t max = 1;
  for (Leaf factor : factors) {
    Value own = factor.isStatic() ? nullptr : emitOverflow(factor, visited);
    include(own);
    Value next = emit(factor);
    if (factsOf(factor).min == 0) {
      Type flag = arith.getBool();
      Value counts =
          arith.compare(Predicate::ne, wide, next, arith.constant(wide, 0));
      if (own)
        counts = arith.binary<arith::OrIOp>(flag, counts, own);
      isNonzero = isNonzero
                      ? arith.binary<arith::AndIOp>(flag, isNonzero, counts)
                      : counts;
    }
    max = llvm::SaturatingMultiply(max, factsOf(factor).max);
    if (product && max == UINT64_MAX)
      include(arith.compare(Predicate::ne, wide,
                            arith.multiplyHigh(wide, product, next),
                            arith.constant(wide, 0)));
    product = product ? arith.binary<arith::MulIOp>(wide, product, next) : next;
    if (max > Leaf::max)
      includeSign(product);
  }
  return result && isNonzero
             ? arith.binary<arith::AndIOp>(arith.getBool(), result, isNonzero)
             : result;
}

Value LeafEmitter::emitCondition(const Condition &condition) {
  auto [relation, a, b] = condition;
  auto compare = [&, a = a, b = b](Predicate predicate, Type type) {
    Value first = emit(a);
    return arith.compare(predicate, type, first, emit(b));
  };
  Type type = typeOf({a, b});
  switch (relation) {
  case Condition::Equal:
    return compare(Predicate::eq, type);
  case Condition::Unequal:
    return compare(Predicate::ne, type);
  case Condition::AtMost:
    return compare(Predicate::ule, type);
  case Condition::Below:
    return compare(Predicate::ult, type);
  case Condition::Divides: {
    Value value = emit(b);
    Value quotient = emitQuotient(value, factsOf(b).max, a);
    return arith.compare(Predicate::eq, type, value,
                         arith.binary<arith::MulIOp>(type, quotient, emit(a)));
  }
  case Condition::FitsFrom:
    break;
  }
  bool isInput = a.getCoefficient() == 1 && !a.isStatic() &&
                 a.getSymbol()->kind == Symbol::Input;
  DenseMap<const Symbol *, Value> visited;
  Value overflows = isInput ? nullptr : emitOverflow(a, visited);
  if (!overflows)
    return compare(Predicate::sge, arith.getWide());
  Value fine = arith.binary<arith::XOrIOp>(arith.getBool(), overflows, 1);
  if (b == 0)
    return fine;
  return arith.binary<arith::AndIOp>(arith.getBool(), fine,
                                     compare(Predicate::sge, arith.getWide()));
}

Value LeafEmitter::emitTruth(const Truth &truth) {
  Value all;
  for (const Condition &condition : truth.provided) {
    Value holds = emitPredicate(condition);
    all =
        all ? arith.binary<arith::AndIOp>(arith.getBool(), all, holds) : holds;
  }
  return all ? all : arith.constant(arith.getBool(), truth.holds);
}
