# The dimension study carried to N = 512000. docs/performance.md estimates its cost.
#   snakemake dimension --profile workflow/profiles/slurm \
#     --configfile workflow/studies/dimension_cluster.yaml
dimension:
  gaussian_2: &further
    sample_sizes: [125, 250, 500, 1000, 2000, 4000, 8000, 16000, 32000, 64000, 128000, 256000, 512000]
    trials: 1000
  gaussian_4: *further
  gaussian_6: *further
  gaussian_8: *further
  gaussian_12: *further
  gaussian_16: *further
  round_2: *further
  round_4: *further
  round_6: *further
  round_8: *further
  round_12: *further
  round_16: *further
  bounded_2: *further
  bounded_4: *further
  bounded_6: *further
  bounded_8: *further
  bounded_12: *further
  bounded_16: *further
  beta_2: *further
  beta_4: *further
  beta_6: *further
  beta_8: *further
  beta_12: *further
  beta_16: *further
  embedded_4: *further
  embedded_8: *further
  embedded_16: *further
