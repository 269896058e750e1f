//! The stated limits of manifests, settings, colcon's files and test results, each under a cap on
//! memory and time. Those of an install tree are in `environment::bad_input`.

use crate::support::Workspace;

const MANIFEST: &str = "src/app/package.xml";
const DEFAULTS: &str = "colcon_defaults.yaml";
const RESULTS: &str = "build/app/pytest.xml";

fn with_tags(tags: &str) -> Workspace {
    let ws = Workspace::new();
    ws.manifest("app", "cmake", tags);
    ws
}

/// `file` is read when blanks fill it to the limit, and refused from one byte more.
#[track_caller]
fn assert_size_limit(ws: &Workspace, file: &str, mebibytes: usize) {
    let text = ws.read(file);
    let padding = " ".repeat((mebibytes << 20) - text.len());
    ws.write(file, text + &padding).capped("list").succeeds().prints("app");
    for size in ["+1", "100G"] {
        ws.bash(&format!("truncate -s {size} {file}")).succeeds();
        let message = format!("{file}: larger than the limit of {mebibytes} MiB");
        ws.capped("list").fails().says(&message);
    }
}

/// A document type whose entity `e9` stands for ten gigabytes.
fn entities(root: &str) -> String {
    let entity = |n: u8| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10));
    let levels: String = (1..10).map(entity).collect();
    format!("<!DOCTYPE {root} [<!ENTITY e0 '0123456789'>{levels}]>")
}

fn namespaces() -> String {
    format!("<a {}/>", (0..90_000).map(|n| format!("xmlns:n{n}='u' ")).collect::<String>())
}

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    open.repeat(depth) + inner + &close.repeat(depth)
}

#[test]
fn a_manifest_is_limited_to_4_mib() {
    assert_size_limit(&with_tags(""), MANIFEST, 4);
}

#[test]
fn settings_are_limited_to_1_mib() {
    assert_size_limit(with_tags("").write("devros.toml", "build.jobs = 1\n"), "devros.toml", 1);
}

#[test]
fn yaml_is_limited_to_1_mib() {
    assert_size_limit(with_tags("").write(DEFAULTS, "list: {}\n"), DEFAULTS, 1);
}

#[test]
fn a_manifests_entities_never_expand() {
    let ws = with_tags("<depend>&e9;</depend>");
    ws.replace(MANIFEST, "<package", &(entities("package") + "<package"));
    ws.capped("list").fails().says("package.xml:2: a manifest may not define entities");
}

#[test]
fn a_manifest_is_limited_to_100_000_tags_and_64_levels() {
    let export = |inner: String| with_tags(&format!("<url>{inner}</url>")).capped("list");
    export(nested("<a>", "", "</a>", 62)).succeeds().prints("app");
    export(nested("<a>", "", "</a>", 49_000)).fails().says(":8: elements are nested more than 64");
    export("<a/>".repeat(1_000_000)).fails().says(":8: more than the limit of 100000 tags");
}

#[test]
fn a_manifest_is_limited_to_64_namespaces() {
    with_tags(&namespaces())
        .capped("list")
        .fails()
        .says(":8: more than the limit of 64 namespaces");
    let one_at_a_time: String = (0..60_000).map(|n| format!("<a xmlns='{n}'/>")).collect();
    with_tags(&format!("<url>{one_at_a_time}</url>")).capped("list").succeeds();
}

#[test]
fn a_condition_is_limited_to_64_levels() {
    let list = |depth| {
        let condition = nested("(", "a == a", ")", depth);
        with_tags(&format!("<depend condition='{condition}'>core</depend>")).capped("list")
    };
    list(64).succeeds();
    for depth in [65, 1 << 20] {
        list(depth).fails().says("package.xml:8: ").says("deeper than the limit of 64");
    }
}

#[test]
fn yaml_aliases_count_at_their_expanded_size() {
    let level = |n: u8| format!("a{n}: &a{n} [{}]\n", format!("*a{},", n - 1).repeat(10));
    let text = format!("a0: &a0 text\n{}", (1..12).map(level).collect::<String>());
    let outcome = with_tags("").write(DEFAULTS, text).capped("list").fails();
    outcome.says("defaults.yaml:7: larger than the limit of 1 MiB once its aliases are expanded");
}

#[test]
fn yaml_is_limited_to_64_levels() {
    let ws = with_tags("");
    let list = |depth| ws.write(DEFAULTS, nested("{a: ", "1", "}", depth)).capped("list");
    list(64).succeeds();
    list(65).fails().says("defaults.yaml:1: nested deeper than the limit of 64");
    list(200_000).fails().says("defaults.yaml:1: ");
}

#[test]
fn endless_nesting_in_settings_is_refused() {
    let text = format!("a = {}", nested("[", "", "]", 100_000));
    with_tags("").write("devros.toml", text).capped("list").fails().says("devros.toml:1: ");
}

#[test]
fn mixins_that_each_include_the_next_twice_are_refused() {
    let mixin = |n: u8| format!("  m{n}: {{mixin: [m{0}, m{0}]}}\n", n + 1);
    let text = format!("list:\n{}  m50: {{}}\n", (0..50).map(mixin).collect::<String>());
    let ws = with_tags("");
    ws.write("a.mixin", text);
    ws.capped("list --mixin-files a.mixin --mixin m0").fails().says("limit of 64 mixins");
}

#[test]
fn a_result_file_is_limited_in_size_tags_and_depth_and_has_no_entities() {
    let ws = with_tags("");
    let read = |xml: String| ws.write(RESULTS, xml).capped("test-result");
    let suite = |inner: String| format!("<testsuite tests='0'>{inner}</testsuite>");
    read(suite(nested("<a>", "", "</a>", 63))).succeeds();
    read(suite(nested("<a>", "", "</a>", 64))).fails().says("nested more than 64 deep");
    read(suite("<a/>".repeat(2_000_000))).fails().says("more than the limit of 1000000 tags");
    read(suite(namespaces())).fails().says("more than the limit of 64 namespaces");
    read(suite("<a xmlns='u'>xmlns</a>".repeat(1000))).succeeds();
    read(entities("testsuite") + &suite("&e9;".into())).fails().says("pytest.xml:1: invalid XML");
    ws.bash(&format!("truncate -s 100G {RESULTS}")).succeeds();
    ws.capped("test-result").fails().says("pytest.xml: larger than the limit of 64 MiB");
}

#[test]
fn a_pipe_or_a_huge_file_in_the_output_folders_hangs_nothing() {
    let ws = Workspace::new();
    ws.scripted("app", &[], "").build("");
    let files = "build/compile_commands.json build/app/compile_commands.json build/app/install.log \
                 build/app/.devros-mark log/latest/.devros-mark .devros/cache/app/record";
    for damage in ["mkfifo", "truncate -s 100G"] {
        for verb in ["build", "clean"] {
            ws.bash(&format!("rm -f {files}; {damage} {files}")).succeeds();
            ws.capped(verb).succeeds();
        }
        ws.build("");
    }
    ws.bash("cd install/app/share/app; rm package.dsv; mkfifo package.dsv").succeeds();
    ws.capped("exec true").fails().says("package.dsv: not a regular file");
}
