import json

from knndiv.experiments.atomic import write_text
from knndiv.experiments.job import logged
from knndiv.experiments.truths import answer

with logged(snakemake.log[0]):
    write_text(snakemake.output[0], json.dumps(answer(json.loads(snakemake.params.question))))
