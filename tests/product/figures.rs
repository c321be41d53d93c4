//! `--plot`: what each kind of figure says, and each format.

use crate::support::{EXAMPLE, SAMPLE, Scratch, number};

const SWEEP: &str = "sweep example --dram 1 --nvm 2 --threshold 0..3";

fn svg(scratch: &Scratch, command: &str) -> String {
    scratch.text(&format!("{command} --plot figure.svg"));
    String::from_utf8(scratch.read("figure.svg")).unwrap()
}

/// Every text in an SVG, in order.
fn words(svg: &str) -> Vec<&str> {
    let texts = svg.lines().filter_map(|line| line.strip_suffix("</text>"));
    texts.map(|line| line.split_once('>').unwrap().1).collect()
}

/// The value of the first attribute of this name.
fn attribute<'a>(element: &'a str, name: &str) -> &'a str {
    let (_, rest) = element.split_once(&format!(" {name}=\"")).unwrap();
    rest.split_once('"').unwrap().0
}

/// The points of each `\addplot` whose options hold `option`.
fn plotted(scratch: &Scratch, command: &str, option: &str) -> Vec<Vec<[f64; 2]>> {
    scratch.text(&format!("{command} --plot figure.tex"));
    let tex = String::from_utf8(scratch.read("figure.tex")).unwrap();
    let point = |text: &str| {
        let (x, y) = text.trim_matches(['(', ')']).split_once(',').unwrap();
        [x, y].map(|number| number.parse().unwrap())
    };
    let points = |plot: &str| {
        let (options, rest) = plot.split_once("coordinates {")?;
        let points = rest.split_once('}')?.0.split_whitespace().map(point);
        options.contains(option).then(|| points.collect())
    };
    tex.split("\\addplot").skip(1).filter_map(points).collect()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    let is_near = (found - expected).abs() <= 1e-6 * expected.abs();
    assert!(is_near, "{found} is not {expected}");
}

/// A folder with the example under two more names, and a policy file.
fn suite() -> Scratch {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("runs")).unwrap();
    scratch.write("runs/first.trace", EXAMPLE);
    scratch.write("runs/second.trace", EXAMPLE.repeat(2));
    let policy = "[parameters]\nhot_reads = 2\n[promote]\nread_threshold = 'hot_reads'\n";
    scratch.write("runs/lazy.toml", policy);
    scratch
}

#[test]
fn each_kind_of_figure_is_worded_for_people() {
    let scratch = suite();
    let commands = [
        "profile runs/first.trace",
        "sweep runs/first.trace --dram 1 --nvm 2",
        "sweep example --dram 1 --nvm 2 --threshold 0,1,inf --metric promotions",
        "sweep example --dram 20%..80%:20% --nvm 40% --threshold 0,4",
        "sweep example --dram 4KiB,32KiB,256KiB,2MiB --nvm rest --metric dram_share",
        "sweep example --dram 0..16KiB:4KiB --total 16KiB",
        "sweep example --dram 1..3 --total 4 --metric memory_ns --relative-to all-dram",
        "sweep example --dram 1..7 --nvm 2 --threshold 0..7",
        "sweep example --dram 1 --nvm 2 --policy two-lru,random,clock-dwf --threshold 0..3 --mig 0,1",
        "sweep runs/first.trace runs/second.trace --dram 1 --nvm 2 --policy two-lru,clock-dwf",
        "sweep example --dram 1 --nvm 2 --policy runs/lazy.toml --param hot_reads=0..3 \
         --model simulated --define page_moves=promotions+demotions --metric page_moves",
        "tune runs/second.trace --dram 4KiB..16KiB:4KiB --nvm 4 --threshold 1 --pareto min:dram_pages,dram_share",
        "validate runs/first.trace runs/second.trace --dram 1 --nvm 2 --policy two-lru --threshold 1",
    ];
    let mut all = String::new();
    for command in commands {
        let svg = svg(&scratch, command);
        assert!(!svg.contains("NaN") && !svg.contains("inf"), "{command}");
        let mut words = words(&svg);
        words.retain(|word| word.parse::<f64>().is_err());
        let words = words.join(" | ");
        assert!(!words.contains(['_', '/']), "{command}: {words}");
        all += &format!("{command}\n  {words}\n");
    }
    insta::assert_snapshot!(all);
}

