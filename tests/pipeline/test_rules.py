"""The rules show the plan, and a step's key knows all the code that it runs."""

import json
import re
import subprocess
import sys

import pytest
from promises.offered import write_campaign
from runs import ROOT, run_here

from rotorlife.pipeline.code_hash import modules_of

RULES = {
    name: body
    for path in (ROOT / "workflow" / "rules").glob("*.smk")
    for name, body in re.findall(r"^rule (\w+):\n((?:    .*\n|\n)*)", path.read_text(), re.MULTILINE)
}
# Runs one job of each step again, with none of rotorlife imported, and lists what it loaded.
LOADED = """
import json, sys
from pathlib import Path
from rotorlife.pipeline.plan import read_task
from rotorlife.pipeline.paths import RunPaths
paths, loaded = RunPaths.of("results"), {}
jobs = dict(json.loads(paths.plan.read_text())["jobs"][::-1])
tasks = [read_task(paths.spec(*job)) for job in jobs.items()]
for task in (task for task in tasks if task.step not in ("report", "publish")):
    for name in [name for name in sys.modules if name.startswith("rotorlife")]:
        del sys.modules[name]
    from importlib import import_module
    from rotorlife.pipeline.job import Job
    (out := Path("again", task.step)).mkdir(parents=True)
    inputs = {step: [paths.folder(step, key) for key in keys] for step, keys in task.inputs.items()}
    import_module(f"rotorlife.pipeline.steps.{task.step}").run(Job(task.settings, inputs, out))
    loaded[task.step] = [name for name in sys.modules if name.startswith("rotorlife")]
print(json.dumps(loaded))
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("rules"))
        write_campaign()
        return folder, run_here()


def test_each_rule_names_the_inputs_of_its_jobs(run):
    planned = {task.step: set(task.inputs) for task in run[1]}
    named = {name: set(re.findall(r'job.output_of\("(\w+)"\)', body)) for name, body in RULES.items()}
    assert named == planned | {"records": set()}


def test_each_rule_says_what_it_publishes(run):
    for path in (run[0] / "results" / "work").glob("*/*/tables/*.csv"):
        said = re.findall(r"[\w*]+\.csv", RULES[path.parts[-4]])
        # `bin` gives a channel without a load model the headers of the later rules' tables.
        assert path.parts[-4] == "bin" or path.stem == "inputs" or any(map(path.match, said)), path


def test_every_module_that_a_step_loads_is_in_its_hash(run):
    printed = subprocess.run([sys.executable, "-c", LOADED], cwd=run[0], capture_output=True, text=True)
    assert not printed.returncode, printed.stderr
    for step, modules in json.loads(printed.stdout).items():
        # What a step is handed is in its key through the job that made it.
        before = {name for task in run[1] if task.step == step for name in task.inputs}
        known = modules_of(step).union(*map(modules_of, before))
        assert set(modules) - known == set(), step
