//! `doorway grade`: scores and feedback for a class.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand, ValueEnum, ValueHint};
use indicatif::{ProgressBar, ProgressStyle};

use super::output::Destination;
use super::{Status, values};
use crate::check::Error;
use crate::grade::sheets::{self, Gradebook, OutFolder};
use crate::grade::{Grader, Rubric, STARTER, grade_class, intake, pages, platforms};
use crate::report::{Line, harmless};
use crate::syntax::Diagnostic;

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
        /// Where to write the zip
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
        let gradebook =
            self.gradebook.as_ref().map(|it| Gradebook::read(it, self.column.as_deref(), &rubric)).transpose()?;
        let named = rubric.files.iter().map(|file| self.rubric.with_file_name(file));
        let not_students: Vec<PathBuf> =
            named.chain([self.out.clone(), self.rubric.clone()]).chain(self.gradebook.clone()).collect();
        if let Some(platform) = self.results {
            let (grade, evidence) = grader.grade(&intake::single(&self.submissions, &not_students)?, String::new());
            let results = match platform {
                Platform::Gradescope => platforms::gradescope_results(&rubric, &grade, &evidence),
                Platform::Prairielearn => platforms::prairielearn_results(&rubric, &grade, &evidence),
            };
            return OutFolder::open(&self.out, true)?.write("results.json", results.as_bytes());
        }
        let class = intake::find(&self.submissions, &not_students)?;
        let out = OutFolder::open(&self.out, self.force)?;
        let style = ProgressStyle::with_template("grading {wide_bar} {pos}/{len} · {eta} left");
        let bar =
            ProgressBar::new(class.submissions.len() as u64).with_style(style.expect("the template is well formed"));
        let grades = grade_class(&grader, &class.submissions, &out, self.jobs, || bar.inc(1));
        bar.finish_and_clear();
        let (grades, mut notes) = (grades?, class.notes);

        out.write_sheet("grades.csv", &sheets::grades_csv(&rubric, &grades))?;
        let mut written = vec![
            ("scores", "grades.csv".to_owned()),
            ("overview", "index.html".to_owned()),
            ("feedback", "feedback/".to_owned()),
        ];
        if let Some(filled) = gradebook.map(|gradebook| gradebook.fill(&grades)) {
            out.write_sheet(&filled.name, &filled.bytes)?;
            written.push(("gradebook", filled.name));
            notes.extend(filled.unmatched);
        }
        out.write("index.html", pages::overview_html(&rubric, &grades, &notes).as_bytes())?;
        out.write("class.json", pages::overview_json(&rubric, &grades, &notes).as_bytes())?;

        let width = Destination::Stdout.width();
        let notes = [format!("the submissions were read as {}", class.layout)].into_iter().chain(notes);
        let notes: Vec<Line> = notes.flat_map(|note| Line::plain(format!("note: {note}")).wrapped(width, 6)).collect();
        let written =
            written.iter().map(|(what, name)| Line::plain(format!("{what:<10} {}", self.out.join(name).display())));
        let sections =
            [pages::summary(&rubric, &grades, width), Line::join(&notes), Line::join(&written.collect::<Vec<_>>())];
        Destination::Stdout.write(&sections.join("\n"))
    }
}

fn init(path: &Path) -> Result<(), Error> {
    if path == Path::new("-") {
        return Destination::Stdout.write(STARTER);
    }
    let written = std::fs::File::create_new(path).and_then(|mut file| file.write_all(STARTER.as_bytes()));
    written.map_err(|error| Destination::File(path).failure(error))?;
    Destination::Stdout.write(&format!("Wrote {}.\n", harmless(&path.display().to_string())))
}

fn bundle(rubric_path: &Path, output: &Path, binary: Option<&Path>) -> Result<(), Error> {
    let rubric = Rubric::from_file(rubric_path)?;
    Grader::new(&rubric)?;
    Destination::new(Some(output), rubric_path)?;
    let (folder, name) =
        (Path::new(".").join(output.parent().unwrap_or(output)), output.file_name().unwrap_or_default());
    OutFolder::open(&folder, true)?
        .write(&name.to_string_lossy(), &platforms::bundle(rubric_path, &rubric, binary)?)?;
    let name = harmless(&output.display().to_string());
    Destination::Stdout
        .write(&format!("Wrote {name}. Upload it as the assignment's autograder, for {} points.\n", rubric.max_score()))
}
