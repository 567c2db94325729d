//! `quest`.

fn main() -> std::process::ExitCode {
    quest::cli::main()
}
