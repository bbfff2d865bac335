//! Runs in time: from t = 0 or from a checkpoint, with frames if there is a folder for them.

mod fields;
mod schedule;
mod watch;

use crate::case::Case;
use crate::error::{Error, Result};
use crate::folder::{Folder, RunState, Series};
use crate::options::{Options, Stage};
use crate::outcome::{Outcome, with_fallback};
use crate::report::{Seconds, SetupUsed};
use crate::warnings::{RESTARTED, Warnings};
use ibse::core::{self, Estimate, Fault, Setup};
use ibse::time::{self, Checkpoint, Start, Stepper, StepperBuilder};
use ibse_problem::{self as file, Time};
use schedule::{FEWEST_TICKS, Schedule, same};
use std::time::Instant;

/// The solves of the self-start.
const START_SOLVES: usize = 35;

/// A run that has passed every check that needs no set-up.
pub struct Plan<'a, const D: usize> {
    case: &'a Case<'a, D>,
    time: &'a Time,
    options: &'a Options,
    builder: StepperBuilder<D>,
    whole: Schedule,
    pub estimates: Vec<Estimate>,
}

/// Where a run begins, and the steps from there.
struct Departure<const D: usize> {
    builder: StepperBuilder<D>,
    checkpoint: Option<Checkpoint>,
    state: RunState,
    schedule: Schedule,
}

impl<'a, const D: usize> Plan<'a, D> {
    /// A `resumable` run must give the same bits whatever its end, so its length does not guide the choice of set-up.
    pub fn new(case: &'a Case<D>, time: &'a Time, options: &'a Options, resumable: bool) -> Result<Self> {
        let whole = Schedule::new(time, case.domain.spacing())?;
        let start = match time.start.value {
            file::Start::Exact => Start::Exact,
            file::Start::Constant => Start::Constant,
            _ => Start::Auto,
        };
        let mut builder = Stepper::builder(&case.domain).method(case.scheme.method()).start(start).setup(options.setup);
        for index in 0..case.problem.fields.len() {
            builder = builder.field(fields::field(case, index));
        }
        if !resumable {
            builder = builder.steps(whole.steps * whole.ticks);
        }
        if let Some(folder) = &options.cache {
            builder = builder.cache(folder);
        }
        let estimates = builder.estimate(whole.dt).map_err(|error| Error::of_stepper(error, case.problem))?;
        Ok(Self { case, time, options, builder, whole, estimates })
    }

    pub fn steps(&self) -> usize {
        self.whole.steps
    }

    pub fn bytes(&self) -> u64 {
        self.builder.field_bytes() + self.estimates.iter().map(|estimate| estimate.bytes).sum::<u64>()
    }

    /// The predicted time of the solves, which are most of a step.
    pub fn stepping_seconds(&self) -> f64 {
        let diffusing = self.case.problem.fields.iter().filter(|field| field.diffusion.value > 0.0).count();
        let solve = self.estimates.iter().map(|estimate| estimate.solve_seconds).fold(0.0, f64::max);
        solve * diffusing as f64 * (self.whole.steps * self.whole.ticks + START_SOLVES) as f64
    }

    pub fn run(&self, folder: Option<&Folder>, warnings: &mut Warnings) -> Result<Outcome<D>> {
        let iterative = self.estimates.iter().any(|estimate| estimate.setup == Setup::Iterative);
        let attempt = |setup, warnings: &mut Warnings| self.attempt(setup, folder, warnings);
        with_fallback(self.options, self.case.n, iterative && folder.is_none(), warnings, attempt)
    }

    fn departure(&self, folder: Option<&Folder>) -> Result<Departure<D>> {
        let peaks = vec![0.0; self.case.problem.fields.len()];
        let state = RunState { steps: 0, peaks, lasting: Warnings::default() };
        let identities = self.case.problem.canonical_spellings(self.case.domain.region());
        let builder = self.builder.clone().identity(&identities[0][..]);
        let fresh = Departure { builder, checkpoint: None, state, schedule: self.whole };
        let Some(folder) = folder.filter(|folder| folder.resume) else { return Ok(fresh) };
        let (builder, checkpoint) = self.read_checkpoint(folder, &identities)?;
        let (mut state, dt) = (folder.state(&checkpoint), checkpoint.time_step());
        let schedule =
            self.whole.after(checkpoint.time(), dt, self.case.end()).map_err(|error| error.at(&self.time.end.place))?;
        if !same(dt, self.whole.dt) {
            // So few steps cost no more to redo than a restart does, and then the run is the unbroken one.
            if state.steps < FEWEST_TICKS {
                return Ok(fresh);
            }
            if schedule.dt == dt {
                let message = format!(
                    "the run keeps the checkpoint's time step, {dt:e}, where an unbroken run would take {:e}: they \
                     agree to the scheme's accuracy, not bit for bit",
                    self.whole.dt
                );
                state.lasting.add(RESTARTED, message, None);
            }
        }
        Ok(Departure { builder, checkpoint: Some(checkpoint), state, schedule })
    }

