//! One timing of the loss and its gradient, in a process of its own so that its memory is its own.

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::calibrate::published;
use crate::calibrate::tape::Objective;
use crate::experiment::FieldTest;
use crate::material::{
    Hardening, Kinematics, Model, Network, OgdenRoxburgh, OgdenTerm, RateEffect, Role, Slider,
    Softening, Voce,
};
use crate::math::{InstructionSet, Matrix};
use crate::mesh::Element;
use crate::run::loss::timed;
use crate::run::memory::peak_memory;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Trial {
    /// A position in `InstructionSet::available`.
    pub instructions: usize,
    /// Hidden widths and branches of a law to use instead of the given one.
    pub shape: Option<(Vec<usize>, usize)>,
    /// Copies of the mesh, and of the history.
    pub copies: [usize; 2],
    pub memory: usize,
    /// Instead of the law's own.
    pub kinematics: Option<Kinematics>,
    /// Whether the spring gets an Ogden term and softening, and the law a slider, which needs finite strain.
    pub has_all_parts: bool,
    pub repeat: u32,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Timing {
    pub seconds: f64,
    pub bytes: Option<u64>,
}

impl Trial {
    pub fn run(&self, experiment: FieldTest, model: Model) -> Result<Timing> {
        let model = self
            .shape
            .as_ref()
            .map_or(model, |(widths, branches)| law(&experiment, widths, *branches));
        let kinematics = self.kinematics.unwrap_or(model.kinematics);
        let mut model = model.with_kinematics(kinematics);
        if self.has_all_parts {
            add_parts(&mut model);
        }
        let experiment = repeated(experiment, self.copies);
        let instructions = InstructionSet::available()[self.instructions];
        let terms =
            vec![published::term(&experiment, model.kinematics, 0.0, usize::MAX, instructions)?];
        drop(experiment);
        let objective = Objective { terms, memory: self.memory };
        let (_, seconds) = timed(&objective, &model, self.repeat)?;
        Ok(Timing { seconds, bytes: peak_memory(std::process::id()) })
    }
}

/// A nonlinear law with irregular weights, at strains of a few per cent.
pub(super) fn law(experiment: &FieldTest, widths: &[usize], branches: usize) -> Model {
    let times: Vec<f64> = (0..branches).map(|branch| 0.3 * 2f64.powi(branch as i32)).collect();
    let mut model = Model::zeros(experiment.units.model_units(), [0.03, 0.3], &times, widths);
    for (index, (role, value)) in model.parameters_mut().enumerate() {
        let irregular = (index as f64 * std::f64::consts::E).fract();
        *value = match role {
            Role::Bias => irregular - 0.5,
            Role::Input(2 | 5) | Role::Skip(2) => 0.02 * irregular,
            _ => 0.1 + 0.5 * irregular,
        };
    }
    model
}

fn add_parts(model: &mut Model) {
    let modulus = model.stress_scale / model.strain_scale;
    model.spring_parts.ogden = vec![OgdenTerm { modulus: 0.1 * modulus, exponent: 5.0 }];
    let m = 0.1 * modulus * model.strain_scale.powi(2);
    model.spring_parts.softening = Some(Softening::OgdenRoxburgh(OgdenRoxburgh::new(2.0, m, 0.2)));
    model.sliders = vec![Slider {
        shear: modulus,
        yield_stress: 0.3 * model.stress_scale,
        hardening: Hardening {
            voce: Some(Voce { stress: 0.2 * model.stress_scale, strain: 0.02 }),
            ..Hardening::default()
        },
        rate: Some(RateEffect { sensitivity: 0.03, reference: 1e-4, eyring: false }),
        pressure: None,
    }];
    model.spring_network_mut().into_iter().for_each(Network::part_volume_from_shape);
}

/// Specimens side by side, loaded forth and back.
fn repeated(mut experiment: FieldTest, [specimens, histories]: [usize; 2]) -> FieldTest {
    let (nodes, frames) = (experiment.mesh.nodes.len(), experiment.times.len());
    let source = |frame: usize| match frame / frames % 2 {
        0 => frame % frames,
        _ => frames - 1 - frame % frames,
    };
    let shifted = |indices: &[usize], copy: usize| {
        indices.iter().map(|n| n + copy * nodes).collect::<Vec<_>>()
    };
    let FieldTest { mesh, times, displacements, boundaries, .. } = &mut experiment;
    *displacements = Matrix::from_fn(2 * nodes * specimens, frames * histories, |row, frame| {
        displacements[(row % (2 * nodes), source(frame))]
    });
    let period =
        (times[frames - 1] - times[0]) * (1.0 + 1.0 / frames as f64) + f64::from(frames == 1);
    *times =
        (0..frames * histories).map(|f| times[f % frames] + period * (f / frames) as f64).collect();
    mesh.nodes = mesh.nodes.repeat(specimens);
    let copy = |copy| {
        mesh.elements.iter().filter_map(move |e| Element::from_nodes(&shifted(e.nodes(), copy)))
    };
    mesh.elements = (0..specimens).flat_map(copy).collect();
    for boundary in boundaries {
        boundary.nodes = (0..specimens).flat_map(|copy| shifted(&boundary.nodes, copy)).collect();
        if let Some(force) = &mut boundary.force {
            *force = (0..frames * histories)
                .map(|frame| specimens as f64 * force[source(frame)])
                .collect();
        }
    }
    experiment
}
