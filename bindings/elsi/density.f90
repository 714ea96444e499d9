! ELSI's calls for the density matrix and what goes with it. H and S are left as they were.
module qmdgraph_elsi_density
  use, intrinsic :: iso_c_binding, only: c_f_pointer, c_loc, c_ptr
  use, intrinsic :: iso_fortran_env, only: real64
  use qmdgraph_elsi_failure
  use qmdgraph_elsi_handle
  use qmdgraph_elsi_solve
  implicit none
  private
  public :: elsi_dm_real, elsi_dm_complex, elsi_dm_real_sparse, elsi_dm_complex_sparse
  public :: elsi_get_edm_real, elsi_get_edm_complex, elsi_get_edm_real_sparse, elsi_get_edm_complex_sparse
  public :: elsi_get_mu, elsi_get_entropy

contains

  subroutine elsi_dm_real(handle, ham, ovlp, dm, energy)
    type(elsi_handle), intent(inout) :: handle
    real(real64), intent(in), target :: ham(*), ovlp(*)
    real(real64), intent(out), target :: dm(*)
    real(real64), intent(out) :: energy

    call solve_at(handle, .false., 1, c_loc(ham), c_loc(ovlp), c_loc(dm), energy)
  end subroutine

  subroutine elsi_dm_complex(handle, ham, ovlp, dm, energy)
    type(elsi_handle), intent(inout) :: handle
    complex(real64), intent(in), target :: ham(*), ovlp(*)
    complex(real64), intent(out), target :: dm(*)
    real(real64), intent(out) :: energy

    call solve_at(handle, .false., 2, c_loc(ham), c_loc(ovlp), c_loc(dm), energy)
  end subroutine

  subroutine elsi_dm_real_sparse(handle, ham, ovlp, dm, energy)
    type(elsi_handle), intent(inout) :: handle
    real(real64), intent(in), target :: ham(*), ovlp(*)
    real(real64), intent(out), target :: dm(*)
    real(real64), intent(out) :: energy

    call solve_at(handle, .true., 1, c_loc(ham), c_loc(ovlp), c_loc(dm), energy)
  end subroutine

  subroutine elsi_dm_complex_sparse(handle, ham, ovlp, dm, energy)
    type(elsi_handle), intent(inout) :: handle
    complex(real64), intent(in), target :: ham(*), ovlp(*)
    complex(real64), intent(out), target :: dm(*)
    real(real64), intent(out) :: energy

    call solve_at(handle, .true., 2, c_loc(ham), c_loc(ovlp), c_loc(dm), energy)
  end subroutine

  subroutine elsi_get_edm_real(handle, edm)
    type(elsi_handle), intent(inout) :: handle
    real(real64), intent(out), target :: edm(*)

    call weighted_at(handle, .false., 1, c_loc(edm))
  end subroutine

  subroutine elsi_get_edm_complex(handle, edm)
    type(elsi_handle), intent(inout) :: handle
    complex(real64), intent(out), target :: edm(*)

    call weighted_at(handle, .false., 2, c_loc(edm))
  end subroutine

  subroutine elsi_get_edm_real_sparse(handle, edm)
    type(elsi_handle), intent(inout) :: handle
    real(real64), intent(out), target :: edm(*)

    call weighted_at(handle, .true., 1, c_loc(edm))
  end subroutine

  subroutine elsi_get_edm_complex_sparse(handle, edm)
    type(elsi_handle), intent(inout) :: handle
    complex(real64), intent(out), target :: edm(*)

    call weighted_at(handle, .true., 2, c_loc(edm))
  end subroutine

  subroutine elsi_get_mu(handle, mu)
    type(elsi_handle), intent(inout) :: handle
    real(real64), intent(out) :: mu
    type(problem), pointer :: self

    self => after_solve(handle, 'the chemical potential')
    mu = self%mu
  end subroutine

  ! ELSI's entropy is TS, an energy.
  subroutine elsi_get_entropy(handle, entropy)
    type(elsi_handle), intent(inout) :: handle
    real(real64), intent(out) :: entropy
    type(problem), pointer :: self

    self => after_solve(handle, 'the entropy')
    entropy = self%ts
  end subroutine

  function after_solve(handle, wanted) result(self)
    type(elsi_handle), intent(in) :: handle
    character(*), intent(in) :: wanted
    type(problem), pointer :: self

    self => opened(handle)
    if (.not. self%solved) call fail(wanted//' is asked for before the density matrix')
  end function

  ! Sees the host's arrays as reals, of which an element has 1 or 2 parts.
  subroutine solve_at(handle, is_sparse, parts, h_at, s_at, p_at, energy)
    type(elsi_handle), intent(in) :: handle
    logical, intent(in) :: is_sparse
    integer, intent(in) :: parts
    type(c_ptr), intent(in) :: h_at, s_at, p_at
    real(real64), intent(out) :: energy
    real(real64), pointer, contiguous :: h(:, :), s(:, :), p(:, :)
    type(problem), pointer :: self
    integer :: elements

    self => opened(handle)
    call prepare(self, is_sparse, elements)
    call c_f_pointer(h_at, h, [parts, elements])
    call c_f_pointer(s_at, s, [parts, elements])
    call c_f_pointer(p_at, p, [parts, elements])
    call density_matrix(self, h, s, p, energy)
  end subroutine

  ! SIESTA gives its pattern and its ranks again before this call too.
  subroutine weighted_at(handle, is_sparse, parts, w_at)
    type(elsi_handle), intent(in) :: handle
    logical, intent(in) :: is_sparse
    integer, intent(in) :: parts
    type(c_ptr), intent(in) :: w_at
    real(real64), pointer, contiguous :: w(:, :)
    type(problem), pointer :: self
    integer :: elements

    self => after_solve(handle, 'the energy-weighted matrix')
    if (self%is_complex .neqv. parts == 2) &
      call fail('the density matrix and the energy-weighted matrix must both be real, or both complex')
    call prepare(self, is_sparse, elements)
    call c_f_pointer(w_at, w, [parts, elements])
    call energy_weighted_matrix(self, w)
  end subroutine

end module
