//===- Chips.cpp - Chips, PTX versions and the CUDA toolkit ---------------===//

#include "Pipelines/Target/Chips.h"
#include "Pipelines/Passes.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Target/LLVM/NVVM/Utils.h"
#include "llvm/MC/MCSubtargetInfo.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/FileUtilities.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Program.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_ATTACHTARGETPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout::detail;

std::string mlir::layout::detail::spellVersion(unsigned version) {
  return (Twine(version / 10) + "." + Twine(version % 10)).str();
}

//===----------------------------------------------------------------------===//
// Chips
//===----------------------------------------------------------------------===//

static const llvm::MCSubtargetInfo &getBackEnd() {
  static std::unique_ptr<llvm::MCSubtargetInfo> backEnd = [] {
    NVVM::SerializeGPUModuleBase::init();
    llvm::Triple triple("nvptx64-nvidia-cuda");
    std::string error;
    const llvm::Target *target =
        llvm::TargetRegistry::lookupTarget(triple, error);
    return std::unique_ptr<llvm::MCSubtargetInfo>(
        target ? target->createMCSubtargetInfo(triple, "", "") : nullptr);
  }();
  return *backEnd;
}

/// In increasing order.
static SmallVector<unsigned> getVersions() {
  SmallVector<unsigned> versions;
  for (const llvm::SubtargetFeatureKV &feature :
       getBackEnd().getAllProcessorFeatures())
    if (StringRef name = feature.Key; name.consume_front("ptx"))
      name.getAsInteger(10, versions.emplace_back());
  llvm::sort(versions);
  return versions;
}

/// As the PTX ISA gives them for `.target`. It is 0 for chips before Maxwell.
static unsigned findFirstVersion(unsigned number, StringRef suffix) {
  static constexpr std::pair<unsigned, unsigned> versions[] = {
      {50, 40},  {52, 41},  {53, 42}, {60, 50},  {61, 50},  {62, 50},
      {70, 60},  {72, 61},  {75, 63}, {80, 70},  {86, 71},  {87, 74},
      {88, 90},  {89, 78},  {90, 78}, {100, 86}, {101, 86}, {103, 88},
      {110, 90}, {120, 87}, {121, 88}};
  for (auto [known, version] : versions)
    if (known == number)
      return std::max(version, suffix == "f" ? 88U : suffix == "a" ? 80U : 0U);
  return 0;
}

ArrayRef<Chip> mlir::layout::detail::getChips() {
  static std::vector<Chip> chips = [] {
    std::vector<Chip> found;
    unsigned newest = getVersions().back();
    for (const llvm::SubtargetSubTypeKV &processor :
         getBackEnd().getAllProcessorDescriptions()) {
      StringRef rest = processor.Key;
      unsigned number = 0;
      if (!rest.consume_front("sm_") || rest.consumeInteger(10, number))
        continue;
      // CUDA 13 dropped the chips before Turing, and renamed sm_101.
      if (unsigned first = findFirstVersion(number, rest))
        found.push_back({processor.Key, number, first,
                         number < 75 || number == 101 ? 88 : newest});
    }
    llvm::sort(found, [](const Chip &a, const Chip &b) {
      return std::tie(a.number, a.name) < std::tie(b.number, b.name);
    });
    return found;
  }();
  return chips;
}

static const Chip *findChip(StringRef name) {
  const Chip *chip =
      llvm::find_if(getChips(), [&](const Chip &c) { return c.name == name; });
  return chip == getChips().end() ? nullptr : chip;
}

std::optional<Target> mlir::layout::detail::readTarget(Attribute attribute) {
  auto target = dyn_cast<NVVM::NVVMTargetAttr>(attribute);
  const Chip *chip = target ? findChip(target.getChip()) : nullptr;
  if (!chip)
    return std::nullopt;
  unsigned version = chip->firstVersion;
  target.getFeatures().split("+ptx").second.consumeInteger(10, version);
  return Target{chip, version};
}

