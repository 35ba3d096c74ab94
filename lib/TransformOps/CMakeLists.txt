set(generated "")
layout_tablegen(TransformOps.td TransformOps.h.inc -gen-op-decls)
layout_tablegen(TransformOps.td TransformOps.cpp.inc -gen-op-defs)
add_custom_target(LayoutGeneratedTransformOps DEPENDS ${generated})
layout_add_library(TransformOps
  SOURCES HandleKeeper.cpp TransformOps.cpp
  LINKS LayoutConversion
  COMPONENTS MLIRTransformDialect MLIRTransformDialectInterfaces)
add_dependencies(LayoutTransformOps LayoutGeneratedTransformOps)
target_include_directories(LayoutTransformOps SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/lib)
# Without NDEBUG, registering an op calls checks that only an MLIR with
# assertions has.
if(NOT LLVM_ENABLE_ASSERTIONS)
  target_compile_options(LayoutTransformOps PRIVATE -DNDEBUG)
endif()
