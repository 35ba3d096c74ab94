//===- PlanSearch.cpp - Choosing the arithmetic for a layout --------------===//
//
// With q[k] the index divided by the extents before entry k, digit k is
// `q[k] - s[k] * q[k+1]`. So a layout function is a sum of quotients times
// constants, in wrapping arithmetic, and needs no remainder.
//
// Only an extent that is no power of two costs a real division. Between two of
// those, the digits are bit fields of one quotient: a *segment*. Each field can
// be reached by a shift, which drags the higher fields along, or by a mask,
// which fields that move alike can share. The search tries the mixtures.
//
// If the layout only permutes bits, one multiplication can also do several
// shifts at once, as long as the stray copies miss the bits that are kept.
//
//===----------------------------------------------------------------------===//

#include "Algebra/Gpu/IndexPlan.h"
#include "llvm/ADT/MapVector.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
using Op = IndexPlan::Op;
using Ref = IndexPlan::Ref;

/// Past this many fields or distances, only the plain choices are tried.
constexpr size_t searchLimit = 8;

struct Field {
  unsigned low;
  uint64_t mask;
  /// What one unit of the field adds, in wrapping arithmetic.
  uint64_t weight;
};

/// A plan that is being summed up.
struct Draft {
  IndexPlan plan;
  bool isWideSum;
  std::optional<Ref> sum;

  void accumulate(Op op, Ref term) {
    sum = sum ? plan.add(op, isWideSum, *sum, term) : term;
    plan.result = *sum;
  }
  void addTimes(Ref value, uint64_t factor) {
    if (isWideSum ? factor != 0 : uint32_t(factor) != 0)
      accumulate(Op::Add, plan.add(Op::Mul, isWideSum, value, factor));
  }
};

struct Segment {
  Ref source;
  bool isWide;
  SmallVector<Field> fields;

  /// Starts from `source * slope`. Each field that is then wrong is put right
  /// by a shift if its bit in `shifted` is set, and otherwise by a mask.
  void emit(Draft &draft, uint64_t slope, uint64_t shifted) const;
  void emitCheapest(Draft &draft) const;
};
} // namespace

static void keepCheaper(IndexPlan &best, const IndexPlan &other) {
  if (other.cost() < best.cost())
    best = other;
}

void Segment::emit(Draft &draft, uint64_t slope, uint64_t shifted) const {
  IndexPlan &plan = draft.plan;
  draft.addTimes(source, slope);
  // Fields share a mask if they need the same right shift and factor.
  llvm::SmallMapVector<std::pair<unsigned, uint64_t>, uint64_t, 8> masks;
  SmallVector<unsigned> shifts;
  unsigned slopeBit = 0;
  for (auto [k, field] : llvm::enumerate(fields)) {
    slope <<= field.low - std::exchange(slopeBit, field.low);
    int64_t missing = int64_t(field.weight - slope);
    if (missing == 0)
      continue;
    if (shifted >> k & 1) {
      draft.addTimes(plan.add(Op::Shr, isWide, source, field.low), missing);
      shifts.push_back(field.low);
      slope = field.weight;
      continue;
    }
    unsigned spare =
        std::min<unsigned>(field.low, llvm::countr_zero(uint64_t(missing)));
    masks[{field.low - spare, missing >> spare}] |= field.mask;
  }
  for (auto [move, mask] : masks) {
    auto [shift, factor] = move;
    // A shifted copy that exists anyway saves this term its own shift.
    auto *shared = llvm::find_if(shifts, [&, shift = shift,
                                          mask = mask](unsigned s) {
      return shift > 0 && s >= shift && s <= unsigned(llvm::countr_zero(mask));
    });
    if (shared != shifts.end()) {
      Ref moved = plan.add(Op::Shr, isWide, source, *shared);
      draft.addTimes(plan.add(Op::And, isWide, moved, mask >> *shared),
                     factor << (*shared - shift));
    } else {
      Ref masked = plan.add(Op::And, isWide, source, mask);
      draft.addTimes(plan.add(Op::Shr, isWide, masked, shift), factor);
    }
  }
}

void Segment::emitCheapest(Draft &draft) const {
  SmallVector<uint64_t> slopes{fields.front().weight, 0}, choices{UINT64_MAX};
  for (const Field &field : fields) {
    uint64_t slope = int64_t(field.weight) >> field.low;
    if (slope << field.low == field.weight &&
        !llvm::is_contained(slopes, slope))
      slopes.push_back(slope);
  }
  size_t count = fields.size();
  // Shifting the first field is the same as starting from its slope.
  for (uint64_t k = 0; count <= searchLimit && k < uint64_t(1) << count; k += 2)
    choices.push_back(k);
  choices.append({0, uint64_t(1) << (count - 1)});

  Draft start = draft;
  unsigned bestCost = UINT_MAX;
  for (uint64_t slope : slopes) {
    for (uint64_t shifted : choices) {
      Draft attempt = start;
      emit(attempt, slope, shifted);
      unsigned cost = attempt.sum ? attempt.plan.cost() : 0;
      if (cost < bestCost) {
        bestCost = cost;
        draft = std::move(attempt);
      }
    }
  }
}

