//! The flags of every verb that acts on source packages, and the way from them to those packages.

mod discovery;
mod inspect;
mod selection;
mod since;

use std::ops::Deref;

use clap::Args;
pub use discovery::DiscoveryArgs;
pub use inspect::InspectArgs;
use selection::SelectionArgs;

use super::defaults::MixinArgs;
use super::this::THIS;
use super::{Caller, tool_flags};
use crate::build::Overlay;
use crate::package::{self, Filter, Graph, Names, Package, PackageId};
use crate::report::{self, Error, Result};
use crate::sync::Listing;
use crate::system::Environment;
use crate::workspace::Workspace;

#[derive(Args, Default)]
pub struct PackageArgs {
    #[command(flatten)]
    pub discovery: DiscoveryArgs,
    #[command(flatten)]
    selection: SelectionArgs,
    // Applied before the verb runs.
    #[command(flatten)]
    _mixins: MixinArgs,
}

/// A verb's positional names, which `--this` joins. Without any, the flags alone decide.
#[derive(Clone, Copy)]
pub enum Named<'a> {
    Alone(&'a [String]),
    WithDependencies(&'a [String]),
    /// With their dependencies, and with those of what `--since` selects.
    ToBuild(&'a [String]),
    /// Alone. For `--since`, what their tests use counts too.
    ToTest(&'a [String]),
}

impl PackageArgs {
    /// [`Self::resolve`], with the conditions seeing what they see in a build.
    pub fn resolve_in(
        &self,
        caller: &Caller,
        overlay: &Overlay,
        named: Named,
    ) -> Result<(Graph, Vec<PackageId>)> {
        self.resolve(caller, &overlay.workspace, &overlay.outline, named)
    }

    /// The workspace's graph, and the selected packages in build order.
    ///
    /// `environment` has the underlays applied. It is dereferenced only if a condition or a
    /// `setup.py` needs it, so it may be a `LazyCell`.
    pub fn resolve(
        &self,
        caller: &Caller,
        workspace: &Workspace,
        environment: impl Deref<Target = Environment>,
        named: Named,
    ) -> Result<(Graph, Vec<PackageId>)> {
        let packages = self.discovery.search(caller, workspace)?.run(environment)?;
        let (Named::Alone(names)
        | Named::WithDependencies(names)
        | Named::ToBuild(names)
        | Named::ToTest(names)) = named;
        let mut names = Names::exactly(names);
        names.exact.extend(self.selection.this.then(|| THIS.into()));
        let mut filters = self.selection.filters(workspace.build_base())?;
        filters.extend((!names.is_empty()).then_some(match named {
            Named::Alone(_) | Named::ToTest(_) => Filter::Select(names),
            Named::WithDependencies(_) | Named::ToBuild(_) => Filter::UpTo(names),
        }));
        let mut ignored = self.discovery.ignored();
        let typed = filters.iter_mut().flat_map(Filter::names_mut).chain(&mut ignored.exact);
        for name in typed.filter(|name| *name == THIS) {
            *name = this(caller, &packages)?.name.to_string();
        }

        ignored.exact.extend_from_slice(&workspace.settings.build.skip_packages);
        let graph = Graph::new(packages, |name| ignored.contains(name))?;
        ignored.misses(&graph).into_iter().for_each(report::warning);
        tool_flags::check(&caller.strays, &graph)?;
        if !self.selection.since.is_empty() {
            let ids = since::select(
                &self.selection.since,
                caller,
                workspace,
                &graph,
                matches!(named, Named::ToTest(_)),
            )?;
            let is_to_build = matches!(named, Named::ToBuild(_));
            filters.push(Filter::Among(if is_to_build { graph.up_to(&ids) } else { ids }));
        }
        let selected = package::select(&graph, &filters)?;
        selected.iter().flat_map(|&id| graph[id].options.unused()).for_each(report::warning);
        Ok((graph, selected))
    }
}

/// `--this`, for a verb that takes no other selection flag.
pub fn name_of_this(caller: &Caller, workspace: &Workspace) -> Result<String> {
    let packages = DiscoveryArgs::default().search(caller, workspace)?.run(&caller.environment)?;
    Ok(this(caller, &packages)?.name.to_string())
}

/// The innermost package whose sources hold the current folder.
fn this<'a>(caller: &Caller, packages: &'a [Package]) -> Result<&'a Package> {
    let real = packages.iter().filter_map(|it| Some((it.path.canonicalize().ok()?, it)));
    let holding =
        real.filter(|(path, _)| caller.folder.as_ref().is_some_and(|here| here.starts_with(path)));
    holding.max_by(|a, b| a.0.cmp(&b.0)).map(|(_, package)| package).ok_or_else(|| {
        Error::new("--this needs a current folder inside one of the workspace's packages")
            .help("change into a package, or name it")
    })
}

/// The error of a verb that has found nothing to act on.
pub fn none_to(verb: &str, workspace: &Workspace) -> Error {
    let advice = Listing::absent(workspace).advice();
    Error::in_file(&workspace.root, format_args!("no packages to {verb} here"))
        .help(advice.as_deref().unwrap_or("put packages under src/, or change into a workspace"))
}
