//! The programs whose habits matter to what counts.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use object::read::ReadCache;
use object::read::elf::FileHeader;

use super::log::Start;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Program {
    /// CMake, configuring or running a script.
    Cmake,
    /// `cmake --build`, which only starts the next two.
    CmakeBuild,
    /// With makefiles that CMake wrote.
    GeneratedMake,
    Ninja,
    Make,
    Cargo,
    /// What a generated build system runs for its own sake.
    Bookkeeping,
    /// The part of a compiler that searches for headers.
    Preprocessor,
    Linker,
    /// It may take a result from its cache, or have a server make it.
    Launcher,
    Python,
    /// It copies the environment, so the variables that it uses are known by its scripts' text.
    Shell,
    /// It takes a file's size or timestamp to stand for its contents.
    Comparer,
    Other,
}

impl Program {
    pub fn of(start: &Start) -> Self {
        let word =
            |at: usize| start.arguments.get(at).and_then(|it| it.to_str()).unwrap_or_default();
        let has = |wanted: &str| start.arguments.iter().any(|it| *it == wanted);
        // A toolchain's programs start with its target, and Debian's end with their version.
        let file = file_name(start.program.as_os_str());
        let name = file.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.' || c == '-');
        match name {
            "cmake" if word(1) == "--build" => Self::CmakeBuild,
            "cmake" if is_cmakes_bookkeeping(word(1), word(2)) || has("--check-build-system") => {
                Self::Bookkeeping
            }
            "cmake" if word(1) == "-E" || word(1) == "--install" => Self::Other,
            "cmake" if has("cmake_install.cmake") => Self::Other,
            "cmake" => Self::Cmake,
            "make" | "gmake" if is_generated(start) => Self::GeneratedMake,
            "make" | "gmake" => Self::Make,
            "ninja" | "ninja-build" if has("-t") => Self::Bookkeeping,
            "ninja" | "ninja-build" => Self::Ninja,
            "cargo" => Self::Cargo,
            "cc" if file == "cc1" => Self::Preprocessor,
            "cc1plus" | "clang" => Self::Preprocessor,
            "ccache" | "distcc" | "icecc" | "sccache" => Self::Launcher,
            "dash" | "bash" if word(2).starts_with(". ./CMakeFiles/progress.sh ") => {
                Self::Bookkeeping
            }
            "bash" | "busybox" | "dash" | "gawk" | "mawk" | "perl" | "ruby" | "sh" | "zsh" => {
                Self::Shell
            }
            "cp" if has("-u") || has("--update") => Self::Comparer,
            "du" | "git" | "rsync" | "stat" => Self::Comparer,
            _ if name.starts_with("python") => Self::Python,
            _ if is_linker(name) => Self::Linker,
            _ => Self::Other,
        }
    }

    /// Whether each of its children is a rule of its own.
    pub fn is_driver(self) -> bool {
        self.is_generated_driver() || matches!(self, Self::Make | Self::Cargo)
    }

    /// Whether it is a driver that notices by itself when its rules have changed.
    pub fn is_generated_driver(self) -> bool {
        matches!(self, Self::CmakeBuild | Self::GeneratedMake | Self::Ninja)
    }
}

/// What to call a process in a message.
pub fn name(start: &Start) -> String {
    file_name(start.arguments.first().copied().unwrap_or(start.program.as_os_str()))
}

fn file_name(path: &OsStr) -> String {
    Path::new(path).file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn is_cmakes_bookkeeping(flag: &str, word: &str) -> bool {
    const TOOLS: [&str; 4] =
        ["cmake_depends", "cmake_echo_color", "cmake_progress_report", "cmake_progress_start"];
    flag == "--regenerate-during-build"
        || (flag == "-E" && TOOLS.contains(&word))
        || (flag == "-P" && word.ends_with("CMakeFiles/VerifyGlobs.cmake"))
}

/// The folder of a `try_compile` is gone by the time that this is asked.
fn is_generated(start: &Start) -> bool {
    let changes_folder = start.arguments.iter().any(|it| it.as_bytes().starts_with(b"-C"));
    let is_cmakes = start.folder.join("CMakeCache.txt").exists()
        || start.folder.iter().any(|part| part == "CMakeScratch" || part == "CMakeTmp");
    is_cmakes && !changes_folder
}

fn is_linker(name: &str) -> bool {
    let last = name.rsplit('-').next().unwrap_or(name);
    last.starts_with("ld.") || ["gold", "ld", "lld", "mold"].contains(&last)
}

/// Whether a path may be a shared library's.
pub fn is_library(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.ends_with(".so") || name.contains(".so.")
}

/// Whether it was written in Go, which calls the kernel without the C library.
pub fn bypasses_libc(program: &Path) -> bool {
    let has_section = || {
        let file = ReadCache::new(std::fs::File::open(program).ok()?);
        let header = object::elf::FileHeader64::<object::Endianness>::parse(&file).ok()?;
        let endian = header.endian().ok()?;
        header.sections(endian, &file).ok()?.section_by_name(endian, b".go.buildinfo").map(|_| ())
    };
    has_section().is_some()
}
