! k-points and spins under one Fermi level.

! Each element of p and energy_weighted becomes a new handle, for the caller to destroy. Across ranks, a channel in
! which this one has no rows has a handle in h that has not been created, and its elements of those two are left alone.
subroutine qg_density_channels(h, occupied, p, overlaps, weights, method, threshold, overlap, kt, parts, solver, &
                               energy_weighted, seed, band_energy, result, context, stat, errmsg, overlap_cutoff, &
                               chemical_potential, smearing, pattern, levels, dos, atoms, initial)
  type(qg_matrix), intent(in) :: h(:)
  class(*), intent(in) :: occupied
  type(qg_matrix), intent(inout) :: p(:)
  type(qg_matrix), intent(in), optional :: overlaps(:), overlap
  real(c_double), intent(in), optional, contiguous, target :: weights(:)
  type(qg_matrix), intent(inout), optional :: energy_weighted(:)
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
  type(c_ptr) :: solved, weights_at, hamiltonians(size(h)), own_overlaps(size(h))
  integer(c_int64_t) :: channels
  type(outcome) :: o
  integer :: k

  o = begin(context)
  solved = c_null_ptr
  channels = size(h, kind=c_int64_t)
  call read_number(o, occupied, count)
  call density_options(o, options, kept, method, threshold, kt, parts, solver, seed, overlap_cutoff, &
                       chemical_potential, smearing, pattern, levels, dos, atoms, initial)
  call check_channels(o, 'p', size(p), size(h))
  if (present(weights)) call check_channels(o, 'weights', size(weights), size(h))
  if (present(overlaps)) call check_channels(o, 'overlaps', size(overlaps), size(h))
  if (present(energy_weighted)) then
    call check_channels(o, 'energy_weighted', size(energy_weighted), size(h))
    options%energy_weighted = 1
  end if
  if (present(overlap)) call set_handle(o, options%overlap, overlap%handle, 'overlap')
  call locate_reals(o, 'weights', channels, weights_at, weights)
  do k = 1, size(h)
    hamiltonians(k) = h(k)%handle
    own_overlaps(k) = c_null_ptr
    if (going(o) .and. present(overlaps) .and. c_associated(hamiltonians(k))) &
      call set_handle(o, own_overlaps(k), overlaps(k)%handle, 'overlap')
  end do
  call tell_other_ranks(o)
  if (going(o)) call note(o, c_density_channels(o%context, channels, hamiltonians, own_overlaps, weights_at, count, &
                                                options, solved))
  call deliver_channels(o, solved, 'matrix', hamiltonians, p)
  if (present(energy_weighted)) call deliver_channels(o, solved, 'energy_weighted', hamiltonians, energy_weighted)
  call hand_over_density(o, solved, band_energy, result)
  call finish(o, stat, errmsg)
end subroutine

subroutine check_channels(o, name, elements, channels)
  type(outcome), intent(inout) :: o
  character(*), intent(in) :: name
  integer, intent(in) :: elements, channels

  if (elements /= channels) call refuse(o, name//' must have an element for each of h')
end subroutine

subroutine deliver_channels(o, solved, name, hamiltonians, matrices)
  type(outcome), intent(inout) :: o
  type(c_ptr), intent(in) :: solved, hamiltonians(:)
  character(*), intent(in) :: name
  type(qg_matrix), intent(inout) :: matrices(:)
  integer :: k

  do k = 1, size(hamiltonians)
    if (.not. (going(o) .and. c_associated(hamiltonians(k)))) cycle
    call note(o, c_result_channel(o%context, solved, to_c(name), int(k - 1, c_int64_t), o%new))
    call deliver(o, matrices(k)%handle)
  end do
end subroutine
