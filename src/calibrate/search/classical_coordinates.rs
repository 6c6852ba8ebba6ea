//! The coordinates in which Gauss-Newton moves the classical law.

use std::ops::{Range, RangeBounds};

use super::bulk::Bulk;
use super::parametrisation::Parametrisation;
use super::shift_coordinates::{Factor, ShiftCoordinates, ShiftKind};
use super::slider_coordinates::{Feature, SliderCoordinates};
use super::spring_coordinates::SpringCoordinates;
use crate::calibrate::temperatures::Temperatures;
use crate::calibrate::term::Terms;
use crate::material::{
    Classical, Hyperelastic, Kinematics, Law, Prony, PronyBranch, Shift, Slider, time_span,
};

/// Of the bulk to the shear modulus; Poisson's ratio is then 0.32.
const USUAL_RATIO: f64 = 2.5;
/// The width of the prior on the stiffness that has relaxed before any test looks, in its logarithm: a glassy polymer
/// stiffens by less than that factor of 1.6 over several decades. A fast branch can otherwise act as a mere viscosity,
/// with any modulus.
const UNSEEN_STIFFNESS: f64 = 0.5;

/// `ln G` and `ln K/G` at equilibrium; at finite strain then those of the `spring`; then those of the `sliders`
/// and of the shift; then
/// for each branch `ln G`, `ln K/G`, `ln τ_G` and `ln τ_K/τ_G`. Those that `bulk` overrides have no effect.
#[derive(Clone)]
pub(super) struct ClassicalCoordinates {
    shear: f64,
    /// Logarithms of the shortest interval between frames, and of the longest test, in reduced time.
    pub times: [f64; 2],
    /// `None` at small strain.
    pub spring: Option<SpringCoordinates>,
    pub sliders: SliderCoordinates,
    pub bulk: Bulk,
    shift: Option<ShiftCoordinates>,
    /// The position from which a fit begins, without a branch or a shift.
    first_guess: Vec<f64>,
}

impl ClassicalCoordinates {
    pub fn new(terms: &Terms, kinematics: Kinematics, bulk: Bulk, softens: bool) -> Self {
        let shear = terms[0].loading().modulus / 2.7;
        let spring = (kinematics == Kinematics::Finite)
            .then(|| SpringCoordinates::new(terms, shear, softens));
        let mut first_guess = vec![shear.ln(), USUAL_RATIO.ln()];
        first_guess.extend(spring.iter().flat_map(SpringCoordinates::first_guess));
        let times = log_times(terms, None);
        Self {
            shear: shear.ln(),
            times,
            sliders: SliderCoordinates::new(terms, times),
            spring,
            bulk,
            shift: None,
            first_guess,
        }
    }

    /// The number of coordinates of the equilibrium spring.
    fn spring(&self) -> usize {
        2 + self.spring.as_ref().map_or(0, SpringCoordinates::count)
    }

    pub fn softens(&self) -> bool {
        self.spring.as_ref().is_some_and(|spring| spring.softens)
    }

    /// These coordinates of a small-strain law and `position`, with a usual spring for finite strain.
    pub fn at_finite_strain(&self, terms: &Terms, position: &[f64]) -> (Self, Vec<f64>) {
        let spring = SpringCoordinates::new(terms, self.shear.exp(), false);
        let position = [&position[..2], &spring.first_guess(), &position[2..]].concat();
        (Self { spring: Some(spring), ..self.clone() }.guessing(&position), position)
    }

    pub fn yields(&self) -> bool {
        self.sliders.sliders().next().is_some() || self.sliders.eyring.sliders.contains(&true)
    }

    /// Whether the law has sliders or Eyring's dashpots, so that its responses cannot be superposed.
    pub fn has_return_maps(&self) -> bool {
        !self.sliders.features.is_empty()
    }

    fn of_sliders(&self) -> Range<usize> {
        self.spring()..self.spring() + self.sliders.count()
    }

    fn of_shift(&self) -> Range<usize> {
        self.of_sliders().end..self.head()
    }

