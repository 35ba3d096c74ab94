// RUN: layout-run %s | FileCheck %s --match-full-lines

// CHECK: 100% -2 254 fe -2   -2 1 -3 65533 A
func.func @main() {
  %c1 = arith.constant 1 : index
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
      threads(%tx, %ty, %tz) in (%sx = %c1, %sy = %c1, %sz = %c1) {
    %byte = arith.constant -2 : i8
    %bit = arith.constant true
    %odd = arith.constant -3 : i40
    %half = arith.constant -3 : i16
    %letter = arith.constant 65 : i8
    gpu.printf "100%% %d %u %x %ld %4i %d %lld %u %c\n", %byte, %byte, %byte, %byte, %byte, %bit, %odd, %half, %letter
        : i8, i8, i8, i8, i8, i1, i40, i16, i8
    gpu.terminator
  }
  return
}
