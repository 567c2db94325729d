//! CSV in which text stays text, for the command line and the pages alike.

/// Adds one row. A cell that a spreadsheet would run as a formula gets an apostrophe before it.
pub fn push_row<T: AsRef<str>>(csv: &mut String, cells: impl IntoIterator<Item = T>) {
    for (number, cell) in cells.into_iter().enumerate() {
        let cell = cell.as_ref();
        let is_number = cell
            .strip_prefix('-')
            .is_some_and(|digits| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()));
        let is_formula =
            !is_number && (cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@']));
        let guard = if is_formula { "'" } else { "" };
        csv.push_str(if number > 0 { "," } else { "" });
        if cell.contains([',', ';', '"', '\n', '\r', '\t']) {
            csv.extend(["\"", guard, &cell.replace('"', "\"\""), "\""]);
        } else {
            csv.extend([guard, cell]);
        }
    }
    csv.push('\n');
}

#[test]
fn formulas_quotes_and_line_breaks_stay_text() {
    let mut csv = String::new();
    push_row(&mut csv, ["=cmd()", " @x", "-1", "-1+2", "a\nb", "say \"hi\"", ""]);
    assert_eq!(csv, "'=cmd(),' @x,-1,'-1+2,\"a\nb\",\"say \"\"hi\"\"\",\n");
}
