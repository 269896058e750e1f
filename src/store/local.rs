//! The store on this machine: `v2/PACKAGE/KEY/MANIFEST.{stub,manifest,files}` for each entry, and
//! `v2/.blobs/SHA256` for the large files that entries share.

use std::cmp::Reverse;
use std::io::{self, Read};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use tempfile::{NamedTempFile, TempPath};

use super::blob::{Blob, damage};
use super::cover::Cover;
use super::key::Label;
use super::packing;
use super::stub::Stub;
use crate::package::PackageName;
use crate::report::{Error, Result};
use crate::system::guard::{self, Proof};
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::system::{Environment, Sealed, paths};
use crate::workspace::store_settings::StoreSettings;

/// It shows the folder to be a store. Backup programs pass over a folder with its first line.
const TAG: (&str, &str) =
    ("CACHEDIR.TAG", "Signature: 8a477f597d28d172789f06886806bc55\n# The store of devros.\n");
pub(super) const ENDINGS: [&str; 3] = ["stub", "manifest", "files"];
/// It stands for the package in the path of a command's entry.
const COMMANDS: &str = ".commands";
const TEMPORARY: &str = ".devros-";

#[derive(Debug, Clone)]
pub struct Local {
    pub folder: PathBuf,
    pub max_size: u64,
    /// Whether a setting names the folder.
    pub(super) is_chosen: bool,
}

impl Local {
    pub fn of(settings: &StoreSettings, environment: &Environment) -> Result<Self> {
        let folder =
            |name| environment.non_empty(name).map(Path::new).filter(|it| it.is_absolute());
        let cache = folder("XDG_CACHE_HOME").map(Path::to_owned);
        let cache = cache.or_else(|| Some(folder("HOME")?.join(".cache")));
        let folder = settings.path.clone().or_else(|| Some(cache?.join("devros/store")));
        let folder = folder.ok_or_else(|| {
            Error::new("there is no home folder to keep the store in").help("set [store] path")
        })?;
        Ok(Self { folder, max_size: settings.max_size.0, is_chosen: settings.path.is_some() })
    }

    pub(super) fn is_claimed(&self) -> bool {
        Proof::OpensWith(&[TAG.1]).of(&self.folder.join(TAG.0)).is_some()
    }

    /// Makes the folder a store, unless it holds something else.
    pub(super) fn claim(&self) -> io::Result<()> {
        if self.is_claimed() {
            return Ok(());
        }
        std::fs::DirBuilder::new().recursive(true).mode(0o700).create(&self.folder)?;
        let is_foreign = |it: PathBuf| !it.ends_with("lost+found") && !is_temporary(&it);
        // Another build may be claiming it too.
        if guard::entries(&self.folder).any(is_foreign) && !self.is_claimed() {
            return Err(io::Error::other("it holds other files, so it is no store"));
        }
        write::replace(&self.folder.join(TAG.0), TAG.1, Mode::Plain)
    }

    /// The folder of this version of the layout.
    pub(super) fn top(&self) -> PathBuf {
        self.folder.join("v2")
    }

    /// That of the layout before. Its entries may hold secrets, and are only ever removed.
    pub(super) fn former_top(&self) -> PathBuf {
        self.folder.join("v1")
    }

    /// A file to write an archive or a blob to, before its name is known.
    pub(super) fn temporary(&self) -> io::Result<NamedTempFile> {
        self.claim()?;
        fs_err::create_dir_all(self.top())?;
        tempfile::Builder::new().prefix(TEMPORARY).tempfile_in(self.top())
    }

    pub(super) fn put(
        &self,
        label: &Label,
        stub: &Stub,
        manifest: &[u8],
        archive: NamedTempFile,
    ) -> io::Result<Entry> {
        let entry = self.entry(label, stub);
        let (sealed, size) = (stub.seal()?, archive.as_file().metadata()?.len());
        write::replace(&entry.file("manifest"), manifest, Mode::Plain)?;
        archive.persist(entry.file("files"))?;
        write::replace(&entry.file("stub"), &sealed, Mode::Plain)?;
        self.note_growth(size + (manifest.len() + sealed.len()) as u64);
        Ok(entry)
    }

    fn folder_of(&self, label: &Label) -> PathBuf {
        let group = if label.is_of_a_command() { COMMANDS } else { label.package.as_str() };
        self.top().join(group).join(label.digest())
    }

    pub(super) fn entry(&self, label: &Label, stub: &Stub) -> Entry {
        Entry(self.folder_of(label).join(stub.manifest.name()))
    }

    fn blobs(&self) -> PathBuf {
        self.top().join(".blobs")
    }

