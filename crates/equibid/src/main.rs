//! The `equibid` command.

fn main() -> std::process::ExitCode {
    equibid::cli::run(std::env::args_os()).into()
}
