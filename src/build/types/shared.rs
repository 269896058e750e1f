//! What one package of a build has found out, and the others need not find out again.

use std::any::Any;
use std::sync::{Arc, Mutex};

use crate::system::locked;

/// Holds one value of each type that is asked for. It ends with the build, so it cannot go stale.
#[derive(Default)]
pub struct Shared(Mutex<Vec<Arc<dyn Any + Send + Sync>>>);

impl Shared {
    pub fn get<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        let mut values = locked(&self.0);
        values.iter().find_map(|it| Arc::clone(it).downcast().ok()).unwrap_or_else(|| {
            let new = Arc::<T>::default();
            values.push(new.clone());
            new
        })
    }
}
