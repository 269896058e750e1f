//! Which entry of the store has what a package has installed.

use serde::{Deserialize, Serialize};

use crate::system::Sealed;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Receipt {
    /// In the local store.
    pub name: String,
    /// The same for all entries that stand for the same build. Only its inputs give it, so a key
    /// that has it guards the build's secrets too.
    pub identity: blake3::Hash,
}

impl Sealed for Receipt {
    const HEADER: &str = "devros receipt 1\n";
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_receipt_of_version_1_opens_whole() {
        let sample = include_bytes!("../../tests/formats/receipt-1");
        let receipt = Receipt::unseal(sample).unwrap();
        assert_eq!(receipt.seal().unwrap(), sample);
        assert!(receipt.name.starts_with("a/"));
    }
}
