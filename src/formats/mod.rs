//! Reading and writing files, a module for each format.

pub(crate) mod atomic;
#[cfg(feature = "train")]
mod binary;
#[cfg(feature = "train")]
pub(crate) mod checkpoint;
#[cfg(feature = "train")]
pub(crate) mod csv;
#[cfg(feature = "train")]
pub(crate) mod detect;
#[cfg(feature = "train")]
pub(crate) mod dic;
#[cfg(feature = "train")]
pub(crate) mod dynamic;
#[cfg(feature = "train")]
pub(crate) mod experiment;
#[cfg(feature = "train")]
pub(crate) mod history;
pub(crate) mod json;
#[cfg(feature = "train")]
pub(crate) mod loading;
#[cfg(feature = "train")]
pub(crate) mod log;
#[cfg(feature = "train")]
pub(crate) mod mesh;
mod model;
#[cfg(feature = "train")]
pub(crate) mod paraview;
#[cfg(feature = "train")]
pub(crate) mod paths;
#[cfg(feature = "train")]
pub(crate) mod pvd;
#[cfg(feature = "train")]
pub(crate) mod recipe;
#[cfg(feature = "train")]
pub(crate) mod response;
#[cfg(feature = "train")]
pub(crate) mod roles;
#[cfg(feature = "train")]
pub(crate) mod run;
#[cfg(feature = "train")]
mod stamps;
#[cfg(feature = "train")]
pub(crate) mod synthetic;
#[cfg(feature = "train")]
pub(crate) mod synthetic_curves;
#[cfg(feature = "train")]
pub(crate) mod synthetic_rig;
#[cfg(feature = "train")]
pub(crate) mod table;
#[cfg(feature = "train")]
pub(crate) mod temperature;
#[cfg(all(test, feature = "train"))]
mod tests;
#[cfg(feature = "train")]
mod unread;
#[cfg(feature = "train")]
mod versioned_toml;
