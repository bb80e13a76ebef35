# Target: averaging. The paper's ensembles with no subsampling noise, on the same trials.
averaging:
  paper: {}
