//===- Exchange.cpp - What the moves of an exchange cost ------------------===//

#include "Algebra/Exchange/Exchange.h"
#include "layout/Algebra/Access.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

uint64_t ThreadFunction::operator()(uint64_t thread) const {
  uint64_t value = flip;
  for (auto [divisor, radix, factor] : flips)
    value ^= thread / divisor % radix * factor;
  for (auto [divisor, radix, factor] : sums)
    value += thread / divisor % radix * factor;
  value += offset;
  for (Swizzle swizzle : swizzles)
    value = swizzle(value);
  return value * scale;
}

unsigned Exchange::add(Move move) {
  moves.push_back(std::move(move));
  return std::exchange(values, values + moves.back().outputs);
}

static uint64_t countBits(const Move &move, uint64_t bits) {
  return bits * (move.kind == Move::Store ? move.inputs.size() : move.outputs);
}

static uint64_t countInstructions(const Move &move, uint64_t bits) {
  return move.kind == Move::Shuffle || move.kind == Move::Select
             ? llvm::divideCeil(countBits(move, bits), 32)
             : 1;
}

uint64_t Exchange::count(Move::Kind kind) const {
  uint64_t total = 0;
  for (const Move &move : moves)
    total += move.kind == kind ? countInstructions(move, bits) : 0;
  return total;
}

bool Exchange::needsOtherThreads() const {
  return llvm::any_of(moves, [](const Move &move) {
    return move.kind != Move::Select && move.kind != Move::Combine;
  });
}

static std::string nameInstruction(const Exchange &exchange, const Move &move) {
  StringRef verb = move.kind == Move::Store ? "st" : "ld";
  uint64_t bits = countBits(move, exchange.bits);
  switch (move.kind) {
  case Move::Select:
    return "selp";
  case Move::Shuffle:
    return "shfl";
  case Move::Transpose:
    return "movmatrix";
  case Move::Barrier:
    return exchange.isWithinWarps ? "bar.warp.sync" : "bar.sync";
  case Move::Combine:
    return "combining op";
  default:
    return move.form == Transfer::Vectors
               ? text(verb, ".shared of ", bits, " bits")
               : text(verb, "matrix.x", bits / 32,
                      move.form == Transfer::Matrices ? "" : ".trans");
  }
}

std::string Exchange::listInstructions() const {
  SmallVector<std::pair<std::string, uint64_t>> counts;
  for (const Move &move : moves) {
    std::string name = nameInstruction(*this, move);
    auto *found = llvm::find_if(
        counts, [&](const auto &own) { return own.first == name; });
    (found == counts.end() ? counts.emplace_back(name, 0) : *found).second +=
        countInstructions(move, bits);
  }
  std::string list = counts.empty() ? "only registers are renamed" : "";
  for (auto [k, own] : llvm::enumerate(counts))
    list += text(k == 0                   ? ""
                 : k + 1 == counts.size() ? " and "
                                          : ", ",
                 own.second, " x ", own.first);
  return list;
}

unsigned Exchange::countBankConflicts() const {
  unsigned ways = 1;
  for (const Move &move : moves) {
    if (move.kind != Move::Store && move.kind != Move::Load)
      continue;
    // Eight lanes name the rows of each register of a matrix instruction.
    bool isVector = move.form == Transfer::Vectors;
    uint64_t bytes = countBits(move, bits) / 8,
             lanes = isVector ? WarpAccess::lanes : 2 * bytes;
    for (uint64_t first = 0; first < threads; first += WarpAccess::lanes) {
      WarpAccess access{{}, 1, unsigned(isVector ? bytes : widestAccess)};
      for (uint64_t thread = first; thread < std::min(first + lanes, threads);
           ++thread)
        access.offsets.push_back(move.unless(thread)
                                     ? std::nullopt
                                     : std::optional(move.where(thread)));
      ways = std::max(ways, bankConflicts(access));
    }
  }
  return ways;
}
