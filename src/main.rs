fn main() -> std::process::ExitCode {
    polyscript::cli::main()
}
