"""Faults injected at random into sound campaigns: how many are found, and what the others cost.

python benchmarks/faults.py [TRIALS_OF_EACH_KIND [SEED [WORD]]]

With a WORD, only the kinds that have it in their name are tried.

A campaign is 200 synthetic records of the demo's turbine or of a test bed turbine, or the NREL 5 MW records.
Every second one has stops, starts and gusts in a tenth of its records. A fault is found if each of its
records is rejected, repaired or marked, or if the channel gets the flag of a changed gain or zero, or of a
low sample rate. What the same campaign gives without the fault is no find. An error is unflagged unless a
faulty record is doubted, or the channel has the flag of a changed gain or of a low sample rate.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import fft, signal
from testbed import turbines, weather

from rotorlife import Campaign, synthetic
from rotorlife.analysis.site import as_site
from rotorlife.config.site import SiteConfig
from rotorlife.records import read_columns
from rotorlife.site.weights import weigh

NREL = Path(__file__).parents[2] / "shared" / "data" / "nrel_5mw"
SITE = {"iec_class": "IIB", "cut_in": 4, "cut_out": 25}
EXPONENTS = {"flap": 10, "edge": 10, "tower": 4}
RECORDS = 200
OF_A_CHANNEL = {"gain changes", "zero changes", "low sample rate"}
Record = dict[str, np.ndarray]


def demo(rng):
    winds = 4 + 21 * rng.random(RECORDS) ** 1.3
    made = (
        synthetic.simulate_record(v, 0.14 * (0.75 * v + 3.8) * rng.lognormal(0, 0.25), rng) for v in winds
    )
    return 10, [{"wind": r["wind"], "flap": r["flap_strain"], "edge": r["edge_strain"]} for r in made]


def in_real_weather(turbine):
    def make(rng):
        """Records spread over a month, in order. The bed's 4 Hz are interpolated to 12."""
        window = weather.windows(30, 40)[rng.integers(40)]
        rows = weather.weather().iloc[np.sort(rng.choice(window, RECORDS, replace=False))]
        inflow = turbines.Inflow.of(rows, rng)
        series = turbines.TURBINES[turbine](inflow) | {"wind": abs(inflow.speed + fft.irfft(inflow.gusts()))}
        fine = {
            k: signal.resample_poly(v.astype(float), 3, 1, axis=1, padtype="line") for k, v in series.items()
        }
        return 12, [{name: values[at] for name, values in fine.items()} for at in range(RECORDS)]

    return make


def nrel(rng):
    names = {"wind": "Wind1VelX", "flap": "RootMyb1", "edge": "RootMxb1", "tower": "TwrBsMyt"}
    read = (read_columns(path, list(names.values())) for path in rng.permutation(sorted(NREL.glob("*.outb"))))
    return 20, [{name: each[column][:12000] for name, column in names.items()} for each in read]


def with_event(record, rate, rng):
    """A stop in 1 to 10 s that leaves the structure ringing, a slow start, or a gust of 3 to 5 sigma."""
    time = np.arange(record["wind"].size) / rate - rng.uniform(30, 570)
    kind, seconds, changed = rng.choice(["stop", "start", "gust"]), rng.uniform(1, 10), dict(record)
    hump = rng.uniform(3, 5) * np.exp(-((time / (1 + seconds / 2)) ** 2))
    for name, values in record.items():
        if kind == "gust":
            changed[name] = values + hump * values.std() * (0.3 if name == "edge" else 1)
        elif name != "wind":
            running = np.clip(time / (6 * seconds) if kind == "start" else 1 - time / seconds, 0.03, 1)
            hertz, decay = (0.33, 45) if name == "tower" else (0.8, 4)
            after = np.maximum(time, 0) * (kind == "stop")
            ringing = -np.sin(2 * np.pi * hertz * after) * np.exp(-after / decay) / seconds**0.5
            changed[name] = running * values + abs(values).max() * ringing
    return changed


