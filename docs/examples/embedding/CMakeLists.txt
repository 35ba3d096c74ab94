# A tensor compiler in miniature. It takes `layout` from an installed package, or
# from git with -DLAYOUT_GIT_URL=...
cmake_minimum_required(VERSION 3.22)
project(TileCompiler LANGUAGES C CXX)

if(LAYOUT_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(Layout GIT_REPOSITORY ${LAYOUT_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(Layout)
  set(Layout_INCLUDE_DIR ${Layout_SOURCE_DIR}/include)
  find_package(MLIR REQUIRED CONFIG)
elseif(TARGET Layout::Pipelines)
  set(Layout_INCLUDE_DIR ${Layout_SOURCE_DIR}/include)
else()
  find_package(Layout REQUIRED)
endif()

set(includes ${MLIR_INCLUDE_DIRS} ${LLVM_INCLUDE_DIRS})
list(TRANSFORM includes PREPEND -I)
set(generated "")
foreach(part dialect-decls dialect-defs op-decls op-defs)
  add_custom_command(OUTPUT ${part}.inc
    COMMAND mlir-tblgen -gen-${part} -dialect=tile ${includes} -I${Layout_INCLUDE_DIR}
            ${CMAKE_CURRENT_SOURCE_DIR}/Tile.td -o ${part}.inc
    DEPENDS Tile.td)
  list(APPEND generated ${part}.inc)
endforeach()

add_executable(tile-compile tile-compile.cpp ${generated})
target_include_directories(tile-compile SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(tile-compile PRIVATE Layout::Pipelines)
if(NOT LLVM_ENABLE_RTTI)
  target_compile_options(tile-compile PRIVATE -fno-rtti)
endif()
