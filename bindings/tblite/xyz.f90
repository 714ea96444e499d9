! Reads and writes XYZ files, with the cell of extended XYZ: Lattice="ax ay az bx by bz cx cy cz" in the second line.
module xtb_xyz
  use mctc_env, only: error_type, wp
  use mctc_io, only: filetype, read_structure, structure_type
  use mctc_io_convert, only: aatoau
  use xtb_arguments, only: fail
  implicit none
  private
  public :: read_xyz, write_frame

contains

  subroutine read_xyz(path, molecule)
    character(*), intent(in) :: path
    type(structure_type), intent(out) :: molecule
    type(error_type), allocatable :: error
    character(4096) :: title
    integer :: unit, status

    call read_structure(molecule, path, error, filetype%xyz)
    if (allocated(error)) call fail(error%message)
    open (newunit=unit, file=path, action='read', iostat=status)
    if (status == 0) read (unit, '(/, a)', iostat=status) title
    if (status /= 0) call fail(path//' cannot be read a second time, for its cell; give a plain file')
    close (unit)
    call read_cell(path//', line 2: ', title, molecule)
  end subroutine

  subroutine read_cell(place, title, molecule)
    character(*), intent(in) :: place, title
    type(structure_type), intent(inout) :: molecule
    character(:), allocatable :: text
    real(wp) :: cell(3, 3)
    logical :: periodic(3)
    integer :: status

    if (index(lower(title), 'lattice=') == 0) return
    text = quoted(title, 'lattice')
    read (text, *, iostat=status) cell
    if (status /= 0) call fail(place//'Lattice must be nine numbers in double quotes')
    periodic = .true.
    if (index(lower(title), 'pbc=') > 0) then
      text = quoted(title, 'pbc')
      read (text, *, iostat=status) periodic
      if (status /= 0) call fail(place//'pbc must be three of T and F in double quotes')
    end if
    if (any(periodic) .neqv. all(periodic)) call fail(place//'a cell must be periodic in all directions, or in none')
    if (any(periodic) .and. .not. abs(volume(cell)) > 1) call fail(place//'the cell has no volume')
    molecule%lattice = cell*aatoau
    molecule%periodic = periodic
  end subroutine

  ! Returns the value of key="value", or nothing.
  function quoted(title, key) result(text)
    character(*), intent(in) :: title, key
    character(:), allocatable :: text
    integer :: first

    text = ''
    first = index(lower(title), key//'="')
    if (first == 0) return
    first = first + len(key) + 2
    text = title(first:first + index(title(first:), '"') - 2)
  end function

  function lower(text)
    character(*), intent(in) :: text
    character(len(text)) :: lower
    integer :: k

    lower = text
    do k = 1, len(text)
      if (lge(text(k:k), 'A') .and. lle(text(k:k), 'Z')) lower(k:k) = achar(iachar(text(k:k)) + 32)
    end do
  end function

  real(wp) function volume(cell)
    real(wp), intent(in) :: cell(3, 3)

    volume = dot_product(cell(:, 1), cshift(cell(:, 2), 1)*cshift(cell(:, 3), 2) &
                         - cshift(cell(:, 2), 2)*cshift(cell(:, 3), 1))
  end function

  subroutine write_frame(unit, molecule, step)
    integer, intent(in) :: unit, step
    type(structure_type), intent(in) :: molecule
    integer :: atom

    write (unit, '(i0)') molecule%nat
    if (any(molecule%periodic)) write (unit, '(a, 9f15.8, a)', advance='no') 'Lattice="', molecule%lattice/aatoau, '" '
    write (unit, '(a, i0)') 'step=', step
    do atom = 1, molecule%nat
      write (unit, '(a4, 3f18.10)') molecule%sym(molecule%id(atom)), molecule%xyz(:, atom)/aatoau
    end do
    flush (unit)
  end subroutine

end module
