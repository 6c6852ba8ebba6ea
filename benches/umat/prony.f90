! A linear Maxwell law with as many branches as the state has room for: the cost to compare with.
! Its constants are arbitrary, since they do not change the time.
subroutine umat(stress, statev, ddsdde, sse, spd, scd, rpl, ddsddt, drplde, drpldt, stran, dstran, &
                time, dtime, temp, dtemp, predef, dpred, cmname, ndi, nshr, ntens, nstatv)
  implicit none
  integer, parameter :: dp = kind(1d0)
  real(dp), parameter :: unit(6) = [1, 1, 1, 0, 0, 0], half(6) = [2, 2, 2, 1, 1, 1]/2d0
  real(dp), parameter :: bulk = 5, shear = 3, bulk_time = 0.4d0, shear_time = 0.3d0
  character(len=80) :: cmname
  integer :: ndi, nshr, ntens, nstatv, used(6), b, i
  real(dp) :: stress(ntens), statev(nstatv), ddsdde(ntens, ntens), sse, spd, scd, rpl, ddsddt(*), &
              drplde(*), drpldt, stran(ntens), dstran(ntens), time(2), dtime, temp, dtemp, &
              predef(*), dpred(*)
  real(dp) :: strain(6), full(6), elastic(6), tangent(6, 6), kept(2, nstatv/6), k, g

  used = [1, 2, merge(4, 3, ndi == 2), 4, 5, 6]
  strain = 0
  strain(used(:ntens)) = stran + dstran
  k = bulk
  g = shear
  full = 0
  do b = 1, nstatv/6
    kept(:, b) = 1/(1 + dtime/(b*[bulk_time, shear_time]))
    k = k + bulk*kept(1, b)
    g = g + shear*kept(2, b)
    full = full - half*split(statev(6*b - 5:6*b), 3*bulk*kept(1, b), 2*shear*kept(2, b))
  end do
  do i = 1, 6
    tangent(:, i) = (k - 2*g/3)*unit(i)*unit
    tangent(i, i) = tangent(i, i) + 2*g*half(i)
  end do
  full = full + half*split(strain, 3*k, 2*g)
  if (ndi == 2) then
    strain(3) = -full(3)/tangent(3, 3)
    full = full + strain(3)*tangent(:, 3)
    do i = 1, 2
      tangent(:, i) = tangent(:, i) - tangent(:, 3)*(tangent(3, i)/tangent(3, 3))
    end do
  end if
  do b = 1, nstatv/6
    elastic = split(strain - statev(6*b - 5:6*b), kept(1, b), kept(2, b))
    statev(6*b - 5:6*b) = strain - elastic
  end do
  stress = full(used(:ntens))
  ddsdde = tangent(used(:ntens), used(:ntens))

contains

  ! Scales the spherical and the deviatoric part.
  pure function split(e, spherical, deviatoric)
    real(dp), intent(in) :: e(6), spherical, deviatoric
    real(dp) :: split(6)
    split = deviatoric*e + (spherical - deviatoric)*sum(e(:3))/3*unit
  end function
end subroutine
