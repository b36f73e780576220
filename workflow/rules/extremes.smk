rule extremes_fit:
    """Fit the distribution of ten-minute extremes."""
    input:
        job.after("extremes_fit"),
        spec=job.spec("extremes_fit"),
    output:
        job.done("extremes_fit"),
    log:
        job.log("extremes_fit"),
    params:
        python=job.python,
    shell:
        job.command


rule extremes_bootstrap:
    """One seeded chunk of resamples of the extreme loads."""
    input:
        job.after("extremes_bootstrap"),
        spec=job.spec("extremes_bootstrap"),
    output:
        job.done("extremes_bootstrap"),
    log:
        job.log("extremes_bootstrap"),
    params:
        python=job.python,
    shell:
        job.command


rule extremes:
    """Extreme design loads by inverse FORM."""
    input:
        job.after("extremes"),
        spec=job.spec("extremes"),
    output:
        job.done("extremes"),
    log:
        job.log("extremes"),
    params:
        python=job.python,
    shell:
        job.command
