use quest_collector::Options;
use quest_collector::text::parse_encoding;

use crate::{lines, options, outcomes, survives_damage};

const CLEAN: &str = "device,ap,time,event,end,account
02:00:5e:10:00:01,Café 1,2026-03-02T09:00:00Z,join,,U1
02:00:5e:10:00:01,,2026-03-02T09:30:00Z,leave,,
tablet,Hall,2026-03-02T10:00:00Z,join,2026-03-02T10:45:00Z,
";

const EVENTS: [&str; 3] = [
    "2026-03-02T09:00:00Z 02:00:5e:10:00:01 join/480 Café 1 u1",
    "2026-03-02T09:30:00Z 02:00:5e:10:00:01 leave",
    "2026-03-02T10:00:00Z tablet join/45 Hall",
];

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let files = [
        CLEAN.as_bytes().to_vec(),
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")).into_bytes(),
        CLEAN.trim_end().replace('\n', "\r").into_bytes(),
        format!("sep=;\nWiFi export; March\n\n{};;;;;\n\x1a", CLEAN.replace(',', ";")).into_bytes(),
        CLEAN.replace(',', " , ").replace("02:00:5e:10:00:01", "0200.5E10.0001").into_bytes(),
        CLEAN.replace("device,ap,time", "Client MAC,\"AP Name\",Timestamp").replace("join", "Connected").into_bytes(),
        CLEAN.replace("tablet", &format!("{}\ntablet", CLEAN.lines().next().unwrap())).into_bytes(),
        utf16(&format!("\u{feff}{}", CLEAN.replace(',', "\t")), u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
    ];
    for (number, file) in files.iter().enumerate() {
        assert_eq!(outcomes(file, &options()), EVENTS, "file {number}");
    }
}

#[test]
fn a_code_page_is_never_guessed() {
    let file: Vec<u8> = CLEAN.chars().map(|c| c as u8).collect();
    let message = lines(&file, &options()).unwrap_err();
    assert!(message.starts_with("line 2: ") && message.contains("--encoding"), "{message}");
    assert_eq!(outcomes(&file, &Options { encoding: parse_encoding("windows-1252").ok(), ..options() }), EVENTS);
}

#[test]
fn without_an_event_column_a_join_times_out_sooner() {
    let file = "Date,Time,MAC,AP\n2026-03-02,10:00,d1,a\n";
    assert_eq!(outcomes(file, &options()), ["2026-03-02T09:00:00Z d1 join/30 a"]);
    assert_eq!(outcomes(file, &Options { stay_timeout: Some(0), ..options() }), ["2026-03-02T09:00:00Z d1 join/0 a"]);
    let session = "MAC,Session_AP_Name,Year,Month,Date,Start_Time,End_Time,Unix_Start_Time,Unix_End_Time\n\
                   d1,a,2026,3,2,10:00,10:00,1772442000,1772614800\n";
    assert_eq!(outcomes(session, &options()), ["2026-03-02T09:00:00Z d1 join/1440 a"]);
}

#[test]
fn a_missing_column_is_named_and_can_be_mapped() {
    let file = CLEAN.replace("device", "Gerät");
    assert!(lines(&file, &options()).unwrap_err().contains("--column device=HEADING"));
    assert_eq!(outcomes(&file, &Options { columns: vec!["device=gerät".parse().unwrap()], ..options() }), EVENTS);
    assert!(lines("device,ap,time,Time\n", &options()).unwrap_err().contains("two columns"));
}

#[test]
fn rejected_rows_have_a_reason_and_their_own_line_number() {
    let file = "Title\r\ndevice,ap,time,event,end,note\r\n\r\nd,a,1772442000,join,,\"two\r\nlines\"\r\n,a,1772442000,join\r\n\
                d,,1772442000,join\r\nd,a,soon,join\r\nd,a,1772442000,roam\r\nd,a,1772442000,join,1772441000\r\n\
                d,a,1772442000,join,,,extra\r\n2.00511E+11,a,1772442000,join";
    let expected = [
        (4, "2026-03-02T09:00:00Z d join/480 a"),
        (6, "the device is missing"),
        (7, "a join names no access point"),
        (8, "the time is not in a form that Quest knows"),
        (9, "the event is neither join nor leave"),
        (10, "the end is before the time"),
        (11, "the row has more cells than the header"),
        (12, "a spreadsheet has rounded the device or account to scientific notation"),
    ];
    assert_eq!(lines(file, &options()).unwrap(), expected.map(|(line, words)| (line, words.to_owned())));
}

#[test]
fn an_unclosed_quotation_mark_does_not_swallow_rows_unseen() {
    let message = lines(CLEAN.replace("U1", "\"U1"), &options()).unwrap_err();
    assert_eq!(message, "line 2: a quotation mark is never closed");
    let message = lines(CLEAN.replace("U1", "\"U1").replace("tablet", "\"tablet"), &options()).unwrap_err();
    assert_eq!(message, "line 2: a stray quotation mark joins several rows");
}

fn workbook(sheet: &[u8]) -> Vec<u8> {
    let relation = |kind: &str, target: &str| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(r#"<Relationships><Relationship Id="r" Type="{kind}" Target="{target}"/></Relationships>"#)
    };
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in [
        ("_rels/.rels", relation("officeDocument", "xl/workbook.xml").as_bytes()),
        ("xl/workbook.xml", br#"<workbook><sheets><sheet name="s" r:id="r"/></sheets></workbook>"#),
        ("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/s.xml").as_bytes()),
        ("xl/worksheets/s.xml", sheet),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut archive, content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_damaged_workbook_gives_no_more_rows_than_it_has() {
    let sheet = br#"<worksheet><dimension ref="A1:C2"/><sheetData>
        <row r="1"><c r="A1" t="str"><v>device</v></c><c r="B1" t="str"><v>ap</v></c><c t="str"><v>time</v></c></row>
        <row r="2"><c r="A2" t="inlineStr"><is><t>d</t></is></c><c r="B2"><v>7</v></c><c r="C2"><v>46083.5</v></c></row>
        </sheetData></worksheet>"#;
    assert_eq!(outcomes(workbook(sheet), &options()), ["2026-03-02T11:00:00Z d join/30 7"]);
    crate::damaged(sheet, |sheet| lines(workbook(sheet), &options()).unwrap_or_default().len() <= 3);
    crate::damaged(&workbook(sheet), |file| {
        lines(file, &options()).unwrap_or_default().iter().filter(|(_, words)| words.contains("join")).count() <= 1
    });
}

#[test]
fn damaged_tables_are_read_to_the_end() {
    survives_damage(CLEAN);
    survives_damage(
        "mac;ap;time\nd;a;13/03/2026 2:30 PM\nd;a;Mar 2, 2026 10:00:00,5 CET\nd;a;46094.6\nd;a;20260313143000\n",
    );
}
