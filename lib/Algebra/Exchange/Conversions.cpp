//===- Conversions.cpp - The cheapest way between two layouts -------------===//

#include "Algebra/Exchange/Holdings.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/Support/MathExtras.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

static bool renameRegisters(Exchange &exchange, const Places &from,
                            const Places &to) {
  std::map<uint64_t, unsigned> ofFirst;
  for (unsigned value = 0; value < from.ofValue.size(); ++value)
    ofFirst.try_emplace(from(0, value), value);
  std::vector<unsigned> results;
  for (unsigned value = 0; value < to.ofValue.size(); ++value) {
    auto found = ofFirst.find(to(0, value));
    if (found == ofFirst.end() ||
        !llvm::all_of(llvm::seq(from.ofThread.size()), [&](uint64_t thread) {
          return from(thread, found->second) == to(thread, value);
        }))
      return false;
    results.push_back(found->second);
  }
  exchange.results = std::move(results);
  exchange.reason = "each thread holds all that it needs";
  return true;
}

static Error checkAllAreHeld(const Places &from, const Places &to) {
  llvm::DenseSet<uint64_t> held;
  for (uint64_t thread = 0; thread < from.ofThread.size(); ++thread)
    for (uint64_t value = 0; value < from.ofValue.size(); ++value)
      held.insert(from(thread, value));
  for (uint64_t thread = 0; thread < to.ofThread.size(); ++thread)
    for (uint64_t value = 0; value < to.ofValue.size(); ++value)
      if (!held.contains(to(thread, value)))
        return undefined("value ", value, " of thread ", thread,
                         " is to be the element at the place ",
                         to(thread, value), ", which no thread holds");
  return Error::success();
}

/// A select is cheaper than what goes through the unit for shared memory.
static uint64_t weigh(const Exchange &exchange) {
  uint64_t cost = exchange.count(Move::Select);
  for (Move::Kind kind :
       {Move::Shuffle, Move::Transpose, Move::Store, Move::Load, Move::Barrier})
    cost += 4 * exchange.count(kind);
  return cost;
}

/// `from`, with `count` more of the digits that `to` has in its registers.
static std::optional<Holding> tradeLanes(Holding from, const Holding &to,
                                         unsigned count) {
  for (Digit wanted : to.value) {
    std::optional<unsigned> lane = from.findInThread(wanted);
    auto spare = llvm::find_if(llvm::reverse(from.value), [&](Digit digit) {
      return digit.radix == 2 && to.findInThread(digit);
    });
    if (count == 0 || !lane || *lane >= laneDigits ||
        spare == from.value.rend())
      continue;
    std::swap(*spare, from.thread[*lane]);
    --count;
  }
  return count == 0 ? std::optional(from) : std::nullopt;
}

static std::optional<Exchange> moveDigits(const Exchange &empty,
                                          const Holding &from,
                                          const Holding &to, unsigned chip) {
  Registers given = numberFragment(from);
  std::optional<Exchange> best;
  auto consider = [&](StringRef reason, auto build) {
    Exchange own = empty;
    std::optional<Registers> result = build(own);
    if (!result || (best && weigh(*best) <= weigh(own)))
      return;
    llvm::append_range(own.results,
                       pickRegisters(*result, 0, listSums(to.value)));
    own.reason = reason;
    best = std::move(own);
  };
  if (chip >= 75)
    consider("each warp transposes matrices of 8 x 8", [&](Exchange &own) {
      return transposeMatrices(own, from, given, to);
    });
  consider("elements stay in their warp",
           [&](Exchange &own) { return shuffleDigits(own, from, given, to); });
  // One shuffle for each register needs no memory and no barrier.
  uint64_t words = llvm::divideCeil(listSums(to.value).size() * empty.bits, 32);
  if (best && best->count(Move::Shuffle) <= words &&
      best->count(Move::Select) <= 2 * words)
    return best;

  bool leavesWarps =
      from.hasLanes() && to.hasLanes() &&
      llvm::any_of(llvm::drop_begin(from.thread, laneDigits), [&](Digit digit) {
        return !digit.repeats() &&
               from.findInThread(digit) != to.findInThread(digit);
      });
  StringRef why = leavesWarps ? "elements go to other warps"
                              : "shuffles would take more instructions";
  // Elements narrower than a byte may have to take one each.
  for (uint64_t bits : {empty.bits, std::max<uint64_t>(empty.bits, 8)})
    consider(why, [&](Exchange &own) {
      own.bits = bits;
      return stageDigits(own, from, given, to, chip);
    });
  for (unsigned count = 1; count <= 3; ++count)
    if (std::optional<Holding> between = tradeLanes(from, to, count))
      consider(text(why, ", and shuffles first make the accesses wider"),
               [&](Exchange &own) {
                 std::optional<Registers> traded =
                     shuffleDigits(own, from, given, *between);
                 return traded ? stageDigits(own, *between, *traded, to, chip)
                               : std::nullopt;
               });
  return best;
}

Expected<Exchange> detail::planConversion(const Layout &source,
                                          const Layout &result, uint64_t bits,
                                          ExchangeTarget target) {
  if (!llvm::isPowerOf2_64(bits) || bits > 64)
    return undefined("elements have 1, 2, 4, 8, 16, 32 or 64 bits here, not ",
                     bits);
  LAYOUT_TRY(from, Places::get(source));
  LAYOUT_TRY(to, Places::get(result));
  uint64_t threads = from.ofThread.size();
  if (threads != to.ofThread.size())
    return withNote(
        undefined(source, " has ", threads, " threads, but ", result, " has ",
                  to.ofThread.size()),
        "threads that repeat the elements of others have the stride 0");
  Exchange exchange{bits, threads, unsigned(from.ofValue.size())};
  if (renameRegisters(exchange, from, to))
    return exchange;
  LAYOUT_CHECK(checkAllAreHeld(from, to));

  if (auto holdings = splitIntoDigits({&from, &to}, {}, target.hasWholeWarps)) {
    Exchange empty = exchange;
    empty.threads = listSums(holdings->front().thread).size();
    if (std::optional<Exchange> best =
            moveDigits(empty, holdings->front(), holdings->back(), target.chip);
        best && best->sharedBytes <= mostSharedBytes)
      return std::move(*best);
  }
  LAYOUT_CHECK(stagePlaces(exchange, from, to));
  exchange.reason =
      "the layouts do not deal out the same digits of a place to whole warps";
  return exchange;
}
