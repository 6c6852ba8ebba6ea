//! The classical law that yields: a first fit with one slider, which then gets each further feature that the tests
//! ask for, and loses each that they do not.

use super::baseline::Baseline;
use super::bulk::Bulk;
use super::classical_coordinates::ClassicalCoordinates;
use super::fitter::Fitter;
use super::forms::{CONVINCING, PROMISING};
use super::marquardt::Fit;
use super::parametrisation::Parametrisation;
use super::reduction::Reduction;
use super::shift_coordinates::Factor;
use super::slider_coordinates::Feature;
use super::spring_coordinates::SpringCoordinates;
use crate::calibrate::Settings;
use crate::calibrate::term::{Coverage, Terms};
use crate::material::{Diverged, Mechanism, Shift, Slider};
use crate::notice::{LawWarning, Notices};

/// The yield strains from which the first fit starts, over the tests' typical strain. A plate may only yield at its
/// notches, and a steel bar may go on to a hundred times its yield strain.
const YIELD_STRAINS: [f64; 4] = [1.2, 0.3, 0.07, 0.015];
/// Three sliders round the reversal of a steel's cycles, as Chaboche's back stresses do.
const MOST_SLIDERS: usize = 3;
const MOST_BRANCHES: usize = 4;

/// One step from a law to a richer or a simpler one.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Addition {
    Feature(Feature),
    /// The Maxwell branch at this place.
    Branch(usize),
    Mullins,
    Temperature(Factor),
}

impl Addition {
    /// What a message calls it.
    fn name(self) -> &'static str {
        match self {
            Self::Feature(Feature::Slider(_)) => "a further slider",
            Self::Feature(Feature::Swift(_) | Feature::Voce(_)) => "further hardening",
            Self::Feature(Feature::Softening(_)) => "softening after yield",
            Self::Feature(Feature::Spring | Feature::Stiffening) => "a back stress",
            Self::Feature(Feature::Rate) => "an effect of the rate on yield",
            Self::Feature(Feature::Friction | Feature::Dilatancy) => {
                "an effect of the pressure on yield"
            }
            Self::Branch(_) => "yield beside a further branch",
            Self::Mullins => "yield beside Mullins softening",
            Self::Temperature(_) => Shift::BEYOND_TIME,
            Self::Feature(Feature::Dashpot(_) | Feature::Resistance(_) | Feature::Rounding) => {
                Slider::EYRING
            }
        }
    }

    /// The share of the systematic squares that it must explain. Softening makes a simulation depend on its mesh, and the
    /// pressure changes the law in modes that no test has, so for those a mere gain is too little.
    fn burden(self) -> f64 {
        match self {
            Self::Mullins => CONVINCING,
            Self::Feature(Feature::Softening(_) | Feature::Friction | Feature::Dilatancy) => {
                PROMISING
            }
            _ => 0.0,
        }
    }
}

impl Baseline {
    /// Whether the tests can show a rate effect. At one rate it would only stand in for the shape of the hardening.
    fn shows_rates(&self, terms: &Terms) -> bool {
        Coverage::of(terms).rates || (self.is_spectrum && self.law().shift.is_some())
    }

    /// The best fit's coordinates and position without softening and a relaxing bulk modulus, which may have stood in for flow.
    pub fn without_stand_ins(&self, settings: &Settings) -> (ClassicalCoordinates, Vec<f64>) {
        let (mut coordinates, mut position) =
            (self.coordinates.clone(), self.best().position.clone());
        if coordinates.softens()
            && settings.demands(Mechanism::Mullins).is_none()
            && let Some(plain) =
                coordinates.with_spring(&position, SpringCoordinates::without_softening)
        {
            (coordinates, position) = plain;
        }
        if coordinates.bulk == Bulk::Relaxing {
            position = coordinates.with_elastic_bulk(&position);
            coordinates.bulk = Bulk::Elastic;
        }
        (coordinates, position)
    }

