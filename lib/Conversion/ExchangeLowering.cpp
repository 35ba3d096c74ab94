//===- ExchangeLowering.cpp - layout.convert and layout.reduce ------------===//

#include "Conversion/ExchangeLowering.h"
#include "Conversion/WarpInstructions.h"
#include "Dialect/Analysis/Threads/Uniformity.h"
#include "Dialect/IR/Accesses.h"
#include "mlir/Dialect/LLVMIR/NVVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

using Values = SmallVector<Value>;

namespace {
/// What only depends on the thread is built by `arith`, outside of loops.
class MoveEmitter : public ImplicitLocOpBuilder {
public:
  MoveEmitter(Operation *op, const ExchangePlan &plan, IndexEmitter &indices);
  /// With `isReused`, the team may still be reading its part of the buffer.
  void useScratch(const Exchanges::Scratch &scratch, bool isReused);
  Value emit();

private:
  template <typename OpT, typename Second>
  Value step(Value a, Second b) {
    return arith.binary<OpT>(word, a, b);
  }
  Value emitTeam();
  Value emitFlips(ArrayRef<ThreadFunction::Term> terms);
  /// Apart from a constant that is still to be added.
  std::pair<Value, uint64_t> emitFunction(const ThreadFunction &function);
  Value emitWhole(const ThreadFunction &function);
  Value test(const ThreadFunction &function, arith::CmpIPredicate toZero);
  Value pointTo(const ThreadFunction &address);

  Values toWords(ArrayRef<unsigned> inputs);
  void addWords(ArrayRef<Value> words, unsigned count);
  Value retype(Value scalar, Type type);
  void shuffle(const Move &move);
  void store(const Move &move);
  void load(const Move &move);
  void wait();
  void emitMove(const Move &move);

  Operation *op;
  const ExchangePlan &plan;
  StepBuilder &arith;
  Type word, element;
  Value thread, team, start;
  /// By their numbers in the exchange.
  Values values;
};
} // namespace

MoveEmitter::MoveEmitter(Operation *op, const ExchangePlan &plan,
                         IndexEmitter &indices)
    : ImplicitLocOpBuilder(op->getLoc(), op), op(op), plan(plan),
      arith(indices.getBuilder()), word(getI32Type()),
      element(cast<VectorType>(op->getResult(0).getType()).getElementType()) {
  if (!element.isIntOrFloat() ||
      element.getIntOrFloatBitWidth() != plan.exchange.bits ||
      plan.exchange.bits < 8)
    element = plan.exchange.moves.empty() ? element
                                          : getIntegerType(plan.exchange.bits);
  thread =
      arith.convert(plan.thread ? indices.emit(*plan.thread)
                                : gpu::LaneIdOp::create(*this, IntegerAttr()),
                    word);
}

//===----------------------------------------------------------------------===//
// Functions of the thread
//===----------------------------------------------------------------------===//

Value MoveEmitter::emitTeam() {
  const Teams &teams = plan.teams;
  Value id = gpu::ThreadIdOp::create(*this, gpu::Dimension::x);
  for (int64_t axis = 1, before = teams.block[0]; axis < 3;
       before *= teams.block[axis++])
    if (teams.block[axis] > 1)
      id = step<arith::AddIOp>(
          id, arith.multiply(
                  word, gpu::ThreadIdOp::create(*this, gpu::Dimension(axis)),
                  before));
  return step<arith::DivUIOp>(step<arith::SubIOp>(id, uint64_t(teams.first)),
                              uint64_t(teams.size));
}

/// The bits that move equally far share a shift and a mask.
Value MoveEmitter::emitFlips(ArrayRef<ThreadFunction::Term> terms) {
  std::map<std::pair<uint64_t, int>, uint64_t> masks;
  for (auto [divisor, radix, factor] : terms) {
    int from = llvm::countr_zero(divisor);
    for (auto bits = uint64_t(factor); bits; bits &= bits - 1)
      masks[{divisor >> from, llvm::countr_zero(bits) - from}] ^= bits & -bits;
  }
  Value sum = arith.constant(word, 0);
  for (auto [key, mask] : masks) {
    auto [odd, shift] = key;
    Value moved = odd == 1 ? thread : step<arith::DivUIOp>(thread, odd);
    moved = shift < 0 ? step<arith::ShRUIOp>(moved, uint64_t(-shift))
                      : step<arith::ShLIOp>(moved, uint64_t(shift));
    sum = step<arith::XOrIOp>(sum, step<arith::AndIOp>(moved, mask));
  }
  return sum;
}

