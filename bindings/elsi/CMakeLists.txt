# The module elsi, and packages of that name. It is compiled with the user's own compiler and MPI.
set(elsi_version 2.9.1)
find_package(MPI REQUIRED COMPONENTS C Fortran)

set(modules ${CMAKE_CURRENT_BINARY_DIR}/modules)
set(shim ${PROJECT_SOURCE_DIR}/bindings/mpi/qmdgraph_mpi)
add_library(qmdgraph_elsi STATIC ${shim}.c ${shim}_module.f90 ../adapter_settings.f90
  absent.f90 density.f90 elsi.f90 failure.f90 handle.f90 layout.f90 setup.f90 solve.f90)
set_target_properties(qmdgraph_elsi PROPERTIES Fortran_MODULE_DIRECTORY ${modules} POSITION_INDEPENDENT_CODE ON)
target_include_directories(qmdgraph_elsi PRIVATE ${PROJECT_SOURCE_DIR}/include ${PROJECT_BINARY_DIR}/modules)
target_link_libraries(qmdgraph_elsi PRIVATE qmdgraph_fortran MPI::MPI_C MPI::MPI_Fortran)
if(CMAKE_Fortran_COMPILER_ID STREQUAL GNU)
  set_source_files_properties(absent.f90 PROPERTIES COMPILE_OPTIONS -Wno-unused-dummy-argument)
endif()

# DFTB+ accepts its PEXSI inputs only if pkg-config lists a library with pexsi in its name.
add_library(qmdgraph_pexsi STATIC enabled.f90)
set_target_properties(qmdgraph_pexsi PROPERTIES POSITION_INDEPENDENT_CODE ON)

install(TARGETS qmdgraph_elsi qmdgraph_pexsi DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(DIRECTORY ${modules}/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/qmdgraph/elsi)

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/elsi)
configure_package_config_file(elsiConfig.cmake.in elsiConfig.cmake
  INSTALL_DESTINATION ${config_folder} PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(elsiConfigVersion.cmake VERSION ${elsi_version} COMPATIBILITY AnyNewerVersion)
configure_file(elsi.pc.in elsi.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/elsiConfig.cmake ${CMAKE_CURRENT_BINARY_DIR}/elsiConfigVersion.cmake
  DESTINATION ${config_folder})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/elsi.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
