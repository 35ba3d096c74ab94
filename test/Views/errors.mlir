// RUN: layout-opt %s --convert-layout-to-arith --split-input-file --verify-diagnostics

// expected-error @below {{needs the shape [4, 8]}}
func.func private @f(memref<8x4xf32, #layout.layout<(4,8):(1,4)>>)

// -----

// expected-error @below {{before the start of its buffer}}
func.func private @f(memref<8xf32, #layout.layout<8:-1>>)

// -----

// expected-error @below {{must give offsets}}
func.func private @f(memref<8xf32, #layout.layout<8:1@0>>)

// -----

// expected-error @below {{where the layout has one element}}
memref.global @g : memref<2xi32, #layout.layout<2:0>> = dense<[1, 2]>

// -----

func.func @f(%buffer: memref<32xf32>) {
  %a = layout.constant #layout.layout<(4,8):(1,4)>
  // expected-error @below {{element type and memory space}}
  %v = layout.view %buffer, %a : memref<32xf32> to memref<4x8xi32>
  return
}

// -----

func.func @f(%buffer: memref<32xf32>) {
  %a = layout.constant #layout.layout<(4,8):(1,4)>
  // expected-error @below {{mode 1 of (4,8):(1,4) has the size 8}}
  %v = layout.view %buffer, %a : memref<32xf32> to memref<4x4xf32>
  return
}

// -----

func.func @f(%buffer: memref<32xf32>) {
  %a = layout.constant #layout.layout<(4,8):(1,4)>
  // expected-error @below {{has 2 modes}}
  %v = layout.view %buffer, %a : memref<32xf32> to memref<4x4x2xf32>
  return
}

// -----

func.func @f(%buffer: memref<31xf32>) {
  %a = layout.constant #layout.layout<(4,8):(1,4)>
  // expected-error @below {{needs 32 elements}}
  %v = layout.view %buffer, %a : memref<31xf32> to memref<4x8xf32>
  return
}

// -----

func.func private @g(memref<4x8xf32>)
func.func @f(%buffer: memref<32xf32>) {
  %a = layout.constant #layout.layout<(4,8):(1,4)>
  // expected-note @below {{the view is here}}
  %v = layout.view %buffer, %a : memref<32xf32> to memref<4x8xf32>
  // expected-error @below {{'func.call' takes a memref with a layout, but is no access}}
  call @g(%v) : (memref<4x8xf32>) -> ()
  return
}

// -----

func.func @f(%buffer: memref<32xf32>) {
  %a = layout.constant #layout.layout<(4,8):(1,4)>
  // expected-note @below {{the view is here}}
  %v = layout.view %buffer, %a : memref<32xf32> to memref<4x8xf32>
  // expected-error @below {{compose the two layouts}}
  %x = layout.load %v, %a[0] : memref<4x8xf32>
  return
}

// -----

func.func @f(%buffer: memref<512xf16, 3>, %i: index) {
  %a = layout.constant #layout.layout<S<3,2,4> o (8,64):(64,1)>
  %c8 = arith.constant 8 : index
  // expected-note @below {{the view is here}}
  %v = layout.view %buffer, %a : memref<512xf16, 3> to memref<8x64xf16, 3>
  // expected-error @below {{moves 8 elements at once, but in this view only 4 are provably adjacent}}
  %x = nvgpu.ldmatrix %v[%i, %c8] {numTiles = 1 : i32, transpose = false} : memref<8x64xf16, 3> -> vector<1x2xf16>
  return
}

// -----

!gaps = memref<4x4xi32, #layout.layout<S<1,0,3> o (4,4):(8,1)>>
func.func @swizzled_gaps(%a: !gaps, %x: i32) {
  // expected-error @below {{'gpu.memset' would write between the elements of}}
  gpu.memset %a, %x : !gaps, i32
  return
}
