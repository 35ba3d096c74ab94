//===- Analyses.cpp - What is worked out before a routine runs ------------===//

#include "Ptx/Code/Analyses.h"
#include "llvm/Support/MathExtras.h"

namespace mlir::layout::ptx {

/// The later of two targets is searched first, so that a loop comes before its
/// exit.
void assignRanks(Routine &routine) {
  std::vector<Instruction> &code = routine.code;
  std::vector<bool> isSeen(code.size());
  std::vector<std::pair<uint32_t, SmallVector<uint32_t, 2>>> path;
  auto enter = [&](uint32_t place) {
    isSeen[place] = true;
    auto &successors =
        path.emplace_back(place, ArrayRef(code[place].targets)).second;
    if (code[place].fallsThrough)
      successors.push_back(place + 1);
    llvm::sort(successors);
  };
  enter(0);
  for (uint32_t rank = code.size(); !path.empty();) {
    if (path.back().second.empty()) {
      code[path.back().first].rank = --rank;
      path.pop_back();
    } else if (uint32_t next = path.back().second.pop_back_val();
               !isSeen[next]) {
      enter(next);
    }
  }
  for (size_t k = 0; k + 1 < code.size(); ++k)
    routine.fallsIntoLoop |=
        code[k].fallsThrough && code[k + 1].rank < code[k].rank;
}

/// The load of what a loop around `atom.cas` expects at first.
static void excuseFirstGuesses(Routine &routine) {
  std::vector<SmallVector<Instruction *, 1>> writers(routine.registers);
  std::vector<Register> open;
  for (Instruction &in : routine.code) {
    for (Register which : in.writes)
      writers[which].push_back(&in);
    if (in.statement->opcode.contains(".cas."))
      open.push_back(in.operands[in.count]);
  }
  while (!open.empty()) {
    Register expected = open.back();
    open.pop_back();
    for (Instruction *in : std::exchange(writers[expected], {}))
      if (in->statement->opcode.starts_with("mov."))
        llvm::append_range(open, in->reads);
      else if (in->statement->opcode.starts_with("ld."))
        in->ordering.isStrong = true;
  }
}

void excuseLoads(Routine &routine) {
  excuseFirstGuesses(routine);
  std::vector<bool> isRead(routine.registers);
  for (const Instruction &in : routine.code) {
    for (Register which : in.reads)
      isRead[which] = true;
    isRead[in.guard] = true;
  }
  std::map<std::pair<Register, uint64_t>, Instruction *> lastLoads;
  for (Instruction &in : routine.code) {
    StringRef opcode = in.statement->opcode;
    if (in.addresses.empty() || in.role == Role::Moves)
      continue;
    Instruction *&last =
        lastLoads[{in.addresses[0].base, in.addresses[0].offset}];
    if (last && opcode.starts_with("atom.") && opcode.contains(".cas."))
      last->ordering.isStrong = true;
    last = opcode.starts_with("ld.") ? &in : nullptr;
    for (unsigned k = 0, bytes = in.type.getBytes();
         last && in.count > 1 && k < in.count; ++k)
      if (in.operands[k] == sink || !isRead[in.operands[k]])
        in.unusedBytes |= llvm::maskTrailingOnes<uint32_t>(bytes) << k * bytes;
    if ((opcode.starts_with("atom.") || opcode.starts_with("red.")) &&
        llvm::none_of(in.writes, [&](Register own) { return isRead[own]; }))
      in.unusedBytes = UINT32_MAX;
  }
}

namespace {
/// What a register may hold, anywhere in its routine.
struct Origin {
  uint64_t buffers = 0;
  bool isNumber = false, isUnknown = false;

  /// Returns whether that is news.
  bool add(Origin other) {
    auto all = [&] { return std::tuple(buffers, isNumber, isUnknown); };
    auto before = all();
    buffers |= other.buffers;
    isNumber |= other.isNumber;
    isUnknown |= other.isUnknown;
    return all() != before;
  }
};
} // namespace

static Origin combine(Origin a, Origin b) {
  return {(b.isNumber ? a.buffers : 0) | (a.isNumber ? b.buffers : 0),
          a.isNumber && b.isNumber,
          a.isUnknown || b.isUnknown || (a.buffers && b.buffers)};
}

/// Of all that may be done with a pointer, such as to subtract it from another.
static Origin blur(Origin origin) {
  return {0, origin.isNumber, origin.isUnknown || origin.buffers != 0};
}

static Origin findOrigin(const Instruction &in, ArrayRef<Origin> origins) {
  StringRef name = in.statement->opcode.split('.').first;
  auto source = [&](size_t k) { return origins[in.reads[k]]; };
  size_t count = in.reads.size();
  if (count == 1 && in.writes.size() == 1 &&
      llvm::is_contained({"mov", "cvt", "cvta"}, name))
    return source(0);
  if (count == 2 && llvm::is_contained({"add", "or", "xor"}, name))
    return combine(source(0), source(1));
  if (count == 2 && name == "sub")
    return combine(source(0), blur(source(1)));
  if (count == 3 && name == "mad")
    return combine(combine(blur(source(0)), blur(source(1))), source(2));
  Origin result;
  if (count == 3 && name == "selp") {
    result.add(source(0));
    result.add(source(1));
    return result;
  }
  result.isNumber = true;
  // What is loaded through a pointer has nothing of it.
  for (size_t k = 0; in.addresses.empty() && k < count; ++k)
    result.add(blur(source(k)));
  return result;
}

bool mayPollGlobalMemory(const Routine &routine) {
  std::optional<uint32_t> lastRead;
  for (auto [place, in] : llvm::enumerate(routine.code)) {
    if (in.ordering.isStrong && !in.writes.empty() &&
        in.unusedBytes != UINT32_MAX &&
        !in.statement->opcode.starts_with("mbarrier") &&
        !in.addresses.empty() && in.addresses[0].space != Space::Shared)
      lastRead = place;
    if (lastRead && !in.targets.empty() && in.targets.front() <= *lastRead)
      return true;
  }
  return false;
}

void findBuffers(Routine &routine) {
  if (routine.bufferStarts.empty())
    return;
  std::vector<Origin> origins(routine.registers, {0, /*isNumber=*/true});
  std::vector<SmallVector<const Instruction *, 2>> users(routine.registers);
  std::vector<const Instruction *> open;
  for (const Instruction &in : llvm::reverse(routine.code)) {
    for (Register which : in.writes)
      origins[which] = {};
    for (Register which : in.reads)
      users[which].push_back(&in);
    open.push_back(&in);
  }
  for (auto [buffer, which] : routine.bufferStarts)
    origins[which] = buffer < 64 ? Origin{uint64_t(1) << buffer}
                                 : Origin{0, false, /*isUnknown=*/true};
  while (!open.empty()) {
    const Instruction &in = *open.back();
    open.pop_back();
    Origin found = findOrigin(in, origins);
    for (Register which : in.writes)
      if (origins[which].add(found))
        llvm::append_range(open, users[which]);
  }
  for (Instruction &in : routine.code)
    for (Address &address : in.addresses)
      if (Origin own = origins[address.base]; !own.isNumber && !own.isUnknown)
        address.buffers = own.buffers;
}

} // namespace mlir::layout::ptx
