//! `doorway grade`: scores and feedback for a class.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand, ValueEnum, ValueHint};
use indicatif::{ProgressBar, ProgressStyle};

use super::output::{Destination, stderr_width, to_stderr};
use super::{Status, values};
use crate::check::Error;
use crate::grade::platforms::FEEDBACK_ZIP;
use crate::grade::sheets::{self, FILLED_GRADEBOOK, GRADES, Gradebook, REVIEWS, Reviews};
use crate::grade::{
    Grader, OutFolder, Rubric, STARTER, feedback_names, grade_class, intake, pages, platforms, settle_lateness,
};
use crate::report::{Line, harmless, remark};
use crate::source::Diagnostic;
use crate::system::writing::{Draft, unwritable};

const OVERVIEW: &str = "index.html";
const OVERVIEW_JSON: &str = "class.json";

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

    /// Canvas's export of a group set, by which every member of a group gets its score
    #[arg(long, value_name = "FILE", requires = "gradebook")]
    groups: Option<PathBuf>,

    /// Take SUBMISSIONS as one student's, and write results.json for this platform
    #[arg(long, value_enum, value_name = "PLATFORM", conflicts_with = "gradebook")]
    results: Option<Platform>,

    /// Overwrite results that were edited since they were written, apart from reviews.csv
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
            Some(platform) => self.grade_one(grader, platform),
            None => self.grade_all(grader),
        }
    }

    fn grade_one(&self, mut grader: Grader, platform: Platform) -> Result<(), Error> {
        let submission = intake::single(&self.submissions, &self.course_files(grader.rubric))?;
        warn(grader.rubric);
        grader.find_compilers(std::slice::from_ref(&submission))?;
        let out = OutFolder::open(&self.out, true)?;
        let (grade, evidence) = grader.grade_alone(&submission)?;
        let results = match platform {
            Platform::Gradescope => platforms::gradescope_results(grader.rubric, &grade, &evidence),
            Platform::Prairielearn => platforms::prairielearn_results(grader.rubric, &grade, &evidence),
        };
        out.write("results.json", results.as_bytes())
    }

    fn grade_all(&self, mut grader: Grader) -> Result<(), Error> {
        let rubric = grader.rubric;
        let read = |path: &PathBuf| Gradebook::read(path, self.column.as_deref(), self.groups.as_deref(), rubric);
        let gradebook = self.gradebook.as_ref().map(read).transpose()?;
        let mut class = intake::find(&self.submissions, &self.course_files(rubric))?;
        let mut notes = [rubric.notes.clone(), class.notes].concat();
        notes.extend(settle_lateness(&mut class.submissions, rubric, gradebook.as_ref()));
        let students: Vec<_> = class.submissions.iter().map(|it| &it.student).collect();
        let reviews = Reviews::read(&self.out.join(REVIEWS), rubric, &students)?;
        grader.find_compilers(&class.submissions)?;

        let (names, has_zip) = (feedback_names(students.iter().copied()), platforms::takes_feedback_zip(&students));
        let pages = names.iter().flat_map(|name| ["html", "json"].map(|it| format!("feedback/{name}.{it}")));
        let files =
            [GRADES, FILLED_GRADEBOOK, OVERVIEW, OVERVIEW_JSON].into_iter().chain(has_zip.then_some(FEEDBACK_ZIP));
        let mut files: Vec<String> = files.map(str::to_owned).chain(pages).collect();
        let out = OutFolder::open(&self.out, self.force)?;
        notes.extend(out.claim(&files)?);
        let bar = progress_bar(class.submissions.len());
        let grades = grade_class(&grader, &class.submissions, &names, &reviews, &out, self.jobs, || bar.inc(1));
        bar.finish_and_clear();
        let grades = grades?;

        let scores = sheets::grades_csv(rubric, &grades);
        if gradebook.is_none() && out.read(FILLED_GRADEBOOK).is_some() {
            if out.read(GRADES).as_ref() == Some(&scores) {
                notes.push(format!("`{FILLED_GRADEBOOK}` is from an earlier run, which gave the same grades."));
            } else {
                files.retain(|name| name != FILLED_GRADEBOOK);
            }
        }
        // Before the new grades are written, so that old ones never lie beside them.
        notes.extend(out.sweep(&files)?);
        out.write_own(GRADES, &scores)?;
        if let Some(filled) = gradebook.map(|gradebook| gradebook.fill(rubric, &grades)) {
            out.write_own(FILLED_GRADEBOOK, &filled.bytes)?;
            notes.extend(filled.remarks);
        }
        if has_zip {
            notes.extend(platforms::feedback_zip(&grades, &out)?);
        }
        notes.extend(reviews.renew(rubric, &grades, &out)?);
        out.write_own(OVERVIEW, pages::overview_html(rubric, &grades, &notes).as_bytes())?;
        out.write_own(OVERVIEW_JSON, pages::overview_json(rubric, &grades, &notes).as_bytes())?;
        out.close()?;

        let width = Destination::Stdout.width();
        let notes = [format!("the submissions were read as {}", class.layout)].into_iter().chain(notes);
        let notes = notes.map(|note| remark("note", &note, width)).collect();
        Destination::Stdout
            .write(&[pages::summary(rubric, &grades, width), notes, self.list_of_results(has_zip)].join("\n"))?;
        Ok(())
    }

    /// What may lie among the submissions, and is no student's.
    fn course_files(&self, rubric: &Rubric) -> Vec<PathBuf> {
        let named = rubric.files.iter().map(|file| self.rubric.with_file_name(file));
        named
            .chain([self.out.clone(), self.rubric.clone()])
            .chain(self.gradebook.clone())
            .chain(self.groups.clone())
            .collect()
    }

    fn list_of_results(&self, has_zip: bool) -> String {
        let gradebook = self.gradebook.is_some().then_some(("gradebook", FILLED_GRADEBOOK));
        let results = [("scores", GRADES), ("reviews", REVIEWS), ("overview", OVERVIEW), ("feedback", "feedback/")];
        let results = results.into_iter().chain(gradebook).chain(has_zip.then_some(("to upload", FEEDBACK_ZIP)));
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
    warn(&rubric);
    let destination = Destination::new(Some(output), rubric_path)?;
    destination.write_bytes(&platforms::bundle(rubric_path, &rubric, binary)?)?;
    match destination {
        Destination::Stdout => Ok(()),
        Destination::File(path) => {
            announce(path, &format!(" Upload it as the assignment's autograder, for {} points.", rubric.max_score()))
        }
    }
}

fn warn(rubric: &Rubric) {
    rubric.notes.iter().for_each(|note| to_stderr(&remark("warning", note, stderr_width())));
}

fn announce(written: &Path, advice: &str) -> Result<(), Error> {
    Destination::Stdout.write(&format!("Wrote {}.{advice}\n", harmless(&written.display().to_string())))?;
    Ok(())
}
