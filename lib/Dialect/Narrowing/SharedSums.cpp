//===- SharedSums.cpp - The fewest multiply-adds for all sums -------------===//

#include "Dialect/Narrowing/SharedSums.h"
#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "Dialect/Emission/StepBuilder.h"
#include "Dialect/Narrowing/KernelOps.h"
#include "mlir/IR/Matchers.h"
#include <map>
#include <numeric>
#include <set>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// The search takes time with the square of each.
static constexpr size_t mostTerms = 12, mostSumsAtOnce = 64;

namespace {
/// Modulo 2^32: the coefficient of each part by its number, and a constant.
struct LinearSum {
  std::map<unsigned, int32_t> terms;
  int32_t constant = 0;

  void add(const LinearSum &other, int32_t factor);
};

/// A value of the program, or else `first + ratio * second`.
struct Part {
  Value value;
  /// Of the exact integer that it stands for.
  IntegerFacts facts;
  /// The loops around it. Parts that unrolling makes constants come last.
  unsigned level;
  unsigned first = 0, second = 0;
  int32_t ratio = 0;
};

/// What takes the place of `use`: `head`, or for an address
/// `factor * head + tail` at the full width.
struct Demand {
  OpOperand *use;
  LinearSum head, tail = {};
  int32_t factor = 0;
  bool mayBeNegative = false;
};

class Sharer {
public:
  explicit Sharer(Operation *kernel) : kernel(kernel), analysis(kernel) {
    analysis.readAtPlaces();
    loops.emplace(kernel, analysis);
    arith.emplace(kernel->getContext(), &*loops);
  }
  void run();

private:
  LinearSum read(Value value);
  std::optional<LinearSum> readOp(Operation *op);
  IntegerFacts bound(const LinearSum &sum) const;
  void addDemand(OpOperand &use);
  void addAddress(OpOperand &index, Operation *access, bool isInSmallBuffer,
                  unsigned depth = 0);
  bool sharePair(MutableArrayRef<Demand> window);
  Value emitPart(unsigned number);
  Value emitSum(const LinearSum &sum);
  Value emitAddress(const Demand &demand);

  Operation *kernel;
  IntegerAnalysis analysis;
  std::optional<Loops> loops;
  std::optional<StepBuilder> arith;
  std::vector<Part> parts;
  DenseMap<Value, LinearSum> sums;
  /// The results that `sums` looks into.
  DenseSet<Value> opened;
  std::vector<Demand> demands;
  DenseSet<OpOperand *> demanded;
};
} // namespace

void LinearSum::add(const LinearSum &other, int32_t factor) {
  auto addProduct = [&](int32_t &total, int32_t own) {
    total = int32_t(uint32_t(total) + uint32_t(own) * uint32_t(factor));
  };
  addProduct(constant, other.constant);
  for (auto [number, coefficient] : other.terms) {
    addProduct(terms[number], coefficient);
    if (terms[number] == 0)
      terms.erase(number);
  }
}

//===----------------------------------------------------------------------===//
// Reading
//===----------------------------------------------------------------------===//

LinearSum Sharer::read(Value value) {
  if (APInt constant; matchPattern(value, m_ConstantInt(&constant)))
    return {{}, int32_t(constant.getSExtValue())};
  auto [known, isNew] = sums.try_emplace(value);
  if (isNew) {
    std::optional<Loops::Count> count = loops->findCount(value);
    known->second.terms[parts.size()] = 1;
    parts.push_back({value, analysis.get(value).resize(64, /*isSigned=*/true),
                     count && count->hasFixedBounds
                         ? UINT_MAX
                         : loops->getDepth(value.getParentBlock())});
  }
  return known->second;
}

std::optional<LinearSum> Sharer::readOp(Operation *op) {
  if (!isa<arith::AddIOp, arith::SubIOp, arith::MulIOp, arith::ShLIOp>(op) ||
      !op->getResult(0).getType().isInteger(32))
    return std::nullopt;
  LinearSum a = read(op->getOperand(0)), b = read(op->getOperand(1)), sum;
  if (isa<arith::AddIOp, arith::SubIOp>(op)) {
    a.add(b, isa<arith::AddIOp>(op) ? 1 : -1);
    return a.terms.size() <= mostTerms ? std::optional(a) : std::nullopt;
  }
  if (isa<arith::MulIOp>(op) && a.terms.empty())
    std::swap(a, b);
  if (!b.terms.empty() || (isa<arith::ShLIOp>(op) && uint32_t(b.constant) > 30))
    return std::nullopt;
  sum.add(a, isa<arith::ShLIOp>(op) ? 1 << b.constant : b.constant);
  return sum;
}

