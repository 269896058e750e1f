//! What is known of each package, on disk in `<state_dir>/cache/<package>/`. `specs/formats.md`
//! lists the files. A damaged one is treated as missing.

use std::collections::{BTreeSet, HashSet};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::claims::Claims;
use super::ledger::FirstLedger;
use super::peaks::Peaks;
use super::{Dismissed, Ledger, Receipt, Record, Restored};
use crate::engine::{Digest, History};
use crate::package::PackageName;
use crate::system::guard::{self, Proof};
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::system::{Sealed, locked, paths};
use crate::workspace::Workspace;

impl Sealed for Record {
    const HEADER: &str = "devros record 3\n";
}

impl Sealed for History {
    const HEADER: &str = "devros history 2\n";
}

impl Sealed for Ledger {
    const HEADER: &str = "devros ledger 2\n";
}

impl Sealed for FirstLedger {
    const HEADER: &str = "devros ledger 1\n";
}

impl Sealed for Restored {
    const HEADER: &str = "devros restored 2\n";
}

const LIMIT: Limit = Limit(256);

/// Files that another package has installed too, with other contents.
pub struct Clash {
    pub other: PackageName,
    pub files: Vec<PathBuf>,
}

#[derive(Debug)]
pub struct Db {
    folder: PathBuf,
    /// Tells install bases apart, so that a sanitizer build does not spoil the usual one.
    suffix: String,
    /// Read when first asked for.
    claims: Mutex<Option<Claims>>,
}

