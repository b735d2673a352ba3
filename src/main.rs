//! The `doorway` command.

fn main() -> std::process::ExitCode {
    doorway::run_command_line()
}
