//===- Reductions.cpp - Reducing over digits of a place -------------------===//
//
// A digit is reduced where it lies: in the registers, by a butterfly of
// shuffles, or through shared memory. One that only repeats elements is left
// alone, so each place counts once. All threads combine in the same order.
//
//===----------------------------------------------------------------------===//

#include "Algebra/Exchange/Holdings.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Values/Preconditions.h"
#include <functional>

using namespace mlir::layout;
using namespace mlir::layout::detail;

/// As a tree, which is shallower and rounds less than a chain.
static unsigned combineAll(Exchange &exchange, ArrayRef<unsigned> values) {
  if (values.size() == 1)
    return values.front();
  unsigned first = combineAll(exchange, values.take_front(values.size() / 2));
  unsigned second = combineAll(exchange, values.drop_front(values.size() / 2));
  return exchange.add({Move::Combine, {first, second}, 1});
}

static void reduceLanes(Exchange &exchange, Registers &registers,
                        ArrayRef<uint64_t> kept, unsigned position) {
  ThreadFunction partner{{}, uint64_t(1) << position};
  for (unsigned k = 0; k < laneDigits; ++k)
    partner.flips.push_back({uint64_t(1) << k, 2, 1 << k});
  Registers others;
  for (ArrayRef<uint64_t> word : splitIntoWords(kept, exchange.bits))
    defineRegisters(
        exchange,
        {Move::Shuffle, pickRegisters(registers, 0, word), 0, partner}, others,
        0, word);
  for (uint64_t sum : kept)
    registers[sum] = combineAll(exchange, {registers[sum], others[sum]});
}

/// Each vector of partial results has a row in the buffer for each partner.
/// Neighbouring lanes are neighbours there.
static void reduceInMemory(Exchange &exchange, Registers &registers,
                           ArrayRef<uint64_t> kept, const Holding &holding,
                           ArrayRef<Digit> reduced, ArrayRef<Digit> partners) {
  std::vector<std::pair<Move, ArrayRef<uint64_t>>> loads;
  for (ArrayRef<uint64_t> rest = kept; !rest.empty();) {
    ArrayRef<uint64_t> part = rest.take_front(std::min<size_t>(
        llvm::bit_floor(rest.size()), 8 * widestAccess / exchange.bits));
    rest = rest.drop_front(part.size());
    Move store{Move::Store, pickRegisters(registers, 0, part)};
    store.where.offset = int64_t(exchange.sharedBytes);
    Move load{Move::Load, {}, unsigned(part.size()), store.where};
    Digits rows;
    auto bytes = int64_t(part.size() * exchange.bits / 8);
    for (auto [k, digit] : llvm::enumerate(holding.thread)) {
      bool isPartner = llvm::is_contained(partners, digit);
      if (digit.repeats() ||
          (!isPartner && llvm::is_contained(reduced, digit))) {
        store.unless.sums.push_back(
            holding.getTerm(k, holding.getTerm(k, 0).divisor));
        continue;
      }
      store.where.sums.push_back(holding.getTerm(k, bytes));
      if (isPartner)
        rows.push_back({digit.radix, uint64_t(bytes)});
      else
        load.where.sums.push_back(store.where.sums.back());
      bytes *= int64_t(digit.radix);
    }
    exchange.add(store);
    exchange.sharedBytes += bytes;
    for (uint64_t row : listSums(rows)) {
      loads.emplace_back(load, part).first.where.offset += int64_t(row);
    }
  }
  exchange.add({Move::Barrier});
  std::map<uint64_t, SmallVector<unsigned>> partials;
  for (const auto &[load, part] : loads) {
    unsigned number = exchange.add(load);
    for (uint64_t sum : part)
      partials[sum].push_back(number++);
  }
  for (uint64_t sum : kept)
    registers[sum] = combineAll(exchange, partials[sum]);
}

