//===- Linker.cpp - From a kernel to a program ----------------------------===//

#include "Ptx/Loading/Linker.h"
#include "Ptx/Code/Analyses.h"
#include "Ptx/Instructions/Families.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/MathExtras.h"

namespace mlir::layout::ptx {

namespace {
class Linker : public Names {
public:
  Linker(const Module &module, const Globals &globals, Program &program)
      : module(module), globals(globals), program(program) {}
  Error run(const Function &kernel);

  std::optional<Register> findRegister(StringRef name, unsigned scope) override;
  unsigned countBits(StringRef name, unsigned scope) override {
    const Variable *variable = findVariable(name, scope);
    return variable && variable->space == Space::Register ? variable->type.bits
                                                          : 0;
  }
  std::optional<std::pair<Register, Space>> findSymbol(StringRef name,
                                                       unsigned scope) override;
  Register getConstant(uint64_t value) override {
    return getConstant(value, Space::Generic);
  }
  std::optional<uint32_t> findLabel(StringRef name, unsigned scope) override {
    const unsigned *label = lookUp(&Scope::labels, name, scope);
    return label ? std::optional(*label) : std::nullopt;
  }
  const std::vector<Operand> *findBranchTable(StringRef name,
                                              unsigned scope) override {
    return lookUp(&Scope::branchTables, name, scope);
  }
  std::optional<Slot> findSlot(StringRef name, unsigned scope) override;

private:
  template <typename T>
  const T *lookUp(llvm::StringMap<T> Scope::*table, StringRef name,
                  unsigned scope) const {
    for (;; scope = routine->function->scopes[scope].parent) {
      const llvm::StringMap<T> &own = routine->function->scopes[scope].*table;
      if (auto found = own.find(name); found != own.end())
        return &found->second;
      if (scope == 0)
        return nullptr;
    }
  }
  const Variable *findVariable(StringRef name, unsigned scope) const;
  Register getConstant(uint64_t value, Space space);
  /// Gives `variable` a place at `end`, unless it has one.
  uint64_t place(const Variable &variable, uint64_t &end);
  uint64_t placeInFrame(const Variable &variable);
  Register findStart(const Variable &buffer);
  void addCallee(const Function &function);
  void addCalleesOf(const Variable &variable);
  Error decode(Routine &next);

  const Module &module;
  const Globals &globals;
  Program &program;
  std::map<const Variable *, uint64_t> places;
  /// Their numbers in the program; the dynamic one is null.
  std::map<const Variable *, unsigned> buffers;
  uint64_t dynamicAlignment = 16;

