//! The source keeps to the layers that `specs/architecture.md` lists, and no files import each
//! other in a circle.

use std::collections::BTreeMap;
use std::path::Path;

use petgraph::graphmap::DiGraphMap;
use syn::visit::{self, Visit};

#[test]
fn a_module_imports_only_from_the_rows_below_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = std::fs::read_to_string(root.join("specs/architecture.md")).unwrap();
    let table = page.split("| Module | Job |").nth(1).unwrap().split("\n\n").next().unwrap();
    let rows: Vec<&str> = table.lines().filter_map(|line| line.split('|').nth(1)).collect();
    let row_of = |module: &str| {
        let row = rows.iter().position(|row| row.contains(&format!("`{module}`")));
        row.unwrap_or_else(|| panic!("the table lacks {module:?}"))
    };
    let mut imports = 0;
    for entry in walkdir::WalkDir::new(root.join("src")).min_depth(2) {
        let file = entry.unwrap().into_path();
        let module = file.strip_prefix(root).unwrap().iter().nth(1).unwrap().to_str().unwrap();
        let text = std::fs::read_to_string(&file).unwrap_or_default();
        for rest in text.split("crate::").skip(1) {
            let names = rest
                .strip_prefix('{')
                .map(|group| group.split('}').next().unwrap().split(", ").collect());
            for name in names.unwrap_or_else(|| vec![rest]) {
                let imported = name.split(|c: char| !c.is_ascii_lowercase()).next().unwrap();
                assert!(
                    imported == module || row_of(imported) > row_of(module),
                    "{} imports {imported}",
                    file.display()
                );
                imports += 1;
            }
        }
    }
    assert!(imports > 100, "only {imports} imports were found");
}

#[test]
fn builds_and_tests_leave_printing_and_signals_to_the_command_line() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let printers = ["data", "error", "json", "note", "plain", "setback", "status", "warning"];
    let banned = printers.map(|name| format!("report::{name}"));
    for folder in ["build", "exec", "testing"] {
        for entry in walkdir::WalkDir::new(source.join(folder)) {
            let file = entry.unwrap().into_path();
            let text = std::fs::read_to_string(&file).unwrap_or_default();
            let mut banned = banned.iter().map(String::as_str).chain(["Signals", "indicatif"]);
            assert_eq!(banned.find(|it| text.contains(it)), None, "{}", file.display());
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = walkdir::WalkDir::new(&source).into_iter().map(|it| it.unwrap().into_path());
    let files = files.filter(|it| it.extension().is_some_and(|it| it == "rs")).map(|file| {
        let name = file.strip_prefix(&source).unwrap().to_str().unwrap().to_owned();
        (name, std::fs::read_to_string(file).unwrap())
    });
    let circles = circles(files);
    assert!(circles.is_empty(), "these import each other:\n{}", circles.join("\n"));
}

#[test]
fn a_circle_is_found_through_a_re_export_which_is_no_circle_itself() {
    let with = |two: &str| {
        let files = [
            ("a/mod.rs", "mod one; mod two; pub use one::One; pub use two::two;"),
            ("a/one.rs", "use super::{two as other}; pub struct One;"),
            ("a/two.rs", two),
        ];
        circles(files.into_iter().map(|(name, text)| (name.into(), text.into())))
    };
    assert_eq!(with("pub fn two() {}"), [""; 0]);
    assert_eq!(with("pub fn two(_: crate::a::One) {}"), ["a/one -> a/two, a/two -> a/one"]);
}

type Names = Vec<String>;

/// What one file says outside its unit tests.
#[derive(Default)]
struct File {
    /// What each `use` makes a name stand for.
    aliases: BTreeMap<String, Names>,
    /// What it imports for itself, or names in its code.
    needs: Vec<Names>,
}

impl File {
    fn add(&mut self, tree: &syn::UseTree, mut path: Names, is_re_export: bool) {
        let (name, alias) = match tree {
            syn::UseTree::Path(it) => {
                path.push(it.ident.to_string());
                return self.add(&it.tree, path, is_re_export);
            }
            syn::UseTree::Group(group) => {
                return group.items.iter().for_each(|it| self.add(it, path.clone(), is_re_export));
            }
            syn::UseTree::Glob(_) => return self.needs.push(path),
            syn::UseTree::Name(it) => (&it.ident, None),
            syn::UseTree::Rename(it) => (&it.ident, Some(it.rename.to_string())),
        };
        path.extend((name != "self").then(|| name.to_string()));
        self.needs.extend((!is_re_export).then(|| path.clone()));
        self.aliases.insert(alias.unwrap_or_else(|| path.last().unwrap().clone()), path);
    }
}

impl Visit<'_> for File {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add(&item.tree, Vec::new(), !matches!(item.vis, syn::Visibility::Inherited));
    }

    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}

    fn visit_path(&mut self, path: &syn::Path) {
        let names: Names = path.segments.iter().map(|it| it.ident.to_string()).collect();
        if names.len() > 1 || self.aliases.contains_key(&names[0]) {
            self.needs.push(names);
        }
        visit::visit_path(self, path);
    }
}

/// The module that defines what `path` means in the module `from`.
fn defining(files: &BTreeMap<Names, File>, from: &[String], path: &[String]) -> Names {
    let Some((first, rest)) = path.split_first() else { return from.to_vec() };
    let child = [from, &path[..1]].concat();
    let alias = files.get(from).and_then(|file| file.aliases.get(first));
    match (first.as_str(), alias) {
        ("crate", _) => defining(files, &[], rest),
        ("super", _) => defining(files, &from[..from.len() - 1], rest),
        _ if files.contains_key(&child) => defining(files, &child, rest),
        (_, Some(meant)) if meant[0] != *first => defining(files, from, &[meant, rest].concat()),
        _ => from.to_vec(),
    }
}

/// A line for each group of files that need each other, with the imports among them.
fn circles(sources: impl Iterator<Item = (String, String)>) -> Vec<String> {
    let read = |(name, text): (String, String)| {
        let module = name.trim_end_matches(".rs").trim_end_matches("/mod");
        let mut file = File::default();
        file.visit_file(&syn::parse_file(&text).unwrap());
        (module.split('/').map(str::to_owned).collect(), file)
    };
    let files: BTreeMap<Names, File> = sources.map(read).collect();
    let mut graph = DiGraphMap::<_, ()>::new();
    for (module, file) in &files {
        let needed = file.needs.iter().map(|path| defining(&files, module, path));
        for (other, _) in needed.filter(|it| it != module).filter_map(|it| files.get_key_value(&it))
        {
            graph.add_edge(module, other, ());
        }
    }
    let describe = |group: Vec<&Names>| {
        let inner = graph.all_edges().filter(|(a, b, ())| group.contains(a) && group.contains(b));
        Vec::from_iter(inner.map(|(a, b, ())| format!("{} -> {}", a.join("/"), b.join("/"))))
            .join(", ")
    };
    petgraph::algo::tarjan_scc(&graph).into_iter().filter(|it| it.len() > 1).map(describe).collect()
}
