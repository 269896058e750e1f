//! The `version` of a git repository in a `.repos` file.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Version<'a> {
    /// The branch that the remote's `HEAD` names.
    Default,
    Branch(&'a str),
    Tag(&'a str),
    /// A whole commit id, of SHA-1 or SHA-256.
    Commit(&'a str),
    /// A branch, a tag or the start of a commit id. Only the remote can tell.
    Name(&'a str),
}

impl<'a> Version<'a> {
    pub fn of(text: Option<&'a str>) -> Self {
        let Some(text) = text.filter(|it| *it != "HEAD") else { return Self::Default };
        let name = text.strip_prefix("refs/").unwrap_or(text);
        let is_id =
            matches!(text.len(), 40 | 64) && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        (name.strip_prefix("heads/").map(Self::Branch))
            .or(name.strip_prefix("tags/").map(Self::Tag))
            .unwrap_or(if is_id { Self::Commit(text) } else { Self::Name(text) })
    }

    /// Whether git takes it for one name, and not for an option, a pattern or a refspec.
    pub fn is_plain(self) -> bool {
        match self {
            Self::Default | Self::Commit(_) => true,
            Self::Branch(name) | Self::Tag(name) | Self::Name(name) => {
                !name.is_empty()
                    && !name.starts_with('-')
                    && !name.contains(|c| " *:?[\\^~".contains(c))
                    && !name.contains("..")
                    && !name.contains("@{")
            }
        }
    }
}