std::pair<Value, uint64_t>
MoveEmitter::emitFunction(const ThreadFunction &function) {
  uint64_t varying = 0;
  for (ThreadFunction::Term term : function.flips)
    varying |= term.factor;
  Value sum =
      step<arith::XOrIOp>(emitFlips(function.flips), function.flip & varying);
  // Bits that no other term has are as good as XORed.
  SmallVector<ThreadFunction::Term> bits;
  uint64_t taken = 0;
  for (ThreadFunction::Term term : function.sums) {
    if (term.radix == 2 && llvm::isPowerOf2_64(term.factor) &&
        !(taken & term.factor)) {
      taken |= term.factor;
      bits.push_back(term);
    } else if (term.factor != 0) {
      Value digit = step<arith::RemUIOp>(
          step<arith::DivUIOp>(thread, term.divisor), term.radix);
      sum = step<arith::AddIOp>(
          sum, step<arith::MulIOp>(digit, uint64_t(uint32_t(term.factor))));
    }
  }
  sum = step<arith::AddIOp>(sum, emitFlips(bits));
  uint64_t constant = (function.flip & ~varying) + function.offset;
  for (Swizzle swizzle : function.swizzles) {
    sum = step<arith::AddIOp>(sum,
                              uint64_t(uint32_t(std::exchange(constant, 0))));
    // No address has more than 31 bits.
    if (swizzle.getPeriod() > INT32_MAX)
      continue;
    Value source = step<arith::AndIOp>(sum, swizzle.getSourceMask());
    uint64_t distance = std::abs(swizzle.getShift());
    sum = step<arith::XOrIOp>(sum, swizzle.getShift() > 0
                                       ? step<arith::ShRUIOp>(source, distance)
                                       : step<arith::ShLIOp>(source, distance));
  }
  return {arith.multiply(word, sum, function.scale), constant * function.scale};
}

Value MoveEmitter::emitWhole(const ThreadFunction &function) {
  auto [sum, constant] = emitFunction(function);
  return step<arith::AddIOp>(sum, constant);
}

Value MoveEmitter::test(const ThreadFunction &function,
                        arith::CmpIPredicate toZero) {
  return arith.compare(toZero, word, emitWhole(function),
                       arith.constant(word, 0));
}

Value MoveEmitter::pointTo(const ThreadFunction &address) {
  auto [sum, constant] = emitFunction(address);
  Value pointer =
      LLVM::GEPOp::create(*this, start.getType(), getI8Type(), start, sum);
  return LLVM::GEPOp::create(*this, start.getType(), getI8Type(), pointer,
                             arith.constant(word, constant));
}

void MoveEmitter::useScratch(const Exchanges::Scratch &scratch, bool isReused) {
  team = plan.teams.count == 1 ? arith.constant(word, 0) : emitTeam();
  start = LLVM::GEPOp::create(*this, scratch.start.getType(), getI8Type(),
                              scratch.start,
                              arith.multiply(word, team, scratch.bytesOfTeam));
  if (isReused)
    wait();
}

//===----------------------------------------------------------------------===//
// Moves
//===----------------------------------------------------------------------===//

Values MoveEmitter::toWords(ArrayRef<unsigned> inputs) {
  Values scalars(
      llvm::map_range(inputs, [&](unsigned number) { return values[number]; }));
  uint64_t words = llvm::divideCeil(scalars.size() * plan.exchange.bits, 32);
  scalars.resize(words * 32 / plan.exchange.bits, scalars.front());
  if (plan.exchange.bits <= 32)
    return pack(*this, getLoc(), scalars, word);
  return splitVector(
      *this, getLoc(),
      vector::BitCastOp::create(*this, VectorType::get(int64_t(words), word),
                                joinScalars(*this, getLoc(), scalars)));
}

void MoveEmitter::addWords(ArrayRef<Value> words, unsigned count) {
  size_t end = values.size() + count, run = plan.exchange.bits > 32 ? 2 : 1;
  auto type = VectorType::get(int64_t(run * 32 / plan.exchange.bits), element);
  for (; !words.empty(); words = words.drop_front(run))
    values.append(element == word
                      ? Values{words.front()}
                      : splitVector(*this, getLoc(),
                                    vector::BitCastOp::create(
                                        *this, type,
                                        joinScalars(*this, getLoc(),
                                                    words.take_front(run)))));
  values.truncate(end);
}