/// Sums the segments at `2^scale` times their weight, then shifts back. That
/// turns fields that move down into fields that move up.
static IndexPlan planSegments(ArrayRef<Entry> entries, uint64_t maxIndex,
                              uint64_t maxOffset, unsigned scale) {
  Draft draft{IndexPlan(needsWide(maxIndex)), needsWide(maxOffset), {}};
  IndexPlan &plan = draft.plan;
  Ref source = 0;
  uint64_t before = 1, carried = 0;
  while (!entries.empty()) {
    uint64_t max = maxIndex / before, size = 1;
    Segment segment{source, needsWide(max), {}};
    uint64_t nextCarried = 0;
    for (bool isLast = false; !isLast; entries = entries.drop_front()) {
      uint64_t extent = entries.front().extent.getValue();
      uint64_t stride = entries.front().stride.getValue() << scale;
      isLast = entries.size() == 1 || !llvm::isPowerOf2_64(extent);
      uint64_t end = isLast ? llvm::NextPowerOf2(max) : size * extent;
      segment.fields.push_back(
          {llvm::Log2_64(size), end - size, stride + carried * size});
      // The last field is not reduced; the next segment takes the excess away.
      nextCarried = -(extent * stride);
      size *= extent;
    }
    segment.emitCheapest(draft);
    if (entries.empty())
      break;
    carried = nextCarried;
    before *= size;
    // The smaller range of the previous quotient may need a shorter sequence.
    IndexPlan direct = plan, chained = plan;
    direct.result = direct.divide(0, before, maxIndex);
    chained.result = chained.divide(source, size, max);
    auto growth = [&](const IndexPlan &p) {
      return p.getSteps().size() + 2 * size_t(p.getSteps().back().isWide) +
             3 * size_t(p.getSteps().back().op == Op::Div);
    };
    plan = growth(chained) < growth(direct) ? chained : direct;
    source = std::exchange(plan.result, draft.sum.value_or(0));
  }
  plan.result = draft.sum
                    ? plan.add(Op::Shr, draft.isWideSum, *draft.sum, scale)
                    : plan.add(Op::Zero, false, 0, 0);
  return plan;
}

//===----------------------------------------------------------------------===//
// Bit permutations
//===----------------------------------------------------------------------===//

namespace {
/// The bits of a 32-bit index that move up by `distance`.
struct Move {
  int distance;
  uint64_t bits;
};

/// `((index & before) * factor >> shift) & after`, where the product is 64 bits
/// wide for a shift of 32, and 32 bits wide otherwise.
struct Bundle {
  uint64_t before = 0, factor = 0, after = 0;
  unsigned shift = 0;
  unsigned cost = UINT_MAX / 2;
};
} // namespace

/// Whether in `x * factor`, for every x within `bits`, each bit of `kept` is a
/// copy of one bit of x.
static bool copiesCleanly(uint64_t bits, uint64_t factor, uint64_t kept) {
  __uint128_t below = 0;
  for (unsigned place = 0; place < 64 && kept >> place; ++place) {
    unsigned copies = 0;
    for (unsigned from = 0; from <= place; ++from)
      copies += (bits >> from) & (factor >> (place - from)) & 1;
    if ((kept >> place & 1) && (copies != 1 || below >> place))
      return false;
    below += __uint128_t(copies) << place;
  }
  return true;
}

/// One multiplication for the `moves` whose bits are set in `chosen`.
static Bundle makeBundle(ArrayRef<Move> moves, unsigned chosen,
                         uint64_t allBits) {
  int lowest = 0, highest = -32;
  for (auto [k, move] : llvm::enumerate(moves)) {
    if (chosen >> k & 1) {
      lowest = std::min(lowest, move.distance);
      highest = std::max(highest, move.distance);
    }
  }
  Bundle bundle;
  bool isSingle = llvm::isPowerOf2_32(chosen);
  bundle.shift = highest < 0 && !isSingle ? 32 : -lowest;
  uint64_t kept = 0;
  for (auto [k, move] : llvm::enumerate(moves)) {
    if (chosen >> k & 1) {
      bundle.before |= move.bits;
      bundle.factor |= uint64_t(1) << (move.distance + int(bundle.shift));
      kept |= move.bits << (move.distance + int(bundle.shift));
    }
  }
  if (needsWide(bundle.factor) || (bundle.shift != 32 && needsWide(kept)))
    return {};
  if (copiesCleanly(allBits, bundle.factor, kept))
    bundle.before = 0;
  else if (!copiesCleanly(bundle.before, bundle.factor, kept))
    return {};
  bundle.after = kept >> bundle.shift;
  bundle.cost = 1 + (bundle.before != 0) + (bundle.factor != 1) +
                (bundle.shift % 32 != 0);
  return bundle;
}

