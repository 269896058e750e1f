//! `devros clean`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::remove::{Made, remove_if_hollow};
use super::run::Logs;
use super::{Site, compile_commands, folder};
use crate::package::PackageName;
use crate::prefix::Layout;
use crate::report::{self, Result};
use crate::system::write;

pub struct Clean<'a> {
    site: &'a Site,
    packages: Vec<PackageName>,
    /// Whether the trees themselves and the logs go too.
    is_total: bool,
}

impl<'a> Clean<'a> {
    /// With no names, everything. A name is known if it is built or among `sources`.
    pub fn of(
        site: &'a Site,
        names: &[String],
        sources: impl FnOnce() -> Vec<PackageName>,
    ) -> Result<Self> {
        site.check_folders()?;
        let mut built: BTreeSet<PackageName> = site.store.packages().into_iter().collect();
        let folders =
            std::fs::read_dir(site.workspace.build_base()).into_iter().flatten().flatten();
        let folders = folders.filter(|entry| folder::is_a_builds(&entry.path()));
        built.extend(folders.filter_map(|entry| Some(entry.file_name().to_str()?.into())));
        if site.prefix.layout() != Layout::Ament {
            built.extend(site.prefix.readable_packages(&mut Vec::new()).into_keys());
        }
        if names.iter().any(|name| !built.contains(name.as_str())) {
            let known: Vec<_> = built.iter().cloned().chain(sources()).collect();
            if let Some(name) =
                names.iter().find(|name| !known.iter().any(|it| it.as_str() == *name))
            {
                return Err(PackageName::unknown(name, &known));
            }
        }
        built.retain(|name| names.is_empty() || names.iter().any(|it| it == name.as_str()));
        Ok(Self { site, packages: built.into_iter().collect(), is_total: names.is_empty() })
    }

    pub fn package_count(&self) -> usize {
        self.packages.len()
    }

    /// Every file and folder that would go.
    pub fn paths(&self) -> Vec<PathBuf> {
        let own = self.packages.iter().flat_map(|name| Made::find(self.site, name).paths());
        own.chain(self.common()).collect()
    }

    /// What belongs to no one package.
    fn common(&self) -> Vec<PathBuf> {
        if !self.is_total {
            return Vec::new();
        }
        let workspace = &self.site.workspace;
        let markers = [".built_by", "COLCON_IGNORE"].map(|name| workspace.build_base().join(name));
        let mut paths =
            [self.site.prefix.root_files(), Logs::made_in(workspace.log_base()), markers.into()]
                .concat();
        paths.extend(compile_commands::written(workspace));
        paths.push(workspace.last_flags_file());
        paths.retain(|path| path.symlink_metadata().is_ok());
        paths
    }

    pub fn perform(&self) -> Result<()> {
        let (site, common) = (self.site, self.common());
        for name in &self.packages {
            Made::find(site, name).remove(!self.is_total)?;
        }
        common.iter().try_for_each(|path| write::remove_tree(path))?;
        if !self.is_total {
            return if site.prefix.root_files().is_empty() {
                Ok(())
            } else {
                site.prefix.write_root(&site.underlays)
            };
        }
        let workspace = &site.workspace;
        if common.iter().any(|path| path.starts_with(workspace.install_base())) {
            remove_if_hollow(workspace.install_base());
        }
        for base in [workspace.build_base(), workspace.install_base(), workspace.log_base()] {
            if std::fs::remove_dir(base).is_err()
                && std::fs::read_dir(base).is_ok_and(|mut it| it.next().is_some())
            {
                report::note(format_args!(
                    "{} stays: no build is known to have made what is left in it",
                    workspace.shown(base)
                ));
            }
        }
        Ok(())
    }
}
