! The density matrix. Tr p = occupied and band_energy = Tr(p h): the caller
! applies the factor 2 for spin. occupied is an integer or a real of any usual kind.

subroutine density_of_array(h, occupied, p, method, threshold, overlap, kt, parts, solver, energy_weighted, seed, &
                            band_energy, result, context, stat, errmsg, overlap_cutoff)
  real(c_double), intent(in) :: h(:, :)
  class(*), intent(in) :: occupied
  real(c_double), intent(inout) :: p(:, :)
  real(c_double), intent(in), optional :: overlap(:, :)
  real(c_double), intent(inout), optional :: energy_weighted(:, :)
  character(*), intent(in), optional :: method
  real(c_double), intent(in), optional :: threshold, kt, overlap_cutoff
  integer, intent(in), optional :: parts, seed
  type(qg_solver), intent(in), optional :: solver
  real(c_double), intent(inout), optional :: band_energy
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_density_options) :: options
  character(:, kind=c_char), allocatable, target :: method_text
  real(c_double) :: count
  type(c_ptr) :: solved, weighted
  integer(c_int64_t) :: n
  type(outcome) :: o

  o = begin(context)
  solved = c_null_ptr
  n = size(h, 1, kind=c_int64_t)
  if (any([shape(h), shape(p)] /= n)) call refuse(o, 'h and p must be square, and of one size')
  call read_number(o, occupied, count)
  call density_options(o, options, method_text, method, threshold, kt, parts, solver, seed, overlap_cutoff)
  if (present(energy_weighted)) then
    if (any(shape(energy_weighted) /= n)) call refuse(o, 'energy_weighted must have the shape of h')
    options%energy_weighted = 1
  end if
  if (present(overlap)) then
    if (any(shape(overlap) /= n)) call refuse(o, 'overlap must have the shape of h')
    if (going(o)) call note(o, c_matrix_from_dense(o%context, n, n, overlap, n, QG_COLUMN_MAJOR, options%overlap))
  end if
  call tell_other_ranks(o)
  if (going(o)) call note(o, c_density_array(o%context, n, h, n, count, p, n, options, solved))
  if (c_associated(options%overlap)) call note(o, c_matrix_destroy(o%context, options%overlap))
  if (going(o) .and. present(energy_weighted)) then
    call note(o, c_result_matrix(o%context, solved, to_c('energy_weighted'), weighted))
    call note(o, c_matrix_to_dense(o%context, weighted, n, n, energy_weighted, n, QG_COLUMN_MAJOR))
    call note(o, c_matrix_destroy(o%context, weighted))
  end if
  if (going(o) .and. present(band_energy)) call note(o, c_result_real(o%context, solved, to_c('band_energy'), band_energy))
  call hand_over(o, solved, result)
  call finish(o, stat, errmsg)
end subroutine

! p and energy_weighted become new handles, for the caller to destroy.
subroutine density_of_matrix(h, occupied, p, method, threshold, overlap, kt, parts, solver, energy_weighted, seed, &
                             band_energy, result, context, stat, errmsg, overlap_cutoff)
  type(qg_matrix), intent(in) :: h
  class(*), intent(in) :: occupied
  type(qg_matrix), intent(inout) :: p
  type(qg_matrix), intent(in), optional :: overlap
  type(qg_matrix), intent(inout), optional :: energy_weighted
  character(*), intent(in), optional :: method
  real(c_double), intent(in), optional :: threshold, kt, overlap_cutoff
  integer, intent(in), optional :: parts, seed
  type(qg_solver), intent(in), optional :: solver
  real(c_double), intent(inout), optional :: band_energy
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_density_options) :: options
  character(:, kind=c_char), allocatable, target :: method_text
  real(c_double) :: count
  type(c_ptr) :: solved
  type(outcome) :: o

  o = begin(context)
  solved = c_null_ptr
  call read_number(o, occupied, count)
  call density_options(o, options, method_text, method, threshold, kt, parts, solver, seed, overlap_cutoff)
  if (present(energy_weighted)) options%energy_weighted = 1
  if (present(overlap)) call set_handle(o, options%overlap, overlap%handle, 'overlap')
  call tell_other_ranks(o)
  if (going(o)) call note(o, c_density(o%context, h%handle, count, options, solved))
  if (going(o)) call note(o, c_result_matrix(o%context, solved, to_c('matrix'), o%new))
  call deliver(o, p%handle)
  if (going(o) .and. present(energy_weighted)) then
    call note(o, c_result_matrix(o%context, solved, to_c('energy_weighted'), o%new))
    call deliver(o, energy_weighted%handle)
  end if
  if (going(o) .and. present(band_energy)) call note(o, c_result_real(o%context, solved, to_c('band_energy'), band_energy))
  call hand_over(o, solved, result)
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_solver_create(solver, context, stat, errmsg)
  type(qg_solver), intent(inout) :: solver
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_solver_create(o%context, o%new))
  call deliver(o, solver%handle)
  call finish(o, stat, errmsg)
end subroutine

subroutine destroy_solver(solver, context, stat, errmsg)
  type(qg_solver), intent(inout) :: solver
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_solver_destroy(o%context, solver%handle))
  if (going(o)) solver%handle = c_null_ptr
  call finish(o, stat, errmsg)
end subroutine

subroutine read_number(o, given, number)
  type(outcome), intent(inout) :: o
  class(*), intent(in) :: given
  real(c_double), intent(out) :: number

  number = 0
  select type (given)
  type is (integer(c_int32_t))
    number = given
  type is (integer(c_int64_t))
    number = real(given, c_double)
  type is (real(c_float))
    number = given
  type is (real(c_double))
    number = given
  class default
    call refuse(o, 'occupied must be an integer or a real, of 4 or 8 bytes')
  end select
end subroutine

! The options point into method_text, which the caller keeps for the call.
subroutine density_options(o, options, method_text, method, threshold, kt, parts, solver, seed, overlap_cutoff)
  type(outcome), intent(inout) :: o
  type(qg_density_options), intent(out) :: options
  character(:, kind=c_char), allocatable, target, intent(out) :: method_text
  character(*), intent(in), optional :: method
  real(c_double), intent(in), optional :: threshold, kt, overlap_cutoff
  integer, intent(in), optional :: parts, seed
  type(qg_solver), intent(in), optional :: solver

  options%overlap = c_null_ptr
  call note(o, c_density_options_init(options, c_sizeof(options)))
  call set_text(options%method, method_text, method)
  if (present(threshold)) options%threshold = threshold
  if (present(kt)) options%kt = kt
  if (present(parts)) options%parts = parts
  if (present(solver)) call set_handle(o, options%solver, solver%handle, 'solver')
  if (present(seed)) options%seed = seed
  if (present(overlap_cutoff)) options%overlap_cutoff = overlap_cutoff
end subroutine

! To C, a null handle would mean that none was given.
subroutine set_handle(o, option, handle, name)
  type(outcome), intent(inout) :: o
  type(c_ptr), intent(out) :: option
  type(c_ptr), intent(in) :: handle
  character(*), intent(in) :: name

  option = handle
  if (.not. c_associated(handle)) call refuse(o, 'the '//name//' has not been created, or has been destroyed')
end subroutine
