//! Nelder and Mead's search for the least value of a function that has kinks.

/// A corner of a simplex, with its value.
type Vertex = (Vec<f64>, f64);

/// The best point of a simplex that begins at `start`, with an edge of `steps` along each axis.
/// It ends when its values agree within `level`, when it is too small to tell a smooth function's
/// values apart, or when `value` gives nothing.
pub fn minimise(
    start: &Vertex,
    steps: &[f64],
    level: f64,
    value: &mut impl FnMut(&[f64]) -> Option<f64>,
) -> Vertex {
    let mut corners = vec![start.clone()];
    let _ = descend(&mut corners, steps, level, value);
    corners.into_iter().min_by(|l, r| l.1.total_cmp(&r.1)).unwrap_or_else(|| start.clone())
}

fn descend(
    corners: &mut Vec<Vertex>,
    steps: &[f64],
    level: f64,
    value: &mut impl FnMut(&[f64]) -> Option<f64>,
) -> Option<()> {
    let mut corner = |point: Vec<f64>| value(&point).map(|value| (point, value));
    for (axis, step) in steps.iter().enumerate() {
        let mut point = corners[0].0.clone();
        point[axis] += step;
        corners.push(corner(point)?);
    }
    // Gao and Han's coefficients, which suit any number of axes.
    let last = steps.len();
    let per_axis = 1.0 / last as f64;
    let between = |from: &[f64], to: &[f64], share: f64| {
        from.iter().zip(to).map(|(l, r)| l + share * (r - l)).collect::<Vec<_>>()
    };
    loop {
        corners.sort_by(|l, r| l.1.total_cmp(&r.1));
        let least = corners[0].1;
        let (worst, most) = corners[last].clone();
        let is_small = (0..last).all(|axis| {
            (worst[axis] - corners[0].0[axis]).abs() <= f64::EPSILON.sqrt() * steps[axis].abs()
        });
        if most - least <= level || is_small {
            return Some(());
        }
        let centre: Vec<f64> = (0..last)
            .map(|axis| corners[..last].iter().map(|corner| corner.0[axis]).sum::<f64>() * per_axis)
            .collect();
        let mut next = corner(between(&centre, &worst, -1.0))?;
        if next.1 < least {
            let further = corner(between(&centre, &worst, -1.0 - 2.0 * per_axis))?;
            next = if further.1 < next.1 { further } else { next };
        } else if next.1 >= corners[last - 1].1 {
            let to_beat = next.1.min(most);
            next = corner(between(
                &centre,
                if next.1 < most { &next.0 } else { &worst },
                0.75 - 0.5 * per_axis,
            ))?;
            if next.1 >= to_beat {
                for index in 1..=last {
                    corners[index] =
                        corner(between(&corners[0].0, &corners[index].0, 1.0 - per_axis))?;
                }
                continue;
            }
        }
        corners[last] = next;
    }
}

#[cfg(test)]
mod tests {
    use super::minimise;

    #[test]
    fn it_finds_the_foot_of_a_slanted_kink() {
        let value = |point: &[f64]| {
            1e-3 + (point[0] - 1.0).powi(2) + 5.0 * (point[1] - 2.0 * point[0]).abs()
        };
        let (point, _) =
            minimise(&(vec![0.0, 1.0], value(&[0.0, 1.0])), &[0.5, 0.5], 1e-6, &mut |point| {
                Some(value(point))
            });
        assert!((point[0] - 1.0).abs() < 0.01 && (point[1] - 2.0).abs() < 0.02, "{point:?}");
    }
}
