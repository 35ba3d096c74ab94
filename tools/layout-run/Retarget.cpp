//===- Retarget.cpp - Making NVVM code run on the host --------------------===//

#include "Retarget.h"
#include "Device.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"
#include "llvm/Support/DynamicLibrary.h"

using namespace llvm;
using namespace mlir::layout::detail;

/// Calls a function of this program, by its address.
template <typename Function>
static Value *callHost(IRBuilder<> &builder, Function *function, Type *result,
                       ArrayRef<Value *> arguments = {}) {
  SmallVector<Type *> types;
  for (Value *argument : arguments)
    types.push_back(argument->getType());
  Value *address = builder.CreateIntToPtr(
      builder.getInt64(reinterpret_cast<uintptr_t>(function)),
      builder.getPtrTy());
  return builder.CreateCall(FunctionType::get(result, types, false), address,
                            arguments);
}

/// Widens the operands to floats in memory, and narrows the result back.
static Value *emitMultiply(IRBuilder<> &builder, CallInst &call) {
  Type *single = builder.getFloatTy();
  IRBuilder<> entry(&*call.getFunction()->getEntryBlock().begin());
  Value *buffer = entry.CreateAlloca(single, entry.getInt32(16));
  unsigned position = 0;
  auto next = [&](Type *type) {
    auto *pair = dyn_cast<FixedVectorType>(type);
    Value *address = builder.CreateConstGEP1_32(single, buffer, position);
    position += pair ? pair->getNumElements() : 1;
    return address;
  };
  for (Value *operand : call.args())
    builder.CreateAlignedStore(
        builder.CreateFPCast(operand,
                             operand->getType()->getWithNewType(single)),
        next(operand->getType()), Align(4));
  callHost(builder, multiplyFragments, builder.getVoidTy(), buffer);
  position = 12;
  Value *result = PoisonValue::get(call.getType());
  for (auto [k, type] : enumerate(call.getType()->subtypes())) {
    Value *part = builder.CreateAlignedLoad(type->getWithNewType(single),
                                            next(type), Align(4));
    result =
        builder.CreateInsertValue(result, builder.CreateFPCast(part, type), k);
  }
  return result;
}

/// For the intrinsic whose name ends in `name`, such as `bfly.f32p`.
static Value *emitShuffle(IRBuilder<> &builder, CallInst &call,
                          StringRef name) {
  static constexpr StringRef modes[] = {"up", "down", "bfly", "idx"};
  Type *word = builder.getInt32Ty(), *type = call.getArgOperand(1)->getType();
  Value *both =
      callHost(builder, shuffleWord, builder.getInt64Ty(),
               {builder.getInt32(find(modes, name.split('.').first) - modes),
                call.getArgOperand(0),
                builder.CreateBitCast(call.getArgOperand(1), word),
                call.getArgOperand(2), call.getArgOperand(3)});
  Value *value = builder.CreateBitCast(builder.CreateTrunc(both, word), type);
  if (call.getType() == type)
    return value;
  Value *pair =
      builder.CreateInsertValue(PoisonValue::get(call.getType()), value, 0);
  return builder.CreateInsertValue(
      pair, builder.CreateIsNotNull(builder.CreateLShr(both, 32)), 1);
}

/// Null if there is no model. The order of the registers is `readRegister`'s.
static Value *emitModel(CallInst &call, StringRef name, bool &synchronizes) {
  static constexpr StringRef registers[] = {
      "tid.x",    "tid.y",    "tid.z",   "ntid.x",  "ntid.y",
      "ntid.z",   "ctaid.x",  "ctaid.y", "ctaid.z", "nctaid.x",
      "nctaid.y", "nctaid.z", "laneid",  "warpsize"};
  IRBuilder<> builder(&call);
  Type *none = builder.getVoidTy();
  if (name == "__assertfail")
    return callHost(builder, failAssertion, none, call.getArgOperand(0));
  if (name == "vprintf")
    return callHost(builder, printFromDevice, call.getType(),
                    {call.getArgOperand(0), call.getArgOperand(1)});
  if (name.consume_front("llvm.nvvm.read.ptx.sreg.")) {
    const StringRef *found = find(registers, name);
    if (found == std::end(registers))
      return nullptr;
    return callHost(builder, readRegister, call.getType(),
                    builder.getInt32(found - registers));
  }
  if (name == "llvm.nvvm.move.i32")
    return call.getArgOperand(0);
  if (name == "llvm.nvvm.mulhi.ui") {
    auto wide = [&](unsigned k) {
      return builder.CreateZExt(call.getArgOperand(k), builder.getInt64Ty());
    };
    Value *product = builder.CreateMul(wide(0), wide(1));
    return builder.CreateTrunc(builder.CreateLShr(product, 32), call.getType());
  }
  Type *word = builder.getInt32Ty();
  Value *isE5m2 = builder.getInt32(name.contains("e5m2x2"));
  if (name == "llvm.nvvm.ff.to.e4m3x2.rn" ||
      name == "llvm.nvvm.ff.to.e5m2x2.rn")
    return builder.CreateTrunc(
        callHost(builder, narrowToFp8, word,
                 {isE5m2, call.getArgOperand(0), call.getArgOperand(1)}),
        call.getType());
  if (name == "llvm.nvvm.e4m3x2.to.f16x2.rn" ||
      name == "llvm.nvvm.e5m2x2.to.f16x2.rn")
    return builder.CreateBitCast(
        callHost(builder, widenFromFp8, word,
                 {isE5m2, builder.CreateZExt(call.getArgOperand(0), word)}),
        call.getType());
  // One thread runs at a time, so memory is always in order.
  if (name.starts_with("llvm.nvvm.membar."))
    return builder.CreateFence(AtomicOrdering::SequentiallyConsistent);
  synchronizes = true;
  if (name.consume_front("llvm.nvvm.shfl.sync."))
    return emitShuffle(builder, call, name);
  if (static unsigned places = 0; name == "llvm.nvvm.activemask")
    return callHost(builder, findActiveLanes, word, builder.getInt32(places++));
  if (name == "llvm.nvvm.barrier.cta.sync.aligned.all" ||
      name == "llvm.nvvm.barrier.cta.sync.all")
    return callHost(builder, waitForBlock, none);
  if (auto *mask = name == "llvm.nvvm.bar.warp.sync"
                       ? dyn_cast<ConstantInt>(call.getArgOperand(0))
                       : nullptr)
    return mask->isMinusOne() ? callHost(builder, waitForWarp, none) : nullptr;
  if (name == "llvm.nvvm.mma.m16n8k16.row.col.f32.f32" ||
      name == "llvm.nvvm.mma.m16n8k16.row.col.f16.f16")
    return emitMultiply(builder, call);
  return nullptr;
}