/// Splits the moves into the cheapest bundles, at `2^scale` times their weight.
static std::optional<IndexPlan> planBundles(SmallVector<Move> moves,
                                            uint64_t allBits, unsigned scale) {
  for (Move &move : moves)
    move.distance += int(scale);
  unsigned all = (1U << moves.size()) - 1;
  std::vector<Bundle> bundles(all + 1);
  // The least cost of each set of moves, and a bundle that it starts with.
  std::vector<std::pair<unsigned, unsigned>> best(all + 1, {UINT_MAX / 2, 0});
  best[0].first = 0;
  for (unsigned set = 1; set <= all; ++set) {
    bundles[set] = makeBundle(moves, set, allBits);
    for (unsigned part = set; part; part = (part - 1) & set)
      best[set] = std::min(best[set],
                           {bundles[part].cost + best[set ^ part].first, part});
  }
  if (best[all].first >= UINT_MAX / 2)
    return std::nullopt;

  Draft draft{IndexPlan(false), false, {}};
  IndexPlan &plan = draft.plan;
  for (unsigned set = all; set; set ^= best[set].second) {
    const Bundle &bundle = bundles[best[set].second];
    Ref value = bundle.before ? plan.add(Op::And, false, 0, bundle.before) : 0;
    value = plan.add(bundle.shift == 32 ? Op::MulHigh : Op::Mul, false, value,
                     bundle.factor);
    value = plan.add(Op::Shr, false, value, bundle.shift % 32);
    draft.accumulate(Op::Or, plan.add(Op::And, false, value, bundle.after));
  }
  plan.result = plan.add(Op::Shr, false, plan.result, scale);
  return plan;
}

/// How the bits move, if that is all the layout does.
static SmallVector<Move> findMoves(ArrayRef<Entry> entries) {
  SmallVector<Move> moves;
  uint64_t size = 1, targets = 0;
  for (const Entry &entry : entries) {
    uint64_t extent = entry.extent.getValue(), stride = entry.stride.getValue();
    if (&entry == &entries.back())
      extent = llvm::PowerOf2Ceil(extent);
    if (!llvm::isPowerOf2_64(extent) || (stride & (stride - 1)) ||
        (targets & (extent - 1) * stride))
      return {};
    targets |= (extent - 1) * stride;
    if (stride) {
      int distance = int(llvm::Log2_64(stride)) - int(llvm::Log2_64(size));
      Move *same = llvm::find_if(
          moves, [&](const Move &move) { return move.distance == distance; });
      if (same == moves.end())
        same = &moves.emplace_back(Move{distance, 0});
      same->bits |= (extent - 1) * size;
    }
    size *= extent;
  }
  return moves;
}

IndexPlan detail::planEntries(ArrayRef<Entry> original, uint64_t maxIndex) {
  Entries entries = clipEntries(original, maxIndex);
  maxIndex = std::min(maxIndex, sizeOf(entries).getValue() - 1);
  uint64_t maxOffset = reachOf(entries).getValue() - 1;
  IndexPlan best = planSegments(entries, maxIndex, maxOffset, 0);
  if (needsWide(maxIndex) || needsWide(maxOffset) || best.cost() <= 2)
    return best;

  // The scales at which some field stops moving down.
  SmallVector<unsigned> scales{0};
  unsigned low = 0;
  for (const Entry &entry : entries) {
    uint64_t extent = entry.extent.getValue();
    unsigned spare = llvm::countr_zero(entry.stride.getValue());
    if (spare < low && !needsWide(maxOffset << (low - spare)) &&
        !llvm::is_contained(scales, low - spare))
      scales.push_back(low - spare);
    low = llvm::isPowerOf2_64(extent) ? low + llvm::Log2_64(extent) : 0;
  }
  for (unsigned scale : llvm::drop_begin(scales))
    keepCheaper(best, planSegments(entries, maxIndex, maxOffset, scale));

  SmallVector<Move> moves = findMoves(entries);
  if (moves.empty() || moves.size() > searchLimit + 2)
    return best;
  // The unscaled one wins a tie: its ORs say that nothing carries.
  for (unsigned scale : scales)
    if (std::optional<IndexPlan> plan =
            planBundles(moves, llvm::NextPowerOf2(maxIndex) - 1, scale);
        plan && plan->cost() < best.cost() + (scale == 0))
      best = *plan;
  return best;
}
