//! What `ac/KEY` holds. bazel-remote takes nothing there but an `ActionResult`, so this is one, in
//! protobuf's JSON, whose only output file is the key's index.

use serde_json::{Value, json};

use crate::store::blob::Blob;

const FILE: &str = "devros-index";

pub fn naming(index: &Blob) -> Vec<u8> {
    let digest = json!({ "hash": index.name(), "sizeBytes": index.size.to_string() });
    json!({ "outputFiles": [{ "path": FILE, "digest": digest }] }).to_string().into_bytes()
}

/// A server may have written it anew, with more fields.
pub fn index_in(body: &[u8]) -> Option<Blob> {
    let result: Value = serde_json::from_slice(body).ok()?;
    let digest = &result["outputFiles"].as_array()?.iter().find(|it| it["path"] == FILE)?["digest"];
    let size =
        digest["sizeBytes"].as_u64().or_else(|| digest["sizeBytes"].as_str()?.parse().ok())?;
    Some(Blob { sha256: hex::FromHex::from_hex(digest["hash"].as_str()?).ok()?, size })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stored_sample_names_its_index() {
        let index = Blob::of(include_bytes!("../../../tests/formats/store-1/index"));
        let sample = include_bytes!("../../../tests/formats/store-1/action-result.json");
        assert_eq!((index_in(sample), naming(&index)), (Some(index), sample.into()));
    }
}
