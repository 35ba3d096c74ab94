//===- Families.h - The tables of instructions ------------------*- C++ -*-===//
//
// Each row decodes one instruction as the PTX ISA describes it, and gives it
// the function that runs it. To model another one, add a row to its family.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_PTX_INSTRUCTIONS_FAMILIES_H
#define LAYOUT_LIB_PTX_INSTRUCTIONS_FAMILIES_H

#include "Ptx/Instructions/Decoder.h"

namespace mlir::layout::ptx {

struct Row {
  /// The first words of the opcode. The longest name that fits is taken.
  StringRef name;
  void (*decode)(Decoder &);
};

/// Where both have a name, the floats' row is for opcodes with a float type.
ArrayRef<Row> getIntegerRows();
ArrayRef<Row> getFloatRows();

ArrayRef<Row> getLogicRows();
ArrayRef<Row> getConversionRows();
ArrayRef<Row> getAccessRows();
ArrayRef<Row> getFenceRows();
ArrayRef<Row> getAtomicRows();
ArrayRef<Row> getAsyncCopyRows();
ArrayRef<Row> getBulkCopyRows();
ArrayRef<Row> getTensorMapRows();
ArrayRef<Row> getMemoryBarrierRows();
ArrayRef<Row> getControlRows();
ArrayRef<Row> getWarpRows();
ArrayRef<Row> getBarrierRows();
ArrayRef<Row> getMatrixRows();
ArrayRef<Row> getOpaqueMatrixRows();
ArrayRef<Row> getWarpgroupRows();
ArrayRef<Row> getRegisterRows();

/// Null if the opcode is not modelled.
const Row *findRow(StringRef opcode);
/// Of all rows. A test holds the manual to them.
std::vector<StringRef> listRowNames();

/// Null, after a failure, if none has been initialized there.
MemoryBarrier *findMemoryBarrier(Warp &warp, unsigned lane,
                                 const Address &address);

/// `vprintf`, the math library and the like, if `function` is declared as one.
Builtin findBuiltin(const Function &function);

/// How a special register such as `%tid.x` is read, or null.
using Special = uint64_t (*)(const Warp &, unsigned lane);
Special findSpecial(StringRef name);
/// Decodes a `mov` from a clock, if the next source is one.
bool decodeClock(Decoder &decoder);

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_INSTRUCTIONS_FAMILIES_H
