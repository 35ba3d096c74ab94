set(package ${PROJECT_BINARY_DIR}/python/mlir_layout)
file(GLOB files CONFIGURE_DEPENDS mlir_layout/*.py mlir_layout/*.pyi mlir_layout/py.typed)
file(MAKE_DIRECTORY ${package})
foreach(file IN LISTS files)
  get_filename_component(name ${file} NAME)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC COPY_ON_ERROR)
endforeach()

# Other packages in the process have an LLVM of their own, so nothing but the
# module's entry is exported.
function(layout_add_python_module name)
  add_library(${name} MODULE ${ARGN})
  layout_configure(${name})
  set_target_properties(${name} PROPERTIES
    PREFIX "" SUFFIX .abi3.so LIBRARY_OUTPUT_DIRECTORY ${package})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/include)
  target_include_directories(${name} SYSTEM PRIVATE
    ${Python3_INCLUDE_DIRS} ${MLIR_INCLUDE_DIRS} ${LLVM_INCLUDE_DIRS} ${PROJECT_BINARY_DIR}/include)
  set(exports ${CMAKE_CURRENT_BINARY_DIR}/${name}.map)
  file(CONFIGURE OUTPUT ${exports} CONTENT "{ global: PyInit_${name}; local: *; };\n")
  target_link_options(${name} PRIVATE
    LINKER:--version-script=${exports},--gc-sections,--as-needed)
  if(SKBUILD)
    install(TARGETS ${name} DESTINATION mlir_layout COMPONENT python)
  endif()
endfunction()

# By their files, since the targets would bring the shared LLVM, or packages that
# a distribution need not have installed.
function(layout_link_archives name)
  foreach(library IN LISTS ARGN)
    target_link_libraries(${name} PRIVATE $<TARGET_FILE:Layout${library}>)
    add_dependencies(${name} Layout${library})
  endforeach()
endfunction()

layout_add_python_module(_algebra native/Algebra.cpp native/Values.cpp ../layout-calc/Session.cpp)
layout_link_archives(_algebra Render Algebra)
target_link_libraries(_algebra PRIVATE $<TARGET_FILE:LLVMSupport> $<TARGET_FILE:LLVMDemangle>)

set(programs calc opt run)
set(entries Calc Opt Run)
foreach(program entry IN ZIP_LISTS programs entries)
  set(source ../layout-${program}/layout-${program}.cpp)
  set_source_files_properties(${source} PROPERTIES COMPILE_DEFINITIONS main=runLayout${entry})
  list(APPEND mains ${source})
endforeach()
layout_add_python_module(_compiler
  native/Compiler.cpp native/RunnerFunctions.cpp ../layout-calc/Session.cpp ${mains})
if(SKBUILD)
  # A wheel has no MLIR beside it. The linker takes what it needs of all archives,
  # and of the system's libraries that they name.
  file(GLOB archives ${LAYOUT_MLIR_LIBRARY_DIR}/libMLIR*.a ${LLVM_LIBRARY_DIR}/libLLVM*.a)
  if(NOT archives MATCHES "libMLIRIR[.]a")
    message(FATAL_ERROR "The Python package links MLIR statically, but "
                        "${LAYOUT_MLIR_LIBRARY_DIR} has no libMLIRIR.a.")
  endif()
  layout_link_archives(_compiler
    Launch Ptx Pipelines TransformOps Conversion Transforms IR Render Algebra)
  target_link_libraries(_compiler PRIVATE
    -Wl,--start-group ${archives} -Wl,--end-group ${CMAKE_DL_LIBS})
  foreach(name libedit.so.2 libz.so.1 libzstd.so.1)
    find_library(LAYOUT_${name} ${name})
    if(LAYOUT_${name})
      target_link_libraries(_compiler PRIVATE ${LAYOUT_${name}})
    endif()
  endforeach()
else()
  target_link_libraries(_compiler PRIVATE LayoutLaunch LayoutRender)
  layout_link_components(_compiler PRIVATE LLVMLineEditor MLIROptLib MLIRRegisterAllPasses)
endif()
set_property(GLOBAL APPEND PROPERTY LAYOUT_PYTHON_MODULES _algebra _compiler)
