//===- SharedDigits.cpp - Moving digits through shared memory -------------===//
//
// The buffer may order the digits of a place as it likes. Its *low* digits make
// up the widest access of each side: digits of its registers for a vector, or
// also of its lanes for `ldmatrix` and `stmatrix`. The lanes that access memory
// in one pass have some more digits, which must lead to different banks. So the
// digits above the low ones are dealt out to the remaining bits of the bank,
// one of each side to a bit, where they are XORed.
//
//===----------------------------------------------------------------------===//

#include "Algebra/Exchange/Holdings.h"
#include "llvm/ADT/Sequence.h"
#include "llvm/Support/MathExtras.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
/// How one side accesses the buffer.
struct Access {
  const Holding *holding;
  Transfer::Kind form;
  /// How many low digits it spans.
  unsigned length;
  /// The digits of the registers in one instruction, in their order there.
  Digits moved = {};
  /// The digits by which the addresses of the 32 lanes differ, and how many of
  /// them do within one pass.
  Digits lanes = {};
  unsigned inPass = 0;

  /// The digit of a lane that the low digit `position` has to be, if any.
  std::optional<Digit> findFixed(unsigned position) const {
    unsigned count = form == Transfer::Vectors    ? 0
                     : form == Transfer::Matrices ? 2
                                                  : 3;
    if (position >= length || position + count < length)
      return std::nullopt;
    return holding->thread[position + count - length + (count == 3 ? 2 : 0)];
  }
  bool accepts(unsigned position, Digit digit) const {
    std::optional<Digit> fixed = findFixed(position);
    return position >= length ||
           (fixed ? digit == *fixed : holding->hasInValue(digit));
  }
};

struct Staging {
  std::array<Access, 2> sides;
  Digits low = {};
};

class Stager {
public:
  Stager(Exchange &exchange, const Holding &from, const Holding &to,
         unsigned chip);
  std::optional<Registers> run(const Registers &given);

private:
  bool isStored(Digit digit) const { return llvm::is_contained(stored, digit); }
  Digits findRegisterDigits(const Holding &holding) const {
    return filterDigits(holding.value,
                        [&](Digit digit) { return isStored(digit); });
  }
  /// How many binary digits it takes to fill so many bits.
  unsigned countDigits(uint64_t bits) const {
    return llvm::Log2_64(std::max<uint64_t>(bits / exchange.bits, 1));
  }
  std::vector<Access> listAccesses(const Holding &holding,
                                   bool hasMatrices) const;
  bool chooseLowDigits(Staging &staging) const;
  bool complete(Access &side, ArrayRef<Digit> low) const;
  Digits findBankDigits(const Access &side, ArrayRef<Digit> low) const;
  std::pair<uint64_t, unsigned> findCost(const Staging &staging) const;
  std::optional<Staging> search() const;
  Digits chooseRounds(const Staging &staging);
  void assignAddresses(const Staging &staging);
  void addTerm(ThreadFunction &address, ThreadFunction::Term term,
               Digit digit) const;
  /// Calls `visit` with the move and the first register of each instruction.
  void forEachInstruction(const Access &side, Move move,
                          llvm::function_ref<void(Move, uint64_t)> visit) const;

  Exchange &exchange;
  const Holding &from, &to;
  unsigned chip;
  /// The digits of a place in the buffer, and by their steps, what each does to
  /// the address in bits.
  Digits stored;
  std::map<uint64_t, uint64_t> addresses;
};
} // namespace

Stager::Stager(Exchange &exchange, const Holding &from, const Holding &to,
               unsigned chip)
    : exchange(exchange), from(from), to(to), chip(chip) {
  exchange.isWithinWarps = ArrayRef(from.thread).drop_front(laneDigits) ==
                           ArrayRef(to.thread).drop_front(laneDigits);
  for (Digit digit : llvm::concat<const Digit>(
           to.value, ArrayRef(to.thread).take_front(
                         exchange.isWithinWarps ? laneDigits : SIZE_MAX)))
    if (!digit.repeats())
      stored.push_back(digit);
}

//===----------------------------------------------------------------------===//
// Choosing the instructions
//===----------------------------------------------------------------------===//

std::vector<Access> Stager::listAccesses(const Holding &holding,
                                         bool hasMatrices) const {
  std::vector<Access> accesses;
  unsigned longest = countDigits(8 * widestAccess);
  for (unsigned length = countDigits(8); length <= longest; ++length)
    accesses.push_back({&holding, Transfer::Vectors, length});
  if (hasMatrices && exchange.bits <= 32)
    accesses.push_back({&holding, Transfer::Matrices, longest});
  if (hasMatrices && exchange.bits <= 16)
    accesses.push_back({&holding, Transfer::TransposedMatrices, longest});
  return accesses;
}

