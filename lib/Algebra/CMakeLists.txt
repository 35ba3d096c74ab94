layout_add_library(Algebra
  SOURCES
    Gpu/IndexPlan.cpp
    Gpu/PlanSearch.cpp
    Gpu/WarpAccess.cpp
    Language/Datum.cpp
    Language/FunctionTable.cpp
    Language/Parser.cpp
    Language/Rows.cpp
    Operations/Layouts/Compact.cpp
    Operations/Layouts/Complement.cpp
    Operations/Layouts/Coordinates.cpp
    Operations/Layouts/Cosize.cpp
    Operations/Layouts/Inverse.cpp
    Operations/Layouts/OffsetToCoord.cpp
    Operations/Layouts/Predicates.cpp
    Operations/Layouts/Rearrange.cpp
    Operations/Layouts/Recast.cpp
    Operations/Morphisms/Category.cpp
    Operations/Morphisms/Families.cpp
    Operations/Morphisms/Refinement.cpp
    Operations/Steps/Emptiness.cpp
    Operations/Steps/LooseRuns.cpp
    Operations/Steps/Merging.cpp
    Operations/Steps/Offsets.cpp
    Operations/Steps/StrideOrder.cpp
    Operations/Tiling/ComposeByDigits.cpp
    Operations/Tiling/ComposePointwise.cpp
    Operations/Tiling/Composition.cpp
    Operations/Tiling/Partition.cpp
    Operations/Tiling/Tiling.cpp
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
