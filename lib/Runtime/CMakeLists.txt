# Layout::Launch has the objects. Compiled programs link the shared library.
add_library(LayoutRuntimeObjects OBJECT Driver.cpp GpuCalls.cpp)
layout_configure(LayoutRuntimeObjects)
set_target_properties(LayoutRuntimeObjects PROPERTIES CXX_VISIBILITY_PRESET hidden)
target_link_libraries(LayoutRuntimeObjects PUBLIC ${CMAKE_DL_LIBS})

add_library(LayoutCudaRuntime SHARED Exit.cpp $<TARGET_OBJECTS:LayoutRuntimeObjects>)
layout_configure(LayoutCudaRuntime)
set_target_properties(LayoutCudaRuntime PROPERTIES CXX_VISIBILITY_PRESET hidden)
layout_export_library(CudaRuntime)
target_link_libraries(LayoutCudaRuntime PRIVATE ${CMAKE_DL_LIBS})
