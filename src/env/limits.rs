//! The sizes past which Linux starts no program.

use std::ffi::OsStr;

use rustix::process::{Resource, getrlimit};

use crate::report::{Error, Result};
use crate::system::Environment;

const KIB: usize = 1024;
/// For `NAME=value` with its closing NUL.
const MOST_PER_VARIABLE: usize = 128 * KIB;
/// Arguments share the total with the environment.
const ROOM_FOR_ARGUMENTS: usize = 16 * KIB;

/// Fails, naming the largest variable, if no program could start in `environment`.
pub fn check_size(environment: &Environment) -> Result<()> {
    // The kernel allows a quarter of the stack, within these bounds.
    let stack = getrlimit(Resource::Stack).current.and_then(|size| usize::try_from(size).ok());
    check(environment, (stack.unwrap_or(usize::MAX) / 4).clamp(128 * KIB, 6 * KIB * KIB))
}

fn check(environment: &Environment, most_in_all: usize) -> Result<()> {
    let sizes = || environment.iter().map(|(name, value)| (name.len() + value.len() + 2, name));
    let (size, name) = sizes().max().unwrap_or((0, OsStr::new("")));
    let total: usize = sizes().map(|(size, _)| size + size_of::<usize>()).sum();
    let (name, kib) = (name.display(), size.div_ceil(KIB));
    let error = if size > MOST_PER_VARIABLE {
        Error::new(format_args!(
            "{name} would take {kib} KiB, and Linux starts no program once a variable passes 128 KiB"
        ))
    } else if total + ROOM_FOR_ARGUMENTS > most_in_all {
        Error::new(format_args!(
            "the environment would take {} KiB, too much for Linux's limit of {} KiB on a \
             program's variables and arguments",
            total.div_ceil(KIB),
            most_in_all / KIB
        ))
        .note(format_args!("the largest variable is {name}, at {kib} KiB"))
    } else {
        return Ok(());
    };
    Err(error.help(
        "a merged tree needs one entry for all: `devros clean && devros build --merge-install`",
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_check_agrees_with_the_kernel_to_the_byte() {
        for (length, fits) in [(MOST_PER_VARIABLE - 3, true), (MOST_PER_VARIABLE - 2, false)] {
            let environment = Environment::from_iter([("A", "x".repeat(length))]);
            assert_eq!(check_size(&environment).is_ok(), fits);
            assert_eq!(environment.command("/bin/true").status().is_ok(), fits);
        }
    }

    #[test]
    fn too_large_a_total_names_the_largest_variable() {
        let sized = [("A", 90), ("B", 100), ("C", 60)].map(|(name, n)| (name, "x".repeat(n * KIB)));
        let error = check(&Environment::from_iter(sized), 256 * KIB).unwrap_err().to_string();
        assert!(error.contains("256 KiB") && error.contains("largest variable is B"), "{error}");
    }
}
