"""Delete stored counts on request."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from os.path import exists
from pathlib import Path

from rotorlife.config.campaign import CampaignConfig
from rotorlife.pipeline.archive import CountsLost
from rotorlife.pipeline.batches import Batch, stored_batches
from rotorlife.pipeline.graph import plan_campaign
from rotorlife.pipeline.lock import lock
from rotorlife.pipeline.paths import KEY, RunPaths
from rotorlife.pipeline.plan import Plan
from rotorlife.pipeline.pruning import remove


@dataclass(frozen=True)
class Cleaned:
    """What was deleted, or would be."""

    batches: int
    bytes: int
    given_up: int  # records that are gone, and now forgotten
    kept_for_missing: int  # batches out of use that hold counts of files that are gone


def clean(
    config: CampaignConfig, missing: bool = False, dry_run: bool = False, lost: bool = False
) -> Cleaned:
    """Delete the batches that the config does not use.

    Those with counts of files that are gone stay, unless `missing` gives up this campaign's that are not
    archived. `lost` gives up the archived records whose counts are damaged or lost.
    """
    run_paths = RunPaths.of(config.results)
    if not (run_paths.results if lost else run_paths.work).is_dir():
        return Cleaned(0, 0, 0, 0)
    with ExitStack() as stack:
        if not dry_run:
            stack.callback(lock(run_paths).release)
        try:
            plan, given_up = plan_campaign(config), []
        except CountsLost as error:
            if not lost:
                raise
            plan, given_up = plan_campaign(config, set(error.paths)), list(error.paths)
        if missing:
            given_up += plan.missing
            plan.records |= dict.fromkeys(plan.missing)
        kept = _holding_gone_records(plan, stored_batches(run_paths))
        folders = [
            folder
            for folder in run_paths.work.glob("count/*")
            if KEY.fullmatch(folder.name) and folder.name not in plan.finished and folder.name not in kept
        ]
        size = sum(map(_bytes, folders))
        if not dry_run:
            plan.remember()
            for folder in folders:
                for path in (folder / "done.json", folder, folder.with_suffix(".json")):
                    remove(path)
    return Cleaned(len(folders), size, len(given_up), len(kept))


def _holding_gone_records(plan: Plan, batches: Sequence[Batch]) -> set[str]:
    gone = {seen[1] for path, seen in plan.records.items() if seen and not exists(path)}
    unused = (batch for batch in batches if batch.key not in plan.finished)
    return {batch.key for batch in unused if any(seen[1] in gone for seen in batch.records.values())}


def _bytes(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
