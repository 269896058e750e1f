//! Naming paths by the folder that they are in, so that a key is the same in every checkout.

use std::ffi::OsStr;
use std::path::Path;

/// Each folder with its name, the longest first.
#[derive(Debug, Clone, Default)]
pub struct Roots(Vec<(Vec<u8>, String)>);

impl Roots {
    pub fn new<'a>(named: impl IntoIterator<Item = (String, &'a Path)>) -> Self {
        let root = |(name, folder): (String, &Path)| {
            (folder.as_os_str().as_encoded_bytes().to_vec(), format!("<{name}>"))
        };
        let mut roots: Vec<_> = named.into_iter().map(root).filter(|it| it.0.len() > 1).collect();
        roots.sort_by_key(|(folder, _)| std::cmp::Reverse(folder.len()));
        Self(roots)
    }

    /// The text with each root's name in place of its path.
    pub fn portable(&self, text: impl AsRef<OsStr>) -> Vec<u8> {
        let (mut rest, mut done) = (text.as_ref().as_encoded_bytes(), Vec::new());
        while let Some((&first, others)) = rest.split_first() {
            let is_whole = |after: &&[u8]| after.first().is_none_or(|it| b"/:;= \"'".contains(it));
            let after = |(folder, name): &'_ (Vec<u8>, String)| {
                Some((name.clone(), rest.strip_prefix(&folder[..]).filter(is_whole)?))
            };
            match self.0.iter().filter(|_| first == b'/').find_map(after) {
                Some((name, after)) => {
                    done.extend(name.bytes());
                    rest = after;
                }
                None => {
                    done.push(first);
                    rest = others;
                }
            }
        }
        done
    }

    pub fn text(&self, text: impl AsRef<OsStr>) -> String {
        String::from_utf8_lossy(&self.portable(text)).into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_root_names_a_path_and_a_longer_name_is_another_folder() {
        let named = [("workspace", "/ws"), ("build", "/ws/build")];
        let roots = Roots::new(named.map(|(name, folder)| (name.into(), Path::new(folder))));
        let text = roots.text("-I/ws/build/a:/ws/builder:/ws2:/ws");
        assert_eq!(text, "-I<build>/a:<workspace>/builder:/ws2:<workspace>");
    }
}