@dataclass
class Trial:
    """What a fault is drawn with. Sizes are log-uniform, from harmless to gross."""

    rng: np.random.Generator
    rate: float
    count: int
    usual_std: float = 1.0

    def size(self, low, high):
        return float(np.exp(self.rng.uniform(np.log(low), np.log(high))))

    def factor(self, low, high):
        return (1 + self.size(low, high)) ** self.rng.choice([-1, 1])

    def few(self):
        first = self.rng.integers(self.count - 10)
        return range(first, first + round(self.size(1, 10)))

    def span(self):
        first = self.rng.integers(self.count // 10, self.count - self.count // 10)
        return range(
            first, self.count if self.rng.random() < 0.7 else self.rng.integers(first + 10, self.count + 1)
        )

    def put(self, values, seconds, make):
        length = max(round(seconds * self.rate), 1)
        first, values = self.rng.integers(values.size - length), values.copy()
        values[first : first + length] = make(values[first : first + length])
        return values


Fault = tuple[range, Callable[[np.ndarray, int], np.ndarray]]


def faults(t: Trial) -> dict[str, Fault]:
    """For each kind, its records, and what it does to the signal of the record with a given number."""
    rng, everywhere, sign = t.rng, range(t.count), t.rng.choice([-1, 1])
    code, calm, wild = (
        rng.choice([-7999, 99999, -99999, 0]),
        rng.choice([0, 0.3]),
        rng.choice([999, 99.99, -999]),
    )
    seconds, long, peak, cut = t.size(0.1, 10), t.size(0.2, 60), sign * t.size(3, 100), t.size(0.003, 0.2)
    scatter, stray, gain, zero = (
        1 + t.size(0.2, 30),
        t.factor(0.2, 1000),
        t.factor(0.02, 1),
        sign * t.size(0.5, 20),
    )
    width = round(t.rate / t.size(0.5, 2))
    return {
        "spike": (t.few(), lambda x, _: t.put(x, 0, lambda part: part + peak * x.std())),
        "error code": (t.few(), lambda x, _: t.put(x, seconds, lambda _: code)),
        "frozen": (t.few(), lambda x, _: t.put(x, 8 * long, lambda part: part[0])),
        "clipping": (t.few(), lambda x, _: np.minimum(x, np.quantile(x, 1 - cut))),
        "wind dropout": (t.few(), lambda x, _: t.put(x, long, lambda _: calm)),
        "wind code": (t.few(), lambda x, _: t.put(x, long, lambda _: wild)),
        "failed gauge": (t.few(), lambda x, _: x.mean() + scatter * (x - x.mean())),
        "dead gauge": (t.span(), lambda x, _: rng.normal(0, 0.01 * x.std(), x.size)),
        "stray gain": (t.few(), lambda x, _: stray * x),
        "gain step": (t.span(), lambda x, _: gain * x),
        "gain drift": (everywhere, lambda x, at: gain ** (at / t.count) * x),
        "zero step": (t.span(), lambda x, _: x + zero * t.usual_std),
        "zero drift": (everywhere, lambda x, at: x + zero * t.usual_std * at / t.count),
        "slow means": (everywhere, lambda x, _: x[: x.size // width * width].reshape(-1, width).mean(axis=1)),
    }


def counted(records: list[Record]) -> Campaign:
    channels = {
        name: {"column": name, "sn_exponent": EXPONENTS[name]} for name in records[0] if name != "wind"
    }
    keys = {"sample_rate": records[0]["wind"].size / 600, "wind": "wind"}
    return Campaign.from_records({"records": keys, "channels": channels, "site": SITE}, records)


def lifetime_del(records: pd.DataFrame, exponent: float) -> float:
    """Counted, as in lifetime_del.csv, but for a constant factor."""
    seconds, climate = records["seconds"].to_numpy(), as_site(SiteConfig(**SITE)).climate()
    weights = weigh(records["wind_speed"].to_numpy(), seconds, 8, climate)
    return float(weights.repeats @ weights.sum(seconds * records["del"].to_numpy() ** exponent)) ** (
        1 / exponent
    )


def trial(kind, records, rate, sound, rng):
    t, channel = Trial(rng, rate, len(records)), rng.choice(sound.channels)
    column = "wind" if kind.startswith("wind") else channel
    t.usual_std = np.median([each[column].std() for each in records])
    (where, fault), faulty = faults(t)[kind], list(records)
    for at in where:
        names = records[at] if kind == "slow means" else [column]
        faulty[at] = records[at] | {name: fault(records[at][name], at) for name in names}
    campaign = counted(faulty)
    table, before = campaign.tables["records"], sound.tables["records"]
    hit = table["file"].str[-7:].astype(int).isin(where) & (
        (table["channel"] == channel) | (column == "wind")
    )
    hit |= kind == "slow means"
    rejected, own = table["status"] == "rejected", table["channel"] == channel
    marked = rejected | (table["warnings"] != before["warnings"]) | (table["wind_bridged"].fillna(0) > 0)
    kinds = [{flag.kind for flag in each.flags if flag.channel == channel} for each in (campaign, sound)]
    whole = bool(kinds[0] - kinds[1] & OF_A_CHANNEL)
    doubted = (table["warnings"].str.contains("doubtful") & marked & hit & own).any()
    # Against the same records without the fault: losing a faulty one changes the sample, and is reported.
    kept = own & ~rejected
    error = lifetime_del(table[kept], EXPONENTS[channel]) / lifetime_del(before[kept], EXPONENTS[channel]) - 1
    flagged = doubted or bool(kinds[0] & {"gain changes", "low sample rate"})
    return {
        "kind": kind,
        "found": whole or marked[hit & own].all(),
        "matters": abs(error) > 0.05,
        "unflagged_error": 0.0 if flagged else abs(error),
        "sound": (~hit).sum(),
        "lost": (rejected & ~hit).sum(),
        "channel": channel,
        "records": len(where),
        "error": error,
    }


def main(trials=16, seed=2, word=""):
    makers = {"demo": demo} | ({"nrel_5mw": nrel} if NREL.exists() else {})
    if weather.MAST.exists():
        makers |= {name: in_real_weather(name) for name in ("pitched", "stalled")}
    results, clean = [], []
    for number in range(trials):
        rng, name = np.random.default_rng([seed, number]), list(makers)[number // 2 % len(makers)]
        (rate, records), events = makers[name](rng), number % 2 == 1
        records = [with_event(each, rate, rng) if events and rng.random() < 0.1 else each for each in records]
        sound = counted(records)
        flags = "; ".join(f"{flag.kind} ({flag.channel})" for flag in sound.flags)
        clean.append(
            (
                name,
                events,
                len(sound.tables["records"]),
                (sound.tables["records"]["reason"] != "").sum(),
                flags,
            )
        )
        for kind in (each for each in faults(Trial(rng, rate, len(records))) if word in each):
            results.append(trial(kind, records, rate, sound, rng) | {"campaign": name, "events": events})
    table = pd.DataFrame(results)
    summary = table.groupby("kind", sort=False).agg(
        trials=("found", "size"),
        found=("found", "sum"),
        accepted_with_5_percent_error=("matters", "sum"),
        largest_unflagged_error=("unflagged_error", "max"),
    )
    print(
        pd.DataFrame(clean, columns=["sound campaign", "events", "rows", "lost", "flags"]).to_string(
            index=False
        )
    )
    print(summary.to_string(float_format="{:.1%}".format))
    print(f"Found {table['found'].mean():.1%}; lost {table['lost'].sum()} of {table['sound'].sum():,} sound.")
    for kind in sorted(OF_A_CHANNEL):
        print(
            f"{sum(kind in each[-1] for each in clean)} of {trials} sound campaigns have the flag '{kind}'."
        )
    print(table.nlargest(5, "unflagged_error").to_string(index=False))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]), *sys.argv[3:])
