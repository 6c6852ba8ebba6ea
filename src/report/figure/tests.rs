use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::axis::Scale;
use super::scene::Shape;
use super::*;

fn labels(spacing: Spacing, values: &[f64]) -> (Vec<String>, String) {
    let ruler = Scale::around(spacing, values, &[]).ruler(&Axis::new("σ", "Pa", spacing), 6.0);
    let labels = ruler.ticks.into_iter().map(|(_, label)| label).filter(|label| !label.is_empty());
    (labels.collect(), ruler.caption)
}

fn coordinates(title: &str, marks: Vec<Mark>) -> Scene {
    let axis = Axis::linear(title, title);
    Figure::new("coordinates", 1, vec![Panel::new(title, axis.clone(), axis, marks)]).scene()
}

#[test]
fn tick_labels_are_short_at_any_magnitude() {
    let expect = |spacing, values: [f64; 2], expected: &str, caption: &str| {
        let (found, found_caption) = labels(spacing, &values);
        assert_eq!((found.join(" ").as_str(), found_caption.as_str()), (expected, caption));
    };
    expect(Spacing::Linear, [-0.2, 0.7], "−0.2 0.0 0.2 0.4 0.6", "σ (Pa)");
    expect(Spacing::FromZero, [1e9, 2.1e9], "0.0 0.5 1.0 1.5 2.0", "σ (10⁹ Pa)");
    expect(Spacing::Linear, [0.0, 8e-5], "0 20 40 60 80", "σ (10⁻⁶ Pa)");
    expect(Spacing::FromZero, [0.0, 0.0], "0.0 0.2 0.4 0.6 0.8 1.0", "σ (Pa)");
    expect(Spacing::Count, [1.0, 2.0], "1 2", "σ (Pa)");
    expect(Spacing::Logarithmic, [0.01, 10.0], "10⁻² 10⁻¹ 10⁰ 10¹", "σ (Pa)");
    expect(Spacing::Logarithmic, [0.0, 0.0], "−1.0 −0.5 0.0 0.5 1.0", "σ (Pa)");
}

#[test]
fn an_endless_band_leaves_the_curve_half_of_the_axis() {
    let scale = Scale::around(Spacing::Linear, &[1.0, 2.0], &[-1e30, 1e30]);
    assert!(scale.share(2.0) - scale.share(1.0) > 0.45);
}

#[test]
fn a_square_stays_square_on_the_map_of_a_long_strip() {
    let square = vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let marks = vec![Mark::cells(vec![square]), Mark::dots("", BLUE, vec![[40.0, 0.0]])];
    let scene = Figure::new("map", 1, vec![Panel::map("", "mm", None, marks)]).scene();
    let Some(Shape::Polygon { corners, .. }) = scene.shapes.first() else { panic!("no cell") };
    // Rounding only.
    assert!((corners[2][0] - corners[0][0] - (corners[0][1] - corners[2][1])).abs() < 1e-9);
}

#[test]
fn thinning_a_long_record_keeps_its_spike() {
    let points = (0..200_000).map(|i| [f64::from(i), if i == 77_777 { 1.0 } else { 0.0 }]);
    let scene = coordinates("", vec![Mark::line("", BLUE, Stroke::Solid, points.collect())]);
    let line = scene.shapes.iter().find_map(|shape| match shape {
        Shape::Path { points, colour: BLUE, .. } => Some(points),
        _ => None,
    });
    let heights: Vec<_> = line.unwrap().iter().map(|point| point[1]).collect();
    let [top, bottom] = finite_range(&heights);
    assert!(heights.len() < 1500 && bottom - top > 200.0);
}

#[test]
fn names_stay_text_in_svg() {
    let name = "</text><script>a&b\u{1}\"";
    let svg = coordinates(name, vec![Mark::dots(name, BLUE, vec![[0.0, 1.0]])]).svg().unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(!document.descendants().any(|node| node.has_tag_name("script")));
    let texts = document.descendants().filter_map(|node| node.text());
    assert!(texts.map(str::trim).any(|text| text == "</text><script>a&b \""));
}

#[test]
fn a_png_shows_a_cell_in_the_colour_of_its_value() {
    let cells = vec![vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]];
    let (axis, ramp) = (Axis::linear("", ""), Ramp::Sequential);
    let field = Field { cells, values: vec![3.0], axis, ramp, range: [1.0, 3.0] };
    let scene = Figure::new("map", 1, vec![Panel::map("", "m", Some(field), vec![])]).scene();
    let file = scene.png().unwrap();
    let mut reader = png::Decoder::new(file.as_slice()).read_info().unwrap();
    let mut image = vec![0; reader.output_buffer_size()];
    let width = reader.next_frame(&mut image).unwrap().width as usize;
    assert_eq!(image[3 * (400 * width + 400)..][..3], [0xfd, 0xe7, 0x25]);
}

fn awkward_number() -> impl Strategy<Value = f64> {
    prop_oneof![
        prop::num::f64::ANY,
        Just(0.0),
        Just(1.0),
        Just(1.0 + 1e-15),
        Just(f64::MAX),
        -9.0..9.0
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn any_numbers_are_drawn_inside_the_figure(
        points in prop::collection::vec([awkward_number(), awkward_number()], 0..5),
        spacing in 0..4_usize,
        equal_aspect: bool,
    ) {
        let spacing = [Spacing::Linear, Spacing::FromZero, Spacing::Count, Spacing::Logarithmic][spacing];
        let axis = Axis::new("x", "m", spacing);
        let first = points.first().copied().unwrap_or_default();
        let marks = vec![
            Mark::outside("outside", first),
            Mark::band("band", BLUE, points.iter().map(|&[x, y]| [x, y, x]).collect()),
            Mark::line("line", BLUE, Stroke::Dashed, points.clone()),
        ];
        let (cells, ramp) = (vec![points], Ramp::Diverging);
        let field = Field { cells, values: vec![first[1]], axis: axis.clone(), ramp, range: first };
        let panel = match equal_aspect {
            true => Panel::map("", "m", Some(field), marks),
            false => Panel::new("", axis.clone(), axis, marks),
        };
        let scene = Figure::new("any", 2, vec![panel]).scene();
        prop_assert!(scene.shapes.len() < 3000 && scene.size[0] < 900.0);
        for shape in &scene.shapes {
            let points = match shape {
                Shape::Path { points, .. } | Shape::Polygon { corners: points, .. } => points,
                Shape::Rectangle { corners, .. } => &corners[..],
                Shape::Disc { centre: at, .. } | Shape::Text { at, .. } => std::slice::from_ref(at),
            };
            for point in points {
                prop_assert!((0..2).all(|axis| (0.0..=scene.size[axis]).contains(&point[axis])));
            }
        }
    }
}

#[test]
fn a_colour_bar_is_pointed_only_where_values_lie_beyond_it() {
    let tips = |value: f64| {
        let cells = vec![vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]];
        let (axis, ramp) = (Axis::linear("", ""), Ramp::Sequential);
        let field = Field { cells, values: vec![value], axis, ramp, range: [0.0, 1.0] };
        let scene = Figure::new("map", 1, vec![Panel::map("", "", Some(field), vec![])]).scene();
        let tips = scene.shapes.into_iter().filter_map(|shape| match shape {
            Shape::Polygon { corners, colour } if corners.len() == 3 => Some(colour),
            _ => None,
        });
        tips.collect::<Vec<_>>()
    };
    assert!(tips(1.0).is_empty());
    assert_eq!([tips(-1.0), tips(2.0)], [[Ramp::Sequential.at(0.0)], [Ramp::Sequential.at(1.0)]]);
}
