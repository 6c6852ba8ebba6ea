C     A small-strain viscoelastic law, written by viscogap {{version}}.
C
C     Stress unit:  {{stress_unit}}
C     Time unit:    {{time_unit}}
C     Branches:     {{branches}}
C     *DEPVAR:      {{state_size}}
C     Tangent:      {{symmetry}}
C
C     Serves 3D (NTENS = 6), plane strain and axisymmetry (4) and
C     plane stress (3). STATEV holds each branch's viscous strain as
C     11, 22, 33, 12, 13, 23 with engineering shear, then strain 33.
C     PROPS is not read, and nothing is kept between calls.
C
      RECURSIVE SUBROUTINE UMAT(STRESS,STATEV,DDSDDE,SSE,SPD,SCD,
     1 RPL,DDSDDT,DRPLDE,DRPLDT,
     2 STRAN,DSTRAN,TIME,DTIME,TEMP,DTEMP,PREDEF,DPRED,CMNAME,
     3 NDI,NSHR,NTENS,NSTATV,PROPS,NPROPS,COORDS,DROT,PNEWDT,
     4 CELENT,DFGRD0,DFGRD1,NOEL,NPT,LAYER,KSPT,JSTEP,KINC)
      IMPLICIT NONE
      INTEGER, PARAMETER :: DP = KIND(1D0)
      CHARACTER(LEN=80) CMNAME
      INTEGER NDI,NSHR,NTENS,NSTATV,NPROPS,NOEL,NPT,LAYER,KSPT,
     1 JSTEP(4),KINC
      REAL(DP) STRESS(NTENS),STATEV(NSTATV),DDSDDE(NTENS,NTENS),
     1 SSE,SPD,SCD,RPL,DDSDDT(NTENS),DRPLDE(NTENS),DRPLDT,
     2 STRAN(NTENS),DSTRAN(NTENS),TIME(2),DTIME,TEMP,DTEMP,PREDEF(1),
     3 DPRED(1),PROPS(NPROPS),COORDS(3),DROT(3,3),PNEWDT,CELENT,
     4 DFGRD0(3,3),DFGRD1(3,3)
C
C     The model. Spring 0 is the equilibrium; spring B has network 2B,
C     and its dashpot network 2B - 1. A neuron's WEIGHTS are its bias,
C     its output weight, six input weights and those on the layer
C     before. Its LINKS are the counts of weights before its own, of
C     neurons before that layer, and of neurons in that layer.
C
      INTEGER, PARAMETER :: NB = {{branches}}, MOST = {{most_neurons}}
      REAL(DP), PARAMETER :: E0 = {{strain_scale}}
      REAL(DP), PARAMETER :: S0 = {{stress_scale}}
      LOGICAL, PARAMETER :: DEEP = {{inner_neurons}} .GT. 0
{{tables}}
C
C     The last Newton step is applied, so about TOL**2 is left.
      REAL(DP), PARAMETER :: TOL = 1D-9, SMALL = 1D-290, FAR = 1D290
      INTEGER, PARAMETER :: MAXIT = 2000
C     The axes of the planes 12, 13 and 23.
      INTEGER, PARAMETER :: IP(3) = (/1,1,2/), IQ(3) = (/2,3,3/)
C
      TYPE NEURON
C       The activation's argument, its sigmoid, 1 - sigmoid,
C       d argument / d input, and d network / d activation.
        REAL(DP) ARG, ON, OFF, SLOPE(6), EFFECT
      END TYPE
      TYPE NETWORK
C       The first INNER neurons feed others.
        INTEGER ID, N, INNER, AT(MOST), FROM(MOST), FED(MOST)
        TYPE(NEURON) REST(MOST)
      END TYPE
      TYPE DERIVS
C       Of a potential, along the principal axes of its argument.
C       SHEAR is the Hessian in the three planes, and MIXED is
C       d GRAD / d invariants of the total strain.
        REAL(DP) GRAD(3), HESS(3,3), SHEAR(3), MIXED(3,3)
      END TYPE
      TYPE SPRING