bool Stager::chooseLowDigits(Staging &staging) const {
  unsigned needed = std::max(staging.sides[0].length, staging.sides[1].length);
  for (unsigned position = 0; position < std::max(needed, countDigits(32));
       ++position) {
    auto isFree = [&](Digit digit) {
      return digit.radix == 2 && !llvm::is_contained(staging.low, digit) &&
             llvm::all_of(staging.sides, [&](const Access &side) {
               for (unsigned later : llvm::seq(
                        position + 1, std::max(position + 1, side.length)))
                 if (side.findFixed(later) == digit)
                   return false;
               return side.accepts(position, digit);
             });
    };
    // Registers keep their order, and the narrower side spreads its first lanes
    // over the banks here.
    auto rank = [&](Digit digit) {
      size_t sum = 0;
      for (const Access &side : staging.sides) {
        const Digits &own =
            position < side.length ? side.holding->value : side.holding->thread;
        sum += (llvm::find(own, digit) - own.begin()) *
               (position < side.length ? 1 : 64);
      }
      return sum;
    };
    Digits candidates = filterDigits(stored, isFree);
    if (candidates.empty())
      return position >= needed;
    staging.low.push_back(*llvm::min_element(
        candidates, [&](Digit a, Digit b) { return rank(a) < rank(b); }));
  }
  return true;
}

bool Stager::complete(Access &side, ArrayRef<Digit> low) const {
  ArrayRef<Digit> lanes = ArrayRef(side.holding->thread).take_front(laneDigits);
  if (side.form == Transfer::Vectors) {
    side.moved = Digits(low.take_front(side.length));
    side.lanes = Digits(lanes);
    side.inPass = laneDigits - llvm::Log2_64(std::max<uint64_t>(
                                   (exchange.bits << side.length) / 32, 1));
    return true;
  }
  Digits spare =
      filterDigits(findRegisterDigits(*side.holding), [&](Digit digit) {
        return digit.radix == 2 && !llvm::is_contained(low, digit);
      });
  bool isTransposed = side.form == Transfer::TransposedMatrices;
  if (isTransposed && spare.empty())
    return false;
  side.moved = Digits(low.drop_back(2 + isTransposed));
  spare.truncate(std::min<size_t>(spare.size(), 2 + isTransposed));
  side.moved.append(spare);
  side.lanes = isTransposed ? Digits{spare[0], lanes[0], lanes[1]}
                            : Digits(lanes.drop_front(2));
  side.lanes.append(spare.begin() + isTransposed, spare.end());
  side.inPass = 3;
  return true;
}

Digits Stager::findBankDigits(const Access &side, ArrayRef<Digit> low) const {
  return filterDigits(
      ArrayRef(side.lanes).take_front(side.inPass), [&](Digit digit) {
        return isStored(digit) && !llvm::is_contained(low, digit);
      });
}

/// The accesses, and then the sides that have to permute the bytes of
/// registers.
std::pair<uint64_t, unsigned> Stager::findCost(const Staging &staging) const {
  std::pair<uint64_t, unsigned> cost;
  for (const Access &side : staging.sides) {
    Digits own = findRegisterDigits(*side.holding);
    cost.first += listSums(own).size() >> side.moved.size();
    cost.second += ArrayRef(own).take_front(countDigits(32)) !=
                   ArrayRef(side.moved).take_front(countDigits(32));
  }
  return cost;
}

std::optional<Staging> Stager::search() const {
  constexpr unsigned bitsInAllBanks = 1024;
  // No lane can sit out of `stmatrix`.
  bool storesMatrices =
      chip >= 90 && llvm::all_of(ArrayRef(from.thread).take_front(laneDigits),
                                 [&](Digit digit) { return isStored(digit); });
  std::optional<Staging> best;
  for (const Access &store : listAccesses(from, storesMatrices)) {
    for (const Access &load : listAccesses(to, chip >= 75)) {
      Staging own{{store, load}};
      if (chooseLowDigits(own) &&
          llvm::all_of(own.sides,
                       [&](Access &side) {
                         return complete(side, own.low) &&
                                own.low.size() +
                                        findBankDigits(side, own.low).size() <=
                                    countDigits(bitsInAllBanks);
                       }) &&
          (!best || findCost(own) < findCost(*best)))
        best = std::move(own);
    }
  }
  return best;
}

//===----------------------------------------------------------------------===//
// Laying out the buffer
//===----------------------------------------------------------------------===//

