//===- WgmmaLowering.cpp - layout.mma as wgmma ----------------------------===//
//
// The sums are in flux from the first `wgmma` to the wait, and `ptxas`
// serializes the instructions if anything touches them in between. So all of
// them are one piece of assembly, and the sums pass through the wait too. The
// commit between the two is an intrinsic, which tells LLVM to keep the threads
// together.
//
//===----------------------------------------------------------------------===//

#include "Conversion/WgmmaLowering.h"
#include "Conversion/WarpInstructions.h"
#include "Dialect/IR/Accesses.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/Matchers.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

using Values = SmallVector<Value>;

namespace {
/// The sums are its results, and also its first operands.
class Assembly {
public:
  /// Without `keepsSums`, they are only results.
  Assembly(ArrayRef<Value> sums, bool keepsSums)
      : types(ValueRange(sums).getTypes()),
        operands(sums.take_front(keepsSums ? sums.size() : 0)),
        tied(operands.size()) {}

  /// Returns the number of the first.
  size_t addWords(ArrayRef<Value> words) {
    operands.append(words.begin(), words.end());
    return types.size() + operands.size() - words.size();
  }
  Value create(ImplicitLocOpBuilder &builder) const {
    std::string constraints;
    for (Type type : types)
      constraints += type.isF32() ? "=f," : "=r,";
    for (size_t k = 0; k < operands.size(); ++k)
      constraints += k < tied                        ? text(k, ',')
                     : operands[k].getType().isF32() ? "f,"
                                                     : "r,";
    return createAssembly(builder, builder.getLoc(), makeStructure(types), code,
                          constraints + "~{memory}", operands);
  }

  std::string code;

private:
  SmallVector<Type> types;
  Values operands;
  size_t tied;
};
} // namespace

static std::string listRegisters(size_t first, size_t count) {
  return text('{',
              llvm::join(llvm::map_range(llvm::seq(first, first + count),
                                         [](size_t k) { return text('$', k); }),
                         ", "),
              '}');
}

/// `ptxas` only keeps descriptors in uniform registers if it sees that a warp
/// agrees on them. A shuffle before the loop shows that. If the loop runs, all
/// lanes come to it.
static Value makeUniform(Value value, Operation *user) {
  auto loop = dyn_cast<scf::ForOp>(user->getParentOp());
  if (!loop || !loop.isDefinedOutsideOfLoop(value) ||
      matchPattern(value, m_Constant()))
    return value;
  ImplicitLocOpBuilder builder(user->getLoc(), loop);
  Value runs =
      arith::CmpIOp::create(builder,
                            loop.getUnsignedCmp() ? arith::CmpIPredicate::ult
                                                  : arith::CmpIPredicate::slt,
                            loop.getLowerBound(), loop.getUpperBound());
  auto branch = scf::IfOp::create(builder, value.getType(), runs,
                                  /*withElseRegion=*/true);
  builder.setInsertionPointToStart(branch.thenBlock());
  scf::YieldOp::create(
      builder, gpu::ShuffleOp::create(builder, value, /*offset=*/0,
                                      /*width=*/32, gpu::ShuffleMode::IDX)
                   .getShuffleResult());
  builder.setInsertionPointToStart(branch.elseBlock());
  scf::YieldOp::create(builder, value);
  return branch.getResult(0);
}

/// The address field of a descriptor, at the origin of a factor.
static Value emitStart(MmaOp op, Value memref, const SharedOperand &factor,
                       IndexEmitter &indices) {
  ImplicitLocOpBuilder builder(op.getLoc(), op);
  StepBuilder &arith = indices.getBuilder();
  Type word = builder.getI32Type();
  Value address = arith::IndexCastOp::create(
      builder, word,
      memref::ExtractAlignedPointerAsIndexOp::create(builder, memref));
  Value field = arith::AndIOp::create(
      builder,
      arith::ShRUIOp::create(builder, address, arith.constant(word, 4)),
      arith.constant(word, 0x3FFF));
  Value ofGroup =
      makeUniform(arith.convert(indices.emit(factor.ofGroup), word), op);
  return builder.createOrFold<arith::AddIOp>(
      builder.createOrFold<arith::AddIOp>(field, ofGroup),
      arith.convert(indices.emit(factor.origin), word));
}

/// No sum carries out of the address field, since the tile is in shared memory.
static std::string makeDescriptor(char name, size_t start,
                                  const MatrixDescriptor &descriptor) {
  uint64_t bits = descriptor.getBits();
  return text("add.u32 low, $", start, ", ", llvm::Lo_32(bits), ";\nmov.b64 ",
              name, ", {low, ", llvm::Hi_32(bits), "};\n");
}

static Values toRegisters(ImplicitLocOpBuilder &builder, Value accumulator) {
  Type sum = cast<VectorType>(accumulator.getType()).getElementType();
  return pack(builder, builder.getLoc(),
              splitVector(builder, builder.getLoc(), accumulator),
              sum.isF32() ? sum : builder.getI32Type());
}

static Value toAccumulator(ImplicitLocOpBuilder &builder, VectorType type,
                           Value registers) {
  return vector::FromElementsOp::create(
      builder, type,
      unpack(builder, builder.getLoc(), registers, type.getElementType()));
}

static Values toRegistersOfA(ImplicitLocOpBuilder &builder, MmaOp op) {
  return pack(builder, builder.getLoc(),
              splitVector(builder, builder.getLoc(), op.getA()),
              builder.getI32Type());
}

