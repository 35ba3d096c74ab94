// A 2 x 4 matrix of bytes whose rows are ever further apart. Its pages are never
// touched but for eight bytes. The extent that is tested is 2 * pitch + 4.

// RUN: layout-run %s --profile | tee %t.profile | FileCheck %s
// RUN: layout-run %s --debug-checks --verify-raise | FileCheck %s
// RUN: layout-run %s --narrow-versions=false | FileCheck %s
// CHECK-COUNT-7: {{^}}( 0, 2, 4, 6, 1, 3, 5, 7 )

// Three launches of 8 threads are narrow, and four are not.
// RUN: FileCheck %s --check-prefix=HOST < %t.profile
// HOST: profile of @fill{{(_launched)?}}: {{.*}} 8 sectors
// HOST: profile of @fill_narrow{{(_launched)?}}: {{.*}} 6 sectors

// With a token, the kernel chooses.
// RUN: sed 's/gpu.launch_func/%%t = gpu.wait async %%u = & async [%%t]/; s#// Waits here.#gpu.wait [%%u]#' %s > %t.mlir
// RUN: layout-opt %t.mlir --layout-narrow-kernels=remarks 2>&1 | grep 'remark: .* the kernel chooses'
// RUN: layout-run %t.mlir --debug-checks | FileCheck %s

// RUN: layout-opt %s --layout-to-nvvm-pipeline=narrow-versions=false | not grep fill_narrow

!matrix = memref<?x?xi8, strided<[?, 1]>>
module attributes {gpu.container_module} {
  gpu.module @kernels {
    gpu.func @fill(%a: !matrix) kernel attributes {known_block_size = array<i32: 8, 1, 1>} {
      %c0 = arith.constant 0 : index
      %c1 = arith.constant 1 : index
      %rows = memref.dim %a, %c0 : !matrix
      %columns = memref.dim %a, %c1 : !matrix
      %count = arith.muli %rows, %columns : index
      %first = gpu.thread_id x
      %step = gpu.block_dim x
      scf.for %i = %first to %count step %step {
        %column, %row = affine.delinearize_index %i into (%columns, %rows) : index, index
        %x = arith.index_cast %i : index to i8
        memref.store %x, %a[%row, %column] : !matrix
      }
      gpu.return
    }
  }

  func.func @run(%pitch: index) {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %c2 = arith.constant 2 : index
    %c4 = arith.constant 4 : index
    %c8 = arith.constant 8 : index
    %size = arith.addi %pitch, %c4 : index
    %buffer = memref.alloc(%size) {alignment = 32} : memref<?xi8>
    %a = memref.reinterpret_cast %buffer to offset: [0], sizes: [%c2, %c4], strides: [%pitch, 1] : memref<?xi8> to !matrix
    gpu.launch_func @kernels::@fill blocks in (%c1, %c1, %c1) threads in (%c8, %c1, %c1) args(%a : !matrix)
    // Waits here.
    %top = vector.load %buffer[%c0] : memref<?xi8>, vector<4xi8>
    %bottom = vector.load %buffer[%pitch] : memref<?xi8>, vector<4xi8>
    %both = vector.shuffle %top, %bottom [0, 1, 2, 3, 4, 5, 6, 7] : vector<4xi8>, vector<4xi8>
    vector.print %both : vector<8xi8>
    memref.dealloc %buffer : memref<?xi8>
    return
  }

  func.func @main() {
    %pitches = arith.constant dense<[64, 65536, 536870904, 536870912, 1073741824, 2147483648, 4294967328]> : vector<7xindex>
    affine.for %k = 0 to 7 {
      %pitch = vector.extract %pitches[%k] : index from vector<7xindex>
      func.call @run(%pitch) : (index) -> ()
    }
    return
  }
}
