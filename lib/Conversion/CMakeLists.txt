layout_add_library(Conversion
  SOURCES
    Buffers.cpp
    BulkCopies.cpp
    Escapes.cpp
    Fragments.cpp
    LayoutToArith.cpp
    Remarks.cpp
    WarpInstructions.cpp
    WarpgroupProducts.cpp
  LINKS LayoutDialect)
layout_precompile_headers(LayoutConversion)
