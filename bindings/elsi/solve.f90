! One solve: the spins and k-points of all groups of ranks become the channels of one call to the library.
module qmdgraph_elsi_solve
  use, intrinsic :: iso_c_binding, only: c_f_pointer, c_loc
  use, intrinsic :: iso_fortran_env, only: int64, real64
  use mpi
  use qmdgraph
  use qmdgraph_mpi
  use qmdgraph_adapter_settings
  use qmdgraph_elsi_failure
  use qmdgraph_elsi_handle
  use qmdgraph_elsi_layout
  implicit none
  private
  public :: density_matrix, energy_weighted_matrix, prepare

  ! Forces have errors of about the threshold. At the library's own 1e-5, the energy of an MD run drifts visibly.
  real(real64), parameter :: default_threshold = 1e-6_real64
  ! A diagonalisation costs much the same at any threshold, but at a coarse one its late rounds have a noise near
  ! 1e-10, which is a tolerance that hosts do set. So once a geometry has been diagonalised, this one applies.
  real(real64), parameter :: fine_threshold = 1e-8_real64
  ! With fewer orbitals a diagonalisation takes a second at most, and an error is not worth the little that it saves.
  integer, parameter :: small_system = 2000

contains

  ! Comes before a solve, on all ranks. It tells how many elements the host's arrays have.
  subroutine prepare(self, is_sparse, elements)
    type(problem), intent(inout) :: self
    logical, intent(in) :: is_sparse
    integer, intent(out) :: elements
    logical :: changed(2)
    integer :: ierror

    if (self%comm == MPI_COMM_NULL) call fail('elsi_set_mpi has not been called')
    if (self%spins*self%kpoints > 1 .and. self%global == MPI_COMM_NULL) &
      call fail('there are several spins or k-points, but elsi_set_mpi_global has not been called')
    if (is_sparse .eqv. self%format == BLACS_DENSE) call fail('elsi_init was given the matrix format '// &
      text(self%format)//', which is not that of this call')
    changed = [self%new_ranks, self%new_ranks .or. self%new_layout]
    call MPI_Allreduce(MPI_IN_PLACE, changed, 2, MPI_LOGICAL, MPI_LOR, all_ranks(self), ierror)
    if (changed(1)) call join_ranks(self)
    if (changed(2)) call lay_out(self)
    self%new_ranks = .false.
    self%new_layout = .false.
    elements = self%layout%elements
  end subroutine

  ! With one spin and one k-point, each group of ranks has a problem of its own.
  integer function all_ranks(self)
    type(problem), intent(in) :: self

    all_ranks = merge(self%global, self%comm, self%spins*self%kpoints > 1)
  end function

  logical function is_first_rank(self)
    type(problem), intent(in) :: self
    integer :: rank, ierror

    call MPI_Comm_rank(all_ranks(self), rank, ierror)
    is_first_rank = rank == 0
  end function

  subroutine join_ranks(self)
    type(problem), intent(inout) :: self
    character(message_length) :: message
    integer :: rank, ranks, ordered, status, ierror

    status = QG_OK
    if (.not. self%has_context) call qg_context_create(self%context, stat=status, errmsg=message)
    if (status == QG_OK .and. .not. self%warm%has_solver) &
      call qg_solver_create(self%warm%solver, stat=status, errmsg=message)
    if (status /= QG_OK) call fail(message)
    self%has_context = .true.
    self%warm%has_solver = .true.

    ! The library takes a channel's rows in the order of all ranks, which need not be their order in the group.
    call MPI_Comm_rank(self%comm, rank, ierror)
    call MPI_Comm_size(all_ranks(self), ranks, ierror)
    ordered = MPI_COMM_NULL
    if (ranks > 1) call MPI_Comm_split(all_ranks(self), 0, rank, ordered, ierror)
    call qg_context_set_mpi(self%context, ordered, stat=status, errmsg=message)
    if (status /= QG_OK) call fail(message)
    if (ranks > 1) call MPI_Comm_free(ordered, ierror)
    call choose(self)
  end subroutine

  ! A launcher need not pass the environment to other machines, so that of the first rank counts.
  subroutine choose(self)
    type(problem), intent(inout) :: self
    character(message_length) :: message
    integer :: ierror

    if (is_first_rank(self)) then
      call read_settings(self%chosen, default_threshold, message)
      if (message /= '') call fail(message)
      if (self%n < small_system .and. self%chosen%method == 'auto' .and. .not. self%chosen%is_users) &
        self%chosen%threshold = fine_threshold
    end if
    call announce(self%unit, 'ELSI', self%chosen, prints=is_first_rank(self))
    call MPI_Bcast(self%chosen%method, len(self%chosen%method), MPI_CHARACTER, 0, all_ranks(self), ierror)
    call MPI_Bcast(self%chosen%threshold, 1, MPI_DOUBLE_PRECISION, 0, all_ranks(self), ierror)
    call MPI_Bcast(self%chosen%is_users, 1, MPI_LOGICAL, 0, all_ranks(self), ierror)
  end subroutine

  subroutine lay_out(self)
    type(problem), intent(inout) :: self

    if (self%format == BLACS_DENSE) then
      if (self%place%block < 1) call fail('elsi_set_blacs has not been called')
      call from_grid(self%layout, self%comm, self%n, self%place)
    else if (.not. allocated(self%pointers)) then
      call fail('elsi_set_csc has not been called')
    else if (self%format == CONSECUTIVE_CSC) then
      call from_consecutive_columns(self%layout, self%n, self%pointers, self%rows)
    else
      if (self%column_block < 1) call fail('elsi_set_csc_blk has not been given a block size')
      call from_cyclic_columns(self%layout, self%comm, self%n, self%column_block, self%pointers, self%rows)
    end if
  end subroutine

  ! The arrays have the shape (1, elements) if they are real, and (2, elements) if they are complex.
  subroutine density_matrix(self, h, s, p, energy)
    type(problem), pointer, intent(in) :: self
    real(real64), intent(in), contiguous :: h(:, :), s(:, :)
    real(real64), intent(out), contiguous :: p(:, :)
    real(real64), intent(out) :: energy
    type(qg_matrix) :: density
    type(qg_result) :: solved
    real(real64) :: entropy

    call forget_matrices(self)
    call weigh_channels(self)
    call choose_smearing(self)
    call import_matrix(self, h, self%h)
    call import_matrix(self, s, self%s)
    ! Most hosts want the energy-weighted matrix after the last round of an SCF only; some want it after every solve.
    call solve(self, self%warm%weighted_in_a_row >= 2, density, solved)
    call export_matrix(self, density, p)
    call qg_result_figure(solved, 'band_energy', energy)
    call qg_result_figure(solved, 'chemical_potential', self%mu)
    call qg_result_figure(solved, 'entropy', entropy)
    call qg_destroy(density)
    call qg_destroy(solved)
    energy = degeneracy(self)*energy
    self%ts = degeneracy(self)*self%kt*entropy
    self%solved = .true.
    self%is_complex = size(h, 1) == 2
    self%gave_weighted = .false.
    call warn_of_entropy(self)
  end subroutine

  subroutine energy_weighted_matrix(self, w)
    type(problem), intent(inout) :: self
    real(real64), intent(out), contiguous :: w(:, :)
    type(qg_matrix) :: density
    type(qg_result) :: solved

    if (.not. self%has_weighted) then
      call solve(self, .true., density, solved)
      call qg_destroy(density)
      call qg_destroy(solved)
    end if
    call export_matrix(self, self%weighted, w)
    self%gave_weighted = .true.
  end subroutine

  real(real64) function degeneracy(self)
    type(problem), intent(in) :: self

    degeneracy = merge(self%degeneracy, 2.0_real64/self%spins, self%degeneracy > 0)
  end function

  integer function own_channel(self)
    type(problem), intent(in) :: self

    own_channel = self%kpoint + (self%spin - 1)*self%kpoints
  end function

  ! Learns the weights of the other groups' channels.
  subroutine weigh_channels(self)
    type(problem), intent(inout) :: self
    real(real64) :: weights(self%spins*self%kpoints)
    integer :: missing, ierror

    weights = 0
    weights(own_channel(self)) = self%weight
    call MPI_Allreduce(MPI_IN_PLACE, weights, size(weights), MPI_DOUBLE_PRECISION, MPI_MAX, all_ranks(self), ierror)
    self%weights = weights
    self%occupied = self%electrons/degeneracy(self)
    ! For spinors, DFTB+ declares two spins and twice the electrons, and puts all ranks on the first spin.
    if (self%spins == 2 .and. .not. any(weights(self%kpoints + 1:) > 0)) then
      self%weights = weights(:self%kpoints)
      self%occupied = self%occupied/2
    end if
    if (all(self%weights > 0)) return
    missing = minloc(self%weights, 1) - 1
    call fail_together(all_ranks(self), 'no rank has k-point '//text(mod(missing, self%kpoints) + 1)//' of spin '// &
                       text(missing/self%kpoints + 1)//'; each needs a group of ranks')
  end subroutine

  subroutine choose_smearing(self)
    type(problem), intent(inout) :: self

    self%smearing = 'fermi'
    if (self%solver == PEXSI) then
      self%kt = self%pexsi_temperature
      return
    end if
    ! ELSI's default width is not meant for its solvers of zero temperature.
    self%kt = 0
    if (any(self%solver == [OMM, NTPOLY]) .and. .not. self%has_width) return
    self%kt = self%width
    if (self%broadening == GAUSSIAN .or. self%broadening == METHFESSEL_PAXTON .and. self%order == 0) then
      self%smearing = 'gaussian'
    else if (self%broadening == METHFESSEL_PAXTON) then
      self%smearing = 'methfessel-paxton'
      if (self%order /= 1) call fail_together(all_ranks(self), 'Methfessel-Paxton broadening of order '// &
                                              text(self%order)//' is not offered; there are the orders 0 and 1')
    else if (self%broadening == COLD) then
      self%smearing = 'cold'
    else if (self%broadening /= FERMI) then
      call fail_together(all_ranks(self), 'broadening scheme '//text(self%broadening)//' is not offered; '// &
                         'there are 0 (Gaussian), 1 (Fermi), 2 (Methfessel-Paxton) and 4 (cold)')
    end if
  end subroutine

  subroutine solve(self, with_weighted, density, solved)
    type(problem), intent(inout) :: self
    logical, intent(in) :: with_weighted
    type(qg_matrix), intent(out) :: density
    type(qg_result), intent(out) :: solved
    type(qg_matrix), dimension(size(self%weights)) :: h, s, p
    type(qg_matrix), allocatable :: w(:) ! absent from the call unless it is allocated
    character(message_length) :: message
    character(32) :: method
    real(real64) :: threshold
    integer :: status

    threshold = merge(fine_threshold, self%chosen%threshold, self%diagonalised .and. .not. self%chosen%is_users)
    h(own_channel(self)) = self%h
    s(own_channel(self)) = self%s
    if (with_weighted) allocate (w(size(h)))
    call qg_density_channels(h, self%occupied, p, overlaps=s, weights=self%weights, energy_weighted=w, &
                             method=self%chosen%method, threshold=threshold, &
                             kt=self%kt, smearing=self%smearing, pattern=self%format /= BLACS_DENSE, &
                             overlap_cutoff=merge(self%overlap_cutoff, 0.0_real64, self%drops_directions), &
                             solver=self%warm%solver, result=solved, context=self%context, stat=status, errmsg=message)
    if (status /= QG_OK) call fail_together(all_ranks(self), message)
    call qg_result_figure(solved, 'method', method)
    if (method == 'eigen' .and. any(self%chosen%method == ['auto ', 'eigen'])) self%diagonalised = .true.
    density = p(own_channel(self))
    if (with_weighted) self%weighted = w(own_channel(self))
    self%has_weighted = with_weighted
    if (is_first_rank(self)) call report(self%unit, solved, self%chosen%verbose .or. self%output_level > 0)
  end subroutine

  ! A host that asks for a solver of zero temperature may leave TS out of its energy, as DFTB+ does.
  subroutine warn_of_entropy(self)
    type(problem), intent(in) :: self
    logical, save :: done = .false.

    if (done .or. all(self%solver /= [OMM, NTPOLY]) .or. abs(self%ts) < 1e-6_real64) return
    done = .true.
    if (is_first_rank(self)) write (self%unit, '(a, es8.1, a)') 'qmdgraph: warning: the temperature matters, '// &
      'with TS =', self%ts, ', which a program that asks for NTPoly or OMM may leave out of its energy'
  end subroutine

  subroutine import_matrix(self, values, matrix)
    type(problem), intent(in) :: self
    real(real64), intent(in), contiguous :: values(:, :)
    type(qg_matrix), intent(out) :: matrix
    real(real64), allocatable :: moved(:, :)

    if (allocated(self%layout%order)) then
      call to_library(self%layout, values, moved)
      call from_rows(self, size(values, 1), moved, matrix)
    else
      call from_rows(self, size(values, 1), values, matrix)
    end if
  end subroutine

  subroutine export_matrix(self, matrix, values)
    type(problem), intent(in) :: self
    type(qg_matrix), intent(in) :: matrix
    real(real64), intent(out), contiguous :: values(:, :)
    real(real64), allocatable :: moved(:, :)

    if (allocated(self%layout%order)) then
      allocate (moved(size(values, 1), size(self%layout%indices)))
      call to_rows(self, matrix, size(values, 1), moved)
      call to_host(self%layout, moved, values)
    else
      call to_rows(self, matrix, size(values, 1), values)
    end if
  end subroutine

  ! parts is 1 for real values, and 2 for complex ones.
  subroutine from_rows(self, parts, values, matrix)
    type(problem), intent(in) :: self
    integer, intent(in) :: parts
    real(real64), intent(in), target :: values(parts*size(self%layout%indices, kind=int64))
    type(qg_matrix), intent(out) :: matrix
    character(message_length) :: message
    integer :: status

    associate (offsets => self%layout%offsets, indices => self%layout%indices)
      if (parts == 1) then
        call qg_matrix_from_csr(offsets, indices, values, matrix, self%n, stat=status, errmsg=message)
      else
        call qg_matrix_from_csr(offsets, indices, as_complex(values), matrix, self%n, stat=status, errmsg=message)
      end if
    end associate
    if (status /= QG_OK) call fail(message)
  end subroutine

  subroutine to_rows(self, matrix, parts, values)
    type(problem), intent(in) :: self
    type(qg_matrix), intent(in) :: matrix
    integer, intent(in) :: parts
    real(real64), intent(out), target :: values(parts*size(self%layout%indices, kind=int64))
    complex(real64), pointer, contiguous :: numbers(:)
    character(message_length) :: message
    integer :: status

    associate (offsets => self%layout%offsets, indices => self%layout%indices)
      if (parts == 1) then
        call qg_matrix_to_pattern(matrix, offsets, indices, values, stat=status, errmsg=message)
      else
        numbers => as_complex(values)
        call qg_matrix_to_pattern(matrix, offsets, indices, numbers, stat=status, errmsg=message)
      end if
    end associate
    if (status /= QG_OK) call fail(message)
    values = degeneracy(self)*values
  end subroutine

  function as_complex(pairs) result(numbers)
    real(real64), intent(in), contiguous, target :: pairs(:)
    complex(real64), pointer, contiguous :: numbers(:)
    complex(real64), target, save :: nothing(0) ! an empty array has no address

    numbers => nothing
    if (size(pairs, kind=int64) > 0) call c_f_pointer(c_loc(pairs), numbers, [size(pairs, kind=int64)/2])
  end function

end module
