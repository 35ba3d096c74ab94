//===- Profile.cpp - What each line of a kernel costs ---------------------===//

#include "Ptx/Machine/Profile.h"
#include "llvm/ADT/STLExtras.h"

namespace mlir::layout::ptx {

/// The different units of `unitBytes` that the lanes touch.
static SmallVector<uint64_t, warpSize> findUnits(const uint64_t *addresses,
                                                 Mask lanes, unsigned bytes,
                                                 unsigned unitBytes) {
  SmallVector<uint64_t, warpSize> units;
  forEachLane(lanes, [&](unsigned lane) {
    for (unsigned byte = 0; byte < bytes; byte += unitBytes)
      units.push_back((addresses[lane] + byte) / unitBytes);
  });
  llvm::sort(units);
  units.erase(llvm::unique(units), units.end());
  return units;
}

void Costs::addShared(const uint64_t *addresses, Mask lanes, unsigned bytes) {
  constexpr unsigned banks = 32, bankBytes = 4;
  // One pass serves as many neighbouring lanes as fill the banks once.
  unsigned together = banks * bankBytes / std::max(bytes, bankBytes);
  for (unsigned first = 0; first < warpSize; first += together) {
    std::array<uint64_t, banks> words{};
    for (uint64_t word : findUnits(
             addresses, lanes & allLanes >> (warpSize - together) << first,
             bytes, bankBytes))
      ++words[word % banks];
    uint64_t passes = std::max<uint64_t>(*llvm::max_element(words), 1);
    extraPasses += passes - 1;
    ways = std::max(ways, passes);
  }
}

void Costs::addGlobal(const uint64_t *addresses, Mask lanes) {
  // An aligned access lies in one sector.
  uint64_t touched = findUnits(addresses, lanes, 1, 32).size();
  sectors += touched;
  mostSectors = std::max(mostSectors, touched);
}

void Costs::add(const Costs &other) {
  instructions += other.instructions;
  extraPasses += other.extraPasses;
  sectors += other.sectors;
  ways = std::max(ways, other.ways);
  mostSectors = std::max(mostSectors, other.mostSectors);
}

void Profile::add(const Program &program,
                  const llvm::DenseMap<const Statement *, Costs> &costs) {
  auto &lines = kernels[program.routines.front().function->name.str()];
  for (const auto &[statement, own] : costs) {
    auto file = program.module->files.find(statement->source.file);
    if (statement->source.line != 0 && file != program.module->files.end())
      lines[{file->second.str(), statement->source.line}].add(own);
    else
      lines[{"PTX", statement->line}].add(own);
  }
}

static void printCosts(llvm::raw_ostream &os, const Costs &costs) {
  os << ": " << costs.instructions << " instructions";
  if (costs.ways == 1)
    os << ", no bank conflict";
  else if (costs.ways > 1)
    os << ", " << costs.ways << "-way bank conflict (" << costs.extraPasses
       << " extra passes)";
  if (costs.sectors > 0)
    os << ", " << costs.sectors << " sectors (a warp touches up to "
       << costs.mostSectors << ")";
  os << '\n';
}

void Profile::print(llvm::raw_ostream &os) const {
  for (const auto &[name, lines] : kernels) {
    Costs total;
    for (const Costs &costs : llvm::make_second_range(lines))
      total.add(costs);
    printCosts(os << "profile of @" << name, total);
    for (const auto &[place, costs] : lines)
      printCosts(os << "  " << place.first << ':' << place.second, costs);
  }
}

} // namespace mlir::layout::ptx
