//===- FragmentLowering.cpp - Code that moves fragments -------------------===//

#include "Conversion/FragmentLowering.h"
#include "Conversion/Buffers.h"
#include "Conversion/WarpInstructions.h"
#include "Dialect/IR/Accesses.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/UB/IR/UBOps.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/TypeUtilities.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
struct Place {
  Value buffer, index;
  /// Of an element.
  uint64_t bytes;
};

/// Offsets and guards go before the op, and the accesses after it. Between
/// accesses a fragment is a list of scalars, which LLVM joins again.
class FragmentEmitter {
public:
  using Scalars = SmallVector<Value>;

  FragmentEmitter(Operation *op, const FragmentPlan &plan,
                  IndexEmitter &indices)
      : indices(indices), builder(op->getContext()), loc(op->getLoc()), op(op),
        plan(plan) {
    builder.setInsertionPointAfter(op);
  }

  /// Reads the table of a copy, once for each row that the thread has.
  void lookUpRows(CopyOp copy);
  /// Between the elements of the fragment and those of the memref.
  Scalars toWords(ArrayRef<Value> elements, Type word);
  Scalars fromWords(ArrayRef<Value> words, Type element);

  /// `fill` stands for what is not inside.
  Scalars load(OpOperand &memref, const Transfer &transfer, Value fill);
  void store(OpOperand &memref, const Transfer &transfer,
             ArrayRef<Value> scalars);
  void copyAsync(CopyOp op, const Piece &piece, Pointers &sources);

  IndexEmitter &indices;
  OpBuilder builder;
  Location loc;

private:
  /// `then` where `guard` holds. Both give values of `types`.
  Scalars branch(const Truth &guard, TypeRange types,
                 function_ref<Scalars()> then,
                 function_ref<Scalars()> otherwise);
  Place locate(OpOperand &memref, const Piece &piece, size_t side = 0);
  Place advance(const Place &place, size_t count);
  Scalars read(const Place &place, size_t count);
  void write(const Place &place, ArrayRef<Value> scalars);
  void add(const Place &place, const Piece &piece, ArrayRef<Value> scalars);
  Scalars loadPiece(const Place &place, const Piece &piece, Value fill);
  void storePiece(const Place &place, const Piece &piece,
                  ArrayRef<Value> scalars);
  void storeByRows(OpOperand &memref, ArrayRef<Piece> pieces,
                   ArrayRef<Value> scalars);
  Value pointTo(OpOperand &memref, SignedLeaf offset) {
    return Pointers(memref, indices, builder).pointTo(offset);
  }
  SignedLeaf findRow(const Piece &piece) const {
    return plan.rows->places.locate(piece.elements.front()).getParts().front();
  }
  /// The offset that the table adds to a piece of the source, or null.
  Value findRowOffset(OpOperand &memref, const Piece &piece) const;

  Operation *op;
  const FragmentPlan &plan;
  SmallVector<std::pair<SignedLeaf, Value>> rowOffsets;
};
} // namespace

using Scalars = FragmentEmitter::Scalars;

static Scalars pick(ArrayRef<Value> scalars, const Piece &piece) {
  return Scalars(
      llvm::map_range(piece.elements, [&](unsigned k) { return scalars[k]; }));
}

/// Whether there is a test of the first piece, which no other can pass without.
static bool firstDecidesAll(const Transfer &transfer) {
  const Truth &first = transfer.pieces.front().guard;
  return !first.provided.empty() &&
         llvm::all_of(transfer.pieces, [&](const Piece &piece) {
           return piece.parts.empty() && implies(piece.guard, first);
         });
}

