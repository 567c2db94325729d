use quest_collector::Options;

use crate::{options, outcomes, survives_damage};

const LOG: &str = "\
<141>Mar  2 09:00:01 2026 ctl stm[19]: <501095> <NOTI> <ctl 192.0.2.1>  Assoc request @ 09:00:01.1: 02:00:5e:10:00:01 (SN 1): AP 192.0.2.9-02:00:5e:aa:00:01-Lib-1.a#2
1772438999000 <141>Mar  2 09:00:01 2026 192.0.2.9 stm[68]: <501100> <NOTI> |AP Lib-1.a#2@192.0.2.9 stm|  Assoc success @ 09:00:01.347987: 02:00:5e:10:00:01: AP 192.0.2.9-02:00:5e:aa:00:01-Lib-1.a#2
Mar  2 09:00:02 ctl authmgr[22]: <522035> <3377> <INFO> <ctl 192.0.2.1>  MAC=02:00:5E:10:00:01 Station UP: BSSID=02:00:5e:aa:00:01 ESSID=Campus Net VLAN=2 AP-name=02:00:5e:bb:00:01 u-encr-alg=0x40
Mar  2 09:59:59 relay <141>Mar  2 09:00:03 2026 ctl authmgr[22]: <522008> <NOTI> <ctl 192.0.2.1>  User Authentication Successful: username=U1 MAC=02:00:5e:10:00:09 AP=x MAC=02:00:5e:10:00:01 IP=198.51.100.7 role=r VLAN=2 AP=Lib-2 SSID=Campus
<141>1 2026-03-02T08:30:00.5Z ctl stm 19 - - <501105> <NOTI> <ctl 192.0.2.1>  Deauth from sta: 02:00:5e:10:00:01: AP 192.0.2.9-02:00:5e:aa:00:01-Lib-2 Reason STA has roamed to another AP
Dec 31 23:00:00 ctl stm[19]: <501080> <NOTI> <ctl 192.0.2.1>  Deauth to sta: 02:00:5e:10:00:01: Ageout AP 192.0.2.9-02:00:5e:aa:00:01-Lib-2 Sapcp Ageout
Mar 11 09:00:00 ctl authmgr[22]: <522036> <INFO> <ctl 192.0.2.1>  MAC=02:00:5e:10:00:01 Station DN: BSSID=02:00:5e:aa:00:01 ESSID=C VLAN=2 AP-name=Lib-2
Mar  2 09:00:04 ctl authmgr[22]: <522008> <NOTI> <ctl 192.0.2.1>  User Authentication Successful: username=u2 MAC=02:00:5e:10:00:02 IP=0.0.0.0 role=r VLAN=2 AP=N/A SSID=N/A
Mar  2 09:00:05 ctl sshd[7]: session opened
Mar  2 09:00:06 ctl stm[19]: <501100> <NOTI> <ctl 192.0.2.1>  Assoc success @ 09:00:06.1: 02:00:5e:10:00:01: AP 192.0.2.9-02:00
not a log line
";

#[test]
fn reads_joins_and_leaves_behind_any_header() {
    let expected = [
        "other",
        "2026-03-02T08:00:01Z 02:00:5e:10:00:01 join/480 Lib-1.a#2 02:00:5e:aa:00:01",
        "2026-03-02T08:00:02Z 02:00:5e:10:00:01 join/480 02:00:5e:bb:00:01 02:00:5e:aa:00:01",
        "2026-03-02T08:00:03Z 02:00:5e:10:00:01 join/480 Lib-2 u1 mac=02:00:5e:10:00:09 ap=x 198.51.100.7",
        "2026-03-02T08:30:00.5Z 02:00:5e:10:00:01 leave Lib-2 02:00:5e:aa:00:01",
        "2025-12-31T22:00:00Z 02:00:5e:10:00:01 leave Lib-2 02:00:5e:aa:00:01",
        "2026-03-11T08:00:00Z 02:00:5e:10:00:01 leave Lib-2 02:00:5e:aa:00:01",
        "other",
        "other",
        "the message lacks its client or access point",
        "this is not a syslog line",
    ];
    assert_eq!(outcomes(LOG, &options()), expected);
}

#[test]
fn a_given_year_rolls_over_and_never_overrules_the_line() {
    let lines: Vec<_> = LOG.lines().collect();
    let log = [lines[5], &lines[6].replace("Mar 11", "Jan  1"), lines[1]].join("\n");
    let days: Vec<_> =
        outcomes(log, &Options { year: Some(2019), ..options() }).iter().map(|line| line[..10].to_owned()).collect();
    assert_eq!(days, ["2019-12-31", "2020-01-01", "2026-03-02"]);
}

#[test]
fn the_time_of_receipt_can_stand_in_for_a_drifting_clock() {
    let outcomes = outcomes(LOG, &Options { receipt_time: true, ..options() });
    assert!(outcomes[1].starts_with("2026-03-02T08:09:59Z"), "{}", outcomes[1]);
    assert_eq!(outcomes[2], "the line does not start with its time of receipt");
}

#[test]
fn damaged_logs_are_read_to_the_end() {
    survives_damage(LOG);
}