    /// Reads a checkpoint, and returns it with the builder that goes on from it.
    ///
    /// The stepper's fingerprint covers the mask and the method, so a new run takes the first of the `identities`, which
    /// spells out neither. A checkpoint may also carry the text of its own file, with defaults written or left out.
    fn read_checkpoint(&self, folder: &Folder, identities: &[String]) -> Result<(StepperBuilder<D>, Checkpoint)> {
        let read = |identity: &String| {
            let builder = self.builder.clone().identity(&identity[..]);
            builder.checkpoint(folder.checkpoint()).map(|checkpoint| (builder, checkpoint))
        };
        let another = |error| match error {
            time::Error::Core(core::Error::Saved { fault: Fault::OtherProblem, .. }) => {
                identities[1..].iter().find_map(|identity| read(identity).ok()).ok_or(error)
            }
            _ => Err(error),
        };
        read(&identities[0]).or_else(another).map_err(|error| {
            Error::input(format!("{error}; resume with the checkpoint's own problem and n, or run without `--resume`"))
        })
    }

    fn attempt(&self, setup: Setup, folder: Option<&Folder>, warnings: &mut Warnings) -> Result<Outcome<D>> {
        self.options.check_cancelled()?;
        let Departure { builder, checkpoint, mut state, schedule } = self.departure(folder)?;
        let last_tick = checkpoint.as_ref().map_or(0, Checkpoint::steps) + schedule.steps * schedule.ticks;
        let mut series = folder.map(|folder| folder.series(self.case, checkpoint.as_ref(), last_tick)).transpose()?;
        series.iter().for_each(|series| series.replay(warnings));
        warnings.extend(state.lasting.list());

        let began = Instant::now();
        let builder = builder.setup(setup).progress(self.options.progress(Stage::Setup));
        let stepper = match checkpoint {
            Some(checkpoint) => builder.resume(checkpoint, schedule.dt),
            None => builder.build(schedule.dt),
        };
        drop(builder);
        let mut stepper = stepper.map_err(|error| Error::of_stepper(error, self.case.problem))?;
        let setup = began.elapsed().as_secs_f64();

        let marched = self.march(&mut stepper, schedule, &mut state, series.as_mut(), warnings);
        if let (Err(_), Some(series)) = (&marched, &mut series) {
            // The frames up to a failure help to explain it, and it matters more than a failure to list them.
            let _ = series.write_lists();
        }
        let solve = marched?;
        match series {
            Some(series) => series.finish(self.options, warnings)?,
            None => stepper.warnings().iter().for_each(|warning| warnings.of_stepper(warning, self.case.problem)),
        }
        Ok(Outcome {
            solutions: watch::solutions(self.case, &stepper)?,
            peaks: state.peaks,
            steps: Some(state.steps),
            setups: stepper.solvers().map(SetupUsed::of).collect(),
            seconds: Seconds { setup, solve },
        })
    }

    /// Takes the steps, and returns the seconds that they took, output apart.
    fn march(
        &self,
        stepper: &mut Stepper<D>,
        schedule: Schedule,
        state: &mut RunState,
        mut series: Option<&mut Series<D>>,
        warnings: &mut Warnings,
    ) -> Result<f64> {
        let (case, every) = (self.case, self.case.problem.output.every.as_ref());
        let mut output = |stepper: &Stepper<D>, state: &RunState, last: bool, warnings: &mut Warnings| {
            let Some(series) = &mut series else { return Ok(()) };
            let regular = state.steps == 0 || every.is_some_and(|every| schedule.is_frame(stepper.time(), every.value));
            if !regular && !last {
                return Ok(());
            }
            let solutions = watch::solutions(case, stepper)?;
            let own = watch::frame(case, stepper, &solutions, state)?;
            warnings.extend(own.list());
            series.record(stepper, &solutions, state, regular, &own)
        };
        watch::depart(case, stepper, state)?;
        warnings.extend(state.lasting.list());
        if state.steps == 0 || schedule.steps == 0 {
            output(stepper, state, schedule.steps == 0, warnings)?;
        }
        let (progress, mut seconds) = (self.options.progress(Stage::Stepping), 0.0);
        for step in 1..=schedule.steps {
            self.options.check_cancelled()?;
            let began = Instant::now();
            for _ in 0..schedule.ticks {
                stepper.step().map_err(|error| Error::of_stepper(error, case.problem))?;
            }
            seconds += began.elapsed().as_secs_f64();
            state.steps += 1;
            watch::step(case, stepper, state)?;
            warnings.extend(state.lasting.list());
            output(stepper, state, step == schedule.steps, warnings)?;
            progress(step as f64 / schedule.steps as f64);
        }
        Ok(seconds)
    }
}