Scalars FragmentEmitter::branch(const Truth &guard, TypeRange types,
                                function_ref<Scalars()> then,
                                function_ref<Scalars()> otherwise) {
  if (!guard.holds || guard.provided.empty())
    return guard.holds ? then() : otherwise();
  // As one vector, narrow elements stay in their registers across the join.
  VectorType joined =
      types.size() > 1 ? VectorType::get(int64_t(types.size()), types.front())
                       : nullptr;
  auto choice =
      scf::IfOp::create(builder, loc, joined ? TypeRange(joined) : types,
                        indices.emitTruth(guard),
                        /*addThenBlock=*/true, /*addElseBlock=*/true);
  for (auto [block, build] :
       {std::pair(choice.thenBlock(), then), {choice.elseBlock(), otherwise}}) {
    builder.setInsertionPointToStart(block);
    Scalars results = build();
    scf::YieldOp::create(builder, loc,
                         joined ? Scalars{joinScalars(builder, loc, results)}
                                : results);
  }
  builder.setInsertionPointAfter(choice);
  return joined ? splitVector(builder, loc, choice.getResult(0))
                : Scalars(choice.getResults());
}

Value FragmentEmitter::findRowOffset(OpOperand &memref,
                                     const Piece &piece) const {
  if (!plan.rows || findSiteNumber(memref) != 0)
    return nullptr;
  SignedLeaf row = findRow(piece);
  const auto *found = llvm::find_if(
      rowOffsets, [&](const auto &own) { return own.first == row; });
  return found == rowOffsets.end() ? nullptr : found->second;
}

void FragmentEmitter::lookUpRows(CopyOp copy) {
  StepBuilder &arith = indices.getBuilder();
  Type index = arith.getWide();
  uint64_t page = copy.getPageRows().value_or(1);
  for (const Piece &piece : plan.transfers.front().pieces) {
    if (findRowOffset(copy.getSourceMutable(), piece))
      continue;
    SignedLeaf row = findRow(piece);
    Value number = indices.emitSigned(row);
    Type type = row.minus == 0 && factsOf(row.plus).max <= INT32_MAX
                    ? arith.getNarrow()
                    : index;
    Value which = arith.convert(
              arith.binary<arith::DivUIOp>(type, number, page), index),
          within = arith.convert(
              arith.binary<arith::RemUIOp>(type, number, page), index),
          pitch = indices.emitIndex(plan.rows->pitch);
    Truth exists{true, {below(row.plus, plan.rows->count + row.minus)}};
    if (row.minus != 0)
      exists.provided.push_back(atMost(row.minus, row.plus));
    Value entry =
        branch(
            exists, index,
            [&]() -> Scalars {
              Value own = memref::LoadOp::create(builder, loc,
                                                 findRowTable(copy), which);
              return {own.getType().isIndex() ? own
                                              : arith::IndexCastUIOp::create(
                                                    builder, loc, index, own)};
            },
            [&]() -> Scalars { return {arith.constant(index, 0)}; })
            .front();
    Value first = builder.createOrFold<arith::MulIOp>(
        loc, entry, arith.constant(index, page));
    rowOffsets.emplace_back(
        row,
        arith::MulIOp::create(
            builder, loc,
            builder.createOrFold<arith::AddIOp>(loc, first, within), pitch));
  }
}

Scalars FragmentEmitter::toWords(ArrayRef<Value> elements, Type word) {
  uint64_t count = plan.packing.count;
  if (count == 1)
    return Scalars(elements);
  Scalars ordered;
  for (size_t k = 0; k < elements.size(); ++k)
    ordered.push_back(
        elements.size() == count
            ? elements[k]
            : elements[plan.packing.getElement(k / count, k % count)]);
  return splitVector(
      builder, loc,
      vector::BitCastOp::create(
          builder, loc, VectorType::get(int64_t(elements.size() / count), word),
          joinScalars(builder, loc, ordered)));
}

Scalars FragmentEmitter::fromWords(ArrayRef<Value> words, Type element) {
  uint64_t count = plan.packing.count;
  if (count == 1)
    return Scalars(words);
  Scalars elements(words.size() * count);
  Value all = vector::BitCastOp::create(
      builder, loc, VectorType::get(int64_t(elements.size()), element),
      joinScalars(builder, loc, words));
  for (auto [k, own] : llvm::enumerate(splitVector(builder, loc, all)))
    elements[plan.packing.getElement(k / count, k % count)] = own;
  return elements;
}

