//===- Decoder.cpp - From a statement to an instruction -------------------===//

#include "Ptx/Instructions/Decoder.h"
#include "llvm/ADT/STLExtras.h"
#include <cfenv>

namespace mlir::layout::ptx {

Decoder::Decoder(const Statement &statement, StringRef spelling, Names &names,
                 Instruction &result)
    : statement(statement), names(names), result(result) {
  spelling.split(modifiers, '.', -1, /*KeepEmpty=*/false);
  result.statement = &statement;
  if (statement.guard) {
    result.guard = toResult({Operand::Name, statement.guard->name});
    result.writes.clear();
    result.isGuardNegated = statement.guard->isNegated;
  }
}

void Decoder::fail(const Twine &message) {
  if (!failure)
    failure = ("'" + statement.opcode + "' " + message).str();
}

void Decoder::require(bool holds) {
  if (!holds)
    fail("is not modelled in this form");
}

Error Decoder::finish() {
  result.role =
      role.value_or(result.writes.empty() ? Role::Acts : Role::Computes);
  if (!modifiers.empty())
    fail("is not modelled with '." + modifiers.front() + "'");
  if (hasOperand())
    fail("has too many operands");
  return failure ? llvm::createStringError(*failure) : Error::success();
}

//===----------------------------------------------------------------------===//
// Modifiers
//===----------------------------------------------------------------------===//

bool Decoder::take(StringRef modifier) {
  auto *found = llvm::find(modifiers, modifier);
  if (found == modifiers.end())
    return false;
  modifiers.erase(found);
  return true;
}

std::optional<unsigned> Decoder::takeOne(ArrayRef<StringRef> choices) {
  for (auto [k, choice] : llvm::enumerate(choices))
    if (take(choice))
      return k;
  return std::nullopt;
}

unsigned Decoder::expectOne(ArrayRef<StringRef> choices) {
  std::optional<unsigned> found = takeOne(choices);
  require(found.has_value());
  return found.value_or(0);
}

void Decoder::ignore(ArrayRef<StringRef> choices) {
  llvm::erase_if(modifiers, [&](StringRef modifier) {
    return llvm::is_contained(choices, modifier);
  });
}

StringRef Decoder::takeStarting(StringRef prefix) {
  for (StringRef modifier : modifiers)
    if (modifier.starts_with(prefix) && take(modifier))
      return modifier.drop_front(prefix.size());
  return "";
}

Type Decoder::takeType() {
  for (StringRef modifier : modifiers)
    if (Type::find(modifier) && take(modifier))
      return Type::get(modifier);
  require(false);
  return word;
}

Space Decoder::takeSpace() {
  for (StringRef modifier : modifiers)
    if (findSpace(modifier).value_or(Space::Register) != Space::Register &&
        take(modifier))
      return *findSpace(modifier);
  return Space::Generic;
}

bool Decoder::takeRounding(StringRef suffix) {
  for (auto [name, mode] :
       {std::pair("rz", FE_TOWARDZERO), {"rm", FE_DOWNWARD}, {"rp", FE_UPWARD}})
    if (take((name + suffix).str()))
      result.rounding = mode;
  return result.rounding || take(("rn" + suffix).str());
}

void Decoder::takeOrdering(StringRef otherwise) {
  StringRef own = otherwise;
  for (StringRef name :
       {"weak", "volatile", "relaxed", "acquire", "release", "acq_rel", "sc"})
    own = take(name) ? name : own;
  ignore({"mmio", "gpu", "gl", "sys"});
  bool isBoth = own == "acq_rel" || own == "sc";
  result.ordering = {own != "weak", isBoth || own == "acquire",
                     isBoth || own == "release",
                     !takeOne({"cta", "cluster"}).has_value()};
}

void Decoder::idles() {
  result.run = doNothing;
  role = Role::Idles;
  modifiers.clear();
  position = statement.operands.size();
}

unsigned Decoder::takeVectorLength() {
  std::optional<unsigned> found = takeOne({"v2", "v4", "v8"});
  return found ? 2 << *found : 1;
}

//===----------------------------------------------------------------------===//
// Operands
//===----------------------------------------------------------------------===//

const Operand &Decoder::peek() const {
  static const Operand none{Operand::Integer};
  return hasOperand() ? statement.operands[position] : none;
}

const Operand &Decoder::next() {
  if (!hasOperand())
    fail("has too few operands");
  const Operand &operand = peek();
  position += hasOperand();
  return operand;
}

Register Decoder::toResult(const Operand &operand) {
  if (operand.kind == Operand::Name && operand.name == "_")
    return sink;
  bool isPlain =
      operand.kind == Operand::Name && operand.value == 0 && !operand.isNegated;
  if (std::optional<Register> found =
          isPlain ? names.findRegister(operand.name, statement.scope)
                  : std::nullopt)
    return result.writes.emplace_back(*found);
  fail(isPlain ? "uses '" + operand.name + "', which is no register"
               : Twine("needs a register for a result"));
  return sink;
}

Register Decoder::toSource(const Operand &operand, Type type) {
  Register found = findSource(operand, type);
  return result.reads.emplace_back(found);
}

Register Decoder::findSource(const Operand &operand, Type type) {
  if (operand.kind == Operand::Integer)
    return names.getConstant(operand.value);
  if (operand.kind == Operand::Single || operand.kind == Operand::Double) {
    Type own = Type::get(operand.kind == Operand::Single ? "f32" : "f64");
    require(type.count == 1);
    return names.getConstant(
        !type.isFloat() || type.bits == own.bits
            ? operand.value
            : type.getElement().encode(own.decode(operand.value)));
  }
  if (operand.kind != Operand::Name || operand.value != 0 ||
      operand.isNegated) {
    fail("needs a register or a number for a source");
    return zero;
  }
  if (std::optional<Register> found =
          names.findRegister(operand.name, statement.scope))
    return *found;
  if (auto symbol = names.findSymbol(operand.name, statement.scope))
    return symbol->first;
  fail("uses '" + operand.name + "', which is not declared, or not modelled");
  return zero;
}

unsigned Decoder::countBits(const Operand &operand) const {
  return operand.kind == Operand::Name
             ? names.countBits(operand.name, statement.scope)
             : 0;
}

void Decoder::addWide(bool isResult) {
  for (const Operand &operand : nextVector(1)) {
    Register low = isResult ? toResult(operand) : toSource(operand, Type());
    if (low == sink) {
      result.operands.append({sink, sink});
      continue;
    }
    if (countBits(operand) != 128)
      fail("needs a register of 128 bits");
    result.operands.append({low, low + 1});
    (isResult ? result.writes : result.reads).push_back(low + 1);
  }
}

void Decoder::addResultPair() {
  const Operand &operand = next();
  if (operand.kind == Operand::Pair)
    result.operands.append(
        {toResult(operand.parts[0]), toResult(operand.parts[1])});
  else
    result.operands.append({toResult(operand), sink});
}

ArrayRef<Operand> Decoder::nextVector(unsigned count) {
  const Operand &operand = next();
  ArrayRef<Operand> parts = operand.kind == Operand::Vector
                                ? ArrayRef(operand.parts)
                                : ArrayRef(operand);
  if (parts.size() != count)
    fail("needs " + Twine(count) + " registers where it has " +
         Twine(parts.size()));
  return parts;
}

void Decoder::addResults(unsigned count) {
  for (const Operand &part : nextVector(count))
    result.operands.push_back(toResult(part));
}

void Decoder::addSources(unsigned count, Type type) {
  for (const Operand &part : nextVector(count))
    result.operands.push_back(toSource(part, type));
}

void Decoder::addPredicate() {
  Operand operand = next();
  bool isNegated = std::exchange(operand.isNegated, false);
  result.operands.append(
      {toSource(operand, predicate), isNegated ? ones : zero});
}

Address Decoder::toAddress(const Operand &operand, Space space) {
  if (operand.kind != Operand::Address || operand.parts.size() != 1) {
    fail("needs an address in brackets");
    return {};
  }
  Operand base = operand.parts.front();
  uint64_t offset =
      base.kind == Operand::Name ? std::exchange(base.value, 0) : 0;
  // A variable names its own space.
  if (space == Space::Generic && base.kind == Operand::Name &&
      !names.findRegister(base.name, statement.scope))
    if (auto symbol = names.findSymbol(base.name, statement.scope))
      space = symbol->second;
  return {space, toSource(base, Type()), offset, countBits(base) == 64};
}

uint64_t Decoder::expectInteger() {
  const Operand &operand = next();
  if (operand.kind != Operand::Integer)
    fail("needs a constant");
  return operand.value;
}

//===----------------------------------------------------------------------===//
// Kinds of instruction
//===----------------------------------------------------------------------===//

Rounding::Rounding(const Instruction &instruction)
    : isSet(instruction.rounding.has_value()) {
  if (isSet)
    std::fesetround(*instruction.rounding);
}

Rounding::~Rounding() {
  if (isSet)
    std::fesetround(FE_TONEAREST);
}

static void computeInLanes(Warp &warp, const Instruction &in) {
  Rounding rounding(in);
  uint64_t *to = warp[in.operands[0]];
  const uint64_t *a = warp[in.operands[1]], *b = warp[in.operands[2]],
                 *c = warp[in.operands[3]], *d = warp[in.operands[4]];
  Type first = in.sources[0], second = in.sources[1], third = in.sources[2];
  forEachLane(warp.active, [&](unsigned lane) {
    to[lane] = in.compute(in, first.extend(a[lane]), second.extend(b[lane]),
                          third.extend(c[lane]), d[lane]);
  });
}

void Decoder::computes(decltype(Instruction::compute) compute,
                       ArrayRef<Type> types) {
  result.run = computeInLanes;
  result.compute = compute;
  addResult();
  for (auto [k, type] : llvm::enumerate(types))
    addSource(result.sources[k] = type);
  result.operands.resize(5, zero);
}

void Decoder::meets(decltype(Instruction::complete) complete) {
  result.steers = true;
  result.run = [](Warp &warp, const Instruction &) { warp.meet(warp.active); };
  result.complete = complete;
}

} // namespace mlir::layout::ptx
