//===- FastMath.cpp - Approximations that flush subnormals ----------------===//
//
// Without `.ftz`, `ptxas` scales the input and the result of each of these.
//
//===----------------------------------------------------------------------===//

#include "Conversion/WarpInstructions.h"
#include "Pipelines/Passes.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/TypeUtilities.h"
#include "llvm/ADT/TypeSwitch.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_FLUSHSUBNORMALSPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout::detail;

namespace {
struct Approximation {
  StringRef instruction;
  arith::FastMathFlags needs = arith::FastMathFlags::fast;
  /// Factors for the input and for the result.
  float before = 1, after = 1;
};
} // namespace

static std::optional<Approximation> findApproximation(Operation *op) {
  using arith::FastMathFlags;
  return TypeSwitch<Operation *, std::optional<Approximation>>(op)
      .Case(
          [](math::Exp2Op) { return Approximation{"ex2", FastMathFlags::afn}; })
      .Case([](math::ExpOp) {
        return Approximation{"ex2", FastMathFlags::afn, llvm::numbers::log2ef};
      })
      .Case([](math::Log2Op) { return Approximation{"lg2"}; })
      .Case([](math::LogOp) {
        return Approximation{"lg2", FastMathFlags::fast, 1,
                             llvm::numbers::ln2f};
      })
      .Case([](math::SqrtOp) { return Approximation{"sqrt"}; })
      .Case([](math::RsqrtOp) { return Approximation{"rsqrt"}; })
      .Case([](arith::DivFOp) { return Approximation{"div"}; })
      .Default(std::nullopt);
}

static void approximate(Operation *op) {
  std::optional<Approximation> found = findApproximation(op);
  if (!found || !getElementTypeOrSelf(op->getResult(0)).isF32() ||
      !bitEnumContainsAll(cast<arith::ArithFastMathInterface>(op)
                              .getFastMathFlagsAttr()
                              .getValue(),
                          found->needs))
    return;
  ImplicitLocOpBuilder builder(op->getLoc(), op);
  auto vector = dyn_cast<VectorType>(op->getResult(0).getType());
  auto operands = llvm::map_to_vector(op->getOperands(), [&](Value operand) {
    return vector ? splitVector(builder, op->getLoc(), operand)
                  : SmallVector<Value>{operand};
  });
  auto scale = [&](Value value, float factor) -> Value {
    return factor == 1 ? value
                       : arith::MulFOp::create(
                             builder, value,
                             arith::ConstantOp::create(
                                 builder, builder.getF32FloatAttr(factor)));
  };
  bool isBinary = operands.size() == 2;
  std::string code = (found->instruction + ".approx.ftz.f32 $0, $1" +
                      (isBinary ? ", $2;" : ";"))
                         .str();
  SmallVector<Value> results;
  for (auto [k, first] : llvm::enumerate(operands.front())) {
    SmallVector<Value, 2> inputs{scale(first, found->before)};
    if (isBinary)
      inputs.push_back(operands.back()[k]);
    results.push_back(
        scale(createAssembly(builder, op->getLoc(), builder.getF32Type(), code,
                             isBinary ? "=f,f,f" : "=f,f", inputs),
              found->after));
  }
  op->getResult(0).replaceAllUsesWith(
      vector ? vector::FromElementsOp::create(builder, vector, results)
             : results.front());
  op->erase();
}

namespace {
struct FlushSubnormalsPass
    : layout::detail::impl::FlushSubnormalsPassBase<FlushSubnormalsPass> {
  void runOnOperation() override {
    getOperation()->walk(
        [](gpu::GPUModuleOp module) { module.walk(approximate); });
  }
};
} // namespace
