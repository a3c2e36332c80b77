use super::times::Fit;
use super::*;

const VALUES: [f64; 3] = [1.5, -2.0, 1234.25];

/// The end time and the values, as `--forcing-file` reads them.
fn read_with(bytes: impl AsRef<[u8]>, args: &TableArgs) -> Result<(Option<f64>, Vec<f64>)> {
    let hints = Hints {
        decimal: args.decimal,
        is_wide: false,
    };
    let table = Table::parse("file".into(), bytes.as_ref().to_vec(), hints)?;
    let (times, columns) = table.choose(&Choice::new(args, None))?;
    let t_end = times.map(|times| table.grid_end(times, None)).transpose()?;
    Ok((t_end, table.into_values(columns[0])?))
}

fn read(bytes: impl AsRef<[u8]>) -> Result<(Option<f64>, Vec<f64>)> {
    read_with(bytes, &TableArgs::default())
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    match read(&bytes) {
        Err(Failure::BadInput(message)) => message,
        other => panic!(
            "{:?} gave {other:?}",
            String::from_utf8_lossy(bytes.as_ref())
        ),
    }
}

#[test]
fn times_and_values_as_people_save_them() {
    for text in [
        "t,y\n0,1.5\n0.5,-2\n1,1234.25\n",
        "0,1.5\r\n0.5,-2\r1,1234.25",
        "\u{feff}0,1.5\n\n0.5,-2\n  \n1,1234.25\n,\n,\n",
        "Force (N), Time (s)\n1.5, 0\n-2, 0.5\n1234.25, 1\n",
        "Zeit;Kraft\n0;1,5\n0,5;-2\n1;1.234,25\n",
        "sep=;\nt;y\n0;1.5\n0.5;−2\n1;1'234.25\n",
        "\"t\",\"a \"\"b\"\", c\"\n\"0\",\"1,5\"\n\"0,5\",\"-2\"\n\"1\",\"1234,25\"\n",
        "t,y\n0,1.5\n0.5,-2\n1,\"1,234.25\"\n",
        "time in s\tforce in N\n0\t1,5\n0,5\t-2\n1\t1234,25\n",
        "t\t\ty\n0\t\t1.5\n0.5\t-2\n1\t\t1234.25\n",
        "  0.0D+00   1.5D0\n  5.0D-01  -2.0d0\n  1.0D+00   1.23425D+03\n",
        "0 1,5\n0,5 -2\n1 1234,25\n",
        "Run 3 of 7\n\nt y\n0 1.5\n0.5 -2\n1 1234.25\n",
        "Run 3, cold\nRate,100\n\nt,y\ns,N\n0,1.5\n0.5,-2\n1,1234.25\n",
        "# by a script\n# y t\n1.5 0 # start\n% pause\n-2 0.5\n1234.25 1\n",
        "t,y,\n0,1.5,\n0.5,-2,\n1,1234.25,\n",
        "t,force,note\n0,1.5,\"a, #1\"\n0.5,-2\n1,1234.25,b\n",
        ",t,force\n0,0,1.5\n1,0.5,-2\n2,1,1234.25\n",
        "load,time_s\n1.5,0\n-2,0.5\n1234.25,1\n",
        "T_K,t_ms\n1.5,0\n-2,0.5\n1234.25,1\n",
        "load,Elapsed time in s\n1.5,0\n-2,0.5\n1234.25,1\n",
        "0.0-100 1.5\n0.5 -2\n1 1234.25\n",
        "t,y\n0,1.5\n########\n0.5,-2\n1,1234.25\n",
        "index,t,y\n0,0.0,1.5\n1,0.5,-2.0\n2,1.0,1234.25\n",
    ] {
        assert_eq!(
            read(text).expect(text),
            (Some(1.0), VALUES.to_vec()),
            "{text}"
        );
    }
}

#[test]
fn values_alone_as_people_save_them() {
    for text in [
        "1.5\n-2\n1234.25\n",
        "Channel 1\n1.5\n-2\n1234.25\n",
        "My data\n\nforce in N\n1.5\n-2\n1234.25\n",
        "Report\n\"\"\nforce\n1.5\n-2\n1234.25\n",
        "force\n[N]\n1.5\n-2\n1234.25\n",
        "Kraft\n1,5\n-2\n1234,25\n",
        "\"1,5\"\n\"-2\"\n\"1234,25\"\n",
        "1,5;\n-2;\n1234,25;\n",
        ",0\n0,1.5\n1,-2\n2,1234.25\n",
        "#####\n## Run 1\n#####\n1.5\n-2\n1234.25\n",
        "index,value\n0,1.5\n1,-2\n2,1234.25\n",
    ] {
        assert_eq!(read(text).expect(text), (None, VALUES.to_vec()), "{text}");
    }
}