/// The digits that `onto` ignores, if it tells all else apart.
static Expected<Digits> findReduced(const Holding &holding, uint64_t first,
                                    const Layout &onto) {
  // The digits that fill a warp lie past the tile.
  uint64_t size = onto.size().getValue();
  Digits all =
      filterDigits(holding.value, [](Digit digit) { return !digit.repeats(); });
  all.append(filterDigits(holding.thread, [&](Digit digit) {
    return !digit.repeats() && digit.step < size;
  }));
  auto map = [&](uint64_t sum) {
    return offsetIn(onto.getEntries(), first + sum).getInteger().getValue();
  };
  auto isReduced = [&](Digit digit) { return map(digit.step) == map(0); };
  Digits reduced = filterDigits(all, isReduced);
  std::vector<uint64_t> members = listSums(reduced);
  std::map<int64_t, uint64_t> groups;
  for (uint64_t group : listSums(filterDigits(all, std::not_fn(isReduced))))
    if (!groups.try_emplace(map(group), group).second ||
        !llvm::all_of(members, [&](uint64_t member) {
          return map(group + member) == map(group);
        }))
      return undefined("the places that it maps together with ", first + group,
                       " are no slice of the threads and values");
  return reduced;
}

Expected<Exchange> detail::planReduction(const Layout &owners,
                                         const Layout &onto, uint64_t bits,
                                         ExchangeTarget target) {
  LAYOUT_TRY(places, Places::get(owners));
  LAYOUT_CHECK(requireOffsets(onto, "the layout to reduce onto"));
  if (!onto.isStatic())
    return undefined("the layout to reduce onto has to be constant, but ", onto,
                     " is not");
  LAYOUT_TRY(end, cosize(owners));
  if (end.getValue() > onto.size().getValue())
    return undefined(owners, " reaches the place ", end.getValue() - 1,
                     ", but ", onto, " has only ", onto.size());
  SmallVector<uint64_t> cuts{1};
  for (const Entry &entry : mergeEntries(onto.getEntries()))
    cuts.push_back(cuts.back() * entry.extent.getValue());
  auto holdings = splitIntoDigits(&places, cuts, target.hasWholeWarps);
  Expected<Digits> found =
      holdings ? findReduced(holdings->front(), places.ofValue[0], onto)
               : undefined("the two do not split a place into the same digits");
  if (!found)
    return withNote(withSubject(found.takeError(),
                                text(owners, " cannot be reduced onto ", onto)),
                    "give whole modes of the tile the stride 0, or first take "
                    "another thread-value layout with layout.convert");
  const Digits &reduced = *found;
  const Holding &holding = holdings->front();
  auto isReduced = [&](Digit digit) {
    return llvm::is_contained(reduced, digit);
  };

  Exchange exchange{bits, listSums(holding.thread).size(),
                    unsigned(places.ofValue.size())};
  Registers given = numberFragment(holding), registers;
  std::vector<uint64_t> own = listSums(filterDigits(holding.value, isReduced)),
                        kept = listSums(
                            filterDigits(holding.value, [&](Digit digit) {
                              return !digit.repeats() && !isReduced(digit);
                            }));
  for (uint64_t sum : kept)
    registers[sum] = combineAll(exchange, pickRegisters(given, sum, own));
  Digits partners;
  uint64_t lanes = 1;
  for (auto [k, digit] : llvm::enumerate(holding.thread)) {
    bool isLane = exchange.threads % 32 == 0 && k < laneDigits &&
                  digit.radix == 2 &&
                  holding.getTerm(k, 0).divisor == uint64_t(1) << k;
    if (isReduced(digit) && isLane) {
      reduceLanes(exchange, registers, kept, k);
      lanes *= 2;
    } else if (isReduced(digit)) {
      partners.push_back(digit);
    }
  }
  if (!partners.empty())
    reduceInMemory(exchange, registers, kept, holding, reduced, partners);
  if (exchange.sharedBytes > mostSharedBytes)
    return withNote(fail(ErrorKind::Limit, "the reduction passes the limit of ",
                         mostSharedBytes, " bytes of shared memory"),
                    "reduce the tile in parts");

  Digits ofResult = holding.value;
  for (Digit &digit : ofResult)
    digit.step = isReduced(digit) ? 0 : digit.step;
  llvm::append_range(exchange.results,
                     pickRegisters(registers, 0, listSums(ofResult)));
  exchange.reason =
      text("each result is of ", own.size(), " values x ", lanes, " lanes x ",
           listSums(partners).size(), " parts in shared memory");
  return exchange;
}
