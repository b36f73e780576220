import numpy as np
import pytest
from record_campaigns import MIDNIGHT, collected, save, synthetic
from scipy import stats
from table_campaigns import SITE, tables_of

from rotorlife import rainflow

SPEEDS = [2.0, 5.0, 6.0, 9.0, 10.0, 11.0, 17.0]
BINS = {"wind": [0, 8, 12, 16, 20], "turbulence": [0, 0.15, 1]}
WIND = stats.rayleigh(scale=8.5 / np.sqrt(np.pi / 2))
LIFE = 20 * 365 * 86_400


def record(number, unit=1.0):
    frame = synthetic(seed=number, start=MIDNIGHT + 600 * number)
    frame["wind"] += SPEEDS[number] - frame["wind"].mean()
    return frame.assign(flap=unit * frame["flap"] * SPEEDS[number], edge=np.nan)


def campaign_of(folder, unit=1.0, numbers=range(7), batches=1):
    files = [save(record(k, unit), folder / f"{k}.csv", dated=True) for k in numbers]
    return collected(folder, files, quality={"screen": False}, batches=batches)


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    return campaign_of(tmp_path_factory.mktemp("tables"))


@pytest.fixture(scope="module")
def finished(campaign):
    return tables_of(campaign, bins=BINS, tables={"exponents": [4], "min_records": 2})


@pytest.fixture(scope="module")
def cycles():
    return [rainflow(record(k)["flap"].to_numpy()) for k in range(7)]


def lifetime_repeats(edges=((4, 8), (8, 12), (16, 20))):
    """How often each record happens in the life; the first lies below cut-in."""
    low, middle, high = (LIFE / 600 * (WIND.cdf(b) - WIND.cdf(a)) for a, b in edges)
    return np.array([0, low / 2, low / 2, middle / 3, middle / 3, middle / 3, high])


@pytest.mark.parametrize("exponent", [4, 10])
def test_lifetime_del_by_hand(finished, cycles, exponent):
    damage = np.array([c.counts @ c.ranges**exponent for c in cycles])
    row = finished.table("lifetime_del").set_index("sn_exponent").loc[exponent]
    assert row["equivalent_cycles"] == 1e7
    assert row["lifetime_del"] == pytest.approx(
        (lifetime_repeats() @ damage / 1e7) ** (1 / exponent), rel=1e-6
    )
    assert row["del_1hz"] == pytest.approx((lifetime_repeats() @ damage / LIFE) ** (1 / exponent), rel=1e-6)
    filled = lifetime_repeats(((4, 8), (8, 14), (14, 25))) @ damage
    assert row["lifetime_del_filled"] == pytest.approx((filled / 1e7) ** (1 / exponent), rel=1e-6)
    by_wind = finished.table("wind_del").query("sn_exponent == @exponent")
    assert by_wind["del"].iloc[1] == pytest.approx((damage[3:6].sum() / 1800) ** (1 / exponent), rel=1e-6)
    assert by_wind["damage_share"].sum() == pytest.approx(1)


def test_wind_without_records_is_flagged(finished):
    row = finished.table("lifetime_del").iloc[1]
    assert row["unmeasured_probability"] == pytest.approx(np.diff(WIND.cdf([12, 16, 20, 25]))[::2].sum())
    for text in ("No records cover 12.0 to 16.0, 20.0 to 25.0 m/s", "fewer than 2 records"):
        assert text in row["warnings"]
        assert text in finished.warnings


def test_a_rougher_site_is_flagged(campaign):
    rough = {"mean_wind": 8.5, "mean_turbulence": 0.4, "turbulence_cov": 0.2}
    assert "understate this site's" in tables_of(campaign, rough).warnings


def test_capture_matrix_and_statistics(finished):
    capture = finished.table("capture_matrix")
    assert capture["records"].tolist() == [0, 3, 3, 0, 0, 0, 1, 0]
    assert capture["complete"].tolist() == [False, True, True, False, False, False, False, False]
    assert capture["minutes"].sum() == pytest.approx(70)
    row = finished.table("wind_statistics").iloc[1]
    loads = np.array([record(k)["flap"] for k in (3, 4, 5)])
    assert (row["wind_speed"], row["mean"], row["max"]) == pytest.approx((10, loads.mean(), loads.max()))


def test_matrix_and_spectrum_are_numpys_histogram(finished, cycles):
    ranges, means, counts = (
        np.concatenate([getattr(c, name) for c in cycles]) for name in ("ranges", "means", "counts")
    )
    lifetime = counts * np.repeat(lifetime_repeats(), [len(c.counts) for c in cycles])
    matrix, spectrum = finished.table("range_mean"), finished.table("cumulative_spectrum")
    assert matrix["cycles"].sum() == counts.sum()
    for cell in matrix[matrix["range_high"] < 0.99 * ranges.max()].itertuples():
        inside = (ranges >= cell.range_low) & (ranges < cell.range_high)
        inside &= (means >= cell.mean_low) & (means < cell.mean_high)
        assert (cell.cycles, cell.lifetime_cycles) == pytest.approx(
            (counts[inside].sum(), lifetime[inside].sum())
        )
    above = ranges >= spectrum["range"].to_numpy()[:, None]
    assert spectrum["lifetime_cycles"].to_numpy() == pytest.approx(above @ lifetime)


def test_slow_damage_is_what_one_long_count_adds(finished, cycles):
    whole = rainflow(np.concatenate([record(k)["flap"] for k in range(7)]))
    within, joined = sum(c.counts @ c.ranges**10 for c in cycles), whole.counts @ whole.ranges**10
    row = finished.table("slow_cycles").iloc[1]
    assert (row["damage_share"], row["del_factor"]) == pytest.approx(
        (1 - within / joined, (joined / within) ** 0.1)
    )
    assert "slower than a record" in finished.warnings


def test_batching_changes_no_byte_and_the_unit_only_scales(tmp_path, finished):
    settings = {"bins": BINS, "tables": {"exponents": [4], "min_records": 2}}
    assert tables_of(campaign_of(tmp_path, batches=3), **settings).content() == finished.content()
    scaled = tables_of(campaign_of(tmp_path, unit=1e6), **settings).table("lifetime_del")["lifetime_del"]
    assert scaled.to_numpy() == pytest.approx(1e6 * finished.table("lifetime_del")["lifetime_del"], rel=1e-6)


def test_a_channel_without_records_warns_and_has_no_rows(finished):
    assert [flag.channel for flag in finished.result.flags if flag.kind == "no records"] == ["edge"]
    assert finished.table("lifetime_del", "edge").empty


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(("numbers", "bins"), [([3], {}), ([0], BINS), ([3, 4], {"wind": [20, 30]})])
def test_records_that_give_no_weight_give_no_lifetime_del(tmp_path, numbers, bins):
    finished = tables_of(campaign_of(tmp_path, numbers=numbers), SITE, bins=bins)
    assert finished.table("lifetime_del")["lifetime_del"].isna().all()
    assert "nothing is weighted by the site" in finished.warnings
