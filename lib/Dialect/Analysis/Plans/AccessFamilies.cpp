//===- AccessFamilies.cpp - Which unit plans which op ---------------------===//

#include "Dialect/Analysis/Plans/AccessFamilies.h"
#include "Dialect/Analysis/Plans/CounterPlan.h"
#include "Dialect/Analysis/Plans/ElementPlan.h"
#include "Dialect/Analysis/Plans/ExchangePlan.h"
#include "Dialect/Analysis/Plans/FragmentPlan.h"
#include "Dialect/Analysis/Plans/TmaPlan.h"
#include "Dialect/Analysis/Plans/ViewCheck.h"
#include "Dialect/Analysis/Plans/WgmmaPlan.h"
#include "Dialect/IR/Accesses.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

template <typename... Ops>
static bool isOneOf(Operation *op) {
  return isa<Ops...>(op);
}

/// The first that matches takes the op.
static constexpr std::pair<bool (*)(Operation *), Evaluation::Planner>
    families[] = {
        {isOneOf<LoadOp, StoreOp>, planElementAccess},
        {isOneOf<vector::LoadOp, vector::StoreOp, vector::MaskedLoadOp,
                 vector::MaskedStoreOp>,
         planVectorAccess},
        {movesFragments, planFragments},
        {isOneOf<layout::MaskOp>, planFragments},
        {isOneOf<ViewOp>, checkView},
        {isOneOf<TensorMapOp>, planTensorMap},
        {isOneOf<CopyOp>, planTmaCopy},
        {isOneOf<MmaOp>, planWgmma},
        {isOneOf<ConvertOp, ReduceOp>, planExchange},
        {isOneOf<scf::ForOp>, planCounter},
};

Error mlir::layout::detail::planAccess(Evaluation &evaluation, Operation *op) {
  for (auto [matches, plan] : families)
    if (matches(op))
      return plan(evaluation, op);
  return Error::success();
}
