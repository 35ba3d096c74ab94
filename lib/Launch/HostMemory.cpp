//===- HostMemory.cpp - The host's memory, for --sanitize -----------------===//

#include "Launch/HostMemory.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/PatternMatch.h"

using namespace llvm;

/// An aligned `memref.alloc` asks for spare bytes, in which an overrun would
/// hide, and rounds the address up. This finds to what.
static uint64_t findAlignment(CallInst &allocation) {
  using namespace PatternMatch;
  for (User *integer : allocation.users())
    for (User *bumped : integer->users())
      for (User *rest : bumped->users())
        if (uint64_t alignment = 0; match(
                rest,
                m_URem(m_Add(m_PtrToInt(m_Specific(&allocation)), m_Constant()),
                       m_ConstantInt(alignment))))
          return isPowerOf2_64(alignment) ? alignment : 0;
  return 0;
}

static void allocateExactly(CallInst &call, uint64_t alignment) {
  IRBuilder<> builder(&call);
  FunctionCallee aligned = call.getModule()->getOrInsertFunction(
      "aligned_alloc", call.getType(), builder.getInt64Ty(),
      builder.getInt64Ty());
  Value *spare = builder.getInt64(alignment);
  call.replaceAllUsesWith(builder.CreateCall(
      aligned, {spare, builder.CreateSub(call.getArgOperand(0), spare)}));
  call.eraseFromParent();
}

static void expose(Module &module, StringRef entry) {
  IRBuilder<> builder(module.getContext());
  FunctionCallee note = module.getOrInsertFunction(
      mlir::layout::detail::noteMemoryName, builder.getVoidTy(),
      builder.getPtrTy(), builder.getInt64Ty());
  auto addNote = [&](Value *start, Type *type, Value *count) {
    Value *bytes = builder.CreateMul(
        builder.CreateZExtOrTrunc(count, builder.getInt64Ty()),
        builder.CreateTypeSize(builder.getInt64Ty(),
                               module.getDataLayout().getTypeAllocSize(type)));
    builder.CreateCall(note, {builder.CreatePointerBitCastOrAddrSpaceCast(
                                  start, builder.getPtrTy()),
                              bytes});
  };
  for (Function &function : module) {
    for (Instruction &instruction :
         make_early_inc_range(instructions(function))) {
      if (auto *buffer = dyn_cast<AllocaInst>(&instruction)) {
        builder.SetInsertPoint(buffer->getNextNode());
        addNote(buffer, buffer->getAllocatedType(), buffer->getArraySize());
      }
      auto *call = dyn_cast<CallInst>(&instruction);
      if (call && call->getCalledFunction() &&
          call->getCalledFunction()->getName() == "malloc")
        if (uint64_t alignment = findAlignment(*call))
          allocateExactly(*call, alignment);
    }
  }
  builder.SetInsertPoint(
      module.getFunction(entry)->getEntryBlock().getFirstInsertionPt());
  for (GlobalVariable &global : module.globals())
    if (!global.isDeclaration() && !global.hasAppendingLinkage())
      addNote(&global, global.getValueType(), builder.getInt64(1));
}

void mlir::layout::detail::exposeHostMemory(llvm::Module &module,
                                            llvm::StringRef entry) {
  expose(module, entry);
}
