//===- FragmentPlan.cpp - How register fragments move ---------------------===//

#include "Dialect/Analysis/Plans/FragmentPlan.h"
#include "Algebra/Gpu/Coordinates.h"
#include "Algebra/Operations/Layouts/Bounds.h"
#include "Algebra/Operations/Steps/LooseRuns.h"
#include "Dialect/Analysis/Accesses/Alignment.h"
#include "Dialect/Analysis/Accesses/BufferBounds.h"
#include "Dialect/Analysis/Accesses/LaneAgreement.h"
#include "Dialect/Analysis/Accesses/MemRefOffsets.h"
#include "Dialect/Analysis/Memory/MemorySpaces.h"
#include "layout/Algebra/Access.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// For a site that has been read.
static Layout getLayout(Evaluation &evaluation, const Site &site) {
  return std::get<Layout>(*evaluation.lookup(site.layout->get()));
}

static Expected<std::optional<Bounds>> readBounds(Evaluation &evaluation,
                                                  const BoundsClause &clause) {
  LAYOUT_TRY(places, readSlice(evaluation, clause.places));
  LAYOUT_TRY(leaves, readCounts(evaluation, clause.leaves));
  if (!places || !leaves)
    return std::nullopt;
  ArrayRef<Datum> rest = *leaves;
  SmallVector<Layout, 2> tensors;
  for (const Site &site : findSites(clause.places.layout->getOwner()))
    if (site.places)
      tensors.push_back(getLayout(evaluation, site));
  LAYOUT_TRY(shape, clause.shape
                        ? Expected<Tuple>(
                              *Datum(readTuple(clause.shape, rest)).asTuple())
                        : findCommonShape(tensors));
  LAYOUT_CHECK(checkAxes(places->layout, shape));
  return Bounds{Fragment(places->lanes), shape};
}

static Expected<Transfer> planCollective(Evaluation &evaluation,
                                         const Site &site, const Slice &sliced,
                                         Side side, const Packing &packing) {
  LAYOUT_TRY(lanes, evaluation.getUnit<LaneAgreement>().split(
                        site, sliced, WarpAccess::lanes));
  LAYOUT_TRY(first, packing.toWords(lanes.first));
  LAYOUT_TRY(threads, packing.count == 1 ? Expected<Tree>(lanes.mode)
                                         : packing.divideStrides(lanes.mode));
  side.fragment = Fragment(first);
  return findMatrices(side, threads, lanes.thread, countBytes(*site.memref));
}

/// `value` where `guard` holds, and 0 elsewhere.
static Leaf onlyIf(const Truth &guard, Leaf value) {
  for (auto [relation, a, b] : guard.provided) {
    Leaf least = relation == Condition::Below ? a + 1 : a;
    value = ifEqual(minimum(least, b), least, value, 0);
  }
  return guard.holds ? value : 0;
}

static Error checkPieces(Evaluation &evaluation, const Site &site,
                         const Layout &layout, ArrayRef<Piece> pieces,
                         size_t side) {
  Operation *op = site.memref->getOwner();
  for (const Piece &piece : pieces) {
    SignedLeaf first = piece.offsets[side];
    uint64_t count = isCollective(op) ? widestAccess / countBytes(*site.memref)
                                      : piece.elements.size();
    LAYOUT_CHECK(checkDepth(Offset(first)));
    // Those in between would only repeat what a static layout is asked.
    if (!evaluation.getOptions().debugChecks && &piece != &pieces.back())
      continue;
    if (!isMasked(site)) {
      uint64_t packed = countPacked(op);
      LAYOUT_CHECK(checkBuffer(evaluation, *site.memref, layout,
                               {first.plus * packed, first.minus * packed},
                               count * packed, packed));
    } else if (!piece.parts.empty()) {
      LAYOUT_CHECK(checkPieces(evaluation, site, layout, piece.parts, side));
    } else if (evaluation.getOptions().debugChecks) {
      Leaf room = findRoom(evaluation, *site.memref);
      SymbolContext &context = evaluation.getIntegers().getContext();
      context.record({atMost(onlyIf(piece.guard, first.minus), first.plus),
                      "the access is before the start of the buffer",
                      /*debugOnly=*/true});
      context.record(
          {atMost(onlyIf(piece.guard, first.plus + count), room + first.minus),
           "the access is past the end of the buffer", /*debugOnly=*/true});
    }
  }
  return Error::success();
}

