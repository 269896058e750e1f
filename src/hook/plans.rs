//! Stored plans of whole trees. Checking that no file has changed costs less than reading them.

use std::os::unix::ffi::OsStrExt;

use serde::{Deserialize, Serialize};

use super::memo::Memo;
use super::user_state::UserState;
use crate::env::Plan;
use crate::prefix::{Evidence, Prefix};
use crate::shell::Shell;
use crate::system::{Environment, Sealed};

#[derive(Serialize, Deserialize)]
struct StoredPlan {
    evidence: Evidence,
    plan: Plan,
}

impl Sealed for StoredPlan {
    const HEADER: &str = "devros plan 1\n";
}

/// [`of_prefix`] for a typed command, which reads the tree itself if it has nowhere to keep plans.
pub fn stored_plan(prefix: &Prefix, shell: Shell, environment: &Environment) -> Plan {
    match UserState::open(environment) {
        Ok(user_state) => of_prefix(prefix, shell, &user_state.plans()),
        Err(_) => Plan::of_prefix(prefix, shell),
    }
}

/// What [`Plan::of_prefix`] gives, from `memo` if it can be.
pub fn of_prefix(prefix: &Prefix, shell: Shell, memo: &Memo) -> Plan {
    // Another version of devros may read the same files differently.
    const READER: &str = concat!(env!("CARGO_PKG_VERSION"), "/2");
    let kind = format!("{READER} {shell} {:?} ", prefix.layout());
    let key = blake3::hash(&[kind.as_bytes(), prefix.root().as_os_str().as_bytes()].concat());
    if let Some(StoredPlan { evidence, plan }) = memo.get(&key)
        && evidence.holds_for(prefix.root())
    {
        return plan;
    }
    match prefix.with_evidence(|prefix| Plan::of_prefix(prefix, shell)) {
        (plan, Some(evidence)) if plan.problems().is_empty() => {
            let stored = StoredPlan { evidence, plan };
            memo.put(&key, &stored);
            stored.plan
        }
        (plan, _) => plan,
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use proptest::prelude::*;

    use super::*;
    use crate::env::Step;
    use crate::prefix::Layout;
    use crate::system::clock;

    /// Each file of a small tree, with two contents of one size that it may have.
    const FILES: [(&str, [&str; 2]); 10] = [
        ("a/share/colcon-core/packages/a", ["b", "c"]),
        ("a/share/a/package.dsv", ["source;x\nset;A;x.sh", "source;x\nset;B;x.sh"]),
        ("a/x.dsv", ["set;X;1", "set;X;2"]),
        ("a/x.sh", [":", ";"]),
        ("a/x.bash", [":", ";"]),
        ("b/share/colcon-core/packages/b", ["c", "d"]),
        ("b/share/b/package.dsv", ["prepend-non-duplicate-if-exists;P;bin\nsource;y.sh"; 2]),
        ("b/bin", [""; 2]),
        ("b/y.sh", [""; 2]),
        ("c/share/colcon-core/packages/c", [""; 2]),
    ];

    /// Writes one of a file's contents, always with the same timestamp, or for 2 removes it.
    fn change(prefix: &Prefix, file: usize, how: usize) {
        let (name, contents) = FILES[file];
        let path = prefix.root().join(name);
        let Some(text) = contents.get(how) else { return drop(fs::remove_file(path)) };
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, text).unwrap();
        fs::File::open(path).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    }

    fn summary(plan: &Plan) -> (Vec<&Step>, String) {
        (plan.steps().collect(), format!("{:?} {:?}", plan.packages(), plan.problems()))
    }

    #[test]
    fn a_plan_of_version_1_opens() {
        let stored = StoredPlan::unseal(include_bytes!("../../tests/formats/plan-1")).unwrap();
        let variables: Vec<_> = stored.plan.steps().map(Step::variable).collect();
        let expected = [Some("COLCON_PREFIX_PATH"), Some("P"), None, Some("A"), Some("X")];
        assert_eq!(variables, expected.map(|name| name.map(AsRef::as_ref)));
    }

    proptest! {
        #![proptest_config(crate::system::seeded(24))]

        #[test]
        fn a_stored_plan_is_always_the_one_that_reading_would_give(
            changes in prop::collection::vec(
                (0..FILES.len(), 0..3usize, prop::bool::weighted(0.7)),
                8,
            ),
        ) {
            let folder = tempfile::tempdir().unwrap();
            let memo = Memo { folder: folder.path().join("plans"), room: 1 };
            let prefix = Prefix::new(folder.path().join("install"), Layout::Isolated);
            (0..FILES.len() - 1).for_each(|file| change(&prefix, file, 0));
            std::thread::sleep(clock::TICK);
            of_prefix(&prefix, Shell::Bash, &memo);
            prop_assert!(memo.folder.exists());
            for (file, how, waits) in changes {
                change(&prefix, file, how);
                if waits {
                    std::thread::sleep(clock::TICK);
                }
                let fresh = Plan::of_prefix(&prefix, Shell::Bash);
                for _stored_then_loaded in 0..2 {
                    let plan = of_prefix(&prefix, Shell::Bash, &memo);
                    prop_assert_eq!(summary(&plan), summary(&fresh));
                }
            }
        }
    }
}
