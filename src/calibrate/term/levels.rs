//! The levels of the specimens, as a random effect.
//!
//! A specimen whose stresses are `1 + a` times those of the mean specimen changes the residual `r` by `a d`, where `d`
//! is what its tests measured. The levels are normal with the scatter `σ`, and add up to zero among [`Peers`],
//! so the law is that of their mean. With `λ = σ²/s²` for residuals of deviation `s`, the best levels leave
//!
//! ```text
//! Q = min_a |r + Σ aᵢ dᵢ|² + |a|²/λ = |P r|²        P = I − Σⱼ (1 − 1/√(1 + λ wⱼ)) qⱼ qⱼᵀ
//! ```
//!
//! The `qⱼ` are the orthonormal contrasts between the specimens, and `wⱼ` the squares that a unit of each makes. Each
//! law gets the `λ` of the greatest marginal likelihood, which is the least `n ln Q + Σ ln(1 + λ wⱼ)`. So levels are free
//! where a law cannot explain them, and vanish where it can.

use super::{Level, Misfit, Peers, Procedure, Residuals, Terms, TestRows, tests_of};
use crate::math::{Matrix, dot};

/// Specimens of one batch differ by 1 to 10 %. Levels stay within this root mean square, since a greater difference is
/// one of the tests, which the law must explain or the user be told of.
pub(in crate::calibrate) const GREATEST_SCATTER: f64 = 0.15;
/// The scatter of a well-made batch.
pub(in crate::calibrate) const USUAL_SCATTER: f64 = 0.03;
/// A smooth misfit changes its sign a few times along a test, so against a level it counts as this many numbers.
const PIECES: f64 = 5.0;

/// A specimen, with the tests that were made on it.
#[derive(Clone)]
pub(in crate::calibrate) struct Specimen {
    pub name: String,
    /// The place of the first specimen among its peers.
    pub group: usize,
    procedure: Procedure,
    /// The greatest weight of its tests.
    weight: f64,
    pub tests: Vec<String>,
    /// `d`, as the term, the first place in it, and the values from there on.
    slopes: Vec<(usize, usize, Vec<f64>)>,
}

impl Specimen {
    /// `d · residuals`
    fn overlap(&self, residuals: &[Matrix]) -> f64 {
        let of = |(term, first, own): &(usize, usize, Vec<f64>)| {
            dot(own, &residuals[*term].values()[*first..][..own.len()])
        };
        self.slopes.iter().map(of).sum()
    }

    /// Adds `level · d`.
    pub fn add(&self, level: f64, residuals: &mut [Matrix]) {
        for (term, first, own) in &self.slopes {
            let values = residuals[*term].values_mut()[*first..].iter_mut();
            values.zip(own).for_each(|(value, slope)| *value += level * slope);
        }
    }
}

/// How freely the specimens take levels of their own, at one law.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::calibrate) struct Freedom {
    /// `λ`
    pub ratio: f64,
    /// `Σ ln(1 + λ wⱼ) / n`, which is what the levels add to the logarithm of the squares.
    pub price: f64,
}

#[derive(Clone)]
pub(in crate::calibrate) struct Levels {
    pub specimens: Vec<Specimen>,
    /// For each contrast, `wⱼ` and the unit vector of levels that makes it.
    contrasts: Vec<(f64, Vec<f64>)>,
    test_count: usize,
    pub peers: Peers,
    /// Whether the levels cost nothing, however little they explain.
    are_free: bool,
}

impl Levels {
    pub fn of(terms: &Terms, peers: Peers) -> Self {
        Self::of_tests(tests_of(terms), peers)
    }

    /// Each test comes with the place of its term.
    pub fn of_tests(tests: impl IntoIterator<Item = (usize, TestRows)>, peers: Peers) -> Self {
        let (mut specimens, mut labels, mut test_count) = (Vec::<Specimen>::new(), Vec::new(), 0);
        for (term, TestRows { name, specimen, places, level, .. }) in tests {
            test_count += 1;
            let Some(Level { procedure, weight, slopes }) = level else { continue };
            let place = labels
                .iter()
                .position(|label| specimen.is_some() && *label == specimen)
                .unwrap_or_else(|| {
                    let name = specimen.clone().unwrap_or_else(|| name.clone());
                    let peer =
                        specimens.iter().find(|other| peers.include(&other.procedure, &procedure));
                    let group = peer.map_or(specimens.len(), |peer| peer.group);
                    specimens.push(Specimen {
                        name,
                        group,
                        procedure,
                        weight,
                        tests: Vec::new(),
                        slopes: Vec::new(),
                    });
                    labels.push(specimen);
                    labels.len() - 1
                });
            specimens[place].weight = specimens[place].weight.max(weight);
            specimens[place].tests.push(name);
            specimens[place].slopes.push((term, places.start, slopes));
        }
        Self { contrasts: contrasts(&specimens), specimens, test_count, peers, are_free: false }
    }

