//! Machine logs: their units, clocks, blocks and columns.

use super::*;

const POUND: f64 = 4.448_221_615_260_5;

fn peak() -> f64 {
    Bar::SOLID.force(11.0)
}

#[track_caller]
fn has_the_force(lab: &Lab) {
    assert_close(&[peak_force(&lab.experiment())], &[peak()], 1e-9, &lab.text("experiment.toml"));
}

#[test]
fn a_unit_counts_wherever_the_file_states_it() {
    let gauge = Lab::bar()
        .log("4/3/2026 9:00 AM\nUnits: lbF\nTravel Unit: in\nReading,Load,Time", |time, force| {
            row(&[10.0 * time, force / POUND, time])
        });
    assert!(notice(&gauge.init().is_the_bar(), "units-from-header").is_some());
    for (header, newtons, seconds) in [
        ("Time [s],Load [kN]\ns,-", 1e3, 1.0),
        ("Time_ms,Load_kN\n-,-", 1e3, 1e-3),
        ("Force unit,kN\nLoad cell,5,N\nTime,Load", 1e3, 1.0),
        ("# Einheiten: daN, min\nZeit,Kraft", 10.0, 60.0),
        ("All forces in kN, time in ms\nTime,Load", 1e3, 1e-3),
        ("ms,kN\nTime,Load", 1e3, 1e-3),
        ("Sensor unit: kN\nThickness unit: in\nTime,Load", 1e3, 1.0),
        ("Modulus [MPa],Load [kN]\nA 3000,5\n\nTime [s],Load [N]", 1.0, 1.0),
        ("Units: g\nTime,Load", 9.806_65e-3, 1.0),
        ("Units: MPa\nTime,Standard force", 16.0, 1.0),
        ("Time (sec),Load (kg)", 9.806_65, 1.0),
        ("Time (s),Load (g)", 9.806_65e-3, 1.0),
    ] {
        let lab =
            Lab::bar().log(header, |time, force| row(&[time / seconds, force / newtons])).init();
        has_the_force(&lab.key("forces", "delay = 0.0"));
    }
}

#[test]
fn two_units_for_one_column_are_an_error() {
    for header in [
        "Time,Load [kN]\ns,N",
        "Time,Load_kN\ns,N",
        "Units: lbf\nTime,Load [N]",
        "Units: N\nLoad unit: kN\nTime,Load",
    ] {
        let lab = Lab::bar().log(header, |time, force| row(&[time, force])).init();
        for file in ["log.csv", "experiment.toml"] {
            lab.refuses(file, &["log.csv, column `Load", "states two units"]);
        }
    }
    let blocks = Lab::with("log.csv", "Time,Load\ns,N\n0,0\n1,500\nTime,Load\ns,kN\n2,1.5\n3,2\n");
    blocks.refuses("log.csv", &["N and kN"]);
    let frame = Lab::with("a.csv", "Units: mm\nLength unit: in\nx,y,u,v\n0,0,1,1\n1,0,1,1\n");
    frame.refuses("a.csv", &["two units of length, mm and in"]);
    let unknown =
        Lab::with("log.csv", "Units: Imperial\nTime,Load\n0,0\n1,500\n").inspect("log.csv");
    assert!(notice(&unknown, "units-not-understood").is_some());
}

#[test]
fn a_log_in_stress_is_multiplied_by_the_section() {
    for name in ["Standard force", "Stress"] {
        let header = format!("Test time,{name}\ns,N/mm²");
        let lab = Lab::bar().log(&header, |time, force| row(&[time, force / 16.0])).init();
        assert_eq!(notice(&lab.is_the_bar(), "force-from-stress").unwrap()["area"], 16.0);
        let lab = lab.edit("experiment.toml", "width = 8.0", "");
        lab.refuses("experiment.toml", &["this is a stress", "`area`"]);
        has_the_force(&lab.key("forces", "area = 16.0"));
    }
}

#[test]
fn readings_that_share_a_stamp_are_spread() {
    for rounding in [f64::floor, f64::round] {
        let lab = Lab::bar().log("Time,Force", |time, force| row(&[rounding(time), force])).init();
        assert_eq!(notice(&lab.is_the_bar(), "stamps-spread").unwrap()["step"], 1.0);
    }
}

