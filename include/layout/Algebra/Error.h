//===- Error.h - Why an operation has no result -----------------*- C++ -*-===//

#ifndef LAYOUT_ALGEBRA_ERROR_H
#define LAYOUT_ALGEBRA_ERROR_H

#include "llvm/Support/Error.h"
#include <optional>
#include <string>
#include <vector>

namespace mlir::layout {

/// Input past these limits is refused with `ErrorKind::Limit`.
namespace limits {
/// How deeply tuples and expressions nest.
constexpr unsigned depth = 64;
/// Entries in one tuple. It may hold twice as many inner tuples.
constexpr unsigned entries = 4096;
/// Axes of a coordinate layout.
constexpr unsigned axes = 64;
/// Bytes in one attribute or expression.
constexpr size_t textLength = size_t(1) << 20;
/// Points visited to decide what structure alone does not.
constexpr uint64_t points = uint64_t(1) << 20;
} // namespace limits

enum class ErrorKind {
  /// The input is not well formed.
  Malformed,
  /// The result does not exist.
  Undefined,
  /// The result may exist, but could not be found.
  Undecided,
  /// A number needs more than 64 bits, or one of `limits` is passed.
  Limit,
};

/// The payload of every `llvm::Error` that the algebra returns.
class AlgebraError : public llvm::ErrorInfo<AlgebraError> {
public:
  AlgebraError(ErrorKind kind, std::string reason)
      : kind(kind), reason(std::move(reason)) {}

  /// Consumes an error that the algebra returned.
  static AlgebraError take(llvm::Error error);

  /// Prints the reason and the notes on one line.
  void log(llvm::raw_ostream &os) const override;
  std::error_code convertToErrorCode() const override {
    return llvm::inconvertibleErrorCode();
  }

  ErrorKind kind;
  /// The operands and the condition that broke.
  std::string reason;
  /// Evidence, and ways out.
  std::vector<std::string> notes;
  /// The byte at fault, if the input was text.
  std::optional<size_t> position;

  static char ID; // NOLINT(readability-identifier-naming)
};

} // namespace mlir::layout

#endif // LAYOUT_ALGEBRA_ERROR_H
