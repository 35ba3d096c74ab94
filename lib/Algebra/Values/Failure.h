//===- Failure.h - Making and passing on errors -----------------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_VALUES_FAILURE_H
#define LAYOUT_LIB_ALGEBRA_VALUES_FAILURE_H

#include "layout/Algebra/Error.h"
#include "llvm/Support/raw_ostream.h"

/// Returns from the calling function if `expression`, an `Error`, is one.
#define LAYOUT_CHECK(expression)                                               \
  do {                                                                         \
    if (llvm::Error checked = (expression))                                    \
      return checked;                                                          \
  } while (false)

/// Declares `name` as the value of an `Expected`, or returns its error.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define LAYOUT_TRY(name, expression)                                           \
  auto name##OrError = (expression);                                           \
  if (!name##OrError)                                                          \
    return name##OrError.takeError();                                          \
  auto &name = *name##OrError
// NOLINTEND(bugprone-macro-parentheses)

namespace mlir::layout::detail {

using llvm::ArrayRef;
using llvm::Error;
using llvm::Expected;
using llvm::SmallVector;
using llvm::StringRef;

template <typename... Parts>
std::string text(const Parts &...parts) {
  std::string result;
  llvm::raw_string_ostream os(result);
  (os << ... << parts);
  return result;
}

template <typename... Parts>
Error fail(ErrorKind kind, const Parts &...parts) {
  return llvm::make_error<AlgebraError>(kind, text(parts...));
}
template <typename... Parts>
Error malformed(const Parts &...parts) {
  return fail(ErrorKind::Malformed, parts...);
}
template <typename... Parts>
Error undefined(const Parts &...parts) {
  return fail(ErrorKind::Undefined, parts...);
}

Error withNote(Error error, std::string note);
/// Puts "`subject`: " before the reason.
Error withSubject(Error error, const std::string &subject);
/// Sets the position, unless an inner failure has.
Error withPosition(Error error, size_t position);

/// The value, for a caller that has no use for the reason.
template <typename T>
std::optional<T> ifDefined(Expected<T> result) {
  return llvm::expectedToOptional(std::move(result));
}

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_VALUES_FAILURE_H
