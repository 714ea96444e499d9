# A solver for tblite's hook, and the program qmdgraph-xtb. The compiler must be able to read tblite's module files.
find_package(PkgConfig REQUIRED)
pkg_check_modules(tblite REQUIRED IMPORTED_TARGET tblite>=0.7 mctc-lib)

set(modules ${CMAKE_CURRENT_BINARY_DIR}/modules)
add_library(qmdgraph_tblite STATIC ../adapter_settings.f90 qmdgraph_tblite.f90)
set_target_properties(qmdgraph_tblite PROPERTIES Fortran_MODULE_DIRECTORY ${modules} POSITION_INDEPENDENT_CODE ON)
target_include_directories(qmdgraph_tblite PUBLIC ${PROJECT_BINARY_DIR}/modules ${modules})
target_link_libraries(qmdgraph_tblite PUBLIC qmdgraph_fortran PkgConfig::tblite)

add_executable(qmdgraph-xtb arguments.f90 masses.f90 stopwatch.f90 xtb.f90 xyz.f90)
add_dependencies(qmdgraph-xtb qmdgraph_native)
target_link_libraries(qmdgraph-xtb PRIVATE qmdgraph_tblite qmdgraph_fortran ${native}/lib/${soname})
file(RELATIVE_PATH libraries_from_programs ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(qmdgraph-xtb PROPERTIES INSTALL_RPATH "$ORIGIN/${libraries_from_programs};${tblite_LIBRARY_DIRS}")

install(TARGETS qmdgraph-xtb DESTINATION ${CMAKE_INSTALL_BINDIR})
install(TARGETS qmdgraph_tblite DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(DIRECTORY ${modules}/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/qmdgraph/tblite)
configure_file(qmdgraph-tblite.pc.in qmdgraph-tblite.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/qmdgraph-tblite.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
