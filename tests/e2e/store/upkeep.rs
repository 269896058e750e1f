//! `devros store status`, `gc` and `verify`, and the settings.

use serde_json::Value;

use crate::support::Workspace;

fn status(ws: &Workspace) -> Value {
    serde_json::from_str(&ws.devros("store status --format json").succeeds().stdout).unwrap()
}

#[test]
fn status_counts_entries_hits_and_the_time_saved() {
    let ws = Workspace::new().with_store();
    assert_eq!(status(&ws)["entries"], 0);
    ws.scripted("a", &[], "sleep 2").build("");
    ws.remove_outputs().build("").restores(&["a"]);
    ws.devros("store gc").succeeds().says("0 entries");
    let status = status(&ws);
    assert_eq!([&status["entries"], &status["hits"], &status["misses"]], [1, 1, 1]);
    assert!(
        status["seconds_saved"].as_f64() > Some(0.0) && status["size"].as_u64() > Some(0),
        "{status}"
    );
    assert_eq!(
        (&status["path"], &status["max_size"]),
        (&ws.store().to_str().into(), &(10_u64 << 30).into())
    );
    ws.devros("store status")
        .succeeds()
        .prints("of 10.0 GiB, in 1 entry\nhits       1 of 2 look-ups\n");
}

#[test]
fn the_least_recently_used_entries_go_first() {
    let ws = Workspace::new().with_store();
    ws.copying("a", "").set("store.max_size = '250 KiB'");
    ws.bash("for n in 1 2 3; do head -c 100k /dev/urandom >../$n; done; head -c 300k /dev/urandom >../4").succeeds();
    let build = |data: u8| {
        ws.bash(&format!("cp ../{data} src/a/data")).succeeds();
        ws.build("--explain")
    };
    build(1);
    build(2);
    build(1).restores(&["a"]);
    build(3).builds(&["a"]);
    assert_eq!(status(&ws)["entries"], 2);
    build(4).says("larger than [store] max_size");
    build(1).restores(&["a"]);
    build(2).builds(&["a"]);

    ws.write(ws.store().join("v2/a/notes.txt"), "mine");
    ws.devros("store gc --all").succeeds().says("2 entries");
    assert_eq!(
        (&status(&ws)["size"], ws.has(ws.store().join("v2/a/notes.txt"))),
        (&0.into(), true)
    );
}

#[test]
fn gc_removes_the_entries_of_the_former_layout_and_nothing_beside_them() {
    let ws = Workspace::new().with_store();
    ws.copying("a", "1").build("");
    let (former, name) = (ws.store().join("v1"), "0".repeat(64));
    let samples = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/store-1");
    for ending in ["stub", "manifest", "files"] {
        let sample = std::fs::read(samples.join(ending)).unwrap();
        ws.write(former.join(format!("a/{name}/{name}.{ending}")), sample);
    }
    ws.write(former.join(".usage"), "1 1 1 1\n").write(former.join("notes.txt"), "mine");
    assert_eq!(status(&ws)["entries"], 1);
    ws.devros("store gc").succeeds().says("Evicted 1 entry");
    assert_eq!(Vec::from_iter(ws.tree(former.to_str().unwrap()).into_keys()), ["notes.txt"]);
    ws.remove_outputs().build("").restores(&["a"]);
}

#[test]
fn verify_removes_the_damaged_entries() {
    let ws = Workspace::new().with_store();
    ws.copying("a", "1").copying("b", "2").build("");
    std::fs::write(&ws.stored("b", "files")[0], "junk").unwrap();
    ws.devros("store verify")
        .fails()
        .says("Removed an entry of b: it is cut short")
        .says("1 sound, 1 damaged");
    ws.devros("store verify").succeeds().says("1 entry: 1 sound, 0 damaged");
}

#[test]
fn the_store_can_be_turned_off_and_wrong_settings_are_named() {
    let ws = Workspace::new().with_store();
    ws.copying("a", "1").set("store.enabled = false").build("");
    assert!(!ws.store().exists());
    for (setting, said) in [
        ("max_size = 'lots'", "store.max_size: write a size above 0"),
        ("remote.public_keys = ['abc']", "64 hex digits"),
        ("remote.url = 'ftp://host'", "s3://BUCKET/PREFIX or a folder"),
        ("remote.url = 'https://me:hunter2@127.0.0.1'", "may not hold credentials"),
    ] {
        ws.write("devros.local.toml", format!("[store]\n{setting}"));
        ws.devros("build").fails().says("devros.local.toml:2: ").says(said).never_says("hunter2");
    }
}

#[test]
fn a_large_file_that_two_entries_have_is_kept_once_and_goes_with_the_last() {
    let ws = Workspace::new().with_store();
    ws.scripted("a", &[], "mkdir -p $DEVROS_INSTALL_DIR; cp small large $DEVROS_INSTALL_DIR");
    ws.bash("head -c 1M /dev/urandom >src/a/large").succeeds();
    let size = || status(&ws)["size"].as_u64().unwrap() >> 20;
    for small in ["1", "2", "3"] {
        ws.write("src/a/small", small).build("").builds(&["a"]);
    }
    assert_eq!((status(&ws)["entries"].as_u64(), size()), (Some(3), 1));
    ws.devros("store gc").succeeds();
    ws.write("src/a/small", "1").remove_outputs().build("").restores(&["a"]);
    ws.bash("cmp src/a/large install/a/large").succeeds();

    ws.bash("truncate -s -1 ~/.cache/devros/store/v2/.blobs/*").succeeds();
    ws.remove_outputs().build("").builds(&["a"]).says("is damaged");
    ws.devros("store verify").succeeds().says("3 sound");
    ws.devros("store gc --all").succeeds();
    assert_eq!(status(&ws)["size"], 0);
}
