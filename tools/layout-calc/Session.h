//===- Session.h - Running the calculator's lines ---------------*- C++ -*-===//

#ifndef LAYOUT_TOOLS_CALC_SESSION_H
#define LAYOUT_TOOLS_CALC_SESSION_H

#include "Algebra/Language/Parser.h"
#include "layout/Render/Pictures.h"

namespace mlir::layout::detail {

class Session {
public:
  /// An interactive session prints a failure once, for a person. Otherwise it
  /// is also one line of `out`, so that lines of input and output correspond.
  Session(llvm::raw_ostream &out, llvm::raw_ostream &diagnostics,
          bool isInteractive)
      : out(out), diagnostics(diagnostics), isInteractive(isInteractive) {}

  /// `place` is where the line came from, such as "script.layout:3".
  void run(StringRef line, StringRef place);
  /// Reports input that could not be read as lines.
  void refuse(StringRef reason);
  /// At the end of the input.
  void finish();

  bool hasFailed() const { return failed; }
  bool hasQuit() const { return quit; }
  /// The functions, commands and names that begin with `prefix`.
  std::vector<std::string> complete(StringRef prefix) const;

private:
  /// Positions in errors count from the start of `rest`, which these advance.
  Error runStatement(StringRef &rest);
  Error unpack(ArrayRef<StringRef> names, StringRef expression);
  Error help(StringRef topic);
  Error explain(StringRef expression, Unknowns::Line &line);
  Error save(StringRef &rest);
  Expected<std::string> draw(StringRef &rest, PictureFormat format);
  void report(const AlgebraError &failure, StringRef line, size_t column,
              StringRef place);

  llvm::raw_ostream &out, &diagnostics;
  bool isInteractive, failed = false, quit = false;
  Unknowns unknowns;
  Environment environment{{}, nullptr, &unknowns};
  /// The lines so far of a tensor map's dump.
  std::string dump;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_TOOLS_CALC_SESSION_H
