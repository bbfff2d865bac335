//! Every result of the IBSE paper, in the paper's own form and in the library's default. `docs/paper.md` shows them.

use clap::Parser;
use clap::builder::PossibleValuesParser;
use ibse_examples::Result;
use ibse_examples::paper::{self, Limits, STUDIES, Store, Study, page};
use std::path::PathBuf;
use std::process::ExitCode;

/// Reproduces the results of the IBSE paper as tables and plots. At the paper's sizes this takes hours.
#[derive(Parser)]
struct Arguments {
    /// The studies to run [default: all]
    #[arg(value_name = "STUDY", value_parser = PossibleValuesParser::new(STUDIES.iter().map(|study| study.name)))]
    studies: Vec<String>,
    #[command(flatten)]
    limits: Limits,
    /// Where paper.md and its pictures go. Cases that have finished there are not run again
    #[arg(long, value_name = "DIR", default_value = "out/paper")]
    out: PathBuf,
    /// Also refresh the tables and pictures of paper.md in this folder, keeping its text
    #[arg(long, value_name = "DIR")]
    docs: Option<PathBuf>,
}

fn reproduce(arguments: &Arguments) -> Result<()> {
    let chosen =
        |study: &&Study| arguments.studies.is_empty() || arguments.studies.iter().any(|name| name == study.name);
    let (studies, store): (Vec<&Study>, _) = (STUDIES.iter().filter(chosen).collect(), Store::open(&arguments.out)?);
    paper::run(&studies, arguments.limits, &store)?;
    for folder in [&arguments.out].into_iter().chain(&arguments.docs) {
        println!("wrote {}", page::write(&studies, &store, folder)?.display());
    }
    Ok(())
}

fn main() -> ExitCode {
    reproduce(&Arguments::parse()).map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
