//===- WarpInstructions.cpp - NVVM's copies and tensor cores --------------===//

#include "Conversion/WarpInstructions.h"
#include "Algebra/Gpu/Atoms.h"
#include "Dialect/IR/Accesses.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/NVVMDialect.h"
#include "mlir/Dialect/NVGPU/IR/NVGPUDialect.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

using Values = SmallVector<Value>;

void mlir::layout::detail::insertInstructionDialects(
    DialectRegistry &registry) {
  registry.insert<gpu::GPUDialect, nvgpu::NVGPUDialect, NVVM::NVVMDialect>();
}

Values mlir::layout::detail::splitVector(OpBuilder &builder, Location loc,
                                         Value vector) {
  if (auto joined = vector.getDefiningOp<vector::FromElementsOp>())
    return joined.getElements();
  return vector::ToElementsOp::create(builder, loc, vector).getResults();
}

Value mlir::layout::detail::joinScalars(OpBuilder &builder, Location loc,
                                        ArrayRef<Value> scalars) {
  auto type =
      VectorType::get(int64_t(scalars.size()), scalars.front().getType());
  if (auto split = scalars.front().getDefiningOp<vector::ToElementsOp>();
      split && split.getSource().getType() == type &&
      llvm::equal(split.getResults(), scalars))
    return split.getSource();
  return vector::FromElementsOp::create(builder, loc, type, scalars);
}

//===----------------------------------------------------------------------===//
// Registers
//===----------------------------------------------------------------------===//

Values mlir::layout::detail::pack(OpBuilder &builder, Location loc,
                                  ArrayRef<Value> scalars, Type type) {
  Type element = scalars.front().getType();
  if (element == type)
    return Values(scalars);
  Values registers;
  for (size_t run = 32 / element.getIntOrFloatBitWidth(); !scalars.empty();
       scalars = scalars.drop_front(run)) {
    Value own = joinScalars(builder, loc, scalars.take_front(run));
    if (!isa<VectorType>(type))
      own = vector::ExtractOp::create(
          builder, loc,
          vector::BitCastOp::create(builder, loc, VectorType::get(1, type),
                                    own),
          0);
    registers.push_back(own);
  }
  return registers;
}

Values mlir::layout::detail::unpack(OpBuilder &builder, Location loc,
                                    Value result, Type element) {
  auto structure = dyn_cast<LLVM::LLVMStructType>(result.getType());
  Values scalars;
  for (size_t k = 0; k < (structure ? structure.getBody().size() : 1); ++k) {
    Value own = structure ? LLVM::ExtractValueOp::create(builder, loc, result,
                                                         int64_t(k))
                          : result;
    if (own.getType() == element) {
      scalars.push_back(own);
      continue;
    }
    if (!isa<VectorType>(own.getType()))
      own = vector::BitCastOp::create(
          builder, loc,
          VectorType::get(32 / element.getIntOrFloatBitWidth(), element),
          joinScalars(builder, loc, own));
    scalars.append(splitVector(builder, loc, own));
  }
  return scalars;
}

Type mlir::layout::detail::makeStructure(TypeRange types) {
  return types.size() == 1
             ? types.front()
             : LLVM::LLVMStructType::getLiteral(types.front().getContext(),
                                                llvm::to_vector(types));
}

//===----------------------------------------------------------------------===//
// Instructions
//===----------------------------------------------------------------------===//

Value mlir::layout::detail::createAssembly(OpBuilder &builder, Location loc,
                                           Type type, StringRef assembly,
                                           StringRef constraints,
                                           ValueRange operands) {
  return LLVM::InlineAsmOp::create(
             builder, loc, type, operands, assembly, constraints,
             /*has_side_effects=*/constraints.ends_with("~{memory}"),
             /*is_align_stack=*/false, LLVM::TailCallKind::None,
             /*asm_dialect=*/nullptr, /*operand_attrs=*/nullptr)
      .getRes();
}

static NVVM::MMALayout toOrder(bool isTransposed) {
  return isTransposed ? NVVM::MMALayout::col : NVVM::MMALayout::row;
}

Values mlir::layout::detail::loadMatrices(OpBuilder &builder, Location loc,
                                          Value pointer, Type element,
                                          size_t count, bool isTransposed) {
  SmallVector<Type> registers(count * element.getIntOrFloatBitWidth() / 32,
                              builder.getI32Type());
  return unpack(
      builder, loc,
      NVVM::LdMatrixOp::create(builder, loc, makeStructure(registers), pointer,
                               registers.size(), toOrder(isTransposed),
                               builder.getAttr<NVVM::LdStMatrixShapeAttr>(8, 8),
                               NVVM::LdStMatrixEltType::B16),
      element);
}

void mlir::layout::detail::storeMatrices(OpBuilder &builder, Location loc,
                                         Value pointer, ArrayRef<Value> scalars,
                                         bool isTransposed) {
  NVVM::StMatrixOp::create(
      builder, loc, pointer, pack(builder, loc, scalars, builder.getI32Type()),
      toOrder(isTransposed), builder.getAttr<NVVM::LdStMatrixShapeAttr>(8, 8),
      NVVM::LdStMatrixEltType::B16);
}

