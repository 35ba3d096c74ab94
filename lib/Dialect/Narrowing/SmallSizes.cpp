//===- SmallSizes.cpp - When the sizes of a kernel are small --------------===//

#include "Dialect/Narrowing/SmallSizes.h"
#include "Dialect/Analysis/Integers/Roundings.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "Dialect/Narrowing/KernelOps.h"
#include "Dialect/Raising/Raising.h"
#include "layout/Dialect/IR/LayoutOps.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Affine/Utils.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Arith/Utils/Utils.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include <cmath>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Up to here, the bound of a value will do for it in a product.
static constexpr int64_t tiny = 1 << 12;

//===----------------------------------------------------------------------===//
// Uniform values
//===----------------------------------------------------------------------===//

/// 0 to 2 for a size of the grid or a block's id, and 3 to 5 for the threads.
static std::optional<unsigned> findAxis(Value value, bool isId) {
  if (auto argument = dyn_cast<BlockArgument>(value)) {
    unsigned number = argument.getArgNumber() - (isId ? 0 : 6);
    return isa<gpu::LaunchOp>(argument.getOwner()->getParentOp()) &&
                   argument.getOwner()->isEntryBlock() && number < 6
               ? std::optional(number)
               : std::nullopt;
  }
  Operation *op = value.getDefiningOp();
  if (isId ? !isa<gpu::BlockIdOp, gpu::ThreadIdOp>(op)
           : !isa<gpu::GridDimOp, gpu::BlockDimOp>(op))
    return std::nullopt;
  return unsigned(
             findAttribute<gpu::DimensionAttr>(op, "dimension").getValue()) +
         (isa<gpu::ThreadIdOp, gpu::BlockDimOp>(op) ? 3 : 0);
}

/// The memref and the field that `value` is the size of.
static std::optional<std::pair<Value, unsigned>> matchSize(Value value) {
  auto dim = value.getDefiningOp<memref::DimOp>();
  auto type = dim ? dyn_cast<MemRefType>(dim.getSource().getType()) : nullptr;
  int64_t k = type ? dim.getConstantIndex().value_or(-1) : -1;
  if (k < 0 || k >= type.getRank() || !type.isStrided() ||
      isa<LayoutAttr>(type.getLayout()))
    return std::nullopt;
  Value memref = dim.getSource();
  while (auto aligned = memref.getDefiningOp<memref::AssumeAlignmentOp>())
    memref = aligned.getMemref();
  return {{memref, 1 + k}};
}

/// Whether the test could run `op` on any operands.
static bool isHarmless(Operation *op) {
  if (isa<affine::AffineApplyOp, affine::AffineMinOp, affine::AffineMaxOp>(
          op)) {
    bool mayTrap = false;
    findAttribute<AffineMapAttr>(op, "map").getValue().walkExprs(
        [&](AffineExpr part) {
          auto binary = dyn_cast<AffineBinaryOpExpr>(part);
          if (!binary || classify(binary) == Binary::Add ||
              classify(binary) == Binary::Mul)
            return;
          auto divisor = dyn_cast<AffineConstantExpr>(binary.getRHS());
          mayTrap |= !divisor || divisor.getValue() <= 0;
        });
    return !mayTrap;
  }
  if (op->getNumResults() != 1)
    return false;
  if (isa<memref::ReinterpretCastOp, memref::AssumeAlignmentOp>(op))
    return true;
  if (!IntegerAnalysis::isTracked(op->getResult(0).getType()))
    return false;
  if (std::optional<Binary> kind = classify(op)) {
    int64_t second = getConstantIntValue(op->getOperand(1)).value_or(-1);
    if (*kind == Binary::Shl || *kind == Binary::Shr || *kind == Binary::ShrU) {
      Type type = op->getResult(0).getType();
      return second >= 0 && !findAttribute(op, "isExact") &&
             second < (type.isIndex() ? 64 : type.getIntOrFloatBitWidth());
    }
    return (second > 0 && !findAttribute(op, "isExact")) ||
           llvm::is_contained({Binary::Add, Binary::Sub, Binary::Mul,
                               Binary::And, Binary::Or, Binary::Xor,
                               Binary::Min, Binary::MinU, Binary::Max,
                               Binary::MaxU},
                              *kind);
  }
  return isIntegerCast(op) || matchSize(op->getResult(0)) ||
         findAxis(op->getResult(0), /*isId=*/false) ||
         isa<arith::ConstantOp, arith::CmpIOp, arith::SelectOp, AssumeOp>(op);
}

