//===- Parser.cpp - From text to a module ---------------------------------===//

#include "Ptx/Syntax/Tokens.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/Support/MathExtras.h"

namespace mlir::layout::ptx {

Error errorAt(unsigned line, const Twine &message) {
  return llvm::createStringError("line " + Twine(line) +
                                 " of the PTX: " + message);
}

std::optional<Space> findSpace(StringRef name) {
  return llvm::StringSwitch<std::optional<Space>>(name)
      .Case("global", Space::Global)
      .Case("const", Space::Constant)
      .Cases({"shared", "shared::cta", "shared::cluster"}, Space::Shared)
      .Case("local", Space::Local)
      .Cases({"param", "param::entry", "param::func"}, Space::Parameter)
      .Case("reg", Space::Register)
      .Default(std::nullopt);
}

std::string Module::locate(const Statement &statement) const {
  auto [file, line, column] = statement.source;
  auto name = files.find(file);
  if (line == 0 || name == files.end())
    return ("line " + Twine(statement.line) + " of the PTX").str();
  return (name->second + ":" + Twine(line) + ":" + Twine(column)).str();
}

namespace {
/// After the first error it sees only the end of the text, so no rule has to
/// pass errors on.
class Parser {
public:
  explicit Parser(std::vector<Token> tokens) : tokens(std::move(tokens)) {}
  Expected<Module> parseModule();

private:
  static constexpr unsigned deepest = 64;
  static constexpr uint64_t largestVariable = uint64_t(1) << 31;

  const Token &peek(size_t ahead = 0) const {
    return tokens[std::min(position + ahead, tokens.size() - 1)];
  }
  const Token &next() {
    const Token &token = peek();
    position += token.kind != Token::End;
    return token;
  }
  bool isAt(StringRef text, size_t ahead = 0) const {
    return peek(ahead).kind != Token::String && peek(ahead).text == text;
  }
  bool take(StringRef text) { return isAt(text) && next().kind != Token::End; }
  bool isDone() const { return peek().kind == Token::End; }
  void fail(const Twine &message);
  void complain(const Twine &wanted);
  void expect(StringRef text);
  StringRef expectName();
  uint64_t expectInteger();
  void skipLine();
  void skipPast(StringRef text);

  Operand parseOperand(unsigned depth = 0);
  std::vector<Operand> parseList(StringRef end, unsigned depth);
  Variable parseVariableType();
  Variable parseVariableName(Variable variable);
  void parseDeclaration(llvm::function_ref<void(Variable)> declare);
  std::vector<Variable> parseParameters();
  void parseLocation();
  void parseLabel(Function &function, unsigned scope);
  void parseBlock(Function &function, unsigned parent, unsigned depth);
  void parseFunction(bool isKernel);
  void parseDirective();