C       The law is isotropic, so a spring's strain keeps the axes that
C       it has with its dashpot LOCKED, and Newton's method needs only
C       principal values. BASIS holds unit tensors along the axes, then
C       in the planes. STIFF and SHEAR are d FORCE / d LOCKED, COUPLE
C       is d FORCE / d total strain through the dashpot, and DRIFT is
C       d STRAIN / d strain 33.
        TYPE(NETWORK) ENERGY
        REAL(DP) BASIS(6,6), LOCKED(3), STRAIN(3), FORCE(3),
     1   STIFF(3,3), SHEAR(3), COUPLE(3,3), DRIFT(3)
      END TYPE
C
      REAL(DP) EPS(6), Q(6,0:NB), SIG(6), TANG(6,6), PSI, LOST, COMPL
      INTEGER MAP(6), IC, JC, BRANCHES
      LOGICAL SOLVED
C
C     Never runs: it names the arguments that this law has no use for.
      IF (.FALSE.) WRITE(*,*) SPD,RPL,DDSDDT,DRPLDE,DRPLDT,TIME,TEMP,
     1 DTEMP,PREDEF,DPRED,CMNAME,PROPS,COORDS,CELENT,DFGRD0,DFGRD1,
     2 NOEL,NPT,LAYER,KSPT,JSTEP,KINC
C
      IF (NSTATV .LT. 6*NB+1) THEN
        WRITE(*,'(A,I0,A,I0)') ' ***ERROR: the viscogap UMAT needs ',
     1   6*NB+1, ' state variables (*DEPVAR), but NSTATV is ', NSTATV
        STOP 1
      END IF
      MAP = (/1,2,3,4,5,6/)
      IF (NDI .EQ. 2 .AND. NSHR .EQ. 1) THEN
        MAP(3) = 4
      ELSE IF (NDI .NE. 3 .OR. (NSHR .NE. 1 .AND. NSHR .NE. 3)) THEN
        WRITE(*,'(A,A)') ' ***ERROR: the viscogap UMAT serves only 3D,',
     1   ' plane strain, axisymmetric and plane stress elements'
        STOP 1
      END IF
C
C     A variable, since compilers warn of a loop from 1 to a constant 0.
      BRANCHES = NB
      EPS = 0
      EPS(3) = STATEV(6*NB+1)
      DO IC = 1, NTENS
        EPS(MAP(IC)) = STRAN(IC) + DSTRAN(IC)
      END DO
      Q(:,0) = 0
      DO IC = 1, BRANCHES
        CALL ROTATE(STATEV(6*IC-5:6*IC), Q(:,IC))
      END DO
      CALL UPDATE(NDI .EQ. 2, SOLVED)
C
      IF (.NOT. SOLVED) THEN
C       Assigned, not lowered, since CalculiX passes it in as -1. The
C       host discards this increment, but may still factorise DDSDDE.
        PNEWDT = 0.25D0
        DDSDDE = 0
        DO IC = 1, NTENS
          DDSDDE(IC,IC) = S0/E0
        END DO
        RETURN
      END IF
C
      COMPL = 0
      IF (NDI .EQ. 2 .AND. ABS(TANG(3,3)) .GT. TINY(1D0))
     1 COMPL = 1/TANG(3,3)
      DO JC = 1, NTENS
        STRESS(JC) = SIG(MAP(JC))
        DO IC = 1, NTENS
          DDSDDE(IC,JC) = TANG(MAP(IC),MAP(JC))
     1     - TANG(MAP(IC),3)*COMPL*TANG(3,MAP(JC))
        END DO
      END DO
      DO IC = 1, BRANCHES
        STATEV(6*IC-5:6*IC) = Q(:,IC)
      END DO
      STATEV(6*NB+1) = EPS(3)
      SSE = PSI
      SCD = SCD + LOST
C
      CONTAINS
C
C     ---- The time step ----
C
C     Turns a viscous strain by DROT, as the host has turned STRAN.
      RECURSIVE SUBROUTINE ROTATE(OLD, NEW)
      REAL(DP) OLD(6), NEW(6), T(3,3), R(3,3)
      INTEGER I
      NEW = OLD
      R = DROT
      IF (NSHR .EQ. 1) R(3,3) = 1
C     Without rotation there is nothing to do, nor if DROT is all zero.
      IF (ABS(R(1,2)) + ABS(R(1,3)) + ABS(R(2,3)) .LE. 0 .AND.
     1 MIN(R(1,1), R(2,2)) .GE. 0) RETURN
      DO I = 1, 3
        T(I,I) = OLD(I)
        T(IP(I),IQ(I)) = OLD(3+I)/2
        T(IQ(I),IP(I)) = OLD(3+I)/2
      END DO
      T = TIMES(R, T)
      R = TRANSPOSE(R)
      T = TIMES(T, R)
      DO I = 1, 3
        NEW(I) = T(I,I)
        NEW(3+I) = 2*T(IP(I),IQ(I))
      END DO
      END SUBROUTINE