#[test]
fn clocks_and_dates_are_seconds() {
    type Stamp = fn(u32) -> String;
    // Each passes a change of the minute, the hour, noon, the day or the month after ten seconds.
    let stamps: [(&str, Stamp); 8] = [
        ("Time", |second| format!("00:{second:02}.0")),
        ("Time", |second| {
            format!("{}:{:02}.0", [59, 0, 0][second as usize / 10], (50 + second) % 60)
        }),
        ("Time", |second| match second {
            0..10 => format!("11:59:5{second} AM"),
            _ => format!("12:00:{:02} PM", second - 10),
        }),
        ("Timestamp", |second| match second {
            0..10 => format!("3/4/2026 11:59:5{second} PM"),
            _ => format!("3/5/2026 12:00:{:02} AM", second - 10),
        }),
        ("Timestamp", |second| match second {
            0..10 => format!("\"31.03.26 23:59:5{second},0\""),
            _ => format!("\"01.04.26 00:00:{:02},0\"", second - 10),
        }),
        ("When", |second| match second {
            0..10 => format!("2026-03-29T01:59:5{second}+01:00"),
            _ => format!("2026-03-29T03:00:{:02}+02:00", second - 10),
        }),
        ("Time", |second| format!("0 days 00:00:{second:02}")),
        ("Time", |second| format!("4-Mar-2026 10:00:{second:02}:000")),
    ];
    for (name, stamp) in stamps {
        let rows: String = (0..=20).map(|second| format!("{},{second}\n", stamp(second))).collect();
        let facts = Lab::with("log.csv", &format!("{name},Force [kN]\n{rows}")).inspect("log.csv");
        let (unit, [first, last]) = column(&facts, name);
        assert_eq!((unit, last - first, &facts["time"]), (Some("s"), 20.0, &name.into()), "{rows}");
    }
    let creep = "Date;Time;Load [N]\n04.03.2026;09:00;5\n04.03.2026;17:30;5\n09.03.2026;09:00;5\n";
    let (_, [first, last]) = column(&Lab::with("log.csv", creep).inspect("log.csv"), "Time");
    assert_eq!([first, last], [9.0 * 3600.0, (5.0 * 24.0 + 9.0) * 3600.0]);

    let of_day = |time: f64, force| format!("10:00:{time:04.1} AM,{force}");
    Lab::bar().log("Time,Force", of_day).init().is_the_bar();
}

#[test]
fn dates_that_read_both_ways_are_refused() {
    let monthly =
        "time,strain,stress\n1/2/2026 9:00,0,0\n1/3/2026 9:00,0.01,5\n1/4/2026 9:00,0.02,5\n";
    let description = "version = 1\nunits = { length = 'mm', force = 'N', time = 's' }\n\
                       [[curve]]\nfile = 'log.csv'\nstrain = 'strain'\nstress = 'stress'\n";
    Lab::with("log.csv", monthly)
        .and("a.toml", description)
        .refuses("a.toml", &["line 2", "day or the month"]);
}

#[test]
fn no_block_or_row_is_dropped_without_a_note() {
    let block = |rows: std::ops::Range<u32>| {
        let rows: String = rows.map(|row| format!("{}\t{row}\n", f64::from(row) / 10.0)).collect();
        format!(
            "\nData Acquisition\t\t\tTime:\t2.01\tSec\t3/4/2026 10:15:02 AM\nTime\tAxial Force\nSec\tN\n{rows}"
        )
    };
    for first in [1, 20, 100] {
        let text =
            format!("MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A\n{}{}", block(0..first), block(first..201));
        let facts = Lab::with("specimen.dat", &text).inspect("specimen.dat");
        assert_eq!([&facts["rows"], &facts["blocks"]], [201, 2]);
        assert_eq!(facts["notes"], serde_json::json!([]));
    }
    let peaks = |count: usize| format!("Peak\tValley\tCycle\n{}", "7\t-7\t1\n".repeat(count));
    for (text, rows) in [
        (peaks(3) + &block(0..201), 3),
        (peaks(90) + &block(0..201), 90),
        (block(0..201) + &peaks(5), 5),
        (block(0..100) + &peaks(5) + &block(100..201), 5),
    ] {
        let facts = Lab::with("specimen.dat", &text).inspect("specimen.dat");
        assert_eq!(
            [&facts["rows"], &notice(&facts, "block-passed-over").unwrap()["rows"]],
            [201, rows]
        );
    }
    let facts = Lab::with("log.csv", "time,force\n0,0\n#1,5\n2,9\npaused\n3,9\nMean,6\n")
        .inspect("log.csv");
    let lines = notice(&facts, "lines-passed-over").unwrap();
    assert_eq!([&facts["rows"], &lines["count"], &lines["line"]], [3, 3, 3]);
}

#[test]
fn columns_of_one_name_are_chosen_by_position_and_bring_their_own_clock() {
    let header = "Bar 1,,Bar 2,\nTime,Force,Time,Force\nsec,N,sec,N";
    let lab = Lab::bar().log(header, |time, force| row(&[3.0 * time, 1.4 * force, time, force]));
    let output =
        crate::support::viscogap(lab.path(), &["init", "--frame-rate=2"]).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("may hold several specimens"));
    let lab = lab.init().edit("experiment.toml", "\"Force (column 2)\"", "'Force'");
    lab.refuses("experiment.toml", &["`Force (column 2)` and `Force (column 4)`", "`force = 4`"]);
    lab.edit("experiment.toml", "'Force'", "4").is_the_bar();
}

