//! The time step of a plastic branch: the radial return, which is implicit Euler for the equations of `slider.rs`.
//!
//! The trial strain `e*` has the direction `n = dev e* / |dev e*|` and the von Mises stress `q*`. Where that exceeds the
//! flow stress at rest, the slider slips by the `Δp` at which
//!
//! ```text
//! q* − 3 G Δp = Y(p* + Δp, Δp/Δt)        e = e* − √(3/2) Δp n
//! ```
//!
//! Any cause that changes either side at a fixed `Δp` makes it slip further, by that change over `3 G + ∂Y/∂Δp`.
//! The equation is solved here to round-off, so the step's own iteration has only `ε₃₃` left to find.

use super::slider::{PressureEffect, RateEffect, Slider};
use super::{Change, Flow, History, Part, Scratch, Total};
use crate::material::law::Scales;
use crate::material::step::{THICKNESS, is_below};
use crate::math::{Real, Tensor, exp_m1, ln_1p};

/// The return has converged once its residual is this share of the trial stress.
const TOLERANCE: f64 = 1e-12;
/// Bisection alone would reach that tolerance in so many iterations.
const MAX_ITERATIONS: usize = 80;
/// A slider that is within this share of its yield stress counts as stuck in the tangent. A step begins there, and
/// an iteration that begins with the elastic tangent finds an unloading at once.
const ON_SURFACE: f64 = 1e-7;
/// Keeps quotients finite at rest, and in a step of no time.
const TINY: f64 = 1e-60;

pub(in crate::material) struct PlasticBranch<T, const N: usize> {
    slider: Slider,
    /// Whether the step stands for an endless wait, after which no overstress is left.
    is_relaxed: bool,
    parameter_count: usize,
    scales: Scales,
    flow: Flow<T, N>,
    /// `p`
    history: History<T>,
    /// `ṗ₀ Δt`, or one without a rate effect.
    unit: T,
    /// `y = ln(1 + Δp / unit)`, in which the equation is nearly linear at any rate. The next return of the
    /// same step begins from it.
    unknown: T,
    /// `n`
    direction: Tensor<T, N>,
    /// `|dev e| / |dev e*|`
    kept: T,
    /// `1 / (3 G + ∂Y/∂Δp)`, and zero where the slider sticks.
    mobility: T,
    /// The same, but zero also where tension has taken all resistance, so that nothing changes `Y`.
    resisted_mobility: T,
    /// `R` and `∂R/∂p`.
    resistance: [T; 2],
    stress: Tensor<T, N>,
    /// The change with a unit of `ε₃₃`.
    of_thickness: Change<T, N>,
}

impl<T: Real, const N: usize> PlasticBranch<T, N> {
    #[inline(always)]
    pub fn new(slider: &Slider, is_relaxed: bool, scales: Scales) -> Self {
        let (zero, one) = (T::zero(), T::splat(1.0));
        Self {
            slider: slider.clone(),
            is_relaxed,
            parameter_count: slider.parameters().len(),
            scales,
            flow: Flow::at_rest(),
            history: History { before: zero, now: zero, scale: 1.0 },
            unit: one,
            unknown: zero,
            direction: Tensor::zero(),
            kept: one,
            mobility: zero,
            resisted_mobility: zero,
            resistance: [zero; 2],
            stress: Tensor::zero(),
            of_thickness: Change::zero(),
        }
    }

    #[inline(always)]
    fn rate_effect(&self) -> Option<RateEffect> {
        self.slider.rate.filter(|_| !self.is_relaxed)
    }

    /// `m`
    #[inline(always)]
    fn sensitivity(&self) -> f64 {
        self.rate_effect().map_or(0.0, |rate| rate.sensitivity)
    }

    /// `2 G`, between the scaled strain and the scaled stress.
    #[inline(always)]
    fn stiffness(&self) -> T {
        T::splat(2.0 * self.slider.shear / self.scales.modulus())
    }

    /// The von Mises stress of a unit of the scaled `|dev e|`, over `G`.
    #[inline(always)]
    fn mises_factor(&self) -> f64 {
        6f64.sqrt() * self.scales.strain
    }

