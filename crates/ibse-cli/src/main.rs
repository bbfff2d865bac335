//! The `ibse` command. `docs/command.md` is its manual.
//!
//! Data flows one way: problem file → region → [`case::Case`] on a grid → [`steady`] or [`transient`] →
//! [`outcome::Outcome`] → [`report::Report`], which goes to the terminal and to a [`folder::Folder`].

mod arguments;
mod case;
mod check;
mod console;
mod converge;
mod doubts;
mod failure;
mod folder;
mod geometry;
mod measure;
mod new;
mod outcome;
mod pieces;
mod report;
mod sampling;
mod solve;
mod steady;
mod transient;

use arguments::{Arguments, Command};
use clap::Parser;
use failure::{Failure, Result};
use std::process::ExitCode;

/// Deeply nested files are parsed by recursion, and the dense factorisation recurses too.
const STACK_BYTES: usize = 16 << 20;

fn main() -> ExitCode {
    match run(&Arguments::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            console::complain(&format!("error: {}", failure.message), failure.place.as_ref());
            ExitCode::from(failure.status)
        }
    }
}

fn run(command: &Command) -> Result<()> {
    match command {
        Command::Solve(arguments) => in_pool(arguments.common.threads, || solve::run(arguments)),
        Command::Converge(arguments) => in_pool(arguments.common.threads, || converge::run(arguments)),
        Command::Check(arguments) => in_pool(arguments.common.threads, || check::run(arguments)),
        Command::New { name } => new::run(name),
    }
}

/// Within the pool, handing work to another thread needs no system call.
fn in_pool(threads: Option<u16>, work: impl FnOnce() -> Result<()> + Send) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).stack_size(STACK_BYTES);
    let refusal = |error| Failure::other(format!("cannot start the threads: {error}; pass a smaller `--threads`"));
    pool.build().map_err(refusal)?.install(work)
}
