! What the adapters share: the settings that a user gives in the environment, and the lines that they print.
module qmdgraph_adapter_settings
  use, intrinsic :: iso_fortran_env, only: real64
  use qmdgraph
  implicit none
  private
  public :: settings, read_settings, announce, report, message_length

  integer, parameter :: message_length = 600

  type :: settings
    character(32) :: method = 'auto'
    real(real64) :: threshold = 0
    ! Whether the threshold is the user's, which an adapter must then leave alone.
    logical :: is_users = .false.
    logical :: verbose = .false.
  end type

contains

  ! threshold is the adapter's own choice. problem is blank unless a variable cannot be read.
  subroutine read_settings(chosen, threshold, problem)
    type(settings), intent(out) :: chosen
    real(real64), intent(in) :: threshold
    character(*), intent(out) :: problem
    character(:), allocatable :: text
    integer :: status

    problem = ''
    text = variable('QMDGRAPH_METHOD')
    if (text /= '') chosen%method = text
    text = variable('QMDGRAPH_VERBOSE')
    chosen%verbose = text /= '' .and. text /= '0'
    chosen%threshold = threshold
    text = variable('QMDGRAPH_THRESHOLD')
    if (text == '') return
    chosen%is_users = .true.
    ! A list-directed read would stop at a comma, and take 0,001 for 0.
    status = verify(text, '0123456789.+-eEdD')
    if (status == 0) read (text, *, iostat=status) chosen%threshold
    if (status /= 0) problem = 'QMDGRAPH_THRESHOLD is "'//text//'"; it must be a number, such as 1e-6'
  end subroutine

  function variable(name) result(text)
    character(*), intent(in) :: name
    character(:), allocatable :: text
    integer :: length

    call get_environment_variable(name, length=length)
    allocate (character(length) :: text)
    if (length > 0) call get_environment_variable(name, text)
    text = trim(adjustl(text))
  end function

  ! Says once in a run that qmdgraph is solving. All ranks call it, and one prints.
  subroutine announce(unit, host, chosen, prints)
    integer, intent(in) :: unit
    character(*), intent(in) :: host
    type(settings), intent(in) :: chosen
    logical, intent(in) :: prints
    logical, save :: done = .false.

    if (prints .and. .not. done) write (unit, '(7a, es8.1)') 'qmdgraph ', qg_version(), ' is solving for ', host, &
      ': method ', trim(chosen%method), ', threshold', chosen%threshold
    done = .true.
  end subroutine

  ! Prints the warnings of a solve, but for one that has just been printed; if verbose, also how the solve went.
  subroutine report(unit, solved, verbose)
    integer, intent(in) :: unit
    type(qg_result), intent(in) :: solved
    logical, intent(in) :: verbose
    character(message_length), save :: last = ''
    character(message_length), allocatable :: warnings(:)
    character(32) :: method
    type(qg_table) :: table
    real(real64) :: seconds
    integer :: k, warm, rounds

    allocate (warnings(0))
    call qg_result_table(solved, 'warnings', table)
    call qg_table_values(table, 'message', warnings)
    call qg_destroy(table)
    do k = 1, size(warnings)
      if (warnings(k) /= last) write (unit, '(2a)') 'qmdgraph: warning: ', trim(warnings(k))
      last = warnings(k)
    end do
    if (.not. verbose) return
    call qg_result_figure(solved, 'method', method)
    call qg_result_figure(solved, 'warm', warm)
    call qg_result_figure(solved, 'iterations', rounds)
    call qg_result_figure(solved, 'seconds', seconds)
    write (unit, '(3a, i0, a, i0, a, f9.4)') 'qmdgraph: method ', trim(method), ', warm ', warm, ', iterations ', &
      rounds, ', seconds ', seconds
  end subroutine

end module
