//! `ament_cargo`: a crate, installed as colcon-ros-cargo installs it.
//!
//! A package installs its crate's sources, and the packages above it compile those. cargo is told
//! to take them in place of the registry's crates of the same names.

mod included;

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use included::Included;
use serde::Deserialize;
use toml::{Table, Value};

use super::action::{Action, Actions, Write};
use super::suite::{CARGO_TEST, Exit, Silence, Suite, TestOptions};
use super::{BuildType, Tool, prepend};
use crate::build::Context;
use crate::cache::{Fingerprint, Part};
use crate::engine::hash_of;
use crate::exec::{Failure, Invocation, Runner, Stage, quoted};
use crate::prefix::{ExtraHook, Prefix};
use crate::report::{Error, Result};
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::system::{Environment, guard, mark, paths};

const INDEX: &str = "share/ament_index/resource_index";

// These three are among devros's own files in the build folder.
const PATCHES: &str = "cargo.toml";
const MESSAGES: &str = "cargo-messages.json";
/// In the build's target folder, `cargo test` would replace files that the cache vouches for.
const TEST_TARGET: &str = "cargo-test";

pub struct AmentCargo;

impl BuildType for AmentCargo {
    fn describe(&self, context: &Context, fingerprint: &mut Fingerprint) {
        fingerprint.add(
            Part::Arguments,
            "cargo's arguments",
            shell_words::join(arguments(context)),
        );
        // cargo copies its whole environment, so nobody sees which variables it looks at.
        for (name, value) in context.environment.iter().filter(|(name, _)| steers_cargo(name)) {
            let digest = hash_of([value.as_encoded_bytes()]).to_hex();
            fingerprint.add(Part::Arguments, name.display(), &digest[..16]);
        }
        for (name, folder) in installed_crates(context.environment) {
            fingerprint.add(Part::Arguments, format_args!("the crate {name}"), folder.display());
        }
    }

    fn tools(&self, _: &Context) -> Vec<Tool> {
        let remedy = Some("install Rust, with rustup or with `sudo apt install cargo`".into());
        vec![Tool { remedy, ..Tool::optional("cargo", &["cargo"]) }]
    }

    fn actions(&self, context: &Context, environment: &Environment) -> Result<Actions> {
        let (manifest, source) = (Manifest::of(context)?, &context.package.path);
        // Only cargo can tell whether other patches matter.
        let mut actions = Actions { always_builds: true, ..Actions::default() };
        let patches = patches(context, environment, &manifest.package.name)?;
        actions.build(Write::new(&context.private(PATCHES), patches));
        let verb = if manifest.may_link(source) { "build" } else { "check" };
        // The messages name what was built. The shell keeps them out of the log.
        let command = Invocation::new(Stage::Compile, "sh", source)
            .args(["-c", r#"exec cargo "$@" >"$0""#])
            .arg(context.private(MESSAGES))
            .args([verb, "--message-format=json-render-diagnostics"]);
        actions.build(command.args(options(context, &context.build)));
        actions.install(Install {
            library: manifest.lib.get("path").and_then(Value::as_str).map(str::to_owned),
            package: manifest.package,
            source: source.clone(),
            messages: context.private(MESSAGES),
            prefix: context.prefix.clone(),
        });
        Ok(actions)
    }

    fn suite(&self, _: &Context, _: &TestOptions) -> Option<Box<dyn Suite>> {
        Some(Box::new(Self))
    }

    fn hooks(&self, _: &Context, _: &[PathBuf], _: &Environment) -> Vec<ExtraHook> {
        vec![prepend("ament_prefix_path", "AMENT_PREFIX_PATH", "")]
    }
}

impl Suite for AmentCargo {
    fn tool(&self) -> &'static str {
        CARGO_TEST
    }

    /// cargo goes by timestamps, and would miss an edit with an old one. So the crates that come
    /// from a folder are cleaned first.
    fn invocation(&self, context: &Context, test: &TestOptions) -> Invocation {
        let target = context.private(TEST_TARGET);
        let local = local_crates(&context.package.path);
        let packages = local.iter().flat_map(|name| ["--package", name]);
        let arguments = Vec::from_iter(arguments(context).map(String::as_str));
        let clean = shell_words::join(packages.chain(choosing_outputs(&arguments)));
        let script = format!(
            r#"[ ! -d "$0" ] || cargo clean --quiet --target-dir "$0" --config "$1" {clean} || exit
shift; exec cargo "$@""#
        );
        let command = Invocation::new(Stage::Test, "sh", &context.package.path)
            .args(["-c", &script])
            .args([&target, &context.private(PATCHES)])
            .args(["test", "--no-fail-fast"])
            .args(options(context, &target));
        Invocation { timeout: Some(test.timeout), ..command }
    }

    fn exit(&self, _: i32) -> Exit {
        Exit::Failed
    }

    fn silence(&self, output: &str) -> Silence {
        let mut counts = output.lines().filter_map(|line| line.strip_prefix("test result: ok. "));
        if counts.any(|it| !it.starts_with("0 ")) { Silence::Passed } else { Silence::NoTests }
    }
}

fn arguments<'a>(context: &'a Context) -> impl Iterator<Item = &'a String> {
    let own = context.overrides().into_iter().flat_map(|own| &own.cargo_args);
    let general = context.workspace.settings.build.cargo_args.iter();
    general.chain(&context.package.options.cargo_args).chain(own)
}

