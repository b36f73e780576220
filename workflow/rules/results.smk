rule gather:
    """Join the jobs' tables and warnings, and write the provenance.

    Publishes warnings.csv, load_models.json and provenance.json.
    """
    input:
        collect=job.output_of("collect"),
        site=job.output_of("site"),
        bin=job.output_of("bin"),
        select=job.output_of("select"),
        bootstrap=job.output_of("bootstrap"),
        surfaces=job.output_of("surfaces"),
        models=job.output_of("models"),
        calibrate=job.output_of("calibrate"),
        service_life=job.output_of("service_life"),
        history=job.output_of("history"),
        tables=job.output_of("tables"),
        examples=job.output_of("examples"),
        extremes_fit=job.output_of("extremes_fit"),
        extremes_bootstrap=job.output_of("extremes_bootstrap"),
        extremes=job.output_of("extremes"),
        safety_factors=job.output_of("safety_factors"),
        batches=job.output_of("count"),
        spec=job.spec("gather"),
    output:
        job.done("gather"),
    log:
        job.log("gather"),
    localrule: True
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command


rule report:
    """Draw the figures and write the page.

    Publishes report.html and the folder figures.
    """
    input:
        gather=job.output_of("gather"),
        spec=job.spec("report"),
    output:
        job.done("report"),
    log:
        job.log("report"),
    localrule: True
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command


rule publish:
    """Replace the last results. They are not outputs, because Snakemake deletes those first."""
    input:
        gather=job.output_of("gather"),
        report=job.output_of("report"),
        spec=job.spec("publish"),
    output:
        job.done("publish"),
    log:
        job.log("publish"),
    localrule: True
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command


rule publish_records:
    """Publishes records.csv alone, which is ready long before the rest."""
    input:
        collect=job.output_of("collect"),
        spec=job.spec("publish_records"),
    output:
        job.done("publish_records"),
    log:
        job.log("publish_records"),
    localrule: True
    priority: 1
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command


rule records:
    """The target that stops at records.csv."""
    input:
        job.all_of("publish_records"),
    localrule: True
