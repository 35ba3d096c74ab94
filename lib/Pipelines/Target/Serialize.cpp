//===- Serialize.cpp - From GPU modules to PTX and cubins -----------------===//
//
// LLVM's back end ends the process when it meets an instruction that the chip
// lacks. Here that becomes an error at the op that asked for the instruction.
//
//===----------------------------------------------------------------------===//

#include "Dialect/IR/UpstreamChanges.h"
#include "Pipelines/Kernels/Convergence.h"
#include "Pipelines/Passes.h"
#include "Pipelines/Target/Chips.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/IR/IRMapping.h"
#include "mlir/IR/Matchers.h"
#include "mlir/Target/LLVM/NVVM/Utils.h"
#include "llvm/IR/DiagnosticInfo.h"
#include "llvm/IR/DiagnosticPrinter.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/FileUtilities.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/PrettyStackTrace.h"
#include <csetjmp>
#include <mutex>

namespace mlir::layout::detail {
#define GEN_PASS_DEF_SERIALIZEKERNELSPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout::detail;

using Object = SmallVector<char, 0>;

static constexpr StringLiteral fromPython =
    "; pip install 'mlir-layout[cuda]' brings one for the Python package";

//===----------------------------------------------------------------------===//
// Compiling
//===----------------------------------------------------------------------===//

/// Runs `work`, and returns the message of a fatal error that ends it. What it
/// has allocated is then lost, which beats losing the process.
static std::optional<std::string> catchFatalError(function_ref<void()> work) {
  static std::mutex mutex;
  static thread_local std::jmp_buf *exit = nullptr;
  static thread_local std::string message;
  std::lock_guard<std::mutex> lock(mutex);
  llvm::ScopedFatalErrorHandler handler([](void *, const char *reason, bool) {
    if (exit) {
      message = reason;
      std::longjmp(*exit, 1);
    }
    llvm::errs() << "LLVM ERROR: " << reason << '\n';
  });
  const void *stack = llvm::SavePrettyStackState();
  std::jmp_buf here;
  if (setjmp(here)) {
    exit = nullptr;
    llvm::RestorePrettyStackState(stack);
    return message;
  }
  exit = &here;
  work();
  exit = nullptr;
  return std::nullopt;
}

static bool needsWholeWarp(const llvm::CallInst &call) {
  if (const auto *assembly = dyn_cast<llvm::InlineAsm>(call.getCalledOperand()))
    return assemblyNeedsWholeWarp(assembly->getAsmString());
  return callNeedsWholeWarp(call.getCalledOperand()->getName());
}

namespace {
/// Unlike upstream's, it has no timers, which would show in the output and
/// would not survive a fatal error.
struct PtxSerializer : NVVM::SerializeGPUModuleBase {
  using SerializeGPUModuleBase::SerializeGPUModuleBase;

  LogicalResult optimizeModule(llvm::Module &translated, int level) override {
    for (llvm::Function &function : translated)
      for (llvm::Instruction &instruction : llvm::instructions(function))
        if (auto *call = dyn_cast<llvm::CallInst>(&instruction);
            call && needsWholeWarp(*call))
          call->setConvergent();
    // With those marks, the anchors would only be in the way.
    if (llvm::Function *anchor = translated.getFunction(anchorName))
      for (llvm::User *call : llvm::make_early_inc_range(anchor->users()))
        cast<llvm::Instruction>(call)->eraseFromParent();
    return SerializeGPUModuleBase::optimizeModule(translated, level);
  }

  FailureOr<Object> moduleToObject(llvm::Module &translated) override {
    translated.getContext().setDiagnosticHandlerCallBack(
        [](const llvm::DiagnosticInfo *diagnostic, void *) {
          if (diagnostic->getSeverity() != llvm::DS_Error)
            return;
          std::string text;
          llvm::raw_string_ostream os(text);
          llvm::DiagnosticPrinterRawOStream printer(os);
          diagnostic->print(printer);
          llvm::report_fatal_error(Twine(text));
        });
    FailureOr<llvm::TargetMachine *> machine = getOrCreateTargetMachine();
    if (failed(machine))
      return failure();
    FailureOr<SmallString<0>> ptx = translateModuleToISA(
        translated, **machine, [&] { return emitError(module.getLoc()); });
    if (failed(ptx))
      return failure();
    return Object(ptx->begin(), ptx->end());
  }
};

class Compiler {
public:
  Compiler(const Toolkit &toolkit, bool assembles, bool needsMath = true)
      : toolkit(toolkit), assembles(assembles), needsMath(needsMath) {}

  /// Null after an error.
  Attribute makeObject(gpu::GPUModuleOp module, Attribute target);

private:
  /// An error without a message has been reported already.
  llvm::Expected<Object> compile(gpu::GPUModuleOp module,
                                 NVVM::NVVMTargetAttr target);
  llvm::Expected<Object> assemble(StringRef ptx, NVVM::NVVMTargetAttr target);
  /// Why `op` does not compile alone, or nothing if it does.
  std::optional<std::string> findObjection(Operation *op, Attribute target);
  void explain(gpu::GPUModuleOp module, Attribute target, StringRef reason);

