! Calls the module elsi as DFTB+ and SIESTA do, on any number of ranks, and checks every answer against LAPACK.
! The first argument is the tolerance. A second is 'short', or names a mistake to make, which must end the job.
program elsi_host
  use mpi
  use elsi
  use elsi_model
  implicit none

  integer, parameter :: ELPA = 1, OMM = 2, PEXSI = 3, NTPOLY = 6, DENSE = 0, CONSECUTIVE = 1, CYCLIC = 2
  external :: blacs_gridinit, blacs_gridinfo, blacs_gridexit, elsi_get_pexsi_enabled

  type(elsi_handle) :: handle
  character(32) :: word, mistake
  real(dp) :: tolerance
  integer :: world_rank, world_size, ierror, checked = 0
  ! This rank's group, and its place in it.
  integer :: group, rank, ranks, spin, kpoint
  ! The row and column of each element that this rank holds.
  integer, allocatable :: rows(:), columns(:), pointers(:)

  call MPI_Init(ierror)
  call MPI_Comm_rank(MPI_COMM_WORLD, world_rank, ierror)
  call MPI_Comm_size(MPI_COMM_WORLD, world_size, ierror)
  call get_command_argument(1, word)
  read (word, *) tolerance
  call get_command_argument(2, mistake)
  if (mistake == '') then
    call run_all()
  else if (mistake == 'short') then
    call as_dftb(ring(), NTPOLY, CYCLIC)
    call as_siesta(ring(), NTPOLY, CYCLIC)
  else
    call make_mistake()
  end if
  if (world_rank == 0) print '(a, i0)', 'checked ', checked
  call MPI_Finalize(ierror)

