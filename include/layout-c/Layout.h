//===-- layout-c/Layout.h - The C API of the layout dialect -------*- C -*-===//
//
// Layouts and morphisms are attributes, owned by their context. A function that
// can fail returns a null attribute or a failure, and first passes the reason,
// in one or more pieces, to `onError` unless that is null.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_C_LAYOUT_H
#define LAYOUT_C_LAYOUT_H

#include "mlir-c/IR.h"
#include "mlir-c/Pass.h"

#ifdef __cplusplus
extern "C" {
#endif

/// Declares `mlirGetDialectHandle__layout__`.
MLIR_DECLARE_CAPI_DIALECT_REGISTRATION(Layout, layout);

//===----------------------------------------------------------------------===//
// Types and attributes. Making one loads the dialect.
//===----------------------------------------------------------------------===//

MLIR_CAPI_EXPORTED bool mlirTypeIsALayout(MlirType type);
MLIR_CAPI_EXPORTED bool mlirTypeIsALayoutMorphism(MlirType type);
MLIR_CAPI_EXPORTED MlirType mlirLayoutTypeGet(MlirContext context);
MLIR_CAPI_EXPORTED MlirType mlirLayoutMorphismTypeGet(MlirContext context);

MLIR_CAPI_EXPORTED bool mlirAttributeIsALayout(MlirAttribute attribute);
MLIR_CAPI_EXPORTED bool mlirAttributeIsALayoutMorphism(MlirAttribute attribute);

/// The flat layout with `rank` extents and strides.
MLIR_CAPI_EXPORTED MlirAttribute mlirLayoutAttrGet(
    MlirContext context, intptr_t rank, const int64_t *extents,
    const int64_t *strides, MlirStringCallback onError, void *userData);

/// The value of a literal or any other expression of `layout-calc`: a layout, a
/// morphism, an `index`, a boolean, or a `#layout.tuple`.
MLIR_CAPI_EXPORTED MlirAttribute mlirLayoutEvaluate(MlirContext context,
                                                    MlirStringRef expression,
                                                    MlirStringCallback onError,
                                                    void *userData);

/// These give -1 if `layout` is no layout, or has no entry at `position`. A
/// stride may also be -1, and for `n@k` it is n.
MLIR_CAPI_EXPORTED intptr_t mlirLayoutAttrGetNumEntries(MlirAttribute layout);
MLIR_CAPI_EXPORTED int64_t mlirLayoutAttrGetExtent(MlirAttribute layout,
                                                   intptr_t position);
MLIR_CAPI_EXPORTED int64_t mlirLayoutAttrGetStride(MlirAttribute layout,
                                                   intptr_t position);
MLIR_CAPI_EXPORTED int64_t mlirLayoutAttrGetSize(MlirAttribute layout);

//===----------------------------------------------------------------------===//
// The algebra
//===----------------------------------------------------------------------===//

/// Calls any function of `layout-calc` by name. An argument is a value as from
/// `mlirLayoutEvaluate`, or an array of tilers with a unit attribute for `_`.
MLIR_CAPI_EXPORTED MlirAttribute
mlirLayoutCall(MlirContext context, MlirStringRef function, intptr_t count,
               const MlirAttribute *arguments, bool extend,
               MlirStringCallback onError, void *userData);

MLIR_CAPI_EXPORTED MlirAttribute mlirLayoutCoalesce(MlirAttribute input,
                                                    MlirStringCallback onError,
                                                    void *userData);
MLIR_CAPI_EXPORTED MlirAttribute
mlirLayoutComplement(MlirAttribute layout, int64_t size, bool extend,
                     MlirStringCallback onError, void *userData);
MLIR_CAPI_EXPORTED MlirAttribute mlirLayoutCompose(MlirAttribute outer,
                                                   MlirAttribute inner,
                                                   bool extend,
                                                   MlirStringCallback onError,
                                                   void *userData);
MLIR_CAPI_EXPORTED MlirAttribute
mlirLayoutLogicalDivide(MlirAttribute input, MlirAttribute tiler, bool extend,
                        MlirStringCallback onError, void *userData);
MLIR_CAPI_EXPORTED MlirAttribute
mlirLayoutLogicalProduct(MlirAttribute input, MlirAttribute tiler, bool extend,
                         MlirStringCallback onError, void *userData);
/// Stores the offset at `index` in `offset`.
MLIR_CAPI_EXPORTED MlirLogicalResult mlirLayoutApply(MlirAttribute layout,
                                                     int64_t index,
                                                     int64_t *offset,
                                                     MlirStringCallback onError,
                                                     void *userData);

//===----------------------------------------------------------------------===//
// Passes
//===----------------------------------------------------------------------===//

/// Makes the passes and `layout-to-nvvm-pipeline` known to
/// `mlirParsePassPipeline`, which is also how they get options.
MLIR_CAPI_EXPORTED void mlirRegisterLayoutPasses(void);
/// Adds the upstream dialects and extensions that the NVVM pipeline needs.
MLIR_CAPI_EXPORTED void
mlirLayoutRegisterPipelineDependencies(MlirDialectRegistry registry);

MLIR_CAPI_EXPORTED MlirPass mlirCreateLayoutFoldPass(void);
MLIR_CAPI_EXPORTED MlirPass mlirCreateLayoutReportAccessesPass(void);
MLIR_CAPI_EXPORTED MlirPass mlirCreateConvertLayoutToArithPass(void);

#ifdef __cplusplus
}
#endif

#endif // LAYOUT_C_LAYOUT_H
