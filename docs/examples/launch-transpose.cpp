//===- launch-transpose.cpp - Runs the transpose on a GPU -----------------===//
//
// Loads the cubin of transpose.mlir through the CUDA driver API, and compares
// the result with a plain loop nest.
//
//===----------------------------------------------------------------------===//

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cuda.h>
#include <numeric>
#include <vector>

static void check(CUresult status, const char *step) {
  if (status == CUDA_SUCCESS)
    return;
  const char *reason = "unknown error";
  cuGetErrorString(status, &reason);
  std::fprintf(stderr, "error: could not %s: %s\n", step, reason);
  std::exit(EXIT_FAILURE);
}

int main(int argc, char **argv) {
  if (argc != 2) {
    std::fprintf(stderr, "usage: %s transpose.cubin\n", argv[0]);
    return EXIT_FAILURE;
  }
  CUdevice device = 0;
  CUcontext context = nullptr;
  CUmodule module = nullptr;
  CUfunction kernel = nullptr;
  check(cuInit(0), "start the driver");
  check(cuDeviceGet(&device, 0), "find a GPU");
  check(cuDevicePrimaryCtxRetain(&context, device), "get a context");
  check(cuCtxSetCurrent(context), "use the context");
  check(cuModuleLoad(&module, argv[1]), "load the cubin");
  check(cuModuleGetFunction(&kernel, module, "transpose"), "find the kernel");

  int64_t rows = 1000, columns = 70, size = rows * columns, offset = 0,
          stride = 1;
  std::vector<float> input(size), output(size);
  std::iota(input.begin(), input.end(), 0.0F);
  size_t bytes = size * sizeof(float);
  CUdeviceptr source = 0, target = 0;
  check(cuMemAlloc(&source, bytes), "allocate the source");
  check(cuMemAlloc(&target, bytes), "allocate the target");
  check(cuMemcpyHtoD(source, input.data(), bytes), "copy the source");

  // A memref is passed as two pointers, an offset, its sizes and its strides.
  void *arguments[] = {&source, &source, &offset, &size,   &stride, &target,
                       &target, &offset, &size,   &stride, &rows,   &columns};
  check(cuLaunchKernel(kernel, (columns + 31) / 32, (rows + 31) / 32, 1, 256, 1,
                       1, 0, nullptr, arguments, nullptr),
        "launch the kernel");
  check(cuMemcpyDtoH(output.data(), target, bytes), "copy the result");

  int mismatches = 0;
  for (int64_t i = 0; i < rows; ++i)
    for (int64_t j = 0; j < columns; ++j)
      mismatches += output[j * rows + i] != input[i * columns + j];
  std::printf("mismatches: %d\n", mismatches);
  return mismatches != 0;
}
