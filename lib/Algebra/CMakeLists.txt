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
    Families.cpp
    FunctionTable.cpp
    Functions.cpp
    IndexPlan.cpp
    IndexPlanSearch.cpp
    Inverse.cpp
    LooseRuns.cpp
    Merging.cpp
    MorphismOperations.cpp
    OffsetToCoord.cpp
    Offsets.cpp
    Parser.cpp
    Partition.cpp
    Predicates.cpp
    Rearrange.cpp
    Recast.cpp
    Refinement.cpp
    StrideOrder.cpp
    Tiling.cpp
    Values/Entries.cpp
    Values/Error.cpp
    Values/Layout.cpp
    Values/Leaf.cpp
    Values/Morphism.cpp
    Values/Nested.cpp
    Values/Preconditions.cpp
    Values/Symbols.cpp
    Values/Tiler.cpp
  LINKS LLVM)
target_include_directories(LayoutAlgebra PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
# An installed package adds the LLVM headers that it finds where it is used.
target_include_directories(LayoutAlgebra SYSTEM PUBLIC
  "$<BUILD_INTERFACE:${LLVM_INCLUDE_DIRS}>")
