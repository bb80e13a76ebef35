import sys

from knndiv.experiments.slurm import mend_plugin

# Snakemake has loaded the plugin if it is installed.
if "snakemake_executor_plugin_slurm" in sys.modules:
    mend_plugin(sys.modules["snakemake_executor_plugin_slurm"])