#[test]
fn lines_and_bars_show_the_numbers_of_the_table() {
    let scratch = suite();
    // Out of order, so that a point cannot take its place from its row.
    let lines = "sweep runs/second.trace --dram 3,1,2 --nvm 2 --threshold 0,2 --metric memory_ns";
    let drawn = plotted(&scratch, lines, "line width");
    assert_eq!(drawn.iter().map(Vec::len).collect::<Vec<_>>(), [3, 3]);
    for row in scratch.records(lines) {
        let line = &drawn[usize::from(number(&row, "threshold") == 2.0)];
        let [x, y] = line[number(&row, "dram_pages") as usize - 1];
        assert_eq!(x, number(&row, "dram_pages"));
        assert_near(y, number(&row, "memory_ns"));
    }
    let bars = "sweep example runs/second.trace --dram 1 --nvm 2 --policy two-lru,clock-dwf";
    let drawn = plotted(&scratch, bars, "ybar");
    for (at, row) in scratch.records(bars).iter().enumerate() {
        let [x, y] = drawn[at % 2][at / 2];
        assert_eq!(x.round(), (at / 2) as f64);
        assert_near(y, number(row, "nvm_total_writes"));
    }
}

#[test]
fn a_margin_is_a_band_around_its_line() {
    let scratch = Scratch::new();
    scratch.text(&format!("profile {SAMPLE} --miniature 40000 -o sample"));
    let sweep = "sweep sample --dram 10% --nvm 20% --threshold 1..3 --model calibrated --margins";
    let band = plotted(&scratch, sweep, "fill opacity").remove(0);
    for (at, row) in scratch.records(sweep).iter().enumerate() {
        let [writes, margin] =
            ["", "_margin"].map(|end| number(row, &format!("nvm_total_writes{end}")));
        assert!(margin > 0.0);
        assert_near(band[at][1], writes * (1.0 + margin));
        assert_near(band[5 - at][1], writes * (1.0 - margin));
    }
    assert!(svg(&scratch, sweep).contains("fill-opacity"));
    assert!(!svg(&scratch, SWEEP).contains("fill-opacity"));
}

#[test]
fn a_heat_map_has_no_seams() {
    let scratch = Scratch::new();
    scratch.text("sweep example --dram 1..7 --nvm 1..7 --metric memory_ns --no-title --plot f.png");
    let file = scratch.read("f.png");
    let mut reader = png::Decoder::new(&file[..]).read_info().unwrap();
    let mut dots = vec![0; reader.output_buffer_size()];
    let image = reader.next_frame(&mut dots).unwrap();
    let [width, height] = [image.width, image.height].map(|side| side as usize);
    let red = |x: usize, y: usize| dots[3 * (y * width + x)];
    // Two cuts through the map. The white page, showing through, would be lighter than both sides.
    let across = (width / 8..width * 3 / 4).map(|x| red(x, height * 3 / 4));
    let down = (height / 8..height * 3 / 4).map(|y| red(width / 6, y));
    for cut in [Vec::from_iter(across), Vec::from_iter(down)] {
        assert!(cut.iter().any(|dot| *dot != cut[0]));
        assert!(
            cut.windows(5)
                .all(|near| near[2] <= near[0].max(near[4]).saturating_add(1))
        );
    }
}

#[test]
fn the_extension_gives_the_format() {
    let scratch = Scratch::new();
    for (name, start, inside) in [
        ("f.svg", &b"<svg"[..], "width=\"250pt\""),
        ("f", b"<svg", "font-size=\"7.5\""),
        ("f.PDF", b"%PDF-1.5", "/FontFile2"),
        ("f.png", b"\x89PNG", "pHYs"),
        ("f.tex", b"% Figure", "\\begin{axis}"),
    ] {
        let [first, second] = [1, 2].map(|threads| {
            scratch.text(&format!("{SWEEP} --plot {name} --threads {threads}"));
            scratch.read(name)
        });
        assert!(first.starts_with(start) && first == second, "{name}");
        assert!(String::from_utf8_lossy(&first).contains(inside), "{name}");
    }
    for name in ["f.jpg", "f.EPS", "f.webp"] {
        scratch.fails(
            &format!("{SWEEP} --plot {name}"),
            2,
            &[name, ".svg, .pdf, .png or .tex"],
        );
        assert!(!scratch.path(name).exists());
    }
}

