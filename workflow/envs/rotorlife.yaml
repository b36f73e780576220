# The libraries of the jobs, for `snakemake --software-deployment-method conda`.
# rotorlife itself comes from the environment that Snakemake runs in, so that jobs run the code that was planned.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - asammdf==8.8.35
      - fatpack==0.7.8
      - filelock==4.6.2
      - h5py==3.16.0
      - imctermite3==3.0.0
      - Jinja2==3.1.6
      - matplotlib==3.11.2
      - npTDMS==1.14.0
      - numba==0.68.1
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==3.1.2
      - psutil==7.2.2
      - pyarrow==26.0.1
      - pydantic==2.14.4
      - PyYAML==6.0.5
      - rich==15.0.0
      - scipy==1.17.1
      - snakemake==9.27.2
      - threadpoolctl==3.8.0
      - xxhash==4.1.0