C
C     From EPS and Q to SIG, TANG, PSI, LOST and the new Q.
      RECURSIVE SUBROUTINE UPDATE(PLANE, OK)
      LOGICAL PLANE, OK
      TYPE(SPRING) S(0:NB)
      REAL(DP) E(6), SLIP(3)
      INTEGER B
      DO B = 0, NB
        E = (EPS - Q(:,B))*(1/E0)
        OK = DTIME .GE. 0 .AND. SUM(ABS(E)) .LE. FAR
        IF (.NOT. OK) RETURN
        CALL PRINCIPAL(E, S(B)%LOCKED, S(B)%BASIS)
        CALL ATREST(S(B)%ENERGY, 2*B, (/0D0,0D0,0D0/))
      END DO
      CALL SOLVE(S, PLANE, PLANE, OK)
      IF (PLANE .AND. .NOT. OK) CALL SOLVE(S, PLANE, .FALSE., OK)
      IF (.NOT. OK) RETURN
      SIG = 0
      TANG = 0
      PSI = 0
      LOST = 0
      DO B = 0, NB
        CALL ASSEMBLE(S(B), S(0)%BASIS)
        PSI = PSI + S0*E0*POTENTIAL(S(B)%ENERGY, S(B)%STRAIN)
        SLIP = E0*(S(B)%LOCKED - S(B)%STRAIN)
        LOST = LOST + S0*DOT(S(B)%FORCE, SLIP)
        E = SLIP(1)*S(B)%BASIS(:,1) + SLIP(2)*S(B)%BASIS(:,2)
     1    + SLIP(3)*S(B)%BASIS(:,3)
        Q(1:3,B) = Q(1:3,B) + E(1:3)
        Q(4:6,B) = Q(4:6,B) + 2*E(4:6)
      END DO
      IF (PLANE) EPS(3) = E0*S(0)%LOCKED(3)
      OK = SUM(ABS(SIG)) + ABS(TANG(1,1)) + PSI .LE. FAR
      END SUBROUTINE
C
C     Adds a spring's share of the stress and the tangent.
      RECURSIVE SUBROUTINE ASSEMBLE(S, TOTAL)
      TYPE(SPRING) S
      REAL(DP) TOTAL(6,6), ROW(6), ACROSS(6)
      INTEGER I, J
      DO I = 1, 3
        ROW = 0
        DO J = 1, 3
          ROW = ROW + S0/E0*(S%STIFF(I,J)*S%BASIS(:,J)
     1                       + S%COUPLE(I,J)*TOTAL(:,J))
        END DO
        ACROSS = S0/E0*S%SHEAR(I)*S%BASIS(:,3+I)
        SIG = SIG + S0*S%FORCE(I)*S%BASIS(:,I)
        DO J = 1, 6
          TANG(:,J) = TANG(:,J) + ROW(J)*S%BASIS(:,I)
     1                          + ACROSS(J)*S%BASIS(:,3+I)
        END DO
      END DO
      END SUBROUTINE
C
C     Solves every branch, and in plane stress the strain 33 as well.
C     With HURRY, all unknowns take plain Newton steps together, which
C     is quickest, but is given up at the first sign of trouble.
C     Without, the branches are solved inside each step of strain 33.
      RECURSIVE SUBROUTINE SOLVE(S, PLANE, HURRY, OK)
      TYPE(SPRING) S(0:NB)
      LOGICAL PLANE, HURRY, OK
      REAL(DP) LOW, HIGH, LAST, S33, SLOPE, EXTENT, STEP, TOTAL(3),
     1 LEFT, LENGTH
      INTEGER IT, B
      LOW = -FAR
      HIGH = FAR
      LAST = FAR
      DO B = 0, NB
        S(B)%STRAIN = S(B)%LOCKED
      END DO
      DO IT = 1, MAXIT
        S33 = 0
        SLOPE = 0
        EXTENT = 0
        LEFT = 0
        TOTAL = S(0)%LOCKED
        DO B = 0, NB
          IF (DTIME*RATES(B+1) .GT. 0) THEN
            CALL RELAX(S(B), B, TOTAL, MERGE(1, MAXIT, HURRY), LENGTH)
            LEFT = LEFT + LENGTH
          ELSE
            CALL HOLD(S(B))
          END IF
          S33 = S33 + S(B)%FORCE(3)
          SLOPE = SLOPE + S(B)%STIFF(3,3) + S(B)%COUPLE(3,3)
          EXTENT = EXTENT + SIZE3(S(B)%LOCKED)
        END DO
        OK = LEFT .LE. TOL*EXTENT + SMALL
        IF (.NOT. (PLANE .AND. (OK .OR. HURRY))) RETURN
