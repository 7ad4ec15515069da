//! The `fracscat` command.

fn main() -> std::process::ExitCode {
    fracscat::cli::main()
}