#[test]
fn options_set_the_title_the_labels_the_size_and_the_scales() {
    let scratch = Scratch::new();
    let with = |options: &str| svg(&scratch, &format!("{SWEEP} {options}"));
    let own = with("--title T --x-label X --y-label Y --plot-size 7x2in");
    let named = words(&own)
        .into_iter()
        .filter(|word| word.contains(char::is_alphabetic));
    assert_eq!(named.collect::<Vec<_>>(), ["T", "X", "Y"]);
    assert_eq!(
        ["width", "height"].map(|side| attribute(&own, side)),
        ["504pt", "144pt"]
    );
    assert_eq!(attribute(&own, "font-size"), "7.5");
    assert!(with("").contains("example") && !with("--no-title").contains("example"));

    let modes = |options: &str| {
        let [_, err] = scratch.outputs(&format!("{options} --plot f.tex"), 0);
        let tex = String::from_utf8(scratch.read("f.tex")).unwrap();
        (
            ["xmode=log", "ymode=log"].map(|mode| tex.contains(mode)),
            err.contains("leaves out 1 "),
        )
    };
    let doubling = "sweep example --dram 1 --nvm 2 --threshold 1,2,4,8,16";
    assert_eq!(modes(doubling), ([true, false], false));
    assert_eq!(
        modes(&format!("{doubling} --log y")),
        ([false, true], false)
    );
    assert_eq!(
        modes(&format!("{doubling} --log none")),
        ([false, false], false)
    );
    // A count of 0 has a place on a logarithmic axis, and a chance of 0 has none.
    assert_eq!(modes(&format!("{SWEEP} --log x,y")), ([true, true], false));
    let chances = "sweep example --dram 1 --nvm 2 --policy random --mig 0,0.1,1 --log x";
    assert_eq!(modes(chances), ([true, false], true));

    scratch.fails(&format!("{SWEEP} --title T"), 2, &["--plot"]);
    scratch.fails(
        &format!("{SWEEP} --plot f.svg --plot-size 3"),
        2,
        &["such as 7in"],
    );
}

#[test]
fn a_title_stays_text_in_every_format() {
    let scratch = Scratch::new();
    let draw = |name: &str| {
        let mut command = scratch.command(&format!("{SWEEP} --plot {name} --title"));
        let done = command
            .arg("</text>&\\input{x}$%_語\u{1}")
            .assert()
            .success();
        let err = String::from_utf8_lossy(&done.get_output().stderr).into_owned();
        (
            String::from_utf8_lossy(&scratch.read(name)).into_owned(),
            err,
        )
    };
    assert!(
        draw("f.svg")
            .0
            .contains(">&#60;/text&#62;&#38;\\input{x}$%_語\u{fffd}</text>")
    );
    assert!(
        draw("f.tex")
            .0
            .contains("\\&\\textbackslash{}input\\{x\\}\\$\\%\\_")
    );
    for name in ["f.pdf", "f.png"] {
        assert!(draw(name).1.contains("font lacks `語`"));
    }
}

#[test]
fn a_sweep_that_no_figure_could_show_is_refused_before_the_work() {
    let scratch = Scratch::new();
    for (space, phrase) in [
        ("--dram 1..3 --nvm 1..3 --threshold 1..3", "3 axes"),
        (
            "--dram 1..30 --nvm 2 --policy two-lru,random --threshold 1..30 --mig 0..1:0.02",
            "24 series",
        ),
        ("--dram 1..999 --nvm 1..999", "250000"),
    ] {
        scratch.fails(&format!("sweep example {space} --plot f.svg"), 2, &[phrase]);
    }
}
