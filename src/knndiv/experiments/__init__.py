"""Monte Carlo experiments: what the Snakemake workflow calls. Not a public interface."""
