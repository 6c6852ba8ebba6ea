//! The time step of a plastic branch: the radial return, which is implicit Euler for the equations of `slider.rs`.
//!
//! The trial strain `e*` has the direction `n = dev e* / |dev e*|`, the von Mises stress `q*` and the trace `t*`. A slip `Δp` leaves
//!
//! ```text
//! dev e = dev e* − √(3/2) Δp n        q = q* − 3 G Δp        t = t* q / (q + 3 β K Δp), or t* if that is negative
//! ```
//!
//! and the slider slips until `σₑ(q, t) = Y(p* + Δp, Δp/Δt, t)`. Any cause that changes `σₑ − Y` at a fixed `Δp` makes it
//! slip further, by that change over `∂(Y − σₑ)/∂Δp`.
//! The equation is solved here to round-off, so the step's own iteration has only `ε₃₃` left to find.

use super::slider::{PressureEffect, RateEffect, Slider};
use super::{Change, Flow, History, Part, Scratch, Total};
use crate::material::law::Scales;
use crate::material::step::{THICKNESS, is_below};
use crate::math::{Real, Tensor, exp_m1, ln_1p};

/// The return has converged once its residual is this share of the stresses in it.
const TOLERANCE: f64 = 1e-12;
/// Bisection alone would reach that tolerance in so many iterations.
const MAX_ITERATIONS: usize = 80;
/// A slider that is within this share of its yield stress counts as stuck in the tangent. A step begins there, and
/// an iteration that begins with the elastic tangent finds an unloading at once.
const ON_SURFACE: f64 = 1e-7;
/// Under an even tension a dilatant slider flows with no `q` and no `Δp`, and only their ratio counts. So `|dev e*|` is taken
/// as at least this share of `t*`.
const LEAST_SHEAR: f64 = 1e-8;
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
    /// Zero in a step of no time, whose `unit` is a constant, and else one.
    takes_time: T,
    /// `c_T`, by which the temperature multiplies `R`.
    strength: T,
    /// `y = ln(1 + Δp / unit)`, or `asinh(Δp / unit)` for Eyring's dashpot. In it the equation is nearly linear at
    /// any rate. The next return of the same step begins from it.
    unknown: T,
    /// `n`
    direction: Tensor<T, N>,
    /// `|dev e| / |dev e*|`
    kept: T,
    /// `t`, unscaled.
    volume: Volume<T>,
    /// The derivatives of `σₑ` with respect to `q`, to `t`, and to `3 β K²`.
    equivalent_slopes: [T; 3],
    /// `1 / (∂(Y − σₑ)/∂Δp)`, and zero where the slider sticks.
    mobility: T,
    /// The `mobility`, but zero also where tension has taken all resistance, so that nothing changes `Y`.
    resisted_mobility: T,
    /// `R` and `∂R/∂p`.
    resistance: [T; 2],
    stress: Tensor<T, N>,
    /// The change with a unit of `ε₃₃`.
    of_thickness: Change<T, N>,
}

/// The trace `t` of the elastic strain after a slip, and its derivatives.
#[derive(Clone, Copy)]
struct Volume<T> {
    strain: T,
    /// With respect to `t*`, and to `q`.
    of_trial: T,
    of_mises: T,
    /// With respect to `3 β K Δp`.
    of_cavitation: T,
}

impl<T: Real> Volume<T> {
    /// The trace after a slip that keeps the volume.
    #[inline(always)]
    fn kept(trial: T) -> Self {
        Self {
            strain: trial,
            of_trial: T::splat(1.0),
            of_mises: T::zero(),
            of_cavitation: T::zero(),
        }
    }

