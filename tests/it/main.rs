//! Tests of the binary as a user runs it, linked as one program.

mod columns;
mod export;
mod inspect;
mod loss;
mod predict;
mod support;
mod tools;
mod train;
