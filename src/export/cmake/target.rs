//! The name of a package's target.

use crate::package::Package;

/// Names that CMake refuses, or that the files which it generates use for themselves.
const RESERVED: [&str; 20] = [
    "all",
    "all_build",
    "clean",
    "cmake_check_build_system",
    "cmake_force",
    "cmakefiles",
    "codegen",
    "default_target",
    "depend",
    "edit_cache",
    "help",
    "install",
    "list_install_components",
    "makefile",
    "package",
    "package_source",
    "preinstall",
    "rebuild_cache",
    "test",
    "zero_check",
];

pub struct Target<'a> {
    /// Needs no quoting in CMake, make, ninja or sh.
    pub name: String,
    pub package: &'a Package,
}

impl<'a> Target<'a> {
    pub fn of(package: &'a Package) -> Self {
        Self { name: name_for(package.name.as_str()), package }
    }
}

/// The package's own name where that will do. No two packages get the same.
fn name_for(package: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"_-".contains(&byte);
    let is_reserved = RESERVED.iter().any(|name| name.eq_ignore_ascii_case(package));
    if package.bytes().all(is_plain) && !package.starts_with('-') && !is_reserved {
        return package.into();
    }
    let spell =
        |byte| if is_plain(byte) { char::from(byte).into() } else { format!("+{byte:02x}") };
    format!("package.{}", package.bytes().map(spell).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_that_cmake_cannot_take_gets_one_that_no_other_package_has() {
        let names = ["nav2-core_1", "test", "package.test", "a b", "-x"].map(name_for);
        let expected = [
            "nav2-core_1",
            "package.test",
            "package.package+2etest",
            "package.a+20b",
            "package.-x",
        ];
        assert_eq!(names, expected);
    }
}