    /// From `t*`, `q` and `3 β K Δp`.
    #[inline(always)]
    fn dilated(trial: T, mises: T, cavitation: T) -> Self {
        let (zero, mises) = (T::zero(), mises.max(T::splat(TINY)));
        let (tension, inverse) = (trial.max(zero), T::splat(1.0) / (mises + cavitation));
        let lost = zero.if_less(trial, cavitation * inverse, zero);
        Self {
            strain: trial.mul_sub_from(lost, trial),
            of_trial: T::splat(1.0) - lost,
            of_mises: tension * lost * inverse,
            of_cavitation: zero - tension * mises * inverse * inverse,
        }
    }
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
            takes_time: one,
            strength: one,
            unknown: zero,
            direction: Tensor::zero(),
            kept: one,
            volume: Volume::kept(zero),
            equivalent_slopes: [one, zero, zero],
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

    /// The share of `R` that resists a slip at no rate.
    #[inline(always)]
    fn threshold(&self) -> f64 {
        f64::from(self.slider.has_threshold())
    }

    /// `R` and `∂R/∂p` at the present temperature.
    #[inline(always)]
    fn resistance_at(&self, strain: T) -> [T; 2] {
        let [value, slope] = self.slider.hardening.evaluate(self.slider.yield_stress, strain, None);
        [self.strength * value, self.strength * slope]
    }

    /// `Δp` and `∂Δp/∂y`, from `y`.
    #[inline(always)]
    fn slip_of(&self, y: T) -> [T; 2] {
        let grown = exp_m1(y);
        if self.slider.has_threshold() {
            let slip = self.unit * grown;
            return [slip, self.unit + slip];
        }
        let decayed = self.unit / (grown + T::splat(1.0));
        let slip = (grown * (self.unit + decayed)).times(0.5);
        [slip, slip + decayed]
    }

    /// `y`, from `Δp / unit`.
    #[inline(always)]
    fn unknown_of(&self, ratio: T) -> T {
        if self.slider.has_threshold() {
            return ln_1p(ratio);
        }
        let (one, square) = (T::splat(1.0), ratio * ratio);
        ln_1p(ratio + square / (one + (one + square).sqrt()))
    }

    #[inline(always)]
    fn pressure_effect(&self) -> PressureEffect {
        self.slider.pressure.unwrap_or(PressureEffect { bulk: 0.0, friction: 0.0, dilatancy: 0.0 })
    }

    /// `μ K` and `3 β K`.
    #[inline(always)]
    fn pressure_moduli(&self) -> [f64; 2] {
        let PressureEffect { bulk, friction, dilatancy } = self.pressure_effect();
        [friction * bulk, 3.0 * dilatancy * bulk]
    }

    /// `σₑ` and its slopes, from `q` and `t`. A trial slip may reverse `q`, and then `σₑ` is reversed too.
    #[inline(always)]
    fn equivalent_stress(&self, mises: T, trace: T) -> (T, [T; 3]) {
        let (zero, one) = (T::zero(), T::splat(1.0));
        let weight = self.pressure_moduli()[1] * self.pressure_effect().bulk;
        let tension = trace.max(zero);
        if self.slider.pressure.is_none() {
            return (mises, [one, zero, zero]);
        }
        let size =
            mises.mul_add(mises, T::splat(TINY * TINY).plus(weight, tension * tension)).sqrt();
        let (size, share) = (mises.if_less(zero, zero - size, size), tension / size);
        (size, [mises / size, share.times(weight), (share * tension).times(0.5)])
    }

    /// The scaled stress of a scaled elastic strain.
    #[inline(always)]
    fn hooke(&self, elastic: Tensor<T, N>) -> Tensor<T, N> {
        let [bulk, shear] =
            [self.pressure_effect().bulk, self.slider.shear].map(|own| own / self.scales.modulus());
        with_mean(elastic.deviator().times(T::splat(2.0 * shear)), elastic.trace().times(bulk))
    }

    /// The von Mises stress of a unit of the scaled `|dev e|`, over `G`.
    #[inline(always)]
    fn mises_factor(&self) -> f64 {
        6f64.sqrt() * self.scales.strain
    }

