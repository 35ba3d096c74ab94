# Finds LLVM and MLIR, and says how to link them. The build and the installed
# package both use this file.

# A host that builds LLVM itself has its targets but no package. The folder that
# made `target` saw the variables that a package would set.
macro(layout_adopt_host target)
  get_target_property(_layout_folder ${target} SOURCE_DIR)
  foreach(_layout_name LLVM_PACKAGE_VERSION LLVM_VERSION_MAJOR LLVM_VERSION_MINOR
          LLVM_ENABLE_ASSERTIONS LLVM_ENABLE_RTTI LLVM_LINK_LLVM_DYLIB LLVM_DEFINITIONS
          LLVM_NATIVE_ARCH LLVM_TOOLS_BINARY_DIR LLVM_LIBRARY_DIR
          MLIR_LINK_MLIR_DYLIB MLIR_TABLEGEN_EXE MLIR_TABLEGEN_TARGET)
    get_directory_property(${_layout_name} DIRECTORY ${_layout_folder}
                           DEFINITION ${_layout_name})
  endforeach()
  if(NOT LLVM_PACKAGE_VERSION)
    set(LLVM_PACKAGE_VERSION ${LLVM_VERSION_MAJOR}.${LLVM_VERSION_MINOR})
  endif()
  get_directory_property(LLVM_INCLUDE_DIRS DIRECTORY ${_layout_folder} INCLUDE_DIRECTORIES)
  set(MLIR_INCLUDE_DIRS ${LLVM_INCLUDE_DIRS})
  set(LAYOUT_MLIR_TOOLS_DIR ${LLVM_TOOLS_BINARY_DIR})
  set(LAYOUT_MLIR_LIBRARY_DIR ${LLVM_LIBRARY_DIR})
  set(LLVM_FOUND TRUE)
  set(MLIR_FOUND TRUE)
endmacro()

# MLIR_DIR and LLVM_DIR come first, then the distribution's copy.
macro(layout_find_installed with_mlir)
  find_program(LAYOUT_LLVM_CONFIG NAMES llvm-config-22 llvm-config)
  mark_as_advanced(LAYOUT_LLVM_CONFIG)
  set(_layout_prefix "")
  if(LAYOUT_LLVM_CONFIG)
    execute_process(COMMAND ${LAYOUT_LLVM_CONFIG} --prefix
                    OUTPUT_VARIABLE _layout_prefix
                    OUTPUT_STRIP_TRAILING_WHITESPACE)
  endif()
  if(${with_mlir})
    if(MLIR_DIR AND NOT LLVM_DIR AND NOT EXISTS "${MLIR_DIR}/../llvm/LLVMConfig.cmake")
      message(WARNING "${MLIR_DIR} has no LLVM beside it, so another build of LLVM may be "
                      "found, and fail to link. Set LLVM_DIR to the one that it was built with.")
    endif()
    find_package(MLIR ${ARGN} CONFIG HINTS ${_layout_prefix})
    # MLIR may be installed apart from LLVM.
    get_filename_component(LAYOUT_MLIR_LIBRARY_DIR "${MLIR_DIR}" REALPATH)
    get_filename_component(LAYOUT_MLIR_LIBRARY_DIR "${LAYOUT_MLIR_LIBRARY_DIR}/../.." ABSOLUTE)
    get_filename_component(LAYOUT_MLIR_TOOLS_DIR "${LAYOUT_MLIR_LIBRARY_DIR}/../bin" ABSOLUTE)
    # The package does not say how MLIR's own tools are linked.
    if(NOT DEFINED MLIR_LINK_MLIR_DYLIB AND LLVM_LINK_LLVM_DYLIB AND TARGET MLIR)
      set(MLIR_LINK_MLIR_DYLIB ON)
    endif()
  else()
    find_package(LLVM ${ARGN} CONFIG HINTS ${_layout_prefix})
  endif()
endmacro()

# Finds LLVM, and MLIR too if `with_mlir` is true. Further arguments go to
# find_package.
macro(layout_find_llvm with_mlir)
  set(_layout_core LLVMSupport)
  if(${with_mlir})
    set(_layout_core MLIRIR)
  endif()
  set(_layout_is_imported TRUE)
  if(TARGET ${_layout_core})
    get_target_property(_layout_is_imported ${_layout_core} IMPORTED)
  endif()
  if(_layout_is_imported)
    layout_find_installed(${with_mlir} ${ARGN})
  else()
    layout_adopt_host(${_layout_core})
  endif()
endmacro()

# Sets `result` to what to link for the given components of LLVM and MLIR. A
# program must have one copy of each, so they are all shared or all static.
function(layout_resolve_components result)
  # libMLIR may lack these, and their targets would bring a static core.
  set(apart MLIRCAPIIR MLIRExecutionEngine)
  set(links "")
  set(shared "")
  foreach(component IN LISTS ARGN)
    if(component MATCHES "^LLVM" AND LLVM_LINK_LLVM_DYLIB)
      list(APPEND shared LLVM)
    elseif(component MATCHES "^MLIR" AND MLIR_LINK_MLIR_DYLIB)
      list(APPEND shared MLIR)
      if(component IN_LIST apart)
        list(APPEND links $<TARGET_FILE:${component}>)
      endif()
    else()
      list(APPEND links ${component})
    endif()
  endforeach()
  list(REMOVE_DUPLICATES shared)
  set(${result} ${links} ${shared} PARENT_SCOPE)
endfunction()

# Sets `result` to what two builds of LLVM must share for code to link with both.
function(layout_describe_llvm result)
  set(assertions off)
  set(rtti off)
  if(LLVM_ENABLE_ASSERTIONS)
    set(assertions on)
  endif()
  if(LLVM_ENABLE_RTTI)
    set(rtti on)
  endif()
  set(${result}
      "LLVM ${LLVM_VERSION_MAJOR}.${LLVM_VERSION_MINOR} (assertions ${assertions}, RTTI ${rtti})"
      PARENT_SCOPE)
endfunction()