/// At an edge, parts that are too narrow are copied at once instead.
static Error checkAsynchronous(Evaluation &evaluation, CopyOp op,
                               const Transfer &transfer) {
  MemorySpaces spaces =
      findSpaces(op.getSource(), evaluation.getIntegers().getAnalysis());
  if (spaces.mayBeLocal || spaces.mayBeShared)
    return undefined("cp.async reads global memory, but the source may be a "
                     "thread's own or shared");
  if (transfer.narrowest >= narrowestAsyncCopy)
    return Error::success();
  return undefined("cp.async moves at least ", narrowestAsyncCopy,
                   " aligned bytes, but ", transfer.obstacle);
}

static Expected<FragmentPlan::Rows>
readRows(Evaluation &evaluation, const Site &source, const Bounds &bounds) {
  Layout tensor = getLayout(evaluation, source);
  LAYOUT_TRY(strides, findModeStrides(tensor));
  if (tensor.getSwizzle() || !strides.front().direction.isPlain())
    return undefined("rows from a table need a layout with no swizzle, whose "
                     "first stride is not negative, but it is ",
                     tensor);
  return FragmentPlan::Rows{bounds.places,
                            product(bounds.shape.modes().front()),
                            strides.front().magnitude};
}

/// The most bytes that `red` adds at once.
static uint64_t findWidestAtomic(Evaluation &evaluation, const Site &site,
                                 FragmentPlan &plan) {
  Operation *op = site.memref->getOwner();
  Type element = getFragmentType(op).getElementType();
  auto [global, shared, local] =
      findSpaces(site.memref->get(), evaluation.getIntegers().getAnalysis());
  plan.knowsSpace = isInKernel(op) && !local && global != shared &&
                    shared == isShared(site.memref->get().getType());
  bool isHopper = evaluation.getOptions().chip >= 90,
       isHalf = element.isF16() || (element.isBF16() && isHopper);
  if (plan.knowsSpace && global && isHopper && (isHalf || element.isF32()))
    return widestAccess;
  return countBytes(*site.memref) * (plan.knowsSpace && isHalf ? 2 : 1);
}

static Expected<Side> makeSide(Evaluation &evaluation, const Site &site,
                               const Slice &sliced, const FragmentPlan &plan) {
  Operation *op = site.memref->getOwner();
  auto copy = dyn_cast<CopyOp>(op);
  // These instructions only exist where the pipeline aligns shared memory.
  uint64_t shared = evaluation.getOptions().alignsShared ||
                            (copy && copy.getAsync()) || isCollective(op)
                        ? widestAccess
                        : 1;
  bool isGathered = plan.rows && !site.writes;
  LAYOUT_TRY(words, plan.packing.toWords(sliced.lanes));
  return Side{
      Fragment(words),
      [&evaluation, shared, memref = site.memref,
       pitch = isGathered ? plan.rows->pitch : Leaf(0)](SignedLeaf offset) {
        auto find = [&](SignedLeaf own) {
          return evaluation.getUnit<Alignment>().find(
              memref->get(), own, countBytes(*memref), shared);
        };
        return pitch == 0 ? find(offset)
                          : std::min(find(offset),
                                     find({offset.plus + pitch, offset.minus}));
      },
      !copy         ? "the buffer"
      : site.writes ? "the target"
                    : "the source",
      isGathered ? std::optional(plan.rows->places) : std::nullopt};
}

