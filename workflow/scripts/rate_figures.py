from knndiv.experiments import stored
from knndiv.experiments.figures.rate import rate_figure, split_figure
from knndiv.experiments.figures.style import save
from knndiv.experiments.job import logged

with logged(snakemake.log[0]):
    runs = stored.summaries(snakemake.input)
    save({"rate": rate_figure(runs), "error_split": split_figure(runs)}, snakemake.output)
