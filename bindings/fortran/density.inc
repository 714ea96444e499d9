! The density matrix. Tr p = occupied and band_energy = Tr(p h): the caller
! applies the factor 2 for spin. occupied is an integer or a real of any usual kind;
! with chemical_potential, it is NaN.

subroutine density_of_array(h, occupied, p, method, threshold, overlap, kt, parts, solver, energy_weighted, seed, &
                            band_energy, result, context, stat, errmsg, overlap_cutoff, &
                            chemical_potential, smearing, pattern, levels, dos, atoms, initial)
  real(c_double), intent(in) :: h(:, :)
  class(*), intent(in) :: occupied
  real(c_double), intent(inout) :: p(:, :)
  real(c_double), intent(in), optional :: overlap(:, :)
  real(c_double), intent(inout), optional :: energy_weighted(:, :)
  character(*), intent(in), optional :: method, smearing
  real(c_double), intent(in), optional :: threshold, kt, overlap_cutoff, chemical_potential, dos
  integer, intent(in), optional :: parts, seed, levels, atoms(:), initial(:)
  logical, intent(in), optional :: pattern
  type(qg_solver), intent(in), optional :: solver
  real(c_double), intent(inout), optional :: band_energy
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_density_options) :: options
  type(density_copies), target :: kept
  real(c_double) :: count
  type(c_ptr) :: solved, weighted
  integer(c_int64_t) :: n
  type(outcome) :: o

  o = begin(context)
  solved = c_null_ptr
  n = size(h, 1, kind=c_int64_t)
  if (any([shape(h), shape(p)] /= n)) call refuse(o, 'h and p must be square, and of one size')
  call read_number(o, occupied, count)
  call density_options(o, options, kept, method, threshold, kt, parts, solver, seed, overlap_cutoff, &
                       chemical_potential, smearing, pattern, levels, dos, atoms, initial)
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
  call hand_over_density(o, solved, band_energy, result)
  call finish(o, stat, errmsg)
end subroutine

subroutine density_of_complex_array(h, occupied, p, method, threshold, overlap, kt, parts, solver, energy_weighted, &
                                    seed, band_energy, result, context, stat, errmsg, overlap_cutoff, &
                                    chemical_potential, smearing, pattern, levels, dos, atoms, initial)
  complex(c_double_complex), intent(in), contiguous, target :: h(:, :)
  class(*), intent(in) :: occupied
  complex(c_double_complex), intent(inout), contiguous, target :: p(:, :)
  complex(c_double_complex), intent(in), optional, contiguous, target :: overlap(:, :)
  complex(c_double_complex), intent(inout), optional, contiguous, target :: energy_weighted(:, :)
  character(*), intent(in), optional :: method, smearing
  real(c_double), intent(in), optional :: threshold, kt, overlap_cutoff, chemical_potential, dos
  integer, intent(in), optional :: parts, seed, levels, atoms(:), initial(:)
  logical, intent(in), optional :: pattern
  type(qg_solver), intent(in), optional :: solver
  real(c_double), intent(inout), optional :: band_energy
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_density_options) :: options
  type(density_copies), target :: kept
  real(c_double) :: count
  type(c_ptr) :: solved, weighted
  integer(c_int64_t) :: n
  real(c_double), pointer, contiguous :: pairs(:)
  type(outcome) :: o

  o = begin(context)
  solved = c_null_ptr
  n = size(h, 1, kind=c_int64_t)
  if (any([shape(h), shape(p)] /= n)) call refuse(o, 'h and p must be square, and of one size')
  call read_number(o, occupied, count)
  call density_options(o, options, kept, method, threshold, kt, parts, solver, seed, overlap_cutoff, &
                       chemical_potential, smearing, pattern, levels, dos, atoms, initial)
  if (present(energy_weighted)) then
    if (any(shape(energy_weighted) /= n)) call refuse(o, 'energy_weighted must have the shape of h')
    options%energy_weighted = 1
  end if
  if (present(overlap)) then
    if (any(shape(overlap) /= n)) call refuse(o, 'overlap must have the shape of h')
    if (going(o)) call note(o, c_matrix_from_complex_dense(o%context, n, n, as_pairs(overlap, n*n), n, &
      QG_COLUMN_MAJOR, options%overlap))
  end if
  call tell_other_ranks(o)
  pairs => as_pairs(p, n*n)
  if (going(o)) call note(o, c_density_complex_array(o%context, n, as_pairs(h, n*n), n, count, pairs, n, &
    QG_COLUMN_MAJOR, options, solved))
  if (c_associated(options%overlap)) call note(o, c_matrix_destroy(o%context, options%overlap))
  if (going(o) .and. present(energy_weighted)) then
    call note(o, c_result_matrix(o%context, solved, to_c('energy_weighted'), weighted))
    pairs => as_pairs(energy_weighted, n*n)
    call note(o, c_matrix_to_complex_dense(o%context, weighted, n, n, pairs, n, &
      QG_COLUMN_MAJOR))
    call note(o, c_matrix_destroy(o%context, weighted))
  end if
  call hand_over_density(o, solved, band_energy, result)
  call finish(o, stat, errmsg)
