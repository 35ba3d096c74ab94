//===- Survey.cpp - What warps do to memory -------------------------------===//

#include "Dialect/Warps/Survey.h"
#include "Algebra/Gpu/Coordinates.h"
#include "Dialect/Analysis/Integers/Subviews.h"
#include "Dialect/Analysis/Loops/Loops.h"
#include "Dialect/Analysis/Memory/MemorySpaces.h"
#include "Dialect/Analysis/Plans/AccessFamilies.h"
#include "Dialect/Analysis/Plans/ElementPlan.h"
#include "Dialect/Analysis/Plans/FragmentPlan.h"
#include "Dialect/Analysis/Threads/Thread.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "Dialect/Raising/Raising.h"
#include "Dialect/Views/AccessRewrites.h"
#include "Dialect/Views/ViewLowering.h"
#include "Dialect/Warps/SharedAlignment.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/IRMapping.h"
#include "mlir/Interfaces/DataLayoutInterfaces.h"
#include <numeric>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
/// An offset, and the swizzle that is still to be applied to it.
struct Place {
  uint64_t offset;
  Swizzle swizzle;
};

class Surveyor {
public:
  explicit Surveyor(Operation *copy)
      : evaluation(copy, planAccess,
                   {/*debugChecks=*/false, /*lowersOffsets=*/true}) {
    evaluation.run();
    loops.emplace(copy, evaluation.getIntegers().getAnalysis());
  }
  void visitKernel(Operation *kernel, gpu::LaunchFuncOp launch);

  Survey survey;
  /// The numbers of the shared buffers, by their roots in the copy.
  DenseMap<Value, size_t> buffers;

private:
  Samples *findSamples(const MemoryAccess &access);
  void sample(const MemoryAccess &access, Samples &samples);
  void sampleFragment(OpOperand &memref, Samples &samples);

  Evaluation evaluation;
  std::optional<Loops> loops;
  std::vector<std::vector<Thread>> warps;
  /// The pieces of an op have its location.
  DenseMap<std::pair<Location, Value>, size_t> sampled;
};
} // namespace

/// `tuple`, with the values that its operands have in `thread`.
static std::optional<Coordinate> readTuple(TupleAttr tuple, ValueRange operands,
                                           Thread &thread) {
  SmallVector<Datum, 3> indices;
  for (Value index : operands) {
    int64_t value = thread.evaluateInteger(index).value_or(-1);
    if (value < 0)
      return std::nullopt;
    indices.emplace_back(Leaf(value));
  }
  ArrayRef<Datum> rest = indices;
  return layout::detail::readTuple(tuple, rest);
}

static std::optional<Layout> sliceFor(const Site &site, Thread &thread) {
  auto layout =
      dyn_cast_if_present<LayoutAttr>(thread.evaluate(site.layout->get()));
  std::optional<Coordinate> coordinate =
      readTuple(site.coordinate, OperandRange(site.indices), thread);
  if (!layout || !coordinate)
    return std::nullopt;
  if (!site.places)
    return ifDefined(slice(layout.getValue(), *coordinate));
  auto places =
      dyn_cast_if_present<LayoutAttr>(thread.evaluate(site.places->get()));
  std::optional<Layout> located =
      places ? ifDefined(locateAt(layout.getValue(), places.getValue()))
             : std::nullopt;
  return located ? ifDefined(slice(*located, *coordinate)) : std::nullopt;
}

static std::optional<Place> locate(const std::optional<Layout> &lanes,
                                   unsigned element = 0) {
  if (!lanes || lanes->givesCoordinates())
    return std::nullopt;
  auto [added, taken] = Fragment(*lanes).locate(element).getInteger();
  return taken == 0
             ? std::optional<Place>({added.getValue(), lanes->getSwizzle()})
             : std::nullopt;
}

static std::optional<Place> locate(const MemoryAccess &access, Thread &thread) {
  if (access.kind == MemoryAccess::ByLayout)
    return locate(sliceFor(findSites(access.getOp()).front(), thread));
  if (!isFlat(access.getType()) || access.map || !access.isRow())
    return std::nullopt;
  Value index = OperandRange(access.indices).front();
  if (auto apply = index.getDefiningOp<ApplyOp>();
      apply && isa<LayoutType>(apply.getInput().getType()))
    return locate(sliceFor({nullptr, &apply.getInputMutable(),
                            apply.getCoordinate(), apply.getIndicesMutable()},
                           thread));
  int64_t offset = thread.evaluateInteger(index).value_or(-1);
  return offset < 0 ? std::nullopt
                    : std::optional<Place>({uint64_t(offset), {}});
}

