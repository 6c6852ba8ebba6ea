//! One random test: its recipe, and its true relaxation curve.

use std::fs;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Result;
use crate::material::Material;
use crate::specimen::Specimen;

const THICKNESS: f64 = 2.0;

pub struct Draw {
    number: u64,
    random: ChaCha8Rng,
}

impl Draw {
    pub fn new(number: u64) -> Self {
        Self { number, random: ChaCha8Rng::seed_from_u64(number) }
    }

    /// Writes recipe.toml, whose first line describes the draw, and truth-relaxation.csv.
    pub fn write(mut self, folder: &Path) -> Result<()> {
        let specimen = Specimen::new(&mut self.random);
        let step = [0.1, 0.25, 0.5, 1.0][self.random.random_range(0..4)];
        let frames: u32 = self.random.random_range(40..=60);
        let duration = step * f64::from(frames - 1);
        let material = Material::new(&mut self.random, [step, duration / 2.0], folder)?;
        let course = self.course(step, duration);

        let margin = self.between(1.0, 1.5);
        let spacing = specimen.spacing(self.between(1080.0, 2400.0), margin);
        let offset = [(); 2].map(|()| self.between(0.0, spacing));
        let force =
            material.moduli.young(duration) * material.strain * specimen.waist() * THICKNESS;
        let flaws = self.flaws(spacing, [step, duration], force);
        // A step at finite strain costs five times as much.
        let (element, substeps) = if material.is_finite { (3.3, 2) } else { (2.5, 4) };
        let recipe = format!(
            "# {} | {} | {}\nversion = 1\nname = \"draw-{}\"\nthickness = {THICKNESS:?}\n\n{}\n\
             [mesh]\nelement = \"tri6\"\nsize = {:.3}\n\n\
             [time]\nstep = {step:?}\nframes = {frames}\nsubsteps = {substeps}\n\n\
             [course.pull]\n{course}\n\n[[grip]]\nside = \"left\"\n\n\
             [[grip]]\nside = \"right\"\ndisplacement = {:.4}\ncourse = \"pull\"\n\n{}\n\
             [rig]\nspacing = {spacing:.4}\nmargin = {:.4}\noffset = {offset:.4?}\n{}\n",
            specimen.name,
            material.name,
            flaws.join(", ").replace(" = ", " "),
            self.number,
            specimen.table(),
            element * spacing,
            material.strain * specimen.gauge_length(),
            material.table,
            margin * spacing,
            flaws.join("\n"),
        );
        // At a hundred times to a decade, straight lines between them err by 2e-5.
        let times = (-300..=300).map(|index| 10.0_f64.powf(f64::from(index) / 100.0));
        let rows = times.map(|time| format!("{time},{}\n", material.moduli.young(time)));
        let curve = format!("time,modulus\n{}", rows.collect::<String>());
        fs::write(folder.join("truth-relaxation.csv"), curve)?;
        Ok(fs::write(folder.join("recipe.toml"), recipe)?)
    }

    fn between(&mut self, least: f64, most: f64) -> f64 {
        self.random.random_range(least..most)
    }

    fn either_sign(&mut self, least: f64, most: f64) -> f64 {
        self.between(least, most) * if self.random.random() { 1.0 } else { -1.0 }
    }

    fn course(&mut self, step: f64, duration: f64) -> String {
        match self.random.random_range(0..4) {
            0 => {
                let (seed, knots) = (self.number, [3.0 * step, 8.0 * step]);
                format!("kind = \"random-walk\"\nseed = {seed}\nknot_spacing = {knots:.3?}")
            }
            1 => {
                let (ramp, hold) =
                    (step * self.between(3.0, 8.0), duration * self.between(0.4, 0.6));
                format!("kind = \"ramp-hold\"\nramp = {ramp:.3}\nhold = {hold:.3}")
            }
            2 => format!("kind = \"cycles\"\nperiod = {:.3}", duration / self.between(1.5, 3.5)),
            _ => {
                // A fast pull, a hold, a slow pull, a release and another hold.
                let (first, last) = (self.between(0.4, 0.7), self.between(0.3, 0.5));
                let points = [[0.0, 0.0], [0.08, first], [0.33, first], [0.6, 1.0], [0.7, last]];
                let points = points.map(|[share, factor]| [share * duration, factor]);
                format!("kind = \"table\"\npoints = {points:.3?}")
            }
        }
    }

    /// Lines of `[rig]`. Every camera has noise; each other flaw is there in half of the draws.
    fn flaws(&mut self, spacing: f64, [step, duration]: [f64; 2], force: f64) -> Vec<String> {
        let noise = format!("noise = {:.1e}", self.between(2e-4, 1e-3));
        let others = [
            vec![format!("subset = {:.2}", spacing * self.between(2.0, 3.0))],
            vec![format!("uneven = {:.1}", self.between(1.5, 3.0))],
            vec![format!("reference_noise = {:.2}", self.between(0.3, 0.7))],
            vec![format!("force_noise = {:.1e}", force * self.between(2e-4, 1e-3))],
            vec![format!("angle = {:.2}", self.either_sign(0.2, 2.0))],
            vec![format!("out_of_plane = {:.2e}", self.either_sign(150e-6, 600e-6))],
            vec![
                format!("warm_up = {:.2e}", self.either_sign(150e-6, 600e-6)),
                format!("warm_up_time = {:.1}", duration * self.between(0.2, 1.0)),
            ],
            vec![format!("delay = {:.3}", step * self.either_sign(0.1, 2.0))],
        ];
        let present = others.into_iter().filter(|_| self.random.random_bool(0.5));
        std::iter::once(noise).chain(present.flatten()).collect()
    }
}
