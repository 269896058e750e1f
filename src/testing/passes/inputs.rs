//! What counts as an input of a package's tests.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::build::{Context, Overlay, Retest, TestOptions};
use crate::cache::{History, Moment, Phase, Run, Scope, hash_of};
use crate::observe::{Aspect, Input, Seen, Task, Trace, Zone, variable_counts};
use crate::system::Environment;

/// Variables that test tools, middleware and the C library read by ways that may go unseen.
const FAMILIES: [&str; 6] = ["CTEST_", "GTEST_", "LC_", "PYTEST_", "RMW_", "ROS_"];
/// No build counts these, but a test may turn on them.
const SURROUNDINGS: [&str; 5] = ["DISPLAY", "LANG", "LANGUAGE", "XDG_CONFIG_HOME", "XDG_DATA_HOME"];
const NARROWING: [&str; 2] = ["GTEST_FILTER", "PYTEST_ADDOPTS"];

/// Where ROS and middleware keep logs and shared memory, which no run finds as the last left them.
const SCRATCH_VARIABLES: [&str; 2] = ["ROS_HOME", "ROS_LOG_DIR"];

/// Of all that says which tests run, and how.
pub fn arguments(context: &Context, options: &TestOptions) -> blake3::Hash {
    let (own, types) = (&context.package.options, &context.workspace.settings.build.types);
    let custom = types.values().filter_map(|it| it.test.as_ref()).map(|it| &it.0);
    let lists = [&options.ctest_args, &own.ctest_args, &options.pytest_args, &own.pytest_args];
    let retests = match options.retest {
        Retest::Never => [0, 0],
        Retest::UntilPass(more) => [more, 0],
        Retest::UntilFail(more) => [0, more],
    };
    let narrowing = NARROWING.map(|name| context.environment.get(name));
    let lists = Vec::from_iter(lists.into_iter().chain(custom));
    let all = (lists, narrowing, retests, options.timeout, options.python.map(|it| it as u8));
    hash_of(postcard::to_stdvec(&all))
}

/// Those that count whether or not a test asks for them, each name followed by its value.
pub fn chosen_variables(overlay: &Overlay) -> impl Iterator<Item = Vec<u8>> {
    let is_chosen = |name: &[u8]| {
        FAMILIES.iter().any(|family| name.starts_with(family.as_bytes()))
            || SURROUNDINGS.iter().any(|it| it.as_bytes() == name)
            || overlay.secrets.has(OsStr::from_bytes(name))
            || overlay.workspace.settings.env.keys().any(|it| it.as_str().as_bytes() == name)
    };
    let chosen = overlay.outline.iter().filter(move |(name, _)| is_chosen(name.as_bytes()));
    chosen.flat_map(|(name, value)| [name, value]).map(|text| overlay.roots.portable(text))
}

/// What a run that `began` then has used, with the `assumed` inputs.
pub fn history(
    trace: Trace,
    mut assumed: Vec<Input>,
    environment: &Environment,
    began: Moment,
    scope: &Scope,
) -> History {
    let Trace { tasks, inputs, sought, written, .. } = trace;
    if tasks.iter().any(|task| task.gap.is_some()) {
        let names = environment.iter().filter_map(|(name, _)| name.to_str());
        let names = names.filter(|name| variable_counts(name));
        assumed.extend(names.map(|name| Input::new(Aspect::Variable, name)));
    }
    let used = HashSet::<_>::from_iter(tasks.iter().flat_map(|task| &task.inputs).copied());
    let scratch = Scratch::new(environment, &written);
    let counts = |Input { aspect, path }: &Input| {
        !aspect.is_on_disk()
            || match scope.places.zone(path) {
                Zone::Noise | Zone::Build => false,
                Zone::Outside => !scratch.holds(*aspect, path),
                Zone::Install | Zone::Source => true,
            }
    };
    let seen = (0..).zip(inputs).filter(|(at, it)| used.contains(at) && counts(&it.input));
    let assumed = (assumed.into_iter()).map(|input| Seen {
        input,
        program: "the tests".into(),
        existed: None,
        is_overtaken: false,
    });
    let inputs = Vec::from_iter(seen.map(|(_, it)| with_its_size(it)).chain(assumed));
    let tasks = vec![Task { inputs: (0..inputs.len() as u32).collect(), ..Task::default() }];

    let run = Run {
        is_fetched: &|_| false,
        build_began: began,
        began,
        written: &written,
        has_succeeded: true,
        is_partial: false,
    };
    let mut history = History::default();
    history[Phase::Build].absorb(Trace { tasks, inputs, sought, ..Trace::default() }, &run, scope);
    history
}

/// A look at a file also tells its size, which a test may judge it by. The system's are exempt.
fn with_its_size(mut seen: Seen) -> Seen {
    let Input { aspect, path } = &mut seen.input;
    if *aspect == Aspect::Kind && !path.starts_with("/usr") && path.is_file() {
        *aspect = Aspect::Contents;
    }
    seen
}

/// The places outside the package that tests only use for a while.
struct Scratch<'a> {
    folders: Vec<PathBuf>,
    /// What the run wrote, and the folders above.
    touched: HashSet<&'a Path>,
}

impl<'a> Scratch<'a> {
    fn new(environment: &Environment, written: &'a HashSet<PathBuf>) -> Self {
        let named = SCRATCH_VARIABLES.iter().filter_map(|name| environment.non_empty(name));
        let usual = [environment.home().join(".ros"), "/dev/shm".into()];
        let touched = written.iter().flat_map(|path| path.ancestors()).collect();
        Self { folders: named.map(PathBuf::from).chain(usual).collect(), touched }
    }

    fn holds(&self, aspect: Aspect, path: &Path) -> bool {
        let is_pytests = |part: &std::ffi::OsStr| part.as_bytes().starts_with(b"pytest-of-");
        (!aspect.is_read() && self.touched.contains(path))
            || self.folders.iter().any(|folder| path.starts_with(folder))
            || path.iter().any(is_pytests)
    }
}
