//! Reading and writing files, a module for each format.

pub(crate) mod atomic;
pub(crate) mod checkpoint;
pub(crate) mod csv;
pub(crate) mod detect;
pub(crate) mod dic;
pub(crate) mod experiment;
pub(crate) mod history;
pub(crate) mod json;
pub(crate) mod loading;
pub(crate) mod log;
pub(crate) mod mesh;
mod model;
pub(crate) mod paraview;
pub(crate) mod pvd;
pub(crate) mod recipe;
pub(crate) mod run;
pub(crate) mod synthetic;
pub(crate) mod table;
mod versioned_toml;
