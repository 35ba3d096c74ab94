// RUN: layout-opt %s --layout-fold | FileCheck %s --implicit-check-not=cf.assert
// RUN: layout-opt %s --convert-layout-to-arith | FileCheck %s --implicit-check-not=cf.assert
// RUN: layout-opt %s --layout-fold --convert-layout-to-arith | FileCheck %s --implicit-check-not=cf.assert
// RUN: layout-opt %s --convert-layout-to-arith=checks=false | not grep cf.assert

// CHECK-LABEL: func @unproved
func.func @unproved(%n: index, %i: index) -> index {
  // CHECK: cf.assert {{.*}}checks.mlir:[[# @LINE + 1]]:8: layout.make: the extent %arg0 is not positive
  %a = layout.make %n:1
  // CHECK: cf.assert {{.*}}checks.mlir:[[# @LINE + 1]]:8: layout.logical_divide: the tile spans 128, which does not divide %arg0
  %t = layout.logical_divide %a, 128
  // That is known from here on.
  %u = layout.logical_divide %a, 64
  %x = layout.apply %u[%i]
  return %x : index
}

// CHECK-LABEL: func @proved
func.func @proved(%m: index, %k: index, %any: index, %i: index) -> index {
  %c96 = arith.constant 96 : index
  %c1 = arith.constant 1 : index
  %c1023 = arith.constant 1023 : index
  %rows = layout.assume %m divisible_by 128 min 1 max 65536
  %tiles = layout.assume %k min 1 max 100
  %columns = arith.muli %tiles, %c96 : index
  %low = arith.andi %any, %c1023 : index
  %depth = arith.maxui %low, %c1 : index
  %a = layout.column_major (%rows, %columns, %depth)
  %t = layout.zipped_divide %a, [128, 48]
  %c = layout.coalesce %a
  %u = layout.logical_divide %c, 4096
  %x = layout.apply %t[%i]
  %y = layout.apply %u[%x]
  return %y : index
}

// A check in one branch says nothing about the code after it.
// CHECK-LABEL: func @scoped
// CHECK: scf.if
// CHECK: cf.assert {{.*}} 8, which does not divide
// CHECK: }
// CHECK: cf.assert {{.*}} 8, which does not divide
func.func @scoped(%m: index, %c: i1) {
  %n = layout.assume %m min 1
  %a = layout.make %n:1
  scf.if %c {
    %t = layout.logical_divide %a, 8
  }
  %u = layout.logical_divide %a, 8
  return
}

// CHECK-LABEL: func @once_on_the_host
// CHECK: cf.assert {{.*}} 8, which does not divide
// CHECK: gpu.launch
func.func @once_on_the_host(%m: index, %buffer: memref<?xindex>) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %n = layout.assume %m min 1
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
      threads(%tx, %ty, %tz) in (%sx = %c1, %sy = %c1, %sz = %c1) {
    scf.for %k = %c0 to %m step %c1 {
      %a = layout.make %n:1
      %t = layout.logical_divide %a, 8
      layout.store %k, %buffer, %t[%k] : memref<?xindex>
    }
    gpu.terminator
  }
  return
}
