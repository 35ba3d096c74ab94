func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c32 = arith.constant 32 : index
  %out = memref.alloc() : memref<32x32xi32>
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
             threads(%x, %y, %z) in (%sx = %c32, %sy = %c32, %sz = %c1) {
    %tile = memref.alloc() : memref<32x32xi32, #gpu.address_space<workgroup>>
    %own = arith.index_cast %x : index to i32
    memref.store %own, %tile[%y, %x] : memref<32x32xi32, #gpu.address_space<workgroup>>
    gpu.barrier
    %other = memref.load %tile[%x, %y] : memref<32x32xi32, #gpu.address_space<workgroup>>
    memref.store %other, %out[%y, %x] : memref<32x32xi32>
    gpu.terminator
  }
  %corner = memref.load %out[%c1, %c0] : memref<32x32xi32>
  vector.print %corner : i32
  return
}

module attributes {transform.with_named_sequence} {
  transform.named_sequence @__transform_main(%module: !transform.any_op) {
    %function = transform.structured.match ops{["func.func"]} in %module : (!transform.any_op) -> !transform.any_op
    %launch = transform.structured.match ops{["gpu.launch"]} in %function : (!transform.any_op) -> !transform.any_op
    transform.layout.assign_swizzles %launch remarks : !transform.any_op
    transform.layout.raise %function : !transform.any_op
    transform.layout.lower %function : !transform.any_op
    transform.yield
  }
}
