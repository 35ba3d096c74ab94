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