    /// The first fit that yields, for a baseline that does not. It has a slider with Swift's and Voce's hardening and, if the
    /// tests can show one, a rate effect. Its misfit has the noise of this baseline, so the two can be compared.
    pub fn first_yielding(
        &self,
        terms: &Terms,
        reduction: &Reduction,
        settings: &Settings,
    ) -> Result<Self, Diverged> {
        let (law, (coordinates, position)) = (self.law(), self.without_stand_ins(settings));
        let (stress, strain) = (coordinates.sliders.stress, coordinates.sliders.strain);
        let with_slider = |position: &[f64],
                           [weight, yield_stress]: [f64; 2],
                           yield_strain: f64| {
            // Pruning goes from the last feature to the first. So where tests that never reverse cannot tell hardening
            // from a back stress, the back stress goes and the hardening stays.
            let mut features = vec![
                (Feature::Slider(0), vec![weight.ln(), yield_stress.ln()]),
                (Feature::Swift(0), vec![yield_strain.ln(), -3.0]),
                (Feature::Voce(0), vec![-1.5, yield_strain.ln()]),
                (Feature::Spring, vec![(1.0 - weight).ln()]),
            ];
            features.extend(self.shows_rates(terms).then(|| (Feature::Rate, vec![-2.5, 3.0])));
            features
                .extend(coordinates.spring.is_some().then(|| (Feature::Stiffening, Vec::new())));
            features
                .extend(Coverage::of(terms).volume.then(|| (Feature::Dilatancy, vec![-3.0, -5.0])));
            features.iter().fold(
                (coordinates.clone(), position.to_vec()),
                |(all, at), (feature, own)| {
                    all.with_sliders(&at, |sliders, at| sliders.with(at, *feature, own))
                },
            )
        };
        let bare = if self.may_change_branches(terms) {
            coordinates.without_branches(&position, ..)
        } else {
            position.clone()
        };
        let mut guesses = Vec::from_iter(YIELD_STRAINS.map(|share| {
            let shear = stress / (2.7 * strain * share.min(1.0));
            let stiff = coordinates.with_long_term_moduli(&bare, shear);
            with_slider(&stiff, [1.0 - 0.1 * share.min(1.0), 0.7 * share.max(1.0)], share)
        }));
        // A rubber's slider is a small part of it, beside the spring and the branches that it has.
        guesses.push(with_slider(&position, [0.3, 0.05], 0.2));
        let (mut forms, guesses): (Vec<_>, Vec<_>) = guesses.into_iter().unzip();
        let coordinates = forms.swap_remove(0);

        let mut fitter = Fitter::of(terms, reduction, &coordinates, &self.fitter.cancellation);
        fitter.anchor(terms, &law)?;
        let fit = fitter.best_of(&coordinates, &law, guesses)?;
        let fit = fitter.remeasured(&coordinates, &fitter.refit(&coordinates, fit.position)?)?;
        let notices = Notices::default();
        Ok(Self {
            coordinates,
            fitter,
            fits: vec![fit],
            chosen: 0,
            rival: None,
            notices,
            ..self.clone()
        })
    }

    /// This law that yields, with the addition that gains most, for as long as the tests ask for one.
    pub fn grown(mut self, terms: &Terms, settings: &Settings) -> Self {
        while !self.best().misfit.is_exact() && !self.fitter.is_cut_short() {
            let mut needed = Vec::new();
            for addition in self.absent(terms, settings) {
                match self.better_law(terms, addition, true) {
                    Ok(found) => needed.extend(found),
                    Err(Diverged) => {
                        self.notices.add(LawWarning::TrialFailed { trial: addition.name().into() })
                    }
                }
            }
            let score = |(_, fit): &(_, Fit)| fit.score(self.best().misfit.evidence());
            let Some(best) = needed.into_iter().min_by(|a, b| score(a).total_cmp(&score(b))) else {
                break;
            };
            if self.adopt(terms, best).is_err() {
                self.notices
                    .add(LawWarning::TrialFailed { trial: "a richer law that yields".into() });
                break;
            }
        }
        self
    }

    /// This law that yields, without all that the tests do not ask for.
    pub fn pruned(mut self, terms: &Terms, settings: &Settings) -> Self {
        // From the last on, so that the places of the branches still hold.
        for addition in self.present(terms, settings).into_iter().rev() {
            // A law that cannot even be solved without a feature needs it, so a failure here is an answer.
            if !self.fitter.is_cut_short()
                && let Ok(Some(simpler)) = self.better_law(terms, addition, false)
            {
                self.adopt(terms, simpler).ok();
            }
        }
        self
    }

