//===- Tiles.cpp - What the hardware addresses by itself ------------------===//

#include "Algebra/Values/Preconditions.h"
#include "Dialect/Analysis/Layouts/Evaluation.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// The pipeline gives shared buffers this where a kernel has such tiles.
static constexpr uint64_t sharedAlignment = rowsOfBlock * widestSwizzle;

static Box getBox(TensorMapType type) {
  return llvm::cantFail(findBox(type.getTile().getValue(),
                                type.getElementType().getIntOrFloatBitWidth()));
}

Error Evaluation::evaluateTensorMap(TensorMapOp op) {
  if (isInKernel(op))
    return undefined("a tensor map is made on the host; pass it to the kernel");
  std::optional<Datum> datum = lookup(op.getLayout());
  if (!datum)
    return Error::success();
  const auto &global = std::get<Layout>(*datum);
  Box box = getBox(op.getType());
  LAYOUT_TRY(dimensions,
             findDimensions(global, op.getType().getTile().getValue(), box));
  OpOperand &memref = op.getMemrefMutable();
  checkOffsetIsKept(memref, op.getLayout());
  LAYOUT_CHECK(checkBuffer(memref, global,
                           {global.getOffset() + minus(reachOf(dimensions), 1)},
                           /*count=*/1, /*packed=*/1));
  bool isAligned = findAlignment(memref.get(), {global.getOffset()},
                                 box.format.bytes) >= chunkBytes;
  tilePlans[op] = std::make_unique<TilePlan>(
      MapPlan{std::move(box), dimensions, global.getOffset(), isAligned});
  return Error::success();
}

Error Evaluation::checkTile(const Site &site, const Slice &sliced, Leaf offset,
                            uint64_t alignment) {
  uint64_t bytes = countBytes(*site.memref);
  if (!sliced.lanes.isOrdinary())
    return undefined("its offset may be negative");
  LAYOUT_CHECK(checkDepth(sliced.lanes));
  // Until then, a function may still be inlined.
  if (!options.lowersOffsets)
    return Error::success();
  if (!proved(divides(alignment / bytes, offset)))
    return undefined("its offset is not known to be a multiple of ", alignment,
                     " bytes");
  if (findAlignment(site.memref->get(), {offset}, bytes, sharedAlignment) <
      alignment)
    return withNote(undefined("its buffer is not known to be aligned to ",
                              alignment, " bytes"),
                    text("view shared memory at a multiple of that, or state "
                         "it with memref.assume_alignment"));
  checkOffsetIsKept(*site.memref, site.layout->get());
  Leaf last =
      sliced.lanes.getOffset() + minus(reachOf(sliced.lanes.getEntries()), 1);
  return checkBuffer(*site.memref, sliced.layout, {last}, /*count=*/1,
                     /*packed=*/1);
}

/// The coordinates of a box have 32 bits, and a sign.
static Error checkCorner(const BulkPlan &plan, bool loads) {
  for (auto [k, corner] : llvm::enumerate(plan.corner)) {
    size_t mode = plan.box.modes[k];
    uint64_t furthest = 0;
    for (const Box::Copy &copy : plan.box.copies)
      furthest = std::max(furthest, copy.corner[k]);
    for (auto [part, most] : {std::pair(corner.plus, INT32_MAX - furthest),
                              {corner.minus, INT32_MAX}}) {
      LAYOUT_CHECK(
          require(atMost(part, most),
                  "the coordinates of a bulk copy are below 2^31, but mode ",
                  mode, " begins at ", corner));
      if (uint64_t unit = chunkBytes / plan.box.format.bytes; k == 0)
        LAYOUT_CHECK(require(
            divides(unit, part),
            "a bulk copy begins at a multiple of 16 bytes in its row, but ",
            corner, " is no multiple of ", unit));
    }
    if (!loads)
      LAYOUT_CHECK(require(atMost(corner.minus, corner.plus),
                           "only a load can begin before its tensor, but mode ",
                           mode, " begins at ", corner));
  }
  return Error::success();
}

