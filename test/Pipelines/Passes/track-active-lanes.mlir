// RUN: layout-opt %s --layout-lower-subgroup-ops --layout-lower-control-flow -o %t
// RUN: layout-opt %t --layout-track-active-lanes | FileCheck %s --implicit-check-not=activemask

gpu.module @m {
  // CHECK-LABEL: @divergent
  // CHECK: %[[MASK:.*]] = nvvm.vote.sync ballot
  // CHECK: "llvm.nvvm.shfl.sync.idx.i32"(%[[MASK]],
  gpu.func @divergent(%x: i32) kernel {
    %c5 = arith.constant 5 : index
    %thread = gpu.thread_id x
    %is_late = arith.cmpi ugt, %thread, %c5 : index
    scf.if %is_late {
      %first = gpu.subgroup_broadcast %x, first_active_lane : i32
    }
    gpu.return
  }

  // CHECK-LABEL: @uniform
  // CHECK-NOT: vote
  gpu.func @uniform(%x: i32, %is_on: i1) kernel {
    scf.if %is_on {
      %first = gpu.subgroup_broadcast %x, first_active_lane : i32
    }
    gpu.return
  }
}
