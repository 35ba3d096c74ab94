// RUN: layout-opt %s --split-input-file --transform-interpreter --convert-layout-to-arith \
// RUN:   --verify-diagnostics | FileCheck %s

module attributes {transform.with_named_sequence} {
  func.func @multibuffer(%source: memref<4x8xindex>) {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %c4 = arith.constant 4 : index
    %tile = memref.alloc() {stage} : memref<8xindex>
    %plain = layout.row_major (8)
    scf.for %i = %c0 to %c4 step %c1 {
      %row = memref.subview %source[%i, 0] [1, 8] [1, 1]
          : memref<4x8xindex> to memref<8xindex, strided<[1], offset: ?>>
      memref.copy %row, %tile : memref<8xindex, strided<[1], offset: ?>> to memref<8xindex>
      // expected-warning @+1 {{the offset of memref<8xindex, strided<[1], offset: ?>> is not added to this access; take the layout from layout.from_memref}}
      %lost = layout.load %tile, %plain[1] : memref<8xindex>
      %own = layout.from_memref %tile : memref<8xindex>
      %pairs = layout.logical_divide %own, 2
      %pair = layout.slice %pairs[_, %i]
      %kept = layout.load %tile, %pair[1] : memref<8xindex>
    }
    return
  }
  transform.named_sequence @__transform_main(%root: !transform.any_op) {
    %a = transform.structured.match ops{["memref.alloc"]} attributes {stage} in %root
        : (!transform.any_op) -> !transform.op<"memref.alloc">
    transform.memref.multibuffer %a {factor = 2} : (!transform.op<"memref.alloc">) -> !transform.any_op
    transform.yield
  }
}

// -----
!fixed = memref<4xf32, strided<[1], offset: 16>>
!moving = memref<4xf32, strided<[1], offset: ?>>
module attributes {transform.with_named_sequence} {
  func.func @offsets(%fixed: !fixed, %a: !moving, %b: !moving, %c: i1) {
    %plain = layout.make 4:1
    // expected-warning @+1 {{layout.from_memref}}
    %0 = layout.load %fixed, %plain[1] : !fixed
    %rows = layout.row_major (8, 4)
    %row = layout.slice %rows[4, _]
    // expected-warning @+1 {{layout.from_memref}}
    %further = layout.load %fixed, %row[1] : !fixed
    %folded = layout.constant #layout.layout<16 + (4):(1)>
    %1 = layout.load %fixed, %folded[1] : !fixed
    %of_a = layout.from_memref %a : !moving
    // expected-warning @+1 {{layout.from_memref}}
    layout.store %1, %b, %of_a[1] : !moving
    %fields:4 = memref.extract_strided_metadata %b : !moving -> memref<f32>, index, index, index
    %by_hand = layout.make %fields#1 + (4):(1)
    %2 = layout.load %b, %by_hand[1] : !moving
    %of_b = layout.from_memref %b : !moving
    %either = arith.select %c, %of_b, %by_hand : !layout.layout
    %3 = layout.load %b, %either[1] : !moving
    return
  }

  // The buffer goes on behind the view.
  func.func @behind(%whole: memref<16xf32>, %i: index) {
    %view = memref.subview %whole[0] [4] [1] : memref<16xf32> to memref<4xf32, strided<[1]>>
    %a = layout.from_memref %whole : memref<16xf32>
    %0 = layout.load %view, %a[%i] : memref<4xf32, strided<[1]>>
    return
  }

  // CHECK-LABEL: func @alignments
  memref.global @table : memref<64xf32> = uninitialized {alignment = 16}
  func.func @alignments(%any: !moving, %i: index, %k: index) {
    %c4 = arith.constant 4 : index
    %c8 = arith.constant 8 : index
    %matrix = memref.alloc() {alignment = 16} : memref<32x32xf32>
    // CHECK: vector.load {{.*}} {alignment = 16 : i64}
    %column = arith.muli %k, %c4 : index
    %row = memref.subview %matrix[%i, %column] [1, 4] [1, 1] : memref<32x32xf32> to !moving
    %a = layout.from_memref %row : !moving
    %0 = layout.load %row, %a[_] : !moving, vector<4xf32>
    // CHECK: vector.load {{.*}} {alignment = 8 : i64}
    %odd = memref.subview %matrix[%i, 2] [1, 4] [1, 1] : memref<32x32xf32> to !moving
    %b = layout.from_memref %odd : !moving
    %1 = layout.load %odd, %b[_] : !moving, vector<4xf32>
    // CHECK: vector.load {{.*}} {alignment = 16 : i64}
    %assumed = memref.assume_alignment %any, 16 : !moving
    %c = layout.from_memref %assumed : !moving
    %2 = layout.load %assumed, %c[_] : !moving, vector<4xf32>
    // CHECK: vector.load %{{.*}}] : memref
    %plain = layout.make 4:1
    // expected-warning @+1 {{layout.from_memref}}
    %3 = layout.load %assumed, %plain[_] : !moving, vector<4xf32>
    // CHECK: vector.load {{.*}} {alignment = 8 : i64}
    %bytes = memref.alloc() {alignment = 16} : memref<64xi8>
    %floats = memref.view %bytes[%c8][] : memref<64xi8> to memref<4xf32>
    %4 = layout.load %floats, %plain[_] : memref<4xf32>, vector<4xf32>
    // CHECK: vector.load {{.*}} {alignment = 16 : i64}
    %table = memref.get_global @table : memref<64xf32>
    %5 = layout.load %table, %plain[_] : memref<64xf32>, vector<4xf32>
    return
  }
  transform.named_sequence @__transform_main(%root: !transform.any_op) {
    transform.yield
  }
}
