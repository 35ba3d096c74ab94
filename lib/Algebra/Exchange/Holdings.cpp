//===- Holdings.cpp - Which thread holds which place ----------------------===//

#include "Algebra/Exchange/Holdings.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Values/Preconditions.h"
#include <set>

using namespace mlir::layout;
using namespace mlir::layout::detail;

static std::vector<int64_t> tabulate(ArrayRef<Entry> entries, int64_t first) {
  std::vector<int64_t> table{first};
  for (const Entry &entry : entries)
    for (size_t k = 0, before = table.size();
         k < before * (entry.extent.getValue() - 1); ++k)
      table.push_back(table[k] + toSigned(entry.getStep()).getValue());
  return table;
}

Expected<Places> Places::get(const Layout &layout) {
  // All registers of a block hold no more elements of four bits.
  constexpr uint64_t mostThreads = 1024, mostElements = 1 << 19;
  LAYOUT_CHECK(requireOffsets(layout, "a thread-value layout"));
  if (!layout.isStatic())
    return undefined("a thread-value layout has to be constant here, but ",
                     layout, " is not");
  std::vector<Tree> modes = layout.getTree().modes();
  if (modes.empty())
    return undefined(layout, " has no mode for the thread");
  ArrayRef<Entry> ofThread = modes.front().getEntries(),
                  ofValue = layout.getEntries().drop_front(ofThread.size());
  if (sizeOf(ofThread).getValue() > mostThreads ||
      sizeOf(ofValue).getValue() > limits::entries ||
      layout.size().getValue() > mostElements)
    return fail(ErrorKind::Limit, layout, " passes the limit of ", mostThreads,
                " threads, ", limits::entries, " values or ", mostElements,
                " elements");
  if (findExtremes(layout).first.getInteger().getValue() < 0)
    return undefined(layout, " gives a negative place");
  return Places{mergeEntries(ofThread), mergeEntries(ofValue),
                layout.getSwizzle(), tabulate(ofThread, 0),
                tabulate(ofValue, layout.getOrigin().getInteger().getValue())};
}

//===----------------------------------------------------------------------===//
// Digits
//===----------------------------------------------------------------------===//

std::vector<uint64_t> detail::listSums(ArrayRef<Digit> digits) {
  std::vector<uint64_t> sums{0};
  for (Digit digit : digits)
    for (size_t k = 0, before = sums.size(); k < before * (digit.radix - 1);
         ++k)
      sums.push_back(sums[k] + digit.step);
  return sums;
}

Digits detail::filterDigits(ArrayRef<Digit> digits,
                            llvm::function_ref<bool(Digit)> keeps) {
  return Digits(llvm::make_filter_range(digits, keeps));
}

std::optional<unsigned> Holding::findInThread(Digit digit) const {
  const Digit *found = llvm::find(thread, digit);
  return digit.repeats() || found == thread.end()
             ? std::nullopt
             : std::optional<unsigned>(found - thread.begin());
}

ThreadFunction::Term Holding::getTerm(unsigned position, int64_t factor) const {
  uint64_t divisor = 1;
  for (Digit digit : ArrayRef(thread).take_front(position))
    divisor *= digit.radix;
  return {divisor, thread[position].radix, factor};
}

bool Holding::hasLanes() const {
  return thread.size() >= laneDigits &&
         llvm::all_of(ArrayRef(thread).take_front(laneDigits),
                      [](Digit digit) { return digit.radix == 2; });
}

static void appendPrimes(Digits &digits, uint64_t extent, uint64_t step) {
  for (; extent % 2 == 0; extent /= 2, step *= 2)
    digits.push_back({2, step});
  if (extent > 1)
    digits.push_back({extent, step});
}

