layout_add_library(Algebra
  SOURCES
    Access.cpp
    Compact.cpp
    Complement.cpp
    ComposeByDigits.cpp
    ComposePointwise.cpp
    Composition.cpp
    Coordinates.cpp
    Cosize.cpp
    Emptiness.cpp
    Entries.cpp
    Error.cpp
    Families.cpp
    FunctionTable.cpp
    Functions.cpp
    IndexPlan.cpp
    IndexPlanSearch.cpp
    Inverse.cpp
    Layout.cpp
    Leaf.cpp
    LooseRuns.cpp
    Merging.cpp
    Morphism.cpp
    MorphismOperations.cpp
    Nested.cpp
    OffsetToCoord.cpp
    Offsets.cpp
    Parser.cpp
    Partition.cpp
    Preconditions.cpp
    Predicates.cpp
    Rearrange.cpp
    Recast.cpp
    Refinement.cpp
    StrideOrder.cpp
    Symbols.cpp
    Tiler.cpp
    Tiling.cpp
  LINKS LLVM)
target_include_directories(LayoutAlgebra PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
# An installed package adds the LLVM headers that it finds where it is used.
target_include_directories(LayoutAlgebra SYSTEM PUBLIC
  "$<BUILD_INTERFACE:${LLVM_INCLUDE_DIRS}>")
