# What jobs run with: the library that this workflow came with, in the Python that runs Snakemake
# or, under `--sdm conda`, in ENVIRONMENT.

import os
import re
import shlex
import sys

from snakemake.settings.types import DeploymentMethod

ENVIRONMENT = str(ROOT / "workflow/envs/jobs.yaml")
USES_CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
# Trials are filed under the versions of the packages that their jobs have.
PINS = dict(re.findall(r"([\w-]+)==(\S+)", Path(ENVIRONMENT).read_text())) if USES_CONDA else None

# The folders from which `workflow` and `knndiv` are imported.
if (ROOT / "src/knndiv").is_dir():
    SOURCES = [str(ROOT / "src"), str(ROOT)]
elif ROOT.name != "_pipeline":
    raise WorkflowError("knndiv's rules need its src/. Clone it, and name the clone's Snakefile.")
elif USES_CONDA:
    # Jobs must get the installed knndiv, and none of the packages that lie beside it.
    link = Path(".snakemake/source/knndiv").absolute()
    link.parent.mkdir(parents=True, exist_ok=True)
    if link.resolve() != ROOT.parent.resolve():
        link.unlink(missing_ok=True)
        link.symlink_to(ROOT.parent)
    SOURCES = [str(link.parent), str(ROOT)]
else:
    SOURCES = [str(ROOT)]

sys.path[:0] = SOURCES
PYTHONPATH = os.pathsep.join(SOURCES)
for variable, folders in [("PYTHONPATH", PYTHONPATH), ("PATH", os.path.dirname(sys.executable))]:
    # A workflow that uses this one twice may have left the bare name from below, with no folder.
    os.environ[variable] = os.pathsep.join(filter(None, [folders, os.getenv(variable)]))
os.environ.setdefault("NUMBA_CACHE_DIR", os.path.abspath(".snakemake/numba"))

# Snakemake keeps PYTHONPATH from a job that it runs under conda.
if USES_CONDA:
    shell_prefix = shell._get_process_prefix()
    shell.prefix("export PYTHONPATH={PYTHONPATH:q}; {shell_prefix}")

# Snakemake puts this path unquoted into the command of every script and every cluster job.
# PATH now leads to the same Python.
if shlex.quote(sys.executable) != sys.executable:
    sys.executable = Path(sys.executable).name