    /// `∂t/∂Δp`, with `q` falling as it does.
    #[inline(always)]
    fn volume_slope(&self, volume: &Volume<T>) -> T {
        volume
            .of_cavitation
            .times(self.pressure_moduli()[1])
            .plus(-3.0 * self.slider.shear, volume.of_mises)
    }

    /// `δΔp`, for these changes at a fixed `Δp`: of `q`, of `t`, of `3 β K²`, and of the rest of `Y`.
    #[inline(always)]
    fn further_slip(&self, [mises, volume, weight]: [T; 3], flow_stress: T) -> T {
        let equivalent = Tensor(self.equivalent_slopes).dot(&Tensor([mises, volume, weight]));
        let flow_stress = flow_stress.plus(-self.pressure_moduli()[0], volume);
        self.resisted_mobility.mul_sub_from(flow_stress, self.mobility * equivalent)
    }

    /// The change that comes with a further `slip`, and with a change of `t` at a fixed `Δp`.
    #[inline(always)]
    fn slip_change(&self, slip: T, volume: T) -> Change<T, N> {
        let volume = slip.mul_add(self.volume_slope(&self.volume), volume);
        let elastic = with_mean(
            self.direction.times(slip.times(-1.5f64.sqrt() / self.scales.strain)),
            volume.times(1.0 / (3.0 * self.scales.strain)),
        );
        Change { stress: self.hooke(elastic), elastic, history: slip }
    }

    /// The change with `Y` at a fixed `Δp`.
    #[inline(always)]
    fn flow_stress_change(&self, flow_stress: T) -> Change<T, N> {
        self.slip_change(T::zero() - self.resisted_mobility * flow_stress, T::zero())
    }

    /// `δ dev e` for a change of the trial strain at a fixed `Δp`: the part that turns `n` is returned too.
    #[inline(always)]
    fn turned(&self, trial: Tensor<T, N>) -> Tensor<T, N> {
        let along = self.direction.dot(&trial) * (T::splat(1.0) - self.kept);
        trial.deviator().times(self.kept).plus(along, &self.direction)
    }

    /// `−∂Y/∂ ln(ṗ₀ Δt)`
    #[inline(always)]
    fn rate_slope(&self) -> T {
        let [slip, of_y] = self.slip_of(self.unknown);
        (self.resistance[0] * slip / of_y * self.takes_time).times(self.sensitivity())
    }

