//! `--this` in place of the names that a flag takes.

use std::ffi::OsString;

/// Stands among a flag's names for the package of the current folder.
pub const THIS: &str = "--this";

/// With the flags that keep packages, `--this` may also stand elsewhere in the line. With those
/// that leave packages out it may not, since scripts give them empty lists.
const KEEPING: [&str; 8] = [
    "above",
    "above-and-dependencies",
    "above-depth",
    "end",
    "select",
    "select-by-dep",
    "start",
    "up-to",
];
const LEAVING_OUT: [&str; 4] = ["ignore", "skip", "skip-by-dep", "skip-up-to"];

/// Makes `--this` the value of each flag that has no other.
pub fn in_place_of_names(mut words: Vec<OsString>) -> Vec<OsString> {
    // The blank hides it from clap, and the value's parser takes that off.
    let value = OsString::from(format!(" {THIS}"));
    for at in 0..words.len() {
        if let Some((kind, names_at)) = flag_at(&words, at)
            && words.get(names_at).is_some_and(|word| word == THIS)
        {
            words[names_at].clone_from(&value);
            if words[at].as_encoded_bytes().ends_with(b"-regex") {
                words[at] = format!("--packages-{kind}").into();
            }
        }
    }
    let is_flag = |word: &OsString| word.as_encoded_bytes().starts_with(b"-");
    let lacks_names = |at| {
        let (_, names_at) = flag_at(&words, at).filter(|(kind, _)| KEEPING.contains(kind))?;
        let is_pattern = words[at].as_encoded_bytes().ends_with(b"-regex");
        let is_open = names_at <= words.len() && words.get(names_at).is_none_or(is_flag);
        (is_open && !is_pattern).then_some(names_at)
    };
    if let Some(names_at) = (0..words.len()).find_map(lacks_names)
        && let Some(at) = words.iter().position(|word| word == THIS)
        // Or else a name after it would become a value of the flag before it.
        && (at == 0 || words.get(at + 1).is_none_or(is_flag))
    {
        words.insert(names_at, value);
        words.remove(at + usize::from(at > names_at));
    }
    words
}

/// The kind of the flag at this place, if it takes packages, and the place of its first.
fn flag_at(words: &[OsString], at: usize) -> Option<(&'static str, usize)> {
    let name = words[at].to_str()?.strip_prefix("--packages-")?;
    let name = name.strip_suffix("-regex").unwrap_or(name);
    let kind = KEEPING.into_iter().chain(LEAVING_OUT).find(|kind| *kind == name)?;
    Some((kind, at + 1 + usize::from(kind == "above-depth")))
}
