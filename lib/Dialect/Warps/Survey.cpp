//===- Survey.cpp - What warps do to memory -------------------------------===//

#include "Dialect/Warps/Survey.h"
#include "Dialect/Analysis/Integers/Thread.h"
#include "Dialect/Analysis/Layouts/Evaluation.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/Views/AccessRewrites.h"
#include "Dialect/Views/Raising.h"
#include "Dialect/Views/ViewLowering.h"
#include "Dialect/Warps/SharedAlignment.h"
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
      : evaluation(copy, {/*debugChecks=*/false, /*lowersOffsets=*/true}, {}) {
    evaluation.run();
  }
  void visitKernel(Operation *kernel, gpu::LaunchFuncOp launch);

  Survey survey;
  /// The numbers of the shared buffers, by their roots in the copy.
  DenseMap<Value, size_t> buffers;

private:
  Samples *findSamples(const MemoryAccess &access, Operation *kernel);
  void sample(const MemoryAccess &access, Samples &samples);

  Evaluation evaluation;
  std::vector<std::vector<Thread>> warps;
  /// The pieces of an op have its location.
  DenseMap<std::pair<Location, Value>, size_t> sampled;
};
} // namespace

static std::optional<Place> locateInLayout(Value layoutValue,
                                           TupleAttr coordinate,
                                           ValueRange operands,
                                           Thread &thread) {
  auto layout = dyn_cast_if_present<LayoutAttr>(thread.evaluate(layoutValue));
  SmallVector<Datum, 3> indices;
  for (Value index : operands) {
    int64_t value = thread.evaluateInteger(index).value_or(-1);
    if (value < 0)
      return std::nullopt;
    indices.emplace_back(Leaf(value));
  }
  ArrayRef<Datum> rest = indices;
  if (!layout || layout.getValue().givesCoordinates())
    return std::nullopt;
  std::optional<Layout> lanes =
      ifDefined(slice(layout.getValue(), readTuple(coordinate, rest)));
  if (!lanes || lanes->getOrigin().getInteger().minus != 0)
    return std::nullopt;
  return Place{lanes->getOffset().getValue(), lanes->getSwizzle()};
}

static std::optional<Place> locate(const MemoryAccess &access, Thread &thread) {
  auto inLayout = [&](auto op, Value layout) {
    return locateInLayout(layout, op.getCoordinate(), op.getIndices(), thread);
  };
  if (auto load = dyn_cast<LoadOp>(access.getOp()))
    return inLayout(load, load.getLayout());
  if (auto store = dyn_cast<StoreOp>(access.getOp()))
    return inLayout(store, store.getLayout());
  if (!isFlat(access.getType()) || access.map || !access.isRow())
    return std::nullopt;
  Value index = OperandRange(access.indices).front();
  if (auto apply = index.getDefiningOp<ApplyOp>();
      apply && isa<LayoutType>(apply.getInput().getType()))
    return inLayout(apply, apply.getInput());
  int64_t offset = thread.evaluateInteger(index).value_or(-1);
  return offset < 0 ? std::nullopt
                    : std::optional<Place>({uint64_t(offset), {}});
}

void Surveyor::sample(const MemoryAccess &access, Samples &samples) {
  Operation *op = access.getOp();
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
  if (std::optional<Address> address = evaluation.findAddress(op);
      address && address->alignment)
    alignment = address->alignment->value();
  if (auto stated = op->getAttrOfType<IntegerAttr>("alignment"))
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
         first += width) {
      WarpAccess real{{}, unsigned(bytes), unsigned(width)}, plain = real;
      for (const std::optional<Place> &place : places) {
        plain.offsets.push_back(
            place ? std::optional(place->offset / packed + first)
                  : std::nullopt);
        real.offsets.push_back(
            place
                ? std::optional(place->swizzle(place->offset) / packed + first)
                : std::nullopt);
      }
      samples.accesses.push_back(real);
      samples.unswizzled.push_back(plain);
    }
  }
}

/// Null for memory of a thread's own.
Samples *Surveyor::findSamples(const MemoryAccess &access, Operation *kernel) {
  MemRefType type = access.getType();
  Value root = findViewSource(access.memref->get());
  auto space =
      dyn_cast_if_present<gpu::AddressSpaceAttr>(type.getMemorySpace());
  Operation *source = root.getDefiningOp();
  if ((space && space.getValue() == gpu::AddressSpace::Private) ||
      (source && kernel->isAncestor(source) && !isShared(type) &&
       hasEffect<MemoryEffects::Allocate>(source)))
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
  return &(*users)[number->second];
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
      if (Samples *samples = findSamples(access, kernel))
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

/// Leaves only accesses to flat buffers, as far as it can.
static LogicalResult flattenAccesses(Operation *copy) {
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
  OwningOpRef<Operation *> copy = root->clone(copies);
  DenseMap<Value, size_t> numbers;
  for (auto [k, buffer] : llvm::enumerate(buffers))
    for (Value value : buffer.roots)
      numbers[copies.lookup(value)] = k;
  if (failed(flattenAccesses(*copy)))
    return failure();

  Surveyor surveyor(*copy);
  surveyor.buffers = std::move(numbers);
  for (SharedBuffer &buffer : buffers)
    surveyor.survey.shared.push_back({std::move(buffer)});
  SymbolTableCollection symbols;
  DenseMap<Operation *, gpu::LaunchFuncOp> firstLaunch;
  (*copy)->walk([&](gpu::LaunchFuncOp launch) {
    firstLaunch.try_emplace(
        symbols.lookupNearestSymbolFrom(launch, launch.getKernel()), launch);
  });
  (*copy)->walk([&](Operation *op) {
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
