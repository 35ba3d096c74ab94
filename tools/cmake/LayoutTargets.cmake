# Every flag is set on a target, so none reaches a project that embeds this one.
function(layout_configure target)
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/lib)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wno-unused-parameter
    $<$<COMPILE_LANGUAGE:CXX>:-fno-exceptions -fvisibility-inlines-hidden>
    # GCC reports these inside LLVM's containers.
    $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-maybe-uninitialized -Wno-redundant-move
       -Wno-array-bounds -Wno-stringop-overread -Wno-restrict>
    $<$<BOOL:${LAYOUT_WERROR}>:-Werror>
    $<$<BOOL:${LAYOUT_BUILD_TESTS}>:-UNDEBUG>)
  if(NOT LLVM_ENABLE_RTTI)
    target_compile_options(${target} PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-fno-rtti>)
  endif()
  if(LAYOUT_SANITIZE)
    target_compile_options(${target} PRIVATE
      -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all)
    target_link_options(${target} PRIVATE -fsanitize=address,undefined)
  endif()
endfunction()

# Parsing upstream's dialects takes most of the time of a source that uses one,
# so they are parsed once for all targets.
function(layout_precompile_headers target)
  if(NOT LAYOUT_PRECOMPILE OR NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    return()
  endif()
  # Objects and the header must agree on PIC. ccache wants no time stamp.
  set(options -fPIC "SHELL:-Xclang -fno-pch-timestamp")
  if(NOT TARGET LayoutPrecompiled)
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/Precompiled.cpp CONTENT "")
    add_library(LayoutPrecompiled OBJECT ${PROJECT_BINARY_DIR}/Precompiled.cpp)
    layout_configure(LayoutPrecompiled)
    target_compile_options(LayoutPrecompiled PRIVATE ${options})
    target_include_directories(LayoutPrecompiled SYSTEM PRIVATE
      ${MLIR_INCLUDE_DIRS} ${LLVM_INCLUDE_DIRS})
    target_precompile_headers(LayoutPrecompiled PRIVATE
      <mlir/Dialect/Affine/IR/AffineOps.h>
      <mlir/Dialect/ControlFlow/IR/ControlFlowOps.h>
      <mlir/Dialect/Func/IR/FuncOps.h>
      <mlir/Dialect/GPU/IR/GPUDialect.h>
      <mlir/Dialect/LLVMIR/NVVMDialect.h>
      <mlir/Dialect/MemRef/IR/MemRef.h>
      <mlir/Dialect/SCF/IR/SCF.h>
      <mlir/Dialect/Vector/IR/VectorOps.h>
      <mlir/Pass/PassManager.h>
      <mlir/Transforms/DialectConversion.h>)
  endif()
  target_compile_options(${target} PRIVATE ${options})
  target_precompile_headers(${target} REUSE_FROM LayoutPrecompiled)
endfunction()

# Adds the library Layout::<name> from SOURCES, which needs LINKS.
function(layout_add_library name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LINKS" ${ARGN})
  add_library(Layout${name} STATIC ${ARG_SOURCES})
  add_library(Layout::${name} ALIAS Layout${name})
  set_target_properties(Layout${name} PROPERTIES EXPORT_NAME ${name})
  layout_configure(Layout${name})
  target_link_libraries(Layout${name} PUBLIC ${ARG_LINKS})
  set_property(GLOBAL APPEND PROPERTY LAYOUT_LIBRARIES Layout${name})
endfunction()

function(layout_add_tool name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LINKS" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  layout_configure(${name})
  target_link_libraries(${name} PRIVATE ${ARG_LINKS})
  set_property(GLOBAL APPEND PROPERTY LAYOUT_TOOLS ${name})
endfunction()
