! Task assignment. Ranks count from 0, as MPI's do.

subroutine assign_reals(loads, ranks, owners, method, speeds, capacities, makespan, result, context, stat, errmsg)
  real(c_double), intent(in) :: loads(:)
  integer, intent(in) :: ranks
  integer(c_int32_t), intent(inout) :: owners(:)
  character(*), intent(in), optional :: method
  real(c_double), intent(in), optional, contiguous, target :: speeds(:)
  integer(c_int32_t), intent(in), optional, contiguous, target :: capacities(:)
  real(c_double), intent(inout), optional :: makespan
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_assign_options) :: options
  character(:, kind=c_char), allocatable, target :: method_text
  type(c_ptr) :: solved
  type(outcome) :: o

  o = begin(context)
  solved = c_null_ptr
  call note(o, c_assign_options_init(options, c_sizeof(options)))
  call set_text(options%method, method_text, method)
  call locate_int32(o, 'capacities', int(ranks, c_int64_t), options%capacities, capacities)
  call locate_reals(o, 'speeds', int(ranks, c_int64_t), options%speeds, speeds)
  if (size(owners) /= size(loads)) call refuse(o, 'loads and owners must be of one size')
  if (going(o)) call note(o, c_assign_array(o%context, size(loads, kind=c_int64_t), loads, int(ranks, c_int64_t), owners, &
                                            options, solved))
  if (going(o) .and. present(makespan)) call note(o, c_result_real(o%context, solved, to_c('makespan'), makespan))
  call hand_over(o, solved, result)
  call finish(o, stat, errmsg)
end subroutine

subroutine assign_integers(loads, ranks, owners, method, speeds, capacities, makespan, result, context, stat, errmsg)
  integer(c_int64_t), intent(in) :: loads(:)
  integer, intent(in) :: ranks
  integer(c_int32_t), intent(inout) :: owners(:)
  character(*), intent(in), optional :: method
  real(c_double), intent(in), optional, contiguous :: speeds(:)
  integer(c_int32_t), intent(in), optional, contiguous :: capacities(:)
  real(c_double), intent(inout), optional :: makespan
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  real(c_double), allocatable :: reals(:)
  integer :: status
  type(outcome) :: o

  allocate (reals(size(loads)), stat=status)
  if (status == 0) then
    reals(:) = real(loads, c_double)
    call assign_reals(reals, ranks, owners, method, speeds, capacities, makespan, result, context, stat, errmsg)
  else
    call note_allocation(o, status)
    call finish(o, stat, errmsg)
  end if
end subroutine

! The result's table 'tasks' has the shells i and j, from 0, and the load of each task.
subroutine qg_screen(schwarz, density, result, threshold, context, stat, errmsg)
  type(qg_matrix), intent(in) :: schwarz, density
  type(qg_result), intent(inout) :: result
  real(c_double), intent(in), optional :: threshold
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_screen_options) :: options
  type(outcome) :: o

  o = begin(context)
  call note(o, c_screen_options_init(options, c_sizeof(options)))
  if (present(threshold)) options%threshold = threshold
  if (going(o)) call note(o, c_screen(o%context, schwarz%handle, density%handle, options, o%new))
  call deliver(o, result%handle)
  call finish(o, stat, errmsg)
end subroutine
