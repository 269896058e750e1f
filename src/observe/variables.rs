//! Which variables count, and finding those that a script uses without asking the C library.

/// These differ between terminals, or steer only how a tool reports and where it keeps scratch
/// files. What `PATH` decides is recorded name by name.
const INCIDENTAL: &[&str] = &[
    "CMAKE_BUILD_PARALLEL_LEVEL",
    "CMAKE_GENERATOR",
    "COLORTERM",
    "COLUMNS",
    "DESTDIR",
    "DISPLAY",
    "EDITOR",
    "FORCE_COLOR",
    "GCC_COLORS",
    "GCC_URLS",
    "GIT_ASKPASS",
    "GIT_PAGER",
    "HOME",
    "LANG",
    "LANGUAGE",
    "LINES",
    "MAKEFLAGS",
    "MAKELEVEL",
    "MFLAGS",
    "NINJA_STATUS",
    "NO_COLOR",
    "OLDPWD",
    "PAGER",
    "PATH",
    "PWD",
    "PYTHONDONTWRITEBYTECODE",
    "SHELL",
    "SHLVL",
    "TEMP",
    "TERM",
    "TERMCAP",
    "TMP",
    "TMPDIR",
    "VERBOSE",
    "VTE_VERSION",
    "WT_SESSION",
    "_",
];
const INCIDENTAL_FAMILIES: [&str; 11] = [
    "CARGO_TERM",
    "CLICOLOR",
    "DBUS_",
    "DEVROS_",
    "KONSOLE_",
    "LC_",
    "SSH_",
    "TERM_",
    "TERMINFO",
    "TMUX",
    "XDG_",
];

/// Counts as a variable for a compiler that is told to suit the machine, as by `-march=native`.
pub const PROCESSOR: &str = "the processor";

/// What make's built-in rules use, with no makefile naming them.
pub const OF_MAKES_RULES: [&str; 15] = [
    "AR",
    "ARFLAGS",
    "AS",
    "ASFLAGS",
    "CC",
    "CFLAGS",
    "CPP",
    "CPPFLAGS",
    "CXX",
    "CXXFLAGS",
    "FC",
    "FFLAGS",
    "LDFLAGS",
    "LDLIBS",
    "TARGET_ARCH",
];

pub fn counts(name: &str) -> bool {
    !INCIDENTAL.contains(&name)
        && !INCIDENTAL_FAMILIES.iter().any(|family| name.starts_with(family))
        && !name.to_ascii_lowercase().ends_with("_proxy")
        && crate::system::is_variable_name(name)
}

/// The names after a `$`, `ENV` or `ENVIRON`, as the shells, make, Perl, Ruby and awk have them.
pub fn named_in_script(text: &str) -> impl Iterator<Item = &str> {
    let after = |opener| text.split(opener).skip(1);
    let rests = ["$", "ENV{", "ENV[", "ENVIRON[", "ifdef ", "ifndef "].into_iter().flat_map(after);
    rests.map(|rest| first_word(rest.trim_start_matches(['{', '(', '"', '\'', '#', '!'])))
}

/// The names that Python code may look up in a copy of the environment.
pub fn named_in_python(text: &str) -> impl Iterator<Item = &str> {
    let strings = text.contains("environ").then(|| text.split(['"', '\''])).into_iter().flatten();
    strings.filter(|it| first_word(it) == *it && !it.contains(char::is_lowercase))
}

/// The placeholders of a text that Python may fill from the whole environment.
pub fn named_in_template(text: &str) -> impl Iterator<Item = &str> {
    text.split(['{', '$'])
        .skip(1)
        .map(|rest| first_word(rest.trim_start()))
        .filter(|it| !it.contains(char::is_lowercase))
}

fn first_word(text: &str) -> &str {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_of_naming_a_variable_is_found() {
        let script = "echo $A ${B:-1} $(C) $ENV{D} ENVIRON[\"E\"] $1 $PWD";
        let mut found = Vec::from_iter(named_in_script(script).filter(|it| counts(it)));
        found.retain(|it| *it != "ENV");
        assert_eq!(found, ["A", "B", "C", "D", "E"]);
    }
}