fn options(context: &Context, target: &Path) -> Vec<OsString> {
    // Unless it is quiet, cargo warns of each patch that the crate has no use for.
    let is_chosen = |it: &String| ["-q", "--quiet", "-v", "-vv", "--verbose"].contains(&&**it);
    let quiet = (!arguments(context).any(is_chosen)).then(|| "--quiet".into());
    let patches = ["--config".into(), context.private(PATCHES).into()];
    let target = ["--target-dir".into(), target.into()];
    let own = quiet.into_iter().chain(patches).chain(target);
    own.chain(arguments(context).map(Into::into)).collect()
}

/// The names of those in the lock file that come from no registry.
fn local_crates(source: &Path) -> Vec<String> {
    let lock =
        source.ancestors().find_map(|it| table_at(&it.join("Cargo.lock"))).unwrap_or_default();
    let locked = lock.get("package").and_then(Value::as_array).into_iter().flatten();
    let local = locked.filter(|it| it.get("source").is_none());
    local.filter_map(|it| Some(it.get("name")?.as_str()?.to_owned())).collect()
}

/// Those of a build's arguments that `cargo clean` needs in order to mean the same files.
fn choosing_outputs<'a>(arguments: &[&'a str]) -> Vec<&'a str> {
    let (mut chosen, mut words) = (Vec::new(), arguments.iter().copied());
    while let Some(word) = words.next() {
        match word.split('=').next().unwrap_or_default() {
            "-r" | "--release" | "--frozen" | "--locked" | "--offline" => chosen.push(word),
            "--config" | "--profile" | "--target" | "-Z" => {
                chosen.push(word);
                if !word.contains('=') {
                    chosen.extend(words.next());
                }
            }
            flag if flag.starts_with("-Z") => chosen.push(word),
            _ => {}
        }
    }
    chosen
}

fn steers_cargo(variable: &OsStr) -> bool {
    let starts = "CARGO_BUILD_ CARGO_ENCODED_ CARGO_HOME CARGO_INCREMENTAL CARGO_PROFILE_ \
                  CARGO_TARGET_ CARGO_UNSTABLE_ RUSTC RUSTFLAGS RUSTUP_TOOLCHAIN";
    let name = variable.to_string_lossy();
    starts.split(' ').any(|start| name.starts_with(start))
        && !["_JOBS", "_TARGET_DIR"].iter().any(|end| name.ends_with(end))
}