/// Between the type of the fragment and the integer that it is moved as.
Value MoveEmitter::retype(Value scalar, Type type) {
  if (scalar.getType() == type)
    return scalar;
  if (type.isIndex() || scalar.getType().isIndex())
    return arith::IndexCastOp::create(*this, type, scalar);
  unsigned from = scalar.getType().getIntOrFloatBitWidth(),
           to = type.getIntOrFloatBitWidth();
  scalar = createOrFold<arith::BitcastOp>(getIntegerType(from), scalar);
  if (from < to)
    scalar = arith::ExtUIOp::create(*this, getIntegerType(to), scalar);
  else if (from > to)
    scalar = arith::TruncIOp::create(*this, getIntegerType(to), scalar);
  return createOrFold<arith::BitcastOp>(type, scalar);
}

void MoveEmitter::shuffle(const Move &move) {
  bool isButterfly =
      llvm::all_of(llvm::seq(plan.exchange.threads), [&](uint64_t own) {
        return move.where(own) == (own % 32 ^ move.where.flip);
      });
  Value lane = isButterfly ? arith.constant(word, move.where.flip)
                           : emitWhole(move.where);
  Values words = toWords(move.inputs);
  for (Value &own : words)
    own = gpu::ShuffleOp::create(*this, own, lane, arith.constant(word, 32),
                                 isButterfly ? gpu::ShuffleMode::XOR
                                             : gpu::ShuffleMode::IDX)
              .getShuffleResult();
  addWords(words, move.outputs);
}

void MoveEmitter::store(const Move &move) {
  uint64_t bits = move.inputs.size() * plan.exchange.bits;
  Value pointer = pointTo(move.where);
  Values words = toWords(move.inputs);
  InsertionGuard after(*this);
  if (!move.unless.sums.empty())
    setInsertionPointToStart(
        scf::IfOp::create(*this, test(move.unless, arith::CmpIPredicate::eq),
                          /*withElseRegion=*/false)
            .thenBlock());
  if (move.form != Transfer::Vectors)
    return storeMatrices(*this, getLoc(), pointer, words,
                         move.form == Transfer::TransposedMatrices);
  LLVM::StoreOp::create(*this,
                        bits > 32 ? joinScalars(*this, getLoc(), words)
                                  : retype(words.front(), getIntegerType(bits)),
                        pointer, bits / 8);
}

void MoveEmitter::load(const Move &move) {
  uint64_t bits = move.outputs * plan.exchange.bits;
  Value pointer = pointTo(move.where);
  if (move.form != Transfer::Vectors)
    return addWords(loadMatrices(*this, getLoc(), pointer, word, bits / 32,
                                 move.form == Transfer::TransposedMatrices),
                    move.outputs);
  Value loaded = LLVM::LoadOp::create(
      *this,
      bits > 32 ? Type(VectorType::get(int64_t(bits / 32), word))
                : getIntegerType(bits),
      pointer, bits / 8);
  if (move.outputs == 1 && bits <= 32)
    return values.push_back(retype(loaded, element));
  addWords(bits > 32 ? splitVector(*this, getLoc(), loaded)
                     : Values{retype(loaded, word)},
           move.outputs);
}

void MoveEmitter::wait() {
  if (plan.firstBarrier)
    NVVM::BarrierOp::create(
        *this, TypeRange(),
        step<arith::AddIOp>(team, uint64_t(*plan.firstBarrier)),
        arith.constant(word, plan.teams.size), NVVM::BarrierReductionAttr(),
        Value());
  else if (plan.teams.size <= 32)
    NVVM::SyncWarpOp::create(*this, arith.constant(word, UINT32_MAX));
  else
    gpu::BarrierOp::create(*this);
}

void MoveEmitter::emitMove(const Move &move) {
  ArrayRef<unsigned> inputs = move.inputs;
  switch (move.kind) {
  case Move::Select: {
    Value isSecond = test(move.where, arith::CmpIPredicate::ne);
    Values words = toWords(inputs.take_front(move.outputs));
    for (auto [first, second] :
         llvm::zip_equal(words, toWords(inputs.drop_front(move.outputs))))
      first = arith::SelectOp::create(*this, isSecond, second, first);
    return addWords(words, move.outputs);
  }
  case Move::Shuffle:
    return shuffle(move);
  case Move::Transpose:
    return addWords(
        createAssembly(*this, getLoc(), word,
                       "movmatrix.sync.aligned.m8n8.trans.b16 $0, $1;", "=r,r",
                       toWords(inputs)),
        move.outputs);
  case Move::Store:
    return store(move);
  case Move::Load:
    return load(move);
  case Move::Barrier:
    return wait();
  case Move::Combine:
    return values.push_back(vector::makeArithReduction(
        *this, getLoc(),
        *vector::symbolizeCombiningKind(cast<ReduceOp>(op).getKind()),
        values[inputs[0]], values[inputs[1]]));
  }
}

