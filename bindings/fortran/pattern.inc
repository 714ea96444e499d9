! Values on the caller's own pattern of compressed rows, in the caller's order. offsets has 4 or 8 bytes an element.

subroutine density_on_pattern(offsets, indices, h, occupied, p, overlap, energy_weighted, base, method, &
                              threshold, kt, parts, solver, seed, band_energy, result, context, stat, &
                              errmsg, overlap_cutoff, chemical_potential, smearing, levels, dos, atoms)
  class(*), intent(in) :: offsets(:)
  integer(c_int32_t), intent(in) :: indices(:)
  real(c_double), intent(in), contiguous, target :: h(:)
  class(*), intent(in) :: occupied
  real(c_double), intent(inout), contiguous, target :: p(:)
  real(c_double), intent(in), optional, contiguous, target :: overlap(:)
  real(c_double), intent(inout), optional, contiguous, target :: energy_weighted(:)
  character(*), intent(in), optional :: method, smearing
  real(c_double), intent(in), optional :: threshold, kt, overlap_cutoff, chemical_potential, dos
  integer, intent(in), optional :: parts, seed, levels, atoms(:), base
  type(qg_solver), intent(in), optional :: solver
  real(c_double), intent(inout), optional :: band_energy
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_density_options) :: options
  type(density_copies), target :: kept
  real(c_double), target :: count
  integer(c_int64_t), allocatable :: wide(:)
  integer(c_int64_t) :: capacity
  type(c_ptr) :: solved, overlap_at, weighted_at
  type(outcome) :: o

  o = begin(context)
  solved = c_null_ptr
  call read_number(o, occupied, count)
  call read_offsets(o, offsets, wide)
  call density_options(o, options, kept, method, threshold, kt, parts, solver, seed, overlap_cutoff, &
                       chemical_potential, smearing, .true., levels, dos, atoms)
  capacity = min(size(indices, kind=c_int64_t), size(h, kind=c_int64_t), size(p, kind=c_int64_t))
  overlap_at = c_null_ptr
  if (present(overlap)) then
    capacity = min(capacity, size(overlap, kind=c_int64_t))
    overlap_at = c_loc(count) ! any address, for a rank that has no rows
    if (capacity > 0) overlap_at = c_loc(overlap)
  end if
  weighted_at = c_null_ptr
  if (present(energy_weighted)) then
    capacity = min(capacity, size(energy_weighted, kind=c_int64_t))
    options%energy_weighted = 1
    if (capacity > 0) weighted_at = c_loc(energy_weighted)
  end if
  call tell_other_ranks(o)
  if (going(o)) call note(o, c_density_pattern(o%context, size(wide, kind=c_int64_t) - 1, wide, indices, &
    h, overlap_at, capacity, base_or_one(base), count, p, &
    weighted_at, options, solved))
  call hand_over_density(o, solved, band_energy, result)
  call finish(o, stat, errmsg)
end subroutine

