cmake_minimum_required(VERSION 3.22)
project(Parent LANGUAGES C CXX)

add_subdirectory(${LAYOUT_SOURCE} layout)
add_executable(parent ../algebra.cpp)
target_link_libraries(parent PRIVATE Layout::Pipelines Layout::CAPI)

if(TARGET check-layout OR TARGET layout-opt OR CMAKE_BUILD_TYPE OR CMAKE_CXX_FLAGS)
  message(FATAL_ERROR "Tests, tools or settings have leaked into the parent")
endif()
