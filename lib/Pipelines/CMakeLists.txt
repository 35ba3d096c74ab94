set(generated "")
layout_tablegen(Passes.td Passes.h.inc -gen-pass-decls -name=LayoutPipeline)
add_custom_target(LayoutPipelinePasses DEPENDS ${generated})
layout_add_library(Pipelines
  SOURCES
    Acceptance.cpp
    CheapForms.cpp
    Chips.cpp
    CompoundOps.cpp
    ControlFlow.cpp
    HostCalls.cpp
    HostDivision.cpp
    NVVMPipeline.cpp
    Serialize.cpp
    SharedMemory.cpp
    SmallFloats.cpp
    Subgroups.cpp
    TensorMaps.cpp
    VectorPatterns.cpp
  LINKS LayoutConversion)
add_dependencies(LayoutPipelines LayoutPipelinePasses)
target_include_directories(LayoutPipelines SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/lib)
layout_precompile_headers(LayoutPipelines)
