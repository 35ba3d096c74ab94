//===- InputFile.h - Reading IR as editors save it --------------*- C++ -*-===//

#ifndef LAYOUT_TOOLS_SUPPORT_INPUTFILE_H
#define LAYOUT_TOOLS_SUPPORT_INPUTFILE_H

#include "mlir/Support/FileUtilities.h"
#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/WithColor.h"

namespace mlir::layout::detail {

/// The file as UTF-8 without a byte-order mark, which MLIR's lexer refuses, or
/// null after a message.
inline std::unique_ptr<llvm::MemoryBuffer> readInputFile(llvm::StringRef path) {
  std::string message;
  std::unique_ptr<llvm::MemoryBuffer> file = openInputFile(path, &message);
  if (!file) {
    llvm::WithColor::error() << message << '\n';
    return nullptr;
  }
  llvm::StringRef content = file->getBuffer();
  llvm::ArrayRef<char> bytes(content.data(), content.size());
  std::string converted;
  bool isMarked = llvm::hasUTF16ByteOrderMark(bytes);
  if (isMarked && bytes.size() % 2 == 0 &&
      !content.substr(2).starts_with({"\0\0", 2}) &&
      llvm::convertUTF16ToUTF8String(bytes, converted)) {
    content = converted;
  } else if (isMarked || content.take_front(2).contains('\0')) {
    llvm::WithColor::error()
        << path << " looks like UTF-16 or UTF-32; save it as UTF-8\n";
    return nullptr;
  } else if (!content.consume_front("\xEF\xBB\xBF")) {
    return file;
  }
  return llvm::MemoryBuffer::getMemBufferCopy(content,
                                              file->getBufferIdentifier());
}

} // namespace mlir::layout::detail

#endif // LAYOUT_TOOLS_SUPPORT_INPUTFILE_H