    pub fn freed(&self) -> Self {
        Self { are_free: true, ..self.clone() }
    }

    /// The number of independent differences between specimens.
    pub fn contrast_count(&self) -> usize {
        self.contrasts.len()
    }

    /// For each contrast, what a level of one along it adds to the `residuals`.
    pub fn changes<'a>(&'a self, residuals: &'a [Matrix]) -> impl Iterator<Item = Residuals> + 'a {
        self.contrasts.iter().map(|(_, levels)| {
            self.added(residuals.iter().map(|own| own.clone().scaled(0.0)).collect(), levels)
        })
    }

    /// The `residuals` with these `levels` of the specimens added.
    pub fn added(&self, mut residuals: Residuals, levels: &[f64]) -> Residuals {
        self.specimens
            .iter()
            .zip(levels)
            .for_each(|(specimen, &level)| specimen.add(level, &mut residuals));
        residuals
    }

    /// `qⱼ · residuals`
    fn components(&self, residuals: &[Matrix]) -> Vec<f64> {
        let overlaps =
            Vec::from_iter(self.specimens.iter().map(|specimen| specimen.overlap(residuals)));
        self.contrasts
            .iter()
            .map(|(squares, levels)| dot(levels, &overlaps) / squares.sqrt())
            .collect()
    }

    /// The levels that leave of each contrast in the `residuals` the share `kept(wⱼ)`.
    fn shrinking(&self, residuals: &[Matrix], kept: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut levels = vec![0.0; self.specimens.len()];
        for ((squares, own), component) in self.contrasts.iter().zip(self.components(residuals)) {
            let size = (kept(*squares) - 1.0) * component / squares.sqrt();
            levels.iter_mut().zip(own).for_each(|(level, own)| *level += size * own);
        }
        levels
    }

    /// The best level `a` of each specimen.
    pub fn fitted(&self, residuals: &[Matrix], freedom: Freedom) -> Vec<f64> {
        self.shrinking(residuals, |squares| 1.0 / (1.0 + freedom.ratio * squares))
    }

    /// `P² residuals`, which is what the law leaves of them with the best levels.
    pub fn levelled(&self, residuals: &[Matrix], freedom: Freedom) -> Residuals {
        self.added(residuals.to_vec(), &self.fitted(residuals, freedom))
    }

    /// `P residuals`
    pub fn weighted(&self, residuals: &[Matrix], freedom: Freedom) -> Residuals {
        let levels =
            self.shrinking(residuals, |squares| (1.0 + freedom.ratio * squares).sqrt().recip());
        self.added(residuals.to_vec(), &levels)
    }

    /// For each contrast, the factor `λ / (1 + λ wⱼ)` with which its change `Dⱼ` enters `P² = I − Σ factor Dⱼ Dⱼᵀ`.
    pub fn factors(&self, Freedom { ratio, .. }: Freedom) -> Vec<f64> {
        self.contrasts.iter().map(|(squares, _)| ratio / (1.0 + ratio * squares)).collect()
    }

    /// The misfit with the most likely freedom of the levels.
    pub fn misfit(&self, residuals: &[Matrix]) -> Misfit {
        self.misfit_at(residuals, self.likeliest(residuals))
    }

    pub fn misfit_at(&self, residuals: &[Matrix], freedom: Freedom) -> Misfit {
        if freedom.ratio == 0.0 {
            return Misfit::of(residuals);
        }
        Misfit::of(&self.weighted(residuals, freedom)).with_levels(freedom)
    }

    /// The misfit that no level explains, and `n`, the independent numbers that it is worth against one.
    pub fn rest(&self, residuals: &[Matrix]) -> (Misfit, f64) {
        let rest = Misfit::of(&self.added(residuals.to_vec(), &self.shrinking(residuals, |_| 0.0)));
        // While most of it is noise, its smooth share is mostly chance.
        let smooth = (2.0 * rest.smooth_share - 1.0).max(0.0);
        (rest, rest.count.min(PIECES * self.test_count as f64 / smooth))
    }

    fn likeliest(&self, residuals: &[Matrix]) -> Freedom {
        let Some(&(largest, _)) = self.contrasts.first() else { return Freedom::default() };
        let (components, (rest, count)) = (self.components(residuals), self.rest(residuals));
        let at = |ratio: f64| {
            let (mut squares, mut volume, mut of_levels) = (rest.floored(), 0.0, 0.0);
            for ((own, _), component) in self.contrasts.iter().zip(&components) {
                squares += component * component / (1.0 + ratio * own);
                volume += (ratio * own).ln_1p();
                of_levels += own * (component * ratio / (1.0 + ratio * own)).powi(2);
            }
            let (price, most) = (
                if self.are_free { 0.0 } else { volume / count },
                GREATEST_SCATTER.powi(2) * self.contrasts.len() as f64,
            );
            (of_levels <= most).then(|| (squares.ln() + price, Freedom { ratio, price }))
        };
        // From levels that are all but held to levels that are free to rounding error, in steps of a fifth.
        let ratios = (-25..140).map(|step| (0.2 * f64::from(step)).exp() / largest);
        let best =
            std::iter::once(0.0).chain(ratios).map_while(at).min_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or_else(Freedom::default, |(_, freedom)| freedom)
    }
}