    /// The coordinates in `position` of a feature of the sliders, if they have it.
    pub fn of_feature<'a>(&self, feature: Feature, position: &'a [f64]) -> Option<&'a [f64]> {
        self.sliders.of(feature, &position[self.of_sliders()])
    }

    /// These coordinates and `position`, with the sliders that `change` makes of theirs.
    pub fn with_sliders(
        &self,
        position: &[f64],
        change: impl Fn(&SliderCoordinates, &[f64]) -> (SliderCoordinates, Vec<f64>),
    ) -> (Self, Vec<f64>) {
        let (sliders, own) = change(&self.sliders, &position[self.of_sliders()]);
        let mut position = position.to_vec();
        position.splice(self.of_sliders(), own);
        (Self { sliders, ..self.clone() }, position)
    }

    pub fn ogden_terms(&self) -> usize {
        self.spring.as_ref().map_or(0, |spring| spring.ogden_terms)
    }

    /// These coordinates and `position` with the spring that `change` makes of theirs; `None` at small strain.
    pub fn with_spring(
        &self,
        position: &[f64],
        change: impl Fn(&SpringCoordinates, &[f64]) -> (SpringCoordinates, Vec<f64>),
    ) -> Option<(Self, Vec<f64>)> {
        let (spring, own) = change(self.spring.as_ref()?, &position[2..self.spring()]);
        let position = [&position[..2], &own, &position[self.spring()..]].concat();
        let coordinates = Self { spring: Some(spring), ..self.clone() };
        Some((coordinates.guessing(&position), position))
    }

    /// These coordinates, with fits that begin from the spring at `position`.
    pub fn guessing(self, position: &[f64]) -> Self {
        Self { first_guess: position[..self.spring()].to_vec(), ..self }
    }

    /// The number of coordinates before those of the branches.
    fn head(&self) -> usize {
        self.of_sliders().end + self.shift.as_ref().map_or(0, ShiftCoordinates::count)
    }

    /// Whether the shift of time is the user's or absent, so that no fit may change it.
    pub fn holds_shift(&self) -> bool {
        self.shift
            .as_ref()
            .is_some_and(|shift| matches!(shift.kind, ShiftKind::Given | ShiftKind::Absent))
    }

    pub fn has_factor(&self, factor: Factor) -> bool {
        self.shift.as_ref().is_some_and(|shift| shift.factors.contains(&factor))
    }

    /// These coordinates and `position`, with a `factor` of the `tested` temperatures; or without it, if they have it.
    pub fn toggled(
        &self,
        position: &[f64],
        factor: Factor,
        tested: &Temperatures,
    ) -> (Self, Vec<f64>) {
        let shift = self.shift.clone().unwrap_or_else(|| ShiftCoordinates::absent(tested));
        let (shift, own) = shift.toggled(&position[self.of_shift()], factor);
        let (mut coordinates, position) = self.with_shift(position, &shift, &own);
        coordinates
            .shift
            .take_if(|shift| shift.kind == ShiftKind::Absent && shift.factors.is_empty());
        (coordinates, position)
    }

    /// Takes the times that `terms` cover with the shift at `position`.
    pub fn cover(&mut self, terms: &Terms, position: &[f64]) {
        self.times = log_times(terms, self.unsorted(position).shift.as_ref());
    }

    /// These coordinates and `position`, with another shift at a position of its own.
    pub fn with_shift(
        &self,
        position: &[f64],
        shift: &ShiftCoordinates,
        own: &[f64],
    ) -> (Self, Vec<f64>) {
        let position = [&position[..self.of_shift().start], own, &position[self.head()..]].concat();
        (Self { shift: Some(shift.clone()), ..self.clone() }, position)
    }

    /// The shear modulus at equilibrium, and each branch's with its `ln τ`, the fastest first.
    pub fn spectrum(&self, position: &[f64]) -> (f64, Vec<[f64; 2]>) {
        let Prony { shear, branches, .. } = self.classical(position).prony;
        (shear, branches.iter().map(|branch| [branch.shear, branch.shear_time.ln()]).collect())
    }

    /// `position` with another such spectrum, and the same bulk modulus at equilibrium.
    pub fn with_spectrum(
        &self,
        position: &[f64],
        equilibrium: f64,
        branches: impl IntoIterator<Item = [f64; 2]>,
    ) -> Vec<f64> {
        let mut head = position[..self.head()].to_vec();
        (head[0], head[1]) = (equilibrium.ln(), head[0] + head[1] - equilibrium.ln());
        let ratio = head[1];
        head.extend(
            branches.into_iter().flat_map(|[modulus, time]| [modulus.ln(), ratio, time, 0.0]),
        );
        head
    }

    /// A first guess without a branch or a shift.
    pub fn elastic(&self) -> Vec<f64> {
        self.first_guess.clone()
    }

    /// `position` with a weak branch more.
    pub fn with_branch(&self, position: &[f64], log_time: f64) -> Vec<f64> {
        [position, &[self.shear - 2.0, position[1], log_time, 0.0]].concat()
    }

    /// `position` without the branches at these places.
    pub fn without_branches(&self, position: &[f64], places: impl RangeBounds<usize>) -> Vec<f64> {
        let (head, branches) = position.split_at(self.head());
        let kept = branches.chunks(4).enumerate().filter(|(place, _)| !places.contains(place));
        head.iter().chain(kept.flat_map(|(_, own)| own)).copied().collect()
    }

    /// `position` with this long-term shear modulus, and a bulk modulus that is usual for it.
    pub fn with_long_term_moduli(&self, position: &[f64], shear: f64) -> Vec<f64> {
        [&[shear.ln(), USUAL_RATIO.ln()], &position[2..]].concat()
    }

    /// `position` with all of its bulk modulus in the equilibrium spring.
    pub fn with_elastic_bulk(&self, position: &[f64]) -> Vec<f64> {
        let mut position = position.to_vec();
        position[1] = self.unsorted(&position).prony.instantaneous().bulk.ln() - position[0];
        position
    }

    /// `position` with a bulk modulus that is usual for its instantaneous shear modulus.
    pub fn with_usual_bulk(&self, position: &[f64]) -> Vec<f64> {
        let (mut position, shear) =
            (position.to_vec(), self.unsorted(position).prony.instantaneous().shear);
        position[1] = (USUAL_RATIO * shear).ln() - position[0];
        position
    }

    /// `position` with its bulk modulus in proportion to the shear moduli, and as it was halfway through
    /// the covered times.
    pub fn with_relaxing_bulk(&self, position: &[f64]) -> Vec<f64> {
        let (mut position, (equilibrium, branches)) = (position.to_vec(), self.spectrum(position));
        let slow = branches.iter().filter(|[_, time]| 2.0 * time > self.times[0] + self.times[1]);
        let shear = equilibrium + slow.map(|[modulus, _]| modulus).sum::<f64>();
        position[1] += (equilibrium / shear).ln();
        self.with_spectrum(&position, equilibrium, branches)
    }

    /// `ln(G(0) / G(t))` for the shortest time `t` that the tests resolve.
    fn unseen_stiffness(&self, position: &[f64]) -> f64 {
        let branches = position[self.head()..].chunks(4);
        let at = |time: f64| {
            position[0].exp()
                + branches.clone().map(|own| (own[0] - time / own[2].exp()).exp()).sum::<f64>()
        };
        (at(0.0) / at(self.times[0].exp())).ln()
    }

    /// With the fastest branch first.
    pub fn classical(&self, position: &[f64]) -> Classical {
        let mut law = self.unsorted(position);
        law.prony.branches.sort_by(|a, b| a.shear_time.total_cmp(&b.shear_time));
        law
    }

    fn unsorted(&self, position: &[f64]) -> Classical {
        let pair = |at: &[f64]| (at[0].exp(), (at[0] + at[1]).exp());
        let branch = |at: &[f64]| {
            let ((shear, bulk), (shear_time, bulk_time)) = (pair(at), pair(&at[2..]));
            match self.bulk {
                Bulk::Relaxing => PronyBranch { bulk, shear, bulk_time, shear_time },
                _ => PronyBranch { bulk: 0.0, shear, bulk_time: shear_time, shear_time },
            }
        };
        let (shear, bulk) = pair(position);
        let branches = position[self.head()..].chunks(4).map(branch).collect();
        let mut prony = Prony { bulk, shear, branches };
        prony.bulk = self.bulk.modulus(bulk, prony.instantaneous().shear);
        let sliders = self.sliders.at(&position[self.of_sliders()], [prony.bulk, shear]);
        let of_spring = shear - Slider::shear_modulus(&sliders);
        let spring = self
            .spring
            .as_ref()
            .map(|spring| spring.spring(of_spring, &position[2..self.spring()]));
        let (mut hyperelastic, spring_parts) = spring.unzip();
        if self.has_return_maps() && !self.sliders.features.contains(&Feature::Stiffening) {
            hyperelastic = hyperelastic.map(|_| Hyperelastic::default());
        }
        let shift = self.shift.as_ref().map(|own| own.shift(&position[self.of_shift()]));
        Classical {
            prony,
            hyperelastic,
            spring_parts: spring_parts.unwrap_or_default(),
            sliders,
            shift,
        }
    }
}

