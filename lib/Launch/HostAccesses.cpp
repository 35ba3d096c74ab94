//===- HostAccesses.cpp - The host's loads and stores, for --sanitize -----===//

#include "Algebra/Values/Failure.h"
#include "Launch/HostMemory.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Interfaces/DataLayoutInterfaces.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace mlir::layout::detail;

namespace {
struct Touch {
  Value address, bytes;
  bool writes;
};
using Touches = SmallVector<Touch, 2>;

/// Builds what tells which memory an op touches.
class TouchFinder : public ImplicitLocOpBuilder {
public:
  explicit TouchFinder(Operation *op)
      : ImplicitLocOpBuilder(op->getLoc(), op), op(op) {}
  Touches find();

private:
  Value constant(uint64_t value) {
    return LLVM::ConstantOp::create(*this, getI64Type(), int64_t(value));
  }
  Value measure(Type type) {
    return constant(
        DataLayout::closest(op).getTypeSize(type).getKnownMinValue());
  }
  Value widen(Value length) {
    return length.getType().isInteger(64)
               ? length
               : LLVM::ZExtOp::create(*this, getI64Type(), length);
  }
  Touches findInLanes(Value address, Type type, Value mask, bool writes);
  Touches findInCall(LLVM::CallOp call);

  Operation *op;
};
} // namespace

Touches TouchFinder::findInLanes(Value address, Type type, Value mask,
                                 bool writes) {
  auto vector = cast<VectorType>(type);
  Touches touches;
  for (int64_t lane = 0; lane < vector.getNumElements(); ++lane) {
    Value isOn = LLVM::ExtractElementOp::create(*this, mask, constant(lane));
    Value own =
        LLVM::GEPOp::create(*this, address.getType(), vector.getElementType(),
                            address, constant(lane));
    Value each = measure(vector.getElementType());
    touches.push_back(
        {own, LLVM::SelectOp::create(*this, isOn, each, constant(0)), writes});
  }
  return touches;
}

/// The runner's functions take a pointer to the descriptor of a memref. Only
/// its first byte is checked.
Touches TouchFinder::findInCall(LLVM::CallOp call) {
  Type pointer = getType<LLVM::LLVMPointerType>();
  auto loadSecond = [&](Value pair) -> Value {
    return LLVM::LoadOp::create(*this, pointer,
                                LLVM::GEPOp::create(*this, pointer, pointer,
                                                    pair,
                                                    ArrayRef<LLVM::GEPArg>{1}));
  };
  StringRef name = call.getCallee().value_or("");
  OperandRange given = call.getArgOperands();
  if (name.starts_with("printMemref") && given.size() == 2 &&
      given[1].getType() == pointer)
    return {{loadSecond(given[1]), constant(1), false}};
  if (name == "memrefCopy" && given.size() == 3 &&
      given[1].getType() == pointer && given[2].getType() == pointer)
    return {{loadSecond(loadSecond(given[1])), constant(1), false},
            {loadSecond(loadSecond(given[2])), constant(1), true}};
  return {};
}

Touches TouchFinder::find() {
  return TypeSwitch<Operation *, Touches>(op)
      .Case([&](LLVM::LoadOp load) {
        return Touches{{load.getAddr(), measure(load.getType()), false}};
      })
      .Case([&](LLVM::StoreOp store) {
        return Touches{
            {store.getAddr(), measure(store.getValue().getType()), true}};
      })
      .Case([&](LLVM::MaskedLoadOp load) {
        return findInLanes(load.getData(), load.getType(), load.getMask(),
                           false);
      })
      .Case([&](LLVM::MaskedStoreOp store) {
        return findInLanes(store.getData(), store.getValue().getType(),
                           store.getMask(), true);
      })
      .Case<LLVM::AtomicRMWOp, LLVM::AtomicCmpXchgOp>([&](auto update) {
        return Touches{
            {update.getPtr(), measure(update.getVal().getType()), true}};
      })
      .Case([&](LLVM::MemsetOp fill) {
        return Touches{{fill.getDst(), widen(fill.getLen()), true}};
      })
      .Case<LLVM::MemcpyOp, LLVM::MemmoveOp>([&](auto copy) {
        Value bytes = widen(copy.getLen());
        return Touches{{copy.getSrc(), bytes, false},
                       {copy.getDst(), bytes, true}};
      })
      .Case([&](LLVM::CallOp call) { return findInCall(call); })
      .Default(Touches());
}

std::vector<std::string>
mlir::layout::detail::watchHostAccesses(ModuleOp module) {
  bool isWorthIt = module.lookupSymbol("mgpuMemAlloc");
  module.walk([&](gpu::LaunchFuncOp launch) {
    isWorthIt |= bool(launch.getAsyncObject());
  });
  if (!isWorthIt)
    return {};
  auto builder = OpBuilder::atBlockBegin(module.getBody());
  Type pointer = builder.getType<LLVM::LLVMPointerType>(),
       word = builder.getI32Type();
  auto note = LLVM::LLVMFuncOp::create(
      builder, module.getLoc(), noteAccessName,
      LLVM::LLVMFunctionType::get(builder.getType<LLVM::LLVMVoidType>(),
                                  {pointer, builder.getI64Type(), word, word}));
  std::vector<std::string> places;
  auto watch = [&](Operation *op) {
    Location loc = op->getLoc();
    builder.setInsertionPoint(op);
    auto constant = [&](size_t value) -> Value {
      return LLVM::ConstantOp::create(builder, loc, word, int64_t(value));
    };
    for (auto [address, bytes, writes] : TouchFinder(op).find()) {
      if (address.getType() != pointer)
        address = LLVM::AddrSpaceCastOp::create(builder, loc, pointer, address);
      LLVM::CallOp::create(
          builder, loc, note,
          {address, bytes, constant(writes), constant(places.size())});
      auto line = loc->findInstanceOf<FileLineColLoc>();
      places.push_back(line ? text(line.getFilename().getValue(), ':',
                                   line.getLine(), ':', line.getColumn())
                            : "host code");
    }
  };
  for (auto function : module.getOps<LLVM::LLVMFuncOp>())
    function.walk(watch);
  return places;
}
