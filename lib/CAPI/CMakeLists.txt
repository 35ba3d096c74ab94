layout_add_library(CAPI
  SOURCES Layout.cpp
  LINKS LayoutPipelines)
# MLIR's own C API is not in its shared library. Its CMake target would bring in
# a second, static copy of the core, so this links the archive alone.
get_target_property(archive MLIRCAPIIR LOCATION)
target_link_libraries(LayoutCAPI INTERFACE
  $<BUILD_INTERFACE:${archive}> $<INSTALL_INTERFACE:$<TARGET_FILE:MLIRCAPIIR>>)
layout_precompile_headers(LayoutCAPI)
