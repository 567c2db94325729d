//! Draws the dots, and as many of their names as fit.

use leptos::prelude::*;

use super::layout::{Layout, Point};
use super::{Lens, Marks};

/// Spreading takes time with the square of this.
const MOST_SPREAD: usize = 250;

/// Left, top, right and bottom.
type Area = [f64; 4];

fn pixels(length: f64) -> i32 {
    length.round() as i32
}

fn text_width(text: &str) -> f64 {
    text.chars().map(|character| if character < '\u{2e80}' { 6.3 } else { 12.0 }).sum()
}

/// Nudges circles apart until they hardly overlap, so that each one's number can be read.
fn spread(circles: &mut [(Point, f64)]) {
    for _ in 0..24 {
        let mut is_settled = true;
        for (first, second) in (0..circles.len()).flat_map(|second| (0..second).map(move |first| (first, second))) {
            let ((a, a_radius), (b, b_radius)) = (circles[first], circles[second]);
            let (gap, reach) = ([b[0] - a[0] + 0.01, b[1] - a[1] + 0.02], a_radius + b_radius);
            let distance = (gap[0] * gap[0] + gap[1] * gap[1]).sqrt();
            if distance < reach - 1.0 {
                // The smaller one moves further.
                let push = (reach - distance) / distance / reach;
                circles[first].0 = [0, 1].map(|axis| a[axis] - gap[axis] * push * b_radius);
                circles[second].0 = [0, 1].map(|axis| b[axis] + gap[axis] * push * a_radius);
                is_settled = false;
            }
        }
        if is_settled {
            return;
        }
    }
}

pub(super) fn frames(layout: &Layout, lens: Lens) -> impl IntoView + use<> {
    let frame = |(bounds, caption): &(super::Bounds, String)| {
        let ([left, top], [right, bottom]) = (lens.show(bounds.0).map(pixels), lens.show(bounds.1).map(pixels));
        view! {
            <g class="frame">
                <rect x=left y=top width=right - left height=bottom - top rx="8" />
                <text x=left + 2 y=top - 5>
                    {caption.clone()}
                </text>
            </g>
        }
    };
    layout.frames.iter().map(frame).collect_view()
}

pub(super) fn draw(layout: &Layout, marks: &Marks, lens: Lens) -> impl IntoView + use<> {
    let room = (lens.size[0] * lens.size[1] / layout.spots.len().max(1) as f64).sqrt() * lens.zoom.sqrt();
    let largest = layout.pitch.map_or(room * 0.3, |pitch| pitch * lens.scale * 0.3).clamp(9.0, 40.0);
    let is_in_sight = |at: &Point| (0..2).all(|axis| (-50.0..lens.size[axis] + 50.0).contains(&at[axis]));
    let mut dots: Vec<_> = layout
        .spots
        .iter()
        .filter_map(|spot| Some((spot, marks.get(&spot.id)?, Some(lens.show(spot.at)).filter(is_in_sight)?)))
        .collect();
    // The large ones go underneath, and have the first claim to a name.
    dots.sort_by(|a, b| b.1.weight.total_cmp(&a.1.weight));
    let smallest = (largest * 0.45).min(11.0);
    let radius =
        |weight: f64| if weight > 0.0 { smallest + (largest - smallest) * weight.min(1.0).sqrt() } else { 3.5 };
    let mut placed: Vec<_> = dots
        .iter()
        .take_while(|dot| dot.1.weight > 0.0)
        .take(MOST_SPREAD)
        .map(|dot| (dot.2, radius(dot.1.weight)))
        .collect();
    spread(&mut placed);
    dots.iter_mut().zip(placed).for_each(|(dot, (at, _))| dot.2 = at);
    let around = |[x, y]: Point, radius: f64| [x - radius * 0.8, y - radius * 0.8, x + radius * 0.8, y + radius * 0.8];
    let mut taken: Vec<Area> =
        dots.iter().filter(|dot| dot.1.weight > 0.0).map(|dot| around(dot.2, radius(dot.1.weight))).collect();
    let (mut circles, mut names) = (Vec::new(), Vec::new());
    for (spot, mark, [x, y]) in dots {
        let (radius, half) = (radius(mark.weight), text_width(&spot.name) / 2.0);
        let figure = mark
            .figure
            .map(|figure| figure.to_string())
            .filter(|figure| mark.weight > 0.0 && text_width(figure) + 4.0 <= 2.0 * radius);
        // An empty one goes under all the others.
        circles.insert(
            if mark.weight > 0.0 { circles.len() } else { 0 },
            view! {
                <g
                    class=format!("dot {} {}", mark.tone, if mark.is_chosen { "chosen" } else { "" })
                    data-space=spot.id
                    data-figure=mark.figure
                    transform=format!("translate({} {})", pixels(x), pixels(y))
                >
                    <circle r=pixels(radius) />
                    <text y="4">{figure}</text>
                    <title>{mark.title.clone()}</title>
                </g>
            },
        );
        let is_free = |own: &Area| {
            let is_apart =
                |other: &Area| own[2] < other[0] || other[2] < own[0] || own[3] < other[1] || other[3] < own[1];
            own[0] > 0.0 && own[2] < lens.size[0] && taken.iter().all(is_apart)
        };
        let is_named = mark.weight > 0.0 || largest > 24.0;
        if let Some(area) = [y + radius + 2.0, y - radius - 16.0]
            .map(|top| [x - half, top, x + half, top + 14.0])
            .into_iter()
            .find(|area| is_named && is_free(area))
        {
            taken.push(area);
            names.push(view! {
                <text class="name" x=pixels(x) y=pixels(area[3] - 3.0)>
                    {spot.name.clone()}
                </text>
            });
        }
    }
    view! {
        <g>{circles}</g>
        <g>{names}</g>
    }
}
