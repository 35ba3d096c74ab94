//===- WgmmaPlan.cpp - Operands in shared memory --------------------------===//

#include "Dialect/Analysis/Plans/WgmmaPlan.h"
#include "Algebra/Values/Entries.h"
#include "Dialect/Analysis/Accesses/HardwareTiles.h"
#include "Dialect/Analysis/Accesses/LaneAgreement.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static Expected<SharedOperand>
planOperand(Evaluation &evaluation, const Site &site, const Slice &sliced,
            const Atom &atom, Atom::Operand operand) {
  LAYOUT_TRY(lanes, evaluation.getUnit<LaneAgreement>().split(
                        site, sliced, int64_t(atom.getThreads())));
  Expected<SharedOperand> shared =
      findSharedOperand(atom, operand, lanes.first, lanes.mode, lanes.thread);
  if (!shared)
    return withNote(shared.takeError(),
                    text("compose a layout.shared_layout with layout.mma_",
                         "ab"[operand], " of the same atom"));
  TileFormat format = shared->descriptors.front().format;
  LAYOUT_CHECK(
      checkTile(evaluation, site, sliced, 0,
                format.swizzleBytes ? format.getPeriod() : chunkBytes));
  for (Leaf *part : {&shared->ofGroup, &shared->origin})
    LAYOUT_CHECK(
        divideOffset(*part, chunkBytes / format.bytes).moveInto(*part));
  return shared;
}

/// The atom of the `layout.mma_a` or `layout.mma_b` that `layout` was made
/// from.
static StringRef findAtomOf(Value layout, unsigned depth = 0) {
  Operation *op = layout.getDefiningOp();
  if (auto a = dyn_cast_if_present<MmaAOp>(op))
    return a.getAtom();
  if (auto b = dyn_cast_if_present<MmaBOp>(op))
    return b.getAtom();
  if (isa_and_present<AlgebraOpInterface>(op) && depth < 4)
    for (Value operand : llvm::reverse(op->getOperands()))
      if (StringRef atom = findAtomOf(operand, depth + 1); !atom.empty())
        return atom;
  return "";
}

/// The open modes of an operand have to be its values, its repetitions along m
/// or n, and then those along k. Returns the last.
static Expected<uint64_t> countSteps(const Layout &lanes, const Atom &atom,
                                     Atom::Operand operand,
                                     uint64_t repetitions) {
  uint64_t values =
      operand == Atom::B ? atom.n * atom.k : atom.countValues(operand);
  std::vector<Tree> modes = lanes.getTree().modes();
  Leaf size = lanes.size();
  if (size.isStatic() && size.getValue() % (values * repetitions) == 0 &&
      (modes.size() != 3 || sizeOf(modes[0].getEntries()) != values ||
       sizeOf(modes[1].getEntries()) == repetitions))
    return size.getValue() / (values * repetitions);
  return undefined("the open modes of ", "AB"[operand], " are ",
                   lanes.getShape(),
                   ", but the atom and the accumulator need (", values, ',',
                   repetitions, ",K)");
}

Error mlir::layout::detail::planWgmma(Evaluation &evaluation, Operation *mma) {
  auto op = cast<MmaOp>(mma);
  if (!op.getBLayout())
    return Error::success();
  if (evaluation.getOptions().lowersOffsets && !isInKernel(op))
    return undefined("only a kernel can use the tensor cores");
  Atom atom = llvm::cantFail(Atom::get(op.getAtom()));
  auto [columns, rows, values] = getRepetitions(op.getType());
  std::array<uint64_t, 2> steps{};
  if (auto registers = dyn_cast<VectorType>(op.getA().getType())) {
    steps[Atom::A] = getRepetitions(registers)[0];
    if (getRepetitions(registers)[1] != rows)
      return undefined("A has ", getRepetitions(registers)[1],
                       " repetitions along m, but the accumulator has ", rows);
  }
  WgmmaPlan plan;
  for (const Site &site : findTileSites(op)) {
    Atom::Operand operand =
        site.memref == &op.getAMutable() ? Atom::A : Atom::B;
    LAYOUT_TRY(sliced, readSlice(evaluation, site));
    if (!sliced)
      return Error::success();
    if (Error error = countSteps(sliced->lanes, atom, operand,
                                 operand == Atom::A ? rows : columns)
                          .moveInto(steps[operand])) {
      StringRef other = findAtomOf(site.layout->get());
      if (other.empty() || other == op.getAtom())
        return error;
      return withSubject(std::move(error),
                         text("the layout of ", "AB"[operand],
                              " is for the atom ", other, ", not for ", atom));
    }
    if (!evaluation.getOptions().lowersOffsets)
      continue;
    Expected<SharedOperand> shared =
        planOperand(evaluation, site, *sliced, atom, operand);
    if (!shared)
      return withSubject(shared.takeError(),
                         text("AB"[operand], " has no matrix descriptor"));
    plan.push_back(std::move(*shared));
  }
  if (steps[Atom::A] != steps[Atom::B])
    return undefined("A has ", steps[Atom::A],
                     " repetitions along k, but B has ", steps[Atom::B]);
  if (evaluation.getOptions().lowersOffsets)
    evaluation.setPlan(op, std::move(plan));
  return Error::success();
}
