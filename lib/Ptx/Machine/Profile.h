//===- Profile.h - What each line of a kernel costs -------------*- C++ -*-===//

#ifndef LAYOUT_LIB_PTX_MACHINE_PROFILE_H
#define LAYOUT_LIB_PTX_MACHINE_PROFILE_H

#include "Ptx/Code/Program.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/Support/raw_ostream.h"

namespace mlir::layout::ptx {

struct Costs {
  /// Each counts once for a warp, whatever its lanes.
  uint64_t instructions = 0;
  /// Passes through shared memory that conflicts add, and the most different
  /// words that one pass needs from a bank.
  uint64_t extraPasses = 0, ways = 0;
  /// Of global memory: all, and the most in one access.
  uint64_t sectors = 0, mostSectors = 0;

  /// `addresses` has one for each lane.
  void addShared(const uint64_t *addresses, Mask lanes, unsigned bytes);
  void addGlobal(const uint64_t *addresses, Mask lanes);
  void add(const Costs &other);
};

class Profile {
public:
  /// Adds the costs of one launch.
  void add(const Program &program,
           const llvm::DenseMap<const Statement *, Costs> &costs);
  void print(llvm::raw_ostream &os) const;

  /// By kernel, then by file and line.
  std::map<std::string, std::map<std::pair<std::string, unsigned>, Costs>>
      kernels;
};

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_MACHINE_PROFILE_H
