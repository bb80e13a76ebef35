from knndiv.experiments.job import logged
from knndiv.experiments.tables import read_table, write_page

with logged(snakemake.log[0]):
    write_page(snakemake.output[0], read_table(snakemake.input.table))
