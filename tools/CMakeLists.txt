layout_add_tool(layout-calc
  SOURCES layout-calc/layout-calc.cpp layout-calc/Session.cpp
  LINKS LayoutRender
  COMPONENTS LLVMLineEditor)
if(NOT LAYOUT_BUILD_DIALECT)
  return()
endif()

layout_add_tool(layout-opt
  SOURCES layout-opt/layout-opt.cpp
  LINKS LayoutPipelines
  COMPONENTS MLIROptLib MLIRRegisterAllPasses)
layout_add_tool(layout-lsp-server
  SOURCES layout-lsp-server/layout-lsp-server.cpp
  LINKS LayoutPipelines
  COMPONENTS MLIRLspServerLib)
layout_precompile_headers(layout-opt)
layout_precompile_headers(layout-lsp-server)

if(TARGET LayoutLaunch)
  layout_add_tool(layout-run
    SOURCES layout-run/RunnerLibraries.cpp layout-run/layout-run.cpp
    LINKS LayoutLaunch)
  target_compile_definitions(layout-run PRIVATE
    LAYOUT_MLIR_LIBRARY_DIR="${LAYOUT_MLIR_LIBRARY_DIR}")
  layout_precompile_headers(layout-run)
endif()

# It takes LLVM and MLIR from the mlir-opt that loads it, so it links our
# archives alone and not their targets.
add_library(LayoutPlugin MODULE plugin/LayoutPlugin.cpp)
layout_configure(LayoutPlugin)
set_target_properties(LayoutPlugin PROPERTIES PREFIX "")
target_compile_definitions(LayoutPlugin PRIVATE LAYOUT_VERSION="${PROJECT_VERSION}")
target_include_directories(LayoutPlugin PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_include_directories(LayoutPlugin SYSTEM PRIVATE
  ${MLIR_INCLUDE_DIRS} ${LLVM_INCLUDE_DIRS} ${PROJECT_BINARY_DIR}/include)
foreach(library Pipelines TransformOps Conversion Transforms IR Algebra)
  target_link_libraries(LayoutPlugin PRIVATE $<TARGET_FILE:Layout${library}>)
  add_dependencies(LayoutPlugin Layout${library})
endforeach()
target_link_options(LayoutPlugin PRIVATE $<$<PLATFORM_ID:Darwin>:LINKER:-undefined,dynamic_lookup>)
layout_precompile_headers(LayoutPlugin)
