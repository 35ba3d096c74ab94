//===- SharedOwners.cpp - Which threads touch a shared buffer -------------===//

#include "Pipelines/Kernels/SharedOwners.h"
#include "Dialect/Analysis/Integers/DeadCode.h"
#include "Dialect/Analysis/Memory/IndexForms.h"
#include "Dialect/Analysis/Threads/Uniformity.h"
#include "layout/Algebra/Access.h"
#include "mlir/Dialect/LLVMIR/NVVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include <numeric>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Nothing if some use is no access that can be followed.
static std::optional<SmallVector<MemoryAccess>> findAccesses(Value buffer) {
  SmallVector<MemoryAccess> accesses;
  for (OpOperand *use : findBufferUses(buffer)) {
    if (isa<memref::DeallocOp>(use->getOwner()))
      continue;
    std::optional<MemoryAccess> access = describeAccess(*use);
    if (!access || access->kind == MemoryAccess::ByLayout)
      return std::nullopt;
    accesses.push_back(std::move(*access));
  }
  return accesses;
}

/// Gives `visit` at least the elements that `access` touches, until it returns
/// false. Returns whether all were known and taken.
static bool visitElements(const MemoryAccess &access, IndexForms &forms,
                          function_ref<bool(int64_t)> visit) {
  // More than any chip's shared memory has bytes.
  constexpr int64_t furthest = 1 << 20;
  const Placement &placement = forms.place(access.memref->get());
  Form offset = placement.offset;
  for (auto [index, size, stride] : llvm::zip_equal(
           forms.readIndices(access), placement.sizes, placement.strides)) {
    if (access.isComplete()) {
      index.min = std::max<int64_t>(index.min, 0);
      index.max = std::min(index.max, size.max - 1);
      // This thread cannot be one that gets here.
      if (index.min > index.max)
        return true;
    }
    offset = offset + index * stride;
  }
  int64_t step = 0, first = offset.sum.getCoefficient({});
  for (const Term &term : offset.sum.getTerms())
    if (!term.factors.empty())
      step = std::gcd(step, term.coefficient);
  SmallVector<int64_t> lanes = llvm::to_vector(llvm::seq<int64_t>(access.run));
  for (auto [k, dimension] : llvm::enumerate(access.along)) {
    std::optional<int64_t> stride =
        dimension ? placement.strides[*dimension].sum.asConstant() : 0;
    int64_t length = access.vector.getDimSize(k);
    if (!stride || std::abs(*stride) > furthest ||
        length > furthest / int64_t(lanes.size()))
      return false;
    for (int64_t lane : llvm::to_vector(lanes))
      for (int64_t next = 1; next < length; ++next)
        lanes.push_back(lane + next * *stride);
  }
  if (!offset.sum.isValid() || offset.min < -furthest ||
      offset.max > furthest || step > furthest)
    return false;
  step = std::max<int64_t>(step, 1);
  for (int64_t element =
           offset.min + llvm::mod(first % step - offset.min, step);
       element <= offset.max; element += step)
    for (int64_t lane : lanes)
      if (!visit(element + lane))
        return false;
  return true;
}

/// Also asks whether the function around `op` may be called.
static bool mayGetTo(Operation *op, IntegerAnalysis &analysis,
                     unsigned depth = 0) {
  if (ReachedBlocks reached; !mayRun(op, analysis, reached))
    return false;
  Operation *function = findThreadScope(op);
  if (gpu::GPUDialect::isKernel(function) || depth == 4)
    return true;
  auto [calls, escapes] = analysis.findCalls(function);
  return escapes || llvm::any_of(calls, [&](Operation *call) {
           return mayGetTo(call, analysis, depth + 1);
         });
}

std::optional<Dim3> mlir::layout::detail::findBlockSizeAt(Operation *op) {
  auto module = op->getParentOfType<gpu::GPUModuleOp>();
  if (Operation *scope = findThreadScope(op); gpu::GPUDialect::isKernel(scope))
    return findKnownBlockSize(scope);
  SmallVector<std::optional<Dim3>> sizes;
  for (auto function : module.getOps<FunctionOpInterface>())
    if (gpu::GPUDialect::isKernel(function))
      sizes.push_back(findKnownBlockSize(function));
  return !sizes.empty() && llvm::all_equal(sizes) ? sizes.front()
                                                  : std::nullopt;
}

/// Whether `op` may give two threads with one x different values.
static bool tellsRowsApart(Operation *op) {
  if (auto id = dyn_cast<gpu::ThreadIdOp>(op))
    return id.getDimension() != gpu::Dimension::x;
  if (auto id = dyn_cast<gpu::GlobalIdOp>(op))
    return id.getDimension() != gpu::Dimension::x;
  return isa<gpu::LaneIdOp, gpu::SubgroupIdOp, memref::AtomicRMWOp,
             memref::GenericAtomicRMWOp, LLVM::AtomicRMWOp,
             LLVM::AtomicCmpXchgOp, LLVM::InlineAsmOp, LLVM::CallIntrinsicOp>(
             op) ||
         (isa_and_present<NVVM::NVVMDialect>(op->getDialect()) &&
          op->getNumResults() > 0);
}

bool mlir::layout::detail::teamsKeepApart(Operation *allocation,
                                          FindTeam findTeam) {
  auto module = allocation->getParentOfType<gpu::GPUModuleOp>();
  std::optional<Dim3> known = findBlockSizeAt(allocation);
  // Threads that differ in no id that is read would race in any case.
  auto readsMoreThanX = [](Operation *op) {
    return WalkResult(failure(tellsRowsApart(op)));
  };
  std::optional<SmallVector<MemoryAccess>> accesses =
      findAccesses(allocation->getResult(0));
  if (!accesses || (!known && module.walk(readsMoreThanX).wasInterrupted()))
    return false;

  Dim3 size = known.value_or(Dim3{Uniformity::wholeBlock, 1, 1});
  DenseMap<int64_t, int64_t> owners;
  for (int64_t k = 0;
       k < std::min(size[0] * size[1] * size[2], Uniformity::wholeBlock); ++k) {
    Dim3 ids{k % size[0], k / size[0] % size[1], k / size[0] / size[1]};
    IndexForms forms(module, IndexForms::IsUndefined,
                     [&](Value value) -> std::optional<IntegerFacts> {
                       if (auto id = value.getDefiningOp<gpu::ThreadIdOp>())
                         return IntegerFacts::constant(
                             ids[unsigned(id.getDimension())]);
                       if (known && value.getDefiningOp<gpu::LaneIdOp>())
                         return IntegerFacts::constant(k % WarpAccess::lanes);
                       return std::nullopt;
                     });
    if (!mayGetTo(allocation, forms.getAnalysis()))
      continue;
    std::optional<int64_t> team = findTeam(k, forms.getAnalysis());
    auto claim = [&](int64_t element) {
      return owners.try_emplace(element, *team).first->second == *team;
    };
    ReachedBlocks reached;
    if (!team || !llvm::all_of(*accesses, [&](const MemoryAccess &access) {
          return !mayRun(access.getOp(), forms.getAnalysis(), reached) ||
                 visitElements(access, forms, claim);
        }))
      return false;
  }
  return true;
}
