//! Tests of the binary as a user runs it, linked as one program.

mod bar;
mod columns;
mod commands;
mod curves;
mod export;
mod files;
mod finite;
mod generate;
mod inspect;
mod lab;
mod library;
mod loss;
mod predict;
mod reproduce;
mod rig;
mod simulate;
mod support;
mod tools;
mod train;
mod validate;