subroutine density_on_complex_pattern(offsets, indices, h, occupied, p, overlap, energy_weighted, base, method, &
                                      threshold, kt, parts, solver, seed, band_energy, result, context, stat, &
                                      errmsg, overlap_cutoff, chemical_potential, smearing, levels, dos, atoms)
  class(*), intent(in) :: offsets(:)
  integer(c_int32_t), intent(in) :: indices(:)
  complex(c_double_complex), intent(in), contiguous, target :: h(:)
  class(*), intent(in) :: occupied
  complex(c_double_complex), intent(inout), contiguous, target :: p(:)
  complex(c_double_complex), intent(in), optional, contiguous, target :: overlap(:)
  complex(c_double_complex), intent(inout), optional, contiguous, target :: energy_weighted(:)
  character(*), intent(in), optional :: method, smearing
  real(c_double), intent(in), optional :: threshold, kt, overlap_cutoff, chemical_potential, dos
  integer, intent(in), optional :: parts, seed, levels, atoms(:), base
  type(qg_solver), intent(in), optional :: solver
  real(c_double), intent(inout), optional :: band_energy
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_density_options) :: options
  type(density_copies), target :: kept
  real(c_double), target :: count
  integer(c_int64_t), allocatable :: wide(:)
  integer(c_int64_t) :: capacity
  type(c_ptr) :: solved, overlap_at, weighted_at
  real(c_double), pointer, contiguous :: pairs(:)
  type(outcome) :: o

  o = begin(context)
  solved = c_null_ptr
  call read_number(o, occupied, count)
  call read_offsets(o, offsets, wide)
  call density_options(o, options, kept, method, threshold, kt, parts, solver, seed, overlap_cutoff, &
                       chemical_potential, smearing, .true., levels, dos, atoms)
  capacity = min(size(indices, kind=c_int64_t), size(h, kind=c_int64_t), size(p, kind=c_int64_t))
  overlap_at = c_null_ptr
  if (present(overlap)) then
    capacity = min(capacity, size(overlap, kind=c_int64_t))
    overlap_at = c_loc(count) ! any address, for a rank that has no rows
    if (capacity > 0) overlap_at = c_loc(overlap)
  end if
  weighted_at = c_null_ptr
  if (present(energy_weighted)) then
    capacity = min(capacity, size(energy_weighted, kind=c_int64_t))
    options%energy_weighted = 1
    if (capacity > 0) weighted_at = c_loc(energy_weighted)
  end if
  call tell_other_ranks(o)
  pairs => as_pairs(p, capacity)
  if (going(o)) call note(o, c_density_complex_pattern(o%context, size(wide, kind=c_int64_t) - 1, wide, indices, &
    as_pairs(h, capacity), overlap_at, capacity, base_or_one(base), count, pairs, &
    weighted_at, options, solved))
  call hand_over_density(o, solved, band_energy, result)
  call finish(o, stat, errmsg)
end subroutine

subroutine matrix_to_pattern(matrix, offsets, indices, values, base, context, stat, errmsg)
  type(qg_matrix), intent(in) :: matrix
  class(*), intent(in) :: offsets(:)
  integer(c_int32_t), intent(in) :: indices(:)
  real(c_double), intent(inout), contiguous, target :: values(:)
  integer, intent(in), optional :: base
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t), allocatable :: wide(:)
  integer(c_int64_t) :: capacity
  type(outcome) :: o

  o = begin(context)
  call read_offsets(o, offsets, wide)
  capacity = min(size(indices, kind=c_int64_t), size(values, kind=c_int64_t))
  if (going(o)) call note(o, c_matrix_to_pattern(o%context, matrix%handle, size(wide, kind=c_int64_t) - 1, &
    wide, indices, values, capacity, base_or_one(base)))
  call finish(o, stat, errmsg)
end subroutine

subroutine matrix_to_complex_pattern(matrix, offsets, indices, values, base, context, stat, errmsg)
  type(qg_matrix), intent(in) :: matrix
  class(*), intent(in) :: offsets(:)
  integer(c_int32_t), intent(in) :: indices(:)
  complex(c_double_complex), intent(inout), contiguous, target :: values(:)
  integer, intent(in), optional :: base
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t), allocatable :: wide(:)
  integer(c_int64_t) :: capacity
  real(c_double), pointer, contiguous :: pairs(:)
  type(outcome) :: o

  o = begin(context)
  call read_offsets(o, offsets, wide)
  capacity = min(size(indices, kind=c_int64_t), size(values, kind=c_int64_t))
  pairs => as_pairs(values, capacity)
  if (going(o)) call note(o, c_matrix_to_complex_pattern(o%context, matrix%handle, size(wide, kind=c_int64_t) - 1, &
    wide, indices, pairs, capacity, base_or_one(base)))
  call finish(o, stat, errmsg)
end subroutine

subroutine read_offsets(o, given, offsets)
  type(outcome), intent(inout) :: o
  class(*), intent(in) :: given(:)
  integer(c_int64_t), allocatable, intent(out) :: offsets(:)
  integer :: status

  allocate (offsets(size(given)), stat=status)
  call note_allocation(o, status)
  if (.not. going(o)) return
  select type (given)
  type is (integer(c_int32_t))
    offsets(:) = given
  type is (integer(c_int64_t))
    offsets(:) = given
  class default
    call refuse(o, 'offsets must be integers of 4 or 8 bytes')
  end select
end subroutine
