//! Records and ledgers on disk: `<state_dir>/cache/<package>/`.
//!
//! Each is a line that names the format and its version, a digest of the rest, and the value in
//! postcard's encoding. One that does not check out is treated as missing.

use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Digest, Ledger, Record};
use crate::package::PackageName;
use crate::system::paths;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::workspace::Workspace;

const RECORD: &str = "devros record 1\n";
const LEDGER: &str = "devros ledger 1\n";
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
        load(&self.file(package, "record"), RECORD)
    }

    pub fn ledger(&self, package: &PackageName) -> Option<Ledger> {
        load(&self.file(package, "ledger"), LEDGER)
    }

    pub fn save_record(&self, package: &PackageName, record: &Record) -> io::Result<()> {
        write::replace(&self.file(package, "record"), encode(RECORD, record)?, Mode::Plain)
    }

    pub fn save_ledger(&self, package: &PackageName, ledger: &Ledger) -> io::Result<()> {
        write::replace(&self.file(package, "ledger"), encode(LEDGER, ledger)?, Mode::Plain)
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

fn load<T: DeserializeOwned>(file: &Path, format: &str) -> Option<T> {
    decode(format, &read::bytes(file, LIMIT).ok()??)
}

fn encode(format: &str, value: &impl Serialize) -> io::Result<Vec<u8>> {
    let body = postcard::to_stdvec(value).map_err(io::Error::other)?;
    Ok([format.as_bytes(), Digest::of([&body]).as_ref(), &body].concat())
}

fn decode<T: DeserializeOwned>(format: &str, bytes: &[u8]) -> Option<T> {
    let (digest, body) = bytes.strip_prefix(format.as_bytes())?.split_first_chunk()?;
    (Digest::of([body]) == Digest(*digest)).then(|| postcard::from_bytes(body).ok())?
}

/// Paths as bytes, because they need not be UTF-8.
pub(super) mod raw_path {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    use std::path::{Path, PathBuf};

    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(path: &Path, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_bytes(path.as_os_str().as_bytes())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<PathBuf, D::Error> {
        <&[u8]>::deserialize(from).map(|bytes| OsStr::from_bytes(bytes).into())
    }
}

pub(super) mod raw_paths {
    use std::path::PathBuf;

    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    #[derive(Serialize, Deserialize)]
    struct Raw(#[serde(with = "super::raw_path")] PathBuf);

    pub fn serialize<S: Serializer>(paths: &[PathBuf], to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(paths.iter().cloned().map(Raw))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<PathBuf>, D::Error> {
        Ok(Vec::<Raw>::deserialize(from)?.into_iter().map(|Raw(path)| path).collect())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::cache::{Role, Standing};

    const SAMPLE_RECORD: &[u8] = include_bytes!("../../tests/formats/record-1");
    const SAMPLE_LEDGER: &[u8] = include_bytes!("../../tests/formats/ledger-1");

    #[test]
    fn the_stored_samples_open_whole() {
        let record: Record = decode(RECORD, SAMPLE_RECORD).unwrap();
        assert_eq!(
            (record.standing, &record.flags[..]),
            (Standing::Installed, &["--symlink-install".to_owned()][..])
        );
        assert!(record.sources.files.contains(Path::new("package.xml")));
        assert!(record.inputs(Role::Tool).unwrap().contains(Path::new("/usr/bin/sh")));
        assert_eq!(encode(RECORD, &record).unwrap(), SAMPLE_RECORD);

        let ledger: Ledger = decode(LEDGER, SAMPLE_LEDGER).unwrap();
        assert_eq!(ledger.links().collect::<Vec<_>>(), [(Path::new("a/link"), Path::new("file"))]);
        assert_eq!(encode(LEDGER, &ledger).unwrap(), SAMPLE_LEDGER);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn no_cut_or_changed_record_is_believed(at in 0..SAMPLE_RECORD.len(), bits in 1..=u8::MAX) {
            let mut changed = SAMPLE_RECORD.to_vec();
            changed[at] ^= bits;
            prop_assert_eq!(decode::<Record>(RECORD, &changed), None);
            prop_assert_eq!(decode::<Record>(RECORD, &SAMPLE_RECORD[..at]), None);
        }
    }
}
