layout_add_library(IR
  SOURCES
    IR/Accesses.cpp
    IR/AlgebraCalls.cpp
    IR/Bounds/IntegerBounds.cpp
    IR/Bounds/ValueBounds.cpp
    IR/Canonicalize.cpp
    IR/Directions.cpp
    IR/Folders.cpp
    IR/Formats/AccessSyntax.cpp
    IR/Formats/Bytecode.cpp
    IR/Formats/LayoutAttributes.cpp
    IR/Formats/Syntax.cpp
    IR/FragmentVerifiers.cpp
    IR/Interop.cpp
    IR/LayoutDialect.cpp
    IR/LayoutOps.cpp
    IR/OpInterfaces.cpp
    IR/Speculation.cpp
    IR/Verifiers.cpp
  LINKS LayoutAlgebra
  COMPONENTS
    MLIRAffineDialect MLIRArithDialect MLIRDataLayoutInterfaces MLIRDialectUtils
    MLIRGPUDialect MLIRIR MLIRInferIntRangeInterface MLIRInferTypeOpInterface
    MLIRMemRefDialect MLIRNVGPUDialect MLIRSideEffectInterfaces
    MLIRValueBoundsOpInterface MLIRViewLikeInterface)
add_dependencies(LayoutIR LayoutGeneratedHeaders)
target_include_directories(LayoutIR SYSTEM PUBLIC
  "$<BUILD_INTERFACE:${MLIR_INCLUDE_DIRS}>"
  $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>)
layout_precompile_headers(LayoutIR)

layout_add_library(Transforms
  SOURCES
    Analysis/Accesses/Alignment.cpp
    Analysis/Accesses/BufferBounds.cpp
    Analysis/Accesses/HardwareTiles.cpp
    Analysis/Accesses/LaneAgreement.cpp
    Analysis/Accesses/MemRefOffsets.cpp
    Analysis/Accesses/Slices.cpp
    Analysis/Accesses/Teams.cpp
    Analysis/Integers/AffineOperands.cpp
    Analysis/Integers/DeadCode.cpp
    Analysis/Integers/GpuIds.cpp
    Analysis/Integers/Guards.cpp
    Analysis/Integers/IndexValues.cpp
    Analysis/Integers/IntegerAnalysis.cpp
    Analysis/Integers/IntegerFacts.cpp
    Analysis/Integers/MemRefFields.cpp
    Analysis/Integers/Roundings.cpp
    Analysis/Integers/Signs.cpp
    Analysis/Integers/Subviews.cpp
    Analysis/Integers/ValueSources.cpp
    Analysis/Layouts/AlgebraOps.cpp
    Analysis/Layouts/Assumptions.cpp
    Analysis/Layouts/Choices.cpp
    Analysis/Layouts/EmptyTensors.cpp
    Analysis/Layouts/Evaluation.cpp
    Analysis/Layouts/Failures.cpp
    Analysis/Loops/Loops.cpp
    Analysis/Memory/IndexForms.cpp
    Analysis/Memory/IndexPromises.cpp
    Analysis/Memory/MemoryAccess.cpp
    Analysis/Memory/MemorySpaces.cpp
    Analysis/Memory/Placements.cpp
    Analysis/Memory/Polynomial.cpp
    Analysis/Plans/AccessFamilies.cpp
    Analysis/Plans/CounterPlan.cpp
    Analysis/Plans/ElementPlan.cpp
    Analysis/Plans/ExchangePlan.cpp
    Analysis/Plans/FragmentPlan.cpp
    Analysis/Plans/PackedFragments.cpp
    Analysis/Plans/TmaPlan.cpp
    Analysis/Plans/ViewCheck.cpp
    Analysis/Plans/WgmmaPlan.cpp
    Analysis/Threads/Branches.cpp
    Analysis/Threads/Spread.cpp
    Analysis/Threads/Thread.cpp
    Analysis/Threads/Uniformity.cpp
    Analysis/Threads/UniformityRules.cpp
    Emission/Division.cpp
    Emission/DynamicLayouts.cpp
    Emission/LeafEmitter.cpp
    Emission/Rewriter.cpp
    Emission/StaticLayouts.cpp
    Emission/StepBuilder.cpp
    Emission/Sums.cpp
    Emission/Swizzles.cpp
    Inlining/InlineCalls.cpp
    Inlining/InlinedScopes.cpp
    Narrowing/KernelOps.cpp
    Narrowing/Narrowing.cpp
    Narrowing/SharedSums.cpp
    Narrowing/SmallSizes.cpp
    Narrowing/Versions.cpp
    Raising/Gathers.cpp
    Raising/LoopSplitting.cpp
    Raising/Planning.cpp
    Raising/Raising.cpp
    Raising/Recipe.cpp
    Raising/RecipeWriter.cpp
    Raising/Weighing.cpp
    Transforms/AssignSwizzles.cpp
    Transforms/Fold.cpp
    Transforms/NarrowKernels.cpp
    Transforms/Raise.cpp
    Transforms/ReportAccesses.cpp
    Views/AccessRewrites.cpp
    Views/FlatBuffers.cpp
    Views/MappedMemRefs.cpp
    Views/MemRefLayouts.cpp
    Views/ViewLowering.cpp
    Views/ViewTracing.cpp
    Warps/Padding.cpp
    Warps/SharedAlignment.cpp
    Warps/SharedBuffers.cpp
    Warps/Survey.cpp
    Warps/SwizzleAssignment.cpp
  LINKS LayoutIR
  COMPONENTS
    MLIRAffineToStandard MLIRAffineTransforms MLIRAffineUtils MLIRAnalysis MLIRArithUtils
    MLIRCallInterfaces MLIRControlFlowDialect MLIRControlFlowInterfaces
    MLIRFuncDialect MLIRFuncInlinerExtension MLIRFunctionInterfaces MLIRIndexDialect
    LLVMCore MLIRLLVMDialect MLIRLinalgDialect MLIRLinalgTransforms
    MLIRLoopLikeInterface MLIRPass MLIRSCFDialect MLIRTransformUtils MLIRUBDialect
    MLIRVectorDialect)
layout_precompile_headers(LayoutTransforms)

add_library(LayoutDialect INTERFACE)
layout_export_library(Dialect)
target_link_libraries(LayoutDialect INTERFACE LayoutIR LayoutTransforms)
