rule count:
    """Read, screen and rainflow-count one batch of files. Its spec is the batch's manifest."""
    input:
        spec=job.spec("count"),
    output:
        job.done("count"),
    log:
        job.log("count"),
    params:
        python=job.python,
    shell:
        job.command


rule collect:
    """Join the batches into one table of records."""
    input:
        job.after("collect"),
        spec=job.spec("collect"),
    output:
        job.done("collect"),
    log:
        job.log("collect"),
    params:
        python=job.python,
    shell:
        job.command


rule tables:
    """Capture matrix, statistics, damage-equivalent loads and spectra."""
    input:
        job.after("tables"),
        spec=job.spec("tables"),
    output:
        job.done("tables"),
    log:
        job.log("tables"),
    params:
        python=job.python,
    shell:
        job.command
