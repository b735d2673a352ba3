//! `doorway grade`: scores and feedback for a class.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand, ValueEnum, ValueHint};
use indicatif::{ProgressBar, ProgressStyle};

use super::output::Destination;
use super::{Status, values};
use crate::check::Error;
use crate::grade::sheets::{self, FILLED_GRADEBOOK, GRADES, Gradebook};
use crate::grade::{Grader, OutFolder, Rubric, STARTER, grade_class, intake, pages, platforms};
use crate::report::{Line, harmless, remark};
use crate::source::Diagnostic;
use crate::system::writing::{Draft, unwritable};

const OVERVIEW: &str = "index.html";

#[derive(Args)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
#[command(after_help = "Exit status: 0 the grades are written, whatever they are; 2 bad input.")]
pub(super) struct Grade {
    #[command(subcommand)]
    helper: Option<Helper>,

    #[command(flatten)]
    grading: Option<Grading>,
}

#[derive(Args)]
struct Grading {
    /// A folder or a zip: a file or a folder a student, or a download from Canvas, Moodle or Gradescope
    #[arg(value_hint = ValueHint::AnyPath)]
    submissions: PathBuf,

    /// What to check, and for how many points
    #[arg(long, value_name = "FILE")]
    rubric: PathBuf,

    /// The folder for the grades and the feedback
    #[arg(long, value_name = "DIR")]
    out: PathBuf,

    /// Fill in a copy of this Canvas export or Moodle worksheet
    #[arg(long, value_name = "FILE")]
    gradebook: Option<PathBuf>,

    /// The gradebook's column for the scores [default: the one named like the rubric's title]
    #[arg(long, value_name = "NAME", requires = "gradebook")]
    column: Option<String>,

    /// Take SUBMISSIONS as one student's, and write results.json for this platform
    #[arg(long, value_enum, value_name = "PLATFORM", conflicts_with = "gradebook")]
    results: Option<Platform>,

    /// Overwrite grades that were edited since they were written
    #[arg(long)]
    force: bool,

    /// How many submissions to grade at once; the results do not depend on it [default: one a core]
    #[arg(short, long, value_name = "N", value_parser = values::between(1, 256))]
    jobs: Option<usize>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Platform {
    Gradescope,
    Prairielearn,
}

#[derive(Subcommand)]
enum Helper {
    /// Write a commented rubric to start from
    Init {
        /// Where to write it; `-` prints it
        #[arg(default_value = "rubric.toml")]
        file: PathBuf,
    },
    /// Make a Gradescope autograder
    Bundle {
        #[arg(long, value_name = "FILE", default_value = "rubric.toml")]
        rubric: PathBuf,
        /// Where to write the zip; `-` prints it
        #[arg(short, long, alias = "out", value_name = "FILE", default_value = "autograder.zip")]
        output: PathBuf,
        /// A doorway binary for x86-64 Linux [default: this one]
        #[arg(long, value_name = "FILE")]
        binary: Option<PathBuf>,
    },
}

impl Grade {
    pub fn run(self) -> Result<Status, Error> {
        match (self.helper, self.grading) {
            (Some(Helper::Init { file }), _) => init(&file),
            (Some(Helper::Bundle { rubric, output, binary }), _) => bundle(&rubric, &output, binary.as_deref()),
            (None, Some(grading)) => grading.run(),
            (None, None) => {
                Err(Error::unplaced(Diagnostic::error("`grade` needs SUBMISSIONS, `--rubric` and `--out`")))
            }
        }?;
        Ok(Status::Success)
    }
}

impl Grading {
    fn run(self) -> Result<(), Error> {
        let rubric = Rubric::from_file(&self.rubric)?;
        let grader = Grader::new(&rubric)?;
        match self.results {
            Some(platform) => self.grade_one(&grader, platform),
            None => self.grade_all(&grader),
        }
    }

