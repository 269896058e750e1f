//! For `devros config`: what is in effect where no file gives a setting a value.

use std::path::Path;

use toml::Value;

use crate::build::{BUILD_TYPE, DEFAULT_BUILD_TYPE};
use crate::env;
use crate::exec::Budget;
use crate::prefix::{Layout, Prefix};
use crate::store::Local;
use crate::sync::Listing;
use crate::system::Environment;
use crate::workspace::Workspace;
use crate::workspace::settings::{CmakeSettings, EnvRule};

pub enum Implied {
    /// With where it comes from.
    Value(Value, String),
    /// What follows the key in a sentence.
    Remark(String),
}

pub fn of(key: &str, workspace: &Workspace, shell: &Environment) -> Option<Implied> {
    let from = |value: Value, source: &str| Some(Implied::Value(value, source.into()));
    let remark = |text: &str| Some(Implied::Remark(text.into()));
    let shown = |path: &Path| workspace.shown(path).to_string();
    let build = &workspace.settings.build;
    match key.rsplit_once('.')? {
        ("workspace", "underlays") => {
            let chain = env::underlays(workspace).ok().filter(|chain| !chain.is_empty())?;
            from(Vec::from_iter(chain.iter().map(|it| shown(&it.root))).into(), "the last build")
        }
        ("workspace", "base_paths") => {
            let paths = workspace.base_paths();
            let paths =
                paths.iter().map(|it| if *it == workspace.root { ".".into() } else { shown(it) });
            from(Vec::from_iter(paths).into(), "default")
        }
        ("workspace", "venv") => from(
            shown(workspace.settings.workspace.venv.as_ref()?).into(),
            "workspace.requirements",
        ),
        ("workspace", "repos") => {
            let files = Listing::files_of(workspace);
            from(Vec::from_iter(files.iter().map(|it| shown(it))).into(), "the files at the root")
        }
        ("store", "path") => {
            from(shown(&Local::of(&workspace.settings.store, shell).ok()?.folder).into(), "default")
        }
        ("build", "jobs") => from(u32::try_from(Budget::cores()).ok()?.into(), "the logical cores"),
        ("build", "parallel_workers") => remark("has no limit"),
        ("build", "merge_install") => match Prefix::open(workspace.install_base()).ok()? {
            Some(tree) => from((tree.layout() == Layout::Merged).into(), "the install tree"),
            None => from(false.into(), "default"),
        },
        ("build.cmake", "export_compile_commands") => from(false.into(), "default"),
        ("build.ament_cmake" | "build.catkin", "export_compile_commands") => {
            remark("is as in build.cmake")
        }
        (table @ ("build.cmake" | "build.ament_cmake" | "build.catkin"), "build_type") => {
            let all = [
                ("build.cmake", &build.cmake),
                ("build.ament_cmake", &build.ament_cmake),
                ("build.catkin", &build.catkin),
            ];
            let tables = all.into_iter().filter(|(name, _)| [table, "build.cmake"].contains(name));
            Some(build_type(&Vec::from_iter(tables), workspace, shell))
        }
        ("build", _) => None,
        (_, "symlink_install") => remark("is as in build"),
        (_, "build_type" | "export_compile_commands") => {
            remark("is left to its cmake_args and its type's table")
        }
        _ => None,
    }
}

/// As a build chooses it for the packages that `tables` hold for.
fn build_type(
    tables: &[(&str, &CmakeSettings)],
    workspace: &Workspace,
    shell: &Environment,
) -> Implied {
    let mut choices = Vec::new();
    for (table, settings) in tables {
        let by_argument = defined(&settings.cmake_args, BUILD_TYPE);
        for (key, value) in
            [("build_type", settings.build_type.clone()), ("cmake_args", by_argument)]
        {
            choices.extend(value.map(|value| (value, format!("{table}.{key}"))));
        }
    }
    if let Some((value, key)) =
        choices.into_iter().max_by_key(|it| workspace.layers.strength(&it.1))
    {
        return Implied::Value(value.into(), key);
    }
    let variable = |name: &str| {
        let rule = workspace.settings.env.iter().find(|(key, _)| key.as_str() == name);
        let value = match rule.map(|(_, rule)| rule) {
            Some(EnvRule::Set(value)) => value.clone(),
            Some(EnvRule::Default(value)) if shell.non_empty(name).is_none() => value.clone(),
            Some(EnvRule::Path(path)) => path.display().to_string(),
            Some(EnvRule::Unset) => String::new(),
            _ => shell.get(name)?.display().to_string(),
        };
        Some(value).filter(|value| !value.is_empty())
    };
    let (value, source) = match variable(BUILD_TYPE) {
        Some(value) => (value, format!("${BUILD_TYPE}")),
        None => (DEFAULT_BUILD_TYPE.into(), "default".into()),
    };
    let may_choose = |word: &String| {
        ["-C", "--preset", "--toolchain"].iter().any(|flag| word.starts_with(flag))
            || ["CMAKE_TOOLCHAIN_FILE", "CMAKE_PROJECT_", "CMAKE_BUILD_TYPE_INIT", "Multi-Config"]
                .iter()
                .any(|name| word.contains(name))
    };
    let mut words = tables.iter().flat_map(|(_, settings)| &settings.cmake_args);
    if words.any(may_choose) || variable("CMAKE_TOOLCHAIN_FILE").is_some() {
        let remark = format!("is {value}, unless a toolchain file, preset or script chooses one");
        return Implied::Remark(remark);
    }
    Implied::Value(value.into(), source)
}

/// The last value that `-D` gives to the variable.
fn defined(words: &[String], variable: &str) -> Option<String> {
    words.iter().rev().find_map(|word| {
        let (name, value) = word.trim_start_matches("-D").trim_start().split_once('=')?;
        (name.split(':').next() == Some(variable)).then(|| value.into())
    })
}
