//===- ElementLowering.cpp - Code for loads and stores --------------------===//

#include "Conversion/ElementLowering.h"
#include "Conversion/Buffers.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

Value mlir::layout::detail::lowerElementAccess(Operation *op,
                                               const Address &place,
                                               IndexEmitter &indices) {
  Value memref = findSites(op).front().memref->get(),
        predicate = getPredicate(op);
  Value stored = isa<StoreOp>(op) ? op->getOperand(0) : Value();
  Value buffer = flattenBuffer(indices.getBuilder(), memref),
        address = indices.emitAddress(place.offset);
  Type element = cast<MemRefType>(memref.getType()).getElementType();
  Type type = stored ? stored.getType() : op->getResult(0).getType();
  auto vector = type == element ? nullptr : cast<VectorType>(type);
  llvm::MaybeAlign alignment = place.alignment;
  Location loc = op->getLoc();
  OpBuilder builder(op);

  // Packed elements move as the integers that hold them.
  uint64_t packed = vector ? countPacked(element, type) : 1;
  if (packed > 1)
    vector = VectorType::get(vector.getNumElements() / packed, element);
  if (packed > 1 && stored)
    stored = vector::BitCastOp::create(builder, loc, vector, stored);
  Type moved = vector ? vector : type;
  auto finish = [&](ValueRange results) -> Value {
    builder.setInsertionPoint(op);
    if (stored)
      return nullptr;
    return packed > 1
               ? vector::BitCastOp::create(builder, loc, type, results[0])
               : results[0];
  };

  auto access = [&](OpBuilder &builder) -> Operation * {
    if (vector && stored)
      return vector::StoreOp::create(builder, loc, stored, buffer, address,
                                     /*nontemporal=*/false, alignment);
    if (vector)
      return vector::LoadOp::create(builder, loc, vector, buffer, address,
                                    /*nontemporal=*/false, alignment);
    if (stored)
      return memref::StoreOp::create(builder, loc, stored, buffer, address);
    return memref::LoadOp::create(builder, loc, buffer, address);
  };
  if (!predicate)
    return finish(access(builder)->getResults());

  auto branch = scf::IfOp::create(
      builder, loc, stored ? TypeRange() : TypeRange(moved), predicate,
      /*addThenBlock=*/true, /*addElseBlock=*/!stored);
  builder.setInsertionPointToStart(branch.thenBlock());
  scf::YieldOp::create(builder, loc, access(builder)->getResults());
  if (!stored) {
    builder.setInsertionPointToStart(branch.elseBlock());
    scf::YieldOp::create(builder, loc, createZero(builder, loc, moved));
  }
  return finish(branch.getResults());
}

void mlir::layout::detail::improveAccess(MemoryAccess access,
                                         const Evaluation &evaluation,
                                         IndexEmitter &indices) {
  if (access.kind == MemoryAccess::ByLayout || access.map ||
      !isFlat(access.getType()))
    return;
  OpOperand &index = *access.indices.begin();
  if (std::optional<Datum> known = evaluation.lookup(index.get());
      known && index.get().getDefiningOp<ApplyOp>())
    index.set(indices.emitAddress(known->asOffset()->getInteger()));
  Operation *op = access.getOp();
  const auto *place = evaluation.findPlan<Address>(op);
  auto stated = findAttribute<IntegerAttr>(op, "alignment");
  if (place && place->alignment &&
      (!stated || uint64_t(stated.getInt()) < place->alignment->value()))
    setAttribute(
        op, "alignment",
        Builder(op).getI64IntegerAttr(int64_t(place->alignment->value())));
}
