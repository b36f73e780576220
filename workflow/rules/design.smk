rule site:
    """The wind climate, fitted if it comes from a mast.

    Publishes site.csv and site_turbulence.csv.
    """
    input:
        spec=job.spec("site"),
    output:
        job.done("site"),
    log:
        job.log("site"),
    localrule: True
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command


rule calibrate:
    """Load and resistance factors by FORM.

    Publishes factors.csv, importance.csv, same_design.csv and uncertainty_budget.csv.
    """
    input:
        models=job.output_of("models"),
        site=job.output_of("site"),
        spec=job.spec("calibrate"),
    output:
        job.done("calibrate"),
    log:
        job.log("calibrate"),
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command


rule service_life:
    """Probability of failure against service life.

    Publishes service_life.csv, service_life_importance.csv and uncertainty_budget.csv.
    """
    input:
        collect=job.output_of("collect"),
        models=job.output_of("models"),
        site=job.output_of("site"),
        spec=job.spec("service_life"),
    output:
        job.done("service_life"),
    log:
        job.log("service_life"),
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command


rule history:
    """The damage over the SCADA history, and the life that is left.

    Publishes history.csv, history_by_month.csv, remaining_life.csv and remaining_life_summary.csv.
    """
    input:
        collect=job.output_of("collect"),
        models=job.output_of("models"),
        site=job.output_of("site"),
        spec=job.spec("history"),
    output:
        job.done("history"),
    log:
        job.log("history"),
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command


rule safety_factors:
    """IEC-format partial safety factors on the campaign's spectrum.

    Publishes safety_factors.csv, safety_factor_*.csv, and the material's sn_curves.csv, coupons.csv,
    static_strengths.csv, constant_life.csv and miner_sum.csv; and uncertainty_budget.csv.
    """
    input:
        collect=job.output_of("collect"),
        site=job.output_of("site"),
        calibrate=job.output_of("calibrate"),
        spec=job.spec("safety_factors"),
    output:
        job.done("safety_factors"),
    log:
        job.log("safety_factors"),
    conda:
        job.environment
    params:
        python=job.python,
    shell:
        job.command
