// Which threads have to wait for each other before a shared buffer is used again.

// RUN: layout-run %s --sanitize | FileCheck %s --match-full-lines

!shared = memref<64xi32, #gpu.address_space<workgroup>>

module attributes {gpu.container_module} {
  gpu.module @m {
    // Both rows of a block of unknown shape read what the first has written.
    // CHECK: 12
    gpu.func @rows(%out: memref<64xi32>) kernel {
      %x = gpu.thread_id x
      %y = gpu.global_id y
      %c0 = arith.constant 0 : index
      %c1 = arith.constant 1 : index
      %c3 = arith.constant 3 : index
      %ten = arith.constant 10 : i32
      %zero = arith.constant 0 : i32
      %writes = arith.cmpi eq, %y, %c0 : index
      %digits = scf.for %k = %c0 to %c3 step %c1 iter_args(%before = %zero) -> i32 {
        %buffer = memref.alloc() : !shared
        scf.if %writes {
          %digit = arith.index_cast %k : index to i32
          memref.store %digit, %buffer[%x] : !shared
        }
        gpu.barrier
        %digit = memref.load %buffer[%x] : !shared
        %shifted = arith.muli %before, %ten : i32
        %after = arith.addi %shifted, %digit : i32
        scf.yield %after : i32
      }
      %place = affine.linearize_index [%y, %x] by (2, 32) : index
      memref.store %digits, %out[%place] : memref<64xi32>
      gpu.return
    }

    // Each warp has its own barrier, whose number is worked out late.
    // CHECK: 33
    gpu.func @warps(%out: memref<64xi32>) kernel attributes {known_block_size = array<i32: 64, 1, 1>} {
      %x = gpu.thread_id x
      %c0 = arith.constant 0 : index
      %c1 = arith.constant 1 : index
      %c2 = arith.constant 2 : index
      %c31 = arith.constant 31 : index
      %c32 = arith.constant 32 : index
      %own = arith.index_cast %x : index to i32
      %warp = arith.divui %x, %c32 : index
      %turns = arith.addi %warp, %c2 : index
      %last = scf.for %k = %c0 to %turns step %c1 iter_args(%before = %own) -> i32 {
        %buffer = memref.alloc() : !shared
        memref.store %before, %buffer[%x] : !shared
        %next = arith.addi %warp, %c1 : index
        %id = arith.index_cast %next : index to i32
        %count = arith.constant 32 : i32
        nvvm.barrier id = %id number_of_threads = %count
        %partner = arith.xori %x, %c31 : index
        %after = memref.load %buffer[%partner] : !shared
        scf.yield %after : i32
      }
      memref.store %last, %out[%x] : memref<64xi32>
      gpu.return
    }
  }

  func.func @launch_rows(%out: memref<64xi32>, %x: index, %y: index) {
    %c1 = arith.constant 1 : index
    gpu.launch_func @m::@rows blocks in (%c1, %c1, %c1) threads in (%x, %y, %c1) args(%out : memref<64xi32>)
    return
  }

  func.func @main() {
    %c1 = arith.constant 1 : index
    %c2 = arith.constant 2 : index
    %c32 = arith.constant 32 : index
    %c62 = arith.constant 62 : index
    %c64 = arith.constant 64 : index
    %out = memref.alloc() : memref<64xi32>
    call @launch_rows(%out, %c32, %c2) : (memref<64xi32>, index, index) -> ()
    %digits = memref.load %out[%c62] : memref<64xi32>
    vector.print %digits : i32
    gpu.launch_func @m::@warps blocks in (%c1, %c1, %c1) threads in (%c64, %c1, %c1) args(%out : memref<64xi32>)
    %swapped = memref.load %out[%c62] : memref<64xi32>
    vector.print %swapped : i32
    return
  }
}