    /// Takes another law, and corrects its fit on all points. If that fails, this one stays.
    fn adopt(
        &mut self,
        terms: &Terms,
        (coordinates, fit): (ClassicalCoordinates, Fit),
    ) -> Result<(), Diverged> {
        let mut changed = Self { coordinates, ..self.clone() };
        changed.fits[0] = changed.converge(terms, fit.position)?;
        *self = changed;
        Ok(())
    }

    /// What the law may gain, in the order of the trials.
    fn absent(&self, terms: &Terms, settings: &Settings) -> Vec<Addition> {
        let (sliders, coverage) = (&self.coordinates.sliders, Coverage::of(terms));
        let of_sliders = sliders
            .sliders()
            .flat_map(|own| [Feature::Softening(own), Feature::Swift(own), Feature::Voce(own)]);
        let mut features = Vec::from_iter(of_sliders.chain([Feature::Spring]));
        features.extend(self.shows_rates(terms).then_some(Feature::Rate));
        // In one mode of loading the pressure keeps step with the stress, so its effect cannot show.
        features.extend(coverage.only_mode().is_none().then_some(Feature::Friction));
        features.extend(coverage.volume.then_some(Feature::Dilatancy));
        features.extend(self.coordinates.spring.is_some().then_some(Feature::Stiffening));
        features.retain(|feature| !sliders.features.contains(feature));
        let next = sliders.sliders().max().map_or(0, |last| last + 1);
        // On first loading, a further slider only acts as hardening does.
        let has_room = coverage.release && sliders.sliders().count() < MOST_SLIDERS;
        features.extend(has_room.then_some(Feature::Slider(next)));
        let mut all = Vec::from_iter(features.into_iter().map(Addition::Feature));
        let count = self.law().branches();
        // Along ramps at one rate, a Maxwell branch too only acts as hardening does.
        let may_show =
            self.may_change_branches(terms) && (coverage.release || self.shows_rates(terms));
        if may_show && count < MOST_BRANCHES.min(self.branches.most) {
            all.push(Addition::Branch(count));
        }
        let may_soften = coverage.unloading && settings.demands(Mechanism::Mullins).is_none();
        all.extend((may_soften && !self.coordinates.softens()).then_some(Addition::Mullins));
        let factors = [Factor::Stress, Factor::Yield]
            .into_iter()
            .filter(|&own| !self.coordinates.has_factor(own));
        all.extend(factors.filter(|_| self.admits_factors(settings)).map(Addition::Temperature));
        all
    }

    /// What the law may lose.
    fn present(&self, terms: &Terms, settings: &Settings) -> Vec<Addition> {
        let mut all = Vec::from_iter(
            self.coordinates.sliders.features.iter().copied().map(Addition::Feature),
        );
        if self.may_change_branches(terms) {
            all.extend((0..self.law().branches()).map(Addition::Branch));
        }
        let is_free = settings.demands(Mechanism::Mullins).is_none();
        all.extend((is_free && self.coordinates.softens()).then_some(Addition::Mullins));
        let factors = [Factor::Stress, Factor::Yield]
            .into_iter()
            .filter(|&own| self.coordinates.has_factor(own));
        all.extend(factors.map(Addition::Temperature));
        all
    }

    /// The spectrum of DMA sweeps stays as it is, and so does a number of branches that the user gives.
    fn may_change_branches(&self, terms: &Terms) -> bool {
        self.branches.given.is_none() && terms.iter().all(|term| term.loading().coverage.histories)
    }