/// `shape` has all but the offsets, which lie `first` elements after `places`.
static void addSample(ArrayRef<std::optional<Place>> places,
                      const WarpAccess &shape, Samples &samples,
                      uint64_t packed = 1, uint64_t first = 0) {
  WarpAccess &real = samples.accesses.emplace_back(shape),
             &plain = samples.unswizzled.emplace_back(shape);
  for (const std::optional<Place> &place : places) {
    plain.offsets.push_back(
        place ? std::optional(place->offset / packed + first) : std::nullopt);
    real.offsets.push_back(
        place ? std::optional(place->swizzle(place->offset) / packed + first)
              : std::nullopt);
  }
}

/// Nothing where they are not known, and all elements then count as inside.
static std::optional<Bounds> readBounds(Operation *op, Thread &thread) {
  std::optional<BoundsClause> clause = findBounds(op);
  std::optional<Layout> places =
      clause ? sliceFor(clause->places, thread) : std::nullopt;
  if (!places)
    return std::nullopt;
  std::optional<Tuple> shape;
  SmallVector<Layout, 2> tensors;
  for (const Site &site : findSites(op))
    if (auto own = dyn_cast_if_present<LayoutAttr>(
            thread.evaluate(site.layout->get()));
        own && site.places)
      tensors.push_back(own.getValue());
  if (!tensors.empty())
    shape = ifDefined(findCommonShape(tensors));
  else if (auto stated = clause->shape
                             ? readTuple(clause->shape,
                                         OperandRange(clause->leaves), thread)
                             : std::nullopt)
    shape = Datum(*stated).asTuple();
  return shape ? std::optional<Bounds>({Fragment(*places), *shape})
               : std::nullopt;
}

/// The lane and the element at the start of the row that `lane` names.
static std::optional<std::pair<unsigned, unsigned>>
findRowStart(Transfer::Kind kind, const Piece &piece, unsigned lane,
             uint64_t bytes) {
  unsigned row = lane % 8, first = lane / 8 * (4 / bytes);
  if (first >= piece.elements.size())
    return std::nullopt;
  if (kind == Transfer::Matrices)
    return {{4 * row, piece.elements[first]}};
  return {{row / 2, piece.elements[first + row % 2]}};
}

void Surveyor::sampleFragment(OpOperand &memref, Samples &samples) {
  constexpr size_t sampledPieces = 64;
  Operation *op = memref.getOwner();
  const auto *plan = evaluation.findPlan<FragmentPlan>(op);
  if (!plan || (plan->rows && findSiteNumber(memref) == 0))
    return;
  size_t number = *findSiteNumber(memref);
  Site site = findSites(op)[number];
  const Transfer &transfer = plan->ofSite(number).first;
  unsigned bytes = countBytes(memref);
  // The target of an asynchronous copy that fills is cut where its source is.
  bool fills = !isMasked(site), isCut = !fills || plan->transfers.size() == 1;
  for (std::vector<Thread> &warp : warps) {
    std::vector<std::optional<Layout>> slices;
    std::vector<std::optional<Bounds>> bounds;
    bool isKnown = true;
    for (Thread &thread : warp) {
      bool takesPart = thread.reaches(op, nullptr);
      std::optional<Layout> lanes =
          takesPart ? sliceFor(site, thread) : std::nullopt;
      std::optional<Bounds> edge =
          takesPart && isCut ? readBounds(op, thread) : std::nullopt;
      slices.push_back(lanes ? ifDefined(plan->packing.toWords(*lanes))
                             : std::nullopt);
      bounds.push_back(edge ? ifDefined(plan->packing.toWords(*edge))
                            : std::nullopt);
      isKnown &= !takesPart || slices.back();
    }
    auto isInside = [&](unsigned lane, const Piece &piece) {
      return !bounds[lane] ||
             llvm::all_of(piece.elements, [&](unsigned element) {
               return ifDefined(bounds[lane]->test(element))
                   .value_or(Truth{true})
                   .holds;
             });
    };
    // `whole` is the piece that has to be cut short for a part to be moved.
    auto add = [&](const Piece &piece, const Piece *whole) {
      SmallVector<std::optional<Place>, WarpAccess::lanes> places(warp.size());
      for (auto [lane, place] : llvm::enumerate(places)) {
        if (transfer.kind == Transfer::Vectors) {
          if (((fills && piece.parts.empty()) || isInside(lane, piece)) &&
              !(whole && isInside(lane, *whole)))
            place = locate(slices[lane], piece.elements.front());
        } else if (auto start = findRowStart(transfer.kind, piece, lane, bytes);
                   start && start->first < warp.size()) {
          place = locate(slices[start->first], start->second);
        }
      }
      addSample(
          places,
          {{},
           bytes,
           unsigned(transfer.kind == Transfer::Vectors ? piece.elements.size()
                                                       : widestAccess / bytes)},
          samples);
    };
    for (const Piece &piece :
         ArrayRef(transfer.pieces).take_front(isKnown ? sampledPieces : 0)) {
      add(piece, nullptr);
      for (const Piece &part : piece.parts)
        add(part, &piece);
    }
  }
}

