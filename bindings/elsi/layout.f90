! Moves matrix elements between the host's layout and the library's, in which each rank has consecutive rows.
!
! The host's columns serve as the library's rows. That transposes H and S, and so P, which comes back as columns.
! Values are arrays of the shape (1, elements) if they are real, and (2, elements) if they are complex.
module qmdgraph_elsi_layout
  use, intrinsic :: iso_fortran_env, only: int64, real64
  use mpi
  use qmdgraph_elsi_failure
  implicit none
  private
  public :: layout, grid, from_consecutive_columns, from_cyclic_columns, from_grid, to_library, to_host

  ! A rank's place in a BLACS grid, from 0.
  type :: grid
    integer :: block = 0, rows = 1, columns = 1, row = 0, column = 0
  end type

  type :: layout
    ! The library's compressed rows on this rank.
    integer(int64), allocatable :: offsets(:)
    integer, allocatable :: indices(:)
    ! How many elements the host has on this rank.
    integer :: elements = 0
    ! Whether any go to other ranks.
    logical :: moves = .false.
    integer :: comm = MPI_COMM_NULL
    ! How many elements go to each rank, and come from it.
    integer, allocatable :: sent(:), received(:)
    ! For each element of the compressed rows, its place among those that arrive, or that stay.
    ! It is not allocated if the host's arrays are in the library's order already.
    integer, allocatable :: order(:)
  end type