end subroutine

! p and energy_weighted become new handles, for the caller to destroy.
subroutine density_of_matrix(h, occupied, p, method, threshold, overlap, kt, parts, solver, energy_weighted, seed, &
                             band_energy, result, context, stat, errmsg, overlap_cutoff, &
                            chemical_potential, smearing, pattern, levels, dos, atoms, initial)
  type(qg_matrix), intent(in) :: h
  class(*), intent(in) :: occupied
  type(qg_matrix), intent(inout) :: p
  type(qg_matrix), intent(in), optional :: overlap
  type(qg_matrix), intent(inout), optional :: energy_weighted
  character(*), intent(in), optional :: method, smearing
  real(c_double), intent(in), optional :: threshold, kt, overlap_cutoff, chemical_potential, dos
  integer, intent(in), optional :: parts, seed, levels, atoms(:), initial(:)
  logical, intent(in), optional :: pattern
  type(qg_solver), intent(in), optional :: solver
  real(c_double), intent(inout), optional :: band_energy
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_density_options) :: options
  type(density_copies), target :: kept
  real(c_double) :: count
  type(c_ptr) :: solved
  type(outcome) :: o

  o = begin(context)
  solved = c_null_ptr
  call read_number(o, occupied, count)
  call density_options(o, options, kept, method, threshold, kt, parts, solver, seed, overlap_cutoff, &
                       chemical_potential, smearing, pattern, levels, dos, atoms, initial)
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
  call hand_over_density(o, solved, band_energy, result)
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

! The options point into kept, which the caller keeps for the call.
subroutine density_options(o, options, kept, method, threshold, kt, parts, solver, seed, overlap_cutoff, &
                           chemical_potential, smearing, pattern, levels, dos, atoms, initial)
  type(outcome), intent(inout) :: o
  type(qg_density_options), intent(out) :: options
  type(density_copies), target, intent(out) :: kept
  character(*), intent(in), optional :: method, smearing
  real(c_double), intent(in), optional :: threshold, kt, overlap_cutoff, chemical_potential, dos
  integer, intent(in), optional :: parts, seed, levels, atoms(:), initial(:)
  logical, intent(in), optional :: pattern
  type(qg_solver), intent(in), optional :: solver

  options%overlap = c_null_ptr
  call note(o, c_density_options_init(options, c_sizeof(options)))
  call set_text(options%method, kept%method, method)
  call set_text(options%smearing, kept%smearing, smearing)
  if (present(threshold)) options%threshold = threshold
  if (present(kt)) options%kt = kt
  if (present(parts)) options%parts = parts
  if (present(solver)) call set_handle(o, options%solver, solver%handle, 'solver')
  if (present(seed)) options%seed = seed
  if (present(overlap_cutoff)) options%overlap_cutoff = overlap_cutoff
  if (present(chemical_potential)) options%chemical_potential = chemical_potential
  if (present(pattern)) options%pattern = merge(1, 0, pattern)
  if (present(levels)) options%levels = levels
  if (present(dos)) options%dos = dos
  if (present(atoms)) call set_numbers(o, 'atoms', atoms, kept%atoms, options%atoms, options%atoms_length)
  if (present(initial)) call set_numbers(o, 'initial', initial, kept%initial, options%initial, options%initial_length)
end subroutine

! C counts atoms and blocks from 0.
subroutine set_numbers(o, name, numbers, copy, address, length)
  type(outcome), intent(inout) :: o
  character(*), intent(in) :: name
  integer, intent(in) :: numbers(:)
  integer(c_int32_t), allocatable, target, intent(inout) :: copy(:)
  type(c_ptr), intent(inout) :: address
  integer(c_int64_t), intent(inout) :: length
  integer :: status

  if (any(numbers < 1)) call refuse(o, name//' has a number under 1; its numbers count from 1')
  allocate (copy(size(numbers) + 1), stat=status) ! an empty array has no address
  call note_allocation(o, status)
  if (.not. going(o)) return
  copy(:size(numbers)) = numbers - 1
  address = c_loc(copy)
  length = size(numbers)
end subroutine

! The last step of each form.
subroutine hand_over_density(o, solved, band_energy, result)
  type(outcome), intent(inout) :: o
  type(c_ptr), intent(in) :: solved
  real(c_double), intent(inout), optional :: band_energy
  type(qg_result), intent(inout), optional :: result

  if (going(o) .and. present(band_energy)) &
    call note(o, c_result_real(o%context, solved, to_c('band_energy'), band_energy))
  call hand_over(o, solved, result)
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
