"""The rule `collect`: join the batches into one campaign."""

from rotorlife.campaign.collect import collect
from rotorlife.campaign.in_use import BatchInUse
from rotorlife.campaign.store import FolderStore
from rotorlife.config.steps.counting import CollectSettings
from rotorlife.pipeline.job import Job


def run(job: Job) -> None:
    counted = [BatchInUse(folder, job.renamed.get(folder.name, {})) for folder in job.inputs.get("count", [])]
    earlier = FolderStore(job.earlier) if job.earlier else None
    campaign = collect(counted, job.settings(CollectSettings), FolderStore(job.out), earlier)
    campaign.save(job.out)
    job.publish(campaign)
