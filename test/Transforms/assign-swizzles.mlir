// RUN: layout-opt %s --layout-assign-swizzles=remarks --verify-diagnostics -o %t.mlir
// RUN: layout-opt %t.mlir --layout-to-nvvm-pipeline | %extract | FileCheck %s

!square = memref<32x32xf32, 3>
!halves = memref<32x64xf16, 3>
!dynamic = memref<?xi8, #gpu.address_space<workgroup>>
!part = memref<32x32xf32, #gpu.address_space<workgroup>>

gpu.module @kernels {
  func.func @use(%buffer: !square) { return }

  // CHECK-LABEL: .entry vectors
  // CHECK: st.shared.v{{4.b32|2.b64}}
  // CHECK: ld.shared.v{{4.b32|2.b64}}
  gpu.func @vectors(%out: memref<vector<4xf32>>, %x: vector<4xf32>) kernel {
    %c4 = arith.constant 4 : index
    %t = gpu.thread_id x
    // expected-remark @below {{swizzled with S<3,2,3>}}
    %tile = memref.alloc() : !square
    %d:2 = affine.delinearize_index %t into (8) : index, index
    %column = arith.muli %d#1, %c4 : index
    vector.store %x, %tile[%d#0, %column] : !square, vector<4xf32>
    gpu.barrier
    %half = memref.subview %tile[0, 16] [32, 16] [1, 1] : !square to memref<32x16xf32, strided<[32, 1], offset: 16>, 3>
    %y = vector.load %half[%t, %c4] : memref<32x16xf32, strided<[32, 1], offset: 16>, 3>, vector<4xf32>
    memref.store %y, %out[] : memref<vector<4xf32>>
    gpu.return
  }

  // CHECK-LABEL: .entry matrices
  // CHECK: cp.async
  // CHECK: ldmatrix
  gpu.func @matrices(%in: memref<32x64xf16>, %out: memref<vector<4x2xf16>>) kernel {
    %c8 = arith.constant 8 : index
    %t = gpu.thread_id x
    // expected-remark @below {{swizzled with S<3,3,3>}}
    %tile = memref.alloc() : !halves
    %token = nvgpu.device_async_copy %in[%t, %c8], %tile[%t, %c8], 8 : memref<32x64xf16> to !halves
    %y = nvgpu.ldmatrix %tile[%t, %c8] {numTiles = 4 : i32, transpose = false} : !halves -> vector<4x2xf16>
    memref.store %y, %out[] : memref<vector<4x2xf16>>
    gpu.return
  }

  gpu.func @left_alone(%x: f32, %indices: memref<32xindex>) kernel {
    %c0 = arith.constant 0 : index
    %t = gpu.thread_id x
    // expected-remark @below {{not swizzled, since 'func.call' uses it in a way that cannot be followed}}
    %passed = memref.alloc() : !square
    memref.store %x, %passed[%t, %c0] : !square
    func.call @use(%passed) : (!square) -> ()
    // expected-remark @below {{not swizzled, since the addresses of one access are not known}}
    %gathered = memref.alloc() : !square
    %i = memref.load %indices[%t] : memref<32xindex>
    memref.store %x, %gathered[%t, %c0] : !square
    memref.store %x, %gathered[%i, %c0] : !square
    // expected-remark @below {{not swizzled, since it has no bank conflict}}
    %rows = memref.alloc() : !square
    memref.store %x, %rows[%c0, %t] : !square
    gpu.return
  }

  gpu.func @apart(%x: f32) kernel {
    %c0 = arith.constant 0 : index
    %t = gpu.thread_id x
    %all = gpu.dynamic_shared_memory : !dynamic
    // expected-remark @below {{swizzled with S<5,0,5>}}
    %a = memref.view %all[%c0][] : !dynamic to !part
    memref.store %x, %a[%t, %c0] : !part
    gpu.return
  }

  gpu.func @overlapping(%x: f32) kernel {
    %c0 = arith.constant 0 : index
    %c64 = arith.constant 64 : index
    %t = gpu.thread_id x
    %all = gpu.dynamic_shared_memory : !dynamic
    // expected-remark @below {{may overlap it}}
    %a = memref.view %all[%c0][] : !dynamic to !part
    // expected-remark @below {{may overlap it}}
    %b = memref.view %all[%c64][] : !dynamic to !part
    memref.store %x, %a[%t, %c0] : !part
    gpu.return
  }
}