Place FragmentEmitter::locate(OpOperand &memref, const Piece &piece,
                              size_t side) {
  StepBuilder &arith = indices.getBuilder();
  Place place{flattenBuffer(arith, memref.get()),
              indices.emitAddress(piece.offsets[side]), countBytes(memref)};
  if (Value row = findRowOffset(memref, piece))
    place.index = arith::AddIOp::create(builder, loc, row, place.index);
  if (piece.parts.empty())
    return place;
  // With a view of its own, the whole and the parts share one address.
  auto count = int64_t(piece.elements.size());
  auto flat = cast<MemRefType>(place.buffer.getType());
  auto type = MemRefType::get(count, flat.getElementType(),
                              builder.getAttr<StridedLayoutAttr>(
                                  ShapedType::kDynamic, ArrayRef<int64_t>(1)),
                              flat.getMemorySpace());
  Value view = memref::ReinterpretCastOp::create(
      builder, loc, type, place.buffer, OpFoldResult(place.index),
      ArrayRef<OpFoldResult>(builder.getIndexAttr(count)),
      ArrayRef<OpFoldResult>(builder.getIndexAttr(1)));
  return {memref::AssumeAlignmentOp::create(builder, loc, view,
                                            count * place.bytes),
          arith.constant(arith.getWide(), 0), place.bytes};
}

Place FragmentEmitter::advance(const Place &place, size_t count) {
  return {place.buffer,
          builder.createOrFold<arith::AddIOp>(
              loc, place.index,
              arith::ConstantIndexOp::create(builder, loc, int64_t(count))),
          place.bytes};
}

Scalars FragmentEmitter::read(const Place &place, size_t count) {
  if (count == 1)
    return {memref::LoadOp::create(builder, loc, place.buffer, place.index)};
  return splitVector(
      builder, loc,
      vector::LoadOp::create(
          builder, loc,
          VectorType::get(int64_t(count), getElementTypeOrSelf(place.buffer)),
          place.buffer, place.index,
          /*nontemporal=*/false, llvm::Align(count * place.bytes)));
}

void FragmentEmitter::write(const Place &place, ArrayRef<Value> scalars) {
  if (scalars.size() == 1)
    memref::StoreOp::create(builder, loc, scalars.front(), place.buffer,
                            place.index);
  else
    vector::StoreOp::create(builder, loc, joinScalars(builder, loc, scalars),
                            place.buffer, place.index,
                            /*nontemporal=*/false,
                            llvm::Align(scalars.size() * place.bytes));
}

void FragmentEmitter::add(const Place &place, const Piece &piece,
                          ArrayRef<Value> scalars) {
  if (plan.knowsSpace)
    return addAtomically(
        builder, loc,
        pointTo(*findSites(op).front().memref, piece.offsets.front()), scalars);
  memref::AtomicRMWOp::create(builder, loc,
                              scalars.front().getType().isFloat()
                                  ? arith::AtomicRMWKind::addf
                                  : arith::AtomicRMWKind::addi,
                              scalars.front(), place.buffer, place.index);
}

Scalars FragmentEmitter::loadPiece(const Place &place, const Piece &piece,
                                   Value fill) {
  size_t count = piece.elements.size();
  return branch(
      piece.guard, SmallVector<Type>(count, getElementTypeOrSelf(place.buffer)),
      [&] { return read(place, count); },
      [&] {
        Scalars scalars(piece.parts.empty() ? count : 0, fill);
        for (const Piece &part : piece.parts)
          scalars.append(loadPiece(advance(place, scalars.size()), part, fill));
        return scalars;
      });
}