    /// Finds `Δp`, from `q*` and the unscaled `t*`.
    #[inline(always)]
    fn slip(&mut self, mises: T, trace: T) -> T {
        let (zero, one, before) = (T::zero(), T::splat(1.0), self.history.before);
        let (shear, m, threshold) = (self.slider.shear, self.sensitivity(), self.threshold());
        let [friction, cavitation] = self.pressure_moduli();
        self.resistance = self.resistance_at(before);
        let static_stress = self.resistance[0].times(threshold);
        self.volume = Volume::kept(trace);
        let equivalent = self.equivalent_stress(mises, trace).0;
        let excess = (equivalent - static_stress.plus(-friction, trace).max(zero)).max(zero);
        if is_below(excess, T::splat(TINY)) {
            (self.unknown, self.mobility, self.resisted_mobility) = (zero, zero, zero);
            return zero;
        }
        // The root lies below the slip that would reverse the stress. Either the spring or the rate effect
        // alone could take up the excess, and the lesser of those two slips is the first guess.
        let per_stress = one / T::splat(TINY).plus(3.0 * shear, self.unit);
        let (mut low, mut high) = (zero, self.unknown_of((mises + mises) * per_stress));
        let guess = self
            .unknown_of(excess * per_stress * mises / (equivalent + T::splat(TINY)))
            .min(excess / T::splat(TINY).plus(m, self.resistance[0]));
        let mut y = zero.if_less(self.unknown.min(excess), self.unknown.min(high), guess);
        let limit = T::splat(TINY).plus(TOLERANCE, equivalent + static_stress);
        for _ in 0..MAX_ITERATIONS {
            let [slip, of_y] = self.slip_of(y);
            let [resistance, modulus] = self.resistance_at(before + slip);
            let overstress = T::splat(threshold).plus(m, y);
            let returned = mises.plus(-3.0 * shear, slip);
            if cavitation > 0.0 {
                self.volume = Volume::dilated(trace, returned, slip.times(cavitation));
            }
            let flow_stress = (resistance * overstress).plus(-friction, self.volume.strain);
            let is_resisted = zero.if_less(flow_stress, one, zero);
            let (reached, slopes) = self.equivalent_stress(returned, self.volume.strain);
            let residual = zero.if_less(excess, reached - is_resisted * flow_stress, zero);
            // The slopes are with respect to Δp, and then to y.
            let of_volume = self.volume_slope(&self.volume);
            let of_flow_stress = (modulus * overstress).plus(-friction, of_volume);
            let of_equivalent = (slopes[1] * of_volume).plus(-3.0 * shear, slopes[0]);
            let slope =
                is_resisted * (of_flow_stress * of_y).plus(m, resistance) - of_equivalent * of_y;
            let size = residual.max(zero - residual);
            if is_below(size, limit) {
                self.equivalent_slopes = slopes;
                self.mobility = equivalent.times(ON_SURFACE).if_less(excess, of_y / slope, zero);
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
                let least = trial.trace().times(LEAST_SHEAR).max(T::splat(TINY.sqrt()));
                let squares = deviator.dot(&deviator);
                let size = least.mul_add(least, squares).sqrt();
                let inverse = T::splat(1.0) / size;
                self.direction = deviator.times(inverse);
                let slip = self.slip(
                    size.times(self.slider.shear * self.mises_factor()),
                    trial.trace().times(self.scales.strain),
                );
                let returned = (slip * inverse).times(1.5f64.sqrt() / self.scales.strain);
                self.kept = T::splat(1.0) - returned;
                let volume = self.volume.strain;
                let mean = volume.times(1.0 / (3.0 * self.scales.strain));
                self.flow.elastic = with_mean(deviator.times(self.kept), mean);
                self.stress = self.hooke(self.flow.elastic);
                // Eyring's dashpot flows even under that least strain, which gives its tangent at rest and must leave no trace.
                self.history.now = self.history.before
                    + T::zero().if_less(squares + volume * volume, slip, T::zero());
            },
        );
    }

    /// Fills `scratch.changes` with the change with each parameter.
    #[inline(never)]
    fn list_parameter_changes(&self, Scratch { changes, slopes, .. }: &mut Scratch<T, N>) {
        T::vectorized(
            #[inline(always)]
            || {
                let (Slider { yield_stress, hardening, rate, pressure, .. }, zero) =
                    (&self.slider, T::zero());
                let (elastic, volume, per_modulus) =
                    (self.flow.elastic, self.volume, 1.0 / self.scales.modulus());
                // At a fixed Δp, a modulus changes q or t, and the stress of the same elastic strain.
                let mises = self.direction.dot(&elastic).times(self.mises_factor());
                let of_shear = volume.of_mises * mises;
                changes[0] =
                    self.slip_change(self.further_slip([mises, of_shear, zero], zero), of_shear);
                changes[0].stress =
                    changes[0].stress.plus(T::splat(2.0 * per_modulus), &elastic.deviator());

                let mut end = self.parameter_count;
                if let Some(PressureEffect { bulk, friction, dilatancy }) = *pressure {
                    let cavitated = (volume.of_cavitation
                        * (self.history.now - self.history.before))
                        .times(3.0);
                    let (of_bulk, of_dilatancy) =
                        (cavitated.times(dilatancy), cavitated.times(bulk));
                    end -= 3;
                    let slip = self.further_slip(
                        [zero, of_bulk, T::splat(6.0 * dilatancy * bulk)],
                        volume.strain.times(-friction),
                    );
                    changes[end] = self.slip_change(slip, of_bulk);
                    changes[end].stress =
                        with_mean(changes[end].stress, elastic.trace().times(per_modulus));
                    changes[end + 1] = self.flow_stress_change(volume.strain.times(-bulk));
                    let slip =
                        self.further_slip([zero, of_dilatancy, T::splat(3.0 * bulk * bulk)], zero);
                    changes[end + 2] = self.slip_change(slip, of_dilatancy);
                }
                if let Some(RateEffect { reference, .. }) = rate {
                    end -= 2;
                    let of_sensitivity =
                        if self.is_relaxed { zero } else { self.resistance[0] * self.unknown };
                    changes[end] = self.flow_stress_change(of_sensitivity);
                    changes[end + 1] =
                        self.flow_stress_change(self.rate_slope().times(-1.0 / reference));
                }
                hardening.evaluate(*yield_stress, self.history.now, Some(&mut slopes[1..end]));
                let of_resistance = self.flow_stress_change(self.strength * self.overstress());
                for k in 1..end {
                    changes[k] = of_resistance.times(slopes[k]);
                }
            },
        );
    }

