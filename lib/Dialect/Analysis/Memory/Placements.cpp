//===- Placements.cpp - Where the elements of a view lie ------------------===//

#include "Dialect/Analysis/Integers/Subviews.h"
#include "Dialect/Analysis/Memory/IndexForms.h"
#include "layout/Algebra/Error.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

Placement IndexForms::placeView(Operation *op, Placement source,
                                unsigned depth) {
  Placement view{source.root, source.offset, {}, {}};
  auto mixed = [&](OpFoldResult integer) { return readMixed(integer, depth); };
  if (auto part = dyn_cast<memref::SubViewOp>(op)) {
    llvm::SmallBitVector dropped = findDroppedDims(part);
    for (auto [k, start, size, step] :
         llvm::enumerate(part.getMixedOffsets(), part.getMixedSizes(),
                         part.getMixedStrides())) {
      view.offset = view.offset + mixed(start) * source.strides[k];
      if (dropped[k])
        continue;
      view.sizes.push_back(mixed(size));
      view.strides.push_back(mixed(step) * source.strides[k]);
    }
  } else if (auto anew = dyn_cast<memref::ReinterpretCastOp>(op)) {
    // It may reach past its source, which can be a buffer of rank 0.
    return {anew, mixed(anew.getMixedOffsets().front()),
            llvm::map_to_vector(anew.getMixedSizes(), mixed),
            llvm::map_to_vector(anew.getMixedStrides(), mixed)};
  } else if (auto split = dyn_cast<memref::ExpandShapeOp>(op)) {
    view.sizes = llvm::map_to_vector(split.getMixedOutputShape(), mixed);
    view.strides.resize(view.sizes.size(), Form::constant(1));
    for (auto [group, stride] :
         llvm::zip(split.getReassociationIndices(), source.strides))
      for (int64_t k : llvm::reverse(group))
        view.strides[k] = std::exchange(stride, stride * view.sizes[k]);
  } else if (auto merge = dyn_cast<memref::CollapseShapeOp>(op)) {
    for (const ReassociationIndices &group : merge.getReassociationIndices()) {
      // The stride of a dimension of size 1 means nothing.
      size_t inner = group.size() - 1;
      while (inner > 0 && source.sizes[group[inner]].sum.asConstant() == 1)
        --inner;
      Form size = source.sizes[group[inner]],
           stride = source.strides[group[inner]];
      for (int64_t k : llvm::reverse(ArrayRef(group).take_front(inner))) {
        if (size.min <= 1 && !(source.strides[k] - size * stride).sum.isZero())
          stride = {Polynomial::invalid()};
        size = size * source.sizes[k];
      }
      view.sizes.push_back(size);
      view.strides.push_back(stride);
    }
  } else if (auto turn = dyn_cast<memref::TransposeOp>(op)) {
    for (unsigned k = 0; k < source.sizes.size(); ++k) {
      unsigned from = turn.getPermutation().getDimPosition(k);
      view.sizes.push_back(source.sizes[from]);
      view.strides.push_back(source.strides[from]);
    }
  } else {
    view = std::move(source);
    // An assumption about alignment has to stay on the way to the buffer.
    if (isa<memref::AssumeAlignmentOp>(op))
      view.root = op->getResult(0);
  }
  return view;
}

Placement IndexForms::placeRoot(Value memref, unsigned depth) {
  unsigned rank = cast<MemRefType>(memref.getType()).getRank();
  Placement own{memref, readOpaque(memref, 0), {}, SmallVector<Form>(rank)};
  auto allocation = memref.getDefiningOp<memref::AllocOp>();
  for (unsigned k = 0; k < rank; ++k) {
    Form given = allocation && depth < limits::depth
                     ? readMixed(allocation.getMixedSizes()[k], depth + 1)
                     : Form();
    own.sizes.push_back(given.min >= 0 ? given : readOpaque(memref, 1 + k));
  }
  bool isCompact =
      analysis.findPitch(memref) == IntegerAnalysis::Pitch::Compact;
  for (unsigned k = rank; k-- > 0;) {
    bool isProduct = isCompact && k + 1 < rank;
    if (isProduct)
      own.strides[k] = own.strides[k + 1] * own.sizes[k + 1];
    if (!isProduct || !own.strides[k].sum.isValid())
      own.strides[k] = readOpaque(memref, 1 + rank + k);
  }
  return own;
}

const Placement &IndexForms::place(Value memref, unsigned depth) {
  if (auto found = placements.find(memref); found != placements.end())
    return *found->second;
  auto type = cast<MemRefType>(memref.getType());
  Operation *op = memref.getDefiningOp();
  std::optional<Placement> own;
  if (isUpstreamView(op) && depth < limits::depth)
    own = placeView(op, place(op->getOperand(0), depth + 1), depth + 1);
  auto isValid = [](const Form &form) { return form.sum.isValid(); };
  if (!own || !isValid(own->offset) || !llvm::all_of(own->strides, isValid) ||
      !llvm::all_of(own->sizes, isValid))
    own = placeRoot(memref, depth);
  // A cast may know more than its source.
  SmallVector<int64_t> strides = type.getStridesAndOffset().first;
  for (auto [k, stride] : llvm::enumerate(strides)) {
    if (!type.isDynamicDim(k))
      own->sizes[k] = Form::constant(type.getDimSize(k));
    if (ShapedType::isStatic(stride))
      own->strides[k] = Form::constant(stride);
    own->sizes[k].min = std::max<int64_t>(own->sizes[k].min, 0);
  }
  return *(placements[memref] = std::make_unique<Placement>(std::move(*own)));
}
