//===- Module.h - PTX as it is written --------------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_PTX_SYNTAX_MODULE_H
#define LAYOUT_LIB_PTX_SYNTAX_MODULE_H

#include "Ptx/Syntax/Types.h"
#include "llvm/ADT/SmallVector.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/Support/Error.h"
#include <array>
#include <deque>
#include <map>
#include <vector>

namespace mlir::layout::ptx {

using llvm::ArrayRef;
using llvm::Error;
using llvm::Expected;
using llvm::SmallVector;
using llvm::StringRef;
using llvm::Twine;

using Dim3 = std::array<uint32_t, 3>;

enum class Space : uint8_t {
  Generic,
  Global,
  Constant,
  Shared,
  Local,
  Parameter,
  Register
};
/// The state space that is spelt `name`, without the dot.
std::optional<Space> findSpace(StringRef name);

struct Operand {
  enum Kind {
    /// With `value` added, which only an address may have.
    Name,
    Integer,
    /// `value` has the bits of a float or a double.
    Single,
    Double,
    /// `{a, b}`, `[a, b]`, `(a, b)` and `a|b`.
    Vector,
    Address,
    List,
    Pair,
  };
  Kind kind;
  StringRef name = {};
  uint64_t value = 0;
  /// By `!`; or in an initializer, wrapped in `generic()`.
  bool isNegated = false, isGeneric = false;
  std::vector<Operand> parts = {};
};

struct Variable {
  StringRef name;
  Space space = Space::Register;
  Type type = {};
  uint64_t bytes = 0, alignment = 1;
  /// `%r<8>` declares eight registers.
  uint64_t registers = 0;
  bool isExternal = false;
  std::vector<Operand> initializer = {};
  unsigned line = 0;
};

/// A place in the program that the PTX was compiled from.
struct SourceLocation {
  unsigned file = 0, line = 0, column = 0;
};

struct Statement {
  /// With all its modifiers: `ld.global.v4.f32`.
  StringRef opcode;
  std::optional<Operand> guard;
  std::vector<Operand> operands;
  unsigned scope = 0, line = 0;
  SourceLocation source;
};

/// What is declared between two braces.
struct Scope {
  unsigned parent = 0;
  llvm::StringMap<Variable> variables = {};
  /// The statement that each label stands before.
  llvm::StringMap<unsigned> labels = {};
  llvm::StringMap<std::vector<Operand>> branchTables = {};
};

struct Function {
  StringRef name;
  bool isKernel = false, hasBody = false, needsCluster = false;
  std::vector<Variable> results, parameters;
  /// From `.maxntid` and `.reqntid`, or zeros.
  Dim3 mostThreads = {}, requiredThreads = {};
  /// From `.maxnreg` and `.minnctapersm`, or 0.
  uint32_t mostRegisters = 0, fewestBlocks = 0;
  /// The first one is the body's, and is its own parent.
  std::deque<Scope> scopes;
  std::vector<Statement> statements;
  unsigned line = 0;
};

/// It refers to the text that it was read from.
struct Module {
  StringRef target;
  std::map<StringRef, Variable> variables;
  std::map<StringRef, Function> functions;
  std::map<unsigned, StringRef> files;

  /// `file:line:column` of the source, or else the line of the PTX.
  std::string locate(const Statement &statement) const;
};

Expected<Module> parse(StringRef text);

/// An error at a line of the PTX.
Error errorAt(unsigned line, const Twine &message);

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_SYNTAX_MODULE_H
