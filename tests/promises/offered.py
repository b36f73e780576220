"""What an installed rotorlife offers to programs. Run by a release's interpreter, it records that release.

    python tests/promises/offered.py tests/promises/COMMIT

That writes `offered.json`, and `results.tar.xz`: a results folder of a small synthetic campaign with every
analysis, without its records, and with the release's own predictions.
"""

import argparse
import contextlib
import inspect
import json
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from importlib import import_module
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import yaml
from pydantic import BaseModel

import rotorlife
from rotorlife.cli import COMMANDS

CHECKOUT = Path(rotorlife.__file__).parents[2]
CONFIG_ROOTS = {
    "campaign": "campaign.CampaignConfig",
    "lrfd": "lrfd.LrfdConfig",
    "extremes": "extremes.ExtremesCaseConfig",
    "safety-factors": "safety_factors.SafetyFactorsCase",
    "farow": "farow.FarowConfig",
}
CAMPAIGN = {
    "records": {"files": "data/*.csv", "time": "time", "wind": "wind"},
    "channels": {
        "flap": {"column": "flap_strain", "gain": 2.0, "sn_exponent": 10, "section_modulus": 30.0},
        "absent": {"column": "nothing", "sn_exponent": 4},
    },
    "site": {"iec_class": "IIB", "cut_in": 4, "cut_out": 25},
    "bootstrap": {"resamples": 50},
    "design": {"models": ["weibull", "quadratic_weibull"], "target_pf": [0.01, 0.001]},
    "service_life": {
        "years": [20],
        "channels": {
            "flap": {"sn_stress": "range", "sn_log10_k": {"distribution": "normal", "mean": 28, "std": 0.3}}
        },
    },
    "extremes": {"resamples": 20, "return_years": [50], "sides": ["max"], "contour_points": 12},
    "safety_factors": {
        "channels": ["flap"],
        "coupons": "synthetic_coupons.csv",
        "miner_tests": {"file": "synthetic_miner_tests.csv", "spectrum": "synthetic_spectrum.csv"},
        "given_factors": {"gamma_m": 1.2},
        "annual_target_pf": 0.001,
        "variations": {"one curve": {"diagram": "single_curve"}},
        "life_years": 2,
    },
}


def public_names():
    """Each name of the table in api.md, with its arguments, and a class's public attributes."""
    (page,) = (CHECKOUT / "docs").rglob("api.md")
    found = {}
    for module, names in re.findall(r"^\| `(rotorlife[\w.]*)` \| (.*?) \|", page.read_text("utf-8"), re.M):
        names = re.findall(r"`(\w+)`", names)
        if module == "rotorlife.reliability":  # "and their results and errors"
            names += import_module(module).__all__
        found |= {f"{module}:{name}": describe(getattr(import_module(module), name)) for name in names}
    return found


def describe(thing):
    if inspect.isclass(thing) and issubclass(thing, BaseModel):
        thing.model_rebuild()  # its signature is made on first use
    described = {"arguments": arguments(thing)}
    if inspect.isclass(thing) and not issubclass(thing, BaseException):
        own = {name for name in (*dir(thing), *getattr(thing, "__dataclass_fields__", ())) if name[0] != "_"}
        described["attributes"] = {
            name: arguments(getattr(thing, name, None)) for name in sorted(own - set(dir(BaseModel)))
        }
    return described


def arguments(function):
    """Names in order; `*` marks one that is given by keyword only, and `=` one that has a default."""
    with contextlib.suppress(TypeError, ValueError):
        return [
            "*" * (each.kind is each.KEYWORD_ONLY) + each.name + "=" * _optional(each)
            for each in inspect.signature(function).parameters.values()
        ]
    return []


def _optional(parameter):
    return parameter.default is not parameter.empty or parameter.kind.name.startswith("VAR")


def commands():
    found = {}
    for name in COMMANDS:
        parser = argparse.ArgumentParser()
        import_module(f"rotorlife.cli.{name.replace('-', '_')}").add_arguments(parser)
        found[name] = sorted(word for each in parser._actions for word in each.option_strings or [each.dest])
    return found


def config_keys():
    """Every key as a dotted path, and every word that a key takes as `path=word`."""

    def below(annotation, path):
        if isinstance(annotation, str):
            yield f"{path}={annotation}"
        elif inspect.isclass(annotation) and issubclass(annotation, BaseModel):
            if annotation.__name__ == "DistributionConfig" and not path.endswith("design.life_years"):
                yield f"{path}=<distribution>"
                return
            for name, field in annotation.model_fields.items():
                yield f"{path}.{name}"
                yield from below(field.annotation, f"{path}.{name}")
        for argument in get_args(annotation):
            yield from below(argument, path)

    keys = set()
    for root, place in CONFIG_ROOTS.items():
        module, name = place.split(".")
        keys |= set(below(getattr(import_module(f"rotorlife.config.{module}"), name), root))
    return sorted(keys)


def rules():
    files = [CHECKOUT / "workflow" / "Snakefile", *(CHECKOUT / "workflow").rglob("*.smk")]
    return sorted(name for path in files for name in re.findall(r"^rule (\w+):", path.read_text(), re.M))


def write_campaign():
    """Eighteen consecutive synthetic records at 2 Hz, the last in two files, and the config."""
    from rotorlife.synthetic import simulate_record

    Path("data").mkdir()
    rng = np.random.default_rng(0)
    for number in range(18):
        wind_speed = 5 + 19 * (number * 0.618 % 1)
        record = pd.DataFrame(simulate_record(wind_speed, 0.14 * wind_speed * rng.lognormal(0, 0.25), rng))
        record = record[::5].drop(columns="edge_strain").round({"wind": 1, "flap_strain": 0})
        record["time"] = pd.Timestamp("2024-03-01") + pd.to_timedelta(600 * number + record["time"], "s")
        for letter, part in zip(
            "ab", [record[:600], record[600:]] if number == 17 else [record], strict=False
        ):
            part.to_csv(f"data/{number:02}{letter}.csv", index=False)
    for name in ("synthetic_coupons.csv", "synthetic_miner_tests.csv", "synthetic_spectrum.csv"):
        shutil.copy(CHECKOUT / "examples" / name, name)
    Path("config.yaml").write_text(yaml.safe_dump(CAMPAIGN, sort_keys=False))


def record_release(target):
    offered = {"names": public_names(), "commands": commands(), "keys": config_keys(), "rules": rules()}
    (target / "offered.json").write_text(json.dumps(offered, separators=(",", ":")) + "\n")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_campaign()
        shutil.copy(CHECKOUT / "examples" / "conditions.csv", ".")
        predict = [sys.executable, "-m", "rotorlife", "predict", "config.yaml", "conditions.csv", "--json"]
        Path("predictions.json").write_bytes(subprocess.run(predict, check=True, capture_output=True).stdout)
        left_out = re.compile(r"^\./(data|\.snakemake)|/(logs|figures|report\.html)")
        with tarfile.open(target / "results.tar.xz", "w:xz") as archive:
            archive.add(".", filter=lambda each: None if left_out.search(each.name) else each)


if __name__ == "__main__":
    record_release(Path(sys.argv[1]).resolve())
