! The density matrix. Tr p = occupied and band_energy = Tr(p h): the caller
! applies the factor 2 for spin. occupied is an integer or a real of any usual kind.

subroutine density_of_array(h, occupied, p, method, threshold, seed, band_energy, result, context, stat, errmsg)
  real(c_double), intent(in) :: h(:, :)
  class(*), intent(in) :: occupied
  real(c_double), intent(inout) :: p(:, :)
  character(*), intent(in), optional :: method
  real(c_double), intent(in), optional :: threshold
  integer, intent(in), optional :: seed
  real(c_double), intent(inout), optional :: band_energy
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_density_options) :: options
  character(:, kind=c_char), allocatable, target :: method_text
  real(c_double) :: count
  type(c_ptr) :: solved
  integer(c_int64_t) :: n
  type(outcome) :: o

  o = begin(context)
  solved = c_null_ptr
  n = size(h, 1, kind=c_int64_t)
  if (any([shape(h), shape(p)] /= n)) call refuse(o, 'h and p must be square, and of one size')
  call read_number(o, occupied, count)
  call density_options(o, options, method_text, method, threshold, seed)
  if (going(o)) call note(o, c_density_array(o%context, n, h, n, count, p, n, options, solved))
  if (going(o) .and. present(band_energy)) call note(o, c_result_real(o%context, solved, to_c('band_energy'), band_energy))
  call hand_over(o, solved, result)
  call finish(o, stat, errmsg)
end subroutine

! p becomes a new handle, for the caller to destroy.
subroutine density_of_matrix(h, occupied, p, method, threshold, seed, band_energy, result, context, stat, errmsg)
  type(qg_matrix), intent(in) :: h
  class(*), intent(in) :: occupied
  type(qg_matrix), intent(inout) :: p
  character(*), intent(in), optional :: method
  real(c_double), intent(in), optional :: threshold
  integer, intent(in), optional :: seed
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
  call density_options(o, options, method_text, method, threshold, seed)
  if (going(o)) call note(o, c_density(o%context, h%handle, count, options, solved))
  if (going(o)) call note(o, c_result_matrix(o%context, solved, to_c('matrix'), p%handle))
  if (going(o) .and. present(band_energy)) call note(o, c_result_real(o%context, solved, to_c('band_energy'), band_energy))
  call hand_over(o, solved, result)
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
subroutine density_options(o, options, method_text, method, threshold, seed)
  type(outcome), intent(inout) :: o
  type(qg_density_options), intent(out) :: options
  character(:, kind=c_char), allocatable, target, intent(out) :: method_text
  character(*), intent(in), optional :: method
  real(c_double), intent(in), optional :: threshold
  integer, intent(in), optional :: seed

  call note(o, c_density_options_init(options, c_sizeof(options)))
  call set_text(options%method, method_text, method)
  if (present(threshold)) options%threshold = threshold
  if (present(seed)) options%seed = seed
end subroutine