/// The folder of each crate that the environment's prefixes offer, from the first that has it.
fn installed_crates(environment: &Environment) -> BTreeMap<String, PathBuf> {
    let mut crates = BTreeMap::new();
    for prefix in environment.entries("AMENT_PREFIX_PATH") {
        for marker in guard::entries(&prefix.join(INDEX).join("rust_packages")) {
            let name = marker.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let folder = prefix.join("share").join(&name).join("rust");
            crates.entry(name).or_insert(folder);
        }
    }
    crates
}

/// A cargo configuration with the crates of the package's dependencies and of the underlays.
fn patches(context: &Context, environment: &Environment, own: &str) -> Result<String> {
    let mut crates = installed_crates(environment);
    // A merged tree also has the crates of strangers, which may be half installed.
    if let Some(tree) = Prefix::open(context.workspace.install_base())?
        && tree.root() == context.prefix
    {
        let direct = Vec::from_iter(context.package.dependencies.iter().map(|it| it.name.clone()));
        let mut needed = tree.readable_packages(&mut Vec::new());
        Prefix::keep_needed(&mut needed, &direct);
        let plain = |name: &str| name.replace('-', "_");
        crates.retain(|name, _| needed.keys().any(|it| plain(it.as_str()) == plain(name)));
        crates = installed_crates(context.environment).into_iter().chain(crates).collect();
    }
    crates.remove(own);
    let mut table = Table::new();
    for (name, folder) in crates {
        let path = folder.to_str().ok_or_else(|| {
            Error::in_file(&folder, "cargo cannot take a path that is not UTF-8")
                .help("move the workspace to another folder")
        })?;
        table.insert(name, toml::toml! { path = path }.into());
    }
    Ok(toml::toml! { patch = { "crates-io" = table } }.to_string())
}

/// What devros needs of a `Cargo.toml`.
#[derive(Deserialize)]
struct Manifest {
    package: Crate,
    bin: Option<Value>,
    #[serde(default)]
    lib: Table,
}

