set(generated "")
layout_tablegen(Passes.td Passes.h.inc -gen-pass-decls -name=LayoutPipeline)
add_custom_target(LayoutPipelinePasses DEPENDS ${generated})
layout_add_library(Pipelines
  SOURCES
    Acceptance.cpp
    Kernels/ActiveLanes.cpp
    Kernels/CheapForms.cpp
    Kernels/Convergence.cpp
    Kernels/HostCalls.cpp
    Kernels/HostDivision.cpp
    Kernels/Parameters.cpp
    Kernels/SharedMemory.cpp
    Kernels/SharedOwners.cpp
    Kernels/SharedReuse.cpp
    Kernels/SharedSinking.cpp
    Kernels/WarpgroupCalls.cpp
    Lowering/CompoundOps.cpp
    Lowering/ControlFlow.cpp
    Lowering/FastMath.cpp
    Lowering/MatrixOps.cpp
    Lowering/PackedOps.cpp
    Lowering/Printf.cpp
    Lowering/Repeats.cpp
    Lowering/SmallFloats.cpp
    Lowering/Subgroups.cpp
    Lowering/TensorMaps.cpp
    Lowering/VectorPatterns.cpp
    NVVMPipeline.cpp
    Target/Chips.cpp
    Target/Serialize.cpp
  LINKS LayoutConversion LayoutTransformOps
  COMPONENTS
    MLIRArithTransforms MLIRBufferizationTransforms MLIRComplexDialect
    MLIRComplexToStandard MLIRControlFlowToSCF MLIRGPUToGPURuntimeTransforms
    MLIRGPUToNVVMTransforms MLIRGPUTransforms MLIRGPUUtils MLIRLLVMCommonConversion
    LLVMMC LLVMTargetParser MLIRMathDialect MLIRMathToLLVM MLIRMathToLibm
    MLIRMathTransforms MLIRMemRefTransforms MLIRNVGPUToNVVM MLIRNVVMTarget
    MLIRNVVMToLLVM MLIRReconcileUnrealizedCasts MLIRRegisterAllDialects
    MLIRRegisterAllExtensions MLIRRewrite MLIRSCFToControlFlow
    MLIRToLLVMIRTranslationRegistration MLIRTransforms MLIRVectorToSCF
    MLIRVectorTransforms)
add_dependencies(LayoutPipelines LayoutPipelinePasses)
target_include_directories(LayoutPipelines SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/lib)
layout_precompile_headers(LayoutPipelines)
