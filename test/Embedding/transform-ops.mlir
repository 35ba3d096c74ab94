// RUN: layout-opt %s --transform-interpreter --split-input-file --verify-diagnostics | FileCheck %s --implicit-check-not=parked

// The schedule of the manual leaves no layout and no bank conflict, and the program runs.
// RUN: layout-opt %examples/snippets/schedule.mlir --transform-interpreter -o %t 2>&1 | grep 'swizzled with'
// RUN: grep arith.xori %t && grep -v transform %t | not grep layout
// RUN: layout-run %t --sanitize | grep -x 1
// RUN: mlir-opt --load-dialect-plugin=%plugin %examples/snippets/schedule.mlir --transform-interpreter | grep arith.xori

// A tensor map changes its type on both sides of a launch.
// RUN: sed 's/"func.func"/"gpu.module"/' %S/Inputs/lower-functions.mlir > %t.device.mlir
// RUN: not layout-opt %examples/tma-copy.mlir --transform-preload-library=transform-library-paths=%t.device.mlir \
// RUN:   --transform-interpreter 2>&1 | grep 'shares a layout or a tensor map'
// RUN: not layout-opt %examples/tma-copy.mlir --transform-preload-library=transform-library-paths=%S/Inputs/lower-functions.mlir \
// RUN:   --transform-interpreter 2>&1 | grep 'shares a layout or a tensor map'

// RUN: layout-opt %examples/transpose.mlir --pass-pipeline='builtin.module(gpu.module(layout-assign-swizzles))' | grep layout.swizzle

// A handle keeps what survives, and loses what is erased.
// CHECK-LABEL: @handles
// CHECK-NOT: layout.apply %
// expected-remark @below {{function}}
func.func @handles(%buffer: memref<32xf32>, %x: f32) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c32 = arith.constant 32 : index
  // expected-remark @below {{loop}}
  scf.for %i = %c0 to %c32 step %c1 {
    %a = layout.constant #layout.layout<(4,8):(8,1)>
    %offset = layout.apply %a[%i]
    // expected-remark @below {{value}}
    // expected-note @below {{value handle points to an op result #0}}
    %y = arith.negf %x : f32
    memref.store %y, %buffer[%offset] : memref<32xf32>
  }
  return
}

module attributes {transform.with_named_sequence} {
  transform.named_sequence @__transform_main(%module: !transform.any_op) {
    %function = transform.structured.match ops{["func.func"]} in %module : (!transform.any_op) -> !transform.any_op
    %inner = transform.structured.match ops{["scf.for", "layout.apply"]} in %module : (!transform.any_op) -> !transform.any_op
    %sources = transform.structured.match ops{["arith.negf"]} in %module : (!transform.any_op) -> !transform.any_op
    %values = transform.get_result %sources[0] : (!transform.any_op) -> !transform.any_value
    transform.layout.raise %function verify : !transform.any_op
    transform.layout.lower %function no_checks : !transform.any_op
    transform.debug.emit_remark_at %function, "function" : !transform.any_op
    transform.debug.emit_remark_at %inner, "loop" : !transform.any_op
    transform.debug.emit_remark_at %values, "value" : !transform.any_value
    transform.yield
  }
}

// -----

// Only the launch of the handle is swizzled.
// CHECK-LABEL: @two
// CHECK: gpu.launch
// CHECK-NOT: layout.view
// CHECK: gpu.launch
// CHECK: layout.view
!tile = memref<32x32xf32, #gpu.address_space<workgroup>>
func.func @two(%v: f32) {
  %c1 = arith.constant 1 : index
  %c32 = arith.constant 32 : index
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
             threads(%x, %y, %z) in (%sx = %c32, %sy = %c32, %sz = %c1) workgroup(%tile: !tile) {
    memref.store %v, %tile[%x, %y] : !tile
    gpu.terminator
  }
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
             threads(%x, %y, %z) in (%sx = %c32, %sy = %c32, %sz = %c1) workgroup(%tile: !tile) {
    memref.store %v, %tile[%x, %y] : !tile
    gpu.terminator
  }
  return
}

module attributes {transform.with_named_sequence} {
  transform.named_sequence @__transform_main(%module: !transform.any_op) {
    %both = transform.structured.match ops{["gpu.launch"]} in %module : (!transform.any_op) -> !transform.any_op
    %first, %second = transform.split_handle %both : (!transform.any_op) -> (!transform.any_op, !transform.any_op)
    transform.layout.assign_swizzles %second : !transform.any_op
    transform.yield
  }
}

// -----

// expected-note @below {{because of this op}}
func.func @shares(%a: memref<4x8xf32, #layout.layout<(4,8):(1,4)>>) {
  return
}

module attributes {transform.with_named_sequence} {
  transform.named_sequence @__transform_main(%module: !transform.any_op) {
    %function = transform.structured.match ops{["func.func"]} in %module : (!transform.any_op) -> !transform.any_op
    // expected-error @below {{cannot lower this alone, since it shares a layout or a tensor map with other code}}
    transform.layout.lower %function : !transform.any_op
    transform.yield
  }
}

// -----

func.func @open() {
  // expected-note @below {{because of this op}}
  return
}

module attributes {transform.with_named_sequence} {
  transform.named_sequence @__transform_main(%module: !transform.any_op) {
    %return = transform.structured.match ops{["func.return"]} in %module : (!transform.any_op) -> !transform.any_op
    // expected-error @below {{needs a function or a module}}
    transform.layout.raise %return : !transform.any_op
    transform.yield
  }
}

// -----

func.func @replaced(%i: index) -> index {
  %a = layout.row_major (4, 8)
  %offset = layout.apply %a[%i]
  return %offset : index
}

module attributes {transform.with_named_sequence} {
  transform.named_sequence @__transform_main(%module: !transform.any_op) {
    %function = transform.structured.match ops{["func.func"]} in %module : (!transform.any_op) -> !transform.any_op
    %apply = transform.structured.match ops{["layout.apply"]} in %module : (!transform.any_op) -> !transform.any_op
    // expected-note @below {{take this handle afterwards instead}}
    %value = transform.get_result %apply[0] : (!transform.any_op) -> !transform.any_value
    // expected-error @below {{has replaced a value whose handle is used later}}
    transform.layout.lower %function : !transform.any_op
    transform.debug.emit_remark_at %value, "gone" : !transform.any_value
    transform.yield
  }
}