C       Steps stay modest, and inside a bracket once there is one.
        STEP = SIGN(EXTENT, -S33)
        IF (ABS(S33) .LT. SLOPE*EXTENT) STEP = -S33/SLOPE
        IF (ABS(S33) .LE. SMALL) STEP = 0
        OK = OK .AND. ABS(STEP) .LE. TOL*EXTENT
        IF (HURRY .AND. .NOT. OK) THEN
          IF (.NOT. ABS(STEP) + LEFT .LT. MIN(2*EXTENT, 0.95D0*LAST))
     1     RETURN
        ELSE IF (.NOT. OK) THEN
          IF (S33 .GT. 0) HIGH = TOTAL(3)
          IF (S33 .LT. 0) LOW = TOTAL(3)
          IF (LOW .GT. -FAR .AND. HIGH .LT. FAR) THEN
            IF (ABS(STEP) .GT. MIN(HIGH - LOW, LAST/2))
     1       STEP = (LOW + HIGH)/2 - TOTAL(3)
          END IF
        END IF
        LAST = ABS(STEP) + LEFT
        DO B = 0, NB
          S(B)%LOCKED(3) = S(B)%LOCKED(3) + STEP
          S(B)%STRAIN = S(B)%STRAIN + STEP*S(B)%DRIFT
          S(B)%FORCE = S(B)%FORCE
     1     + STEP*(S(B)%STIFF(:,3) + S(B)%COUPLE(:,3))
        END DO
        IF (OK) RETURN
      END DO
      END SUBROUTINE
C
C     A spring whose dashpot has no time to move.
      RECURSIVE SUBROUTINE HOLD(S)
      TYPE(SPRING) S
      TYPE(DERIVS) EL
      CALL DERIVE(S%ENERGY, S%LOCKED, EL)
      S%STRAIN = S%LOCKED
      S%FORCE = EL%GRAD
      S%STIFF = EL%HESS
      S%SHEAR = EL%SHEAR
      S%COUPLE = 0
      S%DRIFT = (/0D0,0D0,1D0/)
      END SUBROUTINE
C
C     Solves STRAIN - LOCKED + H rate(FORCE(STRAIN)) = 0 for spring B
C     in at most TRIES steps. LENGTH is that of the last. If the steps
C     do not shrink, as at a sharp neuron, the solution is followed from
C     rest instead, through growing shares of LOCKED.
      RECURSIVE SUBROUTINE RELAX(S, B, TOTAL, TRIES, LENGTH)
      TYPE(SPRING) S
      INTEGER B, TRIES, IT
      TYPE(NETWORK) DASHPOT
      TYPE(DERIVS) EL, VI
      REAL(DP) H, TOTAL(3), C(3), SLOPES(3,3), INV(3,3), FLOW(3,3),
     1 STEP(3), LENGTH, LONGEST, ANCHOR(3), REACHED, GOAL, STRIDE
