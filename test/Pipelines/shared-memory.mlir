// RUN: layout-opt %s --layout-to-nvvm-pipeline | %extract | FileCheck %s --implicit-check-not=malloc
// RUN: layout-run %s | FileCheck %s --check-prefix=VALUES
// RUN: %if ptxas %{ layout-opt %s --layout-to-nvvm-pipeline=format=cubin -o %t %}

// CHECK-DAG: .extern .shared .align 16 .b8 __dynamic_shmem__0[];
// CHECK-DAG: .extern .shared .align 1024 .b8 unsized[];
// CHECK-DAG: {{^[[:space:]]*}}.shared .align 16 .b8 declared[16];
// CHECK-DAG: {{^[[:space:]]*}}.shared .align 16 .b8 shared_buffer{{.*}}[16];

// Each thread gets what its mirror image put into each kind of buffer.
// VALUES: ( 3, 2, 1, 0, 13, 12, 11, 10, 23, 22, 21, 20, 96, 93, 90, 87 )

!words = memref<4xi32, #gpu.address_space<workgroup>>
!bytes = memref<?xi8, #gpu.address_space<workgroup>>
module attributes {gpu.container_module} {
  gpu.module @kernels {
    memref.global "private" @unsized : memref<0xi32, #gpu.address_space<workgroup>> {alignment = 1024}
    memref.global @declared : !words

    func.func private @wait() {
      gpu.barrier
      return
    }

    gpu.func @mirror(%out: memref<4x4xi32>) kernel {
      %c0 = arith.constant 0 : index
      %c4 = arith.constant 4 : index
      %ten = arith.constant 10 : i32
      %thread = gpu.thread_id x
      %other = affine.apply affine_map<()[t] -> (3 - t)>()[%thread]
      %first = arith.index_cast %thread : index to i32
      %second = arith.addi %first, %ten : i32
      %third = arith.addi %second, %ten : i32

      // Both name the start of dynamic shared memory.
      %bytes = gpu.dynamic_shared_memory : !bytes
      %dynamic = memref.view %bytes[%c0][] : !bytes to !words
      %unsized = memref.get_global @unsized : memref<0xi32, #gpu.address_space<workgroup>>
      %same = memref.reinterpret_cast %unsized to offset: [0], sizes: [4], strides: [1]
          : memref<0xi32, #gpu.address_space<workgroup>> to !words
      %declared = memref.get_global @declared : !words
      %allocated = memref.alloc(%c4) : memref<?xi32, 3>
      memref.store %first, %dynamic[%thread] : !words
      memref.store %second, %declared[%thread] : !words
      memref.store %third, %allocated[%thread] : memref<?xi32, 3>
      gpu.barrier
      %0 = memref.load %same[%other] : !words
      %1 = memref.load %declared[%other] : !words
      %2 = memref.load %allocated[%other] : memref<?xi32, 3>
      memref.dealloc %allocated : memref<?xi32, 3>

      // A fresh buffer in each iteration needs no barrier after its reads.
      %zero = arith.constant 0 : i32
      %3 = affine.for %k = 28 to 31 iter_args(%sum = %zero) -> i32 {
        %fresh = memref.alloc() : !words
        %step = arith.index_cast %k : index to i32
        %own = arith.addi %step, %first : i32
        memref.store %own, %fresh[%thread] : !words
        func.call @wait() : () -> ()
        %theirs = memref.load %fresh[%other] : !words
        memref.dealloc %fresh : !words
        %more = arith.addi %sum, %theirs : i32
        affine.yield %more : i32
      }
      affine.store %0, %out[0, symbol(%thread)] : memref<4x4xi32>
      affine.store %1, %out[1, symbol(%thread)] : memref<4x4xi32>
      affine.store %2, %out[2, symbol(%thread)] : memref<4x4xi32>
      affine.store %3, %out[3, symbol(%thread)] : memref<4x4xi32>
      gpu.return
    }
  }

  func.func @main() {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %c4 = arith.constant 4 : index
    %bytes = arith.constant 16 : i32
    %out = memref.alloca() : memref<4x4xi32>
    gpu.launch_func @kernels::@mirror blocks in (%c1, %c1, %c1) threads in (%c4, %c1, %c1)
        dynamic_shared_memory_size %bytes args(%out : memref<4x4xi32>)
    %all = vector.load %out[%c0, %c0] : memref<4x4xi32>, vector<4x4xi32>
    %flat = vector.shape_cast %all : vector<4x4xi32> to vector<16xi32>
    vector.print %flat : vector<16xi32>
    return
  }
}
