//! The feedback pages in one zip, named so that Canvas or Moodle gives each to its student.

use std::collections::BTreeSet;
use std::io::{self, Cursor, Write};

use zip::write::{SimpleFileOptions, ZipWriter};

use crate::check::Error;
use crate::grade::{Account, Grade, OutFolder, Student};
use crate::system::writing::unwritable;

pub(crate) const FEEDBACK_ZIP: &str = "feedback.zip";

pub(crate) fn takes_feedback_zip(students: &[&Student]) -> bool {
    students.iter().any(|student| entry_name(student).is_some())
}

/// Packs the pages that are in `out`. Gives a note for each student who has to be left out.
pub(crate) fn feedback_zip(grades: &[Grade], out: &OutFolder) -> Result<Vec<String>, Error> {
    let (mut notes, mut taken) = (Vec::new(), BTreeSet::new());
    let mut pack = || -> io::Result<Vec<u8>> {
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        for grade in grades {
            let page = format!("feedback/{}.html", grade.feedback);
            let Some(name) = entry_name(&grade.student).filter(|name| taken.insert(name.clone())) else {
                notes.push(format!(
                    "`{page}` is not in `{FEEDBACK_ZIP}`: the download has no upload or id to send it to."
                ));
                continue;
            };
            archive.start_file(name, SimpleFileOptions::default().compression_level(Some(2)))?;
            archive.write_all(&out.read(&page).ok_or_else(|| io::Error::other(format!("`{page}` is gone")))?)?;
        }
        Ok(archive.finish()?.into_inner())
    };
    out.write_own(FEEDBACK_ZIP, &pack().map_err(|error| unwritable(FEEDBACK_ZIP.as_ref(), error))?)?;
    Ok(notes)
}

/// Both split a name at its underscores, and go by the numbers in it.
fn entry_name(Student { name, id, account, .. }: &Student) -> Option<String> {
    match account {
        Account::Canvas { attachment } => {
            let name: String = name.chars().filter(|letter| letter.is_alphanumeric()).collect();
            // The first number is taken for the user's.
            let name = if name.contains(char::is_alphabetic) { name } else { format!("group{name}") };
            Some(format!("{name}_{id}_{}_feedback.html", (*attachment)?))
        }
        Account::Moodle if !id.is_empty() => {
            let name: String =
                name.chars().map(|it| if it.is_alphanumeric() || it == '-' { it } else { ' ' }).collect();
            Some(format!("{}_{id}_assignsubmission_file_/feedback.html", name.trim()))
        }
        _ => None,
    }
}