Attribute mlir::layout::detail::makeTargetAttr(MLIRContext *context,
                                               Target target) {
  return NVVM::NVVMTargetAttr::get(context, /*optLevel=*/3,
                                   "nvptx64-nvidia-cuda", target.chip->name,
                                   ("+ptx" + Twine(target.version)).str());
}

bool mlir::layout::detail::hasFp8Conversions(Operation *op) {
  auto module = op->getParentOfType<gpu::GPUModuleOp>();
  return module && module.getTargetsAttr() &&
         llvm::all_of(module.getTargetsAttr(), [](Attribute attribute) {
           std::optional<Target> target = readTarget(attribute);
           return target && target->chip->number >= 89 && target->version >= 81;
         });
}

std::string mlir::layout::detail::findMissingInstruction(StringRef ptx,
                                                         Target target) {
  struct Family {
    /// The start of the instruction's name, and any later part of it.
    StringRef start, part;
    unsigned chip, version;
  };
  static constexpr Family families[] = {{"cp.async", "", 80, 70},
                                        {"cp.async.bulk", "", 90, 80},
                                        {"cp.reduce.async.bulk", "", 90, 80},
                                        {"elect", "", 90, 80},
                                        {"fence.proxy.async", "", 90, 80},
                                        {"fence.proxy.tensormap", "", 90, 83},
                                        {"ldmatrix", "", 75, 65},
                                        {"mbarrier", "", 80, 70},
                                        {"mbarrier", "_tx", 90, 80},
                                        {"mbarrier", "::cluster", 90, 80},
                                        {"mbarrier.try_wait", "", 90, 78},
                                        {"mma.sp", "", 80, 71},
                                        {"prefetch", "tensormap", 90, 80},
                                        {"redux", "", 80, 70},
                                        {"stmatrix", "", 90, 78},
                                        {"tcgen05", "", 100, 86},
                                        {"wgmma", "", 90, 80}};
  // These exist in the `a` and `f` targets of one generation only.
  StringRef chip = target.chip->name;
  bool hasWarpgroups = chip == "sm_90a";
  bool hasTensorMemory =
      !llvm::isDigit(chip.back()) && target.chip->number < 120;

  while (!ptx.empty()) {
    if (ptx.ltrim(" \t").starts_with("//"))
      ptx = ptx.substr(ptx.find('\n'));
    StringRef statement =
        ptx.take_until([](char c) { return StringRef("\n;{").contains(c); });
    ptx = ptx.substr(statement.size() + 1);
    statement = statement.trim();
    if (statement.starts_with("@"))
      statement = statement.drop_until(llvm::isSpace).ltrim();
    StringRef name = statement.take_until(llvm::isSpace);
    for (const Family &family : families)
      if (name.starts_with(family.start) &&
          name.substr(family.start.size()).find_first_of(".:") == 0 &&
          name.contains(family.part) &&
          (target.chip->number < family.chip ||
           target.version < family.version ||
           (family.start == "wgmma" && !hasWarpgroups) ||
           (family.start == "tcgen05" && !hasTensorMemory)))
        return name.str();
  }
  return "";
}

//===----------------------------------------------------------------------===//
// The toolkit
//===----------------------------------------------------------------------===//

std::pair<std::string, bool>
mlir::layout::detail::runProgram(ArrayRef<StringRef> command) {
  SmallString<128> log;
  if (std::error_code error =
          llvm::sys::fs::createTemporaryFile("layout", "log", log))
    return {"cannot make a temporary file: " + error.message(), false};
  llvm::FileRemover remover(log);
  std::string failure;
  int status = llvm::sys::ExecuteAndWait(command.front(), command, std::nullopt,
                                         {StringRef(), log.str(), log.str()}, 0,
                                         0, &failure);
  auto output = llvm::MemoryBuffer::getFile(log);
  return {(output ? (*output)->getBuffer().str() : "") + failure, status == 0};
}

