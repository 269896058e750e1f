//! Compiled packages, and ways to look at what a build did.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant, UNIX_EPOCH};

use walkdir::WalkDir;

use super::packages::depend_tags;
use super::{Outcome, Run, Workspace, tools};

const OUTPUTS: [&str; 3] = ["build", "install", ".devros"];

impl Workspace {
    /// A plain CMake package with these `languages`, and `body` after `project()`.
    pub fn cmake(&self, name: &str, depends: &[&str], languages: &str, body: &str) -> &Self {
        let lists =
            format!("cmake_minimum_required(VERSION 3.16)\nproject({name} {languages})\n{body}\n");
        self.manifest(name, "cmake", &depend_tags(depends))
            .write(format!("src/{name}/CMakeLists.txt"), lists)
    }

    /// A plain CMake package `tool`, whose program of that name prints the C `expression`.
    pub fn c_tool(&self, includes: &str, expression: &str, more: &str) -> &Self {
        let body = format!("add_executable(tool main.c)\ninstall(TARGETS tool)\n{more}");
        self.cmake("tool", &[], "C", &body).write("src/tool/main.c", printing(includes, expression))
    }

    /// The ament_cmake library `core`, and `app`, which prints `HEADER + core() + OWN`: 111.
    pub fn core_and_app(&self) -> &Self {
        let lists = |name: &str, body: &str| {
            format!(
                "cmake_minimum_required(VERSION 3.8)\nproject({name} C)\n\
                 find_package(ament_cmake REQUIRED)\n{body}\nament_package()\n"
            )
        };
        let core = "add_library(core SHARED core.c)\ninstall(TARGETS core DESTINATION lib)\n\
                    install(DIRECTORY include/ DESTINATION include)\n\
                    ament_export_include_directories(include)\nament_export_libraries(core)";
        let app = "find_package(core REQUIRED)\nadd_executable(app main.c)\n\
                   ament_target_dependencies(app core)\ninstall(TARGETS app DESTINATION bin)\n\
                   install(DIRECTORY launch DESTINATION share/app)";
        self.manifest("core", "ament_cmake", "")
            .write("src/core/CMakeLists.txt", lists("core", core))
            .write("src/core/include/core/core.h", "#define HEADER 100\nint core(void);\n")
            .write("src/core/core.c", "int core(void) { return 10; }\n")
            .manifest("app", "ament_cmake", "<depend>core</depend>")
            .write("src/app/CMakeLists.txt", lists("app", app))
            .write("src/app/launch/app.launch.xml", "<launch/>\n")
            .write(
                "src/app/main.c",
                printing("#include <core/core.h>\n#define OWN 1", "HEADER + core() + OWN"),
            )
    }

    /// A package whose whole build is one shell script, in a type that the settings define.
    pub fn scripted(&self, name: &str, depends: &[&str], script: &str) -> &Self {
        if !self.has("devros.toml") {
            self.write("devros.toml", "[build.types.script]\ninstall = 'sh ./build.sh'\n");
        }
        self.manifest(name, "script", &depend_tags(depends))
            .write(format!("src/{name}/build.sh"), script)
    }

    pub fn write_program(&self, relative: &str, text: &str) -> &Self {
        self.write(relative, text);
        fs::set_permissions(self.path(relative), fs::Permissions::from_mode(0o755)).unwrap();
        self
    }

    #[track_caller]
    pub fn replace(&self, relative: &str, old: &str, new: &str) -> &Self {
        let text = self.read(relative);
        assert!(text.contains(old), "{relative} has no {old:?}");
        self.write(relative, text.replace(old, new))
    }

    /// Gives a file the old timestamp that `cp -p` or `tar` might.
    pub fn backdate(&self, relative: &str) -> &Self {
        let long_ago = UNIX_EPOCH + Duration::from_secs(1_000_000_000);
        fs::File::open(self.path(relative)).unwrap().set_modified(long_ago).unwrap();
        self
    }

    pub fn rename(&self, from: &str, to: &str) -> &Self {
        fs::create_dir_all(self.path(to).parent().unwrap()).unwrap();
        fs::rename(self.path(from), self.path(to)).unwrap();
        self
    }

