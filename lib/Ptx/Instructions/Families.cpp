//===- Families.cpp - The tables of instructions --------------------------===//

#include "Ptx/Instructions/Families.h"

namespace mlir::layout::ptx {

static llvm::StringMap<const Row *> index(ArrayRef<ArrayRef<Row>> families) {
  llvm::StringMap<const Row *> rows;
  for (ArrayRef<Row> family : families)
    for (const Row &row : family)
      rows[row.name] = &row;
  return rows;
}

static const llvm::StringMap<const Row *> &getOtherRows() {
  static const llvm::StringMap<const Row *> rows = index(
      {getIntegerRows(), getLogicRows(), getConversionRows(), getAccessRows(),
       getFenceRows(), getAtomicRows(), getAsyncCopyRows(), getControlRows(),
       getWarpRows(), getBarrierRows(), getMatrixRows(), getOpaqueMatrixRows(),
       getBulkCopyRows(), getTensorMapRows(), getMemoryBarrierRows(),
       getWarpgroupRows(), getRegisterRows()});
  return rows;
}

const Row *findRow(StringRef opcode) {
  static const llvm::StringMap<const Row *> floats = index({getFloatRows()});
  if (const Row *row = floats.lookup(opcode.split('.').first);
      row && Type::find(opcode.rsplit('.').second).value_or(word).isFloat())
    return row;
  constexpr size_t longestName = 40;
  for (StringRef name = opcode;;
       name = name.take_front(longestName).rsplit('.').first)
    if (const Row *row = getOtherRows().lookup(name);
        row || !name.contains('.'))
      return row ? row : floats.lookup(name);
}

std::vector<StringRef> listRowNames() {
  std::vector<StringRef> names;
  llvm::append_range(names, getOtherRows().keys());
  for (const Row &row : getFloatRows())
    names.push_back(row.name);
  return names;
}

} // namespace mlir::layout::ptx
