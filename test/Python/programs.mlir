// The package's layout-run brings its own functions for printing. They print what MLIR's do.

// REQUIRES: python
// RUN: layout-run %s | grep -v 'base@' > %t.wanted
// RUN: %python -c 'from mlir_layout._programs import *; sys.exit(run_run())' %s | grep -v 'base@' | diff - %t.wanted
// RUN: %python -c 'from mlir_layout._programs import *; sys.exit(run_opt())' %s --layout-raise | grep -q memref.copy
// RUN: %python -c 'from mlir_layout._programs import *; sys.exit(run_calc())' 'size((4,8))' | grep -x 32

func.func private @printMemrefF32(memref<*xf32>)
memref.global "private" @values : memref<2x3xf32> = dense<[[1.0e-9, -0.0, 0.3], [0x7F800000, 0x7FC00000, 0xFFC00000]]>

func.func @main() {
  %c0 = arith.constant 0 : index
  %values = memref.get_global @values : memref<2x3xf32>
  %singles = vector.load %values[%c0, %c0] : memref<2x3xf32>, vector<2x3xf32>
  %halves = arith.truncf %singles : vector<2x3xf32> to vector<2x3xf16>
  %brains = arith.truncf %singles : vector<2x3xf32> to vector<2x3xbf16>
  %doubles = arith.extf %singles : vector<2x3xf32> to vector<2x3xf64>
  %bits = arith.bitcast %singles : vector<2x3xf32> to vector<2x3xi32>
  vector.print %singles : vector<2x3xf32>
  vector.print %halves : vector<2x3xf16>
  vector.print %brains : vector<2x3xbf16>
  vector.print %doubles : vector<2x3xf64>
  vector.print %bits : vector<2x3xi32>
  vector.print str "transposed\n"
  %view = memref.transpose %values (i, j) -> (j, i) : memref<2x3xf32> to memref<3x2xf32, strided<[1, 3]>>
  %copy = memref.alloc() : memref<3x2xf32>
  memref.copy %view, %copy : memref<3x2xf32, strided<[1, 3]>> to memref<3x2xf32>
  %any = memref.cast %copy : memref<3x2xf32> to memref<*xf32>
  call @printMemrefF32(%any) : (memref<*xf32>) -> ()
  return
}
