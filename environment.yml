# From the project's root: conda env create -f environment.yml
# The versions are those of constraints.txt, which also pins all that pip adds.
name: hvrp
channels:
  - conda-forge
dependencies:
  - python=3.11
  - jupyterlab=4.7.0
  - matplotlib=3.11.2
  - numba=0.68.1
  - numpy=2.4.6
  - pandas=3.1.2
  - papermill=2.7.0
  - seaborn=0.13.2
  - statsmodels=0.15.0
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[notebooks,pyvrp,cluster]
