//! The ratios as bars.

use crate::Row;

const LEFT: f64 = 250.0;
const WIDTH: f64 = 400.0;
const PITCH: usize = 24;

pub fn draw(rows: &[Row]) -> String {
    let (unit, height) = (WIDTH / rows.iter().map(Row::speed).fold(2.0, f64::max), PITCH * (rows.len() + 2));
    let bar = |(index, row): (usize, &Row)| {
        let (y, speed, length) = (PITCH * (index + 2), row.speed(), row.speed() * unit);
        let colour = if speed >= 1.0 { "#2a7f62" } else { "#b5533c" };
        format!(
            "<text x='{}' y='{y}' text-anchor='end'>{} ({})</text>\n\
             <rect x='{LEFT}' y='{}' width='{length:.0}' height='17' fill='{colour}'/>\n\
             <text x='{:.0}' y='{y}'>{speed:.2}</text>\n",
            LEFT - 8.0,
            row.job,
            row.peer,
            y - 13,
            LEFT + length.max(unit) + 6.0,
        )
    };
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='700' height='{height}' font-family='sans-serif' font-size='13'>\n\
         <rect width='700' height='{height}' fill='white'/>\n\
         <text x='350' y='20' text-anchor='middle' font-weight='bold'>Speed on one thread, where the other library is 1</text>\n\
         {}<path d='M{:.0} 30V{}' stroke='black' stroke-dasharray='3'/>\n</svg>\n",
        rows.iter().enumerate().map(bar).collect::<String>(),
        LEFT + unit,
        height - 14,
    )
}
