//===- Error.cpp - Why an operation has no result -------------------------===//

#include "Algebra/Values/Failure.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

char AlgebraError::ID;

AlgebraError AlgebraError::take(Error error) {
  AlgebraError result(ErrorKind::Malformed, "");
  llvm::handleAllErrors(
      std::move(error), [&](AlgebraError &own) { result = std::move(own); },
      [&](const llvm::ErrorInfoBase &other) {
        result.reason = other.message();
      });
  return result;
}

void AlgebraError::log(llvm::raw_ostream &os) const {
  os << reason;
  for (const std::string &note : notes)
    os << "; " << note;
}

static Error amend(Error error, llvm::function_ref<void(AlgebraError &)> edit) {
  if (!error)
    return error;
  AlgebraError failure = AlgebraError::take(std::move(error));
  edit(failure);
  return llvm::make_error<AlgebraError>(std::move(failure));
}

Error detail::withNote(Error error, std::string note) {
  return amend(std::move(error), [&](AlgebraError &failure) {
    failure.notes.push_back(std::move(note));
  });
}

Error detail::withSubject(Error error, const std::string &subject) {
  return amend(std::move(error), [&](AlgebraError &failure) {
    failure.reason = subject + ": " + failure.reason;
  });
}

Error detail::withPosition(Error error, size_t position) {
  return amend(std::move(error), [&](AlgebraError &failure) {
    failure.position = failure.position.value_or(position);
  });
}
