//===- Remarks.cpp - Which instruction an access becomes ------------------===//

#include "Conversion/Remarks.h"
#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "Dialect/Analysis/Memory/MemorySpaces.h"
#include "Dialect/Analysis/Plans/ElementPlan.h"
#include "Dialect/Analysis/Plans/ExchangePlan.h"
#include "Dialect/Analysis/Plans/FragmentPlan.h"
#include "Dialect/Analysis/Plans/TmaPlan.h"
#include "Dialect/Analysis/Plans/WgmmaPlan.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "llvm/ADT/StringExtras.h"
#include <numeric>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static std::string nameInstruction(const MemoryAccess &access,
                                   IntegerAnalysis &analysis) {
  if (!isInKernel(access.getOp()))
    return access.writes ? "store" : "load";
  auto [global, shared, local] = findSpaces(access.memref->get(), analysis);
  return text(isAtomic(access.getOp()) ? "atomic"
              : access.writes          ? "st"
                                       : "ld",
              global + shared + local != 1 ? ""
              : global                     ? ".global"
              : shared                     ? ".shared"
                                           : ".local");
}

static std::string withObstacle(const std::string &instructions,
                                StringRef obstacle) {
  return obstacle.empty() ? instructions
                          : text(instructions, "; not wider, since ", obstacle);
}

static std::string describe(const Transfer &transfer,
                            const MemoryAccess &access,
                            IntegerAnalysis &analysis) {
  auto copy = dyn_cast<CopyOp>(access.getOp());
  bool isAsync = copy && copy.getAsync();
  uint64_t bytes = countBytes(*access.memref), narrowestPart = widestAccess;
  std::map<uint64_t, unsigned, std::greater<>> counts;
  unsigned zeros = 0;
  for (const Piece &piece : transfer.pieces) {
    if (piece.guard.holds)
      ++counts[piece.elements.size() * bytes];
    else if (isAsync && copy.getZeroFill())
      ++zeros;
    for (const Piece &part : piece.parts)
      narrowestPart = std::min(narrowestPart, part.elements.size() * bytes);
  }
  SmallVector<std::string> kinds;
  for (auto [size, count] : counts)
    kinds.push_back(
        transfer.kind == Transfer::Vectors
            ? text(count, " x ",
                   !isAsync ? nameInstruction(access, analysis)
                   : size < narrowestAsyncCopy ? "ld.global with st.shared"
                                               : "cp.async",
                   " of ", 8 * size, " bits")
            : text(count, " x ", access.writes ? "st" : "ld", "matrix.x",
                   size / 4,
                   transfer.kind == Transfer::Matrices ? "" : ".trans"));
  if (zeros > 0)
    kinds.push_back(text(zeros, " x st.shared of zeros"));
  std::string result =
      withObstacle(kinds.empty() ? "nothing, since no element is inside"
                                 : llvm::join(kinds, " and "),
                   transfer.obstacle);
  if (!transfer.repeats.empty())
    result +=
        text("; ", transfer.repeats.size(), " more elements repeat those");
  if (narrowestPart < widestAccess)
    result += text("; at the edge ", 8 * narrowestPart,
                   " bits at a time, since it may pass through a vector");
  return result;
}

static std::string describe(const Address &address, const MemoryAccess &access,
                            IntegerAnalysis &analysis) {
  Operation *op = access.getOp();
  Type element = access.getType().getElementType();
  auto vector = dyn_cast<VectorType>(
      (access.writes ? op->getOperand(0) : op->getResult(0)).getType());
  uint64_t bytes = countBytes(*access.memref);
  uint64_t count = vector && vector != element
                       ? vector.getNumElements() / countPacked(element, vector)
                       : 1;
  uint64_t aligned = std::max(bytes, address.alignment.valueOrOne().value());
  if (auto stated = findAttribute<IntegerAttr>(op, "alignment"))
    aligned = std::max<uint64_t>(aligned, stated.getInt());
  uint64_t widest = std::max(bytes, std::gcd(count * bytes, widestAccess)),
           width = std::min(aligned, widest);
  return withObstacle(
      text(count * bytes / std::max<uint64_t>(width, 1), " x ",
           nameInstruction(access, analysis), " of ", 8 * width, " bits"),
      width < widest ? text("its address is not known to be a multiple of ",
                            2 * width, " bytes")
      : width < widestAccess ? text("it moves ", 8 * count * bytes, " bits")
                             : "");
}

static std::string describe(TileFormat format) {
  return format.swizzleBytes
             ? text("a swizzle of ", format.swizzleBytes, " bytes")
             : "no swizzle";
}

static std::string describe(const Box &box) {
  return text(box.copies.size(), " x cp.async.bulk.tensor of the box ",
              Tuple::flat(llvm::to_vector_of<Leaf>(box.sizes)), ", with ",
              describe(box.format));
}

static std::string describe(const WgmmaPlan &plan, MmaOp op) {
  std::string result =
      text(plan.back().descriptors.size() * getRepetitions(op.getType())[1],
           " x wgmma");
  for (const SharedOperand &operand : plan) {
    const MatrixDescriptor &first = operand.descriptors.front();
    result += text("; ", &operand == &plan.back() ? 'B' : 'A', " is ",
                   first.major, ", with ", describe(first.format), ", leading ",
                   first.leading, " and stride ", first.stride);
  }
  return result;
}

static std::string describe(const ExchangePlan &plan) {
  const Exchange &exchange = plan.exchange;
  std::string result =
      text(exchange.listInstructions(), ", since ", exchange.reason);
  if (exchange.sharedBytes == 0)
    return result;
  unsigned ways = exchange.countBankConflicts();
  return text(result, "; ", exchange.sharedBytes * plan.teams.count,
              " bytes of shared memory, with ",
              ways == 1 ? "no bank conflicts"
                        : text("a ", ways, "-way bank conflict"));
}

void mlir::layout::detail::remarkOnInstructions(Operation *root,
                                                Evaluation &evaluation) {
  IntegerAnalysis &analysis = evaluation.getIntegers().getAnalysis();
  root->walk([&](Operation *op) {
    SmallVector<MemoryAccess, 1> accesses = describeAccesses(op);
    if (const auto *address = evaluation.findPlan<Address>(op))
      emitRemark(op->getLoc(), describe(*address, accesses.front(), analysis));
    if (const auto *plan = evaluation.findPlan<TmaPlan>(op))
      emitRemark(op->getLoc(), describe(plan->box));
    if (const auto *plan = evaluation.findPlan<WgmmaPlan>(op))
      emitRemark(op->getLoc(), describe(*plan, cast<MmaOp>(op)));
    if (const auto *plan = evaluation.findPlan<ExchangePlan>(op))
      emitRemark(op->getLoc(), describe(*plan));
    if (const auto *plan = evaluation.findPlan<FragmentPlan>(op))
      for (auto [transfer, access] : llvm::zip(plan->transfers, accesses))
        emitRemark(op->getLoc(), describe(transfer, access, analysis));
  });
}