IntegerFacts Sharer::bound(const LinearSum &sum) const {
  IntegerFacts total = IntegerFacts::constant(sum.constant);
  for (auto [number, coefficient] : sum.terms) {
    // Then nothing wraps in 64 bits either.
    if (!total.isWithin(-(int64_t(1) << 48), int64_t(1) << 48) ||
        !parts[number].facts.isNarrow())
      return IntegerFacts::unknown();
    total = infer(Binary::Add, total,
                  infer(Binary::Mul, parts[number].facts,
                        IntegerFacts::constant(coefficient)));
  }
  return total;
}

void Sharer::addDemand(OpOperand &use) {
  if (opened.contains(use.get()) && demanded.insert(&use).second)
    demands.push_back({&use, read(use.get())});
}

/// `index` is the index of `access`, or a term of it.
void Sharer::addAddress(OpOperand &index, Operation *access,
                        bool isInSmallBuffer, unsigned depth) {
  constexpr unsigned deepest = 4;
  Operation *op = index.get().getDefiningOp();
  if (!op || !kernel->isAncestor(op))
    return;
  if (isa<arith::AddIOp, arith::SubIOp>(op) && depth < deepest)
    for (OpOperand &term : op->getOpOperands())
      addAddress(term, access,
                 isInSmallBuffer && op->hasOneUse() && isa<arith::AddIOp>(op) &&
                     analysis.get(op->getOperand(1 - term.getOperandNumber()))
                         .isWithin(0, UINT32_MAX),
                 depth + 1);
  if (!isa<arith::IndexCastOp, arith::IndexCastUIOp>(op) ||
      !opened.contains(op->getOperand(0)) || demanded.contains(&index))
    return;
  // The sum of the terms has to be the very integer that the cast gives.
  Value narrow = op->getOperand(0);
  Demand demand{&index, read(narrow)};
  IntegerFacts exact = bound(demand.head);
  // An index from 2^31 on would be outside a small buffer.
  bool isSigned = isa<arith::IndexCastOp>(op) ||
                  analysis.get(narrow).getMin() >= 0 || isInSmallBuffer;
  if (!exact.isWithin(isSigned ? INT32_MIN : 0, INT32_MAX))
    return;

  demand.tail.constant = std::exchange(demand.head.constant, 0);
  for (auto [number, coefficient] : read(narrow).terms) {
    if (isSteady(parts[number].value, access, *loops)) {
      demand.tail.terms[number] = coefficient;
      demand.head.terms.erase(number);
    } else {
      demand.factor = int32_t(std::gcd<int64_t>(demand.factor, coefficient));
    }
  }
  if (demand.factor <= 0 || !bound(demand.head).isNarrow())
    return;
  demand.mayBeNegative = bound(demand.head).getMin() < 0;
  for (int32_t &coefficient : llvm::make_second_range(demand.head.terms))
    coefficient /= demand.factor;
  demanded.insert(&index);
  demands.push_back(std::move(demand));
}

//===----------------------------------------------------------------------===//
// Sharing
//===----------------------------------------------------------------------===//

/// Returns whether it has found a pair.
bool Sharer::sharePair(MutableArrayRef<Demand> window) {
  using Pair = std::tuple<unsigned, unsigned, int32_t>;
  std::set<std::map<unsigned, int32_t>> distinct;
  std::map<Pair, unsigned> counts;
  for (const Demand &demand : window) {
    if (!distinct.insert(demand.head.terms).second)
      continue;
    for (auto [a, small] : demand.head.terms)
      for (auto [b, large] : demand.head.terms)
        if (a != b && parts[a].level == parts[b].level &&
            int64_t(large) % small == 0 && large != INT32_MIN &&
            (std::abs(large / small) != 1 || a < b))
          ++counts[{a, b, large / small}];
  }
  auto most = llvm::max_element(counts, llvm::less_second());
  if (most == counts.end() || most->second < 2)
    return false;
  auto [a, b, ratio] = most->first;
  for (Demand &demand : window) {
    std::map<unsigned, int32_t> &terms = demand.head.terms;
    if (!terms.count(a) || !terms.count(b) ||
        int64_t(terms[a]) * ratio != terms[b])
      continue;
    terms[parts.size()] = terms[a];
    terms.erase(a);
    terms.erase(b);
  }
  parts.push_back(
      {{}, bound({{{a, 1}, {b, ratio}}}), parts[a].level, a, b, ratio});
  return true;
}

//===----------------------------------------------------------------------===//
// Emitting
//===----------------------------------------------------------------------===//

static void mark(Value result) {
  result.getDefiningOp()->setDiscardableAttr(
      sharedSumMark, UnitAttr::get(result.getContext()));
}

