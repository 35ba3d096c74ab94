# layout-run has the objects. Compiled programs link the shared library.
add_library(LayoutRuntimeObjects OBJECT Driver.cpp GpuCalls.cpp)
layout_configure(LayoutRuntimeObjects)
set_target_properties(LayoutRuntimeObjects PROPERTIES CXX_VISIBILITY_PRESET hidden)
target_link_libraries(LayoutRuntimeObjects PUBLIC ${CMAKE_DL_LIBS})

add_library(LayoutCudaRuntime SHARED $<TARGET_OBJECTS:LayoutRuntimeObjects>)
add_library(Layout::CudaRuntime ALIAS LayoutCudaRuntime)
set_target_properties(LayoutCudaRuntime PROPERTIES EXPORT_NAME CudaRuntime)
target_link_libraries(LayoutCudaRuntime PRIVATE ${CMAKE_DL_LIBS})
set_property(GLOBAL APPEND PROPERTY LAYOUT_LIBRARIES LayoutCudaRuntime)
