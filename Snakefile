# Lets a plain `snakemake --cores 2` run from the top of a clone.
include: "workflow/Snakefile"


rule default:
    input:
        rules.all.input,
    default_target: True
    localrule: True
