//===- Runtime.cpp - MLIR's GPU runtime calls, without a GPU --------------===//
//
// Device memory is host memory, and all work is done when it is asked for, so
// streams and events have nothing to do.
//
//===----------------------------------------------------------------------===//

#include "Runtime.h"
#include "llvm/Support/MathExtras.h"
#include <algorithm>
#include <cstdlib>
#include <cstring>

using namespace mlir::layout::detail;

llvm::StringMap<llvm::StringMap<Kernel>> &
mlir::layout::detail::getLoadedModules() {
  static llvm::StringMap<llvm::StringMap<Kernel>> modules;
  return modules;
}

static void *loadModule(const char *name) { return &getLoadedModules()[name]; }

static Kernel *findKernel(llvm::StringMap<Kernel> *module, const char *name) {
  auto found = module->find(name);
  if (found == module->end())
    stop(llvm::Twine("@") + name +
         " is only there as a binary; layout-run needs its gpu.module");
  return &found->second;
}

static void launchKernel(Kernel *kernel, int64_t gridX, int64_t gridY,
                         int64_t gridZ, int64_t blockX, int64_t blockY,
                         int64_t blockZ, int32_t sharedBytes, void * /*stream*/,
                         void **arguments) {
  if (uint32_t(sharedBytes) > maxDynamicSharedBytes)
    stop("@" + kernel->name + " is launched with " + llvm::Twine(sharedBytes) +
         " bytes of dynamic shared memory, more than " +
         llvm::Twine(maxDynamicSharedBytes));
  launch(*kernel, {gridX, gridY, gridZ}, {blockX, blockY, blockZ}, arguments);
}

static void *allocate(uint64_t bytes) {
  // As aligned as cudaMalloc's.
  constexpr uint64_t alignment = 256;
  void *memory =
      bytes > INT64_MAX
          ? nullptr
          : std::aligned_alloc(alignment, llvm::alignTo(bytes + 1, alignment));
  if (!memory)
    stop("cannot allocate " + llvm::Twine(bytes) + " bytes of device memory");
  return memory;
}

static void release(void *memory) { std::free(memory); }

static void copy(void *to, const void *from, size_t bytes) {
  std::memmove(to, from, bytes);
}

template <typename T>
static void fill(T *to, T value, size_t count) {
  std::fill_n(to, count, value);
}

static void *doNothing() { return nullptr; }

/// `cf.assert` on the host has printed its message by now.
static void abortProgram() { stop("a run-time check failed"); }

std::vector<std::pair<llvm::StringRef, void *>>
mlir::layout::detail::getRuntimeFunctions() {
  auto address = [](auto *function) {
    return reinterpret_cast<void *>(function);
  };
  std::vector<std::pair<llvm::StringRef, void *>> functions = {
      {"abort", address(abortProgram)},
      {"mgpuModuleLoad", address(loadModule)},
      {"mgpuModuleLoadJIT", address(loadModule)},
      {"mgpuModuleGetFunction", address(findKernel)},
      {"mgpuLaunchKernel", address(launchKernel)},
      {"mgpuMemAlloc", address(allocate)},
      {"mgpuMemFree", address(release)},
      {"mgpuMemcpy", address(copy)},
      {"mgpuMemset16", address(fill<uint16_t>)},
      {"mgpuMemset32", address(fill<uint32_t>)}};
  for (llvm::StringRef name :
       {"mgpuModuleUnload", "mgpuStreamCreate", "mgpuStreamDestroy",
        "mgpuStreamSynchronize", "mgpuStreamWaitEvent", "mgpuEventCreate",
        "mgpuEventDestroy", "mgpuEventSynchronize", "mgpuEventRecord",
        "mgpuMemHostRegisterMemRef", "mgpuMemHostUnregisterMemRef",
        "mgpuSetDefaultDevice"})
    functions.emplace_back(name, address(doNothing));
  return functions;
}