Scalars FragmentEmitter::load(OpOperand &memref, const Transfer &transfer,
                              Value fill) {
  Scalars scalars;
  for (const Piece &piece : transfer.pieces) {
    Scalars own =
        transfer.kind == Transfer::Vectors
            ? loadPiece(locate(memref, piece), piece, fill)
            : loadMatrices(builder, loc, pointTo(memref, piece.offsets.front()),
                           getElementTypeOrSelf(memref.get()),
                           piece.elements.size(),
                           transfer.kind == Transfer::TransposedMatrices);
    for (auto [k, value] : llvm::zip_equal(piece.elements, own)) {
      scalars.resize(std::max<size_t>(scalars.size(), k + 1));
      scalars[k] = value;
    }
  }
  for (const auto &[element, original, guard] : transfer.repeats) {
    scalars.resize(std::max<size_t>(scalars.size(), element + 1));
    scalars[element] =
        guard.holds && guard.provided.empty()
            ? scalars[original]
            : arith::SelectOp::create(builder, loc, indices.emitTruth(guard),
                                      scalars[original], fill);
  }
  return scalars;
}

void FragmentEmitter::storePiece(const Place &place, const Piece &piece,
                                 ArrayRef<Value> scalars) {
  branch(
      piece.guard, {},
      [&] {
        if (isAtomic(op))
          add(place, piece, pick(scalars, piece));
        else
          write(place, pick(scalars, piece));
        return Scalars();
      },
      [&] {
        size_t done = 0;
        for (const Piece &part : piece.parts)
          storePiece(
              advance(place, std::exchange(done, done + part.elements.size())),
              part, scalars);
        return Scalars();
      });
}

/// The pieces of a row share its test, and then only need that of their column.
void FragmentEmitter::storeByRows(OpOperand &memref, ArrayRef<Piece> pieces,
                                  ArrayRef<Value> scalars) {
  llvm::MapVector<Value, SmallVector<const Piece *>> rows;
  for (const Piece &piece : pieces)
    rows[piece.parts.empty() && piece.guard.provided.size() > 1
             ? indices.emitPredicate(piece.guard.provided.front())
             : nullptr]
        .push_back(&piece);
  for (const auto &[test, row] : rows) {
    bool isShared = test && row.size() > 1;
    OpBuilder::InsertionGuard after(builder);
    if (isShared)
      builder.setInsertionPointToStart(
          scf::IfOp::create(builder, loc, test, /*withElseRegion=*/false)
              .thenBlock());
    for (const Piece *own : row) {
      Piece rest = *own;
      if (isShared)
        rest.guard.provided.erase(rest.guard.provided.begin());
      storePiece(locate(memref, rest), rest, scalars);
    }
  }
}

void FragmentEmitter::store(OpOperand &memref, const Transfer &transfer,
                            ArrayRef<Value> scalars) {
  const Truth &first = transfer.pieces.front().guard;
  if (first.provided.size() > 1 && firstDecidesAll(transfer)) {
    std::vector<Piece> pieces = transfer.pieces;
    for (Piece &piece : pieces)
      for (Condition &condition : piece.guard.provided)
        if (implies(first, {true, {condition}}))
          condition = below(0, 1);
    OpBuilder::InsertionGuard after(builder);
    builder.setInsertionPointToStart(scf::IfOp::create(builder, loc,
                                                       indices.emitTruth(first),
                                                       /*withElseRegion=*/false)
                                         .thenBlock());
    return storeByRows(memref, pieces, scalars);
  }
  if (transfer.kind == Transfer::Vectors)
    return storeByRows(memref, transfer.pieces, scalars);
  for (const Piece &piece : transfer.pieces)
    storeMatrices(builder, loc, pointTo(memref, piece.offsets.front()),
                  pick(scalars, piece),
                  transfer.kind == Transfer::TransposedMatrices);
}

