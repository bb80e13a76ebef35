from knndiv.experiments import stored
from knndiv.experiments.figures.rate import growth_figure
from knndiv.experiments.figures.style import save
from knndiv.experiments.job import logged

with logged(snakemake.log[0]):
    save({"growth": growth_figure(stored.summaries(snakemake.input))}, snakemake.output)
