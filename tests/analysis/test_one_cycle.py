import numpy as np

from rotorlife import Campaign, fit_campaign
from rotorlife.synthetic import simulate_record


def test_a_storms_cycle_decides_only_where_the_site_has_such_storms():
    rng = np.random.default_rng(1)
    records = [
        simulate_record(wind, 0.14 * wind * rng.lognormal(0, 0.1), rng) for wind in np.linspace(5, 24.5, 40)
    ]
    records[-1]["flap_strain"][3000:3101] += 800 * np.hanning(101)
    config = {
        "records": {"time": "time", "wind": "wind"},
        "channels": {"flap": {"column": "flap_strain", "sn_exponent": 10}},
        "site": {"iec_class": "IIB"},
        "bootstrap": {"resamples": 50},
    }
    campaign = Campaign.from_records(config, records)
    for mean_wind, decides in ((7, False), (20, True)):
        fit = fit_campaign(campaign, "flap", {"iec_class": "B", "mean_wind": mean_wind})
        assert fit.tables["damage_by_exponent"].query("exponent == 10")["largest_cycle_share"].item() > 0.1
        assert ("one cycle decides" in [flag.kind for flag in fit.flags]) == decides
