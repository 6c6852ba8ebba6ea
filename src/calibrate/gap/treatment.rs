//! The numerical choices that depend on where the displacements of a field come from.

use crate::experiment::FieldTest;

/// Measured points were joined by a mesh that nothing was solved on, and their rig may have flaws. The nodes of a
/// simulation need none of these.
#[derive(Clone, Copy)]
pub(super) struct Treatment {
    /// Whether the strains are corrected for the curvature of the field between the points.
    pub recovers_strains: bool,
    /// Whether the resultants and the flaws of the rig get virtual fields of their own.
    pub probes_flaws: bool,
    /// Whether each frame is denoised from the other frames alone.
    pub jackknifes: bool,
    /// The share of the work that the mesh leaves out of balance, whatever the law.
    pub mesh_error: f64,
}

impl Treatment {
    const OF_POINTS: Self =
        Self { recovers_strains: true, probes_flaws: true, jackknifes: true, mesh_error: 5e-4 };
    const OF_NODES: Self =
        Self { recovers_strains: false, probes_flaws: false, jackknifes: false, mesh_error: 0.0 };

    pub fn of(test: &FieldTest) -> Self {
        if test.rig.outline.is_some() { Self::OF_POINTS } else { Self::OF_NODES }
    }
}
