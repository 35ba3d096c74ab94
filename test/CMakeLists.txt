find_package(GTest REQUIRED)
find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
find_program(LAYOUT_LIT NAMES lit llvm-lit HINTS ${LLVM_TOOLS_BINARY_DIR} REQUIRED)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/bin)

set(programs "")
macro(layout_add_test_program name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LINKS" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  layout_configure(${name})
  target_link_libraries(${name} PRIVATE ${ARG_LINKS})
  list(APPEND programs ${name})
endmacro()

layout_add_test_program(AlgebraTests
  SOURCES
    unit/AccessTest.cpp
    unit/AtomTest.cpp
    unit/DescriptorTest.cpp
    unit/DirectedTest.cpp
    unit/ExactnessTest.cpp
    unit/IndexPlanTest.cpp
    unit/InverseTest.cpp
    unit/LayoutTest.cpp
    unit/MorphismTest.cpp
    unit/RenderTest.cpp
    unit/TableTest.cpp
    unit/TilingTest.cpp
  LINKS LayoutRender GTest::gtest_main)
target_compile_definitions(AlgebraTests PRIVATE
  LAYOUT_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")

layout_add_test_program(PtxTests
  SOURCES unit/PtxAsyncTest.cpp unit/PtxOrderingTest.cpp unit/PtxTest.cpp
  LINKS LayoutPtx GTest::gtest_main)
target_compile_definitions(PtxTests PRIVATE
  LAYOUT_PTX_INPUTS="${CMAKE_CURRENT_SOURCE_DIR}/Ptx/Inputs"
  LAYOUT_MANUAL="${PROJECT_SOURCE_DIR}/docs")

# Without libFuzzer they are only compiled, so that the linters see them.
add_library(seeded-fuzzing OBJECT fuzz/seeded.cpp)
layout_configure(seeded-fuzzing)
foreach(name algebra expression notation ptx)
  add_library(fuzzed-${name} OBJECT fuzz/${name}.cpp)
  layout_configure(fuzzed-${name})
  target_link_libraries(fuzzed-${name} PUBLIC LayoutAlgebra LayoutPtx)
  if(LAYOUT_SANITIZE)
    layout_add_test_program(seeded-${name} LINKS fuzzed-${name} seeded-fuzzing)
    layout_add_test_program(fuzz-${name} LINKS fuzzed-${name})
    target_link_options(fuzz-${name} PRIVATE -fsanitize=fuzzer)
  endif()
endforeach()

# Likewise for the program that the embedding tests build on their own.
add_library(algebra-user OBJECT Embedding/Inputs/algebra.cpp)
layout_configure(algebra-user)
target_link_libraries(algebra-user PRIVATE LayoutAlgebra)

if(LAYOUT_BUILD_DIALECT)
  layout_add_test_program(DialectTests
    SOURCES unit/DialectTest.cpp unit/IntegerFactsTest.cpp unit/SpreadTest.cpp
    LINKS LayoutPipelines GTest::gtest_main)
  layout_link_components(DialectTests PRIVATE MLIRParser)
  layout_precompile_headers(DialectTests)
  layout_add_test_program(c-api-test SOURCES Embedding/c-api.c LINKS LayoutCAPI)
  add_library(dialect-users OBJECT Embedding/Inputs/ir-only.cpp Embedding/Inputs/raise-only.cpp
    Embedding/Inputs/launch.cpp)
  layout_configure(dialect-users)
  target_link_libraries(dialect-users PRIVATE LayoutTransforms)
  layout_precompile_headers(dialect-users)
  add_library(stand-in-driver SHARED Runtime/Inputs/driver.cpp)
  layout_configure(stand-in-driver)
  target_link_libraries(stand-in-driver PRIVATE LayoutPtx)
  set_target_properties(stand-in-driver PROPERTIES OUTPUT_NAME cuda SOVERSION 1
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/driver)
  list(APPEND programs LayoutPlugin LayoutCudaRuntime stand-in-driver)

  # A test builds the first against the installed package. Here it shows that
  # the same targets work from the build tree.
  add_subdirectory(${PROJECT_SOURCE_DIR}/docs/examples/embedding embedding)
  list(APPEND programs tile-compile)
  find_package(CUDAToolkit QUIET)
  if(TARGET CUDA::cuda_driver)
    layout_add_test_program(launch-transpose
      SOURCES ${PROJECT_SOURCE_DIR}/docs/examples/launch-transpose.cpp
      LINKS CUDA::cuda_driver)
    # CUDA's stub of the driver is only for linking.
    set_target_properties(launch-transpose PROPERTIES SKIP_BUILD_RPATH ON)
    add_library(driver-declarations OBJECT Runtime/Inputs/declarations.cpp)
    layout_configure(driver-declarations)
    target_link_libraries(driver-declarations PRIVATE CUDA::toolkit)
    list(APPEND programs driver-declarations)
  endif()
endif()

configure_file(lit.site.cfg.py.in lit.site.cfg.py @ONLY)
get_property(tools GLOBAL PROPERTY LAYOUT_TOOLS)
get_property(modules GLOBAL PROPERTY LAYOUT_PYTHON_MODULES)
add_custom_target(check-layout
  COMMAND ${LAYOUT_LIT} -sv --show-unsupported ${CMAKE_CURRENT_BINARY_DIR}
  DEPENDS ${tools} ${programs} ${modules}
  USES_TERMINAL)
