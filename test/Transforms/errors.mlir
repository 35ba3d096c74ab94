// RUN: layout-opt %s --split-input-file --verify-diagnostics --layout-fold
// RUN: layout-opt %s --split-input-file --verify-diagnostics --convert-layout-to-arith

// One mistake is one error, however far its result travels.
func.func @no_composite(%i: index, %c: i1) -> index {
  %a = layout.constant #layout.layout<(6,2):(1,7)>
  %b = layout.constant #layout.layout<(3,2):(2,3)>
  // expected-error @+3 {{(6,2):(1,7) cannot be composed with (3,2):(2,3): the composite is not a layout}}
  // expected-note @+2 {{index 5 maps to 8, but its coordinate (2,1) would have to map to 4 + 3}}
  // expected-note @+1 {{apply the two layouts one after the other}}
  %bad = layout.compose %a, %b
  %either = scf.if %c -> !layout.layout {
    scf.yield %bad : !layout.layout
  } else {
    scf.yield %a : !layout.layout
  }
  %size = layout.size %either
  %more = arith.addi %size, %i : index
  %later = layout.make (%more, 2):(%more, %i)
  %sorted = layout.sort %later
  %x = layout.apply %sorted[%i]
  // A second mistake is still found.
  // expected-error @+1 {{there is no mode 2 among 2}}
  %other = layout.mode %a, 2
  return %x : index
}

// -----
func.func private @helper(%a: !layout.layout) -> index {
  // expected-error @+2 {{in mode 0: the tile spans 32, which does not divide 100}}
  // expected-note @+1 {{with `extend` the result is ((32,4),60):((60,1920),1)}}
  %t = layout.logical_divide %a, [32]
  %n = layout.size %t
  return %n : index
}
func.func @inlined_twice() -> (index, index) {
  %a = layout.row_major (100, 60)
  %x = call @helper(%a) : (!layout.layout) -> index
  %y = call @helper(%a) : (!layout.layout) -> index
  return %x, %y : index, index
}

// -----
func.func @constants() {
  %a = layout.row_major (4, 8)
  %minus = arith.constant -3 : index
  // expected-error @+1 {{the index 4 is outside a mode of size 4}}
  %x = layout.apply %a[4, 0]
  // expected-error @+1 {{the operand -3 is negative}}
  %b = layout.make %minus:4
  // expected-error @+1 {{the op has 3 results, but needs one for each entry of (4,8)}}
  %y:3 = layout.shape %a
  %size = layout.size %a
  // expected-error @+1 {{the assumption that 5 divides 32 is wrong}}
  %z = layout.assume %size divisible_by 5
  return
}

// -----
func.func @leaf_in_the_way(%p: index, %q: index) {
  %a = layout.make (4, 4):(%p, %q)
  // expected-error @+2 {{which of the strides %arg0 and %arg1 is smaller: %arg0 is only known at run time}}
  // expected-note @+1 {{bound it with layout.assume, or compute the larger stride as a multiple}}
  %b = layout.right_inverse %a
  %c = layout.make (%p, 4):(4, 1)
  // expected-error @+2 {{%arg0 is only known at run time}}
  // expected-note @+1 {{say that it is at least 2 with layout.assume}}
  %d = layout.squeeze %c
  // expected-error @+2 {{the standard representation of (%arg0,4):(4,1)}}
  // expected-note @+1 {{make that leaf a constant}}
  %f = layout.to_morphism %c
  return
}

// -----
func.func @profiles(%c: i1) {
  %a = layout.row_major (4, 8)
  %b = layout.row_major 32
  // expected-error @+2 {{cannot choose at run time between (4,8):(8,1) and 32:1: their profiles differ}}
  // expected-note @+1 {{give both the same nesting}}
  %either = arith.select %c, %a, %b : !layout.layout
  return
}

// -----
func.func @memory(%m: memref<64xf32>, %big: memref<7000xf32>, %i: index, %ld: index) {
  %a = layout.row_major (8, 8)
  // expected-error @+2 {{the open modes (8):(8) of (8,8):(8,1) are not provably contiguous}}
  // expected-note @+1 {{constant stride 1}}
  %column = layout.load %m, %a[_, %i] : memref<64xf32>, vector<8xf32>
  // expected-error @+1 {{have 8 elements, but vector<4xf32> has 4}}
  %half = layout.load %m, %a[%i, _] : memref<64xf32>, vector<4xf32>
  %unknown = layout.make (8, 8):(8, %ld)
  // expected-error @+2 {{are not provably contiguous}}
  // expected-note @+1 {{constant stride 1}}
  %row = layout.load %m, %unknown[%i, _] : memref<64xf32>, vector<8xf32>
  %torn = layout.swizzle %a, S<2,1,3>
  // expected-error @+2 {{are not provably contiguous}}
  // expected-note @+1 {{one aligned run of 2 elements}}
  %swizzled = layout.load %m, %torn[%i, _] : memref<64xf32>, vector<8xf32>

  %long = layout.constant #layout.layout<S<3,3,3> o 65:1>
  // expected-error @+2 {{needs 73 elements, but memref<64xf32> has 64}}
  // expected-note @+1 {{predicate the access with `if`}}
  %x = layout.load %m, %long[%i] : memref<64xf32>
  %matrix = layout.row_major (100, 70)
  %tile = layout.local_tile %matrix, [32, 32], [%i, %i] extend
  // expected-error @+2 {{needs 8986 elements, but memref<7000xf32> has 7000}}
  // expected-note @+1 {{predicate the access with `if`}}
  %y = layout.load %big, %tile[0] : memref<7000xf32>
  return
}

// -----
// expected-error @+1 {{its calls are recursive}}
func.func private @again(%a: !layout.layout) {
  call @again(%a) : (!layout.layout) -> ()
  return
}
func.func @recursion() {
  %a = layout.row_major 4
  call @again(%a) : (!layout.layout) -> ()
  return
}

// -----
// expected-error @+1 {{an operand of layout.assume is defined after it}}
%k = layout.assume %k
%a = layout.row_major %k

// -----
// A mistake in the text stays an error in code that may run.
func.func @guarded(%c: i1, %n: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c4 = arith.constant 4 : index
  %a = layout.row_major (4, %n)
  scf.if %c {
    // expected-error @+1 {{the index 4 is outside a mode of size 4}}
    %x = layout.apply %a[4, %c1]
  }
  scf.for %k = %c0 to %c4 step %c1 {
    // expected-error @+1 {{the index 4 is outside a mode of size 4}}
    %x = layout.apply %a[%c4, %k]
  }
  return
}
