//===- Specials.cpp - The special registers -------------------------------===//

#include "Ptx/Instructions/Families.h"
#include "llvm/ADT/StringSwitch.h"

namespace mlir::layout::ptx {

#define PTX_SPECIAL(...)                                                       \
  [](const Warp &warp, unsigned lane) -> uint64_t { return __VA_ARGS__; }

/// Each block is a cluster of its own.
template <unsigned Axis>
static Special findAlong(StringRef name) {
  return llvm::StringSwitch<Special>(name)
      .Case("%tid",
            PTX_SPECIAL(warp.block.getThreadId(warp.getThread(lane))[Axis]))
      .Case("%ntid", PTX_SPECIAL(warp.block.launch.block[Axis]))
      .Cases({"%ctaid", "%clusterid"}, PTX_SPECIAL(warp.block.id[Axis]))
      .Cases({"%nctaid", "%nclusterid"},
             PTX_SPECIAL(warp.block.launch.grid[Axis]))
      .Case("%cluster_ctaid", PTX_SPECIAL(0))
      .Case("%cluster_nctaid", PTX_SPECIAL(1))
      .Default(nullptr);
}

/// `mode` is the shift to the word that is wanted. A cycle is a nanosecond.
static void readClock(Warp &warp, const Instruction &in) {
  constexpr uint64_t eachReading = 32;
  uint64_t now = warp.block.nanoseconds += eachReading;
  forEachLane(warp.active, [&](unsigned lane) {
    warp[in.operands[0]][lane] = now >> in.mode;
  });
}

bool decodeClock(Decoder &it) {
  StringRef name = it.peek().name;
  if (!llvm::is_contained({"%clock", "%clock_hi", "%clock64", "%globaltimer",
                           "%globaltimer_lo", "%globaltimer_hi"},
                          name))
    return false;
  it.next();
  it.role = Role::Samples;
  it.result.run = readClock;
  it.result.mode = name.ends_with("_hi") ? 32 : 0;
  return true;
}

Special findSpecial(StringRef name) {
  if (auto [vector, axis] = name.split('.'); axis.size() == 1)
    return axis == "x"   ? findAlong<0>(vector)
           : axis == "y" ? findAlong<1>(vector)
           : axis == "z" ? findAlong<2>(vector)
                         : nullptr;
  return llvm::StringSwitch<Special>(name)
      .Case("WARP_SZ", PTX_SPECIAL(warpSize))
      .Case("%laneid", PTX_SPECIAL(lane))
      .Case("%warpid", PTX_SPECIAL(warp.number))
      .Case("%lanemask_eq", PTX_SPECIAL(Mask(1) << lane))
      .Case("%lanemask_ge", PTX_SPECIAL(allLanes << lane))
      .Case("%lanemask_gt", PTX_SPECIAL(allLanes << lane << 1))
      .Case("%lanemask_lt", PTX_SPECIAL(~(allLanes << lane)))
      .Case("%lanemask_le", PTX_SPECIAL(~(allLanes << lane << 1)))
      .Case("%dynamic_smem_size",
            PTX_SPECIAL(warp.block.launch.dynamicSharedBytes))
      .Cases({"%smid", "%cluster_ctarank"}, PTX_SPECIAL(0))
      .Cases({"%nsmid", "%cluster_nctarank"}, PTX_SPECIAL(1))
      .Default(nullptr);
}

} // namespace mlir::layout::ptx
