//===- Unknowns.cpp - The calculator's run-time sizes ---------------------===//

#include "Algebra/Language/Unknowns.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

Unknowns::Unknowns()
    : context([this](const Symbol &symbol) {
        auto found = llvm::find_if(
            inputs, [&](auto &input) { return input.second == &symbol; });
        return "?" + found->first;
      }) {
  context.printsInFull = true;
}

Expected<Leaf> Unknowns::get(StringRef name, std::optional<Facts> facts,
                             StringRef line) {
  auto find = [&](StringRef wanted) {
    return llvm::find_if(inputs,
                         [&](auto &input) { return input.first == wanted; });
  };
  if (auto found = find(name); found != inputs.end()) {
    if (facts && facts->multiple != found->second->facts.multiple)
      return malformed("state what is known of ?", name,
                       " where it first occurs");
    return Leaf(1, found->second);
  }
  constexpr size_t most = 256;
  if (inputs.size() == most || name.size() > 32)
    return fail(ErrorKind::Limit, "the unknowns pass the limit of ", most,
                ", or of 32 letters in a name");
  std::string own = name.str();
  for (unsigned number = 1; own.empty(); ++number)
    if (find(text(number)) == inputs.end() &&
        (number > most || !line.contains(text('?', number))))
      own = text(number);
  inputs.emplace_back(
      own, context.makeInput(facts.value_or(Facts{1, Leaf::max, 1})));
  return Leaf(1, inputs.back().second);
}

void Unknowns::admitZero(const Datum &value) {
  for (Leaf leaf : value.getLeaves())
    if (!leaf.isStatic() && leaf.getSymbol()->kind == Symbol::Input)
      leaf.getSymbol()->facts.min = 0;
}

void Unknowns::recall(StringRef name) {
  if (auto found = needs.find(name); found != needs.end())
    for (const Requirement &requirement : found->second)
      if (!context.isRecorded(requirement.condition))
        context.record(requirement);
}

Unknowns::Line::Line(Unknowns &unknowns)
    : unknowns(unknowns), scope(unknowns.context),
      kept(unknowns.inputs.size()) {}

Unknowns::Line::~Line() {
  unknowns.context.takeRequirements();
  unknowns.inputs.resize(kept);
}

std::string Unknowns::Line::finish(const Datum &value, StringRef name) {
  std::vector<Requirement> requirements,
      all = unknowns.context.takeRequirements();
  // Overflows come last, and as one.
  auto isOverflow = [](const Requirement &requirement) {
    return requirement.condition.relation == Condition::FitsFrom &&
           requirement.condition.b == 0;
  };
  auto overflow = llvm::find_if(all, isOverflow);
  std::optional<Requirement> last =
      overflow == all.end() ? std::nullopt : std::optional(*overflow);
  llvm::erase_if(all, isOverflow);
  if (last)
    all.push_back(*last);
  std::set<std::string> seen;
  std::string line = spellResult(value);
  for (Requirement &requirement : all) {
    std::string check = spell(requirement.condition);
    if (seen.insert(check).second) {
      line += (seen.size() == 1 ? " if " : " and ") + check;
      requirements.push_back(std::move(requirement));
    }
  }
  if (!name.empty()) {
    kept = unknowns.inputs.size();
    unknowns.needs[name] = std::move(requirements);
  }
  return line;
}
