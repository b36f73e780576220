rule extremes_fit:
    """Fit the distribution of ten-minute extremes.

    Publishes extremes_calibration.csv.
    """
    input:
        collect=job.output_of("collect"),
        spec=job.spec("extremes_fit"),
    output:
        job.done("extremes_fit"),
    log:
        job.log("extremes_fit"),
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command


rule extremes_bootstrap:
    """One seeded chunk of resamples of the extreme loads."""
    input:
        extremes_fit=job.output_of("extremes_fit"),
        site=job.output_of("site"),
        spec=job.spec("extremes_bootstrap"),
    output:
        job.done("extremes_bootstrap"),
    log:
        job.log("extremes_bootstrap"),
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command


rule extremes:
    """Extreme design loads by inverse FORM.

    Publishes extremes.csv, extremes_contours.csv, extremes_curves.csv and extremes_models.csv.
    """
    input:
        extremes_fit=job.output_of("extremes_fit"),
        site=job.output_of("site"),
        extremes_bootstrap=job.output_of("extremes_bootstrap"),
        spec=job.spec("extremes"),
    output:
        job.done("extremes"),
    log:
        job.log("extremes"),
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command
