//! The `tapeline` command. Its code is in the library, where the Python package finds it too.

#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    tapeline::cli::run(std::env::args_os()).into()
}