  const Toolkit &toolkit;
  bool assembles, needsMath;
};
} // namespace

static Operation *findLibraryCall(gpu::GPUModuleOp module) {
  Operation *found = nullptr;
  module.walk([&](LLVM::CallOp call) {
    if (!found && call.getCallee().value_or("").starts_with("__nv_"))
      found = call;
  });
  return found;
}

llvm::Expected<Object> Compiler::assemble(StringRef ptx,
                                          NVVM::NVVMTargetAttr target) {
  SmallString<128> source, cubin;
  int descriptor = -1;
  std::error_code error =
      llvm::sys::fs::createTemporaryFile("layout", "cubin", cubin);
  if (!error)
    error =
        llvm::sys::fs::createTemporaryFile("layout", "ptx", descriptor, source);
  llvm::FileRemover removers[] = {llvm::FileRemover(source),
                                  llvm::FileRemover(cubin)};
  if (error)
    return llvm::createStringError("cannot make a temporary file: " +
                                   error.message());
  llvm::raw_fd_ostream(descriptor, /*shouldClose=*/true) << ptx;

  std::string level = llvm::utostr(target.getO());
  SmallVector<StringRef> command{toolkit.ptxas, "-arch", target.getChip(),
                                 source,        "-o",    cubin,
                                 "--opt-level", level};
  std::optional<NamedAttribute> stated =
      target.getFlags() ? target.getCmdOptions() : std::nullopt;
  if (auto options = stated ? dyn_cast<ArrayAttr>(stated->getValue()) : nullptr)
    for (Attribute option : options)
      if (auto word = dyn_cast<StringAttr>(option))
        command.push_back(word);
  auto [log, succeeded] = runProgram(command);
  auto binary = llvm::MemoryBuffer::getFile(cubin);
  if (!succeeded || !binary) {
    // Its lines in a file that is gone would not help.
    StringRef first = StringRef(log).split('\n').first;
    return llvm::createStringError("ptxas says: " +
                                   first.substr(first.find(" : ") + 3).trim());
  }
  return Object((*binary)->getBufferStart(), (*binary)->getBufferEnd());
}

llvm::Expected<Object> Compiler::compile(gpu::GPUModuleOp module,
                                         NVVM::NVVMTargetAttr target) {
  // Naming the toolkit makes upstream load its math library, which takes time.
  gpu::TargetOptions options(findLibraryCall(module) ? toolkit.root : "");
  std::optional<Object> ptx;
  if (std::optional<std::string> fatal = catchFatalError(
          [&] { ptx = PtxSerializer(*module, target, options).run(); }))
    return llvm::createStringError("LLVM says: " +
                                   StringRef(*fatal).split('\n').first);
  if (!ptx)
    return llvm::createStringError("");
  StringRef text(ptx->data(), ptx->size());
  if (std::optional<Target> known = readTarget(target))
    if (std::string name = findMissingInstruction(text, *known); !name.empty())
      return llvm::createStringError("its instruction is " + name);
  return assembles ? assemble(text, target) : std::move(*ptx);
}

//===----------------------------------------------------------------------===//
// Finding the op at fault
//===----------------------------------------------------------------------===//

std::optional<std::string> Compiler::findObjection(Operation *op,
                                                   Attribute target) {
  Location loc = op->getLoc();
  OpBuilder builder(op->getContext());
  OwningOpRef<gpu::GPUModuleOp> module =
      gpu::GPUModuleOp::create(builder, loc, "probe");
  builder.setInsertionPointToStart(module->getBody());
  Type result = op->getNumResults() == 1
                    ? op->getResult(0).getType()
                    : builder.getType<LLVM::LLVMVoidType>();
  auto function = LLVM::LLVMFuncOp::create(
      builder, loc, "probe",
      LLVM::LLVMFunctionType::get(result,
                                  llvm::to_vector(op->getOperandTypes())));
  builder.setInsertionPointToStart(function.addEntryBlock(builder));
  IRMapping operands;
  for (auto [operand, argument] :
       llvm::zip_equal(op->getOperands(), function.getArguments())) {
    auto constant = operand.getDefiningOp<LLVM::ConstantOp>();
    operands.map(operand, constant ? builder.clone(*constant)->getResult(0)
                                   : Value(argument));
  }
  Operation *copy = builder.clone(*op, operands);
  LLVM::ReturnOp::create(
      builder, loc, copy->getResults().take_front(op->getNumResults() == 1));
  llvm::Expected<Object> object =
      compile(*module, cast<NVVM::NVVMTargetAttr>(target));
  if (object)
    return std::nullopt;
  return llvm::toString(object.takeError());
}

/// A whole module fails without a location, so each kind of op is tried alone.
void Compiler::explain(gpu::GPUModuleOp module, Attribute target,
                       StringRef reason) {
  DenseSet<std::tuple<OperationName, Attribute, Type>> tried;
  Operation *culprit = nullptr;
  std::string objection;
  module.walk([&](Operation *op) {
    DictionaryAttr attributes = getAllAttributes(op);
    if (op->getNumRegions() > 0 || op->hasTrait<OpTrait::IsTerminator>() ||
        isa<LLVM::ConstantOp, LLVM::GEPOp>(op) ||
        attributes.walk([](SymbolRefAttr) { return WalkResult::interrupt(); })
            .wasInterrupted() ||
        !tried
             .insert({op->getName(), attributes,
                      FunctionType::get(op->getContext(), op->getOperandTypes(),
                                        op->getResultTypes())})
             .second)
      return WalkResult::advance();
    objection = findObjection(op, target).value_or("");
    culprit = objection.empty() ? nullptr : op;
    return culprit ? WalkResult::interrupt() : WalkResult::advance();
  });
  std::optional<Target> known = readTarget(target);
  if (!culprit || !known) {
    emitError(module.getLoc())
        << "cannot compile @" << module.getName() << "; " << reason;
    return;
  }

  auto works = [&](const Chip &chip) {
    return !Compiler(toolkit, assembles)
                .findObjection(culprit,
                               makeTargetAttr(module.getContext(),
                                              {&chip, chip.lastVersion}));
  };
  std::string name = ("'" + culprit->getName().getStringRef() + "'").str();
  if (auto call = dyn_cast<LLVM::CallIntrinsicOp>(culprit))
    name = call.getIntrin();
  else if (StringRef own = objection; own.consume_front("its instruction is "))
    name = own;
  InFlightDiagnostic error = emitError(culprit->getLoc()) << name;
  if (known->version < known->chip->lastVersion && works(*known->chip)) {
    error << " needs a newer version of PTX than "
          << spellVersion(known->version);
    return;
  }
  ArrayRef<Chip> later(known->chip + 1, getChips().end()),
      earlier(getChips().begin(), known->chip);
  const Chip *other = llvm::find_if(later, works);
  if (other == later.end())
    other = llvm::find_if(earlier, works);
  if (other != earlier.end())
    error << " is not available on " << known->chip->name << "; " << other->name
          << " has it";
  else
    error << " cannot be compiled for a GPU; " << objection;
}

Attribute Compiler::makeObject(gpu::GPUModuleOp module, Attribute target) {
  gpu::TargetOptions options(toolkit.root, {}, {}, {},
                             assembles ? gpu::CompilationTarget::Binary
                                       : gpu::CompilationTarget::Assembly);
  auto interface = cast<gpu::TargetAttrInterface>(target);
  auto nvvm = dyn_cast<NVVM::NVVMTargetAttr>(target);
  if (!nvvm) {
    std::optional<Object> object = interface.serializeToObject(module, options);
    return object ? interface.createObject(module, *object, options) : nullptr;
  }
  if (Operation *call = needsMath && toolkit.root.empty()
                            ? findLibraryCall(module)
                            : nullptr) {
    emitError(call->getLoc())
        << "this needs the math library of the CUDA toolkit, which is not on "
           "PATH or under CUDA_HOME"
        << fromPython;
    return nullptr;
  }
  llvm::Expected<Object> object = compile(module, nvvm);
  if (object)
    return interface.createObject(module, *object, options);
  if (std::string reason = llvm::toString(object.takeError()); !reason.empty())
    explain(module, target, reason);
  return nullptr;
}

static LogicalResult serialize(gpu::GPUModuleOp module, Compiler &compiler) {
  if (!module.getTargetsAttr())
    return emitError(module.getLoc())
           << "@" << module.getName()
           << " has no target; run --layout-attach-target";
  SmallVector<Attribute> objects;
  for (Attribute target : module.getTargetsAttr())
    if (!objects.emplace_back(compiler.makeObject(module, target)))
      return failure();
  OpBuilder builder(module);
  gpu::BinaryOp::create(builder, module.getLoc(), module.getName(),
                        module.getOffloadingHandlerAttr(), objects);
  module.erase();
  return success();
}

namespace {
struct SerializeKernelsPass
    : layout::detail::impl::SerializeKernelsPassBase<SerializeKernelsPass> {
  using Base::Base;

  void runOnOperation() override {
    Location loc = getOperation().getLoc();
    if (format != "ptx" && format != "cubin") {
      emitError(loc) << "unknown format '" << format
                     << "'; the formats are nvvm, ptx, cubin";
      return signalPassFailure();
    }
    Toolkit found(toolkit);
    if (format == "cubin" && found.ptxas.empty()) {
      emitError(loc) << "format=cubin needs ptxas, which is not "
                     << (toolkit.empty() ? "on PATH or under CUDA_HOME"
                                         : "in " + found.root + "/bin")
                     << "; install the CUDA toolkit, or use format=ptx"
                     << fromPython;
      return signalPassFailure();
    }
    NVVM::SerializeGPUModuleBase::init();
    Compiler compiler(found, format == "cubin", needsMath);
    if (getOperation()
            .walk([&](gpu::GPUModuleOp module) {
              return WalkResult(serialize(module, compiler));
            })
            .wasInterrupted())
      signalPassFailure();
  }
};
} // namespace
