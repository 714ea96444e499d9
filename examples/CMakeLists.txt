# A project of its own, which builds the examples against an installed qmdgraph.
cmake_minimum_required(VERSION 3.18)
project(qmdgraph_examples LANGUAGES C Fortran)

find_package(qmdgraph REQUIRED)

foreach(kernel density partition match assign fragments bonds spin)
  add_executable(${kernel}_c c/${kernel}.c)
  target_link_libraries(${kernel}_c qmdgraph::qmdgraph)

  add_executable(${kernel}_fortran fortran/${kernel}.f90)
  target_link_libraries(${kernel}_fortran qmdgraph::fortran)
endforeach()
