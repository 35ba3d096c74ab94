//===- declarations.cpp - Our view of the driver against cuda.h -----------===//

#include "Runtime/Driver.h"
#include <cuda.h>
#include <type_traits>

using namespace mlir::layout::detail;

template <typename A, typename B>
constexpr bool passesAlike =
    sizeof(A) == sizeof(B) &&
    std::is_pointer_v<A> ==
        std::is_pointer_v<B>; // NOLINT(bugprone-sizeof-expression)

template <typename... Ours, typename... Theirs>
constexpr bool agree(void (*)(Ours...), CUresult (*)(Theirs...)) {
  return (passesAlike<Ours, Theirs> && ...);
}

#define CHECK(member, symbol, ...)                                             \
  static_assert(agree(static_cast<void (*)(__VA_ARGS__)>(nullptr), symbol),    \
                #symbol);
LAYOUT_DRIVER_CALLS(CHECK)

static_assert(int(StatusDeinitialized) == CUDA_ERROR_DEINITIALIZED);
static_assert(int(StatusAlreadyRegistered) ==
              CUDA_ERROR_HOST_MEMORY_ALREADY_REGISTERED);
static_assert(int(AttributeDynamicSharedBytes) ==
              CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES);
static_assert(int(PointerDeviceOrdinal) == CU_POINTER_ATTRIBUTE_DEVICE_ORDINAL);
static_assert(int(StreamNonBlocking) == CU_STREAM_NON_BLOCKING);
static_assert(int(MemoryAttachGlobal) == CU_MEM_ATTACH_GLOBAL);
static_assert(int(RegisterPortable) == CU_MEMHOSTREGISTER_PORTABLE);
static_assert(int(RegisterReadOnly) == CU_MEMHOSTREGISTER_READ_ONLY);
static_assert(int(JitErrorLog) == CU_JIT_ERROR_LOG_BUFFER);
static_assert(int(JitErrorLogBytes) == CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES);
static_assert(sizeof(CUtensorMap) == 128 && alignof(CUtensorMap) <= 128);
static_assert(CU_TENSOR_MAP_DATA_TYPE_BFLOAT16 == 9 &&
              CU_TENSOR_MAP_SWIZZLE_128B == 3);