static Error refuse(const Twine &what, const Function &user) {
  return createStringError("layout-run does not model " + what + ", which @" +
                           user.getName() + " uses");
}

static Error replaceCall(CallInst &call, bool &synchronizes) {
  if (auto *assembly = dyn_cast<InlineAsm>(call.getCalledOperand()))
    return refuse("the inline PTX '" + assembly->getAsmString() + "'",
                  *call.getFunction());
  call.setCallingConv(CallingConv::C);
  Function *callee = call.getCalledFunction();
  if (!callee || !callee->isDeclaration())
    return Error::success();
  StringRef name = callee->getName();
  // CUDA's math library mostly has the names of C's.
  if (StringRef plain = name; plain.consume_front("__nv_")) {
    if (!sys::DynamicLibrary::getPermanentLibrary(nullptr).getAddressOfSymbol(
            plain.str().c_str()))
      return refuse("the function " + name, *call.getFunction());
    call.setCalledFunction(
        call.getModule()->getOrInsertFunction(plain, call.getFunctionType()));
    return Error::success();
  }
  if (!name.starts_with("llvm.nvvm.") && name != "__assertfail" &&
      name != "vprintf")
    return Error::success();
  Value *model = emitModel(call, name, synchronizes);
  if (!model)
    return refuse("the intrinsic " + name, *call.getFunction());
  if (!call.getType()->isVoidTy())
    call.replaceAllUsesWith(model);
  call.eraseFromParent();
  return Error::success();
}

/// Blocks run in turn, so one copy of shared memory serves them all.
static void defineSharedMemory(Module &module) {
  constexpr unsigned sharedSpace = 3;
  IRBuilder<> builder(module.getContext());
  Function *scramble =
      Function::Create(FunctionType::get(builder.getVoidTy(), false),
                       Function::ExternalLinkage, scrambleSharedName, module);
  builder.SetInsertPoint(BasicBlock::Create(module.getContext(), "", scramble));
  GlobalVariable *dynamic = nullptr;
  for (GlobalVariable &global : make_early_inc_range(module.globals())) {
    if (global.getAddressSpace() != sharedSpace)
      continue;
    uint64_t bytes =
        module.getDataLayout().getTypeAllocSize(global.getValueType());
    if (bytes == 0 && dynamic) {
      global.replaceAllUsesWith(dynamic);
      global.eraseFromParent();
      continue;
    }
    if (bytes == 0) {
      dynamic = &global;
      bytes = maxDynamicSharedBytes;
      global.replaceInitializer(
          Constant::getNullValue(ArrayType::get(builder.getInt8Ty(), bytes)));
      global.setAlignment(Align(1024));
    } else {
      global.setInitializer(Constant::getNullValue(global.getValueType()));
    }
    global.setLinkage(GlobalValue::InternalLinkage);
    builder.CreateMemSet(&global, builder.getInt8(0xFF), bytes, MaybeAlign());
  }
  builder.CreateRetVoid();
}

Expected<bool> mlir::layout::detail::retarget(Module &module) {
  bool synchronizes = false;
  SmallVector<CallInst *> calls;
  for (Function &function : module) {
    function.setCallingConv(CallingConv::C);
    for (Instruction &instruction : instructions(function))
      if (auto *call = dyn_cast<CallInst>(&instruction))
        calls.push_back(call);
  }
  for (CallInst *call : calls)
    if (Error error = replaceCall(*call, synchronizes))
      return error;
  defineSharedMemory(module);
  return synchronizes;
}
