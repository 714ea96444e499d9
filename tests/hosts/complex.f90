! Complex matrices through the generic procedures of the Fortran module.
program complex_matrices
  use, intrinsic :: iso_fortran_env, only: int64, real64
  use qmdgraph
  implicit none
  complex(real64), parameter :: z(2, 3) = reshape([(1, 2), (0, 0), (0, 0), (4, 0), (0, 3), (-5, -6)], [2, 3])
  complex(real64) :: wide(4, 3), empty(0, 0)
  complex(real64), allocatable :: values(:)
  real(real64) :: reals(2, 3)
  integer, allocatable :: offsets(:), indices(:)
  integer(int64), allocatable :: long_offsets(:)
  type(qg_matrix) :: m
  character(200) :: errmsg
  logical :: is_complex
  integer :: stat

  ! Sections with a stride, in and out.
  wide = 9
  wide(1::2, :) = z
  call qg_matrix_from_dense(wide(1::2, :), m)
  call qg_matrix_to_dense(m, wide(2::2, :))
  if (any(abs(wide(2::2, :) - z) > 0)) error stop 'dense'

  call qg_matrix_to_csr(m, offsets, indices, values)
  if (any(offsets /= [1, 3, 5]) .or. any(indices /= [1, 3, 2, 3])) error stop 'the pattern'
  if (any(abs(values - [z(1, 1), z(1, 3), z(2, 2), z(2, 3)]) > 0)) error stop 'the values'
  call qg_matrix_from_csr(offsets, indices, conjg(values), m, cols=3)
  call qg_matrix_to_csr(m, long_offsets, indices, values, base=0)
  call qg_matrix_from_csr(long_offsets, indices, values, m, cols=3, base=0)
  call qg_matrix_write(m, 'complex.npz')
  call qg_matrix_read('complex.npz', m)
  call qg_matrix_to_dense(m, wide(:2, :))
  if (any(abs(wide(:2, :) - conjg(z)) > 0)) error stop 'compressed rows'

  is_complex = .false.
  call qg_matrix_is_complex(m, is_complex)
  call qg_matrix_to_dense(m, reals, stat=stat, errmsg=errmsg)
  if (.not. is_complex .or. stat /= QG_INVALID_INPUT .or. index(errmsg, 'is complex') == 0) error stop 'real arrays'

  call qg_matrix_from_dense(aimag(z), m)
  call qg_matrix_is_complex(m, is_complex)
  call qg_matrix_to_dense(m, wide(:2, :))
  if (is_complex .or. any(abs(wide(:2, :) - aimag(z)) > 0)) error stop 'a real matrix'

  call qg_matrix_from_dense(empty, m)
  call qg_matrix_to_csr(m, offsets, indices, values)
  if (size(offsets) /= 1 .or. size(values) /= 0) error stop 'an empty matrix'
  deallocate (offsets, long_offsets, indices, values)
end program
