//===- Gathers.cpp - Gathers and masks that need not be -------------------===//

#include "Dialect/Raising/Gathers.h"
#include "Dialect/Analysis/Integers/IntegerAnalysis.h"
#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "Dialect/Views/FlatBuffers.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/Utils/IndexingUtils.h"
#include "mlir/Dialect/Utils/StructuredOpsUtils.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/Matchers.h"
#include "mlir/IR/TypeUtilities.h"
#include "mlir/Interfaces/SideEffectInterfaces.h"
#include "llvm/ADT/SetVector.h"
#include <numeric>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// More would be more code than upstream's gather.
static constexpr int64_t mostLanes = 64;
/// Keeps all arithmetic on distances far from overflow.
static constexpr int64_t largestDistance = INT32_MAX;

namespace {
/// Lane k is the first plus `distances[k]`, with signs and without wrapping.
struct Lanes {
  IntegerFacts first;
  SmallVector<int64_t> distances;

  bool areEqual() const { return llvm::all_equal(distances); }
};

class LaneReader {
public:
  /// Overflow flags only count where every lane is used.
  LaneReader(IntegerAnalysis &analysis, bool trustsFlags)
      : analysis(analysis), trustsFlags(trustsFlags) {}

  std::optional<Lanes> read(Value vector, unsigned depth = 0);

private:
  std::optional<Lanes> compute(Value vector, unsigned depth);
  std::optional<Lanes> combine(Binary kind, Operation *op, Lanes a, Lanes b);
  bool staysExact(Binary kind, Operation *op);

  IntegerAnalysis &analysis;
  bool trustsFlags;
  DenseMap<Value, std::optional<Lanes>> known;
};

/// Some lanes in a row, whose indices are one vector of the program.
struct Piece {
  /// The use, since an earlier rewrite may replace the value.
  OpOperand *indices;
  SmallVector<int64_t> distances;
};

struct PlannedGather {
  Operation *op;
  SmallVector<Piece, 1> pieces;
  bool isFull;
};
} // namespace

//===----------------------------------------------------------------------===//
// Reading lanes
//===----------------------------------------------------------------------===//

bool LaneReader::staysExact(Binary kind, Operation *op) {
  IntegerFacts a = analysis.get(op->getOperand(0)),
               b = analysis.get(op->getOperand(1));
  auto flags = dyn_cast<arith::ArithIntegerOverflowFlagsInterface>(op);
  // An address wraps as these do.
  if (a.getWidth() == 64 || (trustsFlags && flags && flags.hasNoSignedWrap()))
    return true;
  return a.getWidth() <= 32 &&
         infer(kind, a.resize(64, true), b.resize(64, true))
             .isWithin(llvm::minIntN(a.getWidth()),
                       llvm::maxIntN(a.getWidth()));
}

std::optional<Lanes> LaneReader::combine(Binary kind, Operation *op, Lanes a,
                                         Lanes b) {
  Lanes result{infer(kind, a.first, b.first), a.distances};
  if (a.areEqual() && b.areEqual())
    return result;
  if (kind == Binary::Add || kind == Binary::Sub) {
    for (auto [own, other] : llvm::zip_equal(result.distances, b.distances))
      own += kind == Binary::Add ? other : -other;
    return staysExact(kind, op) ? std::optional(result) : std::nullopt;
  }
  if (kind == Binary::Mul && a.areEqual()) {
    std::swap(a, b);
    result.distances = a.distances;
  }
  int64_t constant = b.first.getConstant().value_or(-1);
  if (kind == Binary::Shl || kind == Binary::Shr || kind == Binary::ShrU)
    constant = constant >= 0 && constant < 31 ? int64_t(1) << constant : -1;
  if (kind == Binary::And)
    constant = llvm::isMask_64(constant) && constant < largestDistance
                   ? constant + 1
                   : -1;
  if (!b.areEqual() || constant <= 0 || constant > largestDistance)
    return std::nullopt;
  if (kind == Binary::Mul || kind == Binary::Shl) {
    for (int64_t &own : result.distances)
      own *= constant;
    return staysExact(kind, op) ? std::optional(result) : std::nullopt;
  }

  // The lanes lie in one aligned run, which no multiple of the divisor cuts.
  auto run = int64_t(std::gcd(a.first.getMultiple(), uint64_t(constant)));
  if (analysis.get(op->getOperand(0)).getMin() < 0 ||
      *llvm::min_element(a.distances) < 0 ||
      *llvm::max_element(a.distances) >= run)
    return std::nullopt;
  if (llvm::is_contained({Binary::Rem, Binary::RemU, Binary::And}, kind))
    return result;
  llvm::fill(result.distances, 0);
  return llvm::is_contained({Binary::Div, Binary::DivU, Binary::FloorDiv,
                             Binary::Shr, Binary::ShrU},
                            kind)
             ? std::optional(result)
             : std::nullopt;
}