static bool splitMode(ArrayRef<Entry> entries, const std::set<uint64_t> &cuts,
                      Digits &digits) {
  for (const Entry &entry : entries) {
    uint64_t step = entry.stride.getValue(),
             end = step * entry.extent.getValue();
    if (step == 0)
      appendPrimes(digits, entry.extent.getValue(), 0);
    while (step < end) {
      uint64_t next = *cuts.upper_bound(step);
      if (next % step != 0)
        return false;
      appendPrimes(digits, next / step, step);
      step = next;
    }
  }
  return true;
}

/// Whether a place tells its digits, and no holding has one twice.
static bool areIndependent(ArrayRef<Holding> holdings) {
  std::map<uint64_t, uint64_t> radices;
  for (const Holding &holding : holdings) {
    std::set<uint64_t> own;
    for (Digit digit : llvm::concat<const Digit>(holding.thread, holding.value))
      if (!digit.repeats() &&
          (!own.insert(digit.step).second ||
           radices.try_emplace(digit.step, digit.radix).first->second !=
               digit.radix))
        return false;
  }
  uint64_t end = 0;
  return llvm::all_of(radices, [&](auto own) {
    return std::exchange(end, own.first * own.second) <= own.first;
  });
}

std::optional<SmallVector<Holding, 2>>
detail::splitIntoDigits(ArrayRef<const Places *> layouts,
                        ArrayRef<uint64_t> given, bool fillsWarp) {
  // It leaves room for the digits that fill a warp.
  constexpr uint64_t highest = uint64_t(1) << 56;
  std::set<uint64_t> cuts(given.begin(), given.end());
  for (const Places *layout : layouts) {
    if (layout->swizzle || layout->ofValue[0] != layouts[0]->ofValue[0])
      return std::nullopt;
    for (const Entry &entry :
         llvm::concat<const Entry>(layout->threadMode, layout->valueMode)) {
      if (!entry.direction.isPlain() ||
          entry.stride.getValue() > highest / entry.extent.getValue())
        return std::nullopt;
      cuts.insert({entry.stride.getValue(),
                   entry.stride.getValue() * entry.extent.getValue()});
    }
  }
  SmallVector<Holding, 2> holdings;
  for (const Places *layout : layouts) {
    Holding &own = holdings.emplace_back();
    if (!splitMode(layout->threadMode, cuts, own.thread) ||
        !splitMode(layout->valueMode, cuts, own.value))
      return std::nullopt;
    if (uint64_t threads = layout->ofThread.size();
        fillsWarp && 32 % threads == 0)
      appendPrimes(own.thread, 32 / threads, highest);
  }
  return areIndependent(holdings) ? std::optional(holdings) : std::nullopt;
}

//===----------------------------------------------------------------------===//
// Registers
//===----------------------------------------------------------------------===//

Registers detail::numberFragment(const Holding &holding) {
  Registers registers;
  for (auto [number, sum] : llvm::enumerate(listSums(holding.value)))
    registers.try_emplace(sum, number);
  return registers;
}

SmallVector<unsigned, 8> detail::pickRegisters(const Registers &registers,
                                               uint64_t base,
                                               ArrayRef<uint64_t> sums) {
  return SmallVector<unsigned, 8>(llvm::map_range(
      sums, [&](uint64_t sum) { return registers.at(base + sum); }));
}

void detail::defineRegisters(Exchange &exchange, Move move,
                             Registers &registers, uint64_t base,
                             ArrayRef<uint64_t> sums) {
  move.outputs = sums.size();
  unsigned number = exchange.add(std::move(move));
  for (uint64_t sum : sums)
    registers[base + sum] = number++;
}

std::vector<ArrayRef<uint64_t>> detail::splitIntoWords(ArrayRef<uint64_t> sums,
                                                       uint64_t bits) {
  std::vector<ArrayRef<uint64_t>> words;
  while (!sums.empty()) {
    words.push_back(sums.take_front(std::max<uint64_t>(32 / bits, 1)));
    sums = sums.drop_front(words.back().size());
  }
  return words;
}
