! Matrices, in and out.

integer(c_int) function base_or_one(base)
  integer, intent(in), optional :: base

  base_or_one = 1
  if (present(base)) base_or_one = int(base, c_int)
end function

integer(c_int64_t) function cols_or(rows, cols)
  integer(c_int64_t), intent(in) :: rows
  integer, intent(in), optional :: cols

  cols_or = rows
  if (present(cols)) cols_or = cols
end function

subroutine check_ellpack(o, counts, indices, values)
  type(outcome), intent(inout) :: o
  integer(c_int32_t), intent(in) :: counts(:), indices(:, :)
  real(c_double), intent(in) :: values(:, :)

  if (any(shape(indices) /= shape(values)) .or. size(values, 2) /= size(counts)) &
    call refuse(o, 'indices and values must both have the shape (width, rows), and counts the shape (rows)')
end subroutine

subroutine qg_matrix_from_dense(values, matrix, context, stat, errmsg)
  real(c_double), intent(in) :: values(:, :)
  type(qg_matrix), intent(inout) :: matrix
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t) :: n(2)
  type(outcome) :: o

  o = begin(context)
  n = shape(values, kind=c_int64_t)
  if (going(o)) call note(o, c_matrix_from_dense(o%context, n(1), n(2), values, n(1), QG_COLUMN_MAJOR, o%new))
  call deliver(o, matrix%handle)
  call finish(o, stat, errmsg)
end subroutine

! The matrix is square unless cols is given.
subroutine matrix_from_csr32(offsets, indices, values, matrix, cols, base, context, stat, errmsg)
  integer(c_int32_t), intent(in) :: offsets(:)
  integer(c_int32_t), intent(in) :: indices(:)
  real(c_double), intent(in) :: values(:)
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
  if (going(o)) call note(o, c_matrix_from_csr32(o%context, rows, cols_or(rows, cols), offsets, indices, values, &
                                                capacity, base_or_one(base), o%new))
  call deliver(o, matrix%handle)
  call finish(o, stat, errmsg)
end subroutine

subroutine matrix_from_csr64(offsets, indices, values, matrix, cols, base, context, stat, errmsg)
  integer(c_int64_t), intent(in) :: offsets(:)
  integer(c_int32_t), intent(in) :: indices(:)
  real(c_double), intent(in) :: values(:)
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
  if (going(o)) call note(o, c_matrix_from_csr(o%context, rows, cols_or(rows, cols), offsets, indices, values, &
                                                capacity, base_or_one(base), o%new))
  call deliver(o, matrix%handle)
  call finish(o, stat, errmsg)
end subroutine

! The arrays have the shape (width, rows). BML's own count from 0: pass base=0.
subroutine qg_matrix_from_ellpack(counts, indices, values, matrix, cols, base, context, stat, errmsg)
  integer(c_int32_t), intent(in) :: counts(:), indices(:, :)
  real(c_double), intent(in) :: values(:, :)
  type(qg_matrix), intent(inout) :: matrix
  integer, intent(in), optional :: cols, base
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t) :: n(2)
  type(outcome) :: o

  o = begin(context)
  n = shape(values, kind=c_int64_t)
  call check_ellpack(o, counts, indices, values)
  if (going(o)) call note(o, c_matrix_from_ellpack(o%context, n(2), cols_or(n(2), cols), counts, indices, values, &
                                                  n(1), base_or_one(base), o%new))
  call deliver(o, matrix%handle)
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_matrix_read(path, matrix, context, stat, errmsg)
  character(*), intent(in) :: path
  type(qg_matrix), intent(inout) :: matrix
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_matrix_read(o%context, to_c(path), o%new))
  call deliver(o, matrix%handle)
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_matrix_shape(matrix, rows, cols, nnz, width, context, stat, errmsg)
  type(qg_matrix), intent(in) :: matrix
  integer, intent(inout), optional :: rows, cols, width
  integer(c_int64_t), intent(inout), optional :: nnz
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t) :: n(4)
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_matrix_shape(o%context, matrix%handle, n(1), n(2), n(3), n(4)))
  if (going(o)) then
    if (present(rows)) rows = int(n(1))
    if (present(cols)) cols = int(n(2))
    if (present(nnz)) nnz = n(3)
    if (present(width)) width = int(n(4))
  end if
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_matrix_to_dense(matrix, values, context, stat, errmsg)
  type(qg_matrix), intent(in) :: matrix
  real(c_double), intent(inout) :: values(:, :)
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t) :: n(2)
  type(outcome) :: o

  o = begin(context)
  n = shape(values, kind=c_int64_t)
  if (going(o)) call note(o, c_matrix_to_dense(o%context, matrix%handle, n(1), n(2), values, n(1), QG_COLUMN_MAJOR))
  call finish(o, stat, errmsg)
