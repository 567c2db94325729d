use quest_collector::access_points::{self, Placement};
use quest_collector::footprints;
use quest_collector::text::Text;

fn read(file: &str) -> Result<Vec<Placement>, String> {
    let read = Text::open(file.as_bytes(), None).and_then(|text| access_points::read(text, &[]));
    read.map(|(placements, _)| placements).map_err(|error| error.to_string())
}

#[test]
fn reads_a_campus_file_with_decimal_commas() {
    let file = "AP;Building;Floor;Capacity;Longitude;Latitude;Aliases\nL1;Library;1;1.200;13,4;52,5;02 00 5e aa 00 01|host-a host-b\n;Library;;40,0\n";
    let ap = Placement {
        ap: Some("L1".into()),
        building: "Library".into(),
        floor: Some("1".into()),
        region: Some("L1".into()),
        capacity: Some(1200),
        position: Some([13.4, 52.5]),
        aliases: ["02 00 5e aa 00 01", "host-a", "host-b"].map(String::from).into(),
    };
    assert_eq!(
        read(file),
        Ok(vec![ap, Placement { building: "Library".into(), capacity: Some(40), ..Default::default() }])
    );
}

#[test]
fn contradictions_name_both_lines() {
    let faults = [
        ("a,B,r,10\nb,B,r,20", "line 3: line 2 gives this space another capacity"),
        ("a,B\na,C", "line 3: line 2 puts \"a\" somewhere else"),
        ("a,B,,,,,x\nb,B,,,,,X", "line 3: line 2 uses \"x\" for another access point"),
        ("a,B,,1.000", "line 2: the capacity \"1.000\" is not plainly a whole number"),
        ("a,B,,-4", "line 2: the capacity \"-4\" is not plainly a whole number"),
        ("a,B,,,31.0,121.4", "line 2: lat \"121.4\" is not in degrees"),
        ("a,", "line 2: the building is missing"),
        ("", "the file has a header but no access points"),
    ];
    for (rows, expected) in faults {
        let message = read(&format!("ap,building,region,capacity,lon,lat,aliases\n{rows}\n")).unwrap_err();
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn reads_polygons_and_refuses_a_projected_map() {
    let map = |x: f64| {
        let ring = serde_json::json!([[x, 52.0, 9.0], [13.1, 52.0], [13.1, 52.1], [x, 52.0]]);
        let features = serde_json::json!([
            {"type": "Feature", "properties": {"NAME": " Library "}, "geometry": {"type": "MultiPolygon", "coordinates": [[ring], [ring]]}},
            {"type": "Feature", "properties": {"building": "yes"}, "geometry": {"type": "Polygon", "coordinates": [ring]}},
            {"type": "Feature", "properties": null, "geometry": {"type": "Point", "coordinates": [13.0, 52.0]}},
        ]);
        footprints::read(
            format!("\u{feff}{}", serde_json::json!({"type": "FeatureCollection", "features": features})).as_bytes(),
        )
    };
    let read: Vec<_> =
        map(13.0).unwrap().into_iter().map(|footprint| (footprint.name, footprint.rings.len())).collect();
    assert_eq!(read, [(Some("Library".into()), 2), (None, 1)]);
    assert!(map(1_447_153.0).unwrap_err().to_string().contains("projected system"));
}

#[test]
fn damaged_campus_files_give_whole_rows_or_an_error() {
    crate::damaged(b"ap;building;floor;capacity;lon;lat;aliases\na;B;1;40,0;13,4;52,5;x y\n;B;;9\n", |bytes| {
        let rows = Text::open(bytes, None).and_then(|text| access_points::read(text, &[])).unwrap_or_default().0;
        rows.iter().all(|row| !row.building.is_empty() && (row.ap.is_none() || row.region.is_some()))
    });
    crate::damaged(br#"{"type":"Polygon","coordinates":[[[13,52],[13.1,52],[13.1,52.1],[13,52]]]}"#, |bytes| {
        footprints::read(bytes)
            .unwrap_or_default()
            .iter()
            .flat_map(|footprint| &footprint.rings)
            .all(|ring| ring.len() >= 3)
    });
}
