//! Compiles `preload/` into the library that devros embeds. For a system that the library is not
//! written for it is left empty, and builds go unwatched.

use std::error::Error;
use std::path::PathBuf;

const FOLDER: &str = "src/trace/preload";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={FOLDER}");
    println!("cargo::rerun-if-changed=src/tools/python/hook.c");
    println!("cargo::rerun-if-changed=src/tools/python/hook.py");
    let library =
        PathBuf::from(std::env::var_os("OUT_DIR").ok_or("no OUT_DIR")?).join("preload.so");
    let is = |key: &str, values: &[&str]| {
        std::env::var(format!("CARGO_CFG_TARGET_{key}")).is_ok_and(|it| values.contains(&&*it))
    };
    let is_supported = is("OS", &["linux"])
        && is("ENV", &["gnu"])
        && is("ARCH", &["aarch64", "riscv64", "x86_64"])
        && is("POINTER_WIDTH", &["64"]);
    if !is_supported {
        return Ok(std::fs::write(library, "")?);
    }
    let compiler = cc::Build::new().opt_level(2).debug(false).warnings(true).try_get_compiler()?;
    let mut command = compiler.to_command();
    command.current_dir(FOLDER).args(include_str!("preload/arguments").split_whitespace());
    if command.arg("-o").arg(library).status()?.success() {
        Ok(())
    } else {
        Err(format!("cannot compile {FOLDER}").into())
    }
}
