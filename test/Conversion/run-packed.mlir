// RUN: layout-run %s --debug-checks | FileCheck %s --match-full-lines
// RUN: layout-opt %s --layout-fold | layout-run | FileCheck %s --match-full-lines
// RUN: layout-opt %s --layout-to-nvvm-pipeline | %extract | FileCheck %s --check-prefix=PTX

memref.global "private" @bytes : memref<8xi8> = dense<[0x10, 0x32, 0x54, 0x76, 0x98, 0xBA, 0xDC, 0xFE]> {alignment = 8}

func.func private @nibbles(%v: vector<4xi4>) {
  %wide = arith.extui %v : vector<4xi4> to vector<4xi32>
  vector.print %wide : vector<4xi32>
  return
}

func.func @run_time(%bytes: memref<8xi8>, %pitch: index, %i: index, %exists: i1) {
  %a = layout.make (2, 4):(%pitch, 1)
  %v = layout.load %bytes, %a[%i, _] if %exists : memref<8xi8>, vector<4xi4>
  call @nibbles(%v) : (vector<4xi4>) -> ()
  %swizzled = layout.constant #layout.layout<S<1,2,1> o (4,2):(1,8)>
  %w = layout.load %bytes, %swizzled[_, %i] : memref<8xi8>, vector<4xi4>
  call @nibbles(%w) : (vector<4xi4>) -> ()
  return
}

func.func @main() {
  %c1 = arith.constant 1 : index
  %c6 = arith.constant 6 : index
  %true = arith.constant true
  %false = arith.constant false
  %bytes = memref.get_global @bytes : memref<8xi8>
  // CHECK: ( 6, 7, 8, 9 )
  // CHECK-NEXT: ( 12, 13, 14, 15 )
  // CHECK-NEXT: ( 0, 0, 0, 0 )
  // CHECK-NEXT: ( 12, 13, 14, 15 )
  call @run_time(%bytes, %c6, %c1, %true) : (memref<8xi8>, index, index, i1) -> ()
  call @run_time(%bytes, %c6, %c1, %false) : (memref<8xi8>, index, index, i1) -> ()

  // CHECK-NEXT: ( 0, 1, 0, 0, 1, 1, 0, 0 )
  %bits = layout.column_major (8, 8)
  %flags = layout.load %bytes, %bits[_, 1] : memref<8xi8>, vector<8xi1>
  %numbers = arith.extui %flags : vector<8xi1> to vector<8xi32>
  vector.print %numbers : vector<8xi32>

  // A kernel widens eight 4-bit floats, and stores them into a word.
  // PTX: ld.global.b32
  // PTX: st.global.b32
  %words = memref.alloc() : memref<2xi32>
  %floats = memref.alloc() : memref<8xf32>
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
      threads(%x, %y, %z) in (%sx = %c1, %sy = %c1, %sz = %c1) {
    %aligned = memref.assume_alignment %bytes, 8 : memref<8xi8>
    %rows = layout.row_major (2, 8)
    %weights = layout.load %aligned, %rows[%x, _] : memref<8xi8>, vector<8xf4E2M1FN>
    layout.store %weights, %words, %rows[1, _] : memref<2xi32>, vector<8xf4E2M1FN>
    %wide = arith.extf %weights : vector<8xf4E2M1FN> to vector<8xf32>
    layout.store %wide, %floats, %rows[0, _] if %true : memref<8xf32>, vector<8xf32>
    gpu.terminator
  }
  // CHECK-NEXT: ( 0, 0.5, 1, 1.5, 2, 3, 4, 6 )
  %c0 = arith.constant 0 : index
  %all = vector.load %floats[%c0] : memref<8xf32>, vector<8xf32>
  vector.print %all : vector<8xf32>
  // CHECK-NEXT: 1985229328
  %word = memref.load %words[%c1] : memref<2xi32>
  vector.print %word : i32

  // In a memref of i4, each element has a byte of its own.
  // CHECK-NEXT: 5
  %loose = memref.view %bytes[%c0][] : memref<8xi8> to memref<8xi4>
  %line = layout.constant #layout.layout<8:1>
  %five = arith.constant 5 : i4
  layout.store %five, %loose, %line[1] : memref<8xi4>
  %byte = memref.load %bytes[%c1] : memref<8xi8>
  %low = arith.constant 15 : i8
  %number = arith.andi %byte, %low : i8
  vector.print %number : i8
  return
}
