//===- PtxOrderingTest.cpp - The sanitizer, seeds and hangs ---------------===//

#include "PtxKernel.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/MemoryBuffer.h"
#include "gtest/gtest.h"
#include <bitset>
#include <random>
#include <set>

using namespace mlir::layout::ptx;
using llvm::formatv;

/// "error: ..." if there is one, or else "warning: ...", or "clean".
static std::string judge(const std::string &body, Setting setting) {
  std::vector<uint32_t> memory;
  std::string warnings;
  setting.sanitizes = true;
  setting.warnings = &warnings;
  std::string error = execute(body, setting, memory);
  return !error.empty()      ? "error: " + error
         : !warnings.empty() ? "warning: " + warnings
                             : "clean";
}

static void expectVerdict(const std::string &body, Setting setting,
                          StringRef wanted) {
  auto [kind, words] = wanted.split(": ");
  std::string found = judge(body, setting);
  EXPECT_TRUE(StringRef(found).starts_with(kind) &&
              StringRef(found).contains(words))
      << "wanted " << wanted.str() << "\nfound " << found;
  // In another order, the same fault may show in another way.
  for (uint64_t seed = 1; seed <= 4; ++seed) {
    setting.seed = seed;
    found = judge(body, setting);
    EXPECT_EQ(found == "clean", kind == "clean")
        << "wanted " << wanted.str() << "\nfound with seed " << seed << " "
        << found;
  }
}

TEST(Sanitizer, EachKernelIsCleanAndEachVariantIsFound) {
  auto file = llvm::MemoryBuffer::getFile(LAYOUT_PTX_INPUTS "/findings.txt");
  ASSERT_TRUE(file);
  for (StringRef entry :
       llvm::drop_begin(llvm::split((*file)->getBuffer(), "\n== "))) {
    auto [head, rest] = entry.split('\n');
    SCOPED_TRACE(head.str());
    Setting setting{};
    ASSERT_FALSE(head.consumeInteger(10, setting.blocks) ||
                 !head.consume_front(" x ") ||
                 head.consumeInteger(10, setting.threads));
    SmallVector<StringRef> lines, variants;
    SmallVector<size_t> places;
    for (StringRef line : llvm::split(rest, '\n')) {
      if (!line.contains(" -> ")) {
        lines.push_back(line);
        continue;
      }
      variants.push_back(line.trim());
      places.push_back(lines.size() - 1);
    }
    expectVerdict(llvm::join(lines, "\n"), setting, "clean");
    for (auto [variant, place] : llvm::zip_equal(variants, places)) {
      SCOPED_TRACE(variant.str());
      auto [change, verdict] = variant.split(" -> ");
      auto [old, fresh] = change.split(" => ");
      std::vector<std::string> changed(lines.begin(), lines.end());
      if (change == "without")
        changed[place].clear();
      else if (change.consume_front("then "))
        changed[place] += change;
      else if (size_t at = lines[place].find(old); at != StringRef::npos)
        changed[place].replace(at, old.size(), fresh);
      else
        FAIL();
      expectVerdict(llvm::join(changed, "\n"), setting, verdict);
    }
  }
}

