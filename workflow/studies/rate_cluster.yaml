# The rate study carried to N = 1000000. docs/performance.md estimates its cost.
#   snakemake rate --profile workflow/profiles/slurm --configfile workflow/studies/rate_cluster.yaml
rate:
  beta:
    sample_sizes: [1000, 2000, 4000, 8000, 16000, 32000, 64000, 128000, 256000, 512000, 1000000]
    trials: 1000
  paper:
    sample_sizes: [1389, 2683, 5179, 10000, 20000, 40000, 80000, 160000, 320000, 640000, 1000000]
    trials: 1000
