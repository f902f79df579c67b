//! The command line. Not part of the library's interface.

/// Runs the command that the process was started with.
pub fn run() -> std::process::ExitCode {
    todo!()
}