C     A longer step relaxes no further, and is lost to round-off.
      H = MIN(DTIME*RATES(B+1), 1.0E10_DP)
      CALL INVARIANTS(TOTAL, C, SLOPES)
      CALL ATREST(DASHPOT, 2*B-1, C)
      ANCHOR = 0
      REACHED = 0
      GOAL = 1
      LONGEST = 8*SIZE3(S%LOCKED)
      DO IT = 1, MAX(TRIES, 1)
        CALL DERIVE(S%ENERGY, S%STRAIN, EL)
        CALL DERIVE(DASHPOT, EL%GRAD, VI)
        INV = RESOLVENT(H*TIMES(VI%HESS, EL%HESS))
        STEP = APPLY(INV, GOAL*S%LOCKED - S%STRAIN - H*VI%GRAD)
        S%STRAIN = S%STRAIN + STEP
        LENGTH = SIZE3(STEP)
        IF (LENGTH .LE. TOL*SIZE3(S%LOCKED) + TINY(1D0)) THEN
          IF (GOAL .GE. 1) EXIT
          ANCHOR = S%STRAIN
          STRIDE = 2*(GOAL - REACHED)
          REACHED = GOAL
        ELSE IF (LENGTH .LT. LONGEST) THEN
          LONGEST = 0.75D0*LENGTH
          CYCLE
        ELSE
          S%STRAIN = ANCHOR
          STRIDE = (GOAL - REACHED)/4
        END IF
        GOAL = MIN(REACHED + STRIDE, 1D0)
        LONGEST = 8*SIZE3(S%LOCKED)
        LENGTH = FAR
      END DO
      IF (GOAL .LT. 1) LENGTH = FAR
      FLOW = -H*TIMES(VI%MIXED, SLOPES)
      S%FORCE = EL%GRAD + APPLY(EL%HESS, STEP)
      S%STIFF = TIMES(EL%HESS, INV)
      S%SHEAR = EL%SHEAR/(1 + H*VI%SHEAR*EL%SHEAR)
      S%COUPLE = TIMES(S%STIFF, FLOW)
      S%DRIFT = INV(:,3) + APPLY(INV, FLOW(:,3))
      END SUBROUTINE
C
C     ---- Networks ----
C
C     Evaluates network ID where its own argument is zero.
      RECURSIVE SUBROUTINE ATREST(NET, ID, C)
      TYPE(NETWORK) NET
      INTEGER ID, J, K
      REAL(DP) C(3), Z(MOST)
      Z = 0
      NET%ID = ID
      NET%N = FIRST(ID+2) - FIRST(ID+1)
      NET%INNER = INNER(ID+1)
      DO J = 1, NET%N
        K = 3*(FIRST(ID+1) + J)
        NET%AT(J) = LINKS(K-2)
        NET%FROM(J) = LINKS(K-1)
        NET%FED(J) = LINKS(K)
        CALL ACTIVATE(NET%REST(J),
     1   WEIGHTS(NET%AT(J)+1) + GATHER(NET, J, 5, C, Z))
        IF (J .LE. NET%INNER) Z(J) = SOFTPLUS(NET%REST(J)%ARG)
      END DO
      CALL CHAIN(NET, NET%REST)
      END SUBROUTINE
C
C     Neuron J's weighted sum of X, with the weights after the first
C     SKIPPED, and of Z in the layer before.
      RECURSIVE REAL(DP) FUNCTION GATHER(NET, J, SKIPPED, X, Z)
     1 RESULT(V)
      TYPE(NETWORK) NET
      INTEGER J, SKIPPED, K
      REAL(DP) X(3), Z(MOST)
      K = NET%AT(J) + SKIPPED
      V = WEIGHTS(K+1)*X(1) + WEIGHTS(K+2)*X(2) + WEIGHTS(K+3)*X(3)
      IF (.NOT. DEEP) RETURN
      DO K = 1, NET%FED(J)
        V = V + WEIGHTS(NET%AT(J)+8+K)*Z(NET%FROM(J)+K)
      END DO
      END FUNCTION
C
C     Slopes forwards through the layers, then effects backwards.
      RECURSIVE SUBROUTINE CHAIN(NET, U)
      TYPE(NETWORK) NET
      TYPE(NEURON) U(MOST)
      INTEGER I, J, K
      DO J = 1, NET%N
        U(J)%EFFECT = WEIGHTS(NET%AT(J)+2)
        U(J)%SLOPE = WEIGHTS(NET%AT(J)+3:NET%AT(J)+8)
      END DO
      IF (.NOT. DEEP) RETURN
      DO J = 1, NET%N
        DO K = 1, NET%FED(J)
          I = NET%FROM(J) + K
          U(J)%SLOPE = U(J)%SLOPE
     1     + WEIGHTS(NET%AT(J)+8+K)*U(I)%ON*U(I)%SLOPE
        END DO
      END DO
      DO J = NET%N, 1, -1
        DO K = 1, NET%FED(J)
          I = NET%FROM(J) + K
          U(I)%EFFECT = U(I)%EFFECT
     1     + WEIGHTS(NET%AT(J)+8+K)*U(J)%ON*U(J)%EFFECT
        END DO
      END DO
      END SUBROUTINE
