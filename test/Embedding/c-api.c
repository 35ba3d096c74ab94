//===- c-api.c - The C API, from C ----------------------------------------===//
//
// RUN: c-api-test | FileCheck %s
//
//===----------------------------------------------------------------------===//

#include "layout-c/Layout.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void print(MlirStringRef piece, void *userData) {
  (void)userData;
  fwrite(piece.data, 1, piece.length, stdout);
}

static MlirStringRef ref(const char *text) {
  return mlirStringRefCreateFromCString(text);
}

static MlirAttribute show(MlirAttribute attribute) {
  if (mlirAttributeIsNull(attribute))
    printf(" (null)");
  else
    mlirAttributePrint(attribute, print, NULL);
  printf("\n");
  return attribute;
}

static void testAlgebra(MlirContext context) {
  const int64_t extents[] = {4, 8}, strides[] = {1, 4}, negative[] = {1, -4};
  // CHECK: #layout.layout<(4,8):(1,4)>
  MlirAttribute a =
      show(mlirLayoutAttrGet(context, 2, extents, strides, print, NULL));
  // CHECK-NEXT: #layout.layout<(2,2):(1,4)>
  MlirAttribute t =
      show(mlirLayoutEvaluate(context, ref("(2,2):(1,4)"), print, NULL));
  // CHECK-NEXT: #layout.layout<((2,2),(2,4)):((1,4),(2,8))>
  MlirAttribute d = show(mlirLayoutLogicalDivide(a, t, false, print, NULL));
  // CHECK-NEXT: #layout.layout<32:1>
  show(mlirLayoutCoalesce(a, print, NULL));
  // CHECK-NEXT: #layout.layout<(2,3):(2,8)>
  show(mlirLayoutComplement(t, 20, true, print, NULL));
  // CHECK-NEXT: #layout.layout<((4,8),(2,2)):((1,4),(32,128))>
  show(mlirLayoutLogicalProduct(a, t, false, print, NULL));
  // CHECK-NEXT: #layout.morphism<(2,2)--(1,3)-->(2,2,2)>
  MlirAttribute f = show(
      mlirLayoutCall(context, ref("to_morphism"), 1, &t, false, print, NULL));

  int64_t offset = 0;
  bool applied =
      mlirLogicalResultIsSuccess(mlirLayoutApply(d, 6, &offset, print, NULL));
  // CHECK-NEXT: 1 6, 4 entries, 4:8, size 32, past the end -1
  printf("%d %d, %d entries, %d:%d, size %d, past the end %d\n", applied,
         (int)offset, (int)mlirLayoutAttrGetNumEntries(d),
         (int)mlirLayoutAttrGetExtent(d, 3), (int)mlirLayoutAttrGetStride(d, 3),
         (int)mlirLayoutAttrGetSize(d), (int)mlirLayoutAttrGetExtent(d, 4));
  // CHECK-NEXT: kinds 1 0 1 1 1 0
  printf("kinds %d %d %d %d %d %d\n", mlirAttributeIsALayout(a),
         mlirAttributeIsALayout(f), mlirAttributeIsALayoutMorphism(f),
         mlirTypeIsALayout(mlirLayoutTypeGet(context)),
         mlirTypeIsALayoutMorphism(mlirLayoutMorphismTypeGet(context)),
         mlirTypeIsALayout(mlirAttributeGetType(f)));

  // CHECK-NEXT: (2,2):(1,4) cannot be composed with (4,8):(1,4): {{.*}} (null)
  MlirAttribute none = show(mlirLayoutCompose(t, a, false, print, NULL));
  // CHECK-NEXT: an argument is null (null)
  show(mlirLayoutCoalesce(none, print, NULL));
  // CHECK-NEXT: #layout.layout<(4,8):(1,-4)>
  show(mlirLayoutAttrGet(context, 2, extents, negative, print, NULL));
  // CHECK-NEXT: -4
  show(mlirLayoutAttrGet(context, 2, negative, extents, print, NULL));
  // CHECK-NEXT: passes the limit of 4096 entries
  show(mlirLayoutAttrGet(context, 5000, NULL, NULL, print, NULL));

  static char deep[100001];
  memset(deep, '(', sizeof(deep) - 1);
  // CHECK-NEXT: nesting passes the limit of 64 levels
  show(mlirLayoutEvaluate(context, ref(deep), print, NULL));
  // CHECK-NEXT: a tuple passes the limit of 4096 entries
  MlirAttribute doubled = mlirLayoutEvaluate(context, ref("1:0"), NULL, NULL);
  while (!mlirAttributeIsNull(doubled)) {
    MlirAttribute pair[] = {doubled, doubled};
    doubled =
        mlirLayoutCall(context, ref("concat"), 2, pair, false, print, NULL);
  }
  printf("\n");
}

static const char program[] =
    "gpu.module @kernels {\n"
    "  gpu.func @fill(%buffer: memref<32xindex>) kernel {\n"
    "    %a = layout.row_major (4, 8)\n"
    "    %i = gpu.thread_id x\n"
    "    layout.store %i, %buffer, %a[%i] : memref<32xindex>\n"
    "    gpu.return\n"
    "  }\n"
    "}\n";

static void run(MlirPassManager pm, MlirModule module) {
  MlirOperation op = mlirModuleGetOperation(module);
  if (mlirLogicalResultIsFailure(mlirPassManagerRunOnOp(pm, op)))
    exit(1);
  mlirOperationPrint(op, print, NULL);
  mlirPassManagerDestroy(pm);
}

static void testPasses(MlirContext context) {
  MlirModule module = mlirModuleCreateParse(context, ref(program));
  MlirPassManager pm = mlirPassManagerCreate(context);
  mlirPassManagerAddOwnedPass(pm, mlirCreateLayoutFoldPass());
  mlirPassManagerAddOwnedPass(pm, mlirCreateLayoutReportAccessesPass());
  // CHECK: layout.constant #layout.layout<(4,8):(8,1)>
  run(pm, module);

  pm = mlirPassManagerCreate(context);
  mlirPassManagerAddOwnedPass(pm, mlirCreateConvertLayoutToArithPass());
  // CHECK: memref.store
  run(pm, module);

  mlirRegisterLayoutPasses();
  pm = mlirPassManagerCreate(context);
  mlirOpPassManagerAddPipeline(mlirPassManagerGetAsOpPassManager(pm),
                               ref("layout-to-nvvm-pipeline{chip=sm_90}"),
                               print, NULL);
  // CHECK: .target sm_90
  run(pm, module);
  mlirModuleDestroy(module);
}

int main(void) {
  MlirDialectRegistry registry = mlirDialectRegistryCreate();
  mlirDialectHandleInsertDialect(mlirGetDialectHandle__layout__(), registry);
  mlirLayoutRegisterPipelineDependencies(registry);
  MlirContext context = mlirContextCreateWithRegistry(registry, false);
  testAlgebra(context);
  testPasses(context);
  mlirContextDestroy(context);
  mlirDialectRegistryDestroy(registry);
  return 0;
}