    /// The factor on `R` in the flow stress: `1 + m y`, or `m y` for Eyring's dashpot.
    #[inline(always)]
    fn overstress(&self) -> T {
        T::splat(self.threshold()).plus(self.sensitivity(), self.unknown)
    }
}

/// `tensor + mean · I`
#[inline(always)]
fn with_mean<T: Real, const N: usize>(mut tensor: Tensor<T, N>, mean: T) -> Tensor<T, N> {
    for i in 0..3 {
        tensor[i] += mean;
    }
    tensor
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
            let least = T::splat(TINY.sqrt());
            self.unit = dt.times(reference).max(least);
            self.takes_time = least.if_less(self.unit, T::splat(1.0), T::zero());
        }
    }

    #[inline(always)]
    fn set_strength(&mut self, factor: T) {
        self.strength = factor;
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
        let mises = self.direction.dot(&trial).times(self.slider.shear * self.mises_factor());
        let volume = (self.volume.of_mises * mises)
            .plus(self.scales.strain, self.volume.of_trial * trial.trace());
        let Change { elastic, history, .. } =
            self.slip_change(self.further_slip([mises, volume, T::zero()], T::zero()), volume);
        let elastic = elastic + self.turned(trial);
        Change { stress: self.hooke(elastic), elastic, history }
    }

    #[inline(always)]
    fn in_shear(&self, _: &Total<T, N>, _: [usize; 2]) -> [T; 2] {
        [
            T::splat(2.0 * self.slider.shear / self.scales.modulus()),
            T::splat(1.0) / self.kept.max(T::splat(TINY)),
        ]
    }

    #[inline(always)]
    fn history_change(&self) -> Change<T, N> {
        let change = self.flow_stress_change(self.resistance[1] * self.overstress());
        Change { history: change.history + T::splat(1.0), ..change }
    }

    #[inline(always)]
    fn shift_change(&self) -> Change<T, N> {
        self.flow_stress_change(self.rate_slope())
    }

    #[inline(always)]
    fn strength_change(&self) -> Change<T, N> {
        self.flow_stress_change(self.resistance[0] * self.overstress())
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
        self.list_parameter_changes(scratch);
        for (k, &change) in scratch.changes[..self.parameter_count].iter().enumerate() {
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
        self.list_parameter_changes(scratch);
        for (sum, change) in sums.iter_mut().zip(&scratch.changes) {
            *sum += seed.dot(change);
        }
        let mut of_trial = Tensor::zero();
        for i in 0..N {
            of_trial[i] = seed.dot(&self.strain_change(Tensor::unit(i), [T::zero(); 3]));
        }
        of_trial
    }
}
