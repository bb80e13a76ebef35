import pytest
import yaml
from snakemake.utils import update_config

from knndiv.experiments.config import load_runs


@pytest.fixture(scope="session")
def configure(root):
    """The runs of config.yaml with some YAML laid over it, as `--configfile` does."""

    def configure(changes="{}"):
        config = yaml.safe_load((root / "config.yaml").read_bytes())
        update_config(config, yaml.safe_load(changes))
        return load_runs(config, root / "workflow" / "schemas" / "config.schema.yaml")

    return configure
