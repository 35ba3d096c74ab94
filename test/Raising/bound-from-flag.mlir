// The bound that nsw gives holds of the 32-bit product alone.

// RUN: layout-run %s | FileCheck %s --match-full-lines
// RUN: layout-run %s --debug-checks --verify-raise | FileCheck %s --match-full-lines

// CHECK: 10

memref.global constant @table : memref<7xi32> = dense<[0, 10, 20, 30, 40, 50, 60]>
func.func @pick(%table: memref<7xi32>, %out: memref<1xi32>, %seed: i32, %small: i1) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1) threads(%tx, %ty, %tz) in (%sx = %c1, %sy = %c1, %sz = %c1) {
    %mask = arith.constant 1048575 : i32
    %n = arith.andi %seed, %mask : i32
    scf.if %small {
      %c7 = arith.constant 7 : i32
      %p = arith.muli %n, %n overflow<nsw> : i32
      %r = arith.remsi %p, %c7 : i32
      %i = arith.index_cast %r : i32 to index
      %x = memref.load %table[%i] : memref<7xi32>
      memref.store %x, %out[%c0] : memref<1xi32>
    } else {
      %c7 = arith.constant 7 : index
      %w = arith.index_cast %n : i32 to index
      %p = arith.muli %w, %w : index
      %i = arith.remsi %p, %c7 : index
      %x = memref.load %table[%i] : memref<7xi32>
      memref.store %x, %out[%c0] : memref<1xi32>
    }
    gpu.terminator
  }
  return
}
func.func @main() {
  %c0 = arith.constant 0 : index
  %n = arith.constant 300000 : i32
  %no = arith.constant false
  %g = memref.get_global @table : memref<7xi32>
  %out = memref.alloc() : memref<1xi32>
  func.call @pick(%g, %out, %n, %no) : (memref<7xi32>, memref<1xi32>, i32, i1) -> ()
  %x = memref.load %out[%c0] : memref<1xi32>
  vector.print %x : i32
  return
}
