//! Compiles `preload/` into the library that devros embeds. For a system that the library is not
//! written for it is left empty, and builds go unwatched.

use std::error::Error;
use std::path::PathBuf;

const FOLDER: &str = "src/observe/preload";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={FOLDER}");
    let library =
        PathBuf::from(std::env::var_os("OUT_DIR").ok_or("no OUT_DIR")?).join("preload.so");
    let is = |key: &str, value: &str| {
        std::env::var(format!("CARGO_CFG_TARGET_{key}")).is_ok_and(|it| it == value)
    };
    if !(is("OS", "linux") && is("ENV", "gnu") && is("POINTER_WIDTH", "64")) {
        return Ok(std::fs::write(library, "")?);
    }
    let compiler = cc::Build::new().opt_level(2).debug(false).warnings(true).try_get_compiler()?;
    let mut command = compiler.to_command();
    command.current_dir(FOLDER).args(["-std=gnu11", "-shared", "-fPIC", "-fvisibility=hidden"]);
    // Before the constructors of other libraries, which may read files too.
    command.args(["-Wl,-z,initfirst", "-Wl,-z,now", "-s"]);
    command.args(["files.c", "log.c", "python.c", "spawn.c", "times.c"]);
    if command.arg("-ldl").arg("-o").arg(library).status()?.success() {
        Ok(())
    } else {
        Err(format!("cannot compile {FOLDER}").into())
    }
}