Value Sharer::emitPart(unsigned number) {
  const Part &part = parts[number];
  return part.value ? part.value
                    : emitSum({{{part.first, 1}, {part.second, part.ratio}}});
}

Value Sharer::emitSum(const LinearSum &sum) {
  // A term that needs no multiplication is best first.
  SmallVector<std::tuple<unsigned, bool, unsigned>> order;
  for (auto [number, coefficient] : sum.terms)
    order.emplace_back(parts[number].level, coefficient != 1, number);
  llvm::sort(order);
  Type type = arith->getNarrow();
  Value total;
  LinearSum done;
  auto add = [&](Value term, const LinearSum &own) {
    bool areCounts = bound(done).getMin() >= 0 && bound(own).getMin() >= 0;
    done.add(own, 1);
    if (!total) {
      total = term;
      return;
    }
    total = areCounts && bound(done).isWithin(0, UINT32_MAX)
                ? arith->addBounded(type, total, term, bound(done).getMax())
                : arith->binary<arith::AddIOp>(type, total, term);
    if (!own.terms.empty())
      mark(total);
  };
  for (auto [level, isScaled, number] : order)
    add(arith->multiply(type, emitPart(number), sum.terms.at(number)),
        {{{number, sum.terms.at(number)}}});
  if (sum.constant != 0 || !total)
    add(arith->constant(type, sum.constant), {{}, sum.constant});
  return total;
}

Value Sharer::emitAddress(const Demand &demand) {
  Type wide = arith->getWide();
  auto scale = [&](Value narrow, bool mayBeNegative, int32_t factor) {
    return arith->multiply(wide,
                           mayBeNegative ? arith->extendSign(narrow)
                                         : arith->convert(narrow, wide),
                           factor);
  };
  Value total =
      scale(emitSum(demand.head), demand.mayBeNegative, demand.factor);
  if (demand.factor != 1)
    mark(total);
  for (auto [number, coefficient] : demand.tail.terms)
    total = arith->binary<arith::AddIOp>(wide, total,
                                         scale(parts[number].value,
                                               parts[number].facts.getMin() < 0,
                                               coefficient));
  return demand.tail.constant == 0
             ? total
             : arith->binary<arith::AddIOp>(wide, total, demand.tail.constant);
}

void Sharer::run() {
  SmallVector<Operation *> ops = findOpsInOrder(kernel);
  for (Operation *op : ops) {
    if (std::optional<LinearSum> sum = readOp(op)) {
      sums[op->getResult(0)] = std::move(*sum);
      opened.insert(op->getResult(0));
    }
  }
  for (Operation *op : ops)
    for (MemoryAccess &access : describeAccesses(op))
      for (auto [k, index] : llvm::enumerate(access.indices))
        addAddress(index, op,
                   access.isComplete() && access.getType().isStrided() &&
                       analysis.get(access.memref->get(), 1 + k).getMax() <=
                           INT32_MAX);
  for (Operation *op : ops) {
    // Counters and bounds stay as LLVM's loop passes know them.
    if (op->hasTrait<OpTrait::IsTerminator>() || op->getNumRegions() > 0 ||
        (op->getNumResults() == 1 && opened.contains(op->getResult(0))) ||
        (isIntegerCast(op) && llvm::all_of(op->getUses(), [&](OpOperand &use) {
           return demanded.contains(&use);
         })))
      continue;
    for (OpOperand &use : op->getOpOperands())
      addDemand(use);
  }

  DenseMap<Operation *, size_t> positions;
  for (auto [k, op] : llvm::enumerate(ops))
    positions[op] = k;
  llvm::sort(demands, [&](const Demand &a, const Demand &b) {
    return std::pair(positions[a.use->getOwner()], a.use->getOperandNumber()) <
           std::pair(positions[b.use->getOwner()], b.use->getOperandNumber());
  });
  for (MutableArrayRef<Demand> rest = demands; !rest.empty();) {
    std::set<std::map<unsigned, int32_t>> distinct;
    MutableArrayRef<Demand> window = rest.take_while([&](const Demand &demand) {
      distinct.insert(demand.head.terms);
      return distinct.size() <= mostSumsAtOnce;
    });
    while (sharePair(window)) {
    }
    rest = rest.drop_front(window.size());
  }
  for (const Demand &demand : demands) {
    arith->setCurrentOp(demand.use->getOwner());
    demand.use->set(demand.factor ? emitAddress(demand) : emitSum(demand.head));
  }
  eraseDeadArithmetic(kernel);
}

void mlir::layout::detail::shareSums(Operation *kernel) {
  Sharer(kernel).run();
}
