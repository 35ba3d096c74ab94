// A broadcast takes the first of the lanes that the program's branches send to it.

// RUN: layout-run %s --sanitize | FileCheck %s --match-full-lines

module attributes {gpu.container_module} {
  gpu.module @m {
    // Lanes leave this loop in different iterations, each with its own key.
    // CHECK: ( -1, -1, 2, 2, -1, -1, 2, 2 )
    gpu.func @waterfall(%out: memref<32xi32>) kernel {
      %thread = gpu.thread_id x
      %t = arith.index_cast %thread : index to i32
      %c2 = arith.constant 2 : i32
      %c4 = arith.constant 4 : i32
      %key = arith.remui %t, %c4 : i32
      cf.br ^loop
    ^loop:
      %turn = gpu.subgroup_broadcast %key, first_active_lane : i32
      %mine = arith.cmpi eq, %turn, %key : i32
      cf.cond_br %mine, ^done, ^loop
    ^done:
      %high = arith.cmpi uge, %turn, %c2 : i32
      scf.if %high {
        %first = gpu.subgroup_broadcast %t, first_active_lane : i32
        memref.store %first, %out[%thread] : memref<32xi32>
      }
      gpu.return
    }

    // The cases differ in their high words alone.
    // CHECK: ( -1, 1, -1, 1, -1, 1, -1, 1 )
    gpu.func @wide_switch(%out: memref<32xi32>) kernel {
      %thread = gpu.thread_id x
      %t = arith.index_cast %thread : index to i32
      %wide = arith.index_cast %thread : index to i64
      %c63 = arith.constant 63 : i64
      %key = arith.shli %wide, %c63 : i64
      cf.switch %key : i64, [default: ^odd, 0: ^done]
    ^odd:
      %first = gpu.subgroup_broadcast %t, first_active_lane : i32
      memref.store %first, %out[%thread] : memref<32xi32>
      cf.br ^done
    ^done:
      gpu.return
    }

    // CHECK: ( -1, -1, -1, -1, 4, -1, 4, 4 )
    gpu.func @llvm_branches(%out: memref<32xi32>) kernel {
      %thread = gpu.thread_id x
      %t = arith.index_cast %thread : index to i32
      %c3 = arith.constant 3 : i32
      %high = arith.cmpi ugt, %t, %c3 : i32
      llvm.cond_br %high, ^choose, ^done
    ^choose:
      llvm.switch %t : i32, ^share [5: ^done]
    ^share:
      %first = gpu.subgroup_broadcast %t, first_active_lane : i32
      memref.store %first, %out[%thread] : memref<32xi32>
      llvm.br ^done
    ^done:
      gpu.return
    }
  }

  func.func @show_and_clear(%out: memref<32xi32>) {
    %c0 = arith.constant 0 : index
    %first = vector.load %out[%c0] : memref<32xi32>, vector<8xi32>
    vector.print %first : vector<8xi32>
    %none = arith.constant -1 : i32
    linalg.fill ins(%none : i32) outs(%out : memref<32xi32>)
    return
  }

  func.func @main() {
    %c1 = arith.constant 1 : index
    %c32 = arith.constant 32 : index
    %out = memref.alloc() : memref<32xi32>
    %none = arith.constant -1 : i32
    linalg.fill ins(%none : i32) outs(%out : memref<32xi32>)
    gpu.launch_func @m::@waterfall blocks in (%c1, %c1, %c1) threads in (%c32, %c1, %c1) args(%out : memref<32xi32>)
    call @show_and_clear(%out) : (memref<32xi32>) -> ()
    gpu.launch_func @m::@wide_switch blocks in (%c1, %c1, %c1) threads in (%c32, %c1, %c1) args(%out : memref<32xi32>)
    call @show_and_clear(%out) : (memref<32xi32>) -> ()
    gpu.launch_func @m::@llvm_branches blocks in (%c1, %c1, %c1) threads in (%c32, %c1, %c1) args(%out : memref<32xi32>)
    call @show_and_clear(%out) : (memref<32xi32>) -> ()
    return
  }
}