fn log_times(terms: &Terms, shift: Option<&Shift>) -> [f64; 2] {
    time_span(terms.iter().map(|term| term.time_span(shift)))
        .map(|time| if time > 0.0 { time.ln() } else { 0.0 })
}

impl Parametrisation for ClassicalCoordinates {
    fn law(&self, position: &[f64]) -> Law {
        // Unsorted, so that differences never straddle a change of order.
        Law::from(&self.unsorted(position))
    }

    fn bounds(&self, coordinate: usize) -> [f64; 2] {
        if let Some(shift) = self.shift.as_ref().filter(|_| self.of_shift().contains(&coordinate)) {
            return shift.bounds(coordinate - self.of_shift().start);
        }
        if self.of_sliders().contains(&coordinate) {
            return self.sliders.bounds(coordinate - self.spring());
        }
        if let Some(spring) =
            self.spring.as_ref().filter(|_| (2..self.spring()).contains(&coordinate))
        {
            return spring.bounds(coordinate - 2);
        }
        match (coordinate, coordinate.checked_sub(self.head()).map(|index| index % 4)) {
            (0, _) | (_, Some(0)) => [self.shear - 16.0, self.shear + 9.0],
            (_, Some(2)) => [self.times[0] - 10f64.ln(), self.times[1] + 30f64.ln()],
            _ => [-12.0, 12.0],
        }
    }