C
C     The network less its value and its slope at rest. No term is
C     negative, so nothing cancels.
      RECURSIVE REAL(DP) FUNCTION POTENTIAL(NET, S) RESULT(V)
      TYPE(NETWORK) NET
      REAL(DP) S(3), X(3), SLOPES(3,3), RISE(MOST), SHIFT, ABOVE
      INTEGER J
      CALL INVARIANTS(S, X, SLOPES)
      RISE = 0
      V = SKIP(2*NET%ID+1)*X(2) + SKIP(2*NET%ID+2)*X(3)
      DO J = 1, NET%N
        SHIFT = GATHER(NET, J, 2, X, RISE)
        ABOVE = BEND(NET%REST(J), SHIFT)
        RISE(J) = ABOVE + NET%REST(J)%ON*SHIFT
        V = V + NET%REST(J)%EFFECT*(ABOVE + NET%REST(J)%ON*
     1   (WEIGHTS(NET%AT(J)+4)*X(2) + WEIGHTS(NET%AT(J)+5)*X(3)))
      END DO
      END FUNCTION
C
      RECURSIVE SUBROUTINE DERIVE(NET, S, D)
      TYPE(NETWORK) NET
      TYPE(DERIVS) D
      TYPE(NEURON) U(MOST)
      REAL(DP) S(3), X(3), SLOPES(3,3), RISE(MOST), TURN(MOST), SHIFT,
     1 P(3), ALONG(3), CURVE
      INTEGER I, J
      CALL INVARIANTS(S, X, SLOPES)
      TURN = 0
      RISE = 0
C     There is always a neuron, but compilers cannot tell.
      U(1) = NET%REST(1)
      DO J = 1, NET%N
        SHIFT = GATHER(NET, J, 2, X, RISE)
        CALL ACTIVATE(U(J), NET%REST(J)%ARG + SHIFT)
C       The sigmoid less its value at rest. Large output weights would
C       magnify a rounding.
        IF (ABS(SHIFT) .LT. 0.125D0) THEN
          TURN(J) = NET%REST(J)%ON*U(J)%OFF*(SHIFT + EXPTAIL(SHIFT))
        ELSE IF (NET%REST(J)%ARG .LT. 0) THEN
          TURN(J) = U(J)%ON - NET%REST(J)%ON
        ELSE
          TURN(J) = NET%REST(J)%OFF - U(J)%OFF
        END IF
        IF (J .LE. NET%INNER)
     1   RISE(J) = BEND(NET%REST(J), SHIFT) + NET%REST(J)%ON*SHIFT
      END DO
      CALL CHAIN(NET, U)
      P = (/0D0, SKIP(2*NET%ID+1), SKIP(2*NET%ID+2)/)
      D%HESS = 0
      D%MIXED = 0
      DO J = 1, NET%N
        P(1) = P(1) + NET%REST(J)%EFFECT*TURN(J)*U(J)%SLOPE(1)
        P(2) = P(2) + U(J)%EFFECT*U(J)%ON*WEIGHTS(NET%AT(J)+4)
        P(3) = P(3) + U(J)%EFFECT*U(J)%ON*WEIGHTS(NET%AT(J)+5)
        DO I = 1, 3
          ALONG(I) = DOT(U(J)%SLOPE(1:3), SLOPES(:,I))
        END DO
        CURVE = U(J)%EFFECT*U(J)%ON*U(J)%OFF
        DO I = 1, 3
          D%HESS(:,I) = D%HESS(:,I) + CURVE*ALONG(I)*ALONG
        END DO
        IF (MOD(NET%ID, 2) .EQ. 0) CYCLE
        DO I = 1, 3
          D%MIXED(:,I) = D%MIXED(:,I) + CURVE*U(J)%SLOPE(3+I)*ALONG
     1     - NET%REST(J)%EFFECT*NET%REST(J)%ON*NET%REST(J)%OFF
     2      *NET%REST(J)%SLOPE(1)*NET%REST(J)%SLOPE(3+I)
        END DO
      END DO
      D%HESS = D%HESS - 2*P(2)/3
      DO I = 1, 3
        D%GRAD(I) = DOT(P, SLOPES(:,I))
        D%HESS(I,I) = D%HESS(I,I) + 2*P(2) + 12*P(3)*S(I)**2
        D%SHEAR(I) = 2*P(2)
     1   + 4*P(3)*(S(IP(I))**2 + S(IP(I))*S(IQ(I)) + S(IQ(I))**2)
      END DO
      END SUBROUTINE
