layout_add_library(Conversion
  SOURCES Escapes.cpp LayoutToArith.cpp
  LINKS LayoutDialect)
layout_precompile_headers(LayoutConversion)