    /// Wide enough to matter only where the data is silent.
    fn prior(&self, at: &[f64]) -> Vec<f64> {
        let middle = (self.times[0] + self.times[1]) / 2.0;
        let spread = (self.times[1] - middle).max(4.0);
        let branch = |own: &[f64]| {
            let modulus = (own[0] - self.shear + 1.0) / 4.0;
            [modulus, (own[1] - at[1]) / 2.0, (own[2] - middle) / spread, own[3] / 1.5]
        };
        // What stretches far is often a rubber, whose ratio is in the thousands.
        let width = if self.spring.is_some() || self.bulk == Bulk::Elastic { 5.0 } else { 2.0 };
        let equilibrium = [(at[0] - self.shear) / 3.0, (at[1] - USUAL_RATIO.ln()) / width];
        let shift = self.shift.iter().flat_map(|own| own.prior(&at[self.of_shift()]));
        let shape = self.spring.iter().flat_map(|own| own.prior(&at[2..self.spring()]));
        equilibrium
            .into_iter()
            .chain(shape)
            .chain(self.sliders.prior(&at[self.of_sliders()]))
            .chain(shift)
            .chain([self.unseen_stiffness(at) / UNSEEN_STIFFNESS])
            .chain(at[self.head()..].chunks(4).flat_map(branch))
            .collect()
    }
}
