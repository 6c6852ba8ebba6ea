//! Numbers, lanes, symmetric tensors and the matrices that hold time series.

mod series;

pub(crate) use series::Series;
