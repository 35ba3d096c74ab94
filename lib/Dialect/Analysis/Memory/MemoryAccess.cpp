//===- MemoryAccess.cpp - One description of any access -------------------===//

#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "Dialect/IR/Accesses.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Linalg/IR/LinalgInterfaces.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/NVGPU/IR/NVGPUDialect.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

using Accesses = SmallVector<MemoryAccess, 1>;

bool MemoryAccess::isRow() const {
  return kind != Vector ||
         (vector.getRank() == 1 && runsAlongRows() && overhangs.empty() &&
          !(mask && isa<VectorTransferOpInterface>(getOp())));
}

static MemoryAccess ofElement(OpOperand &memref, MutableOperandRange indices,
                              bool writes, Value stored = {},
                              AffineMap map = {}) {
  return {
      MemoryAccess::Element, &memref, std::move(indices), writes, map, stored};
}

static MemoryAccess ofRun(OpOperand &memref, MutableOperandRange indices,
                          bool writes, uint64_t run) {
  MemoryAccess access{MemoryAccess::Run, &memref, std::move(indices), writes};
  access.run = run;
  return access;
}

/// The vector runs along the last dimensions, unless `permutation` says more.
static Accesses ofVector(MemoryAccess access, VectorType vector,
                         Value mask = {}, Value fill = {},
                         AffineMap permutation = {}) {
  auto type = dyn_cast<MemRefType>(access.memref->get().getType());
  Operation *op = access.getOp();
  if (!type || vector.isScalable() ||
      vector.getElementType() != type.getElementType() ||
      (!permutation && vector.getRank() > type.getRank()) ||
      isa_and_present<vector::MaskOp>(op->getParentOp()))
    return {};
  access.kind = MemoryAccess::Vector;
  access.vector = vector;
  access.mask = mask;
  access.fill = fill;
  if (!permutation)
    permutation = AffineMap::getMinorIdentityMap(
        type.getRank(), vector.getRank(), op->getContext());
  auto transfer = dyn_cast<VectorTransferOpInterface>(op);
  for (auto [k, result] : llvm::enumerate(permutation.getResults())) {
    auto dimension = dyn_cast<AffineDimExpr>(result);
    access.along.push_back(dimension ? std::optional(dimension.getPosition())
                                     : std::nullopt);
    if (transfer && dimension && !transfer.isDimInBounds(k))
      access.overhangs.push_back(k);
  }
  return {access};
}

Accesses mlir::layout::detail::describeAccesses(Operation *operation) {
  if (SmallVector<Site, 2> sites = findSites(operation); !sites.empty())
    return llvm::map_to_vector<1>(sites, [](const Site &site) {
      return MemoryAccess{MemoryAccess::ByLayout, site.memref, site.indices,
                          site.writes};
    });
  auto reading = [](auto op) {
    return ofElement(op.getBaseMutable(), op.getIndicesMutable(), false);
  };
  auto writing = [](auto op) {
    return ofElement(op.getBaseMutable(), op.getIndicesMutable(), true,
                     op.getValueToStore());
  };
  auto affine = [](auto op, Value stored) {
    return ofElement(op.getMemrefMutable(), op.getIndicesMutable(),
                     bool(stored), stored, op.getAffineMap());
  };
  return TypeSwitch<Operation *, Accesses>(operation)
      .Case([](memref::LoadOp op) -> Accesses {
        return {
            ofElement(op.getMemrefMutable(), op.getIndicesMutable(), false)};
      })
      .Case([](memref::StoreOp op) -> Accesses {
        return {ofElement(op.getMemrefMutable(), op.getIndicesMutable(), true,
                          op.getValue())};
      })
      .Case<memref::AtomicRMWOp, memref::GenericAtomicRMWOp>(
          [](auto op) -> Accesses {
            return {
                ofElement(op.getMemrefMutable(), op.getIndicesMutable(), true)};
          })
      .Case(
          [&](affine::AffineLoadOp op) -> Accesses { return {affine(op, {})}; })
      .Case([&](affine::AffineStoreOp op) -> Accesses {
        return {affine(op, op.getValue())};
      })
      .Case([&](affine::AffineVectorLoadOp op) {
        return ofVector(affine(op, {}), op.getVectorType());
      })
      .Case([&](affine::AffineVectorStoreOp op) {
        return ofVector(affine(op, op.getValue()), op.getVectorType());
      })
      .Case([&](vector::LoadOp op) {
        return ofVector(reading(op), op.getVectorType());
      })
      .Case([&](vector::StoreOp op) {
        return ofVector(writing(op), op.getVectorType());
      })
      .Case([&](vector::MaskedLoadOp op) {
        return ofVector(reading(op), op.getVectorType(), op.getMask(),
                        op.getPassThru());
      })
      .Case([&](vector::MaskedStoreOp op) {
        return ofVector(writing(op), op.getVectorType(), op.getMask());
      })
      .Case([&](vector::TransferReadOp op) {
        return ofVector(reading(op), op.getVectorType(), op.getMask(),
                        op.getPadding(), op.getPermutationMap());
      })
      .Case([&](vector::TransferWriteOp op) {
        return ofVector(writing(op), op.getVectorType(), op.getMask(), {},
                        op.getPermutationMap());
      })
      .Case([](nvgpu::LdMatrixOp op) -> Accesses {
        // Eight lanes name the rows of each tile, of 128 bits.
        MemoryAccess access = ofRun(
            op.getSrcMemrefMutable(), op.getIndicesMutable(), false,
            128 / std::max(op.getSrcMemref().getType().getElementTypeBitWidth(),
                           1U));
        access.lanes = 8 * op.getNumTiles();
        return {access};
      })
      .Case([](nvgpu::DeviceAsyncCopyOp op) -> Accesses {
        uint64_t run = op.getDstElements().getZExtValue();
        MemoryAccess source =
            ofRun(op.getSrcMutable(), op.getSrcIndicesMutable(), false, run);
        // It may read nothing, and then its source may be anywhere.
        if (op.getSrcElements())
          source.overhangs.push_back(0);
        return {ofRun(op.getDstMutable(), op.getDstIndicesMutable(), true, run),
                source};
      })
      .Default(Accesses());
}