#[test]
fn encodings() {
    let text = "\u{feff}t\tµ\r\n0\t1.5\r\n0.5\t-2\r\n1\t1234.25\r\n";
    let little: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<_> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let legacy = b"t,\xb5\n0,1.5\n0.5,-2\n1,1234.25\n";
    let args = TableArgs {
        column: Some("µ".into()),
        decimal: None,
    };
    for bytes in [&little[..], &little[2..], &big, &big[2..], legacy] {
        assert_eq!(
            read_with(bytes, &args).unwrap(),
            (Some(1.0), VALUES.to_vec())
        );
    }
}

#[test]
fn faults_are_named_with_their_line() {
    for (text, expected) in [
        ("", "no rows of numbers"),
        ("t,y\n", "no rows of numbers"),
        ("PK\x03\x04", "workbook"),
        ("1\n2\0", "not text"),
        ("t,y\n0,n/a\n1,2\n2,3\n", "line 2: `n/a` is not a number"),
        ("t,y\n#N/A,1\n1,2\n2,3\n", "line 2: `#N/A` is not a number"),
        ("t,y\n0,1\n1,NaN\n", "line 3: `NaN` is not finite"),
        ("t,y\n0,1\n1,\n2,3\n", "line 3: a cell is empty"),
        ("t,y\n0,\n1,\n", "line 2: a cell is empty"),
        ("t\ty\tz\n0\t\t1\n1\t\t2\n", "line 1"),
        ("y\n\"\"\n1\n2\n", "line 2: a cell is empty"),
        ("n/a\n1\n2\n", "line 1"),
        ("1.5x\n1\n2\n", "line 1"),
        ("about 1.5\n1\n2\n", "line 1"),
        ("y\nabout 3\n1\n2\n", "line 2"),
        ("y\nERR\n1\n2\n", "line 2"),
        ("0,oops\n1,2\n2,3\n", "line 1: `0,oops` is neither"),
        ("0,1.5\n1,2,5\n2,3\n", "line 2: `1,2,5` has 3"),
        ("0 1.5\n1\n2 3\n", "line 2"),
        ("1\n2\n3\nTotal\n", "line 4"),
        ("t,y\n0,0,1,5\n0,5,2,5\n", "2 names for rows of 4"),
        ("1,5\n2,25\n", "line 1: `1,5` may be one number or two"),
        ("t;y\n0;1,234\n1;7\n", "line 2: the mark in `1,234`"),
        ("t;y\n0;1.234\n1;7\n", "line 2: the mark in `1.234`"),
        ("t;y\n0;1,5\n1;1.234\n", "line 3: the mark in `1.234`"),
        (
            "t;y\n0;1,5\n1;2.5\n",
            "line 3: `2.5` has another decimal mark",
        ),
        (
            "y\n1\n########\n3\n4\n",
            "line 3: `########` may be a number",
        ),
        ("y\n####\n####\n3\n4\n", "line 2: `####`"),
        ("y\n1\n#SPILL!\n3\n", "line 3: `#SPILL!` is not"),
        ("t,y\n0,1\n1,2\n####,3\n", "line 4: `####` is not"),
        ("0 1\n1 2\n#### 3\n", "line 3: `####` is not"),
        ("load,clock\n1,0\n2,1\n4,2\n", "--time-column"),
        ("load,SampleTime\n0,0\n1,1\n2,3\n", "--time-column"),
        ("t\n0\n1\n", "no values"),
        (
            "t,a,b\n0,1,2\n1,3,4\n",
            "--column from 1 (`t`), 2 (`a`), 3 (`b`)",
        ),
        ("t,y\n1,1\n2,1\n", "line 2: the times start at 1"),
        (
            "t,y\n0,1\n\n1,1\n1,1\n",
            "line 5: the time does not increase",
        ),
        ("t,y\n0,1\n0.1,1\n0.2,1\n0.4,1\n0.5,1\n", "an even grid has"),
        ("y\n1\n\x1b[2J\n3\n", "` [2J`"),
    ] {
        let message = refusal(text);
        assert!(message.contains(expected), "{text:?}: {message}");
    }
}

#[test]
fn flags_settle_what_a_file_leaves_open() {
    let with = |decimal| TableArgs {
        column: None,
        decimal: Some(decimal),
    };
    let (point, comma) = (with(Decimal::Point), with(Decimal::Comma));
    assert_eq!(
        read_with("0,5\n2,25\n", &comma).unwrap(),
        (None, vec![0.5, 2.25])
    );
    assert_eq!(
        read_with("0,5\n2,25\n", &point).unwrap(),
        (Some(2.0), vec![5.0, 25.0])
    );
    assert_eq!(read_with("0;1,234\n1;7\n", &comma).unwrap().1, [1.234, 7.0]);
    assert_eq!(
        read_with("0;1,234\n1;7\n", &point).unwrap().1,
        [1234.0, 7.0]
    );
    for column in ["3", "B", "b [m]"] {
        let args = TableArgs {
            column: Some(column.into()),
            decimal: None,
        };
        assert_eq!(
            read_with("t,a,b [m]\n0,x,2\n1,3,4\n", &args).unwrap().1,
            [2.0, 4.0]
        );
    }
}

