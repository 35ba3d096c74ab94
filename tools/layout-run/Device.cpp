//===- Device.cpp - Running a grid of threads on the host -----------------===//

#include "Device.h"
#include "llvm/ADT/APFloat.h"
#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/Sequence.h"
#include "llvm/Support/Alignment.h"
#include "llvm/Support/WithColor.h"
#include <cmath>
#include <cstdio>
#include <cstring>
#include <memory>
#include <ucontext.h>
#include <vector>

namespace mlir::layout::detail {
namespace {
constexpr unsigned warpSize = 32;
constexpr size_t stackBytes = size_t(256) * 1024;

enum class State {
  Ready,
  AtBarrier,
  AtWarpBarrier,
  AtMultiply,
  AtShuffle,
  AtActiveMask,
  Done
};

struct Thread {
  ucontext_t context;
  std::unique_ptr<char[]> stack;
  State state = State::Ready;
  float *fragments = nullptr;
  /// The lanes that it waits for, the word that it gives and then gets, and the
  /// lane that it gets it from.
  uint32_t mask = 0, word = 0, source = 0;
};

/// The launch in progress.
struct Grid {
  const Kernel *kernel = nullptr;
  void **arguments = nullptr;
  Dim3 size{}, blockSize{}, block{};
  unsigned current = 0;
  std::vector<Thread> threads;
  ucontext_t scheduler{};
} grid;
} // namespace

void stop(const llvm::Twine &message) {
  std::fflush(stdout);
  llvm::WithColor::error() << message << '\n';
  std::_Exit(EXIT_FAILURE);
}

static std::string spell(Dim3 dims) {
  return ("(" + llvm::Twine(dims[0]) + ", " + llvm::Twine(dims[1]) + ", " +
          llvm::Twine(dims[2]) + ")")
      .str();
}

static Dim3 threadId() {
  auto [x, y, z] = grid.blockSize;
  return {grid.current % x, grid.current / x % y, grid.current / x / y};
}

uint32_t readRegister(uint32_t number) {
  if (number >= 12)
    return number == 12 ? grid.current % warpSize : warpSize;
  const Dim3 registers[] = {threadId(), grid.blockSize, grid.block, grid.size};
  return registers[number / 3][number % 3];
}

void failAssertion(const char *message) {
  stop(llvm::Twine(message) + " (in @" + grid.kernel->name + ", block " +
       spell(grid.block) + ", thread " + spell(threadId()) + ")");
}

//===----------------------------------------------------------------------===//
// Waiting
//===----------------------------------------------------------------------===//

static void suspend(State state) {
  Thread &thread = grid.threads[grid.current];
  thread.state = state;
  swapcontext(&thread.context, &grid.scheduler);
}

void waitForBlock() { suspend(State::AtBarrier); }
void waitForWarp() { suspend(State::AtWarpBarrier); }

void multiplyFragments(float *fragments) {
  grid.threads[grid.current].fragments = fragments;
  suspend(State::AtMultiply);
}

uint64_t shuffleWord(ShuffleMode mode, uint32_t mask, uint32_t value,
                     uint32_t b, uint32_t c) {
  int lane = grid.current % warpSize, step = b % warpSize;
  int segment = (c >> 8) % warpSize, first = lane & segment;
  int limit = first | (c % warpSize & ~segment);
  int source = mode == ShuffleMode::Up          ? lane - step
               : mode == ShuffleMode::Down      ? lane + step
               : mode == ShuffleMode::Butterfly ? lane ^ step
                                                : first | (step & ~segment);
  bool isValid = mode == ShuffleMode::Up ? source >= limit : source <= limit;
  Thread &thread = grid.threads[grid.current];
  thread.mask = mask;
  thread.word = value;
  thread.source = isValid ? source : lane;
  suspend(State::AtShuffle);
  return uint64_t(isValid) << 32 | thread.word;
}

/// Completes the shuffles that all lanes of their masks have come to. A lane
/// that takes no part gives a word that no program should rely on.
static bool releaseShuffles(llvm::MutableArrayRef<Thread> warp) {
  auto isAt = [&](size_t lane, uint32_t mask) {
    return lane < warp.size() && warp[lane].state == State::AtShuffle &&
           warp[lane].mask == mask;
  };
  std::vector<std::pair<Thread *, uint32_t>> results;
  for (Thread &thread : warp)
    if (thread.state == State::AtShuffle &&
        llvm::all_of(llvm::seq(warp.size()), [&](size_t lane) {
          return !(thread.mask >> lane & 1) || isAt(lane, thread.mask) ||
                 warp[lane].state == State::Done;
        }))
      results.emplace_back(&thread, isAt(thread.source, thread.mask)
                                        ? warp[thread.source].word
                                        : UINT32_MAX);
  for (auto [thread, word] : results) {
    thread->word = word;
    thread->state = State::Ready;
  }
  return !results.empty();
}

uint32_t findActiveLanes(uint32_t place) {
  grid.threads[grid.current].word = place;
  suspend(State::AtActiveMask);
  return grid.threads[grid.current].word;
}

/// The lanes at the earliest place go first, so that they catch up.
static bool releaseActiveLanes(llvm::MutableArrayRef<Thread> warp) {
  uint32_t place = UINT32_MAX, lanes = 0;
  for (const Thread &thread : warp)
    if (thread.state == State::AtActiveMask)
      place = std::min(place, thread.word);
  for (auto [lane, thread] : llvm::enumerate(warp))
    lanes |=
        uint32_t(thread.state == State::AtActiveMask && thread.word == place)
        << lane;
  for (auto [lane, thread] : llvm::enumerate(warp)) {
    if (lanes >> lane & 1) {
      thread.word = lanes;
      thread.state = State::Ready;
    }
  }
  return lanes != 0;
}

/// The positions follow the fragment formulas of the PTX ISA, on purpose
/// without the layout algebra, whose kernels this is there to check.
static void multiply(llvm::ArrayRef<Thread> warp) {
  float a[16][16], b[16][8];
  for (auto [lane, thread] : llvm::enumerate(warp)) {
    size_t group = lane >> 2, pair = lane % 4 * 2;
    for (size_t i = 0; i < 8; ++i)
      a[group + (i & 2 ? 8 : 0)][pair + (i & 1) + (i >= 4 ? 8 : 0)] =
          thread.fragments[i];
    for (size_t i = 0; i < 4; ++i)
      b[pair + (i & 1) + (i >= 2 ? 8 : 0)][group] = thread.fragments[8 + i];
  }
  for (auto [lane, thread] : llvm::enumerate(warp)) {
    for (size_t i = 0; i < 4; ++i) {
      size_t row = (lane >> 2) + (i >= 2 ? 8 : 0),
             column = lane % 4 * 2 + (i & 1);
      for (size_t k = 0; k < 16; ++k)
        thread.fragments[12 + i] += a[row][k] * b[k][column];
    }
  }
}

/// Wakes `threads` if all that have not returned wait in `state`.
static bool release(llvm::MutableArrayRef<Thread> threads, State state) {
  auto count = [&](State wanted) {
    return size_t(llvm::count_if(
        threads, [&](const Thread &thread) { return thread.state == wanted; }));
  };
  size_t waiting = count(state);
  if (waiting == 0 || waiting + count(State::Done) < threads.size())
    return false;
  if (state == State::AtMultiply && waiting < warpSize)
    stop("mma.sync in @" + grid.kernel->name + " needs all 32 lanes, but " +
         llvm::Twine(waiting) + " reach it");
  if (state == State::AtMultiply)
    multiply(threads);
  for (Thread &thread : threads)
    if (thread.state == state)
      thread.state = State::Ready;
  return true;
}

static void runThread() {
  grid.kernel->entry(grid.arguments);
  grid.threads[grid.current].state = State::Done;
}

static void runTogether(llvm::MutableArrayRef<Thread> threads) {
  for (Thread &thread : threads) {
    if (!thread.stack)
      thread.stack.reset(new char[stackBytes]);
    getcontext(&thread.context);
    thread.context.uc_stack = {thread.stack.get(), 0, stackBytes};
    thread.context.uc_link = &grid.scheduler;
    makecontext(&thread.context, runThread, 0);
    thread.state = State::Ready;
  }
  do {
    // One warp gets as far as it can before the next starts.
    for (size_t first = 0; first < threads.size(); first += warpSize) {
      llvm::MutableArrayRef<Thread> warp =
          threads.drop_front(first).take_front(warpSize);
      do {
        for (grid.current = first; grid.current < first + warp.size();
             ++grid.current)
          if (threads[grid.current].state == State::Ready)
            swapcontext(&grid.scheduler, &threads[grid.current].context);
      } while (release(warp, State::AtMultiply) ||
               release(warp, State::AtWarpBarrier) || releaseShuffles(warp) ||
               releaseActiveLanes(warp));
    }
  } while (release(threads, State::AtBarrier));
  if (llvm::any_of(threads, [](auto &t) { return t.state != State::Done; }))
    stop("the threads of block " + spell(grid.block) + " in @" +
         grid.kernel->name + " wait at different places, and would hang");
}

//===----------------------------------------------------------------------===//
// Launching
//===----------------------------------------------------------------------===//

static Dim3 checkSize(const char *what, std::array<int64_t, 3> size, Dim3 most,
                      Dim3 known) {
  Dim3 checked{};
  for (auto [axis, extent] : llvm::enumerate(size)) {
    if (extent < 1 || extent > most[axis])
      stop("@" + grid.kernel->name + " is launched with a " + what +
           " size of " + llvm::Twine(extent) + ", outside 1 to " +
           llvm::Twine(most[axis]));
    checked[axis] = extent;
  }
  if (known[0] != 0 && known != checked)
    stop("@" + grid.kernel->name + " is launched with the " + what + " size " +
         spell(checked) + ", but was compiled for " + spell(known));
  return checked;
}

void launch(const Kernel &kernel, std::array<int64_t, 3> size,
            std::array<int64_t, 3> block, void **arguments) {
  grid.kernel = &kernel;
  grid.arguments = arguments;
  grid.size =
      checkSize("grid", size, {INT32_MAX, 65535, 65535}, kernel.knownGrid);
  grid.blockSize =
      checkSize("block", block, {1024, 1024, 64}, kernel.knownBlock);
  size_t count = block[0] * block[1] * block[2];
  if (count > 1024)
    stop("@" + kernel.name + " is launched with " + llvm::Twine(count) +
         " threads in a block, more than 1024");
  grid.threads.resize(std::max(grid.threads.size(), count));

  auto &[x, y, z] = grid.block;
  for (z = 0; z < grid.size[2]; ++z) {
    for (y = 0; y < grid.size[1]; ++y) {
      for (x = 0; x < grid.size[0]; ++x) {
        kernel.scrambleShared(nullptr);
        if (kernel.synchronizes)
          runTogether(llvm::MutableArrayRef(grid.threads).take_front(count));
        else
          for (grid.current = 0; grid.current < count; ++grid.current)
            kernel.entry(arguments);
      }
    }
  }
}

//===----------------------------------------------------------------------===//
// Conversions
//===----------------------------------------------------------------------===//

static const llvm::fltSemantics &fp8(bool isE5m2) {
  return isE5m2 ? llvm::APFloat::Float8E5M2() : llvm::APFloat::Float8E4M3FN();
}

static llvm::APFloat convert(llvm::APFloat value,
                             const llvm::fltSemantics &to) {
  bool isInexact = false;
  value.convert(to, llvm::APFloat::rmNearestTiesToEven, &isInexact);
  return value;
}

uint32_t narrowToFp8(uint32_t isE5m2, float upper, float lower) {
  auto narrow = [&](float value) -> uint32_t {
    if (std::isnan(value))
      return 0x7F;
    llvm::APFloat small = convert(llvm::APFloat(value), fp8(isE5m2));
    if (!small.isFinite())
      small = llvm::APFloat::getLargest(fp8(isE5m2), value < 0);
    return small.bitcastToAPInt().getZExtValue();
  };
  return narrow(upper) << 8 | narrow(lower);
}

uint32_t widenFromFp8(uint32_t isE5m2, uint32_t pair) {
  auto widen = [&](uint8_t bits) -> uint32_t {
    llvm::APFloat small(fp8(isE5m2), llvm::APInt(8, bits));
    return convert(small, llvm::APFloat::IEEEhalf())
        .bitcastToAPInt()
        .getZExtValue();
  };
  return widen(pair >> 8) << 16 | widen(pair);
}

//===----------------------------------------------------------------------===//
// Printing
//===----------------------------------------------------------------------===//

/// CUDA packs the arguments one after the other, each at its own alignment.
int printFromDevice(const char *format, const char *arguments) {
  size_t used = 0;
  auto print = [&](const std::string &piece, auto value) {
    used = llvm::alignTo(used, sizeof(value));
    std::memcpy(static_cast<void *>(&value), arguments + used, sizeof(value));
    used += sizeof(value);
    std::printf(piece.c_str(), value);
  };
  for (llvm::StringRef rest = format; !rest.empty();) {
    if (rest.front() != '%' || rest.starts_with("%%")) {
      std::putchar(rest.front());
      rest = rest.drop_front(rest.front() == '%' ? 2 : 1);
      continue;
    }
    size_t end = rest.find_first_not_of("-+ #.0123456789hlzjt", 1);
    std::string piece = rest.substr(0, end).str() + rest.substr(end, 1).str();
    rest = rest.drop_front(piece.size());
    llvm::StringRef conversion(&piece.back(), 1);
    if (!arguments || !llvm::StringRef("diuoxXcfFeEgGaAp").contains(conversion))
      stop("layout-run does not model '" + piece + "' in this printf");
    if (llvm::StringRef("fFeEgGaA").contains(conversion))
      print(piece, 0.0);
    else if (piece.find_first_of("lzjtp") != std::string::npos)
      print(piece, int64_t(0));
    else
      print(piece, 0);
  }
  return 0;
}

} // namespace mlir::layout::detail
