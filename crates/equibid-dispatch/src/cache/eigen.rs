//! The eigenvalues of a small symmetric matrix, by Jacobi's method. It works in place, and finds
//! small eigenvalues accurately beside large ones.

/// Each sweep squares the error, so only a matrix that is not finite needs this many.
const MOST_SWEEPS: usize = 30;

/// Turns two entries of a row by an angle with this cosine and sine.
#[inline]
pub(super) fn rotate(row: &mut [f64], [one, other]: [usize; 2], [cosine, sine]: [f64; 2]) {
    (row[one], row[other]) =
        (cosine * row[one] - sine * row[other], sine * row[one] + cosine * row[other]);
}

/// Makes a matrix diagonal by rotations of its basis, and tells `turn` of each.
pub(super) fn diagonalise(
    size: usize,
    matrix: &mut [f64],
    mut turn: impl FnMut([usize; 2], [f64; 2]),
) -> Option<()> {
    for _ in 0..MOST_SWEEPS {
        let mut is_diagonal = true;
        for (one, other) in (1..size).flat_map(|other| (0..other).map(move |one| (one, other))) {
            let [first, between, last] =
                [(one, one), (one, other), (other, other)].map(|(r, c)| matrix[r * size + c]);
            if between.abs() <= f64::EPSILON * (first * last).abs().sqrt() + f64::EPSILON.powi(2) {
                continue;
            }
            is_diagonal = false;
            let ratio = 0.5 * (last - first) / between;
            let tangent = ratio.signum() / (ratio.abs() + (1.0 + ratio * ratio).sqrt());
            let cosine = (1.0 + tangent * tangent).sqrt().recip();
            let angle = [cosine, tangent * cosine];
            for row in (0..size).filter(|&row| row != one && row != other) {
                rotate(&mut matrix[row * size..], [one, other], angle);
                matrix[one * size + row] = matrix[row * size + one];
                matrix[other * size + row] = matrix[row * size + other];
            }
            matrix[one * size + one] = first - tangent * between;
            matrix[other * size + other] = last + tangent * between;
            (matrix[one * size + other], matrix[other * size + one]) = (0.0, 0.0);
            turn([one, other], angle);
        }
        if is_diagonal {
            return Some(());
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    #[test]
    fn the_rotations_and_the_eigenvalues_give_the_matrix_back() {
        for (size, rank) in (1..7).flat_map(|size| (0..=size).map(move |rank| (size, rank))) {
            let entry = |row, column| ((row * 7 + column * column * 3 + size) as f64).sin();
            let root = DMatrix::from_fn(size, rank, entry);
            let stated = &root * root.transpose();
            let (mut matrix, mut rows) = (stated.clone(), DMatrix::identity(size, size));
            let turn = |pair, angle| {
                rows.as_mut_slice().chunks_mut(size).for_each(|row| rotate(row, pair, angle));
            };
            diagonalise(size, matrix.as_mut_slice(), turn).unwrap();
            let values: DVector<f64> = matrix.diagonal();
            let again = rows.transpose() * DMatrix::from_diagonal(&values) * rows;
            assert!((again - stated).amax() < 1e-14, "{size} {rank}");
        }
    }
}
