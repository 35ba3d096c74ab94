//===- Sources.cpp - IR from a string, with its diagnostics ---------------===//

#include "Launch/Sources.h"
#include "Algebra/Values/Failure.h"
#include "mlir/Bytecode/BytecodeReader.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/NVVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Parser/Parser.h"
#include "llvm/ADT/StringExtras.h"
#include <pthread.h>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Upstream's parser and passes recurse, so they would run out of stack.
static constexpr int64_t deepestBrackets = 256;

/// Where the brackets of `text` nest too deeply, or null.
static const char *findDeepBracket(StringRef text) {
  int64_t depth = 0;
  while (!text.empty()) {
    if (text.starts_with("//")) {
      text = text.drop_until([](char c) { return c == '\n'; });
    } else if (text.consume_front("\"")) {
      while (!text.empty() && !text.consume_front("\""))
        text = text.substr(text.front() == '\\' ? 2 : 1);
    } else if (!text.consume_front("->") && !text.consume_front("<=")) {
      depth += StringRef("([{<").contains(text.front());
      depth -= depth > 0 && StringRef(")]}>").contains(text.front());
      if (depth > deepestBrackets)
        return text.data();
      text = text.drop_front();
    }
  }
  return nullptr;
}

/// Why LLVM would end the process over `op`, or take all time or memory.
static std::string findExcess(Operation *op) {
  constexpr int64_t mostInVector = 1 << 14, mostInGlobal = 1 << 26;
  auto passes = [](ShapedType type, int64_t most) {
    double count = 1;
    for (int64_t size : type.getShape())
      count *= double(size);
    return count > double(most);
  };
  for (Type type : op->getResultTypes())
    if (isa<VectorType>(type) && passes(cast<ShapedType>(type), mostInVector))
      return text("a vector has at most ", mostInVector, " elements");
  if (auto global = dyn_cast<memref::GlobalOp>(op);
      global && passes(global.getType(), mostInGlobal))
    return text("a global has at most ", mostInGlobal,
                " elements; pass an array instead");
  if (auto module = dyn_cast<gpu::GPUModuleOp>(op);
      module && module.getTargetsAttr() &&
      !llvm::all_of(module.getTargetsAttr(),
                    llvm::IsaPred<NVVM::NVVMTargetAttr>))
    return "only kernels for #nvvm.target can be launched";
  auto isLetter = [](char c) {
    return llvm::isAlnum(c) || c == '_' || c == '$';
  };
  if (auto kernel = dyn_cast<gpu::GPUFuncOp>(op); kernel && kernel.isKernel())
    if (StringRef name = kernel.getName(); name.empty() ||
                                           llvm::isDigit(name.front()) ||
                                           !llvm::all_of(name, isLetter))
      return "in PTX, the name of a kernel has letters, digits, _ and $, and "
             "does not begin with a digit";
  return "";
}

Source::Source(StringRef text, StringRef name, StringRef settings)
    : remarkKeeper(&context, [this](Diagnostic &diagnostic) {
        if (diagnostic.getSeverity() == DiagnosticSeverity::Error)
          return failure();
        auto place = diagnostic.getLocation()->findInstanceOf<FileLineColLoc>();
        remarks.push_back(
            (place ? detail::text(place.getFilename().getValue(), ':',
                                  place.getLine(), ':', place.getColumn(), ": ")
                   : "") +
            diagnostic.str());
        return success();
      }) {
  DialectRegistry registry;
  registerPipelineDependencies(registry);
  context.appendDialectRegistry(registry);
  context.printOpOnDiagnostic(false);
  if (failed(options.parseFromString(settings, errorStream)))
    return;
  text.consume_front("\xEF\xBB\xBF");
  files.AddNewSourceBuffer(llvm::MemoryBuffer::getMemBufferCopy(text, name),
                           {});
  const llvm::MemoryBuffer &buffer = *files.getMemoryBuffer(1);
  if (const char *deep =
          isBytecode(buffer) ? nullptr : findDeepBracket(buffer.getBuffer())) {
    auto [line, column] = files.getLineAndColumn(SMLoc::getFromPointer(deep));
    errorStream << name << ':' << line << ':' << column
                << ": error: brackets nest more than " << deepestBrackets
                << " deep";
    return;
  }
  module = parseSourceFile<ModuleOp>(files, &context);
}

LogicalResult Source::checkKernels() {
  auto check = [](Operation *op) -> WalkResult {
    std::string why = findExcess(op);
    return why.empty() ? WalkResult::advance() : emitError(op->getLoc(), why);
  };
  return failure(module->walk(check).wasInterrupted());
}

llvm::Error
mlir::layout::detail::runWithStackFor(StringRef text,
                                      function_ref<llvm::Error()> work) {
  constexpr size_t least = 16 << 20, most = 1 << 30, forEachByte = 2048;
  std::optional<llvm::Error> result;
  auto run = [&] { result = work(); };
  auto start = [](void *own) -> void * {
    (*static_cast<decltype(run) *>(own))();
    return nullptr;
  };
  pthread_attr_t settings;
  pthread_attr_init(&settings);
  pthread_attr_setstacksize(&settings,
                            std::min(least + forEachByte * text.size(), most));
  if (pthread_t thread; pthread_create(&thread, &settings, start, &run) == 0)
    pthread_join(thread, nullptr);
  else
    run();
  pthread_attr_destroy(&settings);
  return std::move(*result);
}

LogicalResult Source::lower(StringRef format) {
  options.format = format.str();
  PassManager pm(&context);
  buildNVVMPipeline(pm, options);
  return pm.run(*module);
}

StringRef Source::findName(Location loc) {
  auto place = dyn_cast<FileLineColLoc>(loc);
  const llvm::MemoryBuffer &buffer = *files.getMemoryBuffer(1);
  SMLoc start =
      place && place.getFilename() == buffer.getBufferIdentifier()
          ? files.FindLocForLineAndColumn(1, place.getLine(), place.getColumn())
          : SMLoc();
  StringRef rest = start.isValid()
                       ? buffer.getBuffer().drop_front(start.getPointer() -
                                                       buffer.getBufferStart())
                       : "";
  if (!rest.consume_front("%"))
    return "";
  return rest.take_while(
      [](char c) { return llvm::isAlnum(c) || StringRef("_$.-").contains(c); });
}

llvm::Error Source::takeError(StringRef more) {
  errorStream << more;
  return llvm::createStringError(errors.empty()
                                     ? "the pipeline's options are not valid"
                                     : StringRef(errors).rtrim());
}
