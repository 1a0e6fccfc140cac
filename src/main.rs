fn main() -> std::process::ExitCode {
    fbglass::cli::main()
}
