//===- TmaPlan.cpp - Tensor maps and TMA copies ---------------------------===//

#include "Dialect/Analysis/Plans/TmaPlan.h"
#include "Algebra/Values/Entries.h"
#include "Algebra/Values/Preconditions.h"
#include "Dialect/Analysis/Accesses/Alignment.h"
#include "Dialect/Analysis/Accesses/BufferBounds.h"
#include "Dialect/Analysis/Accesses/HardwareTiles.h"
#include "Dialect/Analysis/Accesses/MemRefOffsets.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "llvm/ADT/SetVector.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static Box getBox(TensorMapType type) {
  return llvm::cantFail(findBox(type.getTile().getValue(),
                                type.getElementType().getIntOrFloatBitWidth()));
}

/// Follows `map` through launches, calls and control flow.
static std::optional<Location> findStoreThrough(Value map) {
  llvm::SetVector<Value> aliases;
  aliases.insert(map);
  auto add = [&](ValueRange values) {
    for (Value value : values)
      if (value.getType() == map.getType())
        aliases.insert(value);
  };
  for (size_t k = 0; k < aliases.size(); ++k) {
    for (OpOperand &use : aliases[k].getUses()) {
      Operation *op = use.getOwner();
      if (auto copy = dyn_cast<CopyOp>(op);
          copy && copy.getTarget() == use.get())
        return copy.getLoc();
      auto launch = dyn_cast<gpu::LaunchFuncOp>(op);
      auto call = dyn_cast<CallOpInterface>(op);
      if (auto callee = dyn_cast_if_present<FunctionOpInterface>(
              launch
                  ? SymbolTable::lookupNearestSymbolFrom(op, launch.getKernel())
              : call ? call.resolveCallable()
                     : nullptr);
          callee && !callee.isExternal()) {
        for (auto [given, argument] : llvm::zip(
                 launch ? launch.getKernelOperands() : call.getArgOperands(),
                 callee.getArguments()))
          if (given == use.get())
            aliases.insert(argument);
        continue;
      }
      for (Block *successor : op->getSuccessors())
        add(successor->getArguments());
      Operation *owner =
          op->hasTrait<OpTrait::IsTerminator>() ? op->getParentOp() : op;
      add(owner->getResults());
      if (auto function = dyn_cast<FunctionOpInterface>(owner))
        function->getParentOp()->walk([&](CallOpInterface caller) {
          if (op->getNumSuccessors() == 0 && caller.resolveCallable() == owner)
            add(caller->getResults());
        });
      else
        for (Region &region : owner->getRegions())
          add(region.getArguments());
    }
  }
  return std::nullopt;
}

Error mlir::layout::detail::planTensorMap(Evaluation &evaluation,
                                          Operation *map) {
  auto op = cast<TensorMapOp>(map);
  if (isInKernel(op))
    return undefined("a tensor map is made on the host; pass it to the kernel");
  std::optional<Datum> datum = evaluation.lookup(op.getLayout());
  if (!datum)
    return Error::success();
  const auto &global = std::get<Layout>(*datum);
  Box box = getBox(op.getType());
  LAYOUT_TRY(dimensions,
             findDimensions(global, op.getType().getTile().getValue(), box));
  OpOperand &memref = op.getMemrefMutable();
  checkOffsetIsKept(evaluation, memref, op.getLayout());
  LAYOUT_CHECK(
      checkBuffer(evaluation, memref, global,
                  {global.getOffset() + minus(reachOf(dimensions), 1)}));
  bool isAligned =
      evaluation.getUnit<Alignment>().find(memref.get(), {global.getOffset()},
                                           box.format.bytes) >= chunkBytes;
  std::optional<Location> store =
      proved(divides(chunkBytes / box.format.bytes, dimensions.front().extent))
          ? std::nullopt
          : findStoreThrough(op.getResult());
  evaluation.setPlan(op, MapPlan{std::move(box), dimensions, global.getOffset(),
                                 isAligned, store});
  return Error::success();
}

/// The coordinates of a box have 32 bits, and a sign.
static Error checkCorner(const TmaPlan &plan, bool loads) {
  for (auto [k, corner] : llvm::enumerate(plan.corner)) {
    size_t mode = plan.box.modes[k];
    uint64_t furthest = 0;
    for (const Box::Copy &copy : plan.box.copies)
      furthest = std::max(furthest, copy.corner[k]);
    for (auto [part, most] : {std::pair(corner.plus, INT32_MAX - furthest),
                              {corner.minus, INT32_MAX}}) {
      LAYOUT_CHECK(
          require(atMost(part, most),
                  "the coordinates of a TMA copy are below 2^31, but mode ",
                  mode, " begins at ", corner));
      if (uint64_t unit = chunkBytes / plan.box.format.bytes; k == 0)
        LAYOUT_CHECK(require(
            divides(unit, part),
            "a TMA copy begins at a multiple of 16 bytes in its row, but ",
            corner, " is no multiple of ", unit));
    }
    if (!loads)
      LAYOUT_CHECK(require(atMost(corner.minus, corner.plus),
                           "only a load can begin before its tensor, but mode ",
                           mode, " begins at ", corner));
  }
  return Error::success();
}

Error mlir::layout::detail::planTmaCopy(Evaluation &evaluation,
                                        Operation *copy) {
  auto op = cast<CopyOp>(copy);
  if (evaluation.getOptions().lowersOffsets && !isInKernel(op))
    return undefined("only a kernel can copy through a tensor map");
  bool loads = isa<TensorMapType>(op.getSource().getType());
  SmallVector<Site, 2> sites = findTileSites(op);
  sites[!loads].memref = nullptr;
  LAYOUT_TRY(places, readSlice(evaluation, sites[!loads]));
  LAYOUT_TRY(shared, readSlice(evaluation, sites[loads]));
  if (!places || !shared)
    return Error::success();
  TensorMapType type = findMapType(op);
  LAYOUT_CHECK(
      checkSameTile(places->lanes, shared->lanes, type.getTile().getValue()));
  LAYOUT_CHECK(checkDepth(places->lanes));
  TmaPlan plan{getBox(type), {}, shared->lanes.getOffset()};
  if (Error error = checkTile(evaluation, sites[loads], *shared, plan.offset,
                              plan.box.format.getPeriod()))
    return withSubject(std::move(error),
                       "a TMA copy cannot address this tile in shared memory");
  ArrayRef<SignedLeaf> origin = places->lanes.getOrigin().getParts();
  for (size_t mode : plan.box.modes)
    plan.corner.push_back(mode < origin.size() ? origin[mode] : SignedLeaf());
  LAYOUT_CHECK(checkCorner(plan, loads));
  evaluation.setPlan(op, std::move(plan));
  return Error::success();
}
