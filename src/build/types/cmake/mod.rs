//! Plain `cmake`, and all that the other CMake types share.

mod arguments;
mod build_type;
mod command;
mod compile;
pub mod compile_commands;
mod configure;
pub mod ctest;
pub mod diagnosis;
mod flags;
mod instruments;
mod paths;
mod portable;
mod read;
mod speedups;
mod stand_ins;
pub mod state_files;
mod variant;
mod version;

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use arguments::Arguments;
pub use arguments::define;
pub use build_type::{DEFAULT as DEFAULT_BUILD_TYPE, NAME as BUILD_TYPE};
use command::{INSTALL_ALWAYS, command};
use compile::Compile;
use configure::Configure;
pub use flags::CmakeFlags;
use read::cache::CACHE;
pub use read::cache::cached;
use read::{opening, rules};
pub use speedups::messages::Messages;
pub use variant::Cmake;

use super::action::{Actions, Remove, Write};
use super::suite::{Suite, TestOptions};
use super::{BuildType, Tool, prepend};
use crate::build::Context;
use crate::cache::{Fingerprint, Part};
use crate::engine::TaskGraph;
use crate::exec::Stage;
use crate::prefix::ExtraHook;
use crate::report::Result;
use crate::system::Environment;
use crate::trace::RuleId;

pub const TYPE: Cmake = Cmake {
    settings: |_| None,
    package_arguments: |_| &[],
    defaults: |_| Vec::new(),
    extra_target: None,
    scratch: None,
    marker: None,
    equip_tests: |_, _| {},
    hooks: |context, _, environment| {
        if context.package.is_ros { pkg_config_hooks(context, environment) } else { Vec::new() }
    },
};

impl BuildType for Cmake {
    fn describe(&self, context: &Context, fingerprint: &mut Fingerprint) {
        let arguments = Arguments::of(self, context);
        fingerprint.add(Part::Toolchain, "the generator", &arguments.generator);
        if !context.workspace.settings.build.cmake_speedups {
            // So that nothing which they have rewritten or copied stays in the folder.
            fingerprint.add(Part::Toolchain, "cmake_speedups", "false");
        }
        for (name, value) in arguments.named() {
            fingerprint.add(Part::Arguments, name, value);
        }
        if portable::flag(context).is_some() {
            fingerprint.add(Part::Arguments, "[store] portable", true);
        }
        fingerprint.add(Part::Options, "make flags", context.make_flags().join(" "));
    }

    fn check_paths(&self, context: &Context) -> Result<()> {
        paths::check(context)
    }

    fn tools(&self, context: &Context) -> Vec<Tool> {
        let (arguments, environment) = (Arguments::of(self, context), context.environment);
        let mut driver = if arguments.generator.contains("Ninja") {
            Tool::required("the build tool", &["ninja-build", "ninja"], "ninja-build")
        } else {
            Tool::required("the build tool", &["gmake", "make"], "make")
        };
        driver.remedy.take_if(|_| arguments.value("CMAKE_MAKE_PROGRAM").is_some());
        let mut tools = vec![
            Tool::required("cmake", &["cmake"], "cmake")
                .unless_named_by("CMAKE_COMMAND", environment),
            driver,
            Tool::optional("the C compiler", &["cc", "gcc", "clang"])
                .known_as("gcc")
                .unless_named_by("CC", environment),
            Tool::optional("the C++ compiler", &["c++", "g++", "clang++"])
                .known_as("g++")
                .unless_named_by("CXX", environment),
            Tool::optional("the assembler", &["as"]),
            Tool::optional("the linker", &["ld"]),
            Tool::optional("python3", &["python3"]),
        ];
        if let Some(launcher) = &context.workspace.settings.build.launcher {
            let remedy = Some("install it, or remove [build] launcher from the settings".into());
            tools.push(Tool { remedy, ..Tool::optional("the launcher", &[launcher]) });
        }
        tools
    }

    fn needs(&self, context: &Context, tool: &Tool) -> Option<String> {
        let language = match tool.role {
            "the C compiler" => "C",
            "the C++ compiler" => "CXX",
            _ => return tool.remedy.clone(),
        };
        let is_chosen = Arguments::of(self, context).chooses_compilers(context.environment);
        let is_enabled =
            || opening::Opening::read(&context.package.path).is_some_and(|it| it.enables(language));
        let remedy = "install it, for example with `sudo apt install build-essential`, or correct CC and CXX";
        (!is_chosen && is_enabled()).then(|| remedy.to_owned())
    }