fn lvm(layout: &str, segments: &[&str]) -> String {
    let header = format!(
        "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nX_Columns\t{layout}\n***End_of_Header***\t\n"
    );
    segments.iter().fold(header, |text, segment| format!("{text}\n{segment}"))
}

#[test]
fn labview_takes_times_and_units_from_its_headers() {
    let segment = |rows: std::ops::RangeInclusive<u32>| {
        let stamp = format!("23:59:{}", 40 + rows.start() / 10);
        let force = |row| {
            format!("\t{}\t1,5\n", Bar::SOLID.force(f64::from(row) / 10.0) / 1e3).replace('.', ",")
        };
        format!(
            "Channels\t2\t\nTime\t{stamp}\t{stamp}\nY_Unit_Label\tkN\tVolts\nX0\t0,0E+0\t0,0E+0\nDelta_X\t0,100\t0,100\n\
             ***Start_Special***\n1\t2\t3\n***End_Special***\n***End_of_Header***\t\t\nX_Value\tLoad\tSpare\tComment\n{}",
            rows.map(force).collect::<String>()
        )
    };
    for segments in [vec![segment(0..=200)], vec![segment(0..=49), segment(50..=200)]] {
        let text = lvm("No", &segments.iter().map(String::as_str).collect::<Vec<_>>());
        let lab = Lab::bar().and("log.csv", &text).init();
        let facts = lab.inspect("log.csv");
        assert_eq!(
            (&facts["rows"], column(&facts, "Time")),
            (&201.into(), (Some("s"), [0.0, 20.0]))
        );
        lab.is_the_bar();
    }
    let own_clocks = "Channels\t2\nY_Unit_Label\tmm\t\tN\n***End_of_Header***\nX_Value\tTravel\tX_Value\tForce\tComment\n\
                      0\t0\t0\t0\n1\t0.1\t4\t50\tpaused\n2\t0.2\n";
    let facts = Lab::with("a.lvm", &lvm("Multi", &[own_clocks])).inspect("a.lvm");
    assert_eq!([&facts["columns"][0]["max"], &facts["columns"][2]["max"]], [2.0, 4.0]);
    assert_eq!(column(&facts, "Force"), (Some("N"), [0.0, 50.0]));
}

#[test]
fn labview_times_that_start_again_go_by_the_dates_or_follow_on() {
    let segment = |date: &str, time: &str, blocks: usize| {
        format!(
            "Channels\t1\nDate\t{date}\nTime\t{time}\nDelta_X\t0.5\n***End_of_Header***\nX_Value\tForce\n{}",
            "0\t7\n0.5\t8\n1\t9\n".repeat(blocks)
        )
    };
    let days = [segment("2026/02/27", "10:00:00", 1), segment("2026/03/02", "09:00:00", 1)];
    let facts = Lab::with("a.lvm", &lvm("One", &[&days[0], &days[1]])).inspect("a.lvm");
    assert_eq!(column(&facts, "Time").1, [0.0, 71.0 * 3600.0 + 1.0]);

    let facts =
        Lab::with("a.lvm", &lvm("One", &[&segment("2026/02/27", "10:00:00", 3)])).inspect("a.lvm");
    assert_eq!(column(&facts, "Time").1, [0.0, 4.0]);
    assert!(notice(&facts, "blocks-chained").is_some());
}

#[test]
fn an_extraction_over_time_is_a_log_that_times_the_frames() {
    let line = |(index, time)| {
        row(&[
            index as f64,
            12.0,
            4.0,
            displacement(time, [12.0, 4.0])[0],
            0.0,
            10.0 + time,
            Bar::SOLID.force(time),
        ])
    };
    let rows: Vec<_> = Bar::frame_times().enumerate().map(line).collect();
    let header = "Average,,,,,Analog,\nIndex [1],X [mm],Y [mm],U [mm],V [mm],Time_0,Load_(N)";
    let lab = Lab::bar().and("log.csv", &format!("{header}\n{}", rows.join("\n"))).init_with(&[]);
    assert_eq!(
        [&lab.inspect("log.csv")["kind"], &lab.inspect("log.csv")["rows"]],
        [&Value::from("log"), &41.into()]
    );
    lab.is_the_bar();
}

#[test]
fn a_small_force_may_be_volts_only_if_it_comes_from_an_analogue_input() {
    for (header, is_doubted) in [
        ("Time,Force [N]", false),
        ("Time,Load", false),
        ("Time,Analog load [N]", true),
        ("Time,ext.Force [N]", true),
        ("Channel: Dev1/ai0\nTime,Load", true),
    ] {
        let lab = Lab::bar().log(header, |time, force| row(&[time, force / 100.0])).init();
        for file in ["log.csv", "experiment.toml"] {
            assert_eq!(
                notice(&lab.inspect(file), "force-may-be-volts").is_some(),
                is_doubted,
                "{header}"
            );
        }
    }
}
