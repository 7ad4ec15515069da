//! Listings as LaTeX that needs no package. It is pure ASCII, so any engine and encoding reads it.

use super::text_table::TextTable;

/// An accent's command, the letters that have it, and the same letters without it.
const ACCENTS: [(&str, &str, &str); 13] = [
    ("`", "ÀÈÌÒÙàèìòù", "AEIOUaeiou"),
    ("'", "ÁĆÉÍĹŃÓŔŚÚÝŹáćéíĺńóŕśúýź", "ACEILNORSUYZaceilnorsuyz"),
    ("^", "ÂĈÊĜĤÎĴÔŜÛŴŶâĉêĝĥîĵôŝûŵŷ", "ACEGHIJOSUWYaceghijosuwy"),
    ("~", "ÃĨÑÕŨãĩñõũ", "AINOUainou"),
    ("\"", "ÄËÏÖÜŸäëïöüÿ", "AEIOUYaeiouy"),
    ("=", "ĀĒĪŌŪāēīōū", "AEIOUaeiou"),
    (".", "ĊĖĠİŻċėġż", "CEGIZcegz"),
    ("u", "ĂĞŬăğŭ", "AGUagu"),
    ("v", "ČĎĚŇŘŠŤŽčďěňřšťž", "CDENRSTZcdenrstz"),
    ("H", "ŐŰőű", "OUou"),
    ("r", "ÅŮåů", "AUau"),
    ("c", "ÇĢĶĻŅŞȘŢȚçģķļņşșţț", "CGKLNSSTTcgklnsstt"),
    ("d", "ẠẸỊỌỤạẹịọụ", "AEIOUaeiou"),
];

/// Characters, and their commands in text, with blanks between.
const IN_TEXT: (&str, &str) = (
    "ßÆæŒœØøŁłı§¶†©£…–—‘’“”„¡¿",
    r"\ss \AE \ae \OE \oe \O \o \L \l \i \S \P \dag \copyright \pounds \ldots -- --- ` ' `` '' ,, !` ?`",
);

/// Characters, and their commands in mathematics. Greek letters that look Latin have no command.
const IN_MATHEMATICS: [(&str, &str); 8] = [
    (
        "αβγδεζηθικλμ",
        r"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu",
    ),
    (
        "νξοπρςστυφχψω",
        r"\nu \xi o \pi \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega",
    ),
    ("ϵϑϕϖϱµ\u{2126}∆", r"\epsilon \vartheta \phi \varpi \varrho \mu \Omega \Delta"),
    ("ΓΔΘΛΞΠΣΥΦΨΩ", r"\Gamma \Delta \Theta \Lambda \Xi \Pi \Sigma \Upsilon \Phi \Psi \Omega"),
    ("±∓×·÷−≈≤≥≠∼∝", r"\pm \mp \times \cdot \div - \approx \leq \geq \neq \sim \propto"),
    ("∞√∂∇∈→←ℓ°′½‖", r"\infty \surd \partial \nabla \in \to \gets \ell ^\circ ' \frac12 \|"),
    ("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "^0 ^1 ^2 ^3 ^4 ^5 ^6 ^7 ^8 ^9 ^+ ^-"),
    ("₀₁₂₃₄₅₆₇₈₉", "_0 _1 _2 _3 _4 _5 _6 _7 _8 _9"),
];

/// The Greek capitals that look Latin, and those Latin letters.
const LOOK_ALIKES: (&str, &str) = ("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "A B E Z H I K M N O P T X");

impl TextTable {
    /// A `tabular`.
    pub fn to_latex(&self) -> String {
        let line = |cells: Vec<String>| format!("{} \\\\\n", cells.join(" & "));
        let heading = |text: &String| match text.as_str() {
            "h" | "N" | "k" | "m" => format!("${text}$"),
            _ => latex_text(text),
        };
        let cell = |(text, &numeric): (&String, &bool)| match text.split_once('e') {
            _ if !numeric || text.is_empty() => latex_text(text),
            Some((digits, exponent)) => format!("${digits} \\times 10^{{{exponent}}}$"),
            None => format!("${text}$"),
        };
        let row = |cells: &Vec<String>| line(cells.iter().zip(&self.numeric).map(cell).collect());
        let columns: String =
            self.numeric.iter().map(|&right| if right { 'r' } else { 'l' }).collect();
        format!(
            "\\begin{{tabular}}{{{columns}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n",
            line(self.headings.iter().map(heading).collect()),
            self.rows.iter().map(row).collect::<String>(),
        )
    }
}

fn latex_text(text: &str) -> String {
    text.chars().map(escaped).collect()
}

fn escaped(character: char) -> String {
    match character {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{character}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        // At the start of a row, these would be read as options of the line break before.
        '[' | '*' => format!("{{{character}}}"),
        _ if character.is_ascii() => character.to_string(),
        _ if character.is_whitespace() => " ".to_owned(),
        // LaTeX's own fonts have no such letter, so its number stands for it.
        _ => command(character).unwrap_or_else(|| format!("{{[U+{:04X}]}}", character as u32)),
    }
}

fn command(character: char) -> Option<String> {
    let position = |characters: &str| characters.chars().position(|other| other == character);
    let listed = |(characters, commands): (&str, &'static str)| {
        commands.split(' ').nth(position(characters)?)
    };
    let accented = ACCENTS.iter().find_map(|(accent, accented, plain)| {
        let letter = plain.chars().nth(position(accented)?)?;
        // An accent above takes the place of the dot.
        let dotless = if matches!(letter, 'i' | 'j') && *accent != "d" { "\\" } else { "" };
        Some(format!("\\{accent}{{{dotless}{letter}}}"))
    });
    accented
        .or_else(|| listed(IN_TEXT).or(listed(LOOK_ALIKES)).map(|text| format!("{{{text}}}")))
        .or_else(|| IN_MATHEMATICS.into_iter().find_map(listed).map(|text| format!("${text}$")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text() {
        let strings = |cells: [&str; 2]| cells.map(str::to_owned).to_vec();
        let rows = vec![strings(["[a_b] \\input{x} 5%", "1.5e-3"])];
        let latex = TextTable::new("", strings(["study", "h"]), rows).to_latex();
        assert!(latex.starts_with("\\begin{tabular}{lr}\n\\hline\nstudy & $h$ \\\\\n"));
        assert!(latex.contains(r"{[}a\_b] \textbackslash{}input\{x\} 5\% & $1.5 \times 10^{-3}$"));
    }

    #[test]
    fn other_alphabets_become_commands() {
        assert_eq!(latex_text("α = 2 µm²"), r"$\alpha$ = 2 $\mu$m$^2$");
        assert_eq!(
            latex_text("Sierpiński, ï, Ω, ж"),
            r#"Sierpi\'{n}ski, \"{\i}, $\Omega$, {[U+0436]}"#
        );
    }

    #[test]
    fn every_character_has_its_own_command() {
        for (characters, commands) in IN_MATHEMATICS.into_iter().chain([IN_TEXT, LOOK_ALIKES]) {
            assert_eq!(characters.chars().count(), commands.split(' ').count(), "{characters}");
        }
        for (_, accented, plain) in ACCENTS {
            assert_eq!(accented.chars().count(), plain.len(), "{accented}");
        }
    }
}
