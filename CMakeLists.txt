# Wraps build.mk, adds the Fortran module, and installs both for find_package and pkg-config.
cmake_minimum_required(VERSION 3.18)

file(STRINGS include/qmdgraph.h version_line REGEX "define QG_VERSION ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(qmdgraph VERSION ${version} LANGUAGES C)

include(CheckLanguage)
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

find_program(GO_EXECUTABLE go HINTS /usr/local/go/bin REQUIRED)
find_program(GNU_MAKE NAMES gmake make REQUIRED)

set(soname libqmdgraph.so.1)
set(native ${PROJECT_BINARY_DIR}/native)
add_custom_target(qmdgraph_native ALL
  COMMAND ${GNU_MAKE} -f build.mk core BUILD=${native} GO=${GO_EXECUTABLE} CC=${CMAKE_C_COMPILER}
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
  BYPRODUCTS ${native}/lib/${soname}
  VERBATIM)

install(PROGRAMS ${native}/bin/qmdgraph DESTINATION ${CMAKE_INSTALL_BINDIR})
install(PROGRAMS ${native}/lib/${soname} ${native}/lib/libqmdgraph.so DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(FILES include/qmdgraph.h include/qmdgraph_mpi.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
# A .mod file serves one compiler, so the source goes along for the others. The shim and the adapter are only ever source.
install(DIRECTORY bindings/fortran bindings/metis bindings/mpi DESTINATION ${CMAKE_INSTALL_DATADIR}/qmdgraph)
set(packages qmdgraph)

check_language(Fortran)
if(CMAKE_Fortran_COMPILER)
  enable_language(Fortran)
  add_library(qmdgraph_fortran STATIC bindings/fortran/qmdgraph.f90)
  set_target_properties(qmdgraph_fortran PROPERTIES
    Fortran_MODULE_DIRECTORY ${PROJECT_BINARY_DIR}/modules POSITION_INDEPENDENT_CODE ON)
  install(TARGETS qmdgraph_fortran DESTINATION ${CMAKE_INSTALL_LIBDIR})
  install(FILES ${PROJECT_BINARY_DIR}/modules/qmdgraph.mod DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/qmdgraph)
  list(APPEND packages qmdgraph-fortran)
else()
  message(STATUS "No Fortran compiler: qmdgraph::fortran will not be installed")
endif()

# Every path is relative to the installed files, so the prefix may be chosen late, or moved.
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/qmdgraph)
configure_package_config_file(cmake/qmdgraphConfig.cmake.in qmdgraphConfig.cmake
  INSTALL_DESTINATION ${config_folder} PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_DATADIR)
write_basic_package_version_file(qmdgraphConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/qmdgraphConfig.cmake ${PROJECT_BINARY_DIR}/qmdgraphConfigVersion.cmake
  DESTINATION ${config_folder})

file(RELATIVE_PATH headers_from_libraries ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
foreach(package ${packages})
  configure_file(cmake/${package}.pc.in ${package}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${package}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endforeach()

# Only on request: a package named elsi would hide a real ELSI, and tblite must be installed already.
option(QMDGRAPH_ELSI "Install a Fortran module and packages named elsi, for DFTB+ and SIESTA" OFF)
option(QMDGRAPH_TBLITE "Install a solver for tblite, and the program qmdgraph-xtb" OFF)
if((QMDGRAPH_ELSI OR QMDGRAPH_TBLITE) AND NOT CMAKE_Fortran_COMPILER)
  message(FATAL_ERROR "QMDGRAPH_ELSI and QMDGRAPH_TBLITE need a Fortran compiler")
endif()
if(QMDGRAPH_ELSI)
  add_subdirectory(bindings/elsi)
endif()
if(QMDGRAPH_TBLITE)
  add_subdirectory(bindings/tblite)
endif()
