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
  separate_arguments(definitions NATIVE_COMMAND "${LLVM_DEFINITIONS}")
  list(FILTER definitions INCLUDE REGEX "^-D_GLIBCXX")
  target_compile_options(${target} PRIVATE ${definitions})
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
  if(NOT LAYOUT_PRECOMPILE OR NOT CMAKE_CXX_COMPILER_ID MATCHES "Clang|GNU")
    return()
  endif()
  # Objects and the header must agree on PIC. ccache wants no time stamp.
  set(options -fPIC "$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -fno-pch-timestamp>")
  if(NOT TARGET LayoutPrecompiled)
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/Precompiled.cpp CONTENT "")
    add_library(LayoutPrecompiled OBJECT ${PROJECT_BINARY_DIR}/Precompiled.cpp)
    layout_configure(LayoutPrecompiled)
    add_dependencies(LayoutPrecompiled LayoutUpstreamHeaders)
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

# `target` needs these components of LLVM and MLIR. The installed package
# resolves them where it is used.
function(layout_link_components target visibility)
  layout_resolve_components(links ${ARGN})
  list(TRANSFORM links REPLACE ".+" "$<BUILD_INTERFACE:\\0>")
  target_link_libraries(${target} ${visibility} ${links})
  # An archive that is linked by its path has to be built first.
  if(MLIR_LINK_MLIR_DYLIB)
    foreach(component IN LISTS ARGN)
      if("$<BUILD_INTERFACE:$<TARGET_FILE:${component}>>" IN_LIST links)
        add_dependencies(${target} ${component})
      endif()
    endforeach()
  endif()
  set_target_properties(${target} PROPERTIES
    LAYOUT_COMPONENTS "${ARGN}" EXPORT_PROPERTIES LAYOUT_COMPONENTS)
endfunction()

function(layout_export_library name)
  add_library(Layout::${name} ALIAS Layout${name})
  set_target_properties(Layout${name} PROPERTIES EXPORT_NAME ${name})
  set_property(GLOBAL APPEND PROPERTY LAYOUT_LIBRARIES Layout${name})
endfunction()

# Adds the library Layout::<name> from SOURCES. It needs our LINKS, and
# upstream's COMPONENTS.
function(layout_add_library name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LINKS;COMPONENTS" ${ARGN})
  add_library(Layout${name} STATIC ${ARG_SOURCES})
  layout_export_library(${name})
  layout_configure(Layout${name})
  target_link_libraries(Layout${name} PUBLIC ${ARG_LINKS})
  layout_link_components(Layout${name} PUBLIC ${ARG_COMPONENTS})
endfunction()

function(layout_add_tool name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LINKS;COMPONENTS" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  layout_configure(${name})
  target_link_libraries(${name} PRIVATE ${ARG_LINKS})
  layout_link_components(${name} PRIVATE ${ARG_COMPONENTS})
  set_property(GLOBAL APPEND PROPERTY LAYOUT_TOOLS ${name})
endfunction()

# Runs mlir-tblgen on the .td file `input`, and appends `output` to the caller's
# `generated`. Paths are relative to the caller's folder.
function(layout_tablegen input output)
  file(GLOB_RECURSE definitions ${CMAKE_CURRENT_SOURCE_DIR}/*.td)
  list(TRANSFORM MLIR_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE includes)
  list(TRANSFORM LLVM_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE llvm_includes)
  get_filename_component(folder ${output} DIRECTORY)
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${folder})
  add_custom_command(OUTPUT ${output}
    COMMAND ${MLIR_TABLEGEN_EXE} ${ARGN} ${includes} ${llvm_includes}
            -I${PROJECT_SOURCE_DIR}/include
            ${CMAKE_CURRENT_SOURCE_DIR}/${input} --write-if-changed -o ${output}
    DEPENDS ${definitions} ${MLIR_TABLEGEN_TARGET}
    VERBATIM)
  set(generated ${generated} ${output} PARENT_SCOPE)
endfunction()

# In a host's tree, upstream's generated headers have to be made first.
add_custom_target(LayoutUpstreamHeaders)
foreach(headers llvm_vcsrevision_h intrinsics_gen mlir-generic-headers mlir-headers)
  if(TARGET ${headers})
    add_dependencies(LayoutUpstreamHeaders ${headers})
  endif()
endforeach()
