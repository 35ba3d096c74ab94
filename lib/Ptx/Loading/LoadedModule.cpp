//===- LoadedModule.cpp - Loading and launching PTX -----------------------===//

#include "Ptx/Loading/LoadedModule.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/MathExtras.h"
#include <cstdlib>
#include <cstring>

namespace mlir::layout::ptx {

Expected<std::unique_ptr<LoadedModule>> LoadedModule::load(StringRef text) {
  auto loaded = std::make_unique<LoadedModule>();
  loaded->text = text;
  if (Error error = parse(loaded->text).moveInto(loaded->module))
    return error;
  if (Error error = loaded->defineGlobals())
    return error;
  return loaded;
}

Error LoadedModule::initialize(const Variable &variable, uint8_t *place) {
  for (const Operand &value : variable.initializer) {
    uint64_t bits = value.value;
    auto named = module.variables.find(value.name);
    auto function = module.functions.find(value.name);
    if (value.kind == Operand::Name && named != module.variables.end() &&
        globals.count(&named->second))
      bits += globals[&named->second];
    else if (value.kind == Operand::Name && function != module.functions.end())
      bits = addressOf(function->second);
    else if (value.kind == Operand::Double && variable.type.isFloat())
      bits = variable.type.getElement().encode(llvm::bit_cast<double>(bits));
    else if (value.kind == Operand::Single && variable.type == Type::get("f64"))
      bits = variable.type.encode(Type::get("f32").decode(bits));
    else if (value.kind == Operand::Name || value.kind > Operand::Double)
      return errorAt(variable.line, "the initializer of '" + variable.name +
                                        "' is not modelled");
    std::memcpy(place, &bits, variable.type.getBytes());
    place += variable.type.getBytes();
  }
  return Error::success();
}

Error LoadedModule::defineGlobals() {
  std::vector<const Variable *> all;
  for (const Variable &variable : llvm::make_second_range(module.variables))
    all.push_back(&variable);
  for (const Function &function : llvm::make_second_range(module.functions))
    for (const Scope &scope : function.scopes)
      for (const auto &entry : scope.variables)
        all.push_back(&entry.second);
  llvm::erase_if(all, [](const Variable *variable) {
    return variable->isExternal || (variable->space != Space::Global &&
                                    variable->space != Space::Constant);
  });
  for (const Variable *variable : all) {
    // Pages that are never touched take no memory.
    memory.emplace_back(std::calloc(variable->bytes + variable->alignment, 1),
                        std::free);
    if (!memory.back())
      return errorAt(variable->line,
                     "cannot allocate '" + variable->name + "'");
    globals[variable] = llvm::alignTo(
        reinterpret_cast<uintptr_t>(memory.back().get()), variable->alignment);
  }
  for (const Variable *variable : all)
    if (Error error = initialize(
            *variable, reinterpret_cast<uint8_t *>(globals[variable])))
      return error;
  return Error::success();
}

void LoadedModule::addAllocations(Allocations &allocations) const {
  for (auto [variable, address] : globals)
    allocations.add(reinterpret_cast<const void *>(address), variable->bytes);
}

Expected<const Program *> LoadedModule::getKernel(StringRef name) {
  auto function = module.functions.find(name);
  if (function == module.functions.end() || !function->second.isKernel)
    return llvm::createStringError("the PTX has no kernel @" + name);
  std::unique_ptr<Program> &kernel = kernels[name];
  if (!kernel)
    if (Error error = link(module, function->second, globals).moveInto(kernel))
      return error;
  return kernel.get();
}

//===----------------------------------------------------------------------===//
// Limits of a launch
//===----------------------------------------------------------------------===//

/// The KiB that one block may have, if it asks for them.
static uint64_t findSharedLimit(unsigned chip) {
  if (chip < 70)
    return 48;
  if (chip < 80)
    return chip == 75 ? 64 : 96;
  if (chip < 90)
    return chip == 80 || chip == 87 ? 163 : 99;
  return chip < 120 ? 227 : 99;
}

static Error checkLaunch(const Program &kernel, const Launch &launch,
                         StringRef chip) {
  const Function &function = *kernel.routines.front().function;
  auto refuse = [&](const Twine &why) {
    auto first =
        llvm::find_if(function.statements, [](const Statement &statement) {
          return statement.source.line != 0;
        });
    return llvm::createStringError(
        "@" + function.name + " " + why +
        (first == function.statements.end()
             ? ""
             : " (at " + kernel.module->locate(*first) + ")"));
  };
  if (function.needsCluster)
    return refuse("needs clusters, which are not modelled");
  if (launch.arguments.size() != function.parameters.size())
    return refuse("takes " + Twine(function.parameters.size()) +
                  " arguments, but is launched with " +
                  Twine(launch.arguments.size()));
  for (auto [what, size, most] :
       {std::tuple("grid", launch.grid, Dim3{INT32_MAX, 65535, 65535}),
        {"block", launch.block, {1024, 1024, 64}}})
    for (unsigned axis = 0; axis < 3; ++axis)
      if (size[axis] < 1 || size[axis] > most[axis])
        return refuse(Twine("is launched with a ") + what + " size of " +
                      Twine(size[axis]) + ", outside 1 to " +
                      Twine(most[axis]));

  auto product = [](Dim3 size) {
    return uint64_t(size[0]) * size[1] * size[2];
  };
  uint64_t most = product(function.mostThreads)
                      ? std::min<uint64_t>(product(function.mostThreads), 1024)
                      : 1024;
  if (product(launch.block) > most)
    return refuse("is launched with " + Twine(product(launch.block)) +
                  " threads in a block, more than " + Twine(most));
  if (product(function.requiredThreads) &&
      launch.block != function.requiredThreads)
    return refuse("is launched with the block size " + spell(launch.block) +
                  ", but was compiled for " + spell(function.requiredThreads));

  unsigned number = 80;
  chip.substr(3).consumeInteger(10, number);
  uint64_t limit = findSharedLimit(number) * 1024,
           fixed = kernel.staticEnd - sharedStart;
  if (launch.dynamicSharedBytes > limit ||
      fixed + launch.dynamicSharedBytes > limit)
    return refuse("has " + Twine(fixed) + " bytes of static and " +
                  Twine(launch.dynamicSharedBytes) +
                  " of dynamic shared memory, more than the " + Twine(limit) +
                  " that " + chip + " has for a block");
  // Only code for one chip alone may have more.
  if (constexpr uint64_t mostStatic = 49152;
      fixed > mostStatic && !chip.ends_with("a"))
    return refuse("has " + Twine(fixed) +
                  " bytes of static shared memory, more than " +
                  Twine(mostStatic) + "; use dynamic shared memory");
  return Error::success();
}

Error run(const Program &kernel, const Launch &launch, StringRef chip) {
  if (Error error = checkLaunch(kernel, launch,
                                chip.empty() ? kernel.module->target : chip))
    return error;
  return Block(kernel, launch).runAll();
}

} // namespace mlir::layout::ptx
