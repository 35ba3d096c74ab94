// 16 divides the size, so the tiling needs no check. The size is small, so the offset has 32 bits.
func.func @corner(%n: index, %tile: index) -> index {
  %size = tile.extent %n step 16 max 4096
  %matrix = layout.row_major (%size, %size)
  %tiles = layout.zipped_divide %matrix, [16, 16]
  %offset = layout.apply %tiles[0, %tile]
  return %offset : index
}
