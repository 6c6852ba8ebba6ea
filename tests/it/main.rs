//! Tests of the binary as a user runs it, linked as one program.

mod inspect;
mod columns;
mod export;
mod predict;
mod support;
mod tools;
