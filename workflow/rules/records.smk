rule count:
    """Read, screen and rainflow-count one batch of files. Its spec is the batch's manifest."""
    input:
        spec=job.spec("count"),
    output:
        job.done("count"),
    log:
        job.log("count"),
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command


rule collect:
    """Join the batches into one table of records.

    Publishes records.csv. A rose becomes its worst bearing here, and gives rose.csv.
    """
    input:
        batches=job.output_of("count"),
        spec=job.spec("collect"),
    output:
        job.done("collect"),
    log:
        job.log("collect"),
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command


rule tables:
    """Capture matrix, statistics, damage-equivalent loads and spectra.

    Publishes capture_*.csv, wind_statistics.csv, wind_del.csv, lifetime_del.csv, range_mean.csv,
    cumulative_spectrum.csv and slow_cycles.csv; with an sn_curve, miner_sums.csv.
    With `states`, also lifetime_states.csv.
    """
    input:
        collect=job.output_of("collect"),
        site=job.output_of("site"),
        spec=job.spec("tables"),
    output:
        job.done("tables"),
    log:
        job.log("tables"),
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command


rule examples:
    """Read a few records again, for their time series and spectra.

    Publishes example_records.csv, example_series.csv and example_spectra.csv.
    """
    input:
        collect=job.output_of("collect"),
        spec=job.spec("examples"),
    output:
        job.done("examples"),
    log:
        job.log("examples"),
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command