#[derive(Deserialize)]
struct Crate {
    name: String,
    /// The build script, or whether there is one.
    build: Option<Value>,
    /// Patterns of the files that it is published with.
    include: Option<Value>,
    #[serde(default)]
    metadata: Metadata,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Metadata {
    ros: Extras,
    #[serde(rename = "ros-env")]
    ros_env: RosEnv,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Extras {
    install_to_include: Vec<PathBuf>,
    install_to_lib: Vec<PathBuf>,
    install_to_share: Vec<PathBuf>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct RosEnv {
    /// Whether others get at the code through the crate `ros-env`, and not through a patch.
    include: bool,
}

impl Manifest {
    fn of(context: &Context) -> Result<Self> {
        let file = context.package.path.join("Cargo.toml");
        let shown = context.package.shown.join("Cargo.toml");
        let text = read::text(&file, Limit(4))?.ok_or_else(|| {
            Error::in_file(&shown, "an ament_cargo package needs this file")
                .help("run `cargo init` there, or correct <build_type> in package.xml")
        })?;
        toml::from_str(&text).map_err(|error: toml::de::Error| {
            let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
            Error::at(&shown, before.split('\n').count(), error.message())
                .help("correct the file; it must describe a crate under [package]")
        })
    }

    /// A plain library is compiled by each crate that uses it, so a check is enough.
    fn may_link(&self, source: &Path) -> bool {
        self.bin.is_some()
            || ["crate-type", "crate_type"].iter().any(|key| self.lib.contains_key(*key))
            || ["src/main.rs", "src/bin"].iter().any(|it| source.join(it).exists())
    }
}

/// `None` if it is absent or faulty, which is for cargo to report.
fn table_at(file: &Path) -> Option<Table> {
    toml::from_str(&read::text(file, Limit(64)).ok()??).ok()
}

/// The manifest in `source`, made to mean the same in any folder: with what it inherits from its
/// cargo workspace, and with whole paths to other crates. `None` if it does as it is.
fn standalone_manifest(source: &Path) -> Option<Table> {
    let old = table_at(&source.join("Cargo.toml"))?;
    let named = old.get("package")?.get("workspace").and_then(Value::as_str);
    let start = paths::normalize(&source.join(named.unwrap_or_default()));
    let workspace = |it: &Path| table_at(&it.join("Cargo.toml"))?.remove("workspace");
    let found = start.ancestors().find_map(|it| Some((it, workspace(it)?)));
    let (root, shared) = found.unwrap_or((source, Table::new().into()));

    let mut new = old.clone();
    for (key, value) in entries(new.get_mut("package")).filter(|(_, it)| is_inherited(it)) {
        *value = shared.get("package")?.get(key)?.clone();
    }
    if let Some(lints) = new.get_mut("lints").filter(|it| is_inherited(it)) {
        *lints = shared.get("lints")?.clone();
    }
    let sections = new.iter_mut().flat_map(|(key, value)| match key.as_str() {
        "target" => Vec::from_iter(entries(Some(value)).flat_map(|(_, it)| entries(Some(it)))),
        _ => vec![(key, value)],
    });
    let lists = sections.filter(|(key, _)| key.ends_with("dependencies"));
    for (name, dependency) in lists.flat_map(|(_, it)| entries(Some(it))) {
        let mut base = source;
        if is_inherited(dependency) {
            let general = shared.get("dependencies")?.get(name)?;
            (*dependency, base) = (merged(general, dependency.as_table()?).into(), root);
        }
        if let Some(Value::String(path)) = dependency.get_mut("path") {
            *path = paths::normalize(&base.join(&*path)).to_str()?.into();
        }
    }
    (new != old).then_some(new)
}

fn entries(table: Option<&mut Value>) -> impl Iterator<Item = (&String, &mut Value)> {
    table.and_then(Value::as_table_mut).into_iter().flatten()
}

fn is_inherited(value: &Value) -> bool {
    value.get("workspace") == Some(&Value::Boolean(true))
}

/// A member can add to a dependency of its cargo workspace, but not switch anything off.
fn merged(general: &Value, own: &Table) -> Table {
    let by_version = || Table::from_iter([("version".to_owned(), general.clone())]);
    let mut all = general.as_table().cloned().unwrap_or_else(by_version);
    for (key, value) in own.iter().filter(|(key, _)| *key != "workspace") {
        match (all.get_mut(key), value) {
            (Some(Value::Array(features)), Value::Array(more)) => features.extend(more.clone()),
            (_, Value::Boolean(false)) => {}
            _ => drop(all.insert(key.clone(), value.clone())),
        }
    }
    all
}

/// cargo's message that it has compiled a target, or found it fresh.
#[derive(Deserialize)]
struct Artifact {
    manifest_path: PathBuf,
    target: Target,
    profile: Profile,
    filenames: Vec<PathBuf>,
    executable: Option<PathBuf>,
}

#[derive(Deserialize)]
struct Target {
    kind: Vec<String>,
}

#[derive(Deserialize)]
struct Profile {
    test: bool,
}

impl Artifact {
    /// Its program, or its libraries for other languages.
    fn into_installed(self) -> Vec<PathBuf> {
        let is = |kinds: &[&str]| self.target.kind.iter().any(|it| kinds.contains(&it.as_str()));
        let is_library = |file: &PathBuf| {
            is(&["cdylib", "dylib", "staticlib"])
                && file.extension().is_some_and(|it| it == "a" || it == "dylib" || it == "so")
        };
        let program = self.executable.filter(|_| is(&["bin"]) && !self.profile.test);
        self.filenames.into_iter().filter(is_library).chain(program).collect()
    }
}

struct Install {
    package: Crate,
    /// The library's first file, if the manifest names it.
    library: Option<String>,
    source: PathBuf,
    messages: PathBuf,
    prefix: PathBuf,
}

impl Install {
    fn included(&self) -> Included {
        let script = match &self.package.build {
            Some(Value::String(script)) => Some(script.as_str()),
            Some(Value::Boolean(false)) => None,
            _ => Some("build.rs"),
        };
        if self.library.is_none() && !self.source.join("src/lib.rs").exists() {
            // No other package compiles a program.
            let code = ["Cargo.toml", "Cargo.lock", "src"].into_iter().chain(script);
            let paths = code.filter(|it| self.source.join(it).exists()).map(Into::into).collect();
            return Included { paths, ..Included::default() };
        }
        let published = self.package.include.iter().filter_map(Value::as_array).flatten();
        let named = published.filter_map(Value::as_str).chain(self.library.as_deref());
        Included::of(
            &self.source,
            &Vec::from_iter(named.chain(["Cargo.toml", "Cargo.lock"])),
            script,
        )
    }

    /// Where the crate's sources go.
    fn crate_folder(&self) -> PathBuf {
        self.prefix.join("share").join(&self.package.name).join("rust")
    }

    /// Each folder of the prefix, with the files and folders that go into it.
    fn copies(&self, included: &Included) -> Result<BTreeMap<PathBuf, Vec<PathBuf>>> {
        let (Self { package, source, .. }, extras) = (self, &self.package.metadata.ros);
        let messages = read::text(&self.messages, Limit(256))?.unwrap_or_default();
        let artifacts = messages.lines().filter_map(|line| serde_json::from_str(line).ok());
        let is_own = |it: &Artifact| mark::is_same(&it.manifest_path, &source.join("Cargo.toml"));
        let built = artifacts.filter(is_own).flat_map(Artifact::into_installed);

        let folder = |top| self.prefix.join(top).join(&package.name);
        // An absolute path stays as it is.
        let found = |paths: &[PathBuf]| Vec::from_iter(paths.iter().map(|it| source.join(it)));
        let mut copies = BTreeMap::from([
            (
                folder("share"),
                [vec![source.join("package.xml")], found(&extras.install_to_share)].concat(),
            ),
            (folder("include"), found(&extras.install_to_include)),
            (folder("lib"), built.chain(found(&extras.install_to_lib)).collect()),
        ]);
        for path in &included.paths {
            let folder = self.crate_folder().join(path.parent().unwrap_or(path));
            copies.entry(folder).or_default().push(source.join(path));
        }
        Ok(copies)
    }
}

impl Display for Install {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "copy the crate {} and its programs into {}",
            quoted(&self.package.name),
            quoted(&self.prefix)
        )
    }
}

impl Action for Install {
    fn perform(&self, runner: &mut Runner) -> Result<(), Failure> {
        let included = self.included();
        for (folder, paths) in
            self.copies(&included)?.into_iter().filter(|(_, paths)| !paths.is_empty())
        {
            fs_err::create_dir_all(&folder)?;
            // `cp` is watched, so all that it copies becomes an input of the package.
            let copy = Invocation::new(Stage::Install, "cp", &self.source).arg("-RLf");
            runner.execute(&copy.args(paths).arg(folder))?;
        }
        let mut rewritten = included.rewritten;
        if let Some(manifest) = standalone_manifest(&self.source) {
            rewritten.insert("Cargo.toml".into(), manifest.to_string());
        }
        for (path, text) in rewritten {
            let file = self.crate_folder().join(path);
            write::replace(&file, text, Mode::Plain)?;
            runner.wrote(&file)?;
        }
        let as_patch = (!self.package.metadata.ros_env.include).then_some("rust_packages");
        for kind in as_patch.into_iter().chain(["packages"]) {
            let marker = self.prefix.join(INDEX).join(kind).join(&self.package.name);
            write::update(&marker, "", Mode::Plain)?;
            runner.wrote(&marker)?;
        }
        Ok(())
    }
}
