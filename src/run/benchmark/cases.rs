//! The experiments that the benchmark generates for its whole runs.

use std::path::{Path, PathBuf};

use crate::Result;
use crate::formats::recipe::RecipeFile;
use crate::run::Observer;
use crate::run::generate::{self, CURVES, Options};

pub(super) struct Case {
    pub name: &'static str,
    /// A built-in one.
    recipe: &'static str,
    /// To its keys.
    changes: &'static str,
    is_noisy: bool,
}

pub(super) const USUAL: [Case; 6] = [
    Case { name: "plate, noisy", recipe: "uniaxial", changes: "", is_noisy: true },
    Case { name: "nonlinear", recipe: "nonlinear", changes: "", is_noisy: false },
    Case { name: "nonlinear, noisy", recipe: "nonlinear", changes: "", is_noisy: true },
    Case { name: "DIC of a flawed rig", recipe: "rig", changes: "", is_noisy: true },
    Case {
        name: "DIC of a rubber",
        recipe: "rubber",
        changes: "mesh.element = 'tri6'\ntime.substeps = 4\nrig = { spacing = 0.9, noise = 0.003 }",
        is_noisy: true,
    },
    Case { name: "curves and DMA", recipe: CURVES, changes: "", is_noisy: false },
];

/// The paper's plate. With its noise, the strains of such fine meshes would pass for finite.
pub(super) const LONG: [Case; 2] = [
    Case {
        name: "1000 frames of 5000 points",
        recipe: "uniaxial",
        changes: "mesh.size = 1.475\ntime.frames = 1000\nnoise.displacement = 1e-5",
        is_noisy: true,
    },
    Case {
        name: "100 frames of 50,000 points",
        recipe: "uniaxial",
        changes: "mesh.size = 0.463\ntime.frames = 100\nnoise.displacement = 1e-5",
        is_noisy: true,
    },
];

impl Case {
    /// Returns the path of its experiment file.
    pub fn generate(&self, folder: &Path, observer: Observer) -> Result<PathBuf> {
        if self.recipe == CURVES {
            return generate::example(CURVES, folder, observer);
        }
        let options = Options { noise_seed: self.is_noisy.then_some(0), ..Options::default() };
        generate::generate(
            &RecipeFile::varied(self.recipe, self.changes)?,
            options,
            folder,
            observer,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cases_are_recipes_of_the_sizes_that_they_name() {
        let problem =
            |case: &Case| RecipeFile::varied(case.recipe, case.changes).unwrap().problem().unwrap();
        let frames: Vec<_> =
            USUAL[..5].iter().map(|case| problem(case).frame_times().len()).collect();
        assert_eq!(frames, [199, 120, 120, 61, 81]);
        for (case, [frames, points]) in LONG.iter().zip([[1000, 5000], [100, 50_000]]) {
            let problem = problem(case);
            assert_eq!(problem.frame_times().len(), frames);
            assert!(
                (points..points + points / 30).contains(&problem.mesh.nodes.len()),
                "{}",
                problem.mesh.nodes.len()
            );
        }
    }
}