end subroutine

! It allocates the three arrays to fit.
subroutine matrix_to_csr32(matrix, offsets, indices, values, base, context, stat, errmsg)
  type(qg_matrix), intent(in) :: matrix
  integer(c_int32_t), allocatable, intent(inout) :: offsets(:)
  integer(c_int32_t), allocatable, intent(inout) :: indices(:)
  real(c_double), allocatable, intent(inout) :: values(:)
  integer, intent(in), optional :: base
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int32_t), allocatable :: new_offsets(:)
  integer(c_int32_t), allocatable :: new_indices(:)
  real(c_double), allocatable :: new_values(:)
  integer(c_int64_t) :: rows, cols, nnz, width
  integer :: status
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_matrix_shape(o%context, matrix%handle, rows, cols, nnz, width))
  if (going(o)) then
    allocate (new_offsets(rows + 1), new_indices(nnz), new_values(nnz), stat=status)
    call note_allocation(o, status)
  end if
  if (going(o)) call note(o, c_matrix_to_csr32(o%context, matrix%handle, rows, new_offsets, new_indices, new_values, &
                                              nnz, base_or_one(base)))
  if (going(o)) then
    call move_alloc(new_offsets, offsets)
    call move_alloc(new_indices, indices)
    call move_alloc(new_values, values)
  end if
  call finish(o, stat, errmsg)
end subroutine

subroutine matrix_to_csr64(matrix, offsets, indices, values, base, context, stat, errmsg)
  type(qg_matrix), intent(in) :: matrix
  integer(c_int64_t), allocatable, intent(inout) :: offsets(:)
  integer(c_int32_t), allocatable, intent(inout) :: indices(:)
  real(c_double), allocatable, intent(inout) :: values(:)
  integer, intent(in), optional :: base
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t), allocatable :: new_offsets(:)
  integer(c_int32_t), allocatable :: new_indices(:)
  real(c_double), allocatable :: new_values(:)
  integer(c_int64_t) :: rows, cols, nnz, width
  integer :: status
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_matrix_shape(o%context, matrix%handle, rows, cols, nnz, width))
  if (going(o)) then
    allocate (new_offsets(rows + 1), new_indices(nnz), new_values(nnz), stat=status)
    call note_allocation(o, status)
  end if
  if (going(o)) call note(o, c_matrix_to_csr(o%context, matrix%handle, rows, new_offsets, new_indices, new_values, &
                                              nnz, base_or_one(base)))
  if (going(o)) then
    call move_alloc(new_offsets, offsets)
    call move_alloc(new_indices, indices)
    call move_alloc(new_values, values)
  end if
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_matrix_to_ellpack(matrix, counts, indices, values, base, context, stat, errmsg)
  type(qg_matrix), intent(in) :: matrix
  integer(c_int32_t), intent(inout) :: counts(:), indices(:, :)
  real(c_double), intent(inout) :: values(:, :)
  integer, intent(in), optional :: base
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t) :: n(2)
  type(outcome) :: o

  o = begin(context)
  n = shape(values, kind=c_int64_t)
  call check_ellpack(o, counts, indices, values)
  if (going(o)) call note(o, c_matrix_to_ellpack(o%context, matrix%handle, n(2), counts, indices, values, &
                                                n(1), base_or_one(base)))
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_matrix_write(matrix, path, context, stat, errmsg)
  type(qg_matrix), intent(in) :: matrix
  character(*), intent(in) :: path
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_matrix_write(o%context, matrix%handle, to_c(path)))
  call finish(o, stat, errmsg)
end subroutine

subroutine destroy_matrix(matrix, context, stat, errmsg)
  type(qg_matrix), intent(inout) :: matrix
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_matrix_destroy(o%context, matrix%handle))
  if (going(o)) matrix%handle = c_null_ptr
  call finish(o, stat, errmsg)
end subroutine
