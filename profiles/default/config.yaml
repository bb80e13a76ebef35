# Snakemake applies this to every run; it looks for the file here, beside the Snakefile.

# Every output is written atomically, so one that exists is whole. Without this, Snakemake would
# distrust the batches that finished after it was killed, and compute them again.
ignore-incomplete: true

# Every job takes one core, so solving an integer program to choose among them only costs time.
scheduler: greedy

# Not software-env: an edit to environment.yml must not discard trials. Their paths already
# follow the versions of the packages that matter.
rerun-triggers: [mtime, input, params, code]
