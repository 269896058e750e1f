//! What counts as an input of a package's tests.

use std::collections::HashSet;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::build::{Context, Overlay, Retest, TestOptions};
use crate::engine::{History, Moment, Phase, Run, Scope, hash_of};
use crate::system::Environment;
use crate::trace::{Aspect, Input, Places, Seen, Task, Trace, Zone};

pub const OF_THE_BUILD: &str = "all that the package was built from counts in its place";

/// Variables that test tools, middleware and the C library read by ways that may go unseen.
const FAMILIES: [&str; 6] = ["CTEST_", "GTEST_", "LC_", "PYTEST_", "RMW_", "ROS_"];
/// No build counts these, but a test may turn on them.
const SURROUNDINGS: [&str; 8] = [
    "DISPLAY",
    "LANG",
    "LANGUAGE",
    "PYTHONDEVMODE",
    "PYTHONIOENCODING",
    "PYTHONWARNINGS",
    "XDG_CONFIG_HOME",
    "XDG_DATA_HOME",
];
const NARROWING: [&str; 2] = ["GTEST_FILTER", "PYTEST_ADDOPTS"];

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

/// Those that count whether or not a test asks for them.
pub fn chosen_variables(overlay: &Overlay) -> impl Iterator<Item = (String, Vec<u8>)> {
    let is_chosen = |name: &[u8]| {
        FAMILIES.iter().any(|family| name.starts_with(family.as_bytes()))
            || SURROUNDINGS.iter().any(|it| it.as_bytes() == name)
    };
    let chosen = overlay.outline.iter().filter(move |(name, _)| is_chosen(name.as_bytes()));
    chosen.map(|(name, value)| (name.display().to_string(), overlay.roots.portable(value)))
}

/// Drops from the trace what is no input of tests.
pub fn dismiss(trace: &mut Trace, places: &Places, environment: &Environment) {
    let written = trace.written.clone();
    let scratch = Scratch::new(environment, &written);
    trace.dismiss(|_, Input { aspect, path }| match places.zone(path) {
        Zone::Build => Some(OF_THE_BUILD),
        Zone::Outside if scratch.holds(*aspect, path) => {
            Some("tests keep scratch files and logs there")
        }
        _ => None,
    });
}

/// What a run that `began` then has used, with the listings of these `folders`, by which the
/// tool that runs the tests is chosen.
pub fn history(trace: Trace, folders: Vec<PathBuf>, began: Moment, scope: &Scope) -> History {
    let Trace { tasks, inputs, sought, written, amended, .. } = trace;
    let used = HashSet::<_>::from_iter(tasks.iter().flat_map(|task| &task.inputs).copied());
    let seen = (0..).zip(inputs).filter(|(at, _)| used.contains(at));
    let assumed =
        folders.into_iter().map(|it| Seen::new(Input::new(Aspect::Names, it), "the tests".into()));
    // The next run will find what this one has left in a file that it read, such as a database.
    let seen = seen.map(|(_, it)| Seen { is_overtaken: amended.contains(&it.input.path), ..it });
    let inputs = Vec::from_iter(seen.chain(assumed));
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

/// The places outside the package that tests only use for a while.
struct Scratch<'a> {
    /// ROS makes it when it first logs.
    home: PathBuf,
    folders: Vec<PathBuf>,
    /// What the run wrote, and the folders above those that it wrote in.
    touched: HashSet<&'a Path>,
}

impl<'a> Scratch<'a> {
    fn new(environment: &Environment, written: &'a HashSet<PathBuf>) -> Self {
        // ROS's logs and the middleware's shared memory, which no run finds as the last left them.
        let home =
            environment.non_empty("ROS_HOME").map_or(environment.home().join(".ros"), Into::into);
        let named = environment.non_empty("ROS_LOG_DIR").into_iter();
        let usual = [home.join("log"), "/dev/shm".into()];
        let touched =
            written.iter().flat_map(|path| path.ancestors().skip(2).chain([&**path])).collect();
        Self { home, folders: named.map(PathBuf::from).chain(usual).collect(), touched }
    }

    fn holds(&self, aspect: Aspect, path: &Path) -> bool {
        let is_pytests = |part: &std::ffi::OsStr| part.as_bytes().starts_with(b"pytest-of-");
        (!aspect.is_read()
            && (self.touched.contains(path) || (aspect == Aspect::Kind && path == self.home)))
            || self.folders.iter().any(|folder| path.starts_with(folder))
            || path.iter().any(is_pytests)
    }
}
