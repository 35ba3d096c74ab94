// RUN: layout-opt %s --layout-fold --split-input-file --verify-diagnostics

func.func @f(%buffer: memref<64xi8>, %i: index) {
  %a = layout.constant #layout.layout<-9 + (6,6):(8,1)>
  // expected-error @below {{reaches the offset -9, before the start of its buffer}}
  // expected-note @below {{for a halo, predicate the access}}
  %x = layout.load %buffer, %a[%i] : memref<64xi8>
  return
}

// -----

func.func @f(%buffer: memref<64xi8>, %i: index) {
  %a = layout.constant #layout.layout<(4,8):(1@0,1@1)>
  // expected-error @below {{must give offsets}}
  %x = layout.load %buffer, %a[%i] : memref<64xi8>
  // expected-error @below {{needs one for each entry}}
  // expected-note @below {{layout.apply_coord}}
  %y = layout.apply %a[%i]
  // expected-error @below {{the stride 1@0 is no integer}}
  %z:2 = layout.stride %a
  return
}

// -----

func.func @f(%buffer: memref<64xi8>, %i: index) {
  %a = layout.constant #layout.layout<7 + 8:-1>
  // expected-error @below {{not provably contiguous}}
  // expected-note @below {{constant stride 1}}
  %x = layout.load %buffer, %a[_] : memref<64xi8>, vector<8xi8>
  return
}

// -----

func.func @f(%flag: i1) {
  %a = layout.constant #layout.layout<4:1@0>
  %b = layout.constant #layout.layout<4:1@1>
  // expected-error @below {{their axes differ}}
  %c = arith.select %flag, %a, %b : !layout.layout
  return
}

// -----

func.func @f(%n: index) {
  // expected-error @below {{the stride n@k is spelled `n axis k`}}
  %a = layout.make (%n, 4):(1@0, 1@1)
  return
}

// -----

func.func @f() {
  %a = layout.constant #layout.layout<4:1@1>
  // expected-error @below {{layout.apply_coord gives a result for each axis}}
  %x, %y = layout.apply %a[1]
  return
}

// -----

func.func @f() {
  // expected-error @below {{has a sign or an axis on an extent}}
  %a = layout.make -4:1
  return
}
