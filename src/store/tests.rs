//! The stored formats, and their readers against entries that no build would make.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use proptest::prelude::*;
use proptest::sample::{Index as Pick, select};

use super::blob::Blob;
use super::cipher::{Cipher, Part};
use super::cover::Cover;
use super::local::Local;
use super::manifest::Manifest;
use super::stub::{Index, Stub};
use super::usage::Usage;
use super::{Item, Kind, Place, SecretKey, archive, pack};
use crate::prefix::ExtraHook;
use crate::relocate::{Root, RootUse};
use crate::system::{Sealed, fuzzing};

const STUB: &[u8] = include_bytes!("../../tests/formats/store-2/stub");
const INDEX: &[u8] = include_bytes!("../../tests/formats/store-2/index");
const MANIFEST: &[u8] = include_bytes!("../../tests/formats/store-2/manifest");
const ARCHIVE: &[u8] = include_bytes!("../../tests/formats/store-2/files");
const BLOB: &[u8] = include_bytes!("../../tests/formats/store-2/blob");

const PACK: &[u8] = include_bytes!("../../tests/formats/pack-1");

fn blobs() -> impl Iterator<Item = std::io::Result<&'static [u8]>> {
    std::iter::once(Ok(BLOB))
}

fn cipher() -> Cipher {
    let secret = include_str!("../../tests/formats/store-2/secret").trim().parse().unwrap();
    Cipher::new(secret, Cover::split(MANIFEST).unwrap().0.salt)
}

fn sample() -> Manifest {
    Manifest::decrypt(Cover::split(MANIFEST).unwrap().1, &cipher()).unwrap()
}

fn reopened(manifest: &Manifest) -> std::io::Result<Manifest> {
    Manifest::decrypt(&manifest.encrypt(&cipher()).unwrap(), &cipher())
}

fn encrypted(part: Part, plain: &[u8]) -> Vec<u8> {
    let mut to = cipher().around(part, Vec::new());
    to.write_all(&zstd::bulk::compress(plain, 1).unwrap()).unwrap();
    to.inner
}

/// Unpacks beside a folder `outside`, and returns what is then in that and beside it.
fn strays(manifest: &Manifest, archive: &[u8]) -> Vec<PathBuf> {
    let top = tempfile::tempdir().unwrap();
    let (staging, outside) = (top.path().join("a/b/staging"), top.path().join("outside"));
    std::fs::create_dir(&outside).unwrap();
    let _ = archive::unpack(manifest, archive, blobs(), &cipher(), &staging, &Root::new(&outside));
    let all = walkdir::WalkDir::new(top.path()).into_iter().map(|it| it.unwrap().into_path());
    all.filter(|it| !staging.starts_with(it) && !it.starts_with(&staging) && *it != outside)
        .collect()
}

#[test]
fn the_stored_samples_open_whole() {
    let (stub, index, manifest) =
        (Stub::unseal(STUB).unwrap(), Index::unseal(INDEX).unwrap(), sample());
    assert_eq!((stub.seal().unwrap(), index.seal().unwrap()), (STUB.into(), INDEX.into()));
    let (cover, rest) = Cover::split(MANIFEST).unwrap();
    assert_eq!((stub.manifest, cover.archive), (Blob::of(MANIFEST), Blob::of(ARCHIVE)));
    assert_eq!(Cover::split(&cover.before(rest).unwrap()).unwrap(), (cover.clone(), rest));
    assert_eq!(
        (reopened(&manifest).unwrap(), manifest.key.label()),
        (manifest.clone(), cover.label)
    );
    let key = SecretKey::parse(include_str!("../../tests/formats/store-1/key")).unwrap();
    assert_eq!(index.0, [stub.signed_by(&key)]);
    let usage = Usage::parse(include_str!("../../tests/formats/store-1/usage"));
    assert_eq!((usage.hits, usage.misses), (1, 2));

    let staging = tempfile::tempdir().unwrap();
    let misfit = archive::unpack(
        &manifest,
        ARCHIVE,
        blobs(),
        &cipher(),
        staging.path(),
        &Root::new("/new".as_ref()),
    );
    assert_eq!(misfit.unwrap(), None);
    assert_eq!(cover.blobs, [Blob::of(BLOB)]);
    assert_eq!(std::fs::read(staging.path().join("prefix/large")).unwrap(), [0; 128 << 10]);
    assert_eq!(std::fs::read(staging.path().join("prefix/where")).unwrap(), b"/new/src/a\n");
    assert_eq!(
        staging.path().join("prefix/link").read_link().unwrap(),
        Path::new("/new/src/a/data")
    );
}

