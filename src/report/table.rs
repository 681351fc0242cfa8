use comfy_table::{Table, presets};

use crate::base::text::{inert, join};

/// Laying out more rows than this takes longer than reading them is worth.
const MOST_ALIGNED_ROWS: usize = 2000;

/// Aligned columns, or for a long list one line a row with tabs between the cells.
pub fn render(header: &[&str], rows: &[Vec<String>]) -> String {
    if rows.len() > MOST_ALIGNED_ROWS {
        let lines = rows.iter().map(|row| join(row.iter().map(|cell| inert(cell)), "\t") + "\n");
        return header.join("\t") + "\n" + &lines.collect::<String>();
    }
    let mut table = Table::new();
    table.load_style(presets::NOTHING);
    if !header.is_empty() {
        table.set_header(header);
    }
    table.add_rows(rows.iter().map(|row| row.iter().map(|cell| inert(cell).into_owned())));
    for column in table.column_iter_mut() {
        column.set_padding((0, 2));
    }
    table.trim_fmt() + "\n"
}