bool SmallSizes::isInside(Value value) const {
  return kernel->getRegion(0).isAncestor(value.getParentRegion());
}

bool SmallSizes::isUniform(Value value) const {
  auto argument = dyn_cast<BlockArgument>(value);
  auto function = dyn_cast<gpu::GPUFuncOp>(kernel);
  if (!isInside(value) || !argument)
    return !isInside(value) || uniform.contains(value.getDefiningOp());
  return function ? argument.getOwner() == &function.front() &&
                        argument.getArgNumber() < function.getNumArguments()
                  : findAxis(value, /*isId=*/false).has_value();
}

//===----------------------------------------------------------------------===//
// What to test
//===----------------------------------------------------------------------===//

/// Where all sources are small.
static bool mayWrap(const Polynomial &sum) {
  double most = 0;
  for (const Term &term : sum.getTerms())
    most += double(term.coefficient) *
            std::pow(double(smallSize), double(term.factors.size()));
  return most >= 0x1p62;
}

Polynomial SmallSizes::addSource(Source source) {
  return Polynomial::factor(
      sources.try_emplace(source, sources.size()).first->second);
}

Polynomial SmallSizes::requireCeiling(Value value, unsigned depth) {
  Polynomial ceiling = findCeiling(value, depth);
  if (ceiling.isValid() || analysis.get(value).getMax() < 0)
    return ceiling;
  bounded[value] = smallSize - 1;
  return ceilings[value] = addSource({value, 0});
}

Polynomial SmallSizes::findCeiling(AffineExpr expression, Operation *op,
                                   unsigned depth) {
  if (auto constant = dyn_cast<AffineConstantExpr>(expression))
    return constant.getValue() < 0 ? Polynomial::invalid()
                                   : constant.getValue();
  if (Value operand = findOperand(
          expression, op->getOperands(),
          cast<affine::AffineApplyOp>(op).getAffineMap().getNumDims()))
    return findCeiling(operand, depth);
  auto binary = cast<AffineBinaryOpExpr>(expression);
  Polynomial a = findCeiling(binary.getLHS(), op, depth),
             b = findCeiling(binary.getRHS(), op, depth);
  return classify(binary) == Binary::Add   ? a + b
         : classify(binary) == Binary::Mul ? a * b
                                           : a;
}

Polynomial SmallSizes::findCeiling(Value value, unsigned depth) {
  if (auto found = ceilings.find(value); found != ceilings.end())
    return found->second;
  IntegerFacts facts = analysis.get(value);
  if (facts.getMin() >= 0 && (facts.getMax() <= tiny || facts.getConstant()))
    return facts.getMax();
  if (facts.getMax() < 0 || facts.getMin() >= smallSize ||
      !value.getType().isIndex() || depth++ == limits::depth)
    return Polynomial::invalid();

  Operation *op = isInside(value) ? value.getDefiningOp() : nullptr;
  std::optional<Source> size = matchSize(value);
  std::optional<unsigned> axis = findAxis(value, /*isId=*/false);
  Polynomial ceiling = Polynomial::invalid();
  if (size && isInside(size->first) && size->first.getDefiningOp()) {
    auto view = size->first.getDefiningOp<memref::ReinterpretCastOp>();
    if (auto stated = dyn_cast<Value>(view.getMixedSizes()[size->second - 1]))
      ceiling = requireCeiling(stated, depth);
  } else if (!op || size || axis || isIntegerCast(op)) {
    bounded[value] = smallSize - 1;
    ceiling = addSource(size   ? *size
                        : axis ? Source(Value(), *axis)
                               : Source(value, 0));
  } else if (auto apply = dyn_cast<affine::AffineApplyOp>(op)) {
    ceiling = findCeiling(apply.getAffineMap().getResult(0), op, depth);
  } else if (isa<AssumeOp>(op)) {
    ceiling = findCeiling(op->getOperand(0), depth);
  } else if (std::optional<BinaryForm> form = matchBinary(op)) {
    Polynomial a = findCeiling(form->left, depth),
               b = findCeiling(form->right, depth);
    if (form->kind == Binary::Mul && !getConstantIntValue(form->left) &&
        !getConstantIntValue(form->right)) {
      a = requireCeiling(form->left, depth);
      b = requireCeiling(form->right, depth);
    }
    if (form->kind == Binary::Mul)
      ceiling = a * b;
    else if (llvm::is_contained({Binary::Add, Binary::Max, Binary::MaxU},
                                form->kind))
      ceiling = a + b;
    else if (b.isValid() &&
             !llvm::is_contained(
                 {Binary::Sub, Binary::Or, Binary::Xor, Binary::Shl},
                 form->kind) &&
             // A product that wraps may be negative.
             (!mayWrap(b) || addSum(b)))
      ceiling = a;
  } else {
    for (Value operand : op->getOperands())
      findCeiling(operand, depth);
  }
  return ceilings[value] = ceiling;
}

