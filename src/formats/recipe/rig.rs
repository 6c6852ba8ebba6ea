//! The `[rig]` table: its defaults, and the values that make sense.

use std::ops::RangeInclusive;

use serde::Deserialize;

use crate::fem::Rig;
use crate::{Error, Result};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RigTable {
    spacing: f64,
    margin: Option<f64>,
    grip_margin: Option<f64>,
    offset: Option<[f64; 2]>,
    angle: Option<f64>,
    subset: Option<f64>,
    noise: Option<f64>,
    uneven: Option<f64>,
    reference_noise: Option<f64>,
    force_noise: Option<f64>,
    out_of_plane: Option<f64>,
    warm_up: Option<f64>,
    warm_up_time: Option<f64>,
    delay: Option<f64>,
    anisotropy: Option<f64>,
    anisotropy_angle: Option<f64>,
}

/// The values that a key may take, and the words for them.
type Allowed = (RangeInclusive<f64>, &'static str);

const POSITIVE: Allowed = (f64::MIN_POSITIVE..=f64::MAX, "a positive number");
const NOT_NEGATIVE: Allowed = (0.0..=f64::MAX, "zero or more");
const SHARE: Allowed = (0.0..=1.0, "a share from 0 to 1");
const STRAIN: Allowed = (-0.1..=0.1, "a strain from -0.1 to 0.1; 400 µε is 4e-4");
/// Further askew, the sides of the specimen are no longer those of the view.
const ASKEW: Allowed = (-30.0..=30.0, "from -30 to 30 degrees");
const FACTOR: Allowed = (1.0..=100.0, "a factor from 1 to 100");

fn checked(key: &str, value: Option<f64>, usual: f64, (range, words): Allowed) -> Result<f64> {
    match value {
        Some(value) if !range.contains(&value) => {
            Err(Error::input(format!("{value} is out of range"))
                .at(format!("rig.{key}"))
                .remedy(format!("give {words}")))
        }
        _ => Ok(value.unwrap_or(usual)),
    }
}

impl RigTable {
    pub fn resolve(self) -> Result<Rig> {
        let spacing = checked("spacing", Some(self.spacing), 0.0, POSITIVE)?;
        if self.warm_up.is_some_and(|strain| strain != 0.0) && self.warm_up_time.is_none() {
            return Err(Error::input("`warm_up` has no time")
                .at("rig.warm_up_time")
                .remedy("give the time in which the camera warms up by 63 %"));
        }
        let window = (spacing / 10.0..=30.0 * spacing, "0, or a length of 0.1 to 30 spacings");
        Ok(Rig {
            spacing,
            margin: checked("margin", self.margin, spacing, NOT_NEGATIVE)?,
            grip_margin: checked("grip_margin", self.grip_margin, 3.0 * spacing, NOT_NEGATIVE)?,
            offset: self.offset.unwrap_or_default(),
            angle: checked("angle", self.angle, 0.0, ASKEW)?,
            subset: checked("subset", self.subset.filter(|&side| side != 0.0), 0.0, window)?,
            noise: checked("noise", self.noise, 0.0, NOT_NEGATIVE)?,
            uneven: checked("uneven", self.uneven, 1.0, FACTOR)?,
            reference_noise: checked("reference_noise", self.reference_noise, 0.0, SHARE)?,
            force_noise: checked("force_noise", self.force_noise, 0.0, NOT_NEGATIVE)?,
            out_of_plane: checked("out_of_plane", self.out_of_plane, 0.0, STRAIN)?,
            warm_up: checked("warm_up", self.warm_up, 0.0, STRAIN)?,
            warm_up_time: checked("warm_up_time", self.warm_up_time, 1.0, POSITIVE)?,
            delay: self.delay,
            anisotropy: checked("anisotropy", self.anisotropy, 0.0, SHARE)?,
            anisotropy_angle: self.anisotropy_angle.unwrap_or(0.0),
        })
    }
}