    /// What a unit of the scaled `tr e` takes from the flow stress.
    #[inline(always)]
    fn loss_by_dilatation(&self) -> f64 {
        self.slider.pressure.map_or(0.0, |own| own.friction * own.bulk * self.scales.strain)
    }

    /// The change with a unit of `Δp`, at a fixed trial strain.
    #[inline(always)]
    fn slip_change(&self, slip: T) -> Change<T, N> {
        let elastic = self.direction.times(slip.times(-1.5f64.sqrt() / self.scales.strain));
        Change { stress: elastic.times(self.stiffness()), elastic, history: slip }
    }

    /// `∂Δp/∂e*`
    #[inline(always)]
    fn slip_gradient(&self) -> Tensor<T, N> {
        let mut gradient =
            self.direction.times(self.mobility.times(self.slider.shear * self.mises_factor()));
        for i in 0..3 {
            gradient[i] = gradient[i].plus(self.loss_by_dilatation(), self.resisted_mobility);
        }
        gradient
    }

    /// `δe` for a change of the trial strain at a fixed `Δp`: the part that turns `n` is returned too.
    #[inline(always)]
    fn turned(&self, trial: Tensor<T, N>) -> Tensor<T, N> {
        let across = trial.deviator().minus(self.direction.dot(&trial), &self.direction);
        trial.minus(T::splat(1.0) - self.kept, &across)
    }

    /// `∂Y/∂ ln Δp` through the rate.
    #[inline(always)]
    fn rate_slope(&self) -> T {
        let share = T::zero() - exp_m1(T::zero() - self.unknown);
        (self.resistance[0] * share).times(self.sensitivity())
    }

    /// Finds `Δp` for the trial stress `mises`, where the pressure adds `of_pressure` to the flow stress.
    #[inline(always)]
    fn slip(&mut self, mises: T, of_pressure: T) -> T {
        let (zero, one, before) = (T::zero(), T::splat(1.0), self.history.before);
        let (Slider { shear, yield_stress, hardening, .. }, m) = (&self.slider, self.sensitivity());
        self.resistance = hardening.evaluate(*yield_stress, before, None);
        let excess = (mises - (self.resistance[0] + of_pressure).max(zero)).max(zero);
        if is_below(excess, T::splat(TINY)) {
            (self.unknown, self.mobility, self.resisted_mobility) = (zero, zero, zero);
            return zero;
        }
        // The root lies below the slip that would reverse the stress. Either the spring or the rate effect
        // alone could take up the excess, and the lesser of those two slips is the first guess.
        let per_stress = one / T::splat(TINY).plus(3.0 * shear, self.unit);
        let (mut low, mut high) = (zero, ln_1p((mises + mises) * per_stress));
        let guess = ln_1p(excess * per_stress).min(excess / T::splat(TINY).plus(m, self.resistance[0]));
        let mut y = zero.if_less(self.unknown.min(excess), self.unknown.min(high), guess);
        let limit = T::splat(TINY).plus(TOLERANCE, mises);
        for _ in 0..MAX_ITERATIONS {
            let slip = self.unit * exp_m1(y);
            let [resistance, modulus] = hardening.evaluate(*yield_stress, before + slip, None);
            let (overstress, of_y) = (one.plus(m, y), self.unit + slip);
            let flow_stress = resistance.mul_add(overstress, of_pressure);
            let is_resisted = zero.if_less(flow_stress, one, zero);
            let residual = mises.plus(-3.0 * shear, slip) - is_resisted * flow_stress;
            let residual = zero.if_less(excess, residual, zero);
            let slope = is_resisted.mul_add(
                (modulus * overstress * of_y).plus(m, resistance),
                of_y.times(3.0 * shear),
            );
            let size = residual.max(zero - residual);
            if is_below(size, limit) {
                self.mobility = mises.times(ON_SURFACE).if_less(excess, of_y / slope, zero);
                self.resisted_mobility = is_resisted * self.mobility;
                (self.unknown, self.resistance) = (y, [resistance, modulus]);
                return slip;
            }
            // Steep softening can send Newton's method astray, so it is held between a slip that is too short and
            // one that is too long.
            (low, high) = (zero.if_less(residual, y, low), zero.if_less(residual, high, y));
            let (next, middle) = (y + residual / slope, (low + high).times(0.5));
            y = size.if_less(limit, y, low.if_less(next, next.if_less(high, next, middle), middle));
        }
        // The step solver takes a stress that is no number for divergence.
        T::splat(f64::NAN)
    }

