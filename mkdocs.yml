site_name: rotorlife
site_description: Wind turbine fatigue reliability, from ten-minute strain records to safety factors
strict: true
use_directory_urls: false # so that the site also opens from a folder
theme: {name: readthedocs, highlightjs: false} # highlight.js would come from another host
extra_css: [site.css]
hooks: [tools/equations.py]
validation: {omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn}

nav:
  - index.md
  - tutorial.md
  - glossary.md
  - upgrading.md
  - Guides:
      - guide/campaign.md
      - guide/report.md
      - guide/records.md
      - guide/formats.md
      - guide/time.md
      - guide/screening.md
      - guide/states.md
      - guide/sites.md
      - guide/uncertainty.md
      - guide/towers.md
      - guide/service-life.md
      - guide/history.md
      - guide/safety-factors.md
      - guide/extremes.md
      - guide/farow.md
      - guide/fit.md
      - guide/reruns.md
      - guide/clusters.md
      - guide/python.md
  - Theory:
      - theory/methods.md
      - theory/load-models.md
      - theory/reliability.md
      - theory/whole-life.md
      - theory/safety-factors.md
      - theory/extremes.md
      - theory/misprints.md
      - theory/references.md
  - Reference:
      - reference/commands.md
      - reference/config.md
      - reference/results.md
      - reference/flags.md
      - reference/reading.md
      - reference/screening.md
      - reference/farow.md
      - reference/api.md
      - reference/solvers.md
  - The project:
      - validation.md
      - performance.md
      - architecture.md
