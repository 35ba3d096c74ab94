//===- FragmentPlan.cpp - How register fragments move ---------------------===//

#include "Dialect/Analysis/Plans/FragmentPlan.h"
#include "Algebra/Operations/Layouts/Bounds.h"
#include "Algebra/Operations/Steps/LooseRuns.h"
#include "Dialect/Analysis/Accesses/Alignment.h"
#include "Dialect/Analysis/Accesses/BufferBounds.h"
#include "Dialect/Analysis/Accesses/LaneAgreement.h"
#include "Dialect/Analysis/Accesses/MemRefOffsets.h"
#include "Dialect/Analysis/Memory/MemorySpaces.h"
#include "layout/Algebra/Access.h"
#include <set>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// A vector may split modes or join them, but one that does both is more likely
/// to list them the wrong way round.
static Error checkDimensions(const Layout &lanes, VectorType type) {
  std::set<uint64_t> ofModes, ofVector;
  SmallVector<int64_t> wanted;
  uint64_t size = 1;
  for (const Tree &mode : lanes.getTree().modes()) {
    wanted.insert(wanted.begin(),
                  int64_t(sizeOf(mode.getEntries()).getValue()));
    ofModes.insert(size *= wanted.front());
  }
  size = 1;
  for (int64_t dimension : llvm::reverse(type.getShape()))
    ofVector.insert(size = llvm::SaturatingMultiply<uint64_t>(size, dimension));
  ofModes.erase(1);
  ofVector.erase(1);
  if (lanes.size() == size &&
      (llvm::includes(ofModes, ofVector) || llvm::includes(ofVector, ofModes)))
    return Error::success();
  return withNote(
      undefined(type, " does not fit the open modes ", lanes.getShape()),
      text("its last dimension is the first mode, as in ",
           VectorType::get(wanted, type.getElementType())));
}

static Error checkSizes(ArrayRef<const Layout *> fragments, VectorType type) {
  const Layout &first = *fragments.front();
  for (const Layout *lanes : fragments) {
    Leaf size = lanes->size();
    if (!size.isStatic())
      return undefined("a fragment has a constant size, but the open modes ",
                       lanes->getShape(), " do not");
    if (size.getValue() > limits::entries)
      return fail(ErrorKind::Limit, "the fragment ", lanes->getShape(),
                  " passes the limit of ", limits::entries, " elements");
    if (size != first.size())
      return undefined("the open modes ", first.getShape(), " and ",
                       lanes->getShape(), " differ in size");
  }
  return type ? checkDimensions(first, type) : Error::success();
}

static Expected<std::optional<Bounds>> readBounds(Evaluation &evaluation,
                                                  const BoundsClause &clause) {
  LAYOUT_TRY(places, readSlice(evaluation, clause.places));
  LAYOUT_TRY(leaves, readCounts(evaluation, clause.leaves));
  if (!places || !leaves)
    return std::nullopt;
  ArrayRef<Datum> rest = *leaves;
  Tuple shape = *Datum(readTuple(clause.shape, rest)).asTuple();
  LAYOUT_CHECK(checkAxes(places->layout, shape));
  return Bounds{Fragment(places->lanes), shape};
}

static Expected<Transfer> planCollective(Evaluation &evaluation,
                                         const Site &site, const Slice &sliced,
                                         Side side) {
  LAYOUT_TRY(lanes, evaluation.getUnit<LaneAgreement>().split(
                        site, sliced, WarpAccess::lanes));
  side.fragment = Fragment(lanes.first);
  return findMatrices(side, lanes.mode, lanes.thread, countBytes(*site.memref));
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
      LAYOUT_CHECK(checkBuffer(evaluation, *site.memref, layout, first, count));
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
  LAYOUT_CHECK(checkSizes(fragments, getFragmentType(op)));

  FragmentPlan plan;
  for (unsigned k = 0; sites.empty() && k < bounds->places.size(); ++k)
    LAYOUT_CHECK(bounds->test(k).moveInto(plan.mask.emplace_back()));
  auto copy = dyn_cast<CopyOp>(op);
  bool isAsync = copy && copy.getAsync();
  uint64_t bytes = sites.empty() ? 0 : countBytes(*sites[0].memref);
  // These instructions only exist where the pipeline aligns shared memory.
  uint64_t shared =
      evaluation.getOptions().alignsShared || isAsync || isCollective(op)
          ? widestAccess
          : 1;
  SmallVector<Side, 2> sides;
  for (auto [site, sliced] : llvm::zip_equal(sites, slices))
    sides.push_back(
        {Fragment(sliced.lanes),
         [=, &evaluation, memref = site.memref->get()](SignedLeaf offset) {
           return evaluation.getUnit<Alignment>().find(memref, offset, bytes,
                                                       shared);
         },
         !copy         ? "the buffer"
         : site.writes ? "the target"
                       : "the source"});

  for (size_t k = 0; k < (isAsync ? 1 : sites.size()); ++k) {
    Expected<Transfer> transfer =
        isCollective(op)
            ? planCollective(evaluation, sites[k], slices[k], sides[k])
            : findPieces(ArrayRef(sides).slice(k, isAsync ? 2 : 1), bytes,
                         isMasked(sites[k]) ? bounds : std::nullopt);
    if (!transfer && isCollective(op))
      return withSubject(transfer.takeError(),
                         text("the access does not fit ",
                              sites[k].writes ? "stmatrix" : "ldmatrix"));
    LAYOUT_CHECK(std::move(transfer).moveInto(plan.transfers.emplace_back()));
  }
  if (isAsync)
    LAYOUT_CHECK(checkAsynchronous(evaluation, copy, plan.transfers.front()));
  for (auto [k, site] : llvm::enumerate(sites)) {
    auto [transfer, side] = plan.ofSite(k);
    checkOffsetIsKept(evaluation, *site.memref, site.layout->get());
    LAYOUT_CHECK(
        checkPieces(evaluation, site, slices[k].layout, transfer.pieces, side));
  }
  evaluation.setPlan(op, std::move(plan));
  return Error::success();
}
