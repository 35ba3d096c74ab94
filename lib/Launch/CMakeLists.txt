layout_add_library(Launch
  SOURCES
    Arguments.cpp
    Gpu.cpp
    HostAccesses.cpp
    HostMemory.cpp
    HostProgram.cpp
    KernelModule.cpp
    Launchers.cpp
    Run.cpp
    Simulation.cpp
    SourceLines.cpp
    Sources.cpp
    $<TARGET_OBJECTS:LayoutRuntimeObjects>
  LINKS LayoutPipelines LayoutPtx ${CMAKE_DL_LIBS}
  COMPONENTS
    LLVM${LLVM_NATIVE_ARCH}AsmParser LLVM${LLVM_NATIVE_ARCH}CodeGen
    LLVM${LLVM_NATIVE_ARCH}Desc LLVM${LLVM_NATIVE_ARCH}Info LLVMOrcJIT
    MLIRExecutionEngine MLIRExecutionEngineUtils MLIRParser)
target_include_directories(LayoutLaunch SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/lib)
layout_precompile_headers(LayoutLaunch)