void Surveyor::sample(const MemoryAccess &access, Samples &samples) {
  Operation *op = access.getOp();
  if (movesFragments(op))
    return sampleFragment(*access.memref, samples);
  Type element = access.getType().getElementType();
  uint64_t bytes = llvm::PowerOf2Ceil(
      DataLayout::closest(op).getTypeSize(element).getKnownMinValue());
  if (bytes == 0 || bytes > 16)
    return;
  uint64_t length = access.getLength(), packed = 1;
  if (Type moved = access.kind != MemoryAccess::ByLayout ? element
                   : access.writes ? op->getOperand(0).getType()
                                   : op->getResult(0).getType();
      moved != element) {
    packed = countPacked(element, moved);
    length = cast<VectorType>(moved).getNumElements() / packed;
  }
  uint64_t alignment = access.run * bytes;
  if (const auto *address = evaluation.findPlan<Address>(op);
      address && address->alignment)
    alignment = address->alignment->value();
  if (auto stated = findAttribute<IntegerAttr>(op, "alignment"))
    alignment = std::max<uint64_t>(alignment, stated.getInt());
  uint64_t widest = std::gcd(length, 16 / bytes),
           width = std::gcd(widest, std::max<uint64_t>(alignment / bytes, 1));
  samples.isUnaligned |= width < widest;

  // The later instructions of a long vector behave like the first ones.
  length = std::min(length, 16 / bytes);
  for (std::vector<Thread> &warp : warps) {
    SmallVector<std::optional<Place>, WarpAccess::lanes> places;
    for (Thread &thread : warp) {
      bool takesPart =
          places.size() < access.lanes && thread.reaches(op, getPredicate(op));
      std::optional<Place> place =
          takesPart ? locate(access, thread) : std::nullopt;
      if (takesPart && !place)
        break;
      places.push_back(place);
    }
    for (uint64_t first = 0; places.size() == warp.size() && first < length;
         first += width)
      addSample(places, {{}, unsigned(bytes), unsigned(width)}, samples, packed,
                first);
  }
}

/// Null for memory of a thread's own.
Samples *Surveyor::findSamples(const MemoryAccess &access) {
  MemRefType type = access.getType();
  Value root = findViewSource(access.memref->get());
  // Each thread gets another buffer from the heap, too.
  Operation *source = root.getDefiningOp();
  if (findSpaces(root, evaluation.getIntegers().getAnalysis()).isOnlyLocal() ||
      (isa_and_present<memref::AllocOp>(source) && isInKernel(source) &&
       !isShared(type)))
    return nullptr;
  std::vector<Samples> *users = &survey.global;
  if (isShared(type)) {
    auto [number, isNew] = buffers.try_emplace(root, survey.shared.size());
    if (isNew)
      survey.shared.push_back({{{}, "it is not known which buffer it is"}});
    users = &survey.shared[number->second].users;
  }
  Location loc = access.getOp()->getLoc();
  auto [number, isNew] = sampled.try_emplace({loc, root}, users->size());
  if (isNew)
    users->push_back({loc});
  Samples &samples = (*users)[number->second];
  samples.frequency = loops->getFrequency(access.getOp()->getBlock());
  return &samples;
}

