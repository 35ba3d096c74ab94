layout_add_library(Dialect
  SOURCES
    IR/Accesses.cpp
    IR/Canonicalize.cpp
    IR/Evaluate.cpp
    IR/Interop.cpp
    IR/LayoutAttributes.cpp
    IR/LayoutDialect.cpp
    IR/LayoutOps.cpp
    IR/OpInterfaces.cpp
    IR/Speculation.cpp
    IR/Syntax.cpp
    IR/Verifiers.cpp
    Transforms/Alignment.cpp
    Transforms/ControlFlow.cpp
    Transforms/DeadCode.cpp
    Transforms/EmptyTensors.cpp
    Transforms/Evaluation.cpp
    Transforms/Failures.cpp
    Transforms/Fold.cpp
    Transforms/GpuIds.cpp
    Transforms/IndexValues.cpp
    Transforms/InlineCalls.cpp
    Transforms/InlinedScopes.cpp
    Transforms/IntegerAnalysis.cpp
    Transforms/IntegerFacts.cpp
    Transforms/LeafEmitter.cpp
    Transforms/MemRefOffsets.cpp
    Transforms/ReportAccesses.cpp
    Transforms/Rewriter.cpp
    Transforms/StepBuilder.cpp
    Transforms/ValueSources.cpp
  LINKS LayoutAlgebra MLIR)
add_dependencies(LayoutDialect LayoutGeneratedHeaders)
target_include_directories(LayoutDialect SYSTEM PUBLIC
  "$<BUILD_INTERFACE:${MLIR_INCLUDE_DIRS}>"
  $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>)
layout_precompile_headers(LayoutDialect)
