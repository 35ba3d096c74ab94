//===- Shuffles.cpp - Moving digits within a warp -------------------------===//
//
// A digit that stays in the lanes only changes which lane is read. One that
// *leaves* the registers is harder: the sender has to know which register is
// wanted. So it is paired with a digit that *enters* them. In round s, a lane
// whose leaving digit will be x reads the lane whose entering digit is x ^ s.
// Both sides then pick their register by their own lane, and s.
//
//===----------------------------------------------------------------------===//

#include "Algebra/Exchange/Holdings.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Whether each warp already has all that it needs.
static bool warpsSuffice(const Holding &from, const Holding &to) {
  if (!from.hasLanes() || !to.hasLanes() ||
      from.thread.size() != to.thread.size())
    return false;
  return llvm::all_of(
      llvm::drop_begin(llvm::zip_equal(from.thread, to.thread), laneDigits),
      [&](auto pair) {
        auto [had, wanted] = pair;
        return had == wanted ||
               (had.repeats() && had.radix == 2 && wanted.radix == 2);
      });
}

std::optional<Registers> detail::transposeMatrices(Exchange &exchange,
                                                   const Holding &from,
                                                   const Registers &given,
                                                   const Holding &to) {
  if (exchange.bits != 16 || !from.hasLanes() || !to.hasLanes())
    return std::nullopt;
  Digits turned = from.thread;
  std::swap_ranges(&turned[0], &turned[2], &turned[3]);
  Digit leaving = turned[2] = to.thread[2], entering = from.thread[2];
  Digits rest = filterDigits(to.value, [&](Digit digit) {
    return !digit.repeats() && digit != entering;
  });
  if (turned != to.thread || !from.hasInValue(leaving) ||
      !to.hasInValue(entering))
    return std::nullopt;
  Registers result;
  for (uint64_t base : listSums(rest))
    defineRegisters(
        exchange,
        {Move::Transpose, pickRegisters(given, base, listSums(leaving))},
        result, base, listSums(entering));
  return result;
}

namespace {
class Shuffler {
public:
  Shuffler(Exchange &exchange, const Holding &from, const Holding &to)
      : exchange(exchange), from(from), to(to),
        common(listSums(filterDigits(
            to.value, [&](Digit digit) { return from.hasInValue(digit); }))) {}

  /// Decides from which lane each digit comes.
  bool route();
  Registers emit(Registers registers);

private:
  /// A digit that leaves the registers, and the digit of the sender's number
  /// that tells which one to send.
  struct Leaving {
    Digit digit;
    unsigned teller;
  };

  /// For each setting of `open`, picks between the two settings of `digit`, by
  /// the digit `teller` of the thread. With `keepsBoth`, it swaps them.
  Registers select(const Registers &registers, ArrayRef<Digit> open,
                   Digit digit, unsigned teller, bool keepsBoth);
  void shuffleRound(const Registers &sent, uint64_t base,
                    const ThreadFunction &lane, Registers &received,
                    uint64_t target);

  Exchange &exchange;
  const Holding &from, &to;
  /// The registers that keep their digits move together.
  std::vector<uint64_t> common;
  ThreadFunction source;
  SmallVector<Leaving> told, paired;
};
} // namespace

bool Shuffler::route() {
  SmallVector<unsigned> spare, entering, leaving;
  for (auto [position, digit] : llvm::enumerate(to.thread)) {
    bool leaves = from.hasInValue(digit),
         isSpare = from.thread[position].repeats();
    if (leaves && isSpare)
      told.push_back({digit, unsigned(position)});
    else if (leaves)
      leaving.push_back(position);
    if (position >= laneDigits)
      continue;
    Digit had = from.thread[position];
    if (isSpare && !leaves)
      spare.push_back(position);
    else if (to.hasInValue(had))
      entering.push_back(position);
    else if (std::optional<unsigned> now =
                 isSpare ? position : to.findInThread(had))
      source.flips.push_back(to.getTerm(*now, 1 << position));
  }
  for (unsigned position : leaving) {
    if (spare.empty() && entering.empty())
      return false;
    bool isPaired = spare.empty();
    unsigned teller = (isPaired ? entering : spare).pop_back_val();
    (isPaired ? paired : told).push_back({to.thread[position], teller});
    source.flips.push_back(to.getTerm(position, 1 << teller));
  }
  for (unsigned position : spare)
    source.flips.push_back(to.getTerm(position, 1 << position));
  return true;
}

Registers Shuffler::select(const Registers &registers, ArrayRef<Digit> open,
                           Digit digit, unsigned teller, bool keepsBoth) {
  Registers result;
  for (uint64_t base :
       listSums(filterDigits(open, [&](Digit own) { return own != digit; }))) {
    for (unsigned side = 0; side <= unsigned(keepsBoth); ++side) {
      for (ArrayRef<uint64_t> word : splitIntoWords(common, exchange.bits)) {
        Move move{Move::Select,
                  pickRegisters(registers, base + side * digit.step, word)};
        move.inputs.append(
            pickRegisters(registers, base + (1 - side) * digit.step, word));
        move.where.flips = {to.getTerm(teller, 1)};
        defineRegisters(exchange, move, result, base + side * digit.step, word);
      }
    }
  }
  return result;
}

void Shuffler::shuffleRound(const Registers &sent, uint64_t base,
                            const ThreadFunction &lane, Registers &received,
                            uint64_t target) {
  bool isOwn = llvm::all_of(llvm::seq(exchange.threads), [&](uint64_t thread) {
    return lane(thread) == thread % 32;
  });
  for (ArrayRef<uint64_t> word : splitIntoWords(common, exchange.bits)) {
    if (!isOwn)
      defineRegisters(exchange,
                      {Move::Shuffle, pickRegisters(sent, base, word), 0, lane},
                      received, target, word);
    for (uint64_t sum : isOwn ? word : ArrayRef<uint64_t>())
      received[target + sum] = sent.at(base + sum);
  }
}

Registers Shuffler::emit(Registers registers) {
  Digits open;
  for (Leaving own : llvm::concat<Leaving>(paired, told))
    open.push_back(own.digit);
  for (Leaving own : llvm::reverse(told)) {
    registers =
        select(registers, open, own.digit, own.teller, /*keepsBoth=*/false);
    open.pop_back();
  }
  for (Leaving own : paired)
    registers =
        select(registers, open, own.digit, own.teller, /*keepsBoth=*/true);

  Digits entering = filterDigits(to.value, [&](Digit digit) {
    return from.findInThread(digit).has_value();
  });
  Registers received;
  for (auto [round, target] : llvm::enumerate(listSums(entering))) {
    ThreadFunction lane = source;
    for (auto [k, digit] : llvm::enumerate(entering))
      lane.flip |= (round >> k & 1) << *from.findInThread(digit);
    uint64_t base = 0;
    for (Leaving own : paired)
      base += (lane.flip >> own.teller & 1) * own.digit.step;
    shuffleRound(registers, base, lane, received, target);
  }
  for (Leaving own : paired)
    received = select(received, entering, from.thread[own.teller],
                      *to.findInThread(own.digit), /*keepsBoth=*/true);
  return received;
}

std::optional<Registers> detail::shuffleDigits(Exchange &exchange,
                                               const Holding &from,
                                               const Registers &given,
                                               const Holding &to) {
  Shuffler shuffler(exchange, from, to);
  if (!warpsSuffice(from, to) || !shuffler.route())
    return std::nullopt;
  return shuffler.emit(given);
}
