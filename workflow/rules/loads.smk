rule bin:
    """Choose a channel's threshold, and sum its ranges by record and by bin."""
    input:
        job.after("bin"),
        spec=job.spec("bin"),
    output:
        job.done("bin"),
    log:
        job.log("bin"),
    params:
        python=job.python,
    shell:
        job.command


rule select:
    """Choose the form of the surfaces and the load model by cross-validation."""
    input:
        job.after("select"),
        spec=job.spec("select"),
    output:
        job.done("select"),
    log:
        job.log("select"),
    params:
        python=job.python,
    shell:
        job.command


rule bootstrap:
    """One seeded chunk of resamples."""
    input:
        job.after("bootstrap"),
        spec=job.spec("bootstrap"),
    output:
        job.done("bootstrap"),
    log:
        job.log("bootstrap"),
    params:
        python=job.python,
    shell:
        job.command


rule surfaces:
    """Fit the moment surfaces, with their uncertainty."""
    input:
        job.after("surfaces"),
        spec=job.spec("surfaces"),
    output:
        job.done("surfaces"),
    log:
        job.log("surfaces"),
    params:
        python=job.python,
    shell:
        job.command


rule models:
    """Fit the load models, and check them against the counted damage."""
    input:
        job.after("models"),
        spec=job.spec("models"),
    output:
        job.done("models"),
    log:
        job.log("models"),
    params:
        python=job.python,
    shell:
        job.command
