program host
  use caller
  implicit none
  type(point) :: kept, trial
  real(dp), allocatable :: tangent(:, :)
  real(dp) :: strain(6), dt, pnewdt
  integer :: n, action, status
  do
    read (*, *, iostat=status) n, action, dt, strain(:n)
    if (status /= 0) exit
    if (action == 2) kept = at_rest()
    trial = kept
    pnewdt = -1
    allocate (tangent(n, n))
    call advance(trial, strain(:n), dt, identity, tangent, pnewdt)
    if (pnewdt > -1) error stop 'the UMAT asks for a shorter step'
    write (*, '(*(es26.17e3))') trial%stress(:n), transpose(tangent), trial%sse, &
      trial%scd - kept%scd, trial%state(:trial%states)
    deallocate (tangent)
    if (action > 0) kept = trial
  end do
end program
