//! An xlsx workbook, as the CSV that it would be saved as. Row numbers become line numbers.

use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use crate::Error;
use crate::error::quoted;

/// Of the file, and of the text in it.
const MAX_BYTES: usize = 256 << 20;
const MAX_ROWS: u32 = 1 << 20;
const MAX_COLUMNS: u32 = 1 << 14;

fn damaged(_: impl std::error::Error) -> Error {
    Error::File("this is an archive or a damaged workbook; unpack it, or save it again as xlsx or CSV".into())
}

fn too_large() -> Error {
    Error::File("the workbook is over 256 MiB; save it as CSV".into())
}

pub fn to_csv(input: impl Read) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    if input.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)? > MAX_BYTES {
        return Err(too_large());
    }
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let shown = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let mut sheets = Vec::new();
    for name in shown.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
        let csv = sheet(&mut workbook, &name)?;
        sheets.extend((!csv.is_empty()).then_some((name, csv)));
        if let [(first, _), (second, _)] = &sheets[..] {
            let (first, second) = (quoted(first), quoted(second));
            return Err(Error::File(format!(
                "the sheets {first} and {second} both hold data; save the one that is meant by itself"
            )));
        }
    }
    Ok(sheets.pop().map(|(_, csv)| csv).unwrap_or_default())
}

fn sheet(workbook: &mut Xlsx<Cursor<Vec<u8>>>, name: &str) -> Result<Vec<u8>, Error> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let (mut csv, mut next) = (Vec::new(), (0, 0));
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let (text, (row, column)) = (text(cell.get_value()), cell.get_position());
        if (row, column) < next || row >= MAX_ROWS || column >= MAX_COLUMNS {
            return Err(Error::File("the workbook's cells are out of order; save it again".into()));
        }
        if text.is_empty() {
            continue;
        }
        let commas = if row == next.0 { column - next.1.saturating_sub(1) } else { column };
        csv.extend(
            std::iter::repeat_n(b'\n', (row - next.0) as usize).chain(std::iter::repeat_n(b',', commas as usize)),
        );
        csv.extend(format!("\"{}\"", text.replace('"', "\"\"")).bytes());
        next = (row, column + 1);
        if csv.len() > MAX_BYTES {
            return Err(too_large());
        }
    }
    Ok(csv)
}

fn text(cell: &DataRef) -> String {
    match cell {
        DataRef::Empty => String::new(),
        DataRef::DateTime(time) if (0.0..2_958_466.0).contains(&time.as_f64()) => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            let date = if time.as_f64() < 1.0 { String::new() } else { format!("{year}-{month:02}-{day:02} ") };
            format!("{date}{hour:02}:{minute:02}:{second:02}.{milli:03}")
        }
        other => calamine::Data::from(other.clone()).to_string(),
    }
}