C
C     tr S, tr dev(S)**2 and tr S**4; SLOPES(K,I) is d X(K) / d S(I).
      RECURSIVE SUBROUTINE INVARIANTS(S, X, SLOPES)
      REAL(DP) S(3), X(3), SLOPES(3,3), DEV(3), CUBE(3)
      DEV = ((S - S(1)) + (S - S(2)) + (S - S(3)))*(1D0/3)
      CUBE = S*S*S
      X = (/S(1) + S(2) + S(3), DOT(DEV, DEV), DOT(CUBE, S)/)
      SLOPES(1,:) = 1
      SLOPES(2,:) = 2*DEV
      SLOPES(3,:) = 4*CUBE
      END SUBROUTINE
C
      RECURSIVE SUBROUTINE ACTIVATE(U, ARG)
      TYPE(NEURON) U
      REAL(DP) ARG, DECAY, LARGE
      DECAY = EXP(-MIN(ABS(ARG), 7D2))
      LARGE = 1/(1 + DECAY)
      U%ARG = ARG
      U%ON = MERGE(LARGE, DECAY*LARGE, ARG .GT. 0)
      U%OFF = MERGE(DECAY*LARGE, LARGE, ARG .GT. 0)
      END SUBROUTINE
C
C     How far softplus lies above its tangent at rest.
      RECURSIVE REAL(DP) FUNCTION BEND(U, SHIFT) RESULT(V)
      TYPE(NEURON) U
      REAL(DP) SHIFT
      IF (ABS(SHIFT) .GT. 500) THEN
        V = SOFTPLUS(U%ARG + SHIFT) - SOFTPLUS(U%ARG) - U%ON*SHIFT
      ELSE
        V = LOG1P(U%OFF*EXPTAIL(-U%ON*SHIFT)
     1            + U%ON*EXPTAIL(U%OFF*SHIFT))
      END IF
      END FUNCTION
C
      RECURSIVE REAL(DP) FUNCTION SOFTPLUS(X) RESULT(V)
      REAL(DP) X
      V = MAX(X, 0D0) + LOG1P(EXP(-MIN(ABS(X), 7D2)))
      END FUNCTION
C
C     EXP(X) - 1 - X
      RECURSIVE REAL(DP) FUNCTION EXPTAIL(X) RESULT(V)
      REAL(DP) X, Y
      Y = X*X
      IF (ABS(X) .GT. 0.125D0) THEN
        V = EXP(X) - 1 - X
      ELSE
        V = Y*(1D0/2 + Y*(1D0/24 + Y*(1D0/720 + Y*(1D0/40320
     1   + Y*(1D0/3628800))))) + X*Y*(1D0/6 + Y*(1D0/120
     2   + Y*(1D0/5040 + Y*(1D0/362880))))
      END IF
      END FUNCTION
C
C     LOG(1 + X) for X >= 0
      RECURSIVE REAL(DP) FUNCTION LOG1P(X) RESULT(V)
      REAL(DP) X, T, Y
      IF (X .GT. 0.0625D0) THEN
        V = LOG(1 + X)
      ELSE
        T = X/(2 + X)
        Y = T*T
        V = T*(2 + Y*(2D0/3 + Y*(2D0/5 + Y*(2D0/7 + Y*(2D0/9)))))
      END IF
      END FUNCTION
C
C     ---- Small matrices ----
C
C     Jacobi's method. Axis 3 stays in place if the shears 13 and 23
C     are zero.
      RECURSIVE SUBROUTINE PRINCIPAL(E, V, BASIS)
      REAL(DP) E(6), V(3), BASIS(6,6), AXES(3,3), OFF(3), A(3), B(3),
     1 NOISE, SHRINK, RADIUS, GAP, T, C, S
      INTEGER TURN, I, K, L
      AXES = 0
      DO I = 1, 3
        AXES(I,I) = 1
      END DO
      V = E(1:3)
      OFF = E(4:6)/2
      NOISE = EPSILON(1D0)*(SIZE3(V) + SIZE3(OFF))
