// A transpose as one tile.copy, from row-major to column-major.

module attributes {gpu.container_module} {
  gpu.module @kernels {
    gpu.func @transpose(%source: memref<64x32xi32>, %target: memref<32x64xi32>) kernel {
      tile.copy %source as #layout.layout<(64,32):(32,1)>
          to %target as #layout.layout<(64,32):(1,64)> threads 128
          : memref<64x32xi32>, memref<32x64xi32>
      gpu.return
    }
  }

  func.func @main() -> i32 {
    %c1 = arith.constant 1 : index
    %c128 = arith.constant 128 : index
    %none = arith.constant 0 : i32
    %source = memref.alloc() : memref<64x32xi32>
    %target = memref.alloc() : memref<32x64xi32>
    affine.for %i = 0 to 64 {
      affine.for %j = 0 to 32 {
        %k = affine.apply affine_map<(i, j) -> (i * 100 + j + 1)>(%i, %j)
        %value = arith.index_cast %k : index to i32
        affine.store %value, %source[%i, %j] : memref<64x32xi32>
        affine.store %none, %target[%j, %i] : memref<32x64xi32>
      }
    }
    gpu.launch_func @kernels::@transpose
        blocks in (%c1, %c1, %c1) threads in (%c128, %c1, %c1)
        args(%source : memref<64x32xi32>, %target : memref<32x64xi32>)
    %wrong = affine.for %k = 0 to 2048 iter_args(%count = %none) -> i32 {
      %wanted = affine.load %source[%k floordiv 32, %k mod 32] : memref<64x32xi32>
      %found = affine.load %target[%k mod 32, %k floordiv 32] : memref<32x64xi32>
      %differs = arith.cmpi ne, %wanted, %found : i32
      %one = arith.extui %differs : i1 to i32
      %sum = arith.addi %count, %one : i32
      affine.yield %sum : i32
    }
    vector.print str "mismatches: "
    vector.print %wrong : i32
    return %wrong : i32
  }
}
