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
  explicit Assembly(ArrayRef<Value> sums)
      : operands(sums), count(sums.size()) {}

  /// Returns the number of the first.
  size_t addWords(ArrayRef<Value> words) {
    operands.append(words.begin(), words.end());
    return count + operands.size() - words.size();
  }
  Value create(ImplicitLocOpBuilder &builder) const {
    std::string constraints;
    for (Value sum : ArrayRef(operands).take_front(count))
      constraints += sum.getType().isF32() ? "=f," : "=r,";
    for (size_t k = 0; k < operands.size(); ++k)
      constraints += k < count ? text(k, ',') : "r,";
    return createAssembly(
        builder, builder.getLoc(),
        makeStructure(ValueRange(operands).take_front(count).getTypes()), code,
        constraints + "~{memory}", operands);
  }

  std::string code;

private:
  Values operands;
  size_t count;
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

Value mlir::layout::detail::lowerProduct(MmaOp op, const WgmmaPlan &plan,
                                         IndexEmitter &indices) {
  ImplicitLocOpBuilder builder(op.getLoc(), op);
  Location loc = op.getLoc();
  Atom atom = llvm::cantFail(Atom::get(op.getAtom()));
  Type sum = op.getType().getElementType(), word = builder.getI32Type();
  Values sums = pack(builder, loc, splitVector(builder, loc, op.getC()),
                     sum.isF32() ? sum : word);
  Assembly products(sums);
  const SharedOperand *a = op.getALayout() ? &plan.front() : nullptr,
                      &b = plan.back();
  size_t firstOfA = products.addWords(
             a ? Values{emitStart(op, op.getA(), *a, indices)}
               : pack(builder, loc, splitVector(builder, loc, op.getA()),
                      word)),
         startOfB = products.addWords(emitStart(op, op.getB(), b, indices));

  constexpr size_t registersOfA = 4;
  auto [columns, rows, values] = getRepetitions(op.getType());
  size_t registersOfC = sums.size() / (columns * rows);
  auto transposes = [&](const MatrixDescriptor &descriptor) {
    return atom.bits == 16 ? text(", ", int(descriptor.major == Major::MN))
                           : "";
  };
  std::string &code = products.code;
  code = "{\n.reg .b32 low;\n.reg .b64 a, b;\n.reg .pred keep;\nsetp.eq.u32 "
         "keep, 0, 0;\nwgmma.fence.sync.aligned;\n";
  for (size_t step = 0; step < b.descriptors.size() / columns; ++step) {
    for (int64_t place = 0; place < columns * rows; ++place) {
      size_t ofA = step * rows + place % rows;
      const MatrixDescriptor &ofB =
          b.descriptors[step * columns + place / rows];
      code += text(
          a ? makeDescriptor('a', firstOfA, a->descriptors[ofA]) : "",
          makeDescriptor('b', startOfB, ofB),
          "wgmma.mma_async.sync.aligned.m64n", atom.n, 'k', atom.k, '.', sum,
          '.', atom.element, '.', atom.element, ' ',
          listRegisters(place * registersOfC, registersOfC), ", ",
          a ? "a" : listRegisters(firstOfA + ofA * registersOfA, registersOfA),
          ", b, keep, 1, 1", a ? transposes(a->descriptors[ofA]) : "",
          transposes(ofB), ";\n");
    }
  }
  code += '}';
  Value pending = products.create(builder);
  LLVM::CallIntrinsicOp::create(
      builder,
      builder.getStringAttr("llvm.nvvm.wgmma.commit_group.sync.aligned"),
      ValueRange());
  Assembly wait(unpack(builder, loc, pending, sums.front().getType()));
  wait.code = "wgmma.wait_group.sync.aligned 0;";
  return vector::FromElementsOp::create(
      builder, op.getType(), unpack(builder, loc, wait.create(builder), sum));
}
