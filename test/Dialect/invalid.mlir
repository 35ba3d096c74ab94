// RUN: layout-opt %s --split-input-file --verify-diagnostics

// expected-error @+1 {{the shape (4,8) and the stride (1,(2,2)) are not nested alike}}
%a = layout.constant #layout.layout<(4,8):(1,(2,2))>

// -----
// expected-error @+1 {{has an extent of 0}}
%a = layout.constant #layout.layout<(4,0):(1,4)>

// -----
%a = layout.constant #layout.layout<(4,8):
// expected-error @+1 {{nested basis strides}}
  (1,4@0@1)>

// -----
// expected-error @+1 {{the size of (4294967296,4294967296):(0,0) overflows 64 bits}}
%a = layout.constant #layout.layout<(4294967296,4294967296):(0,0)>

// -----
// expected-error @+1 {{the entry 4 goes to target 2, which is 2}}
%f = layout.constant #layout.morphism<(4,4)--(1,2)-->(4,2,4)>

// -----
// expected-error @+1 {{expected a layout such as}}
%a = layout.constant #layout.layout<(4)--(1)-->(4)>

// -----
// expected-error @+1 {{expected #layout.layout<...> or #layout.morphism<...>}}
%a = layout.constant #layout.shape<4>

// -----
// expected-error @+1 {{failed to satisfy constraint}}
%a = layout.constant 4 : index

// -----
// expected-error @+1 {{needs a shape and a stride that are nested alike}}
%a = layout.make (4, 8):(1)

// -----
// expected-error @+1 {{the integer overflows 64 bits}}
%a = layout.make 9223372036854775808:1

// -----
// expected-error @+1 {{the two fields of S<3,3,1> overlap}}
%a = layout.make S<3,3,1> o 8:1

// -----
// expected-error @+1 {{has runs that do not fit its shape}}
%a = layout.make (2, 2, 2):(1, 2, 4) {runs = array<i8: 1, 2, 0>}

// -----
func.func @f(%a: !layout.layout) {
  // expected-error @+1 {{cannot leave an entry open}}
  %x = layout.apply %a[_, 1]
  return
}

// -----
func.func @f(%a: !layout.layout, %m: memref<4xf32>) {
  // expected-error @+1 {{has 1 places for operands, but 0 operands}}
  %x = "layout.load"(%m, %a) <{coordinate = #layout.tuple<?>, operandSegmentSizes = array<i32: 1, 1, 0, 0>}> : (memref<4xf32>, !layout.layout) -> f32
  return
}

// -----
func.func @f(%a: !layout.layout, %n: index) {
  // expected-error @+1 {{this tuple must be constant}}
  %x = layout.permute %a, (%n, 0)
}

// -----
func.func @f(%a: !layout.layout) {
  // expected-error @+1 {{a tiler for each mode is written [16, 8]}}
  %x = layout.zipped_divide %a, (16, 8)
}

// -----
func.func @f(%a: !layout.layout) {
  // expected-error @+1 {{needs a layout, a positive integer}}
  %x = layout.zipped_divide %a, [0]
  return
}

// -----
func.func @f(%f: !layout.morphism) {
  // expected-error @+1 {{cannot extend a morphism}}
  %x = layout.complement %f extend : !layout.morphism
  return
}

// -----
func.func @f(%a: !layout.layout, %x: f32) {
  // expected-error @+1 {{needs two morphisms, or a layout and a tiler}}
  %y = layout.compose %a, %x : f32
  return
}

// -----
func.func @f(%n: index) {
  // expected-error @+1 {{states facts that no integer meets}}
  %x = layout.assume %n divisible_by 16 min 1 max 15
  return
}

// -----
func.func @f(%a: !layout.layout, %m: memref<64xf32>) {
  // expected-error @+1 {{needs `_` in its coordinate for the modes that the vector covers}}
  %x = layout.load %m, %a[0] : memref<64xf32>, vector<4xf32>
  return
}

// -----
func.func @f(%a: !layout.layout, %m: memref<64xi1>) {
  // expected-error @+1 {{which a memref does not pack}}
  %x = layout.load %m, %a[_] : memref<64xi1>, vector<8xi1>
  return
}
