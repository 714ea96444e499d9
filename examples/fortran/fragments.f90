! Finds a water molecule that lies across the face of its cell, and a hydrogen atom.
program water
  use, intrinsic :: iso_fortran_env, only: real64
  use qmdgraph
  implicit none
  real(real64) :: positions(3, 4), cell(3, 3)
  integer :: labels(4)

  positions = reshape([0.1, 5.0, 5.0, 9.3, 5.5, 5.0, 0.9, 5.5, 5.0, 5.0, 5.0, 5.0], [3, 4])
  cell = reshape([10, 0, 0, 0, 10, 0, 0, 0, 10], [3, 3])
  call qg_fragments([8, 1, 1, 1], labels, positions, cell)

  print '(i0, a, i0, a)', maxval(labels), ' fragments, labels ', labels(4) - labels(2), ' apart'
end program