/// Whether each term of `a` is at most that of `b`.
static bool isAtMost(const Polynomial &a, const Polynomial &b) {
  return llvm::all_of(a.getTerms(), [&](const Term &term) {
    return term.coefficient <= b.getCoefficient(term.factors);
  });
}

bool SmallSizes::addSum(const Polynomial &sum) {
  // No more terms of two small factors can overflow.
  constexpr size_t mostTerms = 7;
  SmallVector<Term> terms = sum.getTerms();
  if (!sum.isValid() || terms.size() > mostTerms ||
      llvm::any_of(terms, [](const Term &term) {
        return term.coefficient < 0 || term.coefficient >= smallSize / 2;
      }))
    return false;
  if (std::optional<Term> only = sum.asTerm();
      sum.asConstant() ||
      (only && only->coefficient == 1 && only->factors.size() == 1) ||
      llvm::any_of(
          sums, [&](const Polynomial &other) { return isAtMost(sum, other); }))
    return true;
  llvm::erase_if(sums,
                 [&](const Polynomial &other) { return isAtMost(other, sum); });
  sums.push_back(sum);
  return true;
}

void SmallSizes::addMemRef(Value memref) {
  auto type = dyn_cast<MemRefType>(memref.getType());
  if (!type || !type.isStrided() || isa<LayoutAttr>(type.getLayout()) ||
      (memref.getDefiningOp<memref::AssumeAlignmentOp>() && isInside(memref)))
    return;
  auto [strides, offset] = type.getStridesAndOffset();
  unsigned rank = type.getRank();
  auto view = isInside(memref)
                  ? memref.getDefiningOp<memref::ReinterpretCastOp>()
                  : nullptr;
  // A narrow index times a constant is one instruction at any width.
  if (llvm::all_of(strides, ShapedType::isStatic))
    return;
  bool isCompact =
      !view && analysis.findPitch(memref) == IntegerAnalysis::Pitch::Compact;
  if (!view)
    described[memref] = isCompact;
  auto findField = [&](unsigned field, int64_t fixed) -> Polynomial {
    if (ShapedType::isStatic(fixed))
      return fixed < 0 ? Polynomial::invalid() : fixed;
    if (!view)
      return addSource({memref, field});
    OpFoldResult stated = field == 0 ? view.getMixedOffsets().front()
                          : field <= rank
                              ? view.getMixedSizes()[field - 1]
                              : view.getMixedStrides()[field - 1 - rank];
    return isa<Value>(stated) ? requireCeiling(cast<Value>(stated))
                              : Polynomial(*getConstantIntValue(stated));
  };

  // Dimensions that fit within the stride before them add nothing to its span.
  Polynomial reach = findField(0, offset), span = 0, product = 1;
  for (unsigned k = rank; k-- > 0;) {
    Polynomial size = findField(1 + k, type.getDimSize(k));
    Polynomial stride =
        isCompact ? product : findField(1 + rank + k, strides[k]);
    if (!span.isValid() || !isAtMost(span, stride))
      reach = reach + span;
    product = span = size * stride;
  }
  if (addSum(reach + span))
    smallBuffers.push_back(memref);
}

