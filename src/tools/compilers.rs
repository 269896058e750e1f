//! gcc, clang, the assemblers, the linkers and the tools for their objects.

use super::rule::{Rule, Setting, Use, Verdict, is_library};
use super::tool::{Program, Tool};
use super::variables;
use crate::trace::{Access, Aspect};

const COLORS: Rule = Rule("it steers only how the compiler reports");
const ONLY_CHECKED: Rule = Rule("the linker follows a library's needs with it, only to check them");

#[rustfmt::skip]
pub const PROGRAMS: &[Program] = &[
    Program { names: &["cc1", "cc1plus", "f951", "lto1"], marker: "-fsyntax-only", tool: |_| Box::new(Compiler { seeks_headers: true }) },
    Program { names: &["clang"], marker: "clang", tool: |_| Box::new(Compiler { seeks_headers: true }) },
    Program {
        names: &["c++", "cc", "collect2", "cpp", "g++", "gcc", "gfortran", "lto-wrapper"],
        marker: "COLLECT_GCC",
        tool: |_| Box::<Compiler>::default(),
    },
    Program { names: &["gcc-ar", "gcc-nm", "gcc-ranlib"], marker: "GCC_EXEC_PREFIX", tool: |_| Box::<Compiler>::default() },
    Program { names: &["ld", "ld.bfd", "ld.gold"], marker: "Free Software Foundation", tool: |_| Box::new(Linker) },
    Program { names: &["ld.lld", "lld"], marker: "lld", tool: |_| Box::new(Linker) },
    Program { names: &["ld.mold", "mold"], marker: "mold", tool: |_| Box::new(Linker) },
    Program { names: OF_OBJECTS, marker: "Free Software Foundation", tool: |_| Box::<Compiler>::default() },
    Program { names: OF_OBJECTS, marker: "LLVM", tool: |_| Box::<Compiler>::default() },
];

const OF_OBJECTS: &[&str] = &["ar", "as", "nm", "objcopy", "objdump", "ranlib", "readelf", "strip"];

#[derive(Default)]
struct Compiler {
    seeks_headers: bool,
}

impl Tool for Compiler {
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

struct Linker;

impl Tool for Linker {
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
