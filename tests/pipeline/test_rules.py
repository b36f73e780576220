"""The rules show the plan, and a step's key knows all the code that it runs."""

import ast
import contextlib
import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from promises.offered import write_campaign
from runs import ROOT

from rotorlife.pipeline.code_hash import _DOCSTRING, _file, _read, modules_of, without_prose
from rotorlife.pipeline.paths import RunPaths
from rotorlife.pipeline.plan import LastRun

RULES = {
    name: body
    for path in (ROOT / "workflow" / "rules").glob("*.smk")
    for name, body in re.findall(r"^rule (\w+):\n((?:    .*\n|\n)*)", path.read_text(), re.MULTILINE)
}
# Runs the jobs, each step with none of rotorlife imported, and lists what it loaded.
LOADED = """
import json, sys
from importlib import import_module
from rotorlife.pipeline.prepare import prepare, read_config
plan, tasks, _ = prepare(read_config(None))
paths, loaded = plan.run_paths, {}
for task in (task for task in tasks if task.step not in ("report", "publish", "publish_records")):
    for name in [name for name in sys.modules if name.startswith("rotorlife") and task.step not in loaded]:
        del sys.modules[name]
    from rotorlife.pipeline.job import Job
    (out := paths.folder(task.step, task.key)).mkdir()
    inputs = {step: [paths.folder(step, key) for key in keys] for step, keys in task.inputs.items()}
    import_module(f"rotorlife.pipeline.steps.{task.step}").run(Job(task.settings, inputs, out))
    (out / "done.json").write_text('{"flags": [], "versions": {}}')
    loaded.setdefault(task.step, [name for name in sys.modules if name.startswith("rotorlife")])
print(json.dumps(loaded))
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    with contextlib.chdir(folder := tmp_path_factory.mktemp("rules")):
        write_campaign()
        Path("scada.csv").write_text("wind,std\n" + "".join(f"{5 + row / 9},1.3\n" for row in range(99)))
        with open("config.yaml", "a") as config:
            config.write("states: {}\nhistory: {file: scada.csv, wind: wind, wind_std: std}\n")
        printed = subprocess.run([sys.executable, "-c", LOADED], capture_output=True, text=True)
        assert not printed.returncode, printed.stderr
        return folder, LastRun(RunPaths.of("results")).tasks(), json.loads(printed.stdout)


@pytest.mark.slow
def test_each_rule_names_the_inputs_of_its_jobs(run):
    planned = {task.step: set(task.inputs) for task in run[1]}
    named = {name: set(re.findall(r'job.output_of\("(\w+)"\)', body)) for name, body in RULES.items()}
    assert named == planned | {"records": set()}


@pytest.mark.slow
def test_each_rule_says_what_it_publishes(run):
    for path in (run[0] / "results" / "work").glob("*/*/tables/*.csv"):
        said = re.findall(r"[\w*]+\.csv", RULES[path.parts[-4]])
        # `bin` gives a channel without a load model the headers of the later rules' tables.
        assert path.parts[-4] == "bin" or path.stem == "inputs" or any(map(path.match, said)), path


@pytest.mark.slow
def test_every_module_that_a_step_loads_is_in_its_hash(run):
    for step, modules in run[2].items():
        # What a step is handed is in its key through the job that made it.
        before = {name for task in run[1] if task.step == step for name in task.inputs}
        known = modules_of(step).union(*map(modules_of, before))
        assert set(modules) - known - only_passed_through(modules) == set(), step


def only_passed_through(modules):
    """What a package loads in order to offer its names, and what `Job` loads for other steps."""
    seen, pending = set(), {name for name in modules if _file(name).endswith("__init__.py")}
    while pending:
        seen |= pending
        pending = (
            set().union(*(_read(name)[1] for name in pending if name != "rotorlife.readers.formats")) - seen
        )
    return seen | {"rotorlife.pipeline.job"}


def test_a_hash_follows_a_name_through_its_package():
    assert "rotorlife.cycles.counting" in modules_of("count")
    assert "rotorlife.cycles.slow" in modules_of("tables") - modules_of("count")


def test_a_hash_leaves_out_prose_and_nothing_else():
    source = (
        b'def f():\n    """Why.\n\n    More.\n    """\n\n    # how\n    return F(1, description="a" "b")\n'
    )
    assert without_prose(source) == b'\ndef f():\n    return F(1, description="")\n'
    for module in set().union(*map(modules_of, RULES.keys() - {"records"})):
        source = Path(_file(module)).read_bytes()
        nodes = (node.value for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Expr))
        docstrings = sum(isinstance(node, ast.Constant) and node.value is not ... for node in nodes)
        assert len(_DOCSTRING.findall(b"\n" + source)) == docstrings, module


def test_each_rule_has_the_environment_and_that_has_every_dependency():
    assert all("job.environment" in body for name, body in RULES.items() if name != "records")
    pinned = yaml.safe_load((ROOT / "workflow/envs/rotorlife.yaml").read_text())["dependencies"][-1]["pip"]
    assert set(pinned) <= set((ROOT / "constraints.txt").read_text().split())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    readers = project["optional-dependencies"]["imc"] + project["optional-dependencies"]["mdf"]
    needed = project["dependencies"] + readers
    assert {re.match(r"[\w-]+", each)[0].lower() for each in pinned} == {
        re.match(r"[\w-]+", each)[0].lower() for each in needed
    }
