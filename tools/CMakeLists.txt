layout_add_tool(layout-calc
  SOURCES layout-calc/layout-calc.cpp layout-calc/Session.cpp
  LINKS LayoutRender)
if(NOT LAYOUT_BUILD_DIALECT)
  return()
endif()

layout_add_tool(layout-opt
  SOURCES layout-opt/layout-opt.cpp
  LINKS LayoutPipelines)
layout_add_tool(layout-lsp-server
  SOURCES layout-lsp-server/layout-lsp-server.cpp
  LINKS LayoutPipelines)
layout_add_tool(layout-run
  SOURCES
    layout-run/Gpu.cpp
    layout-run/HostMemory.cpp
    layout-run/Simulation.cpp
    layout-run/SourceLines.cpp
    layout-run/layout-run.cpp
  LINKS LayoutPipelines LayoutPtx LayoutRuntimeObjects)
target_compile_definitions(layout-run PRIVATE
  LAYOUT_MLIR_LIBRARY_DIR="$<TARGET_FILE_DIR:MLIR>")

add_library(LayoutPlugin MODULE plugin/LayoutPlugin.cpp)
layout_configure(LayoutPlugin)
set_target_properties(LayoutPlugin PROPERTIES PREFIX "")
target_compile_definitions(LayoutPlugin PRIVATE LAYOUT_VERSION="${PROJECT_VERSION}")
target_link_libraries(LayoutPlugin PRIVATE LayoutPipelines)

foreach(target layout-opt layout-lsp-server layout-run LayoutPlugin)
  layout_precompile_headers(${target})
endforeach()
