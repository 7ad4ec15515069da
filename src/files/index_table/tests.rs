use std::f64::consts::PI;

use num_complex::Complex64;
use proptest::prelude::*;

use super::{SpectralUnit, TableOptions, index_table};
use crate::files::table::Heading;
use crate::numerics::statement::LengthUnit::{Micrometre, Millimetre, Nanometre};
use crate::numerics::tests::seeded;

/// From fields such as `unit: um; n: 2; k: k_o`.
fn options(fields: &str) -> TableOptions {
    let column = |text: &str| match text.parse::<usize>() {
        Ok(number) => Heading::Position(number - 1),
        Err(_) => Heading::Name(text.to_owned()),
    };
    let mut options = TableOptions::default();
    for field in fields.split("; ").filter_map(|field| field.split_once(": ")) {
        match field {
            ("unit", name) => options.unit = Some(SpectralUnit::named(name).unwrap()),
            ("wavelength", text) => {
                let (real, imaginary) = text.split_once(" and ").unwrap_or((text, text));
                options.wavelength = Some([real, imaginary].map(column));
            }
            ("n", text) => options.n = Some(column(text)),
            ("k", "0") => options.is_lossless = true,
            ("k", text) => options.k = Some(column(text)),
            ("eps1", text) => options.eps1 = Some(column(text)),
            ("eps2", text) => options.eps2 = Some(column(text)),
            _ => panic!("{field:?}"),
        }
    }
    options
}

fn index(text: &str, fields: &str, micrometres: f64) -> Result<Complex64, String> {
    index_table(text.as_bytes(), &options(fields))?.at(micrometres, Micrometre)
}

