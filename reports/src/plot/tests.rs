//! The drawing of figures. A browser measures the text, since only it knows the font.

use std::process::Command;

use itertools::Itertools;
use rulediff_external::program_for_test;

use super::figure::{Figure, Panel, Point, Scale};

/// Each engine is slower than the one before, and stops one size earlier. The last two are a paper's.
fn ladder(engines: &[String], rewritings: &[String]) -> Figure {
    let point = |engine: usize, step: usize| {
        let x = 100.0 * 10f64.powf(step as f64 * 5.0 / 11.0);
        let y = (0.002 + x * 1e-6) * 1.7f64.powi(engine as i32);
        let point = Point { x, y, spread: (0.7 * y, 1.5 * y), is_near_start_up: x < 8000.0 };
        (engine + step < 14).then_some(point)
    };
    let panel = |title: &String| Panel {
        title: title.clone(),
        y_label: "wall time (s)".to_owned(),
        lines: (0..engines.len()).map(|engine| (0..12).map(|step| point(engine, step)).collect()).collect(),
    };
    Figure {
        title: "Reachability".to_owned(),
        x_label: "edges, log scale".to_owned(),
        x_scale: Scale::Sizes,
        series: engines.iter().enumerate().map(|(i, name)| (name.clone(), i >= 10)).collect(),
        panels: rewritings.iter().map(panel).collect(),
        notes: Vec::new(),
    }
}

fn numbered(stem: &str, count: usize) -> Vec<String> {
    (0..count).map(|i| format!("{stem}{i}")).collect()
}

/// One line through `ys`, at 0, 1, 2 and so on.
fn line(x_scale: Scale, ys: &[f64], panels: usize) -> Figure {
    let mut figure = ladder(&numbered("engine ", 1), &numbered("rewriting ", panels));
    let points = (0..).zip(ys).map(|(x, y)| Some(Point::at(f64::from(x), *y))).collect_vec();
    figure.panels.iter_mut().for_each(|panel| panel.lines = vec![points.clone()]);
    Figure { x_scale, ..figure }
}

fn texts(figure: &Figure) -> Vec<String> {
    let svg = figure.svg().unwrap();
    svg.lines().tuple_windows().filter(|(_, next)| *next == "</text>").map(|(text, _)| text.into()).collect()
}

#[test]
fn ticks_are_round_numbers_in_short() {
    let found = texts(&ladder(&numbered("engine ", 1), &numbered("none", 1)));
    let ticks = found.iter().filter(|text| text.starts_with(|c: char| c.is_ascii_digit())).join(" ");
    assert_eq!(ticks, "0.001 0.01 0.1 1 10 100 1k 10k 100k 1M 10M");
}

#[test]
fn a_time_near_start_up_is_hollow_and_explained() {
    let mut figure = line(Scale::Counts, &[1.0, 2.0, 3.0], 1);
    let marks = |figure: &Figure| {
        let svg = figure.svg().unwrap();
        let hollow = svg.lines().filter(|line| line.starts_with("<polygon") && line.contains("#FFFFFF"));
        (hollow.count(), svg.contains("A hollow marker"))
    };
    assert_eq!(marks(&figure), (0, false));
    figure.panels[0].lines[0][0].as_mut().unwrap().is_near_start_up = true;
    assert_eq!(marks(&figure), (1, true));
}

#[test]
fn no_text_is_cut_off_or_covers_another() {
    let Some(chromium) = program_for_test("chromium") else { return };
    let hostile = ["WM@%".repeat(60), "<b>日本語 é\u{7}&".repeat(20), "a long name, ".repeat(9)];
    let mut figures = vec![
        ladder(&numbered("engine ", 12), &numbered("rewriting ", 6)),
        ladder(&numbered("engine ", 4), &numbered("rewriting ", 1)),
        line(Scale::Names(numbered("2026-12-21, 02:", 90)), &[1.0; 90], 2),
        line(Scale::Names(numbered("random graph, n=", 12)), &[0.3; 12], 3),
        line(Scale::Counts, &[0.0, 1e-5, f64::INFINITY, f64::NAN], 4),
        line(Scale::Counts, &[2e-5; 1200], 2),
        line(Scale::Sizes, &[], 1),
    ];
    for (text, panels) in hostile.iter().zip([6, 1, 2]) {
        let mut figure = ladder(&numbered(text, 12), &numbered(text, panels));
        figure.panels.iter_mut().for_each(|panel| panel.y_label = text.clone());
        figures.push(Figure {
            title: text.clone(),
            x_label: text.clone(),
            notes: hostile.to_vec(),
            ..figure
        });
        figures.push(line(Scale::Names(numbered(text, 3)), &[1.0, 2.0, 3.0], panels));
    }
    let script = "const faults = []; let count = 0;
        for (const svg of document.querySelectorAll('svg')) {
            const frame = svg.getBoundingClientRect();
            const texts = [...svg.querySelectorAll('text')].filter(text => text.textContent.trim());
            const boxes = texts.map(text => text.getBoundingClientRect());
            boxes.forEach((a, i) => {
                count++;
                if (a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom)
                    faults.push('cut off: ' + texts[i].textContent);
                boxes.slice(0, i).forEach((b, j) => {
                    // A box has some space above and below its letters.
                    if (a.left < b.right && b.left < a.right && a.top + 3 < b.bottom && b.top + 3 < a.bottom)
                        faults.push(texts[i].textContent + ' covers ' + texts[j].textContent);
                });
            });
        }
        document.body.textContent = count > 500 && !faults.length ? 'all fit' : count + faults.join();";
    let svgs = figures.iter().map(|figure| figure.svg().unwrap()).join("");
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("figures.html");
    std::fs::write(&page, format!("<meta charset=utf-8><body>{svgs}<script>{script}</script>")).unwrap();
    let quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                 --disable-component-update --disable-sync --dump-dom";
    // It won't start as root with its sandbox.
    let is_root = std::os::unix::fs::MetadataExt::uid(&folder.path().metadata().unwrap()) == 0;
    let output = Command::new(chromium)
        .args(quiet.split_whitespace().chain(is_root.then_some("--no-sandbox")))
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
        .arg(format!("file://{}", page.display()))
        .output()
        .unwrap();
    let shown = String::from_utf8(output.stdout).unwrap();
    assert!(shown.contains("<body>all fit"), "{shown}");
}
