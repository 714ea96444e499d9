! Complex matrices, in and out, for the generic procedures of matrix.inc.

! Returns a complex array as the pairs of reals that C takes, without copying it. Where C writes to them, put the
! result in a pointer first: gfortran 8 takes no function's result as an output.
function as_pairs(values, count) result(pairs)
  complex(c_double_complex), target :: values(*)
  integer(c_int64_t), intent(in) :: count
  real(c_double), pointer, contiguous :: pairs(:)
  real(c_double), target, save :: nothing(0) ! an empty array has no address

  pairs => nothing
  if (count > 0) call c_f_pointer(c_loc(values), pairs, [2*count])
end function

subroutine qg_matrix_is_complex(matrix, is_complex, context, stat, errmsg)
  type(qg_matrix), intent(in) :: matrix
  logical, intent(inout) :: is_complex
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int) :: answer
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_matrix_is_complex(o%context, matrix%handle, answer))
  if (going(o)) is_complex = answer /= 0
  call finish(o, stat, errmsg)
end subroutine

subroutine matrix_from_complex_dense(values, matrix, context, stat, errmsg)
  complex(c_double_complex), intent(in), contiguous, target :: values(:, :)
  type(qg_matrix), intent(inout) :: matrix
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t) :: n(2)
  type(outcome) :: o

  o = begin(context)
  n = shape(values, kind=c_int64_t)
  if (going(o)) call note(o, c_matrix_from_complex_dense(o%context, n(1), n(2), &
    as_pairs(values, product(n)), n(1), QG_COLUMN_MAJOR, o%new))
  call deliver(o, matrix%handle)
  call finish(o, stat, errmsg)
end subroutine

subroutine matrix_from_complex_csr32(offsets, indices, values, matrix, cols, base, context, stat, errmsg)
  integer(c_int32_t), intent(in) :: offsets(:)
  integer(c_int32_t), intent(in) :: indices(:)
  complex(c_double_complex), intent(in), contiguous, target :: values(:)
  type(qg_matrix), intent(inout) :: matrix
  integer, intent(in), optional :: cols, base
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t) :: rows, capacity
  type(outcome) :: o

  o = begin(context)
  rows = size(offsets, kind=c_int64_t) - 1
  capacity = min(size(indices, kind=c_int64_t), size(values, kind=c_int64_t))
  if (going(o)) call note(o, c_matrix_from_complex_csr32(o%context, rows, cols_or(rows, cols), offsets, indices, &
    as_pairs(values, capacity), capacity, base_or_one(base), o%new))
  call deliver(o, matrix%handle)
  call finish(o, stat, errmsg)
end subroutine

subroutine matrix_from_complex_csr64(offsets, indices, values, matrix, cols, base, context, stat, errmsg)
  integer(c_int64_t), intent(in) :: offsets(:)
  integer(c_int32_t), intent(in) :: indices(:)
  complex(c_double_complex), intent(in), contiguous, target :: values(:)
  type(qg_matrix), intent(inout) :: matrix
  integer, intent(in), optional :: cols, base
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t) :: rows, capacity
  type(outcome) :: o

  o = begin(context)
  rows = size(offsets, kind=c_int64_t) - 1
  capacity = min(size(indices, kind=c_int64_t), size(values, kind=c_int64_t))
  if (going(o)) call note(o, c_matrix_from_complex_csr(o%context, rows, cols_or(rows, cols), offsets, indices, &
    as_pairs(values, capacity), capacity, base_or_one(base), o%new))
  call deliver(o, matrix%handle)
  call finish(o, stat, errmsg)
end subroutine

subroutine matrix_to_complex_dense(matrix, values, context, stat, errmsg)
  type(qg_matrix), intent(in) :: matrix
  complex(c_double_complex), intent(inout), contiguous, target :: values(:, :)
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t) :: n(2)
  real(c_double), pointer, contiguous :: pairs(:)
  type(outcome) :: o

  o = begin(context)
  n = shape(values, kind=c_int64_t)
  pairs => as_pairs(values, product(n))
  if (going(o)) call note(o, c_matrix_to_complex_dense(o%context, matrix%handle, n(1), n(2), &
    pairs, n(1), QG_COLUMN_MAJOR))
  call finish(o, stat, errmsg)
end subroutine

subroutine matrix_to_complex_csr32(matrix, offsets, indices, values, base, context, stat, errmsg)
  type(qg_matrix), intent(in) :: matrix
  integer(c_int32_t), allocatable, intent(inout) :: offsets(:)
  integer(c_int32_t), allocatable, intent(inout) :: indices(:)
  complex(c_double_complex), allocatable, intent(inout) :: values(:)
  integer, intent(in), optional :: base
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int32_t), allocatable :: new_offsets(:)
  integer(c_int32_t), allocatable :: new_indices(:)
  complex(c_double_complex), allocatable, target :: new_values(:)
  integer(c_int64_t) :: rows, cols, nnz, width
  integer :: status
  real(c_double), pointer, contiguous :: pairs(:)
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_matrix_shape(o%context, matrix%handle, rows, cols, nnz, width))
  if (going(o)) then
    allocate (new_offsets(rows + 1), new_indices(nnz), new_values(nnz), stat=status)
    call note_allocation(o, status)
  end if
  pairs => null()
  if (going(o)) pairs => as_pairs(new_values, nnz)
  if (going(o)) call note(o, c_matrix_to_complex_csr32(o%context, matrix%handle, rows, new_offsets, new_indices, &
    pairs, nnz, base_or_one(base)))
  if (going(o)) then
    call move_alloc(new_offsets, offsets)
    call move_alloc(new_indices, indices)
    call move_alloc(new_values, values)
  end if
  call finish(o, stat, errmsg)
end subroutine

subroutine matrix_to_complex_csr64(matrix, offsets, indices, values, base, context, stat, errmsg)
  type(qg_matrix), intent(in) :: matrix
  integer(c_int64_t), allocatable, intent(inout) :: offsets(:)
  integer(c_int32_t), allocatable, intent(inout) :: indices(:)
  complex(c_double_complex), allocatable, intent(inout) :: values(:)
  integer, intent(in), optional :: base
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t), allocatable :: new_offsets(:)
  integer(c_int32_t), allocatable :: new_indices(:)
  complex(c_double_complex), allocatable, target :: new_values(:)
  integer(c_int64_t) :: rows, cols, nnz, width
  integer :: status
  real(c_double), pointer, contiguous :: pairs(:)
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_matrix_shape(o%context, matrix%handle, rows, cols, nnz, width))
  if (going(o)) then
    allocate (new_offsets(rows + 1), new_indices(nnz), new_values(nnz), stat=status)
    call note_allocation(o, status)
  end if
  pairs => null()
  if (going(o)) pairs => as_pairs(new_values, nnz)
  if (going(o)) call note(o, c_matrix_to_complex_csr(o%context, matrix%handle, rows, new_offsets, new_indices, &
    pairs, nnz, base_or_one(base)))
  if (going(o)) then
    call move_alloc(new_offsets, offsets)
    call move_alloc(new_indices, indices)
    call move_alloc(new_values, values)
  end if
  call finish(o, stat, errmsg)
end subroutine