#[test]
fn an_entry_of_version_1_is_not_used() {
    assert_eq!(Stub::unseal(include_bytes!("../../tests/formats/store-1/stub")), None);
    assert_eq!(Index::unseal(include_bytes!("../../tests/formats/store-1/index")), None);
    assert!(Cover::split(include_bytes!("../../tests/formats/store-1/manifest")).is_err());
}

#[test]
fn other_inputs_or_another_key_do_not_open_an_entry() {
    let (cover, encrypted) = Cover::split(MANIFEST).unwrap();
    let (manifest, inputs) = (sample(), blake3::hash(b"inputs"));
    let other_key = manifest.key.clone().with("-DTOKEN", ["other"]);
    assert_ne!(manifest.key.secret(inputs), other_key.secret(inputs));
    let cipher = Cipher::new(manifest.key.secret(inputs), cover.salt);
    assert!(Manifest::decrypt(encrypted, &cipher).is_err());
    assert!(zstd::decode_all(ARCHIVE).is_err() && zstd::decode_all(BLOB).is_err());
}

fn file(path: &str, size: u64) -> Item {
    Item {
        place: Place::Prefix,
        path: path.into(),
        kind: Kind::File { size, mode: 0o644, root_use: RootUse::Free },
    }
}

fn link(path: &str, target: &str) -> Item {
    Item { kind: Kind::Link(target.into()), ..file(path, 0) }
}

#[test]
fn a_manifest_that_leaves_its_folders_or_its_limits_is_refused() {
    let refusal = |manifest: Manifest| reopened(&manifest).unwrap_err().to_string();
    let setuid = Item {
        kind: Kind::File { size: 0, mode: 0o4755, root_use: RootUse::Free },
        ..file("a", 0)
    };
    for (items, said) in [
        (vec![file("../a", 0)], "not inside"),
        (vec![file("/a", 0)], "not inside"),
        (vec![file("a", 0), file("a", 0)], "comes twice"),
        (vec![link("a", "/etc"), file("a/b", 0)], "written through \"a\""),
        (vec![link("share", "/etc")], "written through \"share\""),
        (vec![link("share/a/hook", "/etc")], "written through"),
        (vec![setuid], "special mode"),
        (vec![file("a", u64::MAX), file("b", 2)], "larger than 16 GiB"),
        (vec![file("a", 0); 200_001], "more than 200000 files"),
    ] {
        let refusal = refusal(Manifest { items, ..sample() });
        assert!(refusal.contains(said), "{refusal}");
    }
    let hooks = vec![ExtraHook::SetToFolder { name: "../../../a".into(), variable: "A".into() }];
    assert!(refusal(Manifest { hooks, ..sample() }).contains("a hook"));
}

fn mutated(bytes: &[u8], changes: &[(Pick, Option<u8>)]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for (at, byte) in changes {
        let at = at.index(bytes.len());
        bytes.splice(at..=at, *byte);
    }
    bytes
}

fn changes() -> impl Strategy<Value = Vec<(Pick, Option<u8>)>> {
    let byte = prop_oneof![any::<u8>(), select(&b"\0\x01\x02./\xff"[..])];
    prop::collection::vec((any::<Pick>(), prop::option::weighted(0.9, byte)), 1..4)
}

