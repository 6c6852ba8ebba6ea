//! DIC exports: their programs, their masks and their reference images.

use super::*;

/// Of the bar at 12 s, in mm.
fn largest() -> f64 {
    Bar::points()
        .map(|place| displacement(12.0, place))
        .map(|[u, v]| u.hypot(v))
        .fold(0.0, f64::max)
}

#[track_caller]
fn assert_frame(lab: &Lab, program: &str, points: usize, unit: &str, size: f64) {
    let facts = lab.inspect("dic/frame_24.csv");
    assert_eq!(
        (&facts["program"], &facts["points"], &facts["unit"]),
        (&program.into(), &points.into(), &unit.into())
    );
    assert_close(&[size * number(&facts["max_displacement"])], &[largest()], 1e-9, program);
}

/// In pixels of 0.05 mm, with y down.
fn in_image(time: f64, place: [f64; 2]) -> [f64; 4] {
    let ([x, y], [u, v]) = (place, displacement(time, place));
    [100.0 + (20.0 * x).round(), 300.0 - (20.0 * y).round(), 20.0 * u, -20.0 * v]
}

#[test]
fn davis_8_names_its_units_in_its_first_line() {
    let header = |unit| {
        format!(
            "#DaVis 8.4.0 2D-vector 16 5 13 \"position\" \"{unit}\" \"position\" \"{unit}\" \"displacement\" \"{unit}\""
        )
    };
    let masked = |time: f64, place: [f64; 2]| match place == [4.0, 0.8] {
        true => "4\t0.8\t0\t-0".into(),
        false => row(&[place, displacement(time, place)].concat()).replace(',', "\t"),
    };
    let lab = Lab::bar().frames(&header("mm"), masked).init();
    assert_frame(&lab, "DaVis", 64, "mm", 1.0);
    lab.is_the_bar();
    let lab =
        lab.frames(&header("pixel"), |time, place| row(&in_image(time, place)).replace(',', "\t"));
    assert_frame(&lab, "DaVis", 65, "pixel", 0.05);
    lab.edit("dic/frame_24.csv", "\"displacement\" \"pixel\"", "\"velocity\" \"m/s\"")
        .refuses("dic/frame_24.csv", &["`m/s` is not a known unit of length"]);
}

#[test]
fn pyvale_is_in_pixels_unless_it_had_two_cameras() {
    for names in ["displacement_u,displacement_v", "\"disp_u\",\"disp_v\""] {
        let line = |time, place| {
            row(&in_image(time, place)) + if place == [4.0, 4.0] { ",0" } else { ",1" }
        };
        let lab = Lab::bar().frames(&format!("subset_x,subset_y,{names},converged"), line);
        assert_frame(&lab, "pyvale", 64, "pixel", 0.05);
        assert!(
            notice(
                &lab.init_with(&["--frame-rate=2", "--pixel-size=0.05"]).is_the_bar(),
                "axis-reversed"
            )
            .is_some()
        );
    }
    let header = "subset_x,subset_y,disp_u,disp_v,stereo_disp_u_px,stereo_disp_v_px,stereo_disp_u_mm,\
                  stereo_disp_v_mm,stereo_disp_w_mm,stereo_x_mm,stereo_y_mm,stereo_z_mm";
    let lab = Lab::bar().frames(header, |time, [x, y]| {
        let [u, v] = displacement(time, [x, y]);
        row(&[&in_image(time, [x, y])[..], &[80.0, 3.0, u, -v, 0.0, x + u, -y - v, 300.0]].concat())
    });
    assert_frame(&lab, "pyvale", 65, "mm", 1.0);
    lab.init().is_the_bar();
}

#[test]
fn a_node_map_has_its_time_in_its_header() {
    let lab = Lab::bar().frames(
        "# Process data:\n# current_stage_relative_date   : TIME\n########\n# force : value_element : 12.5\n########\n\
         #  ID;  x_undef [mm];  y_undef [mm];  z_undef [mm];  u [mm];  v [mm];  w [mm]",
        |time, place| format!("  1; {}; 0; {}; 0", row(&place), row(&displacement(time, place))).replace(',', "; "),
    );
    let timed = |lab: Lab, (frame, time): (usize, f64)| {
        lab.edit(&format!("dic/frame_{frame}.csv"), "TIME", &time.to_string())
    };
    let lab = Bar::frame_times().enumerate().fold(lab, timed);
    assert_frame(&lab, "ARAMIS node map", 65, "mm", 1.0);
    lab.init_with(&[]).is_the_bar();
}