contains

  ! The library would take unsorted rows too, but would sort them again in every round.
  subroutine from_consecutive_columns(self, n, pointers, rows)
    type(layout), intent(out) :: self
    integer, intent(in) :: n, rows(:)
    integer(int64), intent(in) :: pointers(:)
    integer :: count, k

    self%elements = size(rows)
    count = size(pointers) - 1
    if (all([(ascends(rows(pointers(k):pointers(k + 1) - 1)), k=1, count)])) then
      self%offsets = pointers
      self%indices = rows
    else
      call compress(self, n, count, of_each_element([(k, k=1, count)], pointers), rows)
    end if
  end subroutine

  logical function ascends(numbers)
    integer, intent(in) :: numbers(:)

    ascends = all(numbers(2:) > numbers(:size(numbers) - 1))
  end function

  ! Repeats each column's number for all its elements.
  function of_each_element(columns, pointers) result(repeated)
    integer, intent(in) :: columns(:)
    integer(int64), intent(in) :: pointers(:)
    integer, allocatable :: repeated(:)
    integer :: k

    allocate (repeated(pointers(size(pointers)) - 1))
    do k = 1, size(columns)
      repeated(pointers(k):pointers(k + 1) - 1) = columns(k)
    end do
  end function

  ! Blocks of columns are dealt to the ranks in turn.
  subroutine from_cyclic_columns(self, comm, n, block, pointers, rows)
    type(layout), intent(out) :: self
    integer, intent(in) :: comm, n, block, rows(:)
    integer(int64), intent(in) :: pointers(:)
    integer, allocatable :: columns(:)
    integer :: rank, ranks, ierror

    call MPI_Comm_rank(comm, rank, ierror)
    call MPI_Comm_size(comm, ranks, ierror)
    call deal(n, block, rank, ranks, columns)
    if (size(columns) /= size(pointers) - 1) call fail('elsi_set_csc gave '//text(size(pointers) - 1)// &
      ' columns on rank '//text(rank)//', but blocks of '//text(block)//' leave it '//text(size(columns)))
    if (ranks == 1 .or. block >= share(n, ranks)) then
      call from_consecutive_columns(self, n, pointers, rows)
    else
      call plan(self, comm, n, columns, pointers, rows)
    end if
  end subroutine

  ! A dense matrix is one whose columns list every row. Zeros are listed too, since the host needs P there.
  subroutine from_grid(self, comm, n, place)
    type(layout), intent(out) :: self
    integer, intent(in) :: comm, n
    type(grid), intent(in) :: place
    integer, allocatable :: own_rows(:), columns(:), rows(:)
    integer(int64), allocatable :: pointers(:)
    integer :: ranks, k, ierror

    call MPI_Comm_size(comm, ranks, ierror)
    call deal(n, place%block, place%row, place%rows, own_rows)
    call deal(n, place%block, place%column, place%columns, columns)
    pointers = [(1 + k*size(own_rows, kind=int64), k=0, size(columns))]
    call check_count(pointers(size(pointers)) - 1)
    allocate (rows(pointers(size(pointers)) - 1))
    do k = 1, size(columns)
      rows(pointers(k):pointers(k + 1) - 1) = own_rows
    end do
    if (ranks == 1) then
      call from_consecutive_columns(self, n, pointers, rows)
    else
      call plan(self, comm, n, columns, pointers, rows)
    end if
  end subroutine

  ! Lists those of the numbers 1 to n that a block-cyclic distribution gives to one owner.
  subroutine deal(n, block, owner, owners, numbers)
    integer, intent(in) :: n, block, owner, owners
    integer, allocatable, intent(out) :: numbers(:)
    integer :: i

    numbers = pack([(i, i=1, n)], [(mod((i - 1)/block, owners) == owner, i=1, n)])
  end subroutine

  ! The most rows that the library gets on a rank.
  integer function share(n, ranks)
    integer, intent(in) :: n, ranks

    share = (n - 1)/ranks + 1
  end function

  subroutine check_count(elements)
    integer(int64), intent(in) :: elements

    if (elements >= huge(0)) call fail('a rank has 2^31 matrix elements or more; use more ranks, or a sparse layout')
  end subroutine

  ! Sends each column's pattern to its new owner. The columns ascend, so the host's order is also that of sending.
  subroutine plan(self, comm, n, columns, pointers, rows)
    type(layout), intent(inout) :: self
    integer, intent(in) :: comm, n, columns(:), rows(:)
    integer(int64), intent(in) :: pointers(:)
    integer, allocatable :: new_columns(:), new_rows(:)
    integer :: rank, ranks, owner, first, k, ierror

    call MPI_Comm_rank(comm, rank, ierror)
    call MPI_Comm_size(comm, ranks, ierror)
    self%moves = .true.
    self%comm = comm
    self%elements = size(rows)
    allocate (self%sent(ranks), self%received(ranks), source=0)
    do k = 1, size(columns)
      owner = (columns(k) - 1)/share(n, ranks) + 1
      self%sent(owner) = self%sent(owner) + int(pointers(k + 1) - pointers(k))
    end do
    call MPI_Alltoall(self%sent, 1, MPI_INTEGER, self%received, 1, MPI_INTEGER, comm, ierror)
    call check_count(sum(int(self%received, int64)))
    allocate (new_columns(sum(self%received)), new_rows(sum(self%received)))
    call MPI_Alltoallv(of_each_element(columns, pointers), self%sent, starts(self%sent), MPI_INTEGER, &
                       new_columns, self%received, starts(self%received), MPI_INTEGER, comm, ierror)
    call MPI_Alltoallv(rows, self%sent, starts(self%sent), MPI_INTEGER, &
                       new_rows, self%received, starts(self%received), MPI_INTEGER, comm, ierror)
    first = rank*share(n, ranks)
    call compress(self, n, max(min(share(n, ranks), n - first), 0), new_columns - first, new_rows)
  end subroutine

  ! Sorts the elements by row, and then by column, which counts from this rank's first.
  subroutine compress(self, n, count, columns, rows)
    type(layout), intent(inout) :: self
    integer, intent(in) :: n, count, columns(:), rows(:)
    integer, allocatable :: by_row(:), by_column(:), ends(:)

    call counting_sort(rows, n, by_row, ends)
    call counting_sort(columns(by_row), count, by_column, ends)
    self%order = by_row(by_column)
    self%indices = rows(self%order)
    self%offsets = [0, ends] + 1_int64
  end subroutine

  ! Gives the order of keys from 1 to most, in which equal ones stay as they were, and the last place of each key.
  subroutine counting_sort(keys, most, order, ends)
    integer, intent(in) :: keys(:), most
    integer, allocatable, intent(out) :: order(:), ends(:)
    integer :: k

    allocate (order(size(keys)), ends(most), source=0)
    do k = 1, size(keys)
      ends(keys(k)) = ends(keys(k)) + 1
    end do
    ends(:) = starts(ends)
    do k = 1, size(keys)
      ends(keys(k)) = ends(keys(k)) + 1
      order(ends(keys(k))) = k
    end do
  end subroutine

  ! Returns the sum of the counts before each.
  function starts(counts)
    integer, intent(in) :: counts(:)
    integer :: starts(size(counts)), k

    starts = 0
    do k = 2, size(counts)
      starts(k) = starts(k - 1) + counts(k - 1)
    end do
  end function

  subroutine to_library(self, hosts, ours)
    type(layout), intent(in) :: self
    real(real64), intent(in), contiguous :: hosts(:, :)
    real(real64), allocatable, intent(out) :: ours(:, :)
    real(real64), allocatable :: arrived(:, :)

    allocate (ours(size(hosts, 1), size(self%order)))
    if (self%moves) then
      allocate (arrived, mold=ours)
      call exchange(self%comm, hosts, self%sent, arrived, self%received)
      ours(:, :) = arrived(:, self%order)
    else
      ours(:, :) = hosts(:, self%order)
    end if
  end subroutine

  subroutine to_host(self, ours, hosts)
    type(layout), intent(in) :: self
    real(real64), intent(in) :: ours(:, :)
    real(real64), intent(out), contiguous :: hosts(:, :)
    real(real64), allocatable :: leaving(:, :)

    if (self%moves) then
      allocate (leaving, mold=ours)
      leaving(:, self%order) = ours
      call exchange(self%comm, leaving, self%received, hosts, self%sent)
    else
      hosts(:, self%order) = ours
    end if
  end subroutine

  subroutine exchange(comm, from, from_counts, to, to_counts)
    integer, intent(in) :: comm, from_counts(:), to_counts(:)
    real(real64), intent(in), contiguous :: from(:, :)
    real(real64), intent(out), contiguous :: to(:, :)
    integer :: element, ierror

    element = merge(MPI_DOUBLE_COMPLEX, MPI_DOUBLE_PRECISION, size(from, 1) == 2)
    call MPI_Alltoallv(from, from_counts, starts(from_counts), element, &
                       to, to_counts, starts(to_counts), element, comm, ierror)
  end subroutine

end module
