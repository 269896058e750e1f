//! The arguments of the configure step: defaults, then settings and flags, then the package's own.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::{Cmake, build_type, portable};
use crate::build::Context;
use crate::system::Environment;

pub fn define(name: &str, value: impl AsRef<OsStr>) -> OsString {
    [OsStr::new("-D"), name.as_ref(), "=".as_ref(), value.as_ref()].into_iter().collect()
}

pub struct Arguments {
    pub generator: String,
    /// Without the generator and the prefix. Of two definitions of a name only the last is kept.
    pub words: Vec<OsString>,
    /// The variables that devros defines for packages whether they have a use for them or not.
    pub offered: Vec<String>,
}

impl Arguments {
    pub fn of(kind: &Cmake, context: &Context) -> Self {
        let build = &context.workspace.settings.build;
        let mut words = vec![define("BUILD_TESTING", "ON")];
        // `export(PACKAGE)` would note the build folder in `~/.cmake`, where other builds then find it.
        words.push(define("CMAKE_EXPORT_NO_PACKAGE_REGISTRY", "ON"));
        words.extend((kind.defaults)(context));
        for language in ["C", "CXX"] {
            let name = format!("CMAKE_{language}_COMPILER_LAUNCHER");
            words.extend(build.launcher.iter().map(|launcher| define(&name, launcher)));
        }
        let settable = [build_type::NAME, "CMAKE_EXPORT_COMPILE_COMMANDS"];
        let offered = names(&words).chain(settable).map(str::to_owned).collect();
        let mut groups = Vec::new();
        for (table, settings) in
            [("build.cmake", &build.cmake)].into_iter().chain((kind.settings)(build))
        {
            let given = groups_of(
                &settings.build_type,
                settings.export_compile_commands,
                &settings.cmake_args,
            );
            let strength = |key| context.workspace.layers.strength(&format!("{table}.{key}"));
            groups.extend(
                given
                    .into_iter()
                    .filter(|it| !it.1.is_empty())
                    .map(|(key, words)| (strength(key), words)),
            );
        }
        // A flag beats a file, and devros's files beat colcon's, whichever table each fills.
        groups.sort_by_key(|(strength, _)| *strength);
        words.extend(groups.into_iter().flat_map(|(_, words)| words));
        let options = &context.package.options;
        words.extend(
            options.cmake_args.iter().chain((kind.package_arguments)(options)).map(Into::into),
        );
        if let Some(own) = context.overrides() {
            let given = groups_of(&own.build_type, own.export_compile_commands, &own.cmake_args);
            words.extend(given.into_iter().flat_map(|(_, words)| words));
        }
        let (generator, mut words) = tidy(words);
        if let Some(flags) = build.instrument.flags() {
            add_to_compiler_flags(&mut words, &flags);
        }
        portable::flag(context).iter().for_each(|flag| add_to_compiler_flags(&mut words, flag));
        let generator = generator.unwrap_or_else(|| present_generator(context));
        let mut arguments = Self { generator, words, offered };
        if arguments.value(build_type::NAME).is_none()
            && let Some(name) = build_type_in_advance(&arguments, context.environment)
        {
            arguments.words.insert(0, define(build_type::NAME, name));
        }
        arguments
    }

    /// Each argument under the name by which a rebuild is explained.
    pub fn named(&self) -> Vec<(String, String)> {
        let (mut named, mut others) = (Vec::new(), Vec::new());
        for word in &self.words {
            match definition(word) {
                Some((name, value)) => {
                    named.push((format!("-D{}", name.display()), value.display().to_string()))
                }
                None => others.push(word.to_string_lossy()),
            }
        }
        named.push(("the CMake arguments".into(), others.join(" ")));
        named
    }

    pub fn value(&self, wanted: &str) -> Option<&OsStr> {
        self.words
            .iter()
            .filter_map(|word| definition(word))
            .find(|(name, _)| *name == wanted)
            .map(|it| it.1)
    }

    /// Whether the compilers may be other than those that `PATH`, `CC` and `CXX` lead to.
    pub fn chooses_compilers(&self, environment: &Environment) -> bool {
        self.runs_scripts(environment) || names(&self.words).any(|it| it.ends_with("_COMPILER"))
    }

    /// Whether CMake will run a script or a preset of the user's before `project()` returns.
    fn runs_scripts(&self, environment: &Environment) -> bool {
        let is_script = |name: &str| {
            ["CMAKE_TOOLCHAIN_FILE", "CMAKE_PROJECT_", "CMAKE_USER_MAKE_RULES_"]
                .iter()
                .any(|start| name.starts_with(start))
        };
        environment.non_empty("CMAKE_TOOLCHAIN_FILE").is_some()
            || ["--toolchain", "--preset", "-C"].iter().any(|flag| self.has_flag(flag))
            || names(&self.words).any(is_script)
    }

    pub fn has_flag(&self, start: &str) -> bool {
        self.words.iter().any(|word| word.as_bytes().starts_with(start.as_bytes()))
    }

    fn is_multi_config(&self) -> bool {
        self.generator.contains("Multi-Config")
    }

    /// What a multi-config generator needs to be told when building and installing.
    pub fn configuration(&self) -> Vec<OsString> {
        let build_type = self.value(build_type::NAME).filter(|_| self.is_multi_config());
        build_type.into_iter().flat_map(|name| ["--config".into(), name.into()]).collect()
    }

    /// For a `cmake` that runs in `build`, and is to install it.
    pub fn to_install(&self, build: &Path) -> Vec<OsString> {
        let configuration = self.configuration();
        if build.to_str().is_some() {
            return [vec!["--install".into(), build.into()], configuration].concat();
        }
        // CMake 4 finds this script through JSON, which garbles a path that is not UTF-8.
        let named = configuration.last().map(|name| {
            OsString::from_iter(["-DCMAKE_INSTALL_CONFIG_NAME=".as_ref(), name.as_os_str()])
        });
        named.into_iter().chain(["-P".into(), "cmake_install.cmake".into()]).collect()
    }
}

