"""Whatever befalls a campaign, a run ends in the tables of a fresh one, and counts nothing twice.

The model is a dict of the files that should count. The fresh run is `rotorlife.analyse` on a new folder of
those. The short form has no load model, which keeps it cheap. The long forms, which
`make test-slow` runs, include one with a load model and extreme loads.
"""

import contextlib
import copy
import os
import random
import shutil
import tempfile
from functools import cache
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from record_campaigns import MIDNIGHT, synthetic
from runs import run_task, table, tables, write_config, write_mast

import rotorlife
from rotorlife.errors import InputError
from rotorlife.pipeline.clean import clean
from rotorlife.pipeline.explain import reasons
from rotorlife.pipeline.paths import KEY
from rotorlife.pipeline.plan import EARLY
from rotorlife.pipeline.prepare import prepare, preview, read_config

SECONDS, SLOTS = 120, 16
CONFIG = {
    "records": {
        "files": ["one/*.csv", "two/**/*.csv"],
        "archived": "**/*_old.csv",
        "time": "time",
        "segment_seconds": SECONDS,
        "mast": {"files": "mast/*.csv", "time": "time", "wind": "wind"},
    },
    "channels": {"flap": {"column": "flap", "sn_exponent": 4, "gain": 1, "min_range": 1e9}},
    "site": {"mast": {"file": "site.csv", "wind": "wind", "wind_std": "std"}},
    "bootstrap": {"resamples": 50},
    "design": {"models": ["quadratic_weibull"], "target_pf": [1e-3]},
    "workflow": {"batch_files": 4},
}
CHANGES = [
    (("channels", "flap", "gain"), (1, 2)),
    (("channels", "flap", "sn_exponent"), (4, 6)),
    (("channels", "flap", "goodman"), (None, {"ultimate": 1e5})),
    (("records", "join"), ("auto", False)),
    (("records", "mast", "shift_seconds"), (0, 2)),
    (("quality", "max_missing"), (0.02, 0.01)),
    (("bins", "wind"), (3, 4)),
    (("design", "target_pf"), ([1e-3], [1e-2])),
    (("workflow", "batch_files"), (4, 2, 100)),
    (("seed",), (1, 2)),
]


class Killed(BaseException):
    pass


def as_csv(frame):
    dates = np.rint(frame["time"].to_numpy() * 1000).astype("datetime64[ms]").astype(str)
    return frame.assign(time=dates).to_csv(index=False, float_format="%09.3f").encode()


@cache
def record(slot, version):
    """Slots are consecutive. The last eight last half a record, so they are joined."""
    seconds, start = (SECONDS, slot) if slot < 8 else (SECONDS / 2, 4 + slot / 2)
    frame = synthetic(seconds, 2, 100 * version + slot, MIDNIGHT + SECONDS * start)
    return as_csv(frame[["time", "flap"]].assign(flap=frame["flap"] * (1 + slot / 8)))


