//! Runs a compiler with little time, little memory and none of the grader's settings.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

const SECONDS: u64 = 30;
/// Of all that it prints.
const MAX_OUTPUT_BYTES: u64 = 4 << 20;
/// The rest of the environment could add options, class paths or folders of headers.
const INHERITED: [&str; 5] = ["PATH", "JAVA_HOME", "SystemRoot", "SDKROOT", "DEVELOPER_DIR"];

pub(super) struct Outcome {
    pub is_success: bool,
    pub output: String,
}

/// With `megabytes`, its address space is limited. A JVM reserves far more than it uses, and has options instead.
pub(super) fn run(program: &str, arguments: &[String], folder: &Path, megabytes: Option<u64>) -> io::Result<Outcome> {
    let mut log = tempfile::tempfile()?;
    let mut command = limited(program, megabytes)?;
    command.args(arguments).current_dir(folder).env_clear().env("LC_ALL", "C.UTF-8").env("TMPDIR", folder);
    command.envs(INHERITED.iter().filter_map(|name| Some((name, env::var_os(name)?))));
    let mut child = command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log.try_clone()?).spawn()?;
    let started = Instant::now();
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        let excess = match () {
            _ if started.elapsed() > Duration::from_secs(SECONDS) => format!("it took more than {SECONDS} seconds"),
            _ if size(&log) > MAX_OUTPUT_BYTES => "it printed too much".to_owned(),
            _ => {
                thread::sleep(Duration::from_millis(5));
                continue;
            }
        };
        stop(&mut child);
        return Err(io::Error::other(excess));
    };
    let mut output = Vec::new();
    log.rewind()?;
    log.read_to_end(&mut output)?;
    Ok(Outcome { is_success: status.success(), output: String::from_utf8_lossy(&output).into_owned() })
}

fn size(file: &File) -> u64 {
    file.metadata().map_or(0, |it| it.len())
}

#[cfg(unix)]
fn limited(program: &str, megabytes: Option<u64>) -> io::Result<Command> {
    use std::os::unix::process::CommandExt;
    let paths = env::var_os("PATH").unwrap_or_default();
    // A relative folder on the PATH would mean the one with the student's files.
    let mut places = env::split_paths(&paths).filter_map(|folder| std::path::absolute(folder.join(program)).ok());
    let place = places.find(|place| place.is_file()).ok_or_else(|| io::Error::other("it is not on the PATH"))?;
    let memory = megabytes.map(|it| format!("ulimit -v {} 2>/dev/null; ", it << 10)).unwrap_or_default();
    // The limit on processor time also ends a compiler that outlives an interrupted grading.
    let script = format!("ulimit -c 0; ulimit -t {} 2>/dev/null; {memory}exec \"$@\"", 2 * SECONDS);
    let mut command = Command::new("/bin/sh");
    command.args(["-c", &script, "sh"]).arg(place).process_group(0);
    Ok(command)
}

#[cfg(not(unix))]
fn limited(program: &str, _: Option<u64>) -> io::Result<Command> {
    Ok(Command::new(program))
}

/// Ends the child, and the group that it leads: gcc does its work in another process.
fn stop(child: &mut Child) {
    if cfg!(unix) {
        let script = format!("kill -s KILL -- -{}", child.id());
        _ = Command::new("/bin/sh").args(["-c", &script]).stderr(Stdio::null()).status();
    }
    _ = child.kill();
    _ = child.wait();
}
