//===- layout-calc.cpp - A calculator for layouts -------------------------===//

#include "Session.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/LineEditor/LineEditor.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/InitLLVM.h"
#include "llvm/Support/Process.h"
#include <cstdio>
#include <cstring>

using namespace mlir::layout;
using namespace mlir::layout::detail;
namespace cl = llvm::cl;

namespace {
/// Reads lines as UTF-8, whether they were saved so or in UTF-16, and however
/// they end. It holds no more of a line than the parser would accept, and reads
/// no further ahead than it must, so another program can converse with it.
class LineReader {
public:
  explicit LineReader(std::FILE *file) : file(file) {
    // UTF-16 has a byte-order mark, or else a zero in an ASCII character.
    int first = std::getc(file);
    int second = first == '\n' ? EOF : std::getc(file);
    if (first == 0xFF && second == 0xFE)
      encoding = LittleEndian;
    else if (first == 0xFE && second == 0xFF)
      encoding = BigEndian;
    else if (second != EOF && (first == 0) != (second == 0))
      encoding = first == 0 ? BigEndian : LittleEndian;
    for (int byte : {second, first})
      if (byte != EOF)
        pending.push_back(byte);
    sawZeroUnit = first == 0 && second == 0;
  }

  /// Whether the last line showed that this is UTF-32, or no text at all.
  bool isBinary() const { return sawZeroUnit; }

  std::optional<std::string> read() {
    std::string line;
    std::vector<llvm::UTF16> wide;
    int unit = readUnit();
    if (std::exchange(afterReturn, false) && unit == '\n')
      unit = readUnit();
    if (unit == EOF)
      return std::nullopt;
    for (; unit != EOF && unit != '\n' && unit != '\r' && !sawZeroUnit;
         unit = readUnit()) {
      sawZeroUnit = unit == 0 && encoding != Utf8;
      if (line.size() + wide.size() > limits::textLength + 3)
        continue;
      if (encoding == Utf8)
        line += char(unit);
      else
        wide.push_back(unit);
    }
    afterReturn = unit == '\r';
    // The parser names the byte that stands in for a broken character.
    if (!wide.empty() && !llvm::convertUTF16ToUTF8String(wide, line))
      line = "\xFF";
    return line;
  }

private:
  int readByte() {
    return pending.empty() ? std::getc(file) : pending.pop_back_val();
  }
  int readUnit() {
    int first = readByte();
    if (encoding == Utf8 || first == EOF)
      return first;
    int second = readByte() & 0xFF;
    return encoding == BigEndian ? first << 8 | second : second << 8 | first;
  }

  std::FILE *file;
  enum { Utf8, LittleEndian, BigEndian } encoding = Utf8;
  SmallVector<int, 2> pending;
  bool afterReturn = false, sawZeroUnit = false;
};
} // namespace

static void runLines(Session &session, std::FILE *file, StringRef name) {
  LineReader reader(file);
  for (size_t number = 1; !session.hasQuit(); ++number) {
    std::optional<std::string> line = reader.read();
    if (reader.isBinary())
      return session.refuse(
          text(name, " is UTF-32 or not text; save it as UTF-8"));
    if (!line)
      break;
    session.run(*line, text(name, ':', number));
  }
  if (std::ferror(file))
    session.refuse(text("cannot read ", name, ": ", std::strerror(errno)));
}

static void runScript(Session &session, const std::string &path) {
  if (path == "-")
    return runLines(session, stdin, "<stdin>");
  std::FILE *file = std::fopen(path.c_str(), "rb");
  if (!file)
    return session.refuse(
        text("cannot open ", path, ": ", std::strerror(errno)));
  runLines(session, file, path);
  std::fclose(file);
}

static void converse(Session &session) {
  llvm::LineEditor editor("layout-calc");
  editor.setPrompt("layout> ");
  editor.setListCompleter([&](StringRef line, size_t cursor) {
    StringRef before = line.take_front(cursor);
    size_t start = before.size();
    while (start > 0 &&
           (llvm::isAlnum(before[start - 1]) || before[start - 1] == '_'))
      --start;
    std::vector<llvm::LineEditor::Completion> completions;
    for (const std::string &word : session.complete(before.drop_front(start)))
      completions.emplace_back(word.substr(cursor - start), word);
    return completions;
  });
  llvm::outs() << "Type `help` for the functions, and `quit` to leave.\n";
  llvm::outs().flush();
  while (!session.hasQuit()) {
    std::optional<std::string> line = editor.readLine();
    if (!line)
      break;
    session.run(*line, "");
  }
}

int main(int argc, char **argv) {
  llvm::InitLLVM init(argc, argv);
  static cl::OptionCategory category("layout-calc options");
  static cl::list<std::string> inputs(
      cl::Positional, cl::desc("[expression or script file]..."),
      cl::cat(category));
  static cl::list<std::string> scripts(
      "f", cl::desc("Run a script first; - is standard input"),
      cl::value_desc("file"), cl::cat(category));
  static cl::opt<bool> interactive(
      "i", cl::desc("Go on to the prompt after scripts and expressions"),
      cl::cat(category));
  // No option starts with a digit, so `-4:1` is a layout to complain about.
  std::vector<std::string> spaced(argv, argv + argc);
  std::vector<const char *> arguments;
  for (std::string &argument : spaced) {
    if (argument.size() > 1 && argument[0] == '-' && llvm::isDigit(argument[1]))
      argument.insert(0, " ");
    arguments.push_back(argument.c_str());
  }
  cl::HideUnrelatedOptions(category);
  cl::ParseCommandLineOptions(
      argc, arguments.data(),
      "A calculator for layouts. Without arguments it reads standard input.\n"
      "  `layout-calc help` lists the functions.\n");

  bool readsInput = interactive || (inputs.empty() && scripts.empty());
  bool isTerminal = readsInput && llvm::sys::Process::StandardInIsUserInput() &&
                    llvm::sys::Process::StandardOutIsDisplayed();
  Session session(llvm::outs(), llvm::errs(), isTerminal);
  for (const std::string &path : scripts)
    runScript(session, path);
  for (auto [k, input] : llvm::enumerate(inputs)) {
    // No expression has both a dot or slash and a file of its name.
    if (StringRef(input).find_first_of("./") != StringRef::npos &&
        llvm::sys::fs::is_regular_file(input))
      runScript(session, input);
    else
      session.run(input, text("<argument ", k + 1, '>'));
  }
  if (isTerminal) {
    converse(session);
    return 0;
  }
  if (readsInput)
    runScript(session, "-");
  session.finish();
  return session.hasFailed();
}
