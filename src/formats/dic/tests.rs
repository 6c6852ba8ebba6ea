//! Each program's layout, holding the same two valid points.

use super::*;

fn read_text(name: &str, text: &str) -> Result<Field> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    last_frame(&crate::formats::table::read(
        &folder.path().join(name),
        &Default::default(),
        &is_field,
    )?)
}

#[test]
fn every_dialect_gives_the_same_points() {
    let (mm, usual) = (Unit::Stated("mm"), Unit::Usual("mm"));
    for (program, unit, y_down, invalid, text) in [
        (
            "plain table",
            Unit::Unknown,
            false,
            1,
            "x y u v\n10 20 0.3 0.4\n15 20 0.1 0\n20 20 nan nan\n",
        ),
        ("plain table", mm, false, 0, "x_mm,y_m,ux_mm,uy_um\n10,0.02,0.3,400\n15,0.02,0.1,0\n"),
        (
            "MatchID",
            mm,
            true,
            0,
            "Coordinates.Image X [Pixel],Coordinates.Image Y [Pixel],coor.X [mm],coor.Y [mm],\
             disp.Horizontal Displacement U [mm],disp.Vertical Displacement V [mm],\n\
             100,200,10.3,20.4,0.3,0.4,\n150,200,15.1,20,0.1,0,\n",
        ),
        (
            "MatchID",
            mm,
            true,
            0,
            "X[Pixel];Y[Pixel];U[Pixel];V[Pixel];X[mm];Y[mm];U[mm];V[mm];Sigma\n\
             100;200;3;4;10,3;20,4;0,3;0,4;0\n150;200;1;0;15,1;20;0,1;0;0\n",
        ),
        (
            "MatchID",
            usual,
            true,
            0,
            "x_pic,y_pic,x,y,u,v\n1,2,10.3,20.4,0.3,0.4\n2,2,15.1,20,0.1,0\n",
        ),
        (
            "MatchID",
            Unit::Pixels,
            true,
            0,
            "X[Pixel],Y[Pixel],U[Pixel],V[Pixel]\n10,20,.3,.4\n15,20,.1,0\n",
        ),
        (
            "VIC",
            usual,
            false,
            1,
            " \"x\", \"y\", \"u\", \"v\", \"X\", \"Y\", \"Z\", \"U\", \"V\", \"W\", \"sigma\"\n\
             7,7,0,0,0,0,0,0,0,0,-1\n8,7,3,4,10,20,0,0.3,0.4,9,0.01\n9,7,1,0,15,20,0,0.1,0,9,0.01\n",
        ),
        (
            "VIC",
            Unit::Pixels,
            true,
            0,
            "x,y,u,v,x_c,y_c,u_c,v_c,sigma\n10,20,0.3,0.4,0,0,0,0,0.1\n15,20,0.1,0,0,0,0,0,0.1\n",
        ),
        (
            "DaVis",
            mm,
            false,
            1,
            "x [mm];y [mm];X-displacement [mm];Y-displacement [mm]\n10;20;0.3;0.4\n15;20;0.1;0\n5;20;0;0\n",
        ),
        (
            "DICe",
            Unit::Pixels,
            true,
            1,
            "***\n*** Subset size: 27\nSUBSET_ID,COORDINATE_X,COORDINATE_Y,DISPLACEMENT_X,DISPLACEMENT_Y,SIGMA\n\
             0,10,20,0.3,0.4,0.01\n1,15,20,0.1,0,0.01\n2,20,20,55,66,-1\n",
        ),
        (
            "OpenCorr",
            Unit::Pixels,
            true,
            1,
            "x,y,u,v,u0,v0,ZNCC\n10,20,0.3,0.4,0,0,0.99\n15,20,0.1,0,0,0,0.98\n20,20,9,9,0,0,0.4\n",
        ),
        ("ZEISS/GOM", Unit::Stated("in"), false, 1, GOM),
    ] {
        let field = read_text("frame.csv", text).unwrap();
        let found = (field.program, field.unit, field.y_down, field.invalid, field.points.len());
        assert_eq!(found, (program, unit, y_down, invalid, 2), "{text}");
        assert!((field.max_displacement() - 0.5).abs() < 1e-12, "{text}");
        let Point { position, displacement, .. } = field.points[0];
        for (axis, reference) in [10.0, 20.0].into_iter().enumerate() {
            let moved = if field.deformed { displacement[axis] } else { 0.0 };
            assert!((position[axis] - moved - reference).abs() < 1e-12, "{text}");
        }
    }
}

const GOM: &str = "# Units: length:inch angle:deg time:ms\n# Stage: Stage 2\n\
    stage;index;relative_time;date\n\"Stage; 2\";2;2.5000;\"2026-01-05T10:00:02.500\"\n\
    # Name : Area 1\nid;x;y;z;displacement_x;displacement_y;displacement_z\n\
    7;10.3;20.4;0;0.3;0.4;0\n8;15.1;20;0;0.1;0;0\n9;20;20;0;;;\n";

#[test]
fn times_come_from_a_column_the_header_or_the_name() {
    let plain = "x,y,u,v\n0,1,2,3\n1,1,2,3\n";
    let time = |name, text| read_text(name, text).unwrap().time;
    assert_eq!(
        time("a.csv", "x,y,u,v,ext.Time [s]\n0,1,2,3,7\n1,1,2,3,7\n"),
        Some((7.0, Some("s")))
    );
    assert_eq!(time("a.csv", GOM), Some((2.5, Some("ms"))));
    assert_eq!(time("Area 1_12.500 s.csv", plain), Some((12.5, Some("s"))));
    assert_eq!(time("points.csv", plain), None);
}

#[test]
fn files_of_no_use_say_why() {
    for (text, words) in [
        (
            "FRAME,COORDINATE_X,COORDINATE_Y,DISPLACEMENT_X,DISPLACEMENT_Y\n1,5,5,0,0\n2,5,5,1,1\n",
            "tracking output",
        ),
        ("a,b,c,d\n1,2,3,4\n", "columns = {"),
        ("x,y,u,v,sigma\n1,2,0,0,-1\n", "marked as invalid"),
        ("x,y,u,v\n1,2,3,4\n2,2,oops,4\n3,2,3,4\n", "line 3: `oops`"),
        ("x,y,u [m/s],v [m/s]\n1,2,3,4\n", "not a known unit of length"),
    ] {
        let error = read_text("frame.csv", text).unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(words), "{error}");
    }
}