    #[inline(never)]
    fn return_radially(&mut self, total: &Total<T, N>) {
        T::vectorized(
            #[inline(always)]
            || {
                let trial = total.strain - self.flow.previous;
                let deviator = trial.deviator();
                let size = (deviator.dot(&deviator) + T::splat(TINY * TINY)).sqrt();
                let inverse = T::splat(1.0) / size;
                self.direction = deviator.times(inverse);
                let slip = self.slip(
                    size.times(self.slider.shear * self.mises_factor()),
                    trial.trace().times(-self.loss_by_dilatation()),
                );
                let returned = (slip * inverse).times(1.5f64.sqrt() / self.scales.strain);
                self.kept = T::splat(1.0) - returned;
                self.flow.elastic = trial.minus(returned, &deviator);
                self.stress = deviator.times(self.stiffness() * self.kept);
                self.history.now = self.history.before + slip;
            },
        );
    }

    /// Leaves `∂Δp/∂θ` for each parameter in `slips`.
    #[inline(never)]
    fn parameter_slips(&self, slips: &mut [T]) {
        T::vectorized(
            #[inline(always)]
            || {
                let (Slider { yield_stress, hardening, rate, pressure, .. }, zero) =
                    (&self.slider, T::zero());
                // All but the first are `∂Y/∂θ` until the end.
                let mut end = self.parameter_count;
                if let Some(PressureEffect { friction, bulk }) = pressure {
                    let compression = self.flow.elastic.trace().times(-self.scales.strain);
                    end -= 2;
                    (slips[end], slips[end + 1]) =
                        (compression.times(*bulk), compression.times(*friction));
                }
                if let Some(RateEffect { reference, .. }) = rate {
                    end -= 2;
                    slips[end] = if self.is_relaxed { zero } else { self.resistance[0] * self.unknown };
                    slips[end + 1] = self.rate_slope().times(-1.0 / reference);
                }
                hardening.evaluate(*yield_stress, self.history.now, Some(&mut slips[1..end]));
                let overstress = T::splat(1.0).plus(self.sensitivity(), self.unknown);
                for k in 1..self.parameter_count {
                    let slope = if k < end { overstress * slips[k] } else { slips[k] };
                    slips[k] = zero - self.resisted_mobility * slope;
                }
                let size = self.direction.dot(&self.flow.elastic);
                slips[0] = (self.mobility * size).times(self.mises_factor());
            },
        );
    }

    /// `∂τ/∂G` at a fixed elastic strain.
    #[inline(always)]
    fn stiffening(&self) -> Tensor<T, N> {
        self.flow.elastic.deviator().times(T::splat(2.0 / self.scales.modulus()))
    }
}

impl<T: Real, const N: usize> Part<T, N> for PlasticBranch<T, N> {
    #[inline(always)]
    fn flow(&self) -> Option<&Flow<T, N>> {
        Some(&self.flow)
    }

    #[inline(always)]
    fn flow_mut(&mut self) -> Option<&mut Flow<T, N>> {
        Some(&mut self.flow)
    }

    #[inline(always)]
    fn history(&self) -> Option<&History<T>> {
        Some(&self.history)
    }

    #[inline(always)]
    fn history_mut(&mut self) -> Option<&mut History<T>> {
        Some(&mut self.history)
    }

    #[inline(always)]
    fn has_return_map(&self) -> bool {
        true
    }