Value MoveEmitter::emit() {
  for (Value scalar : splitVector(*this, getLoc(), op->getOperand(0)))
    values.push_back(retype(scalar, element));
  for (const Move &move : plan.exchange.moves)
    emitMove(move);
  auto type = cast<VectorType>(op->getResult(0).getType());
  DenseMap<unsigned, Value> retyped;
  Values results;
  for (unsigned number : plan.exchange.results) {
    Value &own = retyped[number];
    results.push_back(
        own = own ? own : retype(values[number], type.getElementType()));
  }
  return vector::FromElementsOp::create(*this, type, results);
}

//===----------------------------------------------------------------------===//
// Buffers
//===----------------------------------------------------------------------===//

auto Exchanges::getKey(Operation *op, const ExchangePlan &plan) {
  return std::pair(findThreadScope(op), plan.teams.getKey());
}

/// A kernel gets an attribution, and any other function a global.
static Value createBuffer(Operation *scope, ImplicitLocOpBuilder &builder,
                          uint64_t bytes) {
  auto type = MemRefType::get(
      int64_t(bytes / widestAccess), VectorType::get(4, builder.getI32Type()),
      AffineMap(),
      builder.getAttr<gpu::AddressSpaceAttr>(gpu::AddressSpace::Workgroup));
  if (auto kernel = dyn_cast<gpu::GPUFuncOp>(scope))
    return kernel.addWorkgroupAttribution(type, builder.getLoc());
  if (auto launch = dyn_cast<gpu::LaunchOp>(scope))
    return launch.addWorkgroupAttribution(type, builder.getLoc());
  OpBuilder detached(scope->getContext());
  StringAttr name =
      SymbolTable(scope->getParentOp())
          .insert(memref::GlobalOp::create(
              detached, builder.getLoc(), "exchange",
              builder.getStringAttr("private"), type, builder.getUnitAttr(),
              /*constant=*/false, builder.getI64IntegerAttr(widestAccess)));
  return memref::GetGlobalOp::create(builder, type, name);
}

LogicalResult Exchanges::allocate(Operation *root, Evaluation &evaluation) {
  root->walk([&](Operation *op) {
    const auto *plan = evaluation.findPlan<ExchangePlan>(op);
    if (!plan || plan->exchange.sharedBytes == 0)
      return;
    // Each part begins with the first bank.
    constexpr uint64_t allBanks = 128;
    uint64_t &bytes = buffers[getKey(op, *plan)].bytesOfTeam;
    bytes =
        std::max(bytes, llvm::alignTo(plan->exchange.sharedBytes, allBanks));
  });
  for (auto &[key, scratch] : buffers) {
    Operation *scope = key.first;
    if (!isa<gpu::GPUFuncOp, gpu::LaunchOp>(scope) &&
        (scope == root ||
         !scope->getParentOp()->hasTrait<OpTrait::SymbolTable>()))
      return emitError(scope->getLoc(),
                       "this function needs shared memory to exchange values, "
                       "so lower the module around it");
    auto builder = ImplicitLocOpBuilder::atBlockBegin(
        scope->getLoc(), &scope->getRegion(0).front());
    Value buffer = createBuffer(scope, builder,
                                scratch.bytesOfTeam * std::get<2>(key.second));
    Value address = arith::IndexCastOp::create(
        builder, builder.getI64Type(),
        memref::ExtractAlignedPointerAsIndexOp::create(builder, buffer));
    scratch.start = LLVM::IntToPtrOp::create(
        builder, LLVM::LLVMPointerType::get(root->getContext(), sharedSpace),
        address);
  }
  return success();
}

Value Exchanges::lower(Operation *op, const ExchangePlan &plan,
                       IndexEmitter &indices) {
  MoveEmitter emitter(op, plan, indices);
  if (plan.exchange.sharedBytes > 0) {
    Scratch &scratch = buffers[getKey(op, plan)];
    Operation *scope = findThreadScope(op);
    bool runsOnce =
        isa<gpu::LaunchOp>(scope) || gpu::GPUDialect::isKernel(scope);
    for (Operation *own = op; own != scope; own = own->getParentOp())
      runsOnce &=
          own->getBlock()->isEntryBlock() && (own == op || isa<scf::IfOp>(own));
    emitter.useScratch(scratch, scratch.users++ > 0 || !runsOnce);
  }
  return emitter.emit();
}