/// Reads a pack into an empty store. Returns whether that went well, and the pack of what is there then.
fn repacked(bytes: &[u8], is_trusted: bool) -> (bool, usize, Blob) {
    let top = tempfile::tempdir().unwrap();
    let local = Local { folder: top.path().join("store"), max_size: u64::MAX, is_chosen: true };
    let is_read = pack::read(&local, bytes, |stub| is_trusted && stub.is_signed()).is_ok();
    let stubs = walkdir::WalkDir::new(local.top()).into_iter().flatten().map(|it| it.into_path());
    let name = |stub: PathBuf| {
        Some(stub.strip_prefix(local.top()).ok()?.to_str()?.strip_suffix(".stub")?.to_owned())
    };
    let entries = Vec::from_iter(stubs.filter_map(name).map(|it| local.named(&it)));
    let pack = pack::write(&local, &entries, Stub::clone).unwrap();
    (is_read, pack.entries, pack.blob)
}

#[test]
fn the_stored_pack_brings_its_command_if_that_is_trusted() {
    assert_eq!(repacked(PACK, true), (true, 1, Blob::of(PACK)));
    assert_eq!(repacked(PACK, false).1, 0);
}

proptest! {
    #![proptest_config(fuzzing())]

    #[test]
    fn a_spoilt_pack_brings_its_command_whole_or_not_at_all(at: Pick, flip in 1..=u8::MAX, is_cut: bool) {
        let (mut bytes, at) = (PACK.to_vec(), at.index(PACK.len()));
        if is_cut { bytes.truncate(at) } else { bytes[at] ^= flip }
        let (_, entries, blob) = repacked(&bytes, true);
        prop_assert!(entries == 0 || blob == Blob::of(PACK));
    }

    #[test]
    fn no_list_that_is_accepted_writes_outside(
        items in prop::collection::vec(("(a|b|\\.\\.)(/(a|b|\\.\\.|)){0,2}", any::<bool>()), 1..4),
    ) {
        let target = sample().footprint.root.display().to_string();
        let item = |(path, is_link): &(String, bool)| if *is_link { link(path, &target) } else { file(path, 0) };
        let manifest = Manifest { items: items.iter().map(item).collect(), ..sample() };
        if manifest.check().is_ok() {
            prop_assert_eq!(strays(&manifest, ARCHIVE), [""; 0].map(PathBuf::from));
        }
    }

    /// The changes go under the checksums and the compression, as a signer's could.
    #[test]
    fn an_altered_entry_is_refused_or_stays_in_its_folder(in_list in changes(), in_files in changes()) {
        let mut manifest = sample();
        let items = mutated(&postcard::to_stdvec(&manifest.items).unwrap(), &in_list);
        manifest.items = postcard::from_bytes(&items).unwrap_or(manifest.items);
        let body = postcard::to_stdvec(&manifest).unwrap();
        let mut files = Vec::new();
        zstd::Decoder::new(cipher().around(Part::Archive, ARCHIVE)).unwrap().read_to_end(&mut files).unwrap();
        let files = encrypted(Part::Archive, &mutated(&files, &in_files));
        let mut manifests = Vec::from([body.clone(), mutated(&body, &in_files)].map(|it| encrypted(Part::Manifest, &it)));
        manifests.extend(Cover::split(&mutated(MANIFEST, &in_list)).map(|(_, rest)| rest.to_vec()));
        for manifest in manifests.iter().filter_map(|it| Manifest::decrypt(it, &cipher()).ok()) {
            for archive in [&files, &mutated(ARCHIVE, &in_files)] {
                prop_assert_eq!(strays(&manifest, archive), [""; 0].map(PathBuf::from));
            }
        }
    }

    #[test]
    fn an_altered_index_has_no_signed_stub_but_those_that_it_had(changes in changes()) {
        let index = Index::unseal(INDEX).unwrap();
        let body = mutated(&postcard::to_stdvec(&index).unwrap(), &changes);
        for stub in postcard::from_bytes::<Index>(&body).unwrap_or_default().0 {
            prop_assert!(!stub.is_signed() || index.0.contains(&stub));
        }
    }
}