    /// The coordinates with an addition, and the guesses from which to fit them.
    fn richer(&self, addition: Addition) -> Vec<(ClassicalCoordinates, Vec<f64>)> {
        let (coordinates, position) = (&self.coordinates, &self.best().position);
        let with = |feature, own: &[f64]| {
            coordinates.with_sliders(position, |all, at| all.with(at, feature, own))
        };
        // Hardening and softening may set in just after the yield point, or take the whole test.
        let strains = [-3.5, -2.0, -0.5];
        match addition {
            Addition::Feature(own)
                if own
                    .owner()
                    .is_some_and(|owner| !coordinates.sliders.features.contains(&owner)) =>
            {
                Vec::new()
            }
            Addition::Feature(own @ Feature::Swift(_)) => {
                strains.map(|at| with(own, &[at, -3.5])).into()
            }
            Addition::Feature(own @ (Feature::Voce(_) | Feature::Softening(_))) => {
                strains.map(|at| with(own, &[-2.5, at])).into()
            }
            Addition::Feature(own @ Feature::Spring) => vec![with(own, &[-6.0])],
            Addition::Feature(own @ Feature::Rate) => {
                [0.0, 5.0].map(|at| with(own, &[-3.5, at])).into()
            }
            Addition::Feature(own @ Feature::Stiffening) => vec![with(own, &[])],
            Addition::Feature(own @ Feature::Friction) => vec![with(own, &[-3.0])],
            Addition::Feature(own @ Feature::Dilatancy) => vec![with(own, &[-3.0, -5.0])],
            Addition::Feature(own @ Feature::Slider(_)) => {
                // A weak slider that yields later than the others, or earlier.
                let of_each = coordinates
                    .sliders
                    .sliders()
                    .filter_map(|each| coordinates.of_feature(Feature::Slider(each), position));
                let strongest = of_each.max_by(|a, b| a[1].total_cmp(&b[1])).unwrap_or(&[0.0; 2]);
                [-4.5, -3.0, -1.0]
                    .map(|weight| with(own, &[strongest[0] + weight, strongest[1] - 2.0]))
                    .into()
            }
            Addition::Branch(_) => {
                let with_branch =
                    |time| (coordinates.clone(), coordinates.with_branch(position, time));
                self.trial_times().map(with_branch).collect()
            }
            Addition::Mullins => {
                Vec::from_iter(coordinates.with_spring(position, SpringCoordinates::with_softening))
            }
            Addition::Temperature(factor) => Vec::from_iter(self.toggled(factor)),
            Addition::Feature(Feature::Dashpot(_) | Feature::Resistance(_) | Feature::Rounding) => {
                Vec::new()
            }
        }
    }

    /// The coordinates without an addition, and a guess for them. There is none if the addition is gone already, or is the last slider.
    fn simpler(&self, addition: Addition) -> Vec<(ClassicalCoordinates, Vec<f64>)> {
        let (coordinates, position) = (&self.coordinates, &self.best().position);
        Vec::from_iter(match addition {
            Addition::Feature(feature) => {
                let own = coordinates.with_sliders(position, |all, at| all.without(at, feature));
                let is_changed = own.0.sliders.features != coordinates.sliders.features;
                (is_changed && own.0.sliders.sliders().next().is_some()).then_some(own)
            }
            Addition::Branch(place) => {
                Some((coordinates.clone(), coordinates.without_branches(position, place..=place)))
            }
            Addition::Mullins => {
                coordinates.with_spring(position, SpringCoordinates::without_softening)
            }
            Addition::Temperature(factor) => self.toggled(factor),
        })
    }

    /// The best fit's coordinates and position with a `factor` of temperature, or without it if it has that.
    pub fn toggled(&self, factor: Factor) -> Option<(ClassicalCoordinates, Vec<f64>)> {
        Some(self.coordinates.toggled(&self.best().position, factor, self.temperatures.as_ref()?))
    }

    /// The law that `adds` something or takes it away, if that is the better one.
    fn better_law(
        &self,
        terms: &Terms,
        addition: Addition,
        adds: bool,
    ) -> Result<Option<(ClassicalCoordinates, Fit)>, Diverged> {
        let guesses = if adds { self.richer(addition) } else { self.simpler(addition) };
        let (mut forms, guesses): (Vec<_>, Vec<_>) = guesses.into_iter().unzip();
        let Some(coordinates) = forms.pop() else { return Ok(None) };
        let other = self.fitter.best_of(&coordinates, &self.law(), guesses)?;
        let other = self.fitter.remeasured(&coordinates, &other)?;
        let own = self.fitter.remeasured(&self.coordinates, self.best())?;
        let (rich, plain, law) = match adds {
            true => (&other, &own, coordinates.law(&other.position)),
            false => (&own, &other, self.law()),
        };
        let is_needed = match addition {
            // A hardening term is what carries the curve beyond the best-known strains, so any gain keeps it.
            Addition::Feature(Feature::Swift(_) | Feature::Voce(_)) if !adds => {
                rich.gains_on(plain)
            }
            _ => rich.explains(plain, addition.burden()) && rich.resolves(plain, terms, &law)?,
        };
        Ok((is_needed == adds).then_some((coordinates, other)))
    }
}
