// Bufferization casts a padded slice to a type without a layout.

// RUN: layout-opt %s --one-shot-bufferize='bufferize-function-boundaries function-boundary-type-conversion=identity-layout-map' | layout-run | FileCheck %s --match-full-lines

// CHECK: 11

func.func @get(%t: tensor<?x?xi32>, %i: index, %j: index) -> i32 {
  %x = tensor.extract %t[%i, %j] : tensor<?x?xi32>
  return %x : i32
}
func.func @corner(%n: index) -> i32 {
  %c1 = arith.constant 1 : index
  %a = arith.constant dense<[[0,1,2,3],[10,11,12,13],[20,21,22,23]]> : tensor<3x4xi32>
  %s = tensor.extract_slice %a[0, 0] [%n, %n] [1, 1] : tensor<3x4xi32> to tensor<?x?xi32>
  %x = func.call @get(%s, %c1, %c1) : (tensor<?x?xi32>, index, index) -> i32
  return %x : i32
}
func.func @main() {
  %c2 = arith.constant 2 : index
  %x = func.call @corner(%c2) : (index) -> i32
  vector.print %x : i32
  return
}