/// The eigenvalues and eigenvectors of `Π diag(|d|²) Π`, where `Π` projects on the levels whose weighted mean is zero in
/// each group of peers.
fn contrasts(specimens: &[Specimen]) -> Vec<(f64, Vec<f64>)> {
    let unit_weight = |own: &Specimen| {
        let peers = specimens.iter().filter(|other| other.group == own.group);
        own.weight / peers.map(|peer| peer.weight * peer.weight).sum::<f64>().sqrt()
    };
    let weights = Vec::from_iter(specimens.iter().map(unit_weight));
    // Each group has a contrast for each specimen but its first.
    let count = (0..specimens.len()).filter(|&place| specimens[place].group != place).count();
    if count == 0 {
        return Vec::new();
    }
    let size = |own: &Specimen| {
        own.slopes.iter().map(|(.., slopes)| dot(slopes, slopes)).sum::<f64>().sqrt()
    };
    let sizes = Vec::from_iter(specimens.iter().map(size));
    let centred = Matrix::from_fn(specimens.len(), specimens.len(), |i, j| {
        sizes[i]
            * (f64::from(i == j)
                - f64::from(specimens[i].group == specimens[j].group) * weights[i] * weights[j])
    });
    // Without an eigenvalue, the specimens keep the level of the law.
    let Some((squares, vectors)) = centred.transposed_times(&centred).eigen() else {
        return Vec::new();
    };
    (0..count)
        .filter(|&k| squares[k] > 1e-14 * squares[0])
        .map(|k| (squares[k], vectors.column(k)))
        .collect()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::super::Deformation;
    use super::*;
    use crate::material::CurveMode;
    use crate::material::tests::assert_close;

    const SAMPLES: usize = 50;

    /// A test for each speed and specimen, whose stress rises evenly to its number.
    fn levels(tests: &[(f64, Option<&str>)], peers: Peers) -> Levels {
        let test = |(index, &(speed, specimen)): (usize, &(f64, Option<&str>))| {
            let procedure = Procedure {
                mode: Deformation::Stretch(CurveMode::Uniaxial),
                speed,
                temperature: None,
            };
            let slopes =
                (0..SAMPLES).map(|row| ((index + 1) * row) as f64 / SAMPLES as f64).collect();
            let own = TestRows {
                name: index.to_string(),
                specimen: specimen.map(str::to_owned),
                places: index * SAMPLES..(index + 1) * SAMPLES,
                samples: SAMPLES,
                evenness: vec![1.0; SAMPLES],
                level: Some(Level { procedure, weight: 1.0, slopes }),
            };
            (0, own)
        };
        Levels::of_tests(tests.iter().enumerate().map(test), peers)
    }

    fn noise(tests: usize, seed: u64) -> Residuals {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        vec![Matrix::from_fn(1, tests * SAMPLES, |_, _| random.random_range(-1e-3..1e-3))]
    }

    #[test]
    fn peers_and_shared_specimens_set_the_number_of_contrasts() {
        let tests = [(1.0, None), (1.2, None), (10.0, Some("a")), (10.0, Some("a")), (100.0, None)];
        assert_eq!(
            [Peers::Repeats, Peers::SameMode].map(|peers| levels(&tests, peers).contrast_count()),
            [1, 3]
        );
    }

    #[test]
    fn levels_that_add_up_to_zero_are_found_and_their_mean_is_left_to_the_law() {
        let (all, truth) = (levels(&[(1.0, None); 4], Peers::Repeats), [0.05, -0.02, 0.01, -0.04]);
        for seed in 0..10 {
            let residuals = all.added(noise(4, seed), &truth.map(|level| -level));
            let misfit = all.misfit(&residuals);
            assert_close(&all.fitted(&residuals, misfit.levels), &truth, 0.02);
            assert!(misfit.is_noise());
            // Q is both |P r|² and the least of the penalised squares.
            let fitted = all.fitted(&residuals, misfit.levels);
            let penalised = all.levelled(&residuals, misfit.levels)[0].squared_norm()
                + dot(&fitted, &fitted) / misfit.levels.ratio;
            assert_close(&[misfit.size().powi(2)], &[penalised], 1e-9);

            assert!(!all.misfit(&all.added(noise(4, seed), &[0.03; 4])).is_noise());
        }
    }
}
