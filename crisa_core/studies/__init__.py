"""Questions that are answered by running the pipeline, or the verdict, many times."""