std::optional<Lanes> LaneReader::compute(Value value, unsigned depth) {
  auto type = cast<VectorType>(value.getType());
  Lanes lanes{analysis.get(value),
              SmallVector<int64_t>(type.getNumElements(), 0)};
  Operation *op = value.getDefiningOp();
  auto splat = dyn_cast_if_present<vector::BroadcastOp>(op);
  if (lanes.distances.size() == 1 ||
      (splat && !isa<VectorType>(splat.getSourceType())))
    return lanes;
  if (!op || depth == limits::depth)
    return std::nullopt;
  if (isa<vector::StepOp>(op))
    return Lanes{IntegerFacts::constant(0),
                 llvm::to_vector(llvm::seq(type.getNumElements()))};
  if (DenseIntElementsAttr constant; matchPattern(op, m_Constant(&constant))) {
    if (!lanes.first.isWithin(-largestDistance, largestDistance))
      return constant.isSplat() ? std::optional(lanes) : std::nullopt;
    APInt first = *constant.begin();
    for (auto [distance, lane] : llvm::zip_equal(lanes.distances, constant))
      distance = lane.getSExtValue() - first.getSExtValue();
    return Lanes{IntegerFacts(first), lanes.distances};
  }

  std::optional<Binary> kind = classify(op);
  if (!kind && !splat && !isIntegerCast(op) && !isa<vector::ShapeCastOp>(op))
    return std::nullopt;
  std::optional<Lanes> source = read(op->getOperand(0), depth + 1);
  if (!source || isa<vector::ShapeCastOp>(op))
    return source;
  if (kind) {
    std::optional<Lanes> second = read(op->getOperand(1), depth + 1);
    return second ? combine(*kind, op, *source, *second) : std::nullopt;
  }
  if (splat) {
    ArrayRef<int64_t> shape =
        cast<VectorType>(splat.getSourceType()).getShape();
    SmallVector<int64_t> steps = computeStrides(shape),
                         ownSteps = computeStrides(type.getShape());
    for (auto [k, distance] : llvm::enumerate(lanes.distances)) {
      SmallVector<int64_t> place = delinearize(int64_t(k), ownSteps);
      int64_t from = 0;
      for (auto [own, size, step] : llvm::zip_equal(
               ArrayRef(place).take_back(shape.size()), shape, steps))
        from += own % size * step;
      distance = source->distances[from];
    }
    return Lanes{source->first, lanes.distances};
  }
  unsigned width = lanes.first.getWidth();
  IntegerFacts all = analysis.get(op->getOperand(0));
  bool extendsZeros = isa<arith::ExtUIOp, arith::IndexCastUIOp>(op);
  if (!source->areEqual() &&
      !all.isWithin(extendsZeros ? 0 : llvm::minIntN(width),
                    llvm::maxIntN(width)))
    return std::nullopt;
  return Lanes{source->first.resize(width, !extendsZeros), source->distances};
}

std::optional<Lanes> LaneReader::read(Value vector, unsigned depth) {
  if (!IntegerAnalysis::isTracked(getElementTypeOrSelf(vector)))
    return std::nullopt;
  if (auto found = known.find(vector); found != known.end())
    return found->second;
  std::optional<Lanes> lanes = compute(vector, depth);
  if (lanes && llvm::any_of(lanes->distances, [](int64_t distance) {
        return std::abs(distance) > largestDistance;
      }))
    lanes.reset();
  return known[vector] = lanes;
}

/// None if some lanes cannot be read. Unrolling leaves a vector that is put
/// together from short ones.
static SmallVector<Piece, 1> findPieces(OpOperand &use, LaneReader &reader) {
  SmallVector<Piece, 1> pieces;
  Value indices = use.get();
  if (std::optional<Lanes> lanes = reader.read(indices))
    return {{&use, lanes->distances}};
  auto type = cast<VectorType>(indices.getType());
  for (int64_t end = type.getNumElements(); end > 0;) {
    auto insert = indices.getDefiningOp<vector::InsertStridedSliceOp>();
    std::optional<Lanes> lanes = insert && type.getRank() == 1
                                     ? reader.read(insert.getValueToStore())
                                     : std::nullopt;
    end -= lanes ? int64_t(lanes->distances.size()) : 0;
    if (!lanes || getConstantIntValue(insert.getOffsets()[0]) != end)
      return {};
    pieces.insert(pieces.begin(),
                  {&insert.getValueToStoreMutable(), lanes->distances});
    indices = insert.getDest();
  }
  return pieces;
}

//===----------------------------------------------------------------------===//
// Rewriting
//===----------------------------------------------------------------------===//