  // Of the routine that is being decoded.
  Routine *routine = nullptr;
  llvm::StringMap<const Variable *> parameters;
  std::map<std::pair<const Variable *, StringRef>, Register> registers;
  std::map<std::pair<uint64_t, Space>, Register> constants;
};
} // namespace

//===----------------------------------------------------------------------===//
// Names
//===----------------------------------------------------------------------===//

const Variable *Linker::findVariable(StringRef name, unsigned scope) const {
  StringRef stem = name.rtrim("0123456789");
  uint64_t number = 0;
  bool isNumbered = !name.drop_front(stem.size()).getAsInteger(10, number);
  for (bool isLast = false; !isLast;
       scope = routine->function->scopes[scope].parent) {
    const llvm::StringMap<Variable> &own =
        routine->function->scopes[scope].variables;
    if (auto found = own.find(name);
        found != own.end() && found->second.registers == 0)
      return &found->second;
    if (auto found = own.find(stem);
        isNumbered && found != own.end() && number < found->second.registers)
      return &found->second;
    isLast = scope == 0;
  }
  if (const Variable *parameter = parameters.lookup(name))
    return parameter;
  auto global = module.variables.find(name);
  return global == module.variables.end() ? nullptr : &global->second;
}

std::optional<Register> Linker::findRegister(StringRef name, unsigned scope) {
  const Variable *variable = findVariable(name, scope);
  if (!variable || variable->space != Space::Register)
    return std::nullopt;
  auto [found, isNew] =
      registers.try_emplace({variable, name}, routine->registers);
  routine->registers += !isNew ? 0 : variable->type.bits > 64 ? 2 : 1;
  return found->second;
}

Register Linker::getConstant(uint64_t value, Space space) {
  auto [found, isNew] =
      constants.try_emplace({value, space}, routine->registers);
  if (isNew)
    routine->constants.emplace_back(routine->registers++, value, space);
  return found->second;
}

uint64_t Linker::place(const Variable &variable, uint64_t &end) {
  auto [found, isNew] =
      places.try_emplace(&variable, llvm::alignTo(end, variable.alignment));
  if (isNew)
    end = found->second + variable.bytes;
  return found->second;
}

uint64_t Linker::placeInFrame(const Variable &variable) {
  routine->frameAlignment =
      std::max(routine->frameAlignment, variable.alignment);
  return place(variable, routine->frameBytes);
}

Register Linker::findStart(const Variable &buffer) {
  bool isDynamic = buffer.isExternal;
  // The dynamic start is known once all static buffers have their places.
  if (isDynamic)
    dynamicAlignment = std::max(dynamicAlignment, buffer.alignment);
  uint64_t start = isDynamic ? 0 : place(buffer, program.staticEnd);
  auto [number, isNew] =
      buffers.try_emplace(isDynamic ? nullptr : &buffer, buffers.size());
  if (isNew)
    program.buffers.push_back(
        {isDynamic ? "" : buffer.name, start, buffer.bytes});
  auto [found, isFirstUse] =
      routine->bufferStarts.try_emplace(number->second, routine->registers);
  if (isFirstUse)
    routine->constants.emplace_back(routine->registers++, start,
                                    isDynamic ? Space::Shared : Space::Generic);
  return found->second;
}

void Linker::addCallee(const Function &function) {
  if (auto [found, isNew] = program.callees.try_emplace(addressOf(function));
      isNew) {
    program.routines.emplace_back().function = &function;
    found->second = &program.routines.back();
  }
}

/// An initializer may lead to a table of functions.
void Linker::addCalleesOf(const Variable &variable) {
  llvm::SetVector<const Variable *> reached;
  reached.insert(&variable);
  for (size_t k = 0; k < reached.size(); ++k) {
    for (const Operand &value : reached[k]->initializer) {
      if (auto other = module.variables.find(value.name);
          other != module.variables.end())
        reached.insert(&other->second);
      else if (auto function = module.functions.find(value.name);
               function != module.functions.end() && !function->second.isKernel)
        addCallee(function->second);
    }
  }
}

std::optional<std::pair<Register, Space>> Linker::findSymbol(StringRef name,
                                                             unsigned scope) {
  auto constant = [&](uint64_t value, Space base, Space space) {
    return std::pair(getConstant(value, base), space);
  };
  if (Special special = findSpecial(name)) {
    auto [found, isNew] =
        registers.try_emplace({nullptr, name}, routine->registers);
    if (isNew)
      routine->specials.emplace_back(routine->registers++, special);
    return std::pair(found->second, Space::Generic);
  }
  const Variable *variable = findVariable(name, scope);
  if (auto function = module.functions.find(name);
      !variable && function != module.functions.end() &&
      !function->second.isKernel) {
    addCallee(function->second);
    return constant(addressOf(function->second), Space::Generic,
                    Space::Generic);
  }
  if (!variable || variable->space == Space::Register)
    return std::nullopt;
  if (variable->space == Space::Shared)
    return std::pair(findStart(*variable), Space::Shared);
  if (routine->function->isKernel && variable == parameters.lookup(name))
    return constant(parameterStart + places[variable], Space::Generic,
                    Space::Parameter);
  if (variable->space == Space::Local || variable->space == Space::Parameter)
    return constant(placeInFrame(*variable), Space::Local, variable->space);
  auto global = globals.find(variable);
  if (global == globals.end())
    return std::nullopt;
  addCalleesOf(*variable);
  return constant(global->second, Space::Generic, Space::Global);
}

std::optional<Slot> Linker::findSlot(StringRef name, unsigned scope) {
  const Variable *variable = lookUp(&Scope::variables, name, scope);
  if (!variable || variable->space != Space::Parameter)
    return std::nullopt;
  return Slot{uint32_t(placeInFrame(*variable)), uint32_t(variable->bytes)};
}

//===----------------------------------------------------------------------===//
// Code
//===----------------------------------------------------------------------===//

Error Linker::decode(Routine &next) {
  routine = &next;
  parameters.clear();
  registers.clear();
  constants.clear();
  const Function &function = *routine->function;
  for (const Variable &variable :
       llvm::concat<const Variable>(function.results, function.parameters)) {
    parameters[variable.name] = &variable;
    uint64_t offset = function.isKernel
                          ? place(variable, program.parameterBytes)
                          : placeInFrame(variable);
    routine->slots.push_back({uint32_t(offset), uint32_t(variable.bytes)});
  }
  if (!function.hasBody) {
    routine->builtin = function.isKernel ? nullptr : findBuiltin(function);
    return routine->builtin ? Error::success()
                            : errorAt(function.line,
                                      "the function '" + function.name +
                                          "' has no body, and is not modelled");
  }
  for (const Statement &statement : function.statements) {
    auto refuse = [&](const Twine &why) {
      return errorAt(statement.line,
                     why + (statement.source.line
                                ? " (from " + module.locate(statement) + ")"
                                : ""));
    };
    const Row *row = findRow(statement.opcode);
    if (!row)
      return refuse("'" + statement.opcode + "' is not modelled");
    Decoder decoder(statement, statement.opcode.drop_front(row->name.size()),
                    *this, routine->code.emplace_back());
    row->decode(decoder);
    if (Error error = decoder.finish())
      return refuse(llvm::toString(std::move(error)));
    program.hasWarpgroupProducts |=
        routine->code.back().role == Role::Multiplies;
  }
  assignRanks(*routine);
  excuseLoads(*routine);
  findBuffers(*routine);
  return Error::success();
}

Error Linker::run(const Function &kernel) {
  program.module = &module;
  program.staticEnd = sharedStart;
  program.routines.emplace_back().function = &kernel;
  for (size_t k = 0; k < program.routines.size(); ++k)
    if (Error error = decode(program.routines[k]))
      return error;
  program.dynamicStart = llvm::alignTo(program.staticEnd, dynamicAlignment);
  for (Routine &own : program.routines)
    for (auto &[which, value, space] : own.constants)
      value += space == Space::Shared ? program.dynamicStart : 0;
  for (auto [variable, address] : globals)
    if (variable->space == Space::Constant)
      program.constants.emplace_back(address, address + variable->bytes);
  constexpr uint64_t mostParameterBytes = 32764;
  if (program.parameterBytes > mostParameterBytes)
    return errorAt(kernel.line, "the parameters of a kernel take at most " +
                                    Twine(mostParameterBytes) + " bytes");
  return Error::success();
}

Expected<std::unique_ptr<Program>>
link(const Module &module, const Function &kernel, const Globals &globals) {
  auto program = std::make_unique<Program>();
  if (Error error = Linker(module, globals, *program).run(kernel))
    return error;
  return program;
}

} // namespace mlir::layout::ptx
