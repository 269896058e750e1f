//! A value from an env file is saved nowhere, even if it is the path of a file that a build reads.

use crate::build::{Event, Listener, Overlay};
use crate::engine::History;
use crate::package::PackageName;
use crate::report::{Diagnostic, Error};
use crate::system::Environment;

/// Takes such paths out of `history`. That leaves the package out of date, and so out of the store.
pub fn hide(
    overlay: &Overlay,
    package: &PackageName,
    history: &mut History,
    environment: &Environment,
    emit: Listener,
) {
    for (file, name) in overlay.secrets.files(environment, &overlay.workspace.root) {
        let name = name.display();
        if history.hide(&file, format!("/${{{name}}}").as_ref()) {
            let message =
                format!("{package} reads the file at the secret path {name}, so it is never fresh");
            let help = format!("if only the file's contents are secret, set {name} in [env]");
            emit(Event::Diagnostic(Diagnostic::Note(Error::new(message).help(help))));
        }
    }
}
