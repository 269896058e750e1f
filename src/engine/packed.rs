//! Storing long, sorted lists in few bytes. A package's build asks after thousands of paths.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Each path as how many bytes it shares with the one before, how many more it has, and those.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Paths(Vec<u8>);

impl<'a> FromIterator<&'a Path> for Paths {
    fn from_iter<I: IntoIterator<Item = &'a Path>>(paths: I) -> Self {
        let (mut packed, mut last) = (Vec::new(), &[][..]);
        for path in paths {
            let path = path.as_os_str().as_bytes();
            let path = &path[..path.len().min(u16::MAX.into())];
            let shared = last.iter().zip(path).take_while(|(a, b)| a == b).count();
            packed.extend(
                [shared, path.len() - shared].into_iter().flat_map(|it| (it as u16).to_le_bytes()),
            );
            packed.extend_from_slice(&path[shared..]);
            last = path;
        }
        Self(packed)
    }
}

impl Paths {
    pub fn for_each(&self, mut take: impl FnMut(&Path)) {
        let (mut rest, mut path) = (&self.0[..], Vec::new());
        while let Some((&[a, b, c, d], after)) = rest.split_first_chunk()
            && let Some((own, after)) = after.split_at_checked(u16::from_le_bytes([c, d]).into())
        {
            path.truncate(u16::from_le_bytes([a, b]).into());
            path.extend_from_slice(own);
            take(OsStr::from_bytes(&path).as_ref());
            rest = after;
        }
    }
}

impl Serialize for Paths {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_bytes(&self.0)
    }
}

impl<'de> Deserialize<'de> for Paths {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        <&[u8]>::deserialize(from).map(|bytes| Self(bytes.to_vec()))
    }
}

/// Numbers as the steps between them. For `#[serde(with)]`.
pub mod rising {
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(numbers: &[u32], to: S) -> Result<S::Ok, S::Error> {
        let mut last = 0;
        to.collect_seq(numbers.iter().map(|&it| it.wrapping_sub(std::mem::replace(&mut last, it))))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<u32>, D::Error> {
        let (mut numbers, mut sum) = (Vec::<u32>::deserialize(from)?, 0_u32);
        for number in &mut numbers {
            sum = sum.wrapping_add(*number);
            *number = sum;
        }
        Ok(numbers)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::system::seeded(256))]

        #[test]
        fn packed_paths_come_back_as_they_were(paths in prop::collection::vec("[ab/é]{0,6}", 0..8)) {
            let mut found = Vec::new();
            Paths::from_iter(paths.iter().map(Path::new)).for_each(|it| found.push(it.display().to_string()));
            prop_assert_eq!(found, paths);
        }
    }
}
