! Results and their tables.

subroutine figure_int64(result, name, value, context, stat, errmsg)
  type(qg_result), intent(in) :: result
  character(*), intent(in) :: name
  integer(c_int64_t), intent(inout) :: value
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_result_integer(o%context, result%handle, to_c(name), value))
  call finish(o, stat, errmsg)
end subroutine

subroutine figure_int32(result, name, value, context, stat, errmsg)
  type(qg_result), intent(in) :: result
  character(*), intent(in) :: name
  integer(c_int32_t), intent(inout) :: value
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t) :: wide
  type(outcome) :: o

  o = begin(context)
  wide = 0
  if (going(o)) call note(o, c_result_integer(o%context, result%handle, to_c(name), wide))
  if (abs(wide) > huge(value)) call refuse(o, trim(name)//' needs a 64-bit integer', QG_LIMIT)
  if (going(o)) value = int(wide, c_int32_t)
  call finish(o, stat, errmsg)
end subroutine

subroutine figure_real(result, name, value, context, stat, errmsg)
  type(qg_result), intent(in) :: result
  character(*), intent(in) :: name
  real(c_double), intent(inout) :: value
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_result_real(o%context, result%handle, to_c(name), value))
  call finish(o, stat, errmsg)
end subroutine

subroutine figure_text(result, name, value, context, stat, errmsg)
  type(qg_result), intent(in) :: result
  character(*), intent(in) :: name
  character(*), intent(inout) :: value
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  character(len(value) + 1, kind=c_char) :: text
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_result_text(o%context, result%handle, to_c(name), text, len(text, kind=c_int64_t)))
  if (going(o)) value = text(:index(text, c_null_char) - 1)
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_result_table(result, name, table, context, stat, errmsg)
  type(qg_result), intent(in) :: result
  character(*), intent(in) :: name
  type(qg_table), intent(inout) :: table
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_result_table(o%context, result%handle, to_c(name), o%new))
  call deliver(o, table%handle)
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_result_matrix(result, name, matrix, context, stat, errmsg)
  type(qg_result), intent(in) :: result
  character(*), intent(in) :: name
  type(qg_matrix), intent(inout) :: matrix
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_result_matrix(o%context, result%handle, to_c(name), o%new))
  call deliver(o, matrix%handle)
  call finish(o, stat, errmsg)
end subroutine

subroutine destroy_result(result, context, stat, errmsg)
  type(qg_result), intent(inout) :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_result_destroy(o%context, result%handle))
  if (going(o)) result%handle = c_null_ptr
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_table_shape(table, rows, cols, context, stat, errmsg)
  type(qg_table), intent(in) :: table
  integer(c_int64_t), intent(inout), optional :: rows
  integer, intent(inout), optional :: cols
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t) :: n(2)
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_table_shape(o%context, table%handle, n(1), n(2)))
  if (going(o)) then
    if (present(rows)) rows = n(1)
    if (present(cols)) cols = int(n(2))
  end if
  call finish(o, stat, errmsg)
end subroutine

subroutine table_integers(table, name, values, context, stat, errmsg)
  type(qg_table), intent(in) :: table
  character(*), intent(in) :: name
  integer(c_int64_t), allocatable, intent(inout) :: values(:)
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t), allocatable :: column(:)
  integer(c_int64_t) :: rows, cols
  integer :: status
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_table_shape(o%context, table%handle, rows, cols))
  if (going(o)) then
    allocate (column(rows), stat=status)
    call note_allocation(o, status)
  end if
  if (going(o)) call note(o, c_table_integers(o%context, table%handle, to_c(name), column, rows))
  if (going(o)) call move_alloc(column, values)
  call finish(o, stat, errmsg)
end subroutine

subroutine table_reals(table, name, values, context, stat, errmsg)
  type(qg_table), intent(in) :: table
  character(*), intent(in) :: name
  real(c_double), allocatable, intent(inout) :: values(:)
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  real(c_double), allocatable :: column(:)
  integer(c_int64_t) :: rows, cols
  integer :: status
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_table_shape(o%context, table%handle, rows, cols))
  if (going(o)) then
    allocate (column(rows), stat=status)
    call note_allocation(o, status)
  end if
  if (going(o)) call note(o, c_table_reals(o%context, table%handle, to_c(name), column, rows))
  if (going(o)) call move_alloc(column, values)
  call finish(o, stat, errmsg)
end subroutine

subroutine table_texts(table, name, values, context, stat, errmsg)
  type(qg_table), intent(in) :: table
  character(*), intent(in) :: name
  character(*), allocatable, intent(inout) :: values(:)
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  character(len(values) + 1, kind=c_char), allocatable :: texts(:)
  character(len(values)), allocatable :: column(:)
  integer(c_int64_t) :: rows, cols, row
  integer :: status
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_table_shape(o%context, table%handle, rows, cols))
  if (going(o)) then
    allocate (texts(rows), column(rows), stat=status)
    call note_allocation(o, status)
  end if
  if (going(o)) call note(o, c_table_texts(o%context, table%handle, to_c(name), texts, rows, len(texts, kind=c_int64_t)))
  if (going(o)) then
    do row = 1, rows
      column(row) = texts(row) (:index(texts(row), c_null_char) - 1)
    end do
    call move_alloc(column, values)
  end if
  call finish(o, stat, errmsg)
end subroutine

subroutine destroy_table(table, context, stat, errmsg)
  type(qg_table), intent(inout) :: table
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_table_destroy(o%context, table%handle))
  if (going(o)) table%handle = c_null_ptr
  call finish(o, stat, errmsg)
end subroutine
