//! colcon's `--event-handlers`.

use crate::cli::console::{Echo, Output};
use crate::report::{self, Error};

/// The switches that ask for what devros does anyway.
const ALREADY_SO: [&str; 14] = [
    "compile_commands+",
    "console_cohesion-",
    "console_direct-",
    "console_package_list-",
    "console_start_end+",
    "console_stderr+",
    "desktop_notification-",
    "event_log-",
    "log+",
    "log_command+",
    "status+",
    "store_result+",
    "summary+",
    "terminal_title-",
];

pub fn output(switches: &[String]) -> Output {
    let mut output = Output::default();
    for switch in switches {
        match switch.as_str() {
            "console_direct+" => output.echo = output.echo.max(Echo::Live),
            "console_cohesion+" => output.echo = output.echo.max(Echo::Afterwards),
            "console_stderr-" if output.echo == Echo::Warnings => output.echo = Echo::Nothing,
            "console_stderr-" => {}
            "status-" => output.hides_progress = true,
            known if ALREADY_SO.contains(&known) => {}
            other => report::warning(
                Error::new(format_args!("devros does not support --event-handlers {other}")).help(
                    "leave it out; devros has console_direct+, console_cohesion+, \
                         console_stderr- and status-",
                ),
            ),
        }
    }
    output
}
