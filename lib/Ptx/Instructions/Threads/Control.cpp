//===- Control.cpp - Branches and calls -----------------------------------===//

#include "Ptx/Instructions/Families.h"
#include "llvm/ADT/STLExtras.h"
#include <cstring>

namespace mlir::layout::ptx {

static void steer(Decoder &it, void (*run)(Warp &, const Instruction &),
                  bool fallsThrough = false) {
  it.ignore({"uni"});
  it.result.run = run;
  it.result.steers = true;
  it.result.fallsThrough = fallsThrough || it.statement.guard;
  it.role = Role::Calls;
}

static void addTarget(Decoder &it, const Operand &label) {
  std::optional<uint32_t> target =
      it.names.findLabel(label.name, it.statement.scope);
  if (!target)
    return it.fail("goes to '" + label.name + "', which is no label");
  it.result.targets.push_back(*target);
  it.role = Role::Branches;
}

static void branchByIndex(Warp &warp, const Instruction &in) {
  forEachLane(warp.active, [&](unsigned lane) {
    if (uint32_t index = warp[in.operands[0]][lane]; index < in.targets.size())
      warp.jump(Mask(1) << lane, in.targets[index]);
    else
      warp.fail(lane, "a branch has no target " + Twine(index));
  });
}

static void decodeBranchByIndex(Decoder &it) {
  steer(it, branchByIndex);
  it.addSource(word);
  const std::vector<Operand> *table =
      it.names.findBranchTable(it.next().name, it.statement.scope);
  if (!table)
    return it.fail("needs a list of .branchtargets");
  for (const Operand &label : *table)
    addTarget(it, label);
}

static void callBuiltin(Warp &warp, const Instruction &in,
                        const Routine &callee, unsigned lane) {
  Lane &own = warp.lanes[lane];
  auto placeOf = [&](Slot slot) {
    return own.stack.data() + own.frame->base + slot.offset;
  };
  SmallVector<uint64_t, 5> arguments;
  for (Slot slot : ArrayRef(in.slots).drop_front(in.count))
    std::memcpy(&arguments.emplace_back(0), placeOf(slot), slot.bytes);
  uint64_t result = callee.builtin(warp, lane, arguments);
  warp.block.changes += !own.output.empty();
  if (in.count > 0)
    std::memcpy(placeOf(in.slots[0]), &result, in.slots[0].bytes);
}

/// The operand is the address of the function, and `count` slots are results.
static void call(Warp &warp, const Instruction &in) {
  const uint64_t *addresses = warp[in.operands[0]];
  for (Mask left = warp.active; left && !warp.block.hasFailed();) {
    unsigned first = llvm::countr_zero(left);
    Mask same = 0;
    forEachLane(left, [&](unsigned lane) {
      same |= Mask(addresses[lane] == addresses[first]) << lane;
    });
    left &= ~same;
    auto found = warp.block.program.callees.find(addresses[first]);
    if (found == warp.block.program.callees.end())
      return warp.fail(first, "this calls an address that is no function");
    const Routine &callee = *found->second;
    if (in.count != callee.function->results.size() ||
        !llvm::equal(in.slots, callee.slots,
                     [](Slot a, Slot b) { return a.bytes == b.bytes; }))
      return warp.fail(first, "this call does not fit the parameters of '" +
                                  callee.function->name + "'");
    if (callee.builtin)
      forEachLane(same,
                  [&](unsigned lane) { callBuiltin(warp, in, callee, lane); });
    else
      warp.call(same, callee);
  }
}

static void decodeCall(Decoder &it) {
  steer(it, call, /*fallsThrough=*/true);
  auto addSlots = [&] {
    if (it.peek().kind != Operand::List)
      return;
    for (const Operand &operand : it.next().parts) {
      std::optional<Slot> slot =
          it.names.findSlot(operand.name, it.statement.scope);
      it.require(slot.has_value());
      it.result.slots.push_back(slot.value_or(Slot()));
    }
  };
  addSlots();
  it.result.count = it.result.slots.size();
  it.addSource(Type());
  addSlots();
  // The prototype of an indirect call.
  if (it.hasOperand())
    it.next();
}

ArrayRef<Row> getControlRows() {
  static const Row rows[] = {
      {"bra",
       [](Decoder &it) {
         steer(it, [](Warp &warp, const Instruction &in) {
           warp.jump(warp.active, in.targets[0]);
         });
         addTarget(it, it.next());
       }},
      {"brx.idx", decodeBranchByIndex},
      {"call", decodeCall},
      {"ret",
       [](Decoder &it) {
         steer(it, [](Warp &warp, const Instruction &) {
           warp.leave(warp.active);
         });
       }},
      {"exit",
       [](Decoder &it) {
         steer(it,
               [](Warp &warp, const Instruction &) { warp.exit(warp.active); });
       }},
      {"trap",
       [](Decoder &it) {
         steer(it, [](Warp &warp, const Instruction &in) {
           // A comment on its line may say why.
           StringRef why =
               StringRef(in.statement->opcode.end()).split('\n').first.rtrim();
           warp.fail(llvm::countr_zero(warp.active),
                     why.consume_front("; // ") ? why : "the kernel trapped");
         });
       }},
  };
  return rows;
}

} // namespace mlir::layout::ptx
