! How procedures fail, and how text crosses to C and back.

function begin(context) result(o)
  type(qg_context), intent(in), optional :: context
  type(outcome) :: o

  if (present(context)) then
    o%context = context%handle
    if (.not. c_associated(o%context)) call refuse(o, 'the context has not been created, or has been destroyed')
  end if
end function

logical function going(o)
  type(outcome), intent(in) :: o

  going = o%status == QG_OK
end function

! Notes the status of a C function.
subroutine note(o, status)
  type(outcome), intent(inout) :: o
  integer(c_int), intent(in) :: status

  if (.not. going(o) .or. status == QG_OK) return
  o%status = status
  ! The thread's message is right for any context, and for none.
  call from_c(c_last_error(c_null_ptr), o%message)
end subroutine

subroutine refuse(o, message, status)
  type(outcome), intent(inout) :: o
  character(*), intent(in) :: message
  integer, intent(in), optional :: status

  if (.not. going(o)) return
  o%status = QG_INVALID_INPUT
  if (present(status)) o%status = status
  o%message = message
end subroutine

! Comes before a collective call, so that the other ranks do not wait for one that has failed.
subroutine tell_other_ranks(o)
  type(outcome), intent(inout) :: o

  if (going(o)) return
  ! A lower rank may have failed too, and all report the same one.
  o%status = c_context_fail(o%context, int(o%status, c_int), to_c(o%message))
  call from_c(c_last_error(c_null_ptr), o%message)
end subroutine

subroutine note_allocation(o, status)
  type(outcome), intent(inout) :: o
  integer, intent(in) :: status

  if (status /= 0) call refuse(o, 'there is no memory left for the arrays of the result', QG_LIMIT)
end subroutine

! A caller who passes neither stat nor errmsg would go on with stale results
! and never know, so that is the one case in which the library prints.
subroutine finish(o, stat, errmsg)
  type(outcome), intent(in) :: o
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer :: ignored

  if (present(stat)) stat = o%status
  if (going(o)) return
  if (present(errmsg)) then
    errmsg = o%message
  else if (.not. present(stat)) then
    write (error_unit, '(3a)', iostat=ignored) 'qmdgraph: error: ', o%message, ' (nothing was changed; pass stat= to handle this)'
  end if
end subroutine

subroutine from_c(pointer, text)
  type(c_ptr), intent(in) :: pointer
  character(:), allocatable, intent(out) :: text
  character(kind=c_char), pointer :: letters(:)

  call c_f_pointer(pointer, letters, [c_strlen(pointer)])
  allocate (character(size(letters)) :: text)
  text = transfer(letters, text)
end subroutine

function to_c(text)
  character(*), intent(in) :: text
  character(len_trim(text) + 1, kind=c_char) :: to_c

  to_c = trim(text)//c_null_char
end function

function qg_version() result(version)
  character(:), allocatable :: version

  call from_c(c_version(), version)
end function
