# The conda route: `conda env create -f environment.yml`, from the root of the checkout.
# pyproject.toml declares the packages; requirements.lock holds the versions that we tested.
name: knndiv
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint requirements.lock
      - --editable .[workflow]
