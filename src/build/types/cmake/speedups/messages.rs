//! Quicker ways to the files of a message package. They change how a held command runs, and nothing
//! in the build system.

use std::io;
use std::path::{Path, PathBuf};

use crate::build::Context;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::system::{Environment, guard};
use crate::tools::CommandLine;
use crate::trace::Substitute;

/// Those that `generate.py` is tested with.
const GENERATORS: [&str; 10] = [
    "rosidl_generator_c",
    "rosidl_generator_cpp",
    "rosidl_generator_py",
    "rosidl_generator_type_description",
    "rosidl_typesupport_c",
    "rosidl_typesupport_cpp",
    "rosidl_typesupport_fastrtps_c",
    "rosidl_typesupport_fastrtps_cpp",
    "rosidl_typesupport_introspection_c",
    "rosidl_typesupport_introspection_cpp",
];

/// The files of these include a message's C++ class, and so the standard headers below.
const WITH_CLASSES: [&str; 2] = ["rosidl_typesupport_cpp", "rosidl_typesupport_introspection_cpp"];
const STANDARD: [&str; 6] = ["algorithm", "array", "cstddef", "memory", "string", "vector"];

pub struct Messages {
    build: PathBuf,
    /// Where the script is, and what it remembers.
    folder: PathBuf,
}

impl Messages {
    pub fn of(context: &Context) -> Self {
        Self { build: context.build.clone(), folder: context.private("interfaces") }
    }

    /// Has every interface parsed and generated anew.
    pub fn forget(&self) -> io::Result<()> {
        guard::remove_built(&self.folder)
    }

    /// What to run in place of the line, if that is one of ROS's generators or describes their modules.
    pub fn generator(
        &self,
        line: &CommandLine,
        environment: &Environment,
    ) -> io::Result<Option<Substitute>> {
        let (name, text) = match &line.words[..] {
            _ if !line.runs_python() => return Ok(None),
            [_, script, flag, ..]
                if flag == "--generator-arguments-file"
                    && GENERATORS.iter().any(|it| Path::new(script).ends_with(it)) =>
            {
                ("generate.py", include_str!("generate.py"))
            }
            [_, script, verb]
                if script == "setup.py"
                    && verb == "egg_info"
                    && self.is_generated(&line.folder) =>
            {
                ("describe.py", include_str!("describe.py"))
            }
            _ => return Ok(None),
        };
        let (script, mut words) = (self.folder.join(name), line.words.clone());
        write::update(&script, text, Mode::Plain)?;
        words.insert(1, script.into());
        let mut substitute = line.substitute(words, environment);
        // Some templates go through sets, whose order otherwise differs from run to run.
        if environment.non_empty("PYTHONHASHSEED").is_none() {
            substitute.environment.set("PYTHONHASHSEED", "0");
        }
        Ok(Some(substitute))
    }

    /// Whether it is the folder in which ament describes the Python package of the interfaces.
    fn is_generated(&self, folder: &Path) -> bool {
        let name = folder.strip_prefix(self.build.join("ament_cmake_python"));
        name.is_ok_and(|it| self.build.join("rosidl_generator_py").join(it).is_dir())
    }

    /// If the line compiles a generated file, a header that is worth precompiling for that.
    pub fn opening_of(&self, line: &CommandLine) -> Option<String> {
        let source = line.folder.join(line.after("-c")?);
        let has_maker = |name: &str| {
            source.strip_prefix(&self.build).is_ok_and(|it| it.iter().any(|it| it == name))
        };
        if WITH_CLASSES.into_iter().any(has_maker) {
            Some(STANDARD.map(|name| format!("#include <{name}>\n")).concat())
        } else if has_maker("rosidl_generator_py") {
            with_numpy(&read::lossy(&source, Limit(16)))
        } else {
            None
        }
    }
}

/// The lines of a converter for Python that come before ROS's own headers.
fn with_numpy(source: &str) -> Option<String> {
    // What ROS's pragmas are for, which GCC does not keep in precompiled headers.
    const UNUSED: &str = "\nstatic int _import_array(void) __attribute__((unused));\n";
    let (opening, _) = source.split_once("#include \"rosidl_")?;
    let lines =
        Vec::from_iter(opening.lines().filter(|it| !it.is_empty() && !it.starts_with("//")));
    let count = |start: &str| lines.iter().filter(|it| it.starts_with(start)).count();
    let is_whole = count("#") == lines.len() && count("#if") == count("#endif");
    (is_whole && opening.contains("numpy/")).then(|| lines.join("\n") + UNUSED)
}
