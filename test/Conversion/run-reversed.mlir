// RUN: layout-run %s --debug-checks 2>&1 | FileCheck %s --match-full-lines --implicit-check-not=warning
// RUN: layout-opt %s --layout-fold | layout-run | FileCheck %s --match-full-lines
// RUN: layout-opt %s --int-range-optimizations --canonicalize | layout-run | FileCheck %s --match-full-lines

!any = memref<?x?xi32, strided<[?, ?], offset: ?>>
memref.global "private" @numbers : memref<3x4xi32> = dense<[[0, 1, 2, 3], [4, 5, 6, 7], [8, 9, 10, 11]]>

func.func private @print(%buffer: !any, %a: !layout.layout) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %size = layout.size %a
  scf.for %i = %c0 to %size step %c1 {
    %x = layout.load %buffer, %a[%i] : !any
    vector.print %x : i32 punctuation <comma>
  }
  vector.print str "end\n"
  return
}

func.func @any_sign(%view: !any) {
  %a = layout.from_memref %view signed : !any
  call @print(%view, %a) : (!any, !layout.layout) -> ()
  return
}

func.func @upside_down(%matrix: memref<?x?xi32>, %last: index, %m: index, %n: index) {
  %view = memref.subview %matrix[%last, 0] [%m, %n] [-1, 1]
      : memref<?x?xi32> to memref<?x?xi32, strided<[?, 1], offset: ?>>
  %any = memref.cast %view : memref<?x?xi32, strided<[?, 1], offset: ?>> to !any
  %a = layout.from_memref %any : !any
  %tiles = layout.zipped_divide %a, [3, 2]
  call @print(%any, %tiles) : (!any, !layout.layout) -> ()
  return
}

// Either direction, picked at run time. An offset of it may be negative.
func.func @choose(%backward: i1, %i: index, %n: index) -> i1 {
  %c0 = arith.constant 0 : index
  %minus_n = arith.subi %c0, %n : index
  %up = layout.make 4:%n
  %down = layout.make 4:%minus_n
  %a = arith.select %backward, %down, %up : !layout.layout
  %x = layout.apply %a[%i]
  %is_negative = arith.cmpi slt, %x, %c0 : index
  return %is_negative : i1
}

// Sums each 3 x 3 window, with zeros around the matrix.
func.func @window(%matrix: memref<?x?xi32>, %m: index, %n: index, %i: index, %j: index) -> i32 {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c9 = arith.constant 9 : index
  %zero = arith.constant 0 : i32
  %data = layout.make -%n + -1 + ((%m, %n), (3, 3)):((%n, 1), (%n, 1))
  %places = layout.make (-1, -1) + ((%m, %n), (3, 3)):((1 axis 0, 1 axis 1), (1 axis 0, 1 axis 1))
  %sum = scf.for %k = %c0 to %c9 step %c1 iter_args(%before = %zero) -> i32 {
    %exists = layout.inside %places[(%i, %j), %k] < (%m, %n)
    %x = layout.load %matrix, %data[(%i, %j), %k] if %exists : memref<?x?xi32>
    %after = arith.addi %before, %x : i32
    scf.yield %after : i32
  }
  return %sum : i32
}

func.func @main() {
  %c0 = arith.constant 0 : index
  %c2 = arith.constant 2 : index
  %c3 = arith.constant 3 : index
  %c4 = arith.constant 4 : index
  %numbers = memref.get_global @numbers : memref<3x4xi32>
  %matrix = memref.cast %numbers : memref<3x4xi32> to memref<?x?xi32>

  // CHECK: 3, 7, 11, 2, 6, 10, 1, 5, 9, 0, 4, 8, end
  %mirror = memref.subview %numbers[0, 3] [3, 4] [1, -1]
      : memref<3x4xi32> to memref<3x4xi32, strided<[4, -1], offset: 3>>
  %a = layout.from_memref %mirror : memref<3x4xi32, strided<[4, -1], offset: 3>>
  %any = memref.cast %mirror : memref<3x4xi32, strided<[4, -1], offset: 3>> to !any
  call @print(%any, %a) : (!any, !layout.layout) -> ()
  // CHECK-NEXT: 3, 7, 11, 2, 6, 10, 1, 5, 9, 0, 4, 8, end
  call @any_sign(%any) : (!any) -> ()
  // CHECK-NEXT: 0, 4, 8, 1, 5, 9, 2, 6, 10, 3, 7, 11, end
  %plain = memref.cast %numbers : memref<3x4xi32> to !any
  call @any_sign(%plain) : (!any) -> ()
  // CHECK-NEXT: 8, 4, 0, 9, 5, 1, 10, 6, 2, 11, 7, 3, end
  call @upside_down(%matrix, %c2, %c3, %c4) : (memref<?x?xi32>, index, index, index) -> ()

  // CHECK-NEXT: 1
  // CHECK-NEXT: 0
  %true = arith.constant true
  %false = arith.constant false
  %down = call @choose(%true, %c2, %c3) : (i1, index, index) -> i1
  vector.print %down : i1
  %up = call @choose(%false, %c2, %c3) : (i1, index, index) -> i1
  vector.print %up : i1

  // CHECK-NEXT: 10
  // CHECK-NEXT: 34
  %first = call @window(%matrix, %c3, %c4, %c0, %c0) : (memref<?x?xi32>, index, index, index, index) -> i32
  vector.print %first : i32
  %last = call @window(%matrix, %c3, %c4, %c2, %c3) : (memref<?x?xi32>, index, index, index, index) -> i32
  vector.print %last : i32
  return
}
