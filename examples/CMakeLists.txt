# A project of its own, which builds the examples against an installed qmdgraph.
cmake_minimum_required(VERSION 3.18)
project(qmdgraph_examples LANGUAGES C Fortran)

find_package(qmdgraph REQUIRED)

add_executable(density_c c/density.c)
target_link_libraries(density_c qmdgraph::qmdgraph)

add_executable(density_fortran fortran/density.f90)
target_link_libraries(density_fortran qmdgraph::fortran)
