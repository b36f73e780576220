"""The rule `collect`: join the batches into one campaign."""

from functools import partial

from rotorlife.campaign.collect import collect
from rotorlife.campaign.store import FolderStore
from rotorlife.campaign.summaries import Summaries
from rotorlife.config.steps.counting import CollectSettings
from rotorlife.pipeline.job import Job
from rotorlife.pipeline.joined import earlier_folders, new_store
from rotorlife.pipeline.stored import BatchInUse, CheckedStore
from rotorlife.tables.csv_file import write_parts


def run(job: Job) -> None:
    counted = [BatchInUse(folder, job.renamed.get(folder.name, {})) for folder in job.inputs.get("count", [])]
    stem = job.joined or job.out / "joined-"
    earlier = [CheckedStore(folder) for folder in earlier_folders(stem)]
    summaries = Summaries(job.earlier, job.out)
    campaign, records = collect(
        counted,
        job.settings(CollectSettings),
        partial(new_store, stem),
        earlier,
        summaries,
        FolderStore(job.out),
    )
    job.uses.extend(stem.with_name(store.name) for store in campaign.stores[len(counted) :])
    campaign.save(job.out)
    job.publish(campaign)
    write_parts(records, job.out / "tables" / "records.csv")
