//===- MappedMemRefs.cpp - Memrefs whose types have affine maps -----------===//

#include "Dialect/Views/MappedMemRefs.h"
#include "Algebra/Values/Entries.h"
#include "Algebra/Values/Failure.h"
#include "Dialect/Analysis/Memory/Polynomial.h"
#include "Dialect/Views/AccessRewrites.h"
#include "Dialect/Views/FlatBuffers.h"
#include "layout/Dialect/IR/LayoutOps.h"
#include "mlir/Dialect/Affine/Utils.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/IR/AttrTypeSubElements.h"
#include "mlir/Interfaces/CallInterfaces.h"
#include "mlir/Interfaces/FunctionInterfaces.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
/// Reads expressions as sums of the quotients of single dimensions.
struct QuotientReader {
  Polynomial read(AffineExpr expression);
  Polynomial divide(const Polynomial &sum, int64_t divisor);
  Polynomial getQuotient(unsigned dimension, int64_t divisor);

  /// The dimension and the divisor of each factor.
  SmallVector<std::pair<unsigned, int64_t>> quotients;
};
} // namespace

Polynomial QuotientReader::getQuotient(unsigned dimension, int64_t divisor) {
  std::pair wanted(dimension, divisor);
  if (!llvm::is_contained(quotients, wanted))
    quotients.push_back(wanted);
  return Polynomial::factor(llvm::find(quotients, wanted) - quotients.begin());
}

Polynomial QuotientReader::divide(const Polynomial &sum, int64_t divisor) {
  Polynomial passed, rest;
  for (const Term &term : sum.getTerms()) {
    if (std::optional<Term> quotient = term.over(Term{divisor}))
      passed = passed + *quotient;
    else
      rest = rest + term;
  }
  if (sum.isValid() && rest.isZero())
    return passed;
  std::optional<Term> only = rest.asTerm();
  if (!sum.isValid() || !only || only->coefficient != 1 ||
      only->factors.size() != 1)
    return Polynomial::invalid();
  auto [dimension, before] = quotients[only->factors.front()];
  return llvm::MulOverflow(before, divisor, divisor)
             ? Polynomial::invalid()
             : passed + getQuotient(dimension, divisor);
}

Polynomial QuotientReader::read(AffineExpr expression) {
  if (auto constant = dyn_cast<AffineConstantExpr>(expression))
    return constant.getValue();
  if (auto dimension = dyn_cast<AffineDimExpr>(expression))
    return getQuotient(dimension.getPosition(), 1);
  auto binary = cast<AffineBinaryOpExpr>(expression);
  Polynomial a = read(binary.getLHS()), b = read(binary.getRHS());
  if (binary.getKind() == AffineExprKind::Add)
    return a + b;
  std::optional<int64_t> constant = b.asConstant();
  if (constant && binary.getKind() == AffineExprKind::Mul)
    return a * b;
  if (!constant || *constant <= 0 ||
      binary.getKind() == AffineExprKind::CeilDiv)
    return Polynomial::invalid();
  Polynomial quotient = divide(a, *constant);
  return binary.getKind() == AffineExprKind::Mod ? a - b * quotient : quotient;
}

/// From the coefficient of each divisor; see Raising/RecipeWriter.h.
static std::optional<Entries> findMode(std::map<int64_t, int64_t> coefficients,
                                       int64_t size) {
  Entries entries;
  int64_t divisor = 1, stride = coefficients[1];
  for (auto [next, coefficient] : llvm::drop_begin(coefficients)) {
    if (next >= size)
      break;
    if (next % divisor != 0 || stride < 0)
      return std::nullopt;
    entries.push_back({uint64_t(next / divisor), uint64_t(stride)});
    if (llvm::MulOverflow(stride, next / divisor, stride) ||
        llvm::AddOverflow(stride, coefficient, stride))
      return std::nullopt;
    divisor = next;
  }
  entries.push_back({llvm::divideCeil(size, divisor), uint64_t(stride)});
  return stride < 0 ? std::nullopt : std::optional(entries);
}

