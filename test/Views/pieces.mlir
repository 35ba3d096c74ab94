// RUN: layout-opt %s --convert-layout-to-arith | FileCheck %s

!tile = memref<8x64xf16>

func.func @f(%i: index, %j: index) -> (vector<16xf16>, vector<16xf16>, vector<2xf16>) {
  %c4 = arith.constant 4 : index
  %c8 = arith.constant 8 : index
  %buffer = memref.alloc() {alignment = 16} : memref<512xf16>
  %a = layout.constant #layout.layout<S<3,3,3> o (8,64):(64,1)>
  %tile = layout.view %buffer, %a : memref<512xf16> to !tile
  %by_8 = arith.muli %j, %c8 : index
  %by_4 = arith.muli %j, %c4 : index
  // CHECK-COUNT-2: vector.load {{.*}} {alignment = 16 : i64} : memref<512xf16>, vector<8xf16>
  %x = vector.load %tile[%i, %by_8] : !tile, vector<16xf16>
  // CHECK-COUNT-4: vector.load {{.*}} {alignment = 8 : i64} : memref<512xf16>, vector<4xf16>
  %y = vector.load %tile[%i, %by_4] : !tile, vector<16xf16>
  // CHECK-COUNT-2: memref.load
  %z = vector.load %tile[%i, %j] : !tile, vector<2xf16>
  return %x, %y, %z : vector<16xf16>, vector<16xf16>, vector<2xf16>
}
