//! The source keeps to the layers that `specs/architecture.md` lists.

use std::path::Path;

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
