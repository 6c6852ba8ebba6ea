//! Tests of the binary as a user runs it, linked as one program.

mod inspect;
mod support;