/// By definition: two threads touch a word, one writes, not both atomically,
/// and no chain of barriers and of releases that are acquired leads from one to
/// the other.
TEST(Sanitizer, ItFindsExactlyTheRacesInGlobalMemory) {
  std::mt19937 random(5);
  constexpr unsigned trials = 600, steps = 12, blocks = 3;
  unsigned races = 0;
  for (unsigned trial = 0; trial < trials; ++trial) {
    enum Kind { Read, Write, Update, Release, Acquire, Barrier };
    struct Action {
      unsigned block, thread, kind, word;
      std::bitset<steps> past = {};
    };
    std::vector<Action> actions;
    std::string body =
        "mov.u32 %r9, %ctaid.x; mad.lo.u32 %r8, %r9, 64, %thread;";
    bool hasRace = false;
    unsigned thread = 0;
    for (unsigned step = 0; step < steps; ++step) {
      bool follows = step > 0 && actions.back().kind == Release;
      bool passesOn =
          step > 0 && actions.back().kind < Release && random() % 4 != 0;
      thread =
          follows || (step % 4 == 0 && !passesOn) ? random() % 2 * 32 : thread;
      Action own{step * blocks / steps, thread,
                 follows    ? Acquire
                 : passesOn ? Release
                            : unsigned(random() % 4),
                 unsigned(random() % 2)};
      own.kind = !passesOn && own.kind == Release ? Barrier : own.kind;
      for (auto [k, other] : llvm::enumerate(actions))
        if ((other.block == own.block &&
             (other.thread == own.thread || other.kind == Barrier ||
              own.kind == Barrier)) ||
            (follows && k == step - 1))
          (own.past |= other.past).set(k);
      for (auto [k, other] : llvm::enumerate(actions))
        hasRace |= std::max(own.kind, other.kind) <= Update &&
                   own.word == other.word &&
                   (own.kind != other.kind || own.kind == Write) &&
                   !own.past[k];
      actions.push_back(own);
      body += own.kind == Barrier
                  ? formatv("setp.eq.u32 %p0, %r9, {0};", own.block).str()
                  : formatv("setp.eq.u32 %p0, %r8, {0};",
                            own.block * 64 + own.thread)
                        .str();
      const char *const wait =
          "{{ again: @%p0 ld.acquire.gpu.global.u32 %r0, [%all+{1}]; // {0}\n"
          "setp.eq.and.u32 %p1, %r0, 0, %p0; @%p1 bra again; }";
      const char *const forms[] = {
          ("@%p0 ld.global.u32 %r0, [%all+{0}]; "
           "@%p0 st.shared.u32 [tile+{1}], %r0;"),
          "@%p0 st.global.u32 [%all+{0}], {1};",
          "@%p0 red.global.add.u32 [%all+{0}], {1};",
          "@%p0 st.release.gpu.global.u32 [%all+{1}], 1; // {0}\n",
          wait,
          "@%p0 bar.sync 0; // {0} {1}\n"};
      body += formatv(forms[own.kind], 4 * own.word, 64 + 4 * (step - follows));
    }
    std::string found = judge(body, {64, blocks});
    ASSERT_TRUE(hasRace ? StringRef(found).contains("a race on")
                        : found == "clean")
        << body << found;
    races += hasRace;
  }
  EXPECT_GT(std::min(races, trials - races), trials / 10);
}

/// What the first words of memory end as, over some seeds.
static std::set<uint32_t> collect(const std::string &body, Setting setting) {
  std::set<uint32_t> results;
  for (uint64_t seed = 0; seed < 60; ++seed) {
    setting.seed = seed;
    std::vector<uint32_t> memory{0, 7}, again = memory;
    EXPECT_EQ(execute(body, setting, memory), "");
    EXPECT_EQ(execute(body, setting, again), "");
    EXPECT_EQ(memory, again);
    results.insert(memory[0]);
  }
  return results;
}

TEST(Seeds, AnyWarpOrBlockMayComeLast) {
  using Results = std::set<uint32_t>;
  EXPECT_EQ(collect("shr.u32 %r0, %thread, 5; st.u32 [%all], %r0;", {96}),
            (Results{0, 1, 2}));
  EXPECT_EQ(collect("mov.u32 %r0, %ctaid.x; st.u32 [%all], %r0;", {1, 4}),
            (Results{0, 1, 2, 3}));
  EXPECT_EQ(collect("mov.u32 %r0, %ctaid.x; shl.b32 %r0, 1, %r0; red.add.u32 "
                    "[%all], %r0;",
                    {1, 12}),
            Results{0xFFF});
}

TEST(Seeds, ACopyMayLandBeforeItsWait) {
  EXPECT_EQ(
      collect(
          R"(st.shared.u32 [tile], 1; cp.async.ca.shared.global [tile], [%all+4], 4;
      mov.u32 %r1, 0; again: add.u32 %r1, %r1, 1; setp.lt.u32 %p0, %r1, 50; @%p0 bra again;
      ld.shared.u32 %r0, [tile]; st.u32 [%all], %r0; cp.async.wait_all;)",
          {1}),
      (std::set<uint32_t>{1, 7}));
}
