//! The files that make one package installed: its hooks, its scripts and its index entry.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::script::{self, HEADER, in_folder, literal_in_folder};
use super::{ExtraHook, PackageLayout, automatic};
use crate::package::PackageName;
use crate::prefix::dsv::{Edit, Operation};
use crate::prefix::hooks::{Hook, Scripts};
use crate::prefix::{Prefix, Value, file};
use crate::report::{Error, Result};
use crate::shell::{Shell, Statements, posix};
use crate::system::guard::Proof;
use crate::system::is_variable_name;
use crate::system::write::{self, Mode};

impl Prefix {
    /// What is in the way of the package's scripts, and does not say that it was generated.
    pub fn foreign_package_scripts(&self, name: &PackageName) -> Vec<PathBuf> {
        let generated = Proof::OpensWith(&[HEADER, "# generated from ", "# copied from "]);
        let share = self.folder(name).join("share").join(name);
        let scripts = ["local_setup.sh", "package.bash", "package.sh", "package.zsh"];
        let scripts = scripts.map(|script| share.join(script)).into_iter();
        // With `--symlink-install`, ament's are links into the build folder.
        let is_foreign =
            |it: &PathBuf| it.canonicalize().is_ok_and(|it| generated.of(&it).is_none());
        scripts.filter(is_foreign).collect()
    }

    /// Makes the package installed. Returns the files that this takes, relative to the root.
    pub fn write_package(&self, package: &PackageLayout<'_>) -> Result<Vec<PathBuf>> {
        let folder = self.folder(package.name);
        let share = Path::new("share").join(package.name);
        let mut written = Vec::new();
        let mut put = |file: &Path, contents: &[u8]| {
            let path = folder.join(file);
            written.extend(path.strip_prefix(&self.root).map(Path::to_owned));
            write::update(&path, contents, Mode::Plain)
        };

        // A package without a `local_setup.sh` gets a thin one, which sources its `package.sh`.
        let local_setup = share.join("local_setup.sh");
        let has_own_setup =
            package.files.contains(&local_setup) && is_own_script(&folder.join(&local_setup))?;
        let mut sources = Vec::new();
        for hook in automatic::hooks(package).iter().chain(package.extra) {
            let (name, files) = match hook {
                ExtraHook::Prepend { name, variable, value } => {
                    (name, prepend_hook(variable, value)?)
                }
                ExtraHook::SetToFolder { name, variable } => (name, folder_hook(variable)),
                ExtraHook::Source(path) => {
                    // `package.sh` must not source the thin script back.
                    let is_thin = !has_own_setup && path.with_extension("sh") == local_setup;
                    sources.extend((!is_thin).then(|| path.clone()));
                    continue;
                }
            };
            for (extension, contents) in files {
                let file = share.join(format!("hook/{name}.{extension}"));
                put(&file, &contents)?;
                sources.push(file);
            }
        }
        let lines =
            sources.iter().map(|path| Ok([b"source;", field(path, b"\n")?, b"\n"].concat()));
        put(&share.join("package.dsv"), &lines.collect::<Result<Vec<_>>>()?.concat())?;

        for (file, contents) in self.package_scripts(package.name, &folder, has_own_setup) {
            put(&file, &contents)?;
        }

        // Last, because it is what tells a reader that the rest is there. colcon does not trim it.
        let mut names: Vec<_> = package.run_dependencies.iter().map(PackageName::as_str).collect();
        names.sort_unstable();
        names.dedup();
        let index = Path::new(crate::prefix::COLCON_INDEX).join(package.name);
        put(&index, names.join(":").as_bytes())?;
        Ok(written)
    }

    /// The scripts that source the package's hooks, relative to its folder. Where they cannot tell
    /// their own place, they take that folder to be `home`.
    pub(super) fn package_scripts(
        &self,
        name: &PackageName,
        home: &Path,
        has_own_setup: bool,
    ) -> Vec<(PathBuf, Vec<u8>)> {
        let package_sh = Path::new("share").join(name).join("package.sh");
        let main = self.package_script(name, home, &package_sh);
        let mut scripts = vec![(package_sh.clone(), main.as_bytes().to_vec())];
        for (extension, contents) in script::twins() {
            scripts.push((package_sh.with_extension(extension), contents.into()));
        }
        if !has_own_setup {
            let local_setup = package_sh.with_file_name("local_setup.sh");
            let mut thin = script::opening(home, &local_setup, "");
            thin.code("COLCON_CURRENT_PREFIX=$_devros_prefix\n. ");
            literal_in_folder(&mut thin, "$_devros_prefix", &package_sh);
            scripts.push((local_setup, thin.end().as_bytes().to_vec()));
        }
        scripts
    }

