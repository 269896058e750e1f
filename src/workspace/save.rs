//! Keeping flags and the choice of profiles for good, in `devros.local.toml`.

use std::path::PathBuf;

use toml_edit::{DocumentMut, Item, TableLike};

use super::asked::SAVED;
use super::file::LIMIT;
use super::layers::Layer;
use super::{LOCAL_SETTINGS_FILE, Profiles, Source, Workspace};
use crate::report::{Error, Result};
use crate::system::read;
use crate::system::write::{self, Mode};

impl Workspace {
    /// Keeps the flags of a build under the last of the profiles that own the tree, and returns the
    /// file.
    pub fn save(&self, flags: &Layer) -> Result<PathBuf> {
        let Some(owner) = self.tree().names().last() else { return self.write_locally(flags) };
        let mut placed = Layer::new(Source::Flags);
        placed.set(&format!("profile.{owner}"), flags.table.clone());
        self.write_locally(&placed)
    }

    /// Makes `profiles` the checkout's choice, and returns the file.
    pub fn save_choice(&self, profiles: &Profiles) -> Result<PathBuf> {
        let mut choice = Layer::new(Source::Flags);
        choice.set(SAVED, profiles.to_string());
        self.write_locally(&choice)
    }

    /// Leaves the user's comments and layout intact.
    fn write_locally(&self, layer: &Layer) -> Result<PathBuf> {
        let file = self.root.join(LOCAL_SETTINGS_FILE);
        let text = read::text(&file, LIMIT)?.unwrap_or_default();
        let mut document: DocumentMut =
            text.parse().map_err(|error| Error::in_file(&file, error))?;
        copy(&layer.table, document.as_table_mut())
            .map_err(|error| Error::in_file(&file, error))?;
        // Through a link, the file that the user keeps elsewhere is the one to change.
        let real = file.canonicalize().unwrap_or_else(|_| file.clone());
        let mode = if real.exists() { Mode::Plain } else { Mode::Private };
        write::update(&real, document.to_string(), mode)?;
        Ok(file)
    }
}

fn copy(from: &toml::Table, to: &mut dyn TableLike) -> Result<(), toml_edit::TomlError> {
    for (key, value) in from {
        let slot = to.entry(key).or_insert(Item::None);
        if let toml::Value::Table(inner) = value {
            if slot.is_none() {
                let mut table = toml_edit::Table::new();
                table.set_implicit(true);
                *slot = Item::Table(table);
            }
            slot.as_table_like_mut().map_or(Ok(()), |table| copy(inner, table))?;
        } else {
            let mut new: toml_edit::Value = value.to_string().parse()?;
            if let Some(old) = slot.as_value() {
                *new.decor_mut() = old.decor().clone();
            }
            *slot = Item::Value(new);
        }
    }
    Ok(())
}
