//! `doorway fences`: the fewest fences that make a lock correct on weak memory.

use clap::Args;

use super::Status;
use super::arguments::{BudgetArguments, DataFormat, ModelArguments, SourceArguments};
use super::output::Destination;
use super::progress::Progress;
use crate::check::{Error, Options, Verdict};
use crate::fences::{Outcome, advise, weakest_orders};
use crate::machine::Memory;
use crate::report::{fences_as_json, orders_as_json, render_fences, render_orders};

#[derive(Args)]
#[command(after_help = "--memory is tso unless given. With c11, it finds the weakest memory orders instead. \
                        Exit status: 0 the fences are proved enough, 1 no fences help, \
                        2 bad input, 3 they are enough within a bound, or a budget ran out.")]
pub(super) struct Fences {
    #[command(flatten)]
    source: SourceArguments,

    /// The form of the report
    #[arg(long, value_enum, default_value_t = DataFormat::Text)]
    format: DataFormat,

    #[command(flatten)]
    model: ModelArguments,

    #[command(flatten)]
    budgets: BudgetArguments,
}

impl Fences {
    pub fn run(self) -> Result<Status, Error> {
        let source = self.source.load()?;
        let mut options = Options::default();
        options.model.memory = Memory::Tso;
        self.source.apply(&mut options);
        self.model.apply(&mut options);
        self.budgets.apply(&mut options);
        let progress = Progress::start().without_violations();
        if options.model.memory == Memory::C11 {
            let orders = weakest_orders(&source, &options, &progress)?;
            Destination::Stdout.write(&match self.format {
                DataFormat::Text => render_orders(&orders, Destination::Stdout.width()),
                DataFormat::Json => orders_as_json(&orders),
            })?;
            return Ok(Status::of(&orders.report));
        }
        let advice = advise(&source, &options, &progress)?;
        Destination::Stdout.write(&match self.format {
            DataFormat::Text => render_fences(&advice, Destination::Stdout.width()),
            DataFormat::Json => fences_as_json(&advice),
        })?;
        Ok(match advice.outcome {
            Outcome::Cured(_) if advice.report.verdict(advice.goal) == Some(Verdict::Holds) => Status::Success,
            Outcome::Cured(_) | Outcome::Undecided => Status::Undecided,
            Outcome::BrokenWithoutBuffers | Outcome::Incurable => Status::Violated,
        })
    }
}