/// The largest constant that the program multiplies `id` by.
static int64_t findLargestFactor(Value id) {
  int64_t largest = 1;
  auto note = [&](int64_t factor) {
    if (factor > -smallSize && factor < smallSize)
      largest = std::max(largest, std::abs(factor));
  };
  for (Operation *user : id.getUsers()) {
    if (classify(user) == Binary::Mul)
      for (Value factor : user->getOperands())
        note(getConstantIntValue(factor).value_or(1));
    if (auto map = findAttribute<AffineMapAttr>(user, "map"))
      map.getValue().walkExprs([&](AffineExpr part) {
        auto product = dyn_cast<AffineBinaryOpExpr>(part);
        auto factor = product && classify(product) == Binary::Mul
                          ? dyn_cast<AffineConstantExpr>(product.getRHS())
                          : nullptr;
        if (factor && isa<affine::AffineApplyOp, affine::AffineMinOp>(user) &&
            findOperand(product.getLHS(), user->getOperands(),
                        map.getValue().getNumDims()) == id)
          note(factor.getValue());
      });
  }
  return largest;
}

void SmallSizes::addId(Value id) {
  int64_t factor = findLargestFactor(id);
  if (id.use_empty() || analysis.get(id).isWithin(0, INT32_MAX / factor))
    return;
  auto global = id.getDefiningOp<gpu::GlobalIdOp>();
  unsigned axis =
      global ? unsigned(global.getDimension()) : *findAxis(id, /*isId=*/true);
  Polynomial count = addSource({Value(), axis});
  if (global)
    count = count * addSource({Value(), 3 + axis});
  if (addSum(count * factor))
    bounded[id] = smallSize / factor;
  // As in `%block * %threads`.
  for (Operation *user : id.getUsers()) {
    if (classify(user) != Binary::Mul)
      continue;
    Value other = user->getOperand(user->getOperand(0) == id);
    if (isUniform(other) && !getConstantIntValue(other) &&
        addSum(count * findCeiling(other)))
      bounded[user->getResult(0)] = smallSize - 1;
  }
}

/// The bounds of the sources may leave a loop bound or a divisor too large.
void SmallSizes::addProducts(ArrayRef<Value> values) {
  IntegerAnalysis assuming(kernel,
                           [&](Value value) -> std::optional<IntegerFacts> {
                             auto *found = bounded.find(value);
                             if (found == bounded.end())
                               return std::nullopt;
                             return IntegerFacts::between(0, found->second);
                           });
  for (Value value : values) {
    // In an address, only the low bits of a product count.
    bool isCompared = llvm::any_of(value.getUsers(), [&](Operation *user) {
      return kernel->isProperAncestor(user) && !uniform.contains(user) &&
             classify(user) != Binary::Mul;
    });
    if (isCompared && !assuming.get(value).isWithin(-smallSize, smallSize) &&
        !analysis.get(value).isWithin(0, INT32_MAX) &&
        addSum(findCeiling(value)))
      bounded[value] = smallSize - 1;
  }
}

SmallSizes::SmallSizes(Operation *kernel) : kernel(kernel), analysis(kernel) {
  SmallVector<Operation *> ops = findOpsInOrder(kernel);
  for (Operation *op : ops)
    if (isHarmless(op) && llvm::all_of(op->getOperands(), [&](Value own) {
          return isUniform(own);
        }))
      uniform.insert(op);
  llvm::SetVector<Value> integers, memrefs, ids;
  for (Operation *op : ops) {
    for (Value operand : op->getOperands()) {
      if (findAxis(operand, /*isId=*/true) ||
          operand.getDefiningOp<gpu::GlobalIdOp>())
        ids.insert(operand);
      else if (isa<MemRefType>(operand.getType()) && isUniform(operand))
        memrefs.insert(operand);
      else if (operand.getType().isIndex() && isUniform(operand) &&
               !uniform.contains(op))
        integers.insert(operand);
    }
  }
  for (Value memref : memrefs)
    addMemRef(memref);
  for (Value value : integers)
    if (!analysis.get(value).isWithin(0, INT32_MAX))
      findCeiling(value);
  for (Value id : ids)
    addId(id);
  addProducts(integers.getArrayRef());
}

