rule site:
    """The wind climate, fitted if it comes from a mast."""
    input:
        spec=job.spec("site"),
    output:
        job.done("site"),
    log:
        job.log("site"),
    localrule: True
    params:
        python=job.python,
    shell:
        job.command


rule calibrate:
    """Load and resistance factors by FORM."""
    input:
        job.after("calibrate"),
        spec=job.spec("calibrate"),
    output:
        job.done("calibrate"),
    log:
        job.log("calibrate"),
    params:
        python=job.python,
    shell:
        job.command


rule service_life:
    """Probability of failure against service life."""
    input:
        job.after("service_life"),
        spec=job.spec("service_life"),
    output:
        job.done("service_life"),
    log:
        job.log("service_life"),
    params:
        python=job.python,
    shell:
        job.command


rule safety_factors:
    """IEC-format partial safety factors on the campaign's spectrum."""
    input:
        job.after("safety_factors"),
        spec=job.spec("safety_factors"),
    output:
        job.done("safety_factors"),
    log:
        job.log("safety_factors"),
    params:
        python=job.python,
    shell:
        job.command
