layout_add_library(Conversion
  SOURCES IndexEmitter.cpp LayoutToArith.cpp
  LINKS LayoutDialect)
