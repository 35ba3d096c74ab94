//===- Buffers.cpp - What an offset counts from ---------------------------===//

#include "Conversion/Buffers.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Conversion/WarpInstructions.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/Views/FlatBuffers.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Interfaces/DataLayoutInterfaces.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

Value mlir::layout::detail::flattenBuffer(StepBuilder &arith, Value memref) {
  if (isWholeFlatBuffer(memref))
    return memref;
  Value base =
      emitMetadata(arith, memref, /*mayLeaveLaunch=*/false)->getResult(0);
  return arith.place("flat buffer", 0, base, /*mayLeaveLaunch=*/false,
                     [&](OpBuilder &builder, Location loc) {
                       return createFlatBuffer(
                                  builder, loc, base,
                                  emitBufferSize(builder, loc, memref))
                           .getDefiningOp();
                     });
}

Value mlir::layout::detail::advanceBuffer(ImplicitLocOpBuilder &builder,
                                          Value memref, Value offset,
                                          Value count, Type element) {
  auto type = cast<MemRefType>(memref.getType());
  auto makeType = [&](ArrayRef<int64_t> shape, Type own) {
    return MemRefType::get(shape, own, AffineMap(), type.getMemorySpace());
  };
  auto sizes = DataLayout::closest(builder.getBlock()->getParentOp());
  Value width = arith::ConstantIndexOp::create(
      builder, int64_t(llvm::alignTo(sizes.getTypeSize(element).getFixedValue(),
                                     sizes.getTypeABIAlignment(element))));
  auto toBytes = [&](Value elements) {
    return builder.createOrFold<arith::MulIOp>(elements, width);
  };
  // Only `memref.view` moves a pointer, and only `unrealized_conversion_cast`
  // gives the bytes that it takes.
  Value base =
      memref::ExtractStridedMetadataOp::create(builder, memref).getBaseBuffer();
  Value start = UnrealizedConversionCastOp::create(
                    builder, makeType({}, builder.getI8Type()), base)
                    .getResult(0);
  Value bytes = createFlatBuffer(
      builder, builder.getLoc(), start,
      toBytes(builder.createOrFold<arith::AddIOp>(offset, count)));
  return memref::ViewOp::create(builder,
                                makeType({ShapedType::kDynamic}, element),
                                bytes, toBytes(offset), count);
}

/// With the factor inside a swizzle, no shift has to follow its XOR.
static Leaf toBytes(Leaf offset, uint64_t bytes) {
  auto [parts, constant] = findParts(offset);
  Leaf sum = Leaf(constant) * bytes;
  for (Leaf part : parts) {
    const Symbol &symbol = *part.getSymbol();
    std::optional<Swizzle> wider;
    if (symbol.kind == Symbol::Swizzled)
      wider = ifDefined(
          Swizzle::get(swizzleOf(symbol).getBits(),
                       swizzleOf(symbol).getBase() + llvm::Log2_64(bytes),
                       swizzleOf(symbol).getShift()));
    sum = sum + (wider ? swizzleLeaf(*wider, symbol.operands[0] * bytes) *
                             part.getCoefficient()
                       : part * bytes);
  }
  return sum;
}

Value Pointers::advance(Value pointer, Value count, uint64_t bytes) {
  Location loc = memref.getOwner()->getLoc();
  Value integer =
      arith::IndexCastOp::create(builder, loc, builder.getI64Type(), count);
  return LLVM::GEPOp::create(builder, loc, pointer.getType(),
                             builder.getIntegerType(8 * bytes), pointer,
                             integer);
}

namespace {
/// The way from one piece of a fragment to another, some rows further on.
struct Distance {
  /// A multiple of a run-time stride, or 0.
  Leaf rows;
  int64_t constant;
};
} // namespace

static std::optional<Distance> findDistance(SignedLeaf from, SignedLeaf to) {
  auto [parts, constant] = findParts(to.plus);
  auto [common, commonConstant] = findParts(from.plus);
  for (Leaf part : common) {
    Leaf *same = llvm::find(parts, part);
    if (same == parts.end())
      return std::nullopt;
    parts.erase(same);
  }
  if (to.minus != from.minus || parts.size() > 1)
    return std::nullopt;
  return Distance{parts.empty() ? 0 : parts.front(),
                  int64_t(constant - commonConstant)};
}

/// LLVM would add up the offset first, in a register for each row.
Value Pointers::stepFromStart(SignedLeaf offset) {
  std::optional<Distance> distance = findDistance(start->first, offset);
  if (!distance || factsOf(distance->rows).max > INT32_MAX)
    return nullptr;
  uint64_t bytes = countBytes(memref);
  Value pointer = start->second;
  StepBuilder &arith = indices.getBuilder();
  if (distance->rows != 0) {
    // `ptxas` makes one instruction of these two, but not of `mad.wide`, and
    // not if it can hoist the product.
    Type narrow = arith.getNarrow();
    Value factor = arith.constant(narrow, bytes);
    if (isNeeded)
      factor =
          arith.select(narrow, isNeeded, factor, arith.constant(narrow, 0));
    pointer = createAssembly(
        builder, memref.getOwner()->getLoc(), pointer.getType(),
        "{ .reg .b64 t; mul.wide.u32 t, $1, $2; add.s64 $0, $3, t; }",
        "=l,r,r,l",
        {arith.convert(indices.emit(distance->rows), narrow), factor, pointer});
  }
  return advance(pointer, arith.constant(arith.getWide(), distance->constant),
                 bytes);
}

Value Pointers::pointTo(SignedLeaf offset) {
  if (Value near = start ? stepFromStart(offset) : nullptr)
    return near;
  Location loc = memref.getOwner()->getLoc();
  auto type = cast<MemRefType>(memref.get().getType());
  auto inSpace = [&](unsigned space) {
    return LLVM::LLVMPointerType::get(type.getContext(), space);
  };
  unsigned space = isShared(type) ? sharedSpace : globalSpace;
  // LLVM undoes the way through an integer, if it ends in the same space.
  Value base = LLVM::IntToPtrOp::create(
      builder, loc, inSpace(type.getMemorySpace() ? space : 0),
      arith::IndexCastOp::create(builder, loc, builder.getI64Type(),
                                 memref::ExtractAlignedPointerAsIndexOp::create(
                                     builder, loc, memref.get()))
          .getResult());
  if (!type.getMemorySpace())
    base = LLVM::AddrSpaceCastOp::create(builder, loc, inSpace(space), base);
  uint64_t bytes = countBytes(memref);
  if (isShared(type) && offset.minus == 0 &&
      factsOf(offset.plus).max <= INT32_MAX / bytes)
    return advance(base, indices.emitAddress({toBytes(offset.plus, bytes), 0}),
                   1);
  return advance(base, indices.emitAddress(offset), bytes);
}
