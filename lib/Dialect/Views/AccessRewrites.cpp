//===- AccessRewrites.cpp - Rewriting accesses to memory ------------------===//

#include "Dialect/Views/AccessRewrites.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Arith/Utils/Utils.h"
#include "mlir/Dialect/Linalg/Transforms/Transforms.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/UB/IR/UBOps.h"
#include "mlir/Dialect/Utils/IndexingUtils.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/Matchers.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

SmallVector<Value>
mlir::layout::detail::computeIndices(OpBuilder &builder,
                                     const MemoryAccess &access) {
  auto operands = llvm::to_vector_of<Value>(OperandRange(access.indices));
  if (!access.map)
    return operands;
  SmallVector<Value> indices;
  for (unsigned k = 0; k < access.map.getNumResults(); ++k)
    indices.push_back(affine::AffineApplyOp::create(
        builder, access.getOp()->getLoc(), access.map.getSubMap(k), operands));
  return indices;
}

/// Whether the element at `position` of the vector is moved; null if it surely
/// is.
static Value emitIsOn(ImplicitLocOpBuilder &builder, const MemoryAccess &access,
                      ArrayRef<int64_t> position, ValueRange indices) {
  Value isOn;
  if (access.mask) {
    std::map<unsigned, int64_t> inOrder;
    for (auto [dimension, place] : llvm::zip_equal(access.along, position))
      if (dimension)
        inOrder[*dimension] = place;
    auto place = llvm::to_vector(llvm::make_second_range(inOrder));
    place.resize(cast<VectorType>(access.mask.getType()).getRank());
    isOn = builder.createOrFold<vector::ExtractOp>(access.mask, place);
  }
  for (unsigned k : access.overhangs) {
    Value size = builder.createOrFold<memref::DimOp>(access.memref->get(),
                                                     *access.along[k]);
    Value inside = builder.createOrFold<arith::CmpIOp>(
        arith::CmpIPredicate::slt, indices[*access.along[k]], size);
    isOn = isOn ? builder.createOrFold<arith::AndIOp>(isOn, inside) : inside;
  }
  return isOn;
}

SmallVector<Operation *>
mlir::layout::detail::splitVector(const MemoryAccess &access, uint64_t width) {
  Operation *op = access.getOp();
  ImplicitLocOpBuilder builder(op->getLoc(), op);
  Value memref = access.memref->get();
  Type element = access.vector.getElementType();
  SmallVector<Value> first = computeIndices(builder, access);
  SmallVector<int64_t> steps = computeStrides(access.vector.getShape());
  SmallVector<Operation *> pieces;
  Value result =
      access.writes ? Value() : ub::PoisonOp::create(builder, access.vector);

  for (int64_t lane = 0; lane < access.vector.getNumElements();
       lane += int64_t(width)) {
    SmallVector<int64_t> position = delinearize(lane, steps);
    SmallVector<Value> indices = first;
    for (auto [dimension, place] : llvm::zip_equal(access.along, position))
      if (dimension && place != 0)
        indices[*dimension] = builder.createOrFold<arith::AddIOp>(
            first[*dimension], arith::ConstantIndexOp::create(builder, place),
            arith::IntegerOverflowFlags::nsw);
    if (width > 1 && access.writes) {
      Value row = access.stored;
      if (position.size() > 1)
        row = vector::ExtractOp::create(builder, row,
                                        ArrayRef(position).drop_back());
      row = builder.createOrFold<vector::ExtractStridedSliceOp>(
          row, ArrayRef(position.back()), ArrayRef<int64_t>(int64_t(width)),
          ArrayRef<int64_t>(1));
      pieces.push_back(vector::StoreOp::create(builder, row, memref, indices));
      continue;
    }
    if (width > 1) {
      pieces.push_back(vector::LoadOp::create(
          builder, VectorType::get(int64_t(width), element), memref, indices));
      result = builder.createOrFold<vector::InsertStridedSliceOp>(
          pieces.back()->getResult(0), result, position, ArrayRef<int64_t>(1));
      continue;
    }

    auto move = [&](OpBuilder &inner, Location loc) {
      if (access.writes)
        return pieces.emplace_back(memref::StoreOp::create(
            inner, loc,
            vector::ExtractOp::create(inner, loc, access.stored, position),
            memref, indices));
      return pieces.emplace_back(
          memref::LoadOp::create(inner, loc, memref, indices));
    };
    auto otherwise = [&](OpBuilder &inner, Location loc) {
      Value fill = access.fill;
      if (fill && fill.getType() != element)
        fill = vector::ExtractOp::create(inner, loc, fill, position);
      scf::YieldOp::create(inner, loc, fill ? ValueRange(fill) : ValueRange());
    };
    Value isOn = emitIsOn(builder, access, position, indices);
    // An element that is never moved may have an index that is an error.
    auto then = [&](OpBuilder &inner, Location loc) {
      if (matchPattern(isOn, m_Zero()))
        return otherwise(inner, loc);
      scf::YieldOp::create(inner, loc, move(inner, loc)->getResults());
    };
    Operation *moved =
        isOn ? scf::IfOp::create(builder, op->getLoc(), isOn, then, otherwise)
                   .getOperation()
             : move(builder, op->getLoc());
    if (!access.writes)
      result = vector::InsertOp::create(builder, moved->getResult(0), result,
                                        position);
  }
  if (result)
    op->getResult(0).replaceAllUsesWith(result);
  return pieces;
}

Operation *mlir::layout::detail::redirect(MemoryAccess &access, Value flat,
                                          Value index) {
  Operation *op = access.getOp();
  if (!access.map && !isa<VectorTransferOpInterface>(op)) {
    access.memref->set(flat);
    access.indices.assign(index);
    return nullptr;
  }
  ImplicitLocOpBuilder builder(op->getLoc(), op);
  Operation *plain;
  if (access.vector && access.writes)
    plain = vector::StoreOp::create(builder, access.stored, flat, index);
  else if (access.vector)
    plain = vector::LoadOp::create(builder, access.vector, flat, index);
  else if (access.writes)
    plain = memref::StoreOp::create(builder, access.stored, flat, index);
  else
    plain = memref::LoadOp::create(builder, flat, index);
  return plain;
}

LogicalResult mlir::layout::detail::lowerLoopNest(Operation *op) {
  IRRewriter rewriter(op);
  if (auto copy = dyn_cast<memref::CopyOp>(op)) {
    SmallVector<Value> sizes = getValueOrCreateConstantIndexOp(
        rewriter, op->getLoc(),
        memref::getMixedSizes(rewriter, op->getLoc(), copy.getSource()));
    SmallVector<Value> zeros(sizes.size(), arith::ConstantIndexOp::create(
                                               rewriter, op->getLoc(), 0));
    SmallVector<Value> ones(sizes.size(), arith::ConstantIndexOp::create(
                                              rewriter, op->getLoc(), 1));
    scf::buildLoopNest(
        rewriter, op->getLoc(), zeros, sizes, ones,
        [&](OpBuilder &builder, Location loc, ValueRange indices) {
          memref::StoreOp::create(
              builder, loc,
              memref::LoadOp::create(builder, loc, copy.getSource(), indices),
              copy.getTarget(), indices);
        });
  } else if (failed(linalg::linalgOpToLoops(rewriter,
                                            cast<linalg::LinalgOp>(op)))) {
    return emitError(op->getLoc())
           << "'" << op->getName() << "' cannot be lowered to loops";
  }
  op->erase();
  return success();
}
