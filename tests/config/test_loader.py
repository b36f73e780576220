import pytest

from rotorlife.config.campaign import CampaignConfig
from rotorlife.config.loader import load
from rotorlife.errors import InputError

FULL = """\
records: {files: "data/*.outb", time: Time, wind: Wind1VelX}   # é
channels:
  flap: {column: RootMyb1, sn_exponent: 10, min_range: auto}
site: {iec_class: IIB, cut_in: 4, cut_out: 25}
quality: {screen: true}
bins: {wind: 8, turbulence: [0.05, 0.1, 0.3]}
bootstrap: {unit: record, resamples: 1000}
surfaces: {form: auto, v_ref: 7.5, i_ref: 0.15}
design: {life_years: 20, resistance: {distribution: weibull, cov: 0.7}, target_pf: [1e-2, 1e-3, 1e-4, 1e-5]}
seed: 1
results: results
"""


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "c.yaml").write_bytes(text.encode(encoding))
    return load(tmp_path / "c.yaml", CampaignConfig)


def test_every_key_of_the_example_is_taken_and_survives_a_job_spec(tmp_path):
    config = read(tmp_path, FULL)
    assert config.design.target_pf == [0.01, 0.001, 0.0001, 0.00001]
    assert CampaignConfig.model_validate(config.model_dump(mode="json")) == config


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\r\n", "\r", " \t\n\n"])
def test_a_config_reads_the_same_however_it_is_saved(tmp_path, encoding, ending):
    assert read(tmp_path, FULL.replace("\n", ending), encoding) == read(tmp_path, FULL)


def test_keys_and_choices_may_be_in_any_letter_case(tmp_path):
    assert read(tmp_path, FULL.replace("bootstrap: {unit: record", "Bootstrap: {UNIT: Record")) == read(
        tmp_path, FULL
    )


def test_a_heading_without_keys_takes_the_defaults(tmp_path):
    assert read(tmp_path, FULL.replace("{screen: true}", "")) == read(tmp_path, FULL)


def test_words_that_old_yaml_takes_for_other_things_stay_text(tmp_path):
    config = read(
        tmp_path, FULL.replace("flap: {column: RootMyb1", "no: {column: 1:30").replace(": results", ": 010")
    )
    assert (config.channels["no"].column, config.results) == ("1:30", "010")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("resamples", "resampels", r"line 7: bootstrap.resampels: unknown key; did you mean 'resamples'\?"),
        ("seed: 1", "sead: 1", "line 10: sead: unknown key; did you mean 'seed'"),
        ("cov: 0.7", "covv: 0.7", "design.resistance.covv: unknown key; did you mean 'cov'"),
        ("sn_exponent: 10, ", "", "line 3: channels.flap.sn_exponent: this key is required"),
        ("sn_exponent: 10", "sn_exponent: -3", "channels.flap.sn_exponent: should be greater"),
        ("sn_exponent: 10", "sn_exponent: true", "channels.flap.sn_exponent: should be a number"),
        (
            "min_range: auto",
            "min_range: automatic",
            "min_range: should be 'auto', or should be a valid number",
        ),
        ("0.05, 0.1, 0.3", "0.3, 0.1", "increasing"),
        ("0.05, 0.1, 0.3", "0,05, 0,1", "line 6: .*decimal comma"),
        ("v_ref: 7.5", "v_ref: 7,5", "line 8: .*decimal comma"),
        ("seed: 1", "seed: 1\nseed: 2", "line 11: 'seed' is given twice"),
        ("  flap", "\tflap", "line 3: .*spaces, not tabs"),
        ("data/*", "C:\\data\\*", "forward slashes"),
        ("min_range: auto", "section_modulus: 3", "add a `mean` to design.resistance"),
        ("seed: 1", "seed: !!python/name:os.system", "not valid YAML"),
        ("seed: 1", "seed: &a [*a]", "refers to itself"),
    ],
)
def test_a_mistake_gets_its_line_its_key_and_a_remedy(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, FULL.replace(old, new))


@pytest.mark.parametrize("text", ["", "- a\n- b\n", "\x00\x01\x02", "a,b\n1,2\n"])
def test_a_file_that_is_no_config_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"c\.yaml"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("seed: 1", "seed: " + "7" * 5000, "line 10: seed: a number has more than the limit of 1,000 digits"),
        ("seed: 1", "seed: !!int one", "a value cannot be read"),
        (
            "wind: 8",
            f"wind: {list(range(202))}",
            "bins.wind: .*202 edges make more than the limit of 200 bins",
        ),
    ],
    ids=["seed", "tag", "edges"],
)
def test_endless_numbers_and_lists_are_refused(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, FULL.replace(old, new))
