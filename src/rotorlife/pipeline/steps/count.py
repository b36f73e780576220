"""The rule `count`: read, screen and rainflow-count one batch of files."""

from rotorlife.campaign.count import count_records
from rotorlife.campaign.store import FolderStore
from rotorlife.config.steps.counting import CountSettings
from rotorlife.pipeline.job import Job


def run(job: Job) -> None:
    settings = job.settings(CountSettings)
    count_records(((path, None) for path in settings.files), settings, FolderStore(job.out))