/// With scalar ops, so that raising can read it.
static Value emitFirstLane(ImplicitLocOpBuilder &builder, Value value,
                           bool keepsFlags, DenseMap<Value, Value> &emitted,
                           unsigned depth = 0) {
  auto type = dyn_cast<VectorType>(value.getType());
  if (Value known = type ? emitted.lookup(value) : value)
    return known;
  Operation *op = depth < limits::depth ? value.getDefiningOp() : nullptr;
  auto ofOperand = [&](Value operand) {
    return emitFirstLane(builder, operand, keepsFlags, emitted, depth + 1);
  };
  Value first;
  if (isa_and_present<vector::BroadcastOp, vector::ShapeCastOp>(op)) {
    first = ofOperand(op->getOperand(0));
  } else if (isa_and_present<vector::StepOp>(op)) {
    first = arith::ConstantIndexOp::create(builder, 0);
  } else if (op && (classify(op) || isIntegerCast(op))) {
    Operation *scalar =
        clone(builder, op, type.getElementType(),
              llvm::map_to_vector(op->getOperands(), ofOperand));
    if (!keepsFlags && findAttribute(scalar, "overflowFlags"))
      setAttribute(scalar, "overflowFlags",
                   builder.getAttr<arith::IntegerOverflowFlagsAttr>(
                       arith::IntegerOverflowFlags::none));
    first = scalar->getResult(0);
  } else {
    first = builder.createOrFold<vector::ExtractOp>(
        value, SmallVector<int64_t>(type.getRank(), 0));
  }
  return emitted[value] = first;
}

/// The longest runs that all lanes fall into.
static int64_t findWidth(ArrayRef<int64_t> distances) {
  auto width = int64_t(distances.size());
  for (int64_t k = 1; k < int64_t(distances.size()); ++k)
    if (distances[k] != distances[k - 1] + 1)
      width = std::gcd(width, k);
  return width;
}

/// `data` is what is stored, or what a lane that is off gives.
template <typename OpT>
static void accessRuns(OpT op, Value data, const PlannedGather &plan) {
  ImplicitLocOpBuilder builder(op.getLoc(), op);
  auto add = [&](Value a, Value b) {
    return builder.createOrFold<arith::AddIOp>(a, b);
  };
  Value flat = createOwnBuffer(builder, op.getLoc(), op.getBase());
  Value origin = op.getOffsets().front();
  if (flat != op.getBase()) {
    auto fields =
        memref::ExtractStridedMetadataOp::create(builder, op.getBase());
    origin = fields.getOffset();
    for (auto [index, stride] :
         llvm::zip_equal(op.getOffsets(), fields.getStrides()))
      origin = add(origin, builder.createOrFold<arith::MulIOp>(index, stride));
  }
  // The index and the length of each run.
  SmallVector<std::pair<Value, int64_t>> runs;
  DenseMap<Value, Value> emitted;
  for (const auto &[indices, distances] : plan.pieces) {
    Value start = emitFirstLane(builder, indices->get(), plan.isFull, emitted);
    if (!start.getType().isIndex())
      start =
          arith::IndexCastOp::create(builder, builder.getIndexType(), start);
    start = add(origin, start);
    int64_t width = findWidth(distances);
    for (size_t k = 0; k < distances.size(); k += width)
      runs.emplace_back(
          add(start, arith::ConstantIndexOp::create(builder, distances[k])),
          width);
  }

  int64_t count = cast<VectorType>(data.getType()).getNumElements(), k = 0;
  auto flatten = [&](Value vector) {
    return builder.createOrFold<vector::ShapeCastOp>(
        VectorType::get(count, getElementTypeOrSelf(vector)), vector);
  };
  Value lanes = flatten(data),
        mask = plan.isFull ? Value() : flatten(op.getMask());
  for (auto [index, width] : runs) {
    int64_t first = std::exchange(k, k + width);
    auto type = VectorType::get(width, getElementTypeOrSelf(data));
    auto cut = [&](Value whole) {
      return builder.createOrFold<vector::ShuffleOp>(
          whole, whole, llvm::to_vector(llvm::seq(first, k)));
    };
    if (op->getNumResults() == 0) {
      if (Value run = cut(lanes); mask)
        vector::MaskedStoreOp::create(builder, flat, index, cut(mask), run);
      else
        vector::StoreOp::create(builder, run, flat, index);
      continue;
    }
    Value isOn = mask ? cut(mask) : Value();
    Value run =
        mask ? Value(vector::MaskedLoadOp::create(builder, type, flat, index,
                                                  isOn, cut(lanes)))
             : Value(vector::LoadOp::create(builder, type, flat, index));
    // Upstream's NVVM pipeline does not lower strided slices.
    auto picks = llvm::to_vector(llvm::seq(count));
    std::iota(picks.begin() + first, picks.begin() + k, count);
    lanes = builder.createOrFold<vector::ShuffleOp>(lanes, run, picks);
  }
  if (op->getNumResults() > 0)
    op->getResult(0).replaceAllUsesWith(
        builder.createOrFold<vector::ShapeCastOp>(data.getType(), lanes));
  op.erase();
}