void mlir::layout::detail::beginAsyncCopy(OpBuilder &builder, Location loc,
                                          Value source, Value target,
                                          uint64_t bytes, Value isRead) {
  // `ptxas` only turns the size back into a predicate if it is one select.
  Value read = isRead ? createAssembly(builder, loc, builder.getI32Type(),
                                       text("selp.b32 $0, ", bytes, ", 0, $1;"),
                                       "=r,b", isRead)
                      : nullptr;
  // Only the widest copy can go past the first cache.
  NVVM::CpAsyncOp::create(builder, loc, target, source, bytes,
                          bytes == 16 ? NVVM::LoadCacheModifierKind::CG
                                      : NVVM::LoadCacheModifierKind::CA,
                          read);
}

void mlir::layout::detail::addAtomically(OpBuilder &builder, Location loc,
                                         Value pointer,
                                         ArrayRef<Value> scalars) {
  Type element = scalars.front().getType();
  if (scalars.size() == 1) {
    Value value = element.isIndex()
                      ? arith::IndexCastOp::create(
                            builder, loc, builder.getI64Type(), scalars.front())
                      : scalars.front();
    LLVM::AtomicRMWOp::create(
        builder, loc,
        element.isFloat() ? LLVM::AtomicBinOp::fadd : LLVM::AtomicBinOp::add,
        pointer, value, LLVM::AtomicOrdering::monotonic, "device");
    return;
  }
  Values operands{pointer};
  operands.append(pack(builder, loc, scalars,
                       element.isF32() ? element : builder.getI32Type()));
  std::string list, constraints = "l,";
  for (size_t k = 1; k < operands.size(); ++k) {
    list += text(k > 1 ? ", $" : "$", k);
    constraints += element.isF32() ? "f," : "r,";
  }
  bool isInShared =
           cast<LLVM::LLVMPointerType>(pointer.getType()).getAddressSpace() ==
           sharedSpace,
       isVector = operands.size() > 2;
  createAssembly(builder, loc, nullptr,
                 text("red.", isInShared ? "shared" : "global",
                      element.isF32() ? ".add" : ".add.noftz",
                      isVector ? text(".v", operands.size() - 1) : "", '.',
                      element, element.isF32() ? "" : "x2", " [$0], ",
                      isVector ? text('{', list, '}') : list, ';'),
                 constraints + "~{memory}", operands);
}

/// `nvvm.mma.sync` has no fp8, so all atoms go by LLVM's name for them.
static std::string nameIntrinsic(const Atom &atom, Type sum) {
  std::string types =
      atom.element == "f16" ? text(sum, '.', sum)
      : atom.element.starts_with("e")
          ? text(sum, '.', atom.element, '.', atom.element, '.', sum)
          : atom.element.str();
  return text("llvm.nvvm.mma.m", atom.m, 'n', atom.n, 'k', atom.k, ".row.col.",
              types);
}

Value mlir::layout::detail::lowerMma(MmaOp op) {
  OpBuilder builder(op);
  Location loc = op.getLoc();
  Atom atom = llvm::cantFail(Atom::get(op.getAtom()));
  Type sum = op.getType().getElementType(),
       pair = VectorType::get(2, builder.getF16Type());
  Type factor = atom.element == "f16" ? pair
                : atom.bits == 64     ? sum
                                      : builder.getI32Type();
  // The registers of each repetition.
  auto split = [&](Value fragment, Type type) {
    Values scalars = splitVector(builder, loc, fragment);
    SmallVector<Values> repetitions;
    for (size_t k = 0,
                count = getRepetitions(cast<VectorType>(fragment.getType()))[2];
         k < scalars.size(); k += count)
      repetitions.push_back(
          pack(builder, loc, ArrayRef(scalars).slice(k, count), type));
    return repetitions;
  };
  SmallVector<Values> a = split(op.getA(), factor),
                      b = split(op.getB(), factor),
                      c = split(op.getC(), sum.isF16() ? pair : sum);
  auto [columns, rows, count] = getRepetitions(op.getType());
  Values sums(op.getType().getNumElements());
  for (int64_t k = 0, depth = int64_t(a.size()) / rows; k < depth; ++k) {
    for (int64_t place = 0; place < columns * rows; ++place) {
      Values operands = a[k * rows + place % rows];
      operands.append(b[k * columns + place / rows]);
      operands.append(c[place]);
      auto call = LLVM::CallIntrinsicOp::create(
          builder, loc, makeStructure(ValueRange(c[place]).getTypes()),
          builder.getStringAttr(nameIntrinsic(atom, sum)), operands);
      Values own = unpack(builder, loc, call.getResult(0), sum);
      llvm::copy(own, sums.begin() + place * count);
      c[place] = pack(builder, loc, own, c[place].front().getType());
    }
  }
  return vector::FromElementsOp::create(builder, loc, op.getType(), sums);
}
