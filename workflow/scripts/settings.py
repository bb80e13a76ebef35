from pathlib import Path

from knndiv.experiments.atomic import write_text

# With the old file gone, going back to the old settings is seen as a change too.
for old in Path(snakemake.output[0]).parent.glob("*.json"):
    old.unlink()
write_text(snakemake.output[0], snakemake.params.text)
