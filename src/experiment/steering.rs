//! What users set for a test of any kind: its weight, the repairs that it gets, and lists of rows.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use serde::de::value::MapAccessDeserializer;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::{Error, Result};

/// Beyond this factor either way, one test would vanish in the rounding of the others.
const GREATEST_WEIGHT: f64 = 1e6;

/// The value of a key `weight`, which multiplies the test's squared residuals; 1 if it is not given.
pub(crate) fn checked_weight(weight: Option<f64>) -> Result<f64> {
    let weight = weight.unwrap_or(1.0);
    if (1.0 / GREATEST_WEIGHT..=GREATEST_WEIGHT).contains(&weight) {
        return Ok(weight);
    }
    Err(Error::input(format!("`weight` must lie between 1e-6 and 1e6, and is {weight}"))
        .remedy("1 is the usual weight; to give a test none, leave it out"))
}

/// The value of a key `repairs`: `false` for none, or a table with a switch for some of the repairs `R`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Repairs<R> {
    are_all_off: bool,
    switches: BTreeMap<R, bool>,
}

impl<R> Default for Repairs<R> {
    fn default() -> Self {
        Self { are_all_off: false, switches: BTreeMap::new() }
    }
}

impl<R: Ord> Repairs<R> {
    /// Whether the user asked for the repair or forbade it. `None` leaves it to the data.
    pub fn switch(&self, repair: R) -> Option<bool> {
        self.switches.get(&repair).copied().or(self.are_all_off.then_some(false))
    }

    /// Whether the user has not forbidden the repair.
    pub fn allows(&self, repair: R) -> bool {
        self.switch(repair) != Some(false)
    }

    /// Whether the user wants no repair but those that are switched on.
    pub fn are_all_off(&self) -> bool {
        self.are_all_off
    }

    pub fn set(&mut self, repair: R, is_on: bool) {
        self.switches.insert(repair, is_on);
    }

    pub fn turn_all_off(&mut self) {
        self.are_all_off = true;
    }
}

impl<'de, R: Ord + Deserialize<'de>> Deserialize<'de> for Repairs<R> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        // An untagged enum would hide the message that names a misspelt repair.
        struct Either<R>(PhantomData<R>);
        impl<'de, R: Ord + Deserialize<'de>> Visitor<'de> for Either<R> {
            type Value = Repairs<R>;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("false, or a table with true or false for some repairs")
            }

            fn visit_bool<E>(self, are_on: bool) -> std::result::Result<Self::Value, E> {
                Ok(Repairs { are_all_off: !are_on, switches: BTreeMap::new() })
            }

            fn visit_map<A: MapAccess<'de>>(
                self,
                map: A,
            ) -> std::result::Result<Self::Value, A::Error> {
                let switches = BTreeMap::deserialize(MapAccessDeserializer::new(map))?;
                Ok(Repairs { are_all_off: false, switches })
            }
        }
        deserializer.deserialize_any(Either(PhantomData))
    }
}

/// An entry in a list of rows or frames, such as `[17, [40, 45]]`.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize, derive_more::Display)]
#[serde(
    untagged,
    expecting = "a whole number, or the first and the last of several, as in [40, 45]"
)]
pub(crate) enum Numbers {
    One(usize),
    #[display("[{}, {}]", _0[0], _0[1])]
    FirstAndLast([usize; 2]),
}

impl Numbers {
    pub fn contains(self, number: usize) -> bool {
        match self {
            Self::One(own) => own == number,
            Self::FirstAndLast([first, last]) => (first..=last).contains(&number),
        }
    }
}