#[test]
fn positions_alone_give_displacements_by_id() {
    let line = |time: f64, [x, y]: [f64; 2]| {
        let ([u, v], is_lost) = (displacement(time, [x, y]), time == 7.0 && [x, y] == [4.0, 4.0]);
        if is_lost {
            String::new()
        } else {
            row(&[(x + 100.0 * y).round(), (x + u) / 25.4, (y + v) / 25.4, 0.0])
        }
    };
    let lab = Lab::bar().frames("# Units: length:inch angle:deg time:s\nid,x,y,z", line).init();
    assert!(lab.inspect("dic/frame_3.csv")["max_displacement"].is_null());
    assert!(notice(&lab.is_the_bar(), "displacements-from-positions").is_some());

    let unknown_names = |time, [x, y]: [f64; 2]| {
        row(&[&[(x + 100.0 * y).round(), x, y][..], &displacement(time, [x, y])].concat())
    };
    lab.frames("id,x,y,a,b", unknown_names)
        .refuses("experiment.toml", &["positions do not change", "`columns = {"]);
}

#[test]
fn the_pixels_say_which_way_y_points() {
    let header = "SUBSET_ID,COORDINATE_X,COORDINATE_Y,DISPLACEMENT_X,DISPLACEMENT_Y,MODEL_COORDINATES_X,\
                  MODEL_COORDINATES_Y,MODEL_DISPLACEMENT_X,MODEL_DISPLACEMENT_Y";
    let mapped =
        "pixel_size = 0.05\ncolumns = { x = 2, y = 3, u = 'DISPLACEMENT_X', v = 'DISPLACEMENT_Y' }";
    for (sign, keys, bottom) in [(1.0, "", 0.8), (-1.0, "", 0.8), (1.0, mapped, -14.2)] {
        let lab = Lab::bar().frames(header, |time, [x, y]| {
            let [u, v] = displacement(time, [x, y]);
            row(&[&[0.0][..], &in_image(time, [x, y]), &[x, sign * y, u, sign * v]].concat())
        });
        let experiment = lab.init().key("displacements", keys).experiment();
        let heights = [0, 1].map(|end| number(&experiment["bounds"]["y"][end]));
        assert_close(&heights, &[bottom, bottom + 6.4], 1e-9, keys);
    }
}

#[test]
fn zeros_outside_the_specimen_or_in_place_of_lost_points_are_no_data() {
    let lab = Lab::bar().frames("x,y,u,v", |time, [x, y]| {
        let is_lost = (10.0..13.0).contains(&time) && [x, y] == [12.0, 4.0];
        let inside =
            row(&[[x, y], if is_lost { [0.0; 2] } else { displacement(time, [x, y]) }].concat());
        if y < 1.0 { format!("{inside}\n{x},-0.8,0,0\n{x},-2.4,0,0\n{x},8.8,0,0") } else { inside }
    });
    let frame = lab.inspect("dic/frame_24.csv");
    assert_eq!([&frame["points"], &frame["invalid"]], [64, 40]);
    let experiment = lab.init().is_the_bar();
    assert_eq!(
        [&experiment["nodes"], &notice(&experiment, "zeros-masked").unwrap()["points"]],
        [65, 40]
    );
}

#[test]
fn a_clamped_edge_keeps_its_zeros() {
    let clamped = |time, [x, y]: [f64; 2]| {
        row(&[x, y, Bar::strain(time) * x, 1e-3 * Bar::strain(time) * x * x])
    };
    let lab = Lab::bar().frames("x,y,u,v", clamped).init();
    assert_eq!([&lab.inspect("dic/frame_24.csv")["points"], &lab.experiment()["nodes"]], [65, 65]);
    assert!(notice(&lab.experiment(), "zeros-masked").is_none());
}

/// Displacements since the time that `reference` gives. The points are where they were at first, or then.
fn counted_from(reference: fn(f64) -> f64, has_moving_points: bool) -> Lab {
    let line = |time: f64, [x, y]: [f64; 2]| {
        let ([u, v], [earlier_u, earlier_v]) =
            (displacement(time, [x, y]), displacement(reference(time), [x, y]));
        let place = if has_moving_points { [x + earlier_u, y + earlier_v] } else { [x, y] };
        let is_lost = [x, y] == [12.0, 4.0] && [3.0, 10.0].contains(&time);
        if is_lost { String::new() } else { row(&[place, [u - earlier_u, v - earlier_v]].concat()) }
    };
    Lab::bar().frames("x,y,u,v", line).init()
}

#[test]
fn increments_are_recognised_by_the_force_and_summed() {
    let lab = counted_from(|time| time - 0.5, false);
    assert!(number(&notice(&lab.is_the_bar(), "increments-summed").unwrap()["summed"]) < 0.05);
    let lab = lab.key("displacements", "reference = 'previous'");
    assert_eq!(lab.is_the_bar()["warnings"], serde_json::json!([]));
    let as_they_stand = lab.edit("experiment.toml", "'previous'", "'first'").experiment();
    assert!(notice(&as_they_stand, "displacements-summed").is_none());
}