C     Keeps squares from overflow and underflow.
      SHRINK = 1/(SIZE3(V) + SIZE3(OFF) + TINY(1D0))
      DO TURN = 0, 59
        IF (SIZE3(OFF) .LE. NOISE) EXIT
        I = MOD(TURN, 3) + 1
        IF (ABS(OFF(I)) .LE. NOISE/4) CYCLE
        K = IP(I)
        L = IQ(I)
        GAP = V(L) - V(K)
        IF (ABS(OFF(I)) .LT. 2D-3*ABS(GAP)) THEN
C         Half of all turns are so small that series are exact.
          T = OFF(I)/GAP
          T = T*(1 - T*T*(1 - 2*T*T))
          C = 1 - T*T*(0.5D0 - 0.375D0*T*T)
        ELSE
          GAP = SHRINK*GAP
          T = SHRINK*2*OFF(I)
          RADIUS = SQRT(GAP*GAP + T*T)
          T = T/(GAP + SIGN(RADIUS, GAP))
          C = SQRT(0.5D0 + 0.5D0*ABS(GAP)/RADIUS)
        END IF
        S = T*C
        V(K) = V(K) - T*OFF(I)
        V(L) = V(L) + T*OFF(I)
        A = OFF
        OFF(I) = 0
        OFF(4-L) = C*A(4-L) - S*A(4-K)
        OFF(4-K) = S*A(4-L) + C*A(4-K)
        A = AXES(:,K)
        AXES(:,K) = C*A - S*AXES(:,L)
        AXES(:,L) = S*A + C*AXES(:,L)
      END DO
      DO I = 1, 3
        A = AXES(:,I)
        BASIS(1:3,I) = A*A
        BASIS(4:6,I) = (/A(1)*A(2), A(1)*A(3), A(2)*A(3)/)
        A = AXES(:,IP(I))
        B = AXES(:,IQ(I))*SQRT(0.5D0)
        BASIS(1:3,3+I) = 2*A*B
        BASIS(4:6,3+I) = (/A(1)*B(2) + A(2)*B(1),
     1   A(1)*B(3) + A(3)*B(1), A(2)*B(3) + A(3)*B(2)/)
      END DO
      END SUBROUTINE
C
C     The inverse of 1 + A, by elimination: a determinant would cancel
C     where a dashpot is fast in one direction only.
      RECURSIVE FUNCTION RESOLVENT(A) RESULT(V)
      REAL(DP) A(3,3), V(3,3), M(6,3), PIVOT(6)
      INTEGER I, K, BEST
      M(1:3,:) = A
      M(4:6,:) = 0
      DO I = 1, 3
        M(I,I) = M(I,I) + 1
        M(3+I,I) = 1
      END DO
      DO K = 1, 3
        BEST = K
        DO I = K + 1, 3
          IF (ABS(M(K,I)) .GT. ABS(M(K,BEST))) BEST = I
        END DO
        PIVOT = M(:,BEST)*(1/M(K,BEST))
        M(:,BEST) = M(:,K)
        DO I = 1, 3
          M(:,I) = M(:,I) - M(K,I)*PIVOT
        END DO
        M(:,K) = PIVOT
      END DO
      V = M(4:6,:)
      END FUNCTION
C
      RECURSIVE FUNCTION TIMES(A, B) RESULT(V)
      REAL(DP) A(3,3), B(3,3), V(3,3)
      INTEGER J
      DO J = 1, 3
        V(:,J) = A(:,1)*B(1,J) + A(:,2)*B(2,J) + A(:,3)*B(3,J)
      END DO
      END FUNCTION
C
      RECURSIVE FUNCTION APPLY(A, X) RESULT(V)
      REAL(DP) A(3,3), X(3), V(3)
      V = A(:,1)*X(1) + A(:,2)*X(2) + A(:,3)*X(3)
      END FUNCTION
C
      RECURSIVE REAL(DP) FUNCTION DOT(A, B) RESULT(V)
      REAL(DP) A(3), B(3)
      V = A(1)*B(1) + A(2)*B(2) + A(3)*B(3)
      END FUNCTION
C
      RECURSIVE REAL(DP) FUNCTION SIZE3(A) RESULT(V)
      REAL(DP) A(3)
      V = ABS(A(1)) + ABS(A(2)) + ABS(A(3))
      END FUNCTION
C
      END SUBROUTINE