    pub(super) fn blob_file(&self, blob: &Blob) -> PathBuf {
        self.blobs().join(blob.name())
    }

    /// Checked, and open at its start.
    pub(super) fn open_blob(&self, blob: &Blob) -> io::Result<std::fs::File> {
        blob.open(&self.blob_file(blob))
    }

    /// It replaces the one that is there, which may be damaged.
    pub(super) fn put_blob(&self, blob: &Blob, file: TempPath) -> io::Result<()> {
        fs_err::create_dir_all(self.blobs())?;
        let is_new = !self.blob_file(blob).exists();
        file.persist(self.blob_file(blob))?;
        if is_new {
            self.note_growth(blob.size);
        }
        Ok(())
    }

    /// Each with its size. Files with other names are not the store's.
    pub(super) fn blob_files(&self) -> impl Iterator<Item = (PathBuf, u64)> + use<> {
        guard::entries(&self.blobs()).filter_map(|file| {
            blake3::Hash::from_hex(file.file_name()?.as_encoded_bytes()).ok()?;
            let size = file.symlink_metadata().ok().filter(|it| it.is_file())?.len();
            Some((file, size))
        })
    }

    /// The most recently used first.
    pub(super) fn entries(&self, label: &Label) -> Vec<Entry> {
        entries_in([self.folder_of(label)])
    }

    /// The same for every key of a package.
    pub(super) fn entries_of(&self, package: &PackageName) -> Vec<Entry> {
        entries_in(guard::entries(&self.top().join(package)))
    }

    /// The entry with this [`Entry::name`].
    pub(super) fn named(&self, name: &str) -> Entry {
        Entry(self.top().join(name))
    }

    pub(super) fn remove(&self, entry: &Entry) -> io::Result<()> {
        let proof = Proof::RecordedIn(&self.folder);
        let mut files = ENDINGS.into_iter().filter(|_| self.is_claimed()).map(|it| entry.file(it));
        files.try_for_each(|file| guard::remove(&file, proof))
    }
}

pub(super) fn is_temporary(path: &Path) -> bool {
    path.file_name().is_some_and(|it| it.as_encoded_bytes().starts_with(TEMPORARY.as_bytes()))
}

fn entries_in(folders: impl IntoIterator<Item = PathBuf>) -> Vec<Entry> {
    let files = folders.into_iter().flat_map(|folder| guard::entries(&folder));
    let stubs = files.filter(|it| it.extension().is_some_and(|it| it == "stub"));
    let mut entries = Vec::from_iter(stubs.map(|it| Entry(it.with_extension(""))));
    entries.sort_by_cached_key(|it| {
        Reverse(it.file("stub").metadata().and_then(|it| it.modified()).ok())
    });
    entries
}

/// The path of an entry's files, less their endings. Another process may evict them at any moment.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry(pub(super) PathBuf);

impl Entry {
    pub fn file(&self, ending: &str) -> PathBuf {
        self.0.with_extension(ending)
    }

    /// `PACKAGE/KEY/MANIFEST`.
    pub fn name(&self) -> String {
        let top = self.0.ancestors().nth(3).unwrap_or(&self.0);
        paths::shown(&self.0, top).to_string_lossy().into_owned()
    }

    pub fn is_of_a_command(&self) -> bool {
        self.0.ancestors().nth(2).is_some_and(|it| it.ends_with(COMMANDS))
    }

    pub fn stub(&self) -> io::Result<Stub> {
        let stub = Stub::unseal(&self.read("stub", Limit(1))?);
        stub.ok_or_else(|| damage("its stub cannot be read"))
    }

    /// The file with its cover and manifest, checked.
    pub fn manifest(&self, stub: &Stub) -> io::Result<Vec<u8>> {
        let bytes = self.read("manifest", Limit(packing::LARGEST))?;
        stub.manifest.copy(&bytes[..], io::sink()).map(|()| bytes)
    }

    /// Checked, and open at its start.
    pub fn archive(&self, blob: &Blob) -> io::Result<std::fs::File> {
        blob.open(&self.file("files"))
    }

    pub fn cover(&self) -> io::Result<Cover> {
        Ok(Cover::split(&self.manifest(&self.stub()?)?)?.0)
    }

    /// Makes it the last to be evicted. In a read-only store nothing is.
    pub fn touch(&self) {
        let _ = self.open("stub").and_then(|file| file.set_modified(SystemTime::now()));
    }

    fn read(&self, ending: &str, Limit(mebibytes): Limit) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.open(ending)?.take(mebibytes << 20).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn open(&self, ending: &str) -> io::Result<std::fs::File> {
        Ok(read::open(&self.file(ending))?.into_file())
    }
}
