//===- ComposeByDigits.cpp - The structural tier of composition -----------===//
//
// Write each inner stride in the digits of the outer shape. The outer layout is
// linear in those digits, so wherever adding up inner steps makes no digit
// carry, the composite is a sum of steps too, and hence a layout.
//
// Take the outer layout `(6,4):(1,10)` and the inner `(6,2):(2,1)`.
//
// 1. Split each inner entry into *runs*, which end where a digit would carry.
//    The stride 2 has the digits (2,0), so after 3 steps the first digit
//    reaches its extent 6. That gives a run of 3 steps of offset 2. What is
//    left is 2 steps of stride 6, with the digits (0,1) and the offset 10. The
//    inner stride 1 has the digits (1,0), and gives one run, `2:1`.
// 2. For each outer entry but the last, add up the most that the runs give its
//    digit: 2*2 + 1*0 + 1*1 = 5. That is below 6, so no index carries, and the
//    runs are the composite: `((3,2),2):((2,10),1)`.
//
// With `2:3` in place of `2:1` the sum is 7. Index 8 then has a first digit of
// 7, which carries, so it maps to 1 + 10 where the runs give 7. Each run that
// ended at a break in the offsets is one that any composite must have, so that
// index proves that there is none.
//
// A carry out of entry j changes the offset by `d[j+1] - s[j] * d[j]`, which is
// not 0 in a coalesced layout. But several carries at once can cancel. So a
// refusal rests on an index that was evaluated, and without one the question is
// left to the pointwise tier.
//
//===----------------------------------------------------------------------===//

#include "Algebra/Operations/Steps/Emptiness.h"
#include "Algebra/Operations/Tiling/Composition.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
struct DigitRun {
  Leaf length;
  /// The distance between its steps, as indices of the inner layout.
  Leaf indexStep;
  SmallVector<Leaf, 4> digits;
};

class DigitComposer {
public:
  DigitComposer(ArrayRef<Entry> outer, ArrayRef<Entry> inner)
      : outer(outer), inner(inner),
        isStatic(areStatic(outer) && areStatic(inner)) {}

  Expected<std::optional<Splits>> compose(Trace *trace);

private:
  SmallVector<Leaf, 4> findDigits(Leaf value) const;
  Expected<bool> splitEntry(size_t k, Leaf indexStep);
  std::optional<uint64_t> findMismatch(size_t place) const;

  ArrayRef<Entry> outer, inner;
  bool isStatic;
  /// Whether any composite would have to consist of the runs so far.
  bool forced = true;
  SmallVector<DigitRun, 8> runs;
  Splits splits;
};
} // namespace

SmallVector<Leaf, 4> DigitComposer::findDigits(Leaf value) const {
  SmallVector<Leaf, 4> digits;
  for (const Entry &entry : outer.drop_back()) {
    // Any digits that add up will do. A divisor of a dynamic extent may equal
    // it, and keeping it whole then costs only a run of length 1.
    if (!proved(divides(entry.extent, value)) &&
        proved(divides(value, entry.extent))) {
      digits.push_back(std::exchange(value, 0));
    } else {
      digits.push_back(remainder(value, entry.extent));
      value = floorDiv(value, entry.extent);
    }
  }
  digits.push_back(value);
  return digits;
}

/// How many of the `left` steps come before a carry. An empty outer entry
/// carries at once, but a run has at least one step unless none is left.
static Leaf findLength(Leaf left, Leaf untilCarry) {
  if (mayBeZero(left) || mayBeZero(untilCarry)) {
    NotEmpty assumed({{left, 0}, {untilCarry, 0}});
    if (proved(atMost(left, untilCarry)))
      return left;
    if (proved(divides(untilCarry, left)))
      return untilCarry;
  }
  return minimum(left, atLeastOne(untilCarry));
}

/// Adds a run that steps by `offset`. Which axis a run-time step goes along may
/// be unknown. Then there is an entry for each, and all but one have extent 1.
static Error appendRun(Entries &split, Leaf length, const Offset &offset) {
  SmallVector<Stride, 2> steps;
  for (auto [axis, part] : llvm::enumerate(offset.getParts()))
    if (part != SignedLeaf())
      steps.push_back(toStride(part, offset.isCoordinate()
                                         ? std::optional<unsigned>(axis)
                                         : std::nullopt));
  if (steps.empty())
    steps.push_back({0});
  Leaf before = 0;
  for (const Stride &step : steps) {
    if (before != 0)
      LAYOUT_CHECK(require(
          equal(ifEqual(length, 1, 0, minimum(before, step.magnitude)), 0),
          "the step ", offset, " is along several axes at once"));
    split.push_back(Entry::get(&step == &steps.back()
                                   ? ifEqual(before, 0, length, 1)
                                   : ifEqual(step.magnitude, 0, 1, length),
                               step));
    before = before + step.magnitude;
  }
  return Error::success();
}

