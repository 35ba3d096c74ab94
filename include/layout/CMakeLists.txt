# Runs mlir-tblgen on the .td file `input`. Paths are relative to this folder.
function(layout_tablegen input output)
  file(GLOB_RECURSE definitions ${CMAKE_CURRENT_SOURCE_DIR}/*.td)
  list(TRANSFORM MLIR_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE includes)
  get_filename_component(folder ${output} DIRECTORY)
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${folder})
  add_custom_command(OUTPUT ${output}
    COMMAND mlir-tblgen ${ARGN} ${includes} -I${PROJECT_SOURCE_DIR}/include
            ${CMAKE_CURRENT_SOURCE_DIR}/${input} --write-if-changed -o ${output}
    DEPENDS ${definitions}
    VERBATIM)
  set(generated ${generated} ${output} PARENT_SCOPE)
endfunction()

set(generated "")
set(ir Dialect/IR)
foreach(pair h.inc:decls cpp.inc:defs)
  string(REPLACE ":" ";" pair ${pair})
  list(GET pair 0 suffix)
  list(GET pair 1 part)
  layout_tablegen(${ir}/LayoutDialect.td ${ir}/LayoutDialect.${suffix}
                  -gen-dialect-${part} -dialect=layout)
  layout_tablegen(${ir}/LayoutDialect.td ${ir}/LayoutTypes.${suffix}
                  -gen-typedef-${part} -typedefs-dialect=layout)
  layout_tablegen(${ir}/LayoutDialect.td ${ir}/LayoutAttributes.${suffix}
                  -gen-attrdef-${part} -attrdefs-dialect=layout)
  layout_tablegen(${ir}/LayoutInterfaces.td ${ir}/LayoutInterfaces.${suffix}
                  -gen-op-interface-${part})
  layout_tablegen(${ir}/LayoutOps.td ${ir}/LayoutOps.${suffix} -gen-op-${part})
endforeach()
layout_tablegen(Dialect/Transforms/Passes.td Dialect/Transforms/Passes.h.inc
                -gen-pass-decls -name=LayoutTransform)
layout_tablegen(Conversion/Passes.td Conversion/Passes.h.inc
                -gen-pass-decls -name=LayoutConversion)
add_custom_target(LayoutGeneratedHeaders DEPENDS ${generated})
