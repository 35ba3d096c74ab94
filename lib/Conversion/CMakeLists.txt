layout_add_library(Conversion
  SOURCES
    Buffers.cpp
    ElementLowering.cpp
    Escapes.cpp
    FragmentLowering.cpp
    KernelNarrowing.cpp
    LayoutToArith.cpp
    Remarks.cpp
    TmaLowering.cpp
    WarpInstructions.cpp
    WgmmaLowering.cpp
  LINKS LayoutDialect
  COMPONENTS MLIRNVVMDialect)
layout_precompile_headers(LayoutConversion)
