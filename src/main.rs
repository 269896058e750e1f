fn main() -> std::process::ExitCode {
    devros::run()
}
