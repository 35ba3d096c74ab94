//===- RegisterLimits.cpp - setmaxnreg ------------------------------------===//

#include "Ptx/Instructions/Families.h"
#include "llvm/Support/MathExtras.h"

namespace mlir::layout::ptx {

/// What each thread has at first, or 0 if the kernel does not bound it.
static unsigned countFirstRegisters(const Block &block) {
  constexpr uint64_t inMultiprocessor = 65536, mostInThread = 256;
  const Function &kernel = *block.program.routines.front().function;
  auto product = [&](Dim3 size) {
    return std::min(uint64_t(size[0]) * size[1] * size[2], inMultiprocessor);
  };
  uint64_t threads =
      std::max(product(kernel.mostThreads), product(kernel.requiredThreads));
  if (!threads && !kernel.mostRegisters)
    return 0;
  // Registers are handed out to four warps at a time.
  uint64_t sharers = llvm::alignTo(threads ? threads : block.threads,
                                   warpsInGroup * warpSize) *
                     std::max(kernel.fewestBlocks, 1U);
  // `ptxas` hands out no more than any warp will ask for.
  uint64_t asked = 0;
  for (const Routine &routine : block.program.routines)
    for (const Instruction &in : routine.code)
      if (in.statement->opcode.starts_with("setmaxnreg.inc"))
        asked = std::max<uint64_t>(asked, in.count);
  return std::min({llvm::alignDown(inMultiprocessor / sharers, 8),
                   asked ? asked : mostInThread,
                   kernel.mostRegisters
                       ? llvm::alignTo(uint64_t(kernel.mostRegisters), 8)
                       : mostInThread});
}

/// `count` is the new limit, and `mode` says that it is a higher one.
static void changeLimit(Warp &warp, const Instruction &in, Mask) {
  Block &block = warp.block;
  std::vector<Place> &changes =
      block.warpgroups[warp.number / warpsInGroup].registerChanges;
  if (changes.size() == warp.registerChanges)
    changes.push_back({&in, warp.getThread(0)});
  if (Place other = changes[warp.registerChanges];
      other.instruction->count != in.count ||
      other.instruction->mode != in.mode)
    return warp.fail(0, "all warps of a warpgroup have to run the same "
                        "'setmaxnreg', but " +
                            block.describe(other) + " runs another");
  unsigned before =
      warp.mostRegisters ? warp.mostRegisters : countFirstRegisters(block);
  if (before == 0) {
    ++warp.registerChanges;
    return warp.warn(0, "'setmaxnreg' may have no effect, as the kernel states "
                        "neither its threads nor its registers");
  }
  if (in.mode ? in.count < before : in.count > before)
    return warp.fail(
        0, "this cannot " + Twine(in.mode ? "increase" : "decrease") + " the " +
               Twine(before) + " registers of a thread to " + Twine(in.count));
  if (before + block.freeRegisters < in.count)
    return warp.retry("each of its threads needs " + Twine(in.count - before) +
                      " more registers, but other warps have given back " +
                      Twine(block.freeRegisters));
  block.freeRegisters += before - in.count;
  warp.mostRegisters = in.count;
  ++warp.registerChanges;
  ++block.changes;
}

static void decodeLimit(Decoder &it) {
  it.require(it.take("sync") && it.take("aligned") && it.take("u32"));
  it.meets(changeLimit);
  it.result.needsWholeWarp = true;
  it.result.mode = it.expectOne({"dec", "inc"});
  uint64_t count = it.result.count = it.expectInteger();
  if (count < 24 || count > 256 || count % 8 != 0)
    it.fail("needs a multiple of 8 from 24 to 256");
}

ArrayRef<Row> getRegisterRows() {
  static const Row rows[] = {{"setmaxnreg", decodeLimit}};
  return rows;
}

} // namespace mlir::layout::ptx
