// Prints 35. One buffer is written by memref.store and read by layout.load.
func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c3 = arith.constant 3 : index
  %c32 = arith.constant 32 : index
  %n = arith.constant 1024 : index
  %z = arith.constant 0.0 : f32
  %a = memref.alloc() {alignment = 16} : memref<32x32xf32>
  %b = memref.alloc() {alignment = 16} : memref<32x32xf32>
  scf.for %i = %c0 to %n step %c1 {
    %r = arith.divui %i, %c32 : index
    %c = arith.remui %i, %c32 : index
    %x = arith.index_cast %i : index to i32
    %f = arith.sitofp %x : i32 to f32
    memref.store %f, %a[%r, %c] : memref<32x32xf32>
    memref.store %z, %b[%r, %c] : memref<32x32xf32>
  }
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1) threads(%t, %ty, %tz) in (%sx = %c32, %sy = %c1, %sz = %c1) workgroup(%s : memref<32x32xf32, #gpu.address_space<workgroup>>) {
    %l = layout.row_major (32, 32)
    scf.for %i = %c0 to %c32 step %c1 {
      %v = memref.load %a[%i, %t] : memref<32x32xf32>
      memref.store %v, %s[%i, %t] : memref<32x32xf32, #gpu.address_space<workgroup>>
    }
    gpu.barrier
    scf.for %i = %c0 to %c32 step %c1 {
      %v = layout.load %s, %l[%t, %i] : memref<32x32xf32, #gpu.address_space<workgroup>>
      memref.store %v, %b[%i, %t] : memref<32x32xf32>
    }
    gpu.terminator
  }
  %res = memref.load %b[%c3, %c1] : memref<32x32xf32>
  vector.print %res : f32
  return
}