@cache
def mast(part, version):
    frame = synthetic(4 * SECONDS, 1, 10 * version + part, MIDNIGHT + 4 * SECONDS * part)
    return as_csv(frame[["time"]].assign(wind=frame["wind"] + (frame["time"] - MIDNIGHT) // SECONDS))


def put(path, content):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(content)


def without_keys(path):
    """An order that is the same in every run. Keys are random, so jobs go by the times of their specs."""
    spec = next(
        (each.with_suffix(".json") for each in (path, *path.parents) if KEY.fullmatch(each.stem)), path
    )
    return KEY.sub("", path.as_posix()), spec.stat().st_mtime_ns if spec.exists() else 0


class Model:
    def __init__(self, seed, config):
        self.random, self.config, self.story = random.Random(seed), copy.deepcopy(config), []
        self.records, self.archived, self.away = {}, set(), {}
        self.counted, self.may_lack_counts = set(), False
        put("one/first.csv", record(0, 0))
        put("mast/0.csv", mast(0, 0))
        write_mast("site.csv", 0)
        for _ in range(6):
            self.arrive()
        self.change_mast()
        self.save_config()

    def save_config(self):
        write_config(base=self.config)

    def pick(self, among):
        return self.random.choice(sorted(among)) if among else None

    def here(self):
        return self.records.keys() - self.archived

    def slot_of(self, path):
        return int(Path(path).name[:2])

    # What can happen

    def arrive(self):
        if slot := self.pick(set(range(1, SLOTS)) - set(map(self.slot_of, {*self.records, *self.away}))):
            path = f"{self.pick(['one', 'two'])}/{slot:02}.csv"
            self.records[path] = record(slot, 0)
            put(path, self.records[path])
            os.utime(path, (1e9, 1e9))

    def edit(self):
        """It keeps the size and the modification time, unless the file is cut short."""
        if path := self.pick(self.here()):
            status, content = os.stat(path), record(self.slot_of(path), self.random.randrange(3))
            self.records[path] = content[: self.pick([len(content), len(content) + 1, 999])]
            put(path, self.records[path])
            os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))

    def remove(self):
        if path := self.pick({path for path in self.here() if "_old" not in path}):
            self.away[path] = self.records.pop(path)
            os.remove(path)

    def bring_back(self):
        for path in self.archived | self.away.keys():
            self.records |= {path: self.away.pop(path)} if path in self.away else {}
            put(path, self.records[path])
        self.archived.clear()

    def move(self):
        if path := self.pick({path for path in self.here() if "_old" not in path}):
            self.rename(path, f"{self.pick(['one', 'two', 'two/deeper'])}/{Path(path).name}")

    def rename(self, path, target):
        self.records[target] = self.records.pop(path)
        Path(target).parent.mkdir(parents=True, exist_ok=True)
        os.rename(path, target)

    def archive(self):
        if path := self.pick(self.here()):
            self.rename(path, target := path.replace("_old", "").replace(".csv", "_old.csv"))
            self.run()
            self.archived.add(target)
            os.remove(target)

    def change_mast(self):
        part, version = self.random.randrange(1, 3), self.random.randrange(3)
        put(f"mast/{part}.csv", mast(part, version))
        if version == 2:
            os.remove(f"mast/{part}.csv")

    def change_site(self):
        write_mast(self.pick(["site.csv", "other site.csv"]), self.random.randrange(3))

    def change_key(self):
        (*sections, key), values = self.random.choice(CHANGES)
        section = self.config
        for name in sections:
            section = section.setdefault(name, {})
        section[key] = self.random.choice(values)
        self.may_lack_counts |= key in ("gain", "max_missing")
        self.save_config()

    def dry_run(self):
        def everything():
            return {path: path.stat().st_ctime_ns for path in Path().rglob("*")}

        before = everything()
        with self.lacking_counts():
            try:
                assert all(reasons(preview(read_config(None, {"seed": 7}))))
            finally:
                assert everything() == before

    def records_only(self):
        self.run(lambda task: task.step in ("count", "collect", EARLY))

    def kill(self):
        """Between two jobs, or amid the renames of one. Nothing is tidied up."""
        renames, last = iter(range(10**6)), self.random.randrange(self.pick([8, 25, 60]))

        def dying(rename):
            def renamed(*paths):
                if next(renames) >= last:
                    raise Killed
                return rename(*paths)

            return renamed

        with (
            contextlib.suppress(Killed),
            mock.patch("os.rename", dying(os.rename)),
            mock.patch("os.replace", dying(os.replace)),
            mock.patch("shutil.rmtree"),
        ):
            self.run()

    def damage(self):
        everything = Path("results").glob(
            self.pick(["work/count/*/*", "work/*/*/*", "work/**/*.json", "*.*"])
        )
        files = sorted((path for path in everything if path.is_file()), key=without_keys)
        if path := files and files[int(self.random.random() * len(files))]:
            content, middle = path.read_bytes(), path.stat().st_size // 2
            self.story.append(str(path))
            if self.random.random() < 0.3:
                path.unlink()
            else:
                path.write_bytes(
                    content[:middle] + bytes(len(content[middle:][:64])) + content[middle + 64 :]
                )
            if "count" in path.parts or path.name == "seen.json":
                self.counted, self.may_lack_counts = set(), True
            if path.name in ("seen.json", ".rotorlife-files.json", "provenance.json"):
                self.run()  # each of them stands in for another, so they are not lost together

    def lose_a_folder(self):
        folders = [*Path("results").glob("work"), *Path("results").glob("work/count/*/")]
        if folders:
            shutil.rmtree(sorted(folders, key=without_keys)[self.random.randrange(len(folders))])
            self.counted, self.may_lack_counts = set(), True

    def copy_elsewhere(self):
        os.chdir(
            shutil.copytree(".", tempfile.mkdtemp(dir=".."), dirs_exist_ok=True, copy_function=shutil.copy)
        )

    def clean_up(self):
        with self.lacking_counts():
            clean(read_config(None), missing=self.random.random() < 0.5)
        self.counted = set()

    # What must hold

    @contextlib.contextmanager
    def lacking_counts(self):
        """The one refusal that is allowed, and only after its cause."""
        try:
            yield
        except InputError as error:
            assert str(error).startswith("records.archived") and self.archived and self.may_lack_counts
            self.bring_back()

    def run(self, wanted=None):
        with self.lacking_counts():
            plan, pending, held = prepare(read_config(None))
            held.release()
            for task in (
                [task for task in plan.tasks if task.key in plan.why and wanted(task)] if wanted else pending
            ):
                how = str(task.settings | {"files": None})
                counting = {(Path(path).name, Path(path).read_bytes(), how) for path in task.stamps}
                assert not counting & self.counted
                run_task(task, plan.run_paths)
                self.counted |= counting
            self.may_lack_counts = False
            return
        self.run(wanted)

    def check(self):
        self.run()
        assert preview(read_config(None)).pending() == []
        fresh = Path(tempfile.mkdtemp(dir=".."))
        for path in [*Path().glob("*.csv"), *Path().glob("mast/*"), Path("one/first.csv")]:
            put(fresh / path, path.read_bytes())
        for path, content in self.records.items():
            put(fresh / path, content)
        with contextlib.chdir(fresh):
            files = rotorlife.analyse(self.config).files
        found, wanted = tables(), {name: content for name, content in files.items() if name.endswith(".csv")}
        if self.archived and table("example_records")["missing"].notna().any():  # those need their files
            for name in ("example_records.csv", "example_series.csv", "example_spectra.csv"):
                del found[name], wanted[name]
        assert found == wanted


