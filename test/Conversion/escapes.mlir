// RUN: layout-opt %s --split-input-file --verify-diagnostics --convert-layout-to-arith --allow-unregistered-dialect

// expected-error @+1 {{@public takes or returns a '!layout.layout', which has no form at run time; make the function private}}
func.func @public(%a: !layout.layout) -> index {
  %c = layout.coalesce %a
  %n = layout.size %c
  return %n : index
}

// -----
// expected-error @+1 {{@external takes or returns}}
func.func private @external() -> !layout.layout
func.func @f() -> index {
  %a = call @external() : () -> !layout.layout
  %n = layout.size %a
  return %n : index
}

// -----
gpu.module @kernels {
  // expected-error @+1 {{pass the leaves to the kernel and rebuild the layout there with layout.make}}
  gpu.func @kernel(%a: !layout.layout) kernel {
    gpu.return
  }
}

// -----
func.func @while(%c: i1) -> index {
  %a = layout.row_major 4
  // expected-error @+1 {{'scf.while' needs a '!layout.layout'}}
  %b = scf.while (%l = %a) : (!layout.layout) -> !layout.layout {
    scf.condition(%c) %l : !layout.layout
  } do {
  ^body(%l: !layout.layout):
    scf.yield %l : !layout.layout
  }
  %n = layout.size %b
  return %n : index
}

// -----
func.func @branch() -> index {
  %a = layout.row_major 4
  // expected-error @+1 {{a layout can pass through private functions, arith.select, scf.if, scf.for and into gpu.launch}}
  cf.br ^next(%a : !layout.layout)
^next(%b: !layout.layout):
  %n = layout.size %b
  return %n : index
}

// -----
func.func @foreign() {
  %a = layout.row_major 4
  // expected-error @+1 {{'other.use' needs a '!layout.layout'}}
  "other.use"(%a) : (!layout.layout) -> ()
  return
}

// -----
func.func @morphisms(%c: i1) {
  %f = layout.constant #layout.morphism<(2)--(1)-->(2)>
  %g = layout.constant #layout.morphism<(2)--(2)-->(2,2)>
  // expected-error @+1 {{a morphism must be constant}}
  %h = arith.select %c, %f, %g : !layout.morphism
  return
}
