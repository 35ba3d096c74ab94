// RUN: layout-opt %s --layout-report-accesses=all --verify-diagnostics

func.func @launch(%global: memref<4096xf32>, %ld: index) {
  %c1 = arith.constant 1 : index
  %c4 = arith.constant 4 : index
  %c8 = arith.constant 8 : index
  %a = layout.row_major (64, 64)
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
      threads(%x, %y, %z) in (%sx = %c8, %sy = %c4, %sz = %c1)
      workgroup(%shared: memref<4096xf32, #gpu.address_space<workgroup>>) {
    // expected-remark @+1 {{a warp touches 4 sectors of 32 bytes, and its data would fit in 4}}
    %rows = layout.load %global, %a[%y, %x] : memref<4096xf32>
    // expected-remark @+1 {{a warp touches 8 sectors of 32 bytes, and its data would fit in 4}}
    %columns = layout.load %global, %a[%x, %y] : memref<4096xf32>
    %b = layout.make 8:%ld
    // expected-remark @+1 {{the addresses are not known at compile time}}
    %unknown = layout.load %global, %b[%x] : memref<4096xf32>
    %first = arith.cmpi ult, %x, %c1 : index
    // expected-remark @+1 {{no bank conflict}}
    layout.store %rows, %shared, %a[%x, %y] if %first : memref<4096xf32, #gpu.address_space<workgroup>>
    gpu.terminator
  }
  return
}