unsigned SmallSizes::getCost() const {
  unsigned cost = sources.empty() ? 0 : 3 + sources.size();
  for (const Polynomial &sum : sums)
    for (const Term &term : sum.getTerms())
      cost += term.factors.size() + (term.coefficient != 1);
  return cost;
}

//===----------------------------------------------------------------------===//
// The test
//===----------------------------------------------------------------------===//

/// Overflow flags may not hold where the test stands.
static Value cloneWithoutFlags(ImplicitLocOpBuilder &builder, Operation *op,
                               IRMapping &mapping) {
  auto operands = llvm::map_to_vector(op->getOperands(), [&](Value own) {
    return mapping.lookupOrDefault(own);
  });
  if (isa<AssumeOp, memref::AssumeAlignmentOp>(op))
    return operands.front();
  Operation *before = builder.getInsertionPoint()->getPrevNode();
  Value result;
  if (auto map = findAttribute<AffineMapAttr>(op, "map")) {
    std::optional<SmallVector<Value, 8>> results = affine::expandAffineMap(
        builder, op->getLoc(), map.getValue(), operands);
    for (Value own : *results)
      result = !result ? own
               : isa<affine::AffineMinOp>(op)
                   ? Value(arith::MinSIOp::create(builder, result, own))
                   : Value(arith::MaxSIOp::create(builder, result, own));
  } else {
    result = builder.clone(*op, mapping)->getResult(0);
  }
  for (Operation *own = builder.getInsertionPoint()->getPrevNode();
       own != before; own = own->getPrevNode())
    if (findAttribute(own, "overflowFlags"))
      setAttribute(own, "overflowFlags",
                   builder.getAttr<arith::IntegerOverflowFlagsAttr>(
                       arith::IntegerOverflowFlags::none));
  return result;
}

Value SmallSizes::emitTest(ImplicitLocOpBuilder &builder, IRMapping outside,
                           ArrayRef<Value> sizes) const {
  auto getSize = [&](unsigned axis) -> Value {
    auto dimension = gpu::Dimension(axis % 3);
    return !sizes.empty() ? sizes[axis]
           : axis < 3     ? Value(gpu::GridDimOp::create(builder, dimension))
                          : Value(gpu::BlockDimOp::create(builder, dimension));
  };
  llvm::SetVector<Operation *> needed;
  auto need = [&](Value value) {
    if (!value || !isInside(value))
      return;
    if (std::optional<unsigned> axis = findAxis(value, /*isId=*/false))
      outside.map(value, getSize(*axis));
    else if (Operation *op = value.getDefiningOp())
      needed.insert(op);
  };
  for (Source source : llvm::make_first_range(sources))
    need(source.first);
  for (size_t k = 0; k < needed.size(); ++k)
    llvm::for_each(needed[k]->getOperands(), need);
  for (Operation *op : findOpsInOrder(kernel))
    if (needed.contains(op))
      outside.map(op->getResult(0), cloneWithoutFlags(builder, op, outside));

  Value all;
  // If the test passes, the low half is all there is.
  auto test = [&](Value value) {
    all = all ? arith::OrIOp::create(builder, all, value) : value;
    return createCast(builder,
                      createCast(builder, value, builder.getI32Type(), false),
                      builder.getIndexType(), false);
  };
  SmallVector<Value> factors;
  for (auto [value, field] : llvm::make_first_range(sources)) {
    Value own = value ? outside.lookupOrDefault(value) : getSize(field);
    if (isa<MemRefType>(own.getType()))
      own = memref::ExtractStridedMetadataOp::create(builder, own)
                ->getResult(1 + field);
    // The program may never use a poison value that the host holds.
    if (value && (!sizes.empty() || isa<gpu::LaunchOp>(kernel))) {
      own = LLVM::FreezeOp::create(
          builder, createCast(builder, own, builder.getI64Type(), false));
      own = createCast(builder, own, builder.getIndexType(), false);
    }
    factors.push_back(test(own));
  }
  for (const Polynomial &sum : sums) {
    Value total;
    for (const Term &term : sum.getTerms()) {
      Value product;
      bool isSmall = true;
      auto multiply = [&](Value factor) {
        if (product && !std::exchange(isSmall, false))
          product = test(product);
        product =
            product ? arith::MulIOp::create(builder, product, factor) : factor;
      };
      for (unsigned number : term.factors)
        multiply(factors[number]);
      if (!product || term.coefficient != 1)
        multiply(arith::ConstantIndexOp::create(builder, term.coefficient));
      total = total ? arith::AddIOp::create(builder, total, product) : product;
    }
    test(total);
  }
  return arith::CmpIOp::create(
      builder, arith::CmpIPredicate::ult, all,
      arith::ConstantIndexOp::create(builder, smallSize));
}

