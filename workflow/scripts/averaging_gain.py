from knndiv.experiments import stored
from knndiv.experiments.averaging_gain import gain_table
from knndiv.experiments.figures.averaging import gain_figure
from knndiv.experiments.figures.style import save
from knndiv.experiments.job import logged
from knndiv.experiments.tables import write_table

with logged(snakemake.log[0]):
    gains = gain_table(stored.moments(snakemake.input))
    write_table(snakemake.output.table, gains, digits=4)
    save({"averaging": gain_figure(gains)}, snakemake.output.figure)