/// Each text, with its fields, must give `expected` at 0.6 µm.
#[track_caller]
fn assert_all_give(expected: [f64; 2], files: &[(&str, &str)]) {
    let is_right = |index: &Complex64| {
        (index.re - expected[0]).abs() < 1e-9
            && (index.im - expected[1]).abs() <= 1e-9 * expected[1]
    };
    let results = files.iter().map(|(text, fields)| (text, index(text, fields, 0.6)));
    let wrong: Vec<_> = results.filter(|(_, index)| !index.as_ref().is_ok_and(is_right)).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

/// Each text, with its fields, must be refused at 0.6 µm for the given cause.
#[track_caller]
fn assert_all_refused(files: &[(&str, &str, &str)]) {
    let results = files.iter().map(|(text, fields, cause)| (text, cause, index(text, fields, 0.6)));
    let wrong: Vec<_> = results
        .filter(|(_, cause, index)| !index.as_ref().is_err_and(|e| e.contains(*cause)))
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

const YAML: &str = "REFERENCES: |\n  A, 1 2\nDATA:\n  - type: tabulated nk\n    data: |\n        \
                    0.5 1.3 1E-009\n        0.9 1.5 1E-005\n";

#[test]
fn n_is_linear_and_kappa_logarithmic_in_every_format() {
    let apart = "DATA:\n  - type: tabulated n\n    data: |\n      0.5 1.3\n      0.9 1.5\n  \
                 - type: tabulated k\n    data: |\n      0.4 1e-10\n      0.7 1e-7\n";
    let rows = "0.5 1.3 1e-9\n0.9 1.5 1e-5\n";
    let below = |text: &str| format!("{text}\n{rows}");
    assert_all_give(
        [1.35, 1e-8],
        &[
            (YAML, ""),
            (apart, ""),
            ("wl,n\r\n0.5,1.3\r\n0.9,1.5\r\n\r\nwl,k\r\n0.5,1e-9\r\n0.9,1e-5\r\n", ""),
            ("\"Wavelength, µm\",n,k\n0.5,1.3,1e-9\n0.9,1.5,1e-5\n", ""),
            ("Wavelength, µm,n,k\n0.5,1.3,1e-9\n0.9,1.5,1e-5\n", ""),
            ("wavelength (nm) n k\n900 1.5 1e-5\n500 1.3 1e-9\n", ""),
            ("# ice, wavelengths in nm\n500 1.3 1e-9\n900 1.5 1e-5\n", ""),
            ("# pure ice, wavelengths in nm\n500 1.3 1e-9\n900 1.5 1e-5\n", ""),
            ("# wavelength in nm\nwl,n,k\n500,1.3,1e-9\n900,1.5,1e-5\n", ""),
            ("k;lambda_mm;n\n1E-09;0,0005;1,3\n1E-05;0,0009;1,5\n", ""),
            ("Wellenlänge (nm);n;k\n500;1,300;1,000E-09\n900;1,500;1,000E-05\n", ""),
            ("lambda,Im(n),Re(n)\nnm,,\n500,1e-9,1.3\n900,1e-5,1.5\n", ""),
            ("wavelength [m],n,k\n5e-7,1.3,1e-9\n9e-7,1.5,1e-5\n", ""),
            ("Wavelength (Å)\tn\tk\n5000\t1.3\t1e-9\n9000\t1.5\t1e-5\n", ""),
            ("No.,L (um),n,k\n1,0.5,1.3,1e-9\n2,0.9,1.5,1e-5\n", ""),
            (",index,wl (um),n,k\n0,0,0.5,1.3,1e-9\n1,1,0.9,1.5,1e-5\n", ""),
            ("name,wl (um),n,dn,k,dk\nice,0.5,1.3,1,1e-9,1\nice,0.9,1.5,1,1e-5,1\n", ""),
            ("wl (um),T (K),n,k\n0.5,266,1.3,1e-9\n0.9,266,1.5,1e-5\n", ""),
            ("E (eV),wl (um),eps1,eps2,n,k\n2.5,0.5,9,9,1.3,1e-9\n1.4,0.9,9,9,1.5,1e-5\n", ""),
            ("wl (um),n,wl (nm),k\n0.5,1.3,400,1e-10\n0.9,1.5,500,1e-9\n,,700,1e-7\n", ""),
            ("n,wl (um),k,wl (um)\n1.3,0.5,1e-10,0.4\n1.5,0.9,1e-7,0.7\n", ""),
            ("wl (um),n,k\n0.5,1.3,1e-9\n\nwl (um),n,k\n0.9,1.5,1e-5\n\nFrom us\n", ""),
            ("0.5 1.3 1e-9 # first\n# a second run\n0.9 1.5 1e-5\n", "unit: um"),
            (rows, "unit: um"),
            ("# a made-up glass\n0.5,1.3,1e-9\n0.9,1.5,1e-5\n", "unit: um"),
            ("Pure water ice,,\n0.5,1.3,1e-9\n0.9,1.5,1e-5\n", "unit: um"),
            (&below("# Refractive index table"), "unit: um"),
            (&below("Ice\nat 266 K\n1 2 3 0 0 = columns\nA B C"), ""),
            (&below("# Pure water ice"), "unit: um"),
            (&below("# Refractive index of ice"), "unit: um"),
            (&below("# Ice at 266 K"), "unit: um"),
            (&below("Pure water ice\n"), "unit: um"),
            (&below("wavelength m k"), "unit: um"),
            (&below("wavelength real imaginary\n(um)"), ""),
            (&below("lambda n k\n(um) (-) (-)"), ""),
            (&below("# columns: wavelength (um), n, k"), ""),
            (&below("#FORMAT=WAVL N K"), "unit: um"),
            (&below("wavelength in um refractive index extinction coefficient"), ""),
            (&below("\"Wavelength (um)\" \"n (ice)\" \"k (ice)\""), ""),
            (&below("% $\\lambda$ [$\\mu$m]  n(λ)  κ(λ)"), ""),
            ("3 0.92\n0.9 1.5 1e-5\n0.5 1.3 1e-9\n1.1 9 9\n", ""),
            (&below("! ice\n* at 266 K\n2 0.92"), ""),
            (&below("ice\n1 2 3 0 0 = columns for wave, Re(n), Im(n), eps1, eps2\nA B C"), ""),
            ("ice\n3 2 1 0 0\nIm(n) Re(n) wave(nm)\n1e-9 1.3 500\n1e-5 1.5 900\n", ""),
            ("ice\n1 -2 3 0 0 = columns\nwave n-1 k\n0.5 0.3 1D-9 7\n0.9 0.5 1D-5 7\n", ""),
        ],
    );
    let table = index_table(YAML.as_bytes(), &options("")).unwrap();
    assert_eq!(table.at(0.0009, Millimetre), Ok(Complex64::new(1.5, 1e-5)));
    assert_eq!(index("1 1.3 0\n2 1.3 0.5\n", "unit: um", 1.5), Ok(Complex64::new(1.3, 0.25)));
}

#[test]
fn known_quantities_are_converted() {
    // (2 + 0.5i)² = 3.75 + 2i, and 4π · 0.5 / 0.6 µm = 104719.755120/cm.
    let pairs = [
        ("eps_real,eps_imag|ε′,ε″|eps1,eps2|e1,e2|Re(ε),Im(ε)|eps',eps\"|ε₁,ε₂", "3.75,2"),
        ("eps_r',eps_r''|EpsRe,EpsIm|er,ei|<e1>,<e2>|eps1_xx,eps2_xx", "3.75,2"),
        ("Real part of the permittivity,Imaginary part of the permittivity", "3.75,2"),
        ("epsilon_2,epsilon_1|Im eps,Re eps", "2,3.75"),
        ("eps_1-1,eps_2|Re(eps-1),Im(eps)", "2.75,2"),
        ("dielectric constant,loss tangent|eps',tan δ|eps_r,tand", "3.75,0.5333333333333"),
        ("n - 1,k|Re(n)-1,Im(n)|n−1,κ|n_minus_1,k|(n-1),k", "1,0.5"),
        ("Delta,Beta|δ,β|1-n,k", "-1,0.5"),
        ("n,alpha (1/cm)|n,α [cm⁻¹]|n,Absorption coefficient (cm^-1)|n,a(/cm)", "2,104719.755120"),
        ("n,alpha_per_m|n,alpha/m-1", "2,10471975.5120"),
        ("extinction coefficient,refractive index|n'',n'|ni,nr|m_im,m_re|k_Si,n_Si", "0.5,2"),
        ("n (300 K),k (300 K)|nReal,nImag|n_o,k_o|Index of refraction,absorption index", "2,0.5"),
    ];
    for (headings, values) in pairs {
        for heading in headings.split('|') {
            assert_all_give([2.0, 0.5], &[(&format!("wl (um),{heading}\n0.6,{values}\n"), "")]);
        }
    }
    assert_all_give(
        [2.0, 0.5],
        &[
            ("# wavelength (um)   n - 1   k\n0.6 1 0.5\n", ""),
            ("# wavelength (um) n - 1 k\n0.6 1 0.5\n", ""),
            ("wave(um) eps_1-1 eps_2 Re(n)-1 Im(n)\n0.6 9 9 1 0.5\n", ""),
            ("wl (um),n,eps1,eps2\n0.6,2,3.75,2\n", ""),
            ("a\n1 2 3 4 5 = columns\nb\n0.6 9 9 3.75 2\n", ""),
            ("a\n-1 0 0 -2 3 = columns\nb\n1 2.75 2\n3 2.75 2\n", ""),
        ],
    );
    assert_all_give([0.5, 2.0], &[("wl (um),eps1,eps2\n0.6,-3.75,2\n", "")]);
    assert_all_give([0.0, 2.0], &[("wl (um),permittivity\n0.6,-4\n", "")]);
    assert_all_give([2.0, 1e-20], &[("wl (um),eps1,eps2\n0.6,4,4e-20\n", "")]);
}

#[test]
fn energies_wavenumbers_and_frequencies_become_wavelengths() {
    // Each value is that at 1 µm, where n is 2. At 0.5 µm, n is 1.
    for (headings, value) in [
        ("Energy (eV)|E/eV|eV|Photon energy [eV]|energy_ev|ω (eV)", 1.239_841_984_3),
        ("E (keV)", 1.239_841_984_3e-3),
        ("hν (meV)", 1_239.841_984_3),
        ("wavenumber (cm-1)|Wave number, 1/cm|frequency (cm⁻¹)|cm^-1|ν/cm-1", 1e4),
        ("f (THz)|Frequency_THz", 299.792_458),
        ("freq (GHz)", 299_792.458),
        ("omega (rad/s)", 1.883_651_567_3e15),
    ] {
        for heading in headings.split('|') {
            let text = format!("{heading};n\n0;7\n{value:e};2\n{:e};1\n", 2.0 * value);
            assert_all_give([1.2, 0.0], &[(&text, "")]);
        }
    }
    assert_all_give(
        [1.2, 0.0],
        &[
            ("# Energy (eV)  n  k\n1.2398419843 2 0\n2.4796839686 1 0\n", "unit: um"),
            ("# listed by wavenumber\n20000 1\n10000 2\n", "unit: cm-1"),
            ("frequency,n\n299.792458,2\n599.584916,1\n", "unit: THz"),
        ],
    );
}

#[test]
fn a_column_that_is_not_understood_is_asked_for() {
    let asks_for = [
        ("n?", "n_o,n_e|n,n_e|n1,n2|a,b|n^2,k|log n,log k|n_g,k|(n-1)*1e6,k|psi,delta|T,R|n_w,n_i"),
        ("n?", "delta n,k|R,I|m,T|dn/dT,k|Brechzahl,Extinktion|n (20 C),n (40 C)|n_ice,k_water"),
        (
            "κ?",
            "n,transmission|n,T|n,I|n,A|n,k x 1000|n,log k|n,k (1/cm)|n,absorbance|n,beta|n_o,k_e",
        ),
        ("κ?", "n,n_g|n,k (1e-6)|n,absorption|n,eps2|n,extinction coefficient (cm-1)|n,error"),
        ("the imaginary part of ε?", "eps_r,sigma (S/m)|eps real,imag|eps,k"),
    ];
    for (wanted, headings) in asks_for {
        for heading in headings.split('|') {
            let text = format!("wavelength (um),{heading}\n0.5,1.5,0.1\n0.7,1.6,0.2\n");
            assert_all_refused(&[(&text, "", &format!("which column is {wanted}"))]);
        }
    }
    let below = |text: &str| format!("{text}\n0.5 1.3 0.1\n0.9 1.5 0.2\n");
    let (n, wavelength) = ("which column is n?", "which column is the wavelength?");
    assert_all_refused(&[
        (&below("Wellenlaenge Brechzahl Extinktion"), "unit: um", n),
        (&below("# L T R"), "unit: um", n),
        (&below("# x y z"), "unit: um", n),
        (&below("# the permittivity of silicon"), "unit: um", "line 1 suggests"),
        (&below("# permittivity\nwavelength real imag"), "unit: um", n),
        (&below("# 1: wavelength\n# 2: k\n# 3: n"), "unit: um", "line 2 suggests"),
        (&below("# listed against photon energy from one to three"), "unit: um", "line 1 suggests"),
        (&below("wavelength n"), "unit: um", "line 1 suggests"),
        (&below("wavelength n k\n(um) (-) (1e-6)"), "", "which column is κ?"),
        (&below("thickness(um) n k"), "", wavelength),
        (&below("omega(THz) n k"), "", wavelength),
        ("a,b\n0.6,1,33\n", "unit: um", "line 1 suggests"),
        (&below("# size Q_ext albedo"), "unit: um", n),
        ("wavelength,n\n0.6,1,33\n", "unit: um", "line 1 suggests"),
        ("0.5 1.3 0.1 7\n0.9 1.5 0.2 7\n", "unit: um", "more than three"),
        ("1 0.5 1.3\n2 0.9 1.5\n", "unit: um", "seems to number the rows"),
        ("wl,n,x2,k\n0.5,1.3,0.4,0\n0.9,1.5,0.8,0\n", "unit: um", wavelength),
        ("wl_n,wl_k,n,k\n0.5,0.4,1.3,0\n0.9,0.8,1.5,0\n", "unit: um", wavelength),
        ("wavelength (nm),k\n500,0.01\n700,0.02\n", "", "no values of n"),
    ]);
}

#[test]
fn the_user_answers_with_headings_or_numbers() {
    let crystal = "wl (um),n_e,k_e,n_o,k_o\n0.6,9,9,2,0.5\n";
    let grids = "0.6 2 0.5 9\n0.7 9 0.6 0.5\n";
    let headed = |headings: &str| format!("{headings}\n{grids}");
    assert_all_give(
        [2.0, 0.5],
        &[
            (crystal, "n: n_o"),
            (crystal, "n: 4; k: K_O"),
            ("wl (um),n_e-1,n_o-1,k\n0.6,9,1,0.5\n", "n: 3"),
            ("x,y,z\n0.5,0.6,2\n", "unit: um; wavelength: y; n: z; k: x"),
            ("0.6 3.75 2\n", "unit: um; wavelength: 1; eps1: 2; eps2: 3"),
            (grids, "unit: um; wavelength: 1 and 3; n: 2; k: 4"),
            (&headed("x n x k"), "unit: um; wavelength: 1"),
            (&headed("wl_n n wl_k k"), "unit: um; wavelength: 1"),
        ],
    );
    assert_all_give(
        [2.0, 0.0],
        &[
            ("wl (um),n_o,n_e\n0.6,2,9\n", "n: n_o"),
            ("wl (um),n,transmission\n0.6,2,0.9\n", "k: 0"),
            ("x,y\n0.6,2\n", "unit: um; wavelength: x; n: y"),
            (crystal, "n: n_o; k: 0"),
        ],
    );
    assert_all_refused(&[
        (crystal, "n: n_x", "no column for `n: n_x`; the columns are 1 \"wl (um)\", 2 \"n_e"),
        ("wl (um),eps1,eps2\n0.6,3.75,2\n", "n: 2", "name it with `eps1: …`"),
        ("wl (um),a,b\n0.6,2,0.5\n", "n: a", "which column is κ?"),
        (crystal, "n: 2; eps2: 3", "not both"),
        (YAML, "n: 2", "must name none"),
    ]);
}

fn formula(number: usize, coefficients: &str) -> String {
    format!(
        "DATA:\n  - type: formula {number}\n    wavelength_range: 0.3 2.5\n    \
         coefficients: {coefficients}\n"
    )
}

#[test]
fn the_nine_formulas_are_evaluated_at_the_wavelength() {
    // Each is worked out from the database's documentation at λ = 2 µm.
    for (number, coefficients, expected) in [
        (1, "0.5 3 1 0.1 3", (1.5f64 + 12.0 / 3.0 - 0.4 / 5.0).sqrt()),
        (2, "0.5 3 1 0.1 3", (1.5f64 + 12.0 / 3.0 + 0.4).sqrt()),
        (3, "2 0.5 3 4 -2", 7f64.sqrt()),
        (4, "2 3 1 0.5 2 0.7 3 9 0.5 0.25 4", (2.0f64 + 6.0 / 3.75 + 5.6 + 4.0).sqrt()),
        (4, "2 3 1 0.5 2 0 0 4 1", 3.6f64.sqrt()),
        (5, "1.5 0.4 -2 0.16 -4", 1.61),
        (6, "0.1 3 10.25 1 5.25", 1.6),
        (7, "3 0.4 0.5 0.1 0.01 0.001", 3.624 + 0.4 / 3.972 + 0.5 / (3.972 * 3.972)),
        (8, "0.2 0.15 1 0.025", 2.0),
        (9, "2 3 1 0.5 1.5 0.75", 3.25f64.sqrt()),
    ] {
        let index = index(&formula(number, coefficients), "", 2.0).unwrap();
        assert!((index - expected).norm() < 1e-14, "formula {number}: {index}");
    }

    // Malitson's fused silica has n = 1.458464 at the d line of helium.
    let silica = formula(1, "0 0.6961663 0.0684043 0.4079426 0.1162414 0.8974794 9.896161");
    let table = index_table(silica.as_bytes(), &options("")).unwrap();
    assert!((table.at(587.5618, Nanometre).unwrap() - 1.458464).norm() < 1e-6);

    let absorbing = formula(5, "1 0.36 -2")
        + "  - type: tabulated k\n    data: |\n      0.5 1e-9\n      0.9 1e-5\n\
           PROPERTIES:\n  thermal_dispersion:\n    - type: formula A\n      coefficients: 1 2\n";
    assert_all_give([2.0, 1e-8], &[(&absorbing, "")]);
    assert!(index(&absorbing, "", 1.2).unwrap_err().contains("from 0.5 to 0.9 um"));
    assert!((index(&absorbing, "k: 0", 1.2).unwrap() - 1.25).norm() < 1e-14);
    assert!(index(&absorbing, "k: 0", 2.6).unwrap_err().contains("from 0.3 to 2.5 um"));
}

#[test]
fn a_table_is_never_guessed_at_or_extended() {
    let wide = "0.6".to_owned() + &" 1".repeat(1000);
    assert_all_refused(&[
        ("0.7 1.3\n0.9 1.5\n", "unit: um", "0.6 um is outside the table, which runs from 0.7 to"),
        (YAML, "unit: nm", "are in um, but `unit` says nm"),
        ("E (eV),n\n1,2\n3,2\n", "unit: keV", "are in eV, but `unit` says keV"),
        ("energy,n\n1,2\n3,2\n", "unit: um", "\"energy\" cannot be in um"),
        ("wl,n,k\n0.3,1.3,0\n1.5,1.5,0\n", "", "does not say in which unit"),
        ("# a film of 20 nm\nwavelength n k\n0.3 1.3 0\n", "", "does not say in which unit"),
        ("# wavelength, and depth in nm\nwl n k\n0.3 1.3 0\n", "", "does not say in which unit"),
        ("wl,n,alpha\n0.6,2,9\n", "unit: um", "absorption coefficient is not clear"),
        ("wl,n,alpha (1e4 cm-1)\n0.6,2,9\n", "unit: um", "absorption coefficient is not clear"),
        ("1 1.3 0\n2 1.4 0\n1 1.2 0\n", "unit: um", "on line 3, the wavelengths turn back"),
        ("0.1 1.3 -0.1\n2 1.4 -0.1\n", "unit: um", "neither may be negative"),
        ("wl,eps1,eps2\n0.6,2,-1\n", "unit: um", "neither may be negative"),
        ("wl,n,k\n0.1,1.3,\n2,1.4,\n", "unit: um", "column 3 is empty"),
        ("wl,n,k\n0.1,1.3,0\n1,1.3,\n2,1.4,0\n", "unit: um", "on line 3, a value is missing"),
        ("wl,n,k\n0.1,1.3,0\n1,1,3,0\n", "unit: um", "on line 3, there are 4 values"),
        ("wl,n\n0.6,1.3\nwarm,ice\n0.7,1.3\n", "unit: um", "on line 3, another table"),
        ("3 0.92\n0.5 1.3 0\n0.9 1.5 0\n", "", "2 rows follow"),
        (&wide, "unit: um", "over 1000 columns"),
        (&formula(10, "1"), "", "no formula 10"),
        (&formula(8, "1 2 3 4 5"), "", "1 to 4 coefficients"),
        (&formula(3, "-1"), "", "no finite, real n"),
        ("DATA:\n  - type: formula 2\n", "", "needs a `wavelength_range`"),
        ("DATA:\n  - type: tabulated n2\n", "", "`tabulated n2`"),
        (&YAML.replace("0.9 1.5", "0.9 x"), "", "on line 7, `x`"),
        ("a: &a [1]\nDATA: *a\n", "", "alias"),
    ]);
}

/// A heading, and the value under it at a wavelength in µm where the index is m.
type Written = (&'static str, fn(f64, Complex64) -> f64);

const AXES: [Written; 5] = [
    ("wavelength (nm)", |wavelength, _| wavelength * 1e3),
    ("λ [Å]", |wavelength, _| wavelength * 1e4),
    ("Energy (eV)", |wavelength, _| 1.239_841_984_332 / wavelength),
    ("wavenumber (cm-1)", |wavelength, _| 1e4 / wavelength),
    ("f (THz)", |wavelength, _| 299.792_458 / wavelength),
];
const PAIRS: [[Written; 2]; 5] = [
    [("n", |_, m| m.re), ("k", |_, m| m.im)],
    [("n - 1", |_, m| m.re - 1.0), ("extinction coefficient", |_, m| m.im)],
    [("delta", |_, m| 1.0 - m.re), ("beta", |_, m| m.im)],
    [("Re(eps)", |_, m| (m * m).re), ("Im(eps)", |_, m| (m * m).im)],
    [("refractive index", |_, m| m.re), ("alpha (1/cm)", |at, m| 4e4 * PI * m.im / at)],
];

proptest! {
    #![proptest_config(seeded(1))]

    #[test]
    fn a_spectrum_is_the_same_however_it_is_tabulated(
        spectrum in prop::collection::vec((0.01..1.0, 0.1..4.0, 1e-3..5.0), 3..8),
        axis in prop::sample::select(&AXES[..]),
        pair in prop::sample::select(&PAIRS[..]),
        order in Just([0, 1, 2, 3]).prop_shuffle(),
        (separator, mark) in prop::sample::select(
            &[(",", "."), (";", ","), ("\t", ","), ("\t", "."), (" ", "."), ("   ", ",")][..]
        ),
        lead in prop::sample::select(&["", "# ", "A sample of ours\n\n"][..]),
        descends in any::<bool>(),
    ) {
        let mut wavelength = 0.2;
        let mut rows = Vec::new();
        for (step, n, kappa) in spectrum {
            wavelength += step;
            rows.push((wavelength, Complex64::new(n, kappa)));
        }
        if descends {
            rows.reverse();
        }
        let columns = [axis, pair[0], pair[1], ("error", |_, _| 0.25)];
        let columns = order.map(|position| columns[position]);
        let mut text = lead.to_owned() + &columns.map(|column| column.0).join(separator);
        for &(wavelength, m) in &rows {
            let cells = columns.map(|column| format!("{:e}", column.1(wavelength, m)).replace('.', mark));
            text += &format!("\n{}", cells.join(separator));
        }
        for &(wavelength, m) in &rows[1..rows.len() - 1] {
            let read = index(&text, "", wavelength);
            prop_assert!(read.as_ref().is_ok_and(|read| (read - m).norm() < 1e-7), "{text}: {read:?}");
        }
    }

    #[test]
    fn a_heading_with_a_strange_word_is_never_read(
        word in "[b-d][j-l][p-q][a-z]{0,3}",
        form in prop::sample::select(&["?,k", "n,?", "n ?,k", "n,k_?", "eps1,?", "?,?_2"][..]),
        separator in prop::sample::select(&[",", ";", "\t", "  "][..]),
    ) {
        let text = format!("wl (um),{}\n0.5,1.5,0.1\n0.7,1.6,0.2\n", form.replace('?', &word));
        let read = index(&text.replace(',', separator), "", 0.6);
        prop_assert!(read.as_ref().is_err_and(|cause| cause.contains("which column")), "{read:?}");
    }

    #[test]
    fn a_damaged_table_gives_a_passive_index_or_is_refused(
        sample in prop::sample::select(vec![
            YAML.to_owned(),
            formula(4, "2 3 1 0.5 2 0.7 3 9 0.5"),
            "a\n-1 0 0 -2 3 = columns\nb\n1 2.75 2\n3 2.75 2\n".to_owned(),
            "! ice\n2 0.92\n0.5 1.3 1e-9\n0.9 1.5 1e-5\n".to_owned(),
            "wl,n\n0.5,2\n3,4\n\nwl,k\n0.5,0\n3,1\n".to_owned(),
            "E (eV);ε′;ε″\n1;2,5;0,1\n3;2,5;0,2\n".to_owned(),
        ]),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..4usize, 0..14usize), 1..5),
    ) {
        let words = ["", "-", "99", "1e308", "nan", "\n", " ", "0", ",", "\"", "(", "é", "#", ":"];
        let mut bytes = sample.into_bytes();
        for (place, length, word) in edits {
            let at = place.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at + length), words[word].bytes());
        }
        match index_table(&bytes, &options("unit: um")).and_then(|table| table.at(0.6, Micrometre)) {
            Ok(m) => prop_assert!(m.is_finite() && m.re >= 0.0 && m.im >= 0.0),
            Err(cause) => prop_assert!((10..2000).contains(&cause.len())),
        }
    }
}
