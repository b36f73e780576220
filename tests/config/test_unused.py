import pytest
from runs import SMALL

from rotorlife.config.campaign import CampaignConfig
from rotorlife.config.steps.lrfd import CalibrateSettings
from rotorlife.config.unused import unused_settings

FLAP, SPREAD = SMALL["channels"]["flap"], {"distribution": "lognormal", "mean": 1, "cov": 0.1}
MAST = {"files": "*", "time": "t", "wind": "v", "stamp": "end"}
HISTORY = {"file": "scada.csv", "wind": "v"}
PART = {"sn_stress": "range", "sn_log10_k": 27, "section_modulus": 40}
MATERIAL = {"sn_exponent": 10, "log10_k": 27}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, None),
        ({"channels": {"flap": FLAP | {"classes": 128}}}, "channels.flap.classes"),
        ({"channels": {"flap": FLAP | {"classes": 128, "counter": "fatpack"}}}, None),
        ({"quality": {"screen": False, "flat_seconds": 9}}, "quality.flat_seconds"),
        ({"records": {"files": "*", "wind": "v", "sample_rate": 5, "time_unit": "ms"}}, "records.time_unit"),
        ({"records": {"files": "*", "time": "t", "mast": MAST}}, "records.mast.stamp"),
        (
            {"site": {"iec_class": "II", "iec_edition": 3, "mean_turbulence": 0.1, "turbulence_cov": 0.2}},
            "iec_edition",
        ),
        ({"site": {"iec_class": "IIB", "iec_edition": 3}}, None),
        ({"history": HISTORY}, None),
        ({"history": HISTORY | {"stamp": "end"}}, "history.stamp"),
        ({"history": HISTORY | {"wind_std_gain": 1.2}}, "history.wind_std_gain"),
        ({"history": HISTORY | {"target_beta": 3.7}}, "history.target_beta"),
        ({"history": HISTORY | {"target_beta": 3.7}, "service_life": {"channels": {"flap": PART}}}, None),
        ({"extremes": {}, "uncertainty": {"load": {"gauge": SPREAD}}}, "extreme loads"),
        ({"safety_factors": MATERIAL, "design": {"life_years": SPREAD | {"mean": 20}}}, "fixed life"),
    ],
)
def test_a_key_that_another_makes_ineffective_is_named(changes, words):
    flags = unused_settings(CampaignConfig.model_validate(SMALL | changes).model_dump(mode="json"))
    assert [words in flag.text for flag in flags] == [True] * bool(words)


def test_standstill_that_the_history_shows_is_not_counted_again():
    keys = SMALL | {"service_life": {"channels": {"flap": PART | {"availability": 0.9}}}}
    CampaignConfig.model_validate(keys | {"history": HISTORY})
    with pytest.raises(ValueError, match="a second time, beside `history"):
        CampaignConfig.model_validate(keys | {"history": HISTORY | {"running": {"column": "n", "above": 2}}})


def test_a_parts_modulus_gives_no_pf_against_a_resistance_without_a_size():
    part = {"service_life": {"channels": {"flap": {"sn_stress": "range", "sn_log10_k": 27}}}}
    keys = SMALL | part | {"channels": {"flap": FLAP | {"section_modulus": 40}}}
    sized = keys | {"design": {"resistance": SPREAD | {"mean": 1e27}}}
    configs = map(CampaignConfig.model_validate, (keys, sized))
    assert [CalibrateSettings.of(config, "flap").section_modulus for config in configs] == [None, 40]