static void dropMask(Operation *op) {
  IRRewriter rewriter(op);
  if (auto load = dyn_cast<vector::MaskedLoadOp>(op))
    rewriter.replaceOpWithNewOp<vector::LoadOp>(
        op, load.getType(), load.getBase(), load.getIndices(),
        /*nontemporal=*/false,
        llvm::MaybeAlign(load.getAlignment().value_or(0)));
  else if (auto store = dyn_cast<vector::MaskedStoreOp>(op))
    rewriter.replaceOpWithNewOp<vector::StoreOp>(
        op, store.getValueToStore(), store.getBase(), store.getIndices(),
        /*nontemporal=*/false,
        llvm::MaybeAlign(store.getAlignment().value_or(0)));
  else if (auto read = dyn_cast<vector::TransferReadOp>(op))
    read.getMaskMutable().clear();
  else
    cast<vector::TransferWriteOp>(op).getMaskMutable().clear();
}

/// Whether the lanes of the gather or scatter `op` count elements of a buffer.
static bool countsElements(Operation *op) {
  auto type = dyn_cast<MemRefType>(op->getOperand(0).getType());
  auto lanes = cast<VectorType>(op->getOperands().back().getType());
  // The new accesses would claim the alignment of an element.
  auto alignment = findAttribute<IntegerAttr>(op, "alignment");
  if (alignment && lanes.getElementType().isIntOrIndexOrFloat() &&
      uint64_t(alignment.getInt()) <
          DataLayout::closest(op).getTypeSize(lanes.getElementType()))
    return false;
  return type && type.getRank() > 0 && type.isStrided() &&
         !isa<LayoutAttr>(type.getLayout()) && type.isLastDimUnitStride() &&
         hasWholeBytes(type) && !lanes.isScalable() &&
         lanes.getNumElements() <= mostLanes &&
         !isa<vector::MaskOp>(op->getParentOp()) &&
         !findViewSource(op->getOperand(0)).getDefiningOp<layout::ViewOp>();
}

void mlir::layout::detail::simplifyVectorAccesses(ArrayRef<Operation *> ops,
                                                  Operation *root) {
  IntegerAnalysis analysis(root);
  analysis.ignoreFlags();
  analysis.readAtPlaces();
  auto isFull = [&](Value mask) {
    return analysis.get(mask).getConstant().value_or(0) != 0;
  };
  LaneReader readers[] = {{analysis, false}, {analysis, true}};
  SmallVector<PlannedGather> gathers;
  SmallVector<Operation *> unmasked;
  for (Operation *op : ops) {
    if (isa<vector::GatherOp, vector::ScatterOp>(op) && countsElements(op)) {
      MutableArrayRef<OpOperand> last = op->getOpOperands().take_back(3);
      bool isOn = isFull(last[1].get());
      if (auto pieces = findPieces(last[0], readers[isOn]); !pieces.empty())
        gathers.push_back({op, std::move(pieces), isOn});
    }
    for (const MemoryAccess &access : describeAccesses(op))
      if (access.mask && isFull(access.mask) &&
          hasWholeBytes(access.getType()) && access.getType().isStrided() &&
          access.getType().isLastDimUnitStride())
        unmasked.push_back(op);
  }

  llvm::SetVector<Operation *> feeders;
  auto noteOperands = [&](Operation *op) {
    for (Value operand : op->getOperands())
      if (Operation *source = operand.getDefiningOp();
          source && isa<VectorType>(operand.getType()) &&
          source->getNumRegions() == 0 && isMemoryEffectFree(source) &&
          root->isAncestor(source))
        feeders.insert(source);
  };
  for (Operation *op : unmasked) {
    noteOperands(op);
    dropMask(op);
  }
  for (const PlannedGather &plan : gathers) {
    noteOperands(plan.op);
    if (auto gather = dyn_cast<vector::GatherOp>(plan.op))
      accessRuns(gather, gather.getPassThru(), plan);
    else
      accessRuns(cast<vector::ScatterOp>(plan.op),
                 plan.op->getOperands().back(), plan);
  }
  // They would keep alive the scalars that raising is about to replace.
  while (!feeders.empty()) {
    if (Operation *op = feeders.pop_back_val(); op->use_empty()) {
      noteOperands(op);
      op->erase();
    }
  }
}
