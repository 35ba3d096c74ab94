func.func @offset(%i: index) -> index {
  %matrix = layout.constant #layout.layout<(128,64):(64,1)>
  %tiles = layout.zipped_divide %matrix, [16, 8]
  %offset = layout.apply %tiles[%i, (0, 3)]
  return %offset : index
}
