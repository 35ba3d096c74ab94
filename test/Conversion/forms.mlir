// Properties/lowering-is-exact.test executes these forms.
// RUN: layout-opt %s --convert-layout-to-arith | grep -v arith.constant \
// RUN:   | FileCheck %s --implicit-check-not=layout. --implicit-check-not=arith.rem --implicit-check-not=arith.div

// CHECK-LABEL: func @coalesced
// CHECK-NEXT: return %arg0
func.func @coalesced(%i: index) -> index {
  %a = layout.constant #layout.layout<((3,4),5):((1,3),12)>
  %x = layout.apply %a[%i]
  return %x : index
}

// CHECK-LABEL: func @no_remainder
// CHECK-NEXT: %[[I:.*]] = arith.index_castui %arg0 : index to i32
// CHECK-NEXT: %[[A:.*]] = arith.muli %[[I]], %c56_i32
// CHECK-NEXT: %{{.*}}, %[[Q:.*]] = arith.mului_extended %[[I]]
// CHECK-NEXT: %[[B:.*]] = arith.muli %[[Q]], %c-5375_i32
// CHECK-NEXT: arith.addi %[[A]], %[[B]] : i32
// CHECK-NEXT: arith.index_castui
// CHECK-NEXT: return
func.func @no_remainder(%i: index) -> index {
  %a = layout.row_major (96, 56)
  %x = layout.apply %a[%i]
  return %x : index
}

// CHECK-LABEL: func @wide_offsets_from_a_narrow_index
// CHECK: arith.mului_extended {{.*}} : i32
// CHECK: arith.muli {{.*}} : index
func.func @wide_offsets_from_a_narrow_index(%i: index) -> index {
  %a = layout.make (3, 5):(8589934592, 1)
  %x = layout.apply %a[%i]
  return %x : index
}

// CHECK-LABEL: func @dynamic_is_wide
// CHECK: arith.muli {{.*}} : index
// CHECK-NOT: arith.muli {{.*}} : i32
func.func @dynamic_is_wide(%i: index, %s: index) -> index {
  %a = layout.make 100:%s unchecked
  %x = layout.apply %a[%i]
  return %x : index
}

// CHECK-LABEL: func @bounded_is_narrow
// CHECK: arith.muli {{.*}} : i32
func.func @bounded_is_narrow(%i: index, %any: index) -> index {
  %s = layout.assume %any max 1000000
  %a = layout.make 100:%s
  %x = layout.apply %a[%i]
  return %x : index
}

// The swizzle is computed once, before the loop over stages.
// CHECK-LABEL: func @swizzle_once
// CHECK: arith.xori
// CHECK: scf.for
// CHECK-NOT: arith.xori
// CHECK: return
func.func @swizzle_once(%m: memref<?xf16>, %i: index, %stages: index, %v: f16) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %a = layout.constant #layout.layout<S<3,3,3> o ((8,64),4):((64,1),512)>
  scf.for %stage = %c0 to %stages step %c1 {
    layout.store %v, %m, %a[%i, %stage] : memref<?xf16>
  }
  return
}

// One comparison guards eight elements, and the mode that the tile divides has none.
// CHECK-LABEL: func @one_check_for_a_vector
// CHECK: arith.cmpi
// CHECK-NOT: arith.cmpi
// CHECK: scf.if
// CHECK-NEXT: vector.load {{.*}} {alignment = 16 : i64}
func.func @one_check_for_a_vector(%any: memref<?xf16>, %i: index, %tile: index) -> vector<8xf16> {
  %m = memref.assume_alignment %any, 16 : memref<?xf16>
  %a = layout.row_major (100, 64)
  %tiles = layout.zipped_divide %a, [32, 8] extend
  %exists = layout.in_bounds %a, [32, 8], [(%i, _), %tile]
  %v = layout.load %m, %tiles[(%i, _), %tile] if %exists : memref<?xf16>, vector<8xf16>
  return %v : vector<8xf16>
}

// Rows of 70 floats are 8 bytes apart from alignment, whatever the buffer's is.
// CHECK-LABEL: func @alignment_is_proved
// CHECK: vector.load {{.*}} {alignment = 8 : i64}
// CHECK: vector.load %arg1[%{{.*}}] : memref
func.func @alignment_is_proved(%any: memref<?xf32>, %unknown: memref<?xf32>, %i: index)
    -> (vector<4xf32>, vector<4xf32>) {
  %m = memref.assume_alignment %any, 16 : memref<?xf32>
  %a = layout.make (100, 4):(70, 1)
  %v = layout.load %m, %a[%i, _] : memref<?xf32>, vector<4xf32>
  %w = layout.load %unknown, %a[%i, _] : memref<?xf32>, vector<4xf32>
  return %v, %w : vector<4xf32>, vector<4xf32>
}