    fn actions(&self, context: &Context, environment: &Environment) -> Result<Actions> {
        let (arguments, mut actions) = (Arguments::of(self, context), Actions::default());
        // With the cache goes every dropped `-D`, and every default that has changed since.
        let former = [CACHE].into_iter().chain(self.scratch).map(|name| context.build.join(name));
        actions.configure(Remove::existing(former));
        actions.configure(Configure::new(context, environment, &arguments));
        let target = context.request.cmake.target.as_deref();
        actions.build(
            Compile::new(context, &arguments, target).cleaning(context.request.cmake.cleans_first),
        );
        if let Some(extra) = self.extra_target.filter(|_| target.is_none()) {
            actions.build(Compile::new(context, &arguments, Some(extra)).if_available());
        }
        actions.skips_install = target.is_some();

        let mut install = command(Stage::Install, context)
            .args(arguments.to_install(&context.build))
            .env(INSTALL_ALWAYS, "1");
        if environment.get("SOURCE_DATE_EPOCH").is_none() {
            // With this set, Python checks its bytecode by hash and not by timestamp.
            install =
                install.env("SOURCE_DATE_EPOCH", jiff::Timestamp::now().as_second().to_string());
        }
        install.journal = Some(context.build.join(state_files::JOURNAL));
        actions.install(install);
        self.marker
            .iter()
            .for_each(|name| actions.install(Write::new(&context.prefix.join(name), "")));
        Ok(actions)
    }

    /// CMake rewrites its own files only if they differ, and so spares make a rebuild.
    fn spares(&self, inside: &Path) -> bool {
        let names = [".cmake", ".ninja_log", "CMakeFiles", "Makefile", "build.ninja"];
        inside.iter().any(|part| names.iter().any(|name| part == *name))
    }

    fn speeds_up_messages(&self, context: &Context, environment: &Environment) -> bool {
        speedups::Switch::of(context).is_on(environment)
    }

    fn install_lists(&self) -> Vec<&'static str> {
        state_files::INSTALL_LISTS.map(|(list, _)| list).into()
    }

    fn rules(&self, context: &Context, environment: &Environment) -> Option<HashSet<RuleId>> {
        rules::current(&context.build, environment)
    }

    fn companions(&self, context: &Context, built: &TaskGraph) -> Vec<PathBuf> {
        // The notes for coverage, and split debug information.
        let is_beside_objects =
            |it: &&Path| it.extension().is_some_and(|it| it == "gcno" || it == "dwo");
        let mut all = compile_commands::with_its_needs(&context.build, built.read());
        all.extend(built.outputs().filter(is_beside_objects).map(Path::to_owned));
        all.extend(stand_ins::list_of_tests(&context.build));
        all
    }

    fn write_stand_ins(&self, context: &Context) -> io::Result<Vec<PathBuf>> {
        stand_ins::write(context, &Arguments::of(self, context))
    }

    fn suite(&self, context: &Context, _: &TestOptions) -> Option<Box<dyn Suite>> {
        Some(Box::new(ctest::Ctest::of(context)?))
    }

    fn equip_tests(&self, context: &Context, environment: &mut Environment) {
        (self.equip_tests)(context, environment);
    }

    fn hooks(
        &self,
        context: &Context,
        files: &[PathBuf],
        environment: &Environment,
    ) -> Vec<ExtraHook> {
        (self.hooks)(context, files, environment)
    }
}

pub fn pkg_config_hooks(context: &Context, environment: &Environment) -> Vec<ExtraHook> {
    #[derive(Default)]
    struct Multiarch(OnceLock<String>);
    let known = context.shared.get::<Multiarch>();
    let multiarch = known.0.get_or_init(|| {
        let answer = environment.command("gcc").arg("-print-multiarch").output();
        answer.map(|it| String::from_utf8_lossy(&it.stdout).trim().to_owned()).unwrap_or_default()
    });
    let mut hooks = vec![prepend("pkg_config_path", "PKG_CONFIG_PATH", "lib/pkgconfig")];
    if !multiarch.is_empty() {
        let folder = format!("lib/{multiarch}/pkgconfig");
        hooks.push(prepend("pkg_config_path_multiarch", "PKG_CONFIG_PATH", folder));
    }
    hooks
}
