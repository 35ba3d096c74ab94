// RUN: layout-opt %s --layout-number-address-spaces | FileCheck %s
// RUN: layout-opt %s --layout-to-nvvm-pipeline | grep 'llvm.addrspacecast .* to !llvm.ptr<1>'

// CHECK: memref.memory_space_cast {{.*}} to memref<4xf32, 1>
func.func @to_global(%a: memref<4xf32>) -> memref<4xf32, #gpu.address_space<global>> {
  %b = memref.memory_space_cast %a : memref<4xf32> to memref<4xf32, #gpu.address_space<global>>
  return %b : memref<4xf32, #gpu.address_space<global>>
}
