layout_add_library(Conversion
  SOURCES
    Buffers.cpp
    ElementLowering.cpp
    Escapes.cpp
    ExchangeLowering.cpp
    FragmentLowering.cpp
    KernelNarrowing.cpp
    LayoutToArith.cpp
    PendingProducts.cpp
    Remarks.cpp
    TmaLowering.cpp
    WarpInstructions.cpp
    WgmmaLowering.cpp
  LINKS LayoutDialect
  COMPONENTS MLIRNVVMDialect)
layout_precompile_headers(LayoutConversion)
