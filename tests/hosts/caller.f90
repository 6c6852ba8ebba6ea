! Calls UMAT with the arguments of Abaqus, and keeps what Abaqus keeps for a point.
module caller
  implicit none
  integer, parameter :: dp = kind(1d0)
  real(dp), parameter :: identity(3, 3) = reshape([1, 0, 0, 0, 1, 0, 0, 0, 1], [3, 3])

  type point
    integer :: states = 0
    real(dp) :: strain(6) = 0, stress(6) = 0, state(64) = 0, sse = 0, scd = 0
  end type

contains

  recursive subroutine advance(p, strain, dt, drot, tangent, pnewdt)
    type(point), intent(inout) :: p
    real(dp), intent(in) :: strain(:), dt, drot(3, 3)
    real(dp), intent(out) :: tangent(size(strain), size(strain))
    real(dp), intent(inout) :: pnewdt
    character(len=80), parameter :: name = 'ABAQUS_VISCOGAP'
    real(dp) :: zero, zeros(6), increment(6)
    integer :: n, direct
    external :: umat
    n = size(strain)
    direct = merge(2, 3, n == 3)
    zero = 0
    zeros = 0
    increment(:n) = strain - p%strain(:n)
    call umat(p%stress, p%state, tangent, p%sse, zero, p%scd, zero, zeros, zeros, zero, &
              p%strain, increment, zeros, dt, zero, zero, zeros, zeros, name, &
              direct, n - direct, n, p%states, zeros, 1, zeros, drot, pnewdt, &
              1d0, identity, identity, 1, 1, 1, 1, [1, 1, 0, 0], 1)
    p%strain(:n) = strain
  end subroutine

  ! The program's argument is the number of state variables.
  type(point) function at_rest()
    character(len=8) :: word
    call get_command_argument(1, word)
    at_rest = point()
    read (word, *) at_rest%states
  end function
end module
