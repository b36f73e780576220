import re

import pytest
from farow_inputs import correlated, example

from rotorlife.config.farow import load_case
from rotorlife.distributions import Lognormal, Normal, Triangular, Uniform, Weibull
from rotorlife.errors import InputError
from rotorlife.fatigue.farow import parse_case, read_case

TEXT = example(2, curve=True)


def meaning(case):
    variables = {keyword: parameter.variable for keyword, parameter in case.parameters.items()}
    pairs = [(pair.first, pair.second, pair.value) for pair in case.correlations]
    return variables, pairs, case.lives, case.relax, case.nsim, case.seed, case.sensitivity, case.warnings


def blocks_reversed(text):
    return "\n".join(match[0] for match in list(re.finditer(r"(?s)\*START_(\w+).*?\*END_\1", text))[::-1])


SPELLINGS = {
    "commas": lambda text: re.sub(" +", ",", text),
    "tabs": lambda text: re.sub(" +", "\t", text),
    "equals signs": lambda text: re.sub(" +", " = ", text),
    "lower case": str.lower,
    "indented": lambda text: text.replace("\n", " \n\n  "),
    "long keywords": lambda text: text.replace("TARLIF", "TARLIFE").replace("MEANST", "MEANSTRESS"),
    "Fortran numbers": lambda text: text.replace("2.0E18", "+.2D+19").replace("C       7", "C 7."),
    "values on the next line": lambda text: re.sub(r"(RELAX|NSIM|SEED)=", r"\1\n", text),
    "any order": blocks_reversed,
    "text after the end": lambda text: text + "*START_DIST\nC 0 1\n",
    "comments that name markers": lambda text: (
        "*START_DIST must come first\n*END_name closes it\n*END_OF_FILE ends all\nC 0 1\n*****\n" + text
    ),
    "words after markers": lambda text: re.sub(r"(\*\w+)", r"\1 (see the manual)", text),
    "constants by code 0": lambda text: text.replace("B       1", "B       0"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_of_one_case(name):
    assert meaning(parse_case(SPELLINGS[name](TEXT))) == meaning(parse_case(TEXT))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_from_dos_and_windows(tmp_path, encoding):
    (tmp_path / "A.IN").write_bytes(("Blad \xe9\n" + TEXT + "\x1a").replace("\n", "\r\n").encode(encoding))
    assert meaning(read_case(tmp_path / "A.IN")) == meaning(parse_case(TEXT))


@pytest.mark.parametrize(
    ("line", "variable"),
    [
        ("0 4", 4.0),
        ("1 4 .5", Normal(4, 0.5)),
        ("2 4 .5", Lognormal(4, 0.5)),
        ("3 4 .5", Weibull(4, 0.5)),
        ("5 -4 .5", Normal(-4, 2)),
        ("6 4 .5", Lognormal(4, 2)),
        ("7 4 .5", Weibull(4, 2)),
        ("7 4 0", 4.0),
        ("8 1 4", Uniform(1, 4)),
        ("8 4 4", 4.0),
        ("9 1 4 2", Triangular(low=1, high=4, mode=2)),
    ],
)
def test_distribution_codes(line, variable):
    assert parse_case(example(1, f"MEANST {line}")).parameters["MEANST"].variable == variable


def test_code_4_has_its_four_moments():
    x = parse_case(example(1, "SCF 4 3.5 .35 .3 3.4")).parameters["SCF"].variable
    assert (x.mean, x.std, x.skewness, x.kurtosis) == pytest.approx((3.5, 0.35, 0.3, 3.4), abs=1e-3)


def test_only_the_dist_block_is_needed():
    case = parse_case(TEXT[: TEXT.index("*START_CORRELATION")])
    assert (case.correlations, case.lives, case.nsim, case.sensitivity) == ((), (), 0, False)


def test_lives_reach_max_despite_rounding():
    assert parse_case(example(1, "MIN 0", "MAX .3", "STEP .1", curve=True)).lives == (0.1, 0.2, 0.3)


ONE = example(1, curve=True)
MISTAKES = [
    (ONE.replace("VMAX    1  50      0\n", ""), 2, "missing VMAX"),
    (ONE.replace("VBAR", "VBAT"), 8, "Did you mean VBAR"),
    (ONE.replace("F0 ", "FO "), 4, "Did you mean F0"),
    (ONE.replace("RMSC", "stresses in MPa\nRMSC"), 5, "Comments must stand outside"),
    (example(1, "B 0 7.3\nB 0 8"), 12, "twice"),
    (example(1, "C 11 5E21 .6"), 3, "code from 0 to 9"),
    (example(1, "C 7 5E21"), 3, "needs mean, cov"),
    (example(1, "C 7 5E999 .6"), 3, "not a number"),
    (example(1, "C 7 nan .6"), 3, "not a number"),
    (example(1, "C 7 5E21 3E21"), 3, "std over the mean"),
    (example(1, "RMSC 5 4,5 0"), 5, "decimals with a point"),
    (example(1, "RMSC 5 4.5 -.1"), 5, "negative"),
    (example(1, "SCF 6 -3.5 .1"), 6, "positive"),
    (example(1, "DELTA 9 .5 1 2"), 19, "mode between"),
    (example(1, "MEANST 5 90 .2"), 7, "reaches the ultimate strength"),
    (example(1, "AVAIL 0 95"), 20, "fraction"),
    (example(1, "TARLIF 0 0"), 10, "positive"),
    (example(1, "F0 0 0"), 4, "cycle rate"),
    (correlated(ONE, "C ULTST .5"), 23, "ULTST, which is a constant"),
    (correlated(ONE, "C C .5"), 23, "itself"),
    (correlated(ONE, "C SCF 1.5"), 23, "from -1 to 1"),
    (correlated(ONE, "C SCF 0,5"), 23, "decimals with a point"),
    (correlated(ONE, "C SCF .5", "C SCF .4"), 24, "two correlations"),
    (correlated(ONE, "C VBAR -.99"), 23, "cannot have a correlation"),
    (correlated(ONE, "F0 VBAR .9", "VBAR RMSC .9", "F0 RMSC -.9"), 25, "not positive definite"),
    (ONE.replace("*END_DIST\n", ""), 21, r"Put \*END_DIST first"),
    (ONE.replace("*START_CORRELATION", "*START_CORELATION"), 22, r"Did you mean \*START_CORRELATION"),
    (ONE.replace("*START_OTHER\n", ""), 33, r"no \*START_OTHER"),
    (ONE[: ONE.index("*END_OTHER")], 29, "never ends"),
    (ONE.replace("STEP  1", "STEP 0"), 24, "STEP > 0"),
    (ONE.replace("STEP  1", "STEP 1E-9"), 24, "larger STEP"),
    (ONE.replace("STEP  1", ""), 24, "lacks STEP"),
    (ONE.replace("RELAX=0", "RELAX=2"), 30, "from 0 to 1"),
    (ONE.replace("NSIM=0", "NSIM"), 32, "no value"),
    (ONE.replace("131071", "-1"), 33, "whole number"),
]


@pytest.mark.parametrize(("text", "line", "cause"), MISTAKES, ids=[cause for *_, cause in MISTAKES])
def test_a_mistake_gets_its_line_and_cause(text, line, cause):
    with pytest.raises(InputError, match=f"^A.IN, line {line}: .*{cause}"):
        parse_case(text, "A.IN")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (example(1, "SCF 0 3.5 .1"), "'.1' is ignored"),
        (example(1, "F1 5 0 .1"), "F1 is the constant 0"),
        (ONE.replace("YES", "Y"), "anything but YES"),
    ],
    ids=["leftover", "cov of zero", "Y"],
)
def test_what_is_passed_over_is_said(text, warning):
    (found,) = parse_case(text).warnings
    assert warning in found


def test_the_same_case_in_yaml(examples):
    assert meaning(load_case(examples / "farow_example1.yaml")) == meaning(parse_case(ONE))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  VMAX: 50\n", "", "line 4: parameters: missing VMAX"),
        ("VBAR: {", "VBAT: {", "line 10: .*Did you mean VBAR"),
        ("mean: 7.0", "mean: 90", "line 9: .*ultimate strength"),
        ("correlation: []", "correlation: [[C, B, 0.5]]", "line 23: .*B, which is a constant"),
        ("step: 1", "step: 0", "line 24: .*STEP > 0"),
    ],
)
def test_mistakes_in_yaml_get_their_lines(examples, tmp_path, old, new, message):
    (tmp_path / "case.yaml").write_text((examples / "farow_example1.yaml").read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        load_case(tmp_path / "case.yaml")
