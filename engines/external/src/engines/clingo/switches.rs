//! The options of `clingo --help=3` that leave the models as they are, and that both 5.4 and 5.8 have.
//!
//! `--supp-models` and `--no-ufs-check` compute something else, and `--rewrite-minimize` shows atoms of its own.
//! `--heuristic=unit` and `--enum-mode=domRec` need other options.

use crate::switches::Choice;

pub(super) const SWITCHES: &[Choice] = &[
    // Preprocessing.
    Choice::of(&["--eq=0", "--eq=1", "--eq=-1"]),
    Choice::of(&["--backprop"]),
    Choice::of(&["--no-gamma"]),
    Choice::of(&["--eq-dfs"]),
    Choice::of(&["--sat-prepro=1", "--sat-prepro=2", "--sat-prepro=3"]),
    // Translations.
    Choice::of(&[
        "--trans-ext=all",
        "--trans-ext=choice",
        "--trans-ext=card",
        "--trans-ext=weight",
        "--trans-ext=scc",
        "--trans-ext=integ",
        "--trans-ext=no",
    ]),
    Choice::of(&["--keep-facts"]).unless(&["--preserve-facts"]),
    // Search.
    Choice::of(&[
        "--configuration=frumpy",
        "--configuration=jumpy",
        "--configuration=handy",
        "--configuration=crafty",
        "--configuration=trendy",
        "--configuration=many",
    ]),
    Choice::of(&["--heuristic=berkmin", "--heuristic=vmtf", "--heuristic=domain", "--heuristic=none"])
        .unless(&["--no-lookback"]),
    Choice::of(&["--lookahead=atom", "--lookahead=body", "--lookahead=hybrid"]),
    Choice::of(&["--sign-def=pos", "--sign-def=neg", "--sign-def=rnd"]),
    Choice::of(&["--loops=distinct", "--loops=shared", "--loops=no"]),
    Choice::of(&["--partial-check=1", "--partial-check=50"]),
    Choice::of(&["--acyc-prop=0"]),
    // Enumeration.
    Choice::of(&["--enum-mode=bt", "--enum-mode=record"]).unless(&["-e"]),
    Choice::of(&["--restart-on-model"]),
    // Optimisation.
    Choice::of(&[
        "--opt-strategy=bb,hier",
        "--opt-strategy=bb,inc",
        "--opt-strategy=bb,dec",
        "--opt-strategy=usc,oll",
        "--opt-strategy=usc,one",
        "--opt-strategy=usc,k",
        "--opt-strategy=usc,pmres",
        "--opt-strategy=usc,oll,7",
    ]),
    Choice::of(&["--opt-heuristic=sign", "--opt-heuristic=model"]),
    // Threads.
    Choice::of(&["--parallel-mode=2,compete", "--parallel-mode=3,split"]).unless(&["-t"]),
];