    /// Deletes all that builds have made in the workspace.
    pub fn remove_outputs(&self) -> &Self {
        OUTPUTS.iter().filter(|it| self.has(it)).for_each(|it| _ = self.remove(it));
        self
    }

    /// A `devros build` that has yet to be started.
    pub fn build_command(&self, flags: &str) -> Command {
        let mut command = self.command(tools::DEVROS);
        command.arg("build").args((!self.uses_store).then_some("--no-store"));
        command.args(shell_words::split(flags).unwrap());
        command
    }

    #[track_caller]
    pub fn build(&self, flags: &str) -> Outcome {
        self.build_command(flags).run().succeeds()
    }

    /// What a command prints in the activated workspace.
    #[track_caller]
    pub fn output_of(&self, command: &str) -> String {
        self.devros(&format!("exec -- {command}")).succeeds().stdout.trim_end().to_owned()
    }

    /// Each file under `folder` but bytecode: where it links, its mode, and its contents.
    pub fn tree(&self, folder: &str) -> BTreeMap<String, String> {
        let top = self.path(folder);
        let walk =
            WalkDir::new(&top).into_iter().filter_entry(|it| it.file_name() != "__pycache__");
        let describe = |path: &Path| {
            let mode = path.metadata().map_or(0, |it| it.permissions().mode());
            let contents = fs::read(path).ok().map(|bytes| blake3::hash(&bytes));
            format!("link {:?}, mode {mode:o}, {contents:?}", path.read_link().ok())
        };
        let files = walk.flatten().filter(|entry| !entry.file_type().is_dir());
        files
            .map(|it| {
                (it.path().strip_prefix(&top).unwrap().display().to_string(), describe(it.path()))
            })
            .collect()
    }

    /// Checks that a clean build with no store, in the same place, gives the tree that is there now, and the same
    /// output from `programs`. Leaves everything as it was.
    #[track_caller]
    pub fn assert_like_clean_build(&self, mut build: Command, programs: &[&str]) {
        let look =
            || (self.tree("install"), Vec::from_iter(programs.iter().map(|it| self.output_of(it))));
        let (tree, printed) = look();
        OUTPUTS.iter().for_each(|it| _ = self.rename(it, &format!("aside/{it}")));
        if !build.get_args().any(|it| it == "--no-store") {
            build.arg("--no-store");
        }
        build.run().succeeds();
        let (clean_tree, clean_printed) = look();
        OUTPUTS.iter().for_each(|it| _ = self.remove(it).rename(&format!("aside/{it}"), it));

        let differs = |path: &&String| tree.get(*path) != clean_tree.get(*path);
        let describe = |path: &String| {
            format!("{path}: {:?}, clean {:?}", tree.get(path), clean_tree.get(path))
        };
        let differences: Vec<_> =
            tree.keys().chain(clean_tree.keys()).filter(differs).map(describe).collect();
        assert!(differences.is_empty(), "unlike a clean build:\n{}", differences.join("\n"));
        assert_eq!(printed, clean_printed);
    }
}

fn printing(includes: &str, expression: &str) -> String {
    format!(
        "#include <stdio.h>\n{includes}\nint main(void) {{ printf(\"%d\\n\", {expression}); }}\n"
    )
}

impl Outcome {
    /// The packages that it built, in order of name.
    pub fn built(&self) -> Vec<&str> {
        self.named_after("Building ")
    }

    pub fn restored(&self) -> Vec<&str> {
        self.named_after("Restored ")
    }

    fn named_after(&self, verb: &str) -> Vec<&str> {
        let lines = self.stderr.lines().filter_map(|line| line.trim_start().strip_prefix(verb));
        let mut names: Vec<_> = lines.filter_map(|line| line.split(' ').next()).collect();
        names.sort_unstable();
        names
    }

    #[track_caller]
    pub fn restores(self, names: &[&str]) -> Self {
        assert_eq!(self.restored(), names, "{self}");
        self
    }

    #[track_caller]
    pub fn builds(self, names: &[&str]) -> Self {
        assert_eq!(self.built(), names, "{self}");
        self
    }
}

/// Waits for something that another process is sure to do.
#[track_caller]
pub fn wait_for(mut has_happened: impl FnMut() -> bool) {
    let start = Instant::now();
    while !has_happened() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}
