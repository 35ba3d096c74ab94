//===- Simulation.cpp - GPU runtime calls, without a GPU ------------------===//

#include "Launch/Simulation.h"
#include "Ptx/Machine/TensorMap.h"
#include "Runtime/Driver.h"
#include "Runtime/TensorFields.h"
#include "llvm/Support/MathExtras.h"
#include <cstdlib>

using namespace mlir::layout;
using namespace mlir::layout::detail;

static llvm::Expected<const ptx::Program *>
loadOnHost(const ImageKernel &kernel) {
  DeviceImage &binary = *kernel.binary;
  llvm::StringRef image = binary.image;
  if (image.starts_with("\177ELF") || image.starts_with("\x50\xED\x55\xBA") ||
      image.starts_with("BC\xC0\xDE"))
    return llvm::createStringError(
        "a gpu.binary holds no PTX, so it only runs with --device=gpu; lower "
        "with format=ptx");
  std::lock_guard<std::mutex> lock(binary.mutex);
  if (!binary.onHost)
    if (llvm::Error error =
            ptx::LoadedModule::load(image).moveInto(binary.onHost))
      return error;
  return binary.onHost->getKernel(kernel.name);
}

static ptx::Dim3 readSize(const std::string &kernel, const std::string &what,
                          std::array<int64_t, 3> given, ptx::Dim3 known) {
  ptx::Dim3 size{};
  for (auto [extent, own] : llvm::zip_equal(given, size)) {
    if (!llvm::isUInt<32>(extent))
      failRuntime(("@" + llvm::Twine(kernel) + " is launched with a " + what +
                   " size of " + llvm::Twine(extent))
                      .str());
    own = extent;
  }
  if (known[0] != 0 && known != size && !llvm::is_contained(size, 0U))
    failRuntime("@" + kernel + " is launched with the " + what + " size " +
                ptx::spell(size) + ", but was compiled for " +
                ptx::spell(known));
  return size;
}

void Simulation::launch(const LaunchCall &call) {
  llvm::Expected<const ptx::Program *> kernel = loadOnHost(call.kernel);
  if (!kernel)
    return failRuntime(llvm::toString(kernel.takeError()));
  if (settings.allocations)
    call.kernel.binary->onHost->addAllocations(*settings.allocations);
  auto [knownGrid, knownBlock] = knownSizes
                                     ? knownSizes->lookup(call.kernel.name)
                                     : KnownSizes::mapped_type();
  ptx::Launch own = settings;
  own.grid = readSize(call.kernel.name, "grid", call.grid, knownGrid);
  own.block = readSize(call.kernel.name, "block", call.block, knownBlock);
  own.dynamicSharedBytes = uint32_t(call.sharedBytes);
  own.arguments = call.arguments;
  own.heap = &heap;
  own.unregistered = unregistered.getSizes().empty() ? nullptr : &unregistered;
  own.footprint = settings.findsRaces ? &unfinished : nullptr;
  auto warnOnce = [&](const ptx::Statement &statement,
                      llvm::StringRef message) {
    if (warn && warned.insert((*kernel)->module->locate(statement)).second)
      warn(message);
  };
  own.warn = warnOnce;
  if (hasRuntimeFailed())
    return;
  if (llvm::Error error = ptx::run(**kernel, own, chip))
    failRuntime(llvm::toString(std::move(error)));
}

void Simulation::noteMemory(void *memory, uint64_t bytes) {
  settings.allocations->add(memory, bytes);
  unregistered.add(memory, bytes);
}

void Simulation::noteAccess(void *memory, uint64_t bytes, int32_t writes,
                            int32_t place) {
  auto address = reinterpret_cast<uintptr_t>(memory);
  auto refuse = [&](const char *what) {
    failRuntime(hostPlaces[place] + ": the host " +
                (writes ? "writes " : "reads ") + what);
  };
  if (bytes > 0 && onDevice.contains(address, 1))
    refuse("device memory; use gpu.memcpy, or gpu.alloc host_shared");
  else if (unfinished.conflicts(address, bytes, writes))
    refuse("memory that a kernel may still be using: a race, with no gpu.wait "
           "between");
}

void *Simulation::allocateOnHost(uint64_t alignment, uint64_t bytes) {
  void *memory =
      bytes > INT64_MAX || alignment == 0
          ? nullptr
          : std::aligned_alloc(alignment, llvm::alignTo(bytes + 1, alignment));
  if (memory && settings.allocations)
    settings.allocations->add(memory, bytes);
  return memory;
}

void Simulation::releaseOnHost(void *memory) {
  if (auto address = reinterpret_cast<uintptr_t>(memory);
      settings.allocations &&
      unfinished.conflicts(address, settings.allocations->findSize(address),
                           /*writes=*/true))
    failRuntime("the host frees memory that a kernel may still be using: a "
                "race, with no gpu.wait between");
  if (settings.allocations)
    settings.allocations->remove(memory);
  std::free(memory);
}

void Simulation::release(void *memory, void *stream) {
  waitForStream(stream);
  onDevice.remove(memory);
  releaseOnHost(memory);
}

void *Simulation::allocate(uint64_t bytes, void *, bool isHostShared) {
  // As aligned as the driver's.
  void *memory = allocateOnHost(256, bytes);
  if (!memory)
    failRuntime("cannot allocate " + std::to_string(bytes) +
                " bytes of device memory");
  else if (!isHostShared && !hostPlaces.empty())
    onDevice.add(memory, bytes);
  return memory;
}

void *Simulation::encodeTensorMap(int64_t rank, const LayoutMemRef *memref,
                                  int64_t type, int64_t interleave,
                                  int64_t swizzle, int64_t /*promotion*/,
                                  int64_t fill, const int64_t *box) {
  TensorFields fields(rank, *memref, type, box);
  if (!fields.isContiguous)
    failRuntime(TensorFields::notContiguous);
  llvm::Expected<ptx::TensorMap> map = ptx::TensorMap::encode(
      type, rank, fields.address, fields.sizes.data(), fields.strides.data(),
      fields.box.data(), fields.steps.data(), interleave, swizzle, fill);
  if (!map) {
    failRuntime(llvm::toString(map.takeError()));
    return nullptr;
  }
  void *memory = allocate(sizeof(*map), nullptr, /*isHostShared=*/false);
  tensorMaps.try_emplace(memory, memory, std::free);
  return memory ? new (memory) ptx::TensorMap(*map) : nullptr;
}
