use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn parse(bytes: impl Into<Vec<u8>>, with_polars: bool) -> Result<Table> {
    let text = text::decode(bytes.into(), None, Path::new(""))?;
    let options = Options { is_native: with_polars, ..Options::default() };
    Ok(source::of_text(Table::default(), &text, &options, &|_| true, steps::Wanted::One)?.remove(0))
}

fn assert_is_the_clean_table(bytes: impl Into<Vec<u8>>) {
    let bytes = bytes.into();
    for with_polars in [false, true] {
        let shown = String::from_utf8_lossy(&bytes);
        let read = |name, dimension, unit| {
            parse(bytes.clone(), with_polars)
                .and_then(|table| table.quantity(name, dimension, unit))
                .unwrap_or_else(|error| panic!("{error}\n{shown}"))
        };
        assert_eq!(read("Prüfzeit", Dimension::Time, "s"), [0.0, 0.5, 1250.0], "{shown}");
        assert_eq!(read("force", Dimension::Force, "N"), [0.0, -1125.0, 2500.0], "{shown}");
    }
}

const CLEAN: &str = "Prüfzeit,force [kN]\n0,0\n0.5,-1.125\n1250,2.5\n";

#[test]
fn every_spelling_of_a_table_gives_the_same_numbers() {
    for text in [
        CLEAN,
        "Prüfzeit_s,force_kN\ns,kN\n0,0\n0.5,-1.125\n1250,2.5\n",
        "\u{FEFF}PRÜFZEIT;Force (KN);\r\n0;0;\r\n0,5;-1,125;\r\n1250;2,5;\r\n;;\r\n",
        "Pru\u{308}fzeit\tforce_kN\r0\t0\r0.5\t\u{2212}1.125\r1.25e3\t2.5",
        "sep=,\n\"Prüfzeit\", \"force / kN\"\n\"0\",\"0\"\n\n\"0,5\",\"-1,125\"\n\"1.250\",\"2,5\"\n",
        "Test 7\nMass;12\nWidth;3\nPrüfzeit;force\n(s);(kN)\n0;0\n0.5;1.125-\n1,250.0;2.5\nTotal;9\n",
        "stage,Prüfzeit,force [kN]\nhold,0,0\nramp,0.5,-1.125\nramp,1250,2.5\nTotal,1250.5,1.375\n",
        "kind,Prüfzeit,force [kN]\nmean,0,0\nmean,0.5,-1.125\nmean,1250,2.5\n",
        "# made by a script\n# Prüfzeit force[kN]\n  0   0\n0.5  -1.125\n# pause\n1.25D+03 2.5\n",
        "Prüfzeit,note,force\n0 s,a b,0 kN\n0.5 s,\"c, d\",-1.125 kN\n1 250 s,e,2.5 kN\n",
        "Prüfzeit\tforce\ns\tkN\n0\t0\n\nBlock\nPrüfzeit\tforce\ns\tkN\n0,5\t-1,125\n1250\t2,5\n\nPeak\tValley\n7\t8\n",
    ] {
        assert_is_the_clean_table(text);
    }
}

#[test]
fn every_encoding_gives_the_same_names() {
    let wide = |bytes: fn(u16) -> [u8; 2], text: &str| -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    };
    for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        assert_is_the_clean_table(wide(bytes, CLEAN));
        assert_is_the_clean_table(wide(bytes, &format!("\u{FEFF}{CLEAN}")));
    }
    assert_is_the_clean_table(encoding_rs::WINDOWS_1252.encode(CLEAN).0);
    for (encoding, names) in [
        (encoding_rs::WINDOWS_1250, ["Czas próby", "Siła obciążenia"]),
        (encoding_rs::GBK, ["试验时间", "载荷"]),
        (encoding_rs::WINDOWS_1251, ["Время", "Нагрузка"]),
    ] {
        let text = format!("{};{}\n0;1\n1;2\n", names[0], names[1]);
        let table = parse(encoding.encode(&text).0, false).unwrap();
        assert_eq!(table.numbers(names[1]).unwrap(), [1.0, 2.0]);
    }
}

#[test]
fn faults_are_named_with_their_line() {
    for (text, words) in [
        ("a;b\n1;1,234\n2;2,345\n", "line 2: the comma in `1,234`"),
        ("a,b\n1,2\n2,3\n3,4,5\n", "line 4: the row has 3 cells"),
        ("a,b\n1,oops\n2,3\n3,4\n", "line 2: `oops` in column `b`"),
        ("a,b\n1,2\n\n2,oops\n3,4\n4,5\n", "line 4: `oops` in column `b`"),
        ("a,b\n1,2\n2,3\n3,inf\n", "line 4: `inf` in column `b`"),
        ("a,b\n1,2\n2,3\n3", "line 4: column `b` has no value"),
        ("a,b\n1,2 N\n2,3 kN\n", "line 3: column `b` mixes N and kN"),
        ("b,b\n1,2\n", "fits two columns"),
        ("a,b\n", "no rows of numbers"),
    ] {
        let error = parse(text, true).and_then(|t| t.numbers("b").map(<[_]>::to_vec)).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn one_column_may_have_decimal_commas() {
    assert_eq!(parse("time\n0,5\n1,5\n", true).unwrap().numbers("time").unwrap(), [0.5, 1.5]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn numbers_survive_bit_for_bit(
        values in prop::collection::vec(prop::num::f64::NORMAL, 1..20),
        with_polars: bool,
        comma: bool,
    ) {
        let rows: String = values.iter().map(|value| format!("0.5;{value:e}\n")).collect();
        let rows = if comma { rows.replace('.', ",") } else { rows };
        let table = parse(format!("a;b\n{rows}"), with_polars).unwrap();
        prop_assert_eq!(table.numbers("b").unwrap(), values);
    }
}
