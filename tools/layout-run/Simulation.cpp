//===- Simulation.cpp - GPU runtime calls, without a GPU ------------------===//
//
// Device memory is host memory, and all work is done when it is asked for, so
// streams and events have nothing to do.
//
//===----------------------------------------------------------------------===//

#include "HostMemory.h"
#include "Ptx/Machine/TensorMap.h"
#include "Runtime/TensorFields.h"
#include "Runtimes.h"
#include "llvm/Support/MathExtras.h"
#include <algorithm>
#include <cstdlib>
#include <cstring>

using namespace mlir::layout;
using namespace mlir::layout::detail;

static Simulation simulation;

static void *loadText(llvm::StringRef image) {
  if (image.starts_with("\177ELF") || image.starts_with("\x50\xED\x55\xBA") ||
      image.starts_with("BC\xC0\xDE"))
    stop("a gpu.binary holds no PTX, so it only runs with --device=gpu; lower "
         "with format=ptx");
  std::unique_ptr<ptx::LoadedModule> module =
      orStop(ptx::LoadedModule::load(image));
  if (simulation.allocations)
    module->addAllocations(*simulation.allocations);
  return module.release();
}

static void *loadBinary(const char *image, size_t bytes) {
  return loadText({image, bytes});
}
static void *loadAssembly(const char *text) { return loadText(text); }
static void unload(ptx::LoadedModule *module) { delete module; }

static const ptx::Program *findKernel(ptx::LoadedModule *module,
                                      const char *name) {
  return orStop(module->getKernel(name));
}

static void launchKernel(const ptx::Program *kernel, int64_t gridX,
                         int64_t gridY, int64_t gridZ, int64_t blockX,
                         int64_t blockY, int64_t blockZ, uint32_t sharedBytes,
                         void * /*stream*/, void **arguments, void ** /*extra*/,
                         size_t count) {
  llvm::StringRef name = kernel->routines.front().function->name;
  auto readSize = [&](llvm::StringRef what, std::array<int64_t, 3> given,
                      ptx::Dim3 known) {
    ptx::Dim3 size{};
    for (auto [extent, own] : llvm::zip_equal(given, size)) {
      if (!llvm::isUInt<32>(extent))
        stop("@" + name + " is launched with a " + what + " size of " +
             llvm::Twine(extent));
      own = extent;
    }
    if (known[0] != 0 && known != size &&
        uint64_t(size[0]) * size[1] * size[2] > 0)
      stop("@" + name + " is launched with the " + what + " size " +
           ptx::spell(size) + ", but was compiled for " + ptx::spell(known));
    return size;
  };
  auto [knownGrid, knownBlock] = simulation.knownSizes.lookup(name);
  ptx::Launch launch{readSize("grid", {gridX, gridY, gridZ}, knownGrid),
                     readSize("block", {blockX, blockY, blockZ}, knownBlock),
                     sharedBytes,
                     {arguments, count},
                     simulation.allocations,
                     simulation.profile};
  if (llvm::Error error = ptx::run(*kernel, launch, simulation.chip))
    stop(llvm::toString(std::move(error)));
}

static void refuseClusters() {
  stop("a kernel is launched with clusters, which are not modelled");
}

static void noteMemory(void *memory, uint64_t bytes) {
  if (memory && simulation.allocations)
    simulation.allocations->add(memory, bytes);
}

static void *allocateAligned(uint64_t alignment, uint64_t bytes) {
  void *memory =
      bytes > INT64_MAX
          ? nullptr
          : std::aligned_alloc(alignment, llvm::alignTo(bytes + 1, alignment));
  noteMemory(memory, bytes);
  return memory;
}

static void *allocateOnHost(uint64_t bytes) {
  return allocateAligned(16, bytes);
}

static void *allocateOnDevice(uint64_t bytes) {
  // As aligned as the driver's.
  void *memory = allocateAligned(256, bytes);
  if (!memory)
    stop("cannot allocate " + llvm::Twine(bytes) + " bytes of device memory");
  return memory;
}

static void release(void *memory) {
  if (simulation.allocations)
    simulation.allocations->remove(memory);
  std::free(memory);
}

static void copy(void *to, const void *from, size_t bytes) {
  std::memmove(to, from, bytes);
}

template <typename T>
static void fill(T *to, T value, size_t count) {
  std::fill_n(to, count, value);
}

static void *encodeTensorMap(int64_t rank, const LayoutMemRef *memref,
                             int64_t type, int64_t interleave, int64_t swizzle,
                             int64_t /*promotion*/, int64_t fill,
                             const int64_t *box) {
  TensorFields fields(rank, *memref, type, box);
  if (!fields.isContiguous)
    stop(TensorFields::notContiguous);
  return new (allocateOnDevice(sizeof(ptx::TensorMap))) ptx::TensorMap(orStop(
      ptx::TensorMap::encode(type, rank, fields.address, fields.sizes.data(),
                             fields.strides.data(), fields.box.data(),
                             fields.steps.data(), interleave, swizzle, fill)));
}

static void *doNothing() { return nullptr; }

Symbols mlir::layout::detail::useSimulation(Simulation given) {
  simulation = std::move(given);
  Symbols symbols = {
      {"mgpuModuleLoad", toAddress(loadBinary)},
      {"mgpuModuleLoadJIT", toAddress(loadAssembly)},
      {"mgpuModuleUnload", toAddress(unload)},
      {"mgpuModuleGetFunction", toAddress(findKernel)},
      {"mgpuLaunchKernel", toAddress(launchKernel)},
      {"mgpuLaunchClusterKernel", toAddress(refuseClusters)},
      {"mgpuMemAlloc", toAddress(allocateOnDevice)},
      {"mgpuMemFree", toAddress(release)},
      {"mgpuTensorMapEncodeTiledMemref", toAddress(encodeTensorMap)},
      {"mgpuMemcpy", toAddress(copy)},
      {"mgpuMemset16", toAddress(fill<uint16_t>)},
      {"mgpuMemset32", toAddress(fill<uint32_t>)}};
  for (llvm::StringRef name :
       {"mgpuStreamCreate", "mgpuStreamDestroy", "mgpuStreamSynchronize",
        "mgpuStreamWaitEvent", "mgpuEventCreate", "mgpuEventDestroy",
        "mgpuEventSynchronize", "mgpuEventRecord", "mgpuMemHostRegisterMemRef",
        "mgpuMemHostUnregisterMemRef", "mgpuSetDefaultDevice"})
    symbols.emplace_back(name, toAddress(doNothing));
  if (simulation.allocations)
    symbols.insert(symbols.end(),
                   {{"malloc", toAddress(allocateOnHost)},
                    {"aligned_alloc", toAddress(allocateAligned)},
                    {"free", toAddress(release)},
                    {noteMemoryName, toAddress(noteMemory)}});
  return symbols;
}
