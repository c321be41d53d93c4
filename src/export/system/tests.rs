use super::*;
use crate::export::{Expression, Style, Target};

fn name(id: &str) -> Math {
    Math::name(id)
}

fn render(system: &System, target: Target, renames: &[(&str, &str)]) -> Result<String> {
    let renames = renames.iter().map(|&(old, new)| (old.into(), new.into()));
    let style = Style {
        target,
        renames: renames.collect(),
        ..Style::default()
    };
    Ok(Expression::from(system.clone()).render(&style)?.text)
}

/// A law with every kind of node, and labels and a remark that try to leave their place.
fn law() -> System {
    let share = |run: &str| name(run) / (name(run) + name("threshold"));
    let writes = name("c_0") + name("c_1") * share("L_1") - name("c_2") * share("L_2");
    let root = (-(name("c_2") * name("L_2")) / -(name("c_1") * name("L_1"))).sqrt();
    let is_inside = Math::from(1).below(name("s")).and(name("s").at_most(1e5));
    let best = (name("L_2") - name("s") * name("L_1")) / (name("s") - 1);
    let best = Math::cases(vec![(is_inside, best.floor().max(0))], f64::INFINITY.into());
    let time = name("nvm_writes") * name("nvm_write_ns") / 2.5e7 + name("threshold").pow(2).ln();
    let row = |text: &str, values: [f64; 5]| ConstantRow {
        texts: vec![text.into()],
        knots: Vec::new(),
        columns: values.map(|value| vec![value]).into(),
    };
    System {
        name: "law".into(),
        title: "a \"law\" \\".into(),
        symbols: vec![Name::new("threshold").latex("K"), Name::new("nvm_write_ns")],
        equations: vec![
            Equation::result(Name::new("nvm_writes").meaning("NVM's writes"), writes).approximate(),
            Equation::step(Name::new("s"), root),
            Equation::result(Name::new("best"), best),
            Equation::result(Name::new("memory_ns"), time),
        ],
        constants: Some(Constants {
            scope: String::new(),
            headings: vec!["trace".into()],
            columns: ["c_0", "c_1", "L_1", "c_2", "L_2"].map(Name::new).into(),
            rows: vec![
                row("a_b \"??/\\", [1.25e6, 3e7, 2.5, 4e6, 80.0]),
                row("plain", [-17.5, 1e5, 1.0, 0.0, 1.5e-4]),
            ],
            along: None,
        }),
        remarks: vec!["Of */ x /* *) (* 100%\nprint(1).".into()],
        ..System::default()
    }
}

#[test]
fn expressions_are_tidied_as_they_are_built() {
    let (a, b, k) = (|| name("a"), || name("b"), || name("K"));
    let fit = (Math::from(-2.5e7) + k().sqrt() * -5e7) / (Math::from(1.0) + k().sqrt() * -52.5);
    let cases = [
        (fit, "(2.5e7 + 5e7*sqrt(K))/(52.5*sqrt(K) - 1)"),
        (a() * 1 + b() * 0.0 + 0, "a"),
        (-a() + b(), "b - a"),
        (-a() / -b(), "a/b"),
        (a() - (b() - k()), "a + K - b"),
        (a() * (b() / (b() + k())) * 2, "2*a*b/(b + K)"),
        (a() / (b() / k()), "a*K/b"),
        (a() / (b() * k()), "a/(b*K)"),
        ((-a()).pow(b() - 1), "(-a)^(b - 1)"),
        (a().pow(2).pow(-1), "(a^2)^(-1)"),
        (Math::from(1) / 4 + a() + Math::from(1) / 2, "3/4 + a"),
    ];
    for (right, expected) in cases {
        let system = System {
            equations: vec![Equation::result(Name::new("y"), right)],
            ..System::default()
        };
        let text = render(&system, Target::Text, &[]).unwrap();
        assert_eq!(text, format!("y = {expected}\n"));
    }
}

#[test]
fn a_system_is_evaluated_with_a_row_of_its_constants() {
    let value = |id, row| law().value(id, row, &[("threshold", 20.0)]);
    assert_eq!(value("nvm_writes", 0), 1.25e6 + 3e7 / 9.0 - 3.2e6);
    assert_eq!(value("best", 0), 70.0);
    assert_eq!(value("best", 1), f64::INFINITY);
}

#[test]
fn a_system_prints_in_every_language() {
    let targets = Target::ALL.iter().filter(|to| **to != Target::Prism);
    let renames = [("memory_ns", "double"), ("nvm_write_ns", "lambda")];
    let texts = targets.map(|&to| format!("--- {to}\n{}", render(&law(), to, &renames).unwrap()));
    insta::assert_snapshot!(texts.collect::<String>());
}

#[test]
fn a_constant_without_a_value_is_refused() {
    let mut system = law();
    system.equations[1].right = f64::NAN.into();
    assert!(render(&system, Target::C, &[]).is_err());
}
