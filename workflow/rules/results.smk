rule gather:
    """Join the jobs' tables and warnings, and write the provenance."""
    input:
        job.after("gather"),
        spec=job.spec("gather"),
    output:
        job.done("gather"),
    log:
        job.log("gather"),
    localrule: True
    params:
        python=job.python,
    shell:
        job.command


rule report:
    """Figures and report.html."""
    input:
        job.after("report"),
        spec=job.spec("report"),
    output:
        job.done("report"),
    log:
        job.log("report"),
    localrule: True
    params:
        python=job.python,
    shell:
        job.command


rule publish:
    """Replace the last results. They are not outputs, because Snakemake deletes those first."""
    input:
        job.after("publish"),
        spec=job.spec("publish"),
    output:
        job.done("publish"),
    log:
        job.log("publish"),
    localrule: True
    params:
        python=job.python,
    shell:
        job.command


rule records:
    """records.csv alone: it is ready long before the rest."""
    input:
        job.all_of("collect"),
    output:
        update(job.result("records.csv")),
    log:
        job.log("records").format(key="latest"),
    localrule: True
    priority: 1
    params:
        python=job.python,
        table=job.table("collect", "records.csv"),
    shell:
        "{params.python:q} -m rotorlife.steps.atomic {params.table:q} {output:q}"