void FragmentEmitter::copyAsync(CopyOp op, const Piece &piece,
                                Pointers &sources) {
  OpOperand &source = op.getSourceMutable(), &target = op.getTargetMutable();
  size_t count = piece.elements.size();
  uint64_t bytes = count * countBytes(source);
  auto begin = [&](Value isRead) {
    if (bytes < narrowestAsyncCopy) {
      Scalars scalars = read(locate(source, piece), count);
      return write(locate(target, piece, 1), scalars);
    }
    Value from = sources.pointTo(piece.offsets[0]);
    if (Value row = findRowOffset(source, piece))
      from = sources.advance(from, row, countBytes(source));
    beginAsyncCopy(builder, loc, from, pointTo(target, piece.offsets[1]), bytes,
                   isRead);
  };
  bool fills = op.getZeroFill() && piece.parts.empty();
  if (fills && !piece.guard.provided.empty() && bytes >= narrowestAsyncCopy)
    return begin(indices.emitTruth(piece.guard));
  branch(
      piece.guard, {},
      [&] {
        begin(nullptr);
        return Scalars();
      },
      [&] {
        for (const Piece &part : piece.parts)
          copyAsync(op, part, sources);
        if (fills) {
          Scalars zeros(count, createZero(builder, loc,
                                          getElementTypeOrSelf(target.get())));
          write(locate(target, piece, 1), zeros);
        }
        return Scalars();
      });
}

Value mlir::layout::detail::lowerFragments(Operation *op,
                                           const FragmentPlan &plan,
                                           IndexEmitter &indices) {
  for (const Transfer &transfer : plan.transfers)
    for (const Piece &piece : transfer.pieces)
      indices.expectPredicates(piece.guard);
  FragmentEmitter emitter(op, plan, indices);
  OpBuilder &builder = emitter.builder;
  Location loc = op->getLoc();
  auto finish = [&](ArrayRef<Value> scalars) -> Value {
    return vector::FromElementsOp::create(builder, loc, getFragmentType(op),
                                          scalars);
  };
  if (isa<layout::MaskOp>(op))
    return finish(llvm::map_to_vector(plan.mask, [&](const Truth &inside) {
      return indices.emitTruth(inside);
    }));

  const Transfer &first = plan.transfers.front();
  if (auto store = dyn_cast<StoreFragmentOp>(op)) {
    emitter.store(store.getMemrefMutable(), first,
                  emitter.toWords(splitVector(builder, loc, store.getValue()),
                                  getElementTypeOrSelf(store.getMemref())));
    return nullptr;
  }
  if (auto load = dyn_cast<LoadFragmentOp>(op)) {
    Type word = getElementTypeOrSelf(load.getMemref());
    Value fill = load.getFill();
    if (fill)
      fill = emitter.toWords(Scalars(plan.packing.count, fill), word).front();
    else if (load.getPlaces())
      fill = createZero(builder, loc, word);
    return finish(
        emitter.fromWords(emitter.load(load.getMemrefMutable(), first, fill),
                          load.getType().getElementType()));
  }
  auto copy = cast<CopyOp>(op);
  if (plan.rows)
    emitter.lookUpRows(copy);
  if (copy.getAsync()) {
    Pointers sources(copy.getSourceMutable(), indices, builder);
    const Piece &start = first.pieces.front();
    sources.setStart(start.offsets.front(), firstDecidesAll(first)
                                                ? indices.emitTruth(start.guard)
                                                : nullptr);
    for (const Piece &piece : first.pieces)
      emitter.copyAsync(copy, piece, sources);
    return nullptr;
  }
  Type element = getElementTypeOrSelf(copy.getSource());
  Value fill;
  if (copy.getPlaces())
    fill = copy.getZeroFill() ? createZero(builder, loc, element)
                              : ub::PoisonOp::create(builder, loc, element);
  emitter.store(copy.getTargetMutable(), plan.transfers.back(),
                emitter.load(copy.getSourceMutable(), first, fill));
  return nullptr;
}
