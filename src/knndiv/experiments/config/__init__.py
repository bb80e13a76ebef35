"""Check the workflow's config before any job, and turn it into runs."""
