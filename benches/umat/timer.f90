! Arguments: state variables, components, steps, rounds.
! Prints the nanoseconds of an update in the fastest round, and the last stress 11.
program timer
  use, intrinsic :: iso_fortran_env, only: int64
  use caller
  implicit none
  real(dp), parameter :: dt = 0.05d0
  real(dp), allocatable :: history(:, :), tangent(:, :)
  real(dp) :: fastest, pnewdt
  type(point) :: p
  integer(int64) :: start, finish, rate
  integer :: n, steps, step, round, k

  n = argument(2)
  steps = argument(3)
  allocate (tangent(n, n))
  history = reshape([((0.01d0*sin(step*dt*(1 + k/3d0)), k=1, n), step=1, steps)], [n, steps])
  fastest = huge(1d0)
  pnewdt = 1
  do round = 1, argument(4)
    p = at_rest()
    call system_clock(start, rate)
    do step = 1, steps
      call advance(p, history(:, step), dt, identity, tangent, pnewdt)
    end do
    call system_clock(finish)
    fastest = min(fastest, real(finish - start, dp)/rate)
  end do
  if (pnewdt < 1) error stop 'an update has failed'
  print '(2es26.17e3)', 1d9*fastest/steps, p%stress(1)

contains

  integer function argument(place)
    integer, intent(in) :: place
    character(len=16) :: word
    call get_command_argument(place, word)
    read (word, *) argument
  end function
end program
