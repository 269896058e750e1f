//! Compiling one line, to learn whether a helper answers and which compiler it has.

use std::ffi::{OsStr, OsString};
use std::io;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::system::Environment;
use crate::system::read::{self, Limit};
use crate::tools::engines::{Engine, Host};

/// It is ended when this is dropped.
pub struct Probe {
    child: Child,
    folder: TempDir,
    pub compiler: OsString,
    pub began: Instant,
}

/// A compiler's version, and the number that ELF has for the processor that it compiles for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Identity {
    pub version: String,
    pub processor: Vec<u8>,
}

impl Probe {
    /// With no `host`, on this machine.
    pub fn start(
        host: Option<(Engine, &Host)>,
        compiler: &OsStr,
        environment: &Environment,
    ) -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix("devros-probe-").tempdir()?;
        fs_err::write(folder.path().join("probe.c"), "int probe;\n")?;
        let mut command = environment.command(host.map_or(compiler, |it| it.0.program().as_ref()));
        if let Some((_, host)) = host {
            // With the build's own locks, it would wait for one of the build's slots.
            command.arg(compiler).envs(host.variables.clone()).env("DISTCC_DIR", folder.path());
        }
        command.args(["-c", "probe.c", "-o", "probe.o"]).current_dir(folder.path());
        command.stdin(Stdio::null()).stdout(Stdio::null());
        let child = command.stderr(std::fs::File::create(folder.path().join("errors"))?).spawn()?;
        Ok(Self { child, folder, compiler: compiler.into(), began: Instant::now() })
    }

    /// `None` while it runs. The error is the first thing that it has said.
    pub fn outcome(&mut self) -> Option<Result<Identity, String>> {
        let has_succeeded = self.child.try_wait().transpose()?.is_ok_and(|it| it.success());
        let object = read::or_empty(&self.folder.path().join("probe.o"), Limit(1));
        let errors = read::lossy(&self.folder.path().join("errors"), Limit(1));
        let said = errors.lines().next().and_then(|it| it.rsplit("ERROR: ").next());
        let identity = Identity::of(&object).filter(|_| has_succeeded);
        Some(identity.ok_or_else(|| said.unwrap_or("its compiler has failed").into()))
    }

    pub fn wait(&mut self, patience: Duration) -> Option<Result<Identity, String>> {
        while self.began.elapsed() < patience && self.child.try_wait().is_ok_and(|it| it.is_none())
        {
            std::thread::sleep(Duration::from_millis(2));
        }
        self.outcome()
    }
}

impl Drop for Probe {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Identity {
    /// A compiler signs its objects, as with `GCC: (Ubuntu 11.4.0-1ubuntu1) 11.4.0`.
    fn of(object: &[u8]) -> Option<Self> {
        let texts = object.split(|&it| it == 0).filter_map(|it| std::str::from_utf8(it).ok());
        let version = texts.into_iter().find_map(|text| {
            let of_gcc = || text.strip_prefix("GCC: ")?.rsplit(") ").next();
            let rest = of_gcc().or_else(|| Some(text.split_once("clang version ")?.1))?;
            rest.split([' ', '-']).next()
        });
        Some(Self {
            version: version.unwrap_or_default().into(),
            processor: object.get(18..20)?.into(),
        })
    }

    /// What is wrong with a helper's compiler, if this is the one here.
    pub fn fault_of(&self, helpers: &Self, compiler: &OsStr) -> Option<String> {
        let compiler = compiler.display();
        if self.processor != helpers.processor {
            Some(format!("its {compiler} compiles for another processor"))
        } else if self.version != helpers.version {
            Some(format!(
                "its {compiler} has version {}, and not {}",
                helpers.version, self.version
            ))
        } else {
            None
        }
    }
}
