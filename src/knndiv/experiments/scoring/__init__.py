"""What every study does with its trial files: estimates, summaries, Monte Carlo errors."""
