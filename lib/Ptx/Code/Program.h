//===- Program.h - PTX as it is executed ------------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_PTX_CODE_PROGRAM_H
#define LAYOUT_LIB_PTX_CODE_PROGRAM_H

#include "Ptx/Syntax/Module.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/bit.h"

namespace mlir::layout::ptx {

class Warp;
struct Routine;

constexpr unsigned warpSize = 32;
/// One bit for each lane.
using Mask = uint32_t;
constexpr Mask allLanes = ~Mask(0);

template <typename Visit>
void forEachLane(Mask lanes, Visit visit) {
  for (; lanes; lanes &= lanes - 1)
    visit(unsigned(llvm::countr_zero(lanes)));
}

/// Every operand is a register. Constants and special registers are filled in
/// when a routine begins.
using Register = uint32_t;
/// These three are in each routine. What is written to the sink is lost.
constexpr Register sink = 0, zero = 1, ones = 2;

/// `[base + offset]`.
struct Address {
  Space space = Space::Generic;
  Register base = zero;
  uint64_t offset = 0;
  /// Whether the base has 64 bits, and so can hold a generic address.
  bool isWide = false;
  /// One bit for each of the program's `buffers` that it may point into, or 0
  /// if that is not known.
  uint64_t buffers = 0;
};

/// The qualifiers of the memory model.
struct Ordering {
  /// Strong accesses, such as atomics, do not race with one another.
  bool isStrong = false;
  bool acquires = false, releases = false;
  /// Whether its scope has other blocks.
  bool isWide = true;
};

/// What the checks that follow values need to know of an instruction.
enum class Role : uint8_t {
  /// It changes more than registers, or waits for other threads.
  Acts,
  /// Its results follow from its operands, and from memory.
  Computes,
  /// They also follow from a clock, the carry or the lanes that are active.
  Samples,
  Moves,
  Selects,
  Shuffles,
  Multiplies,
  Branches,
  /// It enters or leaves a routine.
  Calls,
  /// A fence or a hint.
  Idles
};

/// A variable that passes an argument or a result, in the frame of a routine.
struct Slot {
  uint32_t offset, bytes;
};

struct Instruction {
  /// Runs it in the active lanes.
  void (*run)(Warp &, const Instruction &) = nullptr;
  /// Where `run` is one for many instructions: the value in one lane.
  uint64_t (*compute)(const Instruction &, uint64_t, uint64_t, uint64_t,
                      uint64_t) = nullptr;
  /// For one that lanes do together: runs it once they have all come.
  void (*complete)(Warp &, const Instruction &, Mask) = nullptr;

  /// Results come first, and vectors are spelt out.
  SmallVector<Register, 5> operands;
  /// That of the instruction, and those of its first sources.
  Type type;
  std::array<Type, 4> sources;
  SmallVector<Address, 1> addresses;
  /// The decoder of each instruction says what these mean.
  uint32_t mode = 0, count = 0;
  /// As in <cfenv>, unless it is to the nearest.
  std::optional<int> rounding;

  Ordering ordering;
  /// Of `ld.global.nc`.
  bool isNonCoherent = false;
  Role role = Role::Acts;
  /// All its registers but the guard, whichever field has them.
  SmallVector<Register, 4> reads, writes;

  Register guard = ones;
  bool isGuardNegated = false;
  /// Whether it may make lanes jump or wait.
  bool steers = false;
  /// Lanes meet if these agree: the lanes that take part, and a barrier's name.
  Register members = ones, meeting = zero;
  /// Whether all 32 lanes must meet, at this very instruction.
  bool needsWholeWarp = false;
  /// Of a load or an atomic: the bytes whose registers nothing reads.
  uint32_t unusedBytes = 0;

  SmallVector<uint32_t, 1> targets;
  bool fallsThrough = true;
  /// Lanes at a lower rank go first, so that they meet the others again.
  uint32_t rank = 0;
  /// Of a call: the results, then the arguments.
  std::vector<Slot> slots;
  const Statement *statement = nullptr;
};

/// A thread of a block, at an instruction.
struct Place {
  const Instruction *instruction;
  unsigned thread;
};

/// A function of the machine's own. It takes the bits of its arguments.
using Builtin = uint64_t (*)(Warp &, unsigned lane, ArrayRef<uint64_t>);

struct Routine {
  const Function *function = nullptr;
  Builtin builtin = nullptr;
  std::vector<Instruction> code;
  Register registers = 3;
  /// Whether some loop falls through to its header, and jumps elsewhere.
  bool fallsIntoLoop = false;
  /// A constant in the space `Local` counts from the frame.
  std::vector<std::tuple<Register, uint64_t, Space>> constants;
  std::vector<std::pair<Register, uint64_t (*)(const Warp &, unsigned lane)>>
      specials;
  /// The registers that hold the start of one of the program's `buffers`.
  std::map<unsigned, Register> bufferStarts;
  /// The results, then the parameters.
  std::vector<Slot> slots;
  uint64_t frameBytes = 0, frameAlignment = 16;
};

/// A variable in shared memory. All that are `.extern` are one, with no name.
struct Buffer {
  StringRef name;
  uint64_t start, bytes;
};

/// A kernel with all that it calls.
struct Program {
  const Module *module = nullptr;
  /// The kernel is first.
  std::deque<Routine> routines;
  /// By the address of each function.
  std::map<uint64_t, const Routine *> callees;
  /// Where static shared memory ends, and where dynamic shared memory begins.
  uint64_t staticEnd = 0, dynamicStart = 0;
  uint64_t parameterBytes = 0;
  std::vector<Buffer> buffers;
  /// The start and the end of each variable in constant memory.
  std::vector<std::pair<uint64_t, uint64_t>> constants;
  bool hasWarpgroupProducts = false;

  bool isConstant(uint64_t address) const {
    return llvm::any_of(constants, [&](auto range) {
      return range.first <= address && address < range.second;
    });
  }
};

/// Where each space lies among generic addresses. Global and constant memory is
/// the host's, which has no address this high.
constexpr uint64_t sharedWindow = uint64_t(0x51) << 56,
                   localWindow = uint64_t(0x52) << 56,
                   windowBytes = uint64_t(1) << 32;
/// Hardware keeps the first shared addresses for itself.
constexpr uint64_t sharedStart = 1024;
/// A thread's stack and the kernel's parameters are both in the local window.
constexpr uint64_t stackLimit = uint64_t(512) * 1024,
                   parameterStart = uint64_t(1) << 30;

inline bool isShared(uint64_t address) {
  return address - sharedWindow < windowBytes;
}
inline bool isGlobal(uint64_t address) { return address < sharedWindow; }
inline bool isLocal(uint64_t address) {
  return address - localWindow < parameterStart;
}
inline bool isParameter(uint64_t address) {
  return address - localWindow < windowBytes && !isLocal(address);
}

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_CODE_PROGRAM_H