contains

  subroutine run_all()
    type(ring) :: model
    integer, parameter :: broadenings(4) = [0, 1, 2, 4]
    integer :: spins, kpoints, k

    call as_dftb(ring(), NTPOLY, CYCLIC)
    call as_dftb(ring(), OMM, DENSE)
    call as_dftb(ring(is_complex=.true., electrons=31, width=0.02_dp), PEXSI, DENSE)
    call as_siesta(ring(is_complex=.true., electrons=17, degeneracy=1, width=0.03_dp), PEXSI, CYCLIC)
    call as_siesta(ring(), NTPOLY, CONSECUTIVE)
    do k = 1, size(broadenings)
      model = ring(broadening=broadenings(k), electrons=30.5_dp, width=0.04_dp, is_complex=k == 3)
      call as_siesta(model, ELPA, merge(CYCLIC, CONSECUTIVE, k /= 3))
    end do
    do spins = 1, 2
      do kpoints = 3 - spins, world_size/spins
        model = ring(spins, kpoints, is_complex=kpoints > 1, electrons=33, width=0.02_dp, degeneracy=3 - spins)
        call as_dftb(model, ELPA, merge(DENSE, CYCLIC, kpoints == 2))
        call as_siesta(model, ELPA, CYCLIC)
      end do
    end do
    call as_dftb_with_spinors()
  end subroutine

  ! The groups interleave, may differ in size, and number their ranks backwards.
  subroutine split(model)
    type(ring), intent(in) :: model
    integer :: channel

    channel = mod(world_rank, model%spins*model%kpoints)
    spin = mod(channel, model%spins) + 1
    kpoint = channel/model%spins + 1
    call MPI_Comm_split(MPI_COMM_WORLD, channel, -world_rank, group, ierror)
    call MPI_Comm_rank(group, rank, ierror)
    call MPI_Comm_size(group, ranks, ierror)
  end subroutine

  ! One handle for all geometries, and the energy-weighted matrix after the last round of each.
  subroutine as_dftb(given, solver, format)
    type(ring), intent(in) :: given
    integer, intent(in) :: solver, format
    type(ring) :: model
    integer :: context, geometry, round

    model = given
    call split(model)
    call make_grid(context)
    call elsi_init(handle, solver, 1, format, n, model%electrons, n)
    call elsi_set_mpi_global(handle, MPI_COMM_WORLD)
    call elsi_set_sing_check(handle, 0)
    call elsi_set_mpi(handle, group)
    if (format == CYCLIC) call elsi_set_csc_blk(handle, (n - 1)/ranks + 1)
    call elsi_set_blacs(handle, context, 16)
    call elsi_set_ntpoly_filter(handle, 1e-10_dp)
    call elsi_set_spin(handle, model%spins, spin)
    if (model%kpoints > 1) call elsi_set_kpoint(handle, model%kpoints, kpoint, weight(model, kpoint))
    call elsi_set_output(handle, 0)
    do geometry = 0, 1
      model%stretch = 0.05_dp*geometry
      if (geometry > 0) call elsi_reinit(handle)
      call set_broadening(model, solver)
      if (format == CYCLIC) then
        call list_columns(model, mod_owner((n - 1)/ranks + 1))
        call elsi_set_csc(handle, 0, size(rows), size(pointers) - 1, rows, pointers)
      end if
      do round = 1, 3
        model%potential = 0.03_dp**round
        call solve_and_check(model, format, with_forces=round == 3)
      end do
    end do
    call elsi_finalize(handle)
    call blacs_gridexit(context)
  end subroutine

  ! For spin-orbit coupling, DFTB+ declares two spins and twice the electrons, and gives only the first spin.
  subroutine as_dftb_with_spinors()
    type(ring), parameter :: model = ring(is_complex=.true., electrons=n/2, degeneracy=1)
    integer :: context

    call split(model)
    call make_grid(context)
    call elsi_init(handle, OMM, 1, DENSE, n, 2*model%electrons, n)
    call elsi_set_mpi_global(handle, MPI_COMM_WORLD)
    call elsi_set_mpi(handle, group)
    call elsi_set_blacs(handle, context, 16)
    call elsi_set_spin(handle, 2, 1)
    call solve_and_check(model, DENSE, with_forces=.true.)
    call elsi_finalize(handle)
    call blacs_gridexit(context)
  end subroutine

  ! A new handle for each geometry, and the pattern, the ranks and the energy-weighted matrix in every round.
  subroutine as_siesta(given, solver, format)
    type(ring), intent(in) :: given
    integer, intent(in) :: solver, format
    type(ring) :: model
    integer :: geometry, round, enabled, i

    model = given
    call split(model)
    call elsi_get_pexsi_enabled(enabled)
    if (enabled /= 1) error stop 'PEXSI is not enabled'
    do geometry = 0, 1
      model%stretch = 0.05_dp*geometry
      call elsi_init(handle, solver, 1, format, n, model%electrons, n/2 + 5)
      if (world_rank == 0) call elsi_set_write_unit(handle, 6)
      call set_broadening(model, solver)
      call elsi_set_sips_interval(handle, -10.0_dp, 10.0_dp)
      if (model%degeneracy < 2) call elsi_set_spin_degeneracy(handle, model%degeneracy)
      do round = 1, 2
        model%potential = 0.03_dp**round
        if (format == CYCLIC) then
          call list_columns(model, mod_owner(3))
        else ! uneven shares, of which the third is empty
          call list_columns(model, [(min(merge(merge(0, 1, i < 20), 3, i < 40), ranks - 1), i=1, n)])
        end if
        call elsi_set_csc(handle, 0, size(rows), size(pointers) - 1, rows, pointers)
        pointers = -1
        call elsi_set_csc_blk(handle, 3)
        if (model%spins > 1) call elsi_set_spin(handle, model%spins, spin)
        if (model%kpoints > 1) call elsi_set_kpoint(handle, model%kpoints, kpoint, weight(model, kpoint))
        call elsi_set_mpi(handle, group)
        if (model%spins*model%kpoints > 1) call elsi_set_mpi_global(handle, MPI_COMM_WORLD)
        call solve_and_check(model, format, with_forces=.true.)
      end do
      call elsi_finalize(handle)
    end do
  end subroutine

  subroutine set_broadening(model, solver)
    type(ring), intent(in) :: model
    integer, intent(in) :: solver

    if (solver == PEXSI) then
      call elsi_set_pexsi_temp(handle, model%width)
    else
      call elsi_set_mu_broaden_scheme(handle, model%broadening)
      call elsi_set_mu_broaden_width(handle, model%width)
      call elsi_set_mu_mp_order(handle, 1)
    end if
  end subroutine

  ! The owner of each column, when blocks of them are dealt to the ranks in turn.
  function mod_owner(block) result(owners)
    integer, intent(in) :: block
    integer :: owners(n), j

    owners = [(mod((j - 1)/block, ranks), j=1, n)]
  end function

  ! Rows come in the order of the ring, which is not sorted where it closes.
  subroutine list_columns(model, owners)
    type(ring), intent(in) :: model
    integer, intent(in) :: owners(n)
    integer :: i, j, step

    rows = [integer ::]
    columns = rows
    pointers = [1]
    do j = 1, n
      if (owners(j) /= rank) cycle
      do step = -n/2, n/2 - 1
        i = modulo(j + step - 1, n) + 1
        if (.not. listed(model, i, j)) cycle
        rows = [rows, i]
        columns = [columns, j]
      end do
      pointers = [pointers, size(rows) + 1]
    end do
  end subroutine

  ! Blocks of 16 on a grid of 1 x 1, 2 x 1, 1 x 3 or 2 x 2.
  subroutine make_grid(context)
    integer, intent(out) :: context
    integer, allocatable :: own_rows(:), own_columns(:)
    integer :: height, width, row, column, block, i, j
    integer, external :: sys2blacs_handle

    context = sys2blacs_handle(group)
    block = 16
    height = 2 - mod(ranks, 2)
    call blacs_gridinit(context, 'C', height, ranks/height)
    call blacs_gridinfo(context, height, width, row, column)
    own_rows = pack([(i, i=1, n)], [(mod((i - 1)/block, height) == row, i=1, n)])
    own_columns = pack([(j, j=1, n)], [(mod((j - 1)/block, width) == column, j=1, n)])
    rows = [(own_rows, j=1, size(own_columns))]
    columns = [((own_columns(j), i=1, size(own_rows)), j=1, size(own_columns))]
  end subroutine

  function own(matrix)
    complex(dp), intent(in) :: matrix(n, n)
    complex(dp) :: own(size(rows))
    integer :: k

    own = [(matrix(rows(k), columns(k)), k=1, size(rows))]
  end function

  subroutine solve_and_check(model, format, with_forces)
    type(ring), intent(in) :: model
    integer, intent(in) :: format
    logical, intent(in) :: with_forces
    complex(dp) :: h(n, n), s(n, n), values(size(rows))
    real(dp) :: reals(size(rows)), energy, mu, ts
    type(answer) :: right

    right = by_lapack(model, spin, kpoint)
    call matrices(model, spin, kpoint, h, s)
    if (model%is_complex) then
      if (format == DENSE) call elsi_dm_complex(handle, own(h), own(s), values, energy)
      if (format /= DENSE) call elsi_dm_complex_sparse(handle, own(h), own(s), values, energy)
    else
      if (format == DENSE) call elsi_dm_real(handle, real(own(h)), real(own(s)), reals, energy)
      if (format /= DENSE) call elsi_dm_real_sparse(handle, real(own(h)), real(own(s)), reals, energy)
      values = reals
    end if
    call check('P', abs(values - own(right%p)))
    call elsi_get_entropy(handle, ts)
    call elsi_get_mu(handle, mu)
    call check('the energy and TS', abs([energy - right%energy, ts - right%ts]))
    if (model%width > 0.01_dp) then
      call check('mu', [abs(mu - right%mu)])
    else if (mu < right%homo .or. mu > right%lumo) then
      error stop 'mu is not in the gap'
    end if
    if (.not. with_forces) return
    if (model%is_complex) then
      if (format == DENSE) call elsi_get_edm_complex(handle, values)
      if (format /= DENSE) call elsi_get_edm_complex_sparse(handle, values)
    else
      if (format == DENSE) call elsi_get_edm_real(handle, reals)
      if (format /= DENSE) call elsi_get_edm_real_sparse(handle, reals)
      values = reals
    end if
    call check('the energy-weighted matrix', abs(values - own(right%w)))
  end subroutine

  subroutine check(name, errors)
    character(*), intent(in) :: name
    real(dp), intent(in) :: errors(:)

    checked = checked + 1
    if (all(errors < tolerance)) return
    print '(a, i0, 3a, es9.2)', 'check ', checked, ': the error of ', name, ' is', maxval(errors)
    call MPI_Abort(MPI_COMM_WORLD, 3, ierror)
  end subroutine

  subroutine make_mistake()
    type(elsi_rw_handle) :: files
    real(dp), allocatable :: h(:), s(:), p(:)
    real(dp) :: energy
    complex(dp) :: whole_h(n, n), whole_s(n, n)

    call split(ring())
    call list_columns(ring(), mod_owner(3))
    call matrices(ring(), 1, 1, whole_h, whole_s)
    h = real(own(whole_h))
    s = real(own(whole_s))
    p = h
    if (mistake /= 'no_init') call elsi_init(handle, ELPA, 1, CYCLIC, n, real(n, dp), n)
    call elsi_set_mpi(handle, group)
    call elsi_set_mpi_global(handle, MPI_COMM_WORLD)
    call elsi_set_csc_blk(handle, merge(20, 3, mistake == 'block'))
    if (mistake == 'from_zero') pointers = pointers - 1
    call elsi_set_csc(handle, 0, size(rows), size(pointers) - 1, rows, pointers)
    select case (mistake)
    case ('eigenvectors')
      call elsi_ev_real(handle, h, s, p, p)
    case ('files')
      call elsi_init_rw(files, 1, 1, n, 1.0_dp)
    case ('cubic')
      call elsi_set_mu_broaden_scheme(handle, 3)
    case ('order')
      call elsi_set_mu_broaden_scheme(handle, 2)
      call elsi_set_mu_mp_order(handle, 2)
    case ('too_early')
      call elsi_get_edm_real_sparse(handle, p)
    case ('kpoint')
      call elsi_set_kpoint(handle, 2, 1, 0.5_dp)
    case ('asymmetric')
      if (rank == 0) h(1) = 1
    case ('dense')
      call elsi_dm_real(handle, h, s, p, energy)
    end select
    call elsi_dm_real_sparse(handle, h, s, p, energy)
  end subroutine

end program
