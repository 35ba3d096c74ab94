func.func @wrap(%ring: memref<4x8xf32>, %row: index, %step: index) -> f32 {
  %c8 = arith.constant 8 : index
  %column = arith.remsi %step, %c8 : index
  %x = memref.load %ring[%row, %column] : memref<4x8xf32>
  return %x : f32
}