    /// `package.sh`: the package's hooks as they are now, translated so that they need no reader of
    /// `.dsv` files. In its function, `$1` is the package's folder and `$2` the shell.
    fn package_script(&self, name: &PackageName, home: &Path, file: &Path) -> Statements {
        let mut out = script::opening(home, file, "");
        out.code(posix::helpers()).code("_devros_package() {\n");
        // Faults are left to activation, which reports them each time until they are mended.
        self.hooks(name, |hook, _| match hook {
            Hook::Edit(edit) => write_edit(&mut out, edit),
            Hook::Script(scripts) => write_scripts(&mut out, scripts),
        });
        out.code("    :\n}\n_devros_package \"$_devros_prefix\" \"${_devros_shell:-sh}\"\n");
        out.code("unset _devros_prefix _devros_shell\n");
        out
    }
}

/// Whether a script is there that devros did not write.
pub(super) fn is_own_script(path: &Path) -> Result<bool> {
    Ok(file::read(path)?.is_some_and(|text| !text.starts_with(HEADER.as_bytes())))
}

fn prepend_hook(variable: &str, value: &Path) -> Result<[(&'static str, Vec<u8>); 2]> {
    if !is_variable_name(variable) {
        return Err(Error::new(format_args!("{variable:?} is not a variable name")));
    }
    let parts: Vec<_> = field(value, b";\n")?.split(|&byte| byte == b'$').collect();
    let escaped = parts.join(&b"\\$"[..]);
    let dsv = [b"prepend-non-duplicate;", variable.as_bytes(), b";", &escaped, b"\n"].concat();
    let mut sh = Statements::new(Shell::Sh);
    sh.code(HEADER).code(format!("_colcon_prepend_unique_value {variable} "));
    literal_in_folder(&mut sh, "$COLCON_CURRENT_PREFIX", value);
    Ok([("dsv", dsv), ("sh", sh.end().as_bytes().to_vec())])
}

fn folder_hook(variable: &str) -> [(&'static str, Vec<u8>); 2] {
    let sh = format!("{HEADER}export {variable}=\"$COLCON_CURRENT_PREFIX\"\n");
    [("dsv", format!("set;{variable};\n").into()), ("sh", sh.into())]
}

/// A path as a field of a `.dsv` line, which has no way to quote `separators`.
fn field<'a>(path: &'a Path, separators: &[u8]) -> Result<&'a [u8]> {
    let bytes = path.as_os_str().as_bytes();
    match bytes.iter().find(|byte| separators.contains(byte)) {
        Some(&byte) => {
            let message = format!("a .dsv file cannot hold a path with {:?}", char::from(byte));
            Err(Error::in_file(path, message).help("rename it"))
        }
        None => Ok(bytes),
    }
}

fn write_edit(out: &mut Statements, Edit { operation, name, value }: Edit<'_>) {
    let name = name.display();
    let text = |out: &mut Statements| Value::template(value).write_word(out);
    let if_exists = |out: &mut Statements| {
        literal_in_folder(out.code("if [ -e "), "$1", value);
        out.code(" ]; then ");
    };
    out.code("    ");
    match operation {
        Operation::Set | Operation::SetIfUnset => {
            if operation == Operation::SetIfUnset {
                out.code(format!("[ -n \"${{{name}-}}\" ] || "));
            }
            if_exists(out);
            in_folder(out.code(format!("export {name}=")), "$1", value, text);
            text(out.code(format!("; else export {name}=")));
            out.code("; fi");
        }
        Operation::PrependIfExists => {
            if_exists(out);
            in_folder(out.code(format!("_devros_prepend {name} ")), "$1", value, text);
            out.code("; fi");
        }
        Operation::Prepend => {
            in_folder(out.code(format!("_devros_prepend {name} ")), "$1", value, text);
        }
        Operation::Append => {
            in_folder(out.code(format!("_devros_append {name} ")), "$1", value, text);
        }
    }
    out.end();
}

fn write_scripts(out: &mut Statements, scripts: &Scripts) {
    out.code("    case $2 in\n");
    for shell in [Shell::Bash, Shell::Zsh, Shell::Sh] {
        if let Some(path) = scripts.for_shell(shell) {
            literal_in_folder(out.code(format!("    {shell}) _devros_source \"$1\" ")), "$1", path);
            out.code(" ;;\n");
        }
    }
    out.code("    esac\n");
}
