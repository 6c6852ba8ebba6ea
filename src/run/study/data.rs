//! The study's six data sets, and the experiments that they consist of.

use std::fs;
use std::path::{Path, PathBuf};

use crate::formats::atomic;
use crate::formats::recipe::RecipeFile;
use crate::formats::synthetic::EXPERIMENT;
use crate::run::Observer;
use crate::run::generate::{Options, generate};
use crate::{Error, Result};

const NAMES: [&str; 3] = ["uniaxial", "biaxial", "validation"];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum DataSet {
    UniaxialIdeal,
    BiaxialIdeal,
    BothIdeal,
    UniaxialNoisy,
    BiaxialNoisy,
    BothNoisy,
}

#[derive(Clone, Copy)]
pub(super) struct Specimen {
    /// Into [`NAMES`].
    recipe: usize,
    noisy: bool,
}

pub(super) struct Recipes {
    training: [RecipeFile; 2],
    pub validation: RecipeFile,
}

impl DataSet {
    pub const ALL: [Self; 6] = [
        Self::UniaxialIdeal,
        Self::BiaxialIdeal,
        Self::BothIdeal,
        Self::UniaxialNoisy,
        Self::BiaxialNoisy,
        Self::BothNoisy,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::UniaxialIdeal => "uniaxial-ideal",
            Self::BiaxialIdeal => "biaxial-ideal",
            Self::BothIdeal => "both-ideal",
            Self::UniaxialNoisy => "uniaxial-noisy",
            Self::BiaxialNoisy => "biaxial-noisy",
            Self::BothNoisy => "both-noisy",
        }
    }

    pub fn is_noisy(self) -> bool {
        matches!(self, Self::UniaxialNoisy | Self::BiaxialNoisy | Self::BothNoisy)
    }

    /// The figures of the validation that go to figures/. A map takes about a megabyte.
    pub fn figures(self) -> &'static [&'static str] {
        match self {
            Self::UniaxialIdeal => {
                &["stress-maps", "stress-parity", "stress-history", "internal-variables"]
            }
            Self::UniaxialNoisy => &["stress-maps", "stress-parity"],
            _ => &[],
        }
    }

    pub(super) fn specimens(self) -> impl Iterator<Item = Specimen> {
        let recipes = match self {
            Self::UniaxialIdeal | Self::UniaxialNoisy => 0..1,
            Self::BiaxialIdeal | Self::BiaxialNoisy => 1..2,
            Self::BothIdeal | Self::BothNoisy => 0..2,
        };
        recipes.map(move |recipe| Specimen { recipe, noisy: self.is_noisy() })
    }
}

impl Specimen {
    pub fn name(self) -> &'static str {
        NAMES[self.recipe]
    }

    /// Those that go to figures/. As in the paper, one specimen shows what noise does to strains.
    pub fn figures(self) -> &'static [&'static str] {
        if self.noisy && self.recipe == 0 { &["specimen", "strain"] } else { &["specimen"] }
    }

    pub fn folder(self, work: &Path) -> PathBuf {
        let kind = if self.noisy { "noisy" } else { "ideal" };
        work.join("data").join(format!("{}-{kind}", self.name()))
    }
}

impl Recipes {
    pub fn read(folder: Option<&Path>) -> Result<Self> {
        let [uniaxial, biaxial, validation] = NAMES.map(|name| {
            let file = match folder {
                Some(folder) => RecipeFile::read(&folder.join(format!("{name}.toml"))),
                None => RecipeFile::built_in(name),
            }?;
            // A fault in the validation specimen should not wait until after the training.
            file.problem().and(file.material()).map(|_| file)
        });
        Ok(Self { training: [uniaxial?, biaxial?], validation: validation? })
    }

    /// Keeps copies in `work`, and refuses a folder whose results came from other recipes.
    pub fn claim(&self, work: &Path) -> Result<()> {
        for (name, file) in NAMES.iter().zip(self.training.iter().chain([&self.validation])) {
            let copy = work.join(format!("{name}.toml"));
            match fs::read_to_string(&copy) {
                Ok(text) if text == file.text => {}
                Ok(_) => {
                    return Err(Error::input("the study was begun with this other recipe")
                        .in_file(&copy)
                        .remedy(format!("give another --out, or remove {}", work.display())));
                }
                Err(_) => atomic::write(&copy, &file.text)?,
            }
        }
        Ok(())
    }

    /// The specimen's experiment file, generated unless it exists. Tasks that run side by side
    /// each make a folder of their own, and the first to finish gives it the final name.
    pub fn provide(
        &self,
        specimen: Specimen,
        work: &Path,
        task: &str,
        observer: Observer,
    ) -> Result<PathBuf> {
        let folder = specimen.folder(work);
        let experiment = folder.join(EXPERIMENT);
        if !experiment.exists() {
            let draft = folder.with_extension(task);
            let options = Options { noise_seed: specimen.noisy.then_some(0), ..Options::default() };
            generate(&self.training[specimen.recipe], options, &draft, observer)?;
            let renamed = crate::formats::atomic::once_free(|| fs::rename(&draft, &folder));
            renamed
                .or_else(
                    |error| {
                        if experiment.exists() { fs::remove_dir_all(&draft) } else { Err(error) }
                    },
                )
                .map_err(|error| Error::unwritable(&folder, &error))?;
        }
        Ok(experiment)
    }
}
