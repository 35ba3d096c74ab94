layout_add_library(CAPI
  SOURCES Layout.cpp
  LINKS LayoutPipelines
  COMPONENTS MLIRCAPIIR)
layout_precompile_headers(LayoutCAPI)
