// RUN: layout-opt %s --layout-fold --split-input-file --verify-diagnostics

func.func @f(%buffer: memref<64xi8>, %i: index) {
  %a = layout.constant #layout.layout<(4,4):(5,1)>
  // expected-error @below {{the stride 5 is not a multiple of 2}}
  %x = layout.load %buffer, %a[%i, _] : memref<64xi8>, vector<4xi4>
  return
}

// -----

func.func @f(%buffer: memref<64xi8>, %i: index) {
  %a = layout.constant #layout.layout<(33,4):(4,1)>
  // expected-error @below {{needs 132 elements, but memref<64xi8> has 128}}
  // expected-note @below {{predicate}}
  %x = layout.load %buffer, %a[%i, _] : memref<64xi8>, vector<4xi4>
  return
}

// -----

func.func @f(%buffer: memref<64xi8>, %i: index) {
  %a = layout.constant #layout.layout<3:1>
  // expected-error @below {{which is not a whole number of}}
  %x = layout.load %buffer, %a[_] : memref<64xi8>, vector<3xi4>
  return
}

// -----

func.func @f(%buffer: memref<64xi8>, %i: index) {
  %a = layout.constant #layout.layout<4:1>
  // expected-error @below {{a packed access covers whole bytes}}
  %x = layout.load %buffer, %a[0] : memref<64xi8>, i4
  return
}

// -----

func.func @f(%buffer: memref<64xi4>) {
  %a = layout.constant #layout.layout<4:1>
  // expected-error @below {{keep packed elements in a memref of i8}}
  %x = layout.load %buffer, %a[_] : memref<64xi4>, vector<4xi4>
  return
}

// -----

!view = memref<4xi8, strided<[1], offset: 4>>
func.func @f(%view: !view) {
  %bytes = layout.from_memref %view : !view
  // expected-warning @below {{convert the layout with layout.recast}}
  %x = layout.load %view, %bytes[_] : !view, vector<4xi4>
  %folded = layout.constant #layout.layout<4 + 4:1>
  // expected-warning @below {{layout.recast it to the packed elements}}
  %y = layout.load %view, %folded[_] : !view, vector<4xi4>
  %nibbles = layout.recast %bytes, 8, 4
  %z = layout.load %view, %nibbles[_] : !view, vector<8xi4>
  return
}
