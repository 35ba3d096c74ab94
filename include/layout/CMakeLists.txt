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
  layout_tablegen(${ir}/IntegerBounds.td ${ir}/IntegerBounds.${suffix}
                  -gen-op-interface-${part})
  layout_tablegen(${ir}/LayoutOps.td ${ir}/LayoutOps.${suffix} -gen-op-${part})
endforeach()
layout_tablegen(Dialect/Transforms/Passes.td Dialect/Transforms/Passes.h.inc
                -gen-pass-decls -name=LayoutTransform)
layout_tablegen(Conversion/Passes.td Conversion/Passes.h.inc
                -gen-pass-decls -name=LayoutConversion)
add_custom_target(LayoutGeneratedHeaders DEPENDS ${generated})
add_dependencies(LayoutGeneratedHeaders LayoutUpstreamHeaders)
