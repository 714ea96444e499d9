! What the kernels' procedures share: optional arguments on their way to C, and results on their way back.

real(c_double) function real_or_zero(value)
  real(c_double), intent(in), optional :: value

  real_or_zero = 0
  if (present(value)) real_or_zero = value
end function

! Points an option at a copy of a text, which the caller keeps for the call.
subroutine set_text(option, copy, text)
  type(c_ptr), intent(inout) :: option
  character(:, kind=c_char), allocatable, target, intent(out) :: copy
  character(*), intent(in), optional :: text

  if (.not. present(text)) return
  copy = to_c(text)
  option = c_loc(copy)
end subroutine

! The locate procedures give the address of an array of at least length elements, or null for none.
subroutine locate_int32(o, name, length, address, array)
  type(outcome), intent(inout) :: o
  character(*), intent(in) :: name
  integer(c_int64_t), intent(in) :: length
  type(c_ptr), intent(out) :: address
  integer(c_int32_t), intent(in), optional, contiguous, target :: array(:)

  address = c_null_ptr
  if (.not. present(array)) return
  if (size(array, kind=c_int64_t) < length) call refuse(o, name//' has too few elements')
  if (size(array, kind=c_int64_t) > 0) address = c_loc(array)
end subroutine

subroutine locate_int64(o, name, length, address, array)
  type(outcome), intent(inout) :: o
  character(*), intent(in) :: name
  integer(c_int64_t), intent(in) :: length
  type(c_ptr), intent(out) :: address
  integer(c_int64_t), intent(in), optional, contiguous, target :: array(:)

  address = c_null_ptr
  if (.not. present(array)) return
  if (size(array, kind=c_int64_t) < length) call refuse(o, name//' has too few elements')
  if (size(array, kind=c_int64_t) > 0) address = c_loc(array)
end subroutine

subroutine locate_reals(o, name, length, address, array)
  type(outcome), intent(inout) :: o
  character(*), intent(in) :: name
  integer(c_int64_t), intent(in) :: length
  type(c_ptr), intent(out) :: address
  real(c_double), intent(in), optional, contiguous, target :: array(:)

  address = c_null_ptr
  if (.not. present(array)) return
  if (size(array, kind=c_int64_t) < length) call refuse(o, name//' has too few elements')
  if (size(array, kind=c_int64_t) > 0) address = c_loc(array)
end subroutine

! Copies a column that counts from 0 into an array that counts from base.
subroutine fetch_indices(o, solved, table, column, indices, base)
  type(outcome), intent(inout) :: o
  type(c_ptr), intent(in) :: solved
  character(*), intent(in) :: table, column
  integer, intent(inout) :: indices(:)
  integer, intent(in), optional :: base
  integer(c_int64_t), allocatable :: wide(:)
  integer(c_int64_t) :: rows, cols
  type(c_ptr) :: handle
  integer :: status

  call note(o, c_result_table(o%context, solved, to_c(table), handle))
  if (.not. going(o)) return
  call note(o, c_table_shape(o%context, handle, rows, cols))
  if (size(indices, kind=c_int64_t) /= rows) call refuse(o, 'the array for each '//column//' is of the wrong size')
  allocate (wide(size(indices)), stat=status)
  call note_allocation(o, status)
  if (going(o)) call note(o, c_table_integers(o%context, handle, to_c(column), wide, rows))
  if (going(o)) indices = int(wide) + base_or_one(base)
  call note(o, c_table_destroy(o%context, handle))
end subroutine

! As fetch_indices, into a new array of as many elements as a figure says.
subroutine fetch_new_indices(o, solved, figure, table, column, indices, base)
  type(outcome), intent(inout) :: o
  type(c_ptr), intent(in) :: solved
  character(*), intent(in) :: figure, table, column
  integer, allocatable, intent(out) :: indices(:)
  integer, intent(in), optional :: base
  integer(c_int64_t) :: rows
  integer :: status

  if (going(o)) call note(o, c_result_integer(o%context, solved, to_c(figure), rows))
  if (.not. going(o)) return
  allocate (indices(rows), stat=status)
  call note_allocation(o, status)
  if (going(o)) call fetch_indices(o, solved, table, column, indices, base)
end subroutine

! Puts a new handle into the caller's variable. What that held is not destroyed, since the program may have a copy.
subroutine deliver(o, variable)
  type(outcome), intent(inout) :: o
  type(c_ptr), intent(inout) :: variable
  integer(c_int) :: ignored ! failing only keeps the old handle

  if (.not. going(o)) return
  if (c_associated(variable)) ignored = c_forget(o%context, variable)
  variable = o%new
end subroutine

! Gives a result to a caller who asked for it, or else destroys it.
subroutine hand_over(o, solved, result)
  type(outcome), intent(inout) :: o
  type(c_ptr), intent(in) :: solved
  type(qg_result), intent(inout), optional :: result

  if (.not. c_associated(solved)) return
  if (going(o) .and. present(result)) then
    o%new = solved
    call deliver(o, result%handle)
  else
    call note(o, c_result_destroy(o%context, solved))
  end if
end subroutine
