from knndiv.experiments import stored
from knndiv.experiments.claims import claims_table
from knndiv.experiments.job import logged
from knndiv.experiments.tables import write_table

with logged(snakemake.log[0]):
    write_table(snakemake.output[0], claims_table(stored.moments(snakemake.input)))
