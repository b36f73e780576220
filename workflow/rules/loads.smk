rule bin:
    """Choose a channel's threshold, and sum its ranges by record and by bin."""
    input:
        collect=job.output_of("collect"),
        spec=job.spec("bin"),
    output:
        job.done("bin"),
    log:
        job.log("bin"),
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command


rule select:
    """Choose the form of the surfaces and the load model by cross-validation.

    Publishes cross_validation.csv.
    """
    input:
        bin=job.output_of("bin"),
        spec=job.spec("select"),
    output:
        job.done("select"),
    log:
        job.log("select"),
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command


rule bootstrap:
    """One seeded chunk of resamples."""
    input:
        bin=job.output_of("bin"),
        select=job.output_of("select"),
        spec=job.spec("bootstrap"),
    output:
        job.done("bootstrap"),
    log:
        job.log("bootstrap"),
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command


rule surfaces:
    """Fit the moment surfaces, with their uncertainty.

    Publishes bins.csv, surfaces.csv and surface_curves.csv.
    """
    input:
        bin=job.output_of("bin"),
        select=job.output_of("select"),
        bootstrap=job.output_of("bootstrap"),
        spec=job.spec("surfaces"),
    output:
        job.done("surfaces"),
    log:
        job.log("surfaces"),
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command


rule models:
    """Fit the load models, check them against the counted damage, and add the other states.

    Publishes models.csv, damage_check.csv, lifetime.csv, damage_by_wind.csv, data_needs.csv,
    damage_density.csv, damage_by_exponent.csv and weibull_scale.csv.
    """
    input:
        collect=job.output_of("collect"),
        bin=job.output_of("bin"),
        select=job.output_of("select"),
        surfaces=job.output_of("surfaces"),
        site=job.output_of("site"),
        spec=job.spec("models"),
    output:
        job.done("models"),
    log:
        job.log("models"),
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command