  std::vector<Token> tokens;
  size_t position = 0;
  std::optional<std::pair<unsigned, std::string>> failure;
  SourceLocation source;
  Module module;
};
} // namespace

void Parser::fail(const Twine &message) {
  if (!failure)
    failure = {peek().line, message.str()};
  position = tokens.size() - 1;
}

void Parser::complain(const Twine &wanted) {
  fail("expected " + wanted + ", but found " +
       (isDone() ? "the end" : "'" + peek().text.take_front(80).str() + "'"));
}

void Parser::expect(StringRef text) {
  if (!take(text))
    complain("'" + text + "'");
}

StringRef Parser::expectName() {
  if (peek().kind != Token::Word || peek().text.starts_with("."))
    complain("a name");
  return next().text;
}

uint64_t Parser::expectInteger() {
  std::optional<Operand> number =
      peek().kind == Token::Number ? readNumber(peek().text) : std::nullopt;
  if (!number || number->kind != Operand::Integer)
    complain("an integer");
  next();
  return number ? number->value : 0;
}

/// The rest of the line of the token before.
void Parser::skipLine() {
  for (unsigned line = tokens[position - 1].line;
       !isDone() && peek().line == line;)
    next();
}

void Parser::skipPast(StringRef text) {
  while (!isDone() && !isAt(text))
    next();
  expect(text);
}

//===----------------------------------------------------------------------===//
// Operands and variables
//===----------------------------------------------------------------------===//

std::vector<Operand> Parser::parseList(StringRef end, unsigned depth) {
  std::vector<Operand> parts;
  if (take(end))
    return parts;
  do
    parts.push_back(parseOperand(depth + 1));
  while (take(","));
  expect(end);
  return parts;
}

Operand Parser::parseOperand(unsigned depth) {
  if (depth > deepest)
    fail("operands nest too deeply");
  for (auto [brackets, kind] :
       {std::pair<StringRef, Operand::Kind>("{}", Operand::Vector),
        {"[]", Operand::Address},
        {"()", Operand::List}})
    if (take(brackets.take_front()))
      return {kind,  {},    0,
              false, false, parseList(brackets.take_back(), depth)};

  if (bool isNegative = take("-"); isNegative || peek().kind == Token::Number) {
    std::optional<Operand> number =
        peek().kind == Token::Number ? readNumber(peek().text) : std::nullopt;
    if (!number) {
      complain("a number of at most 64 bits");
      return {Operand::Integer};
    }
    next();
    if (isNegative)
      number->value =
          number->kind == Operand::Integer
              ? -number->value
              : number->value ^
                    uint64_t(1) << (number->kind == Operand::Single ? 31 : 63);
    return *number;
  }

  Operand operand{Operand::Name};
  operand.isNegated = take("!");
  operand.isGeneric = isAt("(", 1) && take("generic") && take("(");
  operand.name = expectName();
  if (operand.isGeneric)
    expect(")");
  if (take("|"))
    return {Operand::Pair, {},    0,
            false,         false, {operand, {Operand::Name, expectName()}}};
  while (take("+") || isAt("-"))
    operand.value += take("-") ? -expectInteger() : expectInteger();
  return operand;
}

Variable Parser::parseVariableType() {
  Variable variable;
  variable.line = peek().line;
  std::optional<Space> space;
  std::optional<Type> type;
  uint64_t lanes = 1;
  bool isPointer = false;
  while (peek().kind == Token::Word && peek().text.starts_with(".")) {
    StringRef word = peek().text.drop_front();
    if (findSpace(word))
      space = space ? space : findSpace(word);
    else if (Type::find(word))
      type = Type::find(word);
    // Few instructions have it, and they take it apart.
    else if (word == "b128")
      type = Type{Type::Bits, 128};
    else if ((word == "v2" || word == "v4") && space != Space::Register)
      lanes = word == "v2" ? 2 : 4;
    else if (!llvm::is_contained({"align", "ptr", "extern", "visible", "weak",
                                  "common", "attribute"},
                                 word))
      fail("'." + word + "' is not modelled");
    next();
    isPointer |= word == "ptr";
    variable.isExternal |= word == "extern";
    if (word == "attribute")
      skipPast(")");
    // That of a pointer is about what it points to.
    if (uint64_t alignment = word == "align" ? expectInteger() : 1;
        !llvm::isPowerOf2_64(alignment) || alignment > 1 << 16)
      fail("an alignment is a power of two, up to 65536");
    else if (!isPointer)
      variable.alignment = std::max(variable.alignment, alignment);
  }
  if (!space || !type)
    complain("a state space and a type");
  variable.space = space.value_or(Space::Register);
  variable.type = type.value_or(Type());
  variable.bytes = variable.type.getBytes() * lanes;
  variable.alignment = std::max(variable.alignment, variable.bytes);
  return variable;
}

static void flatten(const Operand &operand, std::vector<Operand> &values) {
  if (operand.kind != Operand::Vector)
    return values.push_back(operand);
  for (const Operand &part : operand.parts)
    flatten(part, values);
}

Variable Parser::parseVariableName(Variable variable) {
  variable.name = expectName();
  if (take("<")) {
    variable.registers = expectInteger();
    expect(">");
  }
  while (take("[")) {
    variable.bytes = llvm::SaturatingMultiply(variable.bytes,
                                              isAt("]") ? 0 : expectInteger());
    expect("]");
  }
  if (take("="))
    flatten(parseOperand(), variable.initializer);
  if (variable.type.bits > 64 && !variable.initializer.empty())
    fail("an initializer of .b128 is not modelled");
  uint64_t given = variable.initializer.size() * variable.type.getBytes();
  variable.bytes = variable.bytes ? variable.bytes : given;
  if (variable.bytes > largestVariable || given > variable.bytes)
    fail("'" + variable.name +
         "' is larger than 2 GiB, or smaller than its initializer");
  return variable;
}

void Parser::parseDeclaration(llvm::function_ref<void(Variable)> declare) {
  Variable common = parseVariableType();
  do
    declare(parseVariableName(common));
  while (take(","));
  expect(";");
}

//===----------------------------------------------------------------------===//
// Functions
//===----------------------------------------------------------------------===//

std::vector<Variable> Parser::parseParameters() {
  std::vector<Variable> parameters;
  if (!take("(") || take(")"))
    return parameters;
  do {
    parameters.push_back(parseVariableName(parseVariableType()));
    if (parameters.back().space != Space::Parameter)
      fail("only parameters in the space .param are modelled");
  } while (take(","));
  expect(")");
  return parameters;
}

void Parser::parseLocation() {
  SourceLocation next{unsigned(expectInteger()), unsigned(expectInteger()),
                      unsigned(expectInteger())};
  // Line 0 is for code that an optimizer has merged or moved.
  if (next.line != 0)
    source = next;
  if (isAt(","))
    skipLine();
}

void Parser::parseLabel(Function &function, unsigned scope) {
  StringRef name = expectName();
  expect(":");
  if (take(".branchtargets"))
    function.scopes[scope].branchTables[name] = parseList(";", 0);
  else if (take(".callprototype") || take(".calltargets"))
    skipPast(";");
  else if (!function.scopes[scope]
                .labels.try_emplace(name, function.statements.size())
                .second)
    fail("the label '" + name + "' is defined twice");
}

void Parser::parseBlock(Function &function, unsigned parent, unsigned depth) {
  unsigned scope = function.scopes.size();
  function.scopes.push_back({parent});
  if (depth > deepest)
    fail("blocks nest too deeply");
  while (!isDone() && !isAt("}")) {
    if (take("{")) {
      parseBlock(function, scope, depth + 1);
    } else if (take(".loc")) {
      parseLocation();
    } else if (take(".pragma")) {
      skipPast(";");
    } else if (peek().text.starts_with(".")) {
      parseDeclaration([&](const Variable &variable) {
        function.scopes[scope].variables[variable.name] = variable;
      });
    } else if (isAt(":", 1)) {
      parseLabel(function, scope);
    } else if (!take(";")) {
      Statement &statement = function.statements.emplace_back();
      statement.line = peek().line;
      statement.scope = scope;
      statement.source = source;
      if (take("@"))
        statement.guard = Operand{Operand::Name, {}, 0, take("!")};
      if (statement.guard)
        statement.guard->name = expectName();
      statement.opcode = expectName();
      statement.operands = parseList(";", 0);
    }
  }
  expect("}");
}

void Parser::parseFunction(bool isKernel) {
  Function function;
  function.line = peek().line;
  function.isKernel = isKernel;
  function.results = parseParameters();
  function.name = expectName();
  function.parameters = parseParameters();
  while (peek().kind == Token::Word) {
    StringRef directive = next().text;
    Dim3 numbers{1, 1, 1};
    for (unsigned k = 0;
         k < 3 && (k == 0 ? peek().kind == Token::Number : take(",")); ++k)
      numbers[k] = expectInteger();
    if (directive == ".maxntid")
      function.mostThreads = numbers;
    else if (directive == ".reqntid")
      function.requiredThreads = numbers;
    else if (directive == ".maxnreg")
      function.mostRegisters = numbers[0];
    else if (directive == ".minnctapersm")
      function.fewestBlocks = numbers[0];
    else if (directive == ".reqnctapercluster")
      function.needsCluster = numbers != Dim3{1, 1, 1};
    else if (directive == ".pragma")
      skipPast(";");
    else if (!llvm::is_contained(
                 {".noreturn", ".explicitcluster", ".maxclusterrank"},
                 directive))
      fail("'" + directive + "' is not modelled");
  }
  source = {};
  function.hasBody = !take(";");
  if (function.hasBody) {
    expect("{");
    parseBlock(function, 0, 0);
    // A body may just end.
    function.statements.push_back(
        {"ret", std::nullopt, {}, 0, tokens[position - 1].line, source});
  }
  Function &known = module.functions[function.name];
  if (known.hasBody && function.hasBody)
    fail("'" + function.name + "' is defined twice");
  else if (!known.hasBody)
    known = std::move(function);
}

void Parser::parseDirective() {
  if (llvm::is_contained({".visible", ".extern", ".weak"}, peek().text) &&
      (isAt(".entry", 1) || isAt(".func", 1)))
    next();
  if (isAt(".entry") || isAt(".func")) {
    parseFunction(next().text == ".entry");
  } else if (take(".version")) {
    next();
  } else if (take(".target")) {
    module.target = expectName();
    while (take(","))
      expectName();
  } else if (take(".address_size")) {
    if (expectInteger() != 64)
      fail("only addresses of 64 bits are modelled");
  } else if (take(".file")) {
    StringRef &name = module.files[expectInteger()];
    // A folder may come first.
    while (peek().kind == Token::String)
      name = next().text;
    if (isAt(","))
      skipLine();
  } else if (take(".section")) {
    skipPast("}");
  } else if (take(".pragma")) {
    skipPast(";");
  } else if (peek().text.starts_with(".")) {
    parseDeclaration([&](const Variable &variable) {
      module.variables[variable.name] = variable;
    });
  } else {
    complain("a directive");
  }
}

Expected<Module> Parser::parseModule() {
  while (!isDone())
    parseDirective();
  if (failure)
    return errorAt(failure->first, failure->second);
  return std::move(module);
}

Expected<Module> parse(StringRef text) {
  Expected<std::vector<Token>> tokens = tokenize(text);
  if (!tokens)
    return tokens.takeError();
  return Parser(std::move(*tokens)).parseModule();
}

} // namespace mlir::layout::ptx
