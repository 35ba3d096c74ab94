//===- Sources.cpp - IR from a string, with its diagnostics ---------------===//

#include "Launch/Sources.h"
#include "Algebra/Values/Failure.h"
#include "mlir/Bytecode/BytecodeReader.h"
#include "mlir/Parser/Parser.h"
#include "llvm/ADT/StringExtras.h"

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
