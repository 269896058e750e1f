//! The graph as a square of characters: a row for each package, a column for each dependent.

use crate::package::{Graph, PackageId};

const LEGEND: &str = "\
+ marks when the package in this row can be processed
* marks a direct dependency from the package indicated by the + in the same column to the package in this row
. marks a transitive dependency

";

pub struct Matrix {
    pub legend: bool,
    pub density: bool,
}

impl Matrix {
    pub fn draw(&self, graph: &Graph, selected: &[PackageId]) -> String {
        let size = selected.len();
        let mut rows = vec![vec![b' '; size]; size];
        for (column, &id) in selected.iter().enumerate() {
            let indirect = graph.closure(id).into_iter().map(|it| (it, b'.'));
            let direct = graph.dependencies(id).map(|it| (it, b'*'));
            for (marked, mark) in indirect.chain(direct).chain([(id, b'+')]) {
                if let Ok(row) = selected.binary_search(&marked) {
                    rows[row][column] = mark;
                }
            }
        }
        let mut text = String::from(if self.legend { LEGEND } else { "" });
        if self.density {
            let empty = rows.iter().flatten().filter(|&&cell| cell == b' ').count();
            let share = if size > 1 { empty as f64 / (size * (size - 1)) as f64 } else { 1.0 };
            // Without a cycle only half of the square can be filled.
            text += &format!("dependency density {:.2} %\n\n", 200.0 * (1.0 - share));
        }
        let lengths = selected.iter().map(|&id| graph[id].name.as_str().chars().count());
        let width = lengths.max().unwrap_or(0) + 2;
        for (&id, row) in selected.iter().zip(rows) {
            text += &format!("{:width$}{}\n", graph[id].name, String::from_utf8_lossy(&row));
        }
        text
    }
}