#[test]
fn rounding_is_forgiven_and_unevenness_is_not() {
    let stamps = |write: fn(f64) -> String| -> Vec<f64> {
        (0..=600)
            .map(|j| write(f64::from(j) / 3.0).parse().unwrap())
            .collect()
    };
    assert_eq!(times::fit(&stamps(|t| format!("{t}")), None), Fit::Exact);
    assert_eq!(
        times::fit(&stamps(|t| format!("{}", t as f32)), None),
        Fit::Exact
    );
    assert_eq!(
        times::fit(&stamps(|t| format!("{t:.3}")), None),
        Fit::Rounded
    );
    assert_eq!(
        times::fit(&stamps(|t| format!("{t:.4e}")), None),
        Fit::Rounded
    );
    assert_eq!(
        times::fit(&[0.0, 0.333, 0.667], Some(2.0 / 3.0)),
        Fit::Rounded
    );
    assert_eq!(
        times::fit(&[0.0, 1.003, 2.0], None),
        Fit::Off {
            row: 1,
            expected: 1.0
        }
    );
    assert_eq!(
        times::fit(&[0.0, 1.0, 3.0], None),
        Fit::Off {
            row: 1,
            expected: 1.5
        }
    );
}

#[test]
fn jitter_is_not_mistaken_for_single_precision() {
    let jitter = |j: u32| 0.1 * f64::from(j % 3 == 1);
    let clock: Vec<_> = (0..=30)
        .map(|j| 1.7e9 + f64::from(j) + jitter(j) / 8.0)
        .collect();
    assert!(matches!(times::fit(&clock, None), Fit::Off { .. }));
    let late = |j: u32| (f64::from(j) + jitter(j) * f64::from(j > 900_000)) / 3.0;
    let long: Vec<_> = (0..=999_999).map(late).collect();
    assert!(matches!(times::fit(&long, None), Fit::Off { .. }));
    let sums: Vec<_> = std::iter::successors(Some(0.0), |t| Some(t + 0.1))
        .take(1 << 20)
        .collect();
    let padded = |j: u8| format!("{:.11}", f32::from(j) / 3.0).parse().unwrap();
    assert_eq!(
        times::fit(&Vec::from_iter((0..200).map(padded)), None),
        Fit::Exact
    );
    assert_eq!(times::fit(&sums, None), Fit::Exact);
    assert_eq!(times::fit(&[5.333, 5.667, 6.0, 6.333], None), Fit::Rounded);
}

fn npy(descriptor: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '{descriptor}', 'fortran_order': {fortran}, 'shape': {shape}}}\n");
    [
        npy::MAGIC,
        &[1, 0, header.len() as u8, 0],
        header.as_bytes(),
        data,
    ]
    .concat()
}

#[test]
fn numpy_arrays() {
    let doubles = VALUES.map(f64::to_le_bytes).concat();
    assert_eq!(
        read(npy("<f8", "False", "(3,)", &doubles)).unwrap(),
        (None, VALUES.to_vec())
    );
    let singles = [0.0, 0.5, 1.0, 1.5, -2.0, 1234.25]
        .map(f32::to_be_bytes)
        .concat();
    assert_eq!(
        read(npy(">f4", "True", "(3, 2)", &singles)).unwrap(),
        (Some(1.0), VALUES.to_vec())
    );
    let shorts = [0, -7, 4, 300].map(i16::to_le_bytes).concat();
    let expected = (Some(4.0), vec![-7.0, 300.0]);
    assert_eq!(
        read(npy("<i2", "False", "(2, 2)", &shorts)).unwrap(),
        expected
    );

    assert!(refusal(npy("<f8", "False", "(4611686018427387904,)", &doubles)).contains("length"));
    assert!(refusal(npy("<c16", "False", "(1,)", &doubles[..16])).contains(".imag"));
    assert!(refusal(npy("<f8", "False", "(0,)", &[])).contains("shape"));
    assert!(refusal(npy("<f8", "False", "(1,)", &f64::NAN.to_le_bytes())).contains("element 0"));
    assert!(refusal(npy::MAGIC).contains("damaged"));
}

#[test]
fn what_cannot_fit_is_refused() {
    let read = |text: String, free| source::read(text.as_bytes(), 0, free);
    assert!(read("0.123456789012\n".repeat(1000), 50_000).is_ok());
    assert!(
        read("1\n".repeat(7500), 50_000)
            .unwrap_err()
            .contains("too large")
    );
    assert!(
        source::read(io::repeat(b' '), 0, 50_000)
            .unwrap_err()
            .contains("too large")
    );
    assert!(refusal("1,".repeat(600_000)).contains("line 1 is longer than 1 MiB"));
}

#[test]
fn fortran_exponents_and_a_pandas_series_of_whole_numbers() {
    assert_eq!(read("1.0-100\n-0.25+101\n").unwrap().1, [1e-100, -0.25e101]);
    assert!(refusal("y\n1\n2\n10-100\n").contains("line 4"));
    assert_eq!(read(",0\n0,5\n1,7\n").unwrap(), (None, vec![5.0, 7.0]));
}
