# A compiler that builds its own LLVM, and adds us after it.
cmake_minimum_required(VERSION 3.22)
project(Host LANGUAGES C CXX)

add_subdirectory(llvm)
add_subdirectory(${LAYOUT_SOURCE} tools/layout)

add_executable(raise-only ../raise-only.cpp)
target_link_libraries(raise-only PRIVATE Layout::Transforms MLIRParser)