/// A large tile goes through the buffer in parts, told by digits that both
/// sides have in their registers.
Digits Stager::chooseRounds(const Staging &staging) {
  constexpr uint64_t enoughBits = uint64_t(8) * 16384;
  uint64_t bits = listSums(stored).size() * exchange.bits *
                  (exchange.isWithinWarps ? exchange.threads / 32 : 1);
  Digits rounds;
  for (Digit digit : llvm::reverse(to.value)) {
    if (bits <= enoughBits || !from.hasInValue(digit) ||
        llvm::is_contained(staging.low, digit) ||
        llvm::any_of(staging.sides, [&](const Access &side) {
          return llvm::is_contained(side.moved, digit);
        }))
      continue;
    bits /= digit.radix;
    rounds.push_back(digit);
    llvm::erase(stored, digit);
  }
  return rounds;
}

void Stager::assignAddresses(const Staging &staging) {
  uint64_t next = exchange.bits;
  auto place = [&](Digit digit) {
    if (addresses.try_emplace(digit.step, next).second)
      next *= digit.radix;
  };
  llvm::for_each(staging.low, place);
  Digits ofStore = findBankDigits(staging.sides[0], staging.low);
  Digits ofLoad = findBankDigits(staging.sides[1], staging.low);
  Digits onlyStored = filterDigits(
      ofStore, [&](Digit digit) { return !llvm::is_contained(ofLoad, digit); });
  Digits onlyLoaded = filterDigits(
      ofLoad, [&](Digit digit) { return !llvm::is_contained(ofStore, digit); });
  size_t pairs = std::min(onlyStored.size(), onlyLoaded.size());
  llvm::for_each(ofStore, place);
  llvm::for_each(ArrayRef(onlyLoaded).drop_front(pairs), place);
  llvm::for_each(
      filterDigits(stored, [](Digit digit) { return digit.radix == 2; }),
      place);
  llvm::for_each(stored, place);
  for (size_t k = 0; k < pairs; ++k)
    addresses[onlyLoaded[k].step] ^= addresses[onlyStored[k].step];
  exchange.sharedBytes = llvm::divideCeil(next, 8);
}

void Stager::addTerm(ThreadFunction &address, ThreadFunction::Term term,
                     Digit digit) const {
  if (!isStored(digit))
    return;
  term.factor = int64_t(addresses.at(digit.step) / 8);
  if (digit.radix == 2)
    address.flips.push_back(term);
  else
    address.sums.push_back(term);
}

void Stager::forEachInstruction(
    const Access &side, Move move,
    llvm::function_ref<void(Move, uint64_t)> visit) const {
  const Holding &holding = *side.holding;
  move.form = side.form;
  for (unsigned k = 0; k < holding.thread.size(); ++k)
    if (k < side.lanes.size() || k >= laneDigits)
      addTerm(move.where, holding.getTerm(k, 0),
              k < laneDigits ? side.lanes[k] : holding.thread[k]);
  Digits outer = filterDigits(findRegisterDigits(holding), [&](Digit digit) {
    return !llvm::is_contained(side.moved, digit);
  });
  ThreadFunction ofInstruction;
  for (auto [k, digit] : llvm::enumerate(outer))
    addTerm(ofInstruction, Holding{outer, {}}.getTerm(k, 0), digit);
  for (auto [number, base] : llvm::enumerate(listSums(outer))) {
    move.where.flip = ThreadFunction{ofInstruction.flips}(number);
    move.where.offset = int64_t(ofInstruction(number) - move.where.flip);
    visit(move, base);
  }
}

std::optional<Registers> Stager::run(const Registers &given) {
  std::optional<Staging> staging = search();
  if (!staging)
    return std::nullopt;
  Digits rounds = chooseRounds(*staging);
  assignAddresses(*staging);
  const Access &writer = staging->sides[0], &reader = staging->sides[1];
  // Of the threads that hold an element, the first one stores it.
  Move store{Move::Store};
  for (auto [k, digit] : llvm::enumerate(from.thread))
    if (!isStored(digit) && (k < laneDigits || !exchange.isWithinWarps))
      store.unless.sums.push_back(from.getTerm(k, from.getTerm(k, 0).divisor));
  Registers result;
  for (uint64_t round : listSums(rounds)) {
    if (round != 0)
      exchange.add({Move::Barrier});
    forEachInstruction(writer, store, [&](Move move, uint64_t base) {
      move.inputs = pickRegisters(given, round + base, listSums(writer.moved));
      exchange.add(std::move(move));
    });
    exchange.add({Move::Barrier});
    forEachInstruction(reader, {Move::Load}, [&](Move move, uint64_t base) {
      defineRegisters(exchange, std::move(move), result, round + base,
                      listSums(reader.moved));
    });
  }
  return result;
}

std::optional<Registers> detail::stageDigits(Exchange &exchange,
                                             const Holding &from,
                                             const Registers &given,
                                             const Holding &to, unsigned chip) {
  if (!from.hasLanes() || !to.hasLanes())
    return std::nullopt;
  return Stager(exchange, from, to, chip).run(given);
}
