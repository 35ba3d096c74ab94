// RUN: layout-opt %s --layout-to-nvvm-pipeline | %extract | FileCheck %s
// CHECK: ld.global.{{v4.b32|v2.b64}}
//
// RUN: sed 's/arith.addi %%splat, %%lanes/arith.muli %%splat, %%lanes/' %s \
// RUN:   | layout-opt --layout-raise=remarks 2>&1 | FileCheck %s --check-prefix=LEFT
// LEFT: remark: not raised: its lanes are not provably a fixed distance apart

module attributes {gpu.container_module} { gpu.module @m {
  gpu.func @k(%memory: memref<1000x128xf32>, %ids: memref<64xi32>, %out: memref<64x128xf32>) kernel
      attributes {known_block_size = array<i32: 32, 1, 1>, known_grid_size = array<i32: 64, 1, 1>} {
    %table = memref.assume_alignment %memory, 64 : memref<1000x128xf32>
    %c0 = arith.constant 0 : index
    %all = arith.constant dense<true> : vector<4xi1>
    %none = arith.constant dense<0.0> : vector<4xf32>
    %t = gpu.thread_id x
    %b = gpu.block_id x
    %id = memref.load %ids[%b] : memref<64xi32>
    %row = arith.index_cast %id : i32 to index
    %column = affine.apply affine_map<()[t] -> (t * 4)>()[%t]
    %first = affine.apply affine_map<()[r, t] -> (r * 128 + t * 4)>()[%row, %t]
    %splat = vector.broadcast %first : index to vector<4xindex>
    %lanes = vector.step : vector<4xindex>
    %at = arith.addi %splat, %lanes : vector<4xindex>
    %v = vector.gather %table[%c0, %c0] [%at], %all, %none
        : memref<1000x128xf32>, vector<4xindex>, vector<4xi1>, vector<4xf32> into vector<4xf32>
    vector.store %v, %out[%b, %column] : memref<64x128xf32>, vector<4xf32>
    gpu.return
  }
} }
