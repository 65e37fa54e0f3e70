//! Users' text and numbers, as LaTeX sets them with no package and in any font encoding.

use equibid_study::{
    keys::Look,
    words::{rounded, short},
};
use unicode_normalization::UnicodeNormalization;

/// The macro around letters that pdfLaTeX may lack. Its arguments are those and their Latin form.
pub const OTHER_SCRIPT: &str = r"\equibidtext";
/// A column of amounts shows so many digits of its largest.
const DIGITS: i32 = 5;

const GREEK: &str = "αβγδεζηθικλμνξοπρςστυφχψωϑϕϵΓΔΘΛΞΠΣΥΦΨΩ";
const GREEK_NAMES: &str = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu \
    nu xi mathit{o} pi rho varsigma sigma tau upsilon varphi chi psi omega vartheta phi epsilon \
    Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega";
/// Each combining accent, and the command for it.
const ACCENTS: &str =
    "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{30a}\u{30b}\u{30c}\u{323}\u{327}";
const ACCENT_NAMES: &str = "`'^~=u.\"rHvdc";

fn place(list: &str, sign: char) -> Option<usize> {
    list.chars().position(|own| own == sign)
}

/// A Latin letter with one accent that every font encoding has.
fn accented(sign: char) -> Option<String> {
    let [letter, accent] = sign.nfd().collect::<Vec<_>>()[..] else { return None };
    let command = ACCENT_NAMES.chars().nth(place(ACCENTS, accent)?)?;
    let base =
        if letter == 'i' && !"cd".contains(command) { r"\i".into() } else { letter.to_string() };
    letter.is_ascii_alphabetic().then(|| format!("\\{command}{{{base}}}"))
}

/// A sign as LaTeX, unless it is of a script that LaTeX needs a font for.
fn known(sign: char) -> Option<String> {
    let fixed = match sign {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => return Some(format!("\\{sign}")),
        // After the end of a row, these would be taken for its options.
        '[' | ']' | '*' => return Some(format!("{{{sign}}}")),
        '\\' => r"\textbackslash{}",
        '^' => r"\textasciicircum{}",
        '~' => r"\textasciitilde{}",
        '<' => r"\textless{}",
        '>' => r"\textgreater{}",
        '|' => r"\textbar{}",
        '"' => r"\texttt{\char34}",
        '`' | '‘' => "{}`{}",
        _ if sign.is_control() || sign.is_whitespace() => " ",
        _ if sign.is_ascii() => return Some(sign.into()),
        '’' => "'",
        '“' => "``",
        '”' => "''",
        '–' => "{--}",
        '—' => "{---}",
        '…' => r"\dots{}",
        'ß' => r"\ss{}",
        'æ' => r"\ae{}",
        'Æ' => r"\AE{}",
        'œ' => r"\oe{}",
        'Œ' => r"\OE{}",
        'ø' => r"\o{}",
        'Ø' => r"\O{}",
        'ł' => r"\l{}",
        'Ł' => r"\L{}",
        '£' => r"\pounds{}",
        '€' => r"\texteuro{}",
        '°' => r"$^\circ$",
        'µ' => r"$\mu$",
        '−' => "$-$",
        '×' => r"$\times$",
        '·' => r"$\cdot$",
        '±' => r"$\pm$",
        '≤' => r"$\leq$",
        '≥' => r"$\geq$",
        '→' => r"$\rightarrow$",
        '⁻' => "$^-$",
        _ => {
            let greek = place(GREEK, sign).and_then(|at| GREEK_NAMES.split(' ').nth(at));
            let raised = place("⁰¹²³⁴⁵⁶⁷⁸⁹", sign).map(|digit| format!("$^{digit}$"));
            let lowered = place("₀₁₂₃₄₅₆₇₈₉", sign).map(|digit| format!("$_{digit}$"));
            let math = greek.map(|name| format!("$\\{name}$")).or(raised).or(lowered);
            return math.or_else(|| accented(sign));
        }
    };
    Some(fixed.into())
}

/// A text as LaTeX, on one line.
pub fn escaped(text: &str) -> String {
    let signs: Vec<_> = text.nfc().map(|sign| (sign, known(sign))).collect();
    let mut latex = String::new();
    for run in signs.chunk_by(|l, r| l.1.is_none() && r.1.is_none()) {
        if let (sign, Some(own)) = &run[0] {
            // Two hyphens would be set as a dash, and two formulas would begin a displayed one.
            let joins = latex.ends_with(['-', '$']) && own.starts_with(['-', '$']);
            latex += if joins && (*sign == '-') == latex.ends_with('-') { "{}" } else { "" };
            latex += own;
        } else {
            let own: String = run.iter().map(|(sign, _)| sign).collect();
            let latin = deunicode::deunicode_with_tofu(&own, "?");
            let latin: String = latin.chars().filter_map(known).collect();
            latex += &format!("{OTHER_SCRIPT}{{{own}}}{{{latin}}}");
        }
    }
    latex
}

fn with_exponent(number: f64, decimals: usize) -> String {
    match format!("{number:.decimals$e}").split_once('e') {
        Some((mantissa, power)) if number != 0.0 => format!(r"${mantissa}\times10^{{{power}}}$"),
        _ => "0".into(),
    }
}

/// A number in a column whose largest has this size, so that all have as many decimals.
pub fn number(number: f64, look: Look, largest: f64) -> String {
    let text = match look {
        Look::Tiny if !(1e-3..1e6).contains(&number.abs()) => return with_exponent(number, 1),
        Look::Tiny => rounded(number, 2),
        Look::Amount if !(1e-4..1e12).contains(&largest) => return with_exponent(number, 2),
        Look::Amount => {
            let decimals = (DIGITS - 1 - largest.log10().floor() as i32).max(0) as usize;
            format!("{number:.decimals$}")
        }
        _ if short(number).contains('e') => return with_exponent(number, 2),
        _ => short(number),
    };
    match text.strip_prefix('-') {
        Some(size) if size.parse() == Ok(0.0) => size.into(),
        Some(_) => format!("${text}$"),
        None => text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_sign_of_a_name_is_left_for_tex_to_obey() {
        for (text, latex) in [
            ("[a]*", "{[}a{]}{*}"),
            ("50% & $5_#", r"50\% \& \$5\_\#"),
            ("\\end{x}\n\n~", r"\textbackslash{}end\{x\}  \textasciitilde{}"),
            ("αΩ₂ a--b", r"$\alpha${}$\Omega${}$_2$ a-{}-b"),
            ("Zu\u{308}rich í", r#"Z\"{u}rich \'{\i}"#),
            ("Москва 1", r"\equibidtext{Москва}{Moskva} 1"),
            ("％", r"\equibidtext{％}{\%}"),
        ] {
            assert_eq!(escaped(text), latex);
        }
    }

    #[test]
    fn a_column_has_one_number_of_decimals_and_no_negative_zero() {
        let cells = [2369.126, -3.26, -0.004].map(|own| number(own, Look::Amount, 2369.126));
        assert_eq!(cells, ["2369.1", "$-3.3$", "0.0"]);
        assert_eq!(number(2.46e-13, Look::Tiny, 1.0), r"$2.5\times10^{-13}$");
    }
}
