//! gcc, clang, the assemblers, the linkers and the tools for their objects.

use std::path::{Path, PathBuf};

use super::rule::{Rule, Setting, Use, Verdict, is_library};
use super::tool::{Program, Tool};
use super::variables;
use crate::trace::{Access, Aspect, Start};

const COLORS: Rule = Rule("it steers only how the compiler reports");
const ONLY_CHECKED: Rule = Rule("the linker follows a library's needs with it, only to check them");

#[rustfmt::skip]
pub const PROGRAMS: &[Program] = &[
    Program { names: &["cc1", "cc1plus", "f951", "lto1"], marker: "-fsyntax-only", tool: |start| compiler(start, true) },
    Program { names: &["clang"], marker: "clang", tool: |start| compiler(start, true) },
    Program {
        names: &["c++", "cc", "collect2", "cpp", "g++", "gcc", "gfortran", "lto-wrapper"],
        marker: "COLLECT_GCC",
        tool: |start| compiler(start, false),
    },
    Program { names: &["gcc-ar", "gcc-nm", "gcc-ranlib"], marker: "GCC_EXEC_PREFIX", tool: |start| compiler(start, false) },
    Program { names: &["ld", "ld.bfd", "ld.gold"], marker: "Free Software Foundation", tool: |start| Box::new(Linker(output_of(start))) },
    Program { names: &["ld.lld", "lld"], marker: "lld", tool: |start| Box::new(Linker(output_of(start))) },
    Program { names: &["ld.mold", "mold"], marker: "mold", tool: |start| Box::new(Linker(output_of(start))) },
    Program { names: OF_OBJECTS, marker: "Free Software Foundation", tool: |start| compiler(start, false) },
    Program { names: OF_OBJECTS, marker: "LLVM", tool: |start| compiler(start, false) },
];

const OF_OBJECTS: &[&str] = &["ar", "as", "nm", "objcopy", "objdump", "ranlib", "readelf", "strip"];

/// Whether a rule's files are an object, and what a compiler writes beside one.
pub fn are_of_a_compile<'a>(files: impl Iterator<Item = &'a Path>) -> bool {
    let mut endings = files.map(|it| it.extension().and_then(|it| it.to_str()));
    let mut has_object = false;
    endings.all(|ending| {
        has_object |= ending == Some("o");
        matches!(ending, Some("d" | "dwo" | "gcno" | "o"))
    }) && has_object
}

/// The file that it is told to make.
fn output_of(start: &Start) -> Option<PathBuf> {
    let named = start.arguments.iter().skip_while(|it| **it != "-o").nth(1)?;
    Some(start.folder.join(named))
}

struct Compiler {
    seeks_headers: bool,
    output: Option<PathBuf>,
}

fn compiler(start: &Start, seeks_headers: bool) -> Box<dyn Tool> {
    Box::new(Compiler { seeks_headers, output: output_of(start) })
}

impl Tool for Compiler {
    fn only_replaces(&self, path: &Path) -> bool {
        self.output.as_deref() == Some(path)
    }

    fn judge_variable(&self, name: &str) -> Verdict {
        match name {
            "GCC_COLORS" | "GCC_URLS" => Verdict::Ignore(COLORS),
            _ => variables::asked_by_a_tool(name),
        }
    }

    fn may_use_the_machine(&self) -> bool {
        false
    }

    fn tries_every_folder(&self) -> bool {
        self.seeks_headers
    }
}

/// With its output.
struct Linker(Option<PathBuf>);

impl Tool for Linker {
    fn only_replaces(&self, path: &Path) -> bool {
        self.0.as_deref() == Some(path)
    }

    fn judge(&self, it: &Use, _: &Setting) -> Verdict {
        if it.access == Access::Read && is_library(it.raw) {
            Verdict::Count(Aspect::Interface)
        } else {
            Verdict::Plain
        }
    }

    fn judge_variable(&self, name: &str) -> Verdict {
        match name {
            "LD_LIBRARY_PATH" => Verdict::Ignore(ONLY_CHECKED),
            _ => variables::asked_by_a_tool(name),
        }
    }

    fn may_use_the_machine(&self) -> bool {
        false
    }
}
