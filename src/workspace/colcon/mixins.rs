//! Mixins: named sets of flags, as `colcon mixin update` installs them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Flags, files_under, home};
use crate::report::{Error, Result, did_you_mean};
use crate::system::Environment;
use crate::system::yaml::{self, Node};

/// Mixins may name others, and so multiply or go round in a circle.
const MOST_APPLIED: usize = 64;

/// The flags that a verb's mixins give. `names` and `files` are from the command line, and replace
/// the `mixin` and `mixin-files` entries, which are taken out of `defaults`.
pub fn mix_in(
    verb: &str,
    defaults: &mut Flags,
    names: Option<Vec<String>>,
    files: Option<Vec<PathBuf>>,
    root: &Path,
    environment: &Environment,
) -> Result<Flags> {
    let listed = |node: Option<&Node>| node.map_or(Ok(Vec::new()), Node::strings);
    let default_files = listed(defaults.remove("mixin-files").as_ref())?;
    let place = defaults.remove("mixin").filter(|_| names.is_none());
    let names = names.map_or_else(|| listed(place.as_ref()), Ok)?;
    let mut flags = Flags::new();
    if !names.is_empty() {
        let files = files.unwrap_or_else(|| default_files.iter().map(|it| root.join(it)).collect());
        let (mixins, mut budget) = (Mixins::read(verb, &files, environment)?, MOST_APPLIED);
        for name in &names {
            mixins.apply(name, place.as_ref(), &mut flags, &mut budget)?;
        }
    }
    Ok(flags)
}

/// The mixins of one verb.
struct Mixins {
    by_name: BTreeMap<Arc<str>, Node>,
}

impl Mixins {
    /// The standard ones, those that are installed, and then those of `more` files.
    fn read(verb: &str, more: &[PathBuf], environment: &Environment) -> Result<Self> {
        let own = home(environment).map(|home| home.join("mixin"));
        let folders =
            own.into_iter().chain(environment.entries("COLCON_MIXIN_PATH").map(Path::to_owned));
        let installed = folders.flat_map(|folder| files_under(&folder, "mixin"));
        let read = installed.chain(more.iter().cloned()).map(|file| {
            let missing =
                || Error::in_file(&file, "no such mixin file").help("check --mixin-files");
            yaml::read(&file)?.ok_or_else(missing)
        });
        let standard =
            yaml::parse(include_str!("standard.mixin"), Path::new("the standard mixins"));
        let mut by_name = BTreeMap::new();
        for document in [standard].into_iter().chain(read) {
            for (_, mixins) in document?.map()?.iter().filter(|(name, _)| &**name == verb) {
                by_name.extend(mixins.map()?.iter().cloned());
            }
        }
        Ok(Self { by_name })
    }

    /// Lists are joined in order, and of other values the last wins. `place` is where a file
    /// names the mixin.
    fn apply(
        &self,
        name: &str,
        place: Option<&Node>,
        flags: &mut Flags,
        budget: &mut usize,
    ) -> Result<()> {
        let error =
            |message: String| place.map_or_else(|| Error::new(&message), |it| it.error(&message));
        let mixin = self.by_name.get(name).ok_or_else(|| {
            let near = did_you_mean(name, self.by_name.keys().map(|name| &**name));
            let help = near.as_deref().unwrap_or(
                "`colcon mixin show` lists those that are, and `colcon mixin add --help` says how \
                 to get more",
            );
            error(format!("no mixin named {name:?} is installed")).help(help)
        })?;
        *budget = budget.checked_sub(1).ok_or_else(|| {
            error(format!("more than the limit of {MOST_APPLIED} mixins apply"))
                .help(format_args!("check that {name:?} does not include itself"))
        })?;
        let (included, own): (Vec<_>, Vec<_>) =
            mixin.map()?.iter().partition(|(key, _)| &**key == "mixin");
        for (_, names) in included {
            names
                .strings()?
                .iter()
                .try_for_each(|name| self.apply(name, Some(names), flags, budget))?;
        }
        for (key, node) in own {
            flags.insert(Arc::clone(key), node.after(flags.get(key)));
        }
        Ok(())
    }
}
