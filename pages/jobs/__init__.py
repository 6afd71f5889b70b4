"""Background work: the cache, the job manager and the tasks."""