std::optional<Layout> mlir::layout::detail::findLayoutOfMap(MemRefType type) {
  auto stated = dyn_cast<AffineMapAttr>(type.getLayout());
  if (!stated || type.isStrided() || !type.hasStaticShape() ||
      type.getRank() == 0 || llvm::is_contained(type.getShape(), 0) ||
      stated.getValue().getNumSymbols() > 0)
    return std::nullopt;
  QuotientReader reader;
  auto results =
      llvm::map_to_vector(stated.getValue().getResults(),
                          [&](AffineExpr own) { return reader.read(own); });
  if (!llvm::all_of(results,
                    [](const Polynomial &own) { return own.isValid(); }))
    return std::nullopt;
  MemRefType normal = affine::normalizeMemRefType(type);
  if (!normal.getLayout().isIdentity() || !normal.hasStaticShape())
    return std::nullopt;
  Polynomial offset;
  for (auto [result, size] : llvm::zip_equal(results, normal.getShape()))
    offset = offset * size + result;
  if (!offset.isValid() || offset.getCoefficient({}) < 0)
    return std::nullopt;

  Tree tree;
  for (auto [dimension, size] : llvm::enumerate(type.getShape())) {
    std::map<int64_t, int64_t> coefficients;
    for (auto [number, quotient] : llvm::enumerate(reader.quotients))
      if (int64_t own = offset.getCoefficient({unsigned(number)});
          own != 0 && quotient.first == dimension)
        coefficients[quotient.second] = own;
    std::optional<Entries> mode = findMode(std::move(coefficients), size);
    if (!mode)
      return std::nullopt;
    tree.append(Tree::bare(*mode));
  }
  return ifDefined(Layout::getWithOrigin(
      tree, Offset(SignedLeaf::get(offset.getCoefficient({})))));
}

void mlir::layout::detail::flattenMappedAccesses(ArrayRef<Operation *> ops) {
  DenseMap<Type, std::optional<Layout>> layouts;
  for (Operation *op : ops) {
    SmallVector<MemoryAccess, 1> accesses = describeAccesses(op);
    if (accesses.empty() || accesses.front().kind != MemoryAccess::Element)
      continue;
    MemoryAccess &access = accesses.front();
    auto [known, isNew] = layouts.try_emplace(access.getType());
    if (isNew)
      known->second = findLayoutOfMap(access.getType());
    if (!known->second)
      continue;
    ImplicitLocOpBuilder builder(op->getLoc(), op);
    Value layout = ConstantOp::create(builder, *known->second);
    Value offset = ApplyOp::create(
        builder, layout,
        llvm::to_vector_of<OpFoldResult>(computeIndices(builder, access)));
    uint64_t size = llvm::cantFail(cosize(*known->second)).getValue();
    Value flat = createFlatBuffer(builder, op->getLoc(), access.memref->get(),
                                  builder.getIndexAttr(int64_t(size)));
    if (Operation *plain = redirect(access, flat, offset))
      IRRewriter(builder).replaceOp(op, plain);
  }
}

/// Whether `op` would do the same if its memrefs had more elements.
static bool ignoresSizes(Operation *op) {
  SmallVector<MemoryAccess, 1> accesses = describeAccesses(op);
  return accesses.empty() ? isa<memref::AllocOp, memref::AllocaOp,
                                memref::DeallocOp, memref::ReinterpretCastOp,
                                gpu::LaunchFuncOp, CallOpInterface>(op) ||
                                op->hasTrait<OpTrait::ReturnLike>()
                          : accesses.front().kind == MemoryAccess::Element;
}

void mlir::layout::detail::replaceMapsByLayouts(Operation *root) {
  bool hasMap = false;
  DenseSet<Type> measured;
  root->walk([&](Operation *op) {
    SmallVector<Type> types(op->getOperandTypes());
    llvm::append_range(types, op->getResultTypes());
    if (auto global = dyn_cast<memref::GlobalOp>(op))
      types.push_back(global.getType());
    size_t used = types.size();
    if (auto function = dyn_cast<FunctionOpInterface>(op)) {
      llvm::append_range(types, function.getArgumentTypes());
      llvm::append_range(types, function.getResultTypes());
    }
    for (auto [k, type] : llvm::enumerate(types)) {
      auto memref = dyn_cast<MemRefType>(type);
      if (!memref || memref.getLayout().isIdentity() ||
          !isa<AffineMapAttr>(memref.getLayout()))
        continue;
      hasMap = true;
      if (k < used && !ignoresSizes(op))
        measured.insert(type);
    }
  });
  if (!hasMap)
    return;
  AttrTypeReplacer replacer;
  replacer.addReplacement([&](MemRefType type) -> Type {
    std::optional<Layout> layout = findLayoutOfMap(type);
    if (!layout)
      return type;
    SmallVector<int64_t> shape;
    for (const Tree &mode : layout->getTree().modes())
      shape.push_back(int64_t(sizeOf(mode.getEntries()).getValue()));
    if (shape != type.getShape() && measured.contains(type))
      return type;
    return MemRefType::get(shape, type.getElementType(),
                           LayoutAttr::get(type.getContext(), *layout),
                           type.getMemorySpace());
  });
  replacer.recursivelyReplaceElementsIn(root, /*replaceAttrs=*/true,
                                        /*replaceLocs=*/false,
                                        /*replaceTypes=*/true);
}
