layout_add_library(Conversion
  SOURCES
    Buffers.cpp
    Escapes.cpp
    Fragments.cpp
    LayoutToArith.cpp
    Remarks.cpp
    WarpInstructions.cpp
  LINKS LayoutDialect)
layout_precompile_headers(LayoutConversion)
