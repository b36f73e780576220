"""Whatever a release offered to programs is offered still."""

import contextlib
import json
import tarfile
from importlib import import_module
from pathlib import Path

import pytest
from promises import offered
from runs import run_here

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/offered.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def promised(release, part):
    return json.loads((release / "offered.json").read_text())[part]


def accepts(now, then):
    """Whether every call that suited the arguments `then` suits `now`."""
    names = [word.strip("*=") for word in now]
    positional = [word.rstrip("=") for word in then if word[0] != "*"]
    return (
        [word.rstrip("=") for word in now[: len(positional)]] == positional
        and all(word.strip("*=") in names for word in then)
        and all(word.endswith("=") or word in then for word in now)
    )


@pytest.mark.parametrize(
    ("now", "fits"),
    [
        (["a", "b=", "c="], True),
        (["a=", "b="], True),
        (["b=", "a="], False),
        (["a", "b"], False),
        (["a"], False),
    ],
)
def test_the_comparison_of_arguments_sees_a_break(now, fits):
    assert accepts(now, ["a", "b="]) == fits


@each_release
def test_public_names_keep_their_arguments_and_attributes(release):
    listed = offered.public_names()
    for place, then in promised(release, "names").items():
        module, name = place.split(":")
        assert place in listed
        now = offered.describe(getattr(import_module(module), name))
        assert accepts(now["arguments"], then["arguments"]), place
        for attribute, arguments in then.get("attributes", {}).items():
            assert accepts(now["attributes"][attribute], arguments), f"{place}.{attribute}"


@each_release
def test_commands_keep_their_flags(release):
    now = offered.commands()
    for command, flags in promised(release, "commands").items():
        assert set(flags) <= set(now[command]), command


@each_release
def test_config_keys_and_their_words_stay(release):
    assert set(promised(release, "keys")) - set(offered.config_keys()) == set()


@each_release
def test_rules_keep_their_names(release):
    assert set(promised(release, "rules")) <= set(offered.rules())


@each_release
def test_every_table_keeps_its_columns(release, tmp_path):
    with contextlib.chdir(tmp_path):
        offered.write_campaign()
        run_here()
    with tarfile.open(release / "results.tar.xz") as archive:
        tables = [each for each in archive if Path(each.name).match("results/*.csv")]
        assert len(tables) > 40
        for table in tables:
            then = archive.extractfile(table).readline().decode().strip().split(",")
            now = (tmp_path / table.name).read_text("utf-8").partition("\n")[0].split(",")
            assert [name for name in now if name in then] == then, table.name
