include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/Layout)

# The algebra is exported apart, so that it can be found without MLIR.
get_property(libraries GLOBAL PROPERTY LAYOUT_LIBRARIES)
list(TRANSFORM libraries REPLACE ^Layout "" OUTPUT_VARIABLE LAYOUT_EXPORT_NAMES)
list(REMOVE_ITEM libraries LayoutAlgebra LayoutRender)
if(NOT TARGET LayoutLaunch)
  list(REMOVE_ITEM libraries LayoutPtx)
endif()
install(TARGETS LayoutAlgebra LayoutRender EXPORT LayoutAlgebraTargets)
install(EXPORT LayoutAlgebraTargets NAMESPACE Layout:: DESTINATION ${package_dir})
if(libraries)
  install(TARGETS ${libraries} EXPORT LayoutDialectTargets)
  install(EXPORT LayoutDialectTargets NAMESPACE Layout:: DESTINATION ${package_dir})
  install(DIRECTORY ${PROJECT_BINARY_DIR}/include/ TYPE INCLUDE
          FILES_MATCHING PATTERN *.h.inc PATTERN CMakeFiles EXCLUDE)
endif()
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ TYPE INCLUDE
        FILES_MATCHING PATTERN *.h PATTERN *.td)

get_property(tools GLOBAL PROPERTY LAYOUT_TOOLS)
if(TARGET LayoutPlugin)
  list(APPEND tools LayoutPlugin)
endif()
if(tools)
  install(TARGETS ${tools} LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
endif()

layout_describe_llvm(LAYOUT_BUILT_WITH)
configure_package_config_file(${CMAKE_CURRENT_LIST_DIR}/LayoutConfig.cmake.in
  ${PROJECT_BINARY_DIR}/package/LayoutConfig.cmake
  INSTALL_DESTINATION ${package_dir}
  PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR)
write_basic_package_version_file(
  ${PROJECT_BINARY_DIR}/package/LayoutConfigVersion.cmake
  COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/package/LayoutConfig.cmake
              ${PROJECT_BINARY_DIR}/package/LayoutConfigVersion.cmake
              ${CMAKE_CURRENT_LIST_DIR}/LayoutDependencies.cmake
        DESTINATION ${package_dir})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_NAME layout)
  set(CPACK_SOURCE_IGNORE_FILES /build/ /\\\\.git/)
  include(CPack)
endif()
