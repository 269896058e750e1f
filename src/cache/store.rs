//! Records and ledgers on disk: `<state_dir>/cache/<package>/`.
//!
//! One that does not check out is treated as missing.

use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::{Digest, Ledger, Record};
use crate::package::PackageName;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::system::{Sealed, paths};
use crate::workspace::Workspace;

impl Sealed for Record {
    const HEADER: &str = "devros record 1\n";
}

impl Sealed for Ledger {
    const HEADER: &str = "devros ledger 1\n";
}

const LIMIT: Limit = Limit(256);

#[derive(Debug, Clone)]
pub struct Store {
    folder: PathBuf,
    /// Tells install bases apart, so that a sanitizer build does not spoil the usual one.
    suffix: String,
}

impl Store {
    pub fn of(workspace: &Workspace) -> Self {
        let base = paths::shown(workspace.install_base(), &workspace.root).as_os_str();
        let tagged = || format!("-{:.12}", Digest::of([base.as_bytes()]).to_string());
        let suffix = if base == "install" { String::new() } else { tagged() };
        Self { folder: workspace.state_dir().join("cache"), suffix }
    }

    /// The packages that have a ledger.
    pub fn packages(&self) -> Vec<PackageName> {
        let mut names = self.folders();
        names.retain(|name| self.file(name, "ledger").exists());
        names
    }

    /// Like [`Self::packages`] but cheaper, with the packages of other install bases too.
    pub fn folders(&self) -> Vec<PackageName> {
        let entries = std::fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let mut names: Vec<_> =
            entries.filter_map(|it| Some(it.file_name().to_str()?.into())).collect();
        names.sort_unstable();
        names
    }

    pub fn record(&self, package: &PackageName) -> Option<Record> {
        load(&self.file(package, "record"))
    }

    pub fn ledger(&self, package: &PackageName) -> Option<Ledger> {
        load(&self.file(package, "ledger"))
    }

    pub fn save_record(&self, package: &PackageName, record: &Record) -> io::Result<()> {
        write::replace(&self.file(package, "record"), record.seal()?, Mode::Plain)
    }

    pub fn save_ledger(&self, package: &PackageName, ledger: &Ledger) -> io::Result<()> {
        write::replace(&self.file(package, "ledger"), ledger.seal()?, Mode::Plain)
    }

    /// Writes `hash.json`, which tells other programs of a successful build, and returns its path.
    pub fn announce(&self, package: &PackageName, record: &Record) -> io::Result<PathBuf> {
        let summary = serde_json::json!({
            "hash": record.hash().to_hex().as_str(),
            "timestamp": format!("{:.0}", jiff::Timestamp::now()),
            "status": "success",
        });
        let file = self.summary(package);
        write::replace(&file, format!("{summary:#}\n"), Mode::Plain)?;
        Ok(file)
    }

    /// From here on, a crash leaves "unknown" and never "done".
    pub fn withdraw(&self, package: &PackageName) -> io::Result<()> {
        write::remove(&self.file(package, "record"))?;
        write::remove(&self.summary(package))
    }

    pub fn forget(&self, package: &PackageName) -> io::Result<()> {
        self.withdraw(package)?;
        write::remove(&self.file(package, "ledger"))?;
        super::remove_empty_folders(&self.folder, &Path::new(package.as_str()).join("ledger"));
        Ok(())
    }

    fn summary(&self, package: &PackageName) -> PathBuf {
        self.file(package, "hash").with_extension("json")
    }

    fn file(&self, package: &PackageName, kind: &str) -> PathBuf {
        self.folder.join(package).join(format!("{kind}{}", self.suffix))
    }
}

fn load<T: Sealed>(file: &Path) -> Option<T> {
    T::unseal(&read::bytes(file, LIMIT).ok()??)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cache::{Role, Standing};

    const SAMPLE_RECORD: &[u8] = include_bytes!("../../tests/formats/record-1");
    const SAMPLE_LEDGER: &[u8] = include_bytes!("../../tests/formats/ledger-1");

    #[test]
    fn the_stored_samples_open_whole() {
        let record = Record::unseal(SAMPLE_RECORD).unwrap();
        assert_eq!(
            (record.standing, &record.flags[..]),
            (Standing::Installed, &["--symlink-install".to_owned()][..])
        );
        assert!(record.sources.files.contains(Path::new("package.xml")));
        assert!(record.inputs(Role::Tool).unwrap().contains(Path::new("/usr/bin/sh")));
        assert_eq!(record.seal().unwrap(), SAMPLE_RECORD);

        let ledger = Ledger::unseal(SAMPLE_LEDGER).unwrap();
        assert_eq!(ledger.links().collect::<Vec<_>>(), [(Path::new("a/link"), Path::new("file"))]);
        assert_eq!(ledger.seal().unwrap(), SAMPLE_LEDGER);
    }
}
