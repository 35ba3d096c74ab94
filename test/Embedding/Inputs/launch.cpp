//===- launch.cpp - A kernel on arrays, from C++ --------------------------===//

#include "layout/Launch/KernelModule.h"
#include "llvm/Support/raw_ostream.h"

using namespace mlir::layout;

int main() {
  llvm::ExitOnError orExit;
  std::unique_ptr<KernelModule> module = orExit(KernelModule::compile(
      R"(gpu.module @m { gpu.func @fill(%out: memref<?xi32>, %x: i32) kernel {
           %t = gpu.thread_id x
           memref.store %x, %out[%t] : memref<?xi32>
           gpu.return } })",
      "fill.mlir", "chip=sm_90"));
  std::array<int32_t, 4> values{};
  KernelArgument arguments[] = {ArrayArgument{values.data(), "i32", {4}, {1}},
                                int64_t(7)};
  LaunchOptions options;
  options.block = {5, 1, 1};
  llvm::outs() << llvm::toString(
                      module->launch(0, arguments, options).takeError())
               << '\n';
  options.block = {4, 1, 1};
  arguments[1] = int64_t(9);
  orExit(module->launch(0, arguments, options));
  llvm::outs() << values.back() << '\n';
}