std::optional<MemoryAccess>
mlir::layout::detail::describeAccess(OpOperand &memref) {
  for (MemoryAccess &access : describeAccesses(memref.getOwner()))
    if (access.memref == &memref)
      return std::move(access);
  return std::nullopt;
}

bool mlir::layout::detail::hasWholeBytes(MemRefType type) {
  return !type.getElementType().isIntOrFloat() ||
         (type.getElementTypeBitWidth() >= 8 &&
          llvm::isPowerOf2_32(type.getElementTypeBitWidth()));
}

bool mlir::layout::detail::isUpstreamView(Operation *op) {
  auto isStrided = [](Value value) {
    auto type = dyn_cast<MemRefType>(value.getType());
    return type && type.isStrided();
  };
  return isa_and_present<memref::SubViewOp, memref::ExpandShapeOp,
                         memref::CollapseShapeOp, memref::TransposeOp,
                         memref::CastOp, memref::ReinterpretCastOp,
                         memref::AssumeAlignmentOp>(op) &&
         isStrided(op->getOperand(0)) && isStrided(op->getResult(0));
}

bool mlir::layout::detail::passesBufferOn(Value result) {
  auto fields = result.getDefiningOp<memref::ExtractStridedMetadataOp>();
  return fields ? result == fields.getBaseBuffer()
                : isUpstreamView(result.getDefiningOp());
}

Value mlir::layout::detail::findViewSource(Value memref) {
  // Only a graph region can have a cycle.
  for (unsigned depth = 0; depth < limits::entries && passesBufferOn(memref);
       ++depth)
    memref = memref.getDefiningOp()->getOperand(0);
  return memref;
}

SmallVector<OpOperand *> mlir::layout::detail::findBufferUses(Value memref) {
  SmallVector<OpOperand *> uses;
  llvm::SmallSetVector<Value, 8> views;
  views.insert(memref);
  for (size_t k = 0; k < views.size(); ++k) {
    for (OpOperand &use : views[k].getUses()) {
      Operation *user = use.getOwner();
      if (user->getNumResults() > 0 && passesBufferOn(user->getResult(0)))
        views.insert(user->getResult(0));
      else if (!isa<memref::DimOp, memref::RankOp>(user))
        uses.push_back(&use);
    }
  }
  return uses;
}

bool mlir::layout::detail::isLoopNest(Operation *op) {
  if (isa<memref::CopyOp>(op))
    return llvm::all_of(op->getOperandTypes(), llvm::IsaPred<MemRefType>);
  auto structured = dyn_cast<linalg::LinalgOp>(op);
  return structured && structured.hasPureBufferSemantics();
}