/// The results are copies, so that no copy which LLVM needs comes before the
/// wait. `ptxas` removes them. `last` is the product that gave the registers.
static Value emitWait(ImplicitLocOpBuilder &builder, ArrayRef<Value> registers,
                      uint64_t leaving, MmaOp last, ArrayRef<Value> work = {}) {
  Assembly wait(registers, /*keepsSums=*/false);
  // Within a basic block, `ptxas` waits first and works afterwards. This branch
  // is never taken.
  if (!work.empty())
    wait.code = "{\n.reg .pred p;\n.reg .b32 x;\nAGAIN:\nmov.u32 x, %ntid.x;\n"
                "setp.eq.u32 p, x, 0;\n@p bra.uni AGAIN;\n}\n";
  wait.code += text("wgmma.wait_group.sync.aligned ", leaving, ';');
  size_t first = wait.addWords(registers);
  for (size_t k = 0; k < registers.size(); ++k)
    wait.code += text("\nmov.b32 $", k, ", $", first + k, ';');
  // The tensor cores read the registers of A until here.
  for (MmaOp op = last; op && (op == last || op.getAsync());
       op = op.getC().getDefiningOp<MmaOp>())
    if (op.getBLayout() && !op.getALayout())
      wait.addWords(toRegistersOfA(builder, op));
  // Nor may LLVM sink the work to where it is used.
  for (Value result : work)
    wait.addWords(splitVector(builder, builder.getLoc(), result));
  return wait.create(builder);
}

/// The vectors of `f32` that are computed between the last product and `wait`,
/// and used afterwards.
static Values findOverlappedWork(WaitOp wait) {
  Values work;
  auto isLater = [&](Operation *user) {
    Operation *beside = wait->getBlock()->findAncestorOpInBlock(*user);
    return !beside || wait->isBeforeInBlock(beside);
  };
  for (Operation *op = wait->getPrevNode(); op && !isa<MmaOp, WaitOp>(op);
       op = op->getPrevNode())
    for (Value result : op->getResults())
      if (auto type = dyn_cast<VectorType>(result.getType());
          type && type.getElementType().isF32() && !type.isScalable() &&
          op->getNumOperands() > 0 && op->getNumRegions() == 0 &&
          llvm::any_of(result.getUsers(), isLater))
        work.push_back(result);
  return work;
}

Value mlir::layout::detail::lowerWait(WaitOp op) {
  ImplicitLocOpBuilder builder(op.getLoc(), op);
  return toAccumulator(
      builder, op.getType(),
      emitWait(builder, toRegisters(builder, op.getInput()), op.getLeaving(),
               op.getInput().getDefiningOp<MmaOp>(), findOverlappedWork(op)));
}

Value mlir::layout::detail::lowerProduct(MmaOp op, const WgmmaPlan &plan,
                                         IndexEmitter &indices) {
  ImplicitLocOpBuilder builder(op.getLoc(), op);
  Location loc = op.getLoc();
  Atom atom = llvm::cantFail(Atom::get(op.getAtom()));
  Type sum = op.getType().getElementType();
  Values sums = toRegisters(builder, op.getC());
  // The first step can ignore its accumulator, which then needs no zeros.
  bool startsAnew = matchPattern(op.getC(), m_Zero()) ||
                    matchPattern(op.getC(), m_PosZeroFloat());
  Assembly products(sums, !startsAnew);
  const SharedOperand *a = op.getALayout() ? &plan.front() : nullptr,
                      &b = plan.back();
  size_t firstOfA =
             products.addWords(a ? Values{emitStart(op, op.getA(), *a, indices)}
                                 : toRegistersOfA(builder, op)),
         startOfB = products.addWords(emitStart(op, op.getB(), b, indices));

  constexpr size_t registersOfA = 4;
  auto [columns, rows, values] = getRepetitions(op.getType());
  size_t registersOfC = sums.size() / (columns * rows);
  auto transposes = [&](const MatrixDescriptor &descriptor) {
    return atom.bits == 16 ? text(", ", int(descriptor.major == Major::MN))
                           : "";
  };
  std::string &code = products.code;
  code =
      "{\n.reg .b32 low;\n.reg .b64 a, b;\n.reg .pred keep, drop;\nsetp.eq.u32 "
      "keep|drop, 0, 0;\nwgmma.fence.sync.aligned;\n";
  for (size_t step = 0; step < b.descriptors.size() / columns; ++step) {
    for (int64_t place = 0; place < columns * rows; ++place) {
      size_t ofA = step * rows + place % rows;
      const MatrixDescriptor &ofB =
          b.descriptors[step * columns + place / rows];
      code += text(
          a ? makeDescriptor('a', firstOfA, a->descriptors[ofA]) : "",
          makeDescriptor('b', startOfB, ofB),
          "wgmma.mma_async.sync.aligned.m64n", atom.n, 'k', atom.k, '.',
          sum.isInteger() ? "s32" : text(sum), '.', atom.element, '.',
          atom.element, ' ', listRegisters(place * registersOfC, registersOfC),
          ", ",
          a ? "a" : listRegisters(firstOfA + ofA * registersOfA, registersOfA),
          ", b, ", step == 0 && startsAnew ? "drop" : "keep",
          sum.isInteger() ? "" : ", 1, 1",
          a ? transposes(a->descriptors[ofA]) : "", transposes(ofB), ";\n");
    }
  }
  code += '}';
  Value pending = products.create(builder);
  LLVM::CallIntrinsicOp::create(
      builder,
      builder.getStringAttr("llvm.nvvm.wgmma.commit_group.sync.aligned"),
      ValueRange());
  if (!op.getAsync())
    pending = emitWait(
        builder, unpack(builder, loc, pending, sums.front().getType()), 0, op);
  return toAccumulator(builder, op.getType(), pending);
}
