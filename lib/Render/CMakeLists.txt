layout_add_library(Render
  SOURCES Diagrams.cpp Grids.cpp Svg.cpp
  LINKS LayoutAlgebra)