impl Db {
    pub fn of(workspace: &Workspace) -> Self {
        let base = paths::shown(workspace.install_base(), &workspace.root).as_os_str();
        let tagged = || format!("-{:.12}", Digest::of([base.as_bytes()]).to_string());
        let suffix = if base == "install" { String::new() } else { tagged() };
        Self { folder: workspace.state_dir().join("cache"), suffix, claims: Mutex::default() }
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

    /// When the package was last built, or found fresh after its inputs were touched.
    pub fn recorded_at(&self, package: &PackageName) -> Option<std::time::SystemTime> {
        self.file(package, "record").metadata().and_then(|found| found.modified()).ok()
    }

    /// Whether its record is one that only an earlier release can read.
    pub fn has_earlier_record(&self, package: &PackageName) -> bool {
        let head = read::head(&self.file(package, "record"), Record::HEADER.len() as u64);
        head.starts_with(b"devros record ") && head != Record::HEADER.as_bytes()
    }

    pub fn dismissed(&self, package: &PackageName) -> Dismissed {
        load(&self.file(package, "dismissed")).unwrap_or_default()
    }

    pub fn save_dismissed(&self, package: &PackageName, all: &Dismissed) -> io::Result<()> {
        write::replace(&self.file(package, "dismissed"), all.seal()?, Mode::Private)
    }

    pub fn peaks(&self, package: &PackageName) -> Peaks {
        load(&self.file(package, "peaks")).unwrap_or_default()
    }

    pub fn save_peaks(&self, package: &PackageName, peaks: &Peaks) -> io::Result<()> {
        write::replace(&self.file(package, "peaks"), peaks.seal()?, Mode::Plain)
    }

    /// Whether `devros clean` has asked for a real build of it, and none has succeeded since.
    pub fn is_cleaned(&self, package: &PackageName) -> bool {
        self.file(package, "cleaned").exists()
    }

    pub fn set_cleaned(&self, package: &PackageName, is_cleaned: bool) -> io::Result<()> {
        let file = self.file(package, "cleaned");
        if is_cleaned { write::update(&file, "", Mode::Plain) } else { self.remove(&file) }
    }

    pub fn history(&self, package: &PackageName) -> Option<History> {
        load(&self.file(package, "history")).filter(History::is_sound)
    }

    pub fn save_history(&self, package: &PackageName, history: &History) -> io::Result<()> {
        write::replace(&self.file(package, "history"), history.seal()?, Mode::Private)
    }

    /// Whether what is installed came from the store, and not from the build folder.
    pub fn is_restored(&self, package: &PackageName) -> bool {
        self.file(package, "restored").exists()
    }

    pub fn restored(&self, package: &PackageName) -> Option<Restored> {
        let restored: Restored = load(&self.file(package, "restored"))?;
        restored.built.iter().all(|(_, history)| history.is_sound()).then_some(restored)
    }

    pub fn save_restored(&self, package: &PackageName, restored: &Restored) -> io::Result<()> {
        write::replace(&self.file(package, "restored"), restored.seal()?, Mode::Private)
    }

    /// Whether another package's build has read its build folder, which a restore leaves stale.
    pub fn is_pinned(&self, package: &PackageName) -> bool {
        self.file(package, "pinned").exists()
    }

    pub fn pin(&self, package: &PackageName) -> io::Result<()> {
        write::update(&self.file(package, "pinned"), "", Mode::Plain)
    }

    pub fn receipt(&self, package: &PackageName) -> Option<Receipt> {
        load(&self.file(package, "entry"))
    }

    pub fn save_receipt(&self, package: &PackageName, receipt: &Receipt) -> io::Result<()> {
        write::replace(&self.file(package, "entry"), receipt.seal()?, Mode::Private)
    }

    pub fn ledger(&self, package: &PackageName) -> Option<Ledger> {
        let bytes = read::bytes(&self.file(package, "ledger"), LIMIT).ok()??;
        Ledger::unseal(&bytes).or_else(|| FirstLedger::unseal(&bytes).map(Ledger::from))
    }

    pub fn save_record(&self, package: &PackageName, record: &Record) -> io::Result<()> {
        write::replace(&self.file(package, "record"), record.seal()?, Mode::Private)
    }

    pub fn save_ledger(&self, package: &PackageName, ledger: &Ledger) -> io::Result<()> {
        write::replace(&self.file(package, "ledger"), ledger.seal()?, Mode::Plain)?;
        if let Some(claims) = &mut *locked(&self.claims) {
            claims.add(package, ledger);
        }
        Ok(())
    }

    /// Those of `paths` that are in the ledger of a package other than `own`.
    pub fn installed_by_others(&self, own: &PackageName, paths: &[PathBuf]) -> HashSet<PathBuf> {
        self.installed_by(|name| name != own, paths)
    }

    /// Those of `paths` that are in the ledger of a package that `counts`.
    pub fn installed_by(
        &self,
        counts: impl Fn(&PackageName) -> bool,
        paths: &[PathBuf],
    ) -> HashSet<PathBuf> {
        let others = self.claimants(paths);
        let ledgers = others.iter().filter(|it| counts(it)).filter_map(|other| self.ledger(other));
        ledgers
            .flat_map(|ledger| {
                paths.iter().filter(move |path| ledger.files.contains(path)).cloned()
            })
            .collect()
    }

    /// Those of `paths` that other packages install with other contents than `ledger` has.
    pub fn clashes(&self, own: &PackageName, ledger: &Ledger, paths: &[PathBuf]) -> Vec<Clash> {
        let clash = |other: PackageName| {
            let theirs = self.ledger(&other)?.files;
            let differs = |it: &&PathBuf| {
                theirs.contains(it) && theirs.content(it) != ledger.files.content(it)
            };
            let files = BTreeSet::from_iter(paths.iter().filter(differs).cloned());
            (!files.is_empty()).then(|| Clash { other, files: files.into_iter().collect() })
        };
        self.claimants(paths).into_iter().filter(|it| it != own).filter_map(clash).collect()
    }

    /// What a package depended on when it was last built, at every depth.
    pub(super) fn dependencies_of(&self, record: &Record) -> HashSet<PackageName> {
        let (mut found, mut queue) =
            (HashSet::new(), Vec::from_iter(record.fingerprint.dependencies()));
        while let Some(name) = queue.pop() {
            let below = (!found.contains(&name)).then(|| self.record(&name)).flatten();
            queue.extend(below.iter().flat_map(|it| it.fingerprint.dependencies()));
            found.insert(name);
        }
        found
    }

    /// The packages whose ledgers may have any of `paths`.
    pub fn claimants(&self, paths: &[PathBuf]) -> BTreeSet<PackageName> {
        let mut claims = locked(&self.claims);
        let claims = claims.get_or_insert_with(|| self.read_claims());
        paths.iter().flat_map(|path| claims.on(path)).cloned().collect()
    }

    fn read_claims(&self) -> Claims {
        let mut claims = Claims::default();
        for package in self.folders() {
            if let Some(ledger) = self.ledger(&package) {
                claims.add(&package, &ledger);
            }
        }
        claims
    }

    /// Writes `hash.json`, which tells other programs of a successful build, and returns its path.
    pub fn save_summary(&self, package: &PackageName, key: blake3::Hash) -> io::Result<PathBuf> {
        let summary = serde_json::json!({
            "hash": key.to_hex().as_str(),
            "timestamp": format!("{:.0}", jiff::Timestamp::now()),
            "status": "success",
        });
        let file = self.summary(package);
        write::replace(&file, format!("{summary:#}\n"), Mode::Plain)?;
        Ok(file)
    }

    /// Removes all that vouches for the last build, so that a crash cannot leave the package fresh.
    pub fn withdraw(&self, package: &PackageName) -> io::Result<()> {
        for kind in ["record", "history", "restored", "entry"] {
            self.remove(&self.file(package, kind))?;
        }
        self.remove(&self.summary(package))
    }

    pub fn forget(&self, package: &PackageName) -> io::Result<()> {
        self.withdraw(package)?;
        for kind in ["ledger", "pinned", "dismissed", "peaks"] {
            self.remove(&self.file(package, kind))?;
        }
        guard::remove_empty(&self.folder.join(package));
        Ok(())
    }

    fn remove(&self, file: &Path) -> io::Result<()> {
        // Also if the package's folder is a link: a record that stayed would vouch for half a
        // build.
        guard::remove(file, Proof::StateIn(file.parent().unwrap_or(&self.folder)))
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
    use crate::engine::Phase;

    /// The sample, after checking that it is written back as it was read.
    fn open<T: Sealed>(name: &str) -> Option<T> {
        let bytes = std::fs::read(Path::new("tests/formats").join(name)).unwrap();
        T::unseal(&bytes).inspect(|value| assert_eq!(value.seal().unwrap(), bytes, "{name}"))
    }

    #[test]
    fn the_stored_samples_open_whole() {
        let record: Record = open("record-3").unwrap();
        assert!(record.is_installed && record.flags == ["--symlink-install"]);

        let history: History = open("history-2").unwrap();
        assert!(history[Phase::Build].read().any(|it| it.ends_with("src/a/data")));
        assert!(history[Phase::Build].outputs().any(|it| it.ends_with("build/a/copy")));

        let restored: Restored = open("restored-2").unwrap();
        assert!(restored.built.is_some() && !restored.placed.is_empty());

        let dismissed: Dismissed = open("dismissed-1").unwrap();
        assert_eq!(dismissed.all()[Path::new("/dev/null")].reason, "it holds nothing of its own");

        let peaks: Peaks = open("peaks-1").unwrap();
        assert_eq!((peaks.by_command.len(), peaks.largest), (1, Some(4_198_400)));

        let ledger = Ledger::from(open::<FirstLedger>("ledger-1").unwrap());
        assert_eq!(ledger.links().collect::<Vec<_>>(), [(Path::new("a/link"), Path::new("file"))]);

        let ledger: Ledger = open("ledger-2").unwrap();
        assert_eq!(ledger.unproven, [Path::new("a/signed")]);
        assert_eq!(ledger.seeded, [Path::new("a/db")]);
    }

    #[test]
    fn the_caches_of_earlier_releases_count_as_missing() {
        assert_eq!([open::<Record>("record-1"), open("record-2")], [None, None]);
        assert_eq!(open::<History>("history-1"), None);
        assert_eq!(open::<Restored>("restored-1"), None);
    }
}