EVENTS = [
    *("arrive", "edit", "remove", "bring_back", "move", "archive", "change_mast", "change_site"),
    *("change_key", "dry_run", "records_only", "kill", "damage", "lose_a_folder", "copy_elsewhere"),
    "clean_up",
]


def live_through(seed, config, rounds, folder):
    """Each round has every kind of event once, in a random order, and ends with a check."""
    (folder / "start").mkdir()
    with contextlib.chdir(folder / "start"):
        write_mast("other site.csv", 0)
        model = Model(seed, config)
        try:
            for _ in range(rounds):
                for event in model.random.sample([*EVENTS, "check"], len(EVENTS) + 1):
                    model.story.append(event)
                    getattr(model, event)()
            model.check()
        except Exception as error:
            error.add_note(f"after {model.story}")
            raise


def test_a_short_sequence(tmp_path):
    live_through(0, CONFIG, 2, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 31))
def test_a_long_sequence(seed, tmp_path):
    live_through(seed, CONFIG, 4, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(31, 34))
def test_a_long_sequence_through_to_factors(seed, tmp_path):
    other = {"mast": CONFIG["site"]["mast"] | {"file": "other site.csv"}}
    extremes = {"resamples": 20, "sides": ["max"], "return_years": [1], "sites": {"other": other}}
    channels = {"flap": CONFIG["channels"]["flap"] | {"min_range": 0}}
    live_through(seed, CONFIG | {"channels": channels, "extremes": extremes}, 2, tmp_path)