Toolkit::Toolkit(StringRef path)
    : root(path.empty() ? NVVM::getCUDAToolkitPath() : path) {
  // MLIR may name the toolkit of the machine that it was built on.
  if (path.empty() && !llvm::sys::fs::is_directory(root))
    root.clear();
  llvm::ErrorOr<std::string> found =
      llvm::sys::findProgramByName("ptxas", {root + "/bin"});
  if (root.empty() || (!found && path.empty()))
    found = llvm::sys::findProgramByName("ptxas");
  if (!found)
    return;
  ptxas = *found;
  SmallString<128> program;
  if (root.empty() && !llvm::sys::fs::real_path(ptxas, program))
    root = llvm::sys::path::parent_path(llvm::sys::path::parent_path(program));
}

std::optional<unsigned> Toolkit::findVersion() const {
  if (ptxas.empty())
    return std::nullopt;
  std::string text = runProgram({ptxas, "--version"}).first;
  StringRef release = StringRef(text).split("release ").second;
  unsigned major = 0, minor = 0;
  if (release.consumeInteger(10, major) || !release.consume_front(".") ||
      release.consumeInteger(10, minor) || major < 10)
    return std::nullopt;
  // CUDA 11.y came with PTX 7.y and so on, but 12.6 brought no new version.
  if (major == 10)
    return 63 + minor;
  return (major - 4) * 10 + std::min(minor - (major == 12 && minor >= 6), 9U);
}

//===----------------------------------------------------------------------===//
// Choosing a target
//===----------------------------------------------------------------------===//

static FailureOr<Target> chooseTarget(Location loc, StringRef name,
                                      StringRef wanted,
                                      const Toolkit &toolkit) {
  SmallVector<unsigned> versions = getVersions();
  std::optional<unsigned> installed = toolkit.findVersion();
  unsigned newest = std::min(installed.value_or(UINT_MAX), versions.back());
  // A chip that is too new for the toolkit still gets PTX.
  auto isKnown = [&](const Chip &chip) {
    return !installed || newest <= chip.lastVersion;
  };
  const Chip *chip = findChip(name);
  if (!chip || !isKnown(*chip))
    return emitError(loc)
           << "unknown chip '" << name << "'; the chips are "
           << llvm::join(
                  llvm::map_range(llvm::make_filter_range(getChips(), isKnown),
                                  [](const Chip &c) { return c.name; }),
                  ", ");

  llvm::erase_if(versions, [&](unsigned version) {
    return version < chip->firstVersion || version > chip->lastVersion;
  });
  for (unsigned version : llvm::reverse(versions))
    if (wanted.empty() ? version <= newest || version == versions.front()
                       : wanted == spellVersion(version) ||
                             wanted == llvm::utostr(version))
      return Target{chip, version};
  return emitError(loc) << name << " has no PTX version '" << wanted
                        << "'; its versions are "
                        << llvm::join(llvm::map_range(versions, spellVersion),
                                      ", ");
}

namespace {
struct AttachTargetPass
    : layout::detail::impl::AttachTargetPassBase<AttachTargetPass> {
  using Base::Base;

  void runOnOperation() override {
    FailureOr<Target> target = chooseTarget(getOperation().getLoc(), chip,
                                            ptxVersion, Toolkit(toolkit));
    if (failed(target))
      return signalPassFailure();
    Attribute attribute = makeTargetAttr(&getContext(), *target);
    getOperation().walk([&](gpu::GPUModuleOp module) {
      llvm::SetVector<Attribute> targets;
      if (ArrayAttr stated = module.getTargetsAttr())
        targets.insert_range(stated);
      targets.insert(attribute);
      module.setTargetsAttr(
          ArrayAttr::get(&getContext(), targets.getArrayRef()));
    });
  }
};
} // namespace
