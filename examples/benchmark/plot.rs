//! Draws size against register symbols as SVG.

/// A palette that stays distinct for colour-blind readers.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const LEFT: f64 = 64.0;
const RIGHT: f64 = 540.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 310.0;

pub struct Curve {
    pub name: String,
    /// For each cap, the result's transitions as a share of the input's.
    pub shares: Vec<f64>,
}

pub fn svg(caps: &[usize], curves: &[Curve]) -> String {
    // By the bits that hold the symbols, 0 and `*`.
    let bits = |cap: usize| (cap as f64 + 2.0).log2() - 1.0;
    let widest = caps.iter().map(|&cap| bits(cap)).fold(1.0, f64::max);
    let xs: Vec<f64> = caps.iter().map(|&cap| LEFT + (RIGHT - LEFT) * bits(cap) / widest).collect();
    let mut parts = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 660 360" font-family="sans-serif" font-size="13">"#.into(),
        r#"<rect width="660" height="360" fill="white"/>"#.into(),
    ];
    parts.extend(axes(caps, &xs));
    for (index, curve) in curves.iter().enumerate() {
        parts.extend(line(index, curve, &xs));
    }
    parts.join("\n") + "\n</svg>\n"
}

fn height(share: f64) -> f64 {
    BOTTOM - (BOTTOM - TOP) * share
}

fn axes(caps: &[usize], xs: &[f64]) -> Vec<String> {
    let mut parts = Vec::new();
    for percent in (0..=100).step_by(20) {
        let y = height(f64::from(percent) / 100.0);
        parts.push(format!(r##"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="#ddd"/>"##));
        parts.push(text(LEFT - 8.0, y + 4.0, "end", &format!("{percent}%")));
    }
    let tick = |(cap, &x): (&usize, &f64)| text(x, BOTTOM + 18.0, "middle", &cap.to_string());
    parts.extend(caps.iter().zip(xs).map(tick));
    parts.push(text((LEFT + RIGHT) / 2.0, BOTTOM + 40.0, "middle", "register symbols allowed"));
    let label = text(-(TOP + BOTTOM) / 2.0, 16.0, "middle", "transitions left");
    parts.push(format!(r#"<g transform="rotate(-90)">{label}</g>"#));
    parts
}

/// A curve, its points and its entry in the legend.
fn line(index: usize, curve: &Curve, xs: &[f64]) -> Vec<String> {
    let colour = COLOURS[index % COLOURS.len()];
    let dot = |(x, y): (f64, f64)| {
        format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="{colour}"/>"#)
    };
    let points = xs.iter().zip(&curve.shares).map(|(&x, &share)| (x, height(share)));
    let path = points.clone().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ");
    let legend = TOP + 10.0 + 20.0 * index as f64;
    let mut parts = vec![
        format!(r#"<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"/>"#),
        text(RIGHT + 36.0, legend + 4.0, "start", &curve.name),
    ];
    parts.extend(points.chain([(RIGHT + 26.0, legend)]).map(dot));
    parts
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    let content = quick_xml::escape::escape(content);
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{content}</text>"#)
}