    #[inline(always)]
    fn set_time_step(&mut self, dt: T) {
        self.unknown = T::zero();
        if let Some(RateEffect { reference, .. }) = self.rate_effect() {
            self.unit = dt.times(reference).max(T::splat(TINY.sqrt()));
        }
    }

    #[inline(always)]
    fn evaluate(&mut self, total: &Total<T, N>) {
        self.return_radially(total);
    }

    #[inline(always)]
    fn linearise(&mut self, _: &Total<T, N>) -> T {
        self.of_thickness = self.strain_change(Tensor::unit(THICKNESS), [T::zero(); 3]);
        self.flow.thickness_response = self.of_thickness.elastic;
        self.of_thickness.stress[THICKNESS]
    }

    #[inline(always)]
    fn correct(&mut self, _: &Total<T, N>) -> [T; 2] {
        self.flow.correction = Tensor::zero();
        [T::zero(); 2]
    }

    #[inline(always)]
    fn accept(&mut self, thinning: T) {
        let Self { flow, history, of_thickness, stress, .. } = self;
        flow.elastic = flow.elastic + flow.correction;
        *stress = stress.minus(thinning, &of_thickness.stress);
        history.now = thinning.mul_sub_from(of_thickness.history, history.now).max(history.before);
    }

    #[inline(always)]
    fn stress(&self) -> Tensor<T, N> {
        self.stress
    }

    /// A slider that slips in one step mostly does so in the next, so it is not taken as locked.
    #[inline(always)]
    fn locked_stiffness(&self) -> Tensor<T, N> {
        self.of_thickness.stress
    }

    #[inline(always)]
    fn thickness_change(&self) -> Change<T, N> {
        self.of_thickness
    }

    #[inline(always)]
    fn strain_change(&self, trial: Tensor<T, N>, _: [T; 3]) -> Change<T, N> {
        let Change { elastic, history, .. } = self.slip_change(self.slip_gradient().dot(&trial));
        let elastic = elastic + self.turned(trial);
        Change { stress: elastic.deviator().times(self.stiffness()), elastic, history }
    }

    #[inline(always)]
    fn in_shear(&self, _: &Total<T, N>, _: [usize; 2]) -> [T; 2] {
        [self.stiffness(), T::splat(1.0) / self.kept.max(T::splat(TINY))]
    }

    #[inline(always)]
    fn history_change(&self) -> Change<T, N> {
        let overstress = T::splat(1.0).plus(self.sensitivity(), self.unknown);
        let change =
            self.slip_change(T::zero() - self.resisted_mobility * self.resistance[1] * overstress);
        Change { history: change.history + T::splat(1.0), ..change }
    }

    #[inline(always)]
    fn shift_change(&self) -> Change<T, N> {
        self.slip_change(T::zero() - self.resisted_mobility * self.rate_slope())
    }

    #[inline(always)]
    fn parameter_count(&self) -> usize {
        self.parameter_count
    }

    #[inline(always)]
    fn parameter_changes(
        &mut self,
        scratch: &mut Scratch<T, N>,
        mut take: impl FnMut(usize, Change<T, N>),
    ) {
        self.parameter_slips(&mut scratch.slopes);
        for (k, &slip) in scratch.slopes[..self.parameter_count].iter().enumerate() {
            let mut change = self.slip_change(slip);
            if k == 0 {
                change.stress = change.stress + self.stiffening();
            }
            take(k, change);
        }
    }

    #[inline(always)]
    fn pull_back(
        &mut self,
        seed: &Change<T, N>,
        sums: &mut [T],
        scratch: &mut Scratch<T, N>,
    ) -> Tensor<T, N> {
        let of_slip = seed.dot(&self.slip_change(T::splat(1.0)));
        self.parameter_slips(&mut scratch.slopes);
        for (sum, &slip) in sums.iter_mut().zip(&scratch.slopes) {
            *sum = of_slip.mul_add(slip, *sum);
        }
        sums[0] += seed.stress.dot(&self.stiffening());
        let of_elastic = seed.elastic.plus(self.stiffness(), &seed.stress.deviator());
        self.turned(of_elastic).plus(of_slip, &self.slip_gradient())
    }
}
