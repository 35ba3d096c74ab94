//===- GpuCalls.h - What lowered host code calls ----------------*- C++ -*-===//
//
// Upstream's lowering of the gpu dialect fixes these names and parameters.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_RUNTIME_GPUCALLS_H
#define LAYOUT_LIB_RUNTIME_GPUCALLS_H

#include <cstddef>
#include <cstdint>

/// The descriptor of a memref. Its sizes and then its strides follow.
struct LayoutMemRef {
  char *allocated, *aligned;
  int64_t offset;

  const int64_t *getSizes() const { return &offset + 1; }
};

#pragma GCC visibility push(default)
extern "C" {
void *mgpuModuleLoad(const void *image, size_t bytes);
void *mgpuModuleLoadJIT(const void *image, int level);
void mgpuModuleUnload(void *module);
void *mgpuModuleGetFunction(void *module, const char *name);
void mgpuLaunchKernel(void *function, intptr_t gridX, intptr_t gridY,
                      intptr_t gridZ, intptr_t blockX, intptr_t blockY,
                      intptr_t blockZ, int32_t sharedBytes, void *stream,
                      void **arguments, void **extra, size_t count);
void mgpuLaunchClusterKernel();
void *mgpuStreamCreate();
void mgpuStreamDestroy(void *stream);
void mgpuStreamSynchronize(void *stream);
void mgpuStreamWaitEvent(void *stream, void *event);
void *mgpuEventCreate();
void mgpuEventDestroy(void *event);
void mgpuEventSynchronize(void *event);
void mgpuEventRecord(void *event, void *stream);
void *mgpuMemAlloc(uint64_t bytes, void *stream, bool isHostShared);
void mgpuMemFree(void *memory, void *stream);
void mgpuMemcpy(void *to, const void *from, size_t bytes, void *stream);
void mgpuMemset16(void *to, uint16_t value, size_t count, void *stream);
void mgpuMemset32(void *to, uint32_t value, size_t count, void *stream);
void mgpuMemHostRegisterMemRef(int64_t rank, const LayoutMemRef *memref,
                               int64_t elementBytes);
void mgpuMemHostUnregisterMemRef(int64_t rank, const LayoutMemRef *memref,
                                 int64_t elementBytes);
void mgpuSetDefaultDevice(int32_t device);
/// The enumerations are the driver's. The map is in device memory, and lasts.
void *mgpuTensorMapEncodeTiledMemref(int64_t rank, const LayoutMemRef *memref,
                                     int64_t type, int64_t interleave,
                                     int64_t swizzle, int64_t promotion,
                                     int64_t fill, const int64_t *box);
}
#pragma GCC visibility pop

#endif // LAYOUT_LIB_RUNTIME_GPUCALLS_H
