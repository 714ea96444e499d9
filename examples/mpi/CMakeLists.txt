# A project of its own, which builds the MPI examples against an installed qmdgraph.
cmake_minimum_required(VERSION 3.18)
project(qmdgraph_mpi_examples LANGUAGES C Fortran)

find_package(qmdgraph REQUIRED COMPONENTS mpi)

foreach(example density lanczos fock partition)
  add_executable(${example} ${example}.c)
  target_link_libraries(${example} qmdgraph::mpi m)
endforeach()

add_executable(chain chain.f90)
target_link_libraries(chain qmdgraph::mpi_fortran)
