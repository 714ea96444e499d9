! Contexts.

subroutine qg_context_create(context, stat, errmsg)
  type(qg_context), intent(inout) :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  call note(o, c_context_create(context%handle))
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_context_set_threads(context, threads, stat, errmsg)
  type(qg_context), intent(in) :: context
  integer, intent(in) :: threads
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_context_set_threads(o%context, int(threads, c_int)))
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_context_set_memory_limit(context, bytes, stat, errmsg)
  type(qg_context), intent(in) :: context
  integer(c_int64_t), intent(in) :: bytes
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_context_set_memory_limit(o%context, bytes))
  call finish(o, stat, errmsg)
end subroutine

! Takes the place of a collective call that this rank cannot make, so that the others' calls fail with its reason.
! Their stat is status if that is given; this rank's own stat is then the same.
subroutine qg_context_abandon(context, reason, stat, errmsg, status)
  type(qg_context), intent(in) :: context
  character(*), intent(in) :: reason
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer, intent(in), optional :: status
  type(outcome) :: o

  o = begin(context)
  if (present(status)) then
    if (going(o)) call note(o, c_context_fail(o%context, int(status, c_int), to_c(reason)))
  else
    if (going(o)) call note(o, c_context_abandon(o%context, to_c(reason)))
  end if
  call finish(o, stat, errmsg)
end subroutine

! Without a callback, it removes the one that was set.
subroutine qg_context_set_progress(context, callback, data, stat, errmsg)
  type(qg_context), intent(in) :: context
  procedure(qg_progress_callback), optional :: callback
  type(c_ptr), intent(in), optional :: data
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(c_funptr) :: address
  type(c_ptr) :: given
  type(outcome) :: o

  o = begin(context)
  address = c_null_funptr
  if (present(callback)) address = c_funloc(callback)
  given = c_null_ptr
  if (present(data)) given = data
  if (going(o)) call note(o, c_context_set_progress(o%context, address, given))
  call finish(o, stat, errmsg)
end subroutine

subroutine destroy_context(context, stat, errmsg)
  type(qg_context), intent(inout) :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_context_destroy(o%context))
  if (going(o)) context%handle = c_null_ptr
  call finish(o, stat, errmsg)
end subroutine