Error Evaluation::evaluateBulkCopy(CopyOp op) {
  if (options.lowersOffsets && !isInKernel(op))
    return undefined("only a kernel can copy through a tensor map");
  bool loads = isa<TensorMapType>(op.getSource().getType());
  SmallVector<Site, 2> sites = findTileSites(op);
  sites[!loads].memref = nullptr;
  LAYOUT_TRY(places, readSlice(sites[!loads]));
  LAYOUT_TRY(shared, readSlice(sites[loads]));
  if (!places || !shared)
    return Error::success();
  TensorMapType type = findMapType(op);
  LAYOUT_CHECK(
      checkSameTile(places->lanes, shared->lanes, type.getTile().getValue()));
  LAYOUT_CHECK(checkDepth(places->lanes));
  BulkPlan plan{getBox(type), {}, shared->lanes.getOffset()};
  if (Error error = checkTile(sites[loads], *shared, plan.offset,
                              plan.box.format.getPeriod()))
    return withSubject(std::move(error),
                       "a bulk copy cannot address this tile in shared memory");
  ArrayRef<SignedLeaf> origin = places->lanes.getOrigin().getParts();
  for (size_t mode : plan.box.modes)
    plan.corner.push_back(mode < origin.size() ? origin[mode] : SignedLeaf());
  LAYOUT_CHECK(checkCorner(plan, loads));
  tilePlans[op] = std::make_unique<TilePlan>(std::move(plan));
  return Error::success();
}

Expected<SharedOperand> Evaluation::planFactor(const Site &site,
                                               const Slice &sliced,
                                               const Atom &atom,
                                               Atom::Operand operand) {
  LAYOUT_TRY(lanes, splitLanes(site, sliced, int64_t(atom.getThreads())));
  Expected<SharedOperand> factor =
      findSharedOperand(atom, operand, lanes.first, lanes.mode, lanes.thread);
  if (!factor)
    return withNote(factor.takeError(),
                    text("compose a layout.shared_layout with layout.mma_",
                         "ab"[operand], " of the same atom"));
  TileFormat format = factor->descriptors.front().format;
  LAYOUT_CHECK(checkTile(
      site, sliced, 0, format.swizzleBytes ? format.getPeriod() : chunkBytes));
  for (Leaf *part : {&factor->ofGroup, &factor->origin})
    LAYOUT_CHECK(
        divideOffset(*part, chunkBytes / format.bytes).moveInto(*part));
  return factor;
}

/// The open modes of a factor have to be its values, its repetitions along m or
/// n, and then those along k. Returns the last.
static Expected<uint64_t> countSteps(const Layout &lanes, const Atom &atom,
                                     Atom::Operand operand,
                                     uint64_t repetitions) {
  uint64_t values =
      operand == Atom::B ? atom.n * atom.k : atom.countValues(operand);
  std::vector<Tree> modes = lanes.getTree().modes();
  Leaf size = lanes.size();
  if (size.isStatic() && size.getValue() % (values * repetitions) == 0 &&
      (modes.size() != 3 || sizeOf(modes[0].getEntries()) != values ||
       sizeOf(modes[1].getEntries()) == repetitions))
    return size.getValue() / (values * repetitions);
  return undefined("the open modes of ", "AB"[operand], " are ",
                   lanes.getShape(), ", but the atom and the sums need (",
                   values, ',', repetitions, ",K)");
}

Error Evaluation::evaluateProduct(MmaOp op) {
  if (options.lowersOffsets && !isInKernel(op))
    return undefined("only a kernel can use the tensor cores");
  Atom atom = llvm::cantFail(Atom::get(op.getAtom()));
  auto [columns, rows, values] = getRepetitions(op.getType());
  std::array<uint64_t, 2> steps{};
  if (auto registers = dyn_cast<VectorType>(op.getA().getType())) {
    steps[Atom::A] = getRepetitions(registers)[0];
    if (getRepetitions(registers)[1] != rows)
      return undefined("A has ", getRepetitions(registers)[1],
                       " repetitions along m, but the sums have ", rows);
  }
  ProductPlan plan;
  for (const Site &site : findTileSites(op)) {
    Atom::Operand operand =
        site.memref == &op.getAMutable() ? Atom::A : Atom::B;
    LAYOUT_TRY(sliced, readSlice(site));
    if (!sliced)
      return Error::success();
    LAYOUT_CHECK(countSteps(sliced->lanes, atom, operand,
                            operand == Atom::A ? rows : columns)
                     .moveInto(steps[operand]));
    if (!options.lowersOffsets)
      continue;
    Expected<SharedOperand> factor = planFactor(site, *sliced, atom, operand);
    if (!factor)
      return withSubject(factor.takeError(),
                         text("AB"[operand], " has no matrix descriptor"));
    plan.push_back(std::move(*factor));
  }
  if (steps[Atom::A] != steps[Atom::B])
    return undefined("A has ", steps[Atom::A],
                     " repetitions along k, but B has ", steps[Atom::B]);
  if (options.lowersOffsets)
    tilePlans[op] = std::make_unique<TilePlan>(std::move(plan));
  return Error::success();
}
