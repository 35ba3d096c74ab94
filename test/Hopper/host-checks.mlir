// With run-time values, each of the driver's rules is a check on the host.
// DEFINE: %{values} =
// DEFINE: %{run} = sed 's/VALUES/%{values}/' %s | not layout-run --chip=sm_90a 2>&1 | FileCheck %s

// RUN: sed 's/VALUES/0, 0, 8, 16, 1/' %s | layout-run --chip=sm_90a | FileCheck %s
// CHECK: made

// REDEFINE: %{values} = 4, 0, 8, 16, 1
// RUN: %{run} --check-prefix=BUFFER
// BUFFER: layout.tensor_map: a tensor map begins at a multiple of 16 bytes, but the buffer does not

// REDEFINE: %{values} = 0, 2, 8, 16, 1
// RUN: %{run} --check-prefix=OFFSET
// OFFSET: layout.tensor_map: a tensor map begins at a multiple of 16 bytes, but the offset

// REDEFINE: %{values} = 0, 0, 4294967297, 16, 1
// RUN: %{run} --check-prefix=SIZE
// SIZE: layout.tensor_map: a tensor map has sizes from 1 to 2^32

// REDEFINE: %{values} = 0, 0, 8, 18, 1
// RUN: %{run} --check-prefix=STRIDE
// STRIDE: layout.tensor_map: the strides of a tensor map are multiples of 16 bytes{{.*}}pad it to a multiple of 4

// REDEFINE: %{values} = 0, 0, 1, 274877906944, 1
// RUN: %{run} --check-prefix=FAR
// FAR: layout.tensor_map: the strides of a tensor map are below 2^40 bytes

// REDEFINE: %{values} = 0, 0, 8, 16, 2
// RUN: %{run} --check-prefix=GAPS
// GAPS: layout.tensor_map: a tensor map is contiguous where its tile is

memref.global @values : memref<5xindex> = dense<[VALUES]>

func.func @main() {
  %values = memref.get_global @values : memref<5xindex>
  %shift = affine.load %values[0] : memref<5xindex>
  %offset = affine.load %values[1] : memref<5xindex>
  %rows = affine.load %values[2] : memref<5xindex>
  %pitch = affine.load %values[3] : memref<5xindex>
  %step = affine.load %values[4] : memref<5xindex>
  %bytes = memref.alloc() {alignment = 16} : memref<4096xi8>
  %buffer = memref.view %bytes[%shift][%rows] : memref<4096xi8> to memref<?xf32>
  %matrix = layout.make %offset + (%rows, 8):(%pitch, %step)
  %map = layout.tensor_map %buffer, %matrix
      : memref<?xf32> -> !layout.tensor_map<f32, #layout.layout<(8,8):(8,1)>>
  vector.print str "made\n"
  return
}