#[test]
fn a_new_reference_image_is_recognised_in_a_ramp_or_in_a_hold() {
    let lab = counted_from(
        |time| [10.0, 7.0, 0.0].into_iter().find(|&change| time > change).unwrap_or(0.0),
        false,
    );
    assert_eq!(
        notice(&lab.is_the_bar(), "reference-changed").unwrap()["times"],
        serde_json::json!([7.0, 10.0])
    );
    let lab = lab.key("displacements", "reference = [7.0, 10]");
    assert_eq!(lab.is_the_bar()["warnings"], serde_json::json!([]));
    lab.edit("experiment.toml", "[7.0, 10]", "[7.2]")
        .refuses("experiment.toml", &["no frame is at 7.2"]);
    // The new reference is exported too, with zeros.
    counted_from(|time| if time >= 10.5 { 10.5 } else { 0.0 }, false).is_the_bar();
}

#[test]
fn points_that_start_where_the_last_frame_ended_show_their_reference() {
    for reference in
        [(|time| time - 0.5) as fn(f64) -> f64, |time| if time > 11.0 { 11.0 } else { 0.0 }]
    {
        assert!(
            notice(&counted_from(reference, true).is_the_bar(), "reference-followed").is_some()
        );
    }
}

#[test]
fn a_new_reference_at_a_small_strain_is_recognised_in_a_smooth_cycle() {
    let total = |time: f64| 5e-3 * (0.6 * time).sin();
    let strain = |time: f64| total(time) - if time > 11.0 { total(11.0) } else { 0.0 };
    let lab = Lab::empty()
        .frames("x,y,u,v", |time, [x, y]| row(&[x, y, strain(time) * x, -0.35 * strain(time) * y]))
        .log("time,force", |time, _| row(&[time, 48_000.0 * total(time)]));
    assert_eq!(
        notice(&lab.init().experiment(), "reference-changed").unwrap()["times"],
        serde_json::json!([11.0])
    );
}

#[test]
fn a_force_that_yields_raises_no_doubt_of_total_displacements_and_shows_increments() {
    // The bar yields at a twentieth of its strain, and is then unloaded by a step as short.
    let total = |time: f64| 2e-3 * (time.min(14.0) - 0.2 * (time - 14.0).max(0.0));
    let force = |time: f64| 1e6 * (total(time.min(0.7)) + total(time) - total(time.min(14.0)));
    for (lag, is_summed) in [(f64::INFINITY, false), (0.5, true)] {
        let strain = |time: f64| total(time) - total((time - lag).max(0.0));
        let lab = Lab::empty()
            .frames("x,y,u,v", |time, [x, y]| {
                row(&[x, y, strain(time) * x, -0.4 * strain(time) * y])
            })
            .log("time,force", |time, _| row(&[time, force(time)]));
        let experiment = lab.init().key("forces", "delay = 0.0").experiment();
        assert_eq!(notice(&experiment, "increments-summed").is_some(), is_summed);
        assert!(notice(&experiment, "reference-doubtful").is_none());
    }
}

#[test]
fn a_drop_in_the_last_frame_alone_is_doubted_and_not_summed() {
    let last = Bar::frame_times().last().unwrap();
    let strain = |time: f64| 2e-4 * if time < last { time } else { 1.0 };
    let lab = Lab::empty()
        .frames("x,y,u,v", |time, [x, y]| row(&[x, y, strain(time) * x, -0.35 * strain(time) * y]))
        .log("time,force", |time, _| row(&[time, 9.6 * time]));
    let experiment = lab.init().key("forces", "delay = 0.0").experiment();
    assert!(notice(&experiment, "reference-doubtful").is_some());
    assert!(notice(&experiment, "displacements-summed").is_none());
}

#[test]
fn the_constant_increments_of_a_single_ramp_are_recognised() {
    let step = |time: f64, [x, y]: [f64; 2]| row(&[x, y, 2e-4 * x * f64::from(time > 0.0), 0.0]);
    let lab =
        Lab::empty().frames("x,y,u,v", step).log("time,force", |time, _| row(&[time, 20.0 * time]));
    assert_close(
        &[number(&lab.init().experiment()["max_displacement"])],
        &[40.0 * 2e-4 * 12.0],
        1e-9,
        "u",
    );
}

#[test]
fn a_sudden_unloading_is_no_new_reference_whatever_the_delay() {
    for delay in [0.0, 1.7] {
        let is_loaded = |time: f64| f64::from(time < 12.2);
        let lab = Lab::empty()
            .frames("x,y,u,v", |time, place| {
                row(&[place, displacement(time, place).map(|u| u * is_loaded(time))].concat())
            })
            .log("time,force", |time, _| {
                row(&[time, 48_000.0 * Bar::strain(time - delay) * is_loaded(time - delay)])
            });
        assert!(notice(&lab.init().experiment(), "displacements-summed").is_none());
    }
}
