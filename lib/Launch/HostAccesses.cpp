//===- HostAccesses.cpp - The host's loads and stores, for --sanitize -----===//

#include "Algebra/Values/Failure.h"
#include "Launch/HostMemory.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace mlir::layout::detail;

/// Each address that `op` touches first, and whether it writes there.
using Touches = SmallVector<std::pair<Value, bool>, 2>;

/// The runner's functions take a pointer to the descriptor of a memref.
static Touches findTouchesOfCall(LLVM::CallOp call, OpBuilder &builder) {
  Type pointer = builder.getType<LLVM::LLVMPointerType>();
  auto loadSecond = [&](Value pair) -> Value {
    return LLVM::LoadOp::create(builder, call.getLoc(), pointer,
                                LLVM::GEPOp::create(builder, call.getLoc(),
                                                    pointer, pointer, pair,
                                                    ArrayRef<LLVM::GEPArg>{1}));
  };
  StringRef name = call.getCallee().value_or("");
  OperandRange given = call.getArgOperands();
  if (name.starts_with("printMemref") && given.size() == 2 &&
      given[1].getType() == pointer)
    return {{loadSecond(given[1]), false}};
  if (name == "memrefCopy" && given.size() == 3 &&
      given[1].getType() == pointer && given[2].getType() == pointer)
    return {{loadSecond(loadSecond(given[1])), false},
            {loadSecond(loadSecond(given[2])), true}};
  return {};
}

static Touches findTouches(Operation *op, OpBuilder &builder) {
  return TypeSwitch<Operation *, Touches>(op)
      .Case<LLVM::LoadOp, LLVM::MaskedLoadOp>(
          [&](auto) { return Touches{{op->getOperand(0), false}}; })
      .Case<LLVM::StoreOp, LLVM::MaskedStoreOp>(
          [&](auto) { return Touches{{op->getOperand(1), true}}; })
      .Case<LLVM::AtomicRMWOp, LLVM::AtomicCmpXchgOp, LLVM::MemsetOp>(
          [&](auto) { return Touches{{op->getOperand(0), true}}; })
      .Case<LLVM::MemcpyOp, LLVM::MemmoveOp>([&](auto copy) {
        return Touches{{copy.getSrc(), false}, {copy.getDst(), true}};
      })
      .Case([&](LLVM::CallOp call) { return findTouchesOfCall(call, builder); })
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
                                  {pointer, word, word}));
  std::vector<std::string> places;
  auto watch = [&](Operation *op) {
    Location loc = op->getLoc();
    builder.setInsertionPoint(op);
    auto constant = [&](size_t value) -> Value {
      return LLVM::ConstantOp::create(builder, loc, word, int64_t(value));
    };
    for (auto [address, writes] : findTouches(op, builder)) {
      if (address.getType() != pointer)
        address = LLVM::AddrSpaceCastOp::create(builder, loc, pointer, address);
      LLVM::CallOp::create(
          builder, loc, note,
          {address, constant(writes), constant(places.size())});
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