void Surveyor::visitKernel(Operation *kernel, gpu::LaunchFuncOp launch) {
  constexpr int64_t sampledIterations = 4, sampledWarps = 8;
  Dim3 size = findBlockSize(kernel, launch);
  int64_t threads =
      std::min(size[0] * size[1] * size[2], sampledWarps * WarpAccess::lanes);
  DenseMap<Value, Attribute> uniform;
  for (int64_t iteration = 0; iteration < sampledIterations; ++iteration) {
    for (int64_t k = 0; k < threads; ++k) {
      if (k % WarpAccess::lanes == 0)
        warps.emplace_back();
      warps.back().emplace_back(
          Dim3{k % size[0], k / size[0] % size[1], k / size[0] / size[1]}, size,
          iteration, launch, uniform);
    }
  }
  kernel->walk([&](Operation *op) {
    for (const MemoryAccess &access : describeAccesses(op))
      if (Samples *samples = findSamples(access))
        sample(access, *samples);
  });
  warps.clear();
}

SwizzleChoice SampledBuffer::chooseSwizzle() const {
  std::vector<WarpAccess> all;
  for (const Samples &samples : users)
    llvm::append_range(all, samples.unswizzled);
  return layout::detail::chooseSwizzle(all, getType().getNumElements(),
                                       leastBase);
}

double SampledBuffer::weigh(Swizzle swizzle) const {
  // An SM issues four instructions in the time of one pass through the banks.
  constexpr double passCost = 4;
  // Rows of other lengths carry into the swizzled bits, so no XOR is hoisted.
  bool hasPlainRows = getType().getRank() < 2 ||
                      llvm::isPowerOf2_64(getType().getShape().back());
  double total = 0, xorCost = !swizzle ? 0 : hasPlainRows ? 1 : 3;
  for (const Samples &samples : users) {
    for (WarpAccess access : samples.unswizzled) {
      if (llvm::none_of(access.offsets,
                        [](auto offset) { return offset.has_value(); }))
        continue;
      for (std::optional<uint64_t> &offset : access.offsets)
        if (offset)
          offset = swizzle(*offset);
      unsigned phases = llvm::divideCeil(access.elements * access.elementBytes,
                                         WarpAccess::bankBytes);
      total += samples.frequency *
               (1 + xorCost + passCost * phases * bankConflicts(access));
    }
  }
  return total;
}

/// Leaves only accesses to flat buffers, as far as it can.
static LogicalResult flattenAccesses(Operation *copy) {
  respellMisreadSubviews(copy);
  if (failed(lowerMemRefLayouts(copy)))
    return failure();
  alignSharedMemory(copy);
  if (copy->walk([](Operation *op) {
            return WalkResult(
                success(!isLoopNest(op) || succeeded(lowerLoopNest(op))));
          })
          .wasInterrupted() ||
      failed(resolveViews(copy)))
    return failure();
  raiseToLayouts(copy, {/*remarks=*/false, /*flattensAll=*/true});
  return success();
}

FailureOr<Survey> mlir::layout::detail::surveyAccesses(Operation *root) {
  std::vector<SharedBuffer> buffers = findSharedBuffers(root);
  IRMapping copies;
  // Upstream looks for a data layout in a module, and crashes without one.
  OwningOpRef<ModuleOp> holder = ModuleOp::create(root->getLoc());
  if (auto around = root->getParentOfType<ModuleOp>())
    (*holder)->setDiscardableAttrs(around->getDiscardableAttrDictionary());
  Operation *copy = root->clone(copies);
  holder->push_back(copy);
  DenseMap<Value, size_t> numbers;
  for (auto [k, buffer] : llvm::enumerate(buffers))
    for (Value value : buffer.roots)
      numbers[copies.lookup(value)] = k;
  if (failed(flattenAccesses(copy)))
    return failure();

  Surveyor surveyor(copy);
  surveyor.buffers = std::move(numbers);
  for (SharedBuffer &buffer : buffers)
    surveyor.survey.shared.push_back({std::move(buffer)});
  SymbolTableCollection symbols;
  DenseMap<Operation *, gpu::LaunchFuncOp> firstLaunch;
  copy->walk([&](gpu::LaunchFuncOp launch) {
    firstLaunch.try_emplace(
        symbols.lookupNearestSymbolFrom(launch, launch.getKernel()), launch);
  });
  copy->walk([&](Operation *op) {
    if (isa<gpu::GPUFuncOp, gpu::LaunchOp>(op))
      surveyor.visitKernel(op, firstLaunch.lookup(op));
  });
  for (SampledBuffer &buffer : surveyor.survey.shared)
    if (buffer.obstacle.empty() &&
        llvm::any_of(buffer.users,
                     [](const Samples &user) { return user.accesses.empty(); }))
      buffer.obstacle =
          "the addresses of one access are not known at compile time";
  return std::move(surveyor.survey);
}
