use super::columns::{DataPoints, read};
use super::layout::{Heading, Headings};
use super::number::DecimalMark;
use crate::files::tests::assert_refused;

fn by_name(text: &str) -> Result<DataPoints, String> {
    let text = crate::files::text(text.as_bytes())?;
    read(&text, &Headings(["h", "error"].map(|name| Heading::Name(name.to_owned()))), None)
}

fn by_position(text: &str, decimal: Option<DecimalMark>) -> Result<DataPoints, String> {
    read(text, &Headings([0, 1].map(Heading::Position)), decimal)
}

#[track_caller]
fn assert_reads(read: Result<DataPoints, String>, points: &[[f64; 2]], warning: Option<&str>) {
    let read = read.unwrap();
    assert_eq!(read.points, points);
    match warning {
        Some(text) => assert!(read.warnings.iter().any(|w| w.contains(text)), "{read:?}"),
        None => assert!(read.warnings.is_empty(), "{read:?}"),
    }
}

#[test]
fn a_table_reads_alike_however_it_was_saved() {
    for text in [
        "h,error\n0.5,-1200.5\n2,1.5e-4",
        "h,error\r0.5,-1200.5\r\r2,1.5e-4\r  \r",
        "My results\n\nH ,Error ,\n(m),(Pa),\n0.5, −1200.5,\n2, 1.5D-4,\n,,\n",
        "sep=;\r\nerror;note;h\r\n-1.200,5;a, b;0,5\r\n1,5E-04;;2\r\n",
        "\"h\", \"error\"\n\"0.5\", \"-1,200.5\"\n\"2\", \"0.00015\"\n",
        "h\terror\n0,5\t-1\u{a0}200,5\n2\t0,00015\n",
        "# h error\n  0.5   -1200.5\n# a \"remark\n#7 8\n  2   1.5e-4\n",
        "h,error,note\n0.5,-1200.5,\"two\nlines\"\n2,1.5e-4,a 5\" disc\n",
        "h,error\n0.5,-1200.5\n2,1.5e-4\n\nSource: ours, unpublished\n",
    ] {
        assert_reads(by_name(text), &[[0.5, -1200.5], [2.0, 1.5e-4]], None);
    }
}

#[test]
fn columns_may_be_counted() {
    let outer = Headings([0, 2].map(Heading::Position));
    for text in ["1 2 3\n4 5 6\n", "a,b,c\n1,2,3\n4,5,6\n", "3 runs\n1 2 3\n4 5 6\n"] {
        assert_reads(read(text, &outer, None), &[[1.0, 3.0], [4.0, 6.0]], None);
    }
}

#[test]
fn a_decimal_comma_does_not_separate_columns() {
    for decimal in [None, Some(DecimalMark::Comma)] {
        let read = |text| by_position(text, decimal);
        assert_reads(read("0,5 100\n1,5 200\n"), &[[0.5, 100.0], [1.5, 200.0]], None);
        assert_reads(read("h error\n0,5 100,25\n"), &[[0.5, 100.25]], None);
        assert_reads(read("100 200,5\n"), &[[100.0, 200.5]], None);
        assert_refused(read("h,error\n0,5,0,25\n"), "line 2 has more values");
        assert_refused(read("500 1,5\n1 000 2,5\n"), "lines 1 and 2");
    }
    assert_refused(by_position("0,5,0,25\n", Some(DecimalMark::Comma)), "semicolons");
}

#[test]
fn missing_values_are_noted_even_in_the_first_row() {
    let gaps = by_name("h,error\n1,NaN\n\n2,3\n4,\n");
    assert_reads(gaps, &[[2.0, 3.0]], Some("line 2 and 1 more"));
    assert_reads(by_name("h,error\nNaN,NaN\n2,3\n"), &[[2.0, 3.0]], Some("line 2"));
    for text in ["a,b\n1,NaN\n2,3\n", "a b\n#N/A 1\n2 3\n", "a;b\n1;\n2;3\n", "a,b\n,1\n2,3\n"] {
        assert_reads(by_position(text, None), &[[2.0, 3.0]], Some("line 2"));
    }
    for text in ["1,#DIV/0!\n2,3\n", "#DIV/0! 1\n2 3\n"] {
        assert_refused(by_position(text, None), "on line 1, `#DIV/0!`");
    }
    assert_refused(by_position("a,b\nabout 1,2\n2,3\n", None), "on line 2, `about 1`");
    assert_reads(by_position("angle,0.5\n2,3\n", None), &[[2.0, 3.0]], Some("line 1 is taken"));
    assert_refused(by_name("h,error\n#DIV/0!,#DIV/0!\n2,3\n"), "on line 2, `#DIV/0!`");
}

#[test]
fn a_table_in_yaml_ends_at_the_next_key() {
    let text = "COMMENTS: |\n    Ice, at 266 K\nDATA:\n  - type: tabulated nk\n    data: |\n      \
                0.5 1.3 0\n      0.6 1.2 0\nCONDITIONS:\n    temperature: 266\n";
    let points = [[0.5, 1.3], [0.6, 1.2]];
    assert_reads(by_position(text, None), &points, None);
    let two = text.replace("CONDITIONS:", "  - type: k\n    data: |\n      0.5 0\nCONDITIONS:");
    assert_reads(by_position(&two, None), &points, Some("line 10"));
}

#[test]
fn a_second_block_is_read_by_its_own_headings() {
    let points = [[1.0, 2.0], [3.0, 4.0]];
    let repeated = Some("headings are repeated");
    assert_reads(by_name("h,error\n1,2\n\nRun two\nerror,h\n(Pa),(m)\n4,3\n"), &points, repeated);
    assert_reads(by_position("h error\n1 2\nh error\n3 4\n", None), &points, repeated);
    let other = "h,error\n1,2\n3,4\n\nh,time,memory\n5,6,7\n";
    assert_reads(by_name(other), &points, Some("line 5"));
    assert_reads(by_position(other, None), &points, Some("line 5"));
}

#[test]
fn what_is_unclear_is_refused_with_its_line() {
    for (text, cause) in [
        ("h;error\n1;1,234\n", "on line 2, the mark"),
        ("h,error\n1,2\nabout 3,4\n", "on line 3, `about 3`"),
        ("h,error\n0,5,0,25\n", "line 2 has more values"),
        ("h,error,note\n1,2,\"open\n3,4,\n5,6,\n", "opens on line 2"),
        ("h,error,note\n1,2,\"open\n3,4,\n5,6,\"again\n", "opens on line 2"),
        ("\"Results\nh,error\n1,2\n", "opens on line 1"),
        ("h,error,error\n1,2,3\n", "`error` is repeated, in columns 2 and 3"),
        ("h,h\n1,2\n", "`h` is repeated"),
        ("h (m) error time\n1 2 3\n", "lines 1 and 2"),
        ("h error time\n1 2 3\n4   6\n", "lines 2 and 3"),
        ("h;error\n0,5;2.5\n", "use one mark"),
        ("h,eror\n1,2\n", "did you mean `eror`"),
        ("h,error\n", "no row"),
        ("", "empty"),
    ] {
        assert_refused(by_name(text), cause);
    }
}
