! Channels, complex arrays, patterns and tables from Fortran, on dimers, whose P is known.
program solids
  use qmdgraph
  use, intrinsic :: ieee_arithmetic
  use, intrinsic :: iso_fortran_env, only: int64
  implicit none
  integer, parameter :: dp = kind(1d0)
  complex(dp), parameter :: phase = (0.6d0, 0.8d0), one = 1, zero = 0
  ! Two dimers, in rows of no order that list a zero between the two.
  integer, parameter :: offsets(5) = [1, 4, 6, 8, 11], indices(10) = [4, 2, 1, 2, 1, 4, 3, 3, 1, 4]
  complex(dp), parameter :: bonds(10) = [zero, phase, zero, zero, conjg(phase), one, zero, one, zero, zero]
  real(dp), parameter :: diagonal(10) = [0, 0, 1, 1, 0, 0, 1, 0, 0, 1]
  character(200) :: message
  integer :: stat

  call patterns()
  call arrays()
  call channels()

contains

  subroutine check(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what

    if (.not. holds) error stop what
  end subroutine

  ! With S = 1 + 0.25 bonds and H = -bonds, the occupied level is -0.8, and P is 0.4 (1 + bonds).
  subroutine patterns()
    complex(dp) :: p(10), w(10)
    real(dp) :: real_p(20), real_w(10), energy

    call qg_density_pattern(offsets, indices, -bonds, 2, p, overlap=diagonal + bonds/4, energy_weighted=w)
    call check(all(abs(p - 0.4d0*(diagonal + bonds)) < 1d-6), 'complex P')
    call check(all(abs(w + 0.8d0*p) < 1d-6), 'complex PHP')
    real_p = 7
    call qg_density_pattern(int(offsets - 1, int64), indices - 1, -abs(bonds), 2, real_p(::2), base=0, &
                            overlap=diagonal + abs(bonds)/4, energy_weighted=real_w, band_energy=energy)
    call check(all(abs(real_p(::2) - 0.4d0*(diagonal + abs(bonds))) < 1d-6) .and. all(real_p(2::2) > 6), 'real P')
    call check(all(abs(real_w + 0.8d0*real_p(::2)) < 1d-6) .and. abs(energy + 1.6d0) < 1d-6, 'real PHP')
    call qg_density_pattern(offsets, indices, -bonds, ieee_value(1d0, ieee_quiet_nan), p, chemical_potential=0d0)
    call check(all(abs(p - (diagonal + bonds)/2) < 1d-6), 'a fixed chemical potential')
    call qg_density_pattern(offsets, indices, -bonds, 2, p(:9), stat=stat, errmsg=message)
    call check(stat == QG_INVALID_INPUT .and. index(message, 'hold 9') > 0, 'a short array')
    call qg_density_pattern(real(offsets), indices, -bonds, 2, p, stat=stat, errmsg=message)
    call check(stat == QG_INVALID_INPUT .and. index(message, 'offsets') > 0, 'real offsets')
  end subroutine

  subroutine arrays()
    complex(dp), parameter :: bond(2, 2) = reshape([zero, conjg(phase), phase, zero], [2, 2])
    complex(dp), parameter :: unit(2, 2) = reshape([one, zero, zero, one], [2, 2])
    complex(dp) :: p(2, 2), w(2, 2)
    real(dp), allocatable :: values(:)
    type(qg_result) :: result
    type(qg_table) :: table

    call qg_density(-bond, 1, p, overlap=unit + bond/4, energy_weighted=w, atoms=[1, 2], levels=1, result=result)
    call check(all(abs(p - 0.4d0*(unit + bond)) < 1d-6) .and. all(abs(w + 0.8d0*p) < 1d-6), 'a complex array')
    call qg_result_table(result, 'bond_orders', table)
    call qg_table_values(table, 'order', values)
    call check(size(values) == 1 .and. all(abs(values - 1) < 1d-6), 'the bond order')
    call qg_result_table(result, 'levels', table)
    call qg_table_values(table, 'energy', values)
    call check(all(abs(values - [-0.8d0, 4/3d0]) < 1d-4), 'the levels')
    call qg_density(-bond, 1, p, atoms=[0, 1], stat=stat, errmsg=message)
    call check(stat == QG_INVALID_INPUT .and. index(message, 'from 1') > 0, 'atoms from 0')
  end subroutine

  ! The second channel lies so low that it is full.
  subroutine channels()
    type(qg_matrix) :: h(2), s(2), p(2), w(2)
    complex(dp) :: first(10)
    real(dp) :: second(10), energy

    call qg_matrix_from_csr(offsets, indices, -bonds, h(1))
    call qg_matrix_from_csr(offsets, indices, diagonal + bonds/4, s(1))
    call qg_matrix_from_csr(offsets, indices, -abs(bonds) - 6*diagonal, h(2))
    call qg_matrix_from_csr(offsets, indices, 2*diagonal, s(2))
    call qg_density_channels(h, 3.5d0, p, s, [0.25d0, 0.75d0], energy_weighted=w, band_energy=energy, pattern=.true.)
    call qg_matrix_to_pattern(p(1), offsets, indices, first)
    call qg_matrix_to_pattern(p(2), offsets, indices, second)
    call check(all(abs(first - 0.4d0*(diagonal + bonds)) < 1d-6), 'the first channel')
    call check(all(abs(second - diagonal/2) < 1d-6) .and. abs(energy + 9.4d0) < 1d-6, 'the second channel')
    call qg_matrix_to_pattern(w(2), offsets, indices, second)
    call check(all(abs(second + (abs(bonds) + 6*diagonal)/4) < 1d-6), 'PHP of the second channel')
    call qg_density_channels(h, 3, p, band_energy=energy)
    call check(abs(energy + 13) < 1d-6, 'equal weights')
    call qg_density_channels(h, 3, p(:1), stat=stat, errmsg=message)
    call check(stat == QG_INVALID_INPUT .and. index(message, 'p must') > 0, 'too few places')
  end subroutine

end program
