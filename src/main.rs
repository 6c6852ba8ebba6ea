fn main() -> std::process::ExitCode {
    viscogap::run_command_line()
}