    fn grade_one(&self, grader: &Grader, platform: Platform) -> Result<(), Error> {
        let submission = intake::single(&self.submissions, &self.course_files(grader.rubric))?;
        let out = OutFolder::open(&self.out, true)?;
        let (grade, evidence) = grader.grade(&submission, String::new());
        let results = match platform {
            Platform::Gradescope => platforms::gradescope_results(grader.rubric, &grade, &evidence),
            Platform::Prairielearn => platforms::prairielearn_results(grader.rubric, &grade, &evidence),
        };
        out.write("results.json", results.as_bytes())
    }

    fn grade_all(&self, grader: &Grader) -> Result<(), Error> {
        let rubric = grader.rubric;
        let gradebook =
            self.gradebook.as_ref().map(|it| Gradebook::read(it, self.column.as_deref(), rubric)).transpose()?;
        let class = intake::find(&self.submissions, &self.course_files(rubric))?;
        let out = OutFolder::open(&self.out, self.force)?;
        let bar = progress_bar(class.submissions.len());
        let grades = grade_class(grader, &class.submissions, &out, self.jobs, || bar.inc(1));
        bar.finish_and_clear();
        let (grades, mut notes) = (grades?, class.notes);

        out.write_sheet(GRADES, &sheets::grades_csv(rubric, &grades))?;
        if let Some(filled) = gradebook.map(|gradebook| gradebook.fill(&grades)) {
            out.write_sheet(FILLED_GRADEBOOK, &filled.bytes)?;
            notes.extend(filled.remarks);
        }
        out.write(OVERVIEW, pages::overview_html(rubric, &grades, &notes).as_bytes())?;
        out.write("class.json", pages::overview_json(rubric, &grades, &notes).as_bytes())?;

        let width = Destination::Stdout.width();
        let notes = [format!("the submissions were read as {}", class.layout)].into_iter().chain(notes);
        let notes = notes.map(|note| remark("note", &note, width)).collect();
        Destination::Stdout
            .write(&[pages::summary(rubric, &grades, width), notes, self.list_of_results()].join("\n"))?;
        Ok(())
    }

    /// What may lie among the submissions, and is no student's.
    fn course_files(&self, rubric: &Rubric) -> Vec<PathBuf> {
        let named = rubric.files.iter().map(|file| self.rubric.with_file_name(file));
        named.chain([self.out.clone(), self.rubric.clone()]).chain(self.gradebook.clone()).collect()
    }

    fn list_of_results(&self) -> String {
        let gradebook = self.gradebook.is_some().then_some(("gradebook", FILLED_GRADEBOOK));
        let results =
            [("scores", GRADES), ("overview", OVERVIEW), ("feedback", "feedback/")].into_iter().chain(gradebook);
        let line = |(what, name)| Line::plain(format!("{what:<10} {}", self.out.join(name).display()));
        Line::join(&results.map(line).collect::<Vec<_>>())
    }
}

fn progress_bar(submissions: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("grading {wide_bar} {pos}/{len} · {eta} left");
    ProgressBar::new(submissions as u64).with_style(style.expect("the template is well formed"))
}

fn init(path: &Path) -> Result<(), Error> {
    if path == Path::new("-") {
        Destination::Stdout.write(STARTER)?;
        return Ok(());
    }
    let created = Draft::beside(path).and_then(|draft| draft.create_with(STARTER.as_bytes()));
    created.map_err(|error| match error.kind() {
        std::io::ErrorKind::AlreadyExists => unwritable(path, "it is already there; give `grade init` another name"),
        _ => unwritable(path, error),
    })?;
    announce(path, "")
}

fn bundle(rubric_path: &Path, output: &Path, binary: Option<&Path>) -> Result<(), Error> {
    let rubric = Rubric::from_file(rubric_path)?;
    Grader::new(&rubric)?;
    let destination = Destination::new(Some(output), rubric_path)?;
    destination.write_bytes(&platforms::bundle(rubric_path, &rubric, binary)?)?;
    match destination {
        Destination::Stdout => Ok(()),
        Destination::File(path) => {
            announce(path, &format!(" Upload it as the assignment's autograder, for {} points.", rubric.max_score()))
        }
    }
}

fn announce(written: &Path, advice: &str) -> Result<(), Error> {
    Destination::Stdout.write(&format!("Wrote {}.{advice}\n", harmless(&written.display().to_string())))?;
    Ok(())
}
