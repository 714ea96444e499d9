! The command line of qmdgraph-xtb.
module xtb_arguments
  use, intrinsic :: iso_c_binding, only: c_int
  use, intrinsic :: iso_fortran_env, only: error_unit, output_unit
  use mctc_env, only: wp
  implicit none
  private
  public :: request, read_request, fail

  type :: request
    character(:), allocatable :: path, trajectory
    integer :: charge = 0, unpaired = 0, steps = 0
    logical :: spin_polarized = .false., lapack = .false.
    real(wp) :: etemp = 300, accuracy = 1, timestep = 0.5_wp, temperature = 300
  end type

  character(*), parameter :: usage(*) = [character(100) :: &
    'usage: qmdgraph-xtb FILE.xyz [options]', &
    'Gives the GFN2-xTB energy, charges and gradient, or runs MD, by tblite on qmdgraph.', &
    '  --charge N          total charge [0]', &
    '  --unpaired N        unpaired electrons [the fewest]', &
    '  --spin-polarized    give each spin its own Hamiltonian', &
    '  --etemp K           electronic temperature [300]', &
    '  --accuracy X        factor on the tolerances of tblite [1]', &
    '  --steps N           run N steps of MD at constant energy [0]', &
    '  --timestep FS       [0.5]', &
    '  --temperature K     of the first velocities [300]', &
    '  --trajectory FILE   write each step there, as XYZ', &
    '  --lapack            use the solver of tblite, to compare']

  ! Fortran's own stop would add a line to the message.
  interface
    subroutine exit_with(status) bind(c, name='exit')
      import
      integer(c_int), value :: status
    end subroutine
  end interface

contains

  subroutine fail(cause)
    character(*), intent(in) :: cause

    write (error_unit, '(2a)') 'qmdgraph-xtb: error: ', cause
    call exit_with(1_c_int)
  end subroutine

  function read_request() result(asked)
    type(request) :: asked
    character(:), allocatable :: word
    integer :: at, line

    at = 0
    do while (at < command_argument_count())
      call next_word(at, 'qmdgraph-xtb', word)
      select case (word)
      case ('--help', '-h')
        write (output_unit, '(a)') (trim(usage(line)), line=1, size(usage))
        call exit_with(0_c_int)
      case ('--charge')
        asked%charge = whole_number(at, word, -huge(0))
      case ('--unpaired')
        asked%unpaired = whole_number(at, word, 0)
      case ('--steps')
        asked%steps = whole_number(at, word, 0)
      case ('--etemp')
        asked%etemp = real_number(at, word, may_be_zero=.false.)
      case ('--accuracy')
        asked%accuracy = real_number(at, word, may_be_zero=.false.)
      case ('--timestep')
        asked%timestep = real_number(at, word, may_be_zero=.false.)
      case ('--temperature')
        asked%temperature = real_number(at, word, may_be_zero=.true.)
      case ('--trajectory')
        call next_word(at, word, asked%trajectory)
      case ('--spin-polarized')
        asked%spin_polarized = .true.
      case ('--lapack')
        asked%lapack = .true.
      case default
        if (index(word, '-') == 1) call fail('there is no option '//word//'; --help lists them')
        if (allocated(asked%path)) call fail('there are two files, '//asked%path//' and '//word//'; give one')
        asked%path = word
      end select
    end do
    if (.not. allocated(asked%path)) call fail('give an XYZ file; --help lists the options')
    if (allocated(asked%trajectory) .and. asked%steps == 0) call fail('--trajectory needs --steps')
  end function

  subroutine next_word(at, option, word)
    integer, intent(inout) :: at
    character(*), intent(in) :: option
    character(:), allocatable, intent(out) :: word
    integer :: length

    at = at + 1
    if (at > command_argument_count()) call fail(option//' needs a value')
    call get_command_argument(at, length=length)
    allocate (character(length) :: word)
    call get_command_argument(at, word)
  end subroutine

  integer function whole_number(at, option, least) result(number)
    integer, intent(inout) :: at
    character(*), intent(in) :: option
    integer, intent(in) :: least
    character(:), allocatable :: word
    integer :: status

    call next_word(at, option, word)
    number = 0
    status = verify(word, '0123456789+-')
    if (status == 0) read (word, *, iostat=status) number
    if (status /= 0) call fail(option//' is "'//word//'"; it must be a whole number')
    if (number < least) call fail(option//' is '//word//'; it must not be negative')
  end function

  real(wp) function real_number(at, option, may_be_zero) result(number)
    integer, intent(inout) :: at
    character(*), intent(in) :: option
    logical, intent(in) :: may_be_zero
    character(:), allocatable :: word
    integer :: status

    call next_word(at, option, word)
    number = 0
    status = verify(word, '0123456789+-.eE')
    if (status == 0) read (word, *, iostat=status) number
    if (status /= 0 .or. number > huge(number)) call fail(option//' is "'//word//'"; it must be a number')
    if (number < 0) call fail(option//' is '//word//'; it must not be negative')
    if (.not. (number > 0 .or. may_be_zero)) call fail(option//' must be above 0')
  end function

end module
