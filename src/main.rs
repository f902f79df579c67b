//! The `procfold` command.

fn main() -> std::process::ExitCode {
    procfold::cli::run()
}