/// Returns false if the question stays open.
Expected<bool> DigitComposer::splitEntry(size_t k, Leaf indexStep) {
  Entries &split = splits.emplace_back();
  Leaf left = inner[k].extent, stride = inner[k].stride, done = 1;
  for (size_t count = 1; left != 1; ++count) {
    SmallVector<Leaf, 4> digits = findDigits(stride);
    std::optional<Leaf> untilCarry;
    Offset offset;
    for (auto [entry, digit] : llvm::zip_equal(outer, digits)) {
      offset.add(Stride{digit * entry.stride, entry.direction});
      if (digit == 0 || &entry == &outer.back())
        continue;
      Leaf steps = ifEqual(digit, 0, left, ceilDiv(entry.extent, digit));
      untilCarry = untilCarry ? minimum(*untilCarry, steps) : steps;
    }
    Leaf length = untilCarry ? findLength(left, *untilCarry) : left;
    // A dynamic entry gets one run for each outer entry.
    if (!(length.isStatic() && left.isStatic() && length != 1) &&
        count >= outer.size())
      length = left;

    if (isStatic && !findStride(offset))
      return forced ? Expected<bool>(explainDiagonal(inner[k], offset)) : false;
    if (isStatic && length != left) {
      forced &= !agree(offsetIn(outer, (stride * length).getValue()),
                       scale(offset, length));
      if (!proved(divides(length, left))) {
        if (!forced)
          return false;
        return explainUnevenRun(outer, inner, k, done.getValue(),
                                length.getValue());
      }
    }
    LAYOUT_CHECK(require(divides(length, left), "the entry ", inner[k],
                         " crosses an outer mode after ", length,
                         " steps, which does not divide ", left));
    LAYOUT_CHECK(appendRun(split, length, offset));
    runs.push_back({length, indexStep * done, digits});
    left = exactDiv(left, length);
    done = done * length;
    // If anything is left, the run ended at the carry.
    stride = stride * untilCarry.value_or(1);
  }
  return true;
}

/// Looks for a wrong offset where the runs carry out of outer entry `place`.
std::optional<uint64_t> DigitComposer::findMismatch(size_t place) const {
  Entries candidate;
  for (const Entries &split : splits)
    candidate.append(split);
  uint64_t extent = outer[place].extent.getValue();
  SmallVector<uint64_t> suspects;
  // The first carry is the likeliest to come alone. Try it from each run on.
  for (size_t first = 0; first < runs.size(); ++first) {
    uint64_t index = 0, sum = 0;
    for (size_t k = 0; k < runs.size() && sum < extent; ++k) {
      const DigitRun &run = runs[(first + k) % runs.size()];
      uint64_t digit = run.digits[place].getValue();
      if (digit == 0)
        continue;
      uint64_t steps = std::min(run.length.getValue() - 1,
                                llvm::divideCeil(extent - sum, digit));
      index += steps * run.indexStep.getValue();
      sum += steps * digit;
    }
    suspects.push_back(index);
  }
  suspects.push_back(sizeOf(inner).getValue() - 1);
  for (uint64_t index : suspects)
    if (!agree(offsetIn(outer, offsetAt(inner, index)),
               offsetIn(candidate, index)))
      return index;
  return std::nullopt;
}

Expected<std::optional<Splits>> DigitComposer::compose(Trace *trace) {
  Leaf indexStep = 1;
  for (auto [k, entry] : llvm::enumerate(inner)) {
    LAYOUT_TRY(isSplit, splitEntry(k, indexStep));
    if (!isSplit)
      return std::nullopt;
    if (trace && entry.extent != 1)
      note(trace, text("runs of ", entry, " between carries"),
           Tree::bare(splits.back()));
    indexStep = indexStep * entry.extent;
  }

  bool open = false;
  for (auto [place, entry] : llvm::enumerate(outer.drop_back())) {
    Entries column;
    for (const DigitRun &run : runs)
      column.push_back({run.length, run.digits[place]});
    Condition noCarry =
        unlessEmpty(entry, atMost(reachOf(column), entry.extent));
    if (!isStatic) {
      LAYOUT_CHECK(require(
          noCarry, "the inner modes together carry out of the entry ", entry));
    } else if (!proved(noCarry)) {
      note(trace, "carry", "the runs together pass the extent of ", entry);
      if (std::optional<uint64_t> index =
              forced ? findMismatch(place) : std::nullopt)
        return explainMismatch(outer, inner, splits, *index);
      open = true;
    }
  }
  if (open)
    return std::nullopt;
  note(trace, "carry", "none, so the runs are the composite");
  return std::move(splits);
}

Expected<std::optional<Splits>> detail::composeByDigits(ArrayRef<Entry> outer,
                                                        ArrayRef<Entry> inner,
                                                        Trace *trace) {
  // Each dynamic inner entry may need a run for each outer entry, and each run
  // a digit for each.
  constexpr size_t mostDigits = 1 << 14;
  bool isStatic = areStatic(outer) && areStatic(inner);
  if (!isStatic && inner.size() * outer.size() * outer.size() > mostDigits)
    return fail(ErrorKind::Limit, "composing ", outer.size(), " entries with ",
                inner.size(), " at run time passes the limit of ", mostDigits,
                " digits");
  Expected<std::optional<Splits>> splits =
      DigitComposer(outer, inner).compose(trace);
  if (splits || isStatic)
    return splits;
  // Without values there is no index to prove that no composite exists.
  AlgebraError failure = AlgebraError::take(splits.takeError());
  return withNote(fail(ErrorKind::Undecided,
                       "could not decide at compile time: ", failure.reason),
                  "if the outer modes are contiguous, compute each stride as "
                  "the product of the extent and stride before it");
}