/// What to define for `arguments` that name no build type. `None` if one of the user's scripts may
/// choose, as a definition would overrule it.
fn build_type_in_advance(arguments: &Arguments, environment: &Environment) -> Option<OsString> {
    let given = |name| arguments.value(name).or_else(|| environment.non_empty(name));
    if arguments.is_multi_config() {
        let offered = given("CMAKE_CONFIGURATION_TYPES").and_then(OsStr::to_str);
        let offered = offered.filter(|list| !list.split(';').any(|it| it == build_type::DEFAULT));
        let first = offered.and_then(|list| list.split(';').next()).map(OsStr::new);
        let chosen =
            arguments.value("CMAKE_DEFAULT_BUILD_TYPE").or(first).or(given(build_type::NAME));
        return Some(chosen.unwrap_or(build_type::DEFAULT.as_ref()).into());
    }
    let chosen = given(build_type::NAME).or(arguments.value("CMAKE_BUILD_TYPE_INIT"));
    (!arguments.runs_scripts(environment))
        .then(|| chosen.unwrap_or(build_type::DEFAULT.as_ref()).into())
}

/// `flags` usually arrive in `CFLAGS` and `CXXFLAGS`. CMake ignores those variables if it is given
/// `CMAKE_C_FLAGS` or `CMAKE_CXX_FLAGS`, so such a definition gets them too.
fn add_to_compiler_flags(words: &mut [OsString], flags: &str) {
    let hides = |name: &OsStr| name == "CMAKE_C_FLAGS" || name == "CMAKE_CXX_FLAGS";
    for word in words {
        if let Some((name, value)) = definition(word).filter(|(name, _)| hides(name)) {
            // CMake takes off single quotes only if they are around the whole value.
            let quoted = value.as_bytes().strip_prefix(b"'").and_then(|it| it.strip_suffix(b"'"));
            let both = [quoted.map_or(value, OsStr::from_bytes), flags.as_ref()];
            *word = define(&name.to_string_lossy(), both.join(OsStr::new(" ")));
        }
    }
}

fn groups_of(
    build_type: &Option<String>,
    export: Option<bool>,
    words: &[String],
) -> [(&'static str, Vec<OsString>); 3] {
    let export =
        export.map(|on| define("CMAKE_EXPORT_COMPILE_COMMANDS", if on { "ON" } else { "OFF" }));
    [
        ("build_type", build_type.iter().map(|it| define(build_type::NAME, it)).collect()),
        ("export_compile_commands", Vec::from_iter(export)),
        ("cmake_args", words.iter().map(Into::into).collect()),
    ]
}

/// The variables that `words` define.
pub fn names(words: &[OsString]) -> impl Iterator<Item = &str> {
    words.iter().filter_map(|word| definition(word)?.0.to_str())
}

/// The name and value of `-DNAME[:TYPE]=VALUE`, which may have a blank or `=` after the `-D`.
pub fn definition(word: &OsStr) -> Option<(&OsStr, &OsStr)> {
    let rest = word.as_bytes().strip_prefix(b"-D")?;
    let rest = rest.strip_prefix(b"=").unwrap_or(rest).trim_ascii_start();
    let mut halves = rest.splitn(2, |&byte| byte == b'=');
    let name = halves.next()?.split(|&byte| byte == b':').next()?;
    Some((OsStr::from_bytes(name), OsStr::from_bytes(halves.next()?)))
}

/// Takes out the generator, and each definition that a later one overrides.
fn tidy(words: Vec<OsString>) -> (Option<String>, Vec<OsString>) {
    let (mut generator, mut kept) = (None, Vec::<OsString>::new());
    let mut words = words.into_iter();
    while let Some(mut word) = words.next() {
        if word == "-D" || word == "-G" {
            word.extend(words.next());
        }
        if let Some(name) = word.to_str().and_then(|word| word.strip_prefix("-G")) {
            generator = Some(name.trim().to_owned());
            continue;
        }
        if let Some((name, _)) = definition(&word) {
            kept.retain(|earlier| definition(earlier).is_none_or(|it| it.0 != name));
        }
        kept.push(word);
    }
    (generator, kept)
}

/// The generator that the build folder already has, or else the default one. It is told by the
/// generated files, since the cache is deleted before each configure step.
fn present_generator(context: &Context) -> String {
    let traces = [
        ("Makefile", "Unix Makefiles"),
        ("CMakeFiles/common.ninja", "Ninja Multi-Config"),
        ("build.ninja", "Ninja"),
    ];
    let present = traces.into_iter().find(|(file, _)| context.build.join(file).exists());
    let preferred = || context.environment.non_empty("CMAKE_GENERATOR")?.to_str();
    present
        .map(|(_, generator)| generator)
        .or_else(preferred)
        .unwrap_or("Unix Makefiles")
        .to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_definition_and_generator_win_in_every_spelling() {
        let words = ["-DA=1", "-GXcode", "-DB=x=y", "-D", "A:BOOL=2", "-Wdev", "-G", "Ninja"];
        let (generator, kept) = tidy(words.map(Into::into).into());
        assert_eq!(generator.as_deref(), Some("Ninja"));
        assert_eq!(kept, ["-DB=x=y", "-DA:BOOL=2", "-Wdev"]);
        assert_eq!(tidy(["-D A=1", "-D=A=2", "-DA=3"].map(Into::into).into()).1, ["-DA=3"]);
    }
}
