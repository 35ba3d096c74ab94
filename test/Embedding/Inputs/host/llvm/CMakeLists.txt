# Stands in for LLVM's source tree, which would take hours to build. As there,
# the components are targets of this build, all static, with no package, and
# variables do not leave this folder.
cmake_minimum_required(VERSION 3.22)
project(LLVM LANGUAGES C CXX)

set(LLVM_VERSION_MAJOR ${MOCK_VERSION})
set(LLVM_VERSION_MINOR 1)
set(LLVM_ENABLE_RTTI ON)
set(LLVM_TOOLS_BINARY_DIR ${PROJECT_BINARY_DIR}/bin)
set(MLIR_TABLEGEN_EXE ${MOCK_PREFIX}/bin/mlir-tblgen)
include_directories(SYSTEM ${MOCK_PREFIX}/include)

find_package(Python3 REQUIRED COMPONENTS Interpreter)
execute_process(COMMAND ${Python3_EXECUTABLE} ${PROJECT_SOURCE_DIR}/components.py ${MOCK_PREFIX}
                OUTPUT_FILE ${PROJECT_BINARY_DIR}/components.cmake COMMAND_ERROR_IS_FATAL ANY)
include(${PROJECT_BINARY_DIR}/components.cmake)

foreach(name IN LISTS LLVM_EXTERNAL_PROJECTS)
  string(TOUPPER ${name} upper)
  add_subdirectory(${LLVM_EXTERNAL_${upper}_SOURCE_DIR} tools/${name})
endforeach()