//===----------------------------------------------------------------------===//
// The bounds
//===----------------------------------------------------------------------===//

DenseSet<Value> SmallSizes::assumeIn(Operation *copy,
                                     const IRMapping &copies) const {
  Region &body = copy->getRegion(0);
  auto start =
      ImplicitLocOpBuilder::atBlockBegin(copy->getLoc(), &body.front());
  auto assume = [](OpBuilder &builder, Value value, int64_t max) -> Value {
    return AssumeOp::create(builder, value.getLoc(), value,
                            /*divisible_by=*/nullptr,
                            /*min=*/nullptr, builder.getI64IntegerAttr(max));
  };
  auto findUses = [&](Value value) {
    SmallVector<OpOperand *> uses;
    for (OpOperand &use : value.getUses())
      if (copy->isProperAncestor(use.getOwner()))
        uses.push_back(&use);
    return uses;
  };

  // The fields of a memref are bounded by describing it anew.
  DenseMap<Source, Value> fields;
  DenseMap<Value, Value> views;
  for (auto [memref, isCompact] : described) {
    Value own = copies.lookupOrDefault(memref);
    SmallVector<OpOperand *> uses = findUses(own);
    auto type = cast<MemRefType>(own.getType());
    auto descriptor = memref::ExtractStridedMetadataOp::create(start, own);
    auto getField = [&, memref = memref](unsigned field,
                                         int64_t fixed) -> OpFoldResult {
      if (ShapedType::isStatic(fixed))
        return start.getIndexAttr(fixed);
      return fields[{memref, field}] =
                 assume(start, descriptor->getResult(1 + field), smallSize - 1);
    };
    auto [fixedStrides, fixedOffset] = type.getStridesAndOffset();
    unsigned rank = type.getRank();
    SmallVector<OpFoldResult> sizes(rank), strides(rank);
    for (unsigned k = rank; k-- > 0;) {
      sizes[k] = getField(1 + k, type.getDimSize(k));
      if (!isCompact || ShapedType::isStatic(fixedStrides[k])) {
        strides[k] = getField(1 + rank + k, fixedStrides[k]);
        continue;
      }
      SmallVector<Value> factors = getValueOrCreateConstantIndexOp(
          start, start.getLoc(), ArrayRef{strides[k + 1], sizes[k + 1]});
      strides[k] = Value(arith::MulIOp::create(start, factors[0], factors[1]));
    }
    OpFoldResult offset = getField(0, fixedOffset);
    views[memref] = memref::ReinterpretCastOp::create(start, type, own, offset,
                                                      sizes, strides);
    for (OpOperand *use : uses)
      use->set(views[memref]);
  }

  for (auto [value, max] : bounded) {
    Value own = copies.lookupOrDefault(value);
    SmallVector<OpOperand *> uses = findUses(own);
    std::optional<Source> size = matchSize(value);
    Value known = size ? fields.lookup(*size) : Value();
    OpBuilder builder(start);
    if (own.getDefiningOp() && body.isAncestor(own.getParentRegion()))
      builder.setInsertionPointAfterValue(own);
    known = known ? known : assume(builder, own, max);
    for (OpOperand *use : uses)
      use->set(known);
  }
  DenseSet<Value> small;
  for (Value memref : smallBuffers)
    small.insert(views.lookup_or(memref, copies.lookupOrDefault(memref)));
  return small;
}
