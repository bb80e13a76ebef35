# Everything at a size that takes seconds. Keep it apart from the real results:
#   snakemake --cores 2 --directory /tmp/smoke --configfile workflow/smoke.yaml
sample_sizes: [100, 720]
trials: 40

smoke: true # each study's own file says what this changes
