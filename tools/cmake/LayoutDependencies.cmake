# Finds LLVM 22, and MLIR too if `with_mlir` is true. Further arguments go to
# find_package. MLIR_DIR and LLVM_DIR come first, then the distribution's copy.
macro(layout_find_llvm with_mlir)
  find_program(LAYOUT_LLVM_CONFIG NAMES llvm-config-22 llvm-config)
  mark_as_advanced(LAYOUT_LLVM_CONFIG)
  set(_layout_prefix "")
  if(LAYOUT_LLVM_CONFIG)
    execute_process(COMMAND ${LAYOUT_LLVM_CONFIG} --prefix
                    OUTPUT_VARIABLE _layout_prefix
                    OUTPUT_STRIP_TRAILING_WHITESPACE)
  endif()
  if(${with_mlir})
    find_package(MLIR ${ARGN} CONFIG HINTS ${_layout_prefix})
  else()
    find_package(LLVM ${ARGN} CONFIG HINTS ${_layout_prefix})
  endif()
  if(LLVM_FOUND AND NOT LLVM_VERSION_MAJOR EQUAL 22)
    message(FATAL_ERROR "layout needs LLVM and MLIR 22, but ${LLVM_DIR} has "
                        "${LLVM_PACKAGE_VERSION}. Set MLIR_DIR.")
  endif()
  if(LLVM_FOUND AND (NOT TARGET LLVM OR (${with_mlir} AND NOT TARGET MLIR)))
    message(FATAL_ERROR "layout links the shared LLVM and MLIR libraries. "
                        "Build them with -DLLVM_LINK_LLVM_DYLIB=ON.")
  endif()
endmacro()
