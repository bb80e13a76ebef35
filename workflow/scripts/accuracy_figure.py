from knndiv.experiments.figures.accuracy import accuracy_figure
from knndiv.experiments.figures.style import save
from knndiv.experiments.job import logged
from knndiv.experiments.tables import read_table

with logged(snakemake.log[0]):
    save({"accuracy": accuracy_figure(read_table(snakemake.input.summary))}, snakemake.output)
