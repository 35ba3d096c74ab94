// RUN: layout-opt %s --layout-assign-swizzles=remarks --verify-diagnostics | layout-run --sanitize | grep -x 0

!matrix = memref<32x32xi32>
!part = memref<32x32xi32, strided<[36, 1]>, 3>
func.func @main() {
  %c0 = arith.constant 0 : i32
  %c1 = arith.constant 1 : index
  %c32 = arith.constant 32 : index
  %out = memref.alloc() : !matrix
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
      threads(%x, %y, %z) in (%sx = %c32, %sy = %c32, %sz = %c1) {
    // expected-remark @below {{rows cut from 36 to 32 elements, and swizzled with S<5,0,5>}}
    %padded = memref.alloc() : memref<32x36xi32, 3>
    %tile = memref.subview %padded[0, 0] [32, 32] [1, 1] : memref<32x36xi32, 3> to !part
    %place = affine.linearize_index [%y, %x] by (32, 32) : index
    %number = arith.index_cast %place : index to i32
    memref.store %number, %tile[%y, %x] : !part
    gpu.barrier
    %turned = memref.load %padded[%x, %y] : memref<32x36xi32, 3>
    memref.store %turned, %out[%y, %x] : !matrix
    gpu.terminator
  }
  %wrong = affine.for %i = 0 to 1024 iter_args(%bits = %c0) -> i32 {
    %found = affine.load %out[%i mod 32, %i floordiv 32] : !matrix
    %wanted = arith.index_cast %i : index to i32
    %difference = arith.xori %found, %wanted : i32
    %all = arith.ori %bits, %difference : i32
    affine.yield %all : i32
  }
  vector.print %wrong : i32
  return
}