static Error planTransfers(Evaluation &evaluation, ArrayRef<Site> sites,
                           ArrayRef<Slice> slices, std::optional<Bounds> bounds,
                           FragmentPlan &plan) {
  Operation *op = sites.front().memref->getOwner();
  auto copy = dyn_cast<CopyOp>(op);
  bool isAsync = copy && copy.getAsync();
  uint64_t bytes = countBytes(*sites.front().memref);
  LAYOUT_CHECK(Packing::find(slices.front().lanes, countPacked(op))
                   .moveInto(plan.packing));
  if (bounds)
    LAYOUT_CHECK(plan.packing.toWords(*bounds).moveInto(bounds));
  if (findRowTable(op))
    LAYOUT_CHECK(
        readRows(evaluation, sites.front(), *bounds).moveInto(plan.rows));
  SmallVector<Side, 2> sides;
  for (auto [site, sliced] : llvm::zip_equal(sites, slices)) {
    LAYOUT_TRY(side, makeSide(evaluation, site, sliced, plan));
    sides.push_back(std::move(side));
  }
  for (auto [k, site] : llvm::enumerate(sites.take_front(isAsync ? 1 : 2))) {
    Expected<Transfer> transfer =
        isCollective(op)
            ? planCollective(evaluation, site, slices[k], sides[k],
                             plan.packing)
            : findPieces(ArrayRef(sides).slice(k, isAsync ? 2 : 1), bytes,
                         isMasked(site) ? bounds : std::nullopt,
                         isAtomic(op) ? findWidestAtomic(evaluation, site, plan)
                                      : widestAccess,
                         isAsync || isAtomic(op) ? Repeats::AreMoved
                         : site.writes           ? Repeats::AreStoredOnce
                                                 : Repeats::AreLoadedOnce);
    if (!transfer && isCollective(op))
      return withSubject(transfer.takeError(),
                         text("the access does not fit ",
                              site.writes ? "stmatrix" : "ldmatrix"));
    LAYOUT_CHECK(std::move(transfer).moveInto(plan.transfers.emplace_back()));
  }
  return isAsync ? checkAsynchronous(evaluation, copy, plan.transfers.front())
                 : Error::success();
}

Error mlir::layout::detail::planFragments(Evaluation &evaluation,
                                          Operation *op) {
  SmallVector<Site, 2> sites = findSites(op);
  std::vector<Slice> slices;
  for (const Site &site : sites) {
    LAYOUT_TRY(sliced, readSlice(evaluation, site));
    if (!sliced)
      return Error::success();
    slices.push_back(std::move(*sliced));
  }
  auto fragments =
      llvm::map_to_vector(slices, [](const Slice &own) { return &own.lanes; });
  std::optional<Bounds> bounds;
  if (std::optional<BoundsClause> clause = findBounds(op)) {
    LAYOUT_CHECK(readBounds(evaluation, *clause).moveInto(bounds));
    if (!bounds)
      return Error::success();
    fragments.push_back(&bounds->places.getLayout());
  }
  LAYOUT_CHECK(checkFragmentSizes(fragments, getFragmentType(op)));

  FragmentPlan plan;
  for (unsigned k = 0; sites.empty() && k < bounds->places.size(); ++k)
    LAYOUT_CHECK(bounds->test(k).moveInto(plan.mask.emplace_back()));
  if (!sites.empty())
    LAYOUT_CHECK(planTransfers(evaluation, sites, slices, bounds, plan));
  for (auto [k, site] : llvm::enumerate(sites)) {
    auto [transfer, side] = plan.ofSite(k);
    checkOffsetIsKept(evaluation, *site.memref, site.layout->get(),
                      plan.packing.count);
    LAYOUT_CHECK(
        checkPieces(evaluation, site, slices[k].layout, transfer.pieces, side));
  }
  evaluation.setPlan(op, std::move(plan));
  return Error::success();
}
