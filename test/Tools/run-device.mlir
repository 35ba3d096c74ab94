// What layout-run models beyond the examples.
// RUN: layout-run %s | FileCheck %s --match-full-lines

!dynamic = memref<?xi8, #gpu.address_space<workgroup>>
!cells = memref<2xf32, #gpu.address_space<workgroup>>

func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %bytes = arith.constant 8 : i32
  %host = memref.alloc() : memref<2xf32>
  %device = gpu.alloc () : memref<2xf32>

  // CHECK: block 0 of 2, thread 0 of 2: 100%
  // CHECK-NEXT: block 0 of 2, thread 1 of 2: 100%
  // CHECK-NEXT: block 1 of 2, thread 0 of 2: 100%
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c2)
      threads(%x, %y, %z) in (%sx = %c1, %sy = %c2, %sz = %c1)
      dynamic_shared_memory_size %bytes {
    gpu.printf "block %lld of %lld, thread %lld of %lld: 100%%\n", %bz, %gz, %y, %sy
        : index, index, index, index
    %raw = gpu.dynamic_shared_memory : !dynamic
    %cells = memref.view %raw[%c0][] : !dynamic to !cells
    %number = arith.index_cast %y : index to i32
    %real = arith.sitofp %number : i32 to f32
    %power = math.exp2 %real : f32
    memref.store %power, %cells[%y] : !cells
    gpu.barrier
    %other = arith.subi %c1, %y : index
    %theirs = memref.load %cells[%other] : !cells
    memref.store %theirs, %device[%y] : memref<2xf32>
    gpu.terminator
  }

  %again = gpu.wait async
  %copied = gpu.memcpy async [%again] %host, %device : memref<2xf32>, memref<2xf32>
  gpu.wait [%copied]
  %zero = arith.constant 0.0 : f32
  gpu.memset %device, %zero : memref<2xf32>, f32
  gpu.memcpy %device, %host : memref<2xf32>, memref<2xf32>
  gpu.dealloc %device : memref<2xf32>
  %any = memref.cast %host : memref<2xf32> to memref<*xf32>
  gpu.host_register %any : memref<*xf32>
  // CHECK: [2, 1]
  call @printMemrefF32(%any) : (memref<*xf32>) -> ()
  return
}

func.func private @printMemrefF32(memref<*xf32>)
