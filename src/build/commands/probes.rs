//! The questions that CMake's `FindPython` asks the interpreter. Each message package asks some twenty,
//! and a few import all of setuptools or NumPy. They are about Python and not about the package, so
//! they are asked in a folder that has no modules, and one answer serves every package.

use std::path::Path;

use super::site::Site;
use crate::engine::Phase;
use crate::tools::CommandLine;

const MODULES: [&str; 6] =
    ["distutils", "importlib.machinery", "numpy", "struct", "sys", "sysconfig"];
/// With these, code could learn something of its folder.
const OF_THE_FOLDER: [&str; 7] = ["__import__", "cwd", "eval", "exec(", "load", "open", "path["];

pub fn is_probe(site: &Site, line: &CommandLine, phase: Phase) -> bool {
    let is_its_form = matches!(&line.words[..], [python, flag, code]
        if Path::new(python).is_absolute() && flag == "-c" && code.to_str().is_some_and(asks_of_python));
    line.runs_python() && is_its_form && phase == Phase::Configure && site.messages.is_some()
}

/// Whether it starts and prints as `FindPython`'s do, and imports nothing else.
fn asks_of_python(code: &str) -> bool {
    let is_known = |statement: &str| match Vec::from_iter(statement.split_whitespace())[..] {
        ["import", module] | ["from", module, "import", _] => MODULES.contains(&module),
        _ => !statement.contains("import "),
    };
    code.starts_with("import sys")
        && code.contains("sys.stdout.write(")
        && code.split([';', ':', '\n']).all(is_known)
        && !OF_THE_FOLDER.iter().any(|it| code.contains(it))
        && !code
            .replace("numpy.get_include", "")
            .replace("numpy.__version__", "")
            .contains("numpy.")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_question_about_python_itself_is_shared() {
        assert!(asks_of_python(
            "import sys\ntry: import numpy; sys.stdout.write(numpy.get_include())"
        ));
        assert!(asks_of_python(
            "import sys\ntry:\n from distutils import sysconfig\n sys.stdout.write(sysconfig.PREFIX)"
        ));
        for more in [
            "import mine",
            "import sys, mine",
            "from os import listdir",
            "open('a')",
            "import numpy; numpy.fromfile('a')",
        ] {
            assert!(
                !asks_of_python(&format!("import sys; {more}; sys.stdout.write('')")),
                "{more}"
            );
        }
    }
}
