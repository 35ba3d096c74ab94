// RUN: layout-opt %s --layout-mend-matrix-loads | FileCheck %s
// CHECK: %[[REGISTER:.*]] = llvm.call_intrinsic "llvm.nvvm.wmma.m8n32k16.load.a.row.stride.s8"({{.*}} -> i32
// CHECK: llvm.insertvalue %[[REGISTER]]

llvm.func @load(%at: !llvm.ptr, %stride: i32) -> !llvm.struct<(i32)> {
  %a = nvvm.wmma.load %at, %stride {eltype = #nvvm.mma_type<s8>, frag = #nvvm.mma_frag<a>, k = 16 : i32,
      layout = #nvvm.mma_layout<row>, m = 8 : i32, n = 32 : i32} : (!llvm.ptr) -> !llvm.struct<(i32)>
  llvm.return %a : !llvm.struct<(i32)>
}
